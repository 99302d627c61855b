/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A diskette in memory, and the files that can hold one. */
#ifndef FERRIC_IMAGE_H
#define FERRIC_IMAGE_H

#include "common/formats.h"
#include "error.h"

FERRIC_BEGIN_DECLS

#define FERRIC_MAX_IMAGE_BYTES (16U << 20) /* packed or unpacked */

enum ferric_state {
	FERRIC_SECTOR_GOOD,
	FERRIC_SECTOR_BAD_CRC, /* the bytes are kept */
	FERRIC_SECTOR_NO_DATA, /* an ID with no data field behind it */
	FERRIC_SECTOR_MISSING, /* expected, but no good ID was found */
};

#define FERRIC_MARK_DATA 0xfb
#define FERRIC_MARK_DELETED 0xf8 /* FM disks may also have FA and F9 */

/*
 * FM on a track whose mode is MFM, or the reverse, at the same clock. Such
 * sectors are listed after the track's others.
 */
#define FERRIC_FLAG_OTHER_DENSITY 0x01
/* A neighbouring cylinder's, read here off centre. It is not tallied. */
#define FERRIC_FLAG_STRAY 0x02
/*
 * Good by its CRC, but decoded from the flux in software after the chip or the
 * first PLL had failed. No container stores this.
 */
#define FERRIC_FLAG_RECOVERED 0x04
/*
 * DEC RX02 double density: an FM ID, and 256 bytes in DEC's own MFM. The size
 * code here is 1, although the ID on the diskette says 0.
 */
#define FERRIC_FLAG_RX02 0x08
/* MFM with no A1 bytes before its marks, as Dynabyte's FD1781 writes it. */
#define FERRIC_FLAG_FD1781 0x10

struct ferric_sector {
	struct ferric_id id;
	uint8_t state;
	uint8_t mark;
	uint8_t flags; /* FERRIC_FLAG_* */
	/* Always ferric_sector_bytes(id.n) long; zeros if never read. */
	uint8_t *data;
};

struct ferric_track {
	bool present; /* with no sectors: looked at, and blank */
	uint8_t mode; /* at the image's rpm */
	struct ferric_gaps gaps;
	/*
	 * Sectors that the flux shows signs of, but whose IDs are unknown. They
	 * are tallied as missing, unless as many are listed so.
	 */
	uint8_t unidentified;
	unsigned int count;
	unsigned int planned; /* sectors, if a format gave the track; else 0 */
	struct ferric_sector sector[FERRIC_MAX_SECTORS]; /* from the index */
	/*
	 * One turn of bit cells, first in the top bit, if the track came from
	 * some. Containers of cells save these; changing a sector drops them.
	 */
	uint8_t *cells;
	uint32_t cell_count;
};

enum ferric_container {
	FERRIC_FLAT,
	FERRIC_IMD,
	FERRIC_MFM,
	FERRIC_HFE,
	FERRIC_DSK,
	FERRIC_EDSK,
	FERRIC_TD0,
	FERRIC_DMK,
	FERRIC_JV3,
	FERRIC_CONTAINERS, /* no container and no count; not for new programs */
	FERRIC_ATR,
	FERRIC_VDK,
	FERRIC_JVC,
	FERRIC_DIM, /* of the X68000 */
	FERRIC_MSA,
	FERRIC_FASTCOPY, /* the Atari ST's DIM */
	FERRIC_DC42,
	FERRIC_D88,
	FERRIC_COPYQM,
	FERRIC_ANADISK,
	FERRIC_SCP, /* flux; it has a larger limit of its own, 1 GB */
};

struct ferric_image {
	/*
	 * The drive it was made in. Loading infers them; 0 if it is blank. The
	 * pitch is that of track[], so a double-stepped image has tpi 48.
	 */
	unsigned int inches, tpi, rpm;
	unsigned int cylinders, heads; /* extent of the present tracks */
	enum ferric_container container; /* that it was loaded from */
	char *comment; /* malloc'd or NULL */
	struct ferric_track track[FERRIC_MAX_CYLINDERS][2];
};

/* A blank diskette, or NULL if memory is short. */
struct ferric_image *ferric_image_new(void);
/* Frees its sectors and comment too. NULL is allowed. */
void ferric_image_free(struct ferric_image *image);
/*
 * Empties a track, marks it present and widens the extent. NULL off the disk.
 */
struct ferric_track *ferric_image_reset_track(struct ferric_image *image,
					      unsigned int cylinder,
					      unsigned int head,
					      unsigned int mode);
/* Appends a good, zeroed sector. NULL if the track or memory is full. */
struct ferric_sector *ferric_track_add(struct ferric_track *track,
				       struct ferric_id id);
/* Frees the sectors and cells. The mode and presence stay. */
void ferric_track_clear(struct ferric_track *track);
/* Frees the cells. Call it after changing a sector in place. */
void ferric_track_drop_cells(struct ferric_track *track);
/* The track's IDs, mode and gaps; cylinder and head are left 0. */
void ferric_track_plan(const struct ferric_track *track,
		       struct ferric_plan *plan);
