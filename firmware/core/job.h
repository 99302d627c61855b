/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A job on whole tracks: its checks and its results, for any back end. */
#ifndef FERRIC_JOB_H
#define FERRIC_JOB_H

#include "commands.h"

struct job_progress {
	struct bridge *bridge;
	unsigned int track;
	int first_fault;
};

/*
 * Receives and checks the whole job before the drive is touched. Its data is
 * then in the sector buffer.
 */
int job_receive(struct bridge *bridge);
enum track_action job_action(const struct bridge *bridge);
bool job_records_flux(const struct bridge *bridge);
/* Whether it is for a diskette that may have been changed since. */
bool job_is_stale(const struct bridge *bridge);
/* For track_work.done, with a struct job_progress. */
void job_send_result(void *context, const struct ferric_result *result,
		     const uint8_t *data);

#endif
