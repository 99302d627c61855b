// SPDX-License-Identifier: GPL-2.0-or-later
#include "from_cells.h"
#include "decoder.h"
#include "userspace/image/cells.h"

#include <stdlib.h>

int flux_from_cells(const struct ferric_track *track, unsigned int rpm,
		    struct flux *flux)
{
	struct img_cells cells = { track->cells, track->cell_count };
	uint64_t turn = 60000000ULL * FLUX_TICKS_PER_US / rpm;
	uint32_t last = 0;

	*flux = (struct flux){
		.interval = malloc((cells.count + 1) * sizeof(*flux->interval)),
		.length = turn,
		.index = calloc(2, sizeof(*flux->index)),
		.indexes = 2,
		.turn = turn,
	};
	if (!flux->interval || !flux->index) {
		flux_free(flux);
		return -ENOMEM;
	}
	flux->index[1] = turn;
	for (uint32_t at = 0; at < cells.count; at++) {
		uint32_t time;

		if (!img_cell(&cells, at))
			continue;
		time = (at + 1) * turn / cells.count;
		flux->interval[flux->count++] = time - last;
		last = time;
	}
	return 0;
}

/* To a chip, an RX02's sector has no data or bad data. */
static bool may_hold_more(const struct ferric_track *track)
{
	for (unsigned int i = 0; i < track->count; i++)
		if (track->mode == FERRIC_FM250 && !track->sector[i].id.n &&
		    track->sector[i].state != FERRIC_SECTOR_GOOD)
			return true;
	return !track->count;
}

int flux_decode_cells(struct ferric_track *track, unsigned int rpm)
{
	struct ferric_track found = { .present = track->present,
				      .planned = track->planned };
	struct flux_decoder *decoder;
	struct flux flux;
	int result;

	if (!track->cells || !may_hold_more(track))
		return 0;
	decoder = flux_decoder_new();
	result = decoder ? flux_from_cells(track, rpm, &flux) : -ENOMEM;
	if (!result)
		result = flux_decoder_add(decoder, &flux);
	if (!result)
		result = flux_decoder_track(decoder, &found, NULL);
	flux_decoder_free(decoder);
	if (result || !img_has_flag(&found, IMG_FLUX_ONLY)) {
		ferric_track_clear(&found);
		return result;
	}
	found.cells = track->cells;
	found.cell_count = track->cell_count;
	track->cells = NULL;
	ferric_track_clear(track);
	*track = found;
	return 0;
}
