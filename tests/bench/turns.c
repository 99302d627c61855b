// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * How many turns each job takes, by the bridge's clock in the simulator, over
 * every built-in layout with 8 or more sectors a track. Prints Markdown.
 */
#include <ferric/ferric.h>

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define MAX_RUNS 1024
#define MISSING 10

struct bench {
	const char *chip, *name;
	struct ferric_geometry g;
	bool odd_track; /* the middle one is in the other density */
	unsigned int sectors; /* the good ones of the diskette that was made */
	char file[PATH_MAX];
	struct ferric *device;
	struct ferric_error error;
};

struct job {
	const char *title;
	double target; /* 0: none */
	double (*run)(struct bench *bench);
	bool all_orders;
};

static void check(struct bench *bench, int result)
{
	if (result >= 0)
		return;
	fprintf(stderr, "%s on %s: %s\n", bench->name, bench->chip,
		bench->error.text);
	exit(1);
}

static void make_odd(struct ferric_track *track, unsigned int cylinder)
{
	ferric_track_clear(track);
	track->mode ^= 1;
	track->gaps = (struct ferric_gaps){ 0 };
	for (unsigned int r = 1; r <= 5; r++)
		ferric_track_add(track,
				 (struct ferric_id){ cylinder, 0, r, 1 });
}

/* Leaves out @missing sectors, spread over the disk. */
static void make_disk(struct bench *bench, unsigned int missing)
{
	struct ferric_image *image = ferric_image_from_geometry(&bench->g);
	unsigned int seed = 1, tracks = bench->g.cylinders * bench->g.heads;

	for (unsigned int t = 0; t < tracks; t++) {
		struct ferric_track *track =
			&image->track[t / bench->g.heads][t % bench->g.heads];
		bool has_missing = (t + 1) * missing / tracks !=
				   t * missing / tracks;

		for (unsigned int i = 0; i < track->count; i++) {
			if (!has_missing || i != t % track->count)
				track->sector[i].state = FERRIC_SECTOR_GOOD;
			track->sector[i].data[0] = rand_r(&seed);
		}
	}
	if (bench->odd_track)
		make_odd(&image->track[bench->g.cylinders / 2][0],
			 bench->g.cylinders / 2);
	bench->sectors = ferric_image_tally(image).good;
	check(bench, ferric_image_save(image, bench->file, FERRIC_MFM,
				       FERRIC_SAVE_REPLACE, &bench->error));
	ferric_image_free(image);
}

static void start_drive(struct bench *bench, const char *extra)
{
	struct ferric_options options = { .writable = true,
					  .expect = &bench->g };
	char name[PATH_MAX + 32];

	snprintf(name, sizeof(name), "sim:%s,chip=%s%s", bench->file,
		 bench->chip, extra);
	check(bench,
	      ferric_open(name, &options, &bench->device, &bench->error));
	check(bench, ferric_start(bench->device, &bench->error));
}

static void open_disk(struct bench *bench, unsigned int missing)
{
	make_disk(bench, missing);
	start_drive(bench, "");
}

/* The time so far over the bound, or with @in_turns over the tracks' turns. */
static double finish(struct bench *bench, bool in_turns)
{
	const struct ferric_drive *drive = ferric_drive(bench->device);
	double elapsed = (double)ferric_elapsed_ms(bench->device);
	double bound = bench->g.cylinders * bench->g.heads * 60000.0 /
		       ferric_get16(drive->rpm);

	if (!in_turns)
		bound += (bench->g.cylinders - 1) *
			 (drive->step_ms + drive->settle_ms);
	if (ferric_sim_violations(bench->device))
		check(bench,
		      ferric_fail(&bench->error, -1, "%s",
				  ferric_sim_violation(bench->device, 0)));
	ferric_sim_discard(bench->device);
	ferric_close(bench->device, NULL);
	return elapsed / bound;
}

static double read_disk(struct bench *bench, const struct ferric_geometry *g,
			unsigned int missing)
{
	struct ferric_work work = { .tracks.some_cylinders = true };
	struct ferric_image *image = ferric_image_new();

	memset(work.tracks.cylinder, true, bench->g.cylinders);
	open_disk(bench, missing);
	check(bench,
	      ferric_read_disk(bench->device, g, &work, image, &bench->error));
	if (ferric_image_tally(image).good != bench->sectors)
		check(bench, ferric_fail(&bench->error, -1, "%u good sectors",
					 ferric_image_tally(image).good));
	ferric_image_free(image);
	return finish(bench, false);
}

static double read_known(struct bench *bench)
{
	return read_disk(bench, &bench->g, 0);
}

