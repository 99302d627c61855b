/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the read-only file systems share. Each describes only its own layout, in
 * a struct blockfs_ops, on logical bytes. The choice of the sector map, the
 * tree, the limits on hostile directories and the reading of files are here.
 *
 * Functions give 0 or a negative errno. -EIO is a lost sector, after which work
 * goes on; any other must be passed up at once, as fs_may_go_on() tells.
 */
#ifndef FERRIC_FS_BLOCKFS_H
#define FERRIC_FS_BLOCKFS_H

#include "block_map.h"
#include "userspace/fs/fields.h"
#include "userspace/fs/fs.h"

/*
 * Scores, on the scale of struct volume_evidence. An unnamed system needs
 * SCORE_LEAST; below FS_WEAK it must also explain the disk's data.
 */
#define SCORE_LEAST 16
#define SCORE_SIGNATURE 32 /* a header that chance would not produce */
#define SCORE_ENTRY 8
#define SCORE_JUNK (-16)

/* Priors of maps. */
#define PRIOR_USUAL 24 /* what the system does on such a diskette */
#define PRIOR_KNOWN 12 /* what some machines or image files do */
#define PRIOR_POSSIBLE 0

struct blockfs;
struct map_search;
struct extents;

struct blockfs_entry {
	struct node node; /* but for its key */
	/*
	 * With no extents(), the logical offset of the file's bytes. Otherwise
	 * any number that tells files apart, such as a first block or an inode.
	 */
	uint32_t start;
	uint32_t extra[2]; /* the system's own */
	/* Unless NULL, why it cannot be read whole, as "its chain is broken". */
	const char *fault;
	bool unsized; /* its size is that of its extents */
	bool may_be_text; /* -o text gives it to to_text() */
};

struct blockfs_ops {
	const char *title; /* for messages, such as "RT-11" */
	size_t state_bytes; /* of fs->state, which starts as zeros */
	/* No two files may share a sector, unless they have one start. */
	bool exclusive;
	/* Its flat files always have the blocks in logical order. */
	bool flat_is_linear;
	/* Calls blockfs_try() for each map that @medium may have. */
	void (*maps)(struct map_search *search, const struct medium *medium);
	/*
	 * Checks the header and scores it, or gives -EMEDIUMTYPE. It runs on
	 * every diskette of any system, so it reads as little as it can.
	 */
	int (*probe)(struct blockfs *fs);
	/* Calls blockfs_add() for each entry. The root's key is 0. */
	int (*list)(struct blockfs *fs, const struct blockfs_entry *directory);

	/* The rest are optional. */
	/* Calls extents_add() for each piece of a file, in order. */
	int (*extents)(struct blockfs *fs, const struct blockfs_entry *file,
		       struct extents *extents);
	/* Completes fs->space, where that takes more reading. */
	int (*space)(struct blockfs *fs);
	/* Writes UTF-8 lines. False if the file is no text after all. */
	bool (*to_text)(const struct blockfs_entry *file, const uint8_t *data,
			size_t size, FILE *out);
	/* Scores a file's first record, for the choice among maps. */
	int (*judge)(const struct blockfs_entry *file, const uint8_t *record);
	/* In place of block_locate(), for tracks that no map describes. */
	uint32_t (*locate)(const struct blockfs *fs, uint32_t offset);
	/* In place of blockfs_read_mapped(), if the bytes are stored packed. */
	int (*read)(struct blockfs *fs, uint32_t offset, void *data,
		    uint32_t length);
};

/* One system under one map. probe() and list() fill in the second group. */
struct blockfs {
	const struct blockfs_ops *ops;
	struct medium *medium;
	struct block_placing placing;
	bool named; /* by -t, so that less proof will do */
	bool name_only; /* a few entries of a long directory will do */
	bool long_shot; /* the map is unlikely, so one fault may end the listing */
	bool chosen; /* it is listed again, after gave_up */
	bool peeking; /* reads go through medium_peek() */
	void *state;

	int score;
	char description[120]; /* ops->title if left empty */
	char label[64];
	struct ferric_space space;
	uint32_t bytes; /* logical ones that can be read; at first the map's */
	uint32_t data_at; /* the logical offset from which files are stored */
	bool may_have_leftovers; /* as in struct volume_evidence */
	/* Of a flat file: the built-in format that it must be, or NULL. */
	const char *format;
	/* Of a flat file: its sectors are not in the diskette's order. */
	bool logical_order;
	bool is_rx02; /* of a flat file too */
	bool gave_up; /* list() saved work; it is repeated if this map wins */
	unsigned int devices; /* nodes that were left out */

	struct blockfs_tree *tree;
};

/* For a struct fs_type. */
#define BLOCKFS_TYPE(operations)                                               \
	.blockfs = (operations), .open = blockfs_open, .close = blockfs_close, \
	.announce = blockfs_announce, .list = blockfs_list,                    \
	.read = blockfs_read_file, .space = blockfs_space

