/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Keeps track of the selected drive's index pulses, which a step may hide. */
#ifndef FERRIC_INDEX_H
#define FERRIC_INDEX_H

#include "common/types.h"

/*
 * Some drives hide the index for about 17 ms after each step pulse. The margin
 * is chosen.
 */
#define INDEX_MASK_US 20100U
/* A power of two; at 33 pulses a turn, it outlasts the ring of flux. */
#define INDEX_HISTORY 64U

struct index_tracker {
	uint32_t pulses; /* seen since bus_restart_index() */
	uint32_t last_us;
	uint32_t passed_us; /* the same, or a later pulse that a step hid */
	uint32_t period_us; /* of the last turn that no step disturbed, or 0 */
	uint32_t longest_us; /* gap, since the drive code last cleared it */
	uint32_t step_us; /* when the last step pulse went out */
	bool stepped; /* and no pulse has come clear of its mask yet */
	bool active;
	uint32_t slowest_us; /* the longest turn so far, or 0 */
	uint32_t history[INDEX_HISTORY]; /* the time of pulse n is at n - 1 */
};

void index_record_pulse(struct index_tracker *index, uint32_t now);
void index_record_step(struct index_tracker *index, uint32_t now);
/* When the hole last passed, whether the drive showed it or hid it. */
uint32_t index_passed_us(const struct index_tracker *index, uint32_t now);
/* Whether the last few turns were all within @tolerance_us of @turn_us. */
bool index_is_steady(const struct index_tracker *index, uint32_t turn_us,
		     uint32_t tolerance_us);

static inline uint32_t time_apart(uint32_t a, uint32_t b)
{
	return a - b < b - a ? a - b : b - a;
}

#endif
