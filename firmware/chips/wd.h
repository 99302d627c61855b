/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Western Digital FD179x and WD177x: registers and the table of variants. */
#ifndef FERRIC_WD_H
#define FERRIC_WD_H

#include "drivers.h"

enum { WD_STATUS, WD_COMMAND = 0, WD_TRACK, WD_SECTOR, WD_DATA };

#define WD_STEP_IN 0x40
#define WD_READ_SECTOR 0x80
#define WD_WRITE_SECTOR 0xa0
#define WD_READ_ADDRESS 0xc0
#define WD_FORCE_INTERRUPT 0xd0
#define WD_READ_TRACK 0xe0
#define WD_WRITE_TRACK 0xf0

#define WD_DELETED_MARK 0x01
#define WD_COMPARE_SIDE 0x02 /* FD179x, WD1773 */
#define WD_SIDE1 0x08
#define WD_NO_PRECOMP 0x02 /* WD1770, WD1772 */
#define WD_NO_SPIN_UP 0x08

#define WD_BUSY 0x01
#define WD_LOST_DATA 0x04
#define WD_CRC_ERROR 0x08
#define WD_NOT_FOUND 0x10
#define WD_RECORD_TYPE 0x20 /* on writing: write fault */
#define WD_PROTECTED 0x40
#define WD_NOT_READY 0x80
#define WD_MOTOR_ON 0x80 /* WD1770, WD1772 */

struct wd_variant {
	uint8_t chip;
	uint8_t invert; /* XOR for the data bus */
	bool integrated; /* fixed clock, own separator and precompensation */
	bool motor; /* a motor output in place of ready and side compare */
};

static inline uint8_t wd_get(struct chip *chip, unsigned int address)
{
	return bus_read(chip->bus, address) ^ chip->variant->invert;
}

static inline void wd_put(struct chip *chip, unsigned int address,
			  uint8_t value)
{
	bus_write(chip->bus, address, value ^ chip->variant->invert);
}

/* After a reset, stops the Restore of a WD1770 or WD1772 that runs one. */
void wd_end_restore(struct bus *bus);
/* Starts a Type II or III command, with the flags that the variant needs. */
void wd_start(struct chip *chip, uint8_t command);
/* Stops the command if it still runs, and returns its status. */
uint8_t wd_finish(struct chip *chip);
int wd_write_fault(uint8_t status);
/* Once the gate is on, a WD1773's ready input switches precompensation. */
void wd_write_gate_opened(struct chip *chip);

int wd_read_id(struct chip *chip, struct sector_op *op);
int wd_read(struct chip *chip, struct sector_op *op);
int wd_write(struct chip *chip, struct sector_op *op);
int wd_format(struct chip *chip, struct format_op *op);
int wd_dump(struct chip *chip, uint8_t *data, uint32_t *length,
	    uint32_t turn_us);

#endif
