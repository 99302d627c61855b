// SPDX-License-Identifier: GPL-2.0-or-later
/* The real image formats, writes and reads, and is timed against the host's. */
#include <stdio.h>
#include <stdlib.h>

#include "bridge_rig.h"

static struct rig rig;
static struct ferric_error error;

static const struct setup {
	const char *chip, *drive, *format;
	unsigned int cylinder;
	bool precompensated;
} setups[] = {
	{ "fd1791", "sa850", "ibm.sys34", 50, true },
	{ "upd765a", "sa850", "ibm.sys34", 50, true },
	{ "wd1772", "tm100", "pc.360", 3 },
	{ "fd1791", "sa850", "ibm.3740", 3 },
	{ "upd765a", "sa850", "ibm.3740", 3 },
	{ "fd1793", "1200k", "pc.360", 0 },
	{ "upd765a", "1200k", "pc.360", 0 },
	{ "upd765a", "tm100", "pc.360", 3 },
};

/* The first three are one of each family. */
#define FAMILIES 3

static void open_blank(const struct setup *s, const char *more)
{
	char options[128];

	snprintf(options, sizeof(options), "chip=%s,drive=%s%s", s->chip,
		 s->drive, more);
	rig_open(&rig, NULL, s->format, options);
	rig_plan(&rig, s->cylinder);
}

static unsigned int stack_bound(void)
{
	FILE *file = fopen("build/rp2040/usage", "r");
	char line[200] = "";

	ck_assert(file);
	while (fgets(line, sizeof(line), file) && line[0] != 'S')
		;
	fclose(file);
	return strtoul(line + strlen("Stack: at worst"), NULL, 10);
}

START_TEST(round_trip_with_usb_busy)
{
	const struct setup *s = &setups[_i];
	const struct bus_times *times;
	const struct wiring *wiring;
	uint64_t took[2];
	uint32_t stack;

	open_blank(s, ",mcu=rp2040");
	wiring = &rig.pico->wiring;
	times = rig_measure(&rig);
	rig.pico->host.polls_descriptors = _i < FAMILIES;
	rig_round_trip(&rig, took);
	stack = 0x20042000 - rig.pico->lowest_sp;
	printf("# %s %s on %s: worst of %lu requests served in %lu ns, with %lu control transfers; stack %u\n",
	       s->chip, s->format, s->drive, times->services,
	       times->worst_service, rig.pico->host.requests, stack);
	fflush(stdout);
	ck_assert_uint_ge(times->services, 2 * ferric_plan_bytes(rig.job.plan));
	ck_assert_uint_lt(times->worst_service, SERVICE_GOAL_NS);
	ck_assert_uint_le(stack, stack_bound());
	ck_assert_int_eq(wiring->separator.pulses > 20000,
			 !rig.sim->board.fdc->own_separator);
	if (s->precompensated) {
		ck_assert(wiring->precomp.early > 5000 &&
			  wiring->precomp.late > 5000);
		ck_assert_int_le(
			abs((int)wiring->precomp.shift_ns -
			    ferric_get16(ferric_drive(rig.device)->precomp_ns)),
			5);
	}
	rig_close(&rig);
}
END_TEST

static struct bus_times time_track(const struct setup *s, const char *more,
				   uint64_t took[2])
{
	const struct bus_times *times;
	uint8_t registers[4];

	open_blank(s, more);
	times = rig_measure(&rig);
	rig_round_trip(&rig, took);
	assert_ok(ferric_command(
		rig.device,
		(uint8_t[FERRIC_CDB_BYTES]){ FERRIC_OP_CHIP_STATUS }, NULL, 0,
		registers, sizeof(registers), &error));
	printf("# %s on the %s: write %llu us, read %llu us; cycles of %lu and %lu ns; mean service %lu ns\n",
	       s->chip, *more ? "image" : "host", took[0] / US, took[1] / US,
	       times->read_cycle, times->write_cycle,
	       times->total_service / times->services);
	fflush(stdout);
	rig_close(&rig);
	return *times;
}

