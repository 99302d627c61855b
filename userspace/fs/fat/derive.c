// SPDX-License-Identifier: GPL-2.0-or-later
/* Derives a layout by searching for the FATs and the root directory. */
#include "search.h"

static void try_roots(struct fat_search *search, struct fat_layout layout,
		      uint32_t step)
{
	static const unsigned int roots[] = { 32,  48,	64,  68,  96,  112,
					      128, 160, 176, 192, 224, 256 };
	int prior = PRIOR_DERIVED;

	for (layout.cluster_bytes = MAX(step, 512);
	     layout.cluster_bytes <= 8192; layout.cluster_bytes *= 2) {
		if (layout.total_bytes / layout.cluster_bytes * 3 / 2 >
		    layout.table_bytes * 9 / 8)
			continue;
		for (size_t i = 0; i < 2 * FERRIC_COUNT(roots); i++) {
			layout.root_entries = roots[i / 2];
			layout.entry_bytes = i % 2 ? FAT_OLD_ENTRY : FAT_ENTRY;
			layout.root_bytes = roots[i / 2] * layout.entry_bytes;
			if (layout.root_bytes % step == 0)
				fat_try_layout(search, &layout,
					       "its tables and directory",
					       prior);
		}
		/*
		 * Larger clusters would leave half of the FAT unused, which is
		 * unlikely.
		 */
		prior = 0;
	}
}

static bool mostly_equal(const uint8_t *a, const uint8_t *b)
{
	unsigned int same = 0;

	for (unsigned int i = 0; i < FAT_PREFIX; i++)
		same += a[i] == b[i];
	return same >= FAT_PREFIX * 3 / 4;
}

struct fat_layout fat_whole_disk(const struct medium *medium, uint32_t *step)
{
	const struct shape *shape = &medium->shape;
	struct fat_layout layout = { .copies = 2,
				     .entry_bytes = FAT_ENTRY,
				     .total_bytes = medium->length };

	*step = RECORD;
	if (medium->bare && !shape_is_mixed(shape))
		return layout;
	*step = shape->sector_bytes;
	layout.track_bytes = shape_track_bytes(shape);
	layout.total_bytes = shape_usual_cylinders(shape) * shape->heads *
			     layout.track_bytes;
	return layout;
}

/* Looks for a second copy of the table that starts as @first. */
static bool find_copy(struct fat_search *search, struct fat_layout *layout,
		      const uint8_t *first, uint32_t step)
{
	uint8_t second[FAT_PREFIX];

	for (layout->table_bytes = step; layout->table_bytes <= FAT_MAX_TABLE;
	     layout->table_bytes += step)
		if (fat_starts_table(search,
				     layout->table_at + layout->table_bytes,
				     first[0], second) &&
		    mostly_equal(first, second))
			return true;
	return false;
}

/* With one copy, the root starts at the first name behind the table. */
static bool find_root(struct fat_search *search, struct fat_layout *layout,
		      uint32_t step)
{
	uint8_t name[NAME_83];

	layout->copies = 1;
	for (layout->table_bytes = step; layout->table_bytes <= FAT_MAX_TABLE;
	     layout->table_bytes += step) {
		unsigned int printable = 0;

		if (!fat_read_bytes(search,
				    layout->table_at + layout->table_bytes,
				    name, NAME_83))
			continue;
		for (unsigned int i = 0; i < NAME_83; i++)
			printable += name[i] >= ' ' && name[i] <= '~';
		if (printable == NAME_83)
			return true;
	}
	return false;
}

/* Boot code may look like the start of a table, so each such place is tried. */
static void derive_from(struct fat_search *search, struct fat_layout layout,
			uint32_t step)
{
	uint32_t last = 2 * (layout.track_bytes ?: 8192) + step;
	uint8_t first[FAT_PREFIX];

	for (; layout.table_at <= last; layout.table_at += step) {
		struct fat_layout found = layout;
		int before = search->best.score;

		search->fat->layout = layout;
		if (!fat_starts_table(search, layout.table_at, 0, first))
			continue;
		if (find_copy(search, &found, first, step) ||
		    find_root(search, &found, step))
			try_roots(search, found, step);
		if (search->best.score > before ||
		    (search->best.score &&
		     found.table_at == search->best.layout.table_at))
			return;
	}
}

void fat_derive(struct fat_search *search)
{
	uint32_t step;
	struct fat_layout layout =
		fat_whole_disk(search->volume->medium, &step);

	derive_from(search, layout, step);
}
