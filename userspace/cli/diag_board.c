// SPDX-License-Identifier: GPL-2.0-or-later
#include "diag.h"

int diag_board(struct cli *cli)
{
	struct ferric_board_report report;

	if (diag_command(cli, FERRIC_OP_BOARD_TEST, 0, 0, &report,
			 sizeof(report)))
		return failed(cli);
	say(cli, "Stage 0: %s", report.verdict ? "FAIL" : "ok");
	return report.verdict ? EXIT_FAILED : EXIT_GOOD;
}
