// SPDX-License-Identifier: GPL-2.0-or-later
/* The firmware's Winchester commands on sound drives. */
#include "tests/support/hard_lab.h"

#include <errno.h>
#include <ferric/file.h>
#include <stdlib.h>
#include <sys/stat.h>

#define TRACK HARD_SECTORS
#define CYLINDER (4 * TRACK)
#define VERIFY FERRIC_HARD_JOB_VERIFY
#define LONG FERRIC_HARD_JOB_LONG
#define PROBE (FERRIC_HARD_JOB_PROBE | FERRIC_HARD_JOB_NO_RETRY)

static struct lab lab;
static struct ferric *hd;
static struct st506 *drive;

static void open_spec(const char *spec)
{
	lab_open(&lab, "%s", spec);
	hd = lab.unit[2];
	drive = lab.board->hard_disk[2];
}

#define open_small(options)                               \
	do {                                              \
		make_hard_disk("a.img", SMALL_BLOCKS, 1); \
		open_spec("a.img," SMALL_DRIVE options);  \
	} while (0)

static void expect_blocks(struct ferric *device, unsigned int cylinder,
			  unsigned int seed)
{
	struct hard_run *run = hard_run(cylinder, 0, 1, 2, 0);

	ck_assert_uint_eq(hard_read(device, run), 0);
	assert_hard_pattern(run, cylinder * CYLINDER, seed);
}

static ino_t inode_of(const char *name)
{
	struct stat st;

	ck_assert_int_eq(stat(scratch_path(name), &st), 0);
	return st.st_ino;
}

START_TEST(reading_crosses_heads_and_cylinders_and_never_writes)
{
	struct hard_run *run = hard_run(3, 2, 9, 100, 0);
	ino_t before;

	open_small(":write");
	before = inode_of("a.img");
	ck_assert_uint_eq(hard_read(hd, run), 0);
	assert_hard_pattern(run, 3 * CYLINDER + 2 * TRACK + 8, 1);
	run->flags = VERIFY;
	ck_assert_uint_eq(hard_read(hd, run), 0);
	ck_assert_uint_eq(run->results, 100);
	ck_assert_uint_eq(hard_seek(hd, 19), 0);
	ck_assert_uint_eq(hard_restore_heads(hd), 0);
	ck_assert_uint_eq(lab.board->gates, 0);
	assert_ok(sim_save(lab.sim, &error));
	ck_assert(inode_of("a.img") == before);
	lab_close(&lab);
}
END_TEST

START_TEST(what_is_written_reaches_the_file_and_nothing_else_changes)
{
	const unsigned int first = 5 * CYLINDER + 3 * TRACK + 10;
	struct hard_run *run = hard_run(5, 3, 11, 30, _i & 1 ? VERIFY : 0);
	uint8_t *file;
	size_t size;

	open_small(":write");
	run->stride = _i & 2 ? 5 : 1;
	fill_hard_pattern(run, first, 2);
	ck_assert_uint_eq(hard_write(hd, run), 0);
	ck_assert_uint_eq(run->results, 30);
	ck_assert_uint_eq(lab.board->gates, 30);
	assert_ok(sim_save(lab.sim, &error));
	assert_ok(ferric_file_load(scratch_path("a.img"), 1 << 20, &file, &size,
				   &error));
	ck_assert_uint_eq(size, SMALL_BLOCKS * 512UL);
	for (unsigned int i = 0; i < SMALL_BLOCKS; i++)
		ck_assert(is_hard_pattern(file + i * 512UL, i,
					  i - first < 30 ? 2 : 1));
	free(file);
	lab_close(&lab);
}
END_TEST

/* A cylinder's turns: four tracks at that interleave, and two for the seek. */
static const struct {
	const char *options;
	unsigned int stride, flags, turns;
} streams[] = {
	{ "interleave=3", 1, 0, 14 },
	{ "interleave=3,fault=overhead", 1, LONG, 14 },
	{ "interleave=2", 1, 0, 10 },
	{ "interleave=2", 1, LONG, 10 },
	{ "interleave=2", 1, VERIFY, 10 },
	{ "interleave=6", 1, 0, 26 },
	{ "interleave=1", 3, 0, 14 },
	{ "interleave=2,fault=overhead", 2, 0, 18 },
};

