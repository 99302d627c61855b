// SPDX-License-Identifier: GPL-2.0-or-later
/* SCP files of every make, and the files that keep RX02 and Dynabyte sectors. */
#include "tests/support/images.h"
#include "tests/support/recordings.h"
#include "tests/support/sample_files.h"
#include "userspace/image/container.h"
#include "userspace/image/flux/scp_layout.h"

#include <ferric/file.h>
#include <stdlib.h>
#include <unistd.h>

#define CYLINDERS 3

static struct ferric_error error;
static uint32_t seed = 1;

/* The ways in which programs write the format. */
static const struct variant {
	uint8_t flags, bits, heads, resolution;
	unsigned int table_entries;
	bool by_cylinder, scaled_durations, no_durations, footer;
	bool empty_side; /* the absent side is listed, with no flux */
} variants[] = {
	{ SCP_INDEX_CUED },
	{ 0 },
	{ SCP_INDEX_CUED | SCP_EXTENDED },
	{ SCP_INDEX_CUED | 0x20, 16, .footer = true },
	{ SCP_INDEX_CUED, 8 },
	{ SCP_INDEX_CUED, .resolution = 3 },
	{ SCP_INDEX_CUED, .resolution = 1, .scaled_durations = true },
	{ SCP_INDEX_CUED, .no_durations = true },
	{ SCP_INDEX_CUED, .table_entries = 166 },
	{ SCP_INDEX_CUED, .heads = 1 },
	{ SCP_INDEX_CUED, .heads = 2 },
	{ SCP_INDEX_CUED, .heads = 1, .by_cylinder = true },
	{ SCP_INDEX_CUED, .heads = 2, .by_cylinder = true },
	{ SCP_INDEX_CUED, .heads = 1, .empty_side = true },
};

/* Writes the transitions up to @until. Returns how many samples that took. */
static uint32_t put_samples(FILE *out, const struct variant *v,
			    const struct flux *flux, uint32_t from,
			    uint32_t until)
{
	unsigned int unit = v->resolution + 1,
		     range = v->bits == 8 ? 256 : 65536;
	uint32_t time = 0, count = 0;

	for (size_t i = 0; i < flux->count; time += flux->interval[i++]) {
		uint32_t end = time + flux->interval[i];
		uint32_t sample = end / unit - time / unit;

		if (end <= from || end > until)
			continue;
		for (uint32_t n = sample / range + 1; n--; count++) {
			uint32_t value = n ? 0 : sample % range ?: 1;

			if (range > 256)
				fputc((int)(value >> 8), out);
			fputc((uint8_t)value, out);
		}
	}
	return count;
}

static void put_track(FILE *out, const struct variant *v, unsigned int number,
		      const struct flux *flux)
{
	long start = fseek(out, 0, SEEK_END) + ftell(out);
	unsigned int first = v->flags & SCP_INDEX_CUED;

	fprintf(out, "TRK%c%24s", number, "");
	for (unsigned int i = 0; i < 2; i++) {
		uint32_t from = i ? flux->index[first] : 0;
		uint32_t duration = flux->index[first + i] - from;
		long at = fseek(out, 0, SEEK_END) + ftell(out);
		uint32_t count =
			put_samples(out, v, flux, from, from + duration);

		if (v->scaled_durations)
			duration /= v->resolution + 1;
		fseek(out, start + 4 + 12L * i, SEEK_SET);
		img_put32(out, v->no_durations ? 0 : duration);
		img_put32(out, count);
		img_put32(out, at - start);
	}
	fseek(out, (v->flags & SCP_EXTENDED ? 0x80 : 16) + 4L * number,
	      SEEK_SET);
	img_put32(out, start);
}

/* Two revolutions of each track. The checksum is wrong. */
static const char *make_file(struct ferric_image *image,
			     const struct variant *v)
{
	const char *path = scratch_path("disk.scp");
	const uint8_t header[] = { 'S',	     'C',     'P',	0x19,
				   0x80,     2,	      0,	167,
				   v->flags, v->bits, v->heads, v->resolution,
				   1,	     0,	      0,	0 };
	unsigned int table = (v->table_entries ?: SCP_TRACKS) +
			     (v->flags & SCP_EXTENDED ? 28 : 0);
	struct recording how = { image->rpm,
				 v->flags & SCP_INDEX_CUED ? 0 : 0.3, 2.01,
				 .jitter = 1 };
	FILE *out = fopen(path, "w");

	ck_assert_ptr_nonnull(out);
	fwrite(header, sizeof(header), 1, out);
	while (table--)
		img_put32(out, 0);
	for (unsigned int t = 0; t < image->cylinders * 2; t++) {
		struct ferric_track *track = img_track(image, t);
		struct flux flux;

		if (!track->present && !v->empty_side)
			continue;
		flux = record_track(track->present ? track : track - 1, how);
		flux.count *= track->present;
		put_track(out, v, v->by_cylinder ? t / 2 : t, &flux);
		flux_free(&flux);
	}
	fseek(out, 0, SEEK_END);
	if (v->footer)
		fprintf(out, "12/24/1999 10:00:00%44sFPCS", "");
	ck_assert_int_eq(fclose(out), 0);
	return path;
}

