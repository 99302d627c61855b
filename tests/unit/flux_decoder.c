// SPDX-License-Identifier: GPL-2.0-or-later
/* The flux decoder's first pass, on recordings made to order. */
#include "tests/support/images.h"
#include "tests/support/recordings.h"
#include "userspace/image/cells.h"

#include <stdlib.h>

#define BYTE IMG_BYTE_CELLS

static struct ferric_track written, decoded;
static struct flux_places places;
static struct ferric_error error;
static uint32_t seed = 1;

static void add(struct flux_decoder *decoder, struct flux flux)
{
	ck_assert_int_eq(flux_decoder_add(decoder, &flux), 0);
	ck_assert_ptr_null(flux.interval);
}

static void finish(struct flux_decoder *decoder)
{
	ck_assert_int_eq(flux_decoder_track(decoder, &decoded, &places), 0);
	flux_decoder_free(decoder);
}

static void decode(struct flux flux)
{
	struct flux_decoder *decoder = flux_decoder_new();

	add(decoder, flux);
	finish(decoder);
}

static void assert_read_back(void)
{
	assert_same_track(&written, &decoded);
	for (unsigned int i = 0; i < decoded.count; i++)
		ck_assert_uint_eq(decoded.sector[i].flags,
				  written.sector[i].flags);
	ck_assert_uint_eq(places.bad_ids + places.other_rate, 0);
}

static unsigned int rpm_of(unsigned int mode)
{
	return mode < FERRIC_FM150 ? 300 : 360;
}

/* From any angle and at any speed within 5%, with a healthy drive's jitter. */
static struct flux spin(double turns)
{
	double start = recording_random(&seed);
	double speed = recording_random(&seed);

	return record_track(&written,
			    (struct recording){ rpm_of(written.mode), start,
						turns, (speed - 0.5) / 10,
						0.005, 2, 0.03, seed });
}

static uint32_t id_cell(unsigned int slot)
{
	struct img_cells cells = { written.cells, written.cell_count };
	struct img_separated found;

	ck_assert_int_eq(img_separate(&cells, written.mode,
				      rpm_of(written.mode), &found),
			 0);
	free(found.cells.bits);
	ck_assert_uint_lt(slot, found.count);
	return found.span[slot].start;
}

START_TEST(reads_any_track_at_every_rate)
{
	for (unsigned int i = 0; i < 60; i++) {
		written.mode = i % FERRIC_MODES;
		random_track(&seed, &written, rpm_of(written.mode));
		decode(spin(2.1));
		assert_read_back();
	}
}

START_TEST(reads_long_sectors_and_all_fm_marks)
{
	random_sectors(&written, FERRIC_MFM500, 1, 6, &seed);
	decode(spin(2));
	assert_read_back();
	random_sectors(&written, FERRIC_FM250, 26, 0, &seed);
	for (unsigned int i = 0; i < written.count; i++)
		written.sector[i].mark = FERRIC_MARK_DELETED + i % 4;
	decode(spin(2));
	assert_read_back();
}

START_TEST(finds_the_other_density_behind_noise)
{
	for (unsigned int i = 0; i < 4 * FERRIC_MODES; i++) {
		unsigned int mode = i % FERRIC_MODES;
		struct flux flux;
		uint32_t mark;

		random_sectors(&written, mode, 6, 1, &seed);
		sample_sector(&written, 0, 0, 77, 0)->flags =
			FERRIC_FLAG_OTHER_DENSITY;
		flux = record_track(
			&written, (struct recording){ rpm_of(mode), 0, 1.02,
						      .jitter = 2, .seed = i });
		decode(flux);
		assert_read_back();
		/* Noise that ends two bytes before the stray ID's sync or mark. */
		mark = places.at_us[6] * FLUX_TICKS_PER_US;
		flux = record_track(&written, (struct recording){ rpm_of(mode),
								  0, 1.02 });
		mark -= cell_time(&written, &flux, 0,
				  (ferric_mode_is_mfm(mode) ? 18 : 12) * BYTE);
		spoil_flux(&flux, mark - 8000, 8000, &seed);
		decode(flux);
		assert_read_back();
	}
}

