// SPDX-License-Identifier: GPL-2.0-or-later
/* Records a track's flux without the chip, over as many replies as it takes. */
#include "commands.h"

#define CAPTURE_FLAGS (FERRIC_CAPTURE_FROM_INDEX | FERRIC_CAPTURE_CONTINUE)
/* How often to look whether the reply is full: a small part of the ring. */
#define FULL_POLL_US 1000

static bool is_valid(const struct ferric_capture *request)
{
	uint32_t length_us = ferric_get32(request->length_us);
	uint8_t bits = request->flags & ~CAPTURE_FLAGS;

	for (unsigned int i = 0; i < sizeof(request->reserved); i++)
		bits |= request->reserved[i];
	return !bits && length_us && length_us <= FERRIC_MAX_CAPTURE_US;
}

/* The chip could not read these diskettes, but they turn. */
static int need_turning(struct bridge *bridge)
{
	int fault = need_disk(bridge, bridge->drive);

	if (fault == FAULT(NOT_READY, HARD_SECTORED) ||
	    fault == FAULT(NOT_READY, SPEED))
		return 0;
	return fault;
}

static int begin(struct bridge *bridge, const struct ferric_capture *request)
{
	struct drives *drives = &bridge->drives;
	struct bus *bus = &bridge->bus;
	int fault = need_turning(bridge);

	if (fault)
		return fault;
	if (request->head < bridge->drive->profile.heads &&
	    drive_lacks_side(drives, request->head))
		return FAULT(TWO_SIDED, NONE);
	fault = drive_position(drives, request->cylinder, request->head);
	if (fault)
		return fault;
	/* The end of a mask could pass for a pulse. */
	if (request->flags & FERRIC_CAPTURE_FROM_INDEX) {
		bus_await_index_mask(bus);
		if (!bus_wait(bus, BUS_INDEX_EDGE,
			      bus_now(bus) + 2 * SLOWEST_TURN_US))
			return FAULT(NOT_READY, NO_INDEX);
	}
	recorder_enter(&bridge->recorder, 0);
	return 0;
}

static int record(struct bridge *bridge, const struct ferric_capture *request)
{
	struct recorder *recorder = &bridge->recorder;
	uint32_t end = recorder->start_us + ferric_get32(request->length_us);
	uint32_t pulses = ferric_get16(request->pulses);
	struct bus *bus = &bridge->bus;
	int fault;

	while (!time_reached(bus_now(bus), end) &&
	       (!pulses || recorder_pulses(recorder) < pulses)) {
		uint32_t poll = bus_now(bus) + FULL_POLL_US;

		if (recorder_full(recorder))
			return 0;
		if (bus_wait(bus, BUS_INDEX_EDGE | HAL_USB_RESET,
			     time_reached(poll, end) ? end : poll) &
		    HAL_USB_RESET)
			return FAULT_CANCELLED;
	}
	recorder_leave(recorder, 0, true);
	recorder_stop(recorder);
	fault = engine_interrupted(&bridge->engine);
	/* Only a hint, so ignore errors: the next real seek reports them. */
	if (!fault)
		drive_seek(&bridge->drives, request->next_cylinder);
	return fault;
}

int cmd_capture(struct bridge *bridge)
{
	struct recorder *recorder = &bridge->recorder;
	struct ferric_capture request;
	bool resumes;
	int fault = receive(bridge, &request, sizeof(request));

	if (fault)
		return fault;
	resumes = request.flags & FERRIC_CAPTURE_CONTINUE;
	if (!resumes)
		recorder_drop(recorder);
	if (!is_valid(&request) || resumes != recorder->started)
		return FAULT(PARAMETER, NONE);
	if (!recorder_open(recorder, 0))
		return FAULT(LENGTH, NONE);
	record_address(bridge, request.cylinder, request.head, 0);
	if (!resumes)
		fault = begin(bridge, &request);
	if (!fault && recorder->running)
		fault = record(bridge, &request);
	return end_recording(bridge, fault, !fault);
}
