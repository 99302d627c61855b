/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Lets the flux decoder read the tracks of cells that no chip could. */
#ifndef FERRIC_IMAGE_FLUX_FROM_CELLS_H
#define FERRIC_IMAGE_FLUX_FROM_CELLS_H

#include "flux.h"

#include <ferric/image.h>

/* One turn of the track's cells at @rpm, from index to index. 0 or -ENOMEM. */
int flux_from_cells(const struct ferric_track *track, unsigned int rpm,
		    struct flux *flux);
/*
 * For a track whose cells have been read as IBM's: replaces its sectors if the
 * cells hold an RX02's or a Dynabyte's. 0 or -ENOMEM.
 */
int flux_decode_cells(struct ferric_track *track, unsigned int rpm);

#endif
