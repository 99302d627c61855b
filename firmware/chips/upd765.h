/* SPDX-License-Identifier: GPL-2.0-or-later */
/* NEC uPD765A, in the bridge's socket, without DMA. */
#ifndef FERRIC_UPD765_H
#define FERRIC_UPD765_H

#include "upd765_protocol.h"

/* Both return false if the chip does not raise RQM for that direction. */
bool nec_command(struct chip *chip, const uint8_t *bytes, unsigned int count);
bool nec_result(struct chip *chip, struct nec_result *result);
/*
 * Waits for an interrupt. From @index_at_us on it makes index pulses, as
 * nothing else ends a search. Returns the main status, or 0 at @deadline_us.
 */
uint8_t nec_await(struct chip *chip, uint32_t index_at_us,
		  uint32_t deadline_us);

/* Adds the density, and notes the command for the host. */
static inline uint8_t nec_opcode(struct chip *chip, uint8_t opcode)
{
	chip->last[0] = nec_with_density(opcode, chip->mode);
	return chip->last[0];
}

int nec_read_id(struct chip *chip, struct sector_op *op);
int nec_read(struct chip *chip, struct sector_op *op);
int nec_write(struct chip *chip, struct sector_op *op);
int nec_format(struct chip *chip, struct format_op *op);

#endif
