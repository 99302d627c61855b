// SPDX-License-Identifier: GPL-2.0-or-later
/* The board test passes a good board, and finds each stuck line. */
#include <stdio.h>

#include "bridge_rig.h"
#include "common/board_test.h"
#include "firmware/core/hal.h"

static struct rig rig;
static struct ferric_error error;

static const struct {
	const char *name;
	unsigned int chip;
} chips[] = {
	{ "fd1791", FERRIC_CHIP_FD1791 },   { "wd1772", FERRIC_CHIP_WD1772 },
	{ "upd765a", FERRIC_CHIP_UPD765A }, { "fd1793", FERRIC_CHIP_FD1793 },
	{ "wd1770", FERRIC_CHIP_WD1770 },   { "wd1773", FERRIC_CHIP_WD1773 },
};

/* The linker puts these between the host's firmware and its pins. */
static uint32_t held, held_at;

uint32_t __real_hal_pins(struct hal *hal);
uint32_t __wrap_hal_pins(struct hal *hal);
uint32_t __real_hal_wait(struct hal *hal, uint32_t mask, uint32_t levels,
			 uint32_t deadline_us);
uint32_t __wrap_hal_wait(struct hal *hal, uint32_t mask, uint32_t levels,
			 uint32_t deadline_us);

uint32_t __wrap_hal_pins(struct hal *hal)
{
	return (__real_hal_pins(hal) & ~held) | held_at;
}

uint32_t __wrap_hal_wait(struct hal *hal, uint32_t mask, uint32_t levels,
			 uint32_t deadline_us)
{
	if ((held_at ^ levels) & held & mask)
		deadline_us = hal_now_us(hal);
	return (__real_hal_wait(hal, mask & ~held, levels, deadline_us) &
		~held) |
	       held_at;
}

static void open_board(const char *chip, const char *more)
{
	char options[128];

	held = held_at = 0;
	snprintf(options, sizeof(options), "chip=%s,drive=tm100%s", chip, more);
	rig_open(&rig, NULL, "pc.360", options);
}

/* The report of the first stage to fail, or of the last before @end. */
static struct ferric_board_report run_stages(unsigned int end)
{
	struct ferric_board_report report = { 0 };

	for (uint8_t stage = 0; stage < end && !report.verdict; stage++)
		assert_ok(ferric_command(
			rig.device,
			(uint8_t[FERRIC_CDB_BYTES]){ FERRIC_OP_BOARD_TEST,
						     [4] = stage },
			NULL, 0, &report, sizeof(report), &error));
	return report;
}

static void assert_stuck(struct ferric_board_report report, unsigned int pin,
			 bool high)
{
	ck_assert_msg(report.verdict == BOARD_STUCK &&
			      ferric_get32(report.stuck_low) ==
				      (uint32_t)!high << pin &&
			      ferric_get32(report.stuck_high) == (uint32_t)high
									 << pin,
		      "GPIO %u at %d: stage %d, verdict %d, low %x, high %x",
		      pin, high, report.stage, report.verdict,
		      ferric_get32(report.stuck_low),
		      ferric_get32(report.stuck_high));
}

START_TEST(good_board_passes)
{
	struct ferric_board_report report;

	open_board(chips[_i % 6].name, _i < 6 ? "" : ",mcu=rp2040");
	report = run_stages(BOARD_DRIVE);
	ck_assert_msg(!report.verdict, "stage %d: low %x, high %x",
		      report.stage, ferric_get32(report.stuck_low),
		      ferric_get32(report.stuck_high));
	ck_assert_uint_eq(ferric_get32(report.measured), chips[_i % 6].chip);
	if (_i <= 6) {
		report = run_stages(BOARD_STAGES);
		ck_assert_uint_eq(report.verdict, BOARD_PASSED);
		ck_assert_double_eq_tol(ferric_get32(report.measured), 2e5, 50);
	}
	ck_assert_uint_eq(rig.sim->board.gates, 0);
	rig_close(&rig);
}
END_TEST

START_TEST(finds_data_line_at_the_socket)
{
	for (unsigned int i = 0; i < 16; i++) {
		struct board_faults *faults;
		struct ferric_board_report report;

		open_board(chips[_i].name, "");
		faults = &rig.sim->board.faults;
		*(i % 2 ? &faults->stuck_high : &faults->stuck_low) = 1
								      << i / 2;
		report = run_stages(BOARD_DRIVE);
		ck_assert_int_eq(report.stage, BOARD_CHIP);
		assert_stuck(report, PIN_D0 + i / 2, i % 2);
		rig_close(&rig);
	}
}
END_TEST

START_TEST(finds_stuck_gpio)
{
	for (unsigned int i = 0; i < 2 * (PIN_WD + 1); i++) {
		unsigned int pin = i / 2;
		bool high = i % 2;

		/*
		 * These idle at that level, and change only with a drive or in
		 * a write. A uPD765A's write data may idle at either.
		 */
		if ((pin > PIN_WDATA && pin < PIN_WD) ||
		    (pin >= PIN_WDATA && !high) ||
		    (pin == PIN_INDEX_N && high) ||
		    (((pin == PIN_DRQ && !high) || pin == PIN_WD) &&
		     chips[_i].chip == FERRIC_CHIP_UPD765A))
			continue;
		open_board(chips[_i].name, "");
		held = 1U << pin;
		held_at = high ? held : 0;
		assert_stuck(run_stages(BOARD_STAGES), pin, high);
		held = held_at = 0;
		/* A request that cannot be seen is of course served late. */
		if (pin == PIN_DRQ && !high)
			rig.sim->board.world.violations = 0;
		rig_close(&rig);
	}
}
END_TEST

START_TEST(tells_no_power_from_no_chip)
{
	struct ferric_board_report report;

	open_board("none", "");
	report = run_stages(BOARD_DRIVE);
	ck_assert(report.stage == BOARD_CHIP &&
		  report.verdict == BOARD_NO_CHIP);
	held = HAL_DATA_PINS;
	assert_ok(
		ferric_command(rig.device,
			       (uint8_t[FERRIC_CDB_BYTES]){
				       FERRIC_OP_BOARD_TEST, [4] = BOARD_BUS },
			       NULL, 0, &report, sizeof(report), &error));
	ck_assert_int_eq(report.verdict, BOARD_NO_POWER);
	held = 0;
	rig_close(&rig);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, good_board_passes, 0, 9);
	tcase_add_loop_test(tests, finds_data_line_at_the_socket, 0, 3);
	tcase_add_loop_test(tests, finds_stuck_gpio, 0, 3);
	tcase_add_test(tests, tells_no_power_from_no_chip);
}
