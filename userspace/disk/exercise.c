// SPDX-License-Identifier: GPL-2.0-or-later
/* The read/write exerciser for a scratch diskette. */
#include "diag.h"
#include "disk.h"

#include <stdlib.h>

#define TRIES 3

struct ferric_exerciser {
	struct ferric_disk disk;
	struct ferric_geometry geometry;
	struct ferric_tracks tracks;
	unsigned int seed;
};

static int lay_out(struct ferric_exerciser *exerciser,
		   const struct ferric_geometry *format,
		   const struct ferric_work *work, struct ferric_error *error)
{
	struct ferric *device = exerciser->disk.device;
	struct ferric_image *outcome = NULL;
	int err;

	if (!format)
		return disk_layout(&exerciser->disk, &exerciser->geometry,
				   error);
	exerciser->geometry = *format;
	ferric_choose_fill(device, &exerciser->geometry);
	err = ferric_format_disk(device, &exerciser->geometry, work, &outcome,
				 error);
	ferric_image_free(outcome);
	return err;
}

static int check_tracks(const struct ferric_exerciser *exerciser,
			struct ferric_error *error)
{
	const struct ferric_geometry *g = &exerciser->geometry;

	for (unsigned int c = 0; c < g->cylinders; c++)
		for (unsigned int h = 0; h < g->heads; h++)
			if (ferric_tracks_has(&exerciser->tracks, c, h))
				return 0;
	return ferric_fail(
		error, -ERANGE,
		"none of the chosen tracks has sectors; change --tracks");
}

int ferric_exerciser_open(struct ferric *device,
			  const struct ferric_geometry *format,
			  const struct ferric_work *work,
			  struct ferric_exerciser **exerciser,
			  struct ferric_error *error)
{
	struct ferric_exerciser *fresh = malloc(sizeof(*fresh));
	int err;

	*exerciser = NULL;
	if (!fresh)
		return fail_no_memory(error);
	disk_init_drive(&fresh->disk, device);
	fresh->tracks = work->tracks;
	fresh->seed = 1;
	err = lay_out(fresh, format, work, error);
	if (!err)
		err = check_format_writable(&fresh->geometry, error);
	if (!err)
		err = check_tracks(fresh, error);
	if (err)
		free(fresh);
	else
		*exerciser = fresh;
	return err;
}

/* Random bytes, and in turn the pattern that shifts MFM's bits most. */
static void fill(unsigned int *seed, uint8_t *data, size_t length)
{
	static const uint8_t worst[] = { 0x6d, 0xb6, 0xdb };
	bool random = rand_r(seed) % 4;

	for (size_t i = 0; i < length; i++)
		data[i] = random ? rand_r(seed) >> 8 : worst[i % sizeof(worst)];
}

int ferric_exerciser_step(struct ferric_exerciser *exerciser,
			  struct ferric_error *error)
{
	const struct ferric_geometry *g = &exerciser->geometry;
	struct ferric_job job = { .tracks = 1,
				  .tries = TRIES,
				  .flags = FERRIC_JOB_VERIFY,
				  .next_cylinder = FERRIC_NO_CYLINDER };
	uint8_t data[FERRIC_MAX_TRACK_BYTES];
	unsigned int cylinder, head;

	do {
		cylinder = rand_r(&exerciser->seed) % g->cylinders;
		head = rand_r(&exerciser->seed) % g->heads;
	} while (!ferric_tracks_has(&exerciser->tracks, cylinder, head));
	disk_plan(&exerciser->disk, g, cylinder, head, job.plan);
	fill(&exerciser->seed, data, ferric_plan_bytes(job.plan));
	return ferric_run_job(exerciser->disk.device, FERRIC_OP_WRITE_TRACKS,
			      &job, data, NULL, NULL, error);
}

void ferric_exerciser_close(struct ferric_exerciser *exerciser)
{
	free(exerciser);
}
