/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How a drive's results get into a transfer. */
#ifndef FERRIC_DISK_DRIVE_H
#define FERRIC_DISK_DRIVE_H

#include "disk.h"

struct drive_reply {
	struct transfer *transfer;
	uint8_t *free; /* in the transfer's buffer */
	const struct ferric_status *status;
};

/* A ferric_result_fn, with a struct drive_reply. */
void drive_keep_result(void *context, const struct ferric_result *result,
		       const uint8_t *data);

#endif
