// SPDX-License-Identifier: GPL-2.0-or-later
/* Select, motor and head-load lines, and their release when idle. */
#include "drive.h"

/* Idle time until the head unloads. Chosen: two turns at 300 rpm. */
#define UNLOAD_US 400000

#define PROFILE_FLAGS (2 * FERRIC_DRIVE_AC_MOTOR - 1)

void drives_init(struct drives *drives, struct bus *bus, struct chip *chip)
{
	memset(drives, 0, sizeof(*drives));
	drives->bus = bus;
	drives->chip = chip;
	for (unsigned int i = 0; i < FERRIC_UNITS; i++) {
		drives->unit[i].unit = i;
		drives->unit[i].cylinder = FERRIC_NO_CYLINDER;
		drives->unit[i].mode = FERRIC_MODES;
		drives->unit[i].unload_us = UNLOAD_US;
	}
}

static bool profile_valid(const struct ferric_drive *p, unsigned int unit)
{
	unsigned int rpm = ferric_get16(p->rpm);

	if (p->flags & ~PROFILE_FLAGS)
		return false;
	if (!p->inches)
		return true;
	if (p->flags & FERRIC_DRIVE_TWIST && (p->inches != 5 || unit > 1))
		return false;
	return (p->inches == 5 || p->inches == 8) &&
	       (p->tpi == 48 || p->tpi == 96 || p->tpi == 100) &&
	       p->cylinders && p->cylinders <= FERRIC_MAX_CYLINDERS &&
	       p->heads && p->heads <= 2 && p->step_ms &&
	       p->step_ms <= MAX_STEP_MS &&
	       ferric_get16(p->motor_ms) <= MAX_MOTOR_MS &&
	       ferric_get16(p->precomp_ns) <= MAX_PROFILE_PRECOMP_NS &&
	       (!rpm || rpm == 300 || rpm == 360);
}

bool drive_set_profile(struct drives *drives, struct drive *drive,
		       const struct ferric_drive *profile)
{
	if (!profile_valid(profile, drive->unit))
		return false;
	drives_release(drives);
	/* The other connector, or the other select line, is another drive. */
	if (profile->inches != drive->profile.inches ||
	    (profile->flags ^ drive->profile.flags) & FERRIC_DRIVE_TWIST) {
		drive->change_line_works = false;
		drive->stepper = STEPPER_UNTESTED;
		drive->changes++;
	}
	drive->profile = *profile;
	drive->cylinder = FERRIC_NO_CYLINDER;
	drive->turn_us = 0;
	drive->slow_step_ms = 0;
	drive->epoch++;
	return true;
}

static bool twisted(const struct drive *drive)
{
	return drive->profile.flags & FERRIC_DRIVE_TWIST;
}

static uint8_t select_line(const struct drive *drive)
{
	if (drive->profile.inches == 8)
		return SELECT_J50_26 << drive->unit;
	if (twisted(drive))
		return drive->unit ? SELECT_J34_12 : SELECT_J34_14;
	return SELECT_J34_10 << drive->unit;
}

/*
 * On a twisted PC cable, pin 10 is the first drive's motor, not a select line.
 */
static void update_select_lines(struct drives *drives)
{
	uint8_t select = drives->selected ? select_line(drives->selected) : 0;
	uint8_t motor = 0;

	for (unsigned int i = 0; i < FERRIC_UNITS; i++) {
		const struct drive *drive = &drives->unit[i];

		if (!(drives->motors >> i & 1) || drive->profile.inches != 5)
			continue;
		if (twisted(drive) && !i)
			select |= SELECT_J34_10;
		else
			motor = DRIVE_J34_16;
	}
	bus_latch(drives->bus, LATCH_SELECT, 0xff, select);
	bus_latch(drives->bus, LATCH_DRIVE, DRIVE_J34_16, motor);
}

