/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Flux made to order, as good or as bad as a test wants it. */
#ifndef TESTS_RECORDINGS_H
#define TESTS_RECORDINGS_H

#include "userspace/image/flux/decoder.h"

struct recording {
	unsigned int rpm; /* that the cells are meant for */
	double start, turns; /* in turns, from the index */
	double speed_error; /* 0.05 for a turn that takes 5% longer */
	double flutter; /* the same, swinging three times a turn */
	double jitter; /* each transition's standard deviation, in ticks */
	double peak_shift; /* the share of its intervals' difference that it moves */
	uint32_t seed;
};

/* A number in [0, 1) that follows from *@seed. */
double recording_random(uint32_t *seed);
/* Spins the cells of @track, and encodes them first if it has none. */
struct flux record_track(struct ferric_track *track, struct recording how);
/* A blank track's noise, with no index. */
struct flux record_noise(uint32_t ticks, uint32_t *seed);
/* Replaces the transitions in a stretch by noise, or with no @seed by none. */
void spoil_flux(struct flux *flux, uint32_t from, uint32_t ticks,
		uint32_t *seed);
/* When cell @cell of @track passes in turn @turn of a recording from the index. */
uint32_t cell_time(const struct ferric_track *track, const struct flux *flux,
		   unsigned int turn, uint32_t cell);

/* A track of @count sectors numbered from 1, full of random bytes. */
void random_sectors(struct ferric_track *track, unsigned int mode,
		    unsigned int count, unsigned int size_code, uint32_t *seed);

#endif