START_TEST(host_simulator_is_no_faster)
{
	uint64_t real_took[2], host_took[2];
	struct bus_times real =
		time_track(&setups[_i], ",mcu=rp2040", real_took);
	struct bus_times host = time_track(&setups[_i], "", host_took);

	ck_assert_uint_ge(host.read_cycle, real.read_cycle);
	/* The uPD765A's writes are paced by the timer, not by the bus. */
	ck_assert(host.write_cycle >= real.write_cycle ||
		  host.write_cycle > 12 * US);
	ck_assert_uint_ge(host.total_service / host.services,
			  real.total_service / real.services);
	/* Summed, as a job that just misses a sector starts with the next. */
	ck_assert_double_eq_tol((double)(host_took[0] + host_took[1]) /
					(real_took[0] + real_took[1]),
				1, 0.03);
}
END_TEST

/* Neither a USB reset nor its cleanup may damage the sector being written. */
START_TEST(reset_in_mid_sector_spoils_nothing)
{
	static struct {
		struct ferric_command command;
		struct ferric_job job;
		uint8_t data[26 * 256];
	} message;
	const struct bus_times *times;
	uint32_t seed = 765;

	open_blank(&setups[_i], ",mcu=rp2040");
	rig_job(&rig, FERRIC_OP_FORMAT_TRACKS, NULL);
	ferric_command_init(
		&message.command, 1,
		(uint8_t[FERRIC_CDB_BYTES]){ FERRIC_OP_WRITE_TRACKS },
		sizeof(message) - sizeof(message.command),
		ferric_job_in_len(&rig.job, FERRIC_OP_WRITE_TRACKS));
	message.job = rig.job;
	random_fill(&seed, message.data, sizeof(message.data));
	times = rig_measure(&rig);
	ck_assert_int_eq(sim_usb_out(rig.sim, &message, sizeof(message)), 0);
	for (int i = 0; i < 1000 && times->services < 300; i++)
		usb_host_run(rig.pico, sim_now_ns(rig.sim) + 100 * US, false);
	for (int i = 0; i < 16; i++) {
		ck_assert(rig.sim->board.write_gate);
		sim_usb_reset(rig.sim);
	}
	rig_job(&rig, FERRIC_OP_READ_TRACKS, NULL);
	printf("# %s with resets: worst service %lu ns\n", setups[_i].chip,
	       times->worst_service);
	fflush(stdout);
	ck_assert_uint_lt(times->worst_service, SERVICE_GOAL_NS);
	ck_assert_uint_eq(rig.sim->board.gates, 1 + 2);
	rig_close(&rig);
}
END_TEST

static const struct {
	const char *image, *format, *options;
} corpus_reads[] = {
	{ "morrow-8dd-cpm22.imd", "ibm.sys34",
	  "chip=fd1791,fault=speed:pct=3" },
	{ "morrow-8dd-cpm22.imd", "ibm.sys34",
	  "chip=upd765a,fault=speed:pct=-3" },
	{ "pc360-msdos4-beta.imd", "pc.360", "chip=wd1772" },
};

START_TEST(reads_a_real_disk)
{
	const char *path = corpus_path(corpus_reads[_i].image);
	const struct ferric_track *track;
	struct ferric_image *image;
	char options[128];
	size_t size;

	assert_ok(ferric_image_load(path, NULL, &image, NULL, &error));
	track = &image->track[2][0];
	size = ferric_sector_bytes(track->sector[0].id.n);
	snprintf(options, sizeof(options), "%s,wp,mcu=rp2040",
		 corpus_reads[_i].options);
	rig_open(&rig, path, corpus_reads[_i].format, options);
	rig_plan(&rig, 2);
	ferric_track_plan(track, rig.job.plan);
	rig.job.plan[0].cylinder = 2;
	ck_assert_int_eq(track->mode, _i < 2 ? FERRIC_MFM500 : FERRIC_MFM250);
	rig_job(&rig, FERRIC_OP_READ_TRACKS, NULL);
	for (unsigned int i = 0; i < track->count; i++)
		ck_assert_mem_eq(rig.data + i * size, track->sector[i].data,
				 size);
	ferric_image_free(image);
	rig_close(&rig);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, round_trip_with_usb_busy, 0,
			    FERRIC_COUNT(setups));
	tcase_add_loop_test(tests, host_simulator_is_no_faster, 0, FAMILIES);
	tcase_add_loop_test(tests, reset_in_mid_sector_spoils_nothing, 0, 2);
	if (have_corpus("the image reads real disks"))
		tcase_add_loop_test(tests, reads_a_real_disk, 0,
				    FERRIC_COUNT(corpus_reads));
}
