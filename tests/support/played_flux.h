/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Made-up SCP files, and the check that a simulated drive has played one. */
#ifndef TESTS_PLAYED_FLUX_H
#define TESTS_PLAYED_FLUX_H

#include "userspace/image/flux/flux.h"

struct made_up {
	unsigned int rpm;
	unsigned int window_ns; /* intervals are 2, 3 or 4 of these, roughly */
	unsigned int turns; /* each a little longer than the one before */
	/* The first pulse is then a sector hole, a quarter turn past the index. */
	unsigned int sector_holes;
};

/* Random intervals that no decoder can read. The caller frees them. */
struct flux make_up_flux(const struct made_up *kind);
/* @flux on head 0 of the first cylinder and of @last. */
void save_flux(const char *path, const struct flux *flux, unsigned int last);
/*
 * Asserts that @heard is the turns of @source in order and round again, each
 * stretched to @turn_ns. Returns the pulse of @source at which it starts.
 */
unsigned int assert_played(const struct flux *heard, const struct flux *source,
			   const struct made_up *kind, uint64_t turn_ns);

#endif
