// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Motorola's MDOS for the EXORciser, and XDOS for the EXORset. A file's first
 * sector is its retrieval information block (RIB), which lists its segments.
 */
#include "userspace/fs/blockfs/blockfs.h"

#define SECTOR 128
#define CLUSTER (4 * SECTOR)
#define NAME_BYTES 8
#define SUFFIX_BYTES 2

/* The first sectors. The tables have a bit for each cluster, high bit first. */
enum { SECTOR_ID, SECTOR_ALLOCATED, SECTOR_LOCKED_OUT, SECTOR_DIRECTORY };
#define DIRECTORY_END 23
#define SYSTEM_CLUSTERS 0xfc /* the first six, which hold all of those */

#define ENTRY_RIB 10
#define ENTRY_ATTRIBUTES 12
#define ENTRY_BYTES 16
#define DELETED 0xff

#define WRITE_PROTECTED 0x80
#define SYSTEM 0x20
#define FORMAT_MASK 0x07
#define MEMORY_IMAGE 2
#define ASCII 5

/* Each word is a segment, until one gives the number of the last sector. */
#define RIB_WORDS 58
#define TERMINATOR 0x8000
#define SEGMENT_CLUSTER 0x3ff
#define SEGMENT_LENGTH_SHIFT 10
/* Of a memory image. */
#define RIB_LAST_BYTES 117
#define RIB_SECTORS 118
#define RIB_LOAD 120
#define RIB_EXEC 122

#define BLANKS 0x80 /* in text, with their number in the other bits */

/* Clusters past the end of the diskette are locked out. */
static unsigned int count_clusters(const uint8_t *locked_out)
{
	unsigned int count = SECTOR * NBBY;

	while (count &&
	       locked_out[(count - 1) / NBBY] << (count - 1) % NBBY & 0x80)
		count--;
	return count;
}

static bool tables_agree(const uint8_t *allocated, const uint8_t *locked_out)
{
	for (unsigned int i = 0; i < SECTOR; i++)
		if (locked_out[i] & ~allocated[i])
			return false;
	return true;
}

static int probe(struct blockfs *fs)
{
	uint8_t sector[SECTOR_DIRECTORY][SECTOR];
	const uint8_t *allocated = sector[SECTOR_ALLOCATED];
	const uint8_t *locked_out = sector[SECTOR_LOCKED_OUT];
	int err = blockfs_read(fs, 0, sector, sizeof(sector));
	unsigned int clusters = count_clusters(locked_out);

	if (err)
		return err;
	if (!fs_is_printable(sector[SECTOR_ID], NAME_BYTES) ||
	    *locked_out < SYSTEM_CLUSTERS || locked_out[SECTOR - 1] != 0xff ||
	    !clusters || !tables_agree(allocated, locked_out))
		return -EMEDIUMTYPE;
	name_label(fs->label, sector[SECTOR_ID], NAME_BYTES);
	fs->score += SCORE_SIGNATURE;
	fs->data_at = (DIRECTORY_END + 1) * SECTOR;
	fs->space.block_bytes = CLUSTER;
	fs->space.blocks = clusters;
	fs->space.free_blocks =
		SECTOR * NBBY - fs_count_bits(allocated, SECTOR);
	blockfs_score_size(fs);
	return 0;
}

static uint32_t segment_bytes(unsigned int word)
{
	return ((word >> SEGMENT_LENGTH_SHIFT) + 1) * CLUSTER;
}

/* Gives the file's fault, or NULL. */
static const char *measure(struct blockfs *fs, struct blockfs_entry *file,
			   const uint8_t *rib, bool memory_image)
{
	unsigned int loaded = img_be16(rib + RIB_SECTORS);
	unsigned int i = 0, sectors, allocated = 0;

	for (; i < RIB_WORDS && !(img_be16(rib + 2 * i) & TERMINATOR); i++)
		allocated += segment_bytes(img_be16(rib + 2 * i));
	if (!i || i == RIB_WORDS ||
	    (img_be16(rib) & SEGMENT_CLUSTER) * CLUSTER != file->start)
		return "its RIB is damaged";
	sectors = img_be16(rib + 2 * i) - TERMINATOR + 1;
	file->node.size = sectors * SECTOR;
	if (!memory_image)
		return NULL;
	node_property(&file->node, "load", "%04X", img_be16(rib + RIB_LOAD));
	node_property(&file->node, "exec", "%04X", img_be16(rib + RIB_EXEC));
	/* The two other lengths agree, so the file has all that it ever had. */
	if (loaded > sectors &&
	    file->node.size + SECTOR + CLUSTER > allocated &&
	    loaded * SECTOR >= allocated) {
		blockfs_remark(
			fs,
			"%s: its RIB tells the loader to read past the file's end",
			file->node.name);
		return NULL;
	}
	if (loaded > sectors || rib[RIB_LAST_BYTES] > SECTOR)
		return "its RIB gives two lengths that disagree";
	if (loaded)
		file->node.size = (loaded - 1) * SECTOR + rib[RIB_LAST_BYTES];
	return NULL;
}

