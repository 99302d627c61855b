// SPDX-License-Identifier: GPL-2.0-or-later
/* An SCP file as a simulated diskette. */
#include "tests/support/lab.h"
#include "tests/support/played_flux.h"
#include "userspace/device/capture.h"

#include <stdlib.h>

static struct lab lab;

static struct flux capture(unsigned int cylinder, unsigned int pulses)
{
	struct ferric_capture request = {
		.cylinder = cylinder,
		.flags = FERRIC_CAPTURE_FROM_INDEX,
		.next_cylinder = FERRIC_NO_CYLINDER,
		.length_us = ferric_le32(FERRIC_MAX_CAPTURE_US),
		.pulses = ferric_le16(pulses),
	};
	struct flux flux;

	assert_ok(device_capture(lab.device, &request, &flux, &error));
	return flux;
}

static const struct {
	struct made_up kind;
	unsigned int last; /* cylinder */
	const char *options, *drive;
} diskettes[] = {
	{ { 360, 1000, 3 }, 76, "", "sa850" },
	{ { 360, 1000, 2 }, 79, "", "fd55gfr" },
	{ { 360, 1667, 2 }, 79, "", "fd55gfr" },
	{ { 360, 1667, 2 }, 39, "", "tm100" },
	{ { 300, 1625, 2 }, 34, "", "tm100" }, /* as Commodore's fastest GCR */
	{ { 300, 2000, 2 }, 79, ",fault=speed:pct=-3", "80track" },
	{ { 300, 1000, 2 }, 4, "", "80track" },
	{ { 360, 2000, 2, 32 }, 76, "", "sa850" },
	{ { 300, 2000, 2, 10 }, 34, "", "tm100" },
	{ { 300, 2000, 1, 16 }, 76, ",drive=80track", "80track" },
};

START_TEST(a_fitting_drive_plays_each_turn_and_hole)
{
	const struct made_up *kind = &diskettes[_i].kind;
	unsigned int step = kind->sector_holes + 1, first;
	struct flux source = make_up_flux(kind), heard;

	save_flux(scratch_path("a.scp"), &source, diskettes[_i].last);
	lab_open(&lab, "a.scp%s", diskettes[_i].options);
	ck_assert_str_eq(lab.board->fdd[0].type->name, diskettes[_i].drive);
	ck_assert_int_eq(strstr(lab.notes, "a.scp has 500 kbit/s") != NULL,
			 kind->rpm == 300 && kind->window_ns == 1000);
	heard = capture(diskettes[_i].last, (kind->turns + 1) * step);
	first = assert_played(&heard, &source, kind, lab.board->fdd[0].turn_ns);
	for (unsigned int i = 0; i < step; i++) {
		const uint32_t *hole = source.index + (first + i) % step;

		ck_assert_double_eq_tol(
			(double)(heard.index[i + 1] - heard.index[i]) /
				heard.index[step],
			(double)(hole[1] - hole[0]) / source.index[step], 1e-4);
	}
	flux_free(&heard);
	flux_free(&source);
	lab_close(&lab);
}
END_TEST

/* One turn for each entry of @moved, with that cell's next pulses shifted. */
static struct flux flux_of(struct ferric_track *track, const uint32_t *moved,
			   unsigned int turns)
{
	const uint32_t window = 2 * FLUX_TICKS_PER_US;
	uint32_t seed = 3, last = 0;
	struct flux flux = { 0 };

	assert_ok(ferric_track_encode(track, 300, &error));
	flux.turn = track->cell_count * window;
	flux.interval = calloc((size_t)turns * track->cell_count, 4);
	flux.index = calloc(turns + 1, 4);
	ck_assert(flux.interval && flux.index);
	for (unsigned int turn = 0; turn < turns; turn++) {
		for (uint32_t at = 0; at < track->cell_count; at++) {
			uint32_t time = flux.length + at * window + window / 4 +
					random_next(&seed) % (window / 3);

			if (!(track->cells[at / 8] >> (7 - at % 8) & 1))
				continue;
			if (moved[turn] && at - moved[turn] < 4)
				time += window;
			flux.interval[flux.count++] = time - last;
			last = time;
		}
		flux.length += flux.turn;
		flux.index[turn + 1] = flux.length;
	}
	flux.indexes = turns + 1;
	return flux;
}

static void keep_result(void *context, const struct ferric_result *result,
			const uint8_t *data)
{
	((struct ferric_result *)context)[result->slot] = *result;
}

/* These cells are in the data of the first sector. */
static const uint32_t damage[][3] = {
	{ 0, 0, 0 },
	{ 5000, 0, 5000 },
	{ 5000, 7000, 9000 },
};

START_TEST(the_chip_reads_what_each_turn_holds)
{
	const struct ferric_geometry *g = geometry_named("pc.360");
	struct ferric_image *image = random_image(g, 1);
	struct flux flux = flux_of(&image->track[0][0], damage[_i % 3], 3);
	struct ferric_job job = { 1, 0, 3, FERRIC_NO_CYLINDER };
	struct ferric_result results[FERRIC_MAX_SECTORS] = { 0 };
	struct ferric_image *read = ferric_image_new();
	struct ferric_work work = work_on("c=0:h=0", 4);

	save_flux(scratch_path("a.scp"), &flux, 0);
	lab_open(&lab, "a.scp,chip=%s", chip_names[_i / 3]);
	assert_ok(ferric_start(lab.device, &error));
	ferric_geometry_plan(g, 0, 0, job.plan);
	assert_ok(ferric_run_job(lab.device, FERRIC_OP_READ_TRACKS, &job, NULL,
				 keep_result, results, &error));
	ck_assert_uint_eq(results[0].code, _i % 3 == 2 ? FERRIC_E_DATA_CRC : 0);
	for (unsigned int i = 1; i < job.plan[0].count; i++)
		ck_assert(!results[i].code && results[i].tries == 1);
	assert_ok(ferric_read_disk(lab.device, NULL, &work, read, &error));
	ck_assert_uint_eq(read->track[0][0].count, 9);
	assert_same_sectors(read, image);
	if (_i % 3 == 2)
		ck_assert(sector_of(read, 0, 0, 1)->flags &
			  FERRIC_FLAG_RECOVERED);
	ferric_image_free(read);
	ferric_image_free(image);
	flux_free(&flux);
	lab_close(&lab);
}
END_TEST

static void open_made_up(void)
{
	struct flux flux = make_up_flux(&(struct made_up){ 300, 2000, 1 });

	save_flux(scratch_path("a.scp"), &flux, 9);
	flux_free(&flux);
	lab_open(&lab, "a.scp");
}

START_TEST(it_cannot_be_written_or_damaged)
{
	static const char *const lines[] = { "protect 0 off", "fault 0 crc",
					     "fault 0 flaky:c=0:s=1",
					     "fault 0 offcentre",
					     "fault 0 shed" };

	open_made_up();
	for (size_t i = 0; i < FERRIC_COUNT(lines); i++) {
		ck_assert_int_lt(sim_control(lab.sim, lines[i], &error), 0);
		assert_says(error.text, "a.scp plays recorded flux");
	}
	ck_assert(lab.sim->disk[0]->protect);
	lab_close(&lab);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, a_fitting_drive_plays_each_turn_and_hole, 0,
			    FERRIC_COUNT(diskettes));
	tcase_add_loop_test(tests, the_chip_reads_what_each_turn_holds, 0,
			    3 * FAMILIES);
	tcase_add_test(tests, it_cannot_be_written_or_damaged);
}
