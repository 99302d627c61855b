// SPDX-License-Identifier: GPL-2.0-or-later
/* The floppy half with its uPD765A's socket empty: nothing drives the bus. */
#include "wd1003_card.h"
#include "userspace/sim/faults.h"

const struct fault_table wd1003_floppy_faults = {};

bool wd1003_floppy_init(struct wd1003_card *card)
{
	card->floppy.next_event = NEVER;
	return true;
}

void wd1003_floppy_inputs(struct wd1003_card *card)
{
}

uint8_t wd1003_floppy_read(struct wd1003_card *card, unsigned int port)
{
	return 0xff;
}

void wd1003_floppy_write(struct wd1003_card *card, unsigned int port,
			 uint8_t value)
{
}

void wd1003_floppy_run(struct wd1003_card *card)
{
}
