// SPDX-License-Identifier: GPL-2.0-or-later
/* Formats that no chip reads: the host has them, and the other sides refuse. */
#include "common/detect.h"
#include "tests/support/fs_disks.h"
#include "tests/support/lab.h"
#include "userspace/fs/fs.h"
#include "userspace/image/format/definition.h"
#include "userspace/image/model.h"

#define EIGHT "inches=8\ncylinders=77\n"

static const struct {
	const char *definition, *built_in, *name;
	unsigned int flag;
} kinds[] = {
	{ EIGHT "heads=1\nencoding=rx02\nsectors=26\nsize=256", "dec.rx02",
	  "RX02", FERRIC_FLAG_RX02 },
	{ EIGHT "heads=2\nencoding=rx02\nsectors=26\nsize=256\n"
		"[tracks 0.0]\nencoding=fm\nsectors=26\nsize=128",
	  NULL, "RX02", FERRIC_FLAG_RX02 },
	{ EIGHT "heads=1\nencoding=fd1781\nsectors=54\nsize=128",
	  "dynabyte.8dd", "Dynabyte", FERRIC_FLAG_FD1781 },
	{ EIGHT "heads=2\nencoding=fd1781\nsectors=54\nsize=128\n"
		"[tracks 0-1]\nencoding=fm\nsectors=26\nsize=128",
	  NULL, "Dynabyte", FERRIC_FLAG_FD1781 },
	{ "inches=5\ntpi=100\ncylinders=77\nheads=1\nencoding=fd1781\nsectors=32\nsize=128",
	  "dynabyte.5dd", "Dynabyte", FERRIC_FLAG_FD1781 },
	{ EIGHT "heads=2\nencoding=mfm\nsectors=4\nsize=2048\nid_head=0", NULL,
	  "over 1024" },
	{ EIGHT "heads=1\nencoding=fm\nsectors=1\nsize=4096", NULL,
	  "over 1024" },
	{ EIGHT "heads=1\nencoding=mfm\nsectors=1\nsize=8192", NULL,
	  "over 1024" },
};

static struct ferric_geometry defined(const char *text)
{
	struct ferric_geometry g;

	assert_ok(fmt_from_text(text, "text", false, NULL, &g, &error));
	return g;
}

START_TEST(the_encoding_goes_to_the_sectors_and_back)
{
	struct ferric_geometry g = defined(kinds[_i].definition), back;
	struct ferric_image *image = random_image(&g, 1);
	char *text = ferric_format_text(&g, "a");

	back = defined(text);
	ck_assert_mem_eq(&back, &g, sizeof(g));
	ck_assert_uint_eq(image->track[9][0].sector[0].flags, kinds[_i].flag);
	/* As a decoder leaves it: no drive, no plan, and a track lost. */
	for (unsigned int t = 0; t < IMG_TRACKS; t++)
		img_track(image, t)->planned = 0;
	ferric_track_clear(&image->track[9][0]);
	img_infer_drive(image);
	assert_ok(ferric_image_geometry(image, &back, &error));
	ck_assert(ferric_geometry_same_sectors(&back, &g));
	ck_assert_int_gt(ferric_image_mark_holes(image), 0);
	ck_assert_uint_eq(image->track[9][0].sector[0].flags, kinds[_i].flag);
	ferric_image_free(image);
	free(text);
}
END_TEST

START_TEST(impossible_definitions_are_refused)
{
	static const char *const cases[][2] = {
		{ "encoding=rx02\nsectors=26\nsize=128", "256 bytes" },
		{ "encoding=rx02\nrate=125\nsectors=9\nsize=256",
		  "rate of 250" },
		{ "encoding=fm\nsectors=26\nsize=256", "do not fit" },
		{ "encoding=fm\nsectors=1\nsize=8192", "do not fit" },
		{ "encoding=mfm\nsectors=1\nsize=16384", "128 to 8192" },
	};
	struct ferric_geometry g;
	char text[256];

	for (size_t i = 0; i < FERRIC_COUNT(cases); i++) {
		snprintf(text, sizeof(text), EIGHT "heads=1\n%s", cases[i][0]);
		ck_assert_int_eq(fmt_from_text(text, "text", false, NULL, &g,
					       &error),
				 -EINVAL);
		assert_says(error.text, cases[i][1]);
	}
}
END_TEST

static int survey_format(void *context, unsigned int cylinder,
			 unsigned int head, unsigned int modes,
			 struct ferric_survey *out)
{
	struct ferric_plan plan;

