// SPDX-License-Identifier: GPL-2.0-or-later
/* The real image drives a hard disk through the ISA adapter. */
#include "tests/support/hard_lab.h"

#define CYLINDER (4 * HARD_SECTORS)

START_TEST(tracks_stream_at_interleave_2_with_no_violation)
{
	struct hard_run *run = hard_run(1, 0, 1, 2 * HARD_SECTORS, 0);
	struct ferric *hd;
	struct lab lab;
	uint64_t began;

	make_hard_disk("a.img", SMALL_BLOCKS, 1);
	lab_open(&lab, "a.img," SMALL_DRIVE
		       ":write,interleave=2,mcu=rp2040,fault=baleedge");
	hd = lab.unit[2];
	ck_assert_uint_eq(hard_seek(hd, 1), 0);
	began = sim_now_ns(lab.sim);
	fill_hard_pattern(run, CYLINDER, 2);
	ck_assert_uint_eq(hard_write(hd, run), 0);
	/* Two turns a track, and up to two for the data to come and the start. */
	ck_assert_uint_lt(sim_now_ns(lab.sim) - began, 6 * HARD_TURN_NS);
	began = sim_now_ns(lab.sim);
	run->flags = FERRIC_HARD_JOB_LONG;
	ck_assert_uint_eq(hard_read(hd, run), 0);
	ck_assert_uint_lt(sim_now_ns(lab.sim) - began, 6 * HARD_TURN_NS);
	assert_hard_pattern(run, CYLINDER, 2);
	ck_assert_uint_eq(hard_format(hd, 2, 1, 1 << 2), 0);
	ck_assert_uint_eq(hard_read(hd, hard_run(2, 1, 1, 2, 0)), 0x14);
	ck_assert_uint_eq(run->result[0].error, 0);
	ck_assert_uint_eq(run->result[1].error, FERRIC_HARD_ERROR_BAD_BLOCK);
	lab_close(&lab);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, tracks_stream_at_interleave_2_with_no_violation);
}
