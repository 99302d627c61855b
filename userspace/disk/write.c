// SPDX-License-Identifier: GPL-2.0-or-later
/* Formats and writes a diskette, a cylinder at a time. */
#include "surveys.h"
#include "writer.h"

#include <stdlib.h>

#define WRITE_TRIES 3

struct cylinder_work {
	struct writer writer;
	struct ferric_image *outcome;
	unsigned int cylinder;
	bool formats_all; /* once one track needed it, the rest are not surveyed */
	bool blank; /* that track had no IDs */
	struct ferric_job job;
	const struct ferric_sector
		*sectors[FERRIC_JOB_TRACKS][FERRIC_MAX_SECTORS];
	uint8_t data[FERRIC_JOB_TRACKS * FERRIC_MAX_TRACK_BYTES];
};

static void take_result(void *context, const struct ferric_result *result,
			const uint8_t *data)
{
	struct cylinder_work *work = context;
	unsigned int head = work->job.plan[result->track].head;
	struct ferric_track *track =
		&work->outcome->track[work->cylinder][head];

	track->sector[result->slot].state = state_of(result);
}

static int run(struct cylinder_work *work, unsigned int opcode,
	       struct ferric_job job)
{
	return ferric_run_job(work->writer.disk.device, opcode, &job,
			      work->data, take_result, work,
			      work->writer.error);
}

/* A flat file has no order to keep, so the diskette's own may stay. */
static bool survey_matches(const struct ferric_survey *survey,
			   const struct ferric_plan *plan, bool any_order)
{
	if (survey->count != plan->count || survey->overflow)
		return false;
	for (unsigned int i = 0; i < plan->count; i++) {
		bool found = false;

		for (unsigned int j = 0; j < survey->count; j++)
			found |= (any_order || i == j) &&
				 !survey->seen[j].flags &&
				 ferric_id_equal(survey->seen[j].id,
						 plan->slot[i].id);
		if (!found)
			return false;
	}
	return true;
}

static bool has_format_first(const struct cylinder_work *work)
{
	return ferric_info(work->writer.disk.device)->abilities &
	       FERRIC_CAN_FORMAT_FIRST;
}

/* 1 if a track of the job is not yet as its plan says. */
static int needs_format(struct cylinder_work *work)
{
	const struct mapping *map = &work->writer.map;
	struct ferric_survey survey;

	for (unsigned int i = 0; i < work->job.tracks && !work->formats_all;
	     i++) {
		const struct ferric_plan *plan = &work->job.plan[i];
		int result = ferric_survey(map->disk->device, plan->cylinder,
					   plan->head, 1U << plan->mode,
					   &survey, work->writer.error);

		if (result)
			return result;
		work->formats_all = !survey_matches(
			&survey, plan, map->image->container == FERRIC_FLAT);
		/* IDs in another mode must be erased as well. */
		if (!survey.count && has_format_first(work))
			result = ferric_survey(
				map->disk->device, plan->cylinder, plan->head,
				(disk_modes(map->disk) & ~(1U << plan->mode)) |
					FERRIC_SURVEY_THIRD,
				&survey, work->writer.error);
		if (result)
			return result;
		work->blank = !survey.count;
	}
	return work->formats_all;
}

/* Old sectors on a track that the image has blank would pass for its own. */
static int erase_if_used(struct cylinder_work *work, struct ferric_plan plan)
{
	struct ferric_job job = { .tracks = 1,
				  .tries = 1,
				  .flags = FERRIC_JOB_VERIFY,
				  .next_cylinder = FERRIC_NO_CYLINDER };
	struct ferric_survey survey;
	int result = ferric_survey(work->writer.disk.device, plan.cylinder,
				   plan.head, 0, &survey, work->writer.error);

	if (result || !survey.count)
		return result;
	job.plan[0] =
		(struct ferric_plan){ plan.cylinder, plan.head, survey.mode };
	job.plan[0].slot[0].id.c = work->cylinder;
	return run(work, FERRIC_OP_FORMAT_TRACKS, job);
}

