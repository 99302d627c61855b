/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The times between one track's flux transitions, and what they mean. */
#ifndef FERRIC_HISTOGRAM_H
#define FERRIC_HISTOGRAM_H

#include "diag.h"

FERRIC_BEGIN_DECLS

#define FERRIC_HISTOGRAM_BIN_NS 100
#define FERRIC_HISTOGRAM_BINS 200 /* the last also has all longer pulses */
#define FERRIC_HISTOGRAM_PEAKS 4
#define FERRIC_HISTOGRAM_SLICES 64
#define FERRIC_HISTOGRAM_CHECKS 8

enum ferric_coding {
	FERRIC_CODING_NOISE, /* no peaks: blank, or not read at all */
	FERRIC_CODING_UNKNOWN, /* peaks, but not those of the others */
	FERRIC_CODING_FM, /* 1 and 2 cells */
	FERRIC_CODING_MFM, /* 2, 3 and 4 cells; also 5, as in M2FM */
	FERRIC_CODING_GCR, /* 1, 2 and 3 cells */
};

/* The pulses of one decoding window, which is a cell wide. */
struct ferric_peak {
	unsigned int cells;
	double share; /* of all pulses, 0 to 1 */
	/* In cells, at the speed of each part of the track. */
	double shift; /* of their mean from the window's middle */
	double width; /* their standard deviation */
};

/* One of the equal parts of a turn, in all turns. */
struct ferric_slice {
	double scatter; /* of the pulses about their peaks, in cells */
	unsigned int weak_turns; /* in which many of its pulses were far off */
	/* The extremes of its cell's length over the mean, less 1. */
	double shortest, longest;
};

/* The library owns it, and may add members at its end. */
struct ferric_histogram {
	unsigned int cylinder, head;
	double turns;
	double rpm; /* 0 if the index pulses do not give it */
	unsigned int pulses;
	unsigned int bin[FERRIC_HISTOGRAM_BINS];
	enum ferric_coding coding;

	/* These are 0 unless the coding is FM, MFM or GCR. */
	double cell_ns;
	double kbps;
	unsigned int nominal_kbps; /* the standard rate near it, or 0 */
	unsigned int peaks;
	struct ferric_peak peak[FERRIC_HISTOGRAM_PEAKS];
	double stray_share; /* of pulses that are in no window */
	double weak_share; /* of the track, where many pulses are far off */
	struct ferric_slice slice[FERRIC_HISTOGRAM_SLICES]; /* from the index */

	/* What it means. A fault is a finding, no failure. */
	unsigned int checks;
	struct ferric_check check[FERRIC_HISTOGRAM_CHECKS];
};

/*
 * Records 1 to FERRIC_MAX_TURNS @turns of the first of @tracks, which with no
 * cylinder chosen is the middle one. -EOPNOTSUPP if the firmware or the module
 * cannot record flux. *@histogram is NULL after a failure.
 */
int ferric_histogram_of_drive(struct ferric *device,
			      const struct ferric_tracks *tracks,
			      unsigned int turns,
			      struct ferric_histogram **histogram,
			      struct ferric_error *error);
/* The same for the first of @tracks that an SCP file has, in all its turns. */
int ferric_histogram_of_file(const char *path,
			     const struct ferric_tracks *tracks,
			     struct ferric_histogram **histogram,
			     struct ferric_error *error);
/* Frees its checks too. NULL is allowed. */
void ferric_histogram_free(struct ferric_histogram *histogram);
/* "noise", "unknown", "FM", "MFM" or "GCR". */
const char *ferric_coding_name(enum ferric_coding coding);
/* How many bins are worth showing. The pulses beyond are rare. */
unsigned int ferric_histogram_span(const struct ferric_histogram *histogram);
/* Draws it, to a path and with a title as for ferric_map_save(). */
int ferric_histogram_save(const struct ferric_histogram *histogram,
			  const char *title, const char *path,
			  struct ferric_error *error);

FERRIC_END_DECLS

#endif
