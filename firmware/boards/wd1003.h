/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The WD1003-WA2 is two controllers that share a slot and its RESET. */
#ifndef FERRIC_WD1003_H
#define FERRIC_WD1003_H

#include "firmware/core/commands.h"
#include "isa.h"
#include "wd1003_floppy.h"

struct wd1003 {
	struct wd1003_floppy floppy;
	struct isa isa;
	bool attached;
};

/*
 * Each half is a back end for its own units. Its attach() follows each RESET of
 * the card, and its power_lost() the loss of the card's power or the bridge's.
 */
extern const struct backend wd1003_floppy_half;

static inline struct wd1003 *wd1003_of(struct bridge *bridge)
{
	return backend_state(bridge);
}

/*
 * Each command that uses the card starts with this. It tests the adapter's data
 * lines and the card's power, and resets the card if it was not attached.
 */
int wd1003_attach(struct bridge *bridge);

#endif
