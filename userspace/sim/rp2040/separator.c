// SPDX-License-Identifier: GPL-2.0-or-later
/* The outputs of PIO0 are checked, and become the chip's cells. */
#include "wiring.h"

/* The stricter of the FD179x's and the uPD765A's figures. */
#define RAW_WIDTH_NS 100
#define RAW_CLEAR_NS 100
#define WINDOW_NS 800

#define HEAD_POLL_NS (100 * US)

static void at_least(struct separator *s, uint64_t cycles, unsigned int ns,
		     const char *what)
{
	if (s->checking && ns_at(cycles) < ns)
		violation(s->job.world, "separator: %s of %u ns, below %u",
			  what, (unsigned int)ns_at(cycles), ns);
}

void separator_watch(void *context, uint64_t cycle, uint32_t outputs)
{
	struct separator *s = context;
	uint32_t changed = (outputs & s->job.pins) ^ s->job.outputs;
	bool raw = outputs >> PIN_RAW & 1;

	s->job.outputs ^= changed;
	if (changed >> PIN_RAW & 1) {
		if (raw)
			at_least(s, cycle - s->window_at, RAW_CLEAR_NS,
				 "window-to-pulse time");
		else
			at_least(s, cycle - s->raw_at, RAW_WIDTH_NS, "pulse");
		s->raw_at = cycle;
		s->pulse |= raw;
		s->pulses += raw && s->checking;
	}
	if (changed >> PIN_WINDOW & 1) {
		at_least(s, raw ? 0 : cycle - s->raw_at, RAW_CLEAR_NS,
			 "pulse-to-window time");
		at_least(s, cycle - s->window_at, WINDOW_NS, "window");
		s->window_at = cycle;
		s->received = s->received << 1 | s->pulse;
		s->received_count += s->received_count < 64;
		s->pulse = false;
	}
}

/* Only for pacing: the chip goes by the pins. */
static uint64_t window_ns(const struct board *board)
{
	return board->fdc && board->fdc->cell_ns ? board->fdc->cell_ns : 2 * US;
}

/* Returns how many more cells the chip waits for, or 0. */
static unsigned int feed_chip(struct separator *s, struct fdc *fdc)
{
	unsigned int want;

	while ((want = fdc_cells_wanted(fdc)) && want <= s->received_count) {
		s->received_count -= want;
		fdc_receive(fdc,
			    s->received >> s->received_count &
				    ((1U << want) - 1),
			    want);
	}
	return want ? want - s->received_count : 0;
}

uint64_t separator_run(struct separator *s, struct board *board)
{
	const struct fdd *fdd = board->selected;
	uint64_t now = board->world.now, window = window_ns(board);
	struct fdc *fdc = board->fdc;
	unsigned int missing = 0;

	if (!s->checking)
		s->received_count = 0;
	if (fdc && !fdc->own_separator)
		missing = feed_chip(s, fdc);
	s->checking = missing;
	s->running = missing ||
		     (fdd && fdd_readable(fdd) && !fdd->in.write_gate);
	/* Wake early and check again, as the windows may be a fifth short. */
	if (missing)
		return later(ns_at(s->window_at) + missing * window * 4 / 5,
			     now + window / 8);
	return fdd && fdd->turn_ns ? now + HEAD_POLL_NS : NEVER;
}
