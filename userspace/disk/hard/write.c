// SPDX-License-Identifier: GPL-2.0-or-later
/* Putting a flat file on a hard disk. */
#include "hard.h"

#include <unistd.h>

struct writing {
	struct ferric_hard *hard;
	struct ferric_hard_map *map;
	struct hard_image image;
};

static int open_source(struct ferric_hard *hard, const char *path,
		       struct hard_image *image, struct ferric_error *error)
{
	int err = hard_need_profile(hard, error);

	image->fd = -1;
	if (err)
		return err;
	return hard_image_open_source(image, path, &hard->link.drive, error);
}

int ferric_hard_write_check(struct ferric_hard *hard, const char *path,
			    struct ferric_error *error)
{
	struct hard_image image;
	int err = open_source(hard, path, &image, error);

	hard_image_close(&image);
	return err;
}

/* On the drive, what the image lacks would pass for good data. */
static void check_list(struct ferric_hard *hard, const struct hard_image *image)
{
	const struct ferric_hard_drive *drive = &hard->link.drive;
	struct ferric_hard_map *list;
	uint32_t lacking;

	if (access(image->list, F_OK) ||
	    hard_map_load(image->list, &list, nullptr))
		return;
	lacking = list->sectors - ferric_hard_map_count(list, FERRIC_HARD_GOOD);
	if (lacking) {
		add_note(
			hard->notes,
			"%s lists %u sectors that were not read well; on this drive nothing will mark them",
			image->list, lacking);
		hard->doubtful = true;
	}
	if (list->drive.heads != drive->heads ||
	    list->drive.sectors != drive->sectors)
		add_note(
			hard->notes,
			"%s is of a drive with %u heads and %u sectors; DOS will not find its files on this one",
			image->path, list->drive.heads, list->drive.sectors);
	ferric_hard_map_free(list);
}

static int write_part(struct writing *job, uint32_t first, uint32_t count,
		      struct ferric_error *error)
{
	struct ferric_hard *hard = job->hard;
	int err = hard_image_get(&job->image, first, count, hard->data, error);

	if (!err)
		err = hard_transfer(hard, FERRIC_OP_HARD_WRITE, first, count,
				    FERRIC_HARD_JOB_VERIFY, error);
	for (uint32_t i = 0; !err && i < count; i++)
		job->map->state[first + i] = hard_state_of(&hard->results[i]);
	return err;
}

static int write_all(void *context, struct ferric_error *error)
{
	struct writing *job = context;
	uint32_t most = hard_job_sectors(job->hard), total = job->map->sectors;
	int err = 0;

	for (uint32_t at = 0; !err && at < total; at += most) {
		uint32_t count = total - at < most ? total - at : most;

		err = write_part(job, at, count, error);
		if (!err)
			err = hard_progress(job->hard, "writing", at + count,
					    error);
	}
	return err;
}

static int prepare(struct writing *job, struct ferric_error *error)
{
	struct ferric_hard *hard = job->hard;
	int err = ferric_hard_start(hard, error);

	if (err == -EMEDIUMTYPE && error)
		return ferric_fail(
			error, err,
			"%s. To erase it all the same, run ferric format first",
			error->text);
	if (err)
		return err;
	job->map = hard_map_new(&hard->link.drive);
	if (!job->map)
		return fail_no_memory(error);
	if (job->image.sectors < job->map->sectors)
		add_note(
			hard->notes,
			"%s covers only the first %u sectors; the rest stay as they are",
			job->image.path, job->image.sectors);
	job->map->sectors = job->image.sectors;
	check_list(hard, &job->image);
	return 0;
}

int ferric_hard_write(struct ferric_hard *hard, const char *path,
		      struct ferric_hard_map **map, struct ferric_error *error)
{
	struct writing job = { hard };
	int err = open_source(hard, path, &job.image, error);

	if (!err)
		err = prepare(&job, error);
	if (!err)
		err = hard_with_writing(hard, write_all, &job, error);
	hard_image_close(&job.image);
	return hard_map_hand_over(err, job.map, map);
}