static double read_unknown(struct bench *bench)
{
	return read_disk(bench, NULL, 0);
}

static double read_odd(struct bench *bench)
{
	double figure;

	bench->odd_track = true;
	figure = read_unknown(bench);
	bench->odd_track = false;
	return figure;
}

static double read_damaged(struct bench *bench)
{
	return read_disk(bench, &bench->g, MISSING);
}

/* With the fill that ferric format chooses. */
static double format(struct bench *bench)
{
	struct ferric_geometry g = bench->g;
	struct ferric_work work = { 0 };
	struct ferric_image *outcome;

	open_disk(bench, 0);
	ferric_choose_fill(bench->device, &g);
	check(bench, ferric_format_disk(bench->device, &g, &work, &outcome,
					&bench->error));
	ferric_image_free(outcome);
	return finish(bench, true);
}

/* Random bytes, so that no sector is as the format leaves it. */
static double write_blank(struct bench *bench)
{
	struct ferric_image *image = ferric_image_from_geometry(&bench->g);
	struct ferric_work work = { 0 };
	struct ferric_image *outcome;
	unsigned int seed = 1;

	for (unsigned int t = 0; t < image->cylinders * 2; t++) {
		struct ferric_track *track = &image->track[t / 2][t % 2];

		for (unsigned int i = 0; i < track->count; i++) {
			struct ferric_sector *sector = &track->sector[i];

			sector->state = FERRIC_SECTOR_GOOD;
			for (unsigned int n = 0;
			     n < ferric_sector_bytes(sector->id.n); n++)
				sector->data[n] = rand_r(&seed);
		}
	}
	unlink(bench->file);
	start_drive(bench, ",blank");
	check(bench, ferric_write_disk(bench->device, image, &work, &outcome,
				       &bench->error));
	if (ferric_image_tally(outcome).good !=
	    ferric_geometry_sectors(&bench->g))
		check(bench,
		      ferric_fail(&bench->error, -1, "%u sectors written",
				  ferric_image_tally(outcome).good));
	ferric_image_free(outcome);
	ferric_image_free(image);
	return finish(bench, true);
}

static void read_sector(struct bench *bench, unsigned int number)
{
	const uint8_t cdb[FERRIC_CDB_BYTES] = { FERRIC_OP_READ, 0, number >> 8,
						number, 1 };
	uint8_t data[FERRIC_MAX_SECTOR_BYTES];

	check(bench, ferric_command(bench->device, cdb, NULL, 0, data,
				    sizeof(data), &bench->error));
}

static void set_geometry(struct bench *bench)
{
	const uint8_t cdb[FERRIC_CDB_BYTES] = { FERRIC_OP_SET_GEOMETRY };

	check(bench, ferric_command(bench->device, cdb, &bench->g,
				    sizeof(bench->g), NULL, 0, &bench->error));
}

/* Detection, as the module does it, and then the first track. In seconds. */
static double first_block(struct bench *bench)
{
	struct ferric_job job = { .tracks = 1,
				  .tries = 1,
				  .next_cylinder = FERRIC_NO_CYLINDER };
	struct ferric_identity identity;
	double seconds;

	open_disk(bench, 0);
	check(bench, ferric_identify(bench->device, &identity, &bench->error));
	if (!ferric_geometry_same_sectors(&identity.geometry, &bench->g))
		fprintf(stderr, "%s on %s is detected as %s\n", bench->name,
			bench->chip,
			identity.format ? identity.format->name :
					  "another layout");
	ferric_drive_plan(ferric_drive(bench->device), &bench->g, 0, 0,
			  job.plan);
	check(bench, ferric_run_job(bench->device, FERRIC_OP_READ_TRACKS, &job,
				    NULL, NULL, NULL, &bench->error));
	seconds = (double)ferric_elapsed_ms(bench->device) / 1000;
	finish(bench, false);
	return seconds;
}

/* The Digital Group manual's method: one sector a command, in ID order. */
static double one_by_one(struct bench *bench)
{
	open_disk(bench, 0);
	set_geometry(bench);
	for (unsigned int i = 0; i < ferric_geometry_sectors(&bench->g); i++)
		read_sector(bench, i);
	return finish(bench, false);
}

static const char *const common_formats[] = { "ibm.3740",	"ibm.sys34",
					      "morrow.8ss1024", "pc.160",
					      "pc.360",		"kaypro.4",
					      "pc.1200" };

/* Interleave, skew and head skew; the first is the format's own. */
static const uint8_t orders[][3] = { { 0 },	  { 2, 0, 0 }, { 3, 1, 0 },
				     { 1, 3, 2 }, { 5, 4, 1 }, { 7, 7, 5 } };

