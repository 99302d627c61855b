// SPDX-License-Identifier: GPL-2.0-or-later
/* The motors, carriages and change line of the WD1003-WA2's diskette drives. */
#include "wd1003_floppy.h"

#define RECALIBRATE_STEPS 77
/* From the end of a Seek command until its first pulse, at most. Chosen. */
#define FIRST_PULSE_US 100
/* No drive has so many cylinders, so a count from here cannot run out. */
#define FAR_CYLINDER (FERRIC_MAX_CYLINDERS + OVERTRAVEL)

static struct wdf_unit *unit_of(struct bridge *bridge)
{
	return &wdf_of(bridge)->unit[bridge->drive->unit];
}

static uint32_t step_us(const struct bridge *bridge)
{
	return bridge->drive->profile.step_ms * 1000U;
}

static bool chip_keeps_pace(struct bridge *bridge)
{
	return wdf_step_us(bridge, step_us(bridge)) >= step_us(bridge);
}

/* Waits until @us after a time that may be long past. */
static void await_since(struct bridge *bridge, uint32_t since_us, uint32_t us)
{
	if (bus_now(&bridge->bus) - since_us <= us)
		bus_sleep_until(&bridge->bus, since_us + us + 1);
}

static void await_settled(struct bridge *bridge)
{
	await_since(bridge, unit_of(bridge)->arrived_us,
		    bridge->drive->profile.settle_ms * 1000U);
}

/* One Seek, or a Recalibrate. Returns a step time after its last pulse. */
static int run_seek(struct bridge *bridge, unsigned int cylinder)
{
	struct wdf_unit *unit = unit_of(bridge);
	bool seek = cylinder != FERRIC_NO_CYLINDER;
	bool inward = seek && cylinder > unit->pcn;
	unsigned int steps = inward ? cylinder - unit->pcn : 1;
	uint32_t last_pulse_us, pace_us = wdf_step_us(bridge, step_us(bridge));
	int fault;

	/* Reversing a moving carriage loses a step. */
	if (inward != unit->inward)
		await_settled(bridge);
	fault = wdf_seek_command(bridge, cylinder, step_us(bridge));
	if (fault)
		return fault;
	last_pulse_us = wdf_of(bridge)->sought_us + FIRST_PULSE_US +
			(steps - 1) * pace_us;
	if (seek)
		bus_sleep_until(&bridge->bus, last_pulse_us + step_us(bridge));
	unit->pcn = seek ? cylinder : 0;
	unit->inward = inward;
	unit->arrived_us = bus_now(&bridge->bus);
	return 0;
}

static int sense_track0(struct bridge *bridge, bool *track0)
{
	uint8_t st3 = 0;
	int fault = wdf_sense_drive(bridge, wdf_of(bridge)->head, &st3);

	*track0 = st3 & ST3_TRACK0;
	return fault;
}

/* The chip's count can be raised only by a Seek, so no drive may hear that. */
static int count_from_far(struct bridge *bridge)
{
	unsigned int unit = bridge->drive->unit;
	int fault;

	await_settled(bridge);
	wdf_select(bridge, WDF_UNITS, 1U << unit);
	fault = wdf_seek_command(bridge, FAR_CYLINDER, 1);
	if (fault)
		return fault;
	wdf_select(bridge, unit, 1U << unit);
	unit_of(bridge)->pcn = FAR_CYLINDER;
	unit_of(bridge)->selected_us = bus_now(&bridge->bus);
	return 0;
}

/* A Seek ignores track 0, so each step outwards is one of its own. */
static int step_out_to(struct bridge *bridge, unsigned int cylinder,
		       bool *track0)
{
	struct wdf_unit *unit = unit_of(bridge);
	int fault = sense_track0(bridge, track0);

	while (!fault && !*track0 && unit->pcn > cylinder) {
		fault = bus_cancelled(&bridge->bus) ?
				FAULT_CANCELLED :
				run_seek(bridge, unit->pcn - 1);
		if (!fault)
			fault = sense_track0(bridge, track0);
	}
	return fault;
}

