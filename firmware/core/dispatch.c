// SPDX-License-Identifier: GPL-2.0-or-later
/* The table of commands, and the checks that they share. */
#include "commands.h"

#define ANY 0xffff /* the handler checks the length */

enum need {
	NOTHING,
	DISK, /* a working chip, and a diskette turning at speed */
};

struct command {
	uint8_t opcode;
	uint8_t need;
	uint16_t out, in;
	int (*run)(struct bridge *bridge); /* NULL: only check @need */
};

static const struct command commands[] = {
	{ FERRIC_OP_TEST_READY, DISK, 0, 0, NULL },
	{ FERRIC_OP_RECALIBRATE, NOTHING, 0, 0, cmd_recalibrate },
	{ FERRIC_OP_REQUEST_SENSE, NOTHING, 0, 4, cmd_request_sense },
	{ FERRIC_OP_FORMAT_DRIVE, NOTHING, 0, 0, cmd_format },
	{ FERRIC_OP_FORMAT_TRACK, NOTHING, 0, 0, cmd_format },
	{ FERRIC_OP_READ, NOTHING, 0, ANY, cmd_read },
	{ FERRIC_OP_WRITE, NOTHING, ANY, 0, cmd_write },
	{ FERRIC_OP_SEEK, NOTHING, 0, 0, cmd_seek },
	{ FERRIC_OP_INITIALIZE, NOTHING, 8, 0, cmd_initialize },
	{ FERRIC_OP_COPY_FROM, NOTHING, 0, 0, cmd_copy_from },
	{ FERRIC_OP_COPY_TO, NOTHING, 0, 0, cmd_copy_to },
	{ FERRIC_OP_RAM_TEST, NOTHING, 0, 0, cmd_ram_test },
	{ FERRIC_OP_DRIVE_TEST, NOTHING, 0, 0, cmd_drive_test },
	{ FERRIC_OP_SELF_TEST, NOTHING, 0, 0, cmd_self_test },

	{ FERRIC_OP_INFO, NOTHING, 0, sizeof(struct ferric_info), cmd_info },
	{ FERRIC_OP_GET_DRIVE, NOTHING, 0, sizeof(struct ferric_drive),
	  cmd_get_drive },
	{ FERRIC_OP_SET_DRIVE, NOTHING, sizeof(struct ferric_drive), 0,
	  cmd_set_drive },
	{ FERRIC_OP_FIND_DRIVES, NOTHING, 0, 0, cmd_find_drives },
	{ FERRIC_OP_POLL, NOTHING, 0, 0, cmd_poll },
	{ FERRIC_OP_POSITION, DISK, 0, 0, cmd_position },
	{ FERRIC_OP_SURVEY, DISK, 0, sizeof(struct ferric_survey), cmd_survey },
	{ FERRIC_OP_READ_TRACKS, NOTHING, ANY, ANY, cmd_job },
	{ FERRIC_OP_WRITE_TRACKS, NOTHING, ANY, ANY, cmd_job },
	{ FERRIC_OP_FORMAT_TRACKS, NOTHING, ANY, ANY, cmd_job },
	{ FERRIC_OP_LAST_ERROR, NOTHING, 0, sizeof(struct ferric_status),
	  cmd_last_error },
	{ FERRIC_OP_COUNTERS, NOTHING, 0, sizeof(struct ferric_counters),
	  cmd_counters },
	{ FERRIC_OP_CHIP_STATUS, NOTHING, 0, 4, cmd_chip_status },
	{ FERRIC_OP_SET_GEOMETRY, NOTHING, sizeof(struct ferric_geometry), 0,
	  cmd_set_geometry },
	{ FERRIC_OP_STEP_TEST, NOTHING, 0, 0, cmd_step_test },
	{ FERRIC_OP_TIME_TURNS, NOTHING, 0, ANY, cmd_time_turns },
	{ FERRIC_OP_RELEASE, NOTHING, 0, 0, cmd_release },
	{ FERRIC_OP_BOARD_TEST, NOTHING, 0, sizeof(struct ferric_board_report),
	  cmd_board_test },
	{ FERRIC_OP_BOOT_LOADER, NOTHING, 0, 0, cmd_release },
	{ FERRIC_OP_DUMP_TRACK, DISK, 0, ANY, cmd_dump_track },
	{ FERRIC_OP_CAPTURE, NOTHING, sizeof(struct ferric_capture), ANY,
	  cmd_capture },
	{ FERRIC_OP_SURVEY_FLUX, DISK, 0, ANY, cmd_survey_flux },
	{ FERRIC_OP_READ_FLUX, NOTHING, ANY, ANY, cmd_job },
};

int need_chip(struct bridge *bridge)
{
	struct chip *chip = &bridge->chip;

	return chip->driver ? chip->driver->check(chip) : chip_probe(chip);
}

int need_disk(struct bridge *bridge, struct drive *drive)
{
	int fault = need_chip(bridge);

	return fault ? fault : drive_start(&bridge->drives, drive);
}

static bool reserved_bits_set(const struct bridge *bridge)
{
	const struct ferric_command *command = &bridge->link.command;
	const uint8_t known = FERRIC_CONTROL_NO_RETRY | FERRIC_CONTROL_PHYSICAL;
	uint8_t bits = bridge->cdb[1] & 0x80;

	for (unsigned int i = 0; i < sizeof(command->reserved); i++)
		bits |= command->reserved[i];
	switch (bridge->cdb[0]) {
	/* The S-1401 manual does not define their control byte. */
	case FERRIC_OP_TEST_READY:
	case FERRIC_OP_REQUEST_SENSE:
	case FERRIC_OP_INITIALIZE:
		return bits;
	case FERRIC_OP_RAM_TEST:
	case FERRIC_OP_SELF_TEST:
		return false;
	default:
		return bits || bridge->cdb[5] & ~known;
	}
}

int dispatch(struct bridge *bridge)
{
	const struct command *command = NULL;
	int fault = 0;

	for (unsigned int i = 0; i < FERRIC_COUNT(commands); i++)
		if (commands[i].opcode == bridge->cdb[0])
			command = &commands[i];
	if (!command || reserved_bits_set(bridge))
		return FAULT(COMMAND, NONE);
	if ((command->out != ANY && command->out != out_length(bridge)) ||
	    (command->in != ANY && command->in != in_length(bridge)))
		return FAULT(LENGTH, NONE);

	if (command->need == DISK)
		fault = need_disk(bridge, bridge->drive);
	if (!fault && command->run)
		fault = command->run(bridge);
	/* Queries must not keep a motor running. */
	if (ferric_opcode_effect(command->opcode) != FERRIC_EFFECT_NONE)
		bridge->drives.used_us = bus_now(&bridge->bus);
	return fault;
}
