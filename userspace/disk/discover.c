// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds out which sectors a track has, or should have. */
#include "heard.h"
#include "image_file.h"
#include "reader.h"
#include "surveys.h"
#include "userspace/device/device_private.h"
#include "userspace/image/model.h"

static bool has_number(const struct ferric_survey *survey, struct ferric_id id)
{
	for (unsigned int i = 0; i < survey->count; i++)
		if (!survey->seen[i].flags && survey->seen[i].id.c == id.c &&
		    survey->seen[i].id.r == id.r)
			return true;
	return false;
}

static unsigned int count_cylinder(const struct ferric_survey *survey,
				   unsigned int c)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < survey->count; i++)
		count += !survey->seen[i].flags && survey->seen[i].id.c == c;
	return count;
}

/*
 * An ID of @cylinder, or else of the commonest one: some disks count otherwise.
 */
static struct ferric_id typical_id(const struct ferric_survey *survey,
				   unsigned int cylinder)
{
	struct ferric_id best = { 0 };
	unsigned int most = 0;

	for (unsigned int i = 0; i < survey->count; i++) {
		struct ferric_id id = survey->seen[i].id;
		unsigned int votes =
			id.c == cylinder ? ~0U : count_cylinder(survey, id.c);

		if (!survey->seen[i].flags && votes > most) {
			most = votes;
			best = id;
		}
	}
	return best;
}

static void note_off_centre(struct reader *reader, unsigned int own,
			    unsigned int other)
{
	if (!reader->off_centre)
		add_note(
			&reader->disk->notes,
			"one track shows the IDs of cylinders %u and %u: the diskette is off centre. Take it out, reseat it and resume",
			own, other);
	reader->off_centre = true;
}

/* False if the ID stands for no sector of this track. */
static bool own_id(struct reader *reader, const struct ferric_survey *survey,
		   const struct ferric_seen_id *seen, struct ferric_id typical,
		   struct ferric_id *id)
{
	*id = seen->id;
	if (seen->flags)
		return id->c == typical.c && id->h == typical.h &&
		       id->n == typical.n && !has_number(survey, *id);
	/* An off-centre track always shows IDs of an adjacent cylinder too. */
	if (!is_neighbours(*id, typical.c) ||
	    !(count_cylinder(survey, typical.c + 1) ||
	      count_cylinder(survey, typical.c - 1)))
		return true;
	note_off_centre(reader, typical.c, id->c);
	/* The neighbour's sector lies where one of this track's should. */
	id->c = typical.c;
	return !has_number(survey, *id);
}

static int add_sector(struct reader *reader, struct ferric_track *track,
		      struct ferric_id id, unsigned int flags)
{
	struct ferric_sector *sector;

	if (track->count == FERRIC_MAX_SECTORS) {
		reader->overflow = true;
		return 0;
	}
	sector = ferric_track_add(track, id);
	if (!sector)
		return fail_no_memory(reader->error);
	sector->state = FERRIC_SECTOR_MISSING;
	sector->flags = flags;
	return 0;
}

/* Adds the IDs that the track does not list yet, and then any neighbour's. */
static int add_ids(struct reader *reader, struct ferric_track *track,
		   unsigned int cylinder, const struct ferric_survey *survey)
{
	struct ferric_id typical = typical_id(survey, cylinder), id;
	bool fresh = !track->count;
	int err = 0;

	for (unsigned int i = 0; i < survey->count && !err; i++)
		if (own_id(reader, survey, &survey->seen[i], typical, &id) &&
		    (fresh || !img_find(track, id)))
			err = add_sector(reader, track, id, 0);
	for (unsigned int i = 0; i < survey->count && !err; i++) {
		const struct ferric_seen_id *seen = &survey->seen[i];

		own_id(reader, survey, seen, typical, &id);
		if (id.c != seen->id.c && !img_find(track, seen->id))
			err = add_sector(reader, track, seen->id,
					 FERRIC_FLAG_STRAY);
	}
	return err;
}

