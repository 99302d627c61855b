/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finds where the ID and data fields of a recording start. */
#ifndef FERRIC_IMAGE_FLUX_MARKS_H
#define FERRIC_IMAGE_FLUX_MARKS_H

#include "pll.h"

/* An MFM cell's limits in ticks: 500 kbit/s a third faster, 250 a fifth slower. */
#define FLUX_LEAST_PERIOD 30
#define FLUX_MOST_PERIOD 100

struct flux_mark {
	struct flux_lock lock;
	uint8_t encoding; /* enum img_encoding */
	uint8_t value; /* as first read, so it may be no valid mark */
	bool after_zeros; /* two bytes of them, which noise does not give */
};

struct flux_marks {
	struct flux_mark *mark; /* malloc'd, in order of time */
	size_t count, room;
};

/* False if memory is short. */
bool flux_marks_append(struct flux_marks *marks, const struct flux_mark *mark);
/* Appends the FM and MFM marks among the first @count intervals. */
int flux_find_marks(const struct flux *flux, size_t count,
		    struct flux_marks *marks);
/* The same for a Dynabyte track, whose marks are unknown. */
int flux_find_fd1781_marks(const struct flux *flux, size_t count,
			   struct flux_marks *marks);
/*
 * Appends the marks between @after and @end that the first search may have
 * missed, in the density and at the rate of @like. Some will be false.
 */
int flux_find_faint_marks(const struct flux_mark *after, const uint32_t *end,
			  const struct flux_mark *like,
			  struct flux_marks *marks);
/* From the start of the recording to cell @cell of the field. */
uint32_t flux_mark_time(const struct flux_mark *mark, int cell);

#endif
