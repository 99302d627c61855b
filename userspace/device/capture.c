// SPDX-License-Identifier: GPL-2.0-or-later
#include "capture.h"
#include "device_private.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/param.h>

/* With the status, a reply is just under a power of two, as the module wants. */
#define PACKETS (FERRIC_MAX_TRANSFER / FERRIC_USB_PACKET - 1)
/* These still hold the sectors of the largest job. */
#define FEWEST_PACKETS (PACKETS / 8)
#define CAPTURE_TRIES 3
/* Far more than a capture of the greatest length can need. */
#define MAX_REPLIES 1024

/* A recording as it came, from one reply or several. */
struct tape {
	struct ferric_packet packet[PACKETS]; /* the latest reply */
	struct ferric_recording summary; /* likewise */
	bool has_summary;
	uint8_t *bytes;
	size_t length;
	uint32_t *index_us;
	unsigned int pulses;
};

bool device_has_flux(const struct ferric *device)
{
	return device->info.abilities & FERRIC_CAN_FLUX && device->passes_flux;
}

int device_need_flux(const struct ferric *device, struct ferric_error *error)
{
	if (device_has_flux(device))
		return 0;
	if (device->info.limits & FERRIC_LIMIT_NO_INDEX)
		return ferric_fail(
			error, -EOPNOTSUPP,
			"a controller board keeps the drive's pulses to itself, so it gives no flux; fit a controller chip in place of the adapter");
	if (device->info.abilities & FERRIC_CAN_FLUX)
		return ferric_fail(
			error, -EOPNOTSUPP,
			"the loaded ferric module is too old to pass flux on; install the current one and reload it");
	return ferric_fail(
		error, -EOPNOTSUPP,
		"the bridge's firmware %s cannot record flux; bring it up to date with ferric update",
		device->info.firmware);
}

static void tape_free(struct tape *tape)
{
	if (tape) {
		free(tape->bytes);
		free(tape->index_us);
	}
	free(tape);
}

static bool make_room(struct tape *tape)
{
	uint8_t *bytes =
		realloc(tape->bytes, tape->length + FERRIC_MAX_TRANSFER);
	uint32_t *index_us;

	if (!bytes)
		return false;
	tape->bytes = bytes;
	index_us = reallocarray(tape->index_us,
				tape->pulses + FERRIC_RECORDING_PULSES,
				sizeof(*index_us));
	if (index_us)
		tape->index_us = index_us;
	return index_us;
}

static bool take_summary(struct tape *tape, const struct ferric_packet *packet)
{
	struct ferric_recording *summary = &tape->summary;

	memcpy(summary, packet->data, sizeof(*summary));
	tape->has_summary = true;
	if (summary->pulses > FERRIC_RECORDING_PULSES)
		return false;
	for (unsigned int i = 0; i < summary->pulses; i++) {
		uint32_t at_us = ferric_get32(summary->index_us[i]);

		if (tape->pulses && at_us < tape->index_us[tape->pulses - 1])
			return false;
		tape->index_us[tape->pulses++] = at_us;
	}
	return true;
}

/* Sorts the packets' contents by kind. False if they make no sense. */
static bool unpack(struct tape *tape, size_t packets, uint8_t *in,
		   uint32_t valid)
{
	tape->has_summary = false;
	for (size_t i = 0; i < packets && tape->packet[i].kind; i++) {
		const struct ferric_packet *packet = &tape->packet[i];
		size_t part = MIN(valid, FERRIC_PACKET_BYTES);

		if (tape->has_summary || packet->length > FERRIC_PACKET_BYTES)
			return false;
		if (packet->kind == FERRIC_PACKET_REPLY && part) {
			in = mempcpy(in, packet->data, part);
			valid -= part;
		} else if (packet->kind == FERRIC_PACKET_FLUX) {
			memcpy(tape->bytes + tape->length, packet->data,
			       packet->length);
			tape->length += packet->length;
		} else if (packet->kind != FERRIC_PACKET_RECORDING ||
			   !take_summary(tape, packet)) {
			return false;
		}
	}
	return !valid;
}