static void mark_large_sectors(struct reader *reader, unsigned int cylinder,
			       unsigned int head)
{
	struct ferric_track *track = reader_track(reader, cylinder, head);

	if (!reader->disk->device || disk_listens(reader->disk))
		return;
	for (unsigned int i = 0; i < track->count; i++) {
		if (track->sector[i].id.n <= FERRIC_MAX_SIZE_CODE)
			continue;
		track->sector[i].state = FERRIC_SECTOR_NO_DATA;
		if (!reader->said_large)
			add_note(
				&reader->disk->notes,
				"cylinder %u, head %u has sectors over %d bytes, which the bridge cannot read without recording flux; their IDs are kept",
				cylinder, head, FERRIC_MAX_SECTOR_BYTES);
		reader->said_large = true;
	}
}

/* What the flux shows of a track besides the IDs that can be listed. */
static void note_unlisted(struct reader *reader, unsigned int cylinder,
			  unsigned int head)
{
	struct ferric_track *track = reader_track(reader, cylinder, head);
	unsigned int position = cylinder * reader->map.stride;
	struct ferric_disk *disk = reader->disk;
	const struct heard *heard = heard_find(disk, position, head);

	if (disk->file)
		track->unidentified =
			disk->file->image->track[position][head].unidentified;
	if (!heard || !track->count)
		return;
	track->unidentified = heard->places.bad_ids;
	if (!heard->places.other_rate)
		return;
	add_note(
		&disk->notes,
		"cylinder %u, head %u has sectors at a second data rate, which are left out; ferric read disk.scp keeps them",
		cylinder, head);
	disk->left_out = true;
}

static int list_survey(struct reader *reader, unsigned int cylinder,
		       unsigned int head, const struct ferric_survey *survey)
{
	int mode = ferric_mode_at_rpm(survey->mode,
				      ferric_get16(reader->disk->drive->rpm),
				      reader->image->rpm);
	struct ferric_track *track = ferric_image_reset_track(
		reader->image, cylinder * reader->map.skip, head,
		mode < 0 ? survey->mode : mode);
	struct ferric_survey other;
	int err;

	reader->overflow = survey->overflow == FERRIC_SURVEY_OVERFLOW;
	err = add_ids(reader, track, cylinder, survey);
	if (err)
		return err;
	err = survey_other_density(reader->disk, cylinder * reader->map.stride,
				   head, survey, &other, reader->error);
	for (unsigned int i = 0; !err && i < other.count; i++)
		err = add_sector(reader, track, other.seen[i].id,
				 FERRIC_FLAG_OTHER_DENSITY);
	img_sort_densities(track);
	mark_large_sectors(reader, cylinder, head);
	note_unlisted(reader, cylinder, head);
	if (reader->overflow)
		add_note(
			&reader->disk->notes,
			"cylinder %u, head %u has over %d IDs; the rest are left out",
			cylinder, head, FERRIC_MAX_SECTORS);
	reader->disk->left_out |= reader->overflow;
	return err;
}

static int survey_track(struct reader *reader, unsigned int cylinder,
			unsigned int head, unsigned int modes,
			struct ferric_survey *survey)
{
	int result = disk_survey(reader->disk, cylinder * reader->map.stride,
				 head, modes, survey, reader->error);

	/*
	 * Both densities of one clock may share a diskette, but not two clocks.
	 */
	if (!result && survey->count)
		reader->modes = both_densities(survey->mode);
	return result;
}

int has_ids(struct reader *reader, unsigned int cylinder, unsigned int head,
	    unsigned int modes)
{
	struct ferric_survey survey;
	int err = survey_track(reader, cylinder, head, modes, &survey);

	return err ? err : survey.count > 0;
}

int check_centring(struct reader *reader, unsigned int cylinder)
{
	const struct ferric_track *track = reader_track(reader, cylinder, 0);
	unsigned int missing = count_sectors(track, FERRIC_SECTOR_MISSING);
	struct ferric_survey survey;
	unsigned int own;
	int result;

	if (reader->centring_checked || missing < 2 || missing == track->count)
		return 0;
	reader->centring_checked = true;
	own = track->sector[0].id.c;
	result = survey_track(reader, cylinder, 0, reader->modes, &survey);
	for (unsigned int other = own - 1; !result && other != own + 3;
	     other += 2)
		if (count_cylinder(&survey, other))
			note_off_centre(reader, own, other);
	return result;
}