static int add_file(struct blockfs *fs, const uint8_t *raw)
{
	static const char *const formats[FORMAT_MASK + 1] = {
		"user",
		[MEMORY_IMAGE] = "memory_image",
		"binary",
		[ASCII] = "ascii",
		[7] = "ascii_binary",
	};
	unsigned int format = raw[ENTRY_ATTRIBUTES] & FORMAT_MASK;
	struct blockfs_entry entry = {
		.start = img_be16(raw + ENTRY_RIB) * SECTOR,
		.may_be_text = format == ASCII,
	};
	uint8_t rib[SECTOR];
	int result;

	fs->may_have_leftovers |= *raw == DELETED;
	if (!*raw || *raw == DELETED)
		return 0;
	name_from_parts(entry.node.name, raw, NAME_BYTES, raw + NAME_BYTES,
			SUFFIX_BYTES);
	node_property(&entry.node, "type", "%s", formats[format] ?: "unknown");
	if (raw[ENTRY_ATTRIBUTES] & WRITE_PROTECTED)
		entry.node.attributes |= FERRIC_ATTRIBUTE_READ_ONLY;
	if (raw[ENTRY_ATTRIBUTES] & SYSTEM)
		entry.node.attributes |= FERRIC_ATTRIBUTE_SYSTEM;
	if (entry.start < fs->data_at || entry.start >= fs->bytes ||
	    entry.start % CLUSTER) {
		entry.fault = "its RIB's sector number is damaged";
	} else if (!fs->name_only) {
		result = blockfs_read(fs, entry.start, rib, sizeof(rib));
		if (!fs_may_go_on(result))
			return result;
		entry.fault = result ? "its RIB is unreadable" :
				       measure(fs, &entry, rib,
					       format == MEMORY_IMAGE);
	}
	return blockfs_add(fs, &entry);
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	return blockfs_list_table(fs, SECTOR_DIRECTORY * SECTOR,
				  DIRECTORY_END * SECTOR, ENTRY_BYTES,
				  add_file);
}

static int extents(struct blockfs *fs, const struct blockfs_entry *file,
		   struct extents *out)
{
	uint8_t rib[SECTOR];
	int err = extents_read(out, file->start, rib, sizeof(rib));

	for (unsigned int i = 0; i < RIB_WORDS && !err; i++) {
		unsigned int word = img_be16(rib + 2 * i);
		uint32_t skip = i ? 0 : SECTOR;

		if (word & TERMINATOR)
			break;
		err = extents_add(out,
				  (word & SEGMENT_CLUSTER) * CLUSTER + skip,
				  segment_bytes(word) - skip);
	}
	return err;
}

static bool to_text(const struct blockfs_entry *file, const uint8_t *data,
		    size_t size, FILE *out)
{
	for (size_t i = 0; i < size; i++) {
		if (data[i] & BLANKS)
			fprintf(out, "%*s", data[i] - BLANKS, "");
		else if (data[i] != '\n' &&
			 !blockfs_put_character(data[i], out))
			return false;
	}
	return true;
}

static void maps(struct map_search *search, const struct medium *medium)
{
	blockfs_try(search, (struct block_map){ .linear = 1 }, PRIOR_USUAL);
	if (medium->shape.heads == 2 && medium->shape.sector_bytes == SECTOR)
		blockfs_try(search, (struct block_map){ .sides = SIDES_FRONT },
			    PRIOR_KNOWN);
}

static const struct blockfs_ops ops = {
	.title = "MDOS",
	.exclusive = true,
	.maps = maps,
	.probe = probe,
	.list = list,
	.extents = extents,
	.to_text = to_text,
};

const struct fs_type fs_mdos = {
	.name = "mdos",
	.summary = "Motorola MDOS and XDOS",
	BLOCKFS_TYPE(&ops),
};
