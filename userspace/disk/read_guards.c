// SPDX-License-Identifier: GPL-2.0-or-later
/* Guards a read against another diskette, a faulty drive or shedding oxide. */
#include "heard.h"
#include "reader.h"
#include "userspace/image/model.h"

#include <errno.h>

/* A carriage that kept count is not tested again for so many cylinders. */
#define STEP_TEST_INTERVAL 16
/* Cylinders in a row that make a trend. */
#define RUN_CYLINDERS 3

/* With @by_chip, a sector that had to be recovered counts as unreadable. */
static int reread(struct reader *reader, unsigned int cylinder,
		  unsigned int head, bool by_chip,
		  struct ferric_comparison *total)
{
	const struct ferric_track *track = reader_track(reader, cylinder, head);
	struct transfer *transfer = &reader->reread;
	struct ferric_plan *plan = transfer->job.plan;
	int result;

	transfer->job = (struct ferric_job){
		.tracks = 1, .tries = 1, .next_cylinder = FERRIC_NO_CYLINDER
	};
	mapping_plan(&reader->map, cylinder, head, plan);
	for (unsigned int i = 0; i < plan->count; i++)
		if (track->sector[i].state != FERRIC_SECTOR_GOOD ||
		    track->sector[i].flags & FERRIC_FLAG_STRAY)
			plan->slot[i].flags = FERRIC_SLOT_SKIP;
	result = disk_read(reader->disk, transfer, reader->error);
	if (result < 0)
		return result;
	for (unsigned int i = 0; i < plan->count; i++) {
		const struct transfer_slot *slot = &transfer->slot[0][i];
		const struct ferric_sector *sector = &track->sector[i];

		if (slot->done && slot->flags & FERRIC_FLAG_RECOVERED &&
		    by_chip)
			total->unreadable++;
		else if (slot->done)
			slot_compare(slot, sector->data,
				     ferric_sector_bytes(sector->id.n), total);
	}
	return 0;
}

bool has_nonuniform_data(const struct ferric_track *track)
{
	for (unsigned int i = 0; i < track->count; i++) {
		const struct ferric_sector *sector = &track->sector[i];

		if (sector->state == FERRIC_SECTOR_GOOD &&
		    !img_is_uniform(sector))
			return true;
	}
	return false;
}

static void describe_track(void *context, unsigned int cylinder,
			   unsigned int head, struct ferric_known_track *known)
{
	struct reader *reader = context;
	const struct ferric_track *track;

	if (cylinder >= mapping_reach(&reader->map))
		return;
	track = reader_track(reader, cylinder, head);
	known->has_data = count_sectors(track, FERRIC_SECTOR_GOOD);
	known->nonuniform = has_nonuniform_data(track);
}

static int compare_cylinder(void *context, unsigned int cylinder,
			    unsigned int heads, struct ferric_comparison *total)
{
	int err = 0;

	for (unsigned int head = 0; head < 2 && !err && !total->different;
	     head++)
		if (heads >> head & 1)
			err = reread(context, cylinder, head, false, total);
	return err;
}

int check_same_disk(struct reader *reader, enum same_disk_check when)
{
	/*
	 * A diskette under rescue may have lost sectors since, so one will do.
	 */
	static const struct ferric_same_disk_policy policies[] = {
		[BEFORE_RESUMING] = { .first = 4,
				      .spread = 4,
				      .avoid_uniform = true,
				      .quorum = FERRIC_QUORUM_ONE },
		[AFTER_DESELECT] = { .first = 1,
				     .spread = 1,
				     .avoid_uniform = true,
				     .quorum = FERRIC_QUORUM_ONE },
	};
	static const struct ferric_same_disk_ops ops = {
		.describe = describe_track,
		.compare = compare_cylinder,
	};
	int verdict = ferric_same_disk(&policies[when], &ops, reader);

	if (verdict < 0)
		return verdict;
	if (verdict == FERRIC_DISK_SAME || verdict == FERRIC_DISK_UNKNOWN)
		return 0;
	return ferric_fail(
		reader->error, -EXDEV,
		"this is not the diskette that the image was begun from: %s. Put that one back, or read this one into a new file",
		verdict == FERRIC_DISK_DIFFERENT ?
			"their data differs" :
			"none of its sectors is found");
}

int check_carriage(struct reader *reader, unsigned int cylinder,
		   unsigned int found_c)
{
	uint8_t cdb[FERRIC_CDB_BYTES] = { FERRIC_OP_STEP_TEST };
	struct read_guards *guards = &reader->guards;
	struct ferric_disk *disk = reader->disk;
	int result;

	if (!disk->device || !cylinder || cylinder < guards->next_step_test ||
	    disk_has_limit(disk, FERRIC_LIMIT_NO_STEP_TEST))
		return 0;
	/*
	 * Some formats do number their tracks otherwise; test those less often.
	 */
	guards->next_step_test =
		cylinder + 1 +
		(guards->next_step_test ? STEP_TEST_INTERVAL : 0);
	cdb[2] = cylinder * reader->map.stride;
	cdb[4] = disk->drive->step_ms;
	result = ferric_command(disk->device, cdb, NULL, 0, NULL, 0,
				reader->error);
	if (result != -EREMOTEIO ||
	    ferric_status_code(disk->status) != FERRIC_E_SEEK)
		return result;
	return ferric_fail(
		reader->error, -EIO,
		"drive fault: asked for cylinder %u, the IDs say %u, and the head did not follow the step pulses. %s",
		cylinder, found_c,
		ferric_sense_advice(FERRIC_E_SEEK, FERRIC_D_LOST_STEPS));
}

