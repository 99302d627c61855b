// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Whether head 1 reads a side of its own. A board that ignores the head in an ID
 * gives side 0 again from a drive with one head, or with side select stuck. Only
 * the data can tell.
 */
#include "s1401.h"

/* Where directories lie, so that some sectors are not just fill. Chosen. */
#define OUTER_CYLINDERS 3
#define SECTORS_COMPARED 2
/* Sectors with data that are alike on both sides, which make that no chance. */
#define ENOUGH_ALIKE 2

struct glimpse {
	bool has_ids;
	bool good[SECTORS_COMPARED], uniform[SECTORS_COMPARED];
	uint32_t sum[SECTORS_COMPARED];
};

static int look_at(struct bridge *bridge, struct floppy_track track,
		   unsigned int size_code, struct glimpse *glimpse)
{
	struct sector_op op = { .id.n = size_code,
				.data = bridge->engine.sector };
	unsigned int bytes = ferric_sector_bytes(size_code);
	int fault = floppy_position(bridge, track);

	*glimpse = (struct glimpse){ .has_ids = !fault };
	for (unsigned int i = 0; !fault && i < SECTORS_COMPARED; i++) {
		op.id.r = 1 + 2 * i;
		fault = floppy_saw(bridge, s1401_read(bridge, &op));
		glimpse->good[i] = !fault;
		glimpse->uniform[i] = !memcmp(op.data, op.data + 1, bytes - 1);
		glimpse->sum[i] = s1401_sum(op.data, bytes);
	}
	return floppy_goes_on(fault) ? 0 : fault;
}

static bool differ(const struct glimpse *side, unsigned int *alike)
{
	for (unsigned int i = 0; i < SECTORS_COMPARED; i++) {
		if (!side[0].good[i] || !side[1].good[i])
			continue;
		if (side[0].sum[i] != side[1].sum[i])
			return true;
		*alike += !side[0].uniform[i];
	}
	return side[0].has_ids != side[1].has_ids;
}

int s1401_compare_sides(struct bridge *bridge, unsigned int size_code)
{
	const struct floppy_track here = floppy_of(bridge)->track;
	enum sides sides = SIDES_ALL_FILL;
	unsigned int alike = 0;
	int fault = 0;

	if (!here.head || s1401_unit(bridge)->sides != SIDES_NOT_COMPARED)
		return 0;
	for (unsigned int i = 0;
	     i <= OUTER_CYLINDERS && !fault && sides != SIDES_DIFFER; i++) {
		struct floppy_track track = { i ? i - 1 : here.cylinder, 0,
					      here.mode };
		struct glimpse side[2];

		if ((i && track.cylinder == here.cylinder) ||
		    track.cylinder >= bridge->drive->profile.cylinders)
			continue;
		for (; track.head < 2 && !fault; track.head++)
			fault = look_at(bridge, track, size_code,
					&side[track.head]);
		if (!fault && differ(side, &alike))
			sides = SIDES_DIFFER;
	}
	if (fault)
		return fault;
	if (sides != SIDES_DIFFER && alike >= ENOUGH_ALIKE)
		sides = SIDES_SAME;
	s1401_unit(bridge)->sides = sides;
	return floppy_position(bridge, here);
}
