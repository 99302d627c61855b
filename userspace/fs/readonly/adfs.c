// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Acorn's ADFS. Formats S, M and L have small directories and the old map, D
 * has large directories, and E and F have those and the new map.
 */
#include "adfs_map.h"
#include "plain_order.h"

/* The old map lists the free spaces. Its addresses count 256 bytes. */
#define OLD_TOTAL 0xfc
#define OLD_LENGTHS SECTOR
#define OLD_LIST_BYTES 0x1fe
#define OLD_MOST_SPACES 82

#define SMALL_ROOT 2
#define SMALL_BYTES 1280
#define SMALL_ENTRIES 47
#define SMALL_TITLE 0x4d9
#define LARGE_ROOT 4
#define LARGE_BYTES 2048
#define LARGE_ENTRIES 77
#define LARGE_TITLE 0x7dd
#define TITLE_BYTES 19
/* A sequence number and a name, at both ends of a directory. */
#define MARK_BYTES 5

#define ENTRY_BYTES 26
#define NAME_BYTES 10
#define ENTRY_LOAD 10
#define ENTRY_EXEC 14
#define ENTRY_LENGTH 18
#define ENTRY_ADDRESS 22
#define ENTRY_ACCESS 25
#define ACCESS_LOCKED 0x04
#define ACCESS_DIRECTORY 0x08

#define SECONDS_1900_TO_1970 2208988800LL

struct adfs {
	bool large, new_map;
	uint32_t root;
	struct adfs_map map;
};

static bool is_marked(const uint8_t *mark)
{
	return !memcmp(mark + 1, "Hugo", 4) || !memcmp(mark + 1, "Nick", 4);
}

/* Texts end at a control character. Gives the length. */
static size_t unpack(uint8_t *text, const uint8_t *raw, size_t most,
		     uint8_t mask)
{
	size_t length = 0;

	for (; length < most && (raw[length] & mask) >= ' '; length++)
		text[length] = raw[length] & mask;
	return length;
}

static int probe_new_map(struct blockfs *fs)
{
	struct adfs *adfs = fs->state;
	uint8_t name[sizeof(adfs->map.name)];
	int err = adfs_map_read(fs, &adfs->map);

	if (err)
		return err;
	adfs->new_map = true;
	adfs->root = adfs->map.root;
	name_label(fs->label, name,
		   unpack(name, adfs->map.name, sizeof(name), 0xff));
	fs->space.blocks = adfs->map.disk_bytes / SECTOR;
	fs->space.free_blocks = adfs_map_free_bytes(&adfs->map) / SECTOR;
	return 0;
}

static int probe_old_map(struct blockfs *fs)
{
	struct adfs *adfs = fs->state;
	uint8_t map[2 * SECTOR], mark[MARK_BYTES];
	int err;

	adfs->root = adfs->large ? LARGE_ROOT : SMALL_ROOT;
	err = blockfs_read(fs, adfs->root * SECTOR, mark, sizeof(mark));
	if (!err && !is_marked(mark))
		return -EMEDIUMTYPE;
	if (!err)
		err = blockfs_read(fs, 0, map, sizeof(map));
	if (err)
		return err;
	fs->space.blocks = fs_get24(map + OLD_TOTAL);
	for (int i = 0; i < MIN(map[OLD_LIST_BYTES] / 3, OLD_MOST_SPACES); i++)
		fs->space.free_blocks += fs_get24(map + OLD_LENGTHS + 3 * i);
	return 0;
}

static int probe(struct blockfs *fs)
{
	struct adfs *adfs = fs->state;
	const struct medium *medium = fs->medium;
	int err = -EMEDIUMTYPE;

	if (may_have_sectors_of(medium, SECTOR))
		err = probe_old_map(fs);
	if (err == -EMEDIUMTYPE &&
	    may_have_sectors_of(medium, ADFS_ZONE_BYTES)) {
		adfs->large = true;
		err = probe_old_map(fs);
		if (err == -EMEDIUMTYPE)
			err = probe_new_map(fs);
	}
	if (err)
		return err;
	/* Only format L has both small directories and two sides. */
	if (!adfs->large && medium->shape.heads == 2 &&
	    !fs->placing.map.linear &&
	    (fs->placing.map.sides == SIDES_FRONT) !=
		    (fs->space.blocks <= medium->size / 2 / SECTOR))
		return -EMEDIUMTYPE;
	if (adfs->large)
		plain_order_suits(fs, 2, fs_offset(fs->space.blocks, SECTOR));
	snprintf(fs->description, sizeof(fs->description), "Acorn ADFS, %s map",
		 adfs->new_map ? "new" : "old");
	fs->space.block_bytes = SECTOR;
	fs->score += SCORE_SIGNATURE;
	fs->may_have_leftovers = true;
	return 0;
}

/* As adfs_map_find(), for either map. */
static uint32_t find(const struct adfs *adfs, uint32_t object, uint32_t from,
		     uint32_t *at)
{
	if (adfs->new_map)
		return adfs_map_find(&adfs->map, object, from, at);
	*at = fs_offset(object, SECTOR) + from;
	return INT32_MAX;
}

