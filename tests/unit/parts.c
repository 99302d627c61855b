// SPDX-License-Identifier: GPL-2.0-or-later
/* Sound drives and chips that behave otherwise than the plain ones. */
#include "tests/support/lab.h"

#include "common/board_test.h"

#include <errno.h>

static struct lab lab;

/* With no format named. Returns the good sectors. */
static unsigned int read_tracks(const char *format, const char *tracks,
				uint32_t seed)
{
	struct ferric_image *expected =
		random_image(geometry_named(format), seed);
	struct ferric_image *image = ferric_image_new();
	struct ferric_work work = work_on(tracks, 0);
	unsigned int good;

	assert_ok(ferric_read_disk(lab.device, NULL, &work, image, &error));
	assert_same_sectors(image, expected);
	good = ferric_image_tally(image).good;
	ferric_image_free(image);
	ferric_image_free(expected);
	return good;
}

static void write_and_read(const char *format, const char *tracks)
{
	struct ferric_image *image = random_image(geometry_named(format), 7);
	struct ferric_work work = work_on(tracks, 0);
	struct ferric_image *outcome;
	struct ferric_tally tally;

	assert_ok(
		ferric_write_disk(lab.device, image, &work, &outcome, &error));
	tally = ferric_image_tally(outcome);
	ck_assert_uint_eq(ferric_tally_bad(tally), 0);
	ck_assert_uint_eq(read_tracks(format, tracks, 7), tally.good);
	ferric_image_free(outcome);
	ferric_image_free(image);
}

static unsigned int command(uint64_t cdb)
{
	return lab_command(lab.device, cdb, NULL, 0, NULL, 0);
}

static unsigned int position_at(uint64_t cylinder)
{
	return command(0x450000000000 | cylinder << 24);
}

/* Lets the diskette turn until @ns before its index. */
static void turn_to(uint64_t ns)
{
	const struct fdd *fdd = &lab.board->fdd[0];

	while (lab.board->world.now + ns >= fdd->index_at + fdd->turn_ns)
		lab_idle(&lab, 1);
	board_advance(lab.board, fdd->index_at + fdd->turn_ns - ns);
}

START_TEST(a_drive_with_one_head_reads_with_no_format_named)
{
	const char *format = _i % 2 ? "trs80.sd35" : "ibm.3740";

	make_disk("a.imd", format, 1);
	lab_open(&lab, "a.imd,drive=%s%s", _i % 2 ? "sa400" : "sa800",
		 _i / 2 ? ",noprofile" : "");
	ck_assert_uint_eq(read_tracks(format, "c=0-2", 1), _i % 2 ? 30 : 78);
	lab_close(&lab);
}
END_TEST

START_TEST(an_index_hidden_by_steps_is_no_change_and_no_slow_turn)
{
	static const char *const drives[] = { "fd55gfr", "tm100", "sa450" };
	struct ferric_status before;

	make_disk("a.imd", "pc.360", 1);
	lab_open(&lab, "a.imd,drive=%s,fault=maskindex", drives[_i]);
	assert_ok(ferric_start(lab.device, &error));
	before = *ferric_status(lab.device);
	for (unsigned int i = 0; i < 100; i++) {
		ck_assert_uint_eq(position_at(i % 2 ? i % 35 : 0), 0);
		assert_ok(ferric_refresh_drive(lab.device, &error));
		ck_assert_uint_eq(
			(ferric_get32(ferric_drive(lab.device)->turn_us) + 50) /
				100,
			_i ? 2000 : 1667);
	}
	ck_assert_mem_eq(&ferric_status(lab.device)->epoch, &before.epoch, 2);
	ck_assert_mem_eq(&ferric_status(lab.device)->changes, &before.changes,
			 2);
	write_and_read("pc.360", "c=0-3,30");
	lab_close(&lab);
}
END_TEST

START_TEST(a_swap_during_a_long_seek_is_still_noticed)
{
	unsigned int changes;

	make_disk("a.imd", "pc.160", 1);
	lab_open(&lab, "a.imd,drive=sa400:step=100%s",
		 _i ? ",fault=maskindex" : "");
	assert_ok(ferric_start(lab.device, &error));
	changes = ferric_get16(ferric_status(lab.device)->changes);
	lab_control(&lab, "after 500 eject 0");
	lab_control(&lab, "after 1500 close 0");
	position_at(34);
	ck_assert_uint_gt(ferric_get16(ferric_status(lab.device)->changes),
			  changes);
	lab_close(&lab);
}
END_TEST

