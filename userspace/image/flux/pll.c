// SPDX-License-Identifier: GPL-2.0-or-later
#include "pll.h"

#include <sys/param.h>

#define GAIN_BITS 10
#define PULL_RANGE 6 /* the period may move by one part in this many */

const struct flux_gains flux_usual_gains = { 400, 12 };

/* A least-squares line through the transitions' times. */
void flux_lock_to(struct flux_lock *lock, const uint32_t *next,
		  const uint8_t *cells, unsigned int count)
{
	int64_t x = 0, y = 0, sum_x = 0, sum_y = 0, sum_xx = 0, sum_xy = 0;
	int64_t points = count + 1, period;

	lock->next = next;
	for (unsigned int i = 0; i < count; i++) {
		x += cells[i];
		y += *--next;
		sum_x += x;
		sum_y += y;
		sum_xx += x * x;
		sum_xy += x * y;
	}
	period = (points * sum_xy - sum_x * sum_y) * FLUX_ONE /
		 MAX(points * sum_xx - sum_x * sum_x, 1);
	lock->period = (int32_t)period;
	lock->phase = (int32_t)((sum_y * FLUX_ONE - period * sum_x) / points);
}

uint32_t flux_separate(const struct flux_lock *lock, struct flux_gains gains,
		       struct img_cells *cells)
{
	const int64_t least = lock->period - lock->period / PULL_RANGE;
	const int64_t most = lock->period + lock->period / PULL_RANGE;
	const int64_t kept = (1 << GAIN_BITS) - gains.phase;
	const uint32_t *end = lock->end;
	int64_t period = lock->period, phase = lock->phase, at = lock->cell;
	struct img_cells out = *cells;

	memset(out.bits, 0, out.count / 8);
	for (const uint32_t *next = lock->next; next < end; next++) {
		int64_t twice, steps;

		phase += (int64_t)*next * FLUX_ONE;
		twice = 2 * phase;
		if (twice < period)
			continue;
		/* A division for each transition would double the time. */
		if (twice < 9 * period)
			steps = 1 + (twice >= 3 * period) +
				(twice >= 5 * period) + (twice >= 7 * period);
		else
			steps = (twice + period) / (2 * period);
		at += steps;
		if (at >= out.count)
			return out.count;
		if (at >= 0)
			img_set_cell(&out, at);
		phase -= steps * period;
		period += phase * gains.period >> GAIN_BITS;
		if (period < least || period > most)
			period = lock->period;
		phase = phase * kept >> GAIN_BITS;
	}
	return MAX(at + 1, 0);
}