/* choose.c, for maps(): */
void blockfs_try(struct map_search *search, struct block_map map, int prior);
/* The same with each order of the sides, the one in @map being the likeliest. */
void blockfs_try_sides(struct map_search *search, struct block_map map,
		       int prior);
/* @map with every interleave; and then the best of all with every skew. */
void blockfs_try_interleaves(struct map_search *search, struct block_map map);
/*
 * The same; and if a probe has scored SCORE_LEAST, even one that then failed,
 * every interleave with every skew. Those must beat all earlier directories.
 */
void blockfs_try_all_orders(struct map_search *search, struct block_map map);
/* How many maps have passed a probe so far. */
unsigned int blockfs_count(const struct map_search *search);
/* Whether -t, the last resort or any map so far speaks for this system. */
bool blockfs_suspected(const struct map_search *search);
/* Whether a map so far has shown a directory with no fault in it. */
bool blockfs_found(const struct map_search *search);

/* tree.c: with -EIO, @data has zeros for the lost sectors. */
int blockfs_read(struct blockfs *fs, uint32_t offset, void *data,
		 uint32_t length);
int blockfs_read_mapped(struct blockfs *fs, uint32_t offset, void *data,
			uint32_t length);
/* For list(): after -EIO the listing is marked as incomplete. */
int blockfs_read_directory(struct blockfs *fs, uint32_t offset, void *data,
			   uint32_t length);
/*
 * For list(): calls @add for each readable entry from offset @at to @end. One
 * has at most 128 @bytes. With fs->name_only it may stop early.
 */
int blockfs_list_table(struct blockfs *fs, uint32_t at, uint32_t end,
		       uint32_t bytes,
		       int (*add)(struct blockfs *fs, const uint8_t *entry));
/* Adds to the directory that is being listed, and scores the entry. */
int blockfs_add(struct blockfs *fs, const struct blockfs_entry *entry);
/*
 * The same for an archive's member, which is named by the raw @path. Folders on
 * the way are made, and need no listing.
 */
int blockfs_add_path(struct blockfs *fs, const uint8_t *path, size_t length,
		     const struct blockfs_entry *entry);
/* The entry that such a path has made, or NULL. It lasts until the next one. */
const struct blockfs_entry *
blockfs_find_path(struct blockfs *fs, const uint8_t *path, size_t length);
/* Gives @fault to the files that end less than @slack bytes before @offset. */
void blockfs_fail_before(struct blockfs *fs, uint32_t offset, uint32_t slack,
			 const char *fault);
/* Scores a map that fs->space fills, which tells one side from two. */
void blockfs_score_size(struct blockfs *fs);
/* Files may be wrong or missing: a note, status 3, and SCORE_JUNK. */
__attribute__((format(printf, 2, 3))) void
blockfs_doubt(struct blockfs *fs, const char *format, ...);
/* A note that changes neither status nor score. */
__attribute__((format(printf, 2, 3))) void
blockfs_remark(struct blockfs *fs, const char *format, ...);

/* Finds loops in a chain of directory blocks or the like. It starts as zeros. */
struct loop_guard {
	uint8_t visited[(UINT16_MAX + 1) / NBBY];
};

/* Records a visit to @link. True if there has been one before. */
bool loop_guard_revisits(struct loop_guard *guard, uint16_t link);

/* extents.c, for extents(). Those that can fail are then to be passed up. */
int extents_add(struct extents *extents, uint32_t offset, uint32_t length);
int extents_add_hole(struct extents *extents, uint32_t length);
/* Fails if the file has been at @offset before, or it is not on the disk. */
int extents_visit(struct extents *extents, uint32_t offset);
/* extents_visit(), and then reads a link or an index from there. */
int extents_read(struct extents *extents, uint32_t offset, void *data,
		 uint32_t length);
/* Marks the file as damaged, and gives -EIO. @fault must be a literal. */
int extents_fail(struct extents *extents, const char *fault);
uint32_t extents_bytes(const struct extents *extents);
/* Whether they cover the file's size. Any more is cut off. */
bool extents_full(const struct extents *extents);

/*
 * text.c: a to_text() for ASCII whose lines end in CR, LF or both. It drops the
 * padding, and refuses a file that has other control bytes.
 */
bool blockfs_plain_text(const struct blockfs_entry *file, const uint8_t *data,
			size_t size, FILE *out);
/* For other to_text()s: CR ends a line. False for a byte that is no text. */
bool blockfs_put_character(uint8_t byte, FILE *out);
/* Writes a record as a line. False unless it is printable ASCII. */
bool blockfs_put_line(const uint8_t *record, size_t length, FILE *out);

/* type.c */
int blockfs_open(struct volume *volume, const char *variant, bool accept_blank);
void blockfs_close(struct volume *volume);
void blockfs_announce(struct volume *volume);
int blockfs_list(struct volume *volume, const struct node *directory,
		 struct listing *listing);
int blockfs_read_file(struct volume *volume, const struct node *file,
		      uint8_t *data, uint32_t offset, uint32_t length);
int blockfs_space(struct volume *volume, struct ferric_space *space);

#endif
