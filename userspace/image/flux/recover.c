// SPDX-License-Identifier: GPL-2.0-or-later
/* Further readings of the sectors that the first pass could not read. */
#include "state.h"

#include <stdlib.h>
#include <sys/param.h>

/* The copies that are in the sector's encoding, the latest first. */
static unsigned int list_copies(const struct flux_sector *sector,
				struct flux_mark *list)
{
	unsigned int count = 0;

	for (unsigned int i = 1; i <= MIN(sector->copies, FLUX_MAX_COPIES);
	     i++) {
		list[count] =
			sector->copy[(sector->copies - i) % FLUX_MAX_COPIES];
		count += list[count].encoding == sector->data_encoding;
	}
	return count;
}

/* It goes on after a good CRC, in case another reading has one too. */
static int try_methods(struct flux_sector *sector, const struct flux_mark *copy,
		       unsigned int count, struct flux_scratch *scratch)
{
	unsigned int length = flux_sector_length(sector, sector->data_encoding);

	for (unsigned int i = 0; i < flux_methods * count; i++) {
		if (flux_read_by(i / count, scratch, &copy[i % count], length))
			return -ENOMEM;
		flux_sector_offer(sector, &scratch->reading, true);
	}
	return 0;
}

static int recover_sector(struct flux_sector *sector,
			  struct flux_scratch *scratch)
{
	unsigned int length = flux_sector_length(sector, sector->data_encoding);
	struct flux_mark copy[FLUX_MAX_COPIES], combined;
	unsigned int count = list_copies(sector, copy);
	unsigned int fresh = MIN(sector->copies - sector->copies_tried, count);
	int result = 0;

	sector->copies_tried = sector->copies;
	if (count > 1 && fresh) {
		uint32_t *intervals = flux_combine(
			copy, count, FLUX_FIELD_CELLS(length), &combined);

		result = intervals ?
				 try_methods(sector, &combined, 1, scratch) :
				 -ENOMEM;
		free(intervals);
	}
	return result ? result : try_methods(sector, copy, fresh, scratch);
}

int flux_decoder_recover(struct flux_decoder *decoder)
{
	int result = 0;

	for (unsigned int i = 0; !result && i < decoder->recordings; i++)
		result = flux_search_again(decoder, i);
	for (unsigned int i = 0; !result && i < decoder->sectors; i++) {
		struct flux_sector *sector = decoder->sector[i];

		if (sector->state == FERRIC_SECTOR_GOOD || sector->disputed)
			continue;
		/* Leave half of the trials for the turns that may follow. */
		sector->trial_limit =
			(sector->trials + FLUX_MAX_TRIALS + 1) / 2;
		result = recover_sector(sector, &decoder->scratch);
		sector->trial_limit = FLUX_MAX_TRIALS;
	}
	return result;
}
