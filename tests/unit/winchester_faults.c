// SPDX-License-Identifier: GPL-2.0-or-later
/* The firmware's Winchester commands when a disk, drive, card or host fails. */
#include "common/exchange.h"
#include "firmware/boards/wd1003.h"
#include "userspace/sim/host.h"

#include "tests/support/hard_lab.h"

#define TRACK HARD_SECTORS
#define CYLINDER (4 * TRACK)
#define SECOND (1000 * MS)
#define VERIFY FERRIC_HARD_JOB_VERIFY
#define NO_RETRY FERRIC_HARD_JOB_NO_RETRY
#define PROBE (FERRIC_HARD_JOB_PROBE | NO_RETRY)
#define DATA FERRIC_HARD_RESULT_DATA
#define CORRECTED FERRIC_HARD_RESULT_CORRECTED

static struct lab lab;
static struct ferric *hd;
static struct st506 *drive;

static void open_disk(const char *drive_spec, const char *options)
{
	lab_open(&lab, "a.img,%s:write,%s", drive_spec, options);
	hd = lab.unit[2];
	drive = lab.board->hard_disk[2];
}

static void open_small(const char *options)
{
	make_hard_disk("a.img", SMALL_BLOCKS, 1);
	open_disk(SMALL_DRIVE, options);
}

static unsigned int read_one(unsigned int cylinder, unsigned int flags)
{
	return hard_read(hd, hard_run(cylinder, 0, 1, 1, flags));
}

static void expect_sound(unsigned int cylinder)
{
	struct hard_run *run = hard_run(cylinder, 1, 1, 2, 0);

	ck_assert_uint_eq(hard_read(hd, run), 0);
	assert_hard_pattern(run, cylinder * CYLINDER + TRACK, 1);
}

static const struct {
	const char *fault;
	unsigned int job_flags, code, error, flags, tries;
} damage[] = {
	{ "badblock", 0, 0x14, 0x80, 0, 1 },
	{ "ecc", 0, 0x1e, 0x40, DATA, 2 },
	{ "noid", 0, 0x14, 0x10, 0, 2 },
	{ "nodata", 0, 0x1a, 0x01, 0, 2 },
	{ "scratch", 0, 0x1e, 0x40, DATA, 2 },
	{ "burst:n=5", 0, 0, 0, DATA | CORRECTED, 1 },
	{ "burst:n=6", 0, 0x1e, 0x40, DATA, 2 },
	{ "burst:n=5", NO_RETRY, 0x1e, 0x40, DATA, 2 },
	{ "burst:n=5", VERIFY, 0, 0, CORRECTED, 1 },
	{ "ecc", VERIFY, 0x1e, 0x40, 0, 2 },
	{ "flaky:p=70", 0, 0, 0, DATA, 1 },
};

/* The second time round, the card offers its buffer after every error. */
START_TEST(a_bad_sector_gets_its_error_and_spares_its_neighbours)
{
	const typeof(damage[0]) *expected = &damage[_i / 2];
	struct hard_run *run = hard_run(2, 1, 1, 6, expected->job_flags);
	const struct ferric_hard_result *bad = &run->result[2];
	const unsigned int first = 2 * CYLINDER + TRACK;

	open_small(_i % 2 ? "fault=errordrq,fault=stickycorrected" : "");
	lab_control(&lab, "fault 2 %s:c=2:h=1:s=3", expected->fault);
	run->tries = 2;
	ck_assert_uint_eq(hard_read(hd, run), expected->code);
	ck_assert_uint_eq(ferric_status(hd)->chip[FERRIC_HARD_CHIP_ERROR],
			  expected->error);
	ck_assert_uint_eq(bad->code, expected->code);
	ck_assert_uint_eq(bad->error, expected->error);
	ck_assert_uint_eq(bad->flags, expected->flags);
	ck_assert_uint_eq(bad->tries, expected->tries);
	ck_assert_uint_eq(run->results, 6);
	for (unsigned int i = 0; i < 6 && !(run->flags & VERIFY); i++) {
		ck_assert(i == 2 || run->result[i].flags == DATA);
		ck_assert(is_hard_pattern(run->data[i], first + i, 1) ==
			  !run->result[i].code);
	}
	lab_close(&lab);
}
END_TEST

