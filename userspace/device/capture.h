/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The commands that record flux, with their replies checked and unpacked. */
#ifndef FERRIC_DEVICE_CAPTURE_H
#define FERRIC_DEVICE_CAPTURE_H

#include "userspace/image/flux/flux.h"

#include <ferric/device.h>

/* What was heard during one command. The caller frees each with flux_free(). */
struct recordings {
	/* Zeroed for a track that was not recorded. */
	struct flux track[FERRIC_JOB_TRACKS];
	bool cut[FERRIC_JOB_TRACKS]; /* it ends before the head left */
};

/* Whether the firmware, and the module if there is one, can record flux. */
bool device_has_flux(const struct ferric *device);
/* 0 if so; else an error that says what to update. */
int device_need_flux(const struct ferric *device, struct ferric_error *error);

/*
 * Records a track, again if the host was too slow. With FROM_INDEX the start is
 * flux->index[0]. The device need not be started. Then, as on a hard-sectored
 * diskette, flux->turn is the drive's nominal one.
 */
int device_capture(struct ferric *device, const struct ferric_capture *request,
		   struct flux *flux, struct ferric_error *error);

/*
 * As ferric_survey(), and as ferric_run_job() to read. After an overrun there
 * is a note and no flux, but the chip's results hold. job.c has these two.
 */
int device_survey_flux(struct ferric *device, unsigned int cylinder,
		       unsigned int head, unsigned int modes,
		       struct ferric_survey *survey, struct recordings *heard,
		       struct ferric_error *error);
int device_read_flux(struct ferric *device, struct ferric_job *job,
		     ferric_result_fn fn, void *context,
		     struct recordings *heard, struct ferric_error *error);

/*
 * As ferric_command() for command 55 or 56. @in gets what command 46 or 47
 * would have sent.
 */
int flux_command(struct ferric *device, const uint8_t *cdb, const void *out,
		 uint32_t out_len, void *in, uint32_t in_len,
		 struct recordings *heard, struct ferric_error *error);

#endif
