// SPDX-License-Identifier: GPL-2.0-or-later
/* Each kind of image file: round trips, oddities, and refusals. */
#include "tests/support/images.h"
#include "userspace/image/file.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define FILE_OF(bytes) scratch_file("file", bytes, sizeof(bytes) - 1)

static struct ferric_error error;

START_TEST(random_disks_survive)
{
	for (uint32_t round = 0, seed = 0; round < 12; round++) {
		struct ferric_image *image = ferric_image_new(), *again;
		unsigned int fm = round % 2 ? FERRIC_FM250 : FERRIC_FM125;

		for (unsigned int t = 0; t < 6; t += 1 + round / 6) {
			struct ferric_track *track = ferric_image_reset_track(
				image, t / 2, t % 2,
				fm + random_next(&seed) % 2);

			if (t != round % 6)
				random_track(&seed, track,
					     round % 2 ? 360 : 300);
			/*
			 * A plain DSK track has room for only so many large
			 * sectors.
			 */
			while (_i == FERRIC_DSK && track->count > 15)
				free(track->sector[--track->count].data);
		}
		again = save_and_load(image, _i);
		assert_same_image(image, again);
		ck_assert_uint_eq(ferric_image_losses(image, _i, NULL), 0);
		ferric_image_free(again);
		ferric_image_free(image);
	}
}
END_TEST

/* The sides of an HFE cylinder share a length, whatever their own were. */
START_TEST(uneven_cells_are_fitted_in_the_gaps)
{
	struct ferric_image *image = sample_disk("pc.360", 1), *again;
	struct ferric_track *side = image->track[0];

	sample_sector(&side[0], 0, 0, 10, 2);
	sample_sector(&side[0], 0, 0, 11, 2);
	assert_ok(ferric_track_encode(&side[1], 300, &error));
	side[1].cell_count -= 1003;
	again = save_and_load(image, _i);
	assert_same_image(image, again);
	ck_assert_mem_eq(again->track[0][1].cells, side[1].cells, 11000);
	ferric_image_free(again);
	ferric_image_free(image);
}
END_TEST

enum { TD0, TD0_PACKED, DMK_TWICE, DMK_ONCE, JV3, READ_ONLY_KINDS };

static const char *write_read_only(const struct ferric_image *image, int kind)
{
	FILE *out = fopen(scratch_path("wrong.IMG"), "w");

	ck_assert_ptr_nonnull(out);
	if (kind <= TD0_PACKED)
		sample_td0(image, kind == TD0_PACKED, out);
	else if (kind <= DMK_ONCE)
		sample_dmk(image, kind == DMK_TWICE, out);
	else
		sample_jv3(image, out);
	fclose(out);
	return scratch_path("wrong.IMG");
}

static void assert_truncation_is_seen(const char *path)
{
	struct stat st;

	ck_assert_int_eq(stat(path, &st), 0);
	for (off_t size = st.st_size - 601; size > 9000; size -= size / 7) {
		ck_assert_int_eq(truncate(path, size), 0);
		assert_refused(path, -EINVAL, "truncated");
	}
}

START_TEST(read_only_containers_load)
{
	struct ferric_image *image = sample_disk(_i % 2 ? "xebec.5mixed1024" :
							  "olivetti.m20",
						 4),
			    *again;
	struct ferric_sector *boot = image->track[0][0].sector;
	const char *path;

	boot[0].state = FERRIC_SECTOR_BAD_CRC;
	boot[1].mark = _i <= TD0_PACKED ? FERRIC_MARK_DELETED : 0xfa;
	image->track[1][0].sector[4].mark = FERRIC_MARK_DELETED;
	if (_i != JV3) {
		boot[3].state = FERRIC_SECTOR_NO_DATA;
		memset(boot[3].data, 0, ferric_sector_bytes(boot[3].id.n));
	}
	path = write_read_only(image, _i);
	again = load_image(path);
	assert_same_image(image, again);
	ck_assert_int_eq(again->container, FERRIC_TD0 + _i / 2);
	ck_assert_pstr_eq(again->comment, _i <= TD0_PACKED ? "one\ntwo" : NULL);
	ck_assert_int_eq(ferric_image_save(again, path, again->container,
					   FERRIC_SAVE_REPLACE, &error),
			 -EOPNOTSUPP);
	assert_truncation_is_seen(path);
	ferric_image_free(again);
	ferric_image_free(image);
}
END_TEST

