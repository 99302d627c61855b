// SPDX-License-Identifier: GPL-2.0-or-later
/* Derives a geometry from an image's sector IDs. */
#include "model.h"

#include <errno.h>

#define RX02_SECTORS 26

struct survey {
	const struct ferric_image *image;
	unsigned int stride, cylinders, heads;
	unsigned int sides; /* that are looked at */
	struct img_shape shape[FERRIC_MAX_CYLINDERS][2];
};

static const struct ferric_track *track_at(const struct survey *s,
					   unsigned int c, unsigned int h)
{
	return &s->image->track[c * s->stride][h];
}

/* A stray ID or two, with no data and on no other track, is noise. */
static bool is_formatted(const struct survey *s, unsigned int c, unsigned int h)
{
	const struct img_shape *shape = &s->shape[c][h];

	if (shape->count && shape->count == track_at(s, c, h)->planned)
		return true;
	return img_good_bytes(track_at(s, c, h)) || shape->count > 2 ||
	       (shape->count && c &&
		img_shapes_equal(shape, &s->shape[c - 1][h]));
}

static void find_extent(struct survey *s)
{
	unsigned int usual = img_usual_cylinders(s->image) / s->stride;

	for (unsigned int c = 0; c * s->stride < s->image->cylinders; c++) {
		/*
		 * Beyond the usual cylinders, anything after a blank one is a
		 * leftover or a label.
		 */
		if (c > usual && c > s->cylinders && s->cylinders)
			break;
		for (unsigned int h = 0; h < s->sides; h++) {
			img_shape_of(track_at(s, c, h), c, &s->shape[c][h]);
			if (!is_formatted(s, c, h)) {
				s->shape[c][h].count = 0;
				continue;
			}
			s->cylinders = c + 1;
			if (s->heads <= h)
				s->heads = h + 1;
		}
	}
}

/* A blank track is taken to be like the next on its side, or else the last. */
static void fill_blanks(struct survey *s, unsigned int h)
{
	for (unsigned int c = s->cylinders - 1; c--;)
		if (!s->shape[c][h].count)
			s->shape[c][h] = s->shape[c + 1][h];
	for (unsigned int c = 1; c < s->cylinders; c++)
		if (!s->shape[c][h].count)
			s->shape[c][h] = s->shape[c - 1][h];
}

/* Whether side 1 of cylinder @c can share side 0's zone. */
static bool both_sides(const struct survey *s, unsigned int c)
{
	struct img_shape want = s->shape[c][0];

	if (!want.id_head)
		want.id_head = 1;
	return s->heads == 2 && img_shapes_equal(&want, &s->shape[c][1]);
}

/* How far a zone that starts at @c can run on @head. */
static unsigned int run_end(const struct survey *s, unsigned int c,
			    unsigned int head)
{
	while (c + 1 < s->cylinders &&
	       img_shapes_equal(&s->shape[c][head], &s->shape[c + 1][head]))
		c++;
	return c;
}

static unsigned int encoding_of(const struct img_shape *shape)
{
	/* Surveys and some files lack the flag, but plain FM has no such room. */
	if (shape->mode == FERRIC_FM250 && shape->size_code == 1 &&
	    shape->count == RX02_SECTORS)
		return FERRIC_ZONE_RX02;
	/* The flag may be that of a stray sector of another size or density. */
	if (shape->encoding == FERRIC_ZONE_RX02)
		return shape->mode == FERRIC_FM250 && shape->size_code == 1 ?
			       shape->encoding :
			       0;
	return ferric_mode_is_mfm(shape->mode) ? shape->encoding : 0;
}

static void start_zone(const struct survey *s, unsigned int c, unsigned int h,
		       struct ferric_zone *zone)
{
	const struct img_shape *shape = &s->shape[c][h];
	unsigned int count = 0;

