/* SPDX-License-Identifier: GPL-2.0-or-later */
/* NEC uPD765A, without DMA: its command and result phases. */
#ifndef FERRIC_UPD765_H
#define FERRIC_UPD765_H

#include "drivers.h"

enum { NEC_MAIN_STATUS, NEC_DATA };

#define NEC_RQM 0x80 /* request for master: the data register is ready */
#define NEC_DIO 0x40 /* direction: from the chip */
#define NEC_EXM 0x20 /* execution phase */

#define NEC_SPECIFY 0x03
#define NEC_WRITE 0x05
#define NEC_READ 0x06
#define NEC_SENSE_INTERRUPT 0x08
#define NEC_WRITE_DELETED 0x09
#define NEC_READ_ID 0x0a
#define NEC_FORMAT 0x0d
#define NEC_MFM 0x40

#define ST0_CODE 0xc0
#define ST0_INVALID 0x80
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

struct nec_result {
	uint8_t st0, st1, st2;
	struct ferric_id id;
};

/* Both return false if the chip does not raise RQM for that direction. */
bool nec_command(struct chip *chip, const uint8_t *bytes, unsigned int count);
bool nec_result(struct chip *chip, struct nec_result *result);
/*
 * Waits for an interrupt. From @index_at_us on it makes index pulses, as
 * nothing else ends a search. Returns the main status, or 0 at @deadline_us.
 */
uint8_t nec_await(struct chip *chip, uint32_t index_at_us,
		  uint32_t deadline_us);
/* The faults that any command can end in. */
int nec_fault(const struct nec_result *result);

/* Adds the density, and notes the command for the host. */
static inline uint8_t nec_opcode(struct chip *chip, uint8_t opcode)
{
	chip->last[0] = opcode | (ferric_mode_is_mfm(chip->mode) ? NEC_MFM : 0);
	return chip->last[0];
}

int nec_read_id(struct chip *chip, struct sector_op *op);
int nec_read(struct chip *chip, struct sector_op *op);
int nec_write(struct chip *chip, struct sector_op *op);
int nec_format(struct chip *chip, struct format_op *op);

#endif
