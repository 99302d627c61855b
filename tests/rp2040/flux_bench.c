// SPDX-License-Identifier: GPL-2.0-or-later
#include "flux_bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "firmware/core/pins.h"
#include "userspace/sim/rp2040/link.h"

#define MAX_CELLS 16384
#define DATA_BYTES 258

struct cells {
	uint8_t cell[MAX_CELLS];
	size_t count;
};

struct run {
	const struct flux_case *c;
	struct pio pio;
	unsigned short seed[3];
	double ns;
	struct cells sent, received;
	uint32_t outputs;
	double window_at, raw_at, raw_ended_at;
	struct flux_result result;
};

static void ignore(void *context, uint64_t cycle, uint32_t outputs)
{
}

void boot_pio(struct pio pio[2])
{
	struct link_reply reply = { .limit = 120e6 };
	struct ferric_error error = { "the image did not start" };
	static struct link link;

	for (int i = 0; i < 2; i++) {
		pio[i] = (struct pio){ .changed = ignore };
		pio_reset(&pio[i]);
	}
	if (link_open(&link, "b2", &error) < 0 || !link_exchange(&link, NULL))
		goto failed;
	while (link.event[link.events - 1].kind != LINK_STOPPED &&
	       link_exchange(&link, &reply)) {
		for (struct link_event *e = link.event;
		     e < link.event + link.events; e++) {
			if (e->kind == LINK_REGISTER_WRITE &&
			    e->a != BLOCK_DMA) {
				pio_run(&pio[e->a], PIO_ALL_MACHINES, e->cycle);
				pio_write(&pio[e->a], e->b, e->c);
			} else if (e->kind == LINK_USB_CHANGED && e->a) {
				link_close(&link);
				return;
			}
		}
	}
failed:
	fprintf(stderr, "%s %.*s\n", error.text, (int)link.data_length,
		(char *)&link.event[link.events]);
	exit(1);
}

static void watch(void *context, uint64_t cycle, uint32_t outputs)
{
	struct run *r = context;
	struct flux_result *seen = &r->result;
	uint32_t changed = outputs ^ r->outputs;
	bool raw = outputs >> PIN_RAW & 1;
	double ns = cycle * NS_PER_CYCLE;

	r->outputs = outputs;
	if (changed >> PIN_WINDOW & 1) {
		seen->least_clearance = fmin(seen->least_clearance,
					     raw ? 0 : ns - r->raw_ended_at);
		seen->shortest_window =
			fmin(seen->shortest_window, ns - r->window_at);
		r->window_at = ns;
		if (r->received.count < MAX_CELLS)
			r->received.cell[r->received.count++] = 0;
	}
	if (changed >> PIN_RAW & 1 && raw) {
		seen->least_clearance =
			fmin(seen->least_clearance, ns - r->window_at);
		r->raw_at = ns;
		if (r->received.count)
			r->received.cell[r->received.count - 1]++;
	} else if (changed >> PIN_RAW & 1) {
		seen->narrowest_raw = fmin(seen->narrowest_raw, ns - r->raw_at);
		seen->widest_raw = fmax(seen->widest_raw, ns - r->raw_at);
		r->raw_ended_at = ns;
	}
}

static void run_to(struct run *r, double ns)
{
	pio_run(&r->pio, PIO_ALL_MACHINES,
		fmax(r->pio.now, ceil(ns / NS_PER_CYCLE)));
}

static void pulse(struct run *r, double ns)
{
	run_to(r, ns);
	pio_set_input(&r->pio, PIN_RDATA_N, false);
	run_to(r, ns + r->c->pulse_ns);
	pio_set_input(&r->pio, PIN_RDATA_N, true);
}

/* Clock cells outside @clocks are left out, as in an address mark. */
static void add_bytes(struct run *r, uint8_t byte, uint8_t clocks, int count)
{
	struct cells *to = &r->sent;

	for (int i = 0; i < 8 * count; i++) {
		int bit = byte >> (7 - i % 8) & 1;
		bool last = to->count && to->cell[to->count - 1];

		to->cell[to->count++] = (r->c->fm || (!bit && !last)) &&
					clocks >> (7 - i % 8) & 1;
		to->cell[to->count++] = bit;
	}
}

