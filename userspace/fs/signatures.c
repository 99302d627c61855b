// SPDX-License-Identifier: GPL-2.0-or-later
/* Systems that are named by their signature, but whose files are not read. */
#include "blockfs/blockfs.h"

#define MOST_MARK_BYTES 16
#define MOST_FORMS 5
#define MOST_MARKS 3

struct mark {
	uint32_t at;
	uint8_t length;
	const char *bytes;
};

#define AT(offset, bytes) { offset, sizeof(bytes) - 1, bytes }

struct signature {
	struct fs_type type;
	/* Any one form will do. A short mark needs others beside it. */
	struct mark form[MOST_FORMS][MOST_MARKS];
	bool from_dec; /* its blocks may lie in the order of DEC's drives */
};

static int open_signature(struct volume *volume, const char *variant,
			  bool accept_blank);

static int refuse(struct volume *volume)
{
	return fs_fail(volume, -EOPNOTSUPP, "the files of %s cannot be listed",
		       volume->description);
}

static int list(struct volume *volume, const struct node *directory,
		struct listing *listing)
{
	return refuse(volume);
}

static int space(struct volume *volume, struct ferric_space *out)
{
	return refuse(volume);
}

#define NAMED_ONLY " (named, but not listed)"
#define TYPE(name, title)                                               \
	{ name, title NAMED_ONLY, .open = open_signature, .list = list, \
	  .space = space }

/* clang-format off */
static const struct signature signatures[] = {
	{ TYPE("pilot", "Xerox Pilot"),
	  { { AT(1024, "\xc3\x0c\x00\x01") } } },
	/* POS's mark too, so it comes first. Then inode 1, and the root's. */
	{ TYPE("pnx", "the PERQ's PNX"),
	  { { AT(0, "PERQflpB"), AT(3072, "\0\x80\0\0"), AT(3137, "\x41") } } },
	{ TYPE("pos", "the PERQ's POS"),
	  { { AT(0, "PERQflpB") } } },
	{ TYPE("files11", "Files-11, of RSX or VMS"),
	  { { AT(512 + 496, "DECFILE11") } }, true },
	{ TYPE("irmx", "Intel iRMX"),
	  { { AT(768, "VOL1"), AT(384 + 11, "\x04") } } },
	{ TYPE("versados", "Motorola VERSAdos"),
	  { { AT(248, "EXORMACS") } } },
	{ TYPE("minix", "Minix"),
	  { { AT(1040, "\x7f\x13"), AT(1034, "\0\0") },
	    { AT(1040, "\x8f\x13"), AT(1034, "\0\0") },
	    { AT(1040, "\x13\x7f"), AT(1034, "\0\0") } } },
	{ TYPE("ext2", "Linux ext2"),
	  { { AT(1080, "\x53\xef"), AT(1045, "\0\0\0") } } },
	{ TYPE("ufs", "Berkeley UFS"),
	  { { AT(8192 + 1372, "\x54\x19\x01\x00") },
	    { AT(8192 + 1372, "\x00\x01\x19\x54") } }, true },
	{ TYPE("dump", "Unix dump"),
	  { { AT(0, "\x01\0"), AT(18, "\x6b\xea") },
	    { AT(0, "\x01\0\0\0"), AT(24, "\x6b\xea\0\0") },
	    { AT(0, "\0\0\0\x01"), AT(24, "\0\0\xea\x6b") },
	    { AT(0, "\x01\0\0\0"), AT(24, "\x6c\xea\0\0") },
	    { AT(0, "\0\0\0\x01"), AT(24, "\0\0\xea\x6c") } }, true },
	{ TYPE("mac", "Macintosh MFS or HFS"),
	  { { AT(1024, "BD"), AT(1044, "\0\0\x02\0") },
	    { AT(1024, "\xd2\xd7"), AT(1044, "\0\0\x04\0") } } },
	{ TYPE("prodos", "Apple ProDOS"),
	  { { AT(1024, "\0\0\x03\0"), AT(1059, "\x27\x0d") } } },
	{ TYPE("qdos", "Sinclair QDOS"),
	  { { AT(0, "QL5A") }, { AT(0, "QL5B") } } },
};
/* clang-format on */

const struct fs_type *fs_signature_at(unsigned int index)
{
	return index < FERRIC_COUNT(signatures) ? &signatures[index].type :
						  NULL;
}

/* 1 if it is there. */
static int find_mark(struct medium *medium, const struct block_placing *placing,
		     const struct mark *mark)
{
	uint8_t found[MOST_MARK_BYTES];
	int err;

	if (!mark->length)
		return 1;
	err = medium_read(medium, block_locate(placing, mark->at), found,
			  mark->length);
	if (err)
		return fs_may_go_on(err) ? 0 : err;
	return !memcmp(found, mark->bytes, mark->length);
}

static int find_forms(struct medium *medium, const struct signature *signature,
		      struct block_map map)
{
	struct block_placing placing;
	int result = 0;

	if (!block_place(&placing, &map, medium))
		return 0;
	for (int i = 0; i < MOST_FORMS && signature->form[i]->length && !result;
	     i++) {
		result = 1;
		for (int j = 0; j < MOST_MARKS && result > 0; j++)
			result = find_mark(medium, &placing,
					   &signature->form[i][j]);
	}
	return result;
}

static int open_signature(struct volume *volume, const char *variant,
			  bool accept_blank)
{
	const struct signature *signature = (const void *)volume->type;
	struct medium *medium = volume->medium;
	unsigned int sectors = medium->shape.sectors;
	const struct block_map dec = { .start = 1,
				       .interleave = 2,
				       .skew = sectors == 26 ? 6 : 2 };
	const char *summary = volume->type->summary;
	int length = (int)(strlen(summary) - strlen(NAMED_ONLY));
	int result = find_forms(medium, signature,
				(struct block_map){ .linear = 1 });

	if (!result && signature->from_dec && (sectors == 26 || sectors == 10))
		result = find_forms(medium, signature, dec);
	if (result < 0)
		return result;
	if (!result)
		return fs_fail(
			volume, -EMEDIUMTYPE,
			"the diskette lacks the signature of %.*s; leave out -t",
			length, summary);
	snprintf(volume->description, sizeof(volume->description), "%.*s",
		 length, summary);
	volume->unlisted = true;
	volume->evidence.score = SCORE_SIGNATURE;
	return 0;
}