START_TEST(no_turn_is_lost_between_sectors)
{
	struct hard_run *run =
		hard_run(1, 0, 1, 3 * CYLINDER, streams[_i].flags);
	uint64_t began;

	make_hard_disk("a.img", 4 * CYLINDER, 1);
	lab_open(&lab, "a.img,chip=wd1003,drive=st225,%s", streams[_i].options);
	ck_assert_uint_eq(hard_restore_heads(lab.unit[2]), 0);
	began = sim_now_ns(lab.sim);
	run->stride = streams[_i].stride;
	ck_assert_uint_eq(hard_read(lab.unit[2], run), 0);
	ck_assert_uint_le((sim_now_ns(lab.sim) - began) / HARD_TURN_NS,
			  3UL * streams[_i].turns + 1);
	lab_close(&lab);
}
END_TEST

START_TEST(a_long_write_and_read_carry_the_check_bytes)
{
	static const uint8_t of_zeros[] = { 0x15, 0xcf, 0xe3, 0xa9 };
	struct hard_run *run = hard_run(2, 1, 4, 1, LONG | VERIFY);

	open_small(":write");
	memset(run->data[0], 0, 512);
	memcpy(run->data[0] + 512, of_zeros, 4);
	run->data[0][100] = 0x1f;
	ck_assert_uint_eq(hard_write(hd, run), 0);
	run->flags = LONG;
	ck_assert_uint_eq(hard_read(hd, run), 0);
	ck_assert_uint_eq(run->data[0][100], 0x1f);
	ck_assert_mem_eq(run->data[0] + 512, of_zeros, 4);
	run->flags = 0;
	ck_assert_uint_eq(hard_read(hd, run), 0);
	ck_assert_uint_eq(run->data[0][100], 0);
	ck_assert(run->result[0].flags & FERRIC_HARD_RESULT_CORRECTED);
	ck_assert_int_eq(sim_save(lab.sim, &error), -EINVAL);
	assert_says(error.text,
		    "cylinder 2 head 1 has a sector with a wrong ECC");
	lab_close(&lab);
}
END_TEST

START_TEST(a_blank_drive_is_formatted_track_by_track)
{
	struct hard_run *run = hard_run(0, 0, 1, TRACK, 0);
	struct stat st;

	open_spec("new.img,blank," SMALL_DRIVE ":write");
	ck_assert_uint_eq(hard_read(hd, hard_run(0, 0, 1, 1, 0)), 0x14);
	ck_assert_uint_eq(hard_format(hd, 0, 1, 0), 0);
	ck_assert_int_eq(sim_save(lab.sim, &error), -EINVAL);
	assert_says(error.text, "cylinder 0 head 0 is unformatted");
	ck_assert_uint_eq(hard_format(hd, 0, 0, 1 << 5), 0);
	run->count = TRACK;
	run->tries = 3;
	ck_assert_uint_eq(hard_read(hd, run), 0x14);
	for (unsigned int i = 0; i < TRACK; i++) {
		ck_assert_uint_eq(run->result[i].error, i == 4 ? 0x80 : 0);
		ck_assert_uint_eq(run->result[i].tries, 1);
		ck_assert_uint_eq(run->data[i][511], 0);
	}
	assert_ok(sim_save(lab.sim, &error));
	ck_assert_int_eq(stat(scratch_path("new.img"), &st), 0);
	ck_assert_int_eq(st.st_size, 2L * TRACK * 512);
	lab_close(&lab);
}
END_TEST

START_TEST(writing_must_have_been_allowed)
{
	open_small("");
	ck_assert_uint_eq(hard_write(hd, hard_run(0, 0, 1, 1, 0)), 0x12);
	ck_assert_uint_eq(hard_format(hd, 0, 0, 0), 0x12);
	ck_assert_uint_eq(drive->steps + lab.board->gates, 0);
	lab_close(&lab);
}
END_TEST

