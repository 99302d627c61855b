// SPDX-License-Identifier: GPL-2.0-or-later
/* read, verify, write and format, for a hard disk. */
#include "hard.h"

#include <errno.h>
#include <limits.h>

/* Runs of sectors in the text. The JSON and the image's list have them all. */
constexpr unsigned int MOST_LISTED = 40;

static const struct {
	const char *key, *words;
} states[FERRIC_HARD_STATES] = {
	[FERRIC_HARD_UNREAD] = { "unread", "not read" },
	[FERRIC_HARD_GOOD] = { "good", "good" },
	[FERRIC_HARD_CORRECTED] = { "corrected", "corrected by the ECC" },
	[FERRIC_HARD_FLAGGED] = { "flagged", "flagged as a bad block" },
	[FERRIC_HARD_BAD_ECC] = { "bad_ecc", "lost: uncorrectable ECC error" },
	[FERRIC_HARD_NO_MARK] = { "no_mark", "lost: no data mark" },
	[FERRIC_HARD_NO_ID] = { "no_id", "lost: ID not found" },
	[FERRIC_HARD_DIFFERS] = { "differs", "differs" },
};

static void report_run(struct cli *cli, struct ferric_hard_place place,
		       uint32_t first, uint32_t count,
		       enum ferric_hard_state state, bool in_text)
{
	struct json_object *json =
		put_object(put_array(cli->json, "listed"), nullptr);
	char more[40] = "";

	if (count > 1)
		snprintf(more, sizeof(more), " and %u more", count - 1);
	if (in_text)
		say(cli, "  cylinder %u, head %u, sector %u (block %u)%s: %s",
		    place.cylinder, place.head, place.sector, first, more,
		    states[state].words);
	put_text(json, "state", states[state].key);
	put_number(json, "block", first);
	put_number(json, "count", count);
	put_number(json, "cylinder", place.cylinder);
	put_number(json, "head", place.head);
	put_number(json, "sector", place.sector);
}

static void report_runs(struct cli *cli, const struct ferric_hard *hard,
			const struct ferric_hard_map *map)
{
	enum ferric_hard_state state;
	unsigned int runs = 0;

	put_array(cli->json, "listed");
	for (uint32_t at = 0, count;
	     (count = ferric_hard_map_run(map, at, &state)); at += count)
		if (state != FERRIC_HARD_GOOD)
			report_run(cli,
				   ferric_hard_place_of(ferric_hard_drive(hard),
							at),
				   at, count, state, ++runs <= MOST_LISTED);
	if (runs > MOST_LISTED)
		say(cli, "  and %u more places; --json lists them all",
		    runs - MOST_LISTED);
}

/* Counts, the list and --map. Frees @map. */
static int report(struct cli *cli, const struct ferric_hard *hard,
		  struct ferric_hard_map *map, const char *verb,
		  const char *title)
{
	struct json_object *json = put_object(cli->json, "sectors");
	uint32_t count[FERRIC_HARD_STATES], total = 0, expected;
	int status;

	for (int state = 0; state < FERRIC_HARD_STATES; state++) {
		count[state] = ferric_hard_map_count(map, state);
		put_number(json, states[state].key, count[state]);
		total += count[state];
	}
	put_number(json, "total", total);
	say(cli,
	    "%s %u sectors: %u good, %u corrected, %u flagged bad, %u lost",
	    verb, total, count[FERRIC_HARD_GOOD], count[FERRIC_HARD_CORRECTED],
	    count[FERRIC_HARD_FLAGGED],
	    count[FERRIC_HARD_BAD_ECC] + count[FERRIC_HARD_NO_MARK] +
		    count[FERRIC_HARD_NO_ID]);
	if (count[FERRIC_HARD_DIFFERS])
		say(cli, "%u sector%s different", count[FERRIC_HARD_DIFFERS],
		    count[FERRIC_HARD_DIFFERS] == 1 ? " is" : "s are");
	report_runs(cli, hard, map);
	/* Keeping the flags is what a format is asked to do. */
	expected = cli->command->run == run_format ?
			   count[FERRIC_HARD_FLAGGED] :
			   0;
	status = count[FERRIC_HARD_GOOD] + expected == total ? EXIT_GOOD :
							       EXIT_UNREADABLE;
	if (cli->option[OPT_MAP] &&
	    ferric_hard_map_draw(map, title, cli->option[OPT_MAP], &cli->error))
		status = failed(cli);
	ferric_hard_map_free(map);
	return status;
}

