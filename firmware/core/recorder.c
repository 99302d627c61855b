// SPDX-License-Identifier: GPL-2.0-or-later
#include "recorder.h"

#include "fault.h"

/* How often to look whether the last flux has left: about two packets. */
#define DRAIN_POLL_US 100

static struct bus *bus_of(const struct recorder *recorder)
{
	return recorder->link->bus;
}

static uint32_t elapsed_us(const struct recorder *recorder)
{
	return bus_now(bus_of(recorder)) - recorder->start_us;
}

bool recorder_open(struct recorder *recorder, uint32_t reply_bytes)
{
	uint32_t in_len = ferric_get32(recorder->link->command.in_len);
	uint32_t others =
		(reply_bytes + FERRIC_PACKET_BYTES - 1) / FERRIC_PACKET_BYTES +
		1;

	if (in_len % FERRIC_USB_PACKET || in_len / FERRIC_USB_PACKET <= others)
		return false;
	recorder->room = in_len / FERRIC_USB_PACKET - others;
	if (recorder->started)
		hal_flux_allow(bus_of(recorder)->hal, recorder->room);
	else
		memset(&recorder->summary, 0, sizeof(recorder->summary));
	return true;
}

static void start(struct recorder *recorder)
{
	struct bus *bus = bus_of(recorder);
	uint32_t now = hal_flux_start(bus->hal);

	hal_flux_allow(bus->hal, recorder->room);
	recorder->started = true;
	recorder->running = true;
	recorder->start_us = now;
	recorder->pulses_at_start = bus->index.pulses;
	recorder->pulses_sent = bus->index.pulses;
	recorder->summary.start_angle_us =
		ferric_le32(now - index_passed_us(&bus->index, now));
}

void recorder_enter(struct recorder *recorder, unsigned int track)
{
	if (recorder->started)
		recorder->summary.from_us[track] =
			ferric_le32(elapsed_us(recorder));
	else
		start(recorder);
}

void recorder_leave(struct recorder *recorder, unsigned int track, bool steady)
{
	struct ferric_recording *summary = &recorder->summary;

	if (steady)
		summary->to_us[track] = ferric_le32(elapsed_us(recorder));
	else
		summary->from_us[track] = ferric_le32(0);
}

void recorder_stop(struct recorder *recorder)
{
	if (!recorder->running)
		return;
	hal_flux_stop(bus_of(recorder)->hal);
	recorder->running = false;
	recorder->pulses_at_stop = bus_of(recorder)->index.pulses;
}

static uint32_t last_pulse(const struct recorder *recorder)
{
	return recorder->running ? bus_of(recorder)->index.pulses :
				   recorder->pulses_at_stop;
}

uint32_t recorder_pulses(const struct recorder *recorder)
{
	return last_pulse(recorder) - recorder->pulses_at_start;
}

static unsigned int flux_state(const struct recorder *recorder)
{
	return hal_flux_state(bus_of(recorder)->hal);
}

bool recorder_full(const struct recorder *recorder)
{
	return flux_state(recorder) & (HAL_FLUX_SPENT | HAL_FLUX_OVERRUN) ||
	       last_pulse(recorder) - recorder->pulses_sent >=
		       FERRIC_RECORDING_PULSES;
}

/* Returns HAL_FLUX_*, once no more flux will go into this reply. */
static unsigned int drain(struct recorder *recorder)
{
	struct bus *bus = bus_of(recorder);
	uint32_t deadline = bus_now(bus) + HOST_TIMEOUT_US;

	while (!recorder->running && flux_state(recorder) == HAL_FLUX_UNSENT &&
	       !time_reached(bus_now(bus), deadline))
		if (bus_wait(bus, HAL_USB_RESET, bus_now(bus) + DRAIN_POLL_US))
			break;
	hal_flux_allow(bus->hal, 0);
	return flux_state(recorder);
}

/* False if a pulse is so old that its time is gone. */
static bool list_pulses(struct recorder *recorder)
{
	const struct index_tracker *index = &bus_of(recorder)->index;
	struct ferric_recording *summary = &recorder->summary;

	summary->pulses = 0;
	memset(summary->index_us, 0, sizeof(summary->index_us));
	if (index->pulses - recorder->pulses_sent > INDEX_HISTORY)
		return false;
	while (recorder->pulses_sent != last_pulse(recorder) &&
	       summary->pulses < FERRIC_RECORDING_PULSES)
		summary->index_us[summary->pulses++] =
			ferric_le32(index->history[recorder->pulses_sent++ %
						   INDEX_HISTORY] -
				    recorder->start_us);
	return true;
}

static uint8_t sum_up(struct recorder *recorder, bool keep)
{
	unsigned int state = drain(recorder);
	bool has_pulses = list_pulses(recorder);

	if (state & HAL_FLUX_OVERRUN || (keep && !has_pulses))
		return FERRIC_RECORDING_OVERRUN;
	if (!keep)
		return state & HAL_FLUX_UNSENT ? FERRIC_RECORDING_CUT : 0;
	if (recorder->running || state & HAL_FLUX_UNSENT ||
	    recorder->pulses_sent != last_pulse(recorder))
		return FERRIC_RECORDING_MORE;
	return 0;
}

int recorder_close(struct recorder *recorder, bool keep)
{
	struct ferric_recording *summary = &recorder->summary;

	if (!keep)
		recorder_stop(recorder);
	if (recorder->started)
		summary->flags = sum_up(recorder, keep);
	if (!(summary->flags & FERRIC_RECORDING_MORE))
		recorder_drop(recorder);
	return link_send_packet(recorder->link, FERRIC_PACKET_RECORDING,
				summary) ?
		       0 :
		       FAULT_CANCELLED;
}

void recorder_drop(struct recorder *recorder)
{
	if (recorder->started)
		hal_flux_allow(bus_of(recorder)->hal, 0);
	recorder_stop(recorder);
	recorder->started = false;
}
