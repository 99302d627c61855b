// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Reads sectors from a drive. The chip takes those that it can. The others, and
 * those that it fails on, are decoded from the flux.
 */
#include "drive.h"
#include "heard.h"
#include "mapping.h"
#include "userspace/device/capture.h"
#include "userspace/device/device_private.h"
#include "userspace/image/model.h"

#include <sys/param.h>

struct reading {
	struct ferric_disk *disk;
	struct drive_reply reply;
	struct ferric_error *error;
	uint64_t
		for_flux[FERRIC_JOB_TRACKS]; /* slots that the chip is spared */
};

unsigned int disk_read_limit(const struct ferric_disk *disk,
			     const struct ferric_plan *plan)
{
	struct ferric_info info = *ferric_info(disk->device);

	if (disk_listens(disk))
		info.abilities |= FERRIC_CAN_MFM128;
	return ferric_chip_limit(&info, plan, false);
}

/* Leaves in @plan the sectors that the chip can read. Returns the others. */
static uint64_t spare_chip(const struct ferric_disk *disk,
			   struct ferric_plan *plan)
{
	bool no_128 =
		ferric_mode_is_mfm(plan->mode) &&
		!(ferric_info(disk->device)->abilities & FERRIC_CAN_MFM128);
	unsigned int bytes = 0;
	uint64_t spared = 0;

	for (unsigned int i = 0; i < plan->count; i++) {
		struct ferric_slot *slot = &plan->slot[i];
		unsigned int size = ferric_sector_bytes(slot->id.n);

		if (slot->flags & FERRIC_SLOT_SKIP)
			continue;
		if (disk->listener->beyond_chip || (no_128 && !slot->id.n) ||
		    slot->id.n > FERRIC_MAX_SIZE_CODE ||
		    bytes + size > FERRIC_MAX_TRACK_BYTES) {
			slot->flags |= FERRIC_SLOT_SKIP;
			spared |= 1ULL << i;
		} else {
			bytes += size;
		}
	}
	return spared;
}

static uint64_t bad_slots(const struct transfer *transfer, unsigned int t)
{
	const struct ferric_plan *plan = &transfer->job.plan[t];
	uint64_t bad = 0;

	for (unsigned int i = 0; i < plan->count; i++)
		if (!(plan->slot[i].flags & FERRIC_SLOT_SKIP) &&
		    !slot_is_good(&transfer->slot[t][i]))
			bad |= 1ULL << i;
	return bad;
}

/* False if the transfer's buffer has no room for the sector. */
static bool copy_data(struct drive_reply *reply, struct transfer_slot *slot,
		      const struct ferric_sector *sector)
{
	struct transfer *transfer = reply->transfer;
	size_t size = ferric_sector_bytes(sector->id.n);
	size_t at = (slot->data ? slot->data : reply->free) - transfer->buffer;

	if (size > sizeof(transfer->buffer) - at)
		return false;
	if (!slot->data)
		reply->free += size;
	slot->data = memcpy(transfer->buffer + at, sector->data, size);
	return true;
}

static void note_recovery(struct ferric_disk *disk)
{
	if (!disk->listener->said_recovered)
		add_note(
			&disk->notes,
			"a sector that the chip could not read was recovered from the flux, with a good CRC; the diskette may be failing, so keep an image of it");
	disk->listener->said_recovered = true;
}

