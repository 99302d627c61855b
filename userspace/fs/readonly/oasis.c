// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Phase One's OASIS, later THEOS 8. Its sectors have 256 bytes, and a track of
 * 128-byte ones holds half as many. Sequential files are chained; the rest are
 * contiguous.
 */
#include "userspace/fs/blockfs/blockfs.h"

#define SECTOR 256
#define BLOCK 1024
#define NAME_BYTES 8
#define LINK_AT (SECTOR - 2)

/* Sector 1, in which the allocation map follows. */
#define HEADER_HEADS 23 /* in the high four bits */
#define HEADER_CYLINDERS 24
#define HEADER_SECTORS 25
#define HEADER_DIRECTORY_SECTORS 26
#define HEADER_FREE_BLOCKS 29
#define HEADER_FLAGS 31
#define HEADER_BYTES 32
#define MORE_MAP_SECTORS 0x3f /* in the flags */

#define ENTRY_NAME 1
#define ENTRY_TYPE 9
#define ENTRY_RECORDS 17
#define ENTRY_BLOCKS 19
#define ENTRY_START 21
#define ENTRY_RECORD_LENGTH 23
#define ENTRY_TIME 25
#define ENTRY_OWNER 28
/* A program's length or origin, or a sequential file's last sector. */
#define ENTRY_DETAIL 30
#define ENTRY_BYTES 32

/* An entry's first byte. */
#define UNUSED 0x00
#define DELETED 0xff
#define FORMAT_MASK 0x1f
#define WRITE_PROTECTED 0x40

enum {
	RELOCATABLE = 0x01,
	ABSOLUTE = 0x02,
	SEQUENTIAL = 0x04,
	DIRECT = 0x08,
	INDEXED = 0x10,
	KEYED = 0x18,
};

#define KEY_SHIFT 9 /* the key's length lies above the record's */

enum { EXTRA_BLOCKS, EXTRA_LAST_SECTOR };

struct oasis {
	uint32_t directory_at;
};

/* With another number of sides, each track would be taken for another. */
static bool has_sides(const struct blockfs *fs, unsigned int heads)
{
	if (fs->placing.map.sides == SIDES_FRONT)
		return heads == 1;
	return fs->medium->bare ? heads == 1 || heads == 2 :
				  heads == fs->medium->shape.heads;
}

static int probe(struct blockfs *fs)
{
	struct oasis *oasis = fs->state;
	uint8_t header[HEADER_BYTES + 1];
	int err = blockfs_read(fs, SECTOR, header, sizeof(header));
	unsigned int heads = header[HEADER_HEADS] >> 4;
	unsigned int cylinders = header[HEADER_CYLINDERS];
	unsigned int sectors = header[HEADER_SECTORS];
	unsigned int more = header[HEADER_FLAGS] & MORE_MAP_SECTORS;

	if (err)
		return err;
	fs->space = (struct ferric_space){
		.block_bytes = BLOCK,
		.blocks = heads * cylinders * sectors * SECTOR / BLOCK,
		.free_blocks = fs_get16(header + HEADER_FREE_BLOCKS),
	};
	/* The map's first bit is for the block that holds the header. */
	if (!fs_is_printable(header, NAME_BYTES) || !has_sides(fs, heads) ||
	    cylinders < 35 || cylinders > FERRIC_MAX_CYLINDERS || sectors < 8 ||
	    sectors > 32 || !header[HEADER_DIRECTORY_SECTORS] || more > 1 ||
	    fs->space.free_blocks >= fs->space.blocks ||
	    !(header[HEADER_BYTES] & 0x80))
		return -EMEDIUMTYPE;
	oasis->directory_at = (2 + more) * SECTOR;
	fs->data_at =
		oasis->directory_at + header[HEADER_DIRECTORY_SECTORS] * SECTOR;
	name_label(fs->label, header, NAME_BYTES);
	fs->score += SCORE_SIGNATURE;
	if (fs->space.blocks > fs->bytes / BLOCK * 3 / 2)
		blockfs_doubt(
			fs,
			"the volume is far larger than the diskette, so files may be wrong; a side may be missing");
	return 0;
}

static time_t time_of(const uint8_t *raw)
{
	int bits = (int)img_be24(raw);

	return fs_time(1977 + (bits >> 11 & 15), bits >> 20, bits >> 15 & 31,
		       bits >> 6 & 31, bits & 63, 0);
}

