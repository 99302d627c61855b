/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The WD1003-WA2 is two controllers that share a slot and its RESET. */
#ifndef FERRIC_WD1003_H
#define FERRIC_WD1003_H

#include "firmware/core/commands.h"
#include "task_file.h"
#include "wd1003_floppy.h"

struct wd1003 {
	struct wd1003_floppy floppy;
	struct task_file task_file;
	struct isa isa;
	bool attached;
};

/*
 * Each half is a back end for its own units. Its attach() follows each RESET of
 * the card, and its power_lost() the loss of the card's power or the bridge's.
 */
extern const struct backend wd1003_floppy_half, winchester_half;

static inline struct wd1003 *wd1003_of(struct bridge *bridge)
{
	return backend_state(bridge);
}

/*
 * Each command that uses the card starts with this. It tests the adapter's data
 * lines and the card's power, and resets the card if it was not attached.
 */
int wd1003_attach(struct bridge *bridge);

/* winchester.c. These concern the unit of the present command. */
static inline unsigned int winchester_drive(const struct bridge *bridge)
{
	return bridge->drive->unit - FERRIC_HARD_FIRST_UNIT;
}

/* Sets what does not start as zero, unless that has been done. */
void winchester_init(struct wd1003 *card);
/* As wd1003_attach(), and the task file is idle. */
int winchester_open(struct bridge *bridge);
int winchester_go_to(struct bridge *bridge, unsigned int cylinder,
		     enum hard_purpose purpose);
/* Puts the card's latest registers into the command's status. */
void winchester_record(struct bridge *bridge);
/* Does so if there is a @fault, and returns it. */
int winchester_fail(struct bridge *bridge, int fault);

/* hard_job.c */
int cmd_hard_job(struct bridge *bridge);

#endif
