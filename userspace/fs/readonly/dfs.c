// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Acorn's DFS, with the further catalogues and large sides of Watford and
 * Solidisk, and the volumes of Opus DDOS. Each side is a disk of its own.
 */
#include "plain_order.h"
#include "userspace/image/flat/readings.h"

/* A catalogue has the names in its first sector, and the rest in its second. */
#define CATALOGUE_BYTES (2 * SECTOR)
#define ENTRY_BYTES 8
#define NAME_BYTES 7
#define LOCKED 0x80
#define HEAD_LAST_ENTRY (SECTOR + 5)
#define HEAD_OPTIONS (SECTOR + 6)
#define OPTIONS_UNUSED 0xc8
#define INFO_LOAD 0
#define INFO_EXEC 2
#define INFO_LENGTH 4
#define INFO_HIGH_BITS 6
#define INFO_START 7
#define MOST_ACORN_SECTORS 1023

#define WATFORD_MARK "\xaa\xaa\xaa\xaa\xaa\xaa\xaa\xaa"
#define SOLIDISK_LINK (SECTOR + 2) /* in place of the end of the title */
#define SOLIDISK_LINKED 0xc000
#define SOLIDISK_DELETED 0xff /* as its directory */
#define SOLIDISK_FILLER "???????\xbf" /* covers the files of other catalogues */
#define SOLIDISK_TRACK 16

#define OPUS_TABLE_AT (16 * SECTOR)
#define OPUS_TRACK 18
#define OPUS_VOLUMES 8
#define OPUS_FIRST_TRACKS 8

struct dfs {
	unsigned int sectors;
	bool is_opus;
	uint8_t opus[OPUS_FIRST_TRACKS + 2 * OPUS_VOLUMES];
};

static unsigned int sectors_of(const uint8_t *catalogue)
{
	return img_be16(catalogue + HEAD_OPTIONS) & 0x7ff;
}

static bool is_catalogue(const uint8_t *catalogue)
{
	return catalogue[HEAD_LAST_ENTRY] % ENTRY_BYTES == 0 &&
	       !(catalogue[HEAD_OPTIONS] & OPTIONS_UNUSED);
}

static bool is_usual_size(unsigned int sectors)
{
	static const uint16_t usual[] = { 350, 400, 800, 640, 1280, 720, 1440 };

	for (size_t i = 0; i < FERRIC_COUNT(usual); i++)
		if (sectors == usual[i])
			return true;
	return false;
}

/* Whether the names are printable, and the files lie in falling order. */
static bool is_orderly(const uint8_t *catalogue)
{
	unsigned int before = UINT_MAX;

	for (unsigned int at = ENTRY_BYTES; at <= catalogue[HEAD_LAST_ENTRY];
	     at += ENTRY_BYTES) {
		unsigned int start =
			img_be16(catalogue + SECTOR + at + INFO_HIGH_BITS) &
			MOST_ACORN_SECTORS;

		if (start < 2 || start > before ||
		    (catalogue[at] & 0x7f) <= ' ' ||
		    (catalogue[at + NAME_BYTES] & 0x7f) < ' ')
			return false;
		before = start;
	}
	return before != UINT_MAX;
}

static bool has_acorn_suffix(const struct medium *medium)
{
	const struct flat_file *file = medium_base(medium, NULL)->flat;

	return file &&
	       (flat_suffix_is(file, "ssd") || flat_suffix_is(file, "dsd"));
}

static int find_opus_table(struct blockfs *fs)
{
	struct dfs *dfs = fs->state;
	int err;

	if (!fs->medium->bare && fs->medium->shape.sectors != OPUS_TRACK)
		return 0;
	err = blockfs_read(fs, OPUS_TABLE_AT, dfs->opus, sizeof(dfs->opus));
	dfs->is_opus = dfs->opus[0] == 0x20 && dfs->opus[3] == OPUS_TRACK &&
		       dfs->opus[OPUS_FIRST_TRACKS] == 1;
	if (dfs->is_opus) {
		dfs->sectors = img_be16(dfs->opus + 1);
		strcpy(fs->description, "Opus DDOS");
	}
	/* Without the table, it is unknown from where the files are counted. */
	return fs->medium->bare ? 0 : err;
}

