// SPDX-License-Identifier: GPL-2.0-or-later
#include "costs.h"
#include "host.h"

/* The work is done in arrears, this often: a few packets' worth. */
#define SERVE_NS (200 * US)

static void put(struct host_flux *flux, unsigned int ticks)
{
	flux->ring[flux->head++ % HAL_FLUX_RING_BYTES] = (uint8_t)ticks;
	flux->tick += ticks;
}

static uint64_t tick_at(const struct host_flux *flux, uint64_t time)
{
	return (later(time, flux->start) - flux->start) / FERRIC_FLUX_TICK_NS;
}

static void put_quiet(struct host_flux *flux, uint64_t tick)
{
	while (tick >= flux->tick + FERRIC_FLUX_QUIET_TICKS)
		put(flux, FERRIC_FLUX_QUIET_TICKS);
}

static void record(void *context)
{
	struct hal *hal = context;
	struct host_flux *flux = &hal->flux;
	struct board *board = hal->board;
	uint64_t now = board->world.now;

	if (now == flux->recorded_to)
		return;
	if (pulses_follow(&flux->pulses, board, flux->recorded_to)) {
		flux->next_pulse = 0;
		flux->last_pulse = flux->recorded_to;
	}
	for (;;) {
		uint64_t tick;

		if (!flux->next_pulse)
			flux->next_pulse = pulses_next(&flux->pulses, board,
						       flux->last_pulse);
		if (flux->next_pulse > now)
			break;
		tick = tick_at(flux, flux->next_pulse);
		put_quiet(flux, tick);
		put(flux, later(tick, flux->tick + 1) - flux->tick);
		flux->last_pulse = flux->next_pulse;
		flux->next_pulse = 0;
	}
	put_quiet(flux, tick_at(flux, now));
	flux->recorded_to = now;
}

static bool has_packet(const struct host_flux *flux)
{
	return flux->head - flux->tail >=
	       (flux->running ? FERRIC_PACKET_BYTES : 1U);
}

static void send_packet(struct hal *hal, uint64_t time)
{
	struct host_flux *flux = &hal->flux;
	struct ferric_packet packet = {
		.kind = FERRIC_PACKET_FLUX,
		.length = earlier(flux->head - flux->tail, FERRIC_PACKET_BYTES),
	};
	uint32_t at = flux->tail % HAL_FLUX_RING_BYTES;
	size_t part = earlier(packet.length, HAL_FLUX_RING_BYTES - at);

	memcpy(packet.data, flux->ring + at, part);
	memcpy(packet.data + part, flux->ring, packet.length - part);
	flux->tail += packet.length;
	flux->allowed--;
	host_usb_send(&hal->usb, time, &packet);
}

static void catch_up(struct hal *hal)
{
	struct host_flux *flux = &hal->flux;
	uint64_t now = hal->board->world.now;

	if (flux->running)
		record(hal);
	hal->usb.in_per_ms = hal->board->faults.usb_packets;
	flux->overrun |= flux->allowed &&
			 flux->head - flux->tail > HAL_FLUX_RING_BYTES;
	while (flux->allowed && !flux->overrun && has_packet(flux) &&
	       hal->usb.wire_free <= now && host_usb_room(&hal->usb))
		send_packet(hal, flux->served_at);
	flux->served_at = now;
}

uint64_t host_flux_serve(struct hal *hal)
{
	struct host_flux *flux = &hal->flux;

	if (!flux->running && !flux->allowed)
		return NEVER;
	if (hal->board->world.now >= flux->served_at + SERVE_NS)
		catch_up(hal);
	return flux->served_at + SERVE_NS;
}

static void set_running(struct hal *hal, bool running)
{
	hal->flux.running = running;
	hal->board->tap = running ? record : NULL;
	hal->board->tap_context = hal;
}

void host_flux_reset(struct hal *hal)
{
	set_running(hal, false);
	hal->flux.allowed = 0;
	hal->flux.tail = hal->flux.head;
}

static void spend_call(struct hal *hal)
{
	board_advance(hal->board, hal->board->world.now + COST_FLUX_CALL);
}

uint32_t hal_flux_start(struct hal *hal)
{
	struct host_flux *flux = &hal->flux;
	uint64_t now;

	spend_call(hal);
	now = hal->board->world.now;
	host_flux_reset(hal);
	pulses_forget(&flux->pulses);
	flux->overrun = false;
	flux->start = flux->recorded_to = flux->served_at = now;
	flux->last_pulse = now;
	flux->next_pulse = 0;
	flux->tick = 0;
	set_running(hal, !hal->usb.reset);
	return now / US;
}

void hal_flux_allow(struct hal *hal, uint32_t packets)
{
	spend_call(hal);
	catch_up(hal);
	hal->flux.allowed = hal->usb.reset ? 0 : packets;
}

void hal_flux_stop(struct hal *hal)
{
	spend_call(hal);
	catch_up(hal);
	set_running(hal, false);
}

unsigned int hal_flux_state(struct hal *hal)
{
	const struct host_flux *flux = &hal->flux;

	spend_call(hal);
	catch_up(hal);
	return (has_packet(flux) ? HAL_FLUX_UNSENT : 0) |
	       (flux->allowed ? 0 : HAL_FLUX_SPENT) |
	       (flux->overrun ? HAL_FLUX_OVERRUN : 0);
}
