/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What kind of diskette an SCP file was captured from. */
#ifndef FERRIC_SIM_RECORDED_MEDIA_H
#define FERRIC_SIM_RECORDED_MEDIA_H

#include "userspace/image/flux/scp.h"

#include <ferric/image.h>

/* What the flux shows of the diskette, with no sector decoded. */
struct recorded_media {
	unsigned int cylinders, heads;
	unsigned int rpm; /* 300 or 360, whichever is nearer */
	unsigned int sector_holes;
	/* Of the shortest usual interval, so many make a turn. */
	unsigned int intervals;
};

/* Reads every track. Returns 0 if none has flux, and else more. */
int recorded_media_measure(struct scp_reader *reader,
			   struct recorded_media *media,
			   struct ferric_error *error);
/* About 500 kbit/s: at 360 rpm, and at 300, as only 3.5-inch drives have it. */
bool recorded_media_is_high_density(const struct recorded_media *media);
bool recorded_media_is_3_inch_hd(const struct recorded_media *media);
/* Gives @image the size, tpi and speed of the likeliest drive. */
void recorded_media_describe(const struct recorded_media *media,
			     struct ferric_image *image);
/* 0 for a soft-sectored diskette. */
unsigned int count_sector_holes(const struct flux *flux);

#endif
