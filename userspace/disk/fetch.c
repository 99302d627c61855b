// SPDX-License-Identifier: GPL-2.0-or-later
/* Reads sectors into an image, keeping the best copy of each. */
#include "reader.h"
#include "userspace/image/model.h"

#include <errno.h>

unsigned int count_sectors(const struct ferric_track *track,
			   enum ferric_state state)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < track->count; i++)
		count += track->sector[i].state == state;
	return count;
}

unsigned int count_failed(const struct ferric_track *track)
{
	unsigned int count = count_bad(track);

	for (unsigned int i = 0; i < track->count; i++)
		count += !!(track->sector[i].flags & FERRIC_FLAG_RECOVERED);
	return count;
}

void merge_sector(struct ferric_sector *sector,
		  const struct transfer_slot *slot)
{
	enum ferric_state state = state_of(&slot->result);

	/* The states are in order from the best. */
	if (state >= sector->state)
		return;
	sector->state = state;
	sector->flags = (sector->flags & ~FERRIC_FLAG_RECOVERED) | slot->flags;
	if (!(slot->result.flags & FERRIC_RESULT_DATA))
		return;
	memcpy(sector->data, slot->data, ferric_sector_bytes(sector->id.n));
	sector->mark = slot->mark;
}

/* A sector that was not found stays behind the one that it followed. */
static void sort_by_angle(struct ferric_track *track,
			  const struct transfer_slot *slots)
{
	unsigned int angle[FERRIC_MAX_SECTORS], at = 0;

	for (unsigned int i = 0; i < track->count; i++) {
		struct ferric_sector sector = track->sector[i];
		unsigned int j = i;

		if (state_of(&slots[i].result) != FERRIC_SECTOR_MISSING)
			at = slots[i].result.angle;
		for (; j && angle[j - 1] > at; j--) {
			angle[j] = angle[j - 1];
			track->sector[j] = track->sector[j - 1];
		}
		angle[j] = at;
		track->sector[j] = sector;
	}
}

static void merge_track(struct reader *reader, unsigned int cylinder,
			unsigned int index, bool other)
{
	const struct ferric_plan *plan = &reader->transfer.job.plan[index];
	const struct transfer_slot *slots = reader->transfer.slot[index];
	struct ferric_track *track =
		reader_track(reader, cylinder, plan->head - reader->map.side);
	unsigned int first = other ? img_own_count(track) : 0, done = 0;

	ferric_track_drop_cells(track);
	for (unsigned int i = 0; i < plan->count; i++) {
		if (!slots[i].done)
			continue;
		merge_sector(&track->sector[first + i], &slots[i]);
		done++;
	}
	/* A format only suggests an order; the image keeps the true one. */
	if (reader->geometry && done == track->count)
		sort_by_angle(track, slots);
}

/* Whether a sector failed with @code, and with no detail to narrow it. */
static bool has_error(const struct transfer *transfer, unsigned int code)
{
	for (unsigned int t = 0; t < transfer->job.tracks; t++) {
		for (unsigned int i = 0; i < transfer->job.plan[t].count; i++) {
			const struct transfer_slot *slot =
				&transfer->slot[t][i];

			if (slot->done && slot->result.code == code &&
			    !slot->result.detail)
				return true;
		}
	}
	return false;
}

static void add_plan(struct reader *reader, unsigned int cylinder,
		     unsigned int head, bool other)
{
	const struct ferric_track *track = reader_track(reader, cylinder, head);
	unsigned int first = other ? img_own_count(track) : 0;
	struct ferric_job *job = &reader->transfer.job;
	struct ferric_plan *plan = &job->plan[job->tracks];

	if (other)
		mapping_plan_other(&reader->map, cylinder, head, plan);
	else
		mapping_plan(&reader->map, cylinder, head, plan);
	for (unsigned int i = 0; i < plan->count; i++)
		if (track->sector[first + i].state == FERRIC_SECTOR_GOOD)
			plan->slot[i].flags = FERRIC_SLOT_SKIP;
	job->tracks += ferric_plan_wanted(plan) > 0;
}

/* The epoch moves when the drive is stopped or deselected. */
int check_epoch(struct reader *reader)
{
	if (disk_epoch(reader->disk) == reader->epoch)
		return 0;
	reader->epoch = disk_epoch(reader->disk);
	return check_same_disk(reader, AFTER_DESELECT);
}

int read_same_disk(struct reader *reader, struct transfer *transfer)
{
	int result = disk_read(reader->disk, transfer, reader->error);
	int err = result < 0 ? 0 : check_epoch(reader);

	if (!err)
		return result;
	/* What it has read must not be merged. */
	transfer->job.tracks = 0;
	return err;
}

/* A plan has one mode, so each density takes a job of its own. */
static int fetch_density(struct reader *reader, unsigned int cylinder,
			 unsigned int heads, unsigned int tries,
			 unsigned int next_cylinder, bool other)
{
	struct ferric_job *job = &reader->transfer.job;
	int result;

	*job = (struct ferric_job){ .tries = tries,
				    .next_cylinder = FERRIC_NO_CYLINDER };
	if (next_cylinder < reader->cylinders)
		job->next_cylinder = next_cylinder * reader->map.stride;
	for (unsigned int head = 0; head < 2; head++)
		if (heads >> head & 1)
			add_plan(reader, cylinder, head, other);
	if (!job->tracks)
		return 0;
	result = read_same_disk(reader, &reader->transfer);
	for (unsigned int i = 0; i < job->tracks; i++)
		merge_track(reader, cylinder, i, other);
	if (result < 0)
		return result;
	if (has_error(&reader->transfer, FERRIC_E_LOST_DATA) && tries > 1)
		return ferric_fail(reader->error, -EIO, "%s (sense %02X). %s",
				   ferric_sense_meaning(FERRIC_E_LOST_DATA, 0),
				   FERRIC_E_LOST_DATA,
				   ferric_sense_advice(FERRIC_E_LOST_DATA, 0));
	if (has_error(&reader->transfer, FERRIC_E_SEEK))
		return check_carriage(reader, cylinder,
				      reader->transfer.found.c);
	return 0;
}

int fetch(struct reader *reader, unsigned int cylinder, unsigned int heads,
	  unsigned int tries, unsigned int next_cylinder)
{
	int err = fetch_density(reader, cylinder, heads, tries,
				FERRIC_NO_CYLINDER, true);

	if (err)
		return err;
	return fetch_density(reader, cylinder, heads, tries, next_cylinder,
			     false);
}