static int distance(const struct cells *cells, size_t at, int step)
{
	int count = 1;

	while ((at += step) < cells->count && !cells->cell[at])
		count++;
	return count;
}

static double displacement(struct run *r, size_t at)
{
	int before = distance(&r->sent, at, -1);
	int after = distance(&r->sent, at, 1);
	double chance = 2 * erand48(r->seed) - 1;

	if (r->c->shape == JITTER_PEAK_SHIFT)
		return (after > before) - (after < before);
	return r->c->shape == JITTER_EXTREMES ? copysign(1, chance) : chance;
}

/*
 * One field, from a splice at any phase. It counts as read if every cell from
 * the last third of its sync bytes comes out right.
 */
static void play_field(struct run *r, double speed, int bytes, int gap)
{
	const struct flux_case *c = r->c;
	double window = c->window_ns / (1 + speed / 100);
	size_t from, end;

	r->sent.count = 0;
	r->received.count = 0;
	add_bytes(r, 0, 0xff, c->fm ? 4 : 8);
	from = r->sent.count;
	add_bytes(r, 0, 0xff, c->fm ? 2 : 4);
	if (!c->fm)
		add_bytes(r, 0xa1, 0xfb, 3);
	add_bytes(r, 0xfb, c->fm ? 0xc7 : 0xff, 1);
	for (int i = 0; i < bytes; i++)
		add_bytes(r, nrand48(r->seed) >> 8, 0xff, 1);
	end = r->sent.count;
	add_bytes(r, c->fm ? 0xff : 0x4e, 0xff, c->fm ? gap / 2 : gap);

	r->ns += (1 + erand48(r->seed)) * window;
	for (size_t at = 0; at < r->sent.count; at++, r->ns += window)
		if (r->sent.cell[at])
			pulse(r, r->ns + displacement(r, at) * c->jitter / 100 *
						 c->window_ns / 2);
	r->result.bad_fields += !memmem(r->received.cell, r->received.count,
					r->sent.cell + from, end - from);
}

static void start_run(struct run *r, const struct pio *booted,
		      const struct flux_case *c)
{
	*r = (struct run){
		.c = c,
		.pio = *booted,
		.seed = { 1, 2, 3 },
		.ns = booted->now * NS_PER_CYCLE + 20000,
	};
	for (int i = 0; i < PIO_MACHINES; i++)
		if (pio_machines_of(booted, PIN_RAW) >> i & 1 ||
		    (booted->machine[i].pinctrl & 31) == PIN_WINDOW)
			pio_write(&r->pio, PIO_CLKDIV(i),
				  lround(c->window_ns * 0.256) << 8);
	r->pio.changed = watch;
	r->pio.context = r;
	pio_set_input(&r->pio, PIN_RDATA_N, true);
	run_to(r, r->ns);
	r->result = (struct flux_result){ 0, INFINITY, INFINITY, 0, INFINITY };
}

void run_recording(const struct pio *booted, const struct flux *flux,
		   unsigned int window_ns, void (*take)(void *, bool),
		   void *context)
{
	const struct flux_case c = { window_ns, .pulse_ns = 200 };
	struct run r;

	start_run(&r, booted, &c);
	/* In one phase, however long the image took to boot. */
	r.ns = r.window_at + window_ns + NS_PER_CYCLE / 10;
	for (size_t i = 0; i < flux->count; i++) {
		struct cells *cells = &r.received;

		r.ns += (double)flux->interval[i] * FERRIC_FLUX_TICK_NS;
		pulse(&r, r.ns);
		/* The last window is still open. */
		for (size_t at = 0; at + 1 < cells->count; at++)
			take(context, cells->cell[at]);
		cells->cell[0] = cells->cell[cells->count - 1];
		cells->count = 1;
	}
}

struct flux_result run_flux(const struct pio *booted, const struct flux_case *c)
{
	struct run r;

	start_run(&r, booted, c);
	for (unsigned int i = 0; i < c->sectors; i++) {
		for (int n = 0; c->noise && n < 500; n++) {
			pulse(&r, r.ns);
			r.ns += c->pulse_ns + 100 +
				5 * c->window_ns * erand48(r.seed);
		}
		play_field(&r, c->id_speed, 6, 22);
		play_field(&r, c->data_speed, DATA_BYTES, 24);
		if (c->stop_at_error && r.result.bad_fields)
			break;
	}
	return r.result;
}
