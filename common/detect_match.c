// SPDX-License-Identifier: GPL-2.0-or-later
#include "detect_match.h"

/* With more IDs missing from a track, assume another format, not damage. */
#define MAX_MISSING_IDS 3

static bool has_id(const struct ferric_sample *sample, unsigned int r)
{
	return memchr(sample->order, (int)r, sample->count) != NULL;
}

bool ferric_samples_alike(const struct ferric_sample *a,
			  const struct ferric_sample *b)
{
	unsigned int shared = 0;

	if (a->mode != b->mode || a->first.n != b->first.n ||
	    a->first.h != b->first.h ||
	    (uint8_t)(a->first.c - a->cylinder) !=
		    (uint8_t)(b->first.c - b->cylinder))
		return false;
	for (unsigned int i = 0; i < a->count; i++)
		shared += has_id(b, a->order[i]);
	return shared && a->count + b->count - 2 * shared <= MAX_MISSING_IDS;
}

/* Whether another track of the sample's zone was seen, and none shows @r. */
static bool always_absent(const struct ferric_detect *detect,
			  const struct ferric_geometry *g,
			  const struct ferric_sample *sample, unsigned int r)
{
	const struct ferric_zone *zone =
		ferric_zone_of(g, sample->cylinder, sample->head);
	unsigned int tracks = 0;

	for (unsigned int i = 0; i < detect->samples; i++) {
		const struct ferric_sample *other = &detect->sample[i];

		if (!other->count ||
		    ferric_zone_of(g, other->cylinder, other->head) != zone)
			continue;
		if (has_id(other, r))
			return false;
		tracks++;
	}
	return tracks > 1;
}

static int missing_ids(struct ferric_detect *detect,
		       const struct ferric_geometry *g,
		       const struct ferric_sample *sample)
{
	struct ferric_plan *plan = &detect->plan;
	struct ferric_id id;
	unsigned int missing = 0;

	if (!sample->count)
		return 0;
	ferric_drive_plan(detect->drive, g, sample->cylinder, sample->head,
			  plan);
	id = plan->slot[0].id;
	id.r = sample->first.r;
	if (plan->mode != sample->mode || !ferric_id_equal(id, sample->first))
		return -1;
	for (unsigned int i = 0; i < plan->count; i++) {
		if (has_id(sample, plan->slot[i].id.r))
			continue;
		if (always_absent(detect, g, sample, plan->slot[i].id.r))
			return -1;
		missing++;
	}
	if (plan->count - missing != sample->count ||
	    (missing > MAX_MISSING_IDS && missing > plan->count / 2U))
		return -1;
	return (int)missing;
}

static bool sampled(const struct ferric_detect *detect, unsigned int cylinder,
		    unsigned int head)
{
	for (unsigned int i = 0; i < detect->samples; i++)
		if (detect->sample[i].cylinder == cylinder &&
		    detect->sample[i].head == head)
			return true;
	return false;
}

/*
 * Whether @g has a special track that was not sampled, and so is unconfirmed.
 */
static bool has_unsampled_zone(const struct ferric_detect *detect,
			       const struct ferric_geometry *g)
{
	for (unsigned int h = 0; h < g->heads; h++) {
		const struct ferric_zone *typical =
			ferric_zone_of(g, detect->sample[h].cylinder, h);

		for (unsigned int c = 0; c < g->cylinders; c++)
			if (ferric_zone_of(g, c, h) != typical &&
			    !sampled(detect, c, h))
				return true;
	}
	return false;
}

int ferric_samples_missing_ids(struct ferric_detect *detect,
			       const struct ferric_geometry *g)
{
	int total = 0;

	if (g->heads != detect->heads ||
	    ferric_drive_mismatch(detect->drive, g) ||
	    ferric_drive_stride(detect->drive, g) != detect->stride)
		return -1;
	for (unsigned int i = 0; i < detect->samples; i++) {
		int missing = missing_ids(detect, g, &detect->sample[i]);

		if (missing < 0)
			return -1;
		total += missing;
	}
	return has_unsampled_zone(detect, g) ? -1 : total;
}

static unsigned int find_interleave(const struct ferric_sample *sample,
				    unsigned int first_id)
{
	const uint8_t *start =
		memchr(sample->order, (int)first_id, sample->count);
	uint8_t order[FERRIC_MAX_SECTORS];

	for (unsigned int factor = 1; start && factor < sample->count;
	     factor++) {
		unsigned int i = 0, at = start - sample->order;

		ferric_interleave(order, sample->count, factor);
		while (i < sample->count &&
		       sample->order[(at + i) % sample->count] ==
			       first_id + order[i])
			i++;
		if (i == sample->count)
			return factor;
	}
	return 0;
}

