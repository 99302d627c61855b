// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Unusual IDs, marks and gaps, limits of the chips, and mispredicted sectors.
 */
#include "tests/support/lab.h"

#include <errno.h>

static struct lab lab;

/* Two cylinders of one zone, for a test to modify. */
static struct ferric_geometry
small_disk(unsigned int mode, unsigned int sectors, unsigned int size_code)
{
	struct ferric_geometry g = { 5, 48, 5, 2, 1, 1 };

	g.zone[0] = (struct ferric_zone){ 0,	99,	     FERRIC_BOTH_HEADS,
					  mode, size_code,   sectors,
					  1,	.fill = 0xe5 };
	return g;
}

static struct ferric_image *read_back(const struct ferric_geometry *g,
				      const char *tracks)
{
	struct ferric_image *image = ferric_image_new();
	struct ferric_work work = work_on(tracks, 0);

	assert_ok(ferric_read_disk(lab.device, g, &work, image, &error));
	return image;
}

static int write_image(const struct ferric_image *image)
{
	struct ferric_work work = work_on(NULL, 0);
	struct ferric_image *outcome;
	int result =
		ferric_write_check(lab.device, image, &work.tracks, &error);

	if (result)
		return result;
	result = ferric_write_disk(lab.device, image, &work, &outcome, &error);
	ck_assert_uint_eq(ferric_image_tally(outcome).bad_crc +
				  ferric_image_tally(outcome).missing,
			  0);
	ferric_image_free(outcome);
	return result;
}

static void assert_identical(const struct ferric_image *actual,
			     const struct ferric_image *expected)
{
	for (unsigned int t = 0; t < expected->cylinders * 2; t++) {
		const struct ferric_track *is = &actual->track[t / 2][t % 2];
		const struct ferric_track *was = &expected->track[t / 2][t % 2];

		ck_assert_uint_eq(is->count, was->count);
		for (unsigned int i = 0; i < was->count; i++) {
			const struct ferric_sector *a = &is->sector[i],
						   *b = &was->sector[i];

			ck_assert_msg(
				ferric_id_equal(a->id, b->id) &&
					a->state == b->state &&
					a->mark == b->mark &&
					!memcmp(a->data, b->data,
						ferric_sector_bytes(b->id.n)),
				"track %u, place %u: sector %u in state %u", t,
				i, a->id.r, a->state);
		}
	}
}

static void round_trip(struct ferric_image *image, const char *chip)
{
	struct ferric_image *back;

	lab_open(&lab, "a.imd,blank,drive=tm100,chip=%s", chip);
	assert_ok(write_image(image));
	back = read_back(NULL, "c=0-1");
	assert_identical(back, image);
	ferric_image_free(back);
	ferric_image_free(image);
	lab_close(&lab);
}

START_TEST(odd_ids_survive_a_round_trip)
{
	struct ferric_geometry g = small_disk(FERRIC_MFM250, 9, 2);

	g.heads = 2;
	g.zone[0].flags = FERRIC_ZONE_LISTED | FERRIC_ZONE_FIXED_HEAD;
	g.zone[0].id_cylinder_offset = 10;
	memcpy(g.zone[0].ids, (uint8_t[]){ 0, 5, 1, 7, 2, 8, 3, 9, 200 }, 9);
	round_trip(random_image(&g, 1), chip_names[_i]);
}
END_TEST

START_TEST(duplicate_ids_deleted_marks_and_bad_crcs_survive)
{
	struct ferric_geometry g =
		small_disk(_i < FAMILIES ? FERRIC_MFM250 : FERRIC_FM125, 8, 1);
	struct ferric_image *image = random_image(&g, 1);

	sector_of(image, 0, 0, 6)->id.r = 2;
	sector_of(image, 0, 0, 7)->id.r = 2;
	sector_of(image, 1, 0, 3)->mark = FERRIC_MARK_DELETED;
	sector_of(image, 1, 0, 4)->state = FERRIC_SECTOR_BAD_CRC;
	sector_of(image, 1, 0, 8)->state = FERRIC_SECTOR_BAD_CRC;
	round_trip(image, chip_names[_i % FAMILIES]);
}
END_TEST