static struct ferric_image *load_noting(const char *path)
{
	struct ferric_image *image;

	assert_ok(ferric_image_load(path, NULL, &image, &take_notes, &error));
	ck_assert_int_eq(image->container, FERRIC_SCP);
	return image;
}

static void assert_loads_as(const char *path, struct ferric_image *image)
{
	struct ferric_image *back = load_noting(path);

	for (unsigned int t = 0; t < IMG_TRACKS; t++)
		assert_same_track(img_track(image, t), img_track(back, t));
	ck_assert_uint_eq(ferric_tally_bad(ferric_image_tally(back)), 0);
	ck_assert_uint_eq(back->rpm, image->rpm);
	ck_assert_str_eq(noted, "");
	ferric_image_free(back);
	ferric_image_free(image);
}

START_TEST(loads_every_variant)
{
	const struct variant *v = &variants[_i];
	struct ferric_image *image = sample_disk("pc.360", CYLINDERS);

	for (unsigned int c = 0; v->heads && c < CYLINDERS; c++) {
		ferric_track_clear(&image->track[c][2 - v->heads]);
		image->track[c][2 - v->heads].present = false;
	}
	assert_loads_as(make_file(image, v), image);
}

START_TEST(loads_high_density_at_300_rpm)
{
	struct ferric_image *image = ferric_image_new();

	image->rpm = 300;
	random_sectors(ferric_image_reset_track(image, 0, 0, FERRIC_MFM500),
		       FERRIC_MFM500, 18, 2, &seed);
	assert_loads_as(make_file(image, variants), image);
}

/* In two members, so that one track lies across their joint. */
static const char *gzip_file(const char *path)
{
	const char *packed = scratch_path("disk.scp.gz");
	FILE *out = fopen(packed, "w");
	uint8_t *data;
	size_t size;

	ck_assert_ptr_nonnull(out);
	assert_ok(ferric_file_load(path, SCP_MAX_BYTES, &data, &size, &error));
	sample_gzip(data, size / 2, out);
	sample_gzip(data + size / 2, size - size / 2, out);
	fclose(out);
	free(data);
	return packed;
}

START_TEST(loads_gzipped)
{
	struct ferric_image *image = sample_disk("pc.1200", 2);

	assert_loads_as(gzip_file(make_file(image, variants)), image);
}

/* Long intervals, holes and all, which differ from track to track. */
static struct flux odd_flux(uint32_t t)
{
	struct flux flux = { calloc(300000, 4), 300000,
			     .index = calloc(23, 4) };

	ck_assert(flux.interval && flux.index);
	for (size_t i = 0; i < flux.count; i++) {
		flux.interval[i] = i % 50000 == 9 ? 200001 + t :
						    45 + (i + t) % 16;
		flux.length += flux.interval[i];
	}
	/* Ten sector holes, and the index hole between the third and fourth. */
	for (uint32_t at = 0; flux.indexes < 23; at += 400000)
		if (at % 800000 == 0 || at % 8000000 == 2000000)
			flux.index[flux.indexes++] = at;
	return flux;
}

static const char *write_odd_file(unsigned int tracks)
{
	const char *path = scratch_path("odd.scp");
	struct scp_writer *writer;

	assert_ok(scp_create(path, &(struct scp_drive){ 5, 48, 300 }, 0,
			     &writer, &error));
	for (unsigned int t = 0; t < tracks; t++) {
		struct flux flux = odd_flux(t);

		assert_ok(scp_write_track(writer, t / 2, t % 2, &flux, &error));
		flux.indexes--;
		ck_assert_int_eq(scp_write_track(writer, 80, 0, &flux, &error),
				 -EINVAL);
		ck_assert_int_eq(scp_write_track(writer, 84, 0, &flux, &error),
				 -ERANGE);
		flux_free(&flux);
	}
	ck_assert_int_ne(access(path, F_OK), 0);
	assert_ok(scp_commit(writer, &error));
	return path;
}

