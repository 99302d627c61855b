// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * XXDP, on which DEC's diagnostics came. It has DOS-11's layout: a master file
 * directory (MFD) leads to user file directories (UFDs), and each block of a
 * directory or a linked file starts with the number of the next.
 */
#include "dec.h"

#define LINK_BYTES 2
#define MFD_BLOCK 1

/* DOS-11's first MFD block, whose link leads to the users. */
#define MFD_BITMAP 4
#define MFD_BITMAP_LIST 6
#define USER_UFD 2
#define USER_ENTRY_WORDS 4
#define USER_BYTES 8

/* XXDP+ may have a single MFD block, with no link. */
#define PLUS_UFD 2
#define PLUS_UFD_BLOCKS 4
#define PLUS_BITMAP 6
#define PLUS_BITMAP_BLOCKS 8
#define PLUS_SELF 10
#define MFD_BYTES 12

#define ENTRY_DATE 6
#define ENTRY_START 10
#define ENTRY_LENGTH 12
#define ENTRY_BYTES 18
#define CONTIGUOUS 0100000 /* in the date */

#define BITMAP_WORDS 4
#define BITMAP_BITS 8

struct xxdp {
	unsigned int users, ufd, bitmap; /* blocks; one of the first two is 0 */
	struct loop_guard listed;
};

static bool is_block(const struct blockfs *fs, unsigned int block)
{
	return block > MFD_BLOCK && block < fs->bytes / DEC_BLOCK;
}

static int probe_users(struct blockfs *fs, const uint8_t *mfd)
{
	struct xxdp *xxdp = fs->state;
	uint8_t user[USER_BYTES];
	int err;

	xxdp->bitmap = fs_get16(mfd + MFD_BITMAP);
	if (!is_block(fs, xxdp->users) || !is_block(fs, xxdp->bitmap) ||
	    xxdp->users == xxdp->bitmap ||
	    xxdp->bitmap != fs_get16(mfd + MFD_BITMAP_LIST))
		return -EMEDIUMTYPE;
	err = blockfs_read(fs, xxdp->users * DEC_BLOCK + LINK_BYTES, user,
			   sizeof(user));
	if (!err && fs_get16(user + USER_ENTRY_WORDS) != ENTRY_BYTES / 2)
		return -EMEDIUMTYPE;
	return err;
}

static int probe_plus(struct blockfs *fs, const uint8_t *mfd)
{
	struct xxdp *xxdp = fs->state;

	xxdp->ufd = fs_get16(mfd + PLUS_UFD);
	xxdp->bitmap = fs_get16(mfd + PLUS_BITMAP);
	if (!is_block(fs, xxdp->ufd) || !is_block(fs, xxdp->bitmap) ||
	    xxdp->ufd == xxdp->bitmap || !fs_get16(mfd + PLUS_UFD_BLOCKS) ||
	    !fs_get16(mfd + PLUS_BITMAP_BLOCKS) ||
	    fs_get16(mfd + PLUS_SELF) != MFD_BLOCK)
		return -EMEDIUMTYPE;
	return 0;
}

static int probe(struct blockfs *fs)
{
	struct xxdp *xxdp = fs->state;
	uint8_t mfd[MFD_BYTES];
	int err = blockfs_read(fs, MFD_BLOCK * DEC_BLOCK, mfd, sizeof(mfd));

	if (err)
		return err;
	xxdp->users = fs_get16(mfd);
	err = xxdp->users ? probe_users(fs, mfd) : probe_plus(fs, mfd);
	if (err)
		return err;
	fs->score += SCORE_SIGNATURE;
	fs->space.block_bytes = DEC_BLOCK;
	fs->space.blocks = fs->bytes / DEC_BLOCK;
	fs->may_have_leftovers = true; /* the monitor is no file */
	dec_check_flat(fs);
	return 0;
}

typedef int (*entry_handler)(struct blockfs *fs, const uint8_t *raw);

