// SPDX-License-Identifier: GPL-2.0-or-later
/* The WD1003-WA2's floppy half. It stays in reset, and has no commands. */
#include "wd1003.h"

static int attach(struct bridge *bridge)
{
	return 0;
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

const struct backend wd1003_floppy_half = {
	.attach = attach,
	.command = find_command,
	.need_disk = wd1003_attach,
	.info = add_info,
	.finish = finish,
	.idle = nothing,
	.release = nothing,
	.power_lost = nothing,
};
