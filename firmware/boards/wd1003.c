// SPDX-License-Identifier: GPL-2.0-or-later
/* The back end for a WD1003-WA2 on the ISA adapter. */
#include "firmware/core/commands.h"

#define ISA_IDENTITY 0xa5

static int no_board(struct bridge *bridge)
{
	int fault = adapter_check(&bridge->bus, ISA_IDENTITY);

	return fault ? fault : FAULT(CHIP_BUSY, NO_BOARD);
}

static const struct command *find_command(struct bridge *bridge)
{
	return NULL;
}

static void add_info(struct bridge *bridge, struct ferric_info *info)
{
}

static void finish(struct bridge *bridge, int fault)
{
}

static void nothing(struct bridge *bridge)
{
}

const struct backend wd1003_backend = {
	.identity = ISA_IDENTITY,
	.attach = no_board,
	.command = find_command,
	.need_disk = no_board,
	.info = add_info,
	.finish = finish,
	.idle = nothing,
	.release = nothing,
	.power_lost = nothing,
};