START_TEST(ids_of_several_cylinders_mean_an_off_centre_disk)
{
	static const uint8_t passed[] = { 5, 5, 4, 3, 3, 4, 5, 6, 5 };
	struct ferric_geometry g = small_disk(FERRIC_MFM250, 9, 2);
	struct ferric_image *image;

	g.cylinders = 6;
	image = random_image(&g, 1);
	for (unsigned int i = 0; i < sizeof(passed); i++)
		image->track[5][0].sector[i].id.c = passed[i];
	save_image(image, "a.imd");
	lab_open(&lab, "a.imd");
	image = read_back(NULL, "c=5");
	ck_assert_uint_eq(ferric_image_tally(image).good, 4);
	ck_assert_uint_eq(ferric_image_tally(image).missing, 5);
	assert_says(lab.notes, "off centre");
	ferric_image_free(image);
	lab_close(&lab);
}
END_TEST

START_TEST(mixed_sizes_need_a_wd_chip_to_format)
{
	struct ferric_geometry g = small_disk(FERRIC_MFM250, 5, 3);
	struct ferric_image *image = random_image(&g, 1);

	sector_of(image, 1, 0, 5)->id.n = 1;
	lab_open(&lab, "b.imd,blank,chip=upd765a");
	ck_assert_int_eq(write_image(image), -EOPNOTSUPP);
	assert_says(error.text, "several sector sizes");
	ck_assert_uint_eq(lab.board->gates, 0);
	lab_close(&lab);
	round_trip(image, "fd1791");
}
END_TEST

START_TEST(a_blank_track_of_the_image_is_erased)
{
	struct ferric_geometry g =
		small_disk(_i < FAMILIES ? FERRIC_MFM250 : FERRIC_FM125, 8, 1);
	struct ferric_survey survey;
	struct ferric_image *image;

	g.cylinders = 3;
	save_image(random_image(&g, 1), "a.imd");
	image = random_image(&g, 2);
	ferric_track_clear(&image->track[1][0]);
	lab_open(&lab, "a.imd,chip=%s", chip_names[_i % FAMILIES]);
	assert_ok(write_image(image));
	assert_ok(ferric_survey(lab.device, 1, 0, 0, &survey, &error));
	ck_assert_uint_eq(survey.count, 0);
	ferric_image_free(image);
	lab_close(&lab);
}
END_TEST

/* Formatted by a WD chip, so that the gaps are exactly these. */
static struct ferric_image *make_with_gaps(const struct ferric_geometry *g)
{
	struct ferric_image *image = random_image(g, 1);

	for (unsigned int c = 0; c < g->cylinders; c++)
		image->track[c][0].gaps = g->zone[0].gaps;
	lab_open(&lab, "a.mfm,blank");
	assert_ok(write_image(image));
	assert_ok(sim_save(lab.sim, &error));
	lab_close(&lab);
	return image;
}

START_TEST(an_id_in_the_765s_blind_time_is_read)
{
	struct ferric_geometry g = small_disk(FERRIC_MFM250, 10, 2);
	struct ferric_image *image, *back;
	struct ferric_survey survey;

	g.zone[0].gaps = (struct ferric_gaps){ 0, 6, 30, 12 };
	image = make_with_gaps(&g);
	lab_open(&lab, "a.mfm,chip=upd765a");
	assert_ok(ferric_survey(lab.device, 0, 0, 0, &survey, &error));
	ck_assert_uint_lt(ferric_get32(survey.seen[0].at_us), 1200);
	back = read_back(_i ? &g : NULL, "c=0-1");
	assert_identical(back, image);
	ferric_image_free(back);
	ferric_image_free(image);
	lab_close(&lab);
}
END_TEST

