// SPDX-License-Identifier: GPL-2.0-or-later
/* The real image records flux: its PIO program, its ring and its USB stream. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "bridge_rig.h"
#include "flux_bench.h"
#include "tests/support/played_flux.h"
#include "userspace/device/device_private.h"

#define TICK_CYCLES 3
#define PULSES 4000
/* 500 transitions and 62.5 bytes of sectors. */
#define MOST_PACKETS_PER_MS (562.5 / FERRIC_PACKET_BYTES)
#define CYLINDER 5 /* where the head starts */

static struct rig rig;
static struct ferric_error error;

/* What the program has pushed, as the tick of each transition. */
static struct {
	struct pio pio[2];
	uint64_t tick, heard[PULSES];
	unsigned int count;
} bench;

static void take_byte(void *context, unsigned int machine)
{
	uint32_t word;

	ck_assert(pio_pop(&bench.pio[1], machine, &word) && word <= 0xff);
	bench.tick += word == 0xff ? FERRIC_FLUX_QUIET_TICKS : 0xff - word;
	if (word != 0xff && bench.count++ < PULSES)
		bench.heard[bench.count - 1] = bench.tick;
}

static void set_line_at(uint32_t machine, uint64_t cycle, bool level)
{
	pio_run(&bench.pio[1], machine, cycle);
	pio_set_input(&bench.pio[1], PIN_RDATA_N, level);
}

/* The widest ones span the quiet time, as a line that is stuck low would. */
START_TEST(program_conserves_time)
{
	static const unsigned int widths_ns[] = { 150, 200, 1250, 6400, 20000 };
	const unsigned int width = widths_ns[_i] * CYCLES_PER_US / US;
	struct pio *pio = &bench.pio[1];
	uint64_t start, cycle, due[PULSES];
	uint32_t machine, seed = 2040;
	unsigned int late = 0;

	boot_pio(bench.pio);
	machine = pio_machines_testing(pio, PIN_RDATA_N);
	pio->pushed = take_byte;
	set_line_at(machine, pio->now, true);
	cycle = start = pio->now;
	pio_write(pio, 0, machine);
	for (unsigned int i = 0; i < PULSES; i++) {
		cycle += width + 9 + random_next(&seed) % 1700;
		set_line_at(machine, cycle, false);
		set_line_at(machine, cycle + width, true);
		/* The synchroniser takes 2 cycles; the first poll follows 1. */
		due[i] = (cycle + 2 - (start + 1) + TICK_CYCLES - 1) /
				 TICK_CYCLES +
			 1;
	}
	ck_assert(!pio->unsupported);
	ck_assert_uint_eq(bench.count, PULSES);
	for (unsigned int i = 0; i < PULSES; i++) {
		uint64_t gap = due[i] - (i ? bench.heard[i - 1] : 0);
		bool in_quiet_tick = gap % FERRIC_FLUX_QUIET_TICKS == 0;

		ck_assert_uint_eq(bench.heard[i], due[i] + in_quiet_tick);
		late += in_quiet_tick;
	}
	ck_assert_uint_gt(late, 0);
}
END_TEST

static const struct {
	uint32_t source, target, control;
	const char *violation;
} dma_setups[] = {
	{ 0x50300028, 0x20018000, 0x707e1 },
	{ 0x50300024, 0x20018000, 0x707e1, "not that of the FIFO" },
	{ 0x50300028, 0x20014000, 0x707e1, "not aligned" },
	{ 0x50300028, 0x20040000, 0x707e1, "not in RAM" },
	{ 0x50300028, 0x20018000, 0x707e9, "not simulated" }, /* words */
	{ 0x50300028, 0x20018000, 0x703e1, "not simulated" }, /* a read ring */
	{ 0x50300028, 0x20018000, 0x70fe1, "not simulated" }, /* chained */
};

