// SPDX-License-Identifier: GPL-2.0-or-later
/* The chip models take their clocks as numbers, which are measured off the pins. */
#include "wiring.h"

/* Two passes of the longest pattern, and two of the longest slow periods. */
#define MEASURE_CYCLES (24 * CYCLES_PER_US)

enum { FAST, SLOW };

static const struct {
	unsigned int pin;
	unsigned int shortest_ns; /* high or low, for any chip */
} clock_pins[] = { { PIN_FAST_CLOCK, 50 }, { PIN_SLOW_CLOCK, 150 } };

struct measurement {
	uint32_t pins, outputs;
	uint64_t rose_at[2], period[2], high[2];
	bool in_step;
};

void clocks_watch(void *context, uint64_t cycle, uint32_t outputs)
{
	struct clocks *c = context;
	uint32_t changed = (outputs & c->job.pins) ^ c->job.outputs;

	c->job.outputs ^= changed;
	for (int i = FAST; i <= SLOW; i++) {
		if (!(changed >> clock_pins[i].pin & 1))
			continue;
		if (ns_at(cycle - c->edge_at[i]) < clock_pins[i].shortest_ns)
			violation(c->job.world, "a glitch on the %s clock",
				  i == FAST ? "fast" : "slow");
		c->edge_at[i] = cycle;
	}
}

void clocks_catch_up(struct clocks *c)
{
	struct pio *pio = &c->job.pio;
	uint32_t machines = pio_machines_of(pio, PIN_FAST_CLOCK);

	if (pio->now < c->exact_until)
		pio_run(pio, machines,
			earlier(c->exact_until, cycle_at(c->job.world->now)));
	job_catch_up(&c->job, machines, false);
}

static void measure(void *context, uint64_t cycle, uint32_t outputs)
{
	struct measurement *m = context;
	uint32_t changed = (outputs & m->pins) ^ m->outputs;

	m->outputs ^= changed;
	for (int i = FAST; i <= SLOW; i++) {
		if (!(changed >> clock_pins[i].pin & 1))
			continue;
		if (!(outputs >> clock_pins[i].pin & 1)) {
			m->high[i] = cycle - m->rose_at[i];
			continue;
		}
		m->period[i] = m->rose_at[i] ? cycle - m->rose_at[i] : 0;
		m->rose_at[i] = cycle;
	}
	/* The two rise in one cycle, but not in one call. */
	m->in_step |= m->rose_at[SLOW] == cycle && m->rose_at[FAST] == cycle;
}

static uint32_t hertz(uint64_t period)
{
	return period ? CYCLES_PER_US * 1000000 / period : 0;
}

void clocks_publish(struct clocks *c, struct board *board)
{
	struct measurement m = { c->job.pins, c->job.outputs };
	struct pio future = c->job.pio;

	future.changed = measure;
	future.context = &m;
	pio_run(&future, pio_machines_of(&future, PIN_FAST_CLOCK),
		future.now + MEASURE_CYCLES);
	if (m.period[SLOW] && !m.in_step)
		violation(&board->world, "the two clocks do not rise together");
	board_set_clocks(
		board, hertz(m.period[FAST]), hertz(m.period[SLOW]),
		2 * m.high[SLOW] == m.period[SLOW] ? 0 : ns_at(m.high[SLOW]));
}
