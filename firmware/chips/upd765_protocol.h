/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the NEC uPD765A is told and answers, whether it sits in the bridge's
 * socket or on a card: its command and result phases, and its status.
 */
#ifndef FERRIC_UPD765_PROTOCOL_H
#define FERRIC_UPD765_PROTOCOL_H

#include "drivers.h"

enum { NEC_MAIN_STATUS, NEC_DATA };

#define NEC_RQM 0x80 /* request for master: the data register is ready */
#define NEC_DIO 0x40 /* direction: from the chip */
#define NEC_EXM 0x20 /* execution phase, without DMA */
#define NEC_BUSY 0x10

#define NEC_SPECIFY 0x03
#define NEC_SENSE_DRIVE 0x04
#define NEC_WRITE 0x05
#define NEC_READ 0x06
#define NEC_RECALIBRATE 0x07
#define NEC_SENSE_INTERRUPT 0x08
#define NEC_WRITE_DELETED 0x09
#define NEC_READ_ID 0x0a
#define NEC_FORMAT 0x0d
#define NEC_SEEK 0x0f
#define NEC_MFM 0x40
#define NEC_HEAD_SHIFT 2 /* in a command's second byte, above the unit */

#define ST0_CODE 0xc0
#define ST0_INVALID 0x80
#define ST0_SEEK_END 0x20
#define ST0_EQUIPMENT_CHECK 0x10
#define ST0_NOT_READY 0x08
#define ST1_DATA_ERROR 0x20
#define ST1_OVERRUN 0x10
#define ST1_NO_DATA 0x04
#define ST1_NOT_WRITABLE 0x02
#define ST1_MISSING_MARK 0x01
#define ST2_CONTROL_MARK 0x40
#define ST2_DATA_ERROR 0x20
#define ST2_MISSING_DATA_MARK 0x01
#define ST3_PROTECTED 0x40
#define ST3_TRACK0 0x10

/* The longest that a data field may take: its size and chosen margins. */
#define NEC_DATA_TIMEOUT_BYTES(size) ((size) + (size) / 8 + 64)
/* Kept free for a drive that turns 1.6% fast, as in ferric_plan_fit(). */
#define NEC_SPARE_BYTES(capacity) ((capacity) / 64)

/* The way to the chip's two registers. */
struct nec_port {
	struct bus *bus;
	void *context;
	uint8_t (*read)(void *context, unsigned int address);
	void (*write)(void *context, unsigned int address, uint8_t value);
	uint32_t lag_us; /* see nec_lag_us() */
};

struct nec_command {
	uint8_t length;
	uint8_t byte[9];
};

struct nec_result {
	uint8_t st0, st1, st2;
	struct ferric_id id;
};

/* A time that the data sheet gives at 8 MHz, on the clock of @mode. */
static inline uint32_t nec_scaled_us(unsigned int mode, uint32_t us)
{
	return us * 500 / clock_kbps(mode);
}

/* By which the main status lags each command and result byte. */
uint32_t nec_lag_us(unsigned int mode);
/* For which the chip may see no ID after an index pulse. */
uint32_t nec_blind_us(unsigned int mode);

/* Waits for RQM. Returns the DIO and EXM bits, or -1 on timeout. */
int nec_await_request(const struct nec_port *port);
/* These return false if the chip does not raise RQM for that direction. */
bool nec_send(const struct nec_port *port, const uint8_t *bytes,
	      unsigned int count);
bool nec_receive(const struct nec_port *port, uint8_t *bytes,
		 unsigned int count);
/* *@st0 is ST0_INVALID if no interrupt was waiting. */
bool nec_sense_interrupt(const struct nec_port *port, uint8_t *st0);
/* Collects the interrupts that polling raised when the ready input moved. */
bool nec_drain_interrupts(const struct nec_port *port);

static inline uint8_t nec_with_density(uint8_t opcode, unsigned int mode)
{
	return opcode | (ferric_mode_is_mfm(mode) ? NEC_MFM : 0);
}

static inline uint8_t nec_write_opcode(const struct sector_op *op)
{
	return op->flags & FERRIC_SLOT_DELETED ? NEC_WRITE_DELETED : NEC_WRITE;
}

/* Reads or writes one sector. @select is the head and unit. */
struct nec_command nec_sector_command(uint8_t opcode, uint8_t select,
				      struct ferric_id id);
/* The faults that any command can end in. */
int nec_fault(const struct nec_result *result);
/* Those of a sector command that moved @bytes. A read sets op->flags. */
int nec_sector_fault(const struct nec_result *result, struct sector_op *op,
		     unsigned int bytes, bool reading);

/* Format Track's gaps are IBM's, but for gap 3. */
struct nec_layout {
	unsigned int lead; /* bytes before the first sector */
	unsigned int gap3; /* that keeps the plan's sector pitch */
	unsigned int length; /* bytes to the end of the last gap 3 */
};

struct nec_layout nec_layout_of(const struct ferric_plan *plan);

#endif
