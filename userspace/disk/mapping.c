// SPDX-License-Identifier: GPL-2.0-or-later
#include "heard.h"
#include "image_file.h"
#include "mapping.h"
#include "userspace/image/model.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

unsigned int mapping_reach(const struct mapping *map)
{
	unsigned int drive =
		(map->disk->drive->cylinders - 1) / map->stride + 1;
	unsigned int image = FERRIC_MAX_CYLINDERS / map->skip;

	/*
	 * A file is no drive with an end stop: what it lacks is just missing.
	 */
	if (map->disk->file)
		drive = FERRIC_MAX_CYLINDERS / map->stride;
	return drive < image ? drive : image;
}

static int misfit(const struct mapping *map, const char *why,
		  struct ferric_error *error)
{
	const struct ferric_drive *drive = map->disk->drive;

	return ferric_fail(
		error, -EMEDIUMTYPE,
		"this diskette's format does not suit the drive (%s: %s-inch, %u tpi, %u rpm, %u cylinders, %u head%s): %s; check the format and --drive",
		drive->name, drive->inches == 8 ? "8" : "5.25", drive->tpi,
		ferric_get16(drive->rpm), drive->cylinders, drive->heads,
		drive->heads == 1 ? "" : "s", why);
}

static int drive_mode(const struct mapping *map,
		      const struct ferric_track *track)
{
	unsigned int mode = track->mode;

	/* A file takes only the density from a plan. */
	if (map->disk->file)
		return (int)mode;
	if (map->clock)
		mode = map->clock - !ferric_mode_is_mfm(mode);
	return ferric_mode_at_rpm(mode, map->image->rpm,
				  ferric_get16(map->disk->drive->rpm));
}

static const char *track_misfit(const struct mapping *map,
				unsigned int cylinder, unsigned int head)
{
	if (cylinder >= mapping_reach(map))
		return "it has more cylinders than the drive's profile";
	if (head >= map->disk->drive->heads)
		return "it needs a two-sided drive";
	if (drive_mode(map, mapping_track(map, cylinder, head)) < 0)
		return "it needs a drive of another speed";
	return NULL;
}

int mapping_init(struct mapping *map, const struct ferric_disk *disk,
		 const struct ferric_image *image,
		 const struct ferric_tracks *tracks, struct ferric_error *error)
{
	const struct ferric_drive *drive = disk->drive;
	unsigned int skip = ferric_image_stride(image), tpi = image->tpi / skip;

	*map = (struct mapping){ disk, image, tracks->step, skip };
	if (disk->file) {
		map->stride = tracks->step ?: file_stride(disk, tpi);
		return 0;
	}
	/* One diskette has one clock, whatever a file's rate bytes say. */
	if (ferric_image_tally(image).tracks)
		map->clock = img_main_clock(image) | 1;
	if (image->inches != drive->inches)
		return misfit(map,
			      image->inches == 8 ? "it needs an 8-inch drive" :
						   "it needs a 5.25-inch drive",
			      error);
	if (!map->stride) {
		map->stride = drive->tpi == 96 && tpi == 48 ? 2 : 1;
		if (tpi * map->stride != drive->tpi)
			return misfit(
				map,
				"it needs a drive with another track pitch",
				error);
	}
	for (unsigned int t = 0; t < FERRIC_MAX_CYLINDERS / skip * 2; t++) {
		const char *why;

		if (!mapping_track(map, t / 2, t % 2)->count ||
		    !ferric_tracks_has(tracks, t / 2, t % 2))
			continue;
		why = track_misfit(map, t / 2, t % 2);
		if (why)
			return misfit(map, why, error);
	}
	return 0;
}

static void plan_track(const struct mapping *map,
		       const struct ferric_track *track, unsigned int cylinder,
		       unsigned int head, struct ferric_plan *plan)
{
	unsigned int bytes = 0;

	ferric_track_plan(track, plan);
	plan->count = img_own_count(track);
	plan->cylinder = cylinder * map->stride;
	plan->head = head + map->side;
	plan->mode = (uint8_t)drive_mode(map, track);
	for (unsigned int i = 0; i < plan->count; i++) {
		struct ferric_slot *slot = &plan->slot[i];
		unsigned int size = ferric_sector_bytes(slot->id.n);

		slot->flags = 0;
		if (map->disk->device && !disk_listens(map->disk) &&
		    (slot->id.n > FERRIC_MAX_SIZE_CODE ||
		     bytes + size > FERRIC_MAX_TRACK_BYTES))
			slot->flags = FERRIC_SLOT_SKIP;
		else
			bytes += size;
	}
}

