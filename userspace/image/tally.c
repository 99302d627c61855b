// SPDX-License-Identifier: GPL-2.0-or-later
/* Counts an image's sectors by their state. */
#include <ferric/image.h>

struct ferric_tally ferric_image_tally(const struct ferric_image *image)
{
	struct ferric_tally tally = { 0 };

	for (unsigned int t = 0; t < FERRIC_MAX_CYLINDERS * 2; t++) {
		const struct ferric_track *track = &image->track[t / 2][t % 2];
		unsigned int least = tally.missing + track->unidentified;

		tally.tracks += track->count > 0;
		for (unsigned int i = 0; i < track->count; i++) {
			unsigned int state = track->sector[i].state;

			if (track->sector[i].flags & FERRIC_FLAG_STRAY)
				continue;
			tally.good += state == FERRIC_SECTOR_GOOD;
			tally.bad_crc += state == FERRIC_SECTOR_BAD_CRC;
			tally.no_data += state == FERRIC_SECTOR_NO_DATA;
			tally.missing += state == FERRIC_SECTOR_MISSING;
			tally.deleted += state == FERRIC_SECTOR_GOOD &&
					 track->sector[i].mark ==
						 FERRIC_MARK_DELETED;
		}
		if (tally.missing < least)
			tally.missing = least;
	}
	return tally;
}

unsigned int ferric_tally_bad(struct ferric_tally tally)
{
	return tally.bad_crc + tally.no_data + tally.missing;
}

unsigned int ferric_tally_found(struct ferric_tally tally)
{
	return tally.good + tally.bad_crc + tally.no_data;
}
