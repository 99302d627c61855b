// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli.h"

#include <errno.h>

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

struct scan {
	struct cli *cli;
	bool any_id, doubtful, unlisted;
};

static int show_track(void *context, unsigned int cylinder, unsigned int head,
		      const struct ferric_survey *survey,
		      struct ferric_error *error)
{
	struct scan *scan = context;

	scan->any_id |= survey->count != 0;
	scan->doubtful |= survey->overflow == FERRIC_SURVEY_DOUBTFUL;
	scan->unlisted |= survey->overflow == FERRIC_SURVEY_UNLISTED;
	print_track(scan->cli, cylinder, head, survey);
	put_track(scan->cli, cylinder, head, survey);
	return interrupted() ? ferric_fail(error, -EINTR, "interrupted") : 0;
}

/* Only a board's surveys leave any. */
static int report_doubts(const struct scan *scan)
{
	const char *doubt = nullptr;

	if (scan->unlisted)
		doubt = "tracks that end in ... have room for a sector just after the index, where this board sees none";
	else if (scan->doubtful && !scan->any_id)
		doubt = "this board may not read single density (FM) in a 360 rpm drive, so the tracks need not be blank";
	if (!doubt)
		return EXIT_GOOD;
	note(scan->cli, "%s. A controller chip can tell", doubt);
	return EXIT_UNREADABLE;
}

int run_scan(struct cli *cli)
{
	int status = open_disk(cli, false), stride;
	struct scan scan = { cli };

	if (status)
		return status;
	catch_interrupts();
	put_array(cli->json, "tracks");
	stride = ferric_disk_scan(cli->disk, &cli->work.tracks, show_track,
				  &scan, &cli->error);
	if (stride < 0)
		return failed(cli);
	put_number(cli->json, "step", stride);
	return report_doubts(&scan);
}
