// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Finds sectors whose IDs are missing, by comparing each track with similar
 * ones. Only tracks of the same side are compared, as the two sides often
 * differ by design.
 */
#include "model.h"

#include <errno.h>

/* One side of the disk, in the diskette's own cylinders. */
struct side {
	struct ferric_image *image;
	unsigned int head, stride;
	int cylinders;
	int usual_cylinders; /* any beyond may hold leftovers or a label */
	struct img_shape shape[FERRIC_MAX_CYLINDERS];
	int added;
};

static struct ferric_track *track_at(const struct side *side, int cylinder)
{
	return &side->image->track[cylinder * side->stride][side->head];
}

static bool is_subset(const struct img_shape *part,
		      const struct img_shape *whole)
{
	struct img_shape both = *part;

	for (size_t i = 0; i < FERRIC_COUNT(both.ids); i++)
		both.ids[i] |= whole->ids[i];
	return part->count < whole->count && img_shapes_equal(&both, whole);
}

/* Counts the absent sector numbers between the lowest and the highest. */
static unsigned int skipped_numbers(const struct img_shape *shape)
{
	unsigned int low = 0, high = 255;

	while (low < high && !img_shape_has(shape, low))
		low++;
	while (high > low && !img_shape_has(shape, high))
		high--;
	return high + 1 - low - shape->count;
}

static unsigned int count_matching(const struct side *side,
				   const struct img_shape *shape, int from,
				   int to)
{
	unsigned int count = 0;

	for (int c = from > 0 ? from : 0; c < to && c < side->cylinders; c++)
		count += img_shapes_equal(&side->shape[c], shape);
	return count;
}

/* Whether cylinder @c, which has only some of @whole's IDs, lost the others. */
static bool has_lost_ids(const struct side *side, int c,
			 const struct img_shape *whole)
{
	const struct img_shape *part = &side->shape[c];
	unsigned int before = count_matching(side, whole, 0, c);
	unsigned int after = count_matching(side, whole, c, side->cylinders);

	if (c >= side->usual_cylinders && !after &&
	    part->count * 2 < whole->count)
		return false;
	if (skipped_numbers(part) && !skipped_numbers(whole))
		return true;
	if (before + after < count_matching(side, part, 0, side->cylinders))
		return false;
	/* Equally short tracks at either end of the disk are a zone. */
	return (before && after) ||
	       count_matching(side, part, c - 1, c + 2) == 1;
}

/*
 * Finds a complete track to compare @c with: the nearest one of the commonest
 * layout that has all of @c's IDs. -1 if there is none.
 */
static int find_reference(const struct side *side, int c)
{
	unsigned int best_score = 0;
	int reference = -1;

	for (int i = 2; i < side->cylinders * 2; i++) {
		int other = i % 2 ? c + i / 2 : c - i / 2;
		const struct img_shape *whole;
		unsigned int score;

		if (other < 0 || other >= side->cylinders)
			continue;
		whole = &side->shape[other];
		if (!is_subset(&side->shape[c], whole))
			continue;
		score = count_matching(side, whole, 0, side->cylinders) +
			(skipped_numbers(whole) ? 0 : FERRIC_MAX_CYLINDERS);
		if (score > best_score && has_lost_ids(side, c, whole)) {
			best_score = score;
			reference = other;
		}
	}
	return reference;
}

static int slot_of(const struct ferric_track *track, unsigned int r)
{
	for (unsigned int i = 0; i < track->count; i++)
		if (track->sector[i].id.r == r)
			return (int)i;
	return -1;
}

/* Where to insert @reference's sector @i: after its predecessor there. */
static unsigned int slot_for(const struct ferric_track *track,
			     const struct ferric_plan *reference,
			     unsigned int i)
{
	for (unsigned int back = 1; back < reference->count; back++) {
		unsigned int j =
			(i + reference->count - back) % reference->count;
		unsigned int slot = slot_of(track, reference->slot[j].id.r) + 1;

		if (slot)
			return j > i && slot == track->count ? 0 : slot;
	}
	return 0;
}

static void add_missing(struct side *side, int c, const struct img_shape *whole,
			const struct ferric_plan *reference)
{
	struct ferric_track *track = track_at(side, c);

	for (unsigned int i = 0; i < reference->count && side->added >= 0;
	     i++) {
		struct ferric_id id = { c + whole->id_cylinder_offset,
					whole->id_head, reference->slot[i].id.r,
					whole->size_code };
		unsigned int slot;

		if (!img_shape_has(whole, id.r) || img_find(track, id) ||
		    track->count == FERRIC_MAX_SECTORS)
			continue;
		slot = slot_for(track, reference, i);
		if (!img_insert_missing(track, slot, id)) {
			side->added = -ENOMEM;
			return;
		}
		img_set_encoding(&track->sector[slot], whole->encoding);
		side->added++;
	}
}

