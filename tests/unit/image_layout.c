// SPDX-License-Identifier: GPL-2.0-or-later
/* Inferring missing sectors, the geometry and the drive from an image's IDs. */
#include "tests/support/images.h"
#include "userspace/image/model.h"

#include <errno.h>
#include <stdlib.h>

static struct ferric_error error;

static void lose(struct ferric_track *track, unsigned int slot)
{
	free(track->sector[slot].data);
	memmove(&track->sector[slot], &track->sector[slot + 1],
		(--track->count - slot) * sizeof(track->sector[0]));
}

/* As if the disk had been read with no format. */
static void forget_format(struct ferric_image *image)
{
	for (unsigned int t = 0; t < IMG_TRACKS; t++)
		img_track(image, t)->planned = 0;
}

static void assert_geometry(const struct ferric_image *image, const char *name)
{
	const struct ferric_geometry *want = ferric_format_find(name)->geometry;
	struct ferric_geometry g;

	assert_ok(ferric_image_geometry(image, &g, &error));
	ck_assert_msg(ferric_geometry_same_sectors(&g, want), "not %s", name);
	for (unsigned int t = 0; t < (unsigned int)g.cylinders * g.heads; t++) {
		struct ferric_plan a, b;

		ferric_geometry_plan(&g, t / g.heads, t % g.heads, &a);
		ferric_geometry_plan(want, t / g.heads, t % g.heads, &b);
		if (memcmp(a.slot, b.slot, sizeof(a.slot)) != 0)
			ck_abort_msg("%s: track %u has another order", name, t);
	}
}

START_TEST(every_format_is_recognised)
{
	const struct ferric_format *format;

	for (unsigned int i = 0; (format = ferric_readable_format_at(i)); i++) {
		struct ferric_image *image =
			ferric_image_from_geometry(format->geometry);

		for (unsigned int t = 0; t < IMG_TRACKS; t++)
			for (unsigned int k = 0; k < img_track(image, t)->count;
			     k++)
				img_track(image, t)->sector[k].state =
					FERRIC_SECTOR_GOOD;
		forget_format(image);
		ck_assert_msg(!ferric_image_mark_holes(image),
			      "missing sectors in %s", format->name);
		assert_geometry(image, format->name);
		ferric_image_free(image);
	}
}
END_TEST

static const char *const damaged_formats[] = { "pc.360", "kaypro.4",
					       "ibm.sys34", "acorn.dfs40",
					       "amstrad.data" };

START_TEST(lost_ids_become_missing_sectors_in_place)
{
	struct ferric_image *whole = sample_disk(damaged_formats[_i], 0);

	forget_format(whole);
	for (uint32_t round = 0, seed = 0; round < 10; round++) {
		struct ferric_image *image = ferric_image_copy(whole), *flat;
		unsigned int lost = 0;

		/* Cylinder 0 is hit every time, and one track is wiped out. */
		for (unsigned int k = 0; k < 6; k++) {
			unsigned int c = k ? k * 6 + random_next(&seed) % 6 : 0;
			struct ferric_track *track =
				&image->track[c][random_next(&seed) %
						 image->heads];

			for (unsigned int n = k == 3 ? 99 : 1 + k / 2;
			     n && track->count; n--, lost++)
				lose(track, random_next(&seed) % track->count);
		}
		assert_geometry(image, damaged_formats[_i]);
		flat = round ? NULL : save_and_load(image, FERRIC_FLAT);
		ck_assert(!flat || flat->cylinders == whole->cylinders);
		ck_assert_int_eq(ferric_image_mark_holes(image), lost);
		ck_assert_int_eq(ferric_image_mark_holes(image), 0);
		for (unsigned int t = 0; t < IMG_TRACKS; t++) {
			const struct ferric_track *a = img_track(image, t),
						  *b = img_track(whole, t);
			unsigned int turn = 0;

			while (turn < a->count &&
			       a->sector[turn].id.r != b->sector[0].id.r)
				turn++;
			for (unsigned int k = 0; k < a->count; k++)
				if (!ferric_id_equal(
					    a->sector[(turn + k) % a->count].id,
					    b->sector[k].id))
					ck_abort_msg(
						"track %u slot %u is out of order",
						t, k);
		}
		ferric_image_free(flat);
		ferric_image_free(image);
	}
	ferric_image_free(whole);
}
END_TEST

