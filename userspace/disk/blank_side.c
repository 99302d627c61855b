// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Proving a track blank takes a turn, so a side 1 that begins blank is only
 * sampled: on each cylinder by a few milliseconds of its flux, or else on three
 * of four by an eighth of a turn, and on the middle one by a full search.
 */
#include "heard.h"
#include "reader.h"
#include "surveys.h"

/* Noise puts half of its intervals near whole cells, a recording nearly all. */
#define RECORDED_PERCENT 65
#define LEAST_INTERVALS 100

void judge_side1(struct reader *reader)
{
	if (reader->side1 != SIDE1_UNKNOWN || !reader->disk->device ||
	    reader->work->tracks.heads || !reader_track(reader, 0, 0)->count ||
	    reader_track(reader, 0, 1)->count)
		return;
	reader->side1 = SIDE1_BLANK;
	/* An 8-inch drive gives no flux of a side that the diskette lacks. */
	reader->side1_is_noise = heard_find(reader->disk, 0, 1);
}

bool samples_flux(const struct reader *reader)
{
	return reader->side1 == SIDE1_BLANK && reader->side1_is_noise &&
	       disk_listens(reader->disk) &&
	       !reader->disk->listener->beyond_chip;
}

bool samples_ids(const struct reader *reader, unsigned int cylinder)
{
	/* A board's search cannot be cut short, and takes several turns. */
	bool due = disk_has_limit(reader->disk, FERRIC_LIMIT_NO_INDEX) ?
			   cylinder % 8 == 2 :
			   cylinder % 4 != 1;

	return reader->side1 == SIDE1_BLANK &&
	       (due || cylinder == reader->cylinders / 2);
}

/* Whether @flux keeps to the clock of @mode, in either density. */
static bool is_recorded(const struct flux *flux, unsigned int mode)
{
	uint32_t cell = 500 * FLUX_TICKS_PER_US / ferric_mode_kbps(mode | 1);
	size_t near = 0;

	for (size_t i = 0; i < flux->count; i++)
		near += (flux->interval[i] + cell / 4) % cell < cell / 2;
	return flux->count >= LEAST_INTERVALS &&
	       near * 100 > flux->count * RECORDED_PERCENT;
}

static int search_ids(struct reader *reader, unsigned int cylinder, bool sure)
{
	unsigned int modes = reader->modes;
	struct ferric_plan plan;
	int found;

	if (reader_track(reader, cylinder, 0)->count) {
		mapping_plan(&reader->map, cylinder, 0, &plan);
		modes = sure ? both_densities(plan.mode) |
					sure_search(plan.count) :
			       1U << plan.mode | FERRIC_SURVEY_EIGHTH;
	} else if (modes) {
		modes |= FERRIC_SURVEY_THIRD;
	}
	found = has_ids(reader, cylinder, 1, modes);
	if (found > 0)
		reader->side1 = SIDE1_USED;
	return found < 0 ? found : 0;
}

int sample_side1(struct reader *reader, unsigned int cylinder)
{
	const struct heard *sample =
		heard_find(reader->disk, cylinder * reader->map.stride, 1);

	if (reader->side1 == SIDE1_BLANK && sample && sample->flux.length) {
		if (!is_recorded(&sample->flux,
				 reader->predicted.job.plan[0].mode))
			return 0;
		/* With no IDs it is a test pattern, or a flippy's other side. */
		reader->side1_is_noise = false;
		return search_ids(reader, cylinder, true);
	}
	if (!samples_ids(reader, cylinder))
		return 0;
	return search_ids(reader, cylinder, cylinder == reader->cylinders / 2);
}