/* RISC OS keeps a type and a time in place of the two addresses. */
static void describe(struct node *node, const uint8_t *raw, bool large)
{
	uint32_t load = fs_get32(raw + ENTRY_LOAD);
	uint32_t exec = fs_get32(raw + ENTRY_EXEC);

	if (large && load >> 20 == 0xfff) {
		int64_t centiseconds = (int64_t)(load & 0xff) << 32 | exec;

		node->modified =
			MAX(centiseconds / 100 - SECONDS_1900_TO_1970, 0);
		if (!node->directory)
			node_property(node, "type", "%03X", load >> 8 & 0xfff);
	} else if (!node->directory) {
		node_property(node, "load", "%08X", load);
		node_property(node, "exec", "%08X", exec);
	}
}

static int add_entry(struct blockfs *fs, const uint8_t *raw)
{
	const struct adfs *adfs = fs->state;
	struct blockfs_entry entry = {
		.node.size = fs_get32(raw + ENTRY_LENGTH),
		.start = fs_get24(raw + ENTRY_ADDRESS),
		.may_be_text = true,
	};
	unsigned int access = adfs->large ? raw[ENTRY_ACCESS] : 0;
	uint8_t name[NAME_BYTES];
	size_t length =
		unpack(name, raw, NAME_BYTES, adfs->large ? 0xff : 0x7f);

	/* Small directories have those bits on top of the name. */
	for (int i = 0; !adfs->large && i < 4; i++)
		access |= raw[i] >> 7 << i;
	/* The dot parts a path, so names have a slash in its place. */
	for (size_t i = 0; i < length; i++)
		name[i] = name[i] == '/' ? '.' : name[i];
	name_from_unix(entry.node.name, name, length);
	entry.node.directory = access & ACCESS_DIRECTORY;
	if (access & ACCESS_LOCKED)
		entry.node.attributes = FERRIC_ATTRIBUTE_READ_ONLY;
	describe(&entry.node, raw, adfs->large);
	return blockfs_add(fs, &entry);
}

/* @lost gets a bit for each 256 bytes that cannot be read. */
static int read_directory(struct blockfs *fs, uint32_t object, uint8_t *raw,
			  uint32_t bytes, unsigned int *lost)
{
	for (uint32_t from = 0, at; from < bytes; from += SECTOR) {
		int err = 0;

		if (find(fs->state, object, from, &at))
			err = blockfs_read_directory(fs, at, raw + from,
						     SECTOR);
		if (!fs_may_go_on(err))
			return err;
		*lost |= (err != 0) << from / SECTOR;
	}
	return 0;
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	const struct adfs *adfs = fs->state;
	uint32_t bytes = adfs->large ? LARGE_BYTES : SMALL_BYTES;
	unsigned int entries = adfs->large ? LARGE_ENTRIES : SMALL_ENTRIES;
	uint8_t raw[LARGE_BYTES] = { 0 }, title[TITLE_BYTES];
	bool is_root = !directory->node.key;
	unsigned int lost = 0;
	int err = read_directory(fs, is_root ? adfs->root : directory->start,
				 raw, bytes, &lost);

	if (err || lost & 1)
		return err;
	if (!is_marked(raw)) {
		blockfs_doubt(
			fs, "the directory %s/ is %s, so files are missing",
			directory->node.name,
			memcmp(raw + 4, "SBPr", 4) != 0 ?
				"damaged" :
				"of the long-named kind, which is not read");
		return 0;
	}
	if (!lost && memcmp(raw, raw + bytes - 1 - MARK_BYTES, MARK_BYTES) != 0)
		blockfs_doubt(fs, "the directory %s/ was only partly written",
			      directory->node.name);
	if (is_root && !*fs->label)
		name_label(
			fs->label, title,
			unpack(title,
			       raw + (adfs->large ? LARGE_TITLE : SMALL_TITLE),
			       sizeof(title), 0x7f));
	/* Stale entries follow the last one, so a lost sector ends the list. */
	for (uint32_t at = MARK_BYTES;
	     !err && entries-- && raw[at] &&
	     !(lost >> (at + ENTRY_BYTES - 1) / SECTOR & 1);
	     at += ENTRY_BYTES)
		err = add_entry(fs, raw + at);
	return err;
}

static int extents(struct blockfs *fs, const struct blockfs_entry *file,
		   struct extents *out)
{
	int err = 0;

	while (!err && !extents_full(out)) {
		uint32_t at;
		uint32_t bytes =
			find(fs->state, file->start, extents_bytes(out), &at);

		if (!bytes)
			break;
		err = extents_add(out, at, bytes);
	}
	return err;
}

static void maps(struct map_search *search, const struct medium *medium)
{
	const struct shape *shape = &medium->shape;

	if (shape->sector_bytes == SECTOR && shape->sectors == 16) {
		blockfs_try(search,
			    (struct block_map){ .sides = SIDES_OUT_OUT },
			    PRIOR_USUAL);
		blockfs_try(search, (struct block_map){ .sides = SIDES_FRONT },
			    PRIOR_USUAL);
	} else if (may_have_sectors_of(medium, ADFS_ZONE_BYTES)) {
		blockfs_try(search, (struct block_map){ .linear = 1 },
			    PRIOR_USUAL);
	}
}

static const struct blockfs_ops ops = {
	.title = "Acorn ADFS",
	.state_bytes = sizeof(struct adfs),
	.exclusive = true,
	.maps = maps,
	.probe = probe,
	.list = list,
	.extents = extents,
	.to_text = blockfs_plain_text,
};

const struct fs_type fs_adfs = {
	.name = "adfs",
	.summary = "Acorn ADFS, formats S, M, L, D, E and F",
	BLOCKFS_TYPE(&ops),
};
