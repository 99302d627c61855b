// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Reads a track of unknown layout in one turn. The chip is asked for the
 * sectors that the cylinder before had, and the flux of that turn lists the
 * track. Nothing is listed because it was predicted.
 */
#include "heard.h"
#include "reader.h"
#include "userspace/image/model.h"

static bool is_regular(struct reader *reader, unsigned int cylinder,
		       unsigned int head, struct img_shape *shape)
{
	const struct ferric_track *track;

	if (cylinder == FERRIC_NO_CYLINDER)
		return false;
	track = reader_track(reader, cylinder, head);
	img_shape_of(track, cylinder, shape);
	return track->count && !shape->mixed && !shape->repeats &&
	       !has_strays(track) && !img_has_two_densities(track);
}

/* Whether one of the two tracks before that on @cylinder is like it. */
static bool is_usual(struct reader *reader, unsigned int cylinder,
		     unsigned int head)
{
	struct img_shape shape, older;

	if (!is_regular(reader, cylinder, head, &shape))
		return false;
	for (unsigned int i = 0; i < 2; i++) {
		cylinder = previous_cylinder(reader, cylinder);
		if (is_regular(reader, cylinder, head, &older) &&
		    img_shapes_equal(&shape, &older))
			return true;
	}
	return false;
}

/* After an odd track a wrong guess is likely, and costs more than a survey. */
static bool predict(struct reader *reader, unsigned int cylinder,
		    unsigned int head, struct ferric_plan *plan)
{
	unsigned int back = previous_cylinder(reader, cylinder);

	if (reader_track(reader, cylinder, head)->count ||
	    !is_usual(reader, back, head))
		return false;
	mapping_plan(&reader->map, back, head, plan);
	plan->cylinder = cylinder * reader->map.stride;
	for (unsigned int i = 0; i < plan->count; i++)
		plan->slot[i].id.c += cylinder - back;
	return true;
}

/* The flux does not list a track unless it has all that the chip has found. */
static int check_heard(struct reader *reader, unsigned int t)
{
	const struct ferric_plan *plan = &reader->predicted.job.plan[t];
	struct heard *heard;
	int result = heard_whole_track(reader->disk, plan->cylinder, plan->head,
				       &heard, reader->error);

	for (unsigned int i = 0; result > 0 && i < plan->count; i++) {
		const struct transfer_slot *slot =
			&reader->predicted.slot[t][i];

		if (slot->done &&
		    state_of(&slot->result) != FERRIC_SECTOR_MISSING &&
		    !heard_sector(heard, plan, i))
			heard->whole = false;
	}
	return result < 0 ? result : 0;
}

/* A plan that wants no sector is heard for FERRIC_SAMPLE_US. */
static void add_sample(struct ferric_job *job)
{
	struct ferric_plan *plan = &job->plan[job->tracks++];

	*plan = job->plan[0];
	plan->head = 1;
	plan->count = 1;
	plan->slot[0].flags = FERRIC_SLOT_SKIP;
}

int read_predicted(struct reader *reader, unsigned int cylinder,
		   unsigned int heads, bool sample, unsigned int next_cylinder)
{
	struct ferric_job *job = &reader->predicted.job;
	unsigned int planned = 0;
	int result;

	*job = (struct ferric_job){ .flags = FERRIC_JOB_WHOLE_TURN,
				    .tries = 1,
				    .next_cylinder = FERRIC_NO_CYLINDER };
	for (unsigned int head = 0; head < 2 && disk_listens(reader->disk);
	     head++) {
		if (heads >> head & 1 &&
		    predict(reader, cylinder, head, &job->plan[job->tracks])) {
			planned |= 1U << head;
			job->tracks++;
		}
	}
	if (!planned)
		return 0;
	if (sample && planned == FERRIC_HEAD0)
		add_sample(job);
	if (planned == heads && next_cylinder < reader->cylinders)
		job->next_cylinder = next_cylinder * reader->map.stride;
	result = read_same_disk(reader, &reader->predicted);
	for (unsigned int t = 0; t < job->tracks && result >= 0; t++)
		result = check_heard(reader, t);
	return result < 0 ? result : 0;
}

/* Not every chip compares the head and the size, so the number must be unique. */
static const struct transfer_slot *
predicted_slot(const struct reader *reader, const struct ferric_plan *listed,
	       unsigned int slot)
{
	const struct transfer *predicted = &reader->predicted;
	struct ferric_id id = listed->slot[slot].id;

	for (unsigned int i = 0; i < listed->count; i++)
		if (i != slot && listed->slot[i].id.r == id.r &&
		    listed->slot[i].id.c == id.c)
			return NULL;
	for (unsigned int t = 0; t < predicted->job.tracks; t++) {
		const struct ferric_plan *plan = &predicted->job.plan[t];

		if (plan->cylinder != listed->cylinder ||
		    plan->head != listed->head || plan->mode != listed->mode)
			continue;
		for (unsigned int i = 0; i < plan->count; i++)
			if (ferric_id_equal(plan->slot[i].id, id) &&
			    predicted->slot[t][i].done)
				return &predicted->slot[t][i];
	}
	return NULL;
}

/* Returns how many of the plan's sectors are neither good nor tried. */
static unsigned int adopt_density(const struct reader *reader,
				  const struct heard *heard,
				  const struct ferric_plan *plan,
				  struct ferric_sector *sectors)
{
	unsigned int untried = 0;

	for (unsigned int i = 0; i < plan->count; i++) {
		const struct transfer_slot *tried =
			predicted_slot(reader, plan, i);
		const struct ferric_sector *decoded =
			heard ? heard_sector(heard, plan, i) : NULL;
		struct transfer_slot slot = { 0 };

		if (tried) {
			merge_sector(&sectors[i], tried);
		} else if (decoded && decoded->state == FERRIC_SECTOR_GOOD) {
			slot_take_state(&slot, decoded);
			slot.data = decoded->data;
			merge_sector(&sectors[i], &slot);
		}
		untried += !tried && sectors[i].state != FERRIC_SECTOR_GOOD;
	}
	return untried;
}

bool adopt_sectors(struct reader *reader, unsigned int cylinder,
		   unsigned int head)
{
	struct ferric_track *track = reader_track(reader, cylinder, head);
	struct heard *heard =
		heard_find(reader->disk, cylinder * reader->map.stride, head);
	struct ferric_plan plan;
	unsigned int untried;

	if (heard)
		heard->unused = false;
	mapping_plan(&reader->map, cylinder, head, &plan);
	untried = adopt_density(reader, heard, &plan, track->sector);
	mapping_plan_other(&reader->map, cylinder, head, &plan);
	untried += adopt_density(reader, heard, &plan,
				 track->sector + img_own_count(track));
	return !untried;
}