static bool is_common(const char *name)
{
	for (unsigned int i = 0; i < FERRIC_COUNT(common_formats); i++)
		if (!strcmp(name, common_formats[i]))
			return true;
	return false;
}

static bool eligible(unsigned int index, const char *chip)
{
	const struct ferric_geometry *g = ferric_format_at(index)->geometry;

	for (unsigned int i = 0; i < index; i++)
		if (ferric_format_at(i)->geometry == g)
			return false;
	for (unsigned int i = 0; i < g->zones; i++) {
		const struct ferric_zone *zone = &g->zone[i];

		if (zone->sectors < 8 ||
		    (chip[0] == 'w' && zone->mode > FERRIC_MFM250) ||
		    (chip[0] == 'u' && ferric_mode_is_mfm(zone->mode) &&
		     !zone->size_code))
			return false;
	}
	return true;
}

static void choose(struct bench *bench, const struct ferric_format *format,
		   const uint8_t *order)
{
	bench->name = format->name;
	bench->g = *format->geometry;
	for (unsigned int i = 0; order[0] && i < bench->g.zones; i++) {
		ferric_zone_interleave(&bench->g.zone[i], order[0]);
		bench->g.zone[i].skew = order[1];
		bench->g.zone[i].head_skew = order[2];
	}
}

static int ascending(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
	       (*(const double *)a < *(const double *)b);
}

static void run_job(struct bench *bench, const struct job *job,
		    bool common_only)
{
	const struct ferric_format *format;
	unsigned int count = 0, over = 0;
	double figure[MAX_RUNS];
	const char *worst = "";
	double most = 0;

	for (unsigned int n = 0;
	     (format = ferric_format_at(n / FERRIC_COUNT(orders))); n++) {
		const uint8_t *order = orders[n % FERRIC_COUNT(orders)];

		if (!eligible(n / FERRIC_COUNT(orders), bench->chip) ||
		    count == MAX_RUNS ||
		    ((order[0] || common_only || !job->target) &&
		     !is_common(format->name)) ||
		    (order[0] && !job->all_orders))
			continue;
		choose(bench, format, order);
		figure[count] = job->run(bench);
		if (job->target && figure[count] > job->target) {
			fprintf(stderr,
				"over: %s, %s on %s, interleave %u, skew %u: %.3f\n",
				job->title, format->name, bench->chip, order[0],
				order[1], figure[count]);
			over++;
		}
		worst = figure[count] > most ? format->name : worst;
		most = figure[count] > most ? figure[count] : most;
		count++;
	}
	qsort(figure, count, sizeof(*figure), ascending);
	if (job->target)
		printf("| %s | %s | %g | %.3f | %.3f (%s) | %u of %u |\n",
		       job->title, bench->chip, job->target, figure[count / 2],
		       most, worst, over, count);
	else
		printf("| %s | %s | | %.2f | %.2f (%s) | |\n", job->title,
		       bench->chip, figure[count / 2], most, worst);
	fflush(stdout);
}

/* turns CHIP [--common] [PART-OF-A-TITLE] */
int main(int argc, char **argv)
{
	static const struct job jobs[] = {
		{ "`read -f FORMAT`, x bound", 1.05, read_known, true },
		{ "`read`, format unknown, x bound", 1.1, read_unknown, true },
		{ "`read`, format unknown, one odd track, x bound", 1.2,
		  read_odd },
		{ "`read -f`, 10 sectors missing, x bound", 1.5, read_damaged },
		{ "`format` with verify, turns a track", 3.1, format },
		{ "`write` to a blank diskette, verified, turns a track", 3.5,
		  write_blank },
		{ "Detection and first track, s", 3, first_block },
		{ "Baseline: a sector at a time, x bound", 0, one_by_one },
	};
	char folder[] = "/tmp/ferric-bench-XXXXXX";
	bool common_only = argc > 2 && !strcmp(argv[2], "--common");
	const char *only = argc > 2 + common_only ? argv[argc - 1] : "";
	static struct bench bench;

	if (argc < 2 || !mkdtemp(folder))
		return 2;
	bench.chip = argv[1];
	snprintf(bench.file, sizeof(bench.file), "%s/disk.mfm", folder);
	for (unsigned int i = 0; i < FERRIC_COUNT(jobs); i++)
		if (strstr(jobs[i].title, only))
			run_job(&bench, &jobs[i], common_only);
	unlink(bench.file);
	rmdir(folder);
	return 0;
}
