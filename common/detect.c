// SPDX-License-Identifier: GPL-2.0-or-later
/* Chooses which few tracks to survey, as each costs a turn. */
#include "detect_match.h"

/* Past any boot tracks, yet close enough to cylinder 0 to be quick. */
#define TYPICAL_CYLINDER 4
#define BOOT_CYLINDERS 4

/* The most common cylinder, head and size among the track's good IDs. */
static struct ferric_id most_common_id(const struct ferric_survey *survey)
{
	struct ferric_id best = { 0 };
	unsigned int most = 0;

	for (unsigned int i = 0; i < survey->count; i++) {
		unsigned int votes = 0;

		for (unsigned int j = 0; j < survey->count; j++) {
			struct ferric_id id = survey->seen[j].id;

			id.r = survey->seen[i].id.r;
			votes += !survey->seen[j].flags &&
				 ferric_id_equal(id, survey->seen[i].id);
		}
		if (votes > most && !survey->seen[i].flags) {
			most = votes;
			best = survey->seen[i].id;
		}
	}
	return best;
}

static int sample_track(struct ferric_detect *detect, unsigned int cylinder,
			unsigned int head, unsigned int modes,
			struct ferric_sample *sample)
{
	struct ferric_survey *survey = &detect->scratch;
	int error;

	*sample = (struct ferric_sample){ .cylinder = cylinder, .head = head };
	if (cylinder * detect->stride >= detect->drive->cylinders)
		return 0;
	error = detect->survey(detect->context, cylinder * detect->stride, head,
			       modes, survey);
	if (error || survey->count > FERRIC_MAX_SECTORS ||
	    survey->mode >= FERRIC_MODES)
		return error;
	sample->unlisted = survey->overflow == FERRIC_SURVEY_UNLISTED;
	detect->unlisted |= sample->unlisted && !survey->count;
	sample->mode = survey->mode;
	sample->first = most_common_id(survey);
	for (unsigned int i = 0; i < survey->count; i++) {
		struct ferric_id id = survey->seen[i].id;
		unsigned int r = id.r;

		id.r = sample->first.r;
		if (!survey->seen[i].flags &&
		    ferric_id_equal(id, sample->first) &&
		    !memchr(sample->order, (int)r, sample->count))
			sample->order[sample->count++] = r;
	}
	return 0;
}

/* Samples a typical track. Its IDs also reveal 48 tpi in a 96 tpi drive. */
static int find_typical(struct ferric_detect *detect)
{
	static const uint8_t tries[] = { TYPICAL_CYLINDER, TYPICAL_CYLINDER + 2,
					 0 };
	struct ferric_sample *sample = &detect->sample[0];
	bool is_96tpi = detect->drive->tpi == 96;
	int error = 0;

	detect->stride = 1;
	sample->count = 0;
	for (unsigned int i = 0; i < sizeof(tries) && !sample->count && !error;
	     i++)
		error = sample_track(detect, tries[i] << is_96tpi, 0, 0,
				     sample);
	if (is_96tpi && sample->cylinder &&
	    sample->first.c == sample->cylinder / 2) {
		detect->stride = 2;
		sample->cylinder /= 2;
	}
	detect->samples = 1;
	detect->heads = 1;
	return error;
}

static bool is_for_flux(const struct ferric_detect *detect,
			const struct ferric_plan *plan)
{
	return detect->with_flux &&
	       plan->slot[0].id.n <= FERRIC_MAX_READABLE_SIZE_CODE &&
	       ferric_plan_bytes(plan) <= FERRIC_MAX_TRACK_BYTES;
}

/* 1 if the two heads read different data on this track. */
static int sides_differ(struct ferric_detect *detect,
			const struct ferric_sample *sample)
{
	struct ferric_plan *plan = &detect->plan;

	if (!detect->sides_differ || !sample->count)
		return 0;
	memset(plan, 0, sizeof(*plan));
	plan->cylinder = sample->cylinder * detect->stride;
	plan->mode = sample->mode;
	plan->count = sample->count;
	for (unsigned int i = 0; i < sample->count; i++) {
		plan->slot[i].id = sample->first;
		plan->slot[i].id.r = sample->order[i];
	}
	if (!ferric_plan_valid(plan) && !is_for_flux(detect, plan))
		return 0;
	return detect->sides_differ(detect->context, plan);
}

