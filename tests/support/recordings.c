// SPDX-License-Identifier: GPL-2.0-or-later
#include "recordings.h"
#include "random.h"
#include "userspace/image/cells.h"

#include <err.h>
#include <math.h>
#include <stdlib.h>

#define NOISE_LEAST 20 /* ticks */
#define NOISE_SPREAD 150

static void *allocate(size_t count)
{
	void *memory = calloc(count + 1, sizeof(uint32_t));

	if (!memory)
		err(1, "flux");
	return memory;
}

double recording_random(uint32_t *seed)
{
	return random_next(seed) / 4294967296.0;
}

/* Nearly normal, with a standard deviation of 1. */
static double bell(uint32_t *seed)
{
	double sum = -3;

	for (int i = 0; i < 6; i++)
		sum += recording_random(seed);
	return sum * M_SQRT2;
}

static void add_transition(struct flux *flux, uint32_t *last, double time)
{
	if (time < *last + 1 || time > flux->length)
		return;
	flux->interval[flux->count++] = (uint32_t)time - *last;
	*last = (uint32_t)time;
}

static double time_at(const struct recording *how, double turn, double angle)
{
	double swing = sin(6 * M_PI * angle) - sin(6 * M_PI * how->start);

	return turn * (angle - how->start + how->flutter * swing / (6 * M_PI));
}

struct flux record_track(struct ferric_track *track, struct recording how)
{
	double turn =
		60e9 / FERRIC_FLUX_TICK_NS / how.rpm * (1 + how.speed_error);
	struct flux flux = { .turn = turn, .start_angle = how.start * turn };
	double before = -1e9, now = -1e9;
	struct ferric_error error;
	struct img_cells cells;
	uint32_t last = 0;

	if (!track->cells && ferric_track_encode(track, how.rpm, &error))
		errx(1, "%s", error.text);
	cells = (struct img_cells){ track->cells, track->cell_count };
	flux.length = time_at(&how, turn, how.start + how.turns);
	flux.interval = allocate((size_t)(cells.count * (how.turns + 1)));
	flux.index = allocate((size_t)how.turns + 1);
	for (int i = (int)ceil(how.start); i <= how.start + how.turns; i++)
		flux.index[flux.indexes++] = time_at(&how, turn, i);
	for (uint32_t at = how.start * cells.count;
	     at < (how.start + how.turns) * cells.count + 64; at++) {
		double next, lean;

		if (!img_cell(&cells, at % cells.count))
			continue;
		next = time_at(&how, turn, (at + 0.5) / cells.count);
		lean = before < 0 ? 0 : next - 2 * now + before;
		add_transition(&flux, &last,
			       now + lean * how.peak_shift +
				       (how.jitter ?
						how.jitter * bell(&how.seed) :
						0));
		before = now;
		now = next;
	}
	return flux;
}

static double noise_interval(uint32_t *seed)
{
	double sum = recording_random(seed);

	return NOISE_LEAST + NOISE_SPREAD * (sum + recording_random(seed));
}

struct flux record_noise(uint32_t ticks, uint32_t *seed)
{
	struct flux flux = { allocate(0), .length = ticks };

	spoil_flux(&flux, 0, ticks, seed);
	return flux;
}

void spoil_flux(struct flux *flux, uint32_t from, uint32_t ticks,
		uint32_t *seed)
{
	uint32_t *old = flux->interval, time = 0, last = 0;
	size_t count = flux->count, i = 0;

	flux->interval = allocate(count + ticks / NOISE_LEAST);
	flux->count = 0;
	while (i < count && time + old[i] < from)
		add_transition(flux, &last, time += old[i++]);
	for (uint32_t at = from; seed && at < from + ticks;
	     at += (uint32_t)noise_interval(seed))
		add_transition(flux, &last, at);
	while (i < count) {
		time += old[i++];
		if (time >= from + ticks)
			add_transition(flux, &last, time);
	}
	free(old);
}

uint32_t cell_time(const struct ferric_track *track, const struct flux *flux,
		   unsigned int turn, uint32_t cell)
{
	return (turn + (double)cell / track->cell_count) * flux->turn;
}

void random_sectors(struct ferric_track *track, unsigned int mode,
		    unsigned int count, unsigned int size_code, uint32_t *seed)
{
	ferric_track_clear(track);
	track->mode = mode;
	for (unsigned int r = 1; r <= count; r++) {
		struct ferric_sector *sector = ferric_track_add(
			track, (struct ferric_id){ 0, 0, r, size_code });

		if (!sector)
			err(1, "sector");
		random_fill(seed, sector->data, ferric_sector_bytes(size_code));
	}
}
