/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Works out a diskette's geometry from the IDs on a few of its tracks. */
#ifndef FERRIC_DETECT_H
#define FERRIC_DETECT_H

#include "formats.h"

enum ferric_verdict {
	FERRIC_DETECT_FOUND,
	FERRIC_DETECT_BLANK,
	FERRIC_DETECT_IRREGULAR, /* IDs that no geometry describes */
};

/* Too large for a kernel stack. The caller fills in the first three fields. */
struct ferric_detect {
	/* With its rpm known: GET_DRIVE after POSITION. */
	const struct ferric_drive *drive;
	/* Runs FERRIC_OP_SURVEY. Returns 0, or a negative value that ends it. */
	int (*survey)(void *context, unsigned int cylinder, unsigned int head,
		      unsigned int modes, struct ferric_survey *out);
	void *context;

	struct ferric_geometry geometry;
	const struct ferric_format *format; /* NULL: built from the IDs */
	/* Head 1 gave head 0's IDs at head 0's angles; taken as one-sided. */
	bool side_stuck;

	struct ferric_survey scratch[2];
};

/* Returns an enum ferric_verdict, or the negative value from survey(). */
int ferric_detect(struct ferric_detect *detect);

#endif