START_TEST(a_turn_and_a_fiftieth_holds_every_id)
{
	random_sectors(&written, FERRIC_MFM250, 16, 1, &seed);
	for (int i = 0; i < 100; i++) {
		unsigned int cut = 0;

		decode(spin(1.02));
		ck_assert_uint_eq(decoded.count, written.count);
		for (unsigned int n = 0; n < decoded.count; n++) {
			ck_assert_uint_eq(decoded.sector[n].id.r, n + 1);
			ck_assert(places.cut[n] == (decoded.sector[n].state !=
						    FERRIC_SECTOR_GOOD));
			cut += places.cut[n];
		}
		ck_assert_uint_le(cut, 1);
	}
}

START_TEST(short_recordings_add_up)
{
	struct flux_decoder *decoder = flux_decoder_new();

	random_sectors(&written, FERRIC_MFM250, 16, 1, &seed);
	written.sector[9].id = written.sector[2].id;
	written.sector[5].state = FERRIC_SECTOR_BAD_CRC;
	written.sector[7].state = FERRIC_SECTOR_NO_DATA;
	memset(written.sector[7].data, 0, 256);
	for (int i = 0; i < 120; i++)
		add(decoder, spin(0.125));
	finish(decoder);
	assert_read_back();
	for (unsigned int i = 0; i < decoded.count; i++)
		ck_assert(!places.cut[i]);
}

START_TEST(neighbours_with_one_id_stay_apart)
{
	random_sectors(&written, FERRIC_FM250, 26, 0, &seed);
	written.sector[11].id = written.sector[10].id;
	for (int i = 0; i < 20; i++) {
		struct flux_decoder *decoder = flux_decoder_new();

		add(decoder, spin(1.2));
		add(decoder, spin(2.5));
		finish(decoder);
		assert_read_back();
	}
}

START_TEST(needs_no_index)
{
	/* Right, 3% off, that of a 300 rpm drive, and unknown. */
	const double stated[] = { 1, 1.03, 1.2, 0 };
	struct flux flux;

	random_sectors(&written, FERRIC_MFM500, 15, 2, &seed);
	flux = record_track(&written, (struct recording){ 360, 0, 6 });
	flux.indexes = 0;
	flux.turn *= stated[_i];
	decode(flux);
	assert_read_back();
}

START_TEST(takes_no_sector_hole_for_the_index)
{
	struct flux flux;

	random_sectors(&written, FERRIC_FM125, 10, 1, &seed);
	flux = spin(3);
	free(flux.index);
	flux.index = calloc(29, sizeof(*flux.index));
	for (flux.indexes = 0; flux.indexes < 29; flux.indexes++)
		flux.index[flux.indexes] =
			(flux.indexes + 1) * (flux.turn / 10);
	decode(flux);
	assert_read_back();
}

START_TEST(joins_a_sector_across_the_seam)
{
	random_sectors(&written, FERRIC_MFM250, 9, 2, &seed);
	assert_ok(ferric_track_encode(&written, 300, &error));
	for (int byte = -20; byte < 600; byte += byte < 60 ? 3 : 90) {
		double start =
			(double)(id_cell(4) + byte * BYTE) / written.cell_count;
		struct flux flux = record_track(
			&written, (struct recording){ 300, start, 1 });

		flux.index[0] = flux.start_angle = 0;
		flux.index[1] = flux.length;
		flux.indexes = 2;
		decode(flux);
		ck_assert_uint_eq(decoded.count, 9);
		ck_assert_uint_eq(img_good_bytes(&decoded),
				  img_good_bytes(&written));
	}
}

START_TEST(places_are_those_of_the_ids)
{
	random_sectors(&written, FERRIC_MFM250, 9, 2, &seed);
	decode(record_track(&written, (struct recording){ 300, 0.4, 1.5 }));
	for (unsigned int i = 0; i < written.count; i++)
		ck_assert_int_le(abs((int)places.at_us[i] -
				     (int)(id_cell(i) + 7 * BYTE) * 2),
				 10);
}

