// SPDX-License-Identifier: GPL-2.0-or-later
/* A disk's tracks as a medium, guarded against a swap of the diskette. */
#include "medium.h"
#include "userspace/disk/image_file.h"

#include <stdlib.h>

#define TRIES 3

struct tracks {
	struct ferric_disk *disk;
	struct ferric_geometry geometry;
	bool writable;
	/* The bridge's counts when the diskette was last known to be ours. */
	uint16_t epoch, changes;
	bool foreign; /* another one was found, in foreign_epoch */
	uint16_t foreign_epoch;
	uint64_t other_density[SHAPE_TRACKS]; /* sectors, by rank */
	struct transfer transfer; /* of one track */
};

/*
 * Every sector must read, since a write to the wrong diskette cannot be undone.
 */
static const struct ferric_same_disk_policy same_disk_policy = {
	.first = 2,
	.avoid_uniform = true,
	.quorum = FERRIC_QUORUM_ALL,
};

/* Where in the medium a slot of the last transfer lies. */
static uint32_t slot_offset(const struct medium *medium, unsigned int t,
			    unsigned int slot)
{
	const struct tracks *tracks = medium->source;

	return medium->shape.offset[t] +
	       ferric_plan_rank(tracks->transfer.job.plan, slot) *
		       medium->shape.track_sector_bytes[t];
}

/*
 * Plans a job on @sectors, a bit for each by rank. The bridge does it only
 * while its epoch is still @epoch.
 */
static struct transfer *plan_job(struct medium *medium, unsigned int t,
				 uint64_t sectors, uint16_t epoch)
{
	struct tracks *tracks = medium->source;
	struct transfer *transfer = &tracks->transfer;
	struct ferric_plan *plan = transfer->job.plan;

	transfer->job = (struct ferric_job){
		.tracks = 1,
		.flags = FERRIC_JOB_SAME_DISK,
		.tries = TRIES,
		.next_cylinder = FERRIC_NO_CYLINDER,
		.epoch = ferric_le16(epoch),
	};
	disk_plan(tracks->disk, &tracks->geometry, t / medium->shape.heads,
		  t % medium->shape.heads, plan);
	for (unsigned int slot = 0; slot < plan->count; slot++)
		if (!(sectors >> ferric_plan_rank(plan, slot) & 1))
			plan->slot[slot].flags |= FERRIC_SLOT_SKIP;
	return transfer;
}

static int read_track(struct medium *medium, unsigned int t, uint64_t sectors,
		      uint16_t epoch)
{
	struct tracks *tracks = medium->source;

	return disk_read(tracks->disk, plan_job(medium, t, sectors, epoch),
			 &medium->error);
}

static uint64_t sectors_in_state(const struct medium *medium, unsigned int t,
				 enum record_state state)
{
	const struct shape *shape = &medium->shape;
	uint64_t sectors = 0;

	for (uint32_t at = shape->offset[t], rank = 0;
	     at < shape->offset[t + 1];
	     at += shape->track_sector_bytes[t], rank++)
		if (medium->state[at / RECORD] == state)
			sectors |= 1ULL << rank;
	return sectors;
}

struct recheck {
	struct medium *medium;
	uint16_t epoch;
	bool compared[SHAPE_TRACKS];
};

static void describe_track(void *context, unsigned int cylinder,
			   unsigned int head, struct ferric_known_track *known)
{
	const struct medium *medium = ((struct recheck *)context)->medium;
	const struct shape *shape = &medium->shape;
	unsigned int t = cylinder * shape->heads + head;
	const uint8_t *bytes;

	if (cylinder >= shape->cylinders || head >= shape->heads)
		return;
	bytes = medium->disk + shape->offset[t];
	known->has_data = sectors_in_state(medium, t, RECORD_GOOD);
	known->nonuniform =
		memcmp(bytes, bytes + 1,
		       shape->offset[t + 1] - shape->offset[t] - 1) != 0;
	known->directory = medium->holds_directory[t];
}