START_TEST(dma_model_refuses_a_wrong_setup)
{
	const char *wanted = dma_setups[_i].violation;
	struct world world = { 0 };
	struct dma dma = { &world, &bench.pio[1] };

	dma_write(&dma, 0, dma_setups[_i].source);
	dma_write(&dma, 4, dma_setups[_i].target);
	dma_write(&dma, 8, 100);
	dma_write(&dma, 12, dma_setups[_i].control);
	ck_assert_uint_eq(dma_read(&dma, 8), wanted ? 0 : 100);
	if (!wanted) {
		ck_assert_uint_eq(world.violations, 0);
		dma_read(&dma, 4);
		wanted = "E12";
	}
	ck_assert(strstr(world.text[0], wanted));
}
END_TEST

/* Sectors of zeros have the most transitions. */
static void open_zeros(const char *format, const char *more)
{
	const char *path = scratch_path("zeros.img");
	struct ferric_geometry geometry;
	FILE *file = fopen(path, "w");
	char options[128];

	assert_ok(ferric_format_load(format, &geometry, &error));
	ck_assert(file && !fclose(file));
	ck_assert(!truncate(path, ferric_geometry_bytes(&geometry)));
	snprintf(options, sizeof(options), "%s,mcu=rp2040", more);
	rig_open(&rig, path, format, options);
}

/* Asserts that the recording is the track's cells, each where it belongs. */
static void assert_is_track(const struct flux *flux, uint64_t index_ticks)
{
	const struct cells *cells =
		&diskette_surface(rig.sim->disk[0], CYLINDER, 0)->cells;
	double cell = (double)rig.sim->board.fdd[0].turn_ns /
		      FERRIC_FLUX_TICK_NS / cells->count;
	/* The index is timed by the processor, to a few microseconds. */
	const int slack = 8.0 * US / FERRIC_FLUX_TICK_NS / cell;
	int64_t first = (flux->interval[0] - (double)index_ticks) / cell;
	size_t best = 0;

	for (int shift = -slack; shift <= slack; shift++) {
		uint64_t from = first + shift + 2 * cells->count, at = from;
		uint64_t time = 0;
		size_t i = 1;

		for (; i < flux->count && cell_at(cells, at % cells->count);
		     i++) {
			while (!cell_at(cells, ++at % cells->count))
				;
			time += flux->interval[i];
			/* Two pulses' jitter, and the ticks' rounding. */
			if (llabs((int64_t)(time - (at - from) * cell)) >
			    cell / 5 + 2)
				break;
		}
		best = later(best, i);
	}
	ck_assert_uint_eq(best, flux->count);
}

static struct ferric_capture turns(unsigned int count)
{
	return (struct ferric_capture){
		.cylinder = CYLINDER,
		.flags = FERRIC_CAPTURE_FROM_INDEX,
		.next_cylinder = FERRIC_NO_CYLINDER,
		.length_us = ferric_le32(FERRIC_MAX_CAPTURE_US),
		.pulses = ferric_le16(count),
	};
}

START_TEST(capture_of_two_replies_is_the_disk)
{
	struct ferric_capture request = turns(4);
	struct flux flux;

	open_zeros("ibm.sys34", "chip=wd1772");
	assert_ok(device_capture(rig.device, &request, &flux, &error));
	ck_assert_uint_gt(flux.count, FERRIC_MAX_TRANSFER);
	ck_assert_uint_eq(flux.indexes, 5);
	for (unsigned int i = 0; i < flux.indexes; i++)
		ck_assert_double_eq_tol(flux.index[i] / 40.0, i * 1e6 / 6, 8);
	assert_is_track(&flux, 0);
	flux_free(&flux);
	rig_close(&rig);
}
END_TEST

static const struct {
	const char *options, *format;
} reads[] = {
	{ "chip=fd1791", "ibm.sys34" },
	{ "chip=upd765a", "ibm.sys34" },
	{ "chip=wd1772", "pc.360" },
};

