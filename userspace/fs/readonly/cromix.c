// SPDX-License-Identifier: GPL-2.0-or-later
/* Cromemco's Cromix. Its numbers have the high byte first, on the Z80 too. */
#include "inode.h"

#define INODE_BYTES 128
#define ENTRY_BYTES 32
#define NAME_BYTES 24
#define ROOT 1
#define DIRECT 16
#define ENTRY_IN_USE 0x8000

/* The superblock, which is block 1. */
#define SUPER_MAGIC 2
#define SUPER_FIRST_INODE 8
#define SUPER_INODES 10
#define SUPER_BLOCKS 12
#define SUPER_BLOCK_BYTES 22
#define SUPER_BYTES 32

#define INODE_TYPE 7
#define INODE_SIZE 10
#define INODE_BLOCKS 20
#define INODE_MODIFIED 30
#define INODE_ADDRESS 48

#define ENTRY_STATUS 28
#define ENTRY_INODE 30

enum {
	TYPE_FILE = 0x80,
	TYPE_DIRECTORY,
	TYPE_CHARACTER,
	TYPE_BLOCK,
	TYPE_PIPE,
	TYPE_SHARED_TEXT = 0x88,
};

struct cromix {
	struct inode_layout layout;
	uint32_t inodes_at;
	unsigned int inodes;
};

static int probe(struct blockfs *fs)
{
	struct cromix *cromix = fs->state;
	uint8_t super[SUPER_BYTES];
	int result = blockfs_read(fs, UNIX_BLOCK, super, sizeof(super));
	uint32_t bytes = img_be32(super + SUPER_BLOCK_BYTES);

	if (result)
		return result;
	bytes = bytes ?: UNIX_BLOCK;
	if (memcmp(super + SUPER_MAGIC, "cromix", 6) != 0 || !powerof2(bytes) ||
	    bytes < UNIX_BLOCK || bytes > INODE_MOST_BLOCK_BYTES)
		return -EMEDIUMTYPE;
	cromix->inodes_at = img_be16(super + SUPER_FIRST_INODE) * bytes;
	cromix->inodes = img_be16(super + SUPER_INODES);
	fs->data_at = cromix->inodes_at + cromix->inodes * INODE_BYTES;
	cromix->layout =
		(struct inode_layout){ bytes, 4, img_be32,
				       howmany(fs->data_at, bytes),
				       img_be32(super + SUPER_BLOCKS) };
	snprintf(fs->description, sizeof(fs->description),
		 "Cromix, version %02x.%02x", super[0], super[1]);
	fs->space.block_bytes = bytes;
	fs->space.blocks = MIN(cromix->layout.blocks, fs->bytes / bytes);
	fs->score += SCORE_SIGNATURE;
	if (cromix->layout.blocks == fs->bytes / bytes)
		fs->score += 2 * SCORE_ENTRY;
	fs->may_have_leftovers = true; /* such as the free list */
	return 0;
}

static int read_inode(struct blockfs *fs, unsigned int number, uint8_t *raw,
		      struct inode_blocks *blocks)
{
	const struct cromix *cromix = fs->state;
	int result =
		blockfs_read(fs, cromix->inodes_at + (number - 1) * INODE_BYTES,
			     raw, INODE_BYTES);

	blocks->size = img_be32(raw + INODE_SIZE);
	blocks->count = DIRECT + 3;
	for (unsigned int i = 0; i < blocks->count; i++) {
		blocks->address[i] = img_be32(raw + INODE_ADDRESS + 4 * i);
		blocks->depth[i] = i < DIRECT ? 0 : i - DIRECT + 1;
	}
	return result;
}