START_TEST(a_flat_file_keeps_its_offsets)
{
	struct ferric_image *image = sample_disk("ibm.3740", 0), *flat;

	lose(&image->track[0][0], 25);
	lose(&image->track[2][0], 0);
	ferric_track_clear(&image->track[40][0]);
	flat = save_and_load(image, FERRIC_FLAT);
	assert_same_track(&image->track[76][0], &flat->track[76][0]);
	ck_assert_mem_eq(flat->track[2][0].sector[1].data,
			 image->track[2][0].sector[0].data, 128);
	ck_assert_mem_eq(flat->track[2][0].sector[0].data, (char[128]){ 0 },
			 128);
	ferric_image_free(flat);
	ferric_image_free(image);
}
END_TEST

START_TEST(a_scratch_across_most_tracks_is_damage)
{
	struct ferric_image *image = sample_disk("pc.180", 0);

	forget_format(image);
	for (unsigned int c = 0; c < 35; c++)
		lose(&image->track[c][0], 4);
	ck_assert_int_eq(ferric_image_mark_holes(image), 35);
	ferric_image_free(image);
}
END_TEST

START_TEST(irregular_disks_are_not_damaged)
{
	struct ferric_image *image = sample_disk("pc.360", 0);
	struct ferric_geometry g;

	for (unsigned int c = 0; c < 40; c++) {
		if (_i == 0) /* IDs that skip a number */
			lose(&image->track[c][0], 4);
		if (_i == 1 && c < 2) /* shorter system tracks */
			lose(&image->track[c][0], 8);
		if (_i == 2 && c == 20) /* a key sector */
			sample_sector(&image->track[c][0], c, 0, 10, 2);
		if (_i == 3) /* a blank side */
			ferric_track_clear(&image->track[c][1]);
		if (_i == 4 && c >= 35) /* fewer tracks than were looked at */
			ferric_track_clear(&image->track[c][1]),
				ferric_track_clear(&image->track[c][0]);
	}
	forget_format(image);
	if (_i == 6) /* one number twice, in place of another */
		image->track[9][0].sector[5].id.r = 2;
	if (_i == 5) /* a duplicator's label */
		sample_sector(ferric_image_reset_track(image, 41, 0,
						       FERRIC_MFM250),
			      41, 0, 1, 2);
	ck_assert_int_eq(ferric_image_mark_holes(image), 0);
	assert_ok(ferric_image_geometry(image, &g, &error));
	ck_assert_int_eq(g.cylinders, _i == 4 ? 35 : 40);
	ck_assert_int_eq(g.heads, _i == 3 ? 1 : 2);
	ferric_image_free(image);
}
END_TEST

START_TEST(a_short_track_of_the_format_has_no_missing_sectors)
{
	struct ferric_geometry g = *ferric_format_find("pc.180")->geometry,
			       found;
	struct ferric_image *image;

	g.zone[g.zones++] = g.zone[0];
	g.zone[0].first_cylinder = g.zone[0].last_cylinder = 20;
	g.zone[0].sectors = 8;
	image = ferric_image_from_geometry(&g);
	assert_ok(ferric_image_geometry(image, &found, &error));
	ck_assert(ferric_geometry_same_sectors(&g, &found));
	forget_format(image);
	ck_assert_int_eq(ferric_image_mark_holes(image), 1);
	ferric_image_free(image);
}
END_TEST

START_TEST(some_disks_have_no_geometry)
{
	struct ferric_image *image = ferric_image_new();
	struct ferric_track *track =
		ferric_image_reset_track(image, 0, 0, FERRIC_MFM250);
	struct ferric_geometry g;

	ck_assert_int_eq(ferric_image_geometry(image, &g, &error), -ENODATA);
	sample_sector(track, 0, 0, 1, 6); /* longer than the track */
	ck_assert_int_eq(ferric_image_geometry(image, &g, &error), -EINVAL);
	sample_sector(track, 0, 0, 2, 1);
	ck_assert_int_eq(ferric_image_geometry(image, &g, &error), -EINVAL);
	assert_has(error.text, "sectors of several sizes");
	ferric_image_free(image);
}
END_TEST