START_TEST(a_job_can_stop_at_its_first_bad_sector)
{
	struct hard_run *run = hard_run(2, 0, 1, 40, FERRIC_HARD_JOB_STOP);

	open_small("fault=noid:c=2:s=3");
	run->tries = 2;
	ck_assert_uint_eq(_i ? hard_write(hd, run) : hard_read(hd, run), 0x14);
	ck_assert_uint_eq(run->results, 3);
	ck_assert_uint_eq(run->result[2].tries, 2);
	ck_assert_uint_eq(lab.board->gates, _i ? 2 : 0);
	lab_close(&lab);
}
END_TEST

START_TEST(a_foreign_disk_ends_a_long_job_in_time)
{
	struct hard_run *run = hard_run(9, 0, 1, FERRIC_HARD_JOB_SECTORS, 0);

	open_small("fault=foreign,fault=reseek");
	run->tries = FERRIC_MAX_TRIES;
	ck_assert_uint_eq(hard_read(hd, run), 0x14);
	ck_assert_uint_gt(run->results, 0);
	ck_assert_uint_eq(run->result[0].error, 0x10);
	ck_assert_uint_lt(sim_now_ns(lab.sim), 60 * SECOND);
	lab_close(&lab);
}
END_TEST

static const struct {
	const char *fault;
	unsigned int code, detail, error, seconds;
} failures[] = {
	{ "notrack0", 0x06, FERRIC_D_HARD_NO_TRACK0, 0x02, 2 },
	{ "driveoff", 0x04, FERRIC_D_HARD_NOT_READY, 0, 61 },
	{ "driveoff:gate=1", 0x04, FERRIC_D_HARD_NOT_READY, 0x04, 2 },
	{ "writefault", 0x11, FERRIC_D_HARD_WRITE_FAULT, 0x04, 2 },
	{ "nowrite", 0x11, FERRIC_D_NONE, 0, 2 },
	{ "noseekdone", 0x1f, FERRIC_D_BOARD_HUNG, 0, 51 },
	{ "cardoff", 0x1f, FERRIC_D_NO_BOARD, 0, 1 },
	{ "nopower", 0x1f, FERRIC_D_NO_POWER, 0, 2 },
	{ "stuckline", 0x1f, FERRIC_D_BUS, 0, 1 },
	{ "highline", 0x11, FERRIC_D_NONE, 0, 2 },
};

START_TEST(a_failure_is_named_in_time_and_healing_ends_it)
{
	struct hard_run *run = hard_run(3, 0, 1, 2, VERIFY);
	const struct ferric_status *status;

	open_small("");
	lab_control(&lab, "fault 2 %s", failures[_i].fault);
	fill_hard_pattern(run, 0, 2);
	ck_assert_uint_eq(hard_write(hd, run), failures[_i].code);
	status = ferric_status(hd);
	ck_assert_uint_eq(status->detail, failures[_i].detail);
	ck_assert_uint_eq(status->chip[FERRIC_HARD_CHIP_ERROR],
			  failures[_i].error);
	ck_assert_uint_lt(sim_now_ns(lab.sim), failures[_i].seconds * SECOND);
	ck_assert(!lab.board->adapter->armed);
	lab_control(&lab, "heal 2");
	ck_assert_uint_eq(hard_restore_heads(hd), 0);
	expect_sound(3);
	lab_close(&lab);
}
END_TEST

START_TEST(an_empty_slot_is_no_card)
{
	struct ferric_info info;

	open_small("fault=deadchip");
	ck_assert(
		!lab_command(hd, 0x400000000000, NULL, 0, &info, sizeof(info)));
	ck_assert_uint_eq(info.chip, FERRIC_CHIP_NONE);
	ck_assert_uint_eq(read_one(0, 0), 0x1f);
	ck_assert_uint_eq(ferric_status(hd)->detail, FERRIC_D_NO_BOARD);
	lab_close(&lab);
}
END_TEST

