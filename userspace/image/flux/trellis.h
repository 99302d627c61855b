/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A data separator that weighs whole sequences of intervals, not each alone. */
#ifndef FERRIC_IMAGE_FLUX_TRELLIS_H
#define FERRIC_IMAGE_FLUX_TRELLIS_H

#include "marks.h"

/* The shares of each transition's error that are corrected. */
struct flux_trellis_gains {
	float phase, period, shift;
};

/*
 * Fills @cells with the likeliest sequence that the encoding allows, judged up
 * to cell @needed. Returns how many transitions fit it badly, or -ENOMEM.
 */
int flux_trellis(const struct flux_mark *mark, struct flux_trellis_gains gains,
		 uint32_t needed, struct img_cells *cells);

#endif
