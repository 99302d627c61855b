/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes one recording of a field out of several turns' recordings. */
#ifndef FERRIC_IMAGE_FLUX_COMBINE_H
#define FERRIC_IMAGE_FLUX_COMBINE_H

#include "marks.h"

#define FLUX_MAX_COPIES 16

/*
 * @copy lists @count marks of one field, all in one encoding, and @cells is the
 * field's length. Returns the malloc'd intervals that @combined points into, or
 * NULL if memory is short.
 */
uint32_t *flux_combine(const struct flux_mark *copy, unsigned int count,
		       uint32_t cells, struct flux_mark *combined);

#endif
