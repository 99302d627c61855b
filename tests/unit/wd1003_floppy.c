// SPDX-License-Identifier: GPL-2.0-or-later
/* The WD1003's floppy half: its errors, its parts, and what interrupts it. */
#include "tests/support/lab.h"
#include "userspace/sim/boards/wd1003_card.h"

#include <stdlib.h>

#define READ FERRIC_OP_READ_TRACKS
#define WRITE FERRIC_OP_WRITE_TRACKS
#define FORMAT FERRIC_OP_FORMAT_TRACKS
#define CYLINDER 4
#define SECTOR "c=4:h=0:s=3"

static struct lab lab;
static struct ferric_geometry g;
static uint8_t sent[FERRIC_MAX_TRACK_BYTES], got[FERRIC_MAX_TRACK_BYTES];
static uint64_t good_slots;

static void make_short_disk(const char *name, const char *format, uint32_t seed)
{
	g = *geometry_named(format);
	g.cylinders = 6;
	save_image(random_image(&g, seed), name);
	g = *geometry_named(format);
}

static void set_up(const char *format, const char *options)
{
	make_short_disk("a.imd", format, 1);
	lab_open(&lab, "a.imd,chip=wd1003,format=%s,%s", format, options);
}

static void keep(void *context, const struct ferric_result *result,
		 const uint8_t *data)
{
	size_t size = *(size_t *)context;

	if (!result->code)
		good_slots |= 1ULL << result->slot;
	if (!result->code && data)
		memcpy(got + result->slot * size, data, size);
}

static int run_plan(struct ferric *device, unsigned int opcode,
		    const struct ferric_plan *plan)
{
	struct ferric_job job = { .tracks = 1,
				  .flags = opcode == READ ? 0 :
							    FERRIC_JOB_VERIFY,
				  .tries = 2,
				  .next_cylinder = FERRIC_NO_CYLINDER,
				  .plan[0] = *plan };
	size_t size = ferric_sector_bytes(plan->slot[0].id.n);

	good_slots = 0;
	return ferric_run_job(device, opcode, &job, sent, keep, &size, &error);
}

static int run_track(unsigned int opcode, unsigned int cylinder,
		     unsigned int head)
{
	struct ferric_plan plan;

	ferric_geometry_plan(&g, cylinder, head, &plan);
	return run_plan(lab.device, opcode, &plan);
}

static void expect(unsigned int code, unsigned int detail)
{
	const struct ferric_status *status = ferric_status(lab.device);

	ck_assert_msg(ferric_status_code(status) == code &&
			      status->detail == detail,
		      "%02x, %s", ferric_status_code(status),
		      ferric_sense_meaning(ferric_status_code(status),
					   status->detail));
	ck_assert(!lab.board->write_gate && !lab.board->adapter->armed);
}

/* Takes the violations that the fault itself must cause, and no others. */
static void expect_violations(const char *text)
{
	ck_assert_uint_gt(sim_violations(lab.sim), 0);
	for (unsigned int i = 0; sim_violation(lab.sim, i); i++)
		assert_says(sim_violation(lab.sim, i), text);
	lab.board->world.violations = 0;
}

#define SENSE(code, detail) FERRIC_E_##code, FERRIC_D_##detail

