// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The UCSD p-System. Files are contiguous, and words have the byte order of the
 * machine. Each maker chose its own first track, interleave and skew.
 */
#include "dec.h"
#include "userspace/image/flat/readings.h"

#define BLOCK 512
#define DIRECTORY_AT (2 * BLOCK)
#define DIRECTORY_END 6
#define DUPLICATE_END 10 /* if a copy of the directory follows it */
#define MOST_FILES 77

/* The volume's entry comes first, and has these three fields too. */
#define ENTRY_FIRST 0
#define ENTRY_END 2
#define ENTRY_KIND 4
#define ENTRY_NAME 6 /* after a byte that gives its length */
#define ENTRY_LAST_BYTES 22
#define ENTRY_DATE 24
#define ENTRY_BYTES 26
#define NAME_BYTES 15

#define VOLUME_NAME_BYTES 7
#define VOLUME_BLOCKS 14
#define VOLUME_FILES 16

#define KIND_MASK 15
#define KIND_CODE 2
#define KIND_TEXT 3
#define KIND_SECURE_VOLUME 8

#define SEGMENTS 16
#define TEXT_HEADER (2 * BLOCK) /* the editor's settings */
#define DLE 0x10 /* the next byte is 32 more than a number of blanks */

#define APPLE_SECTOR 256
#define APPLE_LAST_SECTOR 15

enum { LAYOUT_PLAIN, LAYOUT_APPLE_DOS };

struct ucsd {
	unsigned int (*word)(const uint8_t *at);
	unsigned int files;
	unsigned int end; /* of the file before */
};

static bool has_name(const uint8_t *raw, unsigned int most)
{
	return raw[ENTRY_NAME] && raw[ENTRY_NAME] <= most;
}

static int probe(struct blockfs *fs)
{
	struct ucsd *ucsd = fs->state;
	uint8_t raw[ENTRY_BYTES];
	int err = blockfs_read(fs, DIRECTORY_AT, raw, sizeof(raw));
	const uint8_t *name = raw + ENTRY_NAME;

	if (err)
		return err;
	ucsd->word = raw[ENTRY_END] ? fs_get16 : img_be16;
	ucsd->end = ucsd->word(raw + ENTRY_END);
	ucsd->files = ucsd->word(raw + VOLUME_FILES);
	fs->space.blocks = ucsd->word(raw + VOLUME_BLOCKS);
	if (ucsd->word(raw + ENTRY_FIRST) ||
	    (ucsd->end != DIRECTORY_END && ucsd->end != DUPLICATE_END) ||
	    ucsd->word(raw + ENTRY_KIND) & KIND_MASK & ~KIND_SECURE_VOLUME ||
	    !has_name(raw, VOLUME_NAME_BYTES) ||
	    !fs_is_printable(name + 1, *name) || ucsd->files > MOST_FILES ||
	    fs->space.blocks < ucsd->end)
		return -EMEDIUMTYPE;
	name_label(fs->label, name + 1, *name);
	if (ucsd->word == img_be16)
		strcpy(fs->description, "UCSD p-System, high byte first");
	fs->score += SCORE_SIGNATURE;
	fs->space.block_bytes = BLOCK;
	fs->space.free_blocks = fs->space.blocks - ucsd->end;
	fs->data_at = ucsd->end * BLOCK;
	blockfs_score_size(fs);
	if (!fs->placing.map.linear &&
	    fs->space.blocks > fs->bytes / BLOCK * 3 / 2)
		blockfs_doubt(
			fs,
			"the volume is far larger than the diskette, so files may be wrong; a side may be missing");
	return 0;
}

/* The year 100 marks a file that is still open. */
static time_t date_of(unsigned int word)
{
	if (word >> 9 > 99)
		return 0;
	return fs_time(fs_year(word >> 9), (int)(word & 15),
		       (int)(word >> 4 & 31), 0, 0, 0);
}

static int add_file(struct blockfs *fs, const uint8_t *raw)
{
	static const char *const kinds[KIND_MASK + 1] = {
		"untyped", "bad",  "code", "text",   "info",
		"data",	   "graf", "foto", "secure", "svol",
	};
	struct ucsd *ucsd = fs->state;
	unsigned int first = ucsd->word(raw + ENTRY_FIRST);
	unsigned int end = ucsd->word(raw + ENTRY_END);
	unsigned int kind = ucsd->word(raw + ENTRY_KIND) & KIND_MASK;
	unsigned int last_bytes = ucsd->word(raw + ENTRY_LAST_BYTES);
	struct blockfs_entry entry = { .start = first * BLOCK,
				       .extra = { kind },
				       .may_be_text = kind == KIND_TEXT };

	if (!has_name(raw, NAME_BYTES) || end < first ||
	    entry.start < fs->data_at) {
		blockfs_doubt(fs, "damaged directory entries are left out");
		return 0;
	}
	name_escape(entry.node.name, raw + ENTRY_NAME + 1, raw[ENTRY_NAME],
		    true);
	if (end > first)
		entry.node.size =
			(end - first - 1) * BLOCK + MIN(last_bytes, BLOCK);
	if (last_bytes > BLOCK)
		blockfs_doubt(
			fs,
			"%s: its length is damaged, so all of its last block is given",
			entry.node.name);
	if (first < ucsd->end)
		blockfs_doubt(fs, "%s: it starts before the previous file ends",
			      entry.node.name);
	ucsd->end = end;
	fs->space.free_blocks -= MIN(fs->space.free_blocks, end - first);
	entry.node.modified = date_of(ucsd->word(raw + ENTRY_DATE));
	node_property(&entry.node, "type", "%s", kinds[kind] ?: "unknown");
	return blockfs_add(fs, &entry);
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	const struct ucsd *ucsd = fs->state;
	uint32_t at = DIRECTORY_AT + ENTRY_BYTES;

	return blockfs_list_table(fs, at, at + ucsd->files * ENTRY_BYTES,
				  ENTRY_BYTES, add_file);
}

