/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One drive on a bridge, and single commands to it. */
#ifndef FERRIC_DEVICE_H
#define FERRIC_DEVICE_H

#include "common/exchange.h"
#include "image.h"

FERRIC_BEGIN_DECLS

struct ferric;

struct ferric_options {
	/*
	 * Needed for any command that writes or sets. Refuses a mounted disk.
	 */
	bool writable;
	/* A profile to give the bridge, as --drive takes it, or NULL. */
	const char *drive;
	/* Helps the simulator to fit a drive, and to load a flat file. */
	const struct ferric_geometry *expect;
	const struct ferric_notes *notes; /* copied; may be NULL */
};

/*
 * @name is /dev/ferricN, usb:[SERIAL][/UNIT] or sim:SPEC; NULL takes
 * $FERRIC_DEVICE or else the only drive. @options may be NULL. Nothing turns
 * yet. *@device is set only on success.
 */
int ferric_open(const char *name, const struct ferric_options *options,
		struct ferric **device, struct ferric_error *error);
/*
 * Also saves a simulated diskette, which can fail. Frees it either way; NULL is
 * allowed.
 */
int ferric_close(struct ferric *device, struct ferric_error *error);

/* Saves a simulated diskette now. A real one is always up to date. */
int ferric_sync(struct ferric *device, struct ferric_error *error);

/* How many rules of the hardware were broken; -1 if it is no simulator. */
int ferric_sim_violations(struct ferric *device);
/* The first few in words; NULL past the last. */
const char *ferric_sim_violation(struct ferric *device, unsigned int index);
/* Makes ferric_close() leave a simulated diskette's file as it is. */
void ferric_sim_discard(struct ferric *device);

/*
 * Whether it is an ST506 drive. hard_disk.h has the functions for those, and
 * the bridge refuses the ones for diskettes.
 */
bool ferric_is_hard(const struct ferric *device);
/*
 * Whether ferric_open() of @name, with the profile @profile or NULL, would give
 * one. Moves no head, and starts no simulator.
 */
bool ferric_names_hard(const char *name, const char *profile);

/* The drive's number on its bridge, 0 to 3. */
unsigned int ferric_unit(const struct ferric *device);
/* The bridge's chip and abilities. It lasts as long as the device. */
const struct ferric_info *ferric_info(const struct ferric *device);
/* The profile, as of the last ferric_start() or ferric_refresh_drive(). */
const struct ferric_drive *ferric_drive(const struct ferric *device);
/* The status of the last command. Each command overwrites it. */
const struct ferric_status *ferric_status(const struct ferric *device);

/*
 * Sends any command block; the device's unit goes into byte 1. If the bridge
 * reports an error, that is -EREMOTEIO and ferric_status() has the sense.
 */
int ferric_command(struct ferric *device, const uint8_t *cdb, const void *out,
		   uint32_t out_len, void *in, uint32_t in_len,
		   struct ferric_error *error);

/* Asks the bridge again: it may have found the drive or its speed since. */
int ferric_refresh_drive(struct ferric *device, struct ferric_error *error);
/*
 * Gives the bridge a profile for @unit: the device's own, or one with no drive.
 */
int ferric_set_drive(struct ferric *device, unsigned int unit,
		     const struct ferric_drive *drive,
		     struct ferric_error *error);
/*
 * Gets the diskette turning with the head on cylinder 0, and learns the drive's
 * speed. The first call starts the clock of ferric_elapsed_ms().
 */
int ferric_start(struct ferric *device, struct ferric_error *error);
/* From the first ferric_start() to the last command, by the bridge's clock. */
uint64_t ferric_elapsed_ms(const struct ferric *device);
/*
 * One turn's IDs at a position of the drive; none is no failure. @modes is a
 * mask of 1 << enum ferric_mode, or 0 for any. The reply has been checked.
 */
int ferric_survey(struct ferric *device, unsigned int cylinder,
		  unsigned int head, unsigned int modes,
		  struct ferric_survey *survey, struct ferric_error *error);
/*
 * Runs one of the *_TRACKS commands and calls @fn for each result. Returns the
 * number of bad sectors, or a negative errno if the drive or the link failed.
 * It fails if the diskette has been changed since ferric_start(). Writing fails
 * if it even could have been, unless the job names an epoch of its own.
 */
int ferric_run_job(struct ferric *device, unsigned int opcode,
		   struct ferric_job *job, const uint8_t *data,
		   ferric_result_fn fn, void *context,
		   struct ferric_error *error);

enum ferric_pitch {
	FERRIC_PITCH_FITS, /* or nothing says otherwise */
	FERRIC_PITCH_SUSPECT, /* only cylinder 0 was found */
	FERRIC_PITCH_DIFFERS, /* the IDs show another pitch */
};

/*
 * Whether the tracks that surveys and jobs have met on this diskette lie at the
 * pitch of the drive's profile. If not, @advice says so. Turns nothing.
 */
enum ferric_pitch ferric_check_pitch(const struct ferric *device,
				     struct ferric_error *advice);

/* Puts a failed command's status into words, and returns -EREMOTEIO. */
int ferric_explain(const struct ferric_status *status,
		   struct ferric_error *error);

FERRIC_END_DECLS

#endif