static void assert_drive(struct ferric_image *image, unsigned int inches,
			 unsigned int tpi, unsigned int rpm)
{
	struct ferric_image *again = save_and_load(image, FERRIC_IMD);

	ck_assert_uint_eq(again->inches, inches);
	ck_assert_uint_eq(again->tpi, tpi);
	ck_assert_uint_eq(again->rpm, rpm);
	ck_assert_pstr_eq(again->comment, image->comment);
	ferric_image_free(again);
	ferric_image_free(image);
}

START_TEST(the_drive_is_inferred_or_else_recorded)
{
	static const struct {
		const char *format;
		unsigned int cylinders, inches, tpi, rpm;
	} disks[] = {
		{ "ibm.3740", 1, 8, 48, 360 },
		{ "compupro.ds512", 3, 8, 48, 360 },
		{ "pc.1200", 3, 5, 96, 360 },
		{ "pc.1200", 77, 8, 48, 360 },
		{ "pc.1200", 80, 5, 96, 360 },
		{ "pc.720", 3, 5, 48, 300 },
		{ "dec.rx50", 80, 5, 96, 300 },
	};
	struct ferric_image *image;

	for (size_t i = 0; i < FERRIC_COUNT(disks); i++) {
		image = sample_disk(disks[i].format, disks[i].cylinders);
		image->rpm = 0;
		assert_drive(image, disks[i].inches, disks[i].tpi,
			     disks[i].rpm);
	}
	assert_drive(sample_disk("pc.720", 3), 5, 96, 300);
	image = sample_disk("nec.2hd", 3);
	image->comment = strdup("two\nlines");
	assert_drive(image, 5, 96, 360);

	/* Some tools call 8-inch single density 250 kbit/s in IMD's terms. */
	image = sample_disk("ibm.3740", 1);
	image->rpm = 0;
	image->track[0][0].mode = FERRIC_FM125;
	assert_drive(image, 8, 48, 360);
}
END_TEST

/* Single or double stepping, with a neighbour's sector between two tracks. */
START_TEST(a_360k_disk_imaged_in_an_at_drive_is_recognised)
{
	struct ferric_image *disk = sample_disk("pc.360", 0),
			    *image = ferric_image_new();

	for (unsigned int t = 0; t < 80; t++) {
		struct ferric_track *track =
			ferric_image_reset_track(image, t / 2 * _i, t % 2, 0);

		*track = *img_track(disk, t);
		track->mode = FERRIC_MFM300;
		img_track(disk, t)->count = 0;
	}
	if (_i == 2)
		sample_sector(ferric_image_reset_track(image, 7, 0,
						       FERRIC_MFM300),
			      4, 0, 1, 2);
	img_infer_drive(image);
	ck_assert_int_eq(ferric_image_mark_holes(image), 0);
	assert_geometry(image, "pc.360");
	ck_assert_uint_eq(ferric_image_losses(image, FERRIC_FLAT, NULL), 0);
	assert_drive(image, 5, 48 * _i, 360);
	ferric_image_free(disk);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, every_format_is_recognised);
	tcase_add_loop_test(tests, lost_ids_become_missing_sectors_in_place, 0,
			    FERRIC_COUNT(damaged_formats));
	tcase_add_test(tests, a_flat_file_keeps_its_offsets);
	tcase_add_test(tests, a_scratch_across_most_tracks_is_damage);
	tcase_add_loop_test(tests, irregular_disks_are_not_damaged, 0, 7);
	tcase_add_test(tests,
		       a_short_track_of_the_format_has_no_missing_sectors);
	tcase_add_test(tests, some_disks_have_no_geometry);
	tcase_add_test(tests, the_drive_is_inferred_or_else_recorded);
	tcase_add_loop_test(
		tests, a_360k_disk_imaged_in_an_at_drive_is_recognised, 1, 3);
}