START_TEST(a_card_that_hangs_is_disarmed_and_reset)
{
	uint64_t began;

	open_small("");
	expect_sound(3);
	began = sim_now_ns(lab.sim);
	lab_control(&lab, "fault 2 %s", _i ? "hungchip" : "noindex");
	ck_assert_uint_eq(hard_format(hd, 3, 0, 0), 0x1f);
	ck_assert_uint_lt(sim_now_ns(lab.sim) - began, 7 * SECOND);
	/* It is left with no command that could write once the index is back. */
	lab_control(&lab, "heal 2");
	lab_idle(&lab, 200);
	ck_assert_uint_eq(lab.board->gates, 0);
	lab_close(&lab);
}
END_TEST

START_TEST(each_diagnostic_code_is_given_and_bars_the_disk)
{
	uint8_t code = 0;

	open_small("");
	if (_i > 1)
		lab_control(&lab, "fault 2 diagnose:n=%d", _i);
	ck_assert_uint_eq(lab_command(hd, 0x630000000000, NULL, 0, &code, 1),
			  0);
	ck_assert_uint_eq(code, _i);
	ck_assert_uint_eq(read_one(1, 0), _i > 1 ? 0x1f : 0);
	ck_assert_uint_eq(ferric_status(hd)->detail,
			  _i > 1 ? FERRIC_D_BOARD_FAULTY : 0);
	lab_close(&lab);
}
END_TEST

START_TEST(the_board_test_tries_card_and_drive)
{
	static const struct {
		const char *fault;
		unsigned int card, drive;
	} cases[] = { { "" },
		      { "fault=diagnose", 0x1f, 0x1f },
		      { "fault=foreign", 0, 0x14 } };
	struct ferric_board_report report;

	open_small(cases[_i].fault);
	ck_assert_uint_eq(lab_command(hd, 0x510000000400, NULL, 0, &report,
				      sizeof(report)),
			  cases[_i].card);
	ck_assert_uint_eq(lab_command(hd, 0x510000000500, NULL, 0, &report,
				      sizeof(report)),
			  cases[_i].drive);
	lab_close(&lab);
}
END_TEST

START_TEST(a_carriage_that_sticks_never_gives_another_cylinder)
{
	struct hard_run *run = hard_run(12, 0, 1, 1, 0);

	open_small("fault=stick:c=7,fault=reseek");
	run->tries = 2;
	ck_assert_uint_eq(hard_read(hd, run), 0x14);
	ck_assert_uint_eq(run->result[0].flags, 0);
	expect_sound(1);
	lab_close(&lab);
}
END_TEST

START_TEST(a_slow_start_or_a_dead_interrupt_only_costs_time)
{
	open_small(_i ? "fault=spinup:n=40" : "fault=noirq");
	expect_sound(7);
	lab_close(&lab);
}
END_TEST

START_TEST(a_missing_drive_is_waited_for_once)
{
	uint64_t began;

	open_small("");
	hd = lab.unit[3];
	ck_assert_uint_eq(read_one(0, PROBE), 0x04);
	began = sim_now_ns(lab.sim);
	ck_assert_uint_eq(read_one(0, PROBE), 0x04);
	ck_assert_uint_lt(sim_now_ns(lab.sim) - began, 20 * MS);
	lab_close(&lab);
}
END_TEST

START_TEST(the_write_fault_of_a_missing_head_is_cleared)
{
	struct ferric_status last;

	open_small("fault=headfault");
	ck_assert_uint_eq(hard_read(hd, hard_run(1, 4, 1, 1, PROBE)), 0x11);
	ck_assert(
		!lab_command(hd, 0x4a0000000000, NULL, 0, &last, sizeof(last)));
	ck_assert_uint_eq(last.opcode, 0);
	expect_sound(1);
	lab_close(&lab);
}
END_TEST

