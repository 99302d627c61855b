// SPDX-License-Identifier: GPL-2.0-or-later
#include "unlisted.h"
#include "reader.h"

/* Tracks that a note is about. */
struct suspects {
	unsigned int count, first;
};

void unlisted_record(struct ferric_disk *disk, unsigned int position,
		     unsigned int head, const struct ferric_survey *survey)
{
	struct tried_track *tried;

	if (position >= FERRIC_MAX_CYLINDERS || head > 1)
		return;
	tried = &disk->tried[position][head];
	if (survey->count && (!tried->count || tried->mode == survey->mode))
		*tried = (struct tried_track){ survey->mode,
					       survey->seen[0].id.n,
					       survey->count,
					       survey->overflow };
	else if (survey->count || survey->overflow == FERRIC_SURVEY_UNLISTED)
		tried->overflow = FERRIC_SURVEY_UNLISTED;
	else if (!tried->count && !tried->overflow)
		tried->overflow = survey->overflow;
}

static bool is_like(const struct tried_track *tried,
		    const struct ferric_plan *plan)
{
	return tried->count == plan->count && tried->mode == plan->mode &&
	       tried->size_code == plan->slot[0].id.n;
}

static const struct tried_track *find_like(const struct ferric_disk *disk,
					   const struct ferric_plan *plan)
{
	const struct tried_track *like = nullptr;

	for (unsigned int t = 0; t < FERRIC_MAX_CYLINDERS * 2; t++) {
		const struct tried_track *tried = &disk->tried[t / 2][t % 2];

		if (is_like(tried, plan) && (!like || like->overflow))
			like = tried;
	}
	return like;
}

/*
 * 1 if the track may hold more than the image lists. One that was not surveyed,
 * or lost an ID on that turn, goes by another with as many sectors.
 */
static int may_hold_more(struct reader *reader, unsigned int cylinder,
			 unsigned int head)
{
	struct ferric_disk *disk = reader->disk;
	const struct tried_track *tried, *like;
	struct ferric_survey survey;
	struct ferric_plan plan;
	int err;

	mapping_plan(&reader->map, cylinder, head, &plan);
	tried = &disk->tried[plan.cylinder][plan.head];
	like = is_like(tried, &plan) ? tried : find_like(disk, &plan);
	if (!like && !tried->count) {
		err = disk_survey(disk, plan.cylinder, plan.head,
				  1U << plan.mode, &survey, reader->error);
		if (err)
			return err;
	}
	if (tried->count > plan.count)
		return 1;
	return like ? like->overflow != 0 : tried->overflow != 0;
}

static void suspect(struct suspects *suspects, unsigned int track)
{
	if (!suspects->count++)
		suspects->first = track;
}

static void note_suspects(struct ferric_disk *disk, struct suspects suspects,
			  const char *finding, const char *advice)
{
	if (!suspects.count)
		return;
	add_note(
		&disk->notes,
		"the %s cannot list IDs, and %u track%s %s; the first is cylinder %u, head %u. %s",
		ferric_chip_name(ferric_info(disk->device)->chip),
		suspects.count, suspects.count == 1 ? "" : "s", finding,
		suspects.first / 2, suspects.first % 2, advice);
	disk->left_out = true;
}

int unlisted_check(struct reader *reader)
{
	struct suspects roomy = {}, unknown = {}, silent = {};
	struct ferric_disk *disk = reader->disk;

	if (!disk_has_limit(disk, FERRIC_LIMIT_NO_ID_LIST))
		return 0;
	for (unsigned int t = 0; t < mapping_reach(&reader->map) * 2; t++) {
		const struct ferric_track *track =
			reader_track(reader, t / 2, t % 2);
		unsigned int overflow =
			disk->tried[t / 2 * reader->map.stride][t % 2].overflow;
		int more = 0;

		if (!ferric_tracks_has(&reader->work->tracks, t / 2, t % 2))
			continue;
		if (count_sectors(track, FERRIC_SECTOR_MISSING) < track->count)
			more = may_hold_more(reader, t / 2, t % 2);
		else if (overflow == FERRIC_SURVEY_UNLISTED &&
			 !reader->map.side)
			suspect(&unknown, t);
		else if (overflow && reads_by_ids(reader))
			suspect(&silent, t);
		if (more < 0)
			return more;
		if (more)
			suspect(&roomy, t);
	}
	note_suspects(
		disk, roomy,
		"may hold sectors that it cannot ask for, as the rest leave room",
		"A controller chip can tell");
	note_suspects(disk, unknown, "may have IDs, though no sector answers",
		      "A controller chip can read them");
	note_suspects(
		disk, silent,
		"could be blank or have IDs of another cylinder or head",
		"If you know the format, name it with -f; or choose the tracks with --tracks");
	return 0;
}
