// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Finding the layout: from the boot sector's parameter block, from the formats
 * that DOS knew by heart, or from where the tables and the root turn out to be.
 */
#include "fat.h"

#define PRIOR_BOOT_SECTOR 32
#define PRIOR_KNOWN 20
#define TIE 4
#define SOUND 8
#define JUNK (-16)
#define START 64 /* bytes of a table that show it to be one */

/* clang-format off */
static const struct known {
	unsigned int sector_bytes, sectors, heads, total;
	unsigned int media; /* 0 for any */
	unsigned int reserved, table, root_entries, cluster;
} known[] = {
	{  512,  8, 1,  320, 0xfe,  1, 1,  64, 1 },
	{  512,  8, 2,  640, 0xff,  1, 1, 112, 2 },
	{  512,  9, 1,  360, 0xfc,  1, 2,  64, 1 },
	{  512,  9, 2,  720, 0xfd,  1, 2, 112, 2 },
	{  512,  9, 2, 1440, 0xf9,  1, 3, 112, 2 },
	{  512, 15, 2, 2400, 0xf9,  1, 7, 224, 1 },
	{  128, 26, 1, 2002,    0, 52, 6,  64, 4 },
	{  128, 26, 1, 2002,    0,  1, 6,  68, 4 },
	{  128, 26, 1, 2002,    0,  4, 6,  68, 4 },
	{ 1024,  8, 2, 1232,    0,  1, 2, 192, 1 },
};
/* clang-format on */

struct contender {
	struct fat_layout layout;
	const char *origin;
	int score;
};

struct search {
	struct fat *fat;
	struct volume *volume;
	int trouble;
	struct contender best, second;
};

struct tally {
	struct fat *fat;
	bool ended;
	int score, stray;
	unsigned int sound;
};

static bool read_bytes(struct search *search, uint32_t position, void *data,
		       uint32_t length)
{
	int result = search->trouble ?:
			     fat_read_at(search->fat, position, data, length);

	if (!fs_may_go_on(result))
		search->trouble = result;
	return !result;
}

static bool starts_table(struct search *search, uint32_t position,
			 unsigned int media, uint8_t *start)
{
	return read_bytes(search, position, start, START) &&
	       (media ? start[0] == media : start[0] >= 0xf0) &&
	       start[1] == 0xff && start[2] == 0xff &&
	       !fs_is_uniform(start, START);
}

static int score_entry(struct fat *fat, const struct fat_entry *entry)
{
	struct fat_chain chain;
	uint8_t dot[2];

	for (unsigned int i = 1; i < NAME_83; i++)
		if (entry->name[i] < ' ')
			return JUNK / 2;
	if (entry->attributes & 0xc0)
		return JUNK;
	if (entry->attributes & FAT_LABEL)
		return 0;
	fat_follow(fat, ferric_get16(entry->cluster), &chain);
	if (!chain.whole)
		return -SOUND;
	if (!chain.count)
		return ferric_get32(entry->size) ? -SOUND : 0;
	if (!(entry->attributes & FAT_DIRECTORY))
		return chain.count == howmany((uint64_t)ferric_get32(
						      entry->size),
					      fat->layout.cluster_bytes) ?
			       SOUND :
			       -SOUND;
	/* Not worth a turn of the diskette. */
	if (medium_state(fat->volume->medium,
			 fat_locate(fat,
				    fat_cluster_at(fat, chain.cluster[0]))) !=
	    RECORD_GOOD)
		return SOUND / 2;
	fat_read_at(fat, fat_cluster_at(fat, chain.cluster[0]), dot, 2);
	return memcmp(dot, ". ", 2) != 0 ? -SOUND : SOUND;
}

static int score_slot(void *context, uint32_t position,
		      const struct fat_entry *entry)
{
	struct tally *tally = context;
	int score;

	if (!entry)
		return 0;
	tally->ended |= entry->name[0] == FAT_END;
	if (tally->ended) {
		/* Unused entries have one filler behind their first byte. */
		tally->stray += entry->name[0] != FAT_FREE &&
				!fs_is_uniform(entry->name + 1, NAME_83 - 1);
	} else if (fat_in_use(entry)) {
		score = score_entry(tally->fat, entry);
		tally->score += score;
		tally->sound += score > 0;
	}
	return 0;
}

