// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli.h"

static int against_image(struct cli *cli)
{
	struct ferric_image *expected = NULL, *actual = NULL;
	int status = load_image(cli, cli->args[0], &expected) ?:
			     open_device(cli, false, NULL);
	int different = 0;

	if (!status)
		different = ferric_compare_disk(cli->device, expected,
						&cli->work, &actual,
						&cli->error);
	if (!status)
		status = different < 0 ? failed(cli) :
					 report_sectors(cli, actual, "Read",
							cli->args[0]);
	if (actual && different >= 0)
		put_number(cli->json, "different_sectors", different);
	if (different > 0)
		status = fail(
			cli,
			"the diskette differs from %s in %d sector%s; ferric write makes them the same",
			cli->args[0], different, plural(different));
	else if (!status)
		say(cli, "The diskette matches %s", cli->args[0]);
	ferric_image_free(expected);
	ferric_image_free(actual);
	return status;
}

static int alone(struct cli *cli)
{
	struct ferric_image *image = ferric_image_new();
	int status = image ? open_device(cli, false, NULL) :
			     fail(cli, "out of memory");

	if (!status) {
		int result = ferric_read_disk(cli->device, cli->format,
					      &cli->work, image, &cli->error);

		status = result < 0 ?
				 failed(cli) :
				 report_sectors(cli, image, "Checked", NULL);
		if (!status && result)
			status = EXIT_UNREADABLE;
	}
	ferric_image_free(image);
	return status;
}

int run_verify(struct cli *cli)
{
	catch_interrupts();
	return cli->count ? against_image(cli) : alone(cli);
}