void mapping_plan(const struct mapping *map, unsigned int cylinder,
		  unsigned int head, struct ferric_plan *plan)
{
	plan_track(map, mapping_track(map, cylinder, head), cylinder, head,
		   plan);
}

void mapping_plan_other(const struct mapping *map, unsigned int cylinder,
			unsigned int head, struct ferric_plan *plan)
{
	struct ferric_track part;

	img_density_part(mapping_track(map, cylinder, head), true, &part);
	plan_track(map, &part, cylinder, head, plan);
}

int check_chip(const struct ferric *device, const struct ferric_plan *plan,
	       bool formatting, struct ferric_error *error)
{
	unsigned int limit =
		ferric_chip_limit(ferric_info(device), plan, formatting);
	struct ferric_plan part = *plan;
	char sector[16] = "";

	if (!limit)
		return 0;
	for (part.count = 1; limit == FERRIC_D_CHIP_ID && !*sector;
	     part.count++)
		if (ferric_chip_limit(ferric_info(device), &part, formatting))
			snprintf(sector, sizeof(sector), ", sector %u",
				 part.slot[part.count - 1].id.r);
	return ferric_fail(error, -EOPNOTSUPP,
			   "cylinder %u, head %u%s (%s) on the %s: %s. %s",
			   plan->cylinder, plan->head, sector,
			   ferric_mode_name(plan->mode),
			   ferric_chip_name(ferric_info(device)->chip),
			   ferric_sense_meaning(FERRIC_E_PARAMETER, limit),
			   ferric_sense_advice(FERRIC_E_PARAMETER, limit));
}

int sides_differ(struct ferric_disk *disk, const struct ferric_plan *plan,
		 struct ferric_error *error)
{
	struct transfer *transfer = malloc(sizeof(*transfer));
	unsigned int compared = 0, different = 0;
	int result;

	if (!transfer)
		return fail_no_memory(error);
	transfer->job = (struct ferric_job){
		.tracks = 2,
		.tries = 1,
		.next_cylinder = FERRIC_NO_CYLINDER,
		.plan = { *plan, *plan },
	};
	transfer->job.plan[0].head = 0;
	transfer->job.plan[1].head = 1;
	result = disk_read(disk, transfer, error);
	for (unsigned int i = 0; i < plan->count && result >= 0; i++) {
		const struct transfer_slot *front = &transfer->slot[0][i];
		const struct transfer_slot *back = &transfer->slot[1][i];

		if (!slot_is_good(front) || !slot_is_good(back))
			continue;
		compared++;
		different += memcmp(front->data, back->data,
				    ferric_sector_bytes(plan->slot[i].id.n)) !=
			     0;
	}
	free(transfer);
	return result < 0 ? result : different || !compared;
}

int add_missing_sectors(struct ferric_track *track,
			const struct ferric_plan *plan,
			struct ferric_error *error)
{
	for (unsigned int i = 0; i < plan->count; i++) {
		struct ferric_sector *sector =
			ferric_track_add(track, plan->slot[i].id);

		if (!sector)
			return fail_no_memory(error);
		sector->state = FERRIC_SECTOR_MISSING;
	}
	return 0;
}

enum ferric_state state_of(const struct ferric_result *result)
{
	switch (result->code) {
	case FERRIC_OK:
		return FERRIC_SECTOR_GOOD;
	case FERRIC_E_DATA_CRC:
	case FERRIC_E_WRITE_FAULT:
		return FERRIC_SECTOR_BAD_CRC;
	case FERRIC_E_DATA_MARK:
	case FERRIC_E_LOST_DATA:
		return FERRIC_SECTOR_NO_DATA;
	default:
		return FERRIC_SECTOR_MISSING;
	}
}
