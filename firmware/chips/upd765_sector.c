// SPDX-License-Identifier: GPL-2.0-or-later
/* The uPD765A's ID and sector commands. */
#include "upd765.h"

/*
 * How long after the deadline the chip may take to end its search. Chosen, to
 * cover its head load time and a sector that has just begun.
 */
#define END_SEARCH_US 20000

enum direction { NO_DATA, READING, WRITING };

/*
 * Serves the execution phase. Returns the bytes moved, or -1 if it stalls. A
 * sector that is found while the search is being ended is still transferred.
 */
static int execute(struct chip *chip, struct sector_op *op,
		   enum direction direction, struct nec_result *result)
{
	int size = direction ? (int)ferric_sector_bytes(op->id.n) : 0;
	uint32_t sector_us = chip_bytes_us(chip, NEC_DATA_TIMEOUT_BYTES(size));
	struct bus *bus = chip->bus;
	uint32_t index_at_us = time_reached(bus_now(bus), op->deadline_us) ?
				       bus_now(bus) :
				       op->deadline_us;
	uint8_t status =
		nec_await(chip, index_at_us, index_at_us + END_SEARCH_US);
	/* After an overrun, no interrupt comes until the sector's end. */
	uint32_t end_us = bus_now(bus) + sector_us;
	int bytes = 0;

	while (status & NEC_EXM) {
		if (bytes == size)
			return -1;
		if (direction == WRITING)
			bus_write(bus, NEC_DATA, op->data[bytes++]);
		else
			op->data[bytes++] = bus_read(bus, NEC_DATA);
		if (bytes == size && op->flags & FERRIC_SLOT_SPOIL)
			chip_corrupt_crc(chip);
		status = nec_await(chip, end_us, end_us);
	}
	op->done_us = bus_now(bus);
	chip->used_us = op->done_us;
	return status && nec_result(chip, result) ? bytes : -1;
}

int nec_read_id(struct chip *chip, struct sector_op *op)
{
	uint8_t command[] = { nec_opcode(chip, NEC_READ_ID), 0 };
	struct nec_result result;

	/*
	 * Some chips skip an ID with a bad CRC; others end there with an error.
	 */
	do {
		if (!nec_command(chip, command, sizeof(command)) ||
		    execute(chip, op, NO_DATA, &result) < 0)
			return FAULT(CHIP_BUSY, NONE);
		op->id = result.id;
		if (nec_fault(&result) || !(result.st0 & ST0_CODE))
			return nec_fault(&result);
	} while (!time_reached(op->done_us, op->deadline_us));
	return FAULT(NOT_FOUND, NONE);
}

static int transfer(struct chip *chip, struct sector_op *op, uint8_t opcode,
		    enum direction direction)
{
	struct nec_command command =
		nec_sector_command(nec_opcode(chip, opcode), 0, op->id);
	struct nec_result result;
	int bytes = -1;

	if (nec_command(chip, command.byte, command.length)) {
		bus_arm_write(chip->bus, direction == WRITING);
		bytes = execute(chip, op, direction, &result);
		bus_arm_write(chip->bus, false);
	}
	if (bytes < 0)
		return FAULT(CHIP_BUSY, NONE);
	return nec_sector_fault(&result, op, bytes, direction == READING);
}

int nec_read(struct chip *chip, struct sector_op *op)
{
	op->flags = 0;
	return transfer(chip, op, NEC_READ, READING);
}

int nec_write(struct chip *chip, struct sector_op *op)
{
	return transfer(chip, op, nec_write_opcode(op), WRITING);
}
