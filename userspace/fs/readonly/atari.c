// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * DOS 1, 2 and 2.5 of the 8-bit Ataris, and MyDOS. Sectors count from 1, and
 * each ends in its file's number, the next sector, and its number of bytes.
 */
#include "plain_order.h"

/* The map's layout, for flat files. Atari's drives record every bit inverted. */
#define LAYOUT_UPRIGHT 1 /* as the computer sees them, as in XFD files */
#define LAYOUT_DOUBLE 2 /* a bare medium has sectors of 256 bytes */
#define SHORT_BOOT_BYTES (3 * RECORD) /* that such a file may leave out */

#define VTOC 360
#define VTOC_2_5 1024 /* for the sectors from 720 on */
#define VTOC_2_5_FREE 122
#define SECTORS_2_5 1010
#define MOST_VTOC_CODE 8
#define ROOT 361
#define ENTRIES 64
#define SECTOR_ENTRIES 8

#define ENTRY_BYTES 16
#define ENTRY_SECTORS 1
#define ENTRY_FIRST 3
#define ENTRY_NAME 5

#define FLAG_OPEN 0x01
#define FLAG_DOS_2 0x02
#define FLAG_LONG_LINKS 0x04
#define FLAG_DIRECTORY 0x10
#define FLAG_LOCKED 0x20
#define FLAG_IN_USE 0x40
#define FLAG_DELETED 0x80

#define TRAILER_BYTES 3
#define COUNT_LAST 0x80 /* in sectors of 128 bytes */
#define END_OF_LINE 0x9b

struct atari {
	unsigned int sector_bytes;
	bool is_dos_1;
};

static uint32_t offset_of(const struct atari *atari, unsigned int sector)
{
	return sector ? (sector - 1) * atari->sector_bytes : INT32_MAX;
}

/* The XF551 runs back over side 1, from the last sector of the last track. */
static uint32_t locate(const struct blockfs *fs, uint32_t offset)
{
	const struct block_placing *placing = &fs->placing;
	const struct atari *atari = fs->state;
	uint32_t track = shape_track_bytes(placing->shape), within;

	if (placing->map.linear && atari->sector_bytes == SECTOR &&
	    fs->medium->length % SECTOR)
		return offset < 2 * SHORT_BOOT_BYTES ?
			       SHAPE_NOWHERE :
			       offset - SHORT_BOOT_BYTES;
	if (placing->map.linear || offset < placing->cylinders * track)
		return block_locate(placing, offset);
	within = offset % track - offset % atari->sector_bytes;
	return block_locate(placing,
			    offset - 2 * within + track - atari->sector_bytes);
}

static int read_upright(struct blockfs *fs, uint32_t offset, void *data,
			uint32_t length)
{
	uint8_t mask = fs->placing.map.layout & LAYOUT_UPRIGHT ? 0 : 0xff;
	uint8_t *to = memset(data, 0, length);
	int result = 0;

	while (length && fs_may_go_on(result)) {
		uint32_t part = MIN(length, RECORD - offset % RECORD);
		int err = blockfs_read_mapped(fs, offset, to, part);

		/* A lost sector stays zeros. */
		for (uint32_t i = 0; !err && i < part; i++)
			to[i] ^= mask;
		if (err)
			result = err;
		to += part;
		offset += part;
		length -= part;
	}
	return result;
}

static int probe(struct blockfs *fs)
{
	struct atari *atari = fs->state;
	unsigned int layout = fs->placing.map.layout, total, unused;
	uint8_t vtoc[5];
	int err;

	if (!fs->placing.map.linear)
		atari->sector_bytes = fs->medium->shape.sector_bytes;
	else
		atari->sector_bytes = layout & LAYOUT_DOUBLE ? SECTOR : RECORD;
	if (atari->sector_bytes > SECTOR)
		return -EMEDIUMTYPE;
	if (fs->placing.map.linear && layout & LAYOUT_DOUBLE &&
	    fs->bytes % SECTOR)
		fs->bytes += SHORT_BOOT_BYTES;
	err = blockfs_read(fs, offset_of(atari, VTOC), vtoc, sizeof(vtoc));
	if (err)
		return err;
	total = fs_get16(vtoc + 1);
	unused = fs_get16(vtoc + 3);
	if (!*vtoc || *vtoc > MOST_VTOC_CODE || total < VTOC ||
	    total > MAX(fs->bytes / atari->sector_bytes, VTOC_2_5) ||
	    unused > total)
		return -EMEDIUMTYPE;
	atari->is_dos_1 = *vtoc == 1;
	snprintf(fs->description, sizeof(fs->description), "Atari %s",
		 atari->is_dos_1      ? "DOS 1" :
		 *vtoc > 2	      ? "MyDOS" :
		 total == SECTORS_2_5 ? "DOS 2.5" :
					"DOS 2");
	fs->space.block_bytes = atari->sector_bytes;
	fs->space.blocks = total;
	fs->space.free_blocks = unused;
	/* A diskette of 720 sectors has 707 to 709 for files. */
	if (total == SECTORS_2_5 || (total >= 707 && total <= 709))
		fs->score += SCORE_SIGNATURE;
	else
		fs->score += SCORE_ENTRY;
	return 0;
}

static int space(struct blockfs *fs)
{
	const struct atari *atari = fs->state;
	uint8_t low[2], high[2];
	int err;

	if (fs->space.blocks != SECTORS_2_5)
		return 0;
	err = blockfs_read(fs, offset_of(atari, VTOC) + 3, low, 2);
	if (!err)
		err = blockfs_read(fs,
				   offset_of(atari, VTOC_2_5) + VTOC_2_5_FREE,
				   high, 2);
	if (!err)
		fs->space.free_blocks = fs_get16(low) + fs_get16(high);
	return err;
}

