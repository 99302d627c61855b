// SPDX-License-Identifier: GPL-2.0-or-later
/* Tests the board stage by stage, in the order in which it is built. */
#include "commands.h"

int cmd_board_test(struct bridge *bridge)
{
	struct ferric_board_report report = { .stage = bridge->cdb[4] };

	if (report.stage)
		return FAULT(PARAMETER, NONE);
	drives_release(&bridge->drives);
	report.verdict = chip_probe(&bridge->chip) != 0;
	report.measured = ferric_le32(bridge->chip.info.chip);
	return reply(bridge, &report, sizeof(report));
}
