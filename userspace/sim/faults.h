/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Injected faults: KIND[:key=value...], as in docs/simulator.md. */
#ifndef FERRIC_SIM_FAULTS_H
#define FERRIC_SIM_FAULTS_H

#include "board.h"

#define FAULT_UNSET (-1000000)

enum fault_key {
	KEY_C,
	KEY_H,
	KEY_S,
	KEY_P,
	KEY_N,
	KEY_PCT,
	KEY_US,
	KEY_D,
	KEY_V,
	KEY_MS, /* when, from now */
	KEY_GATE, /* or at which rise of the write gate */
	FAULT_KEYS
};

/* For fault_kind.keys, as in FAULT_KEY(C). Every fault takes ms and gate. */
#define FAULT_KEY(key) (1U << KEY_##key)

struct fault_kind {
	const char *name;
	int effect; /* the table's own */
	unsigned int keys;
};

struct fault {
	const struct fault_table *table;
	const struct fault_kind *kind; /* or NULL for a trait */
	unsigned int trait;
	long value[FAULT_KEYS];
};

/* The faults and traits of one part of the simulation. */
struct fault_table {
	const struct fault_kind *kinds;
	unsigned int kind_count;
	int (*apply)(const struct fault *fault, struct board *board,
		     unsigned int unit, struct ferric_error *error);
	/* Optional: for "heal UNIT". */
	void (*heal)(struct board *board, unsigned int unit);
	/* The limits of c= and h=; 0 for a diskette's. */
	unsigned int cylinders, heads;

	const struct trait_kind *traits;
	unsigned int trait_count;
	/* Where the traits' values are kept, in their order. 0 is plain. */
	unsigned int *(*trait_values)(struct board *board, unsigned int unit);
};

static inline long fault_value(const struct fault *fault, enum fault_key key,
			       long otherwise)
{
	return fault->value[key] == FAULT_UNSET ? otherwise : fault->value[key];
}

extern const struct fault_table bridge_faults;

/* For a bridge with a chip. */
int fault_parse(const char *text, struct fault *fault,
		struct ferric_error *error);
/* For @unit of @board, whose adapter may bring more faults. */
int fault_parse_for(const struct board *board, unsigned int unit,
		    const char *text, struct fault *fault,
		    struct ferric_error *error);
/* Ends the faults of the drive and of the boards. Damage and traits stay. */
void faults_heal(struct board *board, unsigned int unit);
/* Applies it now, whatever its timing says. */
int fault_apply(const struct fault *fault, struct board *board,
		unsigned int unit, struct ferric_error *error);

/* damage.c */
enum damage {
	DAMAGE_DATA,
	DAMAGE_DATA_MARK,
	DAMAGE_ID,
	DAMAGE_ID_MARK,
	DAMAGE_FLAW
};

/* Damages sector @r of a track, or all with FAULT_UNSET. Returns how many. */
unsigned int damage_sectors(struct surface *surface, long r, enum damage damage,
			    unsigned int percent);

#endif
