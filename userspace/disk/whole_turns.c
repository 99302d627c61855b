// SPDX-License-Identifier: GPL-2.0-or-later
#include "whole_turns.h"
#include "userspace/device/capture.h"
#include "userspace/image/flux/angle.h"

#include <errno.h>

/* The longest turn that is waited for: 150 rpm. */
#define LONGEST_TURN_US 400000U
/* For counting sector holes: a turn at 300 rpm and a tenth more. */
#define SLOW_TURN_US 220000U

static bool failed_with(const struct ferric *device, int result,
			unsigned int code, unsigned int detail)
{
	const struct ferric_status *status = ferric_status(device);

	return result == -EREMOTEIO && ferric_status_code(status) == code &&
	       status->detail == detail;
}

int turns_start(struct turn_source *source, struct ferric *device,
		struct ferric_error *error)
{
	int result = device_need_flux(device, error);

	*source = (struct turn_source){ .device = device };
	if (result)
		return result;
	result = ferric_start(device, error);
	source->started = !result;
	source->changes = ferric_get16(ferric_status(device)->changes);
	source->hard_sectored = failed_with(device, result, FERRIC_E_NOT_READY,
					    FERRIC_D_HARD_SECTORED);
	if (source->hard_sectored ||
	    failed_with(device, result, FERRIC_E_NOT_READY, FERRIC_D_SPEED))
		return ferric_refresh_drive(device, error);
	return result;
}

void turns_stop(struct turn_source *source)
{
	const uint8_t release[FERRIC_CDB_BYTES] = { FERRIC_OP_RELEASE };

	/* Closing the device stops only a drive that was started. */
	if (!source->started)
		ferric_command(source->device, release, NULL, 0, NULL, 0, NULL);
}

static uint32_t gap_before(const struct flux *flux, unsigned int pulse)
{
	return flux->index[pulse] - flux->index[pulse - 1];
}

/* The next pulse after @pulse that halves a sector, or else flux->indexes. */
static unsigned int next_index_hole(const struct flux *flux, unsigned int pulse)
{
	uint32_t short_gap =
		flux->index[flux->indexes - 1] / flux->indexes / 4 * 3;

	while (++pulse + 1 < flux->indexes)
		if (gap_before(flux, pulse) < short_gap &&
		    gap_before(flux, pulse + 1) < short_gap)
			return pulse;
	return flux->indexes;
}

/* Drops the pulses outside @turns whole turns. False if there are too few. */
static bool cue_by_holes(struct turn_source *source, unsigned int turns,
			 struct flux *flux)
{
	unsigned int first = next_index_hole(flux, 0), last = first;

	for (unsigned int turn = 0; turn < turns; turn++) {
		unsigned int next = next_index_hole(flux, last);

		if (next >= flux->indexes)
			return false;
		if (!source->sector_holes)
			source->sector_holes = next - last - 1;
		if (next - last - 1 != source->sector_holes)
			return false;
		last = next;
	}
	flux_measure_turn(flux, flux->turn);
	flux->indexes = last - first + 1;
	memmove(flux->index, flux->index + first + 1,
		flux->indexes * sizeof(*flux->index));
	return true;
}

/* A pulse that was lost, or a stray one, makes a turn unlike the others. */
static bool cue_by_index(unsigned int turns, struct flux *flux)
{
	if (flux->indexes != turns + 1)
		return false;
	flux_measure_turn(flux, flux->turn);
	for (unsigned int i = 1; i <= turns; i++)
		if (gap_before(flux, i) < flux->turn - flux->turn / 8 ||
		    gap_before(flux, i) > flux->turn + flux->turn / 8)
			return false;
	return true;
}

/* Some 8-inch drives show a missing side only by hiding the index. */
static bool lacks_side(const struct turn_source *source, unsigned int head,
		       int result)
{
	const struct ferric *device = source->device;

	return failed_with(device, result, FERRIC_E_TWO_SIDED, FERRIC_D_NONE) ||
	       (head && !source->started && ferric_drive(device)->inches == 8 &&
		failed_with(device, result, FERRIC_E_NOT_READY,
			    FERRIC_D_NO_INDEX));
}

int turns_record(struct turn_source *source, struct ferric_capture request,
		 unsigned int turns, struct flux *flux,
		 struct ferric_error *error)
{
	unsigned int holes = source->sector_holes;
	int result;

	request.flags = FERRIC_CAPTURE_FROM_INDEX;
	request.pulses = ferric_le16(turns);
	request.length_us = ferric_le32(turns * LONGEST_TURN_US);
	/* The start may be any hole, so up to a turn more is needed. */
	if (source->hard_sectored) {
		request.pulses =
			ferric_le16(holes ? (turns + 1) * (holes + 1) + 1 : 0);
		request.length_us = ferric_le32((turns + 1) * SLOW_TURN_US +
						SLOW_TURN_US / 4);
	}
	result = device_capture(source->device, &request, flux, error);
	if (result)
		return lacks_side(source, request.head, result) ? 1 : result;
	if (ferric_get16(ferric_status(source->device)->changes) !=
	    source->changes)
		result = ferric_fail(
			error, -ENOMEDIUM,
			"the diskette was taken out at cylinder %u; leave it in until the end",
			request.cylinder);
	else if (source->hard_sectored ? !cue_by_holes(source, turns, flux) :
					 !cue_by_index(turns, flux))
		result = ferric_fail(
			error, -EIO,
			"cylinder %u, head %u: the index pulses came irregularly; check that the diskette is clamped, and the drive's belt and index sensor",
			request.cylinder, request.head);
	if (result)
		flux_free(flux);
	return result;
}
