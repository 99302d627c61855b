// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands that record flux, on the in-process firmware. */
#include "tests/support/lab.h"
#include "userspace/device/capture.h"

#include <errno.h>
#include <stdlib.h>

#define TURN_360 (166667 * FLUX_TICKS_PER_US)

static struct lab lab;

static struct ferric_capture turns_of(unsigned int cylinder,
				      unsigned int pulses)
{
	return (struct ferric_capture){
		.cylinder = cylinder,
		.flags = FERRIC_CAPTURE_FROM_INDEX,
		.next_cylinder = FERRIC_NO_CYLINDER,
		.length_us = ferric_le32(FERRIC_MAX_CAPTURE_US),
		.pulses = ferric_le16(pulses),
	};
}

static unsigned long transitions_on(unsigned int cylinder, unsigned int head)
{
	const struct cells *cells =
		&diskette_surface(lab.sim->disk[0], cylinder, head)->cells;
	unsigned long count = 0;

	for (uint32_t at = 0; at < cells->count; at++)
		count += cell_at(cells, at);
	return count;
}

#define assert_near(value, expected, by)                              \
	ck_assert_msg(labs((long)(value) - (long)(expected)) <= (by), \
		      #value " is %ld, not %ld", (long)(value),       \
		      (long)(expected))

/* Five turns take several replies. */
START_TEST(capture_has_every_transition_of_every_turn)
{
	struct ferric_capture request = turns_of(3, 5);
	struct flux flux;

	make_disk("a.imd", "ibm.sys34", 1);
	lab_open(&lab, "a.imd,chip=%s", chip_names[_i]);
	assert_ok(device_capture(lab.device, &request, &flux, &error));
	ck_assert_uint_eq(flux.indexes, 6);
	for (unsigned int i = 0; i < flux.indexes; i++)
		assert_near(flux.index[i], i * TURN_360, 8 * FLUX_TICKS_PER_US);
	assert_near(flux.count, 5 * transitions_on(3, 0), 4);
	for (size_t i = 1; i < flux.count; i++)
		ck_assert(flux.interval[i] <= 4 * FLUX_TICKS_PER_US + 9);
	flux_free(&flux);
	lab_close(&lab);
}
END_TEST

START_TEST(capture_lists_every_hole_of_a_hard_sectored_diskette)
{
	struct ferric_capture request = turns_of(0, 66);
	struct flux flux;

	make_disk("a.imd", "ibm.3740", 1);
	lab_open(&lab, "a.imd,fault=hardsector:n=32");
	assert_ok(device_capture(lab.device, &request, &flux, &error));
	ck_assert_uint_eq(flux.indexes, 67);
	for (unsigned int i = 0; i + 33 < flux.indexes; i++)
		assert_near(flux.index[i + 33] - flux.index[i], TURN_360,
			    8 * FLUX_TICKS_PER_US);
	assert_near(flux.count, 2 * transitions_on(0, 0), 4);
	flux_free(&flux);
	lab_close(&lab);
}
END_TEST

START_TEST(a_slow_host_gets_an_overrun_and_no_flux)
{
	struct ferric_capture request = turns_of(3, 2);
	struct flux flux;

	make_disk("a.imd", "ibm.sys34", 1);
	lab_open(&lab, "a.imd,fault=slowusb:n=2");
	ck_assert_int_eq(device_capture(lab.device, &request, &flux, &error),
			 -EOVERFLOW);
	assert_says(error.text, "overrun");
	ck_assert_uint_eq(flux.count, 0);
	lab_close(&lab);
}
END_TEST

static uint8_t packets[FERRIC_MAX_TRANSFER];

/* The summary's flags, or the sense code times 256. */
static unsigned int send_capture(struct ferric_capture request,
				 unsigned int flags, unsigned int room)
{
	const struct ferric_packet *packet = (void *)packets;
	unsigned int code;

	request.flags |= flags;
	code = lab_command(lab.device, 0x540000000000, &request,
			   sizeof(request), packets, room * FERRIC_USB_PACKET);
	if (code)
		return code << 8;
	while (packet->kind == FERRIC_PACKET_FLUX)
		packet++;
	ck_assert_uint_eq(packet->kind, FERRIC_PACKET_RECORDING);
	return packet->data[offsetof(struct ferric_recording, flags)];
}

START_TEST(a_capture_goes_on_only_if_nothing_came_between)
{
	const unsigned int go_on = FERRIC_CAPTURE_CONTINUE;
	struct ferric_capture request = turns_of(3, 9);

	make_disk("a.imd", "ibm.sys34", 1);
	lab_open(&lab, "a.imd");
	ck_assert_uint_eq(send_capture(request, go_on, 9),
			  FERRIC_E_PARAMETER << 8);
	ck_assert_uint_eq(send_capture(request, 0, 1), FERRIC_E_LENGTH << 8);
	ck_assert_uint_eq(send_capture(request, 0, 9), FERRIC_RECORDING_MORE);
	ck_assert(!lab_command(lab.device, 0x440000000000, NULL, 0, NULL, 0));
	ck_assert_uint_eq(send_capture(request, go_on, 9),
			  FERRIC_RECORDING_MORE);
	lab_idle(&lab, 200);
	ck_assert_uint_eq(send_capture(request, go_on, 9),
			  FERRIC_RECORDING_OVERRUN);
	ck_assert_uint_eq(send_capture(request, 0, 9), FERRIC_RECORDING_MORE);
	ck_assert(!lab_command(lab.device, 0x450005000000, NULL, 0, NULL, 0));
	ck_assert_uint_eq(send_capture(request, go_on, 9),
			  FERRIC_E_PARAMETER << 8);
	lab_close(&lab);
}
END_TEST

START_TEST(a_job_records_a_whole_turn_of_each_side)
{
	struct ferric_job job = { 2, FERRIC_JOB_WHOLE_TURN, 1,
				  FERRIC_NO_CYLINDER };
	struct recordings heard;

	make_disk("a.imd", "pc.360", 1);
	lab_open(&lab, "a.imd,chip=%s", chip_names[_i]);
	assert_ok(ferric_start(lab.device, &error));
	for (unsigned int head = 0; head < 2; head++) {
		ferric_geometry_plan(geometry_named("pc.360"), 7, head,
				     &job.plan[head]);
		for (unsigned int i = 1; i < job.plan[head].count; i++)
			job.plan[head].slot[i].flags = FERRIC_SLOT_SKIP;
	}
	assert_ok(
		device_read_flux(lab.device, &job, NULL, NULL, &heard, &error));
	for (unsigned int head = 0; head < 2; head++) {
		ck_assert(!heard.cut[head]);
		ck_assert_uint_gt(heard.track[head].count,
				  transitions_on(7, head) * 1.005);
		ck_assert_uint_ge(heard.track[head].indexes, 1);
		assert_near((heard.track[head].start_angle +
			     heard.track[head].index[0]),
			    200000 * FLUX_TICKS_PER_US,
			    100 * FLUX_TICKS_PER_US);
		flux_free(&heard.track[head]);
	}
	lab_close(&lab);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, capture_has_every_transition_of_every_turn,
			    0, CHIPS);
	tcase_add_test(tests,
		       capture_lists_every_hole_of_a_hard_sectored_diskette);
	tcase_add_test(tests, a_slow_host_gets_an_overrun_and_no_flux);
	tcase_add_test(tests, a_capture_goes_on_only_if_nothing_came_between);
	tcase_add_loop_test(tests, a_job_records_a_whole_turn_of_each_side, 0,
			    FAMILIES);
}
