// SPDX-License-Identifier: GPL-2.0-or-later
/* Commands that move or configure the drive, and transfer no sectors. */
#include "commands.h"

/* Chosen: three turns at 300 rpm, so that even a very slow disk is timed. */
#define INDEX_TIMEOUT_US 600000

int cmd_set_drive(struct bridge *bridge)
{
	struct ferric_drive profile;
	int fault = receive(bridge, &profile, sizeof(profile));

	if (fault)
		return fault;
	profile.turn_us = ferric_le32(0);
	if (!drive_set_profile(&bridge->drives, bridge->drive, &profile))
		return FAULT(PARAMETER, NONE);
	bridge->drive->searched = false;
	return 0;
}

int cmd_find_drives(struct bridge *bridge)
{
	drives_find(&bridge->drives);
	return 0;
}

int cmd_position(struct bridge *bridge)
{
	record_address(bridge, bridge->cdb[2], 0, 0);
	return drive_position(&bridge->drives, bridge->cdb[2], 0);
}

/* The carriage moves with or without a diskette. */
static int need_drive(struct bridge *bridge)
{
	struct drive *drive = bridge->drive;

	if (!drive->profile.inches && !drive->searched)
		drives_find(&bridge->drives);
	if (!drive->profile.inches)
		return FAULT(NOT_READY, NO_DRIVE);
	drive_run(&bridge->drives, drive);
	/* A step would clear the change line before it had been seen. */
	drive_check_change(&bridge->drives);
	return 0;
}

int cmd_recalibrate(struct bridge *bridge)
{
	int fault = need_drive(bridge);

	bridge->drive->cylinder = FERRIC_NO_CYLINDER;
	return fault ? fault : drive_restore(&bridge->drives);
}

int cmd_step_test(struct bridge *bridge)
{
	int fault = need_drive(bridge);

	if (fault)
		return fault;
	return drive_step_test(&bridge->drives, bridge->cdb[2], bridge->cdb[4]);
}

/* Accepts any speed, as the user wants to see a wrong one too. */
int cmd_time_turns(struct bridge *bridge)
{
	unsigned int turns = bridge->cdb[4];
	struct bus *bus = &bridge->bus;
	int fault;

	if (in_length(bridge) != turns * sizeof(struct ferric_le32))
		return FAULT(LENGTH, NONE);
	fault = need_disk(bridge, bridge->drive);
	if (fault == FAULT(NOT_READY, SPEED))
		fault = 0;
	while (!fault && turns) {
		uint32_t events = bus_wait(bus, BUS_INDEX_EDGE | HAL_USB_RESET,
					   bus_now(bus) + INDEX_TIMEOUT_US);
		struct ferric_le32 period = ferric_le32(bus->index.period_us);

		if (events != BUS_INDEX_EDGE)
			return events ? FAULT_CANCELLED :
					FAULT(DOOR_OPEN, NONE);
		fault = reply(bridge, &period, sizeof(period));
		turns--;
	}
	return fault;
}

int cmd_release(struct bridge *bridge)
{
	bridge->backend->release(bridge);
	return 0;
}
