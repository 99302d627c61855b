// SPDX-License-Identifier: GPL-2.0-or-later
/* ferric write and ferric format: the commands that change a diskette. */
#include "cli.h"

#include <errno.h>

/*
 * Before the user is asked. With --yes the bridge refuses, and keeps the sense.
 */
static int refuse_protected(struct cli *cli)
{
	return cli->option[OPT_YES] || !(ferric_status(cli->device)->signals &
					 FERRIC_SIGNAL_PROTECT) ?
		       EXIT_GOOD :
		       fail(cli, "%s (sense %02X). %s",
			    ferric_sense_meaning(FERRIC_E_PROTECTED, 0),
			    FERRIC_E_PROTECTED,
			    ferric_sense_advice(FERRIC_E_PROTECTED, 0));
}

/* The motor stops first, so that the diskette rests while the user thinks. */
static int ask(struct cli *cli, const char *what)
{
	const uint8_t release[FERRIC_CDB_BYTES] = { FERRIC_OP_RELEASE };
	int status = refuse_protected(cli);

	if (!status && !cli->option[OPT_YES])
		ferric_command(cli->device, release, NULL, 0, NULL, 0, NULL);
	if (!status)
		status = confirm(cli, what);
	catch_interrupts();
	return status;
}

static int conclude(struct cli *cli, int result, struct ferric_image *outcome,
		    const char *verb, const char *title)
{
	int status;

	/* A simulated diskette's file may turn out not to hold it. */
	if (!result)
		result = ferric_sync(cli->device, &cli->error);
	status = result ? failed(cli) :
			  report_sectors(cli, outcome, verb, title);
	if (status == EXIT_UNREADABLE)
		note(cli,
		     "those sectors do not read back as written; use another diskette");
	ferric_image_free(outcome);
	return status;
}

/* For the simulator, which fits a drive to a blank diskette by this. */
static const struct ferric_geometry *media_of(const struct ferric_image *image,
					      struct ferric_geometry *g)
{
	unsigned int used = image->cylinders;

	while (used && !image->track[used - 1][0].count &&
	       !image->track[used - 1][1].count)
		used--;
	if (!ferric_image_geometry(image, g, NULL) && g->cylinders >= used)
		return g;
	*g = (struct ferric_geometry){ image->inches,	image->tpi,
				       image->rpm / 60, used,
				       image->heads,	1 };
	g->zone[0] = (struct ferric_zone){ 0, FERRIC_MAX_CYLINDERS - 1,
					   FERRIC_BOTH_HEADS,
					   image->track[0][0].mode,
					   .sectors = 1 };
	return ferric_geometry_check(g) ? NULL : g;
}

static int report_losses(struct cli *cli, const struct ferric_image *image)
{
	unsigned int lost = ferric_write_losses(image, &cli->work.tracks);

	put_number(cli->json, "altered_sectors", lost);
	if (!lost)
		return EXIT_GOOD;
	say(cli, "%u sector%s of %s had to be left out or altered", lost,
	    plural(lost), cli->args[0]);
	return EXIT_UNREADABLE;
}

int write_image(struct cli *cli, const struct ferric_image *image,
		const char *what, const char *title)
{
	struct ferric_image *outcome = NULL;
	struct ferric_geometry media;
	int status = EXIT_GOOD, result;

	if (!cli->device)
		status = open_device(cli, true, media_of(image, &media));
	if (!status && ferric_write_check(cli->device, image, &cli->work.tracks,
					  &cli->error))
		status = failed(cli);
	if (!status)
		status = ask(cli, what);
	if (status)
		return status;
	result = ferric_write_disk(cli->device, image, &cli->work, &outcome,
				   &cli->error);
	return conclude(cli, result, outcome, "Wrote and verified", title);
}

int run_write(struct cli *cli)
{
	const char *what = "writing erases what is on the diskette";
	struct ferric_image *image = NULL;
	int status = need_consent(cli, what);

	if (!status)
		status = load_image(cli, cli->args[0], &image);
	if (!status)
		status = write_image(cli, image, what, cli->args[0]);
	if (!status)
		status = report_losses(cli, image);
	ferric_image_free(image);
	return status;
}

static int adjust_format(struct cli *cli)
{
	unsigned long interleave = 0, skew = 0, fill = 0;
	struct ferric_geometry *g = &cli->geometry;
	int status = option_number(cli, OPT_INTERLEAVE, 0, FERRIC_MAX_SECTORS,
				   &interleave);

	if (!status)
		status = option_number(cli, OPT_SKEW, 0, FERRIC_MAX_SECTORS,
				       &skew);
	if (!status)
		status = option_number(cli, OPT_FILL, 0, 255, &fill);
	for (unsigned int i = 0; !status && i < g->zones; i++) {
		struct ferric_zone *zone = &g->zone[i];

		if (cli->option[OPT_INTERLEAVE] &&
		    !ferric_zone_interleave(zone, interleave))
			return misuse(
				cli,
				"the interleave must be less than the %u sectors of a track",
				zone->sectors);
		zone->skew = cli->option[OPT_SKEW] ? skew : zone->skew;
		zone->fill = cli->option[OPT_FILL] ? fill : zone->fill;
	}
	return status;
}

static void choose_fill(struct cli *cli)
{
	unsigned int usual =
		cli->option[OPT_FILL] ?
			0 :
			ferric_choose_fill(cli->device, &cli->geometry);

	if (usual)
		note(cli,
		     "filling with E5, as %02X would take this chip one more turn a track; --fill 0x%02x insists",
		     usual, usual);
}

int run_format(struct cli *cli)
{
	const char *what = "formatting erases what is on the diskette";
	struct ferric_image *outcome = NULL;
	int status, result;

	if (cli->option[OPT_BAD])
		return misuse(cli, "--bad is for a hard disk's defects");
	if (!cli->format)
		return misuse(
			cli,
			"format needs -f FORMAT; ferric formats lists them");
	status = adjust_format(cli);
	if (!status)
		status = need_consent(cli, what);
	if (!status)
		status = open_device(cli, true, NULL);
	if (status)
		return status;
	if (ferric_format_check(cli->device, cli->format, &cli->work.tracks,
				&cli->error))
		return failed(cli);
	if (!(ferric_status(cli->device)->signals & FERRIC_SIGNAL_PROTECT))
		choose_fill(cli);
	status = ask(cli, what);
	if (status)
		return status;
	result = ferric_format_disk(cli->device, cli->format, &cli->work,
				    &outcome, &cli->error);
	return conclude(cli, result, outcome, "Formatted and verified",
			cli->option[OPT_FORMAT]);
}
