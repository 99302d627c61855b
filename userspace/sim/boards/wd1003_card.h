/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A WD1003-WA2 in the ISA adapter's slot. All levels here are logical. */
#ifndef FERRIC_SIM_WD1003_CARD_H
#define FERRIC_SIM_WD1003_CARD_H

#include "wd11c00.h"
#include "wd1003_floppy.h"

struct wd1003_card {
	struct adapter adapter;

	/* The adapter's latches. */
	uint8_t address; /* SA0-2, and SA9 as bit 3 */
	bool address_set; /* since power-up */
	uint8_t high_in, high_out;

	/* The slot's lines. RESET is also true while the card has no power. */
	bool reset, bale, aen, tc;
	uint64_t powered_at; /* or NEVER */
	uint8_t decoded; /* the address that the card has latched */
	uint64_t reset_at, bale_at, lines_at, strobe_ended;

	struct wd1003_floppy floppy;
	struct wd11c00 task_file;
};

extern const struct adapter_kind wd1003_kind;

static inline struct wd1003_card *wd1003_card_of(struct adapter *adapter)
{
	return (struct wd1003_card *)adapter;
}

#endif