START_TEST(truncated_files_are_refused)
{
	struct ferric_image *image = sample_disk("pc.360", 4);

	assert_ok(ferric_image_save(image, scratch_path("cut"), _i, 0, &error));
	assert_truncation_is_seen(scratch_path("cut"));
	ferric_image_free(image);
}
END_TEST

/* Gives the file's bytes, for a test to alter. */
static uint8_t *bytes_of(const char *path, size_t *size)
{
	uint8_t *data = NULL;

	assert_ok(ferric_file_load(path, FERRIC_MAX_IMAGE_BYTES, &data, size,
				   &error));
	return data;
}

START_TEST(a_corrupt_td0_sector_is_not_good)
{
	struct ferric_image *image = sample_disk("pc.180", 1), *again;
	size_t size;
	uint8_t *data = bytes_of(write_read_only(image, TD0), &size);

	data[100] ^= 1;
	again = load_image(scratch_file("bad.td0", data, size));
	ck_assert_int_eq(again->track[0][0].sector[0].state,
			 FERRIC_SECTOR_BAD_CRC);
	ck_assert_int_eq(again->track[0][0].sector[1].state,
			 FERRIC_SECTOR_GOOD);
	assert_has(noted, "1 sector failing the file's own checksum");
	ferric_image_free(again);
	ferric_image_free(image);
	free(data);
}
END_TEST

START_TEST(hfe_opcodes_are_run)
{
	struct ferric_image *image = sample_disk("pc.180", 1), *again;
	FILE *out = fopen(scratch_path("v3.hfe"), "w");

	ck_assert_ptr_nonnull(out);
	assert_ok(ferric_track_encode(&image->track[0][0], 300, &error));
	sample_hfe3(&image->track[0][0], out);
	fclose(out);
	again = load_image(scratch_path("v3.hfe"));
	assert_same_image(image, again);
	ck_assert_uint_eq(again->track[0][0].cell_count, 100000);
	ferric_image_free(again);
	ferric_image_free(image);
}
END_TEST

START_TEST(hfe_may_end_without_padding)
{
	struct ferric_image *image = sample_disk("pc.360", 2), *again;
	size_t size, end;
	uint8_t *data;

	assert_ok(ferric_image_save(image, scratch_path("a"), FERRIC_HFE, 0,
				    &error));
	data = bytes_of(scratch_path("a"), &size);
	end = (data[516] + data[517] * 256) * 512 + data[518] + data[519] * 256;
	ck_assert_uint_lt(end, size);
	again = load_image(scratch_file("b", data, end));
	assert_same_image(image, again);
	assert_refused(scratch_file("b", data, end - 1), -EINVAL, "truncated");
	ferric_image_free(again);
	ferric_image_free(image);
	free(data);
}
END_TEST

START_TEST(tracks_that_a_dsk_file_lacks_are_missing)
{
	struct ferric_image *image = sample_disk("pc.180", 0);
	const char *path = scratch_path("a");

	assert_ok(ferric_image_save(image, path, _i, 0, &error));
	ferric_image_free(image);
	ck_assert_int_eq(truncate(path, 256 + 38 * (256 + 9 * 512)), 0);
	image = load_image(path);
	ck_assert_uint_eq(ferric_image_tally(image).missing, 18);
	ck_assert_uint_eq(image->track[39][0].sector[0].id.c, 39);
	assert_has(noted, "ends 2 tracks before");
	ferric_image_free(image);
}
END_TEST

START_TEST(sectors_that_teledisk_skipped_have_no_data)
{
	/* A header, and one track with one skipped sector. */
	struct ferric_image *image =
		load_image(FILE_OF("TD\0\0\x15\0\1\0\1\1\xa1\x11"
				   "\1\0\0\x94\0\0\1\2\x10\0\xff"));

	ck_assert_int_eq(image->track[0][0].sector[0].state,
			 FERRIC_SECTOR_NO_DATA);
	assert_has(noted, "1 sector without data");
	ferric_image_free(image);
}
END_TEST