static void get_title(struct blockfs *fs, const uint8_t *catalogue)
{
	uint8_t title[12] = { 0 };
	size_t length = sizeof(title);

	if (img_be16(catalogue + SOLIDISK_LINK) > SOLIDISK_LINKED)
		length -= 2;
	for (size_t i = 0; i < length; i++)
		title[i] = catalogue[i < 8 ? i : SECTOR + i - 8] & 0x7f;
	name_label(fs->label, title, strnlen((char *)title, sizeof(title)));
}

static int probe(struct blockfs *fs)
{
	struct dfs *dfs = fs->state;
	uint8_t catalogue[CATALOGUE_BYTES];
	int err = blockfs_read(fs, 0, catalogue, sizeof(catalogue));

	if (err)
		return err;
	/* Acorn's CP/M fills a catalogue with one file, to keep DFS away. */
	if (!is_catalogue(catalogue) ||
	    (!fs->named && !memcmp(catalogue, "Acorn CP", 8)))
		return -EMEDIUMTYPE;
	dfs->sectors = sectors_of(catalogue);
	err = find_opus_table(fs);
	if (err)
		return err;
	if (is_usual_size(dfs->sectors))
		fs->score += SCORE_LEAST + SCORE_ENTRY;
	else if (!is_orderly(catalogue) && !fs->named &&
		 !(has_acorn_suffix(fs->medium) && catalogue[HEAD_LAST_ENTRY]))
		return -EMEDIUMTYPE;
	if (is_orderly(catalogue))
		fs->score += SCORE_ENTRY;
	if (has_acorn_suffix(fs->medium))
		fs->score += SCORE_ENTRY;
	get_title(fs, catalogue);
	fs->data_at = 2 * CATALOGUE_BYTES;
	fs->space.block_bytes = SECTOR;
	fs->space.blocks = dfs->sectors;
	fs->space.free_blocks = dfs->sectors - MIN(dfs->sectors, 2);
	return 0;
}

/* With both high bits set, it is in the main processor and not a second one. */
static uint32_t address_of(const uint8_t *low, unsigned int high)
{
	return fs_get16(low) | (high == 3 ? 0xffffU : high) << 16;
}

static int add_file(struct blockfs *fs, const uint8_t *raw, uint32_t base)
{
	const struct dfs *dfs = fs->state;
	const uint8_t *info = raw + SECTOR;
	unsigned int high = info[INFO_HIGH_BITS], load_high = high >> 2 & 3;
	uint32_t start = (high & 3) << 8 | info[INFO_START];
	uint32_t size = (high >> 4 & 3) << 16 | fs_get16(info + INFO_LENGTH);
	struct blockfs_entry entry = { .may_be_text = true };
	uint8_t name[ENTRY_BYTES];

	/* Each maker found its own place for one more bit of each number. */
	if (dfs->sectors > MOST_ACORN_SECTORS && !dfs->is_opus) {
		bool solidisk = dfs->sectors % (80 * SOLIDISK_TRACK) == 0;

		start |= (solidisk ? load_high & 1 : raw[6] >> 7) << 10;
		size |= (solidisk ? load_high >> 1 : raw[5] >> 7) << 18;
		load_high = solidisk ? high >> 6 : load_high;
	}
	for (size_t i = 0; i < sizeof(name); i++)
		name[i] = raw[i] & 0x7f;
	name_from_parts(entry.node.name, name + NAME_BYTES, 1, name,
			NAME_BYTES);
	entry.start = base + start * SECTOR;
	entry.node.size = size;
	if (raw[NAME_BYTES] & LOCKED)
		entry.node.attributes = FERRIC_ATTRIBUTE_READ_ONLY;
	node_property(&entry.node, "load", "%08X",
		      address_of(info + INFO_LOAD, load_high));
	node_property(&entry.node, "exec", "%08X",
		      address_of(info + INFO_EXEC, high >> 6));
	fs->space.free_blocks -=
		MIN(fs->space.free_blocks, howmany(size, SECTOR));
	return blockfs_add(fs, &entry);
}

