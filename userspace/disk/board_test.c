// SPDX-License-Identifier: GPL-2.0-or-later
/* The bring-up tests of a board, with each line at fault named. */
#include "diag.h"

#include "firmware/core/pins.h"
#include "common/board_test.h"

#include <stdio.h>

static const struct ferric_board_stage stages[BOARD_STAGES] = {
	[BOARD_PINS] = { "pins", "the Pico's outputs", "at the Pico" },
	[BOARD_CLOCKS] = { "clocks", "clocks and separator",
			   "between the Pico and U5" },
	[BOARD_BUS] = { "bus", "power and data bus", "at U4 and RN3" },
	[BOARD_INPUTS] = { "inputs", "input port",
			   "at U9, U10, U13, the terminators and the cables" },
	[BOARD_CHIP] = { "chip", "controller", "at the controller's socket" },
	[BOARD_DRIVE] = { "drive", "read data",
			  "along the cable and at U10 and U13" },
};

/* As the nets are named in the wiring diagram. */
#define NET(name) [PIN_##name] = #name
static const char *const nets[32] = {
	"D0",
	"D1",
	"D2",
	"D3",
	"D4",
	"D5",
	"D6",
	"D7",
	NET(A0),
	NET(A1),
	NET(AUX),
	NET(READ),
	NET(STROBE_N),
	NET(WRITE_ARM),
	NET(DRQ),
	NET(INDEX_N),
	NET(INTRQ),
	NET(RDATA_N),
	NET(RAW),
	NET(WINDOW),
	NET(FAST_CLOCK),
	NET(SLOW_CLOCK),
	NET(WDATA),
	NET(WD),
};

static const char *port_net(unsigned int bit)
{
#define INPUT(name) { INPUT_##name, #name "_N" }
	static const struct {
		unsigned int bit;
		const char *net;
	} inputs[] = {
		INPUT(TRACK0),	      INPUT(PROTECT),	 INPUT(J50_READY),
		INPUT(J50_TWO_SIDED), INPUT(J50_CHANGE), INPUT(J34_34),
		INPUT(WRITE_GATE),    INPUT(POWER_GOOD),
	};

	for (size_t i = 0; i < FERRIC_COUNT(inputs); i++)
		if (inputs[i].bit == bit)
			return inputs[i].net;
	return NULL;
}

const struct ferric_board_stage *ferric_board_stage_at(unsigned int index)
{
	return index < BOARD_STAGES ? &stages[index] : NULL;
}

static void list_lines(unsigned int stage,
		       const struct ferric_board_report *report,
		       struct ferric_board_result *result)
{
	uint32_t low = ferric_get32(report->stuck_low);
	uint32_t high = ferric_get32(report->stuck_high);

	for (unsigned int pin = 0; pin < FERRIC_COUNT(nets); pin++) {
		if (!((low | high) >> pin & 1))
			continue;
		result->line[result->lines++] = (struct ferric_board_line){
			.net = nets[pin] ?: "an unknown line",
			.stuck_low = low >> pin & 1,
			.stuck_high = high >> pin & 1,
			.input = stage == BOARD_INPUTS ? port_net(1U << pin) :
							 NULL,
		};
	}
}

static int explain(unsigned int stage, unsigned int verdict,
		   struct ferric_error *error)
{
	switch (verdict) {
	case BOARD_STUCK:
		return ferric_fail(
			error, -EIO,
			"a line is stuck; look for a solder bridge or an open joint %s",
			stages[stage].where);
	case BOARD_NO_POWER:
		return ferric_fail(
			error, -EIO,
			"power is not good; switch on the drives' supply, then check J1, U2, U3, U7, U8 and U4");
	case BOARD_NO_CHIP:
		return ferric_fail(
			error, -EIO,
			"no controller answers; fit one, or check its supplies and the strobes from U6");
	default:
		return ferric_fail(
			error, -EIO,
			"the controller takes no commands; check its clock from U5 and its reset from U16, then try another");
	}
}

int ferric_test_board(struct ferric *device, unsigned int stage,
		      struct ferric_board_result *result,
		      struct ferric_error *error)
{
	struct ferric_board_report report = { 0 };
	uint32_t measured;
	int err;

	memset(result, 0, sizeof(*result));
	if (stage >= BOARD_STAGES)
		return ferric_fail(error, -EINVAL, "the stages are 0 to %d",
				   BOARD_STAGES - 1);
	err = diag_command(device, FERRIC_OP_BOARD_TEST, 0, stage, &report,
			   sizeof(report), error);
	if (err)
		return err;
	if (report.verdict != BOARD_PASSED) {
		list_lines(stage, &report, result);
		return explain(stage, report.verdict, error);
	}
	measured = ferric_get32(report.measured);
	if (stage == BOARD_CHIP)
		snprintf(result->found, sizeof(result->found), "%s",
			 ferric_chip_name(measured));
	else if (stage == BOARD_DRIVE && measured)
		snprintf(result->found, sizeof(result->found), "%.1f rpm",
			 60e6 / measured);
	return 0;
}
