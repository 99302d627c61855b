// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Formats a blank track in two parts, so that no time goes in waiting for the
 * index. The tail runs from the next sector's place to the index. The head runs
 * from there into the gap 3 before the tail, over the tail's own lead-in.
 */
#include "engine.h"

/* The least overlap of the two parts that is worth trying. Chosen. */
#define MIN_OVERLAP_BYTES 5
/* Kept free before the index, for a turn that is 0.4% short. Chosen. */
#define SPARE_US(turn_us) ((turn_us) / 256)

struct split {
	unsigned int slot; /* the tail's first */
	unsigned int
		overlap; /* bytes of the tail's gap 1 that the head spares */
	uint32_t index_us; /* the pulse that the tail is placed by */
	uint32_t start_us; /* of the tail's lead-in */
};

/* False if the track has no room for a late start, or no sector is left. */
static bool choose_split(struct engine *engine, const struct format_op *op,
			 struct split *split)
{
	const struct ferric_plan *plan = op->plan;
	struct chip *chip = engine->chip;
	bool mfm = ferric_mode_is_mfm(plan->mode);
	unsigned int gap1 = plan->gaps.gap1, bytes = 0;
	unsigned int length = ferric_plan_length(plan) - plan->gaps.gap3;
	uint32_t now = bus_now(engine->bus);
	uint32_t ready_us = now + chip->restart_us + chip_start_us(chip);

	if (!(chip->info.abilities & FERRIC_CAN_ANY_GAPS)) {
		gap1 = mfm ? MFM_GAP1_BYTES : FM_GAP1_BYTES;
		length += (mfm ? MFM_LEAD_BYTES : FM_LEAD_BYTES) -
			  ferric_plan_lead(plan);
	}
	split->overlap = (gap1 < plan->gaps.gap3 ? gap1 : plan->gaps.gap3) / 2;
	split->index_us = index_passed_us(&engine->bus->index, now);
	if (split->overlap < MIN_OVERLAP_BYTES ||
	    chip->restart_us + chip_bytes_us(chip, length) +
			    SPARE_US(op->turn_us) >
		    op->turn_us)
		return false;
	for (split->slot = 1; split->slot < plan->count; split->slot++) {
		bytes += format_pitch(plan, split->slot - 1);
		split->start_us = split->index_us + chip->restart_us +
				  chip_bytes_us(chip, bytes);
		if (time_reached(split->start_us, ready_us))
			return true;
	}
	return false;
}

int format_blank(struct engine *engine, struct format_op *op, uint32_t *late_us)
{
	const struct index_tracker *index = &engine->bus->index;
	struct chip *chip = engine->chip;
	struct format_op tail = *op, head = *op;
	uint32_t tolerance_us;
	struct split split;
	int fault;

	if (!choose_split(engine, op, &split))
		return chip->driver->format(chip, op);
	tolerance_us = chip_bytes_us(chip, split.overlap) / 2;
	tail.first = split.slot;
	tail.timed = true;
	tail.start_us = split.start_us;
	fault = chip->driver->format(chip, &tail);
	if (fault && fault != FAULT(FORMAT_SHORT, NONE))
		return fault;

	/* If the parts might not meet, the head becomes the whole track. */
	head.timed = true;
	head.start_us = index->last_us + chip->restart_us;
	if (!fault && index_is_steady(index, op->turn_us, tolerance_us) &&
	    time_apart(index->last_us - (tail.started_us - tail.start_us),
		       split.index_us + op->turn_us) <= tolerance_us) {
		head.end = split.slot;
		head.stop_bytes = op->plan->gaps.gap3 - split.overlap;
	}
	fault = chip->driver->format(chip, &head);
	if (fault == FAULT(FORMAT_SHORT, NONE) ||
	    (!fault && head.started_us - head.start_us > tolerance_us))
		return chip->driver->format(chip, op);
	*late_us = chip->restart_us;
	/* The first write must not be aimed at an ID that the chip will miss. */
	if (head.stop_bytes)
		bus_sleep(engine->bus, chip_blind_us(chip));
	return fault;
}
