/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Helpers on the image model that are private to this folder. */
#ifndef FERRIC_IMAGE_MODEL_H
#define FERRIC_IMAGE_MODEL_H

#include "messages.h"

/* A sector's bytes from its ID's sync to its last CRC, without the data. */
#define IMG_FM_SECTOR_OVERHEAD 33
#define IMG_MFM_SECTOR_OVERHEAD 62

/* The encodings that no chip can read or write. */
#define IMG_FLUX_ONLY (FERRIC_FLAG_RX02 | FERRIC_FLAG_FD1781)

#define IMG_TRACKS (FERRIC_MAX_CYLINDERS * 2)
/* Track @t is cylinder t / 2, head t % 2. */
#define img_track(image, t) (&(image)->track[(t) / 2][(t) % 2])

static inline bool img_has_data(const struct ferric_sector *sector)
{
	return sector->state <= FERRIC_SECTOR_BAD_CRC;
}

/* An FD179x reports both F8 and F9 as deleted. */
static inline bool img_is_deleted(const struct ferric_sector *sector)
{
	return sector->mark == FERRIC_MARK_DELETED || sector->mark == 0xf9;
}

static inline bool img_is_other_density(const struct ferric_sector *sector)
{
	return sector->flags & FERRIC_FLAG_OTHER_DENSITY;
}

/* The FERRIC_ZONE_ENCODING flag that any sector of @track asks for, or 0. */
unsigned int img_zone_encoding(const struct ferric_track *track);
/* Gives @sector the flag that stands for a zone's @encoding. */
void img_set_encoding(struct ferric_sector *sector, unsigned int encoding);

static inline bool img_is_mfm(const struct ferric_track *track,
			      const struct ferric_sector *sector)
{
	return ferric_mode_is_mfm(track->mode) != img_is_other_density(sector);
}

/* The room that a sector with @bytes of data takes, in MFM bytes. */
static inline unsigned int img_sector_room(const struct ferric_sector *sector,
					   bool mfm, unsigned int bytes)
{
	if (sector->flags & FERRIC_FLAG_RX02)
		return bytes + IMG_FM_SECTOR_OVERHEAD * 2;
	if (sector->flags & FERRIC_FLAG_FD1781)
		return bytes + IMG_FM_SECTOR_OVERHEAD;
	return mfm ? bytes + IMG_MFM_SECTOR_OVERHEAD :
		     (bytes + IMG_FM_SECTOR_OVERHEAD) * 2;
}

/* A sector full of one byte is alike on any side and any diskette. */
static inline bool img_is_uniform(const struct ferric_sector *sector)
{
	return !memcmp(sector->data, sector->data + 1,
		       ferric_sector_bytes(sector->id.n) - 1);
}

static inline const char *img_plural(size_t count)
{
	return count == 1 ? "" : "s";
}

/* Adds a missing sector at @slot. False if the track or memory is full. */
bool img_insert_missing(struct ferric_track *track, unsigned int slot,
			struct ferric_id id);
/* Frees a sector and closes the gap. */
void img_remove_sector(struct ferric_track *track, unsigned int slot);
/*
 * The sector with this ID that has the best state, in the track's own density.
 */
const struct ferric_sector *img_find(const struct ferric_track *track,
				     struct ferric_id id);
/* Whether any sector has any of these FERRIC_FLAG_* bits. */
bool img_has_flag(const struct ferric_track *track, unsigned int flags);
unsigned int img_good_bytes(const struct ferric_track *track);
/* False if even the shortest gaps leave no room for its good sectors. */
bool img_track_fits(const struct ferric_track *track, unsigned int mode,
		    unsigned int rpm);

/* An ID with the cylinder, head and size that most of the track has. */
struct ferric_id img_usual_id(const struct ferric_track *track);

/* densities.c */
/* The sectors in the track's own density, which come first. */
unsigned int img_own_count(const struct ferric_track *track);

static inline bool img_has_two_densities(const struct ferric_track *track)
{
	return img_own_count(track) < track->count;
}

/* The mode of the track's cells: two densities share the MFM clock, as in RX02. */
static inline unsigned int img_cell_mode(const struct ferric_track *track)
{
	return track->mode | (img_has_two_densities(track) ||
			      img_has_flag(track, FERRIC_FLAG_RX02));
}

/* @part gets the sectors of one density, and shares their data with @track. */
void img_density_part(const struct ferric_track *track, bool other,
		      struct ferric_track *part);
/* Makes the density with more bytes the track's own, and lists it first. */
void img_sort_densities(struct ferric_track *track);

/* repeats.c */
/* Whether two sectors of a track have one ID in one density. */
bool img_same_address(const struct ferric_sector *a,
		      const struct ferric_sector *b);
/* Whether an earlier sector has the same ID, state, mark and data. */
bool img_is_identical_copy(const struct ferric_track *track, unsigned int slot);
/* Whether another sector of the track holds all that the one in @slot does. */
bool img_is_spare_copy(const struct ferric_track *track, unsigned int slot);
/* The last slot whose ID an earlier one has too, or -1. */
int img_last_repeat(const struct ferric_track *track);
/* Drops identical copies, and other spare ones where a turn has no room. */
void img_drop_spare_copies(struct ferric_image *image,
			   const struct ferric_notes *notes);

/* As ferric_image_stride(), for one side; 0 if it has no IDs to tell by. */
unsigned int img_side_stride(const struct ferric_image *image,
			     unsigned int head);
/* The FM mode of the clock at which most of the image is recorded. */
unsigned int img_main_clock(const struct ferric_image *image);
/*
 * As ferric_image_geometry(), but tracks that no format can describe are taken
 * to be like the commonest of their side.
 */
int img_nearest_geometry(const struct ferric_image *image,
			 struct ferric_geometry *g);

/* Sets inches, tpi and rpm from the tracks. */
void img_infer_drive(struct ferric_image *image);
/*
 * Switches to 8-inch rates if most tracks are too full for their stated rate.
 * True if it did.
 */
bool img_raise_rate(struct ferric_image *image);
/* The image's speed, or a likely one if it has none. */
unsigned int img_rpm(const struct ferric_image *image);
/* The standard number of cylinders for the image's drive: 40, 77 or 80. */
unsigned int img_usual_cylinders(const struct ferric_image *image);

/* What a track's IDs have in common, and the set of their sector numbers. */
struct img_shape {
	uint8_t count, mode, size_code;
	uint8_t id_cylinder_offset, id_head;
	uint8_t encoding; /* not compared, as surveys do not tell it */
	bool mixed; /* it has good sectors of another size too */
	bool repeats; /* an ID is on it more than once */
	uint32_t ids[8];
};

static inline bool img_shape_has(const struct img_shape *shape, unsigned int r)
{
	return shape->ids[r / 32] >> r % 32 & 1;
}

/* @cylinder is the diskette's: half the drive's if it was double-stepped. */
void img_shape_of(const struct ferric_track *track, unsigned int cylinder,
		  struct img_shape *shape);
bool img_shapes_equal(const struct img_shape *a, const struct img_shape *b);

#endif