static void read_whole_turn(struct recordings *heard)
{
	static const uint8_t zeros[sizeof(rig.data)];

	rig.job.flags = FERRIC_JOB_WHOLE_TURN;
	memset(rig.data, 0xff, ferric_plan_bytes(rig.job.plan));
	rig_read_flux(&rig, heard);
	ck_assert_mem_eq(rig.data, zeros, ferric_plan_bytes(rig.job.plan));
}

START_TEST(no_byte_is_late_while_flux_streams)
{
	const struct bus_times *times;
	struct recordings heard;
	struct flux *flux = &heard.track[0];

	open_zeros(reads[_i].format, reads[_i].options);
	rig_plan(&rig, CYLINDER);
	times = rig_measure(&rig);
	rig.pico->host.polls_descriptors = true;
	read_whole_turn(&heard);
	printf("# %s: worst of %lu requests served in %lu ns, mean %lu, with %lu transitions a second\n",
	       reads[_i].options, times->services, times->worst_service,
	       times->total_service / times->services,
	       flux->count * 1000000 * FLUX_TICKS_PER_US /
		       later(flux->length, 1));
	fflush(stdout);
	ck_assert_uint_ge(times->services, ferric_plan_bytes(rig.job.plan));
	ck_assert_uint_lt(times->worst_service, SERVICE_GOAL_NS);
	ck_assert(!heard.cut[0] && flux->length > flux->turn);
	assert_is_track(flux, flux->index[0]);
	flux_free(flux);
	rig_close(&rig);
}
END_TEST

static void assert_read_overruns(void)
{
	unsigned int before = rig.device->overruns;
	struct recordings heard;

	read_whole_turn(&heard);
	ck_assert_uint_eq(rig.device->overruns, before + 1);
	ck_assert_uint_eq(heard.track[0].count, 0);
}

START_TEST(an_overrun_costs_the_flux_but_no_sector)
{
	struct recordings heard;

	open_zeros("ibm.sys34", "chip=fd1791");
	rig_plan(&rig, CYLINDER);
	/* The FIFO's, as DMA gets no turn on the bus. */
	rig.pico->wiring.recorder.dma.starved = true;
	assert_read_overruns();
	rig.pico->wiring.recorder.dma.starved = false;
	/* The ring's. The host then catches up, so only the copy can see it. */
	assert_ok(sim_control(rig.sim, "fault 0 slowusb:n=1", &error));
	assert_ok(sim_control(rig.sim, "after 90 heal 0", &error));
	assert_read_overruns();

	read_whole_turn(&heard);
	assert_is_track(&heard.track[0], heard.track[0].index[0]);
	flux_free(&heard.track[0]);
	rig_close(&rig);
}
END_TEST

static void send_capture(struct ferric_capture request, uint32_t in_len)
{
	struct {
		struct ferric_command command;
		struct ferric_capture request;
	} message = { .request = request };

	ferric_command_init(&message.command, 1,
			    (uint8_t[FERRIC_CDB_BYTES]){ FERRIC_OP_CAPTURE },
			    sizeof(request), in_len);
	ck_assert_int_eq(sim_usb_out(rig.sim, &message, sizeof(message)), 0);
}

/* With a backlog, which the host's pause makes. */
static double measure_packets_per_ms(void)
{
	struct usb_host *host = &rig.pico->host;
	unsigned int before;

	host->holds_in = true;
	usb_host_run(rig.pico, sim_now_ns(rig.sim) + 30 * MS, false);
	host->holds_in = false;
	before = host->queues.in.count;
	usb_host_run(rig.pico, sim_now_ns(rig.sim) + 10 * MS, false);
	return (host->queues.in.count - before) / 10.0;
}

