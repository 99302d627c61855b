/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The WD1003-WA2's Winchester registers and commands, and its drives' heads. */
#ifndef FERRIC_TASK_FILE_H
#define FERRIC_TASK_FILE_H

#include "common/hard_disk.h"
#include "isa.h"

#define HARD_DRIVES 2

#define PORT_DATA 0x1f0
#define PORT_ERROR 0x1f1
#define PORT_PRECOMP 0x1f1
#define PORT_COUNT 0x1f2
#define PORT_SECTOR 0x1f3
#define PORT_CYLINDER_LOW 0x1f4
#define PORT_CYLINDER_HIGH 0x1f5
#define PORT_SDH 0x1f6
#define PORT_STATUS 0x1f7
#define PORT_COMMAND 0x1f7
#define PORT_CONTROL 0x3f6
#define PORT_ALTERNATE_STATUS 0x3f6
#define PORT_DIGITAL_INPUT 0x3f7

#define HARD_RESTORE 0x10 /* plus the step code */
#define HARD_READ 0x20
#define HARD_WRITE 0x30
#define HARD_VERIFY 0x40
#define HARD_FORMAT 0x50
#define HARD_SEEK 0x70 /* plus the step code */
#define HARD_DIAGNOSE 0x90
#define HARD_SET_PARAMETERS 0x91
#define HARD_NO_RETRY 0x01
#define HARD_LONG 0x02

/* What is known of where a drive's heads are. */
struct hard_position {
	bool restored; /* the card's count is that of this drive */
	uint16_t cylinder;
	bool id_seen; /* on this cylinder, which proves the count */
	/* Since the last proof: */
	bool counted; /* no step was fast enough to be lost */
	bool missed; /* an ID was not found */
};

struct hard_unit {
	struct ferric_hard_drive profile;
	struct hard_position at;
	bool parked; /* the host's Seek was the last move */
	bool given_up; /* it was waited for, and has not been ready since */
	uint16_t furthest_id; /* cylinder */
	uint8_t sectors_set, heads_set; /* by Set Parameters, or 0 */
};

struct task_file {
	struct isa *isa;
	struct hard_unit unit[HARD_DRIVES];
	bool tested; /* since the slot's RESET */
	bool needs_reset;
	uint8_t diagnostic; /* the code after the last reset */
	bool armed;
	uint32_t used_us;
	/* As enum ferric_hard_chip, for the latest command to the card. */
	uint8_t last[4];
};

struct task {
	uint8_t drive, head, sector, count;
	uint16_t cylinder;
};

/* The card is not busy, and shows one of @any_of if that is not 0. */
struct task_wait {
	uint32_t limit_us, poll_us;
	uint8_t any_of;
	bool cancellable; /* a reset of the link ends it */
};

static inline uint8_t task_status(const struct task_file *tf)
{
	return tf->last[FERRIC_HARD_CHIP_STATUS];
}

static inline uint8_t task_error(const struct task_file *tf)
{
	return tf->last[FERRIC_HARD_CHIP_ERROR];
}

/* task_file.c. Each returns 0 or a fault. */
/* Waits for the card's self test, and then knows nothing of the heads. */
int task_file_reset(struct task_file *tf);
/* Resets it if it has not been tested, and notices if it has reset itself. */
int task_file_check(struct task_file *tf);
/* Selects a drive without a command. Returns the status. */
uint8_t task_file_select(struct task_file *tf, unsigned int drive);
/* Only while it is armed may a command write. */
void task_file_arm(struct task_file *tf, bool armed);
/* The one way for a command to reach the card. */
int task_start(struct task_file *tf, const struct task *task,
	       unsigned int command);
/*
 * Sets task_status() and task_error(). A card that stays busy is disarmed and
 * reset. If only @any_of is missing at the limit, that is no fault.
 */
int task_await(struct task_file *tf, const struct task_wait *wait);
/* Both move a sector, and with HARD_LONG its ECC. */
int task_read_buffer(struct task_file *tf, uint8_t *data);
int task_write_buffer(struct task_file *tf, const uint8_t *data);
/* Checks that the card is idle, and that a dip in its power has not reset it. */
int task_end(struct task_file *tf);
/* After task_await(): the fault if the drive, and not a sector, has failed. */
int task_drive_fault(struct task_file *tf);

extern const struct task_wait sector_wait;

/* hard_heads.c */
enum hard_purpose {
	HARD_TO_SEARCH, /* the card will compare IDs, so an error is harmless */
	HARD_TO_BE_SURE, /* as well as can be known without them */
	HARD_TO_RETRY, /* an ID was missing: the heads may be elsewhere */
};

/* Gets card and drive ready, and the heads settled on @cylinder. */
int hard_go_to(struct task_file *tf, unsigned int drive, unsigned int cylinder,
	       enum hard_purpose purpose);
int hard_restore(struct task_file *tf, unsigned int drive);
/* Before a reset: a seek to cylinder 0 is far quicker than the Restore after. */
void hard_return_heads(struct task_file *tf);
/* Records whether a search on this drive's cylinder met its ID. */
void hard_note_id(struct task_file *tf, unsigned int drive);

#endif