START_TEST(nothing_outside_the_profile_moves_the_heads)
{
	struct hard_run *run;

	open_small(":write");
	ck_assert_uint_eq(hard_read(hd, hard_run(20, 0, 1, 1, 0)), 0x21);
	ck_assert_uint_eq(hard_read(hd, hard_run(21, 0, 1, 1, PROBE)), 0x21);
	ck_assert_uint_eq(hard_read(hd, hard_run(0, 16, 1, 1, PROBE)), 0x21);
	ck_assert_uint_eq(hard_read(hd, hard_run(0, 4, 1, 1, 0)), 0x21);
	ck_assert_uint_eq(hard_read(hd, hard_run(0, 0, 0, 1, 0)), 0x21);
	ck_assert_uint_eq(hard_read(hd, hard_run(0, 0, 18, 1, 0)), 0x21);
	ck_assert_uint_eq(hard_write(hd, hard_run(19, 3, 17, 2, 0)), 0x21);
	ck_assert_uint_eq(hard_format(hd, 20, 0, 0), 0x21);
	ck_assert_uint_eq(hard_seek(hd, 20), 0x21);
	ck_assert_uint_eq(hard_read(hd, hard_run(0, 0, 1, 2, PROBE)), 0x22);
	ck_assert_uint_eq(hard_read(hd, hard_run(0, 0, 1, 1, LONG | VERIFY)),
			  0x22);
	ck_assert_uint_eq(hard_read(hd, hard_run(0, 0, 1, 1, 0x80)), 0x22);
	run = hard_run(0, 0, 1, 1, 0);
	run->stride = TRACK;
	ck_assert_uint_eq(hard_read(hd, run), 0x22);
	ck_assert_uint_eq(drive->steps, 0);
	ck_assert_uint_eq(hard_restore_heads(lab.unit[0]), 0x20);
	lab_close(&lab);
}
END_TEST

START_TEST(the_bridge_reports_its_drives_and_their_speed)
{
	struct ferric_hard_registers registers;
	struct ferric_hard_drive profile;
	struct ferric_info info;

	open_small(",noprofile,fault=speed:pct=1,fault=indexwidth");
	ck_assert(
		!lab_command(hd, 0x400000000000, NULL, 0, &info, sizeof(info)));
	ck_assert_uint_eq(info.chip, FERRIC_CHIP_WD1003);
	ck_assert_uint_eq(info.hard_units, 1 << 2);
	ck_assert_uint_eq(hard_restore_heads(hd), 0);
	ck_assert(!lab_command(hd, 0x600000000000, NULL, 0, &profile,
			       sizeof(profile)));
	ck_assert_uint_eq(profile.flags, 0);
	ck_assert_uint_eq(profile.step, FERRIC_HARD_SAFE_STEP);
	ck_assert_int_lt(abs((int)ferric_get32(profile.turn_us) - 16502), 10);
	ck_assert(!lab_command(lab.unit[3], 0x620000000000, NULL, 0, &registers,
			       sizeof(registers)));
	ck_assert_uint_eq(registers.status, 0);
	ck_assert_uint_eq(registers.sdh, 0xb0);
	ck_assert_uint_eq(registers.input & 0x7f, 0x3d);
	lab_close(&lab);
}
END_TEST

/* The IDs cannot tell them apart, and reduced current is on the same pin. */
START_TEST(heads_from_8_are_not_mistaken_for_those_below)
{
	struct hard_run *run = hard_run(3, 0, 1, 15 * TRACK, 0);

	make_hard_disk("a.img", 4 * 15 * TRACK, 1);
	open_spec(
		"a.img,chip=wd1003,drive=mfm:cylinders=4:heads=15:precomp-from=0");
	ck_assert_uint_eq(hard_read(hd, run), 0);
	assert_hard_pattern(run, 3 * 15 * TRACK, 1);
	lab_close(&lab);
}
END_TEST

START_TEST(head_8_of_a_small_drive_reads_as_head_0)
{
	struct hard_run *run = hard_run(1, 8, 1, 1, PROBE);

	open_small(",noprofile");
	ck_assert_uint_eq(hard_read(hd, run), 0);
	assert_hard_pattern(run, CYLINDER, 1);
	ck_assert_uint_eq(hard_read(hd, hard_run(1, 4, 1, 1, PROBE)), 0x14);
	lab_close(&lab);
}
END_TEST