static int compare_track(struct recheck *recheck, unsigned int t,
			 struct ferric_comparison *total)
{
	struct medium *medium = recheck->medium;
	const struct tracks *tracks = medium->source;
	const struct transfer *transfer = &tracks->transfer;
	int result = read_track(medium, t,
				sectors_in_state(medium, t, RECORD_GOOD) &
					~tracks->other_density[t],
				recheck->epoch);

	if (result < 0)
		return result;
	recheck->compared[t] = true;
	for (unsigned int i = 0; i < transfer->job.plan[0].count; i++)
		if (transfer->slot[0][i].done)
			slot_compare(&transfer->slot[0][i],
				     medium->disk + slot_offset(medium, t, i),
				     medium->shape.track_sector_bytes[t],
				     total);
	return 0;
}

static int compare_cylinder(void *context, unsigned int cylinder,
			    unsigned int heads, struct ferric_comparison *total)
{
	struct recheck *recheck = context;
	unsigned int first = cylinder * recheck->medium->shape.heads;
	int err = 0;

	for (unsigned int head = 0; head < 2; head++)
		if (heads >> head & 1 && !err && !total->different &&
		    !total->unreadable)
			err = compare_track(recheck, first + head, total);
	return err;
}

static int fail_swapped(struct medium *medium)
{
	return ferric_fail(
		&medium->error, -ESTALE,
		"the drive holds another diskette than the one that was mounted; put that one back, or unmount");
}

/* After the bridge's epoch has moved. */
static int check_same_disk(struct medium *medium)
{
	static const struct ferric_same_disk_ops ops = {
		.describe = describe_track,
		.compare = compare_cylinder,
	};
	const struct shape *shape = &medium->shape;
	struct tracks *tracks = medium->source;
	struct recheck recheck = { medium };
	uint16_t changes;
	int verdict;

	if (disk_start(tracks->disk, &medium->error))
		return -ENOMEDIUM;
	recheck.epoch = disk_epoch(tracks->disk);
	changes = ferric_get16(tracks->disk->status->changes);
	verdict = ferric_same_disk(&same_disk_policy, &ops, &recheck);
	if (verdict < 0)
		return -ENOMEDIUM;
	tracks->foreign = verdict == FERRIC_DISK_DIFFERENT ||
			  verdict == FERRIC_DISK_UNPROVEN;
	tracks->foreign_epoch = recheck.epoch;
	if (tracks->foreign)
		return fail_swapped(medium);
	/* It could still be a copy, or have been changed in another machine. */
	for (unsigned int t = 0; t < shape_tracks(shape); t++)
		if (!recheck.compared[t] &&
		    (tracks->writable || changes != tracks->changes))
			medium_fill(medium, shape->offset[t], NULL,
				    shape->offset[t + 1] - shape->offset[t],
				    RECORD_UNREAD);
	tracks->epoch = recheck.epoch;
	tracks->changes = changes;
	return 0;
}

static int confirm(struct medium *medium)
{
	const struct tracks *tracks = medium->source;
	struct ferric_disk *disk = tracks->disk;

	if (disk->ops->poll(disk, &medium->error))
		return -ENODEV;
	if (tracks->foreign && disk_epoch(disk) == tracks->foreign_epoch)
		return fail_swapped(medium);
	/* A latched change line is only counted once the drive runs again. */
	if (disk_epoch(disk) == tracks->epoch &&
	    !(disk->status->signals & FERRIC_SIGNAL_CHANGE))
		return 0;
	return check_same_disk(medium);
}

static enum record_state record_state(const struct transfer_slot *slot)
{
	if (!slot_is_good(slot))
		return RECORD_BAD;
	return slot->result.flags & FERRIC_RESULT_DELETED ? RECORD_DELETED :
							    RECORD_GOOD;
}

