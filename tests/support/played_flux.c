// SPDX-License-Identifier: GPL-2.0-or-later
#include "played_flux.h"
#include "suite.h"
#include "userspace/image/flux/scp.h"

#include <stdlib.h>

/* The start is timed by the processor, so it may be off by these transitions. */
#define SLACK 4

static void add_pulses(struct flux *flux, uint32_t turn, unsigned int holes)
{
	for (uint64_t i = 0; i < holes; i++) {
		flux->index[flux->indexes++] = flux->length + turn * i / holes;
		if (i == holes * 3 / 4)
			flux->index[flux->indexes++] =
				flux->length + turn * (2 * i + 1) / holes / 2;
	}
	if (!holes)
		flux->index[flux->indexes++] = flux->length;
	flux->length += turn;
}

struct flux make_up_flux(const struct made_up *kind)
{
	uint32_t turn = 60000000U / kind->rpm * FLUX_TICKS_PER_US;
	uint32_t window = kind->window_ns / FERRIC_FLUX_TICK_NS;
	struct flux flux = { .turn = turn };
	uint32_t seed = 25, time = 0;

	flux.index = calloc((kind->turns + 1) * (kind->sector_holes + 1UL),
			    sizeof(*flux.index));
	flux.interval = calloc(turn / window * (size_t)kind->turns,
			       sizeof(*flux.interval));
	ck_assert(flux.index && flux.interval);
	for (unsigned int i = 0; i < kind->turns; i++)
		add_pulses(&flux, turn + i * turn / 300, kind->sector_holes);
	flux.index[flux.indexes++] = flux.length;
	while (time + 5 * window < flux.length) {
		uint32_t random = random_next(&seed);

		flux.interval[flux.count] =
			(2 + random % 3) * window + random / 3 % 9 - 4;
		time += flux.interval[flux.count++];
	}
	return flux;
}

void save_flux(const char *path, const struct flux *flux, unsigned int last)
{
	struct scp_drive drive = { 5, 48, 300 };
	struct ferric_error error;
	struct scp_writer *writer;

	if (flux->turn < 180000 * FLUX_TICKS_PER_US)
		drive.rpm = 360;
	assert_ok(scp_create(path, &drive, 0, &writer, &error));
	assert_ok(scp_write_track(writer, 0, 0, flux, &error));
	if (last)
		assert_ok(scp_write_track(writer, last, 0, flux, &error));
	assert_ok(scp_commit(writer, &error));
}

/* In ticks of a drive whose turns all take @turn. */
static double *stretch(const struct flux *source, unsigned int step,
		       double turn)
{
	double *times = calloc(source->count, sizeof(*times));
	const uint32_t *index = source->index;
	double start = 0;
	uint32_t time = 0;

	ck_assert(times);
	for (size_t i = 0; i < source->count; i++) {
		time += source->interval[i];
		if (time > index[step]) {
			index += step;
			start += turn;
		}
		times[i] = start +
			   turn * (time - index[0]) / (index[step] - index[0]);
	}
	return times;
}

static bool matches(const struct flux *heard, const double *times, size_t count,
		    double round, size_t first)
{
	uint64_t time = 0;

	for (size_t i = 1; i < heard->count; i++) {
		size_t rounds = (first + i) / count;
		double off = times[(first + i) % count] + rounds * round -
			     times[first];

		time += heard->interval[i];
		off -= time;
		/* A tick of rounding, and one where a quiet time ends. */
		if (off < -2.1 || off > 2.1)
			return false;
	}
	return heard->count > 1000;
}

unsigned int assert_played(const struct flux *heard, const struct flux *source,
			   const struct made_up *kind, uint64_t turn_ns)
{
	unsigned int step = kind->sector_holes + 1, pulse = 0;
	double turn = (double)turn_ns / FERRIC_FLUX_TICK_NS;
	double *times = stretch(source, step, turn);
	size_t count = source->count, at = 0;
	bool found = false;

	for (uint32_t time = 0; !found && pulse + 1 < source->indexes;
	     pulse++) {
		while (time + source->interval[at] < source->index[pulse])
			time += source->interval[at++];
		for (int shift = -SLACK; shift <= SLACK; shift++)
			found |= matches(heard, times, count,
					 turn * kind->turns,
					 (at + count + shift) % count);
	}
	free(times);
	ck_assert_msg(found, "the flux is not that of the file");
	return pulse - 1;
}
