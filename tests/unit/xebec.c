// SPDX-License-Identifier: GPL-2.0-or-later
/* The S-1401's commands, as its manual describes them. */
#include "tests/support/lab.h"

static struct lab lab;
static uint8_t out[FERRIC_MAX_TRANSFER], in[FERRIC_MAX_TRANSFER];

#define good(device, cdb, out_len, in_len)                                 \
	ck_assert_msg(!lab_command(device, cdb, out, out_len, in, in_len), \
		      "%s", error.text)

static void initialize(struct ferric *device, uint64_t bytes)
{
	for (unsigned int i = 0; i < 8; i++)
		out[i] = bytes >> (56 - 8 * i);
	good(device, 0x0c0000000000, 8, 0);
}

static struct ferric_survey survey(unsigned int cylinder, unsigned int head)
{
	struct ferric_survey found;

	assert_ok(ferric_survey(lab.device, cylinder, head, 0, &found, &error));
	return found;
}

static struct ferric_counters counters(void)
{
	struct ferric_counters log;

	ck_assert_uint_eq(lab_command(lab.device, 0x4b0000000000, NULL, 0, &log,
				      sizeof(log)),
			  0);
	return log;
}

START_TEST(the_chip_is_found)
{
	lab_open(&lab, ",chip=%s", chip_names[_i]);
	ck_assert_str_eq(ferric_chip_name(ferric_info(lab.device)->chip),
			 chip_names[_i]);
	ck_assert_uint_eq(ferric_info(lab.device)->modes,
			  strstr(chip_names[_i], "wd177") ? 0x03 : 0x3f);
	good(lab.device, 0xe40000000000, 0, 0);
	good(lab.device, 0xe00000000000, 0, 0);
	lab_close(&lab);
}
END_TEST

START_TEST(power_on_defaults)
{
	struct ferric_survey found;

	lab_open(&lab, "a.imd,blank,drive=sa400,noprofile,chip=%s",
		 chip_names[_i]);
	/* The last track of 35 x 1 x 16. */
	good(lab.device, 0x060002200000, 0, 0);
	found = survey(34, 0);
	ck_assert_uint_eq(found.count, 16);
	ck_assert_uint_eq(found.mode, FERRIC_MFM250);
	good(lab.device, 0x0800022f0100, 0, 256);
	ck_assert(in[0] == 0x40 && in[255] == 0x40);
	ck_assert_uint_eq(lab_command(lab.device, 0x080002300100, NULL, 0, in,
				      256),
			  FERRIC_E_ADDRESS);
	lab_close(&lab);
}
END_TEST

/* Table 4-9: density, size field, then sectors on 8-inch and on 5.25-inch. */
static const uint8_t capacities[][4] = {
	{ 0x00, 0, 26, 16 }, { 0x00, 1, 15, 9 },  { 0x00, 2, 8, 5 },
	{ 0x00, 4, 4, 2 },   { 0x40, 1, 26, 16 }, { 0x40, 2, 15, 9 },
	{ 0x40, 4, 8, 5 },   { 0xc0, 0, 40, 24 }, { 0xc0, 1, 26, 16 },
	{ 0xc0, 2, 15, 9 },  { 0xc0, 4, 8, 5 },
};