	*zone = (struct ferric_zone){
		.first_cylinder = c,
		.last_cylinder = run_end(s, c, h),
		.heads = 1 << h,
		.mode = shape->mode,
		.size_code = shape->size_code,
		.sectors = shape->count,
		.flags = FERRIC_ZONE_LISTED | encoding_of(shape),
		.id_cylinder_offset = shape->id_cylinder_offset,
		.fill = 0xe5,
		.gaps = track_at(s, c, h)->gaps,
	};
	if (shape->id_head != h) {
		zone->flags |= FERRIC_ZONE_FIXED_HEAD;
		zone->id_head = shape->id_head;
	}
	for (unsigned int r = 0; r < 256; r++)
		if (img_shape_has(shape, r))
			zone->ids[count++] = r;
	if (!h && both_sides(s, c) && run_end(s, c, 1) == zone->last_cylinder)
		zone->heads = FERRIC_BOTH_HEADS;
}

/* The track's order from the zone's first ID on; returns that ID's slot. */
static int order_of(const struct ferric_track *track,
		    const struct ferric_zone *zone, uint8_t *order)
{
	int first = -1;

	if (track->count != zone->sectors)
		return -1;
	for (unsigned int i = 0; i < track->count; i++) {
		if (!memchr(zone->ids, track->sector[i].id.r, zone->sectors))
			return -1;
		if (track->sector[i].id.r == zone->ids[0])
			first = (int)i;
	}
	for (unsigned int i = 0; first >= 0 && i < track->count; i++) {
		order[i] = track->sector[(first + i) % track->count].id.r;
		if (memchr(order, order[i], i))
			return -1;
	}
	return first;
}

struct histogram {
	unsigned int total, votes[FERRIC_MAX_SECTORS];
};

static void vote(struct histogram *histogram, int value, int modulus)
{
	histogram->votes[(value % modulus + modulus) % modulus]++;
	histogram->total++;
}

/* The value with a majority of the votes, or 0 if there is none. */
static unsigned int majority(const struct histogram *histogram)
{
	for (unsigned int i = 0; i < FERRIC_MAX_SECTORS; i++)
		if (histogram->votes[i] * 2 > histogram->total)
			return i;
	return 0;
}

/* Sets the skews from each track's first slot; returns that of cylinder 0. */
static unsigned int find_skews(struct ferric_zone *zone, const int *first)
{
	struct histogram skew = { 0 }, head_skew = { 0 }, start = { 0 };

	for (int t = 0; t < IMG_TRACKS; t++) {
		if (first[t] >= 0 && t >= 2 && first[t - 2] >= 0)
			vote(&skew, first[t] - first[t - 2], zone->sectors);
		if (first[t] >= 0 && t % 2 && first[t - 1] >= 0)
			vote(&head_skew, first[t] - first[t - 1],
			     zone->sectors);
	}
	zone->skew = majority(&skew);
	zone->head_skew = majority(&head_skew);
	for (int t = 0; t < IMG_TRACKS; t++)
		if (first[t] >= 0)
			vote(&start,
			     first[t] - t / 2 * zone->skew -
				     t % 2 * zone->head_skew,
			     zone->sectors);
	return majority(&start);
}

/* Replaces the list of IDs with a first ID and an interleave, if one fits. */
static void find_interleave(struct ferric_zone *zone)
{
	for (unsigned int factor = 1; factor == 1 || factor < zone->sectors;
	     factor++) {
		uint8_t rank[FERRIC_MAX_SECTORS];
		unsigned int i = 0;

		ferric_interleave(rank, zone->sectors, factor);
		while (i < zone->sectors &&
		       zone->ids[i] == zone->ids[0] + rank[i])
			i++;
		if (i < zone->sectors)
			continue;
		zone->first_id = zone->ids[0];
		zone->interleave = factor;
		zone->flags &= ~FERRIC_ZONE_LISTED;
		memset(zone->ids, 0, sizeof(zone->ids));
		return;
	}
}

