// SPDX-License-Identifier: GPL-2.0-or-later
#include "wiring.h"
#include "link.h"

/* A pin that is polled at least this often is simulated cycle by cycle. */
#define CLOSE_WATCH_CYCLES (2 * CYCLES_PER_US)
/* A clock change is complete well within this time. */
#define CLOCK_CHANGE_CYCLES (40 * CYCLES_PER_US)

static struct wiring *wiring_of(struct channel *channel)
{
	return (struct wiring *)channel;
}

/* A WD177x has a separator of its own, for which the ideal one stands in. */
static struct channel *chip_separator(struct board *board)
{
	return board->fdc && board->fdc->own_separator ? &board->ideal.channel :
							 NULL;
}

static void run(struct channel *channel)
{
	struct board *board = channel->board;
	struct channel *own = chip_separator(board);

	if (own && own->next_event <= board->world.now)
		own->ops->run(own);
	read_line_catch_up(wiring_of(channel));
	channel->next_event =
		earlier(separator_run(&wiring_of(channel)->separator, board),
			own ? own->next_event : NEVER);
}

static void changed(struct channel *channel)
{
	struct board *board = channel->board;
	struct channel *own = chip_separator(board);

	if (own)
		own->ops->changed(own);
	wiring_of(channel)->precomp.writing &= board->chip_gate;
	/* Deferred to run(), since feeding the chip would call this again. */
	channel->next_event = board->world.now;
}

static void write_cells(struct channel *channel, uint16_t cells)
{
	precomp_write(&wiring_of(channel)->precomp, channel->board, cells);
}

static void init_job(struct pio_job *job, struct world *world,
		     void (*watch)(void *, uint64_t, uint32_t))
{
	job->world = world;
	job->pio.changed = watch;
	job->pio.context = job;
	job->pio.now = cycle_at(world->now);
	pio_reset(&job->pio);
}

static void tap(void *context)
{
	read_line_catch_up(context);
}

/* The other copies of PIO1 watch its outputs. */
static void ignore_outputs(void *context, uint64_t cycle, uint32_t outputs)
{
}

static void request_dma(void *context, unsigned int machine)
{
	struct recorder_job *recorder = context;

	dma_serve(&recorder->dma);
}

static void init_recorder(struct recorder_job *recorder, struct world *world)
{
	init_job(&recorder->job, world, ignore_outputs);
	recorder->job.pio.pushed = request_dma;
	recorder->dma.world = world;
	recorder->dma.pio = &recorder->job.pio;
	pio_set_input(&recorder->job.pio, PIN_RDATA_N, true);
}

void wiring_attach(struct wiring *wiring, struct board *board)
{
	static const struct channel_ops ops = { changed, run, write_cells };

	*wiring = (struct wiring){ .channel = { &ops, board, NEVER } };
	init_job(&wiring->separator.job, &board->world, separator_watch);
	init_job(&wiring->precomp.job, &board->world, precomp_watch);
	init_job(&wiring->clocks.job, &board->world, clocks_watch);
	pio_set_input(&wiring->separator.job.pio, PIN_RDATA_N, true);
	init_recorder(&wiring->recorder, &board->world);
	/* An adapter's board has a separator and precompensator of its own. */
	if (!board->adapter)
		board->channel = &wiring->channel;
	board->tap = tap;
	board->tap_context = wiring;
	board_set_clocks(board, 0, 0, 0);
}

void job_catch_up(struct pio_job *job, uint32_t machines, bool exact)
{
	uint64_t now = later(cycle_at(job->world->now), job->pio.now);

	if (!exact && now - job->pio.now > CLOSE_WATCH_CYCLES)
		pio_skip(&job->pio, machines, now);
	pio_run(&job->pio, machines, now);
	if (job->pio.unsupported)
		violation(job->world, "PIO: a feature that is not simulated");
	job->pio.unsupported = false;
}

static void write_pio1(struct wiring *wiring, uint32_t offset, uint32_t value)
{
	struct recorder_job *recorder = &wiring->recorder;
	struct pio_job *precomp = &wiring->precomp.job;
	struct clocks *clocks = &wiring->clocks;

	pio_write(&recorder->job.pio, offset, value);
	recorder->machines =
		pio_machines_testing(&recorder->job.pio, PIN_RDATA_N);
	job_catch_up(precomp, pio_machines_of(&precomp->pio, PIN_WDATA), true);
	pio_write(&precomp->pio, offset, value);
	clocks_catch_up(clocks);
	pio_write(&clocks->job.pio, offset, value);
	clocks->exact_until = clocks->job.pio.now + CLOCK_CHANGE_CYCLES;
	clocks->changed = true;
}

void wiring_write_register(struct wiring *wiring, unsigned int block,
			   uint32_t offset, uint32_t value)
{
	read_line_catch_up(wiring);
	if (block == BLOCK_PIO0)
		pio_write(&wiring->separator.job.pio, offset, value);
	else if (block == BLOCK_PIO1)
		write_pio1(wiring, offset, value);
	else
		dma_write(&wiring->recorder.dma, offset, value);
}

uint32_t wiring_read_register(struct wiring *wiring, unsigned int block,
			      uint32_t offset)
{
	read_line_catch_up(wiring);
	if (block == BLOCK_DMA)
		return dma_read(&wiring->recorder.dma, offset);
	if (block == BLOCK_PIO1 && offset == PIO_FDEBUG)
		return wiring->recorder.job.pio.rx_stalls;
	violation(&wiring->channel.board->world,
		  "PIO: a read of a register that is not simulated");
	return 0;
}

void wiring_set_functions(struct wiring *wiring, uint32_t pio0, uint32_t pio1)
{
	wiring->separator.job.pins = pio0;
	wiring->precomp.job.pins = pio1;
	wiring->clocks.changed |= wiring->clocks.job.pins != pio1;
	wiring->clocks.job.pins = pio1;
}

void wiring_settle(struct wiring *wiring)
{
	if (wiring->clocks.changed)
		clocks_publish(&wiring->clocks, wiring->channel.board);
	wiring->clocks.changed = false;
}

uint32_t wiring_pins(struct wiring *wiring)
{
	const struct pio_job *separator = &wiring->separator.job;

	read_line_catch_up(wiring);
	clocks_catch_up(&wiring->clocks);
	return (separator->pio.pads & 1U << PIN_RDATA_N) | separator->outputs |
	       wiring->clocks.job.outputs;
}
