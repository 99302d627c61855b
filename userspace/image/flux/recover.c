// SPDX-License-Identifier: GPL-2.0-or-later
/* Further ways to read the sectors that the first pass could not. */
#include "state.h"

#include <sys/param.h>

static const struct flux_gains other_gains[] = {
	{ 150, 3 },
	{ 614, 50 },
	{ 60, 1 },
	{ 900, 10 },
};

int flux_decoder_recover(struct flux_decoder *decoder)
{
	for (unsigned int s = 0; s < decoder->sectors; s++) {
		struct flux_sector *sector = decoder->sector[s];
		unsigned int copies = MIN(sector->copies, FLUX_MAX_COPIES);

		if (sector->state == FERRIC_SECTOR_GOOD)
			continue;
		for (size_t i = 0; i < FERRIC_COUNT(other_gains) * copies;
		     i++) {
			const struct flux_mark *mark =
				&sector->copy[i % copies];

			flux_read_field(&decoder->scratch, mark,
					flux_sector_length(sector,
							   mark->encoding),
					other_gains[i / copies]);
			flux_sector_offer(sector, &decoder->scratch.reading,
					  true);
		}
	}
	return 0;
}
