/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One recording of flux, from its start to its summary in the reply. */
#ifndef FERRIC_RECORDER_H
#define FERRIC_RECORDER_H

#include "link.h"

struct recorder {
	struct link *link;
	uint32_t room; /* packets of flux that this reply may hold */
	bool started; /* and not yet summed up for the last time */
	bool running;
	uint32_t start_us;
	/* Counts of the index tracker: reported, and at the stop. */
	uint32_t pulses_sent, pulses_at_stop;
	uint32_t pulses_at_start;
	struct ferric_recording summary;
};

/*
 * Makes the reply a series of packets, with @reply_bytes for link_send(). False
 * if in_len has no room for those and the summary.
 */
bool recorder_open(struct recorder *recorder, uint32_t reply_bytes);
/* The head has settled on @track of the command. The first call starts. */
void recorder_enter(struct recorder *recorder, unsigned int track);
/* Without @steady, the head moved meanwhile, and the track counts as unseen. */
void recorder_leave(struct recorder *recorder, unsigned int track, bool steady);
void recorder_stop(struct recorder *recorder);
/* The index pulses since the start. */
uint32_t recorder_pulses(const struct recorder *recorder);
/* Whether this reply can take no more flux or no more index pulses. */
bool recorder_full(const struct recorder *recorder);
/*
 * Sends what is left and the summary. With @keep, whatever has no room waits
 * for the next reply.
 */
int recorder_close(struct recorder *recorder, bool keep);
/* Forgets a recording that was kept. */
void recorder_drop(struct recorder *recorder);

#endif