START_TEST(imd_oddities_load)
{
	/* No date; a size table; the track again, better; padding. */
	struct ferric_image *image =
		load_image(FILE_OF("IMD tool\nfirst\rsecond\r\n\x1a"
				   "\5\0\0\2\xff"
				   "\1\2"
				   "\0\1\0\x08"
				   "\6a\2b"
				   "\5\0\0\3\1"
				   "\1\3\4"
				   "\2c\4d\0"
				   "\5\x78\0\0\xff"
				   "\x1a\x1a\x1a"));
	const struct ferric_sector *s = image->track[0][0].sector;

	ck_assert_str_eq(image->comment, "first\nsecond");
	ck_assert_uint_eq(image->cylinders, 1);
	ck_assert_uint_eq(image->track[0][0].count, 4);
	ck_assert(s[0].state == FERRIC_SECTOR_GOOD && s[0].data[255] == 'c');
	ck_assert(s[1].id.n == 4 && s[1].data[2047] == 'b');
	ck_assert_int_eq(s[2].mark, FERRIC_MARK_DELETED);
	ck_assert_int_eq(s[3].state, FERRIC_SECTOR_NO_DATA);
	assert_has(noted, "1 repeated track record merged");
	ferric_image_free(image);

	image = load_image(FILE_OF("IMD \x1a"
				   "\2\0\0\1\0\0\2f"
				   "\5\0\0\1\2\1\2m"));
	ck_assert_uint_eq(image->track[0][0].count, 2);
	ck_assert_uint_eq(image->track[0][0].mode, FERRIC_MFM250);
	ck_assert_uint_eq(image->track[0][0].sector[1].flags,
			  FERRIC_FLAG_OTHER_DENSITY);
	ferric_image_free(image);
}
END_TEST

START_TEST(bad_files_are_named)
{
	assert_refused(FILE_OF("IMD 1.18: no end"), -EINVAL, "truncated");
	assert_refused(FILE_OF("IMD \x1a\7\0\0\1\0\1\2x"), -EINVAL,
		       "recording mode 7");
	assert_refused(FILE_OF("IMD \x1a\5\0\0\1\0\1\x09x"), -EINVAL,
		       "sector type 9");
	assert_refused(FILE_OF("IMD \x1a\5\x64\0\1\0\1\2x"), -EINVAL,
		       "limit is 100 cylinders");
	assert_refused(FILE_OF("\x1f\x8b\x08 and so on"), -EINVAL,
		       "damaged gzip file");
	assert_refused(FILE_OF("Dear Sir,"), -EINVAL,
		       "no format has its size of 9 bytes");
	assert_refused(scratch_path("absent"), -ENOENT, "No such file");
	assert_refused(scratch_path("."), -EISDIR, "Is a directory");
}
END_TEST

START_TEST(sixteen_megabytes_is_the_limit)
{
	const char *path = FILE_OF("IMD \x1a");
	FILE *out = fopen(path, "a");

	ck_assert_ptr_nonnull(out);
	for (int c = 0; c < 40; c++) {
		fwrite((uint8_t[]){ 3, c, 0, 64, 6 }, 5, 1, out);
		for (int i = 0; i < 64 * 3; i++)
			fputc(i < 64 ? i : 2, out);
	}
	fclose(out);
	assert_refused(path, -EFBIG, "unpacks to more than the limit of 16 MB");
	ck_assert_int_eq(truncate(path, FERRIC_MAX_IMAGE_BYTES + 1), 0);
	assert_refused(path, -EFBIG, "larger than the limit of 16 MB");
}
END_TEST

START_TEST(edsk_weak_and_short_sectors_are_bad)
{
	struct ferric_image *image = sample_disk("pc.180", 1), *again;
	struct ferric_sector *s = image->track[0][0].sector;
	uint8_t *data, *entry;
	size_t size;

	s[8].state = FERRIC_SECTOR_MISSING;
	assert_ok(ferric_image_save(image, scratch_path("a"), FERRIC_EDSK, 0,
				    &error));
	data = bytes_of(scratch_path("a"), &size);
	entry = data + 0x118;
	entry[3] = 1; /* two readings of 256 bytes that differ */
	entry[8 + 3] = 3; /* half of 1024 */
	entry[16 + 3] = 0; /* four readings that agree */
	entry[24 + 4] = 4; /* not found, yet stored */
	again = load_image(scratch_file("b", data, size));
	s = again->track[0][0].sector;
	ck_assert_int_eq(s[0].state, FERRIC_SECTOR_BAD_CRC);
	ck_assert_int_eq(s[1].state, FERRIC_SECTOR_BAD_CRC);
	ck_assert_int_eq(s[2].state, FERRIC_SECTOR_GOOD);
	ck_assert_int_eq(s[3].state, FERRIC_SECTOR_BAD_CRC);
	ck_assert_int_eq(s[8].state, FERRIC_SECTOR_MISSING);
	ck_assert_mem_eq(s[3].data, image->track[0][0].sector[3].data, 512);
	ferric_image_free(again);
	ferric_image_free(image);
	free(data);
}
END_TEST

