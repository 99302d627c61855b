/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Picks the sector that can be caught soonest, with no index to go by. All is
 * learnt from when transfers end. A wrong guess costs time, but never data.
 */
#ifndef FERRIC_ROTATION_H
#define FERRIC_ROTATION_H

#include "common/track.h"

enum move { MOVE_NONE, MOVE_SIDE, MOVE_STEP, MOVES };

struct rotation {
	uint32_t turn_us;
	/* The kind of track that the next two describe. */
	uint8_t mode, size_code;
	uint64_t timed; /* a bit for each place in at_us[] that was measured */
	uint32_t at_us[FERRIC_MAX_SECTORS]; /* by sector number: its end */
	uint32_t origin_us; /* a time at which angle 0 passed the head */
	enum move move; /* since the last transfer */
	uint32_t skew_us[MOVES];
	/* From a command until the controller searches: to read, and to write. */
	uint32_t lead_us[2];

	/* The last choice. */
	bool writing;
	uint32_t due_us, slack_us;
};

/* From an ID's first sync byte to the end of its sector's CRC. */
uint32_t sector_length_us(unsigned int mode, unsigned int size_code);

void rotation_moved(struct rotation *rotation, enum move move);
/* Sectors that have not been timed are expected in the plan's order. */
void rotation_expect(struct rotation *rotation, const struct ferric_plan *plan);
/* The slot to take next, among the bits of @slots, which must not be 0. */
unsigned int rotation_next(struct rotation *rotation,
			   const struct ferric_plan *plan, uint64_t slots,
			   bool writing, uint32_t now_us);
/* The sector that was last chosen, number @r, ended at @done_us. */
void rotation_passed(struct rotation *rotation, unsigned int r,
		     uint32_t done_us);
/* The time by which sector @r follows sector @first. */
uint32_t rotation_between(const struct rotation *rotation, unsigned int first,
			  unsigned int r);
/* The same for a sector that was not chosen, as when IDs are listed. */
void rotation_learn(struct rotation *rotation, struct ferric_id id,
		    unsigned int mode, uint32_t done_us);
/* The same from the time at which its ID ended. */
void rotation_learn_id(struct rotation *rotation, struct ferric_id id,
		       unsigned int mode, uint32_t id_us);

#endif
