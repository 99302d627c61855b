/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tells a recording in any encoding from the noise of a blank track. */
#ifndef FERRIC_IMAGE_FLUX_BANDS_H
#define FERRIC_IMAGE_FLUX_BANDS_H

#include "flux.h"

/* Whether the intervals fall into at least two distinct bands. */
bool flux_has_bands(const struct flux *flux);

#endif
