// SPDX-License-Identifier: GPL-2.0-or-later
/* Reading and writing through the S-1401, however its manual is to be read. */
#include "tests/support/s1401_lab.h"

#include "userspace/sim/boards/s1401_model.h"

#include <errno.h>
#include <stdio.h>

static struct lab lab;
static uint8_t data[FERRIC_MAX_TRACK_BYTES];

static int write_image(const struct ferric_geometry *g, uint32_t seed)
{
	struct ferric_image *image = random_image(g, seed), *outcome;
	struct ferric_work work = {};
	int result =
		ferric_write_disk(lab.device, image, &work, &outcome, &error);

	if (!result)
		result = (int)ferric_tally_bad(ferric_image_tally(outcome));
	ferric_image_free(image);
	ferric_image_free(outcome);
	return result;
}

static const char *const formats[] = { "ibm.3740", "ibm.sys34", "pc.360",
				       "msdos.8dsdd" };

/* A chip lists the IDs that the board has formatted and cannot show. */
START_TEST(writes_what_a_chip_reads)
{
	struct ferric_geometry g = short_format(formats[_i]);
	const char *drive = g.inches == 8 ? "sa850" : "tm100";
	/* Its own 8 x 1024 bytes leave room for a ninth sector. */
	bool leaves_room = g.zone[0].size_code == 3;

	if (g.heads == 1)
		drive = "sa800";
	lab_open(&lab, "a.imd,blank,chip=s1401,format=%s,drive=%s:cylinders=4",
		 formats[_i], drive);
	ck_assert_msg(!write_image(&g, 2), "%s", error.text);
	ck_assert_int_eq(s1401_read_rightly(&lab, nullptr, &g, 2), leaves_room);
	assert_ok(ferric_sync(lab.device, &error));
	lab_close(&lab);
	lab_open(&lab, "a.imd,chip=fd1791,drive=%s:cylinders=4", drive);
	ck_assert_int_eq(s1401_read_rightly(&lab, nullptr, &g, 2), 0);
	lab_close(&lab);
}
END_TEST

START_TEST(works_with_each_trait)
{
	struct ferric_geometry g = short_format(_i % 2 ? "pc.360" : "ibm.3740");
	char option[64];

	snprintf(option, sizeof(option), ",fault=%s",
		 s1401_faults.traits[_i].name);
	s1401_open(&lab, &g, option);
	ck_assert_msg(!s1401_read_rightly(&lab, nullptr, &g, 1), "%s",
		      lab.notes);
	ck_assert_msg(!write_image(&g, 2), "%s", error.text);
	ck_assert_msg(!s1401_read_rightly(&lab, &g, &g, 2), "%s", lab.notes);
	lab_close(&lab);
}
END_TEST

/* Some boards cannot read an IBM diskette whole, but none may pretend to. */
START_TEST(any_parts_are_right_or_say_so)
{
	struct ferric_geometry g = short_format(formats[_i % 3]);
	const struct xebec *x;
	char option[32];
	int result;

	snprintf(option, sizeof(option), ",parts=%d", _i);
	s1401_open(&lab, &g, option);
	x = (const struct xebec *)lab.board->adapter;
	result = s1401_read_rightly(&lab, &g, &g, 1);
	if (!x->trait[XT_FROM_ZERO] && x->trait[XT_LAX_SIZE] < 2 &&
	    !x->trait[XT_BLIND_SEEK])
		ck_assert_msg(!result, "%s%s", lab.notes, error.text);
	if (!write_image(&g, 2))
		s1401_read_rightly(&lab, &g, &g, 2);
	lab_close(&lab);
}
END_TEST

/* Sector n must not be taken for n + 1, and the last one is out of reach. */
START_TEST(a_board_that_counts_from_0_keeps_the_numbers)
{
	struct ferric_geometry g = short_format("pc.360");
	struct ferric_job job;

	s1401_open(&lab, &g, ",fault=fromzero");
	ck_assert_int_eq(s1401_read_rightly(&lab, &g, &g, 1), 1);
	job = s1401_job(&lab, &g, 1);
	ck_assert_int_eq(ferric_run_job(lab.device, FERRIC_OP_READ_TRACKS, &job,
					nullptr, nullptr, nullptr, &error),
			 1);
	ck_assert_uint_eq(ferric_status(lab.device)->detail,
			  FERRIC_D_BOARD_FROM_ZERO);
	ck_assert_int_gt(s1401_read_rightly(&lab, nullptr, &g, 1), 0);
	ck_assert_int_lt(write_image(&g, 2), 0);
	assert_says(error.text, "numbers sectors from 0");
	ck_assert_uint_eq(lab.board->gates, 0);
	lab_close(&lab);
}
END_TEST