static const struct {
	const char *drive;
	unsigned int code;
} inner_writes[] = {
	{ "st506", 0 },
	{ "st506:reduced-current=no", 0x11 },
	{ "st412", 0 },
	{ "st412:precomp-from=off", 0x11 },
};

START_TEST(inner_cylinders_need_the_right_write_current)
{
	struct hard_run *run = hard_run(140, 1, 1, 2, VERIFY);

	lab_open(&lab, ",chip=wd1003,drive=%s:write", inner_writes[_i].drive);
	ck_assert_uint_eq(hard_format(lab.unit[2], 140, 1, 0), 0);
	ck_assert_uint_eq(hard_write(lab.unit[2], run), inner_writes[_i].code);
	lab_close(&lab);
}
END_TEST

START_TEST(cylinders_from_1024_are_right_or_refused)
{
	lab_open(&lab, ",chip=wd1003,drive=mfm:cylinders=1100:heads=1:write%s",
		 _i ? ",fault=tenbits" : "");
	ck_assert_uint_eq(hard_format(lab.unit[2], 1030, 0, 0), _i ? 0x21 : 0);
	ck_assert_uint_eq(lab.board->gates, !_i);
	ck_assert_uint_eq(lab.board->hard_disk[2]->position, _i ? 0 : 1030);
	lab_close(&lab);
}
END_TEST

START_TEST(two_drives_take_turns_without_a_slow_restore)
{
	make_hard_disk("a.img", 301 * CYLINDER, 1);
	make_hard_disk("b.img", SMALL_BLOCKS, 2);
	lab_open(&lab, "a.img,drive=st412%s b.img," SMALL_DRIVE ":write",
		 _i ? ",fault=noscan,fault=paramsonce" : "");
	expect_blocks(lab.unit[3], 19, 2);
	for (unsigned int i = 0; i < 2; i++) {
		uint64_t began = sim_now_ns(lab.sim);

		expect_blocks(lab.unit[2], 300, 1);
		ck_assert_uint_eq(hard_format(lab.unit[3], 7, 1, 0), 0);
		expect_blocks(lab.unit[3], 19, 2);
		ck_assert_uint_lt(sim_now_ns(lab.sim) - began, 1000 * MS);
	}
	ck_assert_uint_eq(hard_seek(lab.unit[2], 305), 0);
	ck_assert_uint_eq(hard_seek(lab.unit[3], 19), 0);
	lab_idle(&lab, 5000);
	ck_assert_uint_eq(lab.board->hard_disk[2]->position, 305);
	ck_assert_uint_eq(lab.board->hard_disk[3]->position, 19);
	expect_blocks(lab.unit[2], 1, 1);
	lab_close(&lab);
}
END_TEST

START_TEST(a_new_shape_takes_effect)
{
	struct hard_run *run = hard_run(2, 0, 1, CYLINDER, 0);

	open_small(",fault=paramsonce");
	hard_set_profile(hd, "mfm:cylinders=20:heads=4:sectors=9");
	ck_assert_uint_eq(hard_seek(hd, 1), 0);
	hard_set_profile(hd, "mfm:cylinders=20:heads=4");
	ck_assert_uint_eq(hard_read(hd, run), 0);
	assert_hard_pattern(run, 2 * CYLINDER, 1);
	lab_close(&lab);
}
END_TEST

