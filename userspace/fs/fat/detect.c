// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Detects the layout: from the boot sector's BIOS parameter block, from the
 * formats built into early DOS, or by searching for the FATs and the root
 * directory.
 */
#include "search.h"

/* A flat file's sides are not known, but only read into it. */
static bool has_one_side(const struct medium *medium)
{
	return medium->shape.heads == 1 && !medium_base(medium, NULL)->bare;
}

/* A system may use fewer sectors or sides than were formatted. */
static void set_tracks(const struct medium *medium, struct fat_layout *layout,
		       unsigned int sector_bytes, unsigned int sectors,
		       unsigned int heads)
{
	const struct shape *shape = &medium->shape;

	layout->track_bytes = medium->bare ? 0 : shape_track_bytes(shape);
	if (medium->bare || sector_bytes != shape->sector_bytes)
		return;
	if (sectors && sectors < shape->sectors)
		layout->track_bytes = sectors * sector_bytes;
	if (heads == 1 &&
	    layout->total_bytes <= shape->cylinders * layout->track_bytes)
		layout->sides = SIDES_FRONT;
	/* Some one-sided diskettes give two heads, but the size of one side. */
	layout->lacks_side1 =
		heads == 2 && has_one_side(medium) &&
		layout->total_bytes >
			shape->cylinders * layout->track_bytes * 9 / 8;
}

static bool copies_agree(struct fat_search *search)
{
	const struct fat_layout *layout = &search->fat->layout;
	uint8_t last[FAT_PREFIX];

	return fat_read_bytes(search,
			      layout->table_at + (layout->copies - 1) *
							 layout->table_bytes,
			      last, FAT_PREFIX) &&
	       !memcmp(last, search->fat->table, FAT_PREFIX);
}

/*
 * True if the directory confirms the boot sector, so nothing else need be
 * tried.
 */
static bool try_boot_sector(struct fat_search *search, bool accept_blank)
{
	struct medium *medium = search->volume->medium;
	uint8_t boot[36], start[FAT_PREFIX];
	int result = medium_read(medium, 0, boot, sizeof(boot));
	unsigned int size = fs_get16(boot + 11);
	struct fat_layout layout = {
		fs_get16(boot + 14) * size,
		fs_get16(boot + 22) * size,
		boot[16],
		fs_get16(boot + 17),
		FAT_ENTRY,
		.cluster_bytes = boot[13] * size,
		.total_bytes =
			(fs_get16(boot + 19) ?: fs_get16(boot + 32)) * size,
	};
	struct fat_root_stats stats;
	bool marked;

	if (!fs_may_go_on(result))
		search->fatal_error = result;
	if (size < RECORD || size > FERRIC_MAX_READABLE_SECTOR_BYTES ||
	    !powerof2(size) || !layout.table_at)
		return false;
	layout.root_bytes = roundup(layout.root_entries * FAT_ENTRY, size);
	set_tracks(medium, &layout, size, fs_get16(boot + 24),
		   fs_get16(boot + 26));
	if (!fat_score_layout(search, &layout, &stats))
		return false;
	marked = fat_starts_table(search, layout.table_at, 0, start) ||
		 fat_starts_table(search, layout.table_at + layout.table_bytes,
				  0, start);
	if (!marked && !stats.plausible &&
	    !(accept_blank && !stats.score && stats.ended && !stats.stray &&
	      copies_agree(search)))
		return false;
	search->volume->evidence.sector_bytes = size;
	stats.score += stats.plausible ? 0 : -2 * MIN(stats.stray, 8);
	fat_add_candidate(search, &layout, "its boot sector",
			  MAX(stats.score + PRIOR_BOOT_SECTOR, accept_blank));
	return stats.plausible &&
	       stats.score >= (int)stats.plausible * PLAUSIBLE / 2;
}

static void try_known(struct fat_search *search, const struct fat_format *k)
{
	const struct medium *medium = search->volume->medium;
	const struct shape *shape = &medium->shape;
	uint32_t size = k->sector_bytes;
	struct fat_layout layout = {
		k->reserved * size,
		k->table * size,
		k->copies ?: 2,
		k->root_entries,
		k->entry_bytes ?: FAT_ENTRY,
		k->root_entries * (k->entry_bytes ?: FAT_ENTRY),
		k->cluster * size,
		k->cylinders * k->heads * k->sectors * size,
		.sides = k->sides,
	};
	unsigned int media = k->flags & FAT_FORMAT_ANY_MEDIA ? 0 : k->media;
	/* Only among the PC's formats does the media byte tell the sides. */
	bool may_be_half = media && size == 512 && has_one_side(medium);
	uint32_t present = medium->length;
	uint8_t start[FAT_PREFIX];
	int prior = 0;

	if (!medium->bare &&
	    (size != shape->sector_bytes || k->sectors > shape->sectors ||
	     (k->heads > shape->heads && !may_be_half)))
		return;
	if (medium->bare && k->sides)
		return;
	if (!medium->bare)
		present = shape->cylinders * k->heads * k->sectors * size;
	if (present < layout.total_bytes * 9 / 10 ||
	    present > layout.total_bytes * 9 / 8)
		return;
	set_tracks(medium, &layout, size, k->sectors, k->heads);
	fat_init(search->fat, search->volume, &layout);
	/* Any copy may be unreadable, but a readable one must be a FAT. */
	for (unsigned int copy = 0; copy < layout.copies; copy++) {
		uint32_t at = layout.table_at + copy * layout.table_bytes;

		if (fat_starts_table(search, at, media, start))
			prior = k->copies ? PRIOR_RARE : PRIOR_KNOWN;
		else if (fat_read_bytes(search, at, start, 1))
			return;
	}
	/*
	 * With no FAT to go by, the format that fills the tracks is the likely
	 * one.
	 */
	if (!prior && k->sectors == shape->sectors && k->heads == shape->heads)
		prior = PRIOR_NO_TABLE;
	if (prior &&
	    fat_try_layout(search, &layout, "a standard format", prior))
		search->volume->evidence.sector_bytes = size;
}

