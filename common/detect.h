/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Works out a diskette's geometry from the IDs on a few of its tracks. */
#ifndef FERRIC_DETECT_H
#define FERRIC_DETECT_H

#include "formats.h"

enum ferric_verdict {
	FERRIC_DETECT_FOUND,
	FERRIC_DETECT_BLANK,
	FERRIC_DETECT_IRREGULAR, /* IDs that no geometry describes */
	/* Without with_flux: a geometry that fails ferric_geometry_check(). */
	FERRIC_DETECT_BEYOND_CHIPS,
	/* Tracks may hold sectors that the controller cannot ask for. */
	FERRIC_DETECT_UNLISTED,
};

#define FERRIC_DETECT_SAMPLES 12

/* What one track showed. */
struct ferric_sample {
	uint8_t cylinder, head; /* the diskette's own */
	uint8_t mode, count;
	bool unlisted; /* FERRIC_SURVEY_UNLISTED */
	struct ferric_id first; /* its c, h and n hold for the whole track */
	uint8_t order[FERRIC_MAX_SECTORS];
};

/* Too large for a kernel stack. Zero it, and set the first five fields. */
struct ferric_detect {
	/* With its rpm known: GET_DRIVE after POSITION. */
	const struct ferric_drive *drive;
	/*
	 * Runs FERRIC_OP_SURVEY. Returns 0, or a negative value that ends it.
	 */
	int (*survey)(void *context, unsigned int cylinder, unsigned int head,
		      unsigned int modes, struct ferric_survey *out);
	/*
	 * Optional. Reads the plan's sectors with head 0 and with head 1, and
	 * returns 1 if their data differs, else 0 or a negative value.
	 */
	int (*sides_differ)(void *context, const struct ferric_plan *plan);
	void *context;
	/* Surveys and reads are not limited to what the chip can do. */
	bool with_flux;

	struct ferric_geometry geometry;
	const struct ferric_format *format; /* NULL: built from the IDs */
	/* Head 1 gave head 0's IDs and no other data; taken as one-sided. */
	bool side_stuck;

	struct ferric_survey scratch;
	struct ferric_plan plan;
	struct ferric_sample sample[FERRIC_DETECT_SAMPLES];
	unsigned int samples, stride, heads;
	bool unlisted; /* a track had IDs, but no sector that answered */
};

/* Returns an enum ferric_verdict, or the negative value from survey(). */
int ferric_detect(struct ferric_detect *detect);

#endif
