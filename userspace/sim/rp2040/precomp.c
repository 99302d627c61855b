// SPDX-License-Identifier: GPL-2.0-or-later
/* Feeds the chip's write pulses through the precompensator to the disk. */
#include "wiring.h"

#include <stdlib.h>

/* The narrowest that any chip gives: EARLY and LATE can trail WD's edge. */
#define FLAGS_FROM_NS 80
#define WD_NS 200
#define WDATA_NS 150 /* that drives need */
#define ROUNDING_CYCLES 1
/* A chip must see this many cells ahead to choose a pulse's shift. */
#define LOOK_AHEAD 2

enum shift { EARLY = -1, PLAIN, LATE };

void precomp_watch(void *context, uint64_t cycle, uint32_t outputs)
{
	struct precomp *s = context;

	outputs &= s->job.pins & 1U << PIN_WDATA;
	if (outputs && !s->job.outputs) {
		s->rose_at = cycle;
		s->rises++;
	} else if (!outputs && s->job.outputs &&
		   ns_at(cycle - s->rose_at) < WDATA_NS) {
		violation(s->job.world, "precompensator: WDATA is too narrow");
	}
	s->job.outputs = outputs;
}

static void run_to(struct precomp *s, uint64_t cycle)
{
	struct pio *pio = &s->job.pio;

	pio_run(pio, pio_machines_of(pio, PIN_WDATA), later(cycle, pio->now));
}

/*
 * Returns the cycles from WD to WDATA, or 0 if no one pulse came out in time.
 */
static uint64_t send_pulse(struct precomp *s, uint64_t cycle, uint64_t within,
			   enum shift shift)
{
	struct pio *pio = &s->job.pio;

	run_to(s, cycle);
	s->rises = 0;
	pio_set_input(pio, PIN_WD, true);
	run_to(s, cycle + cycle_at(FLAGS_FROM_NS));
	pio_set_input(pio, PIN_EARLY, shift == EARLY);
	pio_set_input(pio, PIN_LATE, shift == LATE);
	run_to(s, cycle + cycle_at(WD_NS));
	pio_set_input(pio, PIN_WD, false);
	pio_set_input(pio, PIN_EARLY, false);
	pio_set_input(pio, PIN_LATE, false);
	run_to(s, cycle + within);
	return s->rises == 1 ? s->rose_at - cycle : 0;
}

static void begin(struct precomp *s, uint64_t cycle)
{
	struct precomp trial = *s;

	/* The disk's cells are where pulses with no shift land. */
	trial.job.pio.context = &trial;
	s->plain_cycles = send_pulse(&trial, later(cycle, s->job.pio.now),
				     2 * CYCLES_PER_US, PLAIN);
	s->history = 0;
	s->shifting = true;
	s->writing = true;
}

/*
 * Peak shift moves close transitions apart, so each is written towards its
 * nearer neighbour.
 */
static enum shift choose_shift(const struct fdc *fdc, uint32_t history, int bit)
{
	if (fdc->own_separator || !fdc->framer.mfm)
		return PLAIN;
	return (int)(history >> (bit - 2) & 1) -
	       (int)(history >> (bit + 2) & 1);
}

/* Whether the pulse came out, and within its own cell. */
static bool check_pulse(struct precomp *s, uint64_t took, enum shift shift,
			uint64_t cell)
{
	long moved = (long)took - (long)s->plain_cycles;
	bool shifted = labs(moved) > ROUNDING_CYCLES;

	if (!took || (shifted && moved * shift <= 0)) {
		violation(s->job.world,
			  "precompensator: a pulse was lost or wrongly moved");
	} else if (shift) {
		s->shifting = shifted;
		s->shift_ns = ns_at(labs(moved));
		*(shift == EARLY ? &s->early : &s->late) += shifted;
	}
	return took && 2 * (uint64_t)labs(moved) < cell;
}

void precomp_write(struct precomp *s, struct board *board, uint16_t cells)
{
	const struct fdc *fdc = board->fdc;
	unsigned int count = s->writing ? 16 : 16 - LOOK_AHEAD;
	uint64_t cell = cycle_at(fdc->cell_ns), now = board->world.now;
	uint32_t written = 0;

	if (!s->writing)
		begin(s, cycle_at(now));
	s->history = s->history << 16 | cells;
	for (int bit = LOOK_AHEAD + count - 1; bit >= LOOK_AHEAD; bit--) {
		uint64_t at = cycle_at(now + (16 + LOOK_AHEAD - 1 - bit) *
						     fdc->cell_ns);
		enum shift shift = choose_shift(fdc, s->history, bit);

		written <<= 1;
		if (s->history >> bit & 1)
			written |= check_pulse(
				s,
				send_pulse(s, later(at, s->job.pio.now),
					   fdc->framer.mfm ? 2 * cell - 2 :
							     cell - 2,
					   shift),
				shift, cell);
	}
	for (unsigned int i = 0; i < FERRIC_UNITS; i++)
		if (board->fdd[i].in.write_gate)
			fdd_write(&board->fdd[i], written, count, fdc->cell_ns,
				  fdc->own_separator ? fdc->out.precomp :
						       s->shifting);
}
