// SPDX-License-Identifier: GPL-2.0-or-later
/* The back end for a bare chip, where the firmware runs the drives itself. */
#include "commands.h"

static const struct command commands[] = {
	{ FERRIC_OP_TEST_READY, NEED_DISK, 0, 0, NULL },
	{ FERRIC_OP_RECALIBRATE, NEED_NOTHING, 0, 0, cmd_recalibrate },
	{ FERRIC_OP_REQUEST_SENSE, NEED_NOTHING, 0, 4, cmd_request_sense },
	{ FERRIC_OP_FORMAT_DRIVE, NEED_NOTHING, 0, 0, cmd_format },
	{ FERRIC_OP_FORMAT_TRACK, NEED_NOTHING, 0, 0, cmd_format },
	{ FERRIC_OP_READ, NEED_NOTHING, 0, ANY_LENGTH, cmd_read },
	{ FERRIC_OP_WRITE, NEED_NOTHING, ANY_LENGTH, 0, cmd_write },
	{ FERRIC_OP_SEEK, NEED_NOTHING, 0, 0, cmd_seek },
	{ FERRIC_OP_INITIALIZE, NEED_NOTHING, 8, 0, cmd_initialize },
	{ FERRIC_OP_COPY_FROM, NEED_NOTHING, 0, 0, cmd_copy_from },
	{ FERRIC_OP_COPY_TO, NEED_NOTHING, 0, 0, cmd_copy_to },
	{ FERRIC_OP_RAM_TEST, NEED_NOTHING, 0, 0, cmd_ram_test },
	{ FERRIC_OP_DRIVE_TEST, NEED_NOTHING, 0, 0, cmd_drive_test },
	{ FERRIC_OP_SELF_TEST, NEED_NOTHING, 0, 0, cmd_self_test },

	{ FERRIC_OP_SET_DRIVE, NEED_NOTHING, sizeof(struct ferric_drive), 0,
	  cmd_set_drive },
	{ FERRIC_OP_FIND_DRIVES, NEED_NOTHING, 0, 0, cmd_find_drives },
	{ FERRIC_OP_POLL, NEED_NOTHING, 0, 0, cmd_poll },
	{ FERRIC_OP_POSITION, NEED_DISK, 0, 0, cmd_position },
	{ FERRIC_OP_SURVEY, NEED_DISK, 0, sizeof(struct ferric_survey),
	  cmd_survey },
	{ FERRIC_OP_READ_TRACKS, NEED_NOTHING, ANY_LENGTH, ANY_LENGTH,
	  cmd_job },
	{ FERRIC_OP_WRITE_TRACKS, NEED_NOTHING, ANY_LENGTH, ANY_LENGTH,
	  cmd_job },
	{ FERRIC_OP_FORMAT_TRACKS, NEED_NOTHING, ANY_LENGTH, ANY_LENGTH,
	  cmd_job },
	{ FERRIC_OP_CHIP_STATUS, NEED_NOTHING, 0, 4, cmd_chip_status },
	{ FERRIC_OP_SET_GEOMETRY, NEED_NOTHING, sizeof(struct ferric_geometry),
	  0, cmd_set_geometry },
	{ FERRIC_OP_STEP_TEST, NEED_NOTHING, 0, 0, cmd_step_test },
	{ FERRIC_OP_TIME_TURNS, NEED_NOTHING, 0, ANY_LENGTH, cmd_time_turns },
	{ FERRIC_OP_BOARD_TEST, NEED_NOTHING, 0,
	  sizeof(struct ferric_board_report), cmd_board_test },
	{ FERRIC_OP_DUMP_TRACK, NEED_DISK, 0, ANY_LENGTH, cmd_dump_track },
	{ FERRIC_OP_CAPTURE, NEED_NOTHING, sizeof(struct ferric_capture),
	  ANY_LENGTH, cmd_capture },
	{ FERRIC_OP_SURVEY_FLUX, NEED_DISK, 0, ANY_LENGTH, cmd_survey_flux },
	{ FERRIC_OP_READ_FLUX, NEED_NOTHING, ANY_LENGTH, ANY_LENGTH, cmd_job },
};

int probe_chip(struct bridge *bridge)
{
	int fault;

	bridge->chip.driver = NULL;
	fault = backend_attach(bridge);
	/* The power came on during this command, and showed an adapter. */
	if (bridge->backend != &chip_backend)
		return FAULT(CHIP_BUSY, NO_POWER);
	return fault;
}

int need_chip(struct bridge *bridge)
{
	struct chip *chip = &bridge->chip;

	return chip->driver ? chip->driver->check(chip) : probe_chip(bridge);
}

int need_disk(struct bridge *bridge, struct drive *drive)
{
	int fault = need_chip(bridge);

	return fault ? fault : drive_start(&bridge->drives, drive);
}

static int attach(struct bridge *bridge)
{
	return bridge->chip.driver ? 0 : chip_probe(&bridge->chip);
}

static const struct command *find_command(struct bridge *bridge)
{
	return command_find(commands, FERRIC_COUNT(commands), bridge->cdb[0]);
}

static int need_own_disk(struct bridge *bridge)
{
	return need_disk(bridge, bridge->drive);
}

static void add_info(struct bridge *bridge, struct ferric_info *info)
{
	info->chip = bridge->chip.info.chip;
	info->modes = bridge->chip.info.modes;
	info->abilities = bridge->chip.info.abilities | FERRIC_CAN_FLUX |
			  FERRIC_CAN_FORMAT_FIRST;
}

static void finish(struct bridge *bridge, int fault)
{
	struct drives *drives = &bridge->drives;

	/* The chip's state is unknown, so the next command resets it. */
	if (fault_code(fault) == FERRIC_E_CHIP_BUSY)
		bridge->chip.driver = NULL;
	/*
	 * Do not select it just for this: another drive's index would go
	 * unmonitored.
	 */
	if (drives->selected == bridge->drive) {
		drive_check_change(drives);
		bridge->status.signals = selected_signals(drives);
	}
}

static void idle(struct bridge *bridge)
{
	drives_idle(&bridge->drives);
	if (!(bridge->bus.latch[LATCH_DRIVE] & DRIVE_HEAD_LOAD))
		recorder_drop(&bridge->recorder);
}

static void release(struct bridge *bridge)
{
	drives_release(&bridge->drives);
}

static void power_lost(struct bridge *bridge)
{
	if (bridge->chip.driver)
		drives_invalidate(&bridge->drives);
	bridge->chip =
		(struct chip){ .bus = &bridge->bus, .mode = FERRIC_MODES };
}

const struct backend chip_backend = {
	.attach = attach,
	.command = find_command,
	.need_disk = need_own_disk,
	.info = add_info,
	.finish = finish,
	.idle = idle,
	.release = release,
	.power_lost = power_lost,
};