static int add_entry(struct blockfs *fs, const uint8_t *raw)
{
	const struct cromix *cromix = fs->state;
	struct blockfs_entry entry = { .start = img_be16(raw + ENTRY_INODE) };
	uint8_t inode[INODE_BYTES] = { [INODE_TYPE] = TYPE_FILE };
	const uint8_t *time = inode + INODE_MODIFIED;
	struct inode_blocks blocks = { 0 };
	int result = 0;

	if (!(img_be16(raw + ENTRY_STATUS) & ENTRY_IN_USE))
		return 0;
	name_from_unix(entry.node.name, raw, NAME_BYTES);
	if (!entry.start || entry.start > cromix->inodes)
		entry.fault = "its inode's number is out of range";
	else if (!fs->name_only)
		result = read_inode(fs, entry.start, inode, &blocks);
	if (!fs_may_go_on(result))
		return result;
	switch (inode[INODE_TYPE]) {
	case TYPE_CHARACTER:
	case TYPE_BLOCK:
	case TYPE_PIPE:
		fs->devices++;
		return 0;
	case TYPE_FILE:
	case TYPE_SHARED_TEXT:
	case TYPE_DIRECTORY:
		entry.node.directory = inode[INODE_TYPE] == TYPE_DIRECTORY;
		entry.node.size = blocks.size;
		entry.node.modified = fs_time(fs_year(time[0] % 100), time[1],
					      time[2], time[3], time[4],
					      time[5]);
		break;
	default:
		entry.fault = result ? "its inode is unreadable" :
				       "its inode is free";
	}
	return blockfs_add(fs, &entry);
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	const struct cromix *cromix = fs->state;
	struct inode_blocks blocks;
	uint8_t inode[INODE_BYTES];
	int err = read_inode(fs, directory->start ?: ROOT, inode, &blocks);

	if (err)
		return err;
	if (inode[INODE_TYPE] != TYPE_DIRECTORY) {
		blockfs_doubt(
			fs,
			"the root's inode is damaged, so no file can be found");
		return 0;
	}
	return inode_list(fs, &cromix->layout, &blocks, ENTRY_BYTES, add_entry);
}

static int extents(struct blockfs *fs, const struct blockfs_entry *file,
		   struct extents *out)
{
	const struct cromix *cromix = fs->state;
	struct inode_blocks blocks;
	uint8_t inode[INODE_BYTES];
	int err = read_inode(fs, file->start, inode, &blocks);

	if (err)
		return err;
	return inode_extents(&cromix->layout, &blocks, out);
}

static int space(struct blockfs *fs)
{
	const struct cromix *cromix = fs->state;
	uint64_t used = cromix->layout.first_block;
	struct inode_blocks blocks;
	uint8_t inode[INODE_BYTES];
	int result = 0;

	for (unsigned int number = 1;
	     number <= cromix->inodes && used < fs->space.blocks &&
	     fs_may_go_on(result);
	     number++) {
		result = read_inode(fs, number, inode, &blocks);
		if (inode[INODE_TYPE])
			used += img_be32(inode + INODE_BLOCKS);
	}
	fs->space.free_blocks = fs->space.blocks - MIN(used, fs->space.blocks);
	return result;
}

static void maps(struct map_search *search, const struct medium *medium)
{
	struct block_map map;

	if (unix_map_of_cromix(&medium->shape, &map))
		blockfs_try(search, map, PRIOR_USUAL);
	if (blockfs_found(search))
		return;
	/* Its "uniform" diskettes, and images in logical order. */
	blockfs_try(search, (struct block_map){ .linear = 1 }, PRIOR_KNOWN);
	if (unix_map_of_spare_sector(&medium->shape, &map))
		blockfs_try(search, map, PRIOR_POSSIBLE);
}

static const struct blockfs_ops ops = {
	.title = "Cromix",
	.state_bytes = sizeof(struct cromix),
	.exclusive = true,
	.maps = maps,
	.probe = probe,
	.list = list,
	.extents = extents,
	.space = space,
};

const struct fs_type fs_cromix = {
	.name = "cromix",
	.summary = "Cromemco Cromix",
	BLOCKFS_TYPE(&ops),
};
