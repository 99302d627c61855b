// SPDX-License-Identifier: GPL-2.0-or-later
/* The S-1401's self-tests in its manual's order, and a verdict from them. */
#include "diag.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>

enum culprit { NOBODY, BOARD, DRIVE, DISKETTE, DRIVE_OR_DISKETTE };

struct checkup {
	struct cli *cli;
	struct ferric_identity identity;
	enum culprit culprit;
	struct ferric_error finding;
};

/* Both return whether to go on. */
__attribute__((format(printf, 5, 6))) static bool
result_line(struct checkup *checkup, const char *test, enum culprit culprit,
	    bool go_on, const char *format, ...)
{
	struct json_object *json =
		put_object(put_array(checkup->cli->json, "tests"), NULL);
	struct ferric_error text;
	va_list args;

	va_start(args, format);
	vsnprintf(text.text, sizeof(text.text), format, args);
	va_end(args);
	say(checkup->cli, "%-22s %-4s %s", test, culprit ? "FAIL" : "ok",
	    text.text);
	fflush(stdout);
	put_text(json, "name", test);
	put_bool(json, "passed", !culprit);
	put_text(json, "result", text.text);
	if (culprit && !checkup->culprit) {
		checkup->culprit = culprit;
		checkup->finding = text;
	}
	return go_on;
}

static enum culprit blame(const struct ferric_status *status)
{
	switch (ferric_status_code(status)) {
	case FERRIC_E_LOST_DATA:
	case FERRIC_E_CHIP_BUSY:
	case FERRIC_E_RAM:
	case FERRIC_E_CHECKSUM:
	case FERRIC_E_PARAMETER:
		return BOARD;
	case FERRIC_E_NO_TRACK0:
	case FERRIC_E_SEEK:
		return DRIVE;
	case FERRIC_E_NOT_READY:
		if (status->detail == FERRIC_D_NO_DISK ||
		    status->detail == FERRIC_D_HARD_SECTORED)
			return DISKETTE;
		return status->detail == FERRIC_D_NO_INDEX ? DRIVE_OR_DISKETTE :
							     DRIVE;
	default:
		return DISKETTE;
	}
}

static bool outcome(struct checkup *checkup, const char *test, int result,
		    const char *passed)
{
	struct cli *cli = checkup->cli;

	if (!result)
		return result_line(checkup, test, NOBODY, true, "%s", passed);
	return result_line(checkup, test,
			   result == -EREMOTEIO ?
				   blame(ferric_status(cli->device)) :
				   BOARD,
			   false, "%s", cli->error.text);
}

static bool simple(struct checkup *checkup, const char *test, uint8_t opcode,
		   const char *passed)
{
	return outcome(checkup, test,
		       diag_command(checkup->cli, opcode, 0, 0, NULL, 0),
		       passed);
}

static bool check_speed(struct checkup *checkup)
{
	struct speed speed;
	int result = measure_speed(checkup->cli, 10, &speed);
	double nominal = ferric_get16(ferric_drive(checkup->cli->device)->rpm);
	bool off, uneven;

	if (result)
		return outcome(checkup, "Speed", result, "");
	if (!nominal)
		nominal = speed.rpm > 330 ? 360 : 300;
	off = fabs(speed.rpm - nominal) > nominal * 0.02;
	uneven = speed.most - speed.least > nominal * 0.015;
	return result_line(
		checkup, "Speed", off || uneven ? DRIVE : NOBODY, !off,
		"%.1f rpm, from %.1f to %.1f%s", speed.rpm, speed.least,
		speed.most,
		off ? ": over 2% off. Check the belt and the speed adjustment" :
		uneven ? ": uneven. Check the belt and the bearings" :
			 "");
}

static bool check_steps(struct checkup *checkup)
{
	struct cli *cli = checkup->cli;
	int fastest = ferric_refresh_drive(cli->device, &cli->error) ?:
			      fastest_step_ms(cli);
	int used = ferric_drive(cli->device)->step_ms;

	if (fastest < 0)
		return outcome(checkup, "Seek", fastest, "");
	if (!fastest)
		return result_line(
			checkup, "Seek", DRIVE, false,
			"the head loses steps at any rate. Free and clean the carriage");
	if (fastest > used)
		return result_line(
			checkup, "Seek", DRIVE, false,
			"steps are lost at the profile's %d ms. Use --drive %s:step=%u",
			used, ferric_drive(cli->device)->name,
			safe_step_ms(fastest));
	return result_line(checkup, "Seek", NOBODY, true,
			   "no step lost down to %d ms; a safe rate is %u ms",
			   fastest, safe_step_ms(fastest));
}

