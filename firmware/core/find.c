// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds the drives on units that have no profile, by their track 0 signal. */
#include "drive.h"

/*
 * Timings for an unknown drive. The step time is that reported for the SA400.
 * The others are the slowest of the common drives or more, and are unconfirmed,
 * except that 15 ms is the S-1401's slowest 8-inch step.
 */
#define SLOWEST_STEP_MS 40
#define SLOWEST_8IN_STEP_MS 15
#define SLOWEST_SETTLE_MS 25
#define SLOWEST_LOAD_MS 75
#define SLOWEST_MOTOR_MS 1000

#define MAX_STEPS 90 /* 80 cylinders and a margin */
#define LINES 8
#define BOTH_LINES(line) (0x11 << (line) % FERRIC_UNITS) /* of its unit */

/*
 * Slow enough for an SA400. drive_accept_speed() may later make it an 80-track
 * drive.
 */
void drive_set_default_profile(struct drives *drives, struct drive *drive,
			       bool eight_inch)
{
	struct ferric_drive profile = {
		.inches = eight_inch ? 8 : 5,
		.tpi = 48,
		.cylinders = eight_inch ? 77 : 40,
		.heads = 2,
		.flags = FERRIC_DRIVE_HEAD_LOAD,
		.step_ms = eight_inch ? SLOWEST_8IN_STEP_MS : SLOWEST_STEP_MS,
		.settle_ms = SLOWEST_SETTLE_MS,
		.load_ms = SLOWEST_LOAD_MS,
		.motor_ms = ferric_le16(SLOWEST_MOTOR_MS),
		.precomp_ns = ferric_le16(DEFAULT_PRECOMP_NS),
		.precomp_from = TG43_CYLINDER,
		.low_current_from = eight_inch ? TG43_CYLINDER :
						 FERRIC_NO_CYLINDER,
		.name = "unknown",
	};

	drive_set_profile(drives, drive, &profile);
	/* The search has just stepped it. */
	drive->stepped_us = bus_now(drives->bus);
	drive->inward = false;
	drive->settling = true;
}

/* A bit for each select line: 34-pin in the low half, 50-pin in the high. */
static uint8_t lines_to_search(struct drives *drives)
{
	uint8_t lines = 0, taken = 0;

	for (unsigned int i = 0; i < FERRIC_UNITS; i++) {
		struct drive *drive = &drives->unit[i];

		if (drive->profile.flags & FERRIC_DRIVE_TWIST)
			taken = 0x0f;
		if (!drive->profile.inches &&
		    !(drive->profile.flags & FERRIC_DRIVE_CONFIGURED))
			lines |= BOTH_LINES(i);
		drive->searched = true;
	}
	return lines & ~taken;
}

static void select_line(struct bus *bus, unsigned int line)
{
	bus_latch(bus, LATCH_SELECT, 0xff, 1U << line);
	bus_sleep(bus, SELECT_US);
}

/* Steps all of @lines in turn, heads unloaded. Returns those with a drive. */
static uint8_t search_unloaded(struct bus *bus, uint8_t lines)
{
	uint8_t found = 0;

	for (unsigned int step = 0; step < MAX_STEPS && lines; step++) {
		bus_sleep(bus, SLOWEST_STEP_MS * 1000);
		for (unsigned int i = 0; i < LINES; i++) {
			if (!(lines >> i & 1))
				continue;
			select_line(bus, i);
			if (bus_inputs(bus) & INPUT_TRACK0) {
				found |= 1U << i;
				lines &= ~BOTH_LINES(i);
			} else {
				drive_pulse_step(bus, false);
			}
		}
		bus_latch(bus, LATCH_SELECT, 0xff, 0);
		if (bus_cancelled(bus))
			break;
	}
	return found;
}

/*
 * Whether the selected line is worth a search of its own, which takes seconds.
 * While another drive is known, only a status signal makes it so.
 */
static bool may_have_drive(struct bus *bus, bool eight_inch, bool any_known)
{
	if (bus_inputs(bus) & ~INPUT_POWER_GOOD)
		return true;
	if (any_known)
		return false;
	bus_restart_index(bus);
	return eight_inch ||
	       bus_wait(bus, BUS_INDEX_EDGE, bus_now(bus) + SLOWEST_TURN_US);
}

/* For a stepper that has power only while the head is loaded. */
static bool search_loaded(struct bus *bus, bool eight_inch)
{
	unsigned int step_ms = eight_inch ? SLOWEST_8IN_STEP_MS :
					    SLOWEST_STEP_MS;
	bool found = false;

	bus_latch(bus, LATCH_DRIVE, DRIVE_HEAD_LOAD, DRIVE_HEAD_LOAD);
	for (unsigned int step = 0; step < MAX_STEPS && !bus_cancelled(bus);
	     step++) {
		bus_sleep(bus, step_ms * 1000);
		found = bus_inputs(bus) & INPUT_TRACK0;
		if (found)
			break;
		drive_pulse_step(bus, false);
	}
	bus_latch(bus, LATCH_DRIVE, DRIVE_HEAD_LOAD, 0);
	return found;
}

static bool any_drive_known(const struct drives *drives)
{
	for (unsigned int i = 0; i < FERRIC_UNITS; i++)
		if (drives->unit[i].profile.inches)
			return true;
	return false;
}

/* The same for the lines that remain, when those in @found have a drive. */
static uint8_t search_remaining(struct drives *drives, uint8_t lines,
				uint8_t found)
{
	struct bus *bus = drives->bus;
	uint8_t loaded = 0;

	for (unsigned int i = 0; i < LINES && !bus_cancelled(bus); i++) {
		bool any_known = found || loaded || any_drive_known(drives);
		bool eight_inch = i >= FERRIC_UNITS;

		if (!(lines >> i & 1) || (found | loaded) & BOTH_LINES(i))
			continue;
		select_line(bus, i);
		if (may_have_drive(bus, eight_inch, any_known) &&
		    search_loaded(bus, eight_inch))
			loaded |= 1U << i;
	}
	return loaded;
}

void drives_find(struct drives *drives)
{
	struct bus *bus = drives->bus;
	uint8_t lines, found, loaded;

	/* Without power no unit counts as searched. */
	if (!bus_power_good(bus))
		return;
	lines = lines_to_search(drives);
	if (!lines)
		return;
	drives_release(drives);
	/* Some drives neither step nor show track 0 with the motor off. */
	bus_latch(bus, LATCH_DRIVE, DRIVE_J34_16, DRIVE_J34_16);
	found = search_unloaded(bus, lines);
	loaded = search_remaining(drives, lines, found);
	drives_release(drives);
	for (unsigned int i = 0; i < LINES; i++) {
		struct drive *drive = &drives->unit[i % FERRIC_UNITS];

		if ((found | loaded) >> i & 1)
			drive_set_default_profile(drives, drive,
						  i >= FERRIC_UNITS);
		if (loaded >> i & 1)
			drive->stepper = STEPPER_NEEDS_LOAD;
	}
}
