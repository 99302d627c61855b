// SPDX-License-Identifier: GPL-2.0-or-later
#include "pulses.h"
#include "board.h"

/* Every pulse is displaced by up to this share of a cell. */
#define JITTER_SHARE 10
#define FRACTION 16
#define CHUNK 16U

void pulses_forget(struct pulses *pulses)
{
	pulses->surface = NULL;
	pulses->recorded = NULL;
}

/* Each turn of the drive plays the next turn of the recording. */
static bool follow_recording(struct pulses *pulses, const struct fdd *fdd,
			     const struct recorded_track *track, uint64_t time)
{
	uint64_t origin = fdd->index_at + (fdd->turn_ns * track->angle >> 32);
	unsigned int number = fdd->turns % track->turns;
	const struct recorded_turn *turn;

	if (track == pulses->recorded && track->number == pulses->number &&
	    fdd->turn_ns == pulses->turn_ns)
		return false;
	/* Early in the simulation the origin is before time 0, and wraps. */
	while ((int64_t)(time - origin) < 0) {
		origin -= fdd->turn_ns;
		number = (number + track->turns - 1) % track->turns;
	}
	turn = &track->turn[number];
	pulses->surface = NULL;
	pulses->recorded = track;
	pulses->number = track->number;
	pulses->turn_ns = fdd->turn_ns;
	pulses->origin = origin;
	pulses->turn = number;
	pulses->transition = transition_after(
		track, turn->first, turn->end,
		turn->start + (time - origin) * turn->length / fdd->turn_ns);
	return true;
}

static bool follow_cells(struct pulses *pulses, const struct fdd *fdd,
			 const struct surface *surface, uint64_t time)
{
	if (surface == pulses->surface &&
	    surface->cells.count == pulses->count &&
	    fdd->turn_ns == pulses->turn_ns)
		return false;
	pulses->recorded = NULL;
	pulses->surface = surface;
	pulses->count = surface->cells.count;
	pulses->turn_ns = fdd->turn_ns;
	pulses->origin = fdd->index_at;
	pulses->cell_time = (fdd->turn_ns << FRACTION) / pulses->count;
	pulses->cell = (later(time, fdd->index_at) - fdd->index_at) *
			       pulses->count / fdd->turn_ns +
		       1;
	pulses->ahead = 0;
	return true;
}

bool pulses_follow(struct pulses *pulses, struct board *board, uint64_t time)
{
	bool had_signal = pulses->surface || pulses->recorded;
	struct fdd *fdd = board->selected;

	if (fdd && fdd_readable(fdd) && !fdd->in.write_gate) {
		const struct recorded_track *track = fdd_recorded_track(fdd);
		const struct surface *surface = fdd_surface(fdd);

		if (track)
			return follow_recording(pulses, fdd, track, time);
		if (surface->cells.bits)
			return follow_cells(pulses, fdd, surface, time);
	}
	pulses_forget(pulses);
	return had_signal;
}

/* From 0 to @range - 1. */
static uint64_t pick(struct pulses *pulses, uint64_t range)
{
	return world_random(&pulses->jitter) * range >> 32;
}

/* With no signal the drive's amplifier turns up, and gives noise. */
static uint64_t next_noise(struct pulses *pulses, const struct board *board,
			   uint64_t last)
{
	const struct fdc *fdc = board->fdc;
	uint64_t window = fdc && fdc->cell_ns ? fdc->cell_ns : 2 * US;

	return last + window + pick(pulses, 4 * window);
}

static uint64_t next_recorded(struct pulses *pulses)
{
	const struct recorded_track *track = pulses->recorded;
	const struct recorded_turn *turn = &track->turn[pulses->turn];

	if (pulses->transition >= turn->end) {
		pulses->turn = (pulses->turn + 1) % track->turns;
		pulses->origin += pulses->turn_ns;
		turn = &track->turn[pulses->turn];
		pulses->transition = turn->first;
	}
	return pulses->origin +
	       (track->time[pulses->transition++] - turn->start) *
		       pulses->turn_ns / turn->length;
}

static void read_ahead(struct pulses *pulses, struct board *board)
{
	const struct surface *surface = pulses->surface;

	if (pulses->cell >= pulses->count) {
		pulses->cell -= pulses->count;
		pulses->origin += pulses->turn_ns;
	}
	pulses->ahead = fdd_read(board->selected, surface, &surface->cells,
				 pulses->cell, CHUNK);
	pulses->cell += CHUNK;
}

uint64_t pulses_next(struct pulses *pulses, struct board *board, uint64_t last)
{
	uint64_t jitter = (pulses->cell_time >> FRACTION) / JITTER_SHARE;
	unsigned int back;

	if (pulses->recorded)
		return next_recorded(pulses);
	if (!pulses->surface)
		return next_noise(pulses, board, last);
	for (uint32_t i = 0; !pulses->ahead && i < pulses->count; i += CHUNK)
		read_ahead(pulses, board);
	back = pulses->ahead ? 32 - __builtin_clz(pulses->ahead) : 1;
	pulses->ahead &= ~(1U << (back - 1));
	/* A pulse marks the start of its cell, so the chip gets it in time. */
	return pulses->origin +
	       ((pulses->cell - back) * pulses->cell_time >> FRACTION) -
	       jitter + pick(pulses, 2 * jitter + 1);
}