static int exchange(struct ferric *device, const uint8_t *cdb, const void *out,
		    uint32_t out_len, void *in, uint32_t in_len,
		    struct tape *tape, struct ferric_error *error)
{
	size_t packets = PACKETS;
	uint32_t valid;
	int result;

	if (!make_room(tape))
		return fail_no_memory(error);
	/* The module may find no such block of memory; less flux will do. */
	while ((result = ferric_command(device, cdb, out, out_len, tape->packet,
					packets * FERRIC_USB_PACKET, error)) ==
		       -ENOMEM &&
	       packets > FEWEST_PACKETS)
		packets /= 2;
	if (result && result != -EREMOTEIO)
		return result;
	valid = ferric_get32(device->status.valid);
	if (valid > in_len || !unpack(tape, packets, in, valid) ||
	    (!result && !tape->has_summary))
		return fail_malformed(error);
	return result;
}

static uint32_t turn_us(const struct ferric *device)
{
	unsigned int rpm = ferric_get16(device->drive.rpm);

	if (device->started)
		return ferric_get32(device->drive.turn_us);
	if (!rpm)
		rpm = device->drive.inches == 8 ? 360 : 300;
	return 60000000 / rpm;
}

/* The transitions between two times, in ticks. Returns where the tape ended. */
static uint64_t copy_intervals(const struct tape *tape, uint64_t from,
			       uint64_t to, struct flux *flux)
{
	uint64_t tick = 0, last = from;

	for (size_t i = 0; i < tape->length && tick < to; i++) {
		unsigned int ticks = tape->bytes[i];

		tick += ticks ? ticks : FERRIC_FLUX_QUIET_TICKS;
		if (ticks && tick > from && tick <= to) {
			flux->interval[flux->count++] = tick - last;
			last = tick;
		}
	}
	return tick;
}

static void copy_pulses(const struct tape *tape, uint32_t from_us,
			uint32_t turn, struct flux *flux)
{
	uint64_t angle_us =
		(uint64_t)ferric_get32(tape->summary.start_angle_us) + from_us;

	for (unsigned int i = 0; i < tape->pulses; i++) {
		uint32_t at_us = tape->index_us[i];

		if (at_us <= from_us)
			angle_us = from_us - at_us;
		else if (at_us - from_us <=
			 flux->length / FLUX_TICKS_PER_US + 1)
			flux->index[flux->indexes++] =
				MIN((at_us - from_us) * FLUX_TICKS_PER_US,
				    flux->length);
	}
	/* A slow turn's last sector must not seem to be the first. */
	if (angle_us >= turn && angle_us < turn + turn / 8)
		angle_us = turn - 1;
	flux->turn = turn * FLUX_TICKS_PER_US;
	flux->start_angle = angle_us % MAX(turn, 1) * FLUX_TICKS_PER_US;
}

/* The part of the tape from one track; nothing if the tape has none of it. */
static int cut_track(const struct ferric *device, const struct tape *tape,
		     unsigned int track, struct flux *flux, bool *cut)
{
	uint32_t from_us = ferric_get32(tape->summary.from_us[track]);
	uint64_t from = (uint64_t)from_us * FLUX_TICKS_PER_US, end;
	uint64_t to = (uint64_t)ferric_get32(tape->summary.to_us[track]) *
		      FLUX_TICKS_PER_US;
	uint32_t *trimmed;

	if (to <= from)
		return 0;
	flux->interval = reallocarray(NULL, tape->length + 1, sizeof(uint32_t));
	flux->index = reallocarray(NULL, tape->pulses + 1, sizeof(uint32_t));
	if (!flux->interval || !flux->index) {
		flux_free(flux);
		return -ENOMEM;
	}
	end = copy_intervals(tape, from, to, flux);
	/* The time since the last byte is not on the tape. */
	if (end + 2 * FERRIC_FLUX_QUIET_TICKS >= to)
		end = to;
	*cut = end < to;
	if (end <= from) {
		flux_free(flux);
		return 0;
	}
	flux->length = end - from;
	copy_pulses(tape, from_us, turn_us(device), flux);
	trimmed =
		reallocarray(flux->interval, flux->count + 1, sizeof(uint32_t));
	if (trimmed)
		flux->interval = trimmed;
	return 0;
}

