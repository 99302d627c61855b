/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A format as a list of zones, and where its sectors lie in the flat layout:
 * at their true size, in cylinder, head and ascending-ID order.
 *
 * Every function but the two checks needs a geometry that passed one of them.
 */
#ifndef FERRIC_GEOMETRY_H
#define FERRIC_GEOMETRY_H

#include "protocol.h"

FERRIC_BEGIN_DECLS

#define FERRIC_MAX_ZONES 8

#define FERRIC_HEAD0 0x01
#define FERRIC_HEAD1 0x02
#define FERRIC_BOTH_HEADS 0x03

#define FERRIC_ZONE_LISTED 0x01 /* ids[] replaces first_id and interleave */
#define FERRIC_ZONE_FIXED_HEAD 0x02 /* IDs carry id_head, not the real head */
/* Recordings that no chip reads. The host decodes them from the flux. */
#define FERRIC_ZONE_RX02 0x04 /* FERRIC_FM250 IDs, and 256 bytes in DEC's MFM */
#define FERRIC_ZONE_FD1781 0x08 /* MFM with no A1 bytes before its marks */
#define FERRIC_ZONE_ENCODING (FERRIC_ZONE_RX02 | FERRIC_ZONE_FD1781)

struct ferric_zone {
	uint8_t first_cylinder;
	uint8_t last_cylinder;
	uint8_t heads; /* a mask */
	uint8_t mode; /* at the geometry's rpm */
	uint8_t size_code;
	uint8_t sectors;
	uint8_t first_id;
	uint8_t interleave; /* 0 and 1 are both consecutive */
	uint8_t skew; /* slots by which each cylinder starts later */
	uint8_t head_skew; /* and head 1 later than head 0 */
	uint8_t flags;
	uint8_t id_head;
	uint8_t id_cylinder_offset; /* added modulo 256 */
	uint8_t fill;
	uint8_t reserved[2];
	struct ferric_gaps gaps;
	uint8_t ids[FERRIC_MAX_SECTORS]; /* in rotational order */
};

/* Also the wire and ioctl form. The first zone that covers a track wins. */
struct ferric_geometry {
	uint8_t inches; /* 8 or 5 */
	uint8_t tpi; /* 48, 96 or 100 */
	uint8_t turns_per_s; /* 5 for 300 rpm, 6 for 360 */
	uint8_t cylinders;
	uint8_t heads;
	uint8_t zones;
	/* Here and in a zone: for the layout of flat files. */
	uint8_t reserved[2];
	struct ferric_zone zone[FERRIC_MAX_ZONES];
};

FERRIC_STATIC_ASSERT(sizeof(struct ferric_geometry) == 680, "wire size");

struct ferric_place {
	unsigned int cylinder, head;
	unsigned int rank; /* among the track's sectors, by ascending ID */
	uint32_t track_offset; /* of the track's first byte */
};

/* The speed at which the format is recorded: 300 or 360. */
static inline unsigned int ferric_geometry_rpm(const struct ferric_geometry *g)
{
	return g->turns_per_s * 60U;
}

/*
 * NULL if the chips can read and write @g, else a static text of its fault.
 * Safe on any bytes.
 */
const char *ferric_geometry_check(const struct ferric_geometry *g);
/*
 * The same, but it accepts what only images and the flux can give: the
 * FERRIC_ZONE_ENCODING flags, and sizes up to FERRIC_MAX_READABLE_SIZE_CODE.
 */
const char *ferric_geometry_check_readable(const struct ferric_geometry *g);
/* A static name: "FM", "MFM", "RX02" or "FD1781". */
const char *ferric_zone_encoding(const struct ferric_zone *zone);
/* The zone of @g that holds this track; NULL outside the geometry. */
const struct ferric_zone *ferric_zone_of(const struct ferric_geometry *g,
					 unsigned int cylinder,
					 unsigned int head);
/* Data bytes on one track of @zone; 0 for NULL. Not for new programs. */
uint32_t ferric_zone_track_bytes(const struct ferric_zone *zone);
/*
 * Gives @zone an interleave of @factor:1, reordering any listed IDs. False,
 * with nothing changed, if @factor is above 1 and not below the sector count.
 */
bool ferric_zone_interleave(struct ferric_zone *zone, unsigned int factor);
/* The size of the flat layout, without padding. */
uint32_t ferric_geometry_bytes(const struct ferric_geometry *g);
/* The number of sectors on the whole diskette. */
uint32_t ferric_geometry_sectors(const struct ferric_geometry *g);
/*
 * Where a track starts in the flat layout. @head must be below g->heads. Past
 * the last cylinder, the result is the layout's size.
 */
uint32_t ferric_track_offset(const struct ferric_geometry *g,
			     unsigned int cylinder, unsigned int head);
/* Finds the sector at byte @offset. False, with @place unset, past the end. */
bool ferric_locate(const struct ferric_geometry *g, uint32_t offset,
		   struct ferric_place *place);
/* Whether media, tracks and IDs are equal; order, gaps and fill may differ. */
bool ferric_geometry_same_sectors(const struct ferric_geometry *a,
				  const struct ferric_geometry *b);

/*
 * Fills in @plan for one track, all sectors wanted, for a drive with the
 * format's own pitch and speed. Outside the geometry, plan->count is 0.
 */
void ferric_geometry_plan(const struct ferric_geometry *g,
			  unsigned int cylinder, unsigned int head,
			  struct ferric_plan *plan);
/*
 * The place of @slot, which must be below plan->count, in ascending-ID order,
 * from 0. Equal sector numbers rank in slot order.
 */
unsigned int ferric_plan_rank(const struct ferric_plan *plan,
			      unsigned int slot);

/*
 * NULL if @drive, whose rpm must be known, can take the format; else a static
 * text that says why not.
 */
const char *ferric_drive_mismatch(const struct ferric_drive *drive,
				  const struct ferric_geometry *g);
/* Steps for each cylinder: 2 for a 48 tpi format in a 96 tpi drive, else 1. */
unsigned int ferric_drive_stride(const struct ferric_drive *drive,
				 const struct ferric_geometry *g);
/*
 * As ferric_geometry_plan(), with the cylinder and data rate that @drive needs.
 * ferric_drive_mismatch() must have returned NULL for the two.
 */
void ferric_drive_plan(const struct ferric_drive *drive,
		       const struct ferric_geometry *g, unsigned int cylinder,
		       unsigned int head, struct ferric_plan *plan);

FERRIC_END_DECLS

#endif
