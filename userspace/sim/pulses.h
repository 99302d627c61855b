/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The pulses on the selected drive's READ DATA line, one after another. */
#ifndef FERRIC_SIM_PULSES_H
#define FERRIC_SIM_PULSES_H

#include "board.h"

struct pulses {
	/* The track under the head. NULL: noise. */
	const struct surface *surface;
	uint32_t count; /* its cells */
	uint64_t turn_ns, origin;
	uint64_t cell_time; /* fixed-point ns */
	uint32_t cell; /* the next to be read, counted from origin */
	uint32_t ahead; /* transitions among the 16 before it, still to come */
	struct world jitter; /* random numbers that nothing else depends on */
};

/*
 * Follows the head, the speed and the track as they are from @time on. True if
 * they have changed, so that a pulse that was foreseen will not come.
 */
bool pulses_follow(struct pulses *pulses, struct board *board, uint64_t time);
/* When the next pulse begins. The last one, if any, began at @last. */
uint64_t pulses_next(struct pulses *pulses, struct board *board, uint64_t last);

#endif
