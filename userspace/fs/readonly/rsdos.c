// SPDX-License-Identifier: GPL-2.0-or-later
/* Disk BASIC of Tandy's Color Computer. Each side is a disk of its own. */
#include "plain_order.h"

#define TRACK_SECTORS 18
#define TRACK_BYTES (TRACK_SECTORS * SECTOR)
#define DIRECTORY_TRACK 17
#define TABLE_AT (DIRECTORY_TRACK * TRACK_BYTES + SECTOR)
#define ENTRIES_AT (TABLE_AT + SECTOR)
#define ENTRIES 72

#define GRANULE_SECTORS 9
#define GRANULE_BYTES (GRANULE_SECTORS * SECTOR)
#define USUAL_GRANULES 68
#define MOST_GRANULES 158 /* of 80 tracks */
#define GRANULE_LAST 0xc0 /* plus the sectors in use */
#define GRANULE_FREE 0xff
#define MOST_BAD_LINKS 4

#define ENTRY_BYTES 32
#define ENTRY_TYPE 11
#define ENTRY_ASCII 12
#define ENTRY_GRANULE 13
#define ENTRY_LAST_BYTES 14
#define DELETED 0x00
#define NEVER_USED 0xff

struct rsdos {
	uint8_t table[MOST_GRANULES];
};

static bool is_last(uint8_t link)
{
	return link >= GRANULE_LAST && link <= GRANULE_LAST + GRANULE_SECTORS;
}

/* The number of files in the table, or -1 if it is none. */
static int count_chains(const uint8_t *table)
{
	bool is_linked[MOST_GRANULES] = { 0 };
	int chains = 0, bad = 0;

	for (unsigned int i = 0; i < MOST_GRANULES; i++) {
		uint8_t link = table[i];

		if (is_last(link))
			chains++;
		else if (link < MOST_GRANULES && !is_linked[link])
			is_linked[link] = true;
		else
			bad += link != GRANULE_FREE && i < USUAL_GRANULES;
	}
	return bad > MOST_BAD_LINKS ? -1 : chains;
}

/* A flat file with the sides in sequence must not pass for one long side. */
static bool hides_side_1(struct blockfs *fs)
{
	uint8_t table[MOST_GRANULES];

	return medium_base(fs->medium, NULL)->bare &&
	       (fs->bytes == 2 * 35 * TRACK_BYTES ||
		fs->bytes == 2 * 40 * TRACK_BYTES) &&
	       !blockfs_read(fs, fs->bytes / 2 + TABLE_AT, table,
			     sizeof(table)) &&
	       count_chains(table) > 0;
}

static int probe(struct blockfs *fs)
{
	struct rsdos *dos = fs->state;
	int err = blockfs_read(fs, TABLE_AT, dos->table, sizeof(dos->table));
	int chains = count_chains(dos->table);
	uint8_t first;

	if (!err)
		err = blockfs_read(fs, ENTRIES_AT, &first, 1);
	if (err)
		return err;
	if (chains < 0 || hides_side_1(fs))
		return -EMEDIUMTYPE;
	/* A new diskette is all FF, and only erased entries tell it apart. */
	fs->may_have_leftovers = first == DELETED;
	if (chains)
		fs->score += SCORE_SIGNATURE;
	else if (fs->may_have_leftovers && dos->table[0] == GRANULE_FREE)
		fs->score += SCORE_LEAST;
	else if (!fs->named)
		return -EMEDIUMTYPE;
	/* Disk BASIC itself leaves zeros after its 68 granules. */
	fs->space.blocks =
		dos->table[USUAL_GRANULES] ?
			MIN(2 * (fs->bytes / TRACK_BYTES - 1), MOST_GRANULES) :
			USUAL_GRANULES;
	fs->space.block_bytes = GRANULE_BYTES;
	for (unsigned int i = 0; i < fs->space.blocks; i++)
		fs->space.free_blocks += dos->table[i] == GRANULE_FREE;
	return 0;
}

static void measure(const struct rsdos *dos, struct blockfs_entry *file,
		    unsigned int last_bytes)
{
	struct loop_guard guard = { 0 };
	unsigned int link = file->start, sectors = 0;

	while (link < MOST_GRANULES && !loop_guard_revisits(&guard, link)) {
		link = dos->table[link];
		sectors += is_last(link) ? link - GRANULE_LAST :
					   GRANULE_SECTORS;
	}
	file->node.size = sectors * SECTOR;
	if (!sectors && link == file->start)
		file->fault = "its first granule is not on the disk";
	else if (!is_last(link))
		file->fault = "its chain is broken";
	else if (last_bytes > SECTOR)
		file->fault = "its last sector is said to be overfull";
	else if (link != GRANULE_LAST)
		file->node.size -= SECTOR - last_bytes;
}

static int add_file(struct blockfs *fs, const uint8_t *raw)
{
	static const char *const types[] = { "basic", "data", "code", "text" };
	struct blockfs_entry entry = { .start = raw[ENTRY_GRANULE],
				       .may_be_text = raw[ENTRY_ASCII] };

	name_from_parts(entry.node.name, raw, 8, raw + 8, 3);
	measure(fs->state, &entry, img_be16(raw + ENTRY_LAST_BYTES));
	if (raw[ENTRY_TYPE] < FERRIC_COUNT(types))
		node_property(&entry.node, "type", "%s%s",
			      types[raw[ENTRY_TYPE]],
			      raw[ENTRY_ASCII] ? ",ascii" : "");
	else
		node_property(&entry.node, "type", "%u", raw[ENTRY_TYPE]);
	return blockfs_add(fs, &entry);
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	for (unsigned int i = 0; i < ENTRIES; i++) {
		uint8_t raw[ENTRY_BYTES];
		int err = blockfs_read_directory(
			fs, ENTRIES_AT + i * ENTRY_BYTES, raw, sizeof(raw));

		if (*raw == NEVER_USED)
			break;
		if (*raw != DELETED)
			err = add_file(fs, raw);
		if (!fs_may_go_on(err))
			return err;
	}
	return 0;
}

static int extents(struct blockfs *fs, const struct blockfs_entry *file,
		   struct extents *out)
{
	const struct rsdos *dos = fs->state;
	int err = 0;

	for (unsigned int granule = file->start;
	     !err && granule < MOST_GRANULES && !extents_full(out);
	     granule = dos->table[granule]) {
		uint32_t at = granule * GRANULE_BYTES;

		if (at >= DIRECTORY_TRACK * TRACK_BYTES)
			at += TRACK_BYTES;
		err = extents_add(out, at, GRANULE_BYTES);
	}
	return err;
}

static void maps(struct map_search *search, const struct medium *medium)
{
	const struct shape *shape = &medium->shape;

	if (shape->sector_bytes == SECTOR && shape->sectors == TRACK_SECTORS)
		blockfs_try(search, (struct block_map){ .sides = SIDES_FRONT },
			    PRIOR_USUAL);
	if (medium->bare && !blockfs_found(search))
		blockfs_try(search, (struct block_map){ .linear = 1 },
			    PRIOR_KNOWN);
}

static const struct blockfs_ops ops = {
	.title = "Color Computer Disk BASIC",
	.state_bytes = sizeof(struct rsdos),
	.exclusive = true,
	.maps = maps,
	.probe = probe,
	.list = list,
	.extents = extents,
	.to_text = blockfs_plain_text,
};

const struct fs_type fs_rsdos = {
	.name = "rsdos",
	.summary = "Tandy Color Computer Disk BASIC",
	BLOCKFS_TYPE(&ops),
};