	ferric_geometry_plan(context, cylinder, head, &plan);
	*out = (struct ferric_survey){ .mode = plan.mode };
	while (out->count < plan.count && (!modes || modes >> plan.mode & 1)) {
		out->seen[out->count].id = plan.slot[out->count].id;
		out->count++;
	}
	return 0;
}

static int always_differ(void *context, const struct ferric_plan *plan)
{
	return 1;
}

START_TEST(only_the_host_detects_it)
{
	struct ferric_geometry g = defined(kinds[_i].definition);
	const struct ferric_drive drive = {
		.inches = g.inches,
		.tpi = g.tpi,
		.cylinders = g.cylinders,
		.heads = 2,
		.rpm = ferric_le16(ferric_geometry_rpm(&g)),
	};
	static struct ferric_detect detect;

	detect = (struct ferric_detect){ &drive, survey_format, always_differ,
					 &g, true };
	ck_assert_int_eq(ferric_detect(&detect), FERRIC_DETECT_FOUND);
	ck_assert(ferric_geometry_same_sectors(&detect.geometry, &g));
	ck_assert_pstr_eq(detect.format ? detect.format->name : NULL,
			  kinds[_i].built_in);
	/* A chip's survey shows no other kind as it is. */
	if (kinds[_i].flag)
		return;
	detect.with_flux = false;
	ck_assert_int_eq(ferric_detect(&detect), FERRIC_DETECT_BEYOND_CHIPS);
}
END_TEST

START_TEST(the_bridge_and_all_writing_refuse_it)
{
	const uint8_t cdb[FERRIC_CDB_BYTES] = { FERRIC_OP_SET_GEOMETRY };
	const struct ferric_volume_options rw = {
		.flags = FERRIC_VOLUME_WRITABLE
	};
	struct ferric_geometry g = defined(kinds[_i].definition);
	struct ferric_image *image = random_image(&g, 1), *outcome = NULL;
	struct ferric_work work = work_on("c=0-76", 0);
	struct ferric_volume *volume;
	struct ferric_disk *disk;
	struct lab lab;

	assert_says(ferric_geometry_check(&g), kinds[_i].name);
	assert_says(ferric_geometry_check(&g), "ferric read or ferric mount");
	lab_open(&lab, "a.imd,blank,drive=sa850");
	ck_assert_int_lt(ferric_command(lab.device, cdb, &g, sizeof(g), NULL, 0,
					&error),
			 0);
	assert_says(error.text, "sense 22");
	ck_assert_int_eq(ferric_format_disk(lab.device, &g, &work, &outcome,
					    &error),
			 -EROFS);
	assert_says(error.text, kinds[_i].name);
	ferric_image_free(outcome);
	for (unsigned int t = 0; t < IMG_TRACKS; t++)
		img_track(image, t)->planned = 0;
	ck_assert_int_eq(ferric_write_disk(lab.device, image, &work, &outcome,
					   &error),
			 -EROFS);
	assert_says(error.text, kinds[_i].name);
	ferric_image_free(outcome);
	assert_ok(ferric_disk_open_drive(lab.device, &g, &disk, &error));
	ck_assert_int_eq(ferric_volume_open(disk, &rw, &volume, &error),
			 -EROFS);
	assert_says(error.text, kinds[_i].name);
	ferric_disk_close(disk);
	lab_close(&lab);
	ferric_image_free(image);
}
END_TEST

#define FILE_BYTES 40000
#define SPLIT_CYLINDER 3

static uint8_t text[FILE_BYTES];

/* FAT on 8 x 256 bytes in MFM, which leaves room for FM. One file is on it. */
static struct ferric_image *sparse_diskette(void)
{
	static const struct ferric_volume_options fat = { "fat" };
	static struct ferric_geometry g;
	struct ferric_image *image;
	struct platter *platter;
	struct volume *volume;
	char type[160];

	g = defined(EIGHT "heads=1\nencoding=mfm\nsectors=8\nsize=256");
	assert_ok(ferric_volume_make(&g, &fat, NULL, &image, type, sizeof(type),
				     &error));
	platter = platter_of(&g, 0);
	for (unsigned int n = 0; n < 77 * 8; n++)
		memcpy(platter->bytes + n * 256,
		       sector_of(image, n / 8, 0, n % 8 + 1)->data, 256);
	ferric_image_free(image);
	fill_with_text(1, text, sizeof(text));
	volume = platter_open(platter, NULL, true);
	put_file(volume, "A.TXT", text, sizeof(text));
	volume_close(volume);
	image = image_of_bytes(&g, platter->bytes);
	free(platter);
	return image;
}

