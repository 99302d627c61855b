// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * ferric read. Progress is kept in an IMD file as it goes: in OUT itself if
 * that is a new IMD file, else in OUT.resume until nothing is left to read.
 */
#include "cli.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define CHECKPOINT_CYLINDERS 10

struct read_job {
	struct cli *cli;
	const char *out;
	char journal[PATH_MAX + 8];
	int container;
	bool ours; /* OUT may be replaced before the read is complete */
	bool out_exists, has_journal, saved;
	struct ferric_image *image;
};

static bool in_place(const struct read_job *job)
{
	return job->ours && job->container == FERRIC_IMD;
}

static int save_out(struct read_job *job)
{
	int result = ferric_image_save(
		job->image, job->out, job->container,
		job->out_exists ? FERRIC_SAVE_REPLACE : 0, &job->cli->error);

	job->out_exists |= !result;
	return result;
}

static int checkpoint(struct read_job *job)
{
	struct ferric_tally tally = ferric_image_tally(job->image);
	int result;

	if (!tally.good && !tally.bad_crc && !tally.no_data)
		return 0;
	if (in_place(job))
		result = save_out(job);
	else
		result = ferric_image_save(job->image, job->journal, FERRIC_IMD,
					   FERRIC_SAVE_REPLACE,
					   &job->cli->error);
	job->has_journal |= !result && !in_place(job);
	job->saved |= !result;
	return result;
}

static int on_progress(void *context, const struct ferric_progress *progress,
		       struct ferric_error *error)
{
	struct read_job *job = context;
	int result = show_progress(job->cli, progress, error);

	/* The first one early, so that a full disk costs the diskette little. */
	if (!result && progress->done % CHECKPOINT_CYLINDERS == 1)
		result = checkpoint(job);
	return result;
}

/* With no journal, a flat file cannot say which of its sectors were read. */
static void distrust(struct read_job *job)
{
	note(job->cli,
	     "%s does not record which sectors are good, so all are read again",
	     job->out);
	job->cli->work.reread = true;
}

static int load_earlier(struct read_job *job)
{
	struct cli *cli = job->cli;
	const char *from = job->has_journal ? job->journal : job->out;
	int status = load_image(cli, from, &job->image);

	if (status)
		return status;
	if (job->image->container == FERRIC_FLAT &&
	    ferric_image_tally(job->image).tracks)
		distrust(job);
	/* Beside a journal, an IMD file is an old one that --force is to replace. */
	job->ours = !job->has_journal;
	return EXIT_GOOD;
}

static int prepare(struct read_job *job)
{
	struct cli *cli = job->cli;
	char folder[PATH_MAX];
	struct stat st;

	if (cli->option[OPT_RESUME] && cli->option[OPT_FORCE])
		return misuse(
			cli,
			"--resume goes on with OUT and --force starts afresh; choose one");
	job->container = ferric_container_for(job->out, &cli->error);
	if (job->container < 0)
		return misuse(cli, "%s", cli->error.text);
	snprintf(job->journal, sizeof(job->journal), "%s.resume", job->out);
	snprintf(folder, sizeof(folder), "%s", job->out);
	job->out_exists = !lstat(job->out, &st);
	job->has_journal = !access(job->journal, F_OK);
	if (access(dirname(folder), W_OK))
		return fail(cli, "cannot write %s: %s; choose another place",
			    job->out, strerror(errno));
	if (!stat(job->out, &st) && !S_ISREG(st.st_mode))
		return fail(cli, "%s is not a regular file; name an image file",
			    job->out);
	if (cli->option[OPT_RESUME] && (job->out_exists || job->has_journal))
		return load_earlier(job);
	if ((job->out_exists || job->has_journal) && !cli->option[OPT_FORCE])
		return fail(
			cli,
			"%s exists; add --resume to complete it, or --force to replace it",
			job->out_exists ? job->out : job->journal);
	job->ours = !job->out_exists && !job->has_journal;
	job->image = ferric_image_new();
	return job->image ? EXIT_GOOD : fail(cli, "out of memory");
}

static int stopped(struct read_job *job, int result)
{
	struct cli *cli = job->cli;
	int status = failed(cli);

	if (result == -EXDEV && !job->saved)
		return status;
	/* A new OUT is made even now, so that there is something to look at. */
	if (checkpoint(job) ||
	    (job->saved && !job->out_exists && save_out(job)))
		note(cli, "%s", cli->error.text);
	if (job->saved)
		note(cli, "what was read is kept in %s; go on with --resume",
		     in_place(job) ? job->out : job->journal);
	return status;
}

static void pass_loss(void *context, const char *text)
{
	struct read_job *job = context;

	note(job->cli, "%s: %s", job->out, text);
}

static int finish(struct read_job *job, bool incomplete)
{
	struct ferric_tally tally = ferric_image_tally(job->image);
	struct ferric_notes notes = { pass_loss, job };
	struct cli *cli = job->cli;
	unsigned int losses =
		ferric_image_losses(job->image, job->container, &notes);
	bool more_to_keep = job->container != FERRIC_IMD &&
			    (tally.bad_crc || tally.no_data || tally.missing ||
			     losses & FERRIC_LOSS_DATA);
	int status;

	if (!tally.tracks)
		return fail(
			cli,
			"the chosen tracks have no sectors; see them with ferric scan");
	if ((more_to_keep && checkpoint(job)) || save_out(job))
		return stopped(job, -EIO);
	if (more_to_keep)
		note(cli, "%s keeps the state of each sector, for --resume",
		     job->journal);
	else if (job->has_journal)
		unlink(job->journal);
	put_text(cli->json, "file", job->out);
	put_text(cli->json, "container", ferric_container_name(job->container));
	status = report_sectors(cli, job->image, "Read", job->out);
	if (losses & FERRIC_LOSS_DATA && status != EXIT_FAILED)
		return fail(
			cli,
			"%s cannot hold all the sectors, but %s does; rename that to .imd, or read into an .imd file",
			job->out,
			job->container == FERRIC_IMD ? "an extended DSK file" :
						       job->journal);
	return status ?: incomplete ? EXIT_UNREADABLE : EXIT_GOOD;
}

int run_read(struct cli *cli)
{
	struct read_job job = { .cli = cli, .out = cli->args[0] };
	int status = prepare(&job) ?: open_device(cli, false, NULL);

	if (!status) {
		int result;

		cli->work.progress = on_progress;
		cli->work.context = &job;
		catch_interrupts();
		result = ferric_read_disk(cli->device, cli->format, &cli->work,
					  job.image, &cli->error);
		status = result < 0 ? stopped(&job, result) :
				      finish(&job, result);
	}
	ferric_image_free(job.image);
	return status;
}
