/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Track offsets in the flat layout, and the side orders of file systems. */
#ifndef FERRIC_FS_SHAPE_H
#define FERRIC_FS_SHAPE_H

#include "common/geometry.h"

#define SHAPE_TRACKS (FERRIC_MAX_CYLINDERS * 2)
#define SHAPE_NOWHERE UINT32_MAX

struct shape {
	unsigned int cylinders, heads; /* 0: nothing is known */
	/* Of most tracks; boot tracks often have a lower density. */
	unsigned int sector_bytes, sectors, first_id;
	/* By cylinder * heads + head. One more offset marks the end. */
	uint32_t offset[SHAPE_TRACKS + 1];
	uint16_t track_sector_bytes[SHAPE_TRACKS];
};

enum sides {
	SIDES_ALTERNATE, /* both heads of a cylinder, then the next */
	SIDES_OUT_OUT, /* all of side 0, then side 1 from cylinder 0 */
	SIDES_OUT_BACK, /* all of side 0, then side 1 from the last cylinder */
	SIDES_FRONT, /* side 0 alone */
	SIDE_ORDERS
};

/* As -t takes them. */
extern const char *const shape_side_names[SIDE_ORDERS];
/* Takes any sides= of a -t variant. False if it names no order. */
bool shape_parse_sides(const char *text, enum sides *sides);

void shape_from_geometry(struct shape *shape, const struct ferric_geometry *g);
/* The track that holds @offset, which must be inside the shape. */
unsigned int shape_track_at(const struct shape *shape, uint32_t offset);
/*
 * The offset of a file system's track, on a disk of which it uses @cylinders.
 * SHAPE_NOWHERE if it is past the end, or unlike most tracks.
 */
uint32_t shape_locate(const struct shape *shape, enum sides sides,
		      unsigned int cylinders, unsigned int track);
/* The cylinders without the few extra ones that imaging often adds. */
unsigned int shape_usual_cylinders(const struct shape *shape);
/* Divides the typical tracks into sectors of @bytes. False if impossible. */
bool shape_set_sector_size(struct shape *shape, unsigned int bytes);
/*
 * Iterates over the distinct built-in shapes of size @bytes. Start with *@index
 * = 0.
 */
bool shape_next_of_size(uint32_t bytes, unsigned int *index,
			struct shape *shape);

static inline unsigned int shape_tracks(const struct shape *shape)
{
	return shape->cylinders * shape->heads;
}

static inline uint32_t shape_bytes(const struct shape *shape)
{
	return shape->offset[shape_tracks(shape)];
}

static inline uint32_t shape_track_bytes(const struct shape *shape)
{
	return shape->sectors * shape->sector_bytes;
}

static inline bool shape_is_mixed(const struct shape *shape)
{
	return shape_bytes(shape) !=
	       shape_tracks(shape) * shape_track_bytes(shape);
}

#endif