/* A code file starts with a block and a length for each of its segments. */
static bool starts_as_code(const uint8_t *record, unsigned int blocks,
			   unsigned int (*word)(const uint8_t *at))
{
	bool any = false;

	for (unsigned int i = 0; i < SEGMENTS; i++) {
		unsigned int block = word(record + 4 * i);

		if (block > blocks)
			return false;
		any |= block && word(record + 4 * i + 2);
	}
	return any;
}

static bool starts_as_text(const uint8_t *record)
{
	unsigned int zeros = 0;

	for (unsigned int i = 0; i < RECORD; i++)
		zeros += !record[i];
	return zeros >= RECORD / 4;
}

static int judge(const struct blockfs_entry *file, const uint8_t *record)
{
	unsigned int blocks = howmany(file->node.size, BLOCK);

	if (file->extra[0] == KIND_TEXT)
		return starts_as_text(record) ? SCORE_ENTRY : 0;
	if (file->extra[0] == KIND_CODE &&
	    (starts_as_code(record, blocks, fs_get16) ||
	     starts_as_code(record, blocks, img_be16)))
		return 2 * SCORE_ENTRY;
	return 0;
}

/* Zeros pad each page. The file is text by its kind, so odd bytes are shown. */
static bool to_text(const struct blockfs_entry *file, const uint8_t *data,
		    size_t size, FILE *out)
{
	for (size_t i = TEXT_HEADER; i < size; i++) {
		if (data[i] == DLE && i + 1 < size) {
			i++;
			fprintf(out, "%*s", MAX(data[i] - ' ', 0), "");
		} else if (!blockfs_put_character(data[i], out)) {
			fprintf(out, "\\x%02X", data[i]);
		}
	}
	return size >= TEXT_HEADER;
}

/* Apple's DOS numbers the sectors between a track's first and last backwards. */
static uint32_t locate(const struct blockfs *fs, uint32_t offset)
{
	unsigned int sector = offset / APPLE_SECTOR & APPLE_LAST_SECTOR;

	if (fs->placing.map.layout == LAYOUT_APPLE_DOS && sector &&
	    sector != APPLE_LAST_SECTOR)
		offset ^= APPLE_LAST_SECTOR * APPLE_SECTOR;
	return block_locate(&fs->placing, offset);
}

static void try_interleaves(struct map_search *search,
			    const struct shape *shape, unsigned int cylinder)
{
	struct block_map map = { .start = cylinder * shape->heads };

	blockfs_try_interleaves(search, map);
	map.start = cylinder;
	while (shape->heads == 2 && ++map.sides < SIDE_ORDERS)
		blockfs_try_interleaves(search, map);
}

static void maps(struct map_search *search, const struct medium *medium)
{
	const struct shape *shape = &medium->shape;
	struct block_map map = { .linear = 1 };

	dec_try_rx_maps(search, shape);
	if (medium->bare)
		blockfs_try(search, map, PRIOR_USUAL);
	if (medium->bare && medium->length == FLAT_APPLE_BYTES) {
		map.layout = LAYOUT_APPLE_DOS;
		blockfs_try(search, map, PRIOR_USUAL);
		return;
	}
	for (unsigned int cylinder = 0; cylinder <= 1; cylinder++) {
		map = (struct block_map){ .start = cylinder * shape->heads };
		blockfs_try_sides(search, map, PRIOR_USUAL);
	}
	for (unsigned int cylinder = 0; cylinder <= 1; cylinder++)
		try_interleaves(search, shape, cylinder);
}

static const struct blockfs_ops ops = {
	.title = "UCSD p-System",
	.state_bytes = sizeof(struct ucsd),
	.exclusive = true,
	.maps = maps,
	.probe = probe,
	.list = list,
	.to_text = to_text,
	.judge = judge,
	.locate = locate,
};

const struct fs_type fs_ucsd = {
	.name = "ucsd",
	.summary = "UCSD Pascal and the p-System",
	BLOCKFS_TYPE(&ops),
};