START_TEST(noise_holds_nothing)
{
	for (int i = 0; i < 40; i++) {
		struct flux_decoder *decoder = flux_decoder_new();

		add(decoder, record_noise(8000000, &seed));
		ck_assert_int_eq(flux_decoder_recover(decoder), 0);
		finish(decoder);
		ck_assert_uint_eq(decoded.count + places.bad_ids, 0);
	}
}

START_TEST(mfm_data_that_spells_fm_is_only_data)
{
	struct ferric_track fm = { 0 };

	/* Each FM cell is one bit of MFM data. */
	random_sectors(&fm, FERRIC_FM125, 1, 0, &seed);
	fm.gaps = (struct ferric_gaps){ 0, 8, 8, 6 };
	assert_ok(ferric_track_encode(&fm, 300, &error));
	random_sectors(&written, FERRIC_MFM250, 9, 2, &seed);
	memcpy(written.sector[3].data, fm.cells, 512);
	ferric_track_clear(&fm);
	decode(spin(2));
	assert_read_back();
}

START_TEST(data_is_not_given_to_the_id_before)
{
	struct flux flux;

	random_sectors(&written, FERRIC_MFM500, 40, 0, &seed);
	flux = record_track(&written, (struct recording){ 360, 0, 1.5 });
	/* From sector 31's data mark to the end of sector 32's ID. */
	spoil_flux(&flux,
		   cell_time(&written, &flux, 0, id_cell(30) + 20 * BYTE),
		   cell_time(&written, &flux, 0,
			     id_cell(31) - id_cell(30) - 10 * BYTE),
		   &seed);
	decode(flux);
	ck_assert_uint_eq(decoded.count, 39);
	ck_assert_uint_eq(decoded.sector[30].state, FERRIC_SECTOR_NO_DATA);
}

START_TEST(counts_what_it_cannot_list)
{
	struct flux_decoder *decoder = flux_decoder_new();
	struct flux flux;

	random_sectors(&written, FERRIC_MFM500, 2, 0, &seed);
	add(decoder, spin(2));
	random_sectors(&written, FERRIC_MFM250, 9, 2, &seed);
	flux = record_track(&written, (struct recording){ 300, 0, 1 });
	spoil_flux(&flux, cell_time(&written, &flux, 0, id_cell(4) + 2 * BYTE),
		   4000, &seed);
	add(decoder, flux);
	finish(decoder);
	ck_assert_uint_eq(decoded.count, 8);
	ck_assert_uint_eq(places.other_rate, 2);
	ck_assert_uint_eq(places.bad_ids, 1);
	ck_assert(!places.overflow);

	decoder = flux_decoder_new();
	for (unsigned int head = 0; head < 2; head++) {
		random_sectors(&written, FERRIC_MFM500, 40, 0, &seed);
		for (unsigned int i = 0; i < written.count; i++)
			written.sector[i].id.h = head;
		add(decoder, spin(2));
	}
	finish(decoder);
	ck_assert(places.overflow);
}

static void flagged_sectors(unsigned int mode, unsigned int count,
			    unsigned int size_code, unsigned int flag)
{
	random_sectors(&written, mode, count, size_code, &seed);
	for (unsigned int i = 0; i < count; i++)
		written.sector[i].flags = flag;
	written.sector[2].mark = FERRIC_MARK_DELETED;
	written.sector[3].state = FERRIC_SECTOR_BAD_CRC;
	written.sector[4].state = FERRIC_SECTOR_NO_DATA;
	memset(written.sector[4].data, 0, ferric_sector_bytes(size_code));
}

/* Through flux, and then through cells alone. */
static void assert_both_read_back(void)
{
	decode(spin(2.1));
	assert_read_back();
	assert_ok(ferric_track_decode(&written, rpm_of(written.mode), &error));
	assert_read_back();
}

