/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Visits chosen sectors of a track once each, in as few turns as can be. */
#ifndef FERRIC_SWEEP_H
#define FERRIC_SWEEP_H

#include "engine.h"

struct sweep {
	struct engine *engine;
	const struct ferric_plan *plan;
	/* Runs the chip on one sector; op->id and the deadline are set. */
	int (*visit)(void *context, unsigned int slot, struct sector_op *op);
	/* Takes the outcome, also for sectors that are not on the track. */
	void (*outcome)(void *context, unsigned int slot, int fault);
	void *context;

	bool writing; /* so a sector that stays away cannot lack its data field */

	uint64_t pending; /* a bit for each slot */
	uint64_t overdue; /* not where they should have been */
	uint64_t timed; /* slots with an angle in engine->at_us */
	bool has_ring;
	int last; /* the place in the ring that has just passed, or -1 */
	uint32_t last_us; /* when it had */
	bool last_whole; /* its data too, and not just its ID */
	unsigned int hits; /* since the ring was made */
	bool resynced;
};

/* Finds the track's order. With @prove, an ID from the disk must confirm it. */
int sweep_begin(struct sweep *sweep, bool prove);
/* Visits @slots. May be called again for the same track. */
int sweep_run(struct sweep *sweep, uint64_t slots);
/* Keeps what the sweep has shown of the layout, for the next track. */
void sweep_end(struct sweep *sweep);

#endif