static const struct {
	const char *format, *options;
	uint8_t opcode, head, code, detail;
	const char *violation;
} cases[] = {
	{ "pc.360", "fault=nodisk", READ, 0, SENSE(NOT_READY, NO_DISK) },
	{ "pc.1200", "fault=nodisk", WRITE, 0, SENSE(NOT_READY, NO_DISK) },
	{ "pc.1200", "fault=noindex,fault=noid:" SECTOR, READ, 0,
	  SENSE(NOT_READY, NO_INDEX) },
	{ "pc.1200", "fault=noindex,fault=noid", READ, 0,
	  SENSE(NOT_READY, NO_INDEX) },
	{ "pc.360", "fault=hardsector,fault=noid", READ, 0,
	  SENSE(NOT_READY, HARD_SECTORED) },
	{ "pc.360", "fault=speed:pct=-10", FORMAT, 0, SENSE(NOT_READY, SPEED) },
	{ "pc.360", "fault=seized", READ, 0, SENSE(NO_TRACK0, NONE) },
	{ "pc.360", "fault=stucktrack0", READ, 0, SENSE(NO_TRACK0, NONE) },
	{ "pc.360", "fault=eject:gate=3", WRITE, 0, SENSE(DOOR_OPEN, NONE) },
	{ "pc.1200", "fault=eject:gate=1", FORMAT, 0, SENSE(DOOR_OPEN, NONE) },
	{ "pc.360", "fault=idcrc:" SECTOR, READ, 0, SENSE(ID_CRC, NONE) },
	{ "pc.360", "fault=scratch:" SECTOR, WRITE, 0,
	  SENSE(WRITE_FAULT, NONE) },
	{ "pc.360", "fault=nowrite", WRITE, 0, SENSE(WRITE_FAULT, NONE) },
	{ "pc.360", "wp", WRITE, 0, SENSE(PROTECTED, NONE) },
	{ "pc.360", "wp", FORMAT, 0, SENSE(PROTECTED, NONE) },
	{ "pc.360", "fault=noid:" SECTOR, READ, 0, SENSE(NOT_FOUND, NONE) },
	{ "pc.360", "fault=nohead", READ, 0, SENSE(NOT_FOUND, NO_IDS) },
	{ "pc.360", "fault=stuckside", WRITE, 1, SENSE(SEEK, OTHER_HEAD) },
	{ "pc.360", "fault=stuckside", FORMAT, 1, SENSE(SEEK, OTHER_HEAD) },
	{ "pc.360", "fault=stick:c=3", WRITE, 0, SENSE(SEEK, NONE) },
	{ "pc.360", "fault=stick:c=3", FORMAT, 0, SENSE(SEEK, LOST_STEPS) },
	{ "pc.360", "fault=speed:pct=15:gate=1", FORMAT, 0,
	  SENSE(FORMAT_SHORT, NONE) },
	{ "pc.360", "fault=nodata:" SECTOR, READ, 0,
	  SENSE(DATA_MARK, NO_DATA) },
	{ "pc.360", "fault=nodrq2", READ, 0, SENSE(LOST_DATA, NONE),
	  "served too late" },
	{ "pc.360", "fault=crc:" SECTOR, READ, 0, SENSE(DATA_CRC, NONE) },
	{ "pc.360", "fault=no765", READ, 0, SENSE(CHIP_BUSY, BOARD_FLOPPY) },
	{ "pc.360", "fault=noirq6", READ, 0, SENSE(CHIP_BUSY, BOARD_FLOPPY) },
	{ "pc.360", "fault=hungchip:ms=700", READ, 0,
	  SENSE(CHIP_BUSY, BOARD_FLOPPY) },
	{ "pc.360", "fault=cardoff:gate=2", WRITE, 0,
	  SENSE(CHIP_BUSY, NO_BOARD) },
	{ "pc.360", "fault=cardoff:n=100:gate=2", WRITE, 0,
	  SENSE(CHIP_BUSY, BOARD_HUNG) },
	{ "pc.360", "fault=nopower:gate=2", WRITE, 0,
	  SENSE(CHIP_BUSY, NO_POWER) },
	{ "pc.360", "drive=tm100:cylinders=3", READ, 0, SENSE(ADDRESS, NONE) },
	{ "pc.1200", "drive=tm100", READ, 0, SENSE(PARAMETER, CHIP_RATE) },
	{ "msdos.8dsdd", "", WRITE, 0, SENSE(PARAMETER, BOARD_TG43) },
	{ "ibm.3740", "drive=sa850:tg43-from=255,fault=fm250", WRITE, 0,
	  SENSE(PARAMETER, BOARD_FM_WRITE) },
	{ "ibm.3740", "drive=sa850:tg43-from=255,fault=fm250", FORMAT, 0,
	  SENSE(PARAMETER, BOARD_FM_WRITE) },
};

START_TEST(cause_gives_sense)
{
	unsigned int code = cases[_i].code;

	set_up(cases[_i].format, cases[_i].options);
	ck_assert_int_ne(run_track(cases[_i].opcode, CYLINDER, cases[_i].head),
			 0);
	expect(code, cases[_i].detail);
	if (code == FERRIC_E_PARAMETER || code == FERRIC_E_NOT_READY ||
	    code == FERRIC_E_PROTECTED || cases[_i].opcode == READ)
		ck_assert_uint_eq(lab.board->gates, 0);
	if (cases[_i].violation)
		expect_violations(cases[_i].violation);
	lab_close(&lab);
}
END_TEST

