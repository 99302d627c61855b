/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a read may have missed through a controller that cannot list IDs. Its
 * surveys say whether the sectors that answered fill the track.
 */
#ifndef FERRIC_DISK_UNLISTED_H
#define FERRIC_DISK_UNLISTED_H

#include "common/protocol.h"

struct ferric_disk;
struct reader;

/* What the surveys of one track have shown. */
struct tried_track {
	uint8_t mode, size_code, count;
	uint8_t overflow; /* as in struct ferric_survey */
};

void unlisted_record(struct ferric_disk *disk, unsigned int position,
		     unsigned int head, const struct ferric_survey *survey);
/* After the last pass. Sets disk->left_out, and notes why. */
int unlisted_check(struct reader *reader);

#endif
