// SPDX-License-Identifier: GPL-2.0-or-later
/* The passes over a diskette: one quick one, then retries of what is left. */
#include "hidden.h"
#include "reader.h"

#include <errno.h>

/*
 * If so many cylinders and the middle one give nothing, the read is abandoned.
 */
#define BLANK_CYLINDERS 3
#define TRIES_IN_A_PASS 2

static bool chosen(const struct reader *reader, unsigned int cylinder,
		   unsigned int head)
{
	return head < reader->heads &&
	       ferric_tracks_has(&reader->work->tracks, cylinder, head);
}

static unsigned int next_cylinder(const struct reader *reader,
				  unsigned int from)
{
	while (from < reader->cylinders && !chosen(reader, from, 0) &&
	       !chosen(reader, from, 1))
		from++;
	return from;
}

unsigned int previous_cylinder(const struct reader *reader,
			       unsigned int cylinder)
{
	if (cylinder == FERRIC_NO_CYLINDER)
		return FERRIC_NO_CYLINDER;
	while (cylinder--)
		if (chosen(reader, cylinder, 0) || chosen(reader, cylinder, 1))
			return cylinder;
	return FERRIC_NO_CYLINDER;
}

static bool reads_side1(const struct reader *reader, unsigned int cylinder)
{
	return chosen(reader, cylinder, 1) && reader->side1 != SIDE1_BLANK &&
	       reader->side1 != SIDE1_STUCK;
}

/* The bridge steps on to @next while its reply travels. */
static int read_track(struct reader *reader, unsigned int cylinder,
		      unsigned int head, unsigned int next)
{
	struct ferric_track *track = reader_track(reader, cylinder, head);
	bool fresh = !track->count;
	int err = discover(reader, cylinder, head);

	if (!err)
		err = check_epoch(reader);
	if (!err && !(fresh && adopt_sectors(reader, cylinder, head)))
		err = fetch(reader, cylinder, 1U << head, 1, next);
	/*
	 * The diskette may have left in mid-survey, so a resume must look
	 * again.
	 */
	if (err && fresh && track->count &&
	    count_sectors(track, FERRIC_SECTOR_MISSING) == track->count) {
		ferric_track_clear(track);
		track->present = false;
	}
	return err;
}

static int read_by_ids(struct reader *reader, unsigned int cylinder,
		       unsigned int next)
{
	bool stay = chosen(reader, cylinder, 1) && reader->side1 != SIDE1_STUCK;
	unsigned int heads = chosen(reader, cylinder, 0) |
			     reads_side1(reader, cylinder) << 1;
	bool sample = stay && samples_flux(reader);
	bool search = stay && !sample && samples_ids(reader, cylinder);
	int err = read_predicted(reader, cylinder, heads, sample,
				 search ? FERRIC_NO_CYLINDER : next);

	if (!err && chosen(reader, cylinder, 0))
		err = read_track(reader, cylinder, 0,
				 stay ? FERRIC_NO_CYLINDER : next);
	if (!err && stay)
		err = sample_side1(reader, cylinder);
	if (!err && reads_side1(reader, cylinder))
		err = read_track(reader, cylinder, 1, next);
	if (!err && !cylinder)
		judge_side1(reader);
	return err;
}

static unsigned int heads_to_read(const struct reader *reader,
				  unsigned int cylinder)
{
	return chosen(reader, cylinder, 0) |
	       (chosen(reader, cylinder, 1) && reader->side1 != SIDE1_STUCK)
		       << 1;
}

/* With the sectors known beforehand, one job takes both sides. */
static int read_by_format(struct reader *reader, unsigned int cylinder,
			  unsigned int next)
{
	int err = 0;

	for (unsigned int head = 0; head < 2 && !err; head++)
		if (chosen(reader, cylinder, head))
			err = discover(reader, cylinder, head);
	if (!err)
		err = check_other_side(reader, cylinder);
	if (err)
		return err;
	err = fetch(reader, cylinder, heads_to_read(reader, cylinder), 1, next);
	if (!err)
		err = check_spare_room(reader);
	if (err)
		return err;
	return check_centring(reader, cylinder);
}

