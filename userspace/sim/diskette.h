/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A simulated diskette, and the file that it comes from and goes back to. */
#ifndef FERRIC_SIM_DISKETTE_H
#define FERRIC_SIM_DISKETTE_H

#include "playback.h"
#include "surface.h"
#include <ferric/image.h>

/* Places for the head, with room for a carriage's overtravel. */
#define POSITIONS FERRIC_MAX_CYLINDERS

struct diskette {
	char *path;
	struct ferric_image *image;
	/* For an SCP file. Its image has no tracks, and its surfaces no cells. */
	struct playback *playback;
	struct recorded_media recorded;
	struct ferric_geometry
		expected; /* a format that the user named, or zeros */
	struct ferric_geometry
		flat; /* that the file was loaded with, or zeros */
	bool unsaved;
	bool protect;
	bool two_sided; /* by its index hole; for 8-inch drives only */
	unsigned int sector_holes;
	bool off_centre;
	/* Of the drive that it is in. */
	unsigned int inches, tpi, rpm;
	struct surface surface[POSITIONS][2];
	struct surface blend; /* of two cylinders, when off centre */
	int blend_of;
};

/* With @blank it creates the file. @flat may be NULL. */
int diskette_load(const char *path, bool blank,
		  const struct ferric_geometry *flat,
		  const struct ferric_notes *notes, struct diskette **diskette,
		  struct ferric_error *error);
bool diskette_is_blank(const struct diskette *diskette);
struct surface *diskette_surface(struct diskette *diskette,
				 unsigned int position, unsigned int head);
/* As diskette_surface(), but mixes two cylinders if the disk is off centre. */
struct surface *diskette_under_head(struct diskette *diskette,
				    unsigned int position, unsigned int head);
/* The flux of an SCP file at that place, or NULL. */
const struct recorded_track *diskette_recorded_track(struct diskette *diskette,
						     unsigned int position,
						     unsigned int head);
/* Does nothing unless it was written to. */
int diskette_save(struct diskette *diskette, struct ferric_error *error);
void diskette_free(struct diskette *diskette);

#endif