static void find_order(const struct survey *s, const struct ferric_geometry *g,
		       struct ferric_zone *zone)
{
	uint8_t usual[FERRIC_MAX_SECTORS], order[FERRIC_MAX_SECTORS];
	unsigned int lead = 0, start;
	int first[IMG_TRACKS];

	memcpy(usual, zone->ids, sizeof(usual));
	for (unsigned int t = 0; t < IMG_TRACKS; t++) {
		first[t] = ferric_zone_of(g, t / 2, t % 2) != zone ?
				   -1 :
				   order_of(track_at(s, t / 2, t % 2), zone,
					    order);
		if (first[t] < 0)
			continue;
		/* Boyer-Moore majority vote over the tracks' orders. */
		if (!lead)
			memcpy(usual, order, zone->sectors);
		lead += memcmp(usual, order, zone->sectors) ? -1 : 1;
	}
	start = find_skews(zone, first);
	for (unsigned int i = 0; i < zone->sectors; i++)
		zone->ids[(start + i) % zone->sectors] = usual[i];
	find_interleave(zone);
}

static const char *find_zones(const struct survey *s, struct ferric_geometry *g)
{
	for (unsigned int t = 0; t < s->cylinders * s->heads; t++) {
		unsigned int c = t / s->heads, h = t % s->heads;

		if (!s->shape[c][h].count)
			return "side 0 is blank";
		if (s->shape[c][h].mixed)
			return "a track has sectors of several sizes";
		if (ferric_zone_of(g, c, h))
			continue;
		if (g->zones == FERRIC_MAX_ZONES)
			return "its tracks have more than 8 layouts";
		start_zone(s, c, h, &g->zone[g->zones++]);
	}
	for (unsigned int i = 0; i < g->zones; i++)
		find_order(s, g, &g->zone[i]);
	return NULL;
}

/* 300 kbit/s is only ever a 300 rpm disk in a 360 rpm drive. */
static void use_native_speed(struct ferric_geometry *g)
{
	for (unsigned int i = 0; i < g->zones; i++)
		if (g->turns_per_s != 6 ||
		    ferric_mode_at_rpm(g->zone[i].mode, 360, 300) < 0)
			return;
	g->turns_per_s = 5;
	for (unsigned int i = 0; i < g->zones; i++)
		g->zone[i].mode = ferric_mode_at_rpm(g->zone[i].mode, 360, 300);
}

static unsigned int count_like(const struct survey *s, unsigned int c,
			       unsigned int h)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < s->cylinders; i++)
		count += img_shapes_equal(&s->shape[i][h], &s->shape[c][h]);
	return count;
}

/* Copy protection uses IDs that claim more data than a turn holds. */
static bool is_oversized(const struct survey *s, const struct img_shape *shape)
{
	unsigned int bytes =
		shape->count * ferric_sector_bytes(shape->size_code);

	return shape->size_code > FERRIC_MAX_READABLE_SIZE_CODE ||
	       (shape->size_code > FERRIC_MAX_SIZE_CODE &&
		bytes > ferric_track_capacity(shape->mode, s->image->rpm));
}

/* Whether a track has all of @shape's sectors in its two densities together. */
static bool densities_add_up(const struct ferric_track *track,
			     const struct img_shape *shape)
{
	struct img_shape found = *shape;

	if (!img_has_two_densities(track))
		return false;
	memset(found.ids, 0, sizeof(found.ids));
	for (unsigned int i = 0; i < track->count; i++) {
		struct ferric_id id = track->sector[i].id;

		if (id.n == shape->size_code && img_shape_has(shape, id.r))
			found.ids[id.r / 32] |= 1U << id.r % 32;
	}
	return img_shapes_equal(&found, shape);
}

