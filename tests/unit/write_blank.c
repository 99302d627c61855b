// SPDX-License-Identifier: GPL-2.0-or-later
/* Writing that formats as it goes, and on a blank diskette in two parts. */
#include "userspace/device/device_private.h"
#include "userspace/image/cells.h"
#include "tests/support/lab.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#define TRACKS "c=0-4"
#define CYLINDERS 5

static struct lab lab;
static struct ferric_image *wanted, *outcome;

static void insert_blank(const char *format, const char *chip, const char *more)
{
	const struct ferric_geometry *g = geometry_named(format);

	wanted = random_image(g, 1);
	lab_open(&lab, "a.mfm,blank,drive=%s,chip=%s%s",
		 g->inches == 8 ? "sa850" : "tm100", chip, more);
}

static int write_wanted(void)
{
	struct ferric_work work = work_on(TRACKS, 0);

	return ferric_write_disk(lab.device, wanted, &work, &outcome, &error);
}

static void finish(void)
{
	ferric_image_free(wanted);
	ferric_image_free(outcome);
	lab_close(&lab);
}

/* Where the sectors lie, by the cells themselves. */
static struct img_separated separate(unsigned int cylinder, unsigned int head)
{
	const struct cells *cells =
		&diskette_surface(lab.sim->disk[0], cylinder, head)->cells;
	struct img_cells raw = { cells->bits, cells->count };
	struct img_separated found;

	ck_assert_int_ge(img_separate(&raw, wanted->track[cylinder][head].mode,
				      wanted->rpm, &found),
			 0);
	free(found.cells.bits);
	return found;
}

/* Whether the track's cells have this sector, in its place and good. */
static bool holds_sector(unsigned int cylinder, unsigned int head,
			 unsigned int slot)
{
	const struct cells *cells =
		&diskette_surface(lab.sim->disk[0], cylinder, head)->cells;
	const struct ferric_track *model = &wanted->track[cylinder][head];
	const struct ferric_sector *sector = &model->sector[slot];
	struct ferric_track track = { .mode = model->mode,
				      .cell_count = cells->count };
	bool holds;

	if (!cells->bits)
		return false;
	track.cells = malloc(cells->count / 8 + 1);
	memcpy(track.cells, cells->bits, (cells->count + 7) / 8);
	assert_ok(ferric_track_decode(&track, wanted->rpm, &error));
	holds = track.count == model->count &&
		ferric_id_equal(track.sector[slot].id, sector->id) &&
		track.sector[slot].state == FERRIC_SECTOR_GOOD &&
		!memcmp(track.sector[slot].data, sector->data,
			ferric_sector_bytes(sector->id.n));
	ferric_track_clear(&track);
	return holds;
}

/* Returns how many sectors the outcome calls good. */
static unsigned int assert_outcome_is_true(void)
{
	for (unsigned int t = 0; t < CYLINDERS * 2; t++) {
		const struct ferric_track *track =
			&outcome->track[t / 2][t % 2];

		for (unsigned int i = 0; i < track->count; i++)
			ck_assert_msg(track->sector[i].state !=
						      FERRIC_SECTOR_GOOD ||
					      holds_sector(t / 2, t % 2, i),
				      "track %u lacks slot %u", t, i);
	}
	return ferric_image_tally(outcome).good;
}

/* The next cylinder, formatted from index to index. */
static struct img_separated whole_track(void)
{
	struct ferric_work work = work_on("c=5:h=0", 0);
	struct ferric_image *ignored;

	lab.device->info.abilities &= ~FERRIC_CAN_FORMAT_FIRST;
	assert_ok(
		ferric_write_disk(lab.device, wanted, &work, &ignored, &error));
	ferric_image_free(ignored);
	return separate(CYLINDERS, 0);
}

/* Returns how many tracks begin late, as split ones do. */
static unsigned int assert_evenly_spaced(void)
{
	struct img_separated first = whole_track();
	long pitch = first.span[1].start - first.span[0].start;
	unsigned int late = 0;

	for (unsigned int t = 0; t < CYLINDERS * wanted->heads; t++) {
		struct img_separated track =
			separate(t / wanted->heads, t % wanted->heads);
		long lateness = (long)track.span[0].start - first.span[0].start;

		ck_assert_uint_eq(track.count, first.count);
		ck_assert_int_le(labs(lateness), 40 * IMG_BYTE_CELLS);
		late += lateness > 4 * IMG_BYTE_CELLS;
		for (unsigned int i = 1; i < track.count; i++)
			ck_assert_int_le(labs((long)track.span[i].start -
					      track.span[i - 1].start - pitch),
					 3 * IMG_BYTE_CELLS);
	}
	return late;
}

static unsigned int sectors_wanted(void)
{
	return CYLINDERS * wanted->heads * wanted->track[0][0].count;
}

static const struct {
	const char *format, *chip, *more;
} plain[] = {
	{ "ibm.3740", "fd1791", "" },
	{ "ibm.3740", "upd765a", "" },
	{ "pc.360", "wd1772", "" },
	{ "pc.360", "upd765a", "" },
	{ "osborne.sd", "wd1770", "" },
	{ "osborne.sd", "upd765a", "" },
	{ "ibm.3740", "fd1793", ",parts=3" },
	{ "ibm.3740", "upd765a", ",parts=4" },
	{ "pc.360", "wd1773", ",parts=5" },
	{ "pc.180", "upd765a", ",parts=6" },
};

START_TEST(the_two_parts_of_a_track_meet)
{
	insert_blank(plain[_i].format, plain[_i].chip, plain[_i].more);
	assert_ok(write_wanted());
	ck_assert_uint_eq(assert_outcome_is_true(), sectors_wanted());
	ck_assert_uint_ge(assert_evenly_spaced(), 2);
	finish();
}
END_TEST