static void add_missing_from(struct side *side, int c, int reference)
{
	struct ferric_plan plan;

	ferric_track_plan(track_at(side, reference), &plan);
	add_missing(side, c, &side->shape[reference], &plan);
}

static void shape_of_plan(const struct ferric_plan *plan,
			  const struct img_shape *like, struct img_shape *shape)
{
	*shape = *like;
	shape->mode = plan->mode;
	shape->size_code = plan->slot[0].id.n;
	shape->count = plan->count;
	memset(shape->ids, 0, sizeof(shape->ids));
	for (unsigned int i = 0; i < plan->count; i++)
		shape->ids[plan->slot[i].id.r / 32] |=
			1U << plan->slot[i].id.r % 32;
}

/*
 * A track with a unique layout, such as an FM track 0, is compared with the
 * built-in formats instead. It must have three quarters of a format's IDs.
 */
static void complete_unique_track(struct side *side, int c)
{
	const struct img_shape *part = &side->shape[c];
	const struct ferric_format *format;
	struct ferric_plan plan, reference = { 0 };
	struct img_shape whole;

	if (!skipped_numbers(part) && (c || side->image->inches != 8))
		return;
	for (unsigned int i = 0; (format = ferric_format_at(i)); i++) {
		ferric_geometry_plan(format->geometry, c, side->head, &plan);
		shape_of_plan(&plan, part, &whole);
		if (img_shapes_equal(part, &whole))
			return;
		if (!reference.count && is_subset(part, &whole) &&
		    part->count * 4 >= whole.count * 3)
			reference = plan;
	}
	shape_of_plan(&reference, part, &whole);
	add_missing(side, c, &whole, &reference);
}

static int next_formatted(const struct side *side, int c, int step)
{
	for (c += step; c >= 0 && c < side->cylinders; c += step)
		if (side->shape[c].count)
			return c;
	return -1;
}

/* The cylinder whose layout blank cylinder @c probably had, or -1. */
static int reference_for_blank(const struct side *side, int c)
{
	int before = next_formatted(side, c, -1);
	int after = next_formatted(side, c, 1);
	const struct ferric_track *opposite =
		&side->image->track[c * side->stride][!side->head];

	if (c >= side->usual_cylinders)
		return -1;
	if (before >= 0 && after >= 0 &&
	    img_shapes_equal(&side->shape[before], &side->shape[after]))
		return after < side->usual_cylinders || after - before == 2 ?
			       before :
			       -1;
	if (!track_at(side, c)->present)
		return -1;
	/*
	 * Also damage: a blank first track (these wear most), or a blank last
	 * track whose other side is formatted.
	 */
	if (after == c + 1 && c <= 1 &&
	    count_matching(side, &side->shape[after], after, after + 3) == 3)
		return after;
	if (after < 0 && before == c - 1 && c == side->usual_cylinders - 1 &&
	    opposite->count &&
	    count_matching(side, &side->shape[before], c - 2, c) == 2)
		return before;
	return -1;
}

static void update_shapes(struct side *side)
{
	for (int c = 0; c < side->cylinders; c++)
		img_shape_of(track_at(side, c), c, &side->shape[c]);
}

static void mark_side(struct side *side)
{
	update_shapes(side);
	for (int c = 0; c < side->cylinders; c++) {
		const struct img_shape *shape = &side->shape[c];
		int reference;

		/*
		 * Mixed sizes or densities and repeated IDs are made on
		 * purpose.
		 */
		if (!shape->count || shape->mixed || shape->repeats ||
		    img_has_two_densities(track_at(side, c)) ||
		    shape->count == track_at(side, c)->planned)
			continue;
		reference = find_reference(side, c);
		if (reference >= 0)
			add_missing_from(side, c, reference);
		else if (count_matching(side, shape, 0, side->cylinders) == 1)
			complete_unique_track(side, c);
	}
	update_shapes(side);
	for (int c = 0; c < side->cylinders; c++) {
		int reference = side->shape[c].count ?
					-1 :
					reference_for_blank(side, c);

		if (reference < 0)
			continue;
		track_at(side, c)->present = true;
		track_at(side, c)->mode = side->shape[reference].mode;
		add_missing_from(side, c, reference);
	}
}

int ferric_image_mark_holes(struct ferric_image *image)
{
	struct side side = { image, .stride = ferric_image_stride(image) };

	side.cylinders =
		(int)((image->cylinders + side.stride - 1) / side.stride);
	side.usual_cylinders = (int)(img_usual_cylinders(image) / side.stride);
	for (side.head = 0; side.head < image->heads; side.head++)
		mark_side(&side);
	return side.added;
}
