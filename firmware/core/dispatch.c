// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds each command's handler, and makes the checks that they share. */
#include "commands.h"

/* Those that every back end has. */
static const struct command commands[] = {
	{ FERRIC_OP_INFO, NEED_NOTHING, 0, sizeof(struct ferric_info),
	  cmd_info },
	{ FERRIC_OP_GET_DRIVE, NEED_NOTHING, 0, sizeof(struct ferric_drive),
	  cmd_get_drive },
	{ FERRIC_OP_LAST_ERROR, NEED_NOTHING, 0, sizeof(struct ferric_status),
	  cmd_last_error },
	{ FERRIC_OP_COUNTERS, NEED_NOTHING, 0, sizeof(struct ferric_counters),
	  cmd_counters },
	{ FERRIC_OP_RELEASE, NEED_NOTHING, 0, 0, cmd_release },
	{ FERRIC_OP_BOOT_LOADER, NEED_NOTHING, 0, 0, cmd_release },
};

const struct command *command_find(const struct command *table, size_t count,
				   unsigned int opcode)
{
	for (size_t i = 0; i < count; i++)
		if (table[i].opcode == opcode)
			return &table[i];
	return NULL;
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
	const struct command *command = bridge->backend->command(bridge);
	int fault = 0;

	if (!command)
		command = command_find(commands, FERRIC_COUNT(commands),
				       bridge->cdb[0]);
	if (!command || reserved_bits_set(bridge))
		return FAULT(COMMAND, NONE);
	if ((command->out != ANY_LENGTH &&
	     command->out != out_length(bridge)) ||
	    (command->in != ANY_LENGTH && command->in != in_length(bridge)))
		return FAULT(LENGTH, NONE);

	if (command->need == NEED_DISK)
		fault = bridge->backend->need_disk(bridge);
	if (!fault && command->run)
		fault = command->run(bridge);
	/* Queries must not keep a motor running. */
	if (ferric_opcode_effect(command->opcode) != FERRIC_EFFECT_NONE)
		bridge->drives.used_us = bus_now(&bridge->bus);
	return fault;
}
