// SPDX-License-Identifier: GPL-2.0-or-later
/* Hewlett-Packard's Logical Interchange Format. */
#include "plain_order.h"

#define MAGIC 0x8000
#define VOLUME_LABEL 2
#define VOLUME_DIRECTORY 8
#define VOLUME_SYSTEM_3000 12 /* a word that HP's 3000 needs to be 0x1000 */
#define VOLUME_DIRECTORY_SECTORS 16
#define VOLUME_TRACKS 24
#define VOLUME_SIDES 28
#define VOLUME_SECTORS 32
#define VOLUME_BYTES 36
#define LABEL_BYTES 6
#define MOST_DIRECTORY_SECTORS 4096

#define ENTRY_BYTES 32
#define NAME_BYTES 10
#define ENTRY_TYPE 10
#define ENTRY_START 12
#define ENTRY_SECTORS 16
#define ENTRY_TIME 20

#define TYPE_PURGED 0
#define TYPE_TEXT 1
#define TYPE_END 0xffff
#define END_OF_TEXT 0xffff

struct lif {
	uint32_t directory_at;
};

static bool is_one_side_of_two(const struct medium *medium)
{
	return medium->view && medium->shape.heads == 1 &&
	       medium->view->parent->shape.heads == 2;
}

static int probe(struct blockfs *fs)
{
	struct lif *lif = fs->state;
	uint8_t raw[VOLUME_BYTES];
	int err = blockfs_read(fs, 0, raw, sizeof(raw));
	uint32_t first = img_be32(raw + VOLUME_DIRECTORY);
	uint32_t sectors = img_be32(raw + VOLUME_DIRECTORY_SECTORS);
	uint32_t sides = img_be32(raw + VOLUME_SIDES);
	uint32_t total = img_be32(raw + VOLUME_TRACKS) * sides *
			 img_be32(raw + VOLUME_SECTORS);

	if (err)
		return err;
	if (img_be16(raw) != MAGIC || !first || first >= fs->bytes / SECTOR ||
	    !sectors || sectors > MOST_DIRECTORY_SECTORS)
		return -EMEDIUMTYPE;
	/* Early volumes do not state their size. */
	if (!total || sides > 2) {
		total = fs->medium->size / SECTOR;
		if (is_one_side_of_two(fs->medium))
			blockfs_doubt(
				fs,
				"the volume does not say how many sides it has; if it has two, its files are wrong unless -o side is left out");
	}
	if (!plain_order_suits(fs, sides, fs_offset(total, SECTOR)))
		return -EMEDIUMTYPE;
	lif->directory_at = first * SECTOR;
	fs->data_at = (first + sectors) * SECTOR;
	name_label(fs->label, raw + VOLUME_LABEL, LABEL_BYTES);
	fs->space.block_bytes = SECTOR;
	fs->space.blocks = total;
	fs->space.free_blocks = total - MIN(total, first + sectors);
	fs->score += img_be16(raw + VOLUME_SYSTEM_3000) == 0x1000 ?
			     SCORE_SIGNATURE :
			     SCORE_LEAST;
	return 0;
}

static int add_file(struct blockfs *fs, const uint8_t *raw)
{
	uint32_t sectors = img_be32(raw + ENTRY_SECTORS);
	unsigned int type = img_be16(raw + ENTRY_TYPE);
	struct blockfs_entry entry = {
		.node.size = fs_offset(sectors, SECTOR),
		.start = fs_offset(img_be32(raw + ENTRY_START), SECTOR),
		.may_be_text = type == TYPE_TEXT,
	};
	int time[6];

	for (size_t i = 0; i < FERRIC_COUNT(time); i++)
		time[i] = (int)fs_bcd(raw[ENTRY_TIME + i]);
	name_from_parts(entry.node.name, raw, NAME_BYTES, NULL, 0);
	entry.node.modified = fs_time(fs_year(time[0] % 100), time[1], time[2],
				      time[3], time[4], time[5]);
	node_property(&entry.node, "type", "%04X", type);
	fs->space.free_blocks -= MIN(fs->space.free_blocks, sectors);
	if (sectors && entry.start < fs->data_at)
		entry.fault = "it starts inside the directory";
	return blockfs_add(fs, &entry);
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	const struct lif *lif = fs->state;

	for (uint32_t at = lif->directory_at; at < fs->data_at;
	     at += ENTRY_BYTES) {
		uint8_t raw[ENTRY_BYTES];
		int err = blockfs_read_directory(fs, at, raw, sizeof(raw));
		unsigned int type = img_be16(raw + ENTRY_TYPE);

		/* What follows the end mark is not cleared, so it may be junk. */
		if (err || type == TYPE_END)
			return err;
		if (type == TYPE_PURGED)
			fs->may_have_leftovers = true;
		else
			err = add_file(fs, raw);
		if (err)
			return err;
	}
	return 0;
}

/* Each line has its length in front, and is padded to an even one. */
static bool to_text(const struct blockfs_entry *file, const uint8_t *data,
		    size_t size, FILE *out)
{
	for (size_t at = 0; at + 2 <= size;) {
		size_t length = img_be16(data + at);

		at += 2;
		if (length == END_OF_TEXT)
			break;
		if (length > size - at ||
		    !blockfs_put_line(data + at, length, out))
			return false;
		at += roundup(length, 2);
	}
	return true;
}

static void maps(struct map_search *search, const struct medium *medium)
{
	struct block_map map = { 0 };

	/* Some drives format a spare sector after the sixteen in use. */
	if (medium->shape.sector_bytes == SECTOR && medium->shape.sectors == 17)
		map.sectors = 16;
	if (medium->bare || medium->shape.sector_bytes >= SECTOR)
		plain_order_try(search, medium, map);
}

static const struct blockfs_ops ops = {
	.title = "HP LIF",
	.state_bytes = sizeof(struct lif),
	.exclusive = true,
	.flat_is_linear = true,
	.maps = maps,
	.probe = probe,
	.list = list,
	.to_text = to_text,
};

const struct fs_type fs_lif = {
	.name = "lif",
	.summary = "Hewlett-Packard Logical Interchange Format",
	BLOCKFS_TYPE(&ops),
};