static bool check_centring(struct checkup *checkup)
{
	struct cli *cli = checkup->cli;
	struct ferric_survey survey;
	int result = ferric_start(cli->device, &cli->error) ?:
			     ferric_survey(cli->device, 0, 0, 0, &survey,
					   &cli->error);

	if (result)
		return outcome(checkup, "Format", result, "");
	for (unsigned int i = 1; i < survey.count; i++)
		if (!survey.seen[i].flags && !survey.seen[i - 1].flags &&
		    survey.seen[i].id.c != survey.seen[i - 1].id.c)
			return result_line(
				checkup, "Format", DISKETTE, false,
				"one track shows the IDs of two cylinders: it is off centre. Reseat it");
	return true;
}

static bool check_format(struct checkup *checkup)
{
	const uint8_t set_geometry[FERRIC_CDB_BYTES] = {
		FERRIC_OP_SET_GEOMETRY
	};
	struct ferric_identity *identity = &checkup->identity;
	struct cli *cli = checkup->cli;
	int result = ferric_identify(cli->device, identity, &cli->error);

	if (result == -ENODATA)
		return result_line(
			checkup, "Format", DRIVE_OR_DISKETTE, false,
			"no IDs: the diskette is blank, or the head does not load or read. Try a diskette known to be good");
	if (result == -EMEDIUMTYPE)
		return result_line(checkup, "Format", DISKETTE, false, "%s",
				   cli->error.text);
	if (!result && identity->side_stuck &&
	    ferric_drive(cli->device)->flags & FERRIC_DRIVE_CONFIGURED)
		return result_line(
			checkup, "Format", DRIVE, false,
			"both heads return the same track: side select is stuck. Check the cable, or the profile's heads");
	if (!result && cli->format)
		identity->geometry = *cli->format;
	if (!result)
		result = ferric_command(cli->device, set_geometry,
					&identity->geometry,
					sizeof(identity->geometry), NULL, 0,
					&cli->error);
	return outcome(checkup, "Format", result,
		       cli->option[OPT_FORMAT]	?:
			       identity->format ? identity->format->name :
						  "not a built-in one");
}

/* The drive diagnostic looks at IDs only, so three cylinders are read too. */
static bool check_data(struct checkup *checkup)
{
	const struct ferric_geometry *g = &checkup->identity.geometry;
	struct ferric_work work = { .tracks.some_cylinders = true,
				    .retries = 2 };
	struct ferric_image *image = ferric_image_new();
	struct cli *cli = checkup->cli;
	struct ferric_tally tally = { 0 };
	unsigned int bad;
	int result;

	work.tracks.cylinder[0] = true;
	work.tracks.cylinder[g->cylinders / 2] = true;
	work.tracks.cylinder[g->cylinders - 1] = true;
	result = image ? ferric_read_disk(cli->device, g, &work, image,
					  &cli->error) :
			 ferric_fail(&cli->error, -ENOMEM, "out of memory");
	if (image)
		tally = ferric_image_tally(image);
	ferric_image_free(image);
	bad = tally.bad_crc + tally.no_data + tally.missing;
	if (result < 0)
		return outcome(checkup, "Data", result, "");
	return result_line(
		checkup, "Data",
		!bad		 ? NOBODY :
		tally.good > bad ? DISKETTE :
				   DRIVE_OR_DISKETTE,
		true,
		"%u of %u sectors on the first, middle and last cylinder are good%s",
		tally.good, tally.good + bad,
		bad ? ". Clean the head, and image it with ferric read" : "");
}

static bool check_ready(struct checkup *checkup)
{
	struct cli *cli = checkup->cli;
	int result = diag_command(cli, FERRIC_OP_TEST_READY, 0, 0, NULL, 0);
	bool go_on = outcome(checkup, "Drive ready (00)", result,
			     "a diskette is turning");

	/* A wrong speed is worth a figure. */
	if (result == -EREMOTEIO &&
	    ferric_status(cli->device)->detail == FERRIC_D_SPEED)
		check_speed(checkup);
	return go_on;
}

int diag_all(struct cli *cli)
{
	static const char *const names[] = { "none", "board", "drive",
					     "diskette", "drive or diskette" };
	struct checkup checkup = { .cli = cli };

	if (simple(&checkup, "Controller (E4)", FERRIC_OP_SELF_TEST,
		   "program checksum, chip and bus") &&
	    simple(&checkup, "Buffer RAM (E0)", FERRIC_OP_RAM_TEST,
		   "every pattern held") &&
	    check_ready(&checkup) && check_speed(&checkup) &&
	    check_steps(&checkup) && check_centring(&checkup) &&
	    check_format(&checkup) &&
	    simple(&checkup, "Drive diagnostic (E3)", FERRIC_OP_DRIVE_TEST,
		   "the first ID of every track is good"))
		check_data(&checkup);
	put_text(cli->json, "fault",
		 checkup.culprit ? names[checkup.culprit] : NULL);
	put_text(cli->json, "finding",
		 checkup.culprit ? checkup.finding.text : NULL);
	if (!checkup.culprit) {
		say(cli,
		    "Verdict: the board, the drive and the diskette are in order");
		return EXIT_GOOD;
	}
	say(cli, "Verdict: the fault is in the %s", names[checkup.culprit]);
	return EXIT_FAILED;
}