/*
 * Takes the sector numbers seen on any similar track. A gap in them is part of
 * the format, unless only one track was seen: then a small gap counts as
 * damage.
 */
static void choose_ids(const struct ferric_detect *detect,
		       const struct ferric_sample *sample,
		       struct ferric_zone *zone)
{
	unsigned int count = 0, similar_tracks = 0, span;

	for (unsigned int r = 0; r < 256 && count < FERRIC_MAX_SECTORS; r++) {
		bool seen = false;

		similar_tracks = 0;
		for (unsigned int i = 0; i < detect->samples; i++) {
			if (!ferric_samples_alike(sample, &detect->sample[i]))
				continue;
			similar_tracks++;
			seen |= has_id(&detect->sample[i], r);
		}
		if (seen)
			zone->ids[count++] = r;
	}
	span = count ? zone->ids[count - 1] - zone->ids[0] + 1 : 0;
	if (similar_tracks == 1 && span - count <= MAX_MISSING_IDS)
		count = span;
	zone->sectors = count;
	zone->first_id = zone->ids[0];
	if (count == sample->count)
		zone->interleave = find_interleave(sample, zone->first_id);
	if (count == span && (zone->interleave || count != sample->count)) {
		memset(zone->ids, 0, sizeof(zone->ids));
		return;
	}
	zone->flags |= FERRIC_ZONE_LISTED;
	zone->first_id = 0;
	if (count == sample->count)
		memcpy(zone->ids, sample->order, count);
}

/* Surveys do not tell the encoding, but these tracks are too full for IBM's. */
static unsigned int encoding_like(const struct ferric_geometry *g,
				  const struct ferric_zone *zone)
{
	const struct ferric_format *format;

	for (unsigned int i = 0; (format = ferric_readable_format_at(i)); i++) {
		const struct ferric_zone *known = format->geometry->zone;

		if (known->flags & FERRIC_ZONE_ENCODING &&
		    format->geometry->cylinders == g->cylinders &&
		    known->mode == zone->mode &&
		    known->size_code == zone->size_code &&
		    known->sectors == zone->sectors)
			return known->flags & FERRIC_ZONE_ENCODING;
	}
	return 0;
}

static bool add_zone(struct ferric_detect *detect,
		     const struct ferric_sample *sample, unsigned int first,
		     unsigned int last)
{
	struct ferric_geometry *g = &detect->geometry;
	struct ferric_zone *zone = &g->zone[g->zones];

	if (g->zones == FERRIC_MAX_ZONES)
		return false;
	zone->first_cylinder = first;
	zone->last_cylinder = last;
	zone->heads = 1U << sample->head;
	zone->mode = (uint8_t)ferric_mode_at_rpm(
		sample->mode, ferric_get16(detect->drive->rpm),
		ferric_geometry_rpm(g));
	zone->size_code = sample->first.n;
	zone->id_cylinder_offset = sample->first.c - sample->cylinder;
	zone->fill = 0xe5;
	if (sample->first.h != sample->head) {
		zone->flags = FERRIC_ZONE_FIXED_HEAD;
		zone->id_head = sample->first.h;
	}
	choose_ids(detect, sample, zone);
	if (detect->with_flux)
		zone->flags |= encoding_like(g, zone);
	g->zones++;
	return true;
}

bool ferric_samples_build(struct ferric_detect *detect, unsigned int cylinders)
{
	struct ferric_geometry *g = &detect->geometry;

	memset(g, 0, sizeof(*g));
	g->inches = detect->drive->inches;
	g->tpi = detect->drive->tpi / detect->stride;
	g->turns_per_s = detect->sample[0].mode >= FERRIC_FM250 ? 6 : 5;
	g->cylinders = cylinders;
	g->heads = detect->heads;
	for (unsigned int i = detect->heads; i < detect->samples; i++) {
		const struct ferric_sample *sample = &detect->sample[i];

		if (sample->count &&
		    !ferric_samples_alike(sample,
					  &detect->sample[sample->head]) &&
		    !add_zone(detect, sample, sample->cylinder,
			      sample->cylinder))
			return false;
	}
	for (unsigned int h = 0; h < detect->heads; h++)
		if (!add_zone(detect, &detect->sample[h], 0, cylinders - 1))
			return false;
	return !ferric_geometry_check_readable(g);
}
