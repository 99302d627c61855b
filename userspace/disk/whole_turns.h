/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Records whole turns of any diskette, even one that the chip cannot use. */
#ifndef FERRIC_DISK_WHOLE_TURNS_H
#define FERRIC_DISK_WHOLE_TURNS_H

#include "userspace/image/flux/flux.h"

#include <ferric/archive.h>

struct turn_source {
	struct ferric *device;
	bool started; /* false if hard-sectored, or at the wrong speed */
	bool hard_sectored;
	unsigned int sector_holes; /* known after the first recording */
	uint16_t changes;
};

/* Gets the diskette turning. After a success, call turns_stop(). */
int turns_start(struct turn_source *source, struct ferric *device,
		struct ferric_error *error);
/*
 * Records the track at request.cylinder and head, and then steps to its
 * next_cylinder. The first and last of flux->index[] are @turns apart, and the
 * flux may go beyond them. On a hard-sectored diskette they are the sector hole
 * that follows the index hole. Returns 1, with no flux, for the missing side of
 * a single-sided 8-inch diskette.
 */
int turns_record(struct turn_source *source, struct ferric_capture request,
		 unsigned int turns, struct flux *flux,
		 struct ferric_error *error);
void turns_stop(struct turn_source *source);

#endif
