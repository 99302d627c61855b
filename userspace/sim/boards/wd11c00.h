/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The Winchester half of the WD1003-WA2, from its manual: the WD11C00's
 * registers and buffer, and the commands of the WD1015 and WD2010.
 */
#ifndef FERRIC_SIM_WD11C00_H
#define FERRIC_SIM_WD11C00_H

#include "adapter.h"
#include "st506.h"

/* Figure 6-1. */
enum {
	TF_DATA,
	TF_ERROR,
	TF_COUNT,
	TF_SECTOR,
	TF_LOW,
	TF_HIGH,
	TF_SDH,
	TF_STATUS
};
#define TF_PRECOMP TF_ERROR
#define TF_COMMAND TF_STATUS

#define ERR_BB 0x80
#define ERR_ECC 0x40
#define ERR_ID 0x10
#define ERR_AC 0x04
#define ERR_TK 0x02
#define ERR_DM 0x01

/* Table 5-1, without the low bits that are options. */
enum tf_operation {
	TF_RESTORE = 0x10,
	TF_READ = 0x20,
	TF_WRITE = 0x30,
	TF_VERIFY = 0x40,
	TF_FORMAT = 0x50,
	TF_SEEK = 0x70,
	TF_DIAGNOSE = 0x90,
	TF_SET_PARAMETERS = 0x91,
	TF_INVALID,
};

enum tf_trait {
	TF_BALE_EDGE, /* the address is taken only as BALE falls */
	TF_OVERHEAD_US, /* of the WD1015, for each command and each sector */
	TF_SELF_TEST_MS,
	TF_PITCH, /* bytes from one ID to the next */
	TF_TEN_BITS, /* of cylinder number */
	TF_FF_IS_1020, /* as a precompensation cylinder; else it is never */
	TF_PARAMETERS_ONCE, /* for each drive after a reset */
	TF_NO_SCAN, /* it keeps its cylinder count across a change of drive */
	TF_RESEEK, /* with retries, after a missing ID */
	TF_SEEK_WAITS, /* for seek complete, before its interrupt */
	TF_LONG_CORRECTS,
	TF_CORRECTS_AT_ONCE, /* with retries off */
	TF_STICKY_CORRECTED, /* the bit stays for the rest of the command */
	TF_ERROR_DRQ, /* it offers its buffer after any error of a read */
	TF_TRAITS
};

struct tf_faults {
	unsigned int diagnostic; /* a code from 2 to 5, or 0 */
	bool no_irq;
	uint8_t high_stuck_low, high_stuck_high; /* SD8 to SD15 */
};

struct wd11c00;
typedef void tf_step_fn(struct wd11c00 *tf);

struct tf_parameters {
	unsigned int sectors, heads; /* 0 until they are set */
};

/* A write that is under way. */
struct tf_gate {
	bool on;
	uint64_t since;
	struct hard_track *track; /* NULL: nothing is being recorded */
	struct st506 *drive;
};

struct wd11c00 {
	struct adapter *adapter;
	struct world *world;
	unsigned int trait[TF_TRAITS];
	struct tf_faults faults;

	/* The host's side. */
	uint8_t reg[8]; /* as written */
	uint8_t error, fixed_disk;
	bool in_reset, busy, drq, failed, corrected, interrupt;
	uint64_t reset_bit_at;
	uint8_t buffer[FIELD_BYTES];
	unsigned int moved, to_move; /* bytes of the buffer */
	uint64_t next_byte_at;

	/* The command. step() is called at next_event. */
	enum tf_operation operation;
	tf_step_fn *step;
	uint64_t next_event;
	bool uses_drive;
	tf_step_fn *after_restore;
	unsigned int steps, rereads, misses;
	bool reseeked;
	uint32_t syndrome; /* of the last pass */
	unsigned int slot;
	struct tf_gate gate;

	/* Kept between commands. */
	unsigned int cylinder; /* where it takes the heads to be */
	unsigned int drive; /* of the last command that used one */
	bool restored; /* since the last change of drive */
	bool has_step_rate;
	uint64_t step_ns;
	struct tf_parameters parameters[2];
};

extern const struct fault_table wd1003_faults;

/* wd11c00.c: the host's side. */
void tf_init(struct wd11c00 *tf, struct adapter *adapter);
/* RESET, WRITE_ARM, a drive or a fault may have changed. */
void tf_inputs(struct wd11c00 *tf, bool reset);
uint16_t tf_read(struct wd11c00 *tf, unsigned int address);
void tf_write(struct wd11c00 *tf, unsigned int address, uint16_t value);
uint8_t tf_status(const struct wd11c00 *tf);
void tf_write_fixed_disk(struct wd11c00 *tf, uint8_t value);
/* Bits 0 to 6 of 3F7. */
uint8_t tf_digital_input(const struct wd11c00 *tf);
bool tf_irq14(const struct wd11c00 *tf);
void tf_run(struct wd11c00 *tf);

/* For the commands. */
/* The drive that SDH selects, or NULL. */
struct st506 *tf_drive(const struct wd11c00 *tf);
struct st506_outputs tf_drive_lines(const struct wd11c00 *tf);
/* Puts the select and head lines and pin 2 on the cable. */
void tf_drive_cable(struct wd11c00 *tf);
bool tf_precompensates(const struct wd11c00 *tf);
void tf_request_data(struct wd11c00 *tf, bool interrupt);
/* Ends the command with an interrupt. @error may be 0. */
void tf_finish(struct wd11c00 *tf, uint8_t error);
void tf_self_test_done(struct wd11c00 *tf);

static inline void tf_at(struct wd11c00 *tf, uint64_t time, tf_step_fn *step)
{
	tf->step = step;
	tf->next_event = time;
}

static inline uint64_t tf_overhead_ns(const struct wd11c00 *tf)
{
	return (tf->trait[TF_OVERHEAD_US] ?: 200) * US;
}

static inline uint64_t tf_self_test_ns(const struct wd11c00 *tf)
{
	return (tf->trait[TF_SELF_TEST_MS] ?: 100) * MS;
}

static inline unsigned int tf_cylinder(const struct wd11c00 *tf)
{
	return tf->reg[TF_HIGH] << 8 | tf->reg[TF_LOW];
}

static inline bool tf_is_long(const struct wd11c00 *tf)
{
	return (tf->operation == TF_READ || tf->operation == TF_WRITE) &&
	       tf->reg[TF_COMMAND] & 2;
}

/* wd2010_seek.c */
void wd2010_start(struct wd11c00 *tf);
/* Moves to the task file's cylinder, and goes on with the command there. */
void wd2010_seek(struct wd11c00 *tf);
/* Sets the cylinder count from any ID under the head. */
void wd2010_scan_id(struct wd11c00 *tf);

/* wd2010_sector.c */
void wd2010_on_cylinder(struct wd11c00 *tf);
/* The host has emptied the buffer. */
void wd2010_sector_taken(struct wd11c00 *tf);
/* The write gate falls before its time. */
void wd2010_cut_write(struct wd11c00 *tf);

#endif