/* 1 if the file reads as it was written, 0 if wrongly, or a negative errno. */
static int read_back(struct ferric_image *image, bool in_drive)
{
	static uint8_t data[FILE_BYTES];
	const struct ferric_entry *file;
	struct ferric_volume *volume;
	struct ferric_disk *disk;
	struct lab lab;
	int result;

	img_sort_densities(&image->track[SPLIT_CYLINDER][0]);
	save_image(image, "a.imd");
	lab_open(&lab, "a.imd");
	assert_ok(in_drive ? ferric_disk_open_drive(lab.device, NULL, &disk,
						    &error) :
			     ferric_disk_open_file(scratch_path("a.imd"), NULL,
						   NULL, &disk, &error));
	assert_ok(ferric_volume_open(disk, NULL, &volume, &error));
	assert_ok(ferric_volume_find(volume, "A.TXT", &file, &error));
	result =
		ferric_volume_read(volume, file, data, 0, sizeof(data), &error);
	if (!in_drive)
		ck_assert_int_gt(ferric_disk_data_outside(disk, &error), 0);
	ferric_volume_close(volume);
	ferric_disk_close(disk);
	lab_close(&lab);
	return result < 0 ? result : !memcmp(data, text, sizeof(text));
}

START_TEST(a_file_is_read_from_both_densities_of_a_track)
{
	struct ferric_image *image = sparse_diskette();

	/* With six of them, FM becomes the track's own density. */
	for (unsigned int r = 1; r <= (_i & 2 ? 6 : 3); r++)
		sector_of(image, SPLIT_CYLINDER, 0, r)->flags =
			FERRIC_FLAG_OTHER_DENSITY;
	ck_assert_int_eq(read_back(image, _i & 1), 1);
}
END_TEST

START_TEST(another_systems_sectors_never_stand_in_for_lost_ones)
{
	static const struct {
		unsigned int lost, others;
	} cases[] = { { 1, 1 }, { 2, 3 } };
	struct ferric_image *image = sparse_diskette();
	struct ferric_track *track = &image->track[SPLIT_CYLINDER][0];

	for (unsigned int i = 0; i < cases[_i / 2].lost; i++)
		img_remove_sector(track, 0);
	for (unsigned int r = 1; r <= cases[_i / 2].others; r++) {
		struct ferric_sector *other = ferric_track_add(
			track, (struct ferric_id){ SPLIT_CYLINDER, 0, r, 1 });

		other->flags = FERRIC_FLAG_OTHER_DENSITY;
		fill_with_text(9, other->data, 256);
	}
	ck_assert_int_eq(read_back(image, _i & 1), -EIO);
}
END_TEST

START_TEST(detection_in_a_drive_hears_the_other_density_of_a_boot_track)
{
	struct ferric_image *image = sparse_diskette();
	struct ferric_disk *disk;
	struct lab lab;

	ferric_track_add(&image->track[0][0], (struct ferric_id){ 0, 0, 0, 1 })
		->flags = FERRIC_FLAG_OTHER_DENSITY;
	save_image(image, "a.imd");
	lab_open(&lab, "a.imd");
	assert_ok(ferric_disk_open_drive(lab.device, NULL, &disk, &error));
	ck_assert_int_eq(ferric_disk_data_outside(disk, &error), 1);
	ferric_disk_close(disk);
	lab_close(&lab);
}
END_TEST

void add_tests(TCase *tests)
{
	const int count = FERRIC_COUNT(kinds);

	tcase_add_loop_test(tests, the_encoding_goes_to_the_sectors_and_back, 0,
			    count);
	tcase_add_test(tests, impossible_definitions_are_refused);
	tcase_add_loop_test(tests, only_the_host_detects_it, 0, count);
	tcase_add_loop_test(tests, the_bridge_and_all_writing_refuse_it, 0,
			    count);
	tcase_add_loop_test(
		tests, a_file_is_read_from_both_densities_of_a_track, 0, 4);
	tcase_add_loop_test(
		tests, another_systems_sectors_never_stand_in_for_lost_ones, 0,
		4);
	tcase_add_test(
		tests,
		detection_in_a_drive_hears_the_other_density_of_a_boot_track);
}
