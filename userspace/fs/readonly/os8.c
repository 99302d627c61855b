// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * DEC's OS/8 and OS/78. A block has 256 words of 12 bits, given here as OS/8
 * packs characters: the low bytes of two words, and then their high four bits.
 * Files and empty areas follow each other in the order of their entries.
 */
#include "dec.h"

#define BLOCK_WORDS 256
#define BLOCK 384
/* The 64 words that each 128 bytes of the diskette hold. */
#define PIECE 96

#define FIRST_FILE 7 /* the block; those from 1 on are the directory's */
#define FIRST_FILE_OF_SYSTEM 070
#define MOST_EXTRA_WORDS 8

/* Counts and lengths are stored negated. */
enum {
	HEADER_ENTRIES,
	HEADER_START,
	HEADER_NEXT,
	HEADER_EXTRA_WORDS = 4,
	HEADER_WORDS
};

#define NAME_WORDS 4
#define EMPTY_WORDS 2

#define END_OF_TEXT 0x1a

enum {
	LAYOUT_RX, /* bit after bit, in the first 3/4 of each sector */
	LAYOUT_WORDS, /* in 16 bits each, as emulators keep them */
};

struct os8 {
	unsigned int extra_words;
	uint32_t block; /* where the next entry's area starts; 0 if unknown */
};

static unsigned int negated(unsigned int word)
{
	return -word & 07777;
}

static int read_piece(struct blockfs *fs, uint32_t index, uint8_t *piece)
{
	bool rx = fs->placing.map.layout == LAYOUT_RX;
	uint32_t at = fs_offset(index, RECORD);
	uint8_t raw[RECORD];
	int result;

	if (rx)
		at -= at % fs->medium->shape.sector_bytes / 4;
	result = blockfs_read_mapped(fs, at, raw, rx ? PIECE : RECORD);
	for (unsigned int i = 0; i < PIECE / 3; i++) {
		unsigned int first = rx ? img_be16(raw + 3 * i) >> 4 :
					  fs_get16(raw + 4 * i);
		unsigned int second = rx ? img_be16(raw + 3 * i + 1) :
					   fs_get16(raw + 4 * i + 2);

		*piece++ = first & 0xff;
		*piece++ = second & 0xff;
		*piece++ = (first >> 4 & 0xf0) | (second >> 8 & 0x0f);
	}
	return result;
}

static int read_packed(struct blockfs *fs, uint32_t offset, void *data,
		       uint32_t length)
{
	uint8_t *to = memset(data, 0, length);
	int result = 0;

	for (uint32_t done = 0; done < length && fs_may_go_on(result);) {
		uint32_t skip = (offset + done) % PIECE;
		uint32_t part = MIN(length - done, PIECE - skip);
		uint8_t piece[PIECE];
		int err = read_piece(fs, (offset + done) / PIECE, piece);

		if (err)
			result = err;
		memcpy(to + done, piece + skip, part);
		done += part;
	}
	return result;
}

/* @at counts words from the start of the volume. */
static int read_words(struct blockfs *fs, uint32_t at, unsigned int *word,
		      unsigned int count)
{
	memset(word, 0, count * sizeof(*word));
	for (; count--; at++) {
		uint8_t pair[3];
		int err = blockfs_read_directory(fs, at / 2 * 3, pair, 3);

		if (err)
			return err;
		*word++ = pair[at % 2] | (pair[2] << (at % 2 ? 8 : 4) & 07400);
	}
	return 0;
}

static int probe(struct blockfs *fs)
{
	struct os8 *os8 = fs->state;
	unsigned int header[HEADER_WORDS], entries, start;
	int err;

	if (fs->placing.map.layout == LAYOUT_RX &&
	    !fs->medium->shape.sector_bytes)
		return -EMEDIUMTYPE;
	fs->bytes = fs->bytes / RECORD * PIECE;
	err = read_words(fs, BLOCK_WORDS, header, HEADER_WORDS);
	if (err)
		return err;
	entries = negated(header[HEADER_ENTRIES]);
	start = header[HEADER_START];
	os8->extra_words = negated(header[HEADER_EXTRA_WORDS]);
	if (!entries || entries > BLOCK_WORDS / EMPTY_WORDS ||
	    header[HEADER_NEXT] == 1 || header[HEADER_NEXT] >= FIRST_FILE ||
	    os8->extra_words > MOST_EXTRA_WORDS || start < FIRST_FILE ||
	    start * BLOCK >= fs->bytes)
		return -EMEDIUMTYPE;
	if (start == FIRST_FILE || start == FIRST_FILE_OF_SYSTEM)
		fs->score += SCORE_SIGNATURE;
	fs->space.block_bytes = BLOCK;
	fs->may_have_leftovers = true; /* erased files leave no entry */
	dec_check_flat(fs);
	return 0;
}