/* Recalibrate gives up after 77 steps, and is too fast for some drives. */
static int go_to_track0(struct bridge *bridge)
{
	const struct ferric_drive *profile = &bridge->drive->profile;
	unsigned int steps = profile->flags & FERRIC_DRIVE_CONFIGURED ?
				     profile->cylinders + OVERTRAVEL :
				     FERRIC_MAX_CYLINDERS;
	unsigned int made = chip_keeps_pace(bridge) ? RECALIBRATE_STEPS : 0;
	bool track0 = false;
	int fault = made ? run_seek(bridge, FERRIC_NO_CYLINDER) : 0;

	if (!fault)
		fault = sense_track0(bridge, &track0);
	if (!fault && !track0 && steps > made) {
		fault = count_from_far(bridge);
		if (!fault)
			fault = step_out_to(bridge, FAR_CYLINDER - steps + made,
					    &track0);
	}
	if (!fault && !track0)
		fault = FAULT(NO_TRACK0, NONE);
	/* This makes no step, and clears the count. */
	if (!fault)
		fault = run_seek(bridge, FERRIC_NO_CYLINDER);
	if (fault)
		unit_of(bridge)->pcn = FERRIC_NO_CYLINDER;
	return fault;
}

/* A stuck sensor would make any cylinder look like 0, so step off and back. */
static int find_track0(struct bridge *bridge)
{
	struct wdf_unit *unit = unit_of(bridge);
	bool track0 = false;
	int fault = sense_track0(bridge, &track0);

	count_up(&bridge->drive->counters.seeks, 1);
	if (!fault && track0)
		fault = run_seek(bridge, FERRIC_NO_CYLINDER);
	while (!fault && track0 && unit->pcn < TRACK0_FLAG_CYLINDERS) {
		fault = run_seek(bridge, unit->pcn + 1);
		if (!fault)
			fault = sense_track0(bridge, &track0);
	}
	if (!fault && !track0)
		return go_to_track0(bridge);
	while (!fault && unit->pcn)
		fault = run_seek(bridge, unit->pcn - 1);
	unit->pcn = FERRIC_NO_CYLINDER;
	return fault ? fault : FAULT(NO_TRACK0, NONE);
}

/* Pin 34 is READY on some drives. */
static bool heeds_change_bit(const struct drive *drive)
{
	return drive->profile.flags & FERRIC_DRIVE_CHANGE_LINE ||
	       !(drive->profile.flags & FERRIC_DRIVE_CONFIGURED);
}

enum presence wdf_presence(struct bridge *bridge)
{
	struct drive *drive = bridge->drive;

	if (!wdf_is_selected(bridge) || !heeds_change_bit(drive) ||
	    drive->change_latched || !drive->change_line_works)
		return PRESENCE_UNKNOWN;
	return wdf_change_bit(bridge) ? PRESENCE_GONE : PRESENCE_IN;
}

/* A step would clear the change line before it had been seen. */
int wdf_restore(struct bridge *bridge)
{
	if (wdf_presence(bridge) == PRESENCE_GONE)
		return FAULT(DOOR_OPEN, NONE);
	return find_track0(bridge);
}

static int step_in_to(struct bridge *bridge, unsigned int cylinder)
{
	struct wdf_unit *unit = unit_of(bridge);
	int fault = 0;

	while (!fault && unit->pcn < cylinder)
		fault = run_seek(bridge, chip_keeps_pace(bridge) ?
						 cylinder :
						 unit->pcn + 1U);
	return fault;
}

/* Track 0 puts the count right whenever the head comes by. */
static int seek(struct bridge *bridge, unsigned int cylinder)
{
	struct wdf_unit *unit = unit_of(bridge);
	bool track0 = false;
	int fault = 0;

	if (unit->pcn == FERRIC_NO_CYLINDER)
		fault = find_track0(bridge);
	if (!fault && unit->pcn > cylinder) {
		fault = step_out_to(bridge, cylinder, &track0);
		if (!fault && track0 != !unit->pcn) {
			unit->miscounted = true;
			fault = find_track0(bridge);
		}
	}
	return fault ? fault : step_in_to(bridge, cylinder);
}

int wdf_move(struct bridge *bridge, struct floppy_track track)
{
	const struct ferric_drive *profile = &bridge->drive->profile;
	struct wdf_unit *unit = unit_of(bridge);
	uint8_t st3 = 0;
	int fault;

	if (wdf_presence(bridge) == PRESENCE_GONE)
		return FAULT(DOOR_OPEN, NONE);
	wdf_set_mode(bridge, track.mode);
	fault = seek(bridge, track.cylinder);
	if (!fault)
		fault = wdf_sense_drive(bridge, track.head, &st3);
	if (fault)
		return fault;
	floppy_of(bridge)->protect = st3 & ST3_PROTECTED;
	await_settled(bridge);
	await_since(bridge, unit->selected_us, profile->load_ms * 1000U);
	if (track.cylinder > TRACK0_FLAG_CYLINDERS && st3 & ST3_TRACK0) {
		unit->pcn = FERRIC_NO_CYLINDER;
		return FAULT(SEEK, LOST_STEPS);
	}
	return 0;
}

