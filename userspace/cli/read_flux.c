// SPDX-License-Identifier: GPL-2.0-or-later
/* ferric read OUT.scp: the diskette's flux, whatever is recorded on it. */
#include "cli.h"

static int check_options(struct cli *cli)
{
	if (cli->option[OPT_RESUME])
		return misuse(
			cli,
			"an SCP file cannot be resumed; read the rest into another one with --tracks");
	if (cli->option[OPT_RETRIES])
		return misuse(
			cli,
			"an SCP file has as many turns of every track; use --turns in place of --retries");
	if (cli->format)
		return misuse(
			cli,
			"an SCP file takes whatever is on the diskette; leave out -f, and choose with --tracks");
	if (named_image(cli))
		return fail(
			cli,
			"%s is an image file, and flux comes only from a drive; use ferric convert for its sectors, or -d sim:%s for simulated flux",
			named_image(cli), named_image(cli));
	return EXIT_GOOD;
}

static int report(struct cli *cli, const struct ferric_archive *archive,
		  unsigned int turns)
{
	bool has_sectors = ferric_image_tally(archive->image).tracks;
	int status = EXIT_UNREADABLE;

	put_number(cli->json, "turns", turns);
	put_number(cli->json, "sector_holes", archive->sector_holes);
	put_number(cli->json, "blank_tracks", archive->blank);
	put_number(cli->json, "unchecked_tracks", archive->unchecked);
	put_bool(cli->json, "left_out", archive->left_out);
	say(cli, "Stored %u turn%s of %u track%s", turns, plural(turns),
	    archive->tracks, plural(archive->tracks));
	if (archive->sector_holes)
		say(cli, "The diskette is hard-sectored, with %u sector holes",
		    archive->sector_holes);
	/* The JSON has the same fields either way. */
	if (has_sectors || cli->json || cli->option[OPT_MAP])
		status = report_sectors(cli, archive->image, "Decoded",
					archive->path);
	if (archive->blank)
		say(cli, "Blank: %u track%s", archive->blank,
		    plural(archive->blank));
	if (archive->unchecked)
		say(cli,
		    "Stored but not checked: %u recorded track%s with no IBM-style sectors; try another decoder before you put the diskette away",
		    archive->unchecked, plural(archive->unchecked));
	else if (!has_sectors)
		note(cli,
		     "nothing but noise was stored: the diskette is blank, or the head does not read it; try ferric diag");
	if (archive->left_out)
		say(cli, "Part of the diskette was left out");
	if (!status &&
	    (!has_sectors || archive->unchecked || archive->left_out))
		return EXIT_UNREADABLE;
	return status;
}

int read_flux(struct cli *cli)
{
	unsigned int flags = cli->option[OPT_FORCE] ? FERRIC_SAVE_REPLACE : 0;
	unsigned long turns = FERRIC_USUAL_TURNS;
	struct ferric_archive *archive;
	int status = option_number(cli, OPT_TURNS, 1, FERRIC_MAX_TURNS, &turns);

	if (!status)
		status = check_options(cli);
	if (!status)
		status = open_device(cli, false, NULL);
	if (status)
		return status;
	catch_interrupts();
	if (ferric_archive_disk(cli->device, cli->args[0], flags, turns,
				&cli->work, &archive, &cli->error))
		status = failed(cli);
	if (archive && archive->path) {
		put_text(cli->json, "file", archive->path);
		put_text(cli->json, "container",
			 ferric_container_name(FERRIC_SCP));
		put_number(cli->json, "stored_tracks", archive->tracks);
		if (status)
			note(cli,
			     "%s keeps the %u track%s so far; read the rest into another file with --tracks",
			     archive->path, archive->tracks,
			     plural(archive->tracks));
		else
			status = report(cli, archive, turns);
	}
	ferric_archive_free(archive);
	return status;
}