static int add_track(struct cylinder_work *work, unsigned int head)
{
	struct ferric_job *job = &work->job;
	struct ferric_plan *plan = &job->plan[job->tracks];
	struct ferric_track *track;

	writer_plan(&work->writer, work->cylinder, head, plan,
		    work->sectors[job->tracks]);
	if (!plan->count)
		return erase_if_used(work, *plan);
	track = ferric_image_reset_track(work->outcome, work->cylinder, head,
					 plan->mode);
	job->tracks++;
	return add_missing_sectors(track, plan, work->writer.error);
}

/* The writes that reproduce a track with bad sectors. */
enum stage {
	WRITE_ALL, /* the bad sectors with altered data */
	WRITE_ALTERED, /* those alone, altered in another way */
	WRITE_WITHOUT_CRC, /* those alone, with their own data */
};

/*
 * A bad sector is first written with other bytes, and then with its own but
 * cut short, so that the other bytes' CRC stays behind. Returns how many.
 */
static unsigned int load_data(struct cylinder_work *work,
			      struct ferric_job *job, enum stage stage,
			      uint8_t flip)
{
	uint8_t *to = work->data;
	unsigned int bad = 0;

	*job = work->job;
	for (unsigned int n = 0; n < job->tracks * FERRIC_MAX_SECTORS; n++) {
		unsigned int t = n / FERRIC_MAX_SECTORS,
			     i = n % FERRIC_MAX_SECTORS;
		struct ferric_slot *slot = &job->plan[t].slot[i];
		const struct ferric_sector *sector = work->sectors[t][i];
		bool good;

		if (i >= job->plan[t].count)
			continue;
		good = sector->state == FERRIC_SECTOR_GOOD;
		slot->flags = sector->mark < 0xfa ? FERRIC_SLOT_DELETED : 0;
		slot->flags |= !good && stage == WRITE_WITHOUT_CRC ?
				       FERRIC_SLOT_SPOIL :
				       0;
		slot->flags |= good && stage != WRITE_ALL ? FERRIC_SLOT_SKIP :
							    0;
		if (slot->flags & FERRIC_SLOT_SKIP)
			continue;
		memcpy(to, sector->data, ferric_sector_bytes(slot->id.n));
		to[0] ^= !good && stage != WRITE_WITHOUT_CRC ? flip : 0;
		to += ferric_sector_bytes(slot->id.n);
		bad += !good;
	}
	return bad;
}

/* One time in 256, the half of the old CRC that stays is right: try others. */
static int write_bad_crcs(struct cylinder_work *work)
{
	struct ferric_job job;

	for (uint8_t flip = 2;; flip++) {
		int failed;

		load_data(work, &job, WRITE_WITHOUT_CRC, 0);
		job.tries = 1;
		failed = run(work, FERRIC_OP_WRITE_TRACKS, job);
		if (failed <= 0 || flip == 5)
			return failed;
		load_data(work, &job, WRITE_ALTERED, flip);
		failed = run(work, FERRIC_OP_WRITE_TRACKS, job);
		if (failed < 0)
			return failed;
	}
}

/* For when earlier results of this cylinder no longer hold. */
static void forget_results(struct cylinder_work *work)
{
	for (unsigned int t = 0; t < work->job.tracks; t++) {
		struct ferric_track *track =
			&work->outcome->track[work->cylinder]
					     [work->job.plan[t].head];

		for (unsigned int i = 0; i < track->count; i++)
			track->sector[i].state = FERRIC_SECTOR_MISSING;
	}
}

/* Returns the number of sectors that failed. @flags are added to the job's. */
static int write_data(struct cylinder_work *work, unsigned int flags)
{
	struct ferric_job job;
	unsigned int bad = load_data(work, &job, WRITE_ALL, 1);
	int failed, still_good;

	job.flags |= flags;
	failed = run(work, FERRIC_OP_WRITE_TRACKS, job);
	still_good = failed >= 0 && bad ? write_bad_crcs(work) : 0;
	return still_good < 0 ? still_good : failed + still_good;
}