static void select_drive(struct bridge *bridge)
{
	struct wdf_unit *unit = unit_of(bridge);
	unsigned int number = bridge->drive->unit, motors = wdf_motors(bridge);

	if (wdf_is_selected(bridge))
		return;
	wdf_select(bridge, number, motors | 1U << number);
	unit->selected_us = bus_now(&bridge->bus);
	unit->used_us = unit->selected_us;
	if (!(motors >> number & 1))
		unit->motor_us = unit->selected_us;
}

/*
 * Most drives clear the line at a step with a diskette in, and some as they are
 * deselected. If it stays, the drive is empty or the line means something else.
 */
static int clear_change_line(struct bridge *bridge)
{
	struct drive *drive = bridge->drive;
	int fault;

	drive->change_latched = heeds_change_bit(drive) &&
				wdf_change_bit(bridge);
	if (!drive->change_latched)
		return 0;
	if (drive->change_line_works) {
		drive->changes += drive->has_disk;
		drive->has_disk = false;
		drive->turn_us = 0;
	}
	drive->cylinder = FERRIC_NO_CYLINDER;
	fault = find_track0(bridge);
	if (fault)
		return fault;
	drive->cylinder = 0;
	if (wdf_change_bit(bridge)) {
		await_settled(bridge);
		wdf_select(bridge, WDF_UNITS, 1U << drive->unit);
		select_drive(bridge);
	}
	drive->change_latched = wdf_change_bit(bridge);
	drive->change_line_works |= !drive->change_latched;
	return 0;
}

int wdf_spin(struct bridge *bridge)
{
	const struct ferric_drive *profile = &bridge->drive->profile;
	uint32_t motor_us = ferric_get16(profile->motor_ms) * 1000U;
	uint32_t since_us;
	int fault;

	select_drive(bridge);
	/* An 8-inch drive's motor goes by its select line. */
	fault = clear_change_line(bridge);
	since_us = profile->inches == 8 ? unit_of(bridge)->selected_us :
					  unit_of(bridge)->motor_us;
	if (fault || profile->flags & FERRIC_DRIVE_AC_MOTOR ||
	    bus_now(&bridge->bus) - since_us > motor_us)
		return fault;
	if (bus_wait(&bridge->bus, HAL_USB_RESET, since_us + motor_us + 1))
		return FAULT_CANCELLED;
	return 0;
}

void wdf_stop(struct bridge *bridge)
{
	if (wdf_motors(bridge))
		wdf_select(bridge, WDF_UNITS, 0);
}

/* Commands to the other drive, or to a hard disk, keep no diskette turning. */
void wdf_stop_unused(struct bridge *bridge)
{
	struct wd1003_floppy *half = wdf_of(bridge);
	const struct drive *running = floppy_of(bridge)->running;
	unsigned int motors = wdf_motors(bridge);

	for (unsigned int i = 0; i < WDF_UNITS; i++)
		if (bus_now(&bridge->bus) - half->unit[i].used_us >=
		    MOTOR_OFF_US)
			motors &= ~(1U << i);
	if (motors == wdf_motors(bridge))
		return;
	if (running && motors >> running->unit & 1)
		wdf_select(bridge, running->unit, motors);
	else
		floppy_release(bridge);
}

/* A drive shows itself by its track 0 signal. */
static int find_one(struct bridge *bridge)
{
	struct drive *drive = bridge->drive;
	struct ferric_drive none = drive->profile;
	int fault;

	drive_set_default_profile(&bridge->drives, drive, false);
	select_drive(bridge);
	fault = go_to_track0(bridge);
	if (fault)
		drive->profile = none;
	drive->searched = !fault || fault_code(fault) == FERRIC_E_NO_TRACK0;
	await_settled(bridge);
	wdf_stop(bridge);
	return drive->searched ? 0 : fault;
}

int wdf_find(struct bridge *bridge, unsigned int units)
{
	struct drive *addressed = bridge->drive;
	int fault = 0;

	for (unsigned int i = 0; i < WDF_UNITS && !fault; i++) {
		bridge->drive = &bridge->drives.unit[i];
		if (units >> i & 1 && (!bridge->drive->searched ||
				       bridge->cdb[0] == FERRIC_OP_FIND_DRIVES))
			fault = find_one(bridge);
	}
	bridge->drive = addressed;
	return fault;
}
