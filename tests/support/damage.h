/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Seeded damaged tracks, and what the flux decoder makes of them. */
#ifndef TESTS_DAMAGE_H
#define TESTS_DAMAGE_H

#include <stdint.h>

enum damage {
	DAMAGE_JITTER, /* every transition, differently in each turn */
	DAMAGE_PEAK_SHIFT, /* with some jitter */
	DAMAGE_DIRT, /* noise or a dropout in each sector, elsewhere each turn */
	DAMAGE_WEAK_BYTES, /* noise at one place in each sector; nothing reads it */
	DAMAGES
};

extern const char *const damage_names[DAMAGES];

/* Counts of sectors. */
struct outcome {
	unsigned int damaged; /* not good after the first pass */
	unsigned int recovered; /* of those, good and right in the end */
	unsigned int wrong; /* good, but not what was written, or a false ID */
	unsigned int trials, most_trials; /* CRC tests of the damaged ones */
};

/* Decodes five turns of one track, and adds to @outcome. */
void try_damage(enum damage damage, uint32_t seed, struct outcome *outcome);

#endif
