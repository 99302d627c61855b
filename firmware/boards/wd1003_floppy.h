/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The WD1003-WA2's floppy half: a uPD765A that steps by itself, sees the real
 * index and moves its data by DMA. Functions act on bridge->drive.
 */
#ifndef FERRIC_WD1003_FLOPPY_H
#define FERRIC_WD1003_FLOPPY_H

#include "firmware/chips/upd765_protocol.h"
#include "floppy.h"

#define WDF_UNITS 2
/* The card's manual promises FM at 125 kbit/s only. */
#define WDF_UNPROMISED_MODES (1U << FERRIC_FM150 | 1U << FERRIC_FM250)
/* For the chip's head load time, and a sector that has just begun. Chosen. */
#define WDF_SEARCH_EXTRA_US 10000

struct wdf_unit {
	uint8_t pcn; /* the chip's cylinder count, or FERRIC_NO_CYLINDER */
	bool inward; /* the last step's direction */
	bool miscounted; /* track 0 has come where the count did not say */
	uint32_t arrived_us; /* a step time after the last pulse */
	uint32_t used_us; /* when its last command ended */
	uint32_t selected_us;
	uint32_t motor_us; /* when its motor started */
};

/* A track whose IDs leave room for another sector. */
struct wdf_shape {
	uint16_t epoch;
	uint8_t unit, count;
	uint32_t room_us;
};

struct wd1003_floppy {
	/* 3F2 and the rate at 3F7 cannot be read back. */
	uint8_t digital_output;
	uint8_t mode;
	uint8_t head;
	bool working; /* the chip has answered since its last reset */
	bool armed;
	uint8_t modes_read; /* a bit for each in which an ID has been read */
	struct ferric_id seen; /* the last one */
	uint32_t wrote_us;
	uint32_t sought_us; /* when the chip was last given a Seek */
	/* When a search last failed, which it does at an index pulse. */
	uint32_t index_us;
	bool has_index;
	struct wdf_shape
		starts_early; /* its room is not just after the index */
	struct wdf_unit unit[WDF_UNITS];
};

/* One command that waits for the diskette. */
struct wdf_run {
	struct nec_command command;
	uint8_t *data;
	unsigned int size;
	uint32_t search_us; /* allowed until the first byte, or the result */
	uint32_t transfer_us; /* and from that byte until the result */

	struct nec_result result;
	unsigned int moved;
	uint32_t began_us, done_us;
};

extern const struct floppy_ops wd1003_floppy_ops;

/* wd1003_floppy_chip.c */
struct wd1003_floppy *wdf_of(struct bridge *bridge);
/* Resets the chip unless it is idle. That stops the motors. */
int wdf_check(struct bridge *bridge);
/* The card has been reset. */
void wdf_forget(struct bridge *bridge);
/* Selects a drive, or with WDF_UNITS none, and runs the motors in @motors. */
void wdf_select(struct bridge *bridge, unsigned int unit, unsigned int motors);
unsigned int wdf_motors(struct bridge *bridge);
bool wdf_is_selected(struct bridge *bridge);
bool wdf_change_bit(struct bridge *bridge);
void wdf_set_mode(struct bridge *bridge, unsigned int mode);
/* Sets the side select line, and gets ST3. */
int wdf_sense_drive(struct bridge *bridge, unsigned int head, uint8_t *st3);
/* The chip's step time for a drive that needs @us. It may be shorter. */
uint32_t wdf_step_us(struct bridge *bridge, uint32_t us);
/* With FERRIC_NO_CYLINDER it is a Recalibrate, which may end before track 0. */
int wdf_seek_command(struct bridge *bridge, unsigned int cylinder,
		     uint32_t step_us);
/* A command's second byte. */
uint8_t wdf_head_and_unit(struct bridge *bridge);
/* With no result by the deadline: FERRIC_E_NOT_READY, and the chip is reset. */
int wdf_execute(struct bridge *bridge, struct wdf_run *run);

/* wd1003_floppy_drive.c */
int wdf_find(struct bridge *bridge, unsigned int units);
/* Selects the drive, clears its change line and waits for its motor. */
int wdf_spin(struct bridge *bridge);
void wdf_stop(struct bridge *bridge);
void wdf_stop_unused(struct bridge *bridge);
int wdf_restore(struct bridge *bridge);
/* Leaves the head settled on @track, and the clock set for it. */
int wdf_move(struct bridge *bridge, struct floppy_track track);
enum presence wdf_presence(struct bridge *bridge);

/* wd1003_floppy_track.c */
int wdf_time_turn(struct bridge *bridge);
int wdf_read_id(struct bridge *bridge, struct sector_op *op);
int wdf_read(struct bridge *bridge, struct sector_op *op);
int wdf_write(struct bridge *bridge, struct sector_op *op);
int wdf_survey(struct bridge *bridge, unsigned int cylinder, unsigned int head,
	       unsigned int modes);
/* The longest that this diskette may take to turn. */
uint32_t wdf_slow_turn_us(struct bridge *bridge);
/* The chip finishes a write whose diskette has left, and reports no error. */
int wdf_check_stayed(struct bridge *bridge);

/* wd1003_floppy_format.c */
int wdf_prepare(struct bridge *bridge, const struct ferric_plan *plan,
		bool writing);
int wdf_format(struct bridge *bridge, const struct ferric_plan *plan,
	       uint8_t *fill);

#endif