START_TEST(what_the_card_lacks_is_refused)
{
	static const uint8_t opcodes[] = { FERRIC_OP_STEP_TEST,
					   FERRIC_OP_TIME_TURNS,
					   FERRIC_OP_DUMP_TRACK,
					   FERRIC_OP_CAPTURE };
	struct ferric_plan plan;

	set_up("pc.360", "");
	for (unsigned int i = 0; i < sizeof(opcodes); i++) {
		lab_command(lab.device, (uint64_t)opcodes[i] << 40, NULL, 0,
			    NULL, 0);
		expect(SENSE(COMMAND, BOARD_COMMAND));
	}
	ferric_geometry_plan(&g, 0, 0, &plan);
	plan.slot[2].flags = FERRIC_SLOT_SPOIL;
	ck_assert_int_lt(run_plan(lab.device, WRITE, &plan), 0);
	expect(SENSE(PARAMETER, BOARD_SPOIL));
	plan = (struct ferric_plan){ .mode = FERRIC_MFM250, .count = 19 };
	for (unsigned int i = 0; i < plan.count; i++)
		plan.slot[i].id = (struct ferric_id){ 0, 0, i + 1, 1 };
	ck_assert_int_lt(run_plan(lab.device, FORMAT, &plan), 0);
	expect(SENSE(PARAMETER, BOARD_LEAD_IN));
	ck_assert_uint_eq(lab.board->gates, 0);
	lab_close(&lab);
}
END_TEST

static const char *const crossings[][2] = {
	{ "pc.360", "drive=tm100" },
	{ "pc.1200", "drive=fd55gfr" },
	{ "kaypro.4", "drive=sa450" },
	{ "osborne.sd", "drive=sa400" },
	{ "msdos.8dsdd", "drive=sa850:tg43-from=255" },
};

static void write_then_read(const char *writer, const char *reader,
			    unsigned int seed)
{
	const char *const *crossing = crossings[seed % FERRIC_COUNT(crossings)];
	struct ferric_work work = work_on("c=0-2", 1);
	struct ferric_image *image, *outcome, *back = ferric_image_new();

	g = *geometry_named(crossing[0]);
	image = random_image(&g, seed);
	lab_open(&lab, "a.imd,blank,%s,parts=%u,chip=%s", crossing[1], seed + 1,
		 writer);
	assert_ok(
		ferric_write_disk(lab.device, image, &work, &outcome, &error));
	ferric_image_free(outcome);
	assert_ok(sim_save(lab.sim, &error));
	lab_close(&lab);
	lab_open(&lab, "a.imd,%s,parts=%u,chip=%s", crossing[1], seed + 100,
		 reader);
	assert_ok(ferric_read_disk(lab.device, &g, &work, back, &error));
	ck_assert_uint_gt(back->track[2][g.heads - 1].count, 0);
	assert_same_sectors(back, image);
	ck_assert_uint_eq(lab.board->gates, 0);
	lab_close(&lab);
	ferric_image_free(image);
	ferric_image_free(back);
}

START_TEST(a_chip_reads_what_the_card_wrote)
{
	write_then_read("wd1003", _i % 2 ? "fd1791" : "upd765a", _i);
}
END_TEST

START_TEST(the_card_reads_what_a_chip_wrote)
{
	write_then_read("fd1791", "wd1003", _i);
}
END_TEST

static void cut_power(void *sim)
{
	sim_power_cycle(sim);
}

static void reset_link(void *sim)
{
	sim_usb_reset(sim);
}

static const char *const interruptions[] = {
	"fault 0 cardoff",  "fault 0 cardoff:n=20",
	"fault 0 deadchip", "fault 0 nopower",
	"eject 0",
};

static void recover(void)
{
	lab_idle(&lab, 100);
	lab_control(&lab, "heal 0");
	lab.board->adapter->absent = false;
	if (!lab.board->fdd[0].disk)
		lab_control(&lab, "insert 0");
	lab_idle(&lab, 1100);
	assert_ok(ferric_start(lab.device, &error));
}