START_TEST(a_protected_drive_refuses_with_a_write_fault)
{
	open_small("wp");
	ck_assert_uint_eq(hard_write(hd, hard_run(1, 1, 1, 1, 0)), 0x11);
	ck_assert_uint_eq(hard_format(hd, 1, 1, 0), 0x11);
	expect_sound(1);
	lab_close(&lab);
}
END_TEST

/* Afterwards the card's count is 20 too high, so a seek would hit the stop. */
START_TEST(a_drive_that_ran_back_is_restored)
{
	open_small("noprofile,fault=runback");
	ck_assert_uint_eq(read_one(19, PROBE), 0);
	ck_assert_uint_eq(read_one(20, PROBE), 0x02);
	ck_assert_uint_eq(read_one(3, PROBE), 0);
	ck_assert_uint_eq(hard_seek(hd, 20), 0x21);
	ck_assert_uint_eq(hard_seek(hd, 19), 0);
	lab_close(&lab);
}
END_TEST

START_TEST(lost_steps_neither_hit_a_stop_nor_format_another_track)
{
	struct hard_run *run = hard_run(19, 0, 1, 1, 0);

	make_hard_disk("a.img", SMALL_BLOCKS, 1);
	open_disk("chip=wd1003,drive=st506:step-code=0", "");
	run->tries = 2;
	ck_assert_uint_eq(hard_read(hd, run), 0);
	ck_assert_uint_eq(hard_format(hd, 5, 1, 0), 0);
	ck_assert_uint_eq(drive->position, 5);
	ck_assert_uint_eq(hard_seek(hd, 150), 0);
	ck_assert_uint_eq(hard_seek(hd, 0), 0);
	ck_assert_uint_eq(drive->position, 0);
	lab_close(&lab);
}
END_TEST

START_TEST(a_power_cut_between_commands_is_noticed)
{
	static const char *const cuts[] = { "driveoff:n=100", "cardoff:n=10" };

	open_small("");
	expect_sound(12);
	lab_control(&lab, "fault 2 %s:ms=5", cuts[_i]);
	lab_idle(&lab, 11000);
	ck_assert_uint_eq(hard_format(hd, 12, 0, 0), 0);
	ck_assert_uint_eq(drive->position, 12);
	expect_sound(0);
	lab_close(&lab);
}
END_TEST

enum cut { UNPLUG, USB_POWER, SUPPLY, CARD, CARD_DIP, DRIVE, CUTS };
enum work { READING, WRITING, FORMATTING, WORKS };

#define CUT_SECTORS 4
/* From before the command arrives until after its end, out of step with it. */
#define CUT_SPAN_NS (52 * MS)
#define CUT_STEP_NS (311 * US)

static void cut_now(void *context)
{
	static const char *const faults[CUTS] = {
		[SUPPLY] = "nopower",
		[CARD] = "cardoff",
		[CARD_DIP] = "cardoff:n=1",
		[DRIVE] = "driveoff",
	};
	enum cut cut = *(enum cut *)context;

	if (cut == UNPLUG)
		sim_usb_reset(lab.sim);
	else if (cut == USB_POWER)
		sim_power_cycle(lab.sim);
	else
		lab_control(&lab, "fault 2 %s", faults[cut]);
}

/* With a pump, the firmware stops within a millisecond of a power cut. */
static void no_host(void *context, uint32_t timeout_us)
{
}

