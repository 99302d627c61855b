// SPDX-License-Identifier: GPL-2.0-or-later
/* Commands that only report. */
#include "commands.h"

int cmd_info(struct bridge *bridge)
{
	struct ferric_info info = { .protocol = FERRIC_PROTOCOL_VERSION };

	/* Reply even without a chip, so that the host can report that. */
	backend_attach(bridge);
	memcpy(info.firmware, FERRIC_VERSION, sizeof(FERRIC_VERSION));
	for (unsigned int i = 0; i < FERRIC_UNITS; i++)
		if (bridge->drives.unit[i].profile.inches)
			info.units |= 1U << i;
	bridge->backend->info(bridge, &info);
	return reply(bridge, &info, sizeof(info));
}

int cmd_get_drive(struct bridge *bridge)
{
	return reply(bridge, &bridge->drive->profile,
		     sizeof(bridge->drive->profile));
}

int cmd_poll(struct bridge *bridge)
{
	bridge->status.signals = drive_signals(&bridge->drives, bridge->drive);
	return 0;
}

int cmd_last_error(struct bridge *bridge)
{
	return reply(bridge, &bridge->last_error[bridge->drive->unit],
		     sizeof(struct ferric_status));
}

int cmd_counters(struct bridge *bridge)
{
	return reply(bridge, &bridge->drive->counters,
		     sizeof(bridge->drive->counters));
}

int cmd_chip_status(struct bridge *bridge)
{
	struct chip *chip = &bridge->chip;
	int fault = chip->driver ? 0 : probe_chip(bridge);
	uint8_t values[4];

	if (fault)
		return fault;
	chip->driver->registers(chip, values);
	return reply(bridge, values, sizeof(values));
}