/* False if the format is none of OASIS's. */
static bool describe(struct blockfs *fs, struct blockfs_entry *entry,
		     const uint8_t *raw)
{
	static const char *const formats[FORMAT_MASK + 1] = {
		[RELOCATABLE] = "relocatable", [ABSOLUTE] = "absolute",
		[SEQUENTIAL] = "sequential",   [DIRECT] = "direct",
		[INDEXED] = "indexed",	       [KEYED] = "keyed",
	};
	unsigned int format = *raw & FORMAT_MASK;
	unsigned int length = fs_get16(raw + ENTRY_RECORD_LENGTH);
	unsigned int key = format & INDEXED ? length >> KEY_SHIFT : 0;
	uint32_t allocated = fs_get16(raw + ENTRY_BLOCKS) * BLOCK, size = 0;
	struct node *node = &entry->node;

	if (!formats[format])
		return false;
	length -= key << KEY_SHIFT;
	node_property(node, "type", "%s", formats[format]);
	node_property(node, "record_length", "%u", length);
	if (format & INDEXED)
		node_property(node, "key_length", "%u", key);
	if (format == ABSOLUTE)
		node_property(node, "load", "%04X",
			      fs_get16(raw + ENTRY_DETAIL));
	if (raw[ENTRY_OWNER])
		node_property(node, "owner", "%u", raw[ENTRY_OWNER]);
	if (format == RELOCATABLE)
		size = fs_get16(raw + ENTRY_DETAIL);
	else if (format & KEYED)
		size = fs_get16(raw + ENTRY_RECORDS) * length;
	if (size > allocated)
		blockfs_doubt(
			fs,
			"%s: its length exceeds its blocks, so it may be cut short",
			node->name);
	entry->unsized = entry->may_be_text = format == SEQUENTIAL;
	if (!entry->unsized)
		node->size = size ? MIN(size, allocated) : allocated;
	return true;
}

static int add_file(struct blockfs *fs, const uint8_t *raw)
{
	struct blockfs_entry entry = {
		.start = fs_get16(raw + ENTRY_START) * SECTOR,
		.extra = { fs_get16(raw + ENTRY_BLOCKS),
			   fs_get16(raw + ENTRY_DETAIL) },
	};

	fs->may_have_leftovers |= *raw == DELETED;
	if (*raw == UNUSED || *raw == DELETED)
		return 0;
	name_from_parts(entry.node.name, raw + ENTRY_NAME, NAME_BYTES,
			raw + ENTRY_TYPE, NAME_BYTES);
	if (!describe(fs, &entry, raw)) {
		blockfs_doubt(fs,
			      "%s is left out: its format, %02X, is unknown",
			      entry.node.name, *raw);
		return 0;
	}
	entry.node.modified = time_of(raw + ENTRY_TIME);
	if (*raw & WRITE_PROTECTED)
		entry.node.attributes = FERRIC_ATTRIBUTE_READ_ONLY;
	return blockfs_add(fs, &entry);
}

/* Names are hashed, so entries lie anywhere in the directory. */
static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	const struct oasis *oasis = fs->state;

	return blockfs_list_table(fs, oasis->directory_at, fs->data_at,
				  ENTRY_BYTES, add_file);
}

static int extents(struct blockfs *fs, const struct blockfs_entry *file,
		   struct extents *out)
{
	uint32_t at = file->start, last = 0;

	if (!file->extra[EXTRA_BLOCKS])
		return 0;
	if (at && at < fs->data_at)
		return extents_fail(out, "it starts inside the directory");
	if (!file->unsized)
		return at ? extents_add(out, at, file->node.size) : 0;
	while (at) {
		uint8_t link[2];
		int err = extents_read(out, at + LINK_AT, link, sizeof(link));

		if (!err)
			err = extents_add(out, at, LINK_AT);
		if (err)
			return err;
		last = at / SECTOR;
		at = fs_get16(link) * SECTOR;
	}
	if (last != file->extra[EXTRA_LAST_SECTOR])
		return extents_fail(out, "its chain ends in the wrong sector");
	return 0;
}

static void maps(struct map_search *search, const struct medium *medium)
{
	const struct shape *shape = &medium->shape;

	blockfs_try(search, (struct block_map){ .linear = 1 }, PRIOR_USUAL);
	if (shape->heads == 2)
		blockfs_try(
			search,
			(struct block_map){ .start = 1,
					    .prefix = shape->offset[1] / RECORD,
					    .sides = SIDES_FRONT },
			PRIOR_KNOWN);
}

static const struct blockfs_ops ops = {
	.title = "OASIS",
	.state_bytes = sizeof(struct oasis),
	.exclusive = true,
	.maps = maps,
	.probe = probe,
	.list = list,
	.extents = extents,
	.to_text = blockfs_plain_text,
};

const struct fs_type fs_oasis = {
	.name = "oasis",
	.summary = "Phase One OASIS and THEOS 8",
	BLOCKFS_TYPE(&ops),
};
