// SPDX-License-Identifier: GPL-2.0-or-later
/* Progress on stderr: a live grid on a terminal, plain lines elsewhere. */
#include "grid.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#define REDRAW_MS 100
#define LOG_EVERY 20 /* cylinders, where there is no terminal */
#define LOG_HARD_EVERY 100

/* Static, as a process has one terminal. */
static struct {
	unsigned int lines;
	uint64_t phase_began_ms, drawn_ms;
} display;

/* tmux keeps a screen in its history if it is cleared from the very corner. */
static void erase(FILE *to)
{
	if (display.lines)
		fprintf(to, "\033[%uA\r \033[J\r", display.lines);
}

void clear_progress(void)
{
	erase(stderr);
	display.lines = 0;
}

static uint64_t wall_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000ULL + now.tv_nsec / 1000000;
}

/*
 * A first pass with no format has only the IDs that it saw. Returns a copy with
 * those that like tracks have, or NULL if the image will do.
 */
static struct ferric_image *
with_lost_ids(const struct cli *cli, const struct ferric_progress *progress)
{
	struct ferric_image *copy;

	if (cli->format || strcmp(progress->phase, "reading") != 0)
		return NULL;
	copy = ferric_image_copy(progress->image);
	if (!copy)
		return NULL;
	ferric_image_mark_holes(copy);
	/* A track that has not been read has lost nothing. */
	for (unsigned int t = 0; t < copy->cylinders * 2; t++)
		if (!progress->image->track[t / 2][t % 2].present)
			ferric_track_clear(&copy->track[t / 2][t % 2]);
	return copy;
}

static unsigned int seconds_left(const struct ferric_progress *progress)
{
	uint64_t spent_ms = wall_ms() - display.phase_began_ms;
	unsigned int done = progress->done, total = progress->total;

	if (done <= 1 || done >= total)
		return 0;
	return (spent_ms * (total - done) / (done - 1) + 999) / 1000;
}

/* Where @columns are too few, the count of bad sectors comes first. */
static void print_counts(FILE *to, const struct ferric_progress *progress,
			 unsigned int columns)
{
	struct ferric_tally tally = ferric_image_tally(progress->image);
	unsigned int left = seconds_left(progress);
	char line[160], time[32] = "";

	if (left)
		snprintf(time, sizeof(time), ", %u:%02u left", left / 60,
			 left % 60);
	if (snprintf(line, sizeof(line),
		     "%s: %u of %u cylinders, %u sectors good, %u bad%s",
		     progress->phase, progress->done, progress->total,
		     tally.good, ferric_tally_bad(tally), time) >= (int)columns)
		snprintf(line, sizeof(line), "%u bad, %s %u/%u%s",
			 ferric_tally_bad(tally), progress->phase,
			 progress->done, progress->total, time);
	fprintf(to, "%.*s\n", (int)columns - 1, line);
}

static void draw(const struct ferric_progress *progress)
{
	struct winsize size = { 0 };
	unsigned int columns, lines;
	char *text = NULL;
	size_t length;
	FILE *to = open_memstream(&text, &length);

	if (!to)
		return;
	ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
	columns = size.ws_col ?: 80;
	lines = size.ws_row ?: 24;
	erase(to);
	/* The counts and the cursor take a line each. */
	display.lines = 1 + draw_grid(to, progress->image, progress->total,
				      columns, lines > 2 ? lines - 2 : 0);
	print_counts(to, progress, columns);
	fclose(to);
	fputs(text, stderr);
	free(text);
	display.drawn_ms = wall_ms();
}

static bool live(void)
{
	const char *terminal = getenv("TERM");

	return isatty(STDERR_FILENO) && terminal &&
	       strcmp(terminal, "dumb") != 0;
}

static bool is_due(const struct ferric_progress *progress)
{
	if (progress->done == progress->total)
		return true;
	if (live())
		return wall_ms() - display.drawn_ms >= REDRAW_MS;
	return progress->done % LOG_EVERY == 0;
}

static void show(const struct cli *cli, struct ferric_progress progress)
{
	struct ferric_image *copy = with_lost_ids(cli, &progress);

	if (copy)
		progress.image = copy;
	if (live())
		draw(&progress);
	else
		print_counts(stderr, &progress, INT_MAX);
	ferric_image_free(copy);
}

int show_progress(void *context, const struct ferric_progress *progress,
		  struct ferric_error *error)
{
	if (progress->done <= 1)
		display.phase_began_ms = wall_ms();
	if (is_due(progress))
		show(context, *progress);
	if (interrupted())
		return ferric_fail(error, -EINTR,
				   "interrupted after cylinder %u",
				   progress->cylinder);
	return 0;
}

static void print_hard_progress(const char *phase, unsigned int cylinder,
				unsigned int total)
{
	char of[32] = "";

	if (total)
		snprintf(of, sizeof(of), " of %u", total);
	clear_progress();
	fprintf(stderr, "%s: cylinder %u%s\n", phase, cylinder, of);
	display.lines = live();
	display.drawn_ms = wall_ms();
}

int show_hard_progress(void *context, const char *phase, unsigned int cylinder,
		       unsigned int total, struct ferric_error *error)
{
	static const char *last_phase;
	static unsigned int last_stage;
	unsigned int stage = cylinder / LOG_HARD_EVERY;

	if (phase != last_phase || stage != last_stage ||
	    (live() && wall_ms() - display.drawn_ms >= REDRAW_MS))
		print_hard_progress(phase, cylinder, total);
	last_phase = phase;
	last_stage = stage;
	if (interrupted())
		return ferric_fail(error, -EINTR, "interrupted at cylinder %u",
				   cylinder);
	return 0;
}