/* A deep copy, or NULL. */
struct ferric_image *ferric_image_copy(const struct ferric_image *image);
/* 2 if a 48 tpi disk was imaged at every step of a 96 tpi drive, else 1. */
unsigned int ferric_image_stride(const struct ferric_image *image);
/*
 * A new image with every sector of @g in FERRIC_SECTOR_MISSING state, or NULL.
 */
struct ferric_image *
ferric_image_from_geometry(const struct ferric_geometry *g);

/*
 * Sets the cells from the sectors, a few percent longer if a full track needs
 * it.
 */
int ferric_track_encode(struct ferric_track *track, unsigned int rpm,
			struct ferric_error *error);
/* Sets the mode and the sectors from the cells, of any resolution. */
int ferric_track_decode(struct ferric_track *track, unsigned int rpm,
			struct ferric_error *error);

struct ferric_tally {
	unsigned int tracks; /* with sectors */
	unsigned int good, bad_crc, no_data, missing;
	unsigned int deleted; /* of the good ones */
};

/* Counts the sectors of all tracks by their state. */
struct ferric_tally ferric_image_tally(const struct ferric_image *image);
/* The sectors that are not good. */
unsigned int ferric_tally_bad(struct ferric_tally tally);
/* The sectors whose ID was found, whatever became of their data. */
unsigned int ferric_tally_found(struct ferric_tally tally);

/* Receives one line for each kind of thing lost, repaired or assumed. */
struct ferric_notes {
	void (*note)(void *context, const char *text);
	void *context;
};

/*
 * A gzipped file is unpacked first. Sectors that a file leaves out have no
 * data. Knows the container by content. A flat file takes @flat, or if that is
 * NULL the built-in format that its size and content suggest. An empty file is
 * a blank diskette. Tracks of a container of cells come with their sectors. The
 * caller frees *@image, which is NULL after a failure. @notes may be NULL.
 */
int ferric_image_load(const char *path, const struct ferric_geometry *flat,
		      struct ferric_image **image,
		      const struct ferric_notes *notes,
		      struct ferric_error *error);

/* A static name for messages; "unknown" for a value outside the enum. */
const char *ferric_container_name(enum ferric_container container);
/* The writable container that the suffix picks, or a negative errno. */
int ferric_container_for(const char *path, struct ferric_error *error);

#define FERRIC_LOSS_LAYOUT 0x01 /* order, gaps, IDs or the comment */
#define FERRIC_LOSS_FLAGS 0x02 /* data marks, or that a sector is bad */
#define FERRIC_LOSS_DATA 0x04 /* sector contents */

/* What saving would lose, as FERRIC_LOSS_* bits. */
unsigned int ferric_image_losses(const struct ferric_image *image,
				 enum ferric_container container,
				 const struct ferric_notes *notes);

#define FERRIC_SAVE_REPLACE 0x01 /* else an existing file gives -EEXIST */

/* Atomic: any failure leaves the old file. Saves in spite of losses. */
int ferric_image_save(const struct ferric_image *image, const char *path,
		      enum ferric_container container, unsigned int flags,
		      struct ferric_error *error);

/*
 * The same for a flat file in the format @g, with that format's padding and
 * order of sides. Returns how many of its sectors are not good in @image;
 * -EMEDIUMTYPE, with nothing written, if a good sector has no place in it.
 */
int ferric_image_save_flat(const struct ferric_image *image, const char *path,
			   const struct ferric_geometry *g, unsigned int flags,
			   struct ferric_error *error);

/*
 * The geometry that the image's IDs follow, damage aside, with its interleave
 * and skew. A 48 tpi disk imaged at every step of a 96 tpi drive gives tpi 48.
 */
int ferric_image_geometry(const struct ferric_image *image,
			  struct ferric_geometry *g,
			  struct ferric_error *error);
/*
 * Adds FERRIC_SECTOR_MISSING sectors where a track lacks IDs that like tracks
 * have. Returns how many, or a negative errno.
 */
int ferric_image_mark_holes(struct ferric_image *image);

/*
 * A format by built-in name, or from a file of definitions as FILE or
 * FILE:NAME. An unknown name gives -ENOENT and suggests the nearest ones.
 * Words may follow that describe a flat file: +sequential, +outback, +slots=N
 * and +tail.
 */
int ferric_format_load(const char *spec, struct ferric_geometry *g,
		       struct ferric_error *error);
/*
 * Makes @g accept a flat file with any number of bytes behind it, as +tail
 * does.
 */
void ferric_format_allow_tail(struct ferric_geometry *g);
/* A malloc'd definition that ferric_format_load() reads back as @g. */
char *ferric_format_text(const struct ferric_geometry *g, const char *name);

FERRIC_END_DECLS

#endif