START_TEST(flat_files_are_known_by_size)
{
	static const struct {
		size_t size;
		const char *name, *note;
	} files[] = {
		{ 256256, "a.dsk", "taken as ibm.3740" },
		{ 368640, "a.imd", "taken as pc.360" },
		{ 184320, "a", "taken as pc.180" },
		{ 163840, "a", "taken as pc.160" },
		{ 327680, "a", "taken as pc.320" },
		{ 1228800, "a", "taken as pc.1200" },
		{ 1021696, "a", "taken as ibm.sys34" },
		{ 204800, "a", "taken as kaypro.2" },
		{ 204800, "a.SSD", "taken as acorn.dfs80" },
		{ 409728, "a", "kaypro.4\n128 bytes after the last sector" },
		{ 256000, "a", "ibm.3740\nthe file is 256 bytes short" },
		{ 256512, "a", "ibm.3740\n256 bytes after" },
	};
	uint8_t *data = calloc(1, 1228800);

	for (size_t i = 0; i < FERRIC_COUNT(files); i++) {
		*noted = '\0';
		ferric_image_free(load_image(
			scratch_file(files[i].name, data, files[i].size)));
		assert_has(noted, files[i].note);
	}
	free(data);
}
END_TEST

START_TEST(flat_files_follow_the_boot_sector_or_the_user)
{
	/* 720 sectors of 512 bytes, 9 a track, one head: not pc.360. */
	static uint8_t data[368640] =
		"...OEM name\0\2\2\1\0\2\x70\0\xd0\2\xf8\2\0\x09\0\1";
	const char *path = scratch_file("a.img", data, sizeof(data));
	struct ferric_image *image = load_image(path);

	ck_assert(image->cylinders == 80 && image->heads == 1);
	ferric_image_free(image);
	ck_assert_int_eq(
		ferric_image_load(path, ferric_format_find("pc.320")->geometry,
				  &image, NULL, &error),
		-EINVAL);
	assert_has(error.text, "holds only 327680");
	assert_ok(ferric_image_load(path,
				    ferric_format_find("kaypro.4")->geometry,
				    &image, NULL, &error));
	ck_assert_int_eq(image->track[39][1].sector[9].data[511], 0xe5);
	ferric_image_free(image);

	image = load_image(scratch_file("empty.HFE", "", 0));
	ck_assert(!image->cylinders && !image->rpm &&
		  image->container == FERRIC_HFE);
	ferric_image_free(image);
}
END_TEST

START_TEST(a_short_flat_file_is_truncated_only_if_it_lacks_something)
{
	/* A 360K disk, whose cluster 96 starts at byte 102400. */
	static uint8_t data[102400] =
		"...OEM name\0\2\2\1\0\2\x70\0\xd0\2\xfd\2\0\x09\0\2";

	data[512 + 143] = 0xff;
	ferric_image_free(load_image(scratch_file("a", data, sizeof(data))));
	assert_has(noted, "pc.360\nthe file is 266240 bytes short");
	assert_refused(scratch_file("a", data, 100000), -EINVAL,
		       "truncated: it has 100000 of");
	data[512 + 144] = 0xff;
	assert_refused(scratch_file("a", data, sizeof(data)), -EINVAL,
		       "truncated");
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, random_disks_survive, FERRIC_IMD,
			    FERRIC_EDSK + 1);
	tcase_add_loop_test(tests, uneven_cells_are_fitted_in_the_gaps,
			    FERRIC_MFM, FERRIC_HFE + 1);
	tcase_add_loop_test(tests, read_only_containers_load, 0,
			    READ_ONLY_KINDS);
	tcase_add_loop_test(tests, truncated_files_are_refused, FERRIC_IMD,
			    FERRIC_EDSK + 1);
	tcase_add_test(tests, a_corrupt_td0_sector_is_not_good);
	tcase_add_test(tests, hfe_opcodes_are_run);
	tcase_add_test(tests, hfe_may_end_without_padding);
	tcase_add_loop_test(tests, tracks_that_a_dsk_file_lacks_are_missing,
			    FERRIC_DSK, FERRIC_EDSK + 1);
	tcase_add_test(tests, sectors_that_teledisk_skipped_have_no_data);
	tcase_add_test(tests, imd_oddities_load);
	tcase_add_test(tests, bad_files_are_named);
	tcase_add_test(tests, sixteen_megabytes_is_the_limit);
	tcase_add_test(tests, edsk_weak_and_short_sectors_are_bad);
	tcase_add_test(tests, flat_files_are_known_by_size);
	tcase_add_test(
		tests,
		a_short_flat_file_is_truncated_only_if_it_lacks_something);
	tcase_add_test(tests, flat_files_follow_the_boot_sector_or_the_user);
}
