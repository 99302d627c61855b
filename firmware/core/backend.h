/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A back end is whatever is fitted in the controller's place: a chip, or an
 * adapter with a board behind it. The core keeps the link, the status and each
 * unit's struct drive; a back end brings its own commands.
 */
#ifndef FERRIC_BACKEND_H
#define FERRIC_BACKEND_H

#include "bus.h"
#include "common/protocol.h"
#include "fault.h"

struct bridge;
struct floppy_ops;

#define ANY_LENGTH 0xffff /* the handler checks it */
/* Room for a board's own state; see backend_state(). */
#define BACKEND_STATE_BYTES 4096
/* And for that of firmware/boards/floppy.h. */
#define FLOPPY_STATE_BYTES 2048

enum need {
	NEED_NOTHING,
	NEED_DISK, /* the back end's need_disk() must pass first */
};

struct command {
	uint8_t opcode;
	uint8_t need;
	uint16_t out, in;
	int (*run)(struct bridge *bridge); /* NULL: only check @need */
};

/*
 * Where an operation concerns one unit, that is bridge->drive. A back end keeps
 * its controller's last four status bytes in bridge->chip.last.
 */
struct backend {
	uint8_t identity; /* that its adapter reads back */
	const struct floppy_ops *floppy; /* if it uses that layer */
	/*
	 * Resets and finds the controller, unless that has been done. The
	 * bridge has power, and the controller may have none.
	 */
	int (*attach)(struct bridge *bridge);
	/*
	 * The entry for bridge->cdb, or NULL. The core then tries its own: 40,
	 * 41, 4A, 4B, 50 and 52.
	 */
	const struct command *(*command)(struct bridge *bridge);
	/* A working controller, and a diskette turning in the drive. */
	int (*need_disk)(struct bridge *bridge);
	/*
	 * Adds the chip, modes, abilities, limits and hard units to @info. With
	 * no controller attached, the chip stays FERRIC_CHIP_NONE.
	 */
	void (*info)(struct bridge *bridge, struct ferric_info *info);
	/*
	 * Called as each command ends. Sets bridge->status.signals, and brings
	 * the drive's changes, epoch and cylinder up to date.
	 */
	void (*finish)(struct bridge *bridge, int fault);
	/* Called after each command, and every 50 ms between commands. */
	void (*idle)(struct bridge *bridge);
	/* Stops the motors and unloads the heads, as far as that is possible. */
	void (*release)(struct bridge *bridge);
	/* The supervisor has cleared the latches, and so reset the controller. */
	void (*power_lost)(struct bridge *bridge);
};

extern const struct backend chip_backend, s1401_backend, wd1003_backend;

/* If the bridge has power, finds out once which back end is fitted. */
void backend_choose(struct bridge *bridge);
/* Waits for power, chooses the back end and attaches it. */
int backend_attach(struct bridge *bridge);
/*
 * Whether an adapter gives @identity both ways, which tests each data line.
 * Pulses CHIP_FM, and leaves it as it was.
 */
int adapter_check(struct bus *bus, uint8_t identity);
const struct command *command_find(const struct command *table, size_t count,
				   unsigned int opcode);

#endif