/* Some machines put head 0 in the IDs of side 1, so only the data can tell. */
static int check_side_stuck(struct ferric_detect *detect)
{
	struct ferric_sample *boot = &detect->sample[2];
	int differ = sides_differ(detect, &detect->sample[0]);

	for (unsigned int c = 0; !differ && detect->sides_differ && c < 3;
	     c += 2) {
		differ = sample_track(detect, c, 0, 0, boot);
		if (!differ)
			differ = sides_differ(detect, boot);
	}
	detect->side_stuck = !differ;
	return differ < 0 ? differ : 0;
}

/*
 * One side was written at 48 tpi and the other at 96, as on some Acorn disks.
 */
static bool pitches_differ(const struct ferric_detect *detect,
			   const struct ferric_sample *back)
{
	const struct ferric_sample *front = &detect->sample[0];

	if (detect->drive->tpi != 96 || !back->cylinder ||
	    front->first.c != front->cylinder)
		return false;
	return back->first.c ==
	       (detect->stride == 2 ? back->cylinder * 2 : back->cylinder / 2);
}

static int find_sides(struct ferric_detect *detect)
{
	const struct ferric_sample *front = &detect->sample[0];
	struct ferric_sample *back = &detect->sample[1];
	unsigned int modes = 1U << front->mode;
	int error;

	if (detect->drive->heads < 2)
		return 0;
	error = sample_track(detect, front->cylinder, 1, modes, back);
	/* Try a second track, so that one bad one does not hide the side. */
	if (!error && !back->count)
		error = sample_track(detect, front->cylinder + 1, 1, modes,
				     back);
	if (!error && back->count && ferric_samples_alike(front, back))
		error = check_side_stuck(detect);
	if (back->count && !detect->side_stuck && !pitches_differ(detect, back))
		detect->heads = detect->samples = 2;
	return error;
}

static int find_boot_tracks(struct ferric_detect *detect)
{
	unsigned int modes = 3U << (detect->sample[0].mode & ~1U);
	bool typical = false;

	for (unsigned int c = 0; c < BOOT_CYLINDERS && !typical; c++) {
		typical = true;
		for (unsigned int h = 0; h < detect->heads; h++) {
			struct ferric_sample *sample =
				&detect->sample[detect->samples++];
			int error = sample_track(detect, c, h, modes, sample);

			if (error)
				return error;
			typical &= ferric_samples_alike(sample,
							&detect->sample[h]);
		}
	}
	return 0;
}

/* 1 if the typical track is found on this cylinder too. */
static int cylinder_matches(struct ferric_detect *detect, unsigned int cylinder)
{
	struct ferric_sample *sample = &detect->sample[detect->samples];
	int error = sample_track(detect, cylinder, 0,
				 1U << detect->sample[0].mode, sample);

	return error ? error : ferric_samples_alike(sample, &detect->sample[0]);
}

/* The built-in format with the fewest missing IDs; of @cylinders, if not 0. */
static const struct ferric_format *
best_format(struct ferric_detect *detect, unsigned int cylinders, int *fewest)
{
	const struct ferric_format *format, *best = NULL;

	for (unsigned int i = 0; (format = ferric_readable_format_at(i)); i++) {
		int missing;

		if (cylinders && format->geometry->cylinders != cylinders)
			continue;
		/* What a chip can survey is IBM's recording, whatever its shape. */
		if (!detect->with_flux && !ferric_format_at(i))
			break;
		missing = ferric_samples_missing_ids(detect, format->geometry);
		if (missing >= 0 && (!best || missing < *fewest)) {
			best = format;
			*fewest = missing;
		}
	}
	return best;
}

