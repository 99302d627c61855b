// SPDX-License-Identifier: GPL-2.0-or-later
#include "board.h"

#define LOCK_CELLS 32
#define FRACTION 16

static struct ideal_channel *ideal_of(struct channel *channel)
{
	return (struct ideal_channel *)channel;
}

static void schedule(struct ideal_channel *ideal)
{
	struct channel *channel = &ideal->channel;

	ideal->due = fdc_cells_wanted(channel->board->fdc);
	ideal->receiving = ideal->due;
	channel->next_event = NEVER;
	if (ideal->due && ideal->uses_pll)
		channel->next_event = sim_pll_due(&ideal->pll, ideal->due);
	else if (ideal->due)
		channel->next_event =
			ideal->origin +
			((ideal->time + ideal->due * ideal->cell) >> FRACTION) +
			1;
}

static uint32_t window_ns(struct board *board)
{
	struct fdc *fdc = board->fdc;

	if (fdc->own_separator || board->adapter)
		return fdc->cell_ns;
	if (board->window_ns * 50 < fdc->cell_ns * 49 ||
	    board->window_ns * 50 > fdc->cell_ns * 51)
		violation(&board->world,
			  "%s: a window of %u ns for cells of %u", fdc->name,
			  board->window_ns, fdc->cell_ns);
	return later(board->window_ns, 100);
}

static void follow_cells(struct ideal_channel *ideal, struct fdd *fdd,
			 uint32_t window)
{
	const struct cells *view = NULL;

	if (fdd && fdd_readable(fdd)) {
		ideal->surface = fdd_surface(fdd);
		view = surface_view(ideal->surface, fdd->turn_ns / window);
	}
	if (!ideal->receiving || view != ideal->view) {
		ideal->unlocked = LOCK_CELLS;
		ideal->at = view ? fdd_cell_now(fdd, view->count) : 0;
		ideal->origin = ideal->channel.board->world.now;
		ideal->time = 0;
	}
	ideal->view = view;
	ideal->cell = view ? (fdd->turn_ns << FRACTION) / view->count :
			     (uint64_t)window << FRACTION;
}

static void changed(struct channel *channel)
{
	struct ideal_channel *ideal = ideal_of(channel);
	struct board *board = channel->board;
	struct fdd *fdd = board->selected;
	bool recorded = fdd && fdd->disk && fdd->disk->playback;
	uint64_t now = board->world.now;
	uint32_t window;

	if (!board->fdc || !board->fdc->receiving) {
		ideal->receiving = false;
		channel->next_event = NEVER;
		return;
	}
	window = window_ns(board);
	ideal->receiving &= recorded == ideal->uses_pll;
	ideal->uses_pll = recorded;
	if (!recorded)
		follow_cells(ideal, fdd, window);
	else if (!ideal->receiving || window != ideal->pll.window_ns)
		sim_pll_start(&ideal->pll, now, window);
	schedule(ideal);
	channel->next_event = later(channel->next_event, now);
}

static uint32_t read_cells(struct ideal_channel *ideal, unsigned int count)
{
	struct board *board = ideal->channel.board;
	uint32_t cells;

	if (ideal->view && !ideal->unlocked)
		cells = fdd_read(board->selected, ideal->surface, ideal->view,
				 ideal->at, count);
	else
		cells = world_random(&board->world) >> (32 - count);
	ideal->unlocked -= earlier(ideal->unlocked, count);
	ideal->time += count * ideal->cell;
	ideal->at += count;
	if (ideal->view && ideal->at >= ideal->view->count)
		ideal->at -= ideal->view->count;
	return cells;
}

static void run(struct channel *channel)
{
	struct ideal_channel *ideal = ideal_of(channel);
	struct board *board = channel->board;
	unsigned int count = ideal->due;
	uint32_t cells = ideal->uses_pll ?
				 sim_pll_read(&ideal->pll, board, count) :
				 read_cells(ideal, count);

	/* The chip may have restarted its search since this was scheduled. */
	if (count <= fdc_cells_wanted(board->fdc))
		fdc_receive(board->fdc, cells, count);
	schedule(ideal);
}

static bool precompensates(const struct board *board)
{
	if (board->adapter)
		return board->adapter->precomp;
	if (board->fdc->own_separator)
		return board->fdc->out.precomp;
	return board->precomp_ns > 0;
}

static void write_cells(struct channel *channel, uint16_t cells)
{
	struct board *board = channel->board;
	const struct fdc *fdc = board->fdc;

	for (unsigned int i = 0; i < FERRIC_UNITS; i++)
		if (board->fdd[i].in.write_gate)
			fdd_write(&board->fdd[i], cells, 16, fdc->cell_ns,
				  precompensates(board));
}

void ideal_channel_init(struct ideal_channel *ideal, struct board *board)
{
	static const struct channel_ops ops = { changed, run, write_cells };

	*ideal = (struct ideal_channel){ .channel = { &ops, board, NEVER } };
}
