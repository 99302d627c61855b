// SPDX-License-Identifier: GPL-2.0-or-later
#include "diag.h"

static const struct {
	const char *name;
	bool writable;
	int (*run)(struct cli *cli);
} parts[] = {
	{ "all", true, diag_all },	     { "rpm", false, diag_rpm },
	{ "signals", false, diag_signals },  { "seek", true, diag_seek },
	{ "align", false, diag_align },	     { "clean", true, diag_clean },
	{ "exercise", true, diag_exercise }, { "log", false, diag_log },
	{ "board", true, diag_board },
};

int diag_command(struct cli *cli, uint8_t opcode, uint8_t cylinder,
		 uint8_t count, void *in, uint32_t in_len)
{
	const uint8_t cdb[FERRIC_CDB_BYTES] = { opcode, 0, cylinder, 0, count };

	return ferric_command(cli->device, cdb, NULL, 0, in, in_len,
			      &cli->error);
}

int run_diag(struct cli *cli)
{
	const char *name = cli->count ? cli->args[0] : "all";

	for (unsigned int i = 0; i < FERRIC_COUNT(parts); i++) {
		if (strcmp(name, parts[i].name) != 0)
			continue;
		if (cli->count > 1 && parts[i].run != diag_board)
			return misuse(cli, "diag %s does not expect '%s'", name,
				      cli->args[1]);
		put_text(cli->json, "test", name);
		return open_device(cli, parts[i].writable, NULL) ?:
			       parts[i].run(cli);
	}
	return misuse(cli, "unknown test '%s'", name);
}