static void take_sector(struct reading *reading, const struct heard *heard,
			unsigned int t, unsigned int i)
{
	struct transfer *transfer = reading->reply.transfer;
	const struct ferric_sector *sector =
		heard_sector(heard, &transfer->job.plan[t], i);
	struct transfer_slot *slot = &transfer->slot[t][i];
	uint32_t turn_us = ferric_get32(reading->disk->drive->turn_us);
	uint8_t tries = slot->result.tries;

	/* A late bridge is a fault to be reported, not one to be papered over. */
	if (slot->result.code == FERRIC_E_LOST_DATA)
		return;
	if (!sector || sector->state >= state_of(&slot->result) ||
	    (img_has_data(sector) && !copy_data(&reading->reply, slot, sector)))
		return;
	slot->result = (struct ferric_result){
		.track = t,
		.slot = i,
		.tries = tries,
		.angle = MIN(heard->places.at_us[sector - heard->track.sector] *
				     256 / turn_us,
			     255),
	};
	slot_take_state(slot, sector);
	/* No chip is expected to read these, nor every chip FA and F9. */
	if (!(reading->for_flux[t] >> i & 1) && !heard_beyond_chip(heard) &&
	    slot_is_good(slot) &&
	    (sector->mark == FERRIC_MARK_DATA ||
	     sector->mark == FERRIC_MARK_DELETED))
		slot->flags |= FERRIC_FLAG_RECOVERED;
	if (slot->flags & FERRIC_FLAG_RECOVERED)
		note_recovery(reading->disk);
	pitch_record_result(reading->disk->device,
			    transfer->job.plan[t].cylinder, &slot->result);
}

static void take_sectors(struct reading *reading, struct heard *heard,
			 unsigned int t)
{
	uint64_t bad = bad_slots(reading->reply.transfer, t);

	heard->unused = false;
	for (; bad; bad &= bad - 1)
		take_sector(reading, heard, t, __builtin_ctzll(bad));
}

static uint32_t longest_bad_us(const struct transfer *transfer, unsigned int t)
{
	const struct ferric_plan *plan = &transfer->job.plan[t];
	unsigned int bytes = 0;

	for (uint64_t bad = bad_slots(transfer, t); bad; bad &= bad - 1)
		bytes = MAX(bytes,
			    ferric_sector_bytes(
				    plan->slot[__builtin_ctzll(bad)].id.n));
	return MIN((bytes + IMG_MFM_SECTOR_OVERHEAD) * 8000 /
			   ferric_mode_kbps(plan->mode),
		   200000);
}

/* Captures up to @tries turns, for as long as a sector is bad. */
static int capture_sectors(struct reading *reading, unsigned int t,
			   unsigned int tries)
{
	const struct transfer *transfer = reading->reply.transfer;
	const struct ferric_job *job = &transfer->job;
	int err = 0;

	for (; !err && tries && bad_slots(transfer, t); tries--) {
		bool last = tries == 1 && t + 1 == job->tracks;
		struct heard *heard;

		err = capture_track(reading->disk, &job->plan[t],
				    longest_bad_us(transfer, t),
				    last ? job->next_cylinder :
					   FERRIC_NO_CYLINDER,
				    &heard, reading->error);
		if (!err)
			err = heard_recover(reading->disk, heard,
					    reading->error);
		if (!err)
			take_sectors(reading, heard, t);
	}
	return err;
}

/* Whether the chip's failures say that the head is on some other track. */
static bool is_astray(const struct transfer *transfer, unsigned int t)
{
	for (unsigned int i = 0; i < transfer->job.plan[t].count; i++)
		if (transfer->slot[t][i].done &&
		    transfer->slot[t][i].result.code == FERRIC_E_SEEK)
			return true;
	return false;
}

static int finish_track(struct reading *reading, unsigned int t,
			struct flux *flux, bool cut)
{
	const struct transfer *transfer = reading->reply.transfer;
	const struct ferric_job *job = &transfer->job;
	const struct ferric_plan *plan = &job->plan[t];
	struct ferric_disk *disk = reading->disk;
	bool lost = !flux->length || (cut && flux->length < flux->turn);
	bool whole = job->flags & FERRIC_JOB_WHOLE_TURN &&
		     flux->length > (cut ? flux->turn + flux->turn / 16 :
					   flux->turn / 2);
	struct heard *heard =
		heard_store(disk, plan->cylinder, plan->head, flux);
	unsigned int tries = reading->for_flux[t] ? job->tries : 0;
	int err;