static int read_cylinder(struct reader *reader, unsigned int cylinder)
{
	unsigned int next = next_cylinder(reader, cylinder + 1);
	bool unread[2];
	int err;

	for (unsigned int head = 0; head < 2; head++)
		unread[head] =
			!count_sectors(reader_track(reader, cylinder, head),
				       FERRIC_SECTOR_GOOD);
	if (reads_by_ids(reader))
		err = read_by_ids(reader, cylinder, next);
	else
		err = read_by_format(reader, cylinder, next);
	for (unsigned int head = 0; head < 2 && !err; head++)
		if (unread[head] && !reader->expected)
			err = refine_marks(reader, cylinder, head);
	if (err)
		return err;
	return check_cylinder(reader, cylinder);
}

static bool found_any(const struct reader *reader)
{
	return ferric_tally_found(ferric_image_tally(reader->image));
}

static int fail_unformatted(const struct reader *reader)
{
	if (reader_may_miss_fm(reader))
		return fail_hidden_fm(reader->disk, reader->error);
	if (!reads_by_ids(reader))
		return ferric_fail(
			reader->error, -ENODATA,
			"no sector of this format is on the diskette; find its format with ferric identify");
	if (reader->disk->file)
		return ferric_fail(
			reader->error, -ENODATA,
			"the image has no sectors: its diskette is blank");
	if (disk_has_limit(reader->disk, FERRIC_LIMIT_NO_ID_LIST))
		return fail_no_answer(reader->disk, reader->error);
	return ferric_fail(
		reader->error, -ENODATA,
		"no sector IDs at any density that this drive and chip have: the diskette is blank, or not in an IBM-style format. Keep its flux with ferric read disk.scp, or name the cylinders with --tracks%s",
		speed_advice(reader->disk->drive));
}

/* Spares a diskette the remaining turns if its middle is blank as well. */
static int abort_if_unformatted(struct reader *reader)
{
	int err;

	if (reader->disk->file || reader->work->tracks.some_cylinders ||
	    found_any(reader))
		return 0;
	reader->read_early = reader->cylinders / 2;
	err = read_cylinder(reader, reader->read_early);
	if (err)
		return err;
	return found_any(reader) ? 0 : fail_unformatted(reader);
}

static int first_pass(struct reader *reader)
{
	struct ferric_progress progress = { "reading", .image = reader->image };
	int result = 0;

	for (unsigned int c = 0;
	     (c = next_cylinder(reader, c)) < reader->cylinders; c++)
		progress.total++;
	for (unsigned int c = 0;
	     !result && (c = next_cylinder(reader, c)) < reader->cylinders;
	     c++) {
		if (!c || c != reader->read_early)
			result = read_cylinder(reader, c);
		progress.cylinder = c;
		if (!result && ++progress.done == BLANK_CYLINDERS)
			result = abort_if_unformatted(reader);
		if (!result)
			result = report_progress(reader->work, &progress,
						 reader->error);
	}
	if (!result && !reader->work->tracks.some_cylinders &&
	    !found_any(reader))
		return fail_unformatted(reader);
	return result;
}

/* Side 1 turned out to be in use after some of it had been passed over. */
static int read_skipped_side1(struct reader *reader)
{
	int result = 0;

	for (unsigned int c = 0; c < reader->cylinders && !result; c++)
		if (chosen(reader, c, 1) &&
		    (!reader_track(reader, c, 1)->present ||
		     (!c && !reader_track(reader, c, 1)->count)))
			result = read_track(reader, c, 1, FERRIC_NO_CYLINDER);
	return result;
}

static bool needs_retry(struct reader *reader, unsigned int cylinder)
{
	for (unsigned int head = 0; head < 2; head++)
		if (heads_to_read(reader, cylinder) >> head & 1 &&
		    count_bad(reader_track(reader, cylinder, head)))
			return true;
	return false;
}

