/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The serial path between the chip and the selected drive, both ways. */
#ifndef FERRIC_SIM_CHANNEL_H
#define FERRIC_SIM_CHANNEL_H

#include "pll.h"

struct board;
struct channel;

struct channel_ops {
	/*
	 * Called after a change to the chip's read state or write gate, the
	 * clocks, a line to the drives, or a drive's speed or diskette.
	 */
	void (*changed)(struct channel *channel);
	/* At next_event. */
	void (*run)(struct channel *channel);
	/* The chip sends these 16 cells from now on, the highest first. */
	void (*write)(struct channel *channel, uint16_t cells);
};

/* The first member of each implementation's own structure. */
struct channel {
	const struct channel_ops *ops;
	struct board *board;
	uint64_t next_event; /* or NEVER */
};

/*
 * An ideal separator and precompensator: passes whole cells at disk speed.
 * Recorded flux has no cells, and goes through a PLL.
 */
struct ideal_channel {
	struct channel channel;
	struct surface *surface;
	const struct cells *view; /* NULL: noise */
	uint32_t at;
	uint64_t time, cell; /* fixed-point ns; time counts from origin */
	uint64_t origin;
	unsigned int due; /* cells that next_event waits for */
	unsigned int unlocked; /* cells until the separator has locked */
	bool receiving;
	bool uses_pll;
	struct sim_pll pll;
};

void ideal_channel_init(struct ideal_channel *ideal, struct board *board);

#endif