START_TEST(a_board_that_counts_from_0_reads_its_own)
{
	struct ferric_geometry g = short_format("ibm.3740");

	lab_open(
		&lab,
		"a.imd,blank,chip=s1401,drive=sa800:cylinders=4,fault=fromzero");
	ck_assert_msg(!write_image(&g, 2), "%s", error.text);
	lab_idle(&lab, 3000);
	ck_assert_int_eq(s1401_read_rightly(&lab, nullptr, &g, 2), 0);
	lab_close(&lab);
}
END_TEST

START_TEST(a_scratch_over_sector_1_does_not_renumber)
{
	struct ferric_geometry g = short_format("pc.360");
	struct ferric_job job;

	s1401_open(&lab, &g, ",fault=noid:c=0:h=0:s=1,fault=noid:c=1:h=0:s=1");
	assert_ok(ferric_start(lab.device, &error));
	job = s1401_job(&lab, &g, 0);
	ck_assert_int_eq(ferric_run_job(lab.device, FERRIC_OP_READ_TRACKS, &job,
					nullptr, nullptr, nullptr, &error),
			 1);
	ck_assert_uint_eq(ferric_status(lab.device)->sense[3], 1);
	ck_assert_int_eq(s1401_read_rightly(&lab, &g, &g, 1), 2);
	lab_close(&lab);
}
END_TEST

static const char *const size_checks[] = { "", ",fault=size14",
					   ",fault=laxsize:n=1",
					   ",fault=laxsize:n=2" };

START_TEST(a_sector_of_another_size_is_never_good_or_written)
{
	struct ferric_geometry g = short_format("pc.180"), other = g;
	struct ferric_job job;

	g.zone[0].size_code = 1;
	s1401_open(&lab, &g, size_checks[_i]);
	ck_assert_int_ne(s1401_read_rightly(&lab, &other, &g, 1), 0);
	job = s1401_job(&lab, &other, 1);
	job.flags = FERRIC_JOB_VERIFY;
	ck_assert_int_ne(ferric_run_job(lab.device, FERRIC_OP_WRITE_TRACKS,
					&job, data, nullptr, nullptr, &error),
			 0);
	ck_assert_uint_eq(lab.board->gates, 0);
	lab_close(&lab);
}
END_TEST

/* Sectors, first ID and size code of tracks that it can read only in part. */
static const uint8_t partial[][3] = { { 10, 1, 2 },
				      { 18, 1, 1 },
				      { 17, 1, 1 },
				      { 9, 2, 2 } };

START_TEST(sectors_out_of_reach_are_not_passed_over)
{
	struct ferric_geometry g = short_format("pc.360");
	struct ferric_identity identity;
	struct ferric_image *image = ferric_image_new();
	struct ferric_work work = {};

	g.zone[0].sectors = partial[_i][0];
	g.zone[0].first_id = partial[_i][1];
	g.zone[0].size_code = partial[_i][2];
	g.zone[0].gaps = (struct ferric_gaps){};
	s1401_open(&lab, &g, "");
	/* The second time is a resume, which surveys no track again. */
	for (unsigned int i = 0; i < 2; i++) {
		*lab.notes = '\0';
		ck_assert_int_eq(ferric_read_disk(lab.device, nullptr, &work,
						  image, &error),
				 1);
		assert_says(lab.notes,
			    "cannot list IDs, and 8 tracks may hold");
	}
	ck_assert_int_eq(ferric_identify(lab.device, &identity, &error),
			 -EOPNOTSUPP);
	ferric_image_free(image);
	lab_close(&lab);
}
END_TEST

/* Only a board that tells "no ID" from "another cylinder" can show a blank side. */
START_TEST(a_silent_side_is_blank_only_if_shown)
{
	struct ferric_geometry g = short_format("pc.180");

	s1401_open(&lab, &g, _i ? ",fault=blank14" : "");
	ck_assert_int_eq(s1401_read_rightly(&lab, nullptr, &g, 1), !_i);
	ck_assert_int_eq(s1401_read_rightly(&lab, &g, &g, 1), 0);
	lab_close(&lab);
}
END_TEST

/* A board that ignores the head in an ID shows side 0 twice. */
START_TEST(side_0_does_not_pass_for_side_1)
{
	struct ferric_geometry g = short_format("pc.360");
	struct ferric_identity identity;
	struct ferric_job job;

	s1401_open(&lab, &g, ",fault=anyhead,fault=stuckside");
	ck_assert_int_ne(s1401_read_rightly(&lab, nullptr, &g, 1), 0);
	ck_assert_int_ne(s1401_read_rightly(&lab, &g, &g, 1), 0);
	assert_ok(ferric_identify(lab.device, &identity, &error));
	ck_assert_uint_eq(identity.geometry.heads, 1);
	job = s1401_job(&lab, &g, 1);
	ferric_drive_plan(ferric_drive(lab.device), &g, 1, 1, job.plan);
	ck_assert_int_eq(ferric_run_job(lab.device, FERRIC_OP_WRITE_TRACKS,
					&job, data, nullptr, nullptr, &error),
			 9);
	ck_assert_uint_eq(lab.board->gates, 0);
	lab_close(&lab);
}
END_TEST