/* With too small a root, the first file would begin with its unused entries. */
static bool data_looks_like_root(struct search *search)
{
	struct fat *fat = search->fat;
	uint8_t data[RECORD];

	if (!fat_get(fat, 2) || !read_bytes(search, fat->data_at, data, RECORD))
		return false;
	for (unsigned int at = 0; at < RECORD; at += FAT_ENTRY)
		if ((data[at] != FAT_END && data[at] != FAT_FREE) ||
		    !fs_is_uniform(data + at + 1, NAME_83 - 1))
			return false;
	return true;
}

static bool rate(struct search *search, const struct fat_layout *layout,
		 struct tally *tally)
{
	struct fat *fat = search->fat;

	*tally = (struct tally){ fat };
	if (search->trouble || !fat_init(fat, search->volume, layout))
		return false;
	search->trouble = fat_load(fat) ?: fat_scan(fat, 0, score_slot, tally);
	return !search->trouble;
}

static bool same_layout(const struct fat_layout *a, const struct fat_layout *b)
{
	return !memcmp(a, b, offsetof(struct fat_layout, total_bytes));
}

static void enter(struct search *search, const struct fat_layout *layout,
		  const char *origin, int score)
{
	struct contender new = { *layout, origin, score };
	bool same = same_layout(layout, &search->best.layout);

	if (score > search->best.score) {
		if (!same)
			search->second = search->best;
		search->best = new;
	} else if (!same && score > search->second.score) {
		search->second = new;
	}
}

static void contend(struct search *search, const struct fat_layout *layout,
		    const char *origin, int prior)
{
	struct tally tally;

	if (!rate(search, layout, &tally) ||
	    (!tally.sound && (prior < PRIOR_KNOWN || tally.score)))
		return;
	tally.score -= 2 * MIN(tally.stray, 8);
	if (data_looks_like_root(search))
		tally.score += JUNK;
	enter(search, layout, origin, tally.score + prior);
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
}

static bool copies_agree(struct search *search)
{
	const struct fat_layout *layout = &search->fat->layout;
	uint8_t last[START];

	return read_bytes(search,
			  layout->table_at +
				  (layout->copies - 1) * layout->table_bytes,
			  last, START) &&
	       !memcmp(last, search->fat->table, START);
}

/* True if the disk bears it out so well that nothing else need be tried. */
static bool try_boot_sector(struct search *search, bool willing)
{
	struct medium *medium = search->volume->medium;
	uint8_t boot[36], start[START];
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
	struct tally tally;
	bool marked;

	if (!fs_may_go_on(result))
		search->trouble = result;
	if (size < RECORD || size > 4096 || !powerof2(size) || !layout.table_at)
		return false;
	layout.root_bytes = roundup(layout.root_entries * FAT_ENTRY, size);
	set_tracks(medium, &layout, size, fs_get16(boot + 24),
		   fs_get16(boot + 26));
	if (!rate(search, &layout, &tally))
		return false;
	marked = starts_table(search, layout.table_at, 0, start) ||
		 starts_table(search, layout.table_at + layout.table_bytes, 0,
			      start);
	if (!marked && !tally.sound &&
	    !(willing && !tally.score && tally.ended && !tally.stray &&
	      copies_agree(search)))
		return false;
	tally.score += tally.sound ? 0 : -2 * MIN(tally.stray, 8);
	enter(search, &layout, "its boot sector",
	      MAX(tally.score + PRIOR_BOOT_SECTOR, willing));
	return tally.sound && tally.score >= (int)tally.sound * SOUND / 2;
}

