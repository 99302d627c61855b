/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The uPD765A, from its data sheet and from tests of real chips. */
#ifndef FERRIC_SIM_NEC_MODEL_H
#define FERRIC_SIM_NEC_MODEL_H

#include "fdc.h"

enum nec_operation {
	N_READ_TRACK = 0x02,
	N_SPECIFY = 0x03,
	N_SENSE_DRIVE = 0x04,
	N_WRITE = 0x05,
	N_READ = 0x06,
	N_RECALIBRATE = 0x07,
	N_SENSE_INTERRUPT = 0x08,
	N_WRITE_DELETED = 0x09,
	N_READ_ID = 0x0a,
	N_READ_DELETED = 0x0c,
	N_FORMAT = 0x0d,
	N_SEEK = 0x0f,
	N_SCAN_EQUAL = 0x11,
	N_SCAN_LOW = 0x19,
	N_SCAN_HIGH = 0x1d,
};

/* Byte offsets in a command; the F_ ones are for Format. */
enum { C_CODE, C_UNIT, C_C, C_H, C_R, C_N, C_EOT, C_GPL, C_DTL };
enum { F_N = 2, F_SECTORS, F_GAP, F_FILL };

#define ST0_ABNORMAL 0x40
#define ST0_SEEK_END 0x20
#define ST0_EQUIPMENT_CHECK 0x10
#define ST0_NOT_READY 0x08
#define ST1_END_OF_CYLINDER 0x80
#define ST1_DATA_ERROR 0x20
#define ST1_OVERRUN 0x10
#define ST1_NO_DATA 0x04
#define ST1_NOT_WRITABLE 0x02
#define ST1_MISSING_MARK 0x01
#define ST2_CONTROL_MARK 0x40
#define ST2_DATA_ERROR 0x20
#define ST2_WRONG_CYLINDER 0x10
#define ST2_SCAN_HIT 0x08
#define ST2_SCAN_NOT_SATISFIED 0x04
#define ST2_BAD_CYLINDER 0x02
#define ST2_MISSING_MARK 0x01

enum nec_state {
	N_COMMAND,
	N_RESULT,
	/* The rest are the execution phase. */
	N_LOAD_HEAD,
	N_AWAIT_INDEX,
	N_FIND_ID,
	N_IN_ID,
	N_FIND_DATA,
	N_IN_DATA,
	N_GAP2,
	N_WRITING,
	N_FORMATTING,
	N_LAST_GAP,
};

struct nec_unit {
	uint8_t cylinder, target;
	uint8_t interrupt; /* the ST0 that waits to be sensed, or 0 */
	bool seeking, recalibrating, ready;
	unsigned int steps;
	uint64_t step_at;
};

struct nec_model {
	struct fdc fdc;
	enum nec_state state;
	uint8_t command[9], result[7];
	unsigned int taken, results, given;
	uint64_t status_valid_at; /* main status is invalid until then */
	struct nec_unit unit[4];
	uint64_t poll_at;
	uint8_t step_rate, unload_time, load_time;
	bool no_dma;
	bool specified; /* since the last reset */
	uint64_t unload_at;
	bool head; /* the HD output */
	/* Ways to differ that show only when the chip does the stepping. */
	bool reset_keeps_cylinder, early_seek_end;

	uint8_t st1, st2;
	uint8_t id[6];
	unsigned int pulses, count, size, sectors;
	bool any_id, terminated, last_sector, skipping;
	uint8_t wrong_cylinder;
	bool scan_equal, scan_met;
	uint64_t blind_until;

	uint8_t data, disk_byte, crc_low;
	bool requested, last_byte;
	uint64_t serve_by;
};

static inline struct nec_model *nec_of(struct fdc *fdc)
{
	return (struct nec_model *)fdc;
}

static inline enum nec_operation nec_operation(const struct nec_model *nec)
{
	return nec->command[C_CODE] & 0x1f;
}

static inline bool nec_scanning(const struct nec_model *nec)
{
	return nec_operation(nec) >= N_SCAN_EQUAL;
}

static inline bool nec_writing(const struct nec_model *nec)
{
	return nec_operation(nec) == N_WRITE ||
	       nec_operation(nec) == N_WRITE_DELETED ||
	       nec_operation(nec) == N_FORMAT;
}

/* nec_model.c */
/* A time at 8 MHz, stretched for a slower clock. */
uint64_t necm_scaled(const struct nec_model *nec, uint64_t ns);
void necm_start_result(struct nec_model *nec, unsigned int count);
/* Ends the execution phase. */
void necm_finish(struct nec_model *nec, uint8_t st0);
void necm_request(struct nec_model *nec, bool last);
/* Withdraws a request whose time has passed. */
void necm_expire(struct nec_model *nec);

/* nec_seek.c */
void necm_start_seek(struct nec_model *nec);
void necm_sense_interrupt(struct nec_model *nec);
bool necm_interrupt_pending(const struct nec_model *nec, uint8_t bits);
/* Steps and polls, and sets the timer for the next of either. */
void necm_background(struct nec_model *nec);

/* nec_read.c */
void necm_begin(struct nec_model *nec);
void necm_loaded(struct nec_model *nec);
void necm_index(struct nec_model *nec);
void necm_received(struct fdc *fdc, enum framer_event event, uint8_t byte);
void necm_scan_byte(struct nec_model *nec);
void necm_end_of_sector(struct nec_model *nec);

/* nec_write.c */
void necm_open_gate(struct nec_model *nec, enum nec_state state);
void necm_write_byte(struct nec_model *nec);
void necm_format_byte(struct nec_model *nec);

#endif