START_TEST(gaps_too_short_for_back_to_back_commands)
{
	struct ferric_geometry g = small_disk(FERRIC_MFM250, 18, 1);
	struct ferric_image *image, *back;

	g.zone[0].gaps = (struct ferric_gaps){ 0, 32, 3, 8 };
	image = make_with_gaps(&g);
	lab_open(&lab, "a.mfm,chip=%s", chip_names[_i % FAMILIES]);
	back = read_back(_i < FAMILIES ? &g : NULL, "c=0-1");
	assert_identical(back, image);
	ck_assert_uint_lt(ferric_elapsed_ms(lab.device), 12 * 200);
	ferric_image_free(back);
	ferric_image_free(image);
	lab_close(&lab);
}
END_TEST

START_TEST(mfm_128_is_a_limit_of_the_765)
{
	struct ferric_geometry g = small_disk(FERRIC_MFM250, 24, 0);
	struct ferric_image *image = ferric_image_new();
	struct ferric_work work = work_on("c=0-1", 0);

	save_image(random_image(&g, 1), "a.imd");
	lab_open(&lab, "a.imd,chip=upd765a");
	lab_without_flux(&lab);
	ck_assert_int_lt(ferric_read_disk(lab.device, _i ? &g : NULL, &work,
					  image, &error),
			 0);
	assert_says(error.text, "limit of the uPD765A");
	assert_says(error.text, "diskette is not at fault");
	ferric_image_free(image);
	lab_close(&lab);
}
END_TEST

START_TEST(data_marks_fa_and_f9_are_read_by_wd_chips_or_from_flux)
{
	struct ferric_geometry g = small_disk(FERRIC_FM125, 10, 1);
	struct ferric_image *image, *back;

	g.cylinders = 18;
	g.zone[0].first_id = 0;
	image = random_image(&g, 1);
	sector_of(image, 17, 0, 0)->mark = 0xfa;
	sector_of(image, 17, 0, 5)->mark = 0xf9;
	sector_of(image, 17, 0, 6)->mark = FERRIC_MARK_DELETED;
	save_image(ferric_image_copy(image), "a.mfm");
	lab_open(&lab, "a.mfm,chip=%s", chip_names[_i % FAMILIES]);
	if (_i < FAMILIES)
		lab_without_flux(&lab);
	back = read_back(_i < 2 * FAMILIES ? NULL : &g, "c=17");
	if (_i == 2) {
		ck_assert_uint_eq(ferric_image_tally(back).no_data, 2);
	} else {
		assert_same_sectors(back, image);
		for (unsigned int r = 0; r < 10; r++)
			ck_assert_uint_eq(sector_of(back, 17, 0, r)->mark,
					  sector_of(image, 17, 0, r)->mark);
		ck_assert(ferric_image_losses(back, FERRIC_IMD, NULL) &
			  FERRIC_LOSS_FLAGS);
		assert_ok(write_image(back));
		assert_says(lab.notes, "FA and F9 cannot be kept (sectors: 2)");
	}
	ferric_image_free(back);
	ferric_image_free(image);
	lab_close(&lab);
}
END_TEST

START_TEST(any_data_bytes_survive)
{
	struct ferric_geometry g =
		small_disk(_i < CHIPS ? FERRIC_MFM250 : FERRIC_FM125, 8, 1);
	struct ferric_image *image = random_image(&g, 1);
	static const uint8_t awkward[] = { 0xf5, 0xf6, 0xf7, 0xfe,
					   0xfb, 0x29, 0xa1, 0xc2 };

	for (unsigned int r = 1; r <= 8; r++)
		memset(sector_of(image, 0, 0, r)->data, awkward[r - 1], 256);
	for (unsigned int i = 0; i < 256; i++)
		sector_of(image, 1, 0, 1)->data[i] = i;
	round_trip(image, chip_names[_i % CHIPS]);
}
END_TEST

START_TEST(a_wd_control_byte_in_an_id_is_refused_by_name)
{
	struct ferric_geometry g = small_disk(FERRIC_MFM250, 9, 2);
	struct ferric_image *image;

	g.zone[0].first_id = 0xf1;
	image = random_image(&g, 1);
	lab_open(&lab, "b.imd,blank,chip=%s", chip_names[_i]);
	ck_assert_int_eq(write_image(image), -EOPNOTSUPP);
	assert_says(error.text, "cannot format an ID");
	assert_says(error.text, "sector 245");
	ck_assert_uint_eq(lab.board->gates, 0);
	lab_close(&lab);
	round_trip(image, "upd765a");
}
END_TEST

