/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The pulses on the selected drive's READ DATA line, one after another. */
#ifndef FERRIC_SIM_PULSES_H
#define FERRIC_SIM_PULSES_H

#include "diskette.h"

struct board;

struct pulses {
	/* The track under the head is one of these. With neither, noise. */
	const struct surface *surface;
	const struct recorded_track *recorded;
	uint64_t turn_ns;
	uint64_t origin; /* when the turn that is being played began */

	int number; /* of the recorded track */
	unsigned int turn;
	size_t transition; /* the next */

	uint32_t count; /* the surface's cells */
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
/* After a pause in following: the next call starts afresh. */
void pulses_forget(struct pulses *pulses);
/* When the next pulse begins. The last one, if any, began at @last. */
uint64_t pulses_next(struct pulses *pulses, struct board *board, uint64_t last);

#endif