/* Hands over each readable entry, of @bytes, in a chain of directory blocks. */
static int walk(struct blockfs *fs, unsigned int block, uint32_t bytes,
		entry_handler handle)
{
	struct xxdp *xxdp = fs->state;
	uint8_t link[LINK_BYTES];
	int result;

	for (; block; block = fs_get16(link)) {
		uint32_t start = block * DEC_BLOCK;

		if (!is_block(fs, block) ||
		    loop_guard_revisits(&xxdp->listed, block)) {
			blockfs_doubt(
				fs,
				"the chain of directory blocks is broken, so files may be missing");
			return 0;
		}
		result = blockfs_list_table(fs, start + LINK_BYTES,
					    start + DEC_BLOCK, bytes, handle);
		if (result)
			return result;
		if (fs->name_only && fs->score >= FS_CERTAIN)
			return 0;
		result = blockfs_read_directory(fs, start, link, LINK_BYTES);
		if (result)
			return result;
	}
	return 0;
}

static int add_file(struct blockfs *fs, const uint8_t *raw)
{
	int date = (int)(fs_get16(raw + ENTRY_DATE) & ~CONTIGUOUS);
	bool contiguous = fs_get16(raw + ENTRY_DATE) & CONTIGUOUS;
	struct blockfs_entry entry = {
		.node.size = fs_get16(raw + ENTRY_LENGTH) *
			     (contiguous ? DEC_BLOCK : DEC_BLOCK - LINK_BYTES),
		.start = fs_get16(raw + ENTRY_START),
		.extra = { contiguous },
		.may_be_text = true,
	};

	if (!fs_get32(raw) && !fs_get16(raw + 4))
		return 0;
	dec_name(fs, &entry, raw);
	/* Thousands count the years, and the rest is the day of the year. */
	if (date % 1000 <= 366)
		entry.node.modified =
			fs_time(1970 + date / 1000, 1, date % 1000, 0, 0, 0);
	node_property(&entry.node, "type",
		      contiguous ? "contiguous" : "linked");
	return blockfs_add(fs, &entry);
}

static int add_user(struct blockfs *fs, const uint8_t *raw)
{
	if (!fs_get16(raw + USER_ENTRY_WORDS))
		return 0;
	if (fs_get16(raw + USER_ENTRY_WORDS) == ENTRY_BYTES / 2)
		return walk(fs, fs_get16(raw + USER_UFD), ENTRY_BYTES,
			    add_file);
	blockfs_doubt(
		fs,
		"the master file directory is damaged, so files may be missing");
	return 0;
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	const struct xxdp *xxdp = fs->state;

	if (xxdp->users)
		return walk(fs, xxdp->users, USER_BYTES, add_user);
	return walk(fs, xxdp->ufd, ENTRY_BYTES, add_file);
}

static int extents(struct blockfs *fs, const struct blockfs_entry *file,
		   struct extents *out)
{
	uint32_t at = file->start * DEC_BLOCK;

	if (file->extra[0])
		return extents_add(out, at, file->node.size);
	while (at && !extents_full(out)) {
		uint8_t link[LINK_BYTES];
		int err = extents_read(out, at, link, sizeof(link));

		if (!err)
			err = extents_add(out, at + LINK_BYTES,
					  DEC_BLOCK - LINK_BYTES);
		if (err)
			return err;
		at = fs_get16(link) * DEC_BLOCK;
	}
	if (at && file->node.size)
		return extents_fail(out, "its chain is longer than its length");
	return 0;
}

static int space(struct blockfs *fs)
{
	const struct xxdp *xxdp = fs->state;
	unsigned int next = xxdp->bitmap, block = 0;
	uint8_t raw[DEC_BLOCK];

	fs->space.free_blocks = 0;
	for (; is_block(fs, next) && block < fs->space.blocks;
	     next = fs_get16(raw)) {
		int err = blockfs_read(fs, next * DEC_BLOCK, raw, sizeof(raw));
		unsigned int bytes = 2 * fs_get16(raw + BITMAP_WORDS);

		if (err || !bytes || bytes > DEC_BLOCK - BITMAP_BITS)
			return err;
		for (unsigned int i = 0;
		     i < bytes * NBBY && block < fs->space.blocks; i++, block++)
			fs->space.free_blocks += isclr(&raw[BITMAP_BITS], i);
	}
	return 0;
}

static const struct blockfs_ops ops = {
	.title = "XXDP",
	.state_bytes = sizeof(struct xxdp),
	.exclusive = true,
	.maps = dec_maps,
	.probe = probe,
	.list = list,
	.extents = extents,
	.space = space,
	.to_text = blockfs_plain_text,
};

const struct fs_type fs_xxdp = {
	.name = "xxdp",
	.summary = "DEC XXDP, XXDP+ and DOS-11",
	BLOCKFS_TYPE(&ops),
};
