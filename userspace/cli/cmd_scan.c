// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli.h"

/* The number alone where the rest is as in the first good ID, else C/H/R/N. */
static void print_track(struct cli *cli, unsigned int cylinder,
			unsigned int head, const struct ferric_survey *survey)
{
	char ids[FERRIC_MAX_SECTORS * 18 + 1] = "", odd[40] = "";
	struct ferric_id usual = { 0 };
	size_t length = 0;

	for (unsigned int i = survey->count; i--;)
		if (!survey->seen[i].flags)
			usual = survey->seen[i].id;
	for (unsigned int i = 0; i < survey->count; i++) {
		struct ferric_id id = survey->seen[i].id;
		const char *flag = survey->seen[i].flags ? "!" : "";

		if (id.c == usual.c && id.h == usual.h && id.n == usual.n)
			length += snprintf(ids + length, sizeof(ids) - length,
					   " %u%s", id.r, flag);
		else
			length += snprintf(ids + length, sizeof(ids) - length,
					   " %u/%u/%u/%u%s", id.c, id.h, id.r,
					   id.n, flag);
	}
	if (usual.c != cylinder || usual.h != head)
		snprintf(odd, sizeof(odd), " as c%u h%u", usual.c, usual.h);
	if (survey->count)
		say(cli, "c%-2u h%u  %-8s %2u x %-4u%s:%s%s", cylinder, head,
		    ferric_mode_name(survey->mode), survey->count,
		    ferric_sector_bytes(usual.n), odd, ids,
		    survey->overflow ? " ..." : "");
	else
		say(cli, "c%-2u h%u  no IDs", cylinder, head);
}

static void put_track(struct cli *cli, unsigned int cylinder, unsigned int head,
		      const struct ferric_survey *survey)
{
	struct json_object *track =
		put_object(put_array(cli->json, "tracks"), NULL);

	put_number(track, "cylinder", cylinder);
	put_number(track, "head", head);
	if (survey->count) {
		put_text(track, "encoding",
			 ferric_mode_is_mfm(survey->mode) ? "MFM" : "FM");
		put_number(track, "kbps", ferric_mode_kbps(survey->mode));
	}
	put_array(track, "ids");
	for (unsigned int i = 0; i < survey->count; i++) {
		const struct ferric_seen_id *seen = &survey->seen[i];
		struct json_object *id =
			put_object(put_array(track, "ids"), NULL);

		put_number(id, "c", seen->id.c);
		put_number(id, "h", seen->id.h);
		put_number(id, "r", seen->id.r);
		put_number(id, "n", seen->id.n);
		put_bool(id, "bad_crc", seen->flags);
		put_number(id, "at_us", ferric_get32(seen->at_us));
	}
}

static bool has_neighbours(const struct ferric_survey *survey)
{
	for (unsigned int i = 1; i < survey->count; i++)
		if (!survey->seen[i].flags && !survey->seen[i - 1].flags &&
		    survey->seen[i].id.c == survey->seen[i - 1].id.c + 1)
			return true;
	return false;
}

static int scan(struct cli *cli, unsigned int stride)
{
	const struct ferric_drive *drive = ferric_drive(cli->device);
	struct ferric_survey survey;
	bool off_centre = false;

	put_array(cli->json, "tracks");
	for (unsigned int t = 0; t / 2 * stride < drive->cylinders; t++) {
		if (t % 2 >= drive->heads ||
		    !ferric_tracks_has(&cli->work.tracks, t / 2, t % 2))
			continue;
		if (interrupted())
			return fail(cli, "interrupted");
		if (ferric_survey(cli->device, t / 2 * stride, t % 2, 0,
				  &survey, &cli->error))
			return failed(cli);
		print_track(cli, t / 2, t % 2, &survey);
		put_track(cli, t / 2, t % 2, &survey);
		off_centre |= has_neighbours(&survey);
	}
	if (off_centre)
		note(cli,
		     "single tracks show the IDs of two cylinders: the diskette is off centre. Take it out and reseat it");
	return EXIT_GOOD;
}

int run_scan(struct cli *cli)
{
	const struct ferric_tracks *tracks = &cli->work.tracks;
	int status = open_device(cli, false, NULL), stride = tracks->step;

	if (status)
		return status;
	catch_interrupts();
	if (ferric_start(cli->device, &cli->error))
		return failed(cli);
	for (unsigned int c = ferric_drive(cli->device)->cylinders;
	     c < FERRIC_MAX_CYLINDERS; c++)
		if (tracks->cylinder[c])
			return fail(
				cli,
				"cylinder %u is past the last one of the drive's profile; change --tracks",
				c);
	if (!stride)
		stride = ferric_find_stride(cli->device, &cli->error);
	put_number(cli->json, "step", stride);
	return stride < 0 ? failed(cli) : scan(cli, stride);
}