START_TEST(any_parts_format_write_and_read)
{
	struct hard_run *run = hard_run(17, 3, 10, 20, VERIFY);
	const unsigned int first = 17 * CYLINDER + 3 * TRACK + 9;

	make_hard_disk("a.img", SMALL_BLOCKS, 1);
	lab_open(&lab,
		 "a.img," SMALL_DRIVE ":write,parts=%d,interleave=%d,"
		 "fault=burst:c=4:s=2,fault=noid:c=4:s=6",
		 _i, 1 + _i % 4);
	hd = lab.unit[2];
	ck_assert_uint_eq(hard_format(hd, 18, 0, 0), 0);
	fill_hard_pattern(run, first, 2);
	ck_assert_uint_eq(hard_write(hd, run), 0);
	run->flags = LONG;
	ck_assert_uint_eq(hard_read(hd, run), 0);
	assert_hard_pattern(run, first, 2);
	run = hard_run(4, 0, 1, 8, 0);
	ck_assert_uint_eq(hard_read(hd, run), 0x14);
	for (unsigned int i = 0; i < 8; i++) {
		unsigned int flags = i == 5 ? 0 : FERRIC_HARD_RESULT_DATA;

		flags |= i == 1 ? FERRIC_HARD_RESULT_CORRECTED : 0;
		ck_assert_uint_eq(run->result[i].flags, flags);
		ck_assert(i == 5 ||
			  is_hard_pattern(run->data[i], 4 * CYLINDER + i, 1));
	}
	lab_close(&lab);
}
END_TEST

static const struct {
	const char *spec, *says;
} wrong_specs[] = {
	{ "a.img,drive=st412", "needs chip=wd1003" },
	{ "a.img,chip=wd1003,drive=mfm", "needs the drive's shape" },
	{ "a.img,chip=wd1003,drive=mfm:cylinders=9:heads=4", "no flat image" },
	{ "a.img," SMALL_DRIVE ":sectors=18", "whole tracks" },
	{ "a.img,blank," SMALL_DRIVE, "would erase it" },
	{ "none.img," SMALL_DRIVE, "none.img" },
	{ "a.img,interleave=17," SMALL_DRIVE, "from 1 to 16" },
	{ "a.img,format=pc.360," SMALL_DRIVE, "is for diskettes" },
	{ "a.img,fault=eject," SMALL_DRIVE, "is for diskettes" },
	{ "a.img,fault=ecc:c=20," SMALL_DRIVE, "no such sector" },
	{ "a.img,fault=diagnose:n=6," SMALL_DRIVE, "2 to 5" },
	{ "a.img,fault=what," SMALL_DRIVE, "badblock" },
};

START_TEST(a_wrong_spec_is_explained)
{
	const char *spec;
	struct sim *sim;

	make_hard_disk("a.img", SMALL_BLOCKS, 1);
	spec = scratch_path(wrong_specs[_i].spec);
	ck_assert_int_lt(sim_open(&spec, 1,
				  &(struct sim_options){ ferric_profile_parse },
				  &sim, &error),
			 0);
	assert_says(error.text, wrong_specs[_i].says);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests,
		       reading_crosses_heads_and_cylinders_and_never_writes);
	tcase_add_loop_test(
		tests,
		what_is_written_reaches_the_file_and_nothing_else_changes, 0,
		4);
	tcase_add_loop_test(tests, no_turn_is_lost_between_sectors, 0,
			    FERRIC_COUNT(streams));
	tcase_add_test(tests, a_long_write_and_read_carry_the_check_bytes);
	tcase_add_test(tests, a_blank_drive_is_formatted_track_by_track);
	tcase_add_test(tests, writing_must_have_been_allowed);
	tcase_add_test(tests, nothing_outside_the_profile_moves_the_heads);
	tcase_add_test(tests, the_bridge_reports_its_drives_and_their_speed);
	tcase_add_test(tests, heads_from_8_are_not_mistaken_for_those_below);
	tcase_add_test(tests, head_8_of_a_small_drive_reads_as_head_0);
	tcase_add_loop_test(tests, inner_cylinders_need_the_right_write_current,
			    0, FERRIC_COUNT(inner_writes));
	tcase_add_loop_test(tests, cylinders_from_1024_are_right_or_refused, 0,
			    2);
	tcase_add_loop_test(tests, two_drives_take_turns_without_a_slow_restore,
			    0, 2);
	tcase_add_test(tests, a_new_shape_takes_effect);
	tcase_add_loop_test(tests, any_parts_format_write_and_read, 1, 25);
	tcase_add_loop_test(tests, a_wrong_spec_is_explained, 0,
			    FERRIC_COUNT(wrong_specs));
}
