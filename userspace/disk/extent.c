// SPDX-License-Identifier: GPL-2.0-or-later
/* Confirms the cylinders and sides that detection only takes to be likely. */
#include "census.h"
#include "outside.h"
#include "reach.h"
#include "surveys.h"

/* What a cylinder holds, compared with the layout. */
enum likeness { BLANK, UNLIKE, LIKE };

struct extent {
	struct census *census;
	struct ferric_geometry
		g; /* stretched over all that the drive reaches */
	unsigned int stride;
	bool sides;
};

void set_cylinders(struct ferric_geometry *g, unsigned int cylinders)
{
	unsigned int zones = 0;

	for (unsigned int i = 0; i < g->zones; i++) {
		struct ferric_zone zone = g->zone[i];

		if (zone.first_cylinder >= cylinders)
			continue;
		if (zone.last_cylinder + 1U >= g->cylinders &&
		    zone.last_cylinder + 1U < cylinders)
			zone.last_cylinder = cylinders - 1;
		g->zone[zones++] = zone;
	}
	g->zones = zones;
	g->cylinders = cylinders;
}

static int look(struct extent *extent, unsigned int cylinder, unsigned int head)
{
	struct ferric_plan plan;

	disk_plan(extent->census->disk, &extent->g, cylinder, 0, &plan);
	return census_look(extent->census, plan.cylinder, plan.head ^ head,
			   both_densities(plan.mode) | sure_search(plan.count));
}

static enum likeness compare(const struct extent *extent, unsigned int cylinder,
			     unsigned int head)
{
	const struct ferric_track *seen;
	struct ferric_plan plan;
	unsigned int listed = 0, same_size = 0;

	disk_plan(extent->census->disk, &extent->g, cylinder, head, &plan);
	seen = &extent->census->seen->track[plan.cylinder][plan.head];
	for (unsigned int i = 0; i < seen->count; i++) {
		same_size += seen->sector[i].id.n == plan.slot[0].id.n;
		for (unsigned int j = 0; j < plan.count; j++)
			listed += ferric_id_equal(seen->sector[i].id,
						  plan.slot[j].id);
	}
	/* No zone could hold a few sectors of another size either. */
	return listed == same_size && listed * 2 > seen->count ? LIKE : UNLIKE;
}

/* Returns an enum likeness. Side 1 is asked only if side 0 is blank. */
static int judge(struct extent *extent, unsigned int cylinder)
{
	for (unsigned int head = 0; head < extent->g.heads; head++) {
		int found = look(extent, cylinder, head);

		if (found < 0)
			return found;
		if (found)
			return compare(extent, cylinder, head);
	}
	return BLANK;
}

/*
 * Diskettes mostly end after 77, 40 or 35 cylinders, so those are tried first.
 */
static unsigned int pivot(unsigned int low, unsigned int high)
{
	static const uint8_t likely[] = { 76, 77, 39, 40, 34, 35 };

	for (size_t i = 0; i < FERRIC_COUNT(likely); i++)
		if (low < likely[i] && likely[i] < high)
			return likely[i];
	return (low + high) / 2;
}

/* The first cylinder after @low, up to @high, that is less than @least. */
static int bisect(struct extent *extent, unsigned int low, unsigned int high,
		  enum likeness least)
{
	while (high - low > 1) {
		unsigned int middle = pivot(low, high);
		int likeness = judge(extent, middle);

		if (likeness < 0)
			return likeness;
		if (likeness >= (int)least)
			low = middle;
		else
			high = middle;
	}
	return (int)high;
}

/* The last cylinder below @end on which IDs have been seen, or 0. */
static unsigned int last_seen(const struct extent *extent, unsigned int end)
{
	const struct ferric_image *seen = extent->census->seen;

	do
		end--;
	while (end && !seen->track[end * extent->stride][0].count &&
	       !seen->track[end * extent->stride][1].count);
	return end;
}

