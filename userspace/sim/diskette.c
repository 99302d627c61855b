// SPDX-License-Identifier: GPL-2.0-or-later
#include "diskette.h"
#include "possible.h"
#include "userspace/image/container.h"
#include "userspace/image/flux/scp.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

bool diskette_is_blank(const struct diskette *diskette)
{
	if (diskette->playback)
		return false;
	for (unsigned int c = 0; c < FERRIC_MAX_CYLINDERS; c++)
		if (diskette->image->track[c][0].count ||
		    diskette->image->track[c][1].count)
			return false;
	return true;
}

static int create(struct diskette *diskette, struct ferric_error *error)
{
	int container = ferric_container_for(diskette->path, error);

	if (container < 0)
		return container;
	diskette->image = ferric_image_new();
	if (!diskette->image)
		return fail_no_memory(error);
	diskette->image->container = container;
	return ferric_image_save(diskette->image, diskette->path, container, 0,
				 error);
}

static int open_flux(struct diskette *diskette,
		     const struct ferric_notes *notes,
		     struct ferric_error *error)
{
	int result = playback_open(diskette->path, notes, &diskette->playback,
				   &diskette->recorded, error);

	if (result)
		return result;
	diskette->image = ferric_image_new();
	if (!diskette->image)
		return fail_no_memory(error);
	recorded_media_describe(&diskette->recorded, diskette->image);
	diskette->two_sided = diskette->recorded.heads == 2;
	diskette->sector_holes = diskette->recorded.sector_holes;
	return 0;
}

static int read_file(struct diskette *diskette, bool blank,
		     const struct ferric_geometry *flat,
		     const struct ferric_notes *notes,
		     struct ferric_error *error)
{
	const char *path = diskette->path;
	int result;

	if (blank && access(path, F_OK))
		return create(diskette, error);
	if (scp_is_file(path))
		result = open_flux(diskette, notes, error);
	else
		result = ferric_image_load(path, flat, &diskette->image, notes,
					   error);
	if (blank && (result || !diskette_is_blank(diskette)))
		return ferric_fail(
			error, -EEXIST,
			"%s exists, and blank would erase it; remove the file or leave out blank",
			path);
	return result;
}

int diskette_load(const char *path, bool blank,
		  const struct ferric_geometry *flat,
		  const struct ferric_notes *notes, struct diskette **diskette,
		  struct ferric_error *error)
{
	struct diskette *fresh = calloc(1, sizeof(*fresh));
	int result;

	if (fresh)
		fresh->path = strdup(path);
	if (!fresh || !fresh->path) {
		free(fresh);
		return fail_no_memory(error);
	}
	result = read_file(fresh, blank, flat, notes, error);
	if (result) {
		diskette_free(fresh);
		return result;
	}
	if (flat)
		fresh->flat = *flat;
	make_possible(fresh->image, notes);
	/*
	 * A read-only file is write-protected, since changes could not be
	 * saved.
	 */
	fresh->protect = fresh->playback || access(path, W_OK) != 0;
	fresh->blend_of = -1;
	for (unsigned int c = 0; c < FERRIC_MAX_CYLINDERS; c++)
		fresh->two_sided |= fresh->image->track[c][1].count > 0;
	*diskette = fresh;
	return 0;
}

/* The image's cylinder at a position of the head, or -1 between tracks. */
static int cylinder_at(const struct diskette *diskette, unsigned int position)
{
	unsigned int tpi = diskette->image->tpi ? diskette->image->tpi :
						  diskette->tpi;
	unsigned int scaled = position * tpi;

	if (scaled % diskette->tpi ||
	    scaled / diskette->tpi >= FERRIC_MAX_CYLINDERS)
		return -1;
	return (int)(scaled / diskette->tpi);
}

struct surface *diskette_surface(struct diskette *diskette,
				 unsigned int position, unsigned int head)
{
	struct surface *surface = &diskette->surface[position][head];
	int cylinder = cylinder_at(diskette, position);
	const struct ferric_track *track;
	struct ferric_track part = { 0 };

	if (surface->loaded || cylinder < 0)
		return surface;
	surface->loaded = true;
	track = &diskette->image->track[cylinder][head];
	if (!track->cells) {
		possible_track(track, diskette->image->rpm, &part);
		if (!part.count ||
		    ferric_track_encode(&part, diskette->image->rpm, NULL))
			return surface;
		track = &part;
	}
	surface->cells = cells_new(track->cell_count);
	memcpy(surface->cells.bits, track->cells, (track->cell_count + 7) / 8);
	ferric_track_drop_cells(&part);
	return surface;
}

const struct recorded_track *diskette_recorded_track(struct diskette *diskette,
						     unsigned int position,
						     unsigned int head)
{
	int cylinder = diskette->playback ? cylinder_at(diskette, position) :
					    -1;

	if (cylinder < 0)
		return NULL;
	return playback_track(diskette->playback, cylinder, head);
}

struct surface *diskette_under_head(struct diskette *diskette,
				    unsigned int position, unsigned int head)
{
	struct surface *own = diskette_surface(diskette, position, head);
	struct surface *blend = &diskette->blend;
	const struct cells *next;
	uint32_t half;

	if (!diskette->off_centre || !own->cells.bits ||
	    position + 1 >= POSITIONS)
		return own;
	if (diskette->blend_of == (int)(position * 2 + head))
		return blend;
	/* For half of each turn, the next cylinder lies under the head. */
	surface_free(blend);
	blend->cells = cells_new(own->cells.count);
	half = own->cells.count / 16;
	memcpy(blend->cells.bits, own->cells.bits, half);
	next = surface_view(diskette_surface(diskette, position + 1, head),
			    own->cells.count);
	if (next)
		memcpy(blend->cells.bits + half, next->bits + half,
		       earlier(next->count, own->cells.count) / 8 - half);
	diskette->blend_of = (int)(position * 2 + head);
	return blend;
}