static void keep_sectors(struct medium *medium, unsigned int t)
{
	const struct tracks *tracks = medium->source;
	const struct transfer *transfer = &tracks->transfer;

	for (unsigned int i = 0; i < transfer->job.plan[0].count; i++) {
		const struct transfer_slot *slot = &transfer->slot[0][i];

		if (!(transfer->job.plan[0].slot[i].flags & FERRIC_SLOT_SKIP))
			medium_fill(medium, slot_offset(medium, t, i),
				    slot_is_good(slot) ? slot->data : NULL,
				    medium->shape.track_sector_bytes[t],
				    record_state(slot));
	}
}

/* The sectors, by rank, whose IDs the last transfer did not find. */
static uint64_t sectors_not_found(const struct transfer *transfer)
{
	const struct ferric_plan *plan = transfer->job.plan;
	uint64_t sectors = 0;

	for (unsigned int i = 0; i < plan->count; i++)
		if (transfer->slot[0][i].done &&
		    transfer->slot[0][i].result.code == FERRIC_E_NOT_FOUND)
			sectors |= 1ULL << ferric_plan_rank(plan, i);
	return sectors;
}

/* The same for those of @plan whose IDs are in @survey. */
static uint64_t sectors_seen(const struct ferric_plan *plan,
			     const struct ferric_survey *survey)
{
	uint64_t sectors = 0;

	for (unsigned int i = 0; i < plan->count; i++)
		for (unsigned int k = 0; k < survey->count; k++)
			if (!survey->seen[k].flags &&
			    ferric_id_equal(survey->seen[k].id,
					    plan->slot[i].id))
				sectors |= 1ULL << ferric_plan_rank(plan, i);
	return sectors;
}

/*
 * Reads the part of a track that is in the other density. A dual-boot track
 * has another system's sectors there, under the same IDs, which must not stand
 * in for lost ones. So the IDs must be just those that are lacking, and several.
 */
static int fetch_other_density(struct medium *medium, unsigned int t)
{
	struct tracks *tracks = medium->source;
	struct ferric_plan *plan = tracks->transfer.job.plan;
	uint64_t lacking = sectors_not_found(&tracks->transfer);
	unsigned int count = __builtin_popcountll(lacking);
	unsigned int mode = plan->mode ^ 1;
	struct ferric_survey survey;

	if (tracks->writable || count < 2 || count == plan->count)
		return 0;
	if (disk_survey(tracks->disk, plan->cylinder, plan->head, 1U << mode,
			&survey, NULL) ||
	    survey.mode != mode || sectors_seen(plan, &survey) != lacking)
		return 0;
	plan_job(medium, t, lacking, tracks->epoch);
	plan->mode = mode;
	if (disk_read(tracks->disk, &tracks->transfer, &medium->error) < 0)
		return -EREMOTEIO;
	keep_sectors(medium, t);
	tracks->other_density[t] = lacking;
	add_note(
		&tracks->disk->notes,
		"cylinder %u, head %u has %u of its sectors in the other density",
		t / medium->shape.heads, t % medium->shape.heads, count);
	return 0;
}

static int fetch(struct medium *medium, unsigned int t)
{
	uint64_t sectors = sectors_in_state(medium, t, RECORD_UNREAD);
	const struct tracks *tracks = medium->source;
	int result = read_track(medium, t, sectors, tracks->epoch);

	/* The drive was stopped in between, but may still hold our diskette. */
	if (result < 0 && disk_epoch(tracks->disk) != tracks->epoch) {
		result = check_same_disk(medium);
		if (result)
			return result;
		result = read_track(medium, t, sectors, tracks->epoch);
	}
	if (result < 0)
		return -EREMOTEIO;
	keep_sectors(medium, t);
	return fetch_other_density(medium, t);
}

