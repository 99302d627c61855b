/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The times of a track's flux transitions, from a drive or from a file. */
#ifndef FERRIC_IMAGE_FLUX_H
#define FERRIC_IMAGE_FLUX_H

#include "common/protocol.h"

#define FLUX_TICKS_PER_US (1000 / FERRIC_FLUX_TICK_NS)

/* One unbroken recording, of any length. All times are in ticks. */
struct flux {
	/* To each transition from the one before, or from the start. */
	uint32_t *interval; /* malloc'd */
	size_t count;
	uint32_t length; /* the intervals' sum, and the quiet time after them */
	/* From the start to each index pulse or sector hole, ascending. */
	uint32_t *index; /* malloc'd */
	unsigned int indexes;
	uint32_t turn; /* one turn's length, as near as it is known */
	uint32_t start_angle; /* from the last index to the start */
};

/* Frees both arrays and zeroes @flux. */
void flux_free(struct flux *flux);

#endif
