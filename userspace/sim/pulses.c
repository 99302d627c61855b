// SPDX-License-Identifier: GPL-2.0-or-later
#include "pulses.h"

/* Every pulse is displaced by up to this share of a cell. */
#define JITTER_SHARE 10
#define FRACTION 16
#define CHUNK 16U

bool pulses_follow(struct pulses *pulses, struct board *board, uint64_t time)
{
	struct fdd *fdd = board->selected;
	const struct surface *surface = NULL;

	if (fdd && fdd_readable(fdd) && !fdd->in.write_gate)
		surface = fdd_surface(fdd);
	if (surface && !surface->cells.bits)
		surface = NULL;
	if (surface == pulses->surface &&
	    (!surface || (surface->cells.count == pulses->count &&
			  fdd->turn_ns == pulses->turn_ns)))
		return false;
	pulses->surface = surface;
	if (!surface)
		return true;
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