/* Whether the written tracks fit the image's tpi and speed. */
static bool image_suits(const struct diskette *diskette)
{
	const uint32_t max_cells_at_300_rpm = 110000;

	if (!diskette->image->tpi ||
	    diskette->image->inches != diskette->inches)
		return false;
	for (unsigned int t = 0; t < POSITIONS * 2; t++) {
		const struct surface *surface =
			&diskette->surface[t / 2][t % 2];

		if (surface->dirty &&
		    (cylinder_at(diskette, t / 2) < 0 ||
		     (diskette->image->rpm != diskette->rpm &&
		      surface->cells.count > max_cells_at_300_rpm)))
			return false;
	}
	return true;
}

static int store(struct ferric_image *image, unsigned int cylinder,
		 unsigned int head, const struct cells *cells,
		 struct ferric_error *error)
{
	struct ferric_track *track = ferric_image_reset_track(
		image, cylinder, head, image->track[cylinder][head].mode);

	track->cells = malloc((cells->count + 7) / 8);
	if (!track->cells)
		return fail_no_memory(error);
	memcpy(track->cells, cells->bits, (cells->count + 7) / 8);
	track->cell_count = cells->count;
	return ferric_track_decode(track, image->rpm, error);
}

/* Empties the image and gives it this drive's size, tpi and speed. */
static void adopt_drive(const struct diskette *diskette,
			struct ferric_image *image)
{
	for (unsigned int t = 0; t < FERRIC_MAX_CYLINDERS * 2; t++) {
		ferric_track_clear(&image->track[t / 2][t % 2]);
		image->track[t / 2][t % 2].present = false;
	}
	image->cylinders = 0;
	image->heads = 0;
	image->inches = diskette->inches;
	image->tpi = diskette->tpi;
	image->rpm = diskette->rpm;
}

static int decode(struct diskette *diskette, struct ferric_image *image,
		  struct ferric_error *error)
{
	bool suits = image_suits(diskette);
	int result = 0;

	if (!suits)
		adopt_drive(diskette, image);
	for (unsigned int t = 0; t < POSITIONS * 2 && result >= 0; t++) {
		struct surface *surface = &diskette->surface[t / 2][t % 2];

		if (suits ? !surface->dirty :
			    !diskette_surface(diskette, t / 2, t % 2)
				     ->cells.bits)
			continue;
		result = store(image,
			       suits ? (unsigned int)cylinder_at(diskette,
								 t / 2) :
				       t / 2,
			       t % 2, &surface->cells, error);
	}
	return result;
}

static void keep_last_note(void *context, const char *text)
{
	ferric_fail(context, 0, "%s", text);
}

/* A flat file has no IDs, so it can be reloaded only as a complete format. */
static bool is_whole_format(const struct diskette *diskette,
			    const struct ferric_image *image)
{
	const struct ferric_format *format;
	struct ferric_geometry g;

	if (ferric_image_geometry(image, &g, NULL))
		return false;
	for (unsigned int i = 0; (format = ferric_format_at(i)); i++)
		if (ferric_geometry_same_sectors(&g, format->geometry))
			return true;
	return diskette->expected.zones &&
	       ferric_geometry_same_sectors(&g, &diskette->expected);
}

static int write_file(const struct diskette *diskette,
		      const struct ferric_image *image,
		      struct ferric_error *error)
{
	struct ferric_error loss = { "" };
	struct ferric_notes notes = { keep_last_note, &loss };

	if (img_check_not_gzipped(diskette->path, &diskette->expected, error))
		return -EROFS;
	if (image->container == FERRIC_FLAT) {
		int result = img_update_flat(
			image, diskette->path,
			diskette->flat.zones ? &diskette->flat : NULL, error);

		if (result)
			return result < 0 ? result : 0;
	}
	if (image->container == FERRIC_FLAT &&
	    !is_whole_format(diskette, image))
		ferric_fail(&loss, 0, "the tracks make up no known format");
	if (*loss.text || ferric_image_losses(image, image->container, &notes) &
				  (FERRIC_LOSS_DATA | FERRIC_LOSS_FLAGS))
		return ferric_fail(
			error, -EINVAL,
			"%s is unchanged, as a %s file cannot hold what was written (%s); convert it to .imd or .mfm first",
			diskette->path, ferric_container_name(image->container),
			loss.text);
	return ferric_image_save(image, diskette->path, image->container,
				 FERRIC_SAVE_REPLACE, error);
}

int diskette_save(struct diskette *diskette, struct ferric_error *error)
{
	struct ferric_image *image;
	int result;

	if (diskette->playback)
		return playback_check(diskette->playback, error);
	if (!diskette->unsaved)
		return 0;
	image = ferric_image_copy(diskette->image);
	if (!image)
		return fail_no_memory(error);
	result = decode(diskette, image, error);
	if (result >= 0)
		result = write_file(diskette, image, error);
	ferric_image_free(image);
	diskette->unsaved = result != 0;
	return result;
}

void diskette_free(struct diskette *diskette)
{
	if (!diskette)
		return;
	for (unsigned int t = 0; t < POSITIONS * 2; t++)
		surface_free(&diskette->surface[t / 2][t % 2]);
	surface_free(&diskette->blend);
	playback_close(diskette->playback);
	ferric_image_free(diskette->image);
	free(diskette->path);
	free(diskette);
}
