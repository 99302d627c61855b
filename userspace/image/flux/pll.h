/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The software data separator. It runs over one field at a time. */
#ifndef FERRIC_IMAGE_FLUX_PLL_H
#define FERRIC_IMAGE_FLUX_PLL_H

#include "flux.h"
#include "userspace/image/fields.h"

#define FLUX_ONE 65536 /* a tick, in the fixed point of periods and phases */

/* A transition just before a field, and the clock that its sync bytes gave. */
struct flux_lock {
	const uint32_t *next, *end; /* the intervals after it */
	uint32_t time; /* from the start of the recording */
	int cell; /* that it lies in. The field's mark starts at cell 0 */
	int32_t period; /* of a cell */
	int32_t phase; /* how late it is in its cell */
};

/* The shares of each transition's error that are corrected, in 1024ths. */
struct flux_gains {
	uint16_t phase, period;
};

extern const struct flux_gains flux_usual_gains;

/*
 * Locks to the transition before @next. @cells lists the lengths of the @count
 * intervals that lead to it, the latest first. Leaves end, time and cell alone.
 */
void flux_lock_to(struct flux_lock *lock, const uint32_t *next,
		  const uint8_t *cells, unsigned int count);
/*
 * Fills all of @cells, whose count is a multiple of 8. Returns how many of them
 * the recording reaches.
 */
uint32_t flux_separate(const struct flux_lock *lock, struct flux_gains gains,
		       struct img_cells *cells);

/* The ticks that @cells take. */
static inline uint32_t flux_ticks(const struct flux_lock *lock, uint32_t cells)
{
	return (uint64_t)cells * lock->period / FLUX_ONE;
}

#endif