static void try_known(struct search *search, const struct known *k)
{
	const struct medium *medium = search->volume->medium;
	const struct shape *shape = &medium->shape;
	uint32_t size = k->sector_bytes;
	struct fat_layout layout = {
		k->reserved * size,
		k->table * size,
		2,
		k->root_entries,
		FAT_ENTRY,
		k->root_entries * FAT_ENTRY,
		k->cluster * size,
		k->total * size,
	};
	uint32_t present = medium->length;
	uint8_t start[START];

	if (!medium->bare &&
	    (size != shape->sector_bytes || k->sectors > shape->sectors ||
	     k->heads > shape->heads))
		return;
	if (!medium->bare)
		present = shape->cylinders * k->heads * k->sectors * size;
	if (present < layout.total_bytes * 9 / 10 ||
	    present > layout.total_bytes * 9 / 8)
		return;
	set_tracks(medium, &layout, size, k->sectors, k->heads);
	fat_init(search->fat, search->volume, &layout);
	/* Either copy may be unreadable, but none may be something else. */
	for (unsigned int copy = 0, found = 0; copy < 2; copy++) {
		uint32_t at = layout.table_at + copy * layout.table_bytes;

		if (starts_table(search, at, k->media, start))
			found++;
		else if (read_bytes(search, at, start, 1) || (copy && !found))
			return;
	}
	contend(search, &layout, "a standard format", PRIOR_KNOWN);
}

static void try_roots(struct search *search, struct fat_layout layout,
		      uint32_t step)
{
	static const unsigned int roots[] = { 32,  48,	64,  68,  96,  112,
					      128, 160, 176, 192, 224, 256 };
	int prior = TIE;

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
				contend(search, &layout,
					"its tables and directory", prior);
		}
		/* Nobody made tables twice as large as they had to be. */
		prior = 0;
	}
}

static bool much_alike(const uint8_t *a, const uint8_t *b)
{
	unsigned int same = 0;

	for (unsigned int i = 0; i < START; i++)
		same += a[i] == b[i];
	return same >= START * 3 / 4;
}

/* All of the disk, which is all that is known without a layout. */
static struct fat_layout whole_disk(const struct medium *medium, uint32_t *step)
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

static void derive(struct search *search)
{
	uint32_t step;
	struct fat_layout layout = whole_disk(search->volume->medium, &step);
	uint32_t last = 2 * (layout.track_bytes ?: 8192) + step;
	uint8_t first[START], second[START];

	search->fat->layout = layout;
	while (layout.table_at <= last &&
	       !starts_table(search, layout.table_at, 0, first))
		layout.table_at += step;
	for (layout.table_bytes = step;
	     layout.table_at <= last && layout.table_bytes <= FAT_MAX_TABLE;
	     layout.table_bytes += step)
		if (starts_table(search, layout.table_at + layout.table_bytes,
				 first[0], second) &&
		    much_alike(first, second)) {
			try_roots(search, layout, step);
			return;
		}
}

static void name_layout(const struct fat_layout *l, char *text, size_t room)
{
	snprintf(text, room, "start=%u:table=%u:root=%u:cluster=%u%s%s",
		 l->table_at, l->table_bytes, l->root_entries, l->cluster_bytes,
		 l->copies == 1 ? ":copies=1" : "",
		 l->entry_bytes == FAT_OLD_ENTRY ? ":entry=16" : "");
}

static int take_figures(struct fat *fat, struct volume *volume,
			const char *variant)
{
	static const char *const keys[] = { "start",   "table",	 "root",
					    "cluster", "copies", "entry",
					    NULL };
	uint32_t step;
	struct fat_layout l = whole_disk(volume->medium, &step);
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

int fat_detect(struct fat *fat, struct volume *volume, const char *variant,
	       bool willing, const char **origin)
{
	struct search search = { fat, volume };
	char best[96], second[96];

	*origin = "the figures given";
	fat->volume = volume;
	if (variant)
		return take_figures(fat, volume, variant);
	if (!try_boot_sector(&search, willing)) {
		for (size_t i = 0; i < FERRIC_COUNT(known); i++)
			try_known(&search, &known[i]);
		derive(&search);
	}
	if (search.trouble)
		return search.trouble;
	if (!search.best.score)
		return fs_fail(
			volume, -EMEDIUMTYPE,
			"no FAT12 boot sector or tables were found; leave out -t, or give the figures");
	name_layout(&search.best.layout, best, sizeof(best));
	name_layout(&search.second.layout, second, sizeof(second));
	if (search.second.score &&
	    search.best.score - search.second.score < TIE)
		return fs_fail(
			volume, -ENOTUNIQ,
			"it is FAT12, but several layouts fit equally well; pick one with -t: fat:%s, fat:%s",
			best, second);
	*origin = search.best.origin;
	fat_init(fat, volume, &search.best.layout);
	return 0;
}