/*
 * Backlash leaves the head slightly elsewhere after a step from the other side.
 */
static int approach(struct reader *reader, unsigned int cylinder,
		    bool from_inside)
{
	unsigned int position = cylinder * reader->map.stride;
	uint8_t cdb[FERRIC_CDB_BYTES] = { FERRIC_OP_POSITION };

	if (position + 2 >= reader->disk->drive->cylinders)
		from_inside = false;
	cdb[2] = from_inside || position < 2 ? position + 2 : position - 2;
	if (cdb[2] >= reader->disk->drive->cylinders)
		return 0;
	return ferric_command(reader->disk->device, cdb, NULL, 0, NULL, 0,
			      reader->error);
}

static int retry_cylinder(struct reader *reader, unsigned int cylinder,
			  bool from_inside, unsigned int tries)
{
	int err = approach(reader, cylinder, from_inside);

	if (err)
		return err;
	err = fetch(reader, cylinder, heads_to_read(reader, cylinder), tries,
		    FERRIC_NO_CYLINDER);
	if (err)
		return err;
	return check_oxide(reader, cylinder);
}

static int retry_pass(struct reader *reader, unsigned int pass,
		      unsigned int tries)
{
	struct ferric_progress progress = { "retrying",
					    .image = reader->image };
	int result = 0;

	for (unsigned int c = 0; c < reader->cylinders; c++)
		progress.total += needs_retry(reader, c);
	for (unsigned int c = 0; c < reader->cylinders && !result; c++) {
		if (!needs_retry(reader, c))
			continue;
		progress.cylinder = c;
		progress.done++;
		result = retry_cylinder(reader, c, pass % 2 == 0, tries);
		if (!result)
			result = report_progress(reader->work, &progress,
						 reader->error);
	}
	return result;
}

/*
 * Lists the sectors that like tracks have, but not on tracks that were left
 * out.
 */
static void add_lost_sectors(struct reader *reader)
{
	ferric_image_mark_holes(reader->image);
	for (unsigned int t = 0; t < reader->cylinders * 2; t++) {
		struct ferric_track *track = reader_track(reader, t / 2, t % 2);

		if (chosen(reader, t / 2, t % 2) ||
		    count_sectors(track, FERRIC_SECTOR_MISSING) != track->count)
			continue;
		ferric_track_clear(track);
		track->present = false;
	}
}

/* A look at a blank side must not make the image two-sided. */
static void drop_blank_side1(struct reader *reader)
{
	struct ferric_image *image = reader->image;

	for (unsigned int c = 0; c < FERRIC_MAX_CYLINDERS; c++)
		if (image->track[c][1].count)
			return;
	for (unsigned int c = 0; c < FERRIC_MAX_CYLINDERS; c++)
		image->track[c][1].present = false;
	image->heads = 1;
}

int run_passes(struct reader *reader)
{
	bool by_ids = reads_by_ids(reader);
	/* A file reads the same every time. */
	unsigned int left = reader->disk->device ? reader->work->retries : 0;
	int result = first_pass(reader);

	if (!result && by_ids && reader->side1 == SIDE1_USED)
		result = read_skipped_side1(reader);
	if (!result && by_ids) {
		drop_blank_side1(reader);
		settle_strays(reader);
		add_lost_sectors(reader);
	}
	if (!result)
		result = finish_coverage(reader);
	/* Retries cannot centre a diskette. */
	for (unsigned int pass = 0; !result && left && !reader->off_centre;
	     pass++) {
		unsigned int tries = left < TRIES_IN_A_PASS ? left :
							      TRIES_IN_A_PASS;

		result = retry_pass(reader, pass, tries);
		left -= tries;
	}
	if (!result)
		result = unlisted_check(reader);
	if (result)
		return result;
	hidden_check(reader);
	if (reader->side1 == SIDE1_STUCK &&
	    reader->disk->drive->flags & FERRIC_DRIVE_CONFIGURED)
		reader->disk->left_out = true;
	return reader->disk->left_out;
}
