// SPDX-License-Identifier: GPL-2.0-or-later
/* Settles what a read is to cover, before the first pass. */
#include "heard.h"
#include "reader.h"

#include <errno.h>
#include <stdlib.h>

/* A new image takes the format's kind of diskette, or the drive's. */
static int describe_media(struct reader *reader)
{
	const struct ferric_drive *drive = reader->disk->drive;
	const struct ferric_geometry *g = reader->geometry;
	struct ferric_image *image = reader->image;
	int stride = reader->work->tracks.step;

	if (image->inches && ferric_image_tally(image).tracks)
		return 0;
	if (!g && !stride)
		stride = disk_stride(reader->disk, reader->work->tracks.heads,
				     reader->error);
	if (stride < 0)
		return stride;
	if (g) {
		image->inches = g->inches;
		image->rpm = ferric_geometry_rpm(g);
		image->tpi = g->tpi;
	} else {
		image->inches = drive->inches;
		image->rpm = ferric_get16(drive->rpm);
		image->tpi = stride == 2 ? 48 : drive->tpi;
	}
	return 0;
}

/*
 * Fails before the first turn if the drive or the chip cannot read the format.
 */
static int check_format(struct reader *reader)
{
	const struct ferric_tracks *tracks = &reader->work->tracks;
	const struct ferric_geometry *g = reader->geometry;
	struct ferric_image *skeleton;
	struct ferric_plan plan;
	struct mapping map;
	int err;

	if (!g || reader->disk->file)
		return 0;
	skeleton = ferric_image_from_geometry(g);
	if (!skeleton)
		return fail_no_memory(reader->error);
	err = mapping_init(&map, reader->disk, skeleton, tracks, reader->error);
	for (unsigned int t = 0; !err && t < g->cylinders * 2U; t++) {
		if (!ferric_tracks_has(tracks, t / 2, t % 2) ||
		    t % 2 >= g->heads)
			continue;
		mapping_plan(&map, t / 2, t % 2, &plan);
		if (disk_read_limit(reader->disk, &plan))
			err = check_chip(reader->disk->device, &plan, false,
					 reader->error);
	}
	ferric_image_free(skeleton);
	return err;
}

static int set_extent(struct reader *reader)
{
	const struct ferric_tracks *tracks = &reader->work->tracks;
	const struct ferric_geometry *g = reader->geometry;
	const char *source = reader->disk->file ? "image" : "drive's profile";
	unsigned int limit = g ? g->cylinders : reader->disk->drive->cylinders;

	reader->cylinders = mapping_reach(&reader->map);
	if (limit < reader->cylinders)
		reader->cylinders = limit;
	reader->heads = g ? g->heads : reader->disk->drive->heads;
	/*
	 * With double stepping, cylinders past the diskette's last are let
	 * pass.
	 */
	for (unsigned int c = limit;
	     tracks->some_cylinders && c < FERRIC_MAX_CYLINDERS; c++)
		if (tracks->cylinder[c])
			return ferric_fail(
				reader->error, -ERANGE,
				"cylinder %u is past the last one of the %s, which is %u; change --tracks",
				c, g ? "format" : source, limit - 1);
	if (tracks->heads == FERRIC_HEAD1 && reader->heads == 1)
		return ferric_fail(reader->error, -ERANGE,
				   "the %s has no head 1; change --tracks",
				   g ? "format" : "drive");
	return 0;
}

/*
 * As bad sectors they are read again, and their bytes stay until better come.
 */
static void mark_for_reread(struct reader *reader)
{
	for (unsigned int t = 0; t < reader->cylinders * 2; t++) {
		struct ferric_track *track = reader_track(reader, t / 2, t % 2);

		if (!ferric_tracks_has(&reader->work->tracks, t / 2, t % 2))
			continue;
		for (unsigned int i = 0; i < track->count; i++)
			if (track->sector[i].state == FERRIC_SECTOR_GOOD)
				track->sector[i].state = FERRIC_SECTOR_BAD_CRC;
	}
}

static int prepare(struct reader *reader)
{
	int err = disk_start(reader->disk, reader->error);

	if (err)
		return err;
	reader->epoch = disk_epoch(reader->disk);
	err = check_format(reader);
	if (err)
		return err;
	err = describe_media(reader);
	if (err)
		return err;
	err = mapping_init(&reader->map, reader->disk, reader->image,
			   &reader->work->tracks, reader->error);
	if (err)
		return err;
	if (reader->geometry && reader->geometry->heads == 1)
		reader->map.side = reader->disk->side;
	err = set_extent(reader);
	if (err)
		return err;
	begin_coverage(reader);
	if (reads_by_ids(reader))
		find_strays(reader->image);
	err = check_same_disk(reader, BEFORE_RESUMING);
	if (err)
		return err;
	if (reader->work->reread)
		mark_for_reread(reader);
	return 0;
}

int read_into(struct ferric_disk *disk, const struct ferric_image *expected,
	      const struct ferric_work *work, struct ferric_image *image,
	      struct ferric_error *error)
{
	struct reader *reader = calloc(1, sizeof(*reader));
	int result;

	if (!reader)
		return fail_no_memory(error);
	reader->disk = disk;
	reader->geometry = expected ? NULL : disk->format;
	reader->expected = expected;
	reader->work = work;
	reader->image = image;
	reader->error = error;
	disk->left_out = false;
	disk->plain_shapes = 0;
	memset(disk->tried, 0, sizeof(disk->tried));
	listener_clear(disk->listener);
	result = prepare(reader);
	if (!result)
		result = run_passes(reader);
	free(reader);
	return result;
}

int ferric_disk_read(struct ferric_disk *disk, const struct ferric_work *work,
		     struct ferric_image *image, struct ferric_error *error)
{
	return read_into(disk, NULL, work, image, error);
}

int ferric_read_disk(struct ferric *device, const struct ferric_geometry *g,
		     const struct ferric_work *work, struct ferric_image *image,
		     struct ferric_error *error)
{
	struct ferric_disk *disk;
	int result = ferric_disk_open_drive(device, g, &disk, error);

	if (!result)
		result = ferric_disk_read(disk, work, image, error);
	ferric_disk_close(disk);
	return result;
}
