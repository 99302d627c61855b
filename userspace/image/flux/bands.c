// SPDX-License-Identifier: GPL-2.0-or-later
#include "bands.h"

#include <sys/param.h>

#define MOST_TICKS 640 /* 16 us, above the longest interval of any diskette */
#define LEAST_TICKS 24
#define LEAST_COUNT 2000
#define LEAST_SHARE 100 /* a band has one interval in this many */
#define VALLEY 5 /* and this many times more than the gap beside it */

/*
 * The intervals within 6% of @ticks, but at least 4 ticks: that bridges the
 * steps of a coarse sampling clock.
 */
static size_t near(const uint32_t *below, unsigned int ticks)
{
	unsigned int reach = MAX(ticks / 16, 4);

	return below[MIN(ticks + reach + 1, MOST_TICKS)] - below[ticks - reach];
}

/* Noise makes one broad hump, and an erased track one band or none. */
bool flux_has_bands(const struct flux *flux)
{
	uint32_t below[MOST_TICKS + 1] = { 0 };
	size_t peak = 0, valley = 0;

	if (flux->count < LEAST_COUNT)
		return false;
	for (size_t i = 0; i < flux->count; i++)
		if (flux->interval[i] < MOST_TICKS)
			below[flux->interval[i] + 1]++;
	for (unsigned int ticks = 1; ticks <= MOST_TICKS; ticks++)
		below[ticks] += below[ticks - 1];
	for (unsigned int ticks = LEAST_TICKS; ticks < MOST_TICKS; ticks++) {
		size_t count = near(below, ticks);

		if (MIN(count, peak) >
		    MAX(flux->count / LEAST_SHARE, valley * VALLEY))
			return true;
		if (count > peak)
			peak = valley = count;
		valley = MIN(valley, count);
	}
	return false;
}
