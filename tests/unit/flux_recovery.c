// SPDX-License-Identifier: GPL-2.0-or-later
/* What the flux decoder recovers, and that it passes nothing bad as good. */
#include "tests/support/damage.h"
#include "tests/support/images.h"
#include "tests/support/recordings.h"
#include "userspace/image/flux/state.h"

static struct ferric_track written, decoded;
static uint32_t seed = 1;

START_TEST(recovers_most_and_nothing_false)
{
	static const unsigned int percent[DAMAGES] = { 75, 90, 100, 0 };
	struct outcome sum = { 0 };

	for (uint32_t track = 0; track < 4; track++)
		try_damage(_i, track, &sum);
	ck_assert_uint_ge(sum.damaged, 25);
	ck_assert_uint_ge(sum.recovered * 100, sum.damaged * percent[_i]);
	ck_assert_uint_eq(sum.wrong, 0);
	/* The odds of a false sector follow from the trials. */
	ck_assert_uint_le(sum.trials, sum.damaged * 8ULL);
}

static void add_turn(struct flux_decoder *decoder, uint32_t spoil_at)
{
	struct flux flux =
		record_track(&written, (struct recording){ 300, 0, 0.3 });

	if (spoil_at)
		spoil_flux(&flux, spoil_at, 4000, &seed);
	ck_assert_int_eq(flux_decoder_add(decoder, &flux), 0);
}

static const struct ferric_sector *first_sector(struct flux_decoder *decoder)
{
	ck_assert_int_eq(flux_decoder_track(decoder, &decoded, NULL), 0);
	ck_assert_uint_eq(decoded.count, 1);
	return decoded.sector;
}

START_TEST(trials_are_limited_for_the_decoders_life)
{
	struct flux_decoder *decoder = flux_decoder_new();
	bool fd1781 = _i;

	random_sectors(&written, FERRIC_MFM250, fd1781 ? 3 : 1, 0, &seed);
	for (unsigned int i = 0; i < written.count; i++)
		written.sector[i].flags = fd1781 ? FERRIC_FLAG_FD1781 : 0;
	written.sector[0].state = FERRIC_SECTOR_BAD_CRC;
	for (unsigned int turn = 1; turn <= 60; turn++) {
		written.sector[0].data[9] = turn;
		ferric_track_drop_cells(&written);
		/* The same reading again is no new trial. */
		add_turn(decoder, 0);
		add_turn(decoder, 0);
		if (turn == 5)
			ck_assert_uint_eq(decoder->sector[0]->trials,
					  fd1781 ? 20 : 5);
		if (turn >= 5)
			ck_assert_int_eq(flux_decoder_recover(decoder), 0);
	}
	ck_assert_uint_eq(decoder->sector[0]->trials, 40);
	ck_assert_uint_eq(decoder->sector[0]->state, FERRIC_SECTOR_BAD_CRC);
	flux_decoder_free(decoder);
}

START_TEST(two_good_readings_that_differ_are_both_refused)
{
	struct flux_decoder *decoder = flux_decoder_new();

	random_sectors(&written, FERRIC_MFM250, 1, 2, &seed);
	add_turn(decoder, 0);
	ck_assert_uint_eq(first_sector(decoder)->state, FERRIC_SECTOR_GOOD);
	random_sectors(&written, FERRIC_MFM250, 1, 2, &seed);
	add_turn(decoder, 0);
	add_turn(decoder, 0);
	ck_assert_int_eq(flux_decoder_recover(decoder), 0);
	ck_assert_uint_eq(first_sector(decoder)->state, FERRIC_SECTOR_BAD_CRC);
	flux_decoder_free(decoder);
}