/* Sets *@next to the offset of the catalogue that Solidisk chains on, or 0. */
static int list_catalogue(struct blockfs *fs, uint32_t at, uint32_t base,
			  uint32_t *next)
{
	uint8_t catalogue[CATALOGUE_BYTES];
	int err = blockfs_read_directory(fs, at, catalogue, sizeof(catalogue));
	unsigned int link = img_be16(catalogue + SOLIDISK_LINK);

	*next = 0;
	if (err)
		return err;
	if (!is_catalogue(catalogue)) {
		blockfs_doubt(fs,
			      "a catalogue is damaged, so files are missing");
		return 0;
	}
	if (link > SOLIDISK_LINKED)
		*next = (link - SOLIDISK_LINKED) * SECTOR;
	for (const uint8_t *raw = catalogue + ENTRY_BYTES;
	     !err && raw <= catalogue + catalogue[HEAD_LAST_ENTRY];
	     raw += ENTRY_BYTES)
		if (raw[NAME_BYTES] != SOLIDISK_DELETED &&
		    (!at || memcmp(raw, SOLIDISK_FILLER, ENTRY_BYTES) != 0))
			err = add_file(fs, raw, base);
	return err;
}

static int list_chain(struct blockfs *fs)
{
	const struct dfs *dfs = fs->state;
	uint32_t at = 0, next;
	int err;

	/* Each lies behind the files of the one before. */
	while (!(err = list_catalogue(fs, at, 0, &next)) && next > at &&
	       next < dfs->sectors * SECTOR)
		at = next;
	if (at && next)
		blockfs_doubt(
			fs,
			"the chain of catalogues is broken, so files may be missing");
	return err;
}

/* Volume A is the root, and B to H are folders in it. */
static int list_opus(struct blockfs *fs, unsigned int volume)
{
	const struct dfs *dfs = fs->state;
	const uint8_t *first_track = dfs->opus + OPUS_FIRST_TRACKS;
	uint32_t next;
	int err = list_catalogue(fs, volume * CATALOGUE_BYTES,
				 first_track[2 * volume] * OPUS_TRACK * SECTOR,
				 &next);

	for (unsigned int i = 1; !err && !volume && i < OPUS_VOLUMES; i++) {
		struct blockfs_entry folder = {
			.node = { { (char)('A' + i) }, .directory = true },
			.start = i,
		};

		if (first_track[2 * i])
			err = blockfs_add(fs, &folder);
	}
	return err;
}

/* 1 if a file of the first catalogue lies where a second one would be. */
static int has_file_in_sector_2(struct blockfs *fs)
{
	uint8_t catalogue[CATALOGUE_BYTES];
	int err = blockfs_read(fs, 0, catalogue, sizeof(catalogue));

	for (unsigned int at = ENTRY_BYTES;
	     !err && at <= catalogue[HEAD_LAST_ENTRY]; at += ENTRY_BYTES)
		if ((img_be16(catalogue + SECTOR + at + INFO_HIGH_BITS) &
		     MOST_ACORN_SECTORS) == 2)
			return 1;
	return err;
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	const struct dfs *dfs = fs->state;
	uint8_t mark[sizeof(WATFORD_MARK) - 1];
	uint32_t next;
	int result;

	if (dfs->is_opus)
		return list_opus(fs, directory->start);
	result = list_chain(fs);
	if (!result)
		result = has_file_in_sector_2(fs);
	if (result)
		return MIN(result, 0);
	if (medium_is_past_end(fs->medium,
			       block_locate(&fs->placing, CATALOGUE_BYTES)))
		return 0;
	result = blockfs_read(fs, CATALOGUE_BYTES, mark, sizeof(mark));
	if (result || memcmp(mark, WATFORD_MARK, sizeof(mark)) != 0)
		return result;
	strcpy(fs->description, "Watford DFS, with 62 entries");
	return list_catalogue(fs, CATALOGUE_BYTES, 0, &next);
}

static void maps(struct map_search *search, const struct medium *medium)
{
	const struct shape *shape = &medium->shape;

	if (shape->sector_bytes == SECTOR &&
	    (shape->sectors == 10 || shape->sectors == SOLIDISK_TRACK ||
	     shape->sectors == OPUS_TRACK))
		blockfs_try(search, (struct block_map){ .sides = SIDES_FRONT },
			    PRIOR_USUAL);
	else if (medium->bare)
		blockfs_try(search, (struct block_map){ .linear = 1 },
			    PRIOR_KNOWN);
}

static const struct blockfs_ops ops = {
	.title = "Acorn DFS",
	.state_bytes = sizeof(struct dfs),
	.exclusive = true,
	.maps = maps,
	.probe = probe,
	.list = list,
	.to_text = blockfs_plain_text,
};

const struct fs_type fs_dfs = {
	.name = "dfs",
	.summary = "Acorn DFS, with Watford's and Opus's extensions",
	BLOCKFS_TYPE(&ops),
};
