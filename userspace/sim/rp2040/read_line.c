// SPDX-License-Identifier: GPL-2.0-or-later
/* The drive's pulses get a width, and go into the separator and the recorder. */
#include "wiring.h"

#define SHORT_PULSE_NS 200 /* 8-inch drives, noise and recorded flux */
#define LONG_PULSE_NS 1000
#define RESOLUTION_NS 50

static uint64_t next_edge(struct read_line *line, struct board *board)
{
	const struct pulses *pulses = &line->pulses;

	if (!line->low)
		return later(pulses_next(&line->pulses, board, line->last_edge),
			     line->last_edge + RESOLUTION_NS);
	if (!pulses->surface || board->selected->type->inches == 8)
		return line->last_edge + SHORT_PULSE_NS;
	return line->last_edge +
	       earlier(LONG_PULSE_NS, pulses->turn_ns / pulses->count / 2);
}

static void set_input_at(struct pio *pio, uint32_t machines, uint64_t time,
			 bool level)
{
	pio_run(pio, machines, later(cycle_at(time), pio->now));
	pio_set_input(pio, PIN_RDATA_N, level);
}

static void toggle(struct wiring *wiring, uint64_t time)
{
	struct recorder_job *recorder = &wiring->recorder;
	struct read_line *line = &wiring->line;

	line->low = !line->low;
	line->last_edge = time;
	line->edge_at = 0;
	set_input_at(&wiring->separator.job.pio, PIO_ALL_MACHINES, time,
		     !line->low);
	set_input_at(&recorder->job.pio, recorder->machines, time, !line->low);
}

static void play(struct wiring *wiring)
{
	struct board *board = wiring->channel.board;
	struct read_line *line = &wiring->line;

	if (pulses_follow(&line->pulses, board, line->played_to) &&
	    !line->low) {
		line->edge_at = 0;
		line->last_edge = line->played_to;
	}
	for (;;) {
		if (!line->edge_at)
			line->edge_at = next_edge(line, board);
		if (line->edge_at > board->world.now)
			break;
		toggle(wiring, line->edge_at);
	}
}

/* While nothing listens the line stays high, which saves time. */
static void rest(struct wiring *wiring)
{
	struct read_line *line = &wiring->line;

	if (line->low)
		toggle(wiring, line->played_to);
	pulses_forget(&line->pulses);
	line->edge_at = 0;
	line->last_edge = wiring->channel.board->world.now;
}

void read_line_catch_up(struct wiring *wiring)
{
	struct recorder_job *recorder = &wiring->recorder;
	uint64_t now = wiring->channel.board->world.now;
	bool heard = wiring->separator.running ||
		     recorder->job.pio.enabled & recorder->machines;

	if (!heard || wiring->channel.board->adapter)
		rest(wiring);
	else if (now != wiring->line.played_to)
		play(wiring);
	wiring->line.played_to = now;
	job_catch_up(&wiring->separator.job, PIO_ALL_MACHINES, heard);
	job_catch_up(&recorder->job, recorder->machines, true);
}