START_TEST(an_unsteady_spindle_gets_whole_tracks)
{
	insert_blank("pc.180", chip_names[_i], ",fault=wobble:pct=1");
	assert_ok(write_wanted());
	ck_assert_uint_eq(assert_outcome_is_true(), sectors_wanted());
	assert_evenly_spaced();
	finish();
}
END_TEST

START_TEST(an_old_format_is_erased_from_index_to_index)
{
	make_disk("a.imd", _i < FAMILIES ? "pc.320" : "acorn.dfs40ds", 2);
	wanted = random_image(geometry_named("pc.360"), 1);
	lab_open(&lab, "a.imd,chip=%s", chip_names[_i % FAMILIES]);
	assert_ok(write_wanted());
	ck_assert_uint_eq(assert_outcome_is_true(), sectors_wanted());
	ck_assert_uint_eq(assert_evenly_spaced(), 0);
	finish();
}
END_TEST

START_TEST(older_firmware_formats_in_a_job_of_its_own)
{
	insert_blank("pc.360", "wd1772", "");
	lab.device->info.abilities &= ~FERRIC_CAN_FORMAT_FIRST;
	assert_ok(write_wanted());
	ck_assert_uint_eq(assert_outcome_is_true(), sectors_wanted());
	ck_assert_uint_eq(assert_evenly_spaced(), 0);
	finish();
}
END_TEST

/* Each cylinder leaves the head at another angle. */
START_TEST(a_stuck_carriage_spares_the_last_track)
{
	unsigned int last = 1 + _i / FAMILIES % 3;
	char fault[32];

	snprintf(fault, sizeof(fault), ",fault=stick:c=%u", last);
	insert_blank(_i < 3 * FAMILIES ? "pc.160" : "pc.360",
		     chip_names[_i % FAMILIES], fault);
	ck_assert_int_lt(write_wanted(), 0);
	assert_says(error.text, "drive fault");
	ck_assert_uint_eq(assert_outcome_is_true(),
			  sectors_wanted() / CYLINDERS * (last + 1));
	finish();
}
END_TEST

/* Side 0 has been verified by the time that side 1 is formatted over it. */
START_TEST(a_side_select_that_sticks_later_is_seen)
{
	insert_blank("pc.360", chip_names[_i], ",fault=stuckside:gate=45");
	ck_assert_int_lt(write_wanted(), 0);
	ck_assert_uint_eq(ferric_status(lab.device)->detail,
			  FERRIC_D_OTHER_HEAD);
	ck_assert_uint_eq(assert_outcome_is_true(), 2 * 18);
	finish();
}
END_TEST

/* The gates are the two parts of cylinder 1's format, and then its sectors. */
START_TEST(an_interrupted_write_claims_only_what_is_there)
{
	char fault[32];

	snprintf(fault, sizeof(fault), ",fault=eject:gate=%u",
		 12 + _i / FAMILIES);
	insert_blank("pc.180", chip_names[_i % FAMILIES], fault);
	ck_assert_int_lt(write_wanted(), 0);
	ck_assert_uint_eq(assert_outcome_is_true(), 9);
	finish();
}
END_TEST

START_TEST(the_new_flags_need_a_verified_write)
{
	static const uint8_t wrong[][3] = {
		{ FERRIC_OP_WRITE_TRACKS, FERRIC_JOB_FORMAT },
		{ FERRIC_OP_WRITE_TRACKS,
		  FERRIC_JOB_BLANK | FERRIC_JOB_VERIFY },
		{ FERRIC_OP_READ_TRACKS,
		  FERRIC_JOB_FORMAT | FERRIC_JOB_VERIFY },
		{ FERRIC_OP_WRITE_TRACKS, FERRIC_JOB_FORMAT | FERRIC_JOB_VERIFY,
		  FERRIC_SLOT_SKIP },
	};
	static const uint8_t data[FERRIC_MAX_TRACK_BYTES];
	struct ferric_job job = { 1, wrong[_i][1], 1, FERRIC_NO_CYLINDER };

	insert_blank("pc.360", "wd1772", "");
	ferric_track_plan(&wanted->track[0][0], job.plan);
	job.plan[0].slot[0].flags = wrong[_i][2];
	ck_assert_int_eq(ferric_run_job(lab.device, wrong[_i][0], &job, data,
					NULL, NULL, &error),
			 -EREMOTEIO);
	ck_assert_uint_eq(ferric_status_code(ferric_status(lab.device)),
			  FERRIC_E_PARAMETER);
	ck_assert_uint_eq(lab.board->gates, 0);
	finish();
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, the_two_parts_of_a_track_meet, 0,
			    FERRIC_COUNT(plain));
	tcase_add_loop_test(tests, an_unsteady_spindle_gets_whole_tracks, 0,
			    FAMILIES);
	tcase_add_loop_test(tests, an_old_format_is_erased_from_index_to_index,
			    0, 2 * FAMILIES);
	tcase_add_test(tests, older_firmware_formats_in_a_job_of_its_own);
	tcase_add_loop_test(tests, a_stuck_carriage_spares_the_last_track, 0,
			    4 * FAMILIES);
	tcase_add_loop_test(tests, a_side_select_that_sticks_later_is_seen, 0,
			    FAMILIES);
	tcase_add_loop_test(tests,
			    an_interrupted_write_claims_only_what_is_there, 0,
			    3 * FAMILIES);
	tcase_add_loop_test(tests, the_new_flags_need_a_verified_write, 0, 4);
}
