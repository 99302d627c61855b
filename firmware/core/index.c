// SPDX-License-Identifier: GPL-2.0-or-later
#include "index.h"

#include "bus.h"
#include "timing.h"

/* The turns that index_is_steady() looks at. Chosen. */
#define STEADY_TURNS 3

uint32_t index_passed_us(const struct index_tracker *index, uint32_t now)
{
	uint32_t due = index->passed_us + index->period_us;
	uint32_t margin = SPEED_MARGIN(index->period_us);
	uint32_t mask_from = index->step_us - margin;

	if (index->stepped && time_reached(now, due) &&
	    due - mask_from < INDEX_MASK_US + 2 * margin)
		return due;
	return index->passed_us;
}

/* A mask that ends in mid-pulse makes a late edge. Returns the true one. */
static uint32_t true_edge_us(const struct index_tracker *index, uint32_t now)
{
	uint32_t passed = index_passed_us(index, now);

	return now - passed < SPEED_MARGIN(index->period_us) ? passed : now;
}

void index_record_pulse(struct index_tracker *index, uint32_t now)
{
	uint32_t gap = now - index_passed_us(index, now), seen_us = now;

	if (index->pulses && gap > index->longest_us)
		index->longest_us = gap;
	if (!index->stepped && index->pulses)
		index->period_us = gap;
	else if (index->stepped && now - index->step_us < INDEX_MASK_US)
		now = true_edge_us(index, now);
	else
		index->stepped = false;
	if (index->pulses && gap > index->slowest_us &&
	    gap < index->period_us + 2 * SPEED_MARGIN(index->period_us) &&
	    now == seen_us)
		index->slowest_us = gap;
	index->history[index->pulses % INDEX_HISTORY] = seen_us;
	index->last_us = now;
	index->passed_us = now;
	index->pulses++;
}

void index_record_step(struct index_tracker *index, uint32_t now)
{
	index->passed_us = index_passed_us(index, now);
	index->step_us = now;
	index->stepped = true;
}

bool index_is_steady(const struct index_tracker *index, uint32_t turn_us,
		     uint32_t tolerance_us)
{
	if (index->pulses <= STEADY_TURNS)
		return false;
	for (uint32_t n = index->pulses - STEADY_TURNS; n < index->pulses;
	     n++) {
		uint32_t gap = index->history[n % INDEX_HISTORY] -
			       index->history[(n - 1) % INDEX_HISTORY];

		/* A step may have hidden a pulse. */
		if (time_apart(gap, turn_us) > tolerance_us &&
		    time_apart(gap, 2 * turn_us) > tolerance_us)
			return false;
	}
	return true;
}
