// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Formatting a hard disk. Each track's bad-block flags are read just before it
 * is formatted, so an interruption loses none.
 */
#include "hard.h"

#include <stdlib.h>

constexpr unsigned int USUAL_INTERLEAVE = 3;
/* The card's manual: it cannot keep up with 1:1. */
constexpr unsigned int LEAST_INTERLEAVE = 2;

struct formatting {
	struct ferric_hard *hard;
	struct ferric_hard_map *map;
	unsigned int interleave, old_interleave;
	uint8_t slots[FERRIC_HARD_MAX_SECTORS];
	uint32_t *defects; /* for each track, a bit for each slot */
	bool forget; /* the old flags */
	bool had_no_ids; /* the last track */
	unsigned int failed_tracks; /* in a row */
	uint32_t failed_sectors;
};

int ferric_hard_format_check(struct ferric_hard *hard, unsigned int interleave,
			     const char *defects, struct ferric_error *error)
{
	const struct ferric_hard_drive *drive = &hard->link.drive;
	uint8_t slots[FERRIC_HARD_MAX_SECTORS];
	int err = hard_need_profile(hard, error);

	if (err)
		return err;
	if (interleave &&
	    (interleave < LEAST_INTERLEAVE || interleave >= drive->sectors))
		return ferric_fail(
			error, -EINVAL,
			"the interleave must be at least %u, which the card needs, and less than the %u sectors of a track",
			LEAST_INTERLEAVE, drive->sectors);
	ferric_hard_layout(drive->sectors, 1, slots);
	return hard_parse_defects(defects, drive, slots, nullptr, error);
}

static int verify(struct formatting *job, uint32_t first, uint32_t count,
		  struct ferric_error *error)
{
	return hard_transfer(job->hard, FERRIC_OP_HARD_READ, first, count,
			     FERRIC_HARD_JOB_VERIFY | FERRIC_HARD_JOB_NO_RETRY,
			     error);
}

/* A missing ID costs two turns, so two sectors speak for an empty track. */
static int look_for_ids(struct formatting *job, uint32_t first,
			struct ferric_error *error)
{
	uint32_t sectors = job->map->drive.sectors;
	int err = 0;

	for (uint32_t i = 0; !err && job->had_no_ids && i < 2; i++) {
		err = verify(job, first + i * (sectors / 2), 1, error);
		job->had_no_ids = !ferric_hard_has_id(job->hard->results);
	}
	return err;
}

/* An ID that is hard to read is likely to be one with a flag. */
static int verify_track(struct formatting *job, uint32_t first,
			struct ferric_error *error)
{
	uint32_t sectors = job->map->drive.sectors, ids = 0;
	int err = verify(job, first, sectors, error);

	for (uint32_t i = 0; i < sectors; i++)
		ids += ferric_hard_has_id(&job->hard->results[i]);
	job->had_no_ids = !ids;
	if (err || !ids || ids == sectors)
		return err;
	return hard_transfer(job->hard, FERRIC_OP_HARD_READ, first, sectors,
			     FERRIC_HARD_JOB_VERIFY, error);
}

/* Adds the slots that the track has flagged now to *@bad. */
static int collect_flags(struct formatting *job, uint32_t first, uint32_t *bad,
			 struct ferric_error *error)
{
	const struct ferric_hard_result *results = job->hard->results;
	unsigned int sectors = job->map->drive.sectors;
	uint8_t old[FERRIC_HARD_MAX_SECTORS];
	int err = look_for_ids(job, first, error);

	if (err || job->had_no_ids)
		return err;
	job->hard->link.interleave = job->old_interleave;
	err = verify_track(job, first, error);
	ferric_hard_layout(sectors, job->old_interleave, old);
	for (unsigned int slot = 0; slot < sectors; slot++) {
		/* With the old order unknown, it could lie in any slot. */
		if (hard_state_of(&results[old[slot]]) == FERRIC_HARD_FLAGGED)
			*bad |= job->old_interleave ? 1U << slot : UINT32_MAX;
	}
	return err;
}

static int lay_track(struct formatting *job, uint32_t first, uint32_t bad,
		     struct ferric_error *error)
{
	const struct ferric_hard_drive *drive = &job->map->drive;
	struct ferric_hard_place place = ferric_hard_place_of(drive, first);
	struct ferric_hard_format track = { ferric_le16(place.cylinder),
					    place.head };
	struct ferric_hard *hard = job->hard;
	int result;

	for (unsigned int slot = 0; slot < drive->sectors; slot++) {
		track.slot[slot].sector =
			job->slots[slot] + drive->first_sector;
		if (bad >> slot & 1)
			track.slot[slot].flags = FERRIC_HARD_SLOT_BAD;
	}
	result = ferric_hard_send(&hard->link, FERRIC_OP_HARD_FORMAT, &track,
				  sizeof(track));
	if (result)
		return hard_outcome(hard, result, error);
	hard->link.interleave = job->interleave;
	return hard_transfer(hard, FERRIC_OP_HARD_READ, first, drive->sectors,
			     FERRIC_HARD_JOB_NO_RETRY, error);
}