START_TEST(usb_outruns_a_capture_and_a_reset_ends_it)
{
	const struct recorder_job *recorder;
	struct ferric_capture request = turns(1);
	const struct usb_queue *in;
	struct flux flux;
	double rate;

	open_zeros("ibm.sys34", "chip=upd765a");
	recorder = &rig.pico->wiring.recorder;
	in = &rig.pico->host.queues.in;
	send_capture(turns(9), FERRIC_MAX_TRANSFER);
	for (int i = 0; i < 20000 && in->count < 100; i++)
		usb_host_run(rig.pico, sim_now_ns(rig.sim) + 100 * US, false);
	ck_assert(recorder->job.pio.enabled & recorder->machines);
	rate = measure_packets_per_ms();
	printf("# USB takes %.1f packets of flux a millisecond\n", rate);
	fflush(stdout);
	ck_assert_double_ge(rate, 1.5 * MOST_PACKETS_PER_MS);
	sim_usb_reset(rig.sim);
	usb_host_run(rig.pico, sim_now_ns(rig.sim) + 5 * MS, false);
	ck_assert(!(recorder->job.pio.enabled & recorder->machines));
	ck_assert_uint_eq(in->count, 0);

	assert_ok(device_capture(rig.device, &request, &flux, &error));
	assert_is_track(&flux, 0);
	flux_free(&flux);
	rig_close(&rig);
}
END_TEST

/* A halt takes both IN buffers back, whichever was to go next. */
START_TEST(a_halt_in_mid_capture_loses_no_packet)
{
	struct ferric_capture request = turns(1);
	static struct ferric_packet packets[1024];
	static uint32_t intervals[sizeof(packets)];
	struct flux flux = { intervals };
	struct usb_host *host;

	open_zeros("ibm.sys34", "chip=fd1791");
	host = &rig.pico->host;
	request.length_us = ferric_le32(30000);
	send_capture(request, sizeof(packets));
	for (unsigned int count = 20; count < 100; count += 15) {
		for (int i = 0; i < 2000 && host->queues.in.count < count; i++)
			usb_host_run(rig.pico, sim_now_ns(rig.sim) + MS, true);
		host->holds_in = true;
		usb_host_run(rig.pico, sim_now_ns(rig.sim) + 2 * MS, false);
		ck_assert(!usb_host_clear_halt(rig.pico, FERRIC_USB_EP_IN));
		host->holds_in = false;
	}
	usb_host_run(rig.pico, sim_now_ns(rig.sim) + 40 * MS, false);
	ck_assert_int_gt(sim_usb_in(rig.sim, packets, sizeof(packets)), 0);
	for (const struct ferric_packet *packet = packets;
	     packet->kind == FERRIC_PACKET_FLUX; packet++)
		for (unsigned int i = 0; i < packet->length; i++)
			intervals[flux.count++] = packet->data[i];
	ck_assert_uint_gt(flux.count, 200 * FERRIC_PACKET_BYTES);
	assert_is_track(&flux, 0);
	rig_close(&rig);
}
END_TEST

START_TEST(an_scp_file_is_heard_as_it_was_recorded)
{
	const struct made_up kind = { 360, 1000, 2 };
	struct flux source = make_up_flux(&kind), heard;
	struct ferric_capture request = turns(2);

	save_flux(scratch_path("a.scp"), &source, CYLINDER);
	rig_open(&rig, scratch_path("a.scp"), "ibm.sys34", "mcu=rp2040");
	assert_ok(device_capture(rig.device, &request, &heard, &error));
	assert_played(&heard, &source, &kind, rig.sim->board.fdd[0].turn_ns);
	flux_free(&heard);
	flux_free(&source);
	rig_close(&rig);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, program_conserves_time, 0, 5);
	tcase_add_loop_test(tests, dma_model_refuses_a_wrong_setup, 0,
			    FERRIC_COUNT(dma_setups));
	tcase_add_test(tests, capture_of_two_replies_is_the_disk);
	tcase_add_loop_test(tests, no_byte_is_late_while_flux_streams, 0,
			    FERRIC_COUNT(reads));
	tcase_add_test(tests, an_overrun_costs_the_flux_but_no_sector);
	tcase_add_test(tests, usb_outruns_a_capture_and_a_reset_ends_it);
	tcase_add_test(tests, a_halt_in_mid_capture_loses_no_packet);
	tcase_add_test(tests, an_scp_file_is_heard_as_it_was_recorded);
}
