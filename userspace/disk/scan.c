// SPDX-License-Identifier: GPL-2.0-or-later
/* The IDs on a disk's tracks, and the track pitch that they show. */
#include "image_file.h"
#include "surveys.h"

/* Positions tried for a first track with IDs: 4, 8, 16, then the middle. */
#define FIRST_POSITION 4
#define LAST_POSITION 16

/* 1 or 2 by the IDs at @position, or 0 if there are none. */
static int stride_at(struct ferric_disk *disk, unsigned int position,
		     unsigned int head, unsigned int modes,
		     struct ferric_error *error)
{
	unsigned int own = 0, halved = 0;
	struct ferric_survey found;
	int err = disk_survey(disk, position, head, modes, &found, error);

	if (err || !found.count)
		return err;
	for (unsigned int i = 0; i < found.count; i++) {
		own += !found.seen[i].flags && found.seen[i].id.c == position;
		halved += !found.seen[i].flags &&
			  found.seen[i].id.c == position / 2;
	}
	return halved > own ? 2 : 1;
}

/* The sides may be of unlike pitch, and then the finer one counts. */
static int cylinder_stride(struct ferric_disk *disk, unsigned int position,
			   unsigned int heads, struct ferric_error *error)
{
	unsigned int modes = 0;
	int front = 0, back;

	if (heads != FERRIC_HEAD1) {
		front = stride_at(disk, position, 0, 0, error);
		modes = disk_modes(disk) | FERRIC_SURVEY_THIRD;
	}
	if (front < 0 || front == 1 || heads == FERRIC_HEAD0 ||
	    disk->drive->heads < 2)
		return front;
	back = stride_at(disk, position, 1, modes, error);
	return back ? back : front;
}

int disk_stride(struct ferric_disk *disk, unsigned int heads,
		struct ferric_error *error)
{
	unsigned int middle = disk->drive->cylinders / 4 * 2;
	int stride = 0;

	if (disk->file)
		return (int)disk->file->stride;
	if (disk->drive->tpi != 96)
		return 1;
	for (unsigned int position = FIRST_POSITION;
	     !stride && position <= LAST_POSITION; position *= 2)
		stride = cylinder_stride(disk, position, heads, error);
	if (!stride)
		stride = cylinder_stride(disk, middle, heads, error);
	return stride ? stride : 1;
}

int ferric_find_stride(struct ferric *device, struct ferric_error *error)
{
	struct ferric_disk disk;

	disk_init_drive(&disk, device);
	return disk_stride(&disk, 0, error);
}

static bool shows_two_cylinders(const struct ferric_survey *survey)
{
	for (unsigned int i = 1; i < survey->count; i++)
		if (!survey->seen[i].flags && !survey->seen[i - 1].flags &&
		    survey->seen[i].id.c == survey->seen[i - 1].id.c + 1)
			return true;
	return false;
}

static int scan_tracks(struct ferric_disk *disk,
		       const struct ferric_tracks *tracks, unsigned int stride,
		       ferric_scan_fn fn, void *context,
		       struct ferric_error *error)
{
	struct ferric_survey survey, other;
	bool off_centre = false;

	disk->plain_shapes = 0;
	for (unsigned int t = 0; t / 2 * stride < disk->drive->cylinders; t++) {
		int err;

		if (t % 2 >= disk->drive->heads ||
		    !ferric_tracks_has(tracks, t / 2, t % 2))
			continue;
		err = disk_survey(disk, t / 2 * stride, t % 2, 0, &survey,
				  error);
		if (!err)
			err = fn(context, t / 2, t % 2, &survey, error);
		if (!err)
			err = survey_other_density(disk, t / 2 * stride, t % 2,
						   &survey, &other, error);
		if (!err && other.count)
			err = fn(context, t / 2, t % 2, &other, error);
		if (err)
			return err;
		off_centre |= shows_two_cylinders(&survey);
	}
	if (off_centre)
		add_note(
			&disk->notes,
			"single tracks show the IDs of two cylinders: the diskette is off centre. Take it out and reseat it");
	return 0;
}

int ferric_disk_scan(struct ferric_disk *disk,
		     const struct ferric_tracks *tracks, ferric_scan_fn fn,
		     void *context, struct ferric_error *error)
{
	int stride = tracks->step;
	int err;

	if (disk_has_limit(disk, FERRIC_LIMIT_NO_ID_LIST))
		return ferric_fail(
			error, -EOPNOTSUPP,
			"the %s cannot list IDs; ferric identify finds the format by trying, and a controller chip can scan",
			ferric_chip_name(ferric_info(disk->device)->chip));
	err = disk_start(disk, error);
	if (err)
		return err;
	for (unsigned int c = disk->drive->cylinders; c < FERRIC_MAX_CYLINDERS;
	     c++)
		if (tracks->cylinder[c])
			return ferric_fail(
				error, -ERANGE,
				"cylinder %u is past the last one of the %s; change --tracks",
				c, disk->file ? "image" : "drive's profile");
	if (!stride)
		stride = disk_stride(disk, tracks->heads, error);
	if (stride < 0)
		return stride;
	err = scan_tracks(disk, tracks, stride, fn, context, error);
	return err ? err : stride;
}
