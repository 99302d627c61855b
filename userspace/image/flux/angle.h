/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Times in a recording as angles from the index. A turn is 2^32. */
#ifndef FERRIC_IMAGE_FLUX_ANGLE_H
#define FERRIC_IMAGE_FLUX_ANGLE_H

#include "flux.h"

/* A stretch of a recording in which angle is proportional to time. */
struct flux_turn {
	int64_t start; /* the time of its index; may be before the recording */
	uint32_t length;
};

/* Whether the pulses come too often to be index pulses. */
bool flux_is_hard_sectored(const struct flux *flux);
/* Sets the turn and start angle from the pulses, or else the turn to @usual. */
void flux_measure_turn(struct flux *flux, uint32_t usual);
/* flux->turn, or a usual length if that is none which a drive could have. */
uint32_t flux_turn_length(const struct flux *flux);
/* The turn that holds @time. Sector holes are not taken for index pulses. */
struct flux_turn flux_turn_at(const struct flux *flux, uint32_t time);

static inline uint32_t flux_angle(struct flux_turn turn, uint32_t time)
{
	return ((uint64_t)(time - turn.start) << 32) / turn.length;
}

/* The shorter way round. */
static inline uint32_t flux_angle_between(uint32_t a, uint32_t b)
{
	return a - b < b - a ? a - b : b - a;
}

#endif