/* Sends the command as a host does that will not be there for the reply. */
static void send_and_leave(enum work work, struct hard_run *run)
{
	static const uint8_t opcodes[] = { 0x66, 0x67, 0x68 };
	static uint8_t message[4096];
	const uint8_t cdb[FERRIC_CDB_BYTES] = { opcodes[work], 2 << 5 };
	struct ferric_hard_format format = { ferric_le16(run->cylinder) };
	struct ferric_command command;
	uint8_t *body = message + sizeof(command);
	uint32_t out = hard_job_bytes(run, work == WRITING, body);
	uint32_t in = run->count * (work == READING ? 524 : 12);

	for (unsigned int i = 0; i < TRACK; i++)
		format.slot[i].sector = i + 1;
	if (work == FORMATTING) {
		memcpy(body, &format, sizeof(format));
		out = sizeof(format);
		in = 0;
	}
	ferric_command_init(&command, 1, cdb, out, in);
	memcpy(message, &command, sizeof(command));
	ck_assert(!sim_usb_out(lab.sim, message, sizeof(command) + out));
	sim_set_pump(lab.sim, no_host, NULL);
	sim_run(lab.sim);
	sim_set_pump(lab.sim, NULL, NULL);
	lab_idle(&lab, 60);
	sim_usb_reset(lab.sim);
}

/* Returns whether the command was acknowledged. */
static bool do_work(enum work work, struct hard_run *run)
{
	if (work == FORMATTING)
		return !hard_format(hd, run->cylinder, 0, 0);
	if (work == WRITING)
		return !hard_write(hd, run);
	if (hard_read(hd, run) && !run->results)
		return false;
	for (unsigned int i = 0; i < run->results; i++)
		ck_assert(run->result[i].code ||
			  is_hard_pattern(run->data[i], CYLINDER + i, 1));
	return run->results == run->count;
}

/* Looks at the platter itself. Returns the sectors that are in neither state. */
static unsigned int check_track(enum work work, const struct hard_run *run,
				bool acknowledged)
{
	static const uint8_t zeros[FIELD_DATA];
	const struct hard_track *track = platters_track(&drive->platters, 1, 0);
	unsigned int lost = TRACK - track->slots;

	for (unsigned int i = 0; i < track->slots; i++) {
		const struct hard_slot *slot = &track->slot[i];
		unsigned int index = slot->number - 1;
		bool is_old = is_hard_pattern(slot->field, CYLINDER + index, 1);
		bool is_new = work == FORMATTING ?
				      !memcmp(slot->field, zeros, FIELD_DATA) :
				      is_hard_pattern(slot->field, index, 2);
		bool promised = work == FORMATTING && acknowledged;

		promised |= work == WRITING && run->result[index].tries &&
			    !run->result[index].code;
		if (promised && (!is_new || slot->spoilt))
			ck_abort_msg("sector %u was lost", slot->number);
		lost += slot->spoilt || !(is_old || is_new);
	}
	ck_assert(!acknowledged || !lost);
	return lost;
}

static bool cut_once(enum cut cut, enum work work, uint64_t after_ns)
{
	static const unsigned int at_risk[WORKS] = { 0, 1, TRACK };
	bool acknowledged = false;
	struct hard_run *run;
	uint64_t began;

	open_disk(SMALL_DRIVE, "fault=selftest:n=1");
	ck_assert_uint_eq(hard_seek(hd, 0), 0);
	run = hard_run(1, 0, 1, CUT_SECTORS, 0);
	memset(run->result, 0, sizeof(run->result));
	fill_hard_pattern(run, 0, 2);
	began = sim_now_ns(lab.sim);
	lab.board->alarm = cut_now;
	lab.board->alarm_context = &cut;
	lab.board->alarm_at = began + after_ns;
	board_refresh(lab.board);
	if (cut <= USB_POWER)
		send_and_leave(work, run);
	else
		acknowledged = do_work(work, run);
	/* A drive that is not ready as the command starts gets its minute. */
	ck_assert_uint_lt(sim_now_ns(lab.sim) - began,
			  (cut == DRIVE ? 61 : 2) * SECOND);
	lab_idle(&lab, 60);
	ck_assert(!lab.board->adapter->armed);
	ck_assert_uint_le(check_track(work, run, acknowledged),
			  cut == UNPLUG ? 0 : at_risk[work]);
	lab_control(&lab, "heal 2");
	if (cut == DRIVE)
		ck_assert_uint_eq(hard_restore_heads(hd), 0);
	expect_sound(1);
	lab_close(&lab);
	return acknowledged;
}