START_TEST(a_survey_cut_short_by_an_eject_is_made_again)
{
	struct ferric_image *image = ferric_image_new();
	struct ferric_work work = work_on("c=0-3", 0);

	make_disk("a.imd", "pc.180", 1);
	lab_open(&lab, "a.imd");
	if (_i < 16)
		lab_without_flux(&lab);
	assert_ok(ferric_start(lab.device, &error));
	lab_control(&lab, "after %d eject 0",
		    _i < 16 ? 700 + _i * 40 : (_i - 12) * 40);
	ck_assert_int_lt(
		ferric_read_disk(lab.device, NULL, &work, image, &error), 0);
	lab_control(&lab, "insert 0");
	assert_ok(ferric_read_disk(lab.device, NULL, &work, image, &error));
	ck_assert_uint_eq(ferric_image_tally(image).good, 4 * 9);
	ferric_image_free(image);
	lab_close(&lab);
}
END_TEST

START_TEST(a_tight_format_replaces_one_of_another_speed)
{
	make_disk("a.imd", "atari.90", 1);
	lab_open(&lab, "a.imd,chip=upd765a,fault=speed:pct=%d", _i ? 2 : -2);
	write_and_read("atari.90", "c=1");
	lab_close(&lab);
}
END_TEST

START_TEST(a_stepper_that_needs_the_head_loaded_is_found_and_moved)
{
	const char *format = _i & 4 ? "trs80.sd35" : "ibm.3740";

	make_disk("a.imd", format, 1);
	lab_open(&lab, "a.imd,drive=%s,fault=loadtostep%s",
		 _i & 4 ? "sa400" : "sa800", _i & 1 ? ",noprofile" : "");
	lab.board->fdd[0].position = _i & 2 ? 0 : 30;
	ck_assert_uint_gt(read_tracks(format, "c=0,9", 1), 0);
	lab_idle(&lab, 500);
	ck_assert(!lab.board->fdd[0].head_down);
	write_and_read(format, "c=20-21");
	lab_close(&lab);
}
END_TEST

START_TEST(an_empty_drive_whose_stepper_needs_the_head_loaded_is_found)
{
	lab_open(&lab,
		 ",drive=sa800,noprofile,fault=loadtostep,fault=nochange");
	ck_assert_uint_eq(command(0x010000000000), 0);
	ck_assert_uint_eq(lab.board->fdd[0].position, 0);
	lab_close(&lab);
}
END_TEST

START_TEST(a_plain_drive_is_found_and_stepped_with_its_head_up)
{
	make_disk("a.imd", "ibm.3740", 1);
	lab_open(&lab, "a.imd,drive=sa800%s", _i ? ",noprofile" : "");
	lab.board->fdd[0].position = 70;
	ck_assert_int_eq(ferric_measure_step(lab.device, &error), 8);
	ck_assert_uint_eq(lab.board->fdd[0].loaded_at, 0);
	lab_close(&lab);
}
END_TEST

START_TEST(an_early_sa800_keeps_up_with_its_profile)
{
	make_disk("a.imd", "ibm.3740", 1);
	lab_open(&lab, "a.imd,drive=sa800,fault=earlystepper");
	ck_assert_uint_eq(read_tracks("ibm.3740", "c=0,40", 1), 52);
	lab_close(&lab);
}
END_TEST

START_TEST(a_search_without_power_is_made_again_once_it_comes)
{
	make_disk("a.imd", "pc.360", 1);
	lab_open(&lab, "a.imd,noprofile,fault=nopower,chip=%s", chip_names[_i]);
	ck_assert_uint_eq(command((uint64_t)FERRIC_OP_FIND_DRIVES << 40), 0);
	ck_assert_uint_eq(command(0), FERRIC_E_CHIP_BUSY);
	ck_assert_uint_eq(ferric_status(lab.device)->detail, FERRIC_D_NO_POWER);
	lab_control(&lab, "heal 0");
	ck_assert_uint_eq(read_tracks("pc.360", "c=3", 1), 18);
	lab_close(&lab);
}
END_TEST