	if (heard) {
		heard->whole = whole;
		heard->unused = false;
	}
	if (heard && bad_slots(transfer, t)) {
		err = heard_recover(disk, heard, reading->error);
		if (err)
			return err;
		take_sectors(reading, heard, t);
		if (heard_beyond_chip(heard))
			tries = job->tries;
	}
	/* The other track's retries have filled the reply. */
	if (!tries && lost && job->tries > 1 && !disk->device->overruns &&
	    !is_astray(transfer, t))
		tries = 1;
	return capture_sectors(reading, t, tries);
}

static int read_by_chip(struct reading *reading, struct ferric_job *job)
{
	struct recordings recorded = { 0 };
	int result = device_read_flux(reading->disk->device, job,
				      drive_keep_result, &reading->reply,
				      &recorded, reading->error);

	for (unsigned int t = 0; t < job->tracks && result >= 0; t++)
		result = finish_track(reading, t, &recorded.track[t],
				      recorded.cut[t]);
	for (unsigned int t = 0; t < FERRIC_JOB_TRACKS; t++)
		flux_free(&recorded.track[t]);
	return result;
}

/* A survey that has just been made has the sectors already. */
static int read_by_flux(struct reading *reading, struct ferric_job *job)
{
	struct ferric_disk *disk = reading->disk;
	int err;

	/* The job reads nothing, but makes the bridge check drive and epoch. */
	job->flags &= ~FERRIC_JOB_WHOLE_TURN;
	job->tracks = 1;
	err = ferric_run_job(disk->device, FERRIC_OP_READ_TRACKS, job, NULL,
			     NULL, NULL, reading->error);
	for (unsigned int t = 0;
	     !err && t < reading->reply.transfer->job.tracks; t++) {
		struct heard *heard = heard_find(disk, job->plan[t].cylinder,
						 job->plan[t].head);

		if (heard && heard->unused && !heard->flux.length)
			take_sectors(reading, heard, t);
		err = capture_sectors(reading, t, job->tries);
	}
	if (!err && job->flags & FERRIC_JOB_SAME_DISK &&
	    disk_epoch(disk) != ferric_get16(job->epoch))
		err = ferric_run_job(disk->device, FERRIC_OP_READ_TRACKS, job,
				     NULL, NULL, NULL, reading->error);
	return err;
}

static void set_unread(struct transfer *transfer, unsigned int t,
		       uint64_t slots, bool done)
{
	for (; slots; slots &= slots - 1) {
		unsigned int i = __builtin_ctzll(slots);

		transfer->slot[t][i] = (struct transfer_slot){
			.done = done,
			.result = { t, i, FERRIC_E_NOT_FOUND },
		};
	}
}

int read_listening(struct ferric_disk *disk, struct transfer *transfer,
		   struct ferric_error *error)
{
	struct reading reading = { disk,
				   { transfer, transfer->buffer, disk->status },
				   error };
	struct ferric_job job = transfer->job;
	unsigned int for_chip = 0;
	int result, bad = 0;

	for (unsigned int t = 0; t < job.tracks; t++) {
		reading.for_flux[t] = spare_chip(disk, &job.plan[t]);
		for_chip += ferric_plan_wanted(&job.plan[t]);
		set_unread(transfer, t, reading.for_flux[t], true);
		if (reading.for_flux[t])
			job.next_cylinder = FERRIC_NO_CYLINDER;
	}
	result = for_chip ? read_by_chip(&reading, &job) :
			    read_by_flux(&reading, &job);
	for (unsigned int t = 0; t < transfer->job.tracks; t++) {
		if (result < 0)
			set_unread(transfer, t, reading.for_flux[t], false);
		else if (!bad_slots(transfer, t))
			heard_end_rescue(disk, job.plan[t].cylinder,
					 job.plan[t].head);
		bad += __builtin_popcountll(bad_slots(transfer, t));
	}
	return result < 0 ? result : bad;
}
