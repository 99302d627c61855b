/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An SCP file as a diskette: the recorded turns of one track at a time. */
#ifndef FERRIC_SIM_PLAYBACK_H
#define FERRIC_SIM_PLAYBACK_H

#include "recorded_media.h"

#define PLAYBACK_TURNS 255 /* the most that a file can list */

/* Times are in ticks from the start of the track's recording. */
struct recorded_turn {
	uint32_t start, length;
	size_t first, end; /* its transitions: at least one */
};

struct recorded_track {
	int number; /* twice the cylinder, plus the head */
	uint32_t *time; /* of each transition */
	uint32_t angle; /* from the index to each turn's start, in 2^32ths */
	unsigned int turns;
	struct recorded_turn turn[PLAYBACK_TURNS];
};

struct playback;

/* Reads the whole file once, so that damage is found now. */
int playback_open(const char *path, const struct ferric_notes *notes,
		  struct playback **playback, struct recorded_media *media,
		  struct ferric_error *error);
/* NULL is allowed. */
void playback_close(struct playback *playback);
/* NULL if the file has no flux there. It lasts until another is asked for. */
const struct recorded_track *playback_track(struct playback *playback,
					    unsigned int cylinder,
					    unsigned int head);
/* Fails if a track could not be read again, and so was played as blank. */
int playback_check(const struct playback *playback, struct ferric_error *error);
/* The first transition from @first up to @end that comes after @time. */
size_t transition_after(const struct recorded_track *track, size_t first,
			size_t end, uint64_t time);

#endif