static int format_and_write(struct cylinder_work *work, bool blank)
{
	struct ferric_job format = work->job;
	int result;

	forget_results(work);
	if (has_format_first(work)) {
		result = write_data(work,
				    FERRIC_JOB_FORMAT |
					    (blank ? FERRIC_JOB_BLANK : 0));
		/* With side select stuck, side 1 has replaced a verified side 0. */
		if (result < 0 &&
		    ferric_status_code(work->writer.disk.status) ==
			    FERRIC_E_SEEK)
			forget_results(work);
		return result;
	}
	format.flags = 0;
	format.next_cylinder = FERRIC_NO_CYLINDER;
	result = run(work, FERRIC_OP_FORMAT_TRACKS, format);
	return result ? result : write_data(work, 0);
}

static int write_cylinder(struct cylinder_work *work)
{
	int result = needs_format(work);
	bool blank = work->blank && has_format_first(work);

	if (result < 0)
		return result;
	if (result && !blank)
		return format_and_write(work, false);
	result = result ? format_and_write(work, true) : write_data(work, 0);
	/*
	 * Sectors that fail on the old format, or on one made in two parts, may
	 * work on a fresh one.
	 */
	return result > 0 ? format_and_write(work, false) : result;
}

static int do_cylinder(struct cylinder_work *work)
{
	const struct writer *writer = &work->writer;
	unsigned int next = work->cylinder + 1;
	int result = 0;

	work->job = (struct ferric_job){ .tries = WRITE_TRIES,
					 .flags = FERRIC_JOB_VERIFY,
					 .next_cylinder = FERRIC_NO_CYLINDER };
	if (next < writer->cylinders && !writer->tracks->some_cylinders)
		work->job.next_cylinder = next * writer->map.stride;
	for (unsigned int head = 0; head < writer->heads && !result; head++)
		if (ferric_tracks_has(writer->tracks, work->cylinder, head))
			result = add_track(work, head);
	if (result || !work->job.tracks)
		return result;
	result = writer->geometry ?
			 run(work, FERRIC_OP_FORMAT_TRACKS, work->job) :
			 write_cylinder(work);
	if (result <= 0)
		return result;
	/* A fault of the drive would spoil every further track too. */
	if (ferric_status_code(writer->disk.status) == FERRIC_E_SEEK ||
	    ferric_status_code(writer->disk.status) == FERRIC_E_LOST_DATA ||
	    !ferric_image_tally(work->outcome).good)
		return ferric_explain(writer->disk.status, writer->error);
	return 0;
}

static int write_all(struct ferric *device, const struct ferric_image *image,
		     const struct ferric_geometry *g,
		     const struct ferric_work *options,
		     struct ferric_image **outcome, struct ferric_error *error)
{
	struct cylinder_work *work = calloc(1, sizeof(*work));
	struct ferric_progress progress = { g ? "formatting" : "writing" };
	int result;

	*outcome = ferric_image_new();
	if (!work || !image || !*outcome) {
		free(work);
		return fail_no_memory(error);
	}
	work->outcome = *outcome;
	work->outcome->inches = image->inches;
	progress.image = *outcome;
	result = writer_init(&work->writer, device, image, g, &options->tracks,
			     error);
	progress.total = work->writer.cylinders;
	for (; !result && work->cylinder < work->writer.cylinders;
	     work->cylinder++) {
		progress.cylinder = work->cylinder;
		progress.done++;
		result = do_cylinder(work);
		if (!result && work->job.tracks)
			result = report_progress(options, &progress, error);
	}
	free(work);
	return result;
}

int ferric_write_disk(struct ferric *device, const struct ferric_image *image,
		      const struct ferric_work *work,
		      struct ferric_image **outcome, struct ferric_error *error)
{
	return write_all(device, image, NULL, work, outcome, error);
}

int ferric_format_disk(struct ferric *device, const struct ferric_geometry *g,
		       const struct ferric_work *work,
		       struct ferric_image **outcome,
		       struct ferric_error *error)
{
	struct ferric_image *skeleton = ferric_image_from_geometry(g);
	int result = write_all(device, skeleton, g, work, outcome, error);

	ferric_image_free(skeleton);
	return result;
}