/* From the seek to the end of the verifying turn, at uneven moments. */
START_TEST(an_interruption_loses_no_acknowledged_write)
{
	const char *line = interruptions[_i / 2];
	unsigned int failures = 0;
	uint32_t seed = _i;

	set_up(_i % 2 ? "pc.360" : "pc.1200", "");
	for (unsigned int ms = 1; ms < 520; ms += ms < 30 ? 13 : 97) {
		uint64_t began, acknowledged;

		recover();
		random_fill(&seed, sent, sizeof(sent));
		ck_assert_int_eq(run_track(READ, 0, 0), 0);
		lab_control(&lab, "after %u %s", ms, line);
		began = sim_now_ns(lab.sim);
		failures += run_track(WRITE, CYLINDER, 1) != 0;
		acknowledged = good_slots;
		ck_assert_uint_lt(sim_now_ns(lab.sim) - began, 2000 * MS);
		ck_assert(!lab.board->adapter->armed);
		lab_idle(&lab, 500);
		recover();
		ck_assert_int_ge(run_track(READ, CYLINDER, 1), 0);
		ck_assert_uint_eq(acknowledged & ~good_slots, 0);
		for (size_t i = 0; acknowledged >> i; i++)
			if (acknowledged >> i & 1)
				ck_assert_mem_eq(got + i * 512, sent + i * 512,
						 512);
	}
	ck_assert_uint_ge(failures, 5);
	lab_close(&lab);
}
END_TEST

/* A reset of the link leaves every sector whole; a power cut all but one. */
START_TEST(the_host_may_go_at_any_moment)
{
	static const uint8_t opcodes[] = { READ, WRITE, FORMAT };
	static struct {
		struct ferric_command command;
		struct ferric_job job;
		uint8_t data[9 * 512];
	} out = { .job = { .tracks = 1, .tries = 1 } };
	const uint8_t cdb[FERRIC_CDB_BYTES] = { opcodes[_i % 3] };
	bool cut = _i >= 3;

	set_up("pc.360", "");
	ferric_geometry_plan(&g, 1, 0, &out.job.plan[0]);
	for (unsigned int us = 300; us < 500000; us = us * 5 / 2) {
		uint32_t out_len = ferric_job_out_len(&out.job, cdb[0]);

		ck_assert_int_eq(run_track(FORMAT, 1, 0), 0);
		ferric_command_init(&out.command, us, cdb, out_len,
				    ferric_job_in_len(&out.job, cdb[0]));
		lab.board->alarm = cut ? cut_power : reset_link;
		lab.board->alarm_at = sim_now_ns(lab.sim) + us * US;
		board_refresh(lab.board);
		ck_assert_int_eq(sim_usb_out(lab.sim, &out,
					     sizeof(out.command) + out_len),
				 0);
		while (lab.board->alarm_at != NEVER)
			sim_run(lab.sim);
		lab_idle(&lab, 100);
		ck_assert(!lab.board->adapter->armed);
		ck_assert(!lab.board->fdd[0].in.motor);
		assert_ok(ferric_start(lab.device, &error));
		ck_assert_int_le(abs(run_track(READ, 1, 0)),
				 cut && cdb[0] != READ);
	}
	lab_close(&lab);
}
END_TEST

/* The missing sector keeps a writing command waiting as the diskette leaves. */
START_TEST(a_swapped_diskette_is_never_written)
{
	const char *format = _i % 2 ? "pc.360" : "pc.1200";
	unsigned int swap_ms = 1 + _i / 2 * 230;
	uint64_t swap_at;

	make_short_disk("b.imd", format, 2);
	set_up(format, "fault=noid:" SECTOR);
	assert_ok(ferric_start(lab.device, &error));
	swap_at = sim_now_ns(lab.sim) + swap_ms * MS;
	lab_control(&lab, "after %u swap 0 %s", swap_ms, scratch_path("b.imd"));
	for (unsigned int i = 0; sim_now_ns(lab.sim) < swap_at + 2500 * MS;
	     i++) {
		bool formats = i % 2 && sim_now_ns(lab.sim) > swap_at;

		ck_assert_int_ne(
			run_track(formats ? FORMAT : WRITE, CYLINDER, 0), 0);
		lab_idle(&lab, 50);
	}
	ck_assert_str_eq(lab.board->fdd[0].disk->path, scratch_path("b.imd"));
	ck_assert(!lab.board->fdd[0].disk->unsaved);
	lab_close(&lab);
}
END_TEST