START_TEST(track_capacities)
{
	const uint8_t *row = capacities[_i / 2];
	unsigned int sectors = row[2 + _i % 2],
		     size = row[1] == 4 ? 1024 : 128 << row[1];
	uint64_t setting = 0x02000000000500ULL << 8 |
			   (_i % 2 ? 0x51ULL : 0x81ULL) << 32 |
			   (uint64_t)row[1] << 24 | sectors << 8 | row[0];
	uint32_t bytes = sectors * size * (row[0] == 0x40 ? 3 : 4) / 2,
		 seed = _i;

	lab_open(&lab, "a.imd,blank,drive=%s", _i % 2 ? "tm100" : "sa800");
	initialize(lab.device, setting);
	good(lab.device, 0x040000000000, 0, 0);
	good(lab.device, 0x080000000000ULL | 2 * sectors << 8, 0, bytes);
	ck_assert_uint_eq(in[0], row[0] == 0xc0 ? 0x40 : 0xe5);
	ck_assert_uint_eq(in[bytes - 1], row[0] ? 0x40 : 0xe5);
	ck_assert(ferric_mode_is_mfm(survey(0, 0).mode) == (row[0] == 0xc0));
	random_fill(&seed, out, bytes);
	good(lab.device, 0x0a0000000000ULL | 2 * sectors << 8, bytes, 0);
	good(lab.device, 0x080000000000ULL | 2 * sectors << 8, 0, bytes);
	ck_assert_mem_eq(in, out, bytes);

	memcpy(out,
	       (uint8_t[]){ 2, 0, 0, _i % 2 ? 0x51 : 0x81, row[1], 5,
			    sectors + 1, row[0] },
	       8);
	ck_assert_uint_eq(lab_command(lab.device, 0x0c0000000000, out, 8, NULL,
				      0),
			  FERRIC_E_PARAMETER);
	lab_close(&lab);
}
END_TEST

START_TEST(addresses_and_a_count_of_256)
{
	struct ferric_image *image = random_image(geometry_named("pc.360"), 7);

	make_disk("a.imd", "pc.360", 7);
	lab_open(&lab, "a.imd,chip=%s", chip_names[_i]);
	initialize(lab.device, 0x2800fa52020509c0);
	/* Logical (5 * 2 + 1) * 9 + 3 is cylinder 5, head 1, sector address 3. */
	good(lab.device, 0x080000660100, 0, 512);
	ck_assert_mem_eq(in, sector_of(image, 5, 1, 4)->data, 512);
	good(lab.device, 0x080105030140, 0, 512);
	ck_assert_mem_eq(in, sector_of(image, 5, 1, 4)->data, 512);
	good(lab.device, 0x080000050000, 0, 256 * 512);
	for (unsigned int i = 0; i < 256; i++)
		ck_assert_mem_eq(in + i * 512,
				 sector_of(image, (i + 5) / 18, (i + 5) / 9 % 2,
					   (i + 5) % 9 + 1)
					 ->data,
				 512);
	good(lab.device, 0x0b0014000040, 0, 0);
	ck_assert_uint_eq(lab.board->fdd[0].position, 20);
	good(lab.device, 0x010000000000, 0, 0);
	ck_assert_uint_eq(lab.board->fdd[0].position, 0);
	ferric_image_free(image);
	lab_close(&lab);
}
END_TEST

START_TEST(eight_tries_or_one)
{
	make_disk("a.imd", "pc.360", 1);
	lab_open(&lab, "a.imd,fault=crc:c=0:s=4,chip=%s", chip_names[_i]);
	lab_use_format(lab.device, "pc.360");
	ck_assert_uint_eq(lab_command(lab.device, 0x080000000680, NULL, 0, in,
				      6 * 512),
			  FERRIC_E_DATA_CRC);
	/* Only what came before the bad sector counts as data. */
	ck_assert_uint_eq(ferric_get32(ferric_status(lab.device)->valid),
			  3 * 512);
	ck_assert_uint_eq(ferric_get32(counters().retries), 0);
	ck_assert_uint_eq(lab_command(lab.device, 0x080000030100, NULL, 0, in,
				      512),
			  FERRIC_E_DATA_CRC);
	ck_assert_uint_eq(ferric_get32(counters().retries), 7);
	ck_assert_uint_eq(ferric_get16(counters().errors[FERRIC_E_DATA_CRC]),
			  2);
	lab_close(&lab);
}
END_TEST

