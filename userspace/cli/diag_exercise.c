// SPDX-License-Identifier: GPL-2.0-or-later
/* The read/write exerciser for a scratch diskette, and the error log. */
#include "diag.h"

#include <stdlib.h>

#define TRACKS_IN_A_PASS 64

struct exercise {
	struct cli *cli;
	struct ferric_geometry geometry;
	unsigned int seed;
	unsigned int hard_errors;
};

int diag_log(struct cli *cli)
{
	struct ferric_counters log;
	const struct {
		const char *name;
		const struct ferric_le32 *count;
	} rows[] = { { "reads", &log.reads },	  { "writes", &log.writes },
		     { "formats", &log.formats }, { "seeks", &log.seeks },
		     { "retries", &log.retries }, { "turns", &log.turns } };
	struct json_object *json = put_object(cli->json, "log");

	if (diag_command(cli, FERRIC_OP_COUNTERS, 0, 0, &log, sizeof(log)))
		return failed(cli);
	for (unsigned int i = 0; i < FERRIC_COUNT(rows); i++) {
		say(cli, "%-9s %8u", rows[i].name,
		    ferric_get32(*rows[i].count));
		put_number(json, rows[i].name, ferric_get32(*rows[i].count));
	}
	json = put_object(json, "errors");
	for (unsigned int code = 1; code <= FERRIC_SENSE_CODE; code++) {
		char key[3];

		if (!ferric_get16(log.errors[code]))
			continue;
		snprintf(key, sizeof(key), "%02X", code);
		say(cli, "error %s  %8u  %s", key,
		    ferric_get16(log.errors[code]),
		    ferric_sense_meaning(code, 0));
		put_number(json, key, ferric_get16(log.errors[code]));
	}
	return EXIT_GOOD;
}

/* Random bytes, and in turn the patterns that shift MFM's bits most. */
static void fill(struct exercise *exercise, uint8_t *data, size_t length)
{
	static const uint8_t worst[] = { 0x6d, 0xb6, 0xdb };
	bool random = rand_r(&exercise->seed) % 4;

	for (size_t i = 0; i < length; i++)
		data[i] = random ? rand_r(&exercise->seed) >> 8 :
				   worst[i % sizeof(worst)];
}

static int exercise_track(struct exercise *exercise)
{
	const struct ferric_geometry *g = &exercise->geometry;
	struct ferric_job job = { .tracks = 1,
				  .tries = 3,
				  .flags = FERRIC_JOB_VERIFY,
				  .next_cylinder = FERRIC_NO_CYLINDER };
	unsigned int cylinder = rand_r(&exercise->seed) % g->cylinders;
	unsigned int head = rand_r(&exercise->seed) % g->heads;
	uint8_t data[FERRIC_MAX_TRACK_BYTES];
	struct cli *cli = exercise->cli;
	int bad;

	if (!ferric_tracks_has(&cli->work.tracks, cylinder, head))
		return 0;
	ferric_drive_plan(ferric_drive(cli->device), g, cylinder, head,
			  job.plan);
	fill(exercise, data, ferric_plan_bytes(job.plan));
	bad = ferric_run_job(cli->device, FERRIC_OP_WRITE_TRACKS, &job, data,
			     NULL, NULL, &cli->error);
	if (bad > 0) {
		note(cli, "%s", cli->error.text);
		exercise->hard_errors += bad;
	}
	return bad < 0 ? bad : 1;
}

/* With -f it formats first; else it uses the format that the diskette has. */
static int prepare(struct exercise *exercise)
{
	struct cli *cli = exercise->cli;
	struct ferric_image *outcome = NULL;
	struct ferric_identity identity;
	int result;

	if (!cli->format) {
		result = ferric_identify(cli->device, &identity, &cli->error);
		exercise->geometry = identity.geometry;
		return result;
	}
	exercise->geometry = *cli->format;
	ferric_choose_fill(cli->device, &exercise->geometry);
	result = ferric_format_disk(cli->device, &exercise->geometry,
				    &cli->work, &outcome, &cli->error);
	ferric_image_free(outcome);
	return result;
}

int diag_exercise(struct cli *cli)
{
	struct exercise exercise = { .cli = cli, .seed = 1 };
	unsigned long passes = 1, done = 0;
	int status =
		option_number(cli, OPT_COUNT, 1, 10000, &passes) ?:
								   confirm(cli,
									   "the exerciser destroys what is on the diskette");

	if (status)
		return status;
	catch_interrupts();
	if (prepare(&exercise))
		return failed(cli);
	/* Bounded, as --tracks may name none of the format's. */
	for (unsigned long i = 0; done < passes * TRACKS_IN_A_PASS &&
				  i < passes * 100000 && !interrupted();
	     i++) {
		int result = exercise_track(&exercise);

		if (result < 0)
			return failed(cli);
		done += result;
	}
	say(cli,
	    "Wrote and verified %lu tracks in random order: %u sector%s failed",
	    done, exercise.hard_errors, plural(exercise.hard_errors));
	put_number(cli->json, "tracks", (int64_t)done);
	put_number(cli->json, "bad_sectors", exercise.hard_errors);
	return diag_log(cli)		    ?:
		       exercise.hard_errors ? EXIT_UNREADABLE :
					      EXIT_GOOD;
}