static bool is_simulated_disk(const struct cli *cli, const char *path)
{
	const char *name = device_name(cli);
	char own[PATH_MAX];

	if (!name || strncmp(name, "sim:", 4) != 0)
		return false;
	snprintf(own, sizeof(own), "%.*s", (int)strcspn(name + 4, ","),
		 name + 4);
	return same_file(own, path);
}

int hard_read(struct cli *cli, struct ferric_hard *hard)
{
	const char *out = cli->args[0];
	struct ferric_hard_map *map;
	enum ferric_dump_mode mode;
	int status = choose_dump_mode(cli, &mode);

	if (status)
		return status;
	if (is_simulated_disk(cli, out))
		return fail(cli, "%s is the input too; name a new file", out);
	catch_interrupts();
	if (ferric_hard_read(hard, out, mode, cli->work.retries, &map,
			     &cli->error))
		return failed(cli);
	put_text(cli->json, "file", out);
	say_hard_drive(cli, hard);
	status = report(cli, hard, map, "Read", out);
	if (status == EXIT_UNREADABLE)
		say(cli, "The list is kept in %s.sectors; --resume tries again",
		    out);
	return status;
}

int hard_verify(struct cli *cli, struct ferric_hard *hard)
{
	const char *path = cli->count ? cli->args[0] : nullptr;
	struct ferric_hard_map *map;

	catch_interrupts();
	if (ferric_hard_verify(hard, path, cli->work.retries, &map,
			       &cli->error))
		return failed(cli);
	return report(cli, hard, map, path ? "Compared" : "Verified",
		      path ? path : ferric_hard_drive(hard)->name);
}

static int conclude(struct cli *cli, const struct ferric_hard *hard,
		    struct ferric_hard_map *map, const char *verb,
		    const char *title)
{
	/* A simulated drive's file may turn out not to hold it. */
	if (!ferric_sync(cli->device, &cli->error))
		return report(cli, hard, map, verb, title);
	ferric_hard_map_free(map);
	return failed(cli);
}

int hard_write(struct cli *cli, struct ferric_hard *hard)
{
	const char *in = cli->args[0];
	struct ferric_hard_map *map;
	int status;

	if (ferric_hard_write_check(hard, in, &cli->error))
		return failed(cli);
	status = confirm(cli, "writing erases what is on the hard disk");
	if (status)
		return status;
	catch_interrupts();
	if (ferric_hard_write(hard, in, &map, &cli->error))
		return failed(cli);
	return conclude(cli, hard, map, "Wrote and verified", in);
}

int hard_format(struct cli *cli, struct ferric_hard *hard)
{
	const char *defects = cli->option[OPT_BAD];
	struct ferric_hard_map *map;
	unsigned long interleave = 0;
	int status = option_number(cli, OPT_INTERLEAVE, 1,
				   FERRIC_HARD_MAX_SECTORS, &interleave);

	if (status)
		return status;
	status = ferric_hard_format_check(hard, interleave, defects,
					  &cli->error);
	if (status)
		return status == -EINVAL ? misuse(cli, "%s", cli->error.text) :
					   failed(cli);
	status = confirm(
		cli,
		"formatting erases the whole hard disk, whichever controller wrote it");
	if (status)
		return status;
	catch_interrupts();
	if (ferric_hard_format(hard, interleave, defects, &map, &cli->error))
		return failed(cli);
	say_hard_drive(cli, hard);
	return conclude(cli, hard, map, "Formatted and verified",
			ferric_hard_drive(hard)->name);
}