static int store(struct medium *medium, unsigned int t, uint64_t sectors)
{
	const struct tracks *tracks = medium->source;
	struct transfer *transfer = plan_job(medium, t, sectors, tracks->epoch);
	const struct ferric_plan *plan = transfer->job.plan;
	int result;

	transfer->job.flags |= FERRIC_JOB_VERIFY;
	for (unsigned int i = 0; i < plan->count; i++)
		transfer->slot[0][i].data =
			medium->pending + slot_offset(medium, t, i);
	result = disk_write(tracks->disk, transfer, &medium->error);
	if (!result)
		return 0;
	/* Only reading them again can tell what a failed write has left. */
	for (unsigned int i = 0; i < plan->count; i++) {
		bool bad = result > 0 && !slot_is_good(&transfer->slot[0][i]);

		if (!(plan->slot[i].flags & FERRIC_SLOT_SKIP))
			medium_fill(medium, slot_offset(medium, t, i), NULL,
				    medium->shape.track_sector_bytes[t],
				    bad ? RECORD_BAD : RECORD_UNREAD);
	}
	if (result < 0)
		return -EREMOTEIO;
	return ferric_fail(
		&medium->error, -EIO,
		"a sector on cylinder %u, head %u would not take its data; copy the files to a sound diskette",
		t / medium->shape.heads, t % medium->shape.heads);
}

static int commit(struct medium *medium)
{
	const struct tracks *tracks = medium->source;

	return tracks->disk->ops->sync(tracks->disk, &medium->error);
}

static void release(struct medium *medium)
{
	free(medium->source);
}

static const struct medium_ops track_ops = {
	.fetch = fetch,
	.store = store,
	.commit = commit,
	.confirm = confirm,
	.release = release,
};

static int check_format(const struct ferric_disk *disk,
			const struct ferric_geometry *g, bool writable,
			struct ferric_error *error)
{
	int err = writable && disk->device ? check_format_writable(g, error) :
					     0;
	const char *why = disk_mismatch(disk, g);

	if (!err && why)
		return ferric_fail(error, -EMEDIUMTYPE,
				   "the format does not suit this drive: %s",
				   why);
	return err;
}

static int medium_from_tracks(struct ferric_disk *disk, bool writable,
			      struct medium **medium,
			      struct ferric_error *error)
{
	struct ferric_geometry g;
	struct tracks *tracks;
	int err = disk_layout(disk, &g, error);

	if (!err)
		err = check_format(disk, &g, writable, error);
	if (err)
		return err;
	tracks = calloc(1, sizeof(*tracks));
	*medium = tracks ? medium_new(&track_ops, &g) : NULL;
	if (!*medium) {
		free(tracks);
		return fail_no_memory(error);
	}
	tracks->disk = disk;
	tracks->geometry = g;
	tracks->writable = writable;
	tracks->epoch = disk_epoch(disk);
	tracks->changes = ferric_get16(disk->status->changes);
	(*medium)->source = tracks;
	(*medium)->costs_turns = disk->device;
	/*
	 * In a file it costs nothing, and bad sectors are then never allocated.
	 */
	for (unsigned int t = 0;
	     disk->file && t < shape_tracks(&(*medium)->shape); t++)
		fetch(*medium, t);
	return 0;
}

static int check_writable(const struct ferric_disk *disk,
			  struct ferric_error *error)
{
	if (disk->file)
		return image_file_check_writable(disk->file, error);
	if (!(disk->status->signals & FERRIC_SIGNAL_PROTECT))
		return 0;
	return ferric_fail(
		error, -EROFS,
		"the diskette is write-protected; mount it read-only, or see to its notch");
}

int medium_open(struct ferric_disk *disk, bool writable, struct medium **medium,
		struct ferric_error *error)
{
	int err;

	if (ferric_disk_container(disk) == FERRIC_FLAT)
		err = medium_from_flat(disk, medium, error);
	else
		err = medium_from_tracks(disk, writable, medium, error);
	if (err || !writable)
		return err;
	err = check_writable(disk, error);
	if (err)
		medium_free(*medium);
	return err;
}