START_TEST(a_wd_control_byte_works_as_fill)
{
	struct ferric_geometry g = small_disk(FERRIC_MFM250, 9, 2);
	struct ferric_work work = work_on(NULL, 0);
	struct ferric_image *outcome, *back;

	g.zone[0].fill = 0xf6;
	lab_open(&lab, "a.imd,blank,chip=%s", chip_names[_i]);
	assert_ok(ferric_format_disk(lab.device, &g, &work, &outcome, &error));
	back = read_back(&g, NULL);
	ck_assert_uint_eq(ferric_image_tally(back).good, 18);
	ck_assert_uint_eq(sector_of(back, 1, 0, 9)->data[511], 0xf6);
	ferric_image_free(outcome);
	ferric_image_free(back);
	lab_close(&lab);
}
END_TEST

/* Each track in its own order, with its own gaps, on a spindle that wanders. */
START_TEST(a_wrong_prediction_costs_no_data)
{
	struct ferric_geometry g = small_disk(FERRIC_MFM250, 9, 2);
	struct ferric_image *image, *back;
	uint32_t seed = _i;

	g.cylinders = 6;
	g.heads = 2;
	image = random_image(&g, seed);
	for (unsigned int t = 0; t < 12; t++) {
		struct ferric_track *track = &image->track[t / 2][t % 2];

		track->gaps =
			(struct ferric_gaps){ 0, 20 + random_next(&seed) % 200,
					      20 + random_next(&seed) % 60,
					      12 };
		for (unsigned int i = 9; t % 3 && i > 1; i--) {
			struct ferric_sector
				*a = &track->sector[random_next(&seed) % i],
				held = *a;

			*a = track->sector[i - 1];
			track->sector[i - 1] = held;
		}
	}
	save_image(ferric_image_copy(image), "a.mfm");
	lab_open(&lab, "a.mfm,chip=%s,seed=%d,fault=%s",
		 chip_names[_i % FAMILIES], _i,
		 (const char *[]){ "wobble:pct=2", "speed:pct=3",
				   "speed:pct=-3",
				   "wobble:pct=0" }[_i / FAMILIES % 4]);
	back = read_back(_i < 4 * FAMILIES ? &g : NULL, "c=0-5");
	assert_same_sectors(back, image);
	ferric_image_free(back);
	ferric_image_free(image);
	lab_close(&lab);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, odd_ids_survive_a_round_trip, 0, CHIPS);
	tcase_add_loop_test(tests,
			    duplicate_ids_deleted_marks_and_bad_crcs_survive, 0,
			    2 * FAMILIES);
	tcase_add_test(tests, ids_of_several_cylinders_mean_an_off_centre_disk);
	tcase_add_test(tests, mixed_sizes_need_a_wd_chip_to_format);
	tcase_add_loop_test(tests, a_blank_track_of_the_image_is_erased, 0,
			    2 * FAMILIES);
	tcase_add_loop_test(tests, an_id_in_the_765s_blind_time_is_read, 0, 2);
	tcase_add_loop_test(tests, gaps_too_short_for_back_to_back_commands, 0,
			    2 * FAMILIES);
	tcase_add_loop_test(tests, mfm_128_is_a_limit_of_the_765, 0, 2);
	tcase_add_loop_test(
		tests, data_marks_fa_and_f9_are_read_by_wd_chips_or_from_flux,
		0, 3 * FAMILIES);
	tcase_add_loop_test(tests, any_data_bytes_survive, 0, 2 * CHIPS);
	tcase_add_loop_test(
		tests, a_wd_control_byte_in_an_id_is_refused_by_name, 0, 2);
	tcase_add_loop_test(tests, a_wd_control_byte_works_as_fill, 0,
			    FAMILIES);
	tcase_add_loop_test(tests, a_wrong_prediction_costs_no_data, 0,
			    8 * FAMILIES);
}
