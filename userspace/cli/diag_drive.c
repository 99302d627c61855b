// SPDX-License-Identifier: GPL-2.0-or-later
/* The tests of the drive's spindle, lines, carriage and head. */
#include "diag.h"

#include <errno.h>
#include <unistd.h>

#define SLOWEST_STEP_MS 60
#define CLEANING_SWEEPS 4

int measure_speed(struct cli *cli, unsigned int turns, struct speed *speed)
{
	struct ferric_le32 periods[255];
	int result = diag_command(cli, FERRIC_OP_TIME_TURNS, 0, turns, periods,
				  turns * sizeof(*periods));
	double total_us = 0;

	*speed = (struct speed){ .least = 1e9 };
	for (unsigned int i = 0; i < turns && !result; i++) {
		double us = ferric_get32(periods[i]) ?: 1, rpm = 6e7 / us;

		total_us += us;
		speed->least = rpm < speed->least ? rpm : speed->least;
		speed->most = rpm > speed->most ? rpm : speed->most;
		speed->rpm = 6e7 * (i + 1) / total_us;
	}
	return result;
}

int diag_rpm(struct cli *cli)
{
	unsigned long turns = 20;
	int status = option_number(cli, OPT_COUNT, 1, 200, &turns);
	struct speed speed;

	if (status)
		return status;
	if (measure_speed(cli, turns, &speed))
		return failed(cli);
	say(cli, "%.2f rpm over %lu turn%s, from %.2f to %.2f (%.2f%%)",
	    speed.rpm, turns, plural(turns), speed.least, speed.most,
	    100 * (speed.most - speed.least) / speed.rpm);
	put_decimal(cli->json, "measured_rpm", speed.rpm);
	put_decimal(cli->json, "least_rpm", speed.least);
	put_decimal(cli->json, "most_rpm", speed.most);
	return EXIT_GOOD;
}

/* A watcher at a terminal ends it; a program must get an end. */
static int readings(struct cli *cli, unsigned long otherwise,
		    unsigned long *count)
{
	*count = isatty(STDOUT_FILENO) && !cli->json ? ~0UL : otherwise;
	catch_interrupts();
	if (!cli->option[OPT_COUNT] && *count == ~0UL)
		note(cli, "the diskette turns until you press Ctrl-C");
	return option_number(cli, OPT_COUNT, 1, 1000000, count);
}

int diag_signals(struct cli *cli)
{
	unsigned long count;
	int status = readings(cli, 1, &count), last = -1;

	for (unsigned long i = 0; !status && i < count && !interrupted(); i++) {
		int result =
			diag_command(cli, FERRIC_OP_TEST_READY, 0, 0, NULL, 0);
		uint8_t signals = ferric_status(cli->device)->signals;

		if (result && result != -EREMOTEIO)
			return failed(cli);
		if (signals != last)
			report_signals(cli, cli->json, signals);
		fflush(stdout);
		last = signals;
		if (i + 1 < count)
			usleep(100000);
	}
	return status;
}

/* 1 if the head follows at this rate. */
static int steps_hold(struct cli *cli, unsigned int step_ms)
{
	int result = diag_command(cli, FERRIC_OP_STEP_TEST,
				  ferric_drive(cli->device)->cylinders - 1,
				  step_ms, NULL, 0);

	if (result == -EREMOTEIO &&
	    ferric_status_code(ferric_status(cli->device)) == FERRIC_E_SEEK)
		return 0;
	return result ?: 1;
}

/* A profile that is too fast could not even find track 0, so it is slowed. */
int fastest_step_ms(struct cli *cli)
{
	struct ferric_drive usual = *ferric_drive(cli->device), slow = usual;
	unsigned int unit = ferric_unit(cli->device), bad = 0,
		     good = SLOWEST_STEP_MS;
	int result = steps_hold(cli, usual.step_ms);
	bool slowed = !result;

	slow.step_ms = SLOWEST_STEP_MS;
	if (result > 0)
		good = usual.step_ms;
	else if (slowed)
		result =
			ferric_set_drive(cli->device, unit, &slow, &cli->error) ?:
				steps_hold(cli, good);
	if (!result)
		good = 0;
	while (result >= 0 && good - bad > 1 && good) {
		unsigned int middle = (good + bad) / 2;

		result = steps_hold(cli, middle);
		*(result ? &good : &bad) = middle;
	}
	if (slowed)
		ferric_set_drive(cli->device, unit, &usual, NULL);
	return result < 0 ? result : (int)good;
}