static void note_overrun(struct ferric *device)
{
	if (!device->overruns++)
		add_note(
			&device->notes,
			"flux was lost, as USB took it too slowly; that costs turns but no data. Give the bridge a port of its own");
}

int flux_command(struct ferric *device, const uint8_t *cdb, const void *out,
		 uint32_t out_len, void *in, uint32_t in_len,
		 struct recordings *heard, struct ferric_error *error)
{
	struct tape *tape = calloc(1, sizeof(*tape));
	bool usable;
	int result;

	*heard = (struct recordings){ 0 };
	if (!tape)
		return fail_no_memory(error);
	result = exchange(device, cdb, out, out_len, in, in_len, tape, error);
	usable = (!result || result == -EREMOTEIO) && tape->has_summary;
	if (usable && tape->summary.flags & FERRIC_RECORDING_OVERRUN) {
		note_overrun(device);
		usable = false;
	}
	for (unsigned int i = 0; usable && i < FERRIC_JOB_TRACKS; i++)
		if (cut_track(device, tape, i, &heard->track[i],
			      &heard->cut[i]))
			result = fail_no_memory(error);
	tape_free(tape);
	return result;
}

/* Returns 1 if flux was lost. */
static int record(struct ferric *device, struct ferric_capture request,
		  struct tape *tape, struct ferric_error *error)
{
	static const uint8_t cdb[FERRIC_CDB_BYTES] = { FERRIC_OP_CAPTURE };

	tape->length = 0;
	tape->pulses = 0;
	for (unsigned int replies = 0; replies < MAX_REPLIES; replies++) {
		int err = exchange(device, cdb, &request, sizeof(request), NULL,
				   0, tape, error);

		/* Another program's command has ended the recording. */
		if (err == -EREMOTEIO && replies &&
		    ferric_status_code(&device->status) == FERRIC_E_PARAMETER)
			return 1;
		if (err)
			return err;
		if (!(tape->summary.flags & FERRIC_RECORDING_MORE))
			return tape->summary.flags & FERRIC_RECORDING_OVERRUN;
		request.flags |= FERRIC_CAPTURE_CONTINUE;
	}
	return fail_malformed(error);
}

static int finish_capture(const struct ferric *device, const struct tape *tape,
			  bool from_index, struct flux *flux,
			  struct ferric_error *error)
{
	bool cut = false;

	if (cut_track(device, tape, 0, flux, &cut))
		return fail_no_memory(error);
	if (cut || !flux->length) {
		flux_free(flux);
		return fail_malformed(error);
	}
	if (from_index) {
		memmove(flux->index + 1, flux->index,
			flux->indexes++ * sizeof(*flux->index));
		flux->index[0] = 0;
		flux->start_angle = 0;
	}
	return 0;
}

int device_capture(struct ferric *device, const struct ferric_capture *request,
		   struct flux *flux, struct ferric_error *error)
{
	struct tape *tape;
	int result = device_need_flux(device, error);

	*flux = (struct flux){ 0 };
	if (result)
		return result;
	tape = calloc(1, sizeof(*tape));
	if (!tape)
		return fail_no_memory(error);
	result = record(device, *request, tape, error);
	for (unsigned int try = 1; result > 0 && try < CAPTURE_TRIES; try++) {
		note_overrun(device);
		result = record(device, *request, tape, error);
	}
	if (result > 0)
		result = ferric_fail(
			error, -EOVERFLOW,
			"cylinder %u, head %u: flux overrun %d times, as USB is too slow for it. Give the bridge a port of its own, with no hub, and leave its other drives idle",
			request->cylinder, request->head, CAPTURE_TRIES);
	if (!result)
		result = check_unchanged(device, error);
	if (!result)
		result = finish_capture(device, tape,
					request->flags &
						FERRIC_CAPTURE_FROM_INDEX,
					flux, error);
	tape_free(tape);
	return result;
}