/* The job takes a few ms to reach the chip, which is then deaf for 250 us. */
START_TEST(a_track_is_formatted_at_every_phase_of_the_index)
{
	struct ferric_job job = { .tracks = 1,
				  .tries = 1,
				  .next_cylinder = FERRIC_NO_CYLINDER };
	struct ferric_survey survey;

	lab_open(&lab, "a.imd,blank,drive=tm100,chip=%s", chip_names[_i]);
	ferric_geometry_plan(geometry_named("trs80.sd35"), 0, 0, job.plan);
	assert_ok(ferric_start(lab.device, &error));
	for (uint64_t us = 1000; us < 4500; us += 100) {
		turn_to(us * US);
		job.plan[0].slot[0].id.r = us / 50;
		assert_ok(ferric_run_job(lab.device, FERRIC_OP_FORMAT_TRACKS,
					 &job, NULL, NULL, NULL, &error));
		assert_ok(ferric_survey(lab.device, 0, 0, 1 << FERRIC_FM125,
					&survey, &error));
		ck_assert_uint_eq(survey.count, 10);
		ck_assert_uint_eq(survey.seen[0].id.r, us / 50);
	}
	lab_close(&lab);
}
END_TEST

START_TEST(a_late_ready_interrupt_is_drained)
{
	lab_open(&lab, "a.imd,blank,drive=tm100,chip=upd765a,fault=%s",
		 _i ? "latepoll" : "specifypoll");
	write_and_read("pc.360", "c=0-1");
	ck_assert(!lab.board->fdc->out.intrq);
	lab_close(&lab);
}
END_TEST

START_TEST(the_board_test_passes_write_pins_that_rest_high)
{
	struct ferric_board_result result;

	make_disk("a.imd", "pc.360", 1);
	lab_open(&lab, "a.imd,chip=upd765a,fault=wdahigh");
	ck_assert(board_gpio(lab.board) >> PIN_WD & 1);
	for (unsigned int stage = 0; stage < BOARD_STAGES; stage++)
		assert_ok(
			ferric_test_board(lab.device, stage, &result, &error));
	lab_close(&lab);
}
END_TEST

START_TEST(a_bad_id_hides_no_other_whether_or_not_read_id_fails_on_it)
{
	static const uint8_t good[] = { 1, 2, 4, 5, 6, 8, 9 };
	struct ferric_survey survey;

	make_disk("a.imd", "pc.360", 1);
	lab_open(&lab,
		 "a.imd,chip=upd765a,fault=idcrc:c=2:s=3,fault=idcrc:c=2:s=7%s",
		 _i ? ",fault=readidfails" : "");
	assert_ok(ferric_survey(lab.device, 2, 0, 0, &survey, &error));
	ck_assert_uint_eq(survey.count, sizeof(good));
	for (unsigned int i = 0; i < sizeof(good); i++)
		ck_assert_uint_eq(survey.seen[i].id.r, good[i]);
	lab_close(&lab);
}
END_TEST

START_TEST(a_wd177x_that_restores_after_reset_is_found)
{
	struct ferric_board_result result;
	const char *chip = _i ? "wd1770" : "wd1772";

	lab_open(&lab, "a.imd,blank,chip=%s,fault=resetrestore", chip);
	ck_assert_uint_eq(ferric_info(lab.device)->chip,
			  _i ? FERRIC_CHIP_WD1770 : FERRIC_CHIP_WD1772);
	assert_ok(ferric_test_board(lab.device, BOARD_CHIP, &result, &error));
	write_and_read("pc.360", "c=1");
	lab_close(&lab);
}
END_TEST

START_TEST(a_stale_drq_slips_no_byte)
{
	struct ferric_survey survey;

	make_disk("a.imd", "pc.360", 1);
	lab_open(&lab, "a.imd,chip=%s,fault=staledrq", chip_names[_i]);
	/* The search in the wrong density ends in an abort. */
	for (unsigned int mode = FERRIC_FM125; mode <= FERRIC_MFM250; mode++)
		assert_ok(ferric_survey(lab.device, 2, 0, 1U << mode, &survey,
					&error));
	ck_assert_uint_eq(survey.count, 9);
	write_and_read("pc.360", "c=0-1");
	lab_close(&lab);
}
END_TEST

