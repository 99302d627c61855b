/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One track of a diskette: a ring of bit cells, each with a transition or not.
 */
#ifndef FERRIC_SIM_SURFACE_H
#define FERRIC_SIM_SURFACE_H

#include "world.h"

#define SURFACE_FLAWS 64
/* The simulator's separators follow cells that are off by so much. */
#define LOCK_PERCENT 6

struct cells {
	uint8_t *bits; /* first in the top bit; NULL: nothing but noise */
	uint32_t count;
};

/* A defect in the oxide, which rewriting does not cure. */
struct flaw {
	uint32_t angle; /* in 2^32ths of a turn */
	uint8_t percent; /* of passes on which it drops out */
};

struct surface {
	struct cells cells;
	bool loaded; /* from the image */
	bool dirty;
	struct flaw flaw[SURFACE_FLAWS];
	unsigned int flaws;
	/* The last answer of surface_view(), where it was not the cells. */
	struct cells view;
	uint32_t view_count;
};

/* Zeroed, with room for cells_get() to overshoot. Aborts without memory. */
struct cells cells_new(uint32_t count);
void cells_noise(struct cells *cells, uint32_t at, uint32_t count,
		 struct world *world);

static inline unsigned int cell_at(const struct cells *cells, uint32_t at)
{
	return cells->bits[at / 8] >> (7 - at % 8) & 1;
}

static inline void cell_flip(struct cells *cells, uint32_t at)
{
	at %= cells->count;
	cells->bits[at / 8] ^= 0x80 >> at % 8;
}

/* Up to 16 cells, round the index if need be. */
uint32_t cells_get(const struct cells *cells, uint32_t at, unsigned int count);
void cells_put(struct cells *cells, uint32_t at, uint32_t value,
	       unsigned int count);

/*
 * What a separator makes of the track when it expects @count cells a turn.
 * NULL if it cannot lock, which is when the cells are over 6% off.
 */
const struct cells *surface_view(struct surface *surface, uint32_t count);
/*
 * Resamples the track for writing at @count cells a turn. With @exact, as for
 * formatting, it gets exactly that many.
 */
void surface_prepare(struct surface *surface, uint32_t count, bool exact,
		     struct world *world);
/* Call it after changing the cells. */
void surface_changed(struct surface *surface);
void surface_free(struct surface *surface);

#endif
