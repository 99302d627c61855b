/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One drive on a bridge, and single commands to it. */
#ifndef FERRIC_DEVICE_H
#define FERRIC_DEVICE_H

#include "common/exchange.h"
#include "image.h"

struct ferric;

struct ferric_options {
	/* Needed for any command that writes or sets. Refuses a mounted disk. */
	bool writable;
	/* A profile to give the bridge, as --drive takes it, or NULL. */
	const char *drive;
	/* Helps the simulator to fit a drive, and to load a flat file. */
	const struct ferric_geometry *expect;
	const struct ferric_notes *notes; /* copied; may be NULL */
};

/*
 * @name is /dev/ferricN, usb:[SERIAL][/UNIT] or sim:SPEC; NULL takes
 * $FERRIC_DEVICE or else the only drive. @options may be NULL.
 */
int ferric_open(const char *name, const struct ferric_options *options,
		struct ferric **device, struct ferric_error *error);
/* Also saves a simulated diskette, which can fail. Frees it either way. */
int ferric_close(struct ferric *device, struct ferric_error *error);

const struct ferric_info *ferric_info(const struct ferric *device);
const struct ferric_drive *ferric_drive(const struct ferric *device);
/* Of the last command. */
const struct ferric_status *ferric_status(const struct ferric *device);

/*
 * Sends any command block; the device's unit goes into byte 1. If the bridge
 * reports an error, that is -EREMOTEIO and ferric_status() has the sense.
 */
int ferric_command(struct ferric *device, const uint8_t *cdb, const void *out,
		   uint32_t out_len, void *in, uint32_t in_len,
		   struct ferric_error *error);

#endif