/* Six bits for each character: ASCII without its top bit, or 0 for none. */
static void name_file(struct node *node, const unsigned int *word)
{
	uint8_t name[2 * NAME_WORDS];

	for (unsigned int i = 0; i < sizeof(name); i++) {
		unsigned int code = word[i / 2] >> (i % 2 ? 0 : 6) & 077;

		name[i] = code && code < 040 ? code + 0100 : code;
	}
	name_from_parts(node->name, name, 6, name + 6, 2);
}

/* The year has three bits, so later ones show as 1970 to 1977. */
static time_t date_of(int word)
{
	return fs_time(1970 + (word & 7), word >> 8, word >> 3 & 31, 0, 0, 0);
}

static int add_area(struct blockfs *fs, const unsigned int *word,
		    unsigned int words)
{
	struct os8 *os8 = fs->state;
	unsigned int blocks = negated(word[words - 1]);
	struct blockfs_entry entry = { .node.size = blocks * BLOCK,
				       .start = os8->block * BLOCK,
				       .may_be_text = true };

	os8->block += blocks;
	fs->space.blocks = MAX(fs->space.blocks, os8->block);
	if (!*word) {
		fs->space.free_blocks += blocks;
		return 0;
	}
	if (!blocks) {
		blockfs_remark(fs, "files that were never closed are left out");
		return 0;
	}
	name_file(&entry.node, word);
	if (os8->extra_words)
		entry.node.modified = date_of((int)word[NAME_WORDS]);
	return blockfs_add(fs, &entry);
}

/*
 * Behind a lost or damaged entry, nothing tells where the segment's files start.
 * It then gives -EIO or 1.
 */
static int list_segment(struct blockfs *fs, unsigned int number,
			unsigned int entries)
{
	const struct os8 *os8 = fs->state;
	uint32_t at = number * BLOCK_WORDS + HEADER_WORDS;

	while (entries--) {
		unsigned int word[NAME_WORDS + MOST_EXTRA_WORDS + 1], words;
		int err = read_words(fs, at, word, 1);

		words = *word ? NAME_WORDS + os8->extra_words + 1 : EMPTY_WORDS;
		if (!err && at + words > (number + 1) * BLOCK_WORDS) {
			blockfs_doubt(
				fs,
				"directory block %u is damaged, so files may be wrong",
				number);
			return 1;
		}
		if (!err)
			err = read_words(fs, at, word, words);
		if (!err)
			err = add_area(fs, word, words);
		if (err)
			return err;
		at += words;
	}
	return 0;
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	unsigned int header[HEADER_WORDS];
	struct loop_guard guard = { 0 };
	struct os8 *os8 = fs->state;

	for (unsigned int number = 1; number; number = header[HEADER_NEXT]) {
		int result = 0;

		if (number < FIRST_FILE)
			result = read_words(fs, number * BLOCK_WORDS, header,
					    HEADER_WORDS);
		if (result)
			return result;
		if (number >= FIRST_FILE ||
		    loop_guard_revisits(&guard, number) ||
		    negated(header[HEADER_EXTRA_WORDS]) != os8->extra_words) {
			blockfs_doubt(
				fs,
				"the chain of directory blocks is broken, so files may be missing");
			break;
		}
		if (os8->block && os8->block != header[HEADER_START])
			blockfs_doubt(
				fs,
				"directory block %u does not start where the one before ends, so files may be wrong",
				number);
		os8->block = header[HEADER_START];
		result = list_segment(fs, number,
				      negated(header[HEADER_ENTRIES]));
		if (result < 0 && result != -EIO)
			return result;
		if (result)
			os8->block = 0;
	}
	blockfs_score_size(fs);
	return 0;
}

/* Most programs set each character's eighth bit. */
static bool to_text(const struct blockfs_entry *file, const uint8_t *data,
		    size_t size, FILE *out)
{
	for (size_t i = 0; i < size; i++) {
		uint8_t character = data[i] & 0x7f;

		if (character == END_OF_TEXT)
			return true;
		if (character == '\n' && i && (data[i - 1] & 0x7f) == '\r')
			continue;
		if (!blockfs_put_character(character, out))
			return false;
	}
	return ftell(out) > 0;
}

static void maps(struct map_search *search, const struct medium *medium)
{
	const struct shape *shape = &medium->shape;
	struct block_map map = {
		.start = 1,
		.interleave = shape->sector_bytes == RECORD ? 2 : 3,
		.sides = SIDES_FRONT,
	};

	if (shape->sectors == 26)
		blockfs_try(search, map, PRIOR_USUAL);
	map = (struct block_map){ .linear = 1, .layout = LAYOUT_WORDS };
	if (medium->bare)
		blockfs_try(search, map, PRIOR_KNOWN);
}

static const struct blockfs_ops ops = {
	.title = "OS/8",
	.state_bytes = sizeof(struct os8),
	.exclusive = true,
	.maps = maps,
	.probe = probe,
	.list = list,
	.to_text = to_text,
	.read = read_packed,
};

const struct fs_type fs_os8 = {
	.name = "os8",
	.summary = "DEC OS/8 and OS/78",
	BLOCKFS_TYPE(&ops),
};