/* Gives the side's commonest shape to all but its first @kept cylinders. */
static void level_side(struct survey *s, unsigned int h, unsigned int kept)
{
	struct img_shape common = s->shape[0][h];
	unsigned int most = 0;

	for (unsigned int c = 0; c < s->cylinders; c++) {
		unsigned int count = count_like(s, c, h);

		if (count <= most || is_oversized(s, &s->shape[c][h]))
			continue;
		most = count;
		common = s->shape[c][h];
	}
	common.mixed = false;
	for (unsigned int c = 0; c < s->cylinders; c++) {
		struct img_shape *shape = &s->shape[c][h];

		/*
		 * Where several tracks mix sizes alike, their main size is a
		 * zone.
		 */
		if (c >= kept || is_oversized(s, shape) ||
		    densities_add_up(track_at(s, c, h), &common) ||
		    (shape->mixed && count_like(s, c, h) == 1))
			*shape = common;
		shape->mixed = false;
	}
}

/* Returns NULL, or why no format has these shapes. */
static const char *build(const struct survey *s, struct ferric_geometry *g)
{
	const struct ferric_image *image = s->image;
	const char *fault;

	*g = (struct ferric_geometry){ image->inches,
				       s->stride == 2 ? 48 : image->tpi,
				       image->rpm / 60, s->cylinders,
				       s->heads };
	fault = find_zones(s, g);
	if (fault)
		return fault;
	use_native_speed(g);
	return ferric_geometry_check_readable(g);
}

static int find_shapes(struct survey *s, struct ferric_error *error)
{
	find_extent(s);
	if (!s->cylinders)
		return ferric_fail(error, -ENODATA,
				   "the diskette is blank; format it first");
	for (unsigned int h = 0; h < s->heads; h++)
		fill_blanks(s, h);
	return 0;
}

static int describe(const struct ferric_image *image, struct ferric_geometry *g,
		    struct ferric_error *error)
{
	struct survey s = { image, ferric_image_stride(image), .sides = 2 };
	int err = find_shapes(&s, error);
	const char *fault;

	if (err)
		return err;
	fault = build(&s, g);
	if (!fault)
		return 0;
	return ferric_fail(
		error, -EINVAL,
		"no format describes this diskette: %s; keep it in an .imd file, which needs none",
		fault);
}

static int describe_nearest(const struct ferric_image *image,
			    struct ferric_geometry *g)
{
	/* The boot tracks are the last to give up their own layouts. */
	static const unsigned int kept[] = { FERRIC_MAX_CYLINDERS, 4, 1, 0 };
	struct survey s = { image, ferric_image_stride(image), .sides = 2 };
	unsigned int front = img_side_stride(image, 0);
	unsigned int back = img_side_stride(image, 1);
	int err;

	/*
	 * A format has one pitch, so it can hold only one of two unlike sides.
	 */
	if (front && back && front != back) {
		s.stride = front;
		s.sides = 1;
	}
	err = find_shapes(&s, NULL);
	if (err)
		return err;
	for (size_t i = 0; i < FERRIC_COUNT(kept); i++) {
		for (unsigned int h = 0; h < s.heads; h++)
			level_side(&s, h, kept[i]);
		if (!build(&s, g))
			return 0;
	}
	return -EINVAL;
}

/*
 * A copy that has a drive, and its lost sectors listed. NULL if memory is
 * short.
 */
static struct ferric_image *completed(const struct ferric_image *image)
{
	struct ferric_image *copy = ferric_image_copy(image);

	if (!copy)
		return NULL;
	if (!copy->rpm)
		img_infer_drive(copy);
	if (ferric_image_mark_holes(copy) >= 0)
		return copy;
	ferric_image_free(copy);
	return NULL;
}

int ferric_image_geometry(const struct ferric_image *image,
			  struct ferric_geometry *g, struct ferric_error *error)
{
	struct ferric_image *copy = completed(image);
	int result;

	if (!copy)
		return fail_no_memory(error);
	result = describe(copy, g, error);
	ferric_image_free(copy);
	return result;
}

int img_nearest_geometry(const struct ferric_image *image,
			 struct ferric_geometry *g)
{
	struct ferric_image *copy = completed(image);
	int result;

	if (!copy)
		return -ENOMEM;
	result = describe_nearest(copy, g);
	ferric_image_free(copy);
	return result;
}
