// SPDX-License-Identifier: GPL-2.0-or-later
/* The flux decoder. The first byte has options, and each other is an interval. */
#include "support/checks.h"
#include "userspace/image/flux/state.h"

#include <assert.h>
#include <stdlib.h>

#define ONE_TURN 0x01 /* from index to index, so that its seam is joined */
#define AGAIN 0x02 /* a second recording, with jitter */
#define RECOVER 0x04
#define SHORT_TURN 0x08

static void add(struct flux_decoder *decoder, const uint8_t *data, size_t size,
		unsigned int jitter)
{
	struct flux flux = {
		.interval = calloc(size, sizeof(*flux.interval)),
		.index = calloc(2, sizeof(*flux.index)),
		.indexes = data[0] & ONE_TURN ? 2 : 0,
		.turn = data[0] & SHORT_TURN ? 3200000 : 8000000,
		.start_angle = (data[0] >> 4) * 500000,
	};

	assert(flux.interval && flux.index);
	for (size_t i = 1; i < size; i++) {
		uint32_t ticks = data[i] == UINT8_MAX ? 400000 : data[i] * 2;

		ticks += i * i % 7 * jitter;
		if (ticks > UINT32_MAX - flux.length)
			break;
		flux.interval[flux.count++] = ticks;
		flux.length += ticks;
	}
	flux.index[1] = flux.length;
	assert(!flux_decoder_add(decoder, &flux));
	if (data[0] & RECOVER)
		assert(!flux_decoder_recover(decoder));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct ferric_track track = { 0 };
	struct flux_decoder *decoder;
	struct flux_places places;

	if (!size)
		return 0;
	decoder = flux_decoder_new();
	add(decoder, data, size, 0);
	if (data[0] & AGAIN)
		add(decoder, data, size, 1);
	assert(!flux_decoder_track(decoder, &track, &places));
	for (unsigned int i = 0; i < decoder->sectors; i++)
		assert(decoder->sector[i]->trials <= FLUX_MAX_TRIALS);
	for (unsigned int i = 0; i < track.count; i++)
		assert(track.sector[i].state == FERRIC_SECTOR_GOOD ?
			       !places.cut[i] :
			       !(track.sector[i].flags &
				 FERRIC_FLAG_RECOVERED));
	ferric_track_clear(&track);
	flux_decoder_free(decoder);
	return 0;
}