static void name_layout(const struct fat_layout *l, char *text, size_t room)
{
	snprintf(text, room, "start=%u:table=%u:root=%u:cluster=%u%s%s",
		 l->table_at, l->table_bytes, l->root_entries, l->cluster_bytes,
		 l->copies == 1 ? ":copies=1" : "",
		 l->entry_bytes == FAT_OLD_ENTRY ? ":entry=16" : "");
}

static int parse_variant(struct fat *fat, struct volume *volume,
			 const char *variant)
{
	static const char *const keys[] = { "start",   "table",	 "root",
					    "cluster", "copies", "entry",
					    NULL };
	uint32_t step;
	struct fat_layout l = fat_whole_disk(volume->medium, &step);
	uint32_t *const values[] = { &l.table_at,     &l.table_bytes,
				     &l.root_entries, &l.cluster_bytes,
				     &l.copies,	      &l.entry_bytes };

	for (size_t i = 0; i < FERRIC_COUNT(values); i++)
		fs_parameter(variant, keys[i], values[i]);
	l.root_bytes = roundup(l.root_entries * l.entry_bytes, step);
	if (!fs_parameters_known(variant, keys) || !fat_init(fat, volume, &l))
		return fs_fail(
			volume, -EINVAL,
			"fat:%s describes no FAT12 volume on this disk; write it like fat:start=512:table=512:root=64:cluster=512",
			variant);
	name_layout(&l, volume->variant, sizeof(volume->variant));
	return 0;
}

/* On a diskette that proves nothing; but a file may have a closer reading. */
static bool misfits(const struct medium *medium,
		    const struct fat_layout *layout)
{
	uint32_t room = medium->length;

	if (!medium_base(medium, NULL)->bare)
		return false;
	if (!medium->bare) {
		room = medium->shape.cylinders * layout->track_bytes *
		       (layout->sides == SIDES_FRONT ? 1 : medium->shape.heads);
		if (layout->total_bytes > room + room / 10)
			return true;
	}
	return room > layout->total_bytes + layout->total_bytes / 10;
}

static void give_evidence(struct fat_search *search,
			  const struct fat_layout *layout, int score)
{
	struct volume_evidence *evidence = &search->volume->evidence;
	const struct medium *medium = search->volume->medium;
	struct fat_root_stats stats;

	fat_score_layout(search, layout, &stats);
	evidence->score = score ?: stats.score;
	if (misfits(medium, layout))
		evidence->score += PRIOR_MISFIT;
	/* They may have been in a folder. */
	evidence->may_have_leftovers = stats.erased || stats.folders;
	evidence->data_at = fat_locate(search->fat, search->fat->data_at);
	if (layout->sides == SIDES_FRONT && medium->shape.heads == 2)
		evidence->front_of = &medium->shape;
}

int fat_detect(struct fat *fat, struct volume *volume, const char *variant,
	       bool accept_blank, const char **origin)
{
	struct fat_search search = { fat, volume };
	char best[96], second[96];

	*origin = "the figures given";
	fat->volume = volume;
	if (variant) {
		int err = parse_variant(fat, volume, variant);

		if (!err)
			give_evidence(&search, &fat->layout, 0);
		return err;
	}
	if (!try_boot_sector(&search, accept_blank)) {
		for (const struct fat_format *k = fat_formats; k->sectors; k++)
			if (k->flags & FAT_FORMAT_SOUGHT)
				try_known(&search, k);
		fat_derive(&search);
	}
	if (search.fatal_error)
		return search.fatal_error;
	if (!search.best.score)
		return fs_fail(
			volume, -EMEDIUMTYPE,
			"no FAT12 boot sector or tables were found; leave out -t, or give the figures");
	name_layout(&search.best.layout, best, sizeof(best));
	name_layout(&search.second.layout, second, sizeof(second));
	if (search.second.score &&
	    search.best.score - search.second.score < TIE)
		ferric_fail(
			&volume->evidence.tie, 0,
			"it is FAT12, but several layouts fit equally well; pick one with -t: fat:%s, fat:%s",
			best, second);
	if (search.best.layout.lacks_side1) {
		volume_note(
			volume,
			"the volume has two sides, and only side 0 is here; read the diskette in a two-sided drive for the rest");
		volume->doubtful = true;
	}
	*origin = search.best.origin;
	give_evidence(&search, &search.best.layout, search.best.score);
	return search.fatal_error;
}
