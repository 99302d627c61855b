// SPDX-License-Identifier: GPL-2.0-or-later
#include "hidden.h"

static const char *board_name(const struct ferric_disk *disk)
{
	return ferric_chip_name(ferric_info(disk->device)->chip);
}

bool may_hide_fm(const struct ferric_disk *disk)
{
	if (!disk_has_limit(disk, FERRIC_LIMIT_FM125_ONLY))
		return false;
	for (unsigned int t = 0; t < FERRIC_MAX_CYLINDERS * 2; t++)
		if (disk->tried[t / 2][t % 2].overflow ==
		    FERRIC_SURVEY_DOUBTFUL)
			return true;
	return false;
}

static unsigned int count_found(const struct ferric_track *track)
{
	return track->count - count_sectors(track, FERRIC_SECTOR_MISSING);
}

/* Whether a given format has @track in FM that the board has not yet read. */
static bool plans_unread_fm(const struct reader *reader,
			    const struct ferric_track *track)
{
	for (unsigned int t = 0; t < FERRIC_MAX_CYLINDERS * 2; t++) {
		const struct ferric_track *other =
			&reader->image->track[t / 2][t % 2];

		if (!ferric_mode_is_mfm(other->mode) && count_found(other))
			return false;
	}
	return track->count && !ferric_mode_is_mfm(track->mode) &&
	       disk_has_limit(reader->disk, FERRIC_LIMIT_FM125_ONLY) &&
	       ferric_get16(reader->disk->drive->rpm) == 360;
}

bool reader_may_miss_fm(const struct reader *reader)
{
	if (reads_by_ids(reader))
		return may_hide_fm(reader->disk);
	return plans_unread_fm(reader, &reader->image->track[0][0]);
}

int fail_hidden_fm(const struct ferric_disk *disk, struct ferric_error *error)
{
	return ferric_fail(
		error, -ENODATA,
		"no sector is found, but not every %s reads single density (FM) in a 360 rpm drive, so the diskette need not be blank. Try it with a controller chip, or a 5.25-inch one in a 300 rpm drive",
		board_name(disk));
}

static const struct tried_track *
tried_at(struct reader *reader, unsigned int cylinder, unsigned int head)
{
	return &reader->disk->tried[cylinder * reader->map.stride][head];
}

static bool has_blind_spot(struct reader *reader, unsigned int cylinder,
			   unsigned int head)
{
	const struct ferric_track *track = reader_track(reader, cylinder, head);
	const struct tried_track *tried = tried_at(reader, cylinder, head);

	return tried->overflow == FERRIC_SURVEY_UNLISTED &&
	       count_found(track) <= tried->count &&
	       (reads_by_ids(reader) || count_found(track) < track->count);
}

/* The tracks past a side's last one are taken as blank, unless all are empty. */
static bool may_be_fm(struct reader *reader, unsigned int cylinder,
		      unsigned int head)
{
	const struct ferric_track *track = reader_track(reader, cylinder, head);

	if (!reads_by_ids(reader))
		return plans_unread_fm(reader, track);
	if (count_found(track) || tried_at(reader, cylinder, head)->overflow !=
					  FERRIC_SURVEY_DOUBTFUL)
		return false;
	while (++cylinder < mapping_reach(&reader->map))
		if (count_found(reader_track(reader, cylinder, head)))
			return true;
	return !ferric_tally_found(ferric_image_tally(reader->image));
}

static bool may_have_odd_mark(struct reader *reader, unsigned int cylinder,
			      unsigned int head)
{
	const struct ferric_track *track = reader_track(reader, cylinder, head);

	return !ferric_mode_is_mfm(track->mode) &&
	       count_sectors(track, FERRIC_SECTOR_NO_DATA);
}

static const struct {
	bool (*holds)(struct reader *reader, unsigned int cylinder,
		      unsigned int head);
	const char *text;
} doubts[] = {
	{ has_blind_spot, "misses a sector that follows the index closely" },
	{ may_be_fm,
	  "can take single density (FM) in a 360 rpm drive for a blank track" },
	{ may_have_odd_mark,
	  "takes the data marks FA and F9, as in a TRS-80 directory, for no data" },
};

void hidden_check(struct reader *reader)
{
	struct ferric_disk *disk = reader->disk;

	if (!disk_has_limit(disk, FERRIC_LIMIT_FM125_ONLY))
		return;
	for (unsigned int i = 0; i < FERRIC_COUNT(doubts); i++) {
		unsigned int count = 0, first = 0;

		for (unsigned int t = mapping_reach(&reader->map) * 2; t--;) {
			if (!ferric_tracks_has(&reader->work->tracks, t / 2,
					       t % 2) ||
			    !doubts[i].holds(reader, t / 2, t % 2))
				continue;
			count++;
			first = t;
		}
		if (!count)
			continue;
		add_note(
			&disk->notes,
			"the %s %s. That may have happened on %u track%s; the first is cylinder %u, head %u. A controller chip can tell",
			board_name(disk), doubts[i].text, count,
			count == 1 ? "" : "s", first / 2, first % 2);
		disk->left_out = true;
	}
}
