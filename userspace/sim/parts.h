/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The ways in which sound chips and drives differ, or in which their sources
 * disagree. All zeros is the plain part.
 */
#ifndef FERRIC_SIM_PARTS_H
#define FERRIC_SIM_PARTS_H

#include "common/types.h"

enum trait {
	/* Drives. */
	T_MASK_INDEX, /* ms after a step */
	T_LOAD_TO_STEP,
	T_EARLY_STEPPER,
	T_NO_CHANGE_LINE,
	T_DESELECT_CLEARS_CHANGE,
	T_INDEX_US,
	T_PHASE, /* degrees past the index as the diskette starts to turn */
	DRIVE_TRAITS,
	/* uPD765. */
	T_POLL_US = DRIVE_TRAITS,
	T_POLL_AFTER_SPECIFY,
	T_WRITE_PINS_HIGH,
	T_READ_ID_FAILS,
	T_BLIND_US,
	T_GAP3_BYTES,
	/* WD. */
	T_RESTORE_AT_RESET,
	T_STALE_DRQ,
	T_SEARCH_PULSES,
	T_MOTOR_PULSES,
	T_NO_ODD_MARKS,
	T_OTHER_1772_TIMES,
	T_DECODE_PERCENT,
	TRAITS
};

struct traits {
	unsigned int value[TRAITS];
};

static inline unsigned int trait_or(const struct traits *traits,
				    enum trait trait, unsigned int plain)
{
	return traits->value[trait] ?: plain;
}

/* How fault= names a trait. It takes n= if @least is below @most. */
struct trait_kind {
	const char *name;
	unsigned int least, most, usual;
};

extern const struct trait_kind trait_kinds[TRAITS];

struct board;
struct fault_table;
struct fdc;
struct fdd;
struct fdd_type;

/* All are for parts=SEED. @type is the drive's own copy, which @fdd uses. */
void parts_pick_chip(struct fdc *fdc, uint64_t seed);
/* @part keeps the tables' choices apart, and is below 8. */
void parts_pick_table(const struct fault_table *table, struct board *board,
		      unsigned int unit, uint64_t seed, unsigned int part);
void parts_pick_hard_disk(struct board *board, unsigned int unit,
			  uint64_t seed);
void parts_pick_drive(struct fdd *fdd, struct fdd_type *type, uint64_t seed,
		      unsigned int unit);

#endif
