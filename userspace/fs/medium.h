/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A diskette or an image as bytes in the flat layout. Each track is fetched
 * once, and writes wait for medium_flush(), which does them in a safe order.
 * Functions give 0 or a negative errno, with the reason in medium->error.
 */
#ifndef FERRIC_FS_MEDIUM_H
#define FERRIC_FS_MEDIUM_H

#include "shape.h"
#include "userspace/image/messages.h"
#include <ferric/disk.h>

#define RECORD 128U /* the unit of the cache: the smallest sector */

enum record_state {
	RECORD_UNREAD,
	RECORD_GOOD,
	RECORD_DELETED, /* good, behind a deleted-data mark */
	RECORD_BAD,
	RECORD_ABSENT, /* past the end of a flat file, which writing extends */
};

/* All of one order is on the disk before any of the next is begun. */
enum write_order {
	ORDER_CLEAN,
	ORDER_DATA,
	ORDER_TABLE,
	ORDER_TABLE_COPY,
	ORDER_DIRECTORY,
	WRITE_ORDERS
};

struct medium;

/* Each may be NULL. */
struct medium_ops {
	/* Calls medium_fill() for the track's unread sectors. */
	int (*fetch)(struct medium *medium, unsigned int track);
	/* Writes from pending[]. @sectors has a bit for each, by rank. */
	int (*store)(struct medium *medium, unsigned int track,
		     uint64_t sectors);
	/* Saves what was stored, if the source is a file. */
	int (*commit)(struct medium *medium);
	/* Fails unless the cache is still that of the diskette in the drive. */
	int (*confirm)(struct medium *medium);
	void (*release)(struct medium *medium);
};

/*
 * A view is a medium whose tracks lie elsewhere in another, and has no cache.
 */
struct view {
	struct medium *parent;
	uint32_t offset[SHAPE_TRACKS];
	uint16_t slot_bytes[SHAPE_TRACKS];
};

struct medium {
	struct view *view; /* or NULL */
	const struct medium_ops *ops;
	void *source;
	struct shape shape;
	struct ferric_geometry
		geometry; /* for messages; zero if bare or a view */
	struct flat_file *flat; /* if bare: how else its bytes may be read */
	bool costs_turns; /* reading it wears a diskette */
	/* A flat file that nobody named a format for: the shape is a guess. */
	bool bare;
	bool broken; /* saving failed, so the cache shows what is not there */
	uint32_t size, length; /* of the cache, and of what the source holds */
	uint32_t odd_bytes; /* of a flat file that ends within a record */
	uint8_t *disk, *pending;
	/* For each record. It is touched by any medium_read() of it. */
	uint8_t *state, *order, *touched;
	bool holds_directory[SHAPE_TRACKS];
	unsigned int fetches; /* tracks */
	unsigned int losses; /* times that pending writes were dropped */
	struct ferric_error error;
};

/* medium_tracks.c: @disk stays the caller's, and must outlive the medium. */
int medium_open(struct ferric_disk *disk, bool writable, struct medium **medium,
		struct ferric_error *error);
/* medium_flat.c: the same for a flat file. */
int medium_from_flat(struct ferric_disk *disk, struct medium **out,
		     struct ferric_error *error);
/* All unread. With no @g it is bare and empty. NULL if memory is short. */
struct medium *medium_new(const struct medium_ops *ops,
			  const struct ferric_geometry *g);
/*
 * medium_view.c. Both are NULL if memory is short, and @parent must outlive
 * them. A bare medium as a file in the format @g:
 */
struct medium *medium_as(struct medium *parent,
			 const struct ferric_geometry *g);
/* One side of a medium that has the two-sided @shape: */
struct medium *medium_side(struct medium *parent, const struct shape *shape,
			   unsigned int head);
/* The medium under all views, and the place there of *@offset. */
struct medium *medium_base(const struct medium *medium, uint32_t *offset);

void medium_free(struct medium *medium);
/* Lets a bare medium be written up to @size. */
int medium_grow(struct medium *medium, uint32_t size);
/* For sources: whole records. @data may be NULL. */
void medium_fill(struct medium *medium, uint32_t offset, const void *data,
		 uint32_t length, enum record_state state);

/* -EIO for an unreadable sector; @data then has zeros in its place. */
int medium_read(struct medium *medium, uint32_t offset, void *data,
		uint32_t length);
/* The same for a search, whose unreadable sectors do not count as met. */
int medium_peek(struct medium *medium, uint32_t offset, void *data,
		uint32_t length);
/* The same for a directory or table, by which the diskette is recognised. */
int medium_read_directory(struct medium *medium, uint32_t offset, void *data,
			  uint32_t length);
void medium_mark_directory(struct medium *medium, uint32_t offset);
/* Whether the diskette or the flat file ends before that byte. */
bool medium_is_past_end(const struct medium *medium, uint32_t offset);
/* Lists the unreadable sectors that reads have met. False if there are none. */
bool medium_list_unreadable(const struct medium *medium, char *text,
			    size_t room);
/* Whether a read has met that record, and found it unreadable. */
bool medium_met_unreadable(const struct medium *medium, uint32_t offset);
/* Fetches nothing. */
enum record_state medium_state(const struct medium *medium, uint32_t offset);
int medium_write(struct medium *medium, uint32_t offset, const void *data,
		 uint32_t length, enum write_order order);
/* On failure, the writes that are left are dropped. */
int medium_flush(struct medium *medium);
/*
 * Call it before each operation. Fails if the cache can no longer be trusted.
 */
int medium_confirm(struct medium *medium);

#endif
