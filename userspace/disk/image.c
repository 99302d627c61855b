// SPDX-License-Identifier: GPL-2.0-or-later
/* The diskette in an image file, as a disk: it answers as a bridge would. */
#include "image_file.h"
#include "userspace/image/model.h"

#include <stdlib.h>

static struct ferric_track *track_at(const struct ferric_disk *disk,
				     unsigned int position, unsigned int head)
{
	if (position >= FERRIC_MAX_CYLINDERS || head > 1)
		return NULL;
	return &disk->file->image->track[position][head];
}

static bool side_is_used(const struct ferric_image *image, unsigned int head)
{
	for (unsigned int c = 0; c < FERRIC_MAX_CYLINDERS; c++)
		if (image->track[c][head].count)
			return true;
	return false;
}

static int start_image(struct ferric_disk *disk, struct ferric_error *error)
{
	int err;

	if (disk->file->image)
		return 0;
	err = image_file_parse(disk->file, disk->format, &disk->notes, error);
	if (err)
		return err;
	disk->side = !side_is_used(disk->file->image, 0) &&
		     side_is_used(disk->file->image, 1);
	return 0;
}

static int poll_image(struct ferric_disk *disk, struct ferric_error *error)
{
	return 0;
}

/*
 * Many files state their rates wrongly, so @modes only picks one of two
 * densities.
 */
static bool wants_other_density(const struct ferric_track *track,
				unsigned int modes)
{
	bool own = false, other = false;

	for (unsigned int mode = 0; mode < FERRIC_MODES; mode++) {
		if (!(modes >> mode & 1))
			continue;
		if (ferric_mode_is_mfm(mode ^ track->mode))
			other = true;
		else
			own = true;
	}
	return other && !own && img_has_two_densities(track);
}

static int survey_image(struct ferric_disk *disk, unsigned int position,
			unsigned int head, unsigned int modes,
			struct ferric_survey *survey,
			struct ferric_error *error)
{
	const struct ferric_track *track = track_at(disk, position, head);
	uint32_t turn_us = ferric_get32(disk->drive->turn_us);
	bool other = track && wants_other_density(track, modes);

	*survey = (struct ferric_survey){ .turn_us = disk->drive->turn_us };
	for (unsigned int i = 0; track && i < track->count; i++) {
		if (track->sector[i].state == FERRIC_SECTOR_MISSING ||
		    img_is_other_density(&track->sector[i]) != other)
			continue;
		survey->mode = track->mode ^ other;
		survey->seen[survey->count++] = (struct ferric_seen_id){
			.id = track->sector[i].id,
			.at_us = ferric_le32(turn_us / track->count * i),
		};
	}
	return 0;
}

/*
 * The best copy. Like a WD177x, it settles for an ID with another head. Where
 * the plan lists an ID more than once, each slot gets a copy of its own.
 */
static struct ferric_sector *find_sector(struct ferric_track *track,
					 const struct ferric_plan *plan,
					 unsigned int slot)
{
	bool other = track && wants_other_density(track, 1U << plan->mode);
	struct ferric_id id = plan->slot[slot].id;
	unsigned int best_rank = ~0U, listed = 0, earlier = 0;
	struct ferric_sector *best = NULL;

	for (unsigned int i = 0; i < plan->count; i++) {
		listed += ferric_id_equal(plan->slot[i].id, id);
		earlier += ferric_id_equal(plan->slot[i].id, id) && i < slot;
	}
	for (unsigned int i = 0; track && i < track->count; i++) {
		struct ferric_sector *sector = &track->sector[i];
		unsigned int rank = sector->state;

		if (sector->id.c != id.c || sector->id.r != id.r ||
		    sector->id.n != id.n ||
		    img_is_other_density(sector) != other)
			continue;
		if (sector->id.h != id.h)
			rank += FERRIC_SECTOR_MISSING + 1;
		else if (listed > 1 && !earlier--)
			return sector;
		if (rank < best_rank) {
			best = sector;
			best_rank = rank;
		}
	}
	return best;
}

static void write_sector(struct ferric_sector *sector,
			 const struct transfer_slot *slot)
{
	memcpy(sector->data, slot->data, ferric_sector_bytes(sector->id.n));
	sector->state = FERRIC_SECTOR_GOOD;
	sector->mark = FERRIC_MARK_DATA;
}

static void transfer_sector(struct ferric_track *track,
			    struct ferric_sector *sector, unsigned int opcode,
			    struct transfer_slot *slot)
{
	slot->done = true;
	slot->result = (struct ferric_result){ .tries = 1 };
	slot->flags = 0;
	if (!track || !sector) {
		slot->result.code = FERRIC_E_NOT_FOUND;
		return;
	}
	slot->result.angle = (sector - track->sector) * 256 / track->count;
	if (opcode == FERRIC_OP_READ_TRACKS) {
		slot_take_state(slot, sector);
		slot->data = sector->data;
		return;
	}
	write_sector(sector, slot);
	ferric_track_drop_cells(track);
}

static int transfer_image(struct ferric_disk *disk, unsigned int opcode,
			  struct transfer *transfer, struct ferric_error *error)
{
	int bad = 0;

	for (unsigned int t = 0; t < transfer->job.tracks; t++) {
		const struct ferric_plan *plan = &transfer->job.plan[t];
		struct ferric_track *track =
			track_at(disk, plan->cylinder, plan->head);

		for (unsigned int i = 0; i < plan->count; i++) {
			struct transfer_slot *slot = &transfer->slot[t][i];

			if (plan->slot[i].flags & FERRIC_SLOT_SKIP)
				continue;
			transfer_sector(track, find_sector(track, plan, i),
					opcode, slot);
			bad += slot->result.code != FERRIC_OK;
		}
	}
	return bad;
}

static int sync_image(struct ferric_disk *disk, struct ferric_error *error)
{
	return image_file_save(disk->file, error);
}

static const struct disk_ops image_ops = {
	.start = start_image,
	.poll = poll_image,
	.survey = survey_image,
	.transfer = transfer_image,
	.sync = sync_image,
};

int ferric_disk_open_file(const char *path,
			  const struct ferric_geometry *format,
			  const struct ferric_notes *notes,
			  struct ferric_disk **disk, struct ferric_error *error)
{
	/* No signal is asserted, and the diskette never changes. */
	static const struct ferric_status idle;
	struct image_file *file;
	int err = image_file_load(path, format, &file, error);

	*disk = NULL;
	if (err)
		return err;
	*disk = malloc(sizeof(**disk));
	if (!*disk) {
		image_file_free(file);
		return fail_no_memory(error);
	}
	**disk = (struct ferric_disk){
		.ops = &image_ops,
		.file = file,
		.drive = &file->drive,
		.status = &idle,
		.format = format,
	};
	if (notes)
		(*disk)->notes = *notes;
	return 0;
}

int ferric_disk_container(const struct ferric_disk *disk)
{
	return disk->file ? (int)disk->file->container : -ENOENT;
}