START_TEST(the_change_bit_outlasts_a_stopped_motor)
{
	unsigned int changes;

	set_up("pc.1200", _i ? "fault=deselectclears" : "");
	ck_assert_int_eq(run_track(READ, 1, 0), 0);
	changes = ferric_get16(ferric_status(lab.device)->changes);
	lab_idle(&lab, 3000);
	ck_assert(!lab.board->fdd[0].in.motor);
	assert_ok(ferric_start(lab.device, &error));
	ck_assert_uint_eq(ferric_get16(ferric_status(lab.device)->changes),
			  changes);
	lab_idle(&lab, 3000);
	lab_control(&lab, "insert 0");
	assert_ok(ferric_start(lab.device, &error));
	ck_assert_uint_gt(ferric_get16(ferric_status(lab.device)->changes),
			  changes);
	lab_close(&lab);
}
END_TEST

/* The chip's count says 5 with the head on 2; a plain Seek would hit the stop. */
START_TEST(lost_steps_hit_no_end_stop)
{
	set_up("pc.360",
	       _i ? "drive=sa400,fault=stick:c=2" : "fault=stick:c=2");
	lab.board->fdd[0].position = 1;
	ck_assert_int_ne(run_track(READ, 5, 0), 0);
	ck_assert_int_eq(run_track(READ, 1, 0), 0);
	ck_assert_int_eq(run_track(READ, 0, 0), 0);
	lab_close(&lab);
}
END_TEST

/* With double steps no ID names the drive's own cylinder. */
START_TEST(a_stuck_carriage_stops_a_format)
{
	struct ferric_work work = work_on(_i ? "c=0-4" : "c=3-4", 0);
	struct ferric_image *outcome = nullptr;

	set_up("pc.360", "drive=fd55gfr,fault=stick:c=4");
	ck_assert_int_lt(
		ferric_format_disk(lab.device, &g, &work, &outcome, &error), 0);
	expect(SENSE(SEEK, LOST_STEPS));
	ck_assert_uint_eq(lab.board->gates, _i ? 7 : 0);
	ferric_image_free(outcome);
	lab_close(&lab);
}
END_TEST

START_TEST(a_drive_is_found_and_restored_from_past_77_cylinders)
{
	set_up("pc.1200", _i ? "noprofile" : "");
	lab.board->fdd[0].position = 83;
	ck_assert_int_eq(run_track(READ, 1, 1), 0);
	assert_ok(ferric_refresh_drive(lab.device, &error));
	ck_assert_uint_eq(ferric_get16(ferric_drive(lab.device)->rpm), 360);
	lab_close(&lab);
}
END_TEST

START_TEST(each_drive_keeps_its_place_and_stops_by_itself)
{
	struct ferric_plan plan;

	make_short_disk("b.imd", "pc.1200", 2);
	ferric_geometry_plan(&g, 5, 1, &plan);
	make_short_disk("a.imd", "pc.360", 1);
	lab_open(&lab, "a.imd,chip=wd1003 b.imd,drive=fd55gfr");
	for (unsigned int i = 0; i < 2; i++) {
		ck_assert_int_eq(run_plan(lab.unit[1], READ, &plan), 0);
		ck_assert_int_eq(run_track(READ, 2, 0), 0);
	}
	ck_assert_uint_eq(lab.board->fdd[1].position, 5);
	ck_assert(lab.board->fdd[1].in.motor);
	for (unsigned int i = 0; i < 12; i++)
		ck_assert_int_eq(run_track(READ, 2, i % 2), 0);
	ck_assert(!lab.board->fdd[1].in.motor);
	lab_close(&lab);
}
END_TEST

START_TEST(unread_fm_is_not_called_blank)
{
	struct ferric_survey survey;

	set_up("ibm.3740", _i ? "fault=fm250" : "");
	assert_ok(ferric_survey(lab.device, 0, 0, 0, &survey, &error));
	ck_assert_uint_eq(survey.count, _i ? 26 : 0);
	ck_assert_uint_eq(survey.overflow, _i ? 0 : FERRIC_SURVEY_DOUBTFUL);
	assert_ok(ferric_survey(lab.device, 9, 0, 0, &survey, &error));
	ck_assert_uint_eq(survey.count, 0);
	ck_assert_uint_eq(survey.overflow, _i ? 0 : FERRIC_SURVEY_DOUBTFUL);
	lab_close(&lab);
}
END_TEST