START_TEST(interleave_and_where_a_format_starts)
{
	static const uint8_t order[] = { 1, 6, 2, 7, 3, 8, 4, 9, 5 };
	struct ferric_survey found;

	lab_open(&lab, "a.imd,blank,chip=%s", chip_names[_i]);
	initialize(lab.device, 0x0300fa52020509c0);
	good(lab.device, 0x040101070240, 0, 0);
	ck_assert_uint_eq(survey(1, 0).count, 0);
	ck_assert_uint_eq(survey(1, 1).count, 9);
	found = survey(2, 1);
	for (unsigned int i = 0; i < 9; i++)
		ck_assert_uint_eq(found.seen[i].id.r, order[i]);
	ck_assert_uint_eq(lab_command(lab.device, 0xe30000000080, NULL, 0, NULL,
				      0),
			  FERRIC_E_NOT_FOUND);
	good(lab.device, 0x040000000100, 0, 0);
	good(lab.device, 0xe30000000000, 0, 0);
	lab_close(&lab);
}
END_TEST

START_TEST(copy_from_8_inch_to_5_inch)
{
	struct ferric_image *image =
		random_image(geometry_named("ibm.3740"), 3);

	make_disk("a.imd", "ibm.3740", 3);
	make_disk("b.imd", "pc.360", 4);
	lab_open(&lab, "a.imd,chip=%s b.imd", chip_names[_i * 2]);
	lab_use_format(lab.unit[0], "ibm.3740");
	lab_use_format(lab.unit[1], "pc.360");
	good(lab.unit[0], 0xc1000003c800, 0, 0);
	ck_assert_uint_eq(lab_command(lab.unit[1], 0xc20000073300, NULL, 0,
				      NULL, 0),
			  FERRIC_E_LENGTH);
	ck_assert_uint_eq(lab.board->gates, 0);
	good(lab.unit[0], 0xc1000003c800, 0, 0);
	good(lab.unit[1], 0xc20000073200, 0, 0);
	ck_assert_uint_eq(ferric_status(lab.unit[1])->completion, 1 << 5);
	ck_assert_uint_eq(lab.board->fdd[0].writes, 0);
	good(lab.unit[1], 0x080000073200, 0, 50 * 512);
	for (unsigned int i = 0; i < 200; i++)
		ck_assert_mem_eq(in + i * 128,
				 sector_of(image, (i + 3) / 26, 0,
					   (i + 3) % 26 + 1)
					 ->data,
				 128);
	ferric_image_free(image);
	lab_close(&lab);
}
END_TEST

START_TEST(step_rate_and_head_unload_time)
{
	uint64_t start;

	make_disk("a.imd", "ibm.3740", 1);
	lab_open(&lab, "a.imd,drive=sa850");
	initialize(lab.device, 0x4d302381000a1a00);
	good(lab.device, 0x0b0000000040, 0, 0);
	start = sim_now_ns(lab.sim);
	good(lab.device, 0x0b004c000040, 0, 0);
	ck_assert_uint_eq((sim_now_ns(lab.sim) - start) / (76 * MS), 15);
	lab_idle(&lab, 900);
	ck_assert(lab.board->fdd[0].head_down);
	lab_idle(&lab, 200);
	ck_assert(!lab.board->fdd[0].head_down);
	lab_close(&lab);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, the_chip_is_found, 0, CHIPS);
	tcase_add_loop_test(tests, power_on_defaults, 0, FAMILIES);
	tcase_add_loop_test(tests, track_capacities, 0,
			    2 * FERRIC_COUNT(capacities));
	tcase_add_loop_test(tests, addresses_and_a_count_of_256, 0, FAMILIES);
	tcase_add_loop_test(tests, eight_tries_or_one, 0, FAMILIES);
	tcase_add_loop_test(tests, interleave_and_where_a_format_starts, 0,
			    FAMILIES);
	tcase_add_loop_test(tests, copy_from_8_inch_to_5_inch, 0, 2);
	tcase_add_test(tests, step_rate_and_head_unload_time);
}