/* With @known, the built-in formats supply the less common counts instead. */
static bool is_standard_count(unsigned int inches, unsigned int tpi,
			      unsigned int cylinders, bool known)
{
	if (inches == 8)
		return cylinders == 77;
	if (tpi == 48)
		return cylinders == 40 || (!known && cylinders == 35);
	return cylinders == 80 || (!known && cylinders == 77);
}

static bool is_likely_count(struct ferric_detect *detect,
			    unsigned int cylinders, unsigned int most,
			    bool known)
{
	unsigned int tpi = detect->drive->tpi / detect->stride;
	int missing;

	if (is_standard_count(detect->drive->inches, tpi, cylinders, known))
		return true;
	if (!known)
		return cylinders == most && cylinders < (tpi == 48 ? 35 : 77);
	return best_format(detect, cylinders, &missing);
}

/*
 * Tries the likely cylinder counts in rising order, until a track is missing.
 */
static int count_cylinders(struct ferric_detect *detect, bool known)
{
	unsigned int most = (detect->drive->cylinders - 1) / detect->stride + 1;
	unsigned int count = 0;

	for (unsigned int next = 1; next <= most; next++) {
		int more = 1;

		if (!is_likely_count(detect, next, most, known))
			continue;
		if (count)
			more = cylinder_matches(detect, next - 1);
		if (!more && next - count > 2)
			more = cylinder_matches(detect, count + 1);
		if (more <= 0)
			return more ? more : (int)count;
		count = next;
	}
	return (int)(count ? count : most);
}

/* Goes on past the standard count, which costs nothing in a standard drive. */
static int count_extra_cylinders(struct ferric_detect *detect,
				 unsigned int count)
{
	unsigned int tpi = detect->drive->tpi / detect->stride;
	unsigned int standard = tpi == 48 ? 40 : 80;
	int more;

	if (detect->drive->inches == 8 || tpi == 100)
		standard = 77;
	if (count < standard)
		return (int)count;
	while ((more = cylinder_matches(detect, count)) > 0)
		count++;
	return more ? more : (int)count;
}

/* Room on a track is only damage if a like one is full. */
static bool may_hold_more(const struct ferric_detect *detect)
{
	for (unsigned int i = 0; i < detect->samples; i++) {
		const struct ferric_sample *sample = &detect->sample[i];
		bool explained = !sample->unlisted;

		for (unsigned int j = 0; j < detect->samples; j++)
			explained |= !detect->sample[j].unlisted &&
				     detect->sample[j].count > sample->count &&
				     ferric_samples_alike(sample,
							  &detect->sample[j]);
		if (!explained)
			return true;
	}
	return detect->unlisted;
}

int ferric_detect(struct ferric_detect *detect)
{
	int error, cylinders, missing = 0;

	detect->format = NULL;
	detect->side_stuck = false;
	detect->unlisted = false;
	error = find_typical(detect);
	if (error)
		return error;
	if (!detect->sample[0].count)
		return detect->unlisted ? FERRIC_DETECT_UNLISTED :
					  FERRIC_DETECT_BLANK;
	error = find_sides(detect);
	if (!error)
		error = find_boot_tracks(detect);
	if (error)
		return error;
	if (may_hold_more(detect))
		return FERRIC_DETECT_UNLISTED;
	cylinders = count_cylinders(detect, best_format(detect, 0, &missing));
	if (cylinders > 0)
		cylinders = count_extra_cylinders(detect, cylinders);
	if (cylinders < 0)
		return cylinders;
	detect->format = best_format(detect, cylinders, &missing);
	if (detect->format)
		detect->geometry = *detect->format->geometry;
	else if (!ferric_samples_build(detect, cylinders))
		return FERRIC_DETECT_IRREGULAR;
	if (!detect->with_flux && ferric_geometry_check(&detect->geometry))
		return FERRIC_DETECT_BEYOND_CHIPS;
	return FERRIC_DETECT_FOUND;
}