/* At the end of its range, with each family of chip. */
START_TEST(every_trait_writes_and_reads)
{
	const struct trait_kind *kind = &trait_kinds[_i / FAMILIES];

	lab_open(&lab, "a.imd,blank,drive=sa450,chip=%s,fault=%s",
		 chip_names[_i % FAMILIES], kind->name);
	write_and_read("kaypro.2", "c=1");
	lab_close(&lab);
}
END_TEST

START_TEST(parts_repeat_by_seed_and_reach_every_trait)
{
	unsigned int seen[TRAITS] = { 0 };
	const unsigned int seeds = 24;

	for (unsigned int seed = 0; seed < seeds; seed++) {
		struct traits drive, chip;

		lab_open(&lab, ",drive=sa800,parts=%u", seed);
		drive = lab.board->fdd[0].traits;
		chip = lab.board->fdc->traits;
		lab_close(&lab);
		lab_open(&lab, ",drive=sa800,parts=%u,seed=5", seed);
		ck_assert_mem_eq(&drive, &lab.board->fdd[0].traits,
				 sizeof(drive));
		ck_assert_mem_eq(&chip, &lab.board->fdc->traits, sizeof(chip));
		lab_close(&lab);
		for (unsigned int i = 0; i < TRAITS; i++)
			seen[i] += drive.value[i] || chip.value[i];
	}
	for (unsigned int i = 0; i < TRAITS; i++)
		ck_assert_msg(seen[i] && (seen[i] < seeds || i == T_PHASE),
			      "%s", trait_kinds[i].name);
}
END_TEST

START_TEST(a_trait_outside_its_range_is_refused)
{
	struct fault fault;

	ck_assert_int_eq(fault_parse("maskindex:n=99", &fault, &error),
			 -EINVAL);
	assert_says(error.text, "from 15 to 20");
	ck_assert_int_eq(fault_parse("staledrq:n=1", &fault, &error), -EINVAL);
	assert_says(error.text, "takes no keys");
	ck_assert_int_eq(fault_parse("mask", &fault, &error), -EINVAL);
	assert_says(error.text, trait_kinds[TRAITS - 1].name);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(
		tests, a_drive_with_one_head_reads_with_no_format_named, 0, 4);
	tcase_add_loop_test(
		tests, an_index_hidden_by_steps_is_no_change_and_no_slow_turn,
		0, 3);
	tcase_add_loop_test(tests, a_swap_during_a_long_seek_is_still_noticed,
			    0, 2);
	tcase_add_loop_test(
		tests, a_stepper_that_needs_the_head_loaded_is_found_and_moved,
		0, 8);
	tcase_add_test(
		tests,
		an_empty_drive_whose_stepper_needs_the_head_loaded_is_found);
	tcase_add_loop_test(tests,
			    a_plain_drive_is_found_and_stepped_with_its_head_up,
			    0, 2);
	tcase_add_test(tests, an_early_sa800_keeps_up_with_its_profile);
	tcase_add_loop_test(tests,
			    a_search_without_power_is_made_again_once_it_comes,
			    0, FAMILIES);
	tcase_add_loop_test(tests,
			    a_track_is_formatted_at_every_phase_of_the_index, 0,
			    FAMILIES);
	tcase_add_loop_test(tests, a_late_ready_interrupt_is_drained, 0, 2);
	tcase_add_test(tests, the_board_test_passes_write_pins_that_rest_high);
	tcase_add_loop_test(
		tests,
		a_bad_id_hides_no_other_whether_or_not_read_id_fails_on_it, 0,
		2);
	tcase_add_loop_test(tests, a_wd177x_that_restores_after_reset_is_found,
			    0, 2);
	tcase_add_loop_test(tests, a_stale_drq_slips_no_byte, 0, 2);
	tcase_add_loop_test(tests, every_trait_writes_and_reads, 0,
			    TRAITS * FAMILIES);
	tcase_add_test(tests, parts_repeat_by_seed_and_reach_every_trait);
	tcase_add_loop_test(tests, a_survey_cut_short_by_an_eject_is_made_again,
			    0, 34);
	tcase_add_loop_test(tests, a_tight_format_replaces_one_of_another_speed,
			    0, 2);
	tcase_add_test(tests, a_trait_outside_its_range_is_refused);
}