/* Either side of the S1410's usual address, and with one on the cable. */
START_TEST(is_found_at_any_address)
{
	char option[48];
	uint8_t registers[4];

	snprintf(option, sizeof(option), ",fault=jumper:d=%d%s", _i,
		 _i > 1 ? ",fault=beside1410" : "");
	lab_open(&lab, ",chip=s1401,drive=tm100%s", option);
	ck_assert_uint_eq(ferric_info(lab.device)->chip, FERRIC_CHIP_S1401);
	ck_assert_uint_eq(lab_command(lab.device, 0x4c0000000000, nullptr, 0,
				      registers, 4),
			  0);
	ck_assert_uint_eq(registers[0], _i);
	lab_close(&lab);
}
END_TEST

/* The model counts any command that an S1410 would misread as a violation. */
START_TEST(an_s1410_is_refused_by_name)
{
	static const uint64_t blocks[] = { 0x000000000000, 0x010000000000,
					   0x040000000100, 0x430000000000,
					   0x450000000000, 0xe30000000000,
					   0xe40000000000 };

	lab_open(&lab, ",chip=s1401,drive=tm100,fault=s1410");
	for (size_t i = 0; i < FERRIC_COUNT(blocks); i++) {
		ck_assert_uint_eq(lab_command(lab.device, blocks[i], nullptr, 0,
					      nullptr, 0),
				  FERRIC_E_CHIP_BUSY);
		assert_says(error.text, "S1410");
	}
	lab_close(&lab);
}
END_TEST

START_TEST(finds_drives_with_no_profile)
{
	struct ferric_geometry g = short_format(_i % 2 ? "pc.360" : "ibm.3740");
	const char *drive = _i % 2 ? "sa450" : "sa800";
	struct ferric_info info;

	save_image(random_image(&g, 1), "a.imd");
	lab_open(&lab,
		 "a.imd,chip=s1401,drive=%s,noprofile%s ,drive=%s,noprofile",
		 drive, _i == 3 ? ",fault=ownports" : "", drive);
	ck_assert_uint_eq(lab_command(lab.device, 0x430000000000, nullptr, 0,
				      nullptr, 0),
			  0);
	ck_assert_uint_eq(lab_command(lab.device, 0x400000000000, nullptr, 0,
				      &info, sizeof(info)),
			  0);
	ck_assert_uint_eq(info.units, 0x03);
	assert_ok(ferric_refresh_drive(lab.unit[1], &error));
	ck_assert_uint_eq(ferric_drive(lab.unit[1])->inches, g.inches);
	ck_assert_msg(!s1401_read_rightly(&lab, &g, &g, 1), "%s", error.text);
	lab_close(&lab);
}
END_TEST

static const char *const drives[] = { "sa400", "sa800,fault=loadtostep",
				      "tm848", "8in",
				      "sa850,fault=deselectclears" };

START_TEST(runs_slow_and_unusual_drives)
{
	struct ferric_geometry g = short_format(_i ? "ibm.3740" : "pc.180");

	lab_open(&lab, "a.imd,blank,chip=s1401,drive=%s", drives[_i]);
	ck_assert_msg(!write_image(&g, 2), "%s", error.text);
	lab_idle(&lab, 3000);
	ck_assert_msg(!s1401_read_rightly(&lab, &g, &g, 2), "%s", lab.notes);
	lab_close(&lab);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, writes_what_a_chip_reads, 0,
			    FERRIC_COUNT(formats));
	tcase_add_loop_test(tests, works_with_each_trait, XT_FROM_ZERO + 1,
			    XEBEC_TRAITS);
	tcase_add_loop_test(tests, any_parts_are_right_or_say_so, 1, 5);
	tcase_add_test(tests, a_board_that_counts_from_0_keeps_the_numbers);
	tcase_add_test(tests, a_board_that_counts_from_0_reads_its_own);
	tcase_add_test(tests, a_scratch_over_sector_1_does_not_renumber);
	tcase_add_loop_test(tests,
			    a_sector_of_another_size_is_never_good_or_written,
			    0, FERRIC_COUNT(size_checks));
	tcase_add_loop_test(tests, sectors_out_of_reach_are_not_passed_over, 0,
			    FERRIC_COUNT(partial));
	tcase_add_loop_test(tests, a_silent_side_is_blank_only_if_shown, 0, 2);
	tcase_add_loop_test(tests, is_found_at_any_address, 0, 8);
	tcase_add_test(tests, side_0_does_not_pass_for_side_1);
	tcase_add_test(tests, an_s1410_is_refused_by_name);
	tcase_add_loop_test(tests, finds_drives_with_no_profile, 1, 4);
	tcase_add_loop_test(tests, runs_slow_and_unusual_drives, 0,
			    FERRIC_COUNT(drives));
}