START_TEST(lost_clocks_are_trusted_when_they_repeat)
{
	struct flux_decoder *decoder = flux_decoder_new();

	random_sectors(&written, FERRIC_FM125, 1, 1, &seed);
	add_turn(decoder, 600000);
	/* The first clock of four bytes in the data field. */
	for (size_t byte = 150; byte < 190; byte += 10)
		written.cells[2 * byte] &= 0x7f;
	add_turn(decoder, 0);
	ck_assert_uint_eq(first_sector(decoder)->state, FERRIC_SECTOR_BAD_CRC);
	add_turn(decoder, 0);
	first_sector(decoder);
	assert_same_track(&written, &decoded);
	flux_decoder_free(decoder);
}

START_TEST(two_turns_mend_each_other)
{
	struct flux_decoder *decoder = flux_decoder_new();

	random_sectors(&written, FERRIC_MFM250, 1, 2, &seed);
	add_turn(decoder, 400000);
	ck_assert_int_eq(flux_decoder_recover(decoder), 0);
	ck_assert_uint_eq(first_sector(decoder)->state, FERRIC_SECTOR_BAD_CRC);
	ck_assert_mem_eq(decoded.sector->data, written.sector->data, 64);
	add_turn(decoder, 700000);
	ck_assert_uint_eq(first_sector(decoder)->state, FERRIC_SECTOR_BAD_CRC);
	ck_assert_int_eq(flux_decoder_recover(decoder), 0);
	ck_assert_uint_eq(first_sector(decoder)->flags, FERRIC_FLAG_RECOVERED);
	assert_same_track(&written, &decoded);
	add_turn(decoder, 0);
	ck_assert_uint_eq(first_sector(decoder)->flags, 0);
	flux_decoder_free(decoder);
}

START_TEST(recovers_what_no_chip_reads)
{
	struct flux_decoder *decoder = flux_decoder_new();
	struct flux flux;

	random_sectors(&written, _i ? FERRIC_FM250 : FERRIC_MFM500, 26, _i,
		       &seed);
	for (unsigned int i = 0; i < written.count; i++)
		written.sector[i].flags = _i ? FERRIC_FLAG_RX02 :
					       FERRIC_FLAG_FD1781;
	flux = record_track(&written,
			    (struct recording){ 360, 0, 5, .jitter = 5.6 });
	ck_assert_int_eq(flux_decoder_add(decoder, &flux), 0);
	ck_assert_int_eq(flux_decoder_recover(decoder), 0);
	ck_assert_int_eq(flux_decoder_track(decoder, &decoded, NULL), 0);
	assert_same_track(&written, &decoded);
	ck_assert(img_has_flag(&decoded, FERRIC_FLAG_RECOVERED));
	flux_decoder_free(decoder);
}

static const struct {
	const char *name;
	unsigned int good;
} captures[] = {
	{ "../flux/fm125-healthy.scp", 10 },
	{ "../flux/mfm250-healthy.scp", 18 },
	{ "../flux/mfm500-healthy.scp", 21 },
	{ "../flux/mfm500-warped.scp", 21 },
	{ "../flux/mfm500-smeared.scp", 19 },
	{ "../flux/rx02-rt11.scp.gz", 2002 },
};

START_TEST(reads_the_public_captures)
{
	struct ferric_image *image = load_image(corpus_path(captures[_i].name));

	ck_assert_uint_ge(ferric_image_tally(image).good, captures[_i].good);
	ferric_image_free(image);
}

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, recovers_most_and_nothing_false, 0, DAMAGES);
	tcase_add_loop_test(tests, trials_are_limited_for_the_decoders_life, 0,
			    2);
	tcase_add_test(tests, two_good_readings_that_differ_are_both_refused);
	tcase_add_test(tests, lost_clocks_are_trusted_when_they_repeat);
	tcase_add_test(tests, two_turns_mend_each_other);
	tcase_add_loop_test(tests, recovers_what_no_chip_reads, 0, 2);
	if (have_corpus("public flux captures"))
		tcase_add_loop_test(tests, reads_the_public_captures, 0,
				    FERRIC_COUNT(captures));
}
