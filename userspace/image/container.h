/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The interface of an image file type, and helpers for implementing it. */
#ifndef FERRIC_IMAGE_CONTAINER_H
#define FERRIC_IMAGE_CONTAINER_H

#include "bytes.h"
#include "cells.h"

#include <stdio.h>

/* A file being loaded. */
struct img_source {
	const uint8_t *data;
	size_t size;
	size_t at; /* the next byte for img_take() */
	const char *path;
	const struct ferric_geometry *flat;
	const struct ferric_notes *notes;
	struct ferric_error *error;

	struct ferric_image *image;
	size_t unpacked; /* bytes of sectors and cells so far */
	unsigned int repeats; /* records of a track that was already seen */
};

struct img_container {
	const char *name;
	bool (*probe)(const uint8_t *data, size_t size);
	/* Leaves image->rpm 0 to have the drive inferred. */
	int (*load)(struct img_source *source);
	/*
	 * NULL if read-only. @out is a memory stream; the caller checks
	 * ferror().
	 */
	int (*save)(const struct ferric_image *image, FILE *out,
		    struct ferric_error *error);
};

extern const struct img_container img_flat, img_imd, img_mfm, img_hfe, img_dsk,
	img_edsk, img_td0, img_dmk, img_jv3, img_atr, img_vdk, img_jvc, img_dim,
	img_msa, img_fastcopy, img_dc42, img_d88, img_copyqm, img_anadisk,
	img_scp;

/* Whether all @size bytes are the same. */
static inline bool img_is_run(const uint8_t *data, size_t size)
{
	return !size || !memcmp(data, data + 1, size - 1);
}

static inline void img_put16(FILE *out, unsigned int value)
{
	fputc((uint8_t)value, out);
	fputc((uint8_t)(value >> 8), out);
}

static inline void img_put32(FILE *out, uint32_t value)
{
	img_put16(out, value);
	img_put16(out, value >> 16);
}

static inline bool img_starts(const uint8_t *data, size_t size,
			      const char *text)
{
	return size >= strlen(text) && !memcmp(data, text, strlen(text));
}

/* Writes @byte until the stream is a multiple of @block long. */
void img_pad(FILE *out, unsigned int block, uint8_t byte);

/* The next @length bytes, or NULL if the file ends first. */
const uint8_t *img_take(struct img_source *source, size_t length);
/* These set the error and return a negative errno. */
int img_truncated(struct img_source *source);
__attribute__((format(printf, 2, 3))) int img_damaged(struct img_source *source,
						      const char *format, ...);
/* Counts @bytes against the limit on unpacked size. */
int img_count_unpacked(struct img_source *source, size_t bytes);
/* As ferric_image_reset_track() and ferric_track_add(), with errors. */
int img_start_track(struct img_source *source, unsigned int cylinder,
		    unsigned int head, unsigned int mode,
		    struct ferric_track **track);
int img_add_sector(struct img_source *source, struct ferric_track *track,
		   struct ferric_id id, struct ferric_sector **sector);
/* Moves @from's sectors to the image, keeping the best of repeated records. */
int img_merge_track(struct img_source *source, unsigned int cylinder,
		    unsigned int head, struct ferric_track *from);
/* Stores @text as the comment, normalising line ends, unless it is blank. */
int img_set_comment(struct img_source *source, const uint8_t *text,
		    size_t length);

/* For containers of cells, which record every track with one clock. */
int img_start_cells(struct img_source *source, unsigned int cylinder,
		    unsigned int head, uint32_t count, struct img_cells *cells);
int img_decode_all(struct img_source *source, unsigned int kbps,
		   unsigned int stated_rpm);
/* The MFM mode whose cell rate is high enough for every track. */
unsigned int img_clock_mode(const struct ferric_image *image);
/* How many of that clock's cells the track takes: a multiple of 32. */
int img_clocked_length(const struct ferric_image *image, unsigned int t,
		       unsigned int clock_mode, uint32_t *count,
		       struct ferric_error *error);
int img_clocked_cells(const struct ferric_image *image, unsigned int t,
		      unsigned int clock_mode, uint32_t count,
		      struct img_cells *cells, struct ferric_error *error);

/*
 * A file's bytes, unpacked, and what kind of image they are. Of an SCP file they
 * may be just the header, and then its loader reads the file by its path.
 */
struct img_file {
	uint8_t *data; /* malloc'd */
	size_t size;
	enum ferric_container container;
	bool gzipped;
};

/* Refuses known files of other kinds. @flat is the user's format, or NULL. */
int img_read_file(const char *path, const struct ferric_geometry *flat,
		  struct img_file *file, struct ferric_error *error);
/* The same, on the bytes in @file. The caller frees them, also on failure. */
int img_examine(const char *path, const struct ferric_geometry *flat,
		struct img_file *file, struct ferric_error *error);
/* Both give -EROFS: a gzipped file is never replaced with unpacked data. */
int img_fail_gzipped(const char *path, struct ferric_error *error);
int img_check_not_gzipped(const char *path, const struct ferric_geometry *flat,
			  struct ferric_error *error);
/* Whether a built-in format holds exactly @size bytes. */
bool img_is_format_size(size_t size);
/*
 * Puts the sectors of @image in the order that they have in @like, for a
 * container that stores none. FERRIC_LOSS_LAYOUT if any moved, else 0.
 */
int img_adopt_order(struct ferric_image *image, const struct ferric_image *like,
		    const struct ferric_notes *notes);

/* ferric_image_load() and ferric_image_save() on memory. */
int img_parse(struct img_source *source, enum ferric_container container);
bool img_can_save(enum ferric_container container);
enum ferric_container img_identify(const uint8_t *data, size_t size);
int img_serialize(const struct ferric_image *image,
		  enum ferric_container container, uint8_t **data, size_t *size,
		  struct ferric_error *error);

/* The sectors that a flat file of @image holds, in its order, or NULL. */
struct ferric_image *img_flatten(const struct ferric_image *image);
/* Gives each sector of @flat, which a geometry made, what @image has of it. */
void img_gather_sectors(struct ferric_image *flat,
			const struct ferric_image *image);
/*
 * Puts @image into the flat file that it came from, if that has padding, a tail
 * or another order of sides, which all stay. Returns 1 if so, and 0 with
 * nothing written for a plain file. With no @g, it is the file's likely format.
 */
int img_update_flat(const struct ferric_image *image, const char *path,
		    const struct ferric_geometry *g,
		    struct ferric_error *error);

#endif