unsigned int safe_step_ms(unsigned int fastest_ms)
{
	return fastest_ms + fastest_ms / 4;
}

int diag_seek(struct cli *cli)
{
	int fastest;

	if (diag_command(cli, FERRIC_OP_RECALIBRATE, 0, 0, NULL, 0) &&
	    ferric_status_code(ferric_status(cli->device)) !=
		    FERRIC_E_NO_TRACK0)
		return failed(cli);
	fastest = ferric_refresh_drive(cli->device, &cli->error) ?:
			  fastest_step_ms(cli);
	if (fastest < 0)
		return failed(cli);
	if (!fastest)
		return fail(
			cli,
			"drive fault: the head loses steps even at %d ms; free and clean the carriage",
			SLOWEST_STEP_MS);
	say(cli,
	    "No step is lost at %d ms; the profile has %u ms. A safe rate is step=%u",
	    fastest, ferric_drive(cli->device)->step_ms, safe_step_ms(fastest));
	put_number(cli->json, "fastest_step_ms", fastest);
	put_number(cli->json, "safe_step_ms", safe_step_ms(fastest));
	return EXIT_GOOD;
}

static int align_once(struct cli *cli, unsigned int cylinder, unsigned int head,
		      unsigned int stride)
{
	struct json_object *json =
		put_object(put_array(cli->json, "readings"), NULL);
	unsigned int own = 0, other = 0, bad = 0, other_c = 0;
	struct ferric_survey survey;

	if (ferric_survey(cli->device, cylinder * stride, head, 0, &survey,
			  &cli->error))
		return failed(cli);
	for (unsigned int i = 0; i < survey.count; i++) {
		if (survey.seen[i].flags) {
			bad++;
		} else if (survey.seen[i].id.c == cylinder) {
			own++;
		} else {
			other++;
			other_c = survey.seen[i].id.c;
		}
	}
	if (other)
		say(cli,
		    "c%-2u h%u  %2u own IDs, %2u damaged, %2u of cylinder %u",
		    cylinder, head, own, bad, other, other_c);
	else
		say(cli, "c%-2u h%u  %2u own IDs, %2u damaged", cylinder, head,
		    own, bad);
	fflush(stdout);
	put_number(json, "own", own);
	put_number(json, "damaged", bad);
	put_number(json, "other", other);
	return EXIT_GOOD;
}

int diag_align(struct cli *cli)
{
	const struct ferric_tracks *tracks = &cli->work.tracks;
	unsigned int cylinder = 0, head = tracks->heads == FERRIC_HEAD1;
	unsigned long count;
	int status = readings(cli, 10, &count), stride = tracks->step;

	if (status)
		return status;
	if (ferric_start(cli->device, &cli->error))
		return failed(cli);
	if (!stride)
		stride = ferric_find_stride(cli->device, &cli->error);
	if (stride <= 0)
		return failed(cli);
	while (tracks->some_cylinders && !tracks->cylinder[cylinder])
		cylinder++;
	if (!tracks->some_cylinders)
		cylinder = ferric_drive(cli->device)->cylinders / stride / 2;
	for (unsigned long i = 0; !status && i < count && !interrupted(); i++)
		status = align_once(cli, cylinder, head, stride);
	return status;
}

/* A zigzag, so that the whole of the cleaning disk gets used. */
int diag_clean(struct cli *cli)
{
	unsigned long sweeps = CLEANING_SWEEPS;
	int status =
		option_number(cli, OPT_COUNT, 1, 100, &sweeps) ?:
								 confirm(cli,
									 "cleaning rubs the head over the whole disk, so a cleaning disk must be in");
	struct ferric_le32 period;

	if (status)
		return status;
	catch_interrupts();
	if (ferric_start(cli->device, &cli->error))
		return failed(cli);
	for (unsigned int i = 0; i < sweeps * 8 && !interrupted(); i++) {
		unsigned int eighth = i / 8 % 2 ? 7 - i % 8 : i % 8;

		if (diag_command(
			    cli, FERRIC_OP_POSITION,
			    eighth *
				    (ferric_drive(cli->device)->cylinders - 1) /
				    7,
			    0, NULL, 0) ||
		    diag_command(cli, FERRIC_OP_TIME_TURNS, 0, 1, &period,
				 sizeof(period)))
			return failed(cli);
	}
	say(cli,
	    "Cleaned for %.1f s; let the head dry before you use a diskette",
	    (double)ferric_elapsed_ms(cli->device) / 1000);
	return EXIT_GOOD;
}
