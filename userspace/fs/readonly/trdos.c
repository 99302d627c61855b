// SPDX-License-Identifier: GPL-2.0-or-later
/* TR-DOS, of the ZX Spectrum's Beta Disk interface. */
#include "plain_order.h"

#define TRACK_SECTORS 16
#define ENTRIES 128
#define ENTRY_BYTES 16
#define ENTRY_TYPE 8
#define ENTRY_ADDRESS 9
#define ENTRY_LENGTH 11
#define ENTRY_SECTORS 13
#define ENTRY_SECTOR 14
#define ENTRY_TRACK 15
#define END_OF_CATALOGUE 0
#define DELETED 1

/* The sector after the catalogue. */
#define INFO_AT (ENTRIES * ENTRY_BYTES)
#define INFO_FREE_SECTOR 0xe1
#define INFO_TYPE 0xe3
#define INFO_FREE 0xe5
#define INFO_MARK 0xe7
#define INFO_LABEL 0xf5
#define MARK 0x10

enum { TYPE_80_DS = 0x16, TYPE_40_DS, TYPE_80_SS, TYPE_40_SS };

static int probe(struct blockfs *fs)
{
	uint8_t info[SECTOR];
	int err = blockfs_read(fs, INFO_AT, info, sizeof(info));
	unsigned int type = info[INFO_TYPE], sides = type < TYPE_80_SS ? 2 : 1;
	unsigned int tracks = sides * (type & 1 ? 40 : 80);

	if (err)
		return err;
	if (info[INFO_MARK] != MARK || type < TYPE_80_DS || type > TYPE_40_SS ||
	    info[INFO_FREE_SECTOR] >= TRACK_SECTORS ||
	    !plain_order_suits(fs, sides, tracks * TRACK_SECTORS * SECTOR))
		return -EMEDIUMTYPE;
	name_label(fs->label, info + INFO_LABEL,
		   strnlen((char *)info + INFO_LABEL, 8));
	fs->space.block_bytes = SECTOR;
	fs->space.blocks = (tracks - 1) * TRACK_SECTORS;
	fs->space.free_blocks = fs_get16(info + INFO_FREE);
	fs->score += SCORE_SIGNATURE;
	fs->may_have_leftovers = true;
	return 0;
}

static int add_file(struct blockfs *fs, const uint8_t *raw)
{
	struct blockfs_entry entry = {
		.node.size = raw[ENTRY_SECTORS] * SECTOR,
		.start =
			(raw[ENTRY_TRACK] * TRACK_SECTORS + raw[ENTRY_SECTOR]) *
			SECTOR,
	};
	bool is_basic = raw[ENTRY_TYPE] == 'B';
	char *end = name_escape(entry.node.name, raw, ENTRY_TYPE, true);

	*end++ = '.';
	name_escape(end, raw + ENTRY_TYPE, 1, false);
	/* A program has its whole length where others have their address. */
	if (!is_basic)
		node_property(&entry.node, "load", "%04X",
			      fs_get16(raw + ENTRY_ADDRESS));
	node_property(
		&entry.node, "length", "%u",
		fs_get16(raw + (is_basic ? ENTRY_ADDRESS : ENTRY_LENGTH)));
	if (entry.node.size && raw[ENTRY_SECTOR] >= TRACK_SECTORS)
		entry.fault = "its first sector is not on the disk";
	return blockfs_add(fs, &entry);
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	for (uint32_t at = 0; at < INFO_AT; at += ENTRY_BYTES) {
		uint8_t raw[ENTRY_BYTES];
		int err = blockfs_read_directory(fs, at, raw, sizeof(raw));

		if (!err && *raw == END_OF_CATALOGUE)
			break;
		if (!err && *raw != DELETED)
			err = add_file(fs, raw);
		if (!fs_may_go_on(err))
			return err;
	}
	return 0;
}

static void maps(struct map_search *search, const struct medium *medium)
{
	if (medium->bare || (medium->shape.sector_bytes == SECTOR &&
			     medium->shape.sectors == TRACK_SECTORS))
		plain_order_try(search, medium, (struct block_map){ 0 });
}

static const struct blockfs_ops ops = {
	.title = "TR-DOS",
	.exclusive = true,
	.flat_is_linear = true,
	.maps = maps,
	.probe = probe,
	.list = list,
};

const struct fs_type fs_trdos = {
	.name = "trdos",
	.summary = "ZX Spectrum TR-DOS",
	BLOCKFS_TYPE(&ops),
};
