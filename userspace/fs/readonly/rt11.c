// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * DEC's RT-11, which the PERQ also used on its diskettes. Files and empty areas
 * follow each other in the order of their entries, which give only lengths.
 */
#include "dec.h"

#define HOME_LABEL (DEC_BLOCK + 0730)
#define LABEL_BYTES 12
#define FIRST_SEGMENT 6
#define SEGMENT_BYTES (2 * DEC_BLOCK)
#define MOST_SEGMENTS 31
#define MOST_EXTRA_BYTES 128

#define HEADER_SEGMENTS 0
#define HEADER_NEXT 2
#define HEADER_EXTRA_BYTES 6
#define HEADER_START 8
#define HEADER_BYTES 10

#define ENTRY_NAME 2
#define ENTRY_LENGTH 8
#define ENTRY_DATE 12
#define ENTRY_BYTES 14

#define TENTATIVE 0000400
#define EMPTY 0001000
#define PERMANENT 0002000
#define END_OF_SEGMENT 0004000
#define KIND (TENTATIVE | EMPTY | PERMANENT | END_OF_SEGMENT)
#define READ_ONLY 0040000
#define PROTECTED 0100000

struct rt11 {
	unsigned int segments, entry_bytes;
	uint32_t block; /* where the next entry's area starts; 0 if unknown */
};

static uint32_t segment_at(unsigned int number)
{
	return FIRST_SEGMENT * DEC_BLOCK + (number - 1) * SEGMENT_BYTES;
}

/* Early versions and the PERQ leave the home block unwritten. */
static int read_label(struct blockfs *fs)
{
	uint8_t label[LABEL_BYTES];
	int result = blockfs_read(fs, HOME_LABEL, label, sizeof(label));

	if (!result && !fs_is_uniform(label, sizeof(label)) &&
	    fs_is_printable(label, sizeof(label)))
		name_label(fs->label, label, sizeof(label));
	return fs_may_go_on(result) ? 0 : result;
}

static int probe(struct blockfs *fs)
{
	struct rt11 *rt11 = fs->state;
	uint8_t header[HEADER_BYTES + 2];
	int err = blockfs_read(fs, segment_at(1), header, sizeof(header));
	unsigned int extra = fs_get16(header + HEADER_EXTRA_BYTES);
	uint32_t directory_end;

	if (err)
		return err;
	rt11->segments = fs_get16(header + HEADER_SEGMENTS);
	rt11->entry_bytes = ENTRY_BYTES + extra;
	directory_end = segment_at(rt11->segments + 1);
	fs->data_at = fs_get16(header + HEADER_START) * DEC_BLOCK;
	if (!rt11->segments || rt11->segments > MOST_SEGMENTS ||
	    fs_get16(header + HEADER_NEXT) > rt11->segments || extra % 2 ||
	    extra > MOST_EXTRA_BYTES || fs->data_at < directory_end ||
	    fs->data_at > fs->bytes ||
	    __builtin_popcount(fs_get16(header + HEADER_BYTES) & KIND) != 1)
		return -EMEDIUMTYPE;
	if (fs->data_at == directory_end)
		fs->score += SCORE_SIGNATURE;
	fs->space.block_bytes = DEC_BLOCK;
	dec_check_flat(fs);
	return read_label(fs);
}

/* Version 5.5 added the top two bits, which count 32 years each. */
static time_t date_of(unsigned int word)
{
	return fs_time(1972 + (int)(word >> 14) * 32 + (int)(word & 31),
		       (int)(word >> 10 & 15), (int)(word >> 5 & 31), 0, 0, 0);
}

static int add_area(struct blockfs *fs, const uint8_t *raw)
{
	struct rt11 *rt11 = fs->state;
	unsigned int status = fs_get16(raw);
	unsigned int blocks = fs_get16(raw + ENTRY_LENGTH);
	struct blockfs_entry entry = {
		.node.size = blocks * DEC_BLOCK,
		.start = fs_offset(rt11->block, DEC_BLOCK),
		.may_be_text = true,
	};

	rt11->block += blocks;
	fs->space.blocks = MAX(fs->space.blocks, rt11->block);
	if (!(status & PERMANENT)) {
		fs->space.free_blocks += blocks;
		/* A deleted file keeps its date. */
		fs->may_have_leftovers |= date_of(fs_get16(raw + ENTRY_DATE)) !=
					  0;
		if (status & TENTATIVE)
			blockfs_remark(
				fs,
				"files that were never closed are left out");
		return 0;
	}
	dec_name(fs, &entry, raw + ENTRY_NAME);
	entry.node.modified = date_of(fs_get16(raw + ENTRY_DATE));
	if (status & (READ_ONLY | PROTECTED))
		entry.node.attributes = FERRIC_ATTRIBUTE_READ_ONLY;
	return blockfs_add(fs, &entry);
}

/*
 * Behind a lost or damaged entry, nothing tells where the segment's files start.
 * It then gives -EIO or 1.
 */
static int list_segment(struct blockfs *fs, unsigned int number)
{
	const struct rt11 *rt11 = fs->state;

	for (uint32_t at = HEADER_BYTES; at < SEGMENT_BYTES;
	     at += rt11->entry_bytes) {
		uint8_t raw[ENTRY_BYTES];
		int err = blockfs_read_directory(
			fs, segment_at(number) + at, raw,
			MIN(sizeof(raw), SEGMENT_BYTES - at));
		unsigned int kind = fs_get16(raw) & KIND;

		if (kind == END_OF_SEGMENT && fs_may_go_on(err))
			return 0;
		if (err)
			return err;
		if (__builtin_popcount(kind) != 1 ||
		    at + sizeof(raw) > SEGMENT_BYTES)
			break;
		err = add_area(fs, raw);
		if (err)
			return err;
	}
	blockfs_doubt(
		fs, "directory segment %u is damaged, so files may be missing",
		number);
	return 1;
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	struct rt11 *rt11 = fs->state;
	unsigned int number = 1;
	struct loop_guard guard = { 0 };

	while (number) {
		uint8_t header[HEADER_BYTES];
		unsigned int start;
		int result;

		if (number > rt11->segments ||
		    loop_guard_revisits(&guard, number)) {
			blockfs_doubt(
				fs,
				"the chain of directory segments is broken, so files may be missing");
			break;
		}
		result = blockfs_read_directory(fs, segment_at(number), header,
						sizeof(header));
		if (result)
			return result;
		start = fs_get16(header + HEADER_START);
		if (rt11->block && start != rt11->block)
			blockfs_doubt(
				fs,
				"directory segment %u does not start where the one before ends, so files may be wrong",
				number);
		rt11->block = start;
		result = list_segment(fs, number);
		if (result < 0 && result != -EIO)
			return result;
		if (result)
			rt11->block = 0;
		number = fs_get16(header + HEADER_NEXT);
	}
	blockfs_score_size(fs);
	return 0;
}

static const struct blockfs_ops ops = {
	.title = "RT-11",
	.state_bytes = sizeof(struct rt11),
	.exclusive = true,
	.maps = dec_maps,
	.probe = probe,
	.list = list,
	.to_text = blockfs_plain_text,
};

const struct fs_type fs_rt11 = {
	.name = "rt11",
	.summary = "DEC RT-11, and the PERQ's diskettes",
	BLOCKFS_TYPE(&ops),
};
