/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The bridge as a SASI initiator, through its adapter. */
#ifndef FERRIC_SASI_H
#define FERRIC_SASI_H

#include "firmware/core/commands.h"

#define SASI_IDENTITY 0xc3
#define SASI_ADDRESSES 8
#define SASI_STATUS_ERROR 0x02
/* The S1410's Read ECC Burst Length, which an S-1401 does not have. */
#define SASI_OP_BURST_LENGTH 0x0d

struct sasi_command {
	uint8_t cdb[FERRIC_CDB_BYTES];
	uint8_t *data;
	uint32_t length;
	bool sends; /* the data goes to the target */
	/*
	 * Optional: called when the target wants more than @length bytes. It
	 * empties or refills @data, and sets @length, to 0 at the end.
	 */
	int (*next_part)(struct bridge *bridge, struct sasi_command *command);
	uint32_t work_us; /* for which the target may be silent, at a time */

	/* Results. */
	uint32_t
		moved; /* of this part; more than @length if the target went on */
	uint32_t answered_us; /* when it first spoke after its work */
	bool timed_out; /* in that work */
	uint8_t status;
};

/* Pulses RST, which stops the drives. The target forgets its settings. */
void sasi_reset(struct bus *bus);
/* Tests the data lines to the adapter and on the cable, which must be free. */
int sasi_check_lines(struct bus *bus);
/* BSY, MSG, C/D, I/O, REQ and ACK, from bit 0 up. */
uint8_t sasi_lines(struct bus *bus);
/*
 * The only way to a target. It refuses a command that could write, unless the
 * host's command is one that writes; for that alone it sets WRITE_ARM. Returns 0
 * once the target has given its status, whatever that is; FERRIC_D_NO_BOARD if
 * none answers at @address; and after any other fault the bus must be reset.
 */
int sasi_run(struct bridge *bridge, unsigned int address,
	     struct sasi_command *command);

#endif
