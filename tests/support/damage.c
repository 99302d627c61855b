// SPDX-License-Identifier: GPL-2.0-or-later
#include "damage.h"
#include "recordings.h"
#include "userspace/image/flux/state.h"

#include <err.h>
#include <stdlib.h>
#include <sys/param.h>

#define TURNS 5

const char *const damage_names[DAMAGES] = { "jitter", "peak shift", "dirt",
					    "weak bytes" };

static const struct shape {
	unsigned int mode, sectors, size_code;
	double cell; /* in ticks */
} shapes[] = {
	{ FERRIC_MFM250, 9, 2, 80 },
	{ FERRIC_MFM250, 16, 1, 80 },
	{ FERRIC_FM125, 18, 0, 160 },
};

static void spoil_sectors(struct flux *flux, const struct ferric_track *track,
			  enum damage damage, uint32_t *seed)
{
	unsigned int bytes = ferric_sector_bytes(track->sector[0].id.n);
	uint32_t byte = cell_time(track, flux, 0, IMG_BYTE_CELLS);
	struct img_cells cells = { track->cells, track->cell_count };
	struct img_separated found;

	if (img_separate(&cells, track->mode, 300, &found))
		errx(1, "out of memory");
	for (unsigned int i = 0; i < TURNS * found.count; i++) {
		uint32_t fixed = i % found.count, end = found.span[fixed].end;
		bool weak = damage == DAMAGE_WEAK_BYTES;
		double back = 12 + (bytes - 12) * recording_random(
							  weak ? &fixed : seed);
		double length = weak ? 4 : 1 + 7 * recording_random(seed);

		spoil_flux(flux,
			   cell_time(track, flux, i / found.count, end) -
				   (uint32_t)(back * byte),
			   (uint32_t)(length * byte),
			   weak || i % 2 ? seed : NULL);
	}
	free(found.cells.bits);
}

static struct flux record(struct ferric_track *track, const struct shape *shape,
			  enum damage damage, uint32_t *seed)
{
	double harm = recording_random(seed), cell = shape->cell;
	struct recording how = {
		.rpm = 300,
		.turns = TURNS,
		.speed_error = (recording_random(seed) - 0.5) / 25,
		.jitter = cell * 0.04,
		.seed = *seed,
	};
	struct flux flux;

	if (damage <= DAMAGE_PEAK_SHIFT)
		how.flutter = 0.01;
	if (damage == DAMAGE_JITTER)
		how.jitter = cell * (0.15 + 0.08 * harm);
	if (damage == DAMAGE_PEAK_SHIFT) {
		how.jitter = cell * 0.09;
		how.peak_shift = (0.1 + 0.08 * harm) *
				 (ferric_mode_is_mfm(shape->mode) ? 1 : 1.5);
	}
	flux = record_track(track, how);
	if (damage >= DAMAGE_DIRT)
		spoil_sectors(&flux, track, damage, seed);
	return flux;
}

/* Returns the sectors that are good and right. */
static unsigned int judge(const struct flux_decoder *decoder,
			  const struct ferric_track *written,
			  unsigned int *wrong)
{
	struct ferric_track read = { 0 };
	unsigned int right = 0;

	if (flux_decoder_track(decoder, &read, NULL))
		errx(1, "out of memory");
	for (const struct ferric_sector *s = read.sector;
	     s < read.sector + read.count; s++) {
		const struct ferric_sector *own = img_find(written, s->id);

		if (own && s->state != FERRIC_SECTOR_GOOD)
			continue;
		if (own && own->mark == s->mark &&
		    !memcmp(own->data, s->data, ferric_sector_bytes(s->id.n)))
			right++;
		else
			++*wrong;
	}
	ferric_track_clear(&read);
	return right;
}

void try_damage(enum damage damage, uint32_t seed, struct outcome *outcome)
{
	const struct shape *shape = &shapes[seed % FERRIC_COUNT(shapes)];
	struct flux_decoder *decoder = flux_decoder_new();
	struct ferric_track track = { 0 };
	unsigned int at_first, wrong_at_first = 0;
	struct flux flux;

	seed *= 0x01000193;
	random_sectors(&track, shape->mode, shape->sectors, shape->size_code,
		       &seed);
	flux = record(&track, shape, damage, &seed);
	if (!decoder || flux_decoder_add(decoder, &flux))
		errx(1, "out of memory");
	at_first = judge(decoder, &track, &wrong_at_first);
	if (flux_decoder_recover(decoder))
		errx(1, "out of memory");
	outcome->damaged += track.count - at_first;
	outcome->recovered +=
		judge(decoder, &track, &outcome->wrong) - at_first;
	for (unsigned int i = 0; i < decoder->sectors; i++) {
		const struct flux_sector *s = decoder->sector[i];

		if (s->recovered || s->state != FERRIC_SECTOR_GOOD)
			outcome->trials += s->trials;
		outcome->most_trials = MAX(outcome->most_trials, s->trials);
	}
	flux_decoder_free(decoder);
	ferric_track_clear(&track);
}
