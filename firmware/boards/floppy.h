/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Serves the diskette protocol over a controller that does its own stepping and
 * sector search, and shows no index. A back end sets backend.floppy, and passes
 * its operations for diskette units on to floppy_command() and the others.
 */
#ifndef FERRIC_FLOPPY_H
#define FERRIC_FLOPPY_H

#include "firmware/core/commands.h"
#include "rotation.h"

struct floppy_track {
	uint8_t cylinder, head, mode;
};

/* What a drive's lines show, without turning the diskette. */
enum presence {
	PRESENCE_UNKNOWN,
	PRESENCE_IN, /* it has not left since the last look, 200 ms ago */
	PRESENCE_GONE, /* it is out, or has been since the last start */
};

/*
 * Each acts on bridge->drive and returns 0 or a fault, within a deadline of its
 * own. An empty drive is FERRIC_E_NOT_READY or FERRIC_E_DOOR_OPEN, and a
 * controller in an unknown state FERRIC_E_CHIP_BUSY. Modes, abilities and
 * limits come from backend.info, and plans are checked against those first.
 */
struct floppy_ops {
	uint8_t units; /* a bit for each that can have a diskette drive */
	/* Attaches the controller if need be, and tests the data lines. */
	int (*check)(struct bridge *bridge);
	/* Calls drive_set_default_profile() for those of @units with a drive. */
	int (*find)(struct bridge *bridge, unsigned int units);
	/*
	 * Selects the drive and waits for its motor, with or without a diskette.
	 * Sets profile.rpm if that is 0.
	 */
	int (*start)(struct bridge *bridge);
	/* Stops every motor that it can. */
	void (*stop)(struct bridge *bridge);
	/* Goes to cylinder 0, and waits until the next step is safe. */
	int (*restore)(struct bridge *bridge);
	/*
	 * Steps from drive->cylinder, settles, and waits for an ID. Without one
	 * of that cylinder it gives FERRIC_E_NOT_FOUND or FERRIC_E_SEEK, which
	 * still prove that a diskette turns. FERRIC_E_TWO_SIDED also means that
	 * the head is there.
	 */
	int (*position)(struct bridge *bridge, struct floppy_track track);
	/* Starts no motor and moves no head. The drive may be stopped. */
	enum presence (*presence)(struct bridge *bridge);
	/*
	 * Optional: called on a track that has IDs, before its sectors are
	 * transferred or a series of formats begins. It may move the head with floppy_position().
	 */
	int (*prepare)(struct bridge *bridge, const struct ferric_plan *plan,
		       bool writing);
	/*
	 * One try, on the track of the last position. They set op->done_us if
	 * the sector was found, and ignore op->deadline_us. A read sets
	 * op->flags; FLOPPY_NO_DATA there means that a bad sector gave no bytes.
	 */
	int (*read)(struct bridge *bridge, struct sector_op *op);
	/* This and format arm WRITE_ARM, and disarm it. */
	int (*write)(struct bridge *bridge, struct sector_op *op);
	/*
	 * Steps to the plan's track, at most one cylinder from drive->cylinder,
	 * and formats it. The gaps fit a turn. *@fill is plan->fill, and is to be
	 * changed if another byte is used.
	 */
	int (*format)(struct bridge *bridge, const struct ferric_plan *plan,
		      uint8_t *fill);
	/*
	 * The next ID to pass on the track of the last position, and when it
	 * ended. With a bad CRC: FERRIC_E_ID_CRC, and op->id.
	 */
	int (*read_id)(struct bridge *bridge, struct sector_op *op);
	/*
	 * Fills bridge->engine.survey, which is empty, in one of @modes. With
	 * read_id, this is floppy_list_ids().
	 */
	int (*survey)(struct bridge *bridge, unsigned int cylinder,
		      unsigned int head, unsigned int modes);
	/* Optional: the longest step time that it can keep, if it has one. */
	unsigned int (*slowest_step_ms)(const struct ferric_drive *profile);
};

#define FLOPPY_NO_DATA 0x80
/* A survey may keep the sectors that it read in this half of the buffer. */
#define FLOPPY_KEPT_OFFSET FERRIC_MAX_TRACK_BYTES

struct floppy {
	struct drive *running; /* the drive that is being watched, or NULL */
	uint32_t seen_us; /* when its diskette was last known to turn */
	struct floppy_track track; /* under its head */
	bool positioned; /* and @verdict holds for @track */
	int verdict; /* of ops->position */
	/* Optional: the ID that ops->position read, and when. Else zeros. */
	struct sector_op arrival;
	bool protect, two_sided; /* as far as has shown */
	struct rotation rotation;

	/* Since the drive was started. */
	bool has_formatted, sides_differ;
	struct floppy_track formatted;
	uint8_t formatted_c; /* in its IDs */

	/* Sectors of @track that the last command read, a bit for each r - 1. */
	uint64_t kept;
	uint8_t kept_size_code;
	uint16_t kept_epoch;
};

static inline struct floppy *floppy_of(struct bridge *bridge)
{
	return (struct floppy *)bridge->floppy_state;
}

/* Whether @cylinder is the next after the one last formatted, at either pitch. */
static inline bool floppy_follows_format(const struct floppy *floppy,
					 unsigned int cylinder)
{
	return floppy->has_formatted &&
	       cylinder - floppy->formatted.cylinder - 1 < 2;
}

/* For struct backend. Commands that no such controller has are refused by name. */
const struct command *floppy_command(struct bridge *bridge);
int floppy_need_disk(struct bridge *bridge);
void floppy_finish(struct bridge *bridge, int fault);
void floppy_idle(struct bridge *bridge);
void floppy_release(struct bridge *bridge);
/* Also after any reset of the controller: no head's position is known. */
void floppy_power_lost(struct bridge *bridge);

/* For the drivers, and the layer's own files. */
/* A working controller, and a drive with a profile. */
int floppy_need_drive(struct bridge *bridge);
/*
 * Accounts for an operation that waited for the diskette and ended with @fault,
 * and returns that or the loss of the diskette. The layer calls it after each;
 * an operation that makes several searches calls it between them.
 */
int floppy_saw(struct bridge *bridge, int fault);
/* ops->position, unless the head is there already. */
int floppy_position(struct bridge *bridge, struct floppy_track track);
int floppy_restore(struct bridge *bridge);
/* The modes that suit both the drive and the controller. */
unsigned int floppy_modes(struct bridge *bridge);
struct ferric_info floppy_info(struct bridge *bridge);
void floppy_set_turn(struct bridge *bridge, uint32_t turn_us);
/* Whether @fault is one of a sector or track, after which work can go on. */
bool floppy_goes_on(int fault);

/* floppy_job.c */
int floppy_job(struct bridge *bridge);
/*
 * Reads the one of @slots that comes soonest into op->data, and sets op->id and
 * *@slot. Call rotation_expect() first.
 */
int floppy_read_next(struct bridge *bridge, const struct ferric_plan *plan,
		     uint64_t slots, struct sector_op *op, unsigned int *slot);
/* Times a turn, by reading again the sector that has just passed. */
int floppy_time_turn(struct bridge *bridge, const struct sector_op *last);

/* floppy_survey.c */
int floppy_survey(struct bridge *bridge);
int floppy_list_ids(struct bridge *bridge, unsigned int cylinder,
		    unsigned int head, unsigned int modes);
/* The @n-th of @modes to try, the last to work being first; or FERRIC_MODES. */
unsigned int floppy_mode_in_turn(const struct drive *drive, unsigned int modes,
				 unsigned int n);

#endif
