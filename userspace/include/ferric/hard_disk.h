/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ST506 hard disks on a WD1003-WA2. Sectors are numbered as in a flat image. */
#ifndef FERRIC_HARD_DISK_H
#define FERRIC_HARD_DISK_H

#include "common/hard_disk_sense.h"
#include "device.h"
#include "dump.h"
#include "profile.h"

FERRIC_BEGIN_DECLS

struct ferric_hard;
struct ferric_hard_map;

enum ferric_hard_state {
	FERRIC_HARD_UNREAD,
	FERRIC_HARD_GOOD,
	FERRIC_HARD_CORRECTED, /* by the ECC, which errs 1.6 times in 100,000 */
	FERRIC_HARD_FLAGGED, /* as a bad block, in its ID */
	FERRIC_HARD_BAD_ECC, /* an image has its bytes as they were read */
	FERRIC_HARD_NO_MARK,
	FERRIC_HARD_NO_ID,
	FERRIC_HARD_DIFFERS, /* from the image, or from what was written */
	FERRIC_HARD_STATES
};

/*
 * @phase is static text, and @total is 0 if it is not known. A negative errno,
 * with @error set, ends the work.
 */
typedef int (*ferric_hard_progress_fn)(void *context, const char *phase,
				       unsigned int cylinder,
				       unsigned int total,
				       struct ferric_error *error);

/* For a device that ferric_is_hard(), and that outlives it. Moves no head. */
int ferric_hard_open(struct ferric *device, struct ferric_hard **hard,
		     struct ferric_error *error);
/* NULL is allowed. */
void ferric_hard_close(struct ferric_hard *hard);
/* @progress may be NULL. */
void ferric_hard_set_progress(struct ferric_hard *hard,
			      ferric_hard_progress_fn progress, void *context);

/* The profile or the measured shape. It lasts as long as @hard. */
const struct ferric_hard_drive *
ferric_hard_drive(const struct ferric_hard *hard);
/* Gives the bridge a profile, as from ferric_hard_profile_parse(). */
int ferric_hard_set_drive(struct ferric_hard *hard,
			  const struct ferric_hard_drive *drive,
			  struct ferric_error *error);
/* As measured on the first tracks; 0 if it is not known. */
unsigned int ferric_hard_interleave(const struct ferric_hard *hard);
/* Whether a note has said that the shape or the data may be wrong. */
bool ferric_hard_doubtful(const struct ferric_hard *hard);

/*
 * Restores the drive, and finds its shape or checks the profile against it.
 * -EMEDIUMTYPE if no ID is found: it may have another controller's format. The
 * whole-disk functions below call it themselves.
 */
int ferric_hard_start(struct ferric_hard *hard, struct ferric_error *error);
/* Only waits for the drive, measures its speed and goes to cylinder 0. */
int ferric_hard_recalibrate(struct ferric_hard *hard,
			    struct ferric_error *error);
/* Seeks to the landing zone, or with no profile to the last cylinder. */
int ferric_hard_park(struct ferric_hard *hard, struct ferric_error *error);
/* Resets and tests the card. Returns the code for ferric_hard_diagnosis(). */
int ferric_hard_diagnose(struct ferric_hard *hard, struct ferric_error *error);
/* Reads the card's registers, and gives it no command. */
int ferric_hard_registers(struct ferric_hard *hard,
			  struct ferric_hard_registers *registers,
			  struct ferric_error *error);
/* The status of the unit's last failure, or zeros. */
int ferric_hard_last_error(struct ferric_hard *hard,
			   struct ferric_status *status,
			   struct ferric_error *error);

/*
 * These four set *@map on success, and the caller frees it. Bad sectors are no
 * failure. None holds more than a few tracks in memory.
 *
 * Images the drive into a flat file, and lists what is not good in
 * @path.sectors. Both are kept up to date, so FERRIC_DUMP_RESUME goes on after
 * any failure. A bad sector is read up to @retries more times.
 */
int ferric_hard_read(struct ferric_hard *hard, const char *path,
		     enum ferric_dump_mode mode, unsigned int retries,
		     struct ferric_hard_map **map, struct ferric_error *error);
/* Reads every sector, and compares it with the file unless @path is NULL. */
int ferric_hard_verify(struct ferric_hard *hard, const char *path,
		       unsigned int retries, struct ferric_hard_map **map,
		       struct ferric_error *error);
/*
 * Writes a flat file to a formatted drive, and reads it back. Needs a profile,
 * but not its setting write: the call is the user's say.
 */
int ferric_hard_write(struct ferric_hard *hard, const char *path,
		      struct ferric_hard_map **map, struct ferric_error *error);
/*
 * Formats and verifies each track, with the same needs. Bad-block flags stay
 * where they are on the surface, and sectors that fail are flagged too. An
 * @interleave of 0 keeps the present one, or else gives 3. @defects is NULL, or
 * a list such as "12/0,300/1/5,410/3@4312": a cylinder and head, alone or with
 * a sector or the bytes from the index. The word "forget" in it drops the old flags.
 */
int ferric_hard_format(struct ferric_hard *hard, unsigned int interleave,
		       const char *defects, struct ferric_hard_map **map,
		       struct ferric_error *error);
/* What those two would refuse, found without moving the head. */
int ferric_hard_write_check(struct ferric_hard *hard, const char *path,
			    struct ferric_error *error);
int ferric_hard_format_check(struct ferric_hard *hard, unsigned int interleave,
			     const char *defects, struct ferric_error *error);

/* NULL is allowed. */
void ferric_hard_map_free(struct ferric_hard_map *map);
/* How many sectors are in @state. */
uint32_t ferric_hard_map_count(const struct ferric_hard_map *map,
			       enum ferric_hard_state state);
/*
 * Sets *@state to that of @sector, and returns how many in a row share it. 0
 * past the end.
 */
uint32_t ferric_hard_map_run(const struct ferric_hard_map *map, uint32_t sector,
			     enum ferric_hard_state *state);
/* As ferric_map_save(). */
int ferric_hard_map_draw(const struct ferric_hard_map *map, const char *title,
			 const char *path, struct ferric_error *error);
/* One static word, as in the list beside an image: "good", "no-id". */
const char *ferric_hard_state_name(enum ferric_hard_state state);

/* The four bytes that follow a sector's 512 on the disk, the first highest. */
uint32_t ferric_hard_ecc(const uint8_t *data);

FERRIC_END_DECLS

#endif
