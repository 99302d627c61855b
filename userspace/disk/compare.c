// SPDX-License-Identifier: GPL-2.0-or-later
/* Checks a diskette against an image. */
#include "reader.h"

#include <errno.h>

/* Keeps the IDs of the chosen good sectors, and nothing else. */
static struct ferric_image *skeleton_of(const struct ferric_image *image,
					const struct ferric_tracks *tracks)
{
	struct ferric_image *skeleton = ferric_image_new();
	unsigned int skip = ferric_image_stride(image);

	for (unsigned int t = 0;
	     skeleton && t < FERRIC_MAX_CYLINDERS / skip * 2; t++) {
		const struct ferric_track *from =
			&image->track[t / 2 * skip][t % 2];
		struct ferric_track *to;

		if (!from->count || !ferric_tracks_has(tracks, t / 2, t % 2))
			continue;
		to = ferric_image_reset_track(skeleton, t / 2, t % 2,
					      from->mode);
		for (unsigned int i = 0; i < from->count; i++) {
			struct ferric_sector *sector;

			if (from->sector[i].state != FERRIC_SECTOR_GOOD)
				continue;
			sector = ferric_track_add(to, from->sector[i].id);
			if (!sector) {
				ferric_image_free(skeleton);
				return NULL;
			}
			sector->state = FERRIC_SECTOR_MISSING;
			sector->flags = from->sector[i].flags;
		}
	}
	if (skeleton) {
		skeleton->inches = image->inches;
		skeleton->tpi = image->tpi / skip;
		skeleton->rpm = image->rpm;
	}
	return skeleton;
}

static unsigned int differences(const struct ferric_track *expected,
				const struct ferric_track *actual)
{
	const struct ferric_sector *sector = actual->sector;
	unsigned int count = 0;

	for (unsigned int i = 0; actual->count && i < expected->count; i++) {
		const struct ferric_sector *wanted = &expected->sector[i];

		if (wanted->state != FERRIC_SECTOR_GOOD)
			continue;
		count += sector->state == FERRIC_SECTOR_GOOD &&
			 memcmp(sector->data, wanted->data,
				ferric_sector_bytes(wanted->id.n)) != 0;
		sector++;
	}
	return count;
}

int ferric_disk_compare(struct ferric_disk *disk,
			const struct ferric_image *expected,
			const struct ferric_work *work,
			struct ferric_image **actual,
			struct ferric_error *error)
{
	unsigned int skip = ferric_image_stride(expected), different = 0;
	int result;

	*actual = skeleton_of(expected, &work->tracks);
	if (!*actual)
		return fail_no_memory(error);
	if (!ferric_image_tally(*actual).tracks)
		return ferric_fail(
			error, -ENODATA,
			"the image has no sectors on these tracks to compare");
	result = read_into(disk, expected, work, *actual, error);
	if (result < 0)
		return result;
	for (unsigned int t = 0; t < FERRIC_MAX_CYLINDERS / skip * 2; t++)
		different += differences(&expected->track[t / 2 * skip][t % 2],
					 &(*actual)->track[t / 2][t % 2]);
	return (int)different;
}

int ferric_compare_disk(struct ferric *device,
			const struct ferric_image *expected,
			const struct ferric_work *work,
			struct ferric_image **actual,
			struct ferric_error *error)
{
	struct ferric_disk *disk;
	int result = ferric_disk_open_drive(device, NULL, &disk, error);

	*actual = NULL;
	if (!result)
		result = ferric_disk_compare(disk, expected, work, actual,
					     error);
	ferric_disk_close(disk);
	return result;
}
