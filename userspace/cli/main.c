// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli.h"

#include <signal.h>

static int run(struct cli *cli)
{
	if (cli->option[OPT_VERSION]) {
		say(cli, "ferric %s", FERRIC_VERSION);
		put_text(cli->json, "version", FERRIC_VERSION);
		return EXIT_GOOD;
	}
	if (cli->option[OPT_HELP] || !cli->command) {
		json_object_put(cli->json);
		cli->json = NULL;
		print_help(cli->command);
		return EXIT_GOOD;
	}
	put_text(cli->json, "command", cli->command->name);
	if (wants_hard_disk(cli))
		return close_device(cli, run_hard(cli));
	return close_device(cli, cli->command->run(cli));
}

int main(int argc, char **argv)
{
	static struct cli cli = { .notes = { pass_note, &cli } };
	int status;

	/*
	 * A file that outgrows its limit is an error to report, like a full
	 * disk.
	 */
	signal(SIGXFSZ, SIG_IGN);
	status = parse_command_line(&cli, argc, argv);
	if (!status)
		status = run(&cli);
	if (cli.json) {
		put_number(cli.json, "status", status);
		puts(json_object_to_json_string_ext(
			cli.json, JSON_C_TO_STRING_PRETTY |
					  JSON_C_TO_STRING_SPACED |
					  JSON_C_TO_STRING_NOSLASHESCAPE));
		json_object_put(cli.json);
		cli.json = NULL;
	}
	if (fflush(stdout) || ferror(stdout))
		return fail(&cli,
			    "cannot write the results; is the disk full?");
	return status;
}