START_TEST(reads_rx02)
{
	static const uint8_t fills[] = { 0x00, 0xff, 0x1e, 0x7b, 0xf0, 0xde };

	flagged_sectors(FERRIC_FM250, 26, 1, FERRIC_FLAG_RX02);
	for (unsigned int i = 0; i < 2 * sizeof(fills); i++) {
		memset(written.sector[5 + i].data, fills[i / 2], 256);
		written.sector[5 + i].mark = i % 2 ? FERRIC_MARK_DELETED :
						     FERRIC_MARK_DATA;
	}
	/* Its density is set by each sector's mark. */
	written.sector[20].flags = written.sector[20].id.n = 0;
	assert_both_read_back();
}

/* Gives each mark of a Dynabyte track other cells. */
static void replace_marks(unsigned int id_mark, unsigned int data_mark)
{
	unsigned int replaced = 0;

	for (uint8_t *p = written.cells + 12;
	     p < written.cells + written.cell_count / 8; p += 2) {
		unsigned int mark = p[1] == 0x54 ? id_mark : data_mark;

		/* The encoder's own mark starts in a way that no byte does. */
		if (memcmp(p - 11,
			   "\xaa\xaa\xaa\xaa\xaa\xaa\xaa\xaa\xaa\xaa\xaa\x44",
			   12) != 0)
			continue;
		p[0] = mark >> 8;
		p[1] = mark;
		replaced++;
	}
	ck_assert_uint_eq(replaced, 2 * written.count - 1);
}

START_TEST(reads_dynabyte_whatever_its_marks)
{
	/* Plain bytes, one A1, FM's cells, a long gap, and unlike starts. */
	static const unsigned int marks[][2] = {
		{ 0x5554, 0x5545 }, { 0x4489, 0x4489 }, { 0xf57e, 0xf56f },
		{ 0x0154, 0x0145 }, { 0xaa54, 0x1245 }, { 0x5224, 0xaaa5 },
	};

	for (size_t i = 0; i < FERRIC_COUNT(marks); i++) {
		flagged_sectors(_i ? FERRIC_MFM500 : FERRIC_MFM250,
				_i ? 54 : 32, 0, FERRIC_FLAG_FD1781);
		memset(written.sector[6].data, 0, 128);
		written.sector[7].mark = 0xfa;
		assert_ok(ferric_track_encode(&written, rpm_of(written.mode),
					      &error));
		replace_marks(marks[i][0], marks[i][1]);
		assert_both_read_back();
	}
}

START_TEST(two_dynabyte_ids_could_be_chance)
{
	random_sectors(&written, FERRIC_MFM250, 2, 0, &seed);
	written.sector[0].flags = written.sector[1].flags = FERRIC_FLAG_FD1781;
	decode(spin(2));
	ck_assert_uint_eq(decoded.count, 0);
}

void add_tests(TCase *tests)
{
	tcase_add_test(tests, reads_any_track_at_every_rate);
	tcase_add_test(tests, reads_long_sectors_and_all_fm_marks);
	tcase_add_test(tests, finds_the_other_density_behind_noise);
	tcase_add_test(tests, a_turn_and_a_fiftieth_holds_every_id);
	tcase_add_test(tests, short_recordings_add_up);
	tcase_add_test(tests, neighbours_with_one_id_stay_apart);
	tcase_add_loop_test(tests, needs_no_index, 0, 4);
	tcase_add_test(tests, takes_no_sector_hole_for_the_index);
	tcase_add_test(tests, joins_a_sector_across_the_seam);
	tcase_add_test(tests, places_are_those_of_the_ids);
	tcase_add_test(tests, noise_holds_nothing);
	tcase_add_test(tests, mfm_data_that_spells_fm_is_only_data);
	tcase_add_test(tests, data_is_not_given_to_the_id_before);
	tcase_add_test(tests, counts_what_it_cannot_list);
	tcase_add_test(tests, reads_rx02);
	tcase_add_loop_test(tests, reads_dynabyte_whatever_its_marks, 0, 2);
	tcase_add_test(tests, two_dynabyte_ids_could_be_chance);
}