/* The true number of cylinders, where @likely is expected. */
static int count_cylinders(struct extent *extent, unsigned int likely)
{
	unsigned int reach = extent->g.cylinders;
	int last = judge(extent, likely - 1), next = BLANK;

	if (last >= 0 && likely < reach)
		next = judge(extent, likely);
	if (last < 0 || next < 0)
		return last < 0 ? last : next;
	if (next != BLANK)
		return bisect(extent, likely, reach, UNLIKE);
	if (last != BLANK)
		return (int)likely;
	return bisect(extent, last_seen(extent, likely), likely - 1, UNLIKE);
}

/* The first of the cylinders before @end that have another layout, or @end. */
static int find_foreign_tail(struct extent *extent, unsigned int end)
{
	const unsigned int typical = 4;
	int likeness = end > typical + 2 ? judge(extent, end - 1) : LIKE;

	if (likeness != UNLIKE)
		return likeness < 0 ? likeness : (int)end;
	likeness = judge(extent, end - 2);
	if (likeness != UNLIKE)
		return likeness < 0 ? likeness : (int)end - 1;
	return bisect(extent, typical, end - 2, LIKE);
}

static int look_at_other_side(struct extent *extent, unsigned int cylinder)
{
	int found = 0;

	if (extent->sides && extent->g.heads == 1 &&
	    extent->census->disk->drive->heads == 2)
		found = look(extent, cylinder, 1);
	return found < 0 ? found : 0;
}

/* Takes the tracks before @end that showed no IDs to be as the layout says. */
static int assume_tracks(const struct extent *extent, unsigned int end,
			 struct ferric_image *image)
{
	int err = 0;

	for (unsigned int t = 0; !err && t < end * extent->g.heads; t++) {
		struct ferric_track *track;
		struct ferric_plan plan;

		disk_plan(extent->census->disk, &extent->g, t / extent->g.heads,
			  t % extent->g.heads, &plan);
		if (image->track[plan.cylinder][plan.head].count)
			continue;
		track = ferric_image_reset_track(image, plan.cylinder,
						 plan.head, plan.mode);
		track->planned = plan.count;
		err = add_missing_sectors(track, &plan, extent->census->error);
	}
	return err;
}

static int describe(const struct extent *extent, unsigned int regular,
		    struct ferric_geometry *whole)
{
	const struct census *census = extent->census;
	struct ferric_image *image = ferric_image_copy(census->seen);
	int err;

	if (!image)
		return fail_no_memory(census->error);
	err = assume_tracks(extent, regular, image);
	if (!err && nearest_layout(image, census->disk->side, whole)) {
		*whole = extent->g;
		set_cylinders(whole, regular);
	}
	ferric_image_free(image);
	return err;
}

/*
 * A layout that changes on the way, or whose IDs count otherwise, may be built
 * on odd tracks. Two more cylinders show whether it holds between them.
 */
static int test_unusual_layout(struct extent *extent, unsigned int regular,
			       unsigned int end)
{
	bool unusual = regular < end;
	int found = 0;

	for (unsigned int i = 0; i < extent->g.zones; i++)
		unusual |= extent->g.zone[i].id_cylinder_offset;
	for (unsigned int t = 0; unusual && found >= 0 && t < 4; t++)
		if (t % 2 < extent->g.heads)
			found = look(extent, end * (1 + t / 2) / 3, t % 2);
	return found < 0 ? found : 0;
}

int confirm_extent(struct census *census, const struct ferric_geometry *g,
		   bool sides, struct ferric_geometry *whole)
{
	const struct ferric_drive *drive = census->disk->drive;
	struct extent extent = { census, *g, ferric_drive_stride(drive, g),
				 sides };
	int result, end, regular;

	set_cylinders(&extent.g, drive_reach(drive, extent.stride));
	result = look_at_other_side(&extent, 0);
	if (!result)
		result = look_at_other_side(&extent, g->cylinders / 2);
	if (result)
		return result;
	end = count_cylinders(&extent, g->cylinders);
	if (end < 0)
		return end;
	result = look_at_other_side(&extent, end - 1);
	if (!result)
		result = find_foreign_tail(&extent, end);
	if (result < 0)
		return result;
	regular = result;
	result = describe(&extent, regular, whole);
	if (result)
		return result;
	return test_unusual_layout(&extent, regular, end);
}
