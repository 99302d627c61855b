// SPDX-License-Identifier: GPL-2.0-or-later
/* Each finding of the histogram, on flux that has that fault and no other. */
#include "userspace/device/device_private.h"
#include "userspace/image/flux/scp.h"
#include "tests/support/lab.h"

#include <math.h>
#include <stdlib.h>

#define TURNS 2

struct track {
	const char *failing; /* the name of the one check, or NULL */
	const char *says;
	unsigned int least, most; /* cells */
	double cell_ns, rpm;
	/* In cells. */
	double jitter; /* of each pulse: a standard deviation */
	double shift; /* of the shortest pulses, and the opposite of the longest */
	double patch_jitter; /* from 90 to 95 degrees */
	double stretch; /* of the cell there, as a share */
	double strays; /* a share */
	double clock_ns; /* of the flux reader */
};

static const struct track tracks[] = {
	{ NULL, "MFM at 500", 2, 4, 1000, 360, 0.06 },
	{ NULL, "MFM at 300", 2, 4, 1666.5, 360, 0.06, .clock_ns = 125 },
	{ NULL, "FM at 125", 1, 2, 3999, 300, 0.03, .stretch = 0.06 },
	{ NULL, "GCR", 1, 3, 3250, 300, 0.05 },
	{ NULL, "M2FM", 2, 5, 1000, 360, 0.05 },
	{ NULL, "no standard rate", 2, 4, 1200, 300, 0.05 },
	{ "Coding", "test tone", 2, 2, 1000, 360, 0.05 },
	{ "Coding", "no peaks", 3, 3, 1000, 360, 1 },
	{ "Peak width", "smeared", 2, 4, 2000, 300, 0.135 },
	{ "Peak shift", "precompensation", 2, 4, 1000, 360, 0.03, 0.2 },
	{ "Weak stretches", "at 92 degrees past the index in 2 turns", 2, 4,
	  1000, 360, 0.05, .patch_jitter = 0.25 },
	{ "Flutter", "at 92 degrees", 2, 4, 2000, 300, 0.04, .stretch = -0.12 },
	{ "Stray pulses", "terminator", 2, 4, 1000, 360, 0.05,
	  .strays = 0.006 },
	{ "Speed", "+3.0% from 300", 2, 4, 2000 / 1.03, 309, 0.05 },
	{ "Speed", "written at +5.0%", 2, 4, 2100, 300, 0.05 },
};

static double uniform(uint32_t *seed)
{
	return random_next(seed) % 65536 / 65536.0;
}

/* Near enough: twelve uniform numbers have a deviation of 1. */
static double normal(uint32_t *seed)
{
	double sum = -6;

	for (int i = 0; i < 12; i++)
		sum += uniform(seed);
	return sum;
}

static double pulse_ns(const struct track *track, bool in_patch, uint32_t *seed)
{
	unsigned int n =
		track->least + (unsigned int)(uniform(seed) *
					      (track->most - track->least + 1));
	double cells = n + normal(seed) * (in_patch && track->patch_jitter ?
						   track->patch_jitter :
						   track->jitter);

	cells += track->shift * ((n == track->least) - (n == track->most));
	if (uniform(seed) < track->strays)
		cells = 4.6 + 3 * uniform(seed);
	return fmax(cells, 0.2) * track->cell_ns *
	       (1 + in_patch * track->stretch);
}

static void save_track(const struct track *track)
{
	uint32_t turn = (uint32_t)(6e10 / track->rpm / FERRIC_FLUX_TICK_NS),
		 seed = 1, tick = 0;
	uint32_t index[TURNS + 1] = { 0, turn, 2 * turn };
	struct flux flux = { .interval = calloc(turn / 4, sizeof(uint32_t)),
			     .index = index,
			     .indexes = TURNS + 1 };
	double clock_ns = fmax(track->clock_ns, FERRIC_FLUX_TICK_NS), ns = 0;
	struct scp_writer *writer;

	while (tick < TURNS * turn) {
		double degrees = tick % turn * 360.0 / turn;

		ns += pulse_ns(track, degrees >= 90.5 && degrees < 95, &seed);
		flux.interval[flux.count] =
			lround(round(ns / clock_ns) * clock_ns /
			       FERRIC_FLUX_TICK_NS) -
			tick;
		tick += flux.interval[flux.count++];
	}
	assert_ok(scp_create(scratch_path("a.scp"), &(struct scp_drive){ 0 }, 0,
			     &writer, &error));
	assert_ok(scp_write_track(writer, 5, 0, &flux, &error));
	assert_ok(scp_commit(writer, &error));
	free(flux.interval);
}

START_TEST(each_fault_has_its_own_finding)
{
	const struct track *track = &tracks[_i];
	struct ferric_histogram *h;
	const char *text = NULL;

	save_track(track);
	assert_ok(ferric_histogram_of_file(scratch_path("a.scp"),
					   &(struct ferric_tracks){ 0 }, &h,
					   &error));
	for (unsigned int i = 0; i < h->checks; i++) {
		const struct ferric_check *check = &h->check[i];
		bool named = !strcmp(check->name, track->failing ?
							  track->failing :
							  "Coding");

		/* A smeared track is weak in places too. */
		if (track->jitter > 0.1 &&
		    !strcmp(check->name, "Weak stretches"))
			continue;
		ck_assert_msg(!check->fault == !(named && track->failing),
			      "%s: %s", check->name, check->result);
		if (named)
			text = check->result;
	}
	ck_assert_msg(text && strstr(text, track->says), "%s", text);
	if (!track->failing)
		ck_assert_double_eq_tol(h->cell_ns, track->cell_ns,
					track->cell_ns / 500);
	ferric_histogram_free(h);
}
END_TEST

START_TEST(older_firmware_is_told_to_update)
{
	struct ferric_work work = { 0 };
	struct ferric_histogram *h;
	struct ferric_archive *archive;
	struct lab lab;

	make_disk("a.imd", "pc.160", 1);
	lab_open(&lab, "a.imd");
	lab.device->info.abilities &= ~FERRIC_CAN_FLUX;
	ck_assert_int_eq(ferric_histogram_of_drive(lab.device, &work.tracks, 1,
						   &h, &error),
			 -EOPNOTSUPP);
	ck_assert_int_eq(ferric_archive_disk(lab.device, scratch_path("a.scp"),
					     0, 1, &work, &archive, &error),
			 -EOPNOTSUPP);
	assert_says(error.text, "ferric update");
	ck_assert_ptr_null(archive->path);
	ferric_archive_free(archive);
	lab_close(&lab);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, each_fault_has_its_own_finding, 0,
			    FERRIC_COUNT(tracks));
	tcase_add_test(tests, older_firmware_is_told_to_update);
}