START_TEST(a_cut_at_any_moment_loses_nothing_that_was_acknowledged)
{
	enum cut cut = _i / WORKS;
	enum work work = _i % WORKS;
	uint64_t step_ns = cut <= USB_POWER ? 3 * CUT_STEP_NS : CUT_STEP_NS;
	unsigned int acknowledged = 0, tried = 0;

	make_hard_disk("a.img", 2 * CYLINDER, 1);
	for (uint64_t ns = 0; ns < CUT_SPAN_NS; ns += step_ns, tried++)
		acknowledged += cut_once(cut, work, ns);
	ck_assert_uint_lt(acknowledged, tried);
	ck_assert(acknowledged || cut <= USB_POWER);
}
END_TEST

/* Every code is tried, as the firmware's own commands never meet the guard. */
START_TEST(only_harmless_commands_reach_an_unarmed_card)
{
	const struct task task = { .sector = 1, .count = 1 };
	unsigned int passed = 0;
	struct task_file *tf;

	open_small("");
	expect_sound(0);
	tf = &wd1003_of(&((struct hal *)lab.sim->mcu)->bridge)->task_file;
	for (unsigned int code = 0; code < 256; code++) {
		unsigned int kind = code >> 4;
		int fault = task_start(tf, &task, code);

		ck_assert(fault || (kind != 3 && kind != 5));
		ck_assert(!fault || fault == FAULT(COMMAND, NOT_ARMED));
		if (fault)
			continue;
		passed++;
		ck_assert_int_eq(task_await(tf, &sector_wait), 0);
		ck_assert_uint_eq(task_error(tf), 0);
		ck_assert_int_eq(task_file_reset(tf), 0);
	}
	ck_assert_uint_eq(passed, 16 + 16 + 4 + 2 + 2);
	ck_assert_uint_eq(drive->writes, 0);
	lab_close(&lab);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(
		tests, a_bad_sector_gets_its_error_and_spares_its_neighbours, 0,
		2 * FERRIC_COUNT(damage));
	tcase_add_loop_test(tests, a_job_can_stop_at_its_first_bad_sector, 0,
			    2);
	tcase_add_test(tests, a_foreign_disk_ends_a_long_job_in_time);
	tcase_add_loop_test(tests,
			    a_failure_is_named_in_time_and_healing_ends_it, 0,
			    FERRIC_COUNT(failures));
	tcase_add_loop_test(tests, a_card_that_hangs_is_disarmed_and_reset, 0,
			    2);
	tcase_add_loop_test(
		tests, each_diagnostic_code_is_given_and_bars_the_disk, 1, 6);
	tcase_add_loop_test(
		tests, a_slow_start_or_a_dead_interrupt_only_costs_time, 0, 2);
	tcase_add_test(tests, an_empty_slot_is_no_card);
	tcase_add_loop_test(tests, the_board_test_tries_card_and_drive, 0, 3);
	tcase_add_test(tests,
		       a_carriage_that_sticks_never_gives_another_cylinder);
	tcase_add_test(tests, a_missing_drive_is_waited_for_once);
	tcase_add_test(tests, the_write_fault_of_a_missing_head_is_cleared);
	tcase_add_test(tests, a_protected_drive_refuses_with_a_write_fault);
	tcase_add_test(tests, a_drive_that_ran_back_is_restored);
	tcase_add_test(tests,
		       lost_steps_neither_hit_a_stop_nor_format_another_track);
	tcase_add_loop_test(tests, a_power_cut_between_commands_is_noticed, 0,
			    2);
	tcase_add_loop_test(
		tests, a_cut_at_any_moment_loses_nothing_that_was_acknowledged,
		0, CUTS * WORKS);
	tcase_add_test(tests, only_harmless_commands_reach_an_unarmed_card);
}
