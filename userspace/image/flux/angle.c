// SPDX-License-Identifier: GPL-2.0-or-later
#include "angle.h"

#include <stdlib.h>

#define MS (1000 * FLUX_TICKS_PER_US)

static bool could_be_turn(uint32_t ticks)
{
	return ticks >= 80 * MS && ticks <= 500 * MS;
}

uint32_t flux_turn_length(const struct flux *flux)
{
	return could_be_turn(flux->turn) ? flux->turn : 200 * MS;
}

static uint32_t gap_before(const struct flux *flux, unsigned int pulse)
{
	return flux->index[pulse] - flux->index[pulse - 1];
}

bool flux_is_hard_sectored(const struct flux *flux)
{
	unsigned int holes = 0;

	for (unsigned int i = 1; i < flux->indexes; i++)
		holes += gap_before(flux, i) < 40 * MS;
	return holes >= 4 && holes > flux->indexes / 2;
}

/* The index hole lies halfway between two sector holes. */
static void measure_by_holes(struct flux *flux)
{
	uint32_t usual = (flux->index[flux->indexes - 1] - flux->index[0]) /
			 (flux->indexes - 1);
	unsigned int first = 0;

	for (unsigned int i = 1; i + 1 < flux->indexes; i++) {
		if (gap_before(flux, i) > usual * 3 / 4 ||
		    gap_before(flux, i + 1) > usual * 3 / 4)
			continue;
		if (!first) {
			first = i;
		} else if (could_be_turn(flux->index[i] - flux->index[first])) {
			flux->turn = flux->index[i] - flux->index[first];
			break;
		}
	}
	if (first)
		flux->start_angle =
			(flux->turn - flux->index[first] % flux->turn) %
			flux->turn;
}

void flux_measure_turn(struct flux *flux, uint32_t usual)
{
	uint32_t middle = flux->indexes / 2;

	flux->turn = usual;
	flux->start_angle = 0;
	if (flux_is_hard_sectored(flux)) {
		measure_by_holes(flux);
		return;
	}
	if (middle && could_be_turn(gap_before(flux, middle)))
		flux->turn = gap_before(flux, middle);
	if (flux->indexes && flux->index[0] && flux->index[0] < flux->turn)
		flux->start_angle = flux->turn - flux->index[0];
}

static bool is_one_turn(int64_t ticks, uint32_t turn)
{
	return llabs(ticks - turn) < turn / 8;
}

static bool has_index_pulses(const struct flux *flux, uint32_t turn)
{
	for (unsigned int i = 1; i < flux->indexes; i++)
		if (flux->index[i] - flux->index[i - 1] < turn / 2)
			return false;
	if (flux->indexes != 1 || flux->length > turn / 2)
		return flux->indexes;
	/* The one pulse of a short recording may be a sector hole. */
	return llabs((int64_t)flux->start_angle + flux->index[0] - turn) <
	       turn / 20;
}

struct flux_turn flux_turn_at(const struct flux *flux, uint32_t time)
{
	uint32_t length = flux_turn_length(flux);
	struct flux_turn turn = { -(int64_t)flux->start_angle, length };
	unsigned int next = 0;

	if (!has_index_pulses(flux, length))
		return turn;
	while (next < flux->indexes && flux->index[next] <= time)
		turn.start = flux->index[next++];
	if (next == flux->indexes)
		return turn;
	if (is_one_turn(flux->index[next] - turn.start, length))
		turn.length = flux->index[next] - turn.start;
	else if (!next)
		turn.start = (int64_t)flux->index[0] -
			     (int64_t)(flux->index[0] / length + 1) * length;
	return turn;
}
