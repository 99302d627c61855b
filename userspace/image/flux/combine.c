// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The turns are followed side by side, each locked to their common time. They
 * vote on whether there is a transition, and its time is their mean, which has
 * less jitter. A turn counts for less where its own intervals look wrong, and
 * coasts through such a stretch at the speed that it had before.
 */
#include "combine.h"

#include <math.h>
#include <stdlib.h>

#define WINDOW 4 /* intervals on either side that judge a transition */
#define FLOOR 0.03F /* a mean squared error that is as good as none */
#define PHASE_GAIN 0.06F
#define SPEED_GAIN 0.0004F
#define COAST_BELOW 0.2F /* of the best turn's weight */

/* Times are in cells, from the last combined transition. */
struct turn {
	const uint32_t *first, *next, *end;
	float per_tick;
	float ahead; /* the time of its next transition */
	float weight;
};

struct turns {
	struct turn turn[FLUX_MAX_COPIES];
	unsigned int count;
	float shortest, longest; /* intervals of the encoding */
};

static float misfit(const struct turns *c, float interval)
{
	float off = interval -
		    fminf(fmaxf(rintf(interval), c->shortest), c->longest);

	return fminf(off * off, 1);
}

static void weigh(const struct turns *c, struct turn *turn)
{
	float sum = 0;

	for (int i = -WINDOW; i < WINDOW; i++)
		if (i >= turn->first - turn->next && i < turn->end - turn->next)
			sum += misfit(c, (float)turn->next[i] * turn->per_tick);
	sum = sum / (2 * WINDOW) + FLOOR;
	turn->weight = 1 / (sum * sum);
}

static void move_on(const struct turns *c, struct turn *turn)
{
	if (turn->next == turn->end) {
		turn->ahead = INFINITY;
		turn->weight = 0;
		return;
	}
	turn->ahead += (float)*turn->next++ * turn->per_tick;
	weigh(c, turn);
}

/* The time by which half of the weight has had a transition. */
static float weighted_median(const struct turns *c)
{
	float total = 0, median = INFINITY;

	for (unsigned int i = 0; i < c->count; i++)
		total += c->turn[i].weight;
	for (unsigned int i = 0; i < c->count; i++) {
		float by_then = 0;

		for (unsigned int j = 0; j < c->count; j++)
			if (c->turn[j].ahead <= c->turn[i].ahead)
				by_then += c->turn[j].weight;
		if (by_then >= total / 2)
			median = fminf(median, c->turn[i].ahead);
	}
	return median;
}

/* Returns the interval to the next combined transition, or INFINITY. */
static float next_interval(struct turns *c)
{
	float median = weighted_median(c), reach = c->shortest / 2;
	float sum = 0, weights = 0, best = 0, time;

	if (isinf(median))
		return median;
	for (struct turn *t = c->turn; t < c->turn + c->count; t++) {
		while (t->ahead < median - reach)
			move_on(c, t);
		if (t->ahead > median + reach)
			continue;
		sum += t->ahead * t->weight;
		weights += t->weight;
		best = fmaxf(best, t->weight);
	}
	time = sum / weights;
	for (struct turn *t = c->turn; t < c->turn + c->count; t++) {
		bool took_part = t->ahead <= median + reach;

		t->ahead -= time;
		if (took_part && t->weight >= best * COAST_BELOW) {
			t->per_tick *= 1 - t->ahead * SPEED_GAIN;
			t->ahead *= 1 - PHASE_GAIN;
		}
		if (took_part)
			move_on(c, t);
	}
	return time;
}

/* The marks may be locked to different cells, so all start from the latest. */
static int start_turns(struct turns *c, const struct flux_mark *copy)
{
	int cell = copy[0].lock.cell;

	for (unsigned int i = 1; i < c->count; i++)
		if (copy[i].lock.cell > cell)
			cell = copy[i].lock.cell;
	for (unsigned int i = 0; i < c->count; i++) {
		const struct flux_lock *lock = &copy[i].lock;
		struct turn *turn = &c->turn[i];

		*turn = (struct turn){
			.first = lock->next,
			.next = lock->next,
			.end = lock->end,
			.per_tick = (float)FLUX_ONE / (float)lock->period,
			.ahead = (float)lock->phase / (float)lock->period +
				 (float)(lock->cell - cell),
		};
		do
			move_on(c, turn);
		while (turn->ahead < c->shortest / 2);
	}
	return cell;
}

uint32_t *flux_combine(const struct flux_mark *copy, unsigned int count,
		       uint32_t cells, struct flux_mark *combined)
{
	const float ticks_per_cell = 1024; /* so that rounding adds no jitter */
	bool fm = copy->encoding == IMG_FM;
	struct turns c = { .count = count,
			   .shortest = fm ? 1 : 2,
			   .longest = fm ? 2 : 4 };
	size_t room = cells + 4 * IMG_BYTE_CELLS, used = 0;
	uint32_t *interval = malloc(room * sizeof(*interval));
	int cell = start_turns(&c, copy);

	if (!interval)
		return NULL;
	/* Allow for a lock that measured the period a little short. */
	for (double left = cells * 1.05 - cell; left > 0 && used < room;) {
		float next = next_interval(&c);

		if (next > (float)cells)
			break;
		interval[used++] = lrintf(fmaxf(next, 0) * ticks_per_cell);
		left -= next;
	}
	*combined = *copy;
	combined->lock = (struct flux_lock){
		.next = interval,
		.end = interval + used,
		.cell = cell,
		.period = (int32_t)ticks_per_cell * FLUX_ONE,
	};
	return interval;
}
