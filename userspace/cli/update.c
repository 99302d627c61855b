// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli.h"

int run_update(struct cli *cli)
{
	const uint8_t cdb[FERRIC_CDB_BYTES] = { FERRIC_OP_BOOT_LOADER };
	int status = open_device(cli, true, NULL);

	if (status)
		return status;
	if (ferric_command(cli->device, cdb, NULL, 0, NULL, 0, &cli->error))
		return failed(cli);
	say(cli,
	    "The bridge is now a USB disk named RPI-RP2; copy ferric.uf2 onto it");
	return EXIT_GOOD;
}
