// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The Viterbi algorithm, with a PLL on each path. A worn or inner track shifts
 * each transition towards the longer interval beside it, and an uneven head
 * shifts every second one; each path learns both and allows for them. The CRC
 * plays no part here.
 */
#include "trellis.h"

#include <math.h>
#include <stdlib.h>

#define LONGEST 4 /* cells in an interval */
/* The length of the coming interval, and whether it starts in a data cell. */
#define STATES (2 * LONGEST)
#define SKIPPED 0x80 /* in a step: the transition was taken for noise */
#define SKIP_COST 0.6F /* in squared cells, as all costs */
#define MISFIT 0.7F
#define BEAM 4.0F
#define MOST_SHIFT 0.4F
#define MOST_PULL 0.12F

struct path {
	float cost; /* INFINITY if no path ends in this state */
	float phase; /* of the last transition, in cells of the lock's period */
	float period, shift, asymmetry;
	int cell, misfits;
};

struct trellis {
	enum img_encoding encoding;
	struct flux_trellis_gains gains;
	struct path path[STATES], next[STATES];
	uint8_t (*step)[STATES]; /* for each transition, the state before */
	size_t steps;
};

static unsigned int state_of(int cell, int length)
{
	return (length - 1) * 2 + (cell & 1);
}

static int length_of(unsigned int state)
{
	return (int)state / 2 + 1;
}

/* A mark breaks the rules for clocks on purpose. */
static bool is_allowed(enum img_encoding encoding, int cell, int length)
{
	bool in_mark = cell < IMG_BYTE_CELLS, from_data = cell & 1;

	if (encoding == IMG_FM)
		return length == 1 || (length == 2 && (in_mark || !from_data));
	if (length < LONGEST)
		return length > 1;
	return from_data || in_mark || encoding == IMG_RX02;
}

/* How far a transition is pushed from its neighbour, relatively. */
static float push(enum img_encoding encoding, int length)
{
	static const float mfm[LONGEST + 1] = { 0, 0, 1, 0.25F, 0 };

	return encoding == IMG_FM ? (float)(length == 1) : mfm[length];
}

static float clamp(float value, float limit)
{
	return value > limit ? limit : value < -limit ? -limit : value;
}

static void branch(struct trellis *t, unsigned int from, int length,
		   float interval)
{
	const struct path *old = &t->path[from];
	int before = length_of(from), cell = old->cell + before;
	unsigned int to = state_of(cell, length);
	float lean = push(t->encoding, before) - push(t->encoding, length);
	float polarity = t->steps & 1 ? 1 : -1;
	float late = old->phase + interval - (float)before * old->period;
	float error = late - old->shift * lean - old->asymmetry * polarity;
	float cost = old->cost + error * error;

	if (cost >= t->next[to].cost)
		return;
	t->next[to] = (struct path){
		.cost = cost,
		.phase = late - error * t->gains.phase,
		.period = 1 + clamp(old->period - 1 + error * t->gains.period,
				    MOST_PULL),
		.shift = clamp(old->shift + error * lean * t->gains.shift,
			       MOST_SHIFT),
		.asymmetry = clamp(old->asymmetry + error * polarity *
							    t->gains.shift / 2,
				   MOST_SHIFT),
		.cell = cell,
		.misfits = old->misfits + (fabsf(error) > MISFIT),
	};
	t->step[t->steps][to] = from;
}

static void skip(struct trellis *t, unsigned int state, float interval)
{
	struct path path = t->path[state];

	path.cost += SKIP_COST;
	path.phase += interval;
	path.misfits++;
	if (path.cost < t->next[state].cost &&
	    path.phase < (float)length_of(state)) {
		t->next[state] = path;
		t->step[t->steps][state] = state | SKIPPED;
	}
}

/* Takes one transition, and returns the state of the best path. */
static unsigned int advance(struct trellis *t, float interval)
{
	unsigned int best = 0;
	float least;

	for (unsigned int s = 0; s < STATES; s++)
		t->next[s].cost = INFINITY;
	for (unsigned int s = 0; s < STATES; s++) {
		if (t->path[s].cost > BEAM)
			continue;
		for (int length = 1; length <= LONGEST; length++)
			if (is_allowed(t->encoding,
				       t->path[s].cell + length_of(s), length))
				branch(t, s, length, interval);
		skip(t, s, interval);
	}
	for (unsigned int s = 1; s < STATES; s++)
		if (t->next[s].cost < t->next[best].cost)
			best = s;
	least = t->next[best].cost;
	for (unsigned int s = 0; s < STATES; s++) {
		t->path[s] = t->next[s];
		t->path[s].cost -= least;
	}
	t->steps++;
	return best;
}

static void trace_back(const struct trellis *t, unsigned int state,
		       struct img_cells *cells)
{
	int cell = t->path[state].cell;

	memset(cells->bits, 0, cells->count / 8);
	for (size_t i = t->steps; i--;) {
		uint8_t step = t->step[i][state];

		state = step & ~SKIPPED;
		if (step & SKIPPED)
			continue;
		if (cell >= 0 && cell < (int)cells->count)
			img_set_cell(cells, cell);
		cell -= length_of(state);
	}
}

int flux_trellis(const struct flux_mark *mark, struct flux_trellis_gains gains,
		 uint32_t needed, struct img_cells *cells)
{
	const struct flux_lock *lock = &mark->lock;
	struct trellis t = { mark->encoding, gains };
	size_t most_steps = needed + 4 * IMG_BYTE_CELLS;
	float per_tick = (float)FLUX_ONE / (float)lock->period;
	unsigned int best = 0;
	int misfits = 0;

	t.step = calloc(most_steps, sizeof(*t.step));
	if (!t.step)
		return -ENOMEM;
	for (unsigned int s = 0; s < STATES; s++)
		t.path[s].cost = INFINITY;
	for (int length = 1; length <= LONGEST; length++) {
		if (!is_allowed(t.encoding, lock->cell, length))
			continue;
		best = state_of(lock->cell, length);
		t.path[best] = (struct path){
			.phase = (float)lock->phase / (float)lock->period,
			.period = 1,
			.cell = lock->cell,
		};
	}
	while (t.path[best].cell < (int)needed && t.steps < most_steps &&
	       lock->next + t.steps < lock->end) {
		float interval = (float)lock->next[t.steps] * per_tick;

		/* No path crosses a dropout, except behind the field. */
		if (interval > LONGEST + 2)
			break;
		best = advance(&t, interval);
	}
	trace_back(&t, best, cells);
	misfits = t.path[best].misfits;
	if (t.path[best].cell + IMG_BYTE_CELLS < (int)needed)
		misfits += (int)needed;
	free(t.step);
	return misfits;
}