START_TEST(written_tracks_read_back_in_any_order)
{
	static const unsigned int order[] = { 15, 0, 9, 8, 14, 1 };
	const char *path = write_odd_file(16);
	struct scp_reader *reader;
	struct flux back;

	assert_ok(scp_open(_i ? gzip_file(path) : path, &reader, &error));
	for (size_t i = 0; i < FERRIC_COUNT(order); i++) {
		struct flux flux = odd_flux(order[i]);

		ck_assert_int_eq(scp_read_track(reader, order[i] / 2,
						order[i] % 2, &back, &error),
				 1);
		ck_assert_uint_gt(back.count, 280000);
		ck_assert(
			!memcmp(back.interval, flux.interval, back.count * 4));
		ck_assert_uint_eq(back.indexes, flux.indexes);
		ck_assert_mem_eq(back.index, flux.index,
				 sizeof(*flux.index) * flux.indexes);
		ck_assert_uint_eq(back.turn, 8000000);
		ck_assert_uint_eq(back.start_angle, 6000000);
		flux_free(&flux);
		flux_free(&back);
	}
	ck_assert_int_eq(scp_read_track(reader, 8, 0, &back, &error), 0);
	ck_assert(scp_checksum_holds(reader));
	scp_close(reader);
}

START_TEST(an_abandoned_file_leaves_the_old_one)
{
	const char *path = scratch_file("old.scp", "old", 3);
	struct scp_drive drive = { 8, 48, 360 };
	struct scp_writer *writer;
	uint8_t *data;
	size_t size;

	ck_assert_int_eq(scp_create(path, &drive, 0, &writer, &error), -EEXIST);
	assert_ok(
		scp_create(path, &drive, FERRIC_SAVE_REPLACE, &writer, &error));
	scp_abandon(writer);
	assert_ok(ferric_file_load(path, 9, &data, &size, &error));
	ck_assert_str_eq((char *)data, "old");
	free(data);
}

/* Cells of one, two or three to a transition, as in Apple's GCR. */
static void record_gcr(struct ferric_track *track)
{
	struct img_cells cells = { calloc(50000 / 8, 1), 50000 };

	ck_assert_ptr_nonnull(cells.bits);
	for (uint32_t at = 0; at < cells.count;
	     at += 1 + random_next(&seed) % 3)
		img_set_cell(&cells, at);
	ferric_track_clear(track);
	track->cells = cells.bits;
	track->cell_count = cells.count;
}

START_TEST(refuses_flux_without_sectors)
{
	struct ferric_image *image = sample_disk("pc.180", 1);
	struct ferric_track *track = &image->track[0][0];

	record_gcr(track);
	assert_refused(make_file(image, variants), -EMEDIUMTYPE, "GCR");
	memset(track->cells, 0, track->cell_count / 8);
	assert_refused(make_file(image, variants), -EMEDIUMTYPE, "blank");
	assert_refused(write_odd_file(1), -EMEDIUMTYPE, "hard-sectored");
	assert_refused(scratch_file("empty.scp", "", 0), -ENODATA, "empty");
	assert_refused(scratch_file("short.scp", "SCP", 3), -EINVAL, "damaged");
	ferric_image_free(image);
}

START_TEST(refuses_a_file_past_the_limit)
{
	struct ferric_image *image = sample_disk("pc.180", 1);
	const char *path = make_file(image, variants);

	ck_assert_int_eq(truncate(path, FERRIC_MAX_IMAGE_BYTES * 2L), 0);
	assert_loads_as(path, image);
	ck_assert_int_eq(truncate(path, SCP_MAX_BYTES + 1L), 0);
	assert_refused(path, -EFBIG, "1024 MB");
}

static void assert_lacks(const char *path, unsigned int missing,
			 const char *note)
{
	struct ferric_image *back = load_noting(path);

	ck_assert_uint_eq(ferric_image_tally(back).missing, missing);
	assert_has(noted, note);
	ferric_image_free(back);
}

START_TEST(an_unreadable_side_is_not_passed_over)
{
	struct ferric_image *image = sample_disk("pc.360", 2);

	record_gcr(&image->track[0][1]);
	record_gcr(&image->track[1][1]);
	assert_lacks(make_file(image, variants), 2,
		     "2 tracks have a recording");
	assert_has(noted, "checksum is wrong");
	ferric_image_free(image);
}

START_TEST(a_lone_track_shows_its_lost_id)
{
	struct ferric_image *image = sample_disk("pc.180", 1);

	image->track[0][0].sector[4].state = FERRIC_SECTOR_MISSING;
	assert_lacks(make_file(image, variants), 1, "IDs cannot be read");
	ferric_image_free(image);
}

START_TEST(a_truncated_file_gives_what_it_has)
{
	struct ferric_image *image = sample_disk("pc.180", 4);
	const char *path = make_file(image, variants);
	uint8_t *data;
	size_t size;

	path = _i ? gzip_file(path) : path;
	assert_ok(ferric_file_load(path, SCP_MAX_BYTES, &data, &size, &error));
	assert_lacks(scratch_file("cut", data, size * 9 / 16), 2, "truncated");
	assert_refused(scratch_file("cut", data, _i ? 200 : 700), -EINVAL,
		       "truncated");
	free(data);
	ferric_image_free(image);
}

