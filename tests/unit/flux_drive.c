// SPDX-License-Identifier: GPL-2.0-or-later
/* Sectors that a drive gives only through its flux. */
#include "userspace/image/cells.h"

#include "tests/support/lab.h"

#include <stdlib.h>

#define CYLINDERS 4

static struct lab lab;

static struct ferric_image *read_back(const struct ferric_geometry *g,
				      const char *tracks, unsigned int retries)
{
	struct ferric_work work = work_on(tracks, retries);
	struct ferric_image *image = ferric_image_new();

	assert_ok(ferric_read_disk(lab.device, g, &work, image, &error));
	return image;
}

static struct ferric_geometry shortened(const char *format)
{
	struct ferric_geometry g = *geometry_named(format);

	g.cylinders = CYLINDERS;
	return g;
}

static struct ferric_geometry with_sectors(unsigned int count,
					   unsigned int size_code)
{
	struct ferric_geometry g = shortened("pc.180");

	g.zone[0].sectors = count;
	g.zone[0].size_code = size_code;
	g.zone[0].gaps = (struct ferric_gaps){ 0 };
	return g;
}

static const struct {
	const char *format, *drive; /* or NULL, and the next two */
	unsigned int sectors, size_code;
	unsigned int flags;
} kinds[] = {
	{ "dec.rx02", "sa800", .flags = FERRIC_FLAG_RX02 },
	{ "dynabyte.8dd", "sa800", .flags = FERRIC_FLAG_FD1781 },
	{ NULL, "tm100", 2, 4 },
	{ NULL, "tm100", 1, 5 },
	{ NULL, "tm100", 24, 0 },
};

START_TEST(what_the_chip_cannot_read_takes_about_a_turn_a_track)
{
	unsigned int kind = _i / 4;
	struct ferric_geometry g = kinds[kind].format ?
					   shortened(kinds[kind].format) :
					   with_sectors(kinds[kind].sectors,
							kinds[kind].size_code);
	struct ferric_image *made = random_image(&g, _i), *image;
	unsigned long turns;

	save_image(ferric_image_copy(made), "a.mfm");
	lab_open(&lab, "a.mfm,drive=%s,chip=%s", kinds[kind].drive,
		 _i & 1 ? "upd765a" : "fd1791");
	assert_ok(ferric_start(lab.device, &error));
	turns = lab.board->fdd[0].loaded_turns;
	image = read_back(_i & 2 ? &g : NULL, "c=0-3:h=0", 2);
	turns = lab.board->fdd[0].loaded_turns - turns;
	ck_assert_uint_eq(ferric_image_tally(image).good,
			  ferric_geometry_sectors(&g));
	assert_same_sectors(image, made);
	for (unsigned int c = 0; c < CYLINDERS; c++)
		ck_assert_uint_eq(image->track[c][0].sector[0].flags,
				  kinds[kind].flags);
	ck_assert_msg(turns <= 2 * CYLINDERS + 2, "%lu turns", turns);
	ck_assert_str_eq(lab.notes, "");
	ferric_image_free(image);
	ferric_image_free(made);
	lab_close(&lab);
}
END_TEST

/* Spreads dropouts over one sector, so that nearly every pass meets some. */
static void add_flaws(unsigned int cylinder, unsigned int slot,
		      unsigned int percent)
{
	struct surface *surface =
		diskette_surface(lab.sim->disk[0], cylinder, 0);
	struct img_cells cells = { surface->cells.bits, surface->cells.count };
	struct img_separated found;

	ck_assert_int_eq(img_separate(&cells, FERRIC_MFM250, 300, &found), 0);
	free(found.cells.bits);
	for (unsigned int i = 0; i < 16; i++) {
		uint64_t at = found.span[slot].end - (i + 1) * 487;

		surface->flaw[surface->flaws++] =
			(struct flaw){ (at << 32) / cells.count, percent };
	}
}

START_TEST(turns_are_combined_where_the_chip_fails)
{
	struct ferric_geometry g = shortened("pc.180");
	struct ferric_image *made = random_image(&g, 1), *image;
	bool has_flux = _i < 2 * FAMILIES;
	struct ferric_sector *sector;

	save_image(ferric_image_copy(made), "a.imd");
	lab_open(&lab, "a.imd,drive=tm100,chip=%s", chip_names[_i % FAMILIES]);
	add_flaws(3, 4, 25);
	if (!has_flux)
		lab_without_flux(&lab);
	image = read_back(_i / FAMILIES == 1 ? &g : NULL, "c=0-3:h=0", 8);
	sector = sector_of(image, 3, 0, 5);
	ck_assert_uint_eq(ferric_image_tally(image).good, 35 + has_flux);
	ck_assert_uint_eq(sector->flags, has_flux ? FERRIC_FLAG_RECOVERED : 0);
	if (has_flux)
		assert_same_sectors(image, made);
	ferric_image_free(image);
	ferric_image_free(made);
	lab_close(&lab);
}
END_TEST

START_TEST(diag_finds_fault_with_a_sector_that_had_to_be_recovered)
{
	struct ferric_diagnosis *diagnosis;
	const struct ferric_check *finding;

	make_disk("a.imd", "pc.180", 1);
	lab_open(&lab, "a.imd,drive=tm100");
	add_flaws(3, 4, 12);
	assert_ok(ferric_diagnose(lab.device, NULL, NULL, NULL, NULL,
				  &diagnosis, &error));
	assert_says(lab.notes, "recovered from the flux");
	finding = ferric_diagnosis_finding(diagnosis);
	ck_assert_ptr_nonnull(finding);
	assert_says(finding->result, "from cylinder 3");
	ferric_diagnosis_free(diagnosis);
	lab_close(&lab);
}
END_TEST

START_TEST(a_sector_that_is_wrong_on_every_turn_stays_bad)
{
	static const char *const faults[] = { "crc", "scratch", "nodata",
					      "idcrc", "noid" };
	struct ferric_geometry g = shortened(_i & 1 ? "pc.180" : "ibm.3740");
	struct ferric_image *image;

	save_image(random_image(&g, 1), "a.imd");
	lab_open(&lab, "a.imd,fault=%s:c=2", faults[_i / 2]);
	image = read_back(&g, "c=0-3:h=0", 8);
	ck_assert_uint_eq(ferric_tally_bad(ferric_image_tally(image)),
			  g.zone[0].sectors);
	ck_assert_uint_eq(ferric_image_tally(image).good,
			  3UL * g.zone[0].sectors);
	ferric_image_free(image);
	lab_close(&lab);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(
		tests, what_the_chip_cannot_read_takes_about_a_turn_a_track, 0,
		4 * FERRIC_COUNT(kinds));
	tcase_add_loop_test(tests, turns_are_combined_where_the_chip_fails, 0,
			    2 * FAMILIES + 1);
	tcase_add_loop_test(
		tests, a_sector_that_is_wrong_on_every_turn_stays_bad, 0, 10);
	tcase_add_test(tests,
		       diag_finds_fault_with_a_sector_that_had_to_be_recovered);
}