bool same_track(const struct ferric_track *a, const struct ferric_track *b)
{
	if (a->count != b->count)
		return false;
	for (unsigned int i = 0; i < a->count; i++) {
		const struct ferric_sector *x = &a->sector[i],
					   *y = &b->sector[i];

		if (!ferric_id_equal(x->id, y->id) ||
		    (x->state == FERRIC_SECTOR_GOOD &&
		     y->state == FERRIC_SECTOR_GOOD &&
		     memcmp(x->data, y->data, ferric_sector_bytes(x->id.n)) !=
			     0))
			return false;
	}
	return true;
}

/* What head 1 gave is side 0's, so none of it may stay. */
static void discard_side1(struct reader *reader)
{
	reader->side1 = SIDE1_STUCK;
	add_note(
		&reader->disk->notes,
		reader->disk->drive->flags & FERRIC_DRIVE_CONFIGURED ?
			"both heads return the same track: side select is stuck, or the drive has one head. Only side 0 is read; check the cable and run ferric diag" :
			"both heads return the same track, so the drive is taken to have one head");
	for (unsigned int c = 0; c < reader->cylinders; c++) {
		struct ferric_track *track = reader_track(reader, c, 1);

		for (unsigned int i = 0; i < track->count; i++) {
			track->sector[i].state = FERRIC_SECTOR_MISSING;
			memset(track->sector[i].data, 0,
			       ferric_sector_bytes(track->sector[i].id.n));
		}
		if (!reads_by_ids(reader))
			continue;
		ferric_track_clear(track);
		track->present = false;
		reader->image->heads = 1;
	}
}

static int check_side_select(struct reader *reader, unsigned int cylinder)
{
	const struct ferric_track *front = reader_track(reader, cylinder, 0);
	const struct ferric_track *back = reader_track(reader, cylinder, 1);
	struct ferric_plan plan;
	int differ;

	if (reader->side1 != SIDE1_UNKNOWN || !back->count ||
	    !count_sectors(front, FERRIC_SECTOR_GOOD))
		return 0;
	if (count_sectors(back, FERRIC_SECTOR_GOOD)) {
		if (!same_track(front, back))
			reader->side1 = SIDE1_USED;
		else if (has_nonuniform_data(front) &&
			 ++reader->guards.identical_sides == 2)
			discard_side1(reader);
		return 0;
	}
	mapping_plan(&reader->map, cylinder, 0, &plan);
	differ = sides_differ(reader->disk, &plan, reader->error);
	if (differ > 0)
		reader->side1 = SIDE1_USED;
	else if (!differ)
		discard_side1(reader);
	return differ < 0 ? differ : 0;
}

/* Old damage stays where it is; debris on the head spoils good tracks too. */
static int reread_good_track(struct reader *reader, unsigned int cylinder)
{
	struct ferric_comparison total = { 0 };

	reader->guards.since_reread = 0;
	for (unsigned int t = cylinder * 2;
	     t-- && !total.same && !total.unreadable;) {
		const struct ferric_track *track =
			reader_track(reader, t / 2, t % 2);
		int err;

		if (!track->count || count_failed(track))
			continue;
		err = reread(reader, t / 2, t % 2, true, &total);
		if (err)
			return err;
	}
	if (total.unreadable < 2)
		return 0;
	return ferric_fail(
		reader->error, -EIO,
		"errors are climbing, and a track that read well no longer does: the diskette is shedding oxide. Stopped at cylinder %u to spare it; clean the head, then resume",
		cylinder);
}

static int check_data_fields(struct reader *reader, unsigned int cylinder)
{
	const struct ferric_track *track = reader_track(reader, cylinder, 0);
	bool dataless = track->count > 1 && !ferric_mode_is_mfm(track->mode) &&
			count_sectors(track, FERRIC_SECTOR_NO_DATA) ==
				track->count;

	reader->guards.dataless_run =
		dataless ? reader->guards.dataless_run + 1 : 0;
	if (reader->guards.dataless_run < RUN_CYLINDERS)
		return 0;
	return ferric_fail(
		reader->error, -EMEDIUMTYPE,
		"the tracks have good FM IDs but no data field that this chip can read. %s",
		disk_listens(reader->disk) ?
			"Nor can the flux be decoded; ferric read disk.scp keeps it for other decoders" :
			"It may be a DEC RX02 diskette, which is read from flux; that needs current firmware and a current module");
}

int check_oxide(struct reader *reader, unsigned int cylinder)
{
	struct read_guards *guards = &reader->guards;
	unsigned int bad = count_failed(reader_track(reader, cylinder, 0));
	bool climbing;

	if (reader->side1 != SIDE1_STUCK)
		bad += count_failed(reader_track(reader, cylinder, 1));
	guards->bad_run = bad ? guards->bad_run + 1 : 0;
	guards->since_reread++;
	climbing = guards->bad_run >= RUN_CYLINDERS && bad > guards->last_bad &&
		   bad > 2;
	guards->last_bad = bad;
	if (!climbing || guards->since_reread < RUN_CYLINDERS)
		return 0;
	return reread_good_track(reader, cylinder);
}

int check_cylinder(struct reader *reader, unsigned int cylinder)
{
	int err;

	/* A file has no mechanism to fail and no oxide to spare. */
	if (reader->disk->file)
		return 0;
	err = check_side_select(reader, cylinder);
	if (err)
		return err;
	err = check_data_fields(reader, cylinder);
	if (err)
		return err;
	return check_oxide(reader, cylinder);
}