/* 18 x 256 leaves no room for IBM's gap after the index; 8 x 512 plenty. */
START_TEST(a_sector_hidden_by_the_index_is_reported)
{
	struct ferric_survey survey;

	set_up(_i ? "pc.320" : "coco.35", "fault=blind");
	assert_ok(ferric_survey(lab.device, 1, 0, 0, &survey, &error));
	ck_assert_uint_eq(survey.count, _i ? 8 : 17);
	ck_assert_uint_eq(survey.overflow, _i ? 0 : FERRIC_SURVEY_UNLISTED);
	lab_close(&lab);
}
END_TEST

START_TEST(an_empty_plan_erases)
{
	struct ferric_survey survey;
	struct ferric_plan plan = { .cylinder = 2 };

	set_up(_i ? "pc.360" : "pc.1200", "");
	plan.mode = g.zone[0].mode;
	ck_assert_int_eq(run_plan(lab.device, FORMAT, &plan), 0);
	assert_ok(ferric_survey(lab.device, 2, 0, 0, &survey, &error));
	ck_assert_uint_eq(survey.count, 0);
	ck_assert_int_eq(run_track(READ, 2, 1), 0);
	lab_close(&lab);
}
END_TEST

/* Ports are as in wd1003_floppy_write(); each write is 30 us after the last. */
static const struct {
	uint8_t count, writes[11][2];
	const char *violation;
} misuses[] = {
	{ 3, { { 5, 0x03 }, { 5, 0xdf }, { 5, 0x03 } }, "DMA transfers only" },
	{ 3, { { 7, 3 }, { 5, 0x4a }, { 5, 0 } }, "WCK" },
	{ 6,
	  { { 5, 0x0d }, { 5, 0 }, { 5, 0 }, { 5, 1 }, { 5, 9 }, { 5, 0 } },
	  "writing FM" },
	{ 1, { { 4, 0 } }, "main status written" },
};

START_TEST(the_model_objects_to_misuse)
{
	struct wd1003_card *card;

	set_up("pc.1200", "");
	ck_assert_int_eq(run_track(READ, 0, 0), 0);
	card = wd1003_card_of(lab.board->adapter);
	for (unsigned int i = 0; i < misuses[_i].count; i++) {
		board_advance(lab.board, lab.board->world.now + 30 * US);
		wd1003_floppy_write(card, misuses[_i].writes[i][0],
				    misuses[_i].writes[i][1]);
	}
	expect_violations(misuses[_i].violation);
	lab_close(&lab);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, cause_gives_sense, 0, FERRIC_COUNT(cases));
	tcase_add_test(tests, what_the_card_lacks_is_refused);
	tcase_add_loop_test(tests, a_chip_reads_what_the_card_wrote, 0,
			    FERRIC_COUNT(crossings));
	tcase_add_loop_test(tests, the_card_reads_what_a_chip_wrote, 0,
			    FERRIC_COUNT(crossings));
	tcase_add_loop_test(tests, an_interruption_loses_no_acknowledged_write,
			    0, 2 * FERRIC_COUNT(interruptions));
	tcase_add_loop_test(tests, the_host_may_go_at_any_moment, 0, 6);
	tcase_add_loop_test(tests, a_swapped_diskette_is_never_written, 0, 8);
	tcase_add_loop_test(tests, the_change_bit_outlasts_a_stopped_motor, 0,
			    2);
	tcase_add_loop_test(tests, lost_steps_hit_no_end_stop, 0, 2);
	tcase_add_loop_test(
		tests, a_drive_is_found_and_restored_from_past_77_cylinders, 0,
		2);
	tcase_add_loop_test(tests, a_stuck_carriage_stops_a_format, 0, 2);
	tcase_add_test(tests, each_drive_keeps_its_place_and_stops_by_itself);
	tcase_add_loop_test(tests, unread_fm_is_not_called_blank, 0, 2);
	tcase_add_loop_test(tests, a_sector_hidden_by_the_index_is_reported, 0,
			    2);
	tcase_add_loop_test(tests, an_empty_plan_erases, 0, 2);
	tcase_add_loop_test(tests, the_model_objects_to_misuse, 0,
			    FERRIC_COUNT(misuses));
}
