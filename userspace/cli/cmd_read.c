// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli.h"

#include <errno.h>

int choose_dump_mode(struct cli *cli, enum ferric_dump_mode *mode)
{
	*mode = cli->option[OPT_FORCE] ? FERRIC_DUMP_REPLACE : FERRIC_DUMP_NEW;
	if (!cli->option[OPT_RESUME])
		return EXIT_GOOD;
	*mode = FERRIC_DUMP_RESUME;
	if (cli->option[OPT_FORCE])
		return misuse(
			cli,
			"--resume goes on with OUT and --force starts afresh; choose one");
	return EXIT_GOOD;
}

int report_read(struct cli *cli, const struct ferric_image *image,
		const char *verb, const char *title)
{
	int status = report_sectors(cli, image, verb, title);
	bool left_out = ferric_disk_left_out(cli->disk);

	put_bool(cli->json, "left_out", left_out);
	if (!left_out || status == EXIT_FAILED)
		return status;
	say(cli, "Part of the diskette was left out");
	return EXIT_UNREADABLE;
}

static int read_disk(struct cli *cli, struct ferric_dump *dump, int container)
{
	const char *out = cli->args[0];
	struct ferric_error error;
	int status = open_disk(cli, false);
	int result;

	if (status)
		return status;
	catch_interrupts();
	result = ferric_dump_read(dump, cli->disk, &cli->work, &error);
	if (result < 0 && result != -EOVERFLOW) {
		fail(cli, "%s", error.text);
		if (ferric_dump_checkpoint(dump))
			note(cli,
			     "what was read is kept in %s; go on with --resume",
			     ferric_dump_checkpoint(dump));
		return EXIT_FAILED;
	}
	put_text(cli->json, "file", out);
	put_text(cli->json, "container", ferric_container_name(container));
	status = report_read(cli, ferric_dump_image(dump), "Read", out);
	if (status == EXIT_FAILED)
		return status;
	if (result == -EOVERFLOW)
		return fail(cli, "%s", error.text);
	return status;
}

int run_read(struct cli *cli)
{
	enum ferric_dump_mode mode;
	struct ferric_dump *dump;
	int container, status;

	if (ferric_is_archive_name(cli->args[0]))
		return read_flux(cli);
	if (cli->option[OPT_TURNS])
		return misuse(
			cli,
			"--turns is for the flux of an .scp file; sectors have --retries");
	status = choose_dump_mode(cli, &mode);
	if (status)
		return status;
	container = ferric_container_for(cli->args[0], &cli->error);
	if (container < 0)
		return misuse(cli, "%s", cli->error.text);
	if (named_image(cli) && same_file(named_image(cli), cli->args[0]))
		return fail(cli, "%s is the input too; name a new file",
			    cli->args[0]);
	if (ferric_dump_open(cli->args[0], mode, cli->format, &cli->notes,
			     &dump, &cli->error))
		return failed(cli);
	status = read_disk(cli, dump, container);
	ferric_dump_close(dump);
	return status;
}