static int add_entry(struct blockfs *fs, const uint8_t *raw,
		     unsigned int number)
{
	struct blockfs_entry entry = {
		.node.directory = *raw & FLAG_DIRECTORY,
		.start = fs_get16(raw + ENTRY_FIRST),
		.extra = { *raw << 8 | number, fs_get16(raw + ENTRY_SECTORS) },
		.unsized = true,
		.may_be_text = true,
	};

	name_from_parts(entry.node.name, raw + ENTRY_NAME, 8,
			raw + ENTRY_NAME + 8, 3);
	if (*raw & FLAG_LOCKED)
		entry.node.attributes = FERRIC_ATTRIBUTE_READ_ONLY;
	/* DOS 2.5 hides files from DOS 2 as open, but not in use. */
	if (*raw & FLAG_OPEN && *raw & FLAG_IN_USE)
		blockfs_doubt(fs, "%s was never closed", entry.node.name);
	/* Entries with no sectors serve as headings in the listing. */
	if (!entry.extra[1] && !entry.node.directory)
		entry.start = 0;
	else if (offset_of(fs->state, entry.start) >= fs->bytes)
		entry.fault = "its first sector is not on the disk";
	return blockfs_add(fs, &entry);
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	unsigned int first = directory->start ?: ROOT;

	for (unsigned int i = 0; i < ENTRIES; i++) {
		uint32_t at = offset_of(fs->state, first + i / SECTOR_ENTRIES);
		uint8_t raw[ENTRY_BYTES];
		int err = blockfs_read_directory(
			fs, at + i % SECTOR_ENTRIES * ENTRY_BYTES, raw,
			sizeof(raw));

		if (!err && !*raw)
			break;
		if (*raw & FLAG_DELETED)
			fs->may_have_leftovers = true;
		else if (!err)
			err = add_entry(fs, raw, i);
		if (!fs_may_go_on(err))
			return err;
	}
	return 0;
}

static unsigned int bytes_in(const struct atari *atari, unsigned int flags,
			     uint8_t count)
{
	if (atari->sector_bytes == SECTOR)
		return count;
	/* DOS 1 numbers the sectors there, but for the last. */
	if (!(flags & FLAG_DOS_2) && atari->is_dos_1 && !(count & COUNT_LAST))
		return RECORD - TRAILER_BYTES;
	return count & ~COUNT_LAST;
}

static int extents(struct blockfs *fs, const struct blockfs_entry *file,
		   struct extents *out)
{
	const struct atari *atari = fs->state;
	unsigned int flags = file->extra[0] >> 8, sectors = 0;
	unsigned int room = atari->sector_bytes - TRAILER_BYTES;
	bool is_foreign = false;

	for (unsigned int link = file->start; link; sectors++) {
		uint32_t at = offset_of(atari, link);
		uint8_t trailer[TRAILER_BYTES];
		int err =
			extents_read(out, at + room, trailer, sizeof(trailer));
		unsigned int bytes = bytes_in(atari, flags, trailer[2]);

		if (!err && bytes > room)
			err = extents_fail(out, "its chain is broken");
		if (!err)
			err = extents_add(out, at, bytes);
		if (err)
			return err;
		link = img_be16(trailer);
		if (flags & FLAG_LONG_LINKS)
			continue;
		/* Some tools and later DOSes give every file the number 0. */
		is_foreign |= link >> 10 &&
			      link >> 10 != (file->extra[0] & 0xff);
		link &= 0x3ff;
	}
	if (is_foreign)
		blockfs_doubt(fs, "%s has sectors with another file's number",
			      file->node.name);
	else if (sectors != file->extra[1])
		blockfs_doubt(fs, "%s has %u sectors, but its entry says %u",
			      file->node.name, sectors, file->extra[1]);
	return 0;
}

static bool to_text(const struct blockfs_entry *file, const uint8_t *data,
		    size_t size, FILE *out)
{
	for (size_t i = 0; i < size; i++) {
		if (data[i] == END_OF_LINE)
			fputc('\n', out);
		else if (data[i] == 0x7f) /* ATASCII's tab */
			fputc('\t', out);
		else if (data[i] >= ' ' && data[i] < 0x7f)
			fputc(data[i], out);
		else
			return false;
	}
	return memchr(data, END_OF_LINE, size);
}

static void maps(struct map_search *search, const struct medium *medium)
{
	const struct shape *shape = &medium->shape;
	struct block_map map = { .sides = SIDES_OUT_BACK };

	if (medium->bare) {
		map = (struct block_map){ .linear = 1 };
		for (; map.layout <= (LAYOUT_UPRIGHT | LAYOUT_DOUBLE);
		     map.layout++)
			blockfs_try(search, map, PRIOR_USUAL);
	} else if (shape->sector_bytes <= SECTOR && !shape_is_mixed(shape) &&
		   (shape->sectors == 18 || shape->sectors == 26)) {
		blockfs_try(search, map, PRIOR_USUAL);
		map.layout = LAYOUT_UPRIGHT;
		blockfs_try(search, map, PRIOR_KNOWN);
	}
}

static const struct blockfs_ops ops = {
	.title = "Atari DOS",
	.state_bytes = sizeof(struct atari),
	.exclusive = true,
	.flat_is_linear = true,
	.maps = maps,
	.probe = probe,
	.list = list,
	.extents = extents,
	.space = space,
	.to_text = to_text,
	.locate = locate,
	.read = read_upright,
};

const struct fs_type fs_atari = {
	.name = "atari",
	.summary = "Atari 8-bit DOS 1, 2 and 2.5, and MyDOS",
	BLOCKFS_TYPE(&ops),
};