START_TEST(half_steps_are_no_damage)
{
	struct ferric_image *image = ferric_image_new(), *back;

	image->rpm = 300;
	for (unsigned int c = 0; c < 9; c++) {
		struct ferric_track *track =
			ferric_image_reset_track(image, c, 0, FERRIC_MFM250);

		for (unsigned int r = 1; r <= 9; r++)
			sample_sector(track, c / 2, 0, r, 2)->state =
				c % 2 ? r % 4 : FERRIC_SECTOR_GOOD;
	}
	record_gcr(&image->track[3][0]);
	back = load_noting(make_file(image, variants));
	ck_assert_uint_eq(ferric_image_stride(back), 2);
	ck_assert_int_eq(ferric_image_mark_holes(back), 0);
	ck_assert_uint_eq(ferric_tally_bad(ferric_image_tally(back)), 0);
	ferric_image_free(back);
	ferric_image_free(image);
}

static struct ferric_image *flux_only_disk(bool rx02)
{
	struct ferric_image *image = ferric_image_new();
	unsigned int mode = rx02 ? FERRIC_FM250 : FERRIC_MFM500;

	for (unsigned int c = 0; c < CYLINDERS; c++) {
		struct ferric_track *track = ferric_image_reset_track(
			image, c, 0, c ? mode : FERRIC_FM250);

		for (unsigned int r = 1; r <= (c && !rx02 ? 54U : 26U); r++)
			sample_sector(track, c, 0, r, c && rx02)->flags =
				!c   ? 0 :
				rx02 ? FERRIC_FLAG_RX02 :
				       FERRIC_FLAG_FD1781;
	}
	image->track[1][0].sector[3].mark = FERRIC_MARK_DELETED;
	img_infer_drive(image);
	return image;
}

START_TEST(files_keep_rx02_and_dynabyte_sectors)
{
	static const enum ferric_container keep[] = { FERRIC_IMD, FERRIC_HFE,
						      FERRIC_MFM };
	struct ferric_image *image = flux_only_disk(_i);

	for (size_t i = 0; i < FERRIC_COUNT(keep); i++) {
		struct ferric_image *back = save_and_load(image, keep[i]);

		assert_same_image(image, back);
		ck_assert_ptr_null(back->comment);
		for (unsigned int c = 0; c < CYLINDERS; c++)
			ck_assert_uint_eq(back->track[c][0].sector[5].flags,
					  image->track[c][0].sector[5].flags);
		ck_assert_uint_eq(ferric_image_losses(image, keep[i],
						      &take_notes),
				  i && !_i ? FERRIC_LOSS_LAYOUT : 0);
		ferric_image_free(back);
	}
	ck_assert_int_eq(!strstr(noted, "invented marks"), _i);
	ck_assert(ferric_image_losses(image, FERRIC_EDSK, NULL) &
		  (FERRIC_LOSS_FLAGS | FERRIC_LOSS_DATA));
	ferric_image_free(image);
}

START_TEST(loads_other_programs_rx02_imd)
{
	uint8_t file[128] = "IMD \x1a?\0\0\x1a\1";
	struct ferric_image *image;

	file[5] = _i ? 9 : 0;
	for (int i = 0; i < 26; i++)
		file[10 + i] = i + 1;
	memset(file + 36, 2, 52);
	image = load_image(scratch_file("rx02.imd", file, 88));
	ck_assert_uint_eq(image->track[0][0].mode, FERRIC_FM250);
	ck_assert_uint_eq(image->track[0][0].sector[25].flags,
			  FERRIC_FLAG_RX02);
	ck_assert_uint_eq(image->inches, 8);
	ferric_image_free(image);
}

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, loads_every_variant, 0,
			    FERRIC_COUNT(variants));
	tcase_add_test(tests, loads_high_density_at_300_rpm);
	tcase_add_test(tests, loads_gzipped);
	tcase_add_loop_test(tests, written_tracks_read_back_in_any_order, 0, 2);
	tcase_add_test(tests, an_abandoned_file_leaves_the_old_one);
	tcase_add_test(tests, refuses_flux_without_sectors);
	tcase_add_test(tests, refuses_a_file_past_the_limit);
	tcase_add_test(tests, an_unreadable_side_is_not_passed_over);
	tcase_add_test(tests, a_lone_track_shows_its_lost_id);
	tcase_add_loop_test(tests, a_truncated_file_gives_what_it_has, 0, 2);
	tcase_add_test(tests, half_steps_are_no_damage);
	tcase_add_loop_test(tests, files_keep_rx02_and_dynabyte_sectors, 0, 2);
	tcase_add_loop_test(tests, loads_other_programs_rx02_imd, 0, 2);
}