void drive_await_erase(struct drives *drives)
{
	if (bus_now(drives->bus) - drives->wrote_us < TUNNEL_ERASE_US)
		bus_sleep_until(drives->bus,
				drives->wrote_us + TUNNEL_ERASE_US);
}

void drive_unload_head(struct drives *drives)
{
	if (drives->selected->stepper == STEPPER_NEEDS_LOAD)
		drive_await_settled(drives);
	drive_await_erase(drives);
	bus_latch(drives->bus, LATCH_DRIVE, DRIVE_HEAD_LOAD, 0);
}

static void deselect(struct drives *drives)
{
	struct drive *drive = drives->selected;

	if (!drive)
		return;
	drive_check_change(drives);
	drive_unload_head(drives);
	/*
	 * Once the drive is deselected, only a working change line that is not
	 * already set can reveal a swap.
	 */
	if (drives->running &&
	    (!drive->change_line_works || drive->change_latched))
		drive->epoch++;
	/* An 8-inch drive has no motor line; a DC motor follows its select. */
	if (drive->profile.inches == 8)
		drives->motors &= ~(1U << drive->unit);
	drives->selected = NULL;
	drives->running = false;
	update_select_lines(drives);
}

void drive_select(struct drives *drives, struct drive *drive)
{
	if (drives->selected == drive)
		return;
	deselect(drives);
	drives->selected = drive;
	update_select_lines(drives);
	bus_sleep(drives->bus, SELECT_US);
	bus_restart_index(drives->bus);
	drives->counted_pulses = 0;
	drives->ready_us = bus_now(drives->bus);
}

void drive_run(struct drives *drives, struct drive *drive)
{
	drive_select(drives, drive);
	drives->used_us = bus_now(drives->bus);
	if (drives->motors >> drive->unit & 1)
		return;
	drives->motors |= 1U << drive->unit;
	drives->motor_us[drive->unit] = drives->used_us;
	update_select_lines(drives);
}

void drive_load_head(struct drives *drives)
{
	const struct ferric_drive *profile = &drives->selected->profile;
	struct bus *bus = drives->bus;

	if (bus->latch[LATCH_DRIVE] & DRIVE_HEAD_LOAD)
		return;
	bus_latch(bus, LATCH_DRIVE, DRIVE_HEAD_LOAD, DRIVE_HEAD_LOAD);
	if (profile->flags & FERRIC_DRIVE_HEAD_LOAD)
		drives->ready_us = bus_now(bus) + profile->load_ms * 1000U + 1;
}

void drives_release(struct drives *drives)
{
	bus_arm_write(drives->bus, false);
	deselect(drives);
	drives->motors = 0;
	update_select_lines(drives);
}

void drives_idle(struct drives *drives)
{
	uint32_t idle_us = bus_now(drives->bus) - drives->used_us;
	uint32_t unload_us = drives->selected ? drives->selected->unload_us : 0;

	if (drives->selected) {
		drive_check_change(drives);
		if (idle_us >= unload_us)
			drive_unload_head(drives);
	}
	if (idle_us >= MOTOR_OFF_US && idle_us >= unload_us)
		drives_release(drives);
}

void drives_invalidate(struct drives *drives)
{
	drives->selected = NULL;
	drives->running = false;
	drives->motors = 0;
	for (unsigned int i = 0; i < FERRIC_UNITS; i++) {
		struct drive *drive = &drives->unit[i];

		drive->cylinder = FERRIC_NO_CYLINDER;
		drive->turn_us = 0;
		drive->stepper = STEPPER_UNTESTED;
		drive->searched = false;
		drive->epoch++;
	}
}

uint8_t drive_signals(struct drives *drives, struct drive *drive)
{
	bool temporary = drives->selected != drive;
	uint8_t signals;

	if (!drive->profile.inches)
		return 0;
	drive_select(drives, drive);
	signals = selected_signals(drives);
	if (temporary)
		deselect(drives);
	return signals;
}
