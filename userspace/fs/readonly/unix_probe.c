// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Few versions have a magic number, so the root directory tells the version and
 * the byte order.
 */
#include "unix.h"

#define SYSTEM_V_MAGIC 0xfd187e20
#define XENIX_MAGIC 0x2b5544
#define ROOT_SEARCH 16 /* blocks */

static bool is_dot(const struct unix_version *v, const uint8_t *entry)
{
	return unix_get16(v, entry) == unix_root(v) && unix_is_dots(entry);
}

/* 1 if the root directory starts in @block. */
static int holds_root(struct blockfs *fs, uint32_t block)
{
	const struct unix_version *v =
		&((struct unix_volume *)fs->state)->version;
	uint8_t dots[2 * UNIX_ENTRY_BYTES];
	int err = blockfs_read(fs, block * v->block_bytes, dots, sizeof(dots));

	if (err)
		return err;
	return is_dot(v, dots) && is_dot(v, dots + UNIX_ENTRY_BYTES);
}

/* 1 if the root directory is there. Its first block bounds the inodes. */
static int find_root(struct blockfs *fs, const struct unix_inode *root)
{
	struct unix_volume *u = fs->state;
	const struct unix_version *v = &u->version;
	uint32_t block = root->blocks.address[0], size = root->blocks.size;
	uint8_t index[2];
	int err;

	if (!S_ISDIR(root->mode) || !root->links ||
	    size < 2 * UNIX_ENTRY_BYTES || size > UINT16_MAX ||
	    size % UNIX_ENTRY_BYTES || block <= UNIX_FIRST_INODE_BLOCK ||
	    block >= fs->bytes / v->block_bytes)
		return 0;
	u->layout.first_block = block;
	/* Even if that block is elsewhere: another skew may find it. */
	fs->score = SCORE_LEAST;
	if (!root->blocks.depth[0])
		return holds_root(fs, block);
	err = blockfs_read(fs, block * v->block_bytes, index, sizeof(index));
	if (err)
		return err;
	return holds_root(fs, unix_get16(v, index));
}

/* Its first fields, which a 32-bit compiler pads. False if they are unsound. */
static bool parse_superblock(struct blockfs *fs, const uint8_t *raw,
			     bool padded)
{
	struct unix_volume *u = fs->state;
	const struct unix_version *v = &u->version;
	uint32_t first =
		unix_get16(v, raw) + (v->v6 ? UNIX_FIRST_INODE_BLOCK : 0);
	uint32_t blocks = v->v6 ? unix_get16(v, raw + 2) :
				  unix_get32(v, raw + (padded ? 4 : 2));

	/* Twice the size may be a volume of which one side was imaged. */
	if (first <= UNIX_FIRST_INODE_BLOCK || first > u->layout.first_block ||
	    blocks <= first ||
	    (u->layout.first_block != UINT16_MAX &&
	     blocks <= u->layout.first_block) ||
	    blocks > 4 * fs->medium->size / v->block_bytes)
		return false;
	u->layout.first_block = first;
	u->layout.blocks = blocks;
	return true;
}

/* 1 if it is sound. */
static int read_superblock(struct blockfs *fs, const char **name)
{
	const struct unix_version *v =
		&((struct unix_volume *)fs->state)->version;
	uint8_t raw[3 * UNIX_BLOCK];
	const uint8_t *second = raw + UNIX_BLOCK;
	int result = blockfs_read(fs, UNIX_BLOCK, raw,
				  v->block_bytes > UNIX_BLOCK ? sizeof(raw) :
								UNIX_BLOCK);
	bool system_v = !v->v6 && unix_get32(v, raw + 504) == SYSTEM_V_MAGIC;

	if (!fs_may_go_on(result))
		return result;
	*name = v->v6 ? "Unix V6" : "Unix V7";
	if (system_v) {
		*name = "System V";
	} else if (v->block_bytes > UNIX_BLOCK) {
		if (unix_get32(v, second + 1016) == XENIX_MAGIC)
			*name = "Xenix";
		if (parse_superblock(fs, second, false))
			return 1;
	}
	if (parse_superblock(fs, raw, true) || parse_superblock(fs, raw, false))
		return 1;
	return result;
}

/* mkfs gives the root one of the first data blocks. */
static int search_root(struct blockfs *fs)
{
	struct unix_volume *u = fs->state;
	uint32_t first = u->layout.first_block;

	for (uint32_t block = first; block < first + ROOT_SEARCH; block++) {
		int result = holds_root(fs, block);

		u->root_block = block;
		fs->score = result == 1 ? SCORE_LEAST : 0;
		if (!fs_may_go_on(result))
			return result;
	}
	return 0;
}

/* 1 if the volume is of the version in its state. */
static int try_version(struct blockfs *fs, const char **name)
{
	struct unix_volume *u = fs->state;
	struct unix_inode root;
	int result = unix_read_inode(fs, unix_root(&u->version), &root);

	if (result == -EIO) {
		result = read_superblock(fs, name);
		return result == 1 ? search_root(fs) : result;
	}
	if (!result)
		result = find_root(fs, &root);
	if (result != 1)
		return result;
	result = read_superblock(fs, name);
	/* The files do not depend on it, but a wrong map shows here too. */
	if (!result)
		fs->score += SCORE_JUNK;
	return fs_may_go_on(result) ? 1 : result;
}

int unix_probe(struct blockfs *fs)
{
	static const struct unix_version versions[] = {
		{ true, ORDER_PDP, 512 },      { true, ORDER_BIG, 512 },
		{ false, ORDER_PDP, 512 },     { false, ORDER_LITTLE, 512 },
		{ false, ORDER_BIG, 512 },     { false, ORDER_PDP, 1024 },
		{ false, ORDER_LITTLE, 1024 }, { false, ORDER_BIG, 1024 },
		{ false, ORDER_LITTLE, 2048 }, { false, ORDER_BIG, 2048 },
	};
	struct unix_volume *u = fs->state;
	const struct unix_version *v = &u->version;
	const char *name = "";
	int result = 0;

	for (size_t i = 0; i < FERRIC_COUNT(versions) && fs_may_go_on(result);
	     i++) {
		*u = (struct unix_volume){ versions[i],
					   unix_layout(&versions[i]) };
		result = try_version(fs, &name);
	}
	if (result != 1)
		return fs_may_go_on(result) ? -EMEDIUMTYPE : result;
	snprintf(fs->description, sizeof(fs->description),
		 "%s, %u-byte blocks, %s byte order", name, v->block_bytes,
		 unix_order_name(v));
	fs->score += SCORE_SIGNATURE - SCORE_LEAST;
	fs->may_have_leftovers = true; /* such as the free list */
	fs->data_at = u->layout.first_block * v->block_bytes;
	fs->space.block_bytes = v->block_bytes;
	fs->space.blocks = MIN(u->layout.blocks, fs->bytes / v->block_bytes);
	return 0;
}
