/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The image's PIO programs, wired between the chip model and the drives. */
#ifndef FERRIC_SIM_WIRING_H
#define FERRIC_SIM_WIRING_H

#include "dma.h"
#include "userspace/sim/board.h"

#define CYCLES_PER_US 120

/* Cycles and the board's ns count from the same moment. */
static inline uint64_t cycle_at(uint64_t ns)
{
	return ns * CYCLES_PER_US / US;
}

static inline uint64_t ns_at(uint64_t cycle)
{
	return (cycle * US + CYCLES_PER_US - 1) / CYCLES_PER_US;
}

/*
 * One function's copy of a PIO block, which runs only when its output is
 * needed.
 */
struct pio_job {
	struct pio pio;
	uint32_t pins; /* the pads that are assigned to its block */
	uint32_t outputs;
	struct world *world;
};

/* The RDATA_N pin, which the separator and the recorder both hear. */
struct read_line {
	struct pulses pulses;
	bool low;
	uint64_t played_to;
	uint64_t edge_at; /* the next, or 0 if that is not known yet */
	uint64_t last_edge;
};

struct recorder_job {
	struct pio_job job;
	uint32_t machines;
	struct dma dma;
};

struct separator {
	struct pio_job job;
	bool running, checking;
	/* What the chip sees. */
	uint64_t window_at, raw_at;
	uint64_t received;
	unsigned int received_count;
	bool pulse;
	unsigned long pulses;
};

struct precomp {
	struct pio_job job;
	bool writing, shifting;
	uint32_t history; /* the chip's latest cells */
	uint64_t plain_cycles; /* from WD to WDATA with no shift */
	uint64_t rose_at;
	unsigned int rises;
	/* How many pulses went each way, and the last shift in ns. */
	unsigned long early, late;
	unsigned int shift_ns;
};

struct clocks {
	struct pio_job job;
	bool changed;
	uint64_t exact_until;
	uint64_t edge_at[2];
};

struct wiring {
	struct channel channel;
	struct read_line line;
	struct separator separator;
	struct recorder_job recorder;
	struct precomp precomp;
	struct clocks clocks;
};

/* wiring.c */
/* Takes over the board's channel, with both PIO blocks in reset. */
void wiring_attach(struct wiring *wiring, struct board *board);
void wiring_write_register(struct wiring *wiring, unsigned int block,
			   uint32_t offset, uint32_t value);
/* Of PIO's registers, only those that the emulator cannot remember. */
uint32_t wiring_read_register(struct wiring *wiring, unsigned int block,
			      uint32_t offset);
void wiring_set_functions(struct wiring *wiring, uint32_t pio0, uint32_t pio1);
/* Tells the chip of new clocks, if there are any. */
void wiring_settle(struct wiring *wiring);
/* RDATA_N, RAW, WINDOW and the two clocks, now. */
uint32_t wiring_pins(struct wiring *wiring);
/* Runs @machines up to now. Unless @exact, a long pause is skipped. */
void job_catch_up(struct pio_job *job, uint32_t machines, bool exact);

/* read_line.c */
/* Plays the drive's pulses up to now, and runs the machines that hear them. */
void read_line_catch_up(struct wiring *wiring);

/* separator.c */
void separator_watch(void *context, uint64_t cycle, uint32_t outputs);
/* Feeds the chip. Returns when to call it again. */
uint64_t separator_run(struct separator *s, struct board *board);

/* precomp.c */
void precomp_watch(void *context, uint64_t cycle, uint32_t outputs);
void precomp_write(struct precomp *s, struct board *board, uint16_t cells);

/* clocks.c */
void clocks_watch(void *context, uint64_t cycle, uint32_t outputs);
void clocks_catch_up(struct clocks *c);
void clocks_publish(struct clocks *c, struct board *board);

#endif