/* Records the track as it read back. Returns the slots that are not as laid. */
static uint32_t judge_track(struct formatting *job, uint32_t first,
			    uint32_t bad)
{
	const struct ferric_hard *hard = job->hard;
	uint32_t failed = 0;

	for (unsigned int slot = 0; slot < job->map->drive.sectors; slot++) {
		unsigned int i = job->slots[slot];
		enum ferric_hard_state state = hard_state_of(&hard->results[i]);
		bool flagged = bad >> slot & 1;

		/* Old data or a lost flag: the write gate may be cut. */
		if (state == FERRIC_HARD_GOOD &&
		    (flagged ||
		     !ferric_hard_is_fill(hard->data + i * SECTOR_BYTES)))
			state = FERRIC_HARD_DIFFERS;
		job->map->state[first + i] = state;
		if (!flagged && state != FERRIC_HARD_GOOD)
			failed |= 1U << slot;
	}
	return failed;
}

static int check_track(struct formatting *job, uint32_t first,
		       struct ferric_error *error)
{
	const struct ferric_hard_drive *drive = &job->map->drive;
	struct ferric_hard_place place = ferric_hard_place_of(drive, first);
	const uint8_t *states = job->map->state + first;

	if (memchr(states, FERRIC_HARD_DIFFERS, drive->sectors))
		return ferric_fail(
			error, -EIO,
			"cylinder %u, head %u is unchanged by formatting; check that the write gate reaches the drive",
			place.cylinder, place.head);
	if (memchr(states, FERRIC_HARD_GOOD, drive->sectors) ||
	    memchr(states, FERRIC_HARD_FLAGGED, drive->sectors))
		job->failed_tracks = 0;
	else if (++job->failed_tracks >= drive->heads)
		return ferric_fail(
			error, -EIO,
			"no head reads back its new track at cylinder %u; check the data cable, and that the profile has no more cylinders than the drive",
			place.cylinder);
	return 0;
}

static int format_track(struct formatting *job, uint32_t track,
			struct ferric_error *error)
{
	uint32_t first = track * job->map->drive.sectors;
	uint32_t bad = job->defects[track], failed;
	int err = job->forget ? 0 : collect_flags(job, first, &bad, error);

	if (!err)
		err = lay_track(job, first, bad, error);
	if (err)
		return err;
	failed = judge_track(job, first, bad);
	err = check_track(job, first, error);
	/* A track with nothing readable could not show its flags either. */
	if (err || !failed || job->failed_tracks)
		return err;
	job->failed_sectors += __builtin_popcount(failed);
	err = lay_track(job, first, bad | failed, error);
	if (!err)
		judge_track(job, first, bad | failed);
	return err;
}

static int format_all(void *context, struct ferric_error *error)
{
	struct formatting *job = context;
	uint32_t sectors = job->map->drive.sectors;
	int err = 0;

	for (uint32_t track = 0; !err && track * sectors < job->map->sectors;
	     track++) {
		err = format_track(job, track, error);
		if (!err)
			err = hard_progress(job->hard, "formatting",
					    (track + 1) * sectors, error);
	}
	if (job->failed_sectors) {
		add_note(
			job->hard->notes,
			"%u more sectors failed after formatting, and were flagged",
			job->failed_sectors);
		job->hard->doubtful = true;
	}
	return err;
}

static int study_old_format(struct formatting *job, struct ferric_error *error)
{
	struct ferric_hard *hard = job->hard;
	int err = ferric_hard_recalibrate(hard, error);

	if (!err)
		err = hard_check_high_cylinders(hard, error);
	if (!err)
		err = hard_outcome(hard, ferric_hard_time_track(&hard->link),
				   error);
	job->old_interleave = hard->link.interleave;
	job->had_no_ids = !job->old_interleave;
	if (!job->interleave)
		job->interleave = job->old_interleave >= LEAST_INTERLEAVE ?
					  job->old_interleave :
					  USUAL_INTERLEAVE;
	return err;
}

int ferric_hard_format(struct ferric_hard *hard, unsigned int interleave,
		       const char *defects, struct ferric_hard_map **map,
		       struct ferric_error *error)
{
	const struct ferric_hard_drive *drive = &hard->link.drive;
	struct formatting job = { hard, .interleave = interleave };
	int err = ferric_hard_format_check(hard, interleave, defects, error);

	if (err)
		return err;
	job.forget = defects && strstr(defects, FORGET_FLAGS);
	job.map = hard_map_new(drive);
	job.defects =
		calloc((size_t)ferric_get16(drive->cylinders) * drive->heads,
		       sizeof(*job.defects));
	err = job.map && job.defects ? study_old_format(&job, error) :
				       fail_no_memory(error);
	if (!err) {
		ferric_hard_layout(drive->sectors, job.interleave, job.slots);
		err = hard_parse_defects(defects, drive, job.slots, job.defects,
					 error);
	}
	if (!err)
		err = hard_with_writing(hard, format_all, &job, error);
	hard->started = false;
	free(job.defects);
	return hard_map_hand_over(err, job.map, map);
}