static int list_format(struct reader *reader, unsigned int cylinder,
		       unsigned int head)
{
	struct ferric_track *track;
	struct ferric_plan plan;

	ferric_geometry_plan(reader->geometry, cylinder, head, &plan);
	track = ferric_image_reset_track(
		reader->image, cylinder * reader->map.skip, head,
		ferric_mode_at_rpm(plan.mode,
				   ferric_geometry_rpm(reader->geometry),
				   reader->image->rpm));
	return add_missing_sectors(track, &plan, reader->error);
}

/*
 * A diskette that leaves in mid-survey is missed only a turn later. So the last
 * track of an interrupted read may lack IDs, unless it is like the one before.
 */
static bool may_be_cut_short(struct reader *reader, unsigned int cylinder,
			     unsigned int head)
{
	const struct ferric_track *track = reader_track(reader, cylinder, head);
	unsigned int back = previous_cylinder(reader, cylinder), later = 0;

	for (unsigned int t = cylinder * 2 + head + 1;
	     t < reader->cylinders * 2; t++) {
		if (reader_track(reader, t / 2, t % 2)->count)
			return false;
		later += reader_track(reader, t / 2, t % 2)->present;
	}
	return track->count && later < 2 && reader->disk->device &&
	       (back == FERRIC_NO_CYLINDER ||
		reader_track(reader, back, head)->count > track->count);
}

/* Some of a track's own IDs may not have passed the head the last time. */
static int list_again(struct reader *reader, unsigned int cylinder,
		      unsigned int head)
{
	struct ferric_track *track = reader_track(reader, cylinder, head);
	struct ferric_survey survey;
	struct ferric_plan plan;
	int err;

	mapping_plan(&reader->map, cylinder, head, &plan);
	err = survey_track(reader, cylinder, head, 1U << plan.mode, &survey);
	if (!err)
		err = add_ids(reader, track, cylinder, &survey);
	img_sort_densities(track);
	return err;
}

/* Side 1 is often blank, so its first search is a short one if it may be. */
static unsigned int search_modes(struct reader *reader, unsigned int cylinder,
				 unsigned int head)
{
	if (cylinder || !head || !reader->modes || reader->work->tracks.heads ||
	    reader->side1 != SIDE1_UNKNOWN)
		return reader->modes;
	return reader->modes | sure_search(reader_track(reader, 0, 0)->count);
}

/* Returns 1 if the turn that read the predicted sectors has listed the track. */
static int survey_from_flux(struct reader *reader, unsigned int cylinder,
			    unsigned int head, struct ferric_survey *survey)
{
	unsigned int position = cylinder * reader->map.stride;
	struct heard *heard;
	int result = heard_whole_track(reader->disk, position, head, &heard,
				       reader->error);

	if (result <= 0)
		return result;
	/* Only the chip tells what a damaged ID seems to say. */
	if (heard->places.bad_ids && !heard_beyond_chip(heard))
		return 0;
	heard_survey(reader->disk, heard, false, survey);
	if (survey->count && !(disk_modes(reader->disk) >> survey->mode & 1))
		return 0;
	pitch_record_survey(reader->disk->device, position, survey);
	if (survey->count)
		reader->modes = both_densities(survey->mode);
	return 1;
}

int discover(struct reader *reader, unsigned int cylinder, unsigned int head)
{
	const struct ferric_track *before =
		reader_track(reader, cylinder ? cylinder - 1 : 0, head);
	struct ferric_survey survey;
	struct ferric_id typical;
	int result;

	if (reads_by_ids(reader) &&
	    (has_strays(reader_track(reader, cylinder, head)) ||
	     may_be_cut_short(reader, cylinder, head)))
		return list_again(reader, cylinder, head);
	if (reader->expected || reader_track(reader, cylinder, head)->count)
		return 0;
	if (reader->geometry)
		return list_format(reader, cylinder, head);
	result = survey_from_flux(reader, cylinder, head, &survey);
	if (!result)
		result = survey_track(reader, cylinder, head,
				      search_modes(reader, cylinder, head),
				      &survey);
	if (result < 0)
		return result;
	result = 0;
	typical = typical_id(&survey, cylinder);
	if (survey.count && typical.c != cylinder &&
	    (!before->count || before->sector[0].id.c == typical.c))
		result = check_carriage(reader, cylinder, typical.c);
	if (result)
		return result;
	return list_survey(reader, cylinder, head, &survey);
}
