// SPDX-License-Identifier: GPL-2.0-or-later
/* Tests the board stage by stage. No stage writes to a diskette. */
#include "common/board_test.h"

#include "commands.h"
#include "firmware/chips/wd.h"

/* All chosen, and generous, as the board under test may be faulty. */
#define SETTLE_NS 1000 /* from setting a pin to reading it back */
#define CHIP_SETTLE_US 100 /* after each register access */
#define RESET_US 200 /* the WD chips need 50 */
#define RESTORE_US 2000 /* for the chip to start up, or to raise DRQ */
#define SAMPLES 2000
/* The pause between samples cycles through 0 to 180 ns. */
#define SAMPLE_PAUSE_NS(i) ((i) % 7 * 30)

#define STROBE HAL_PIN(PIN_STROBE_N)
#define READ HAL_PIN(PIN_READ)
#define AUX HAL_PIN(PIN_AUX)
#define ADDRESS (HAL_PIN(PIN_A0) | HAL_PIN(PIN_A1) | AUX)
#define FROM_DRIVE (HAL_PIN(PIN_INDEX_N) | HAL_PIN(PIN_RDATA_N))

/* The uPD765A's registers and main status. */
enum { MAIN_STATUS, DATA };
enum { IDLE = 0x80, COMMAND_PHASE = 0x90, RESULT_PHASE = 0xd0 };

struct test {
	struct bridge *bridge;
	struct bus *bus;
	uint32_t low, high; /* lines that were wrongly low, or high */
	uint32_t measured;
};

static void expect(struct test *t, uint32_t mask, uint32_t wanted, uint32_t got)
{
	t->low |= mask & wanted & ~got;
	t->high |= mask & ~wanted & got;
}

static bool no_faults(const struct test *t)
{
	return !t->low && !t->high;
}

static void put_and_check(struct test *t, uint32_t mask, uint32_t levels)
{
	hal_set_pins(t->bus->hal, mask, levels);
	hal_delay_ns(t->bus->hal, SETTLE_NS);
	expect(t, mask, levels, hal_pins(t->bus->hal));
}

/* Walks a one and a zero along the outputs, with the strobe inactive. */
static int test_pins(struct test *t)
{
	const uint32_t walked = HAL_DATA_PINS | ADDRESS |
				HAL_PIN(PIN_WRITE_ARM);

	put_and_check(t, READ | STROBE, STROBE);
	hal_drive_data(t->bus->hal, true);
	for (uint32_t pin = 1; pin <= walked; pin <<= 1) {
		put_and_check(t, walked | READ | STROBE,
			      (pin & walked) | STROBE);
		put_and_check(t, walked | READ | STROBE,
			      (~pin & walked) | STROBE);
	}
	hal_drive_data(t->bus->hal, false);
	put_and_check(t, (walked & ~HAL_DATA_PINS) | READ, AUX | READ);
	/* This only opens the input port. */
	put_and_check(t, STROBE | READ, READ);
	put_and_check(t, STROBE | READ, STROBE | READ);
	return BOARD_PASSED;
}

/* Uneven pauses keep the samples from locking to the phase of a clock. */
static void expect_toggling(struct test *t, uint32_t mask)
{
	uint32_t ever = 0, always = mask;

	for (unsigned int i = 0; i < SAMPLES && (ever & ~always) != mask; i++) {
		uint32_t pins = hal_pins(t->bus->hal) & mask;

		ever |= pins;
		always &= pins;
		hal_delay_ns(t->bus->hal, SAMPLE_PAUSE_NS(i));
	}
	t->low |= mask & ~ever;
	t->high |= always;
}

static int test_clocks(struct test *t)
{
	expect_toggling(t, HAL_PIN(PIN_FAST_CLOCK) | HAL_PIN(PIN_SLOW_CLOCK) |
				   HAL_PIN(PIN_WINDOW));
	expect(t, HAL_PIN(PIN_RAW) | HAL_PIN(PIN_WDATA), 0,
	       hal_pins(t->bus->hal));
	return BOARD_PASSED;
}

/* Without power the transceiver is off, and the Pico's pull-downs read as 0. */
static int test_bus(struct test *t)
{
	uint32_t idle = hal_pins(t->bus->hal) & HAL_DATA_PINS;

	if (!idle)
		return BOARD_NO_POWER;
	expect(t, HAL_DATA_PINS, HAL_DATA_PINS, idle);
	return BOARD_PASSED;
}

static int test_inputs(struct test *t)
{
	const struct chip *chip = &t->bridge->chip;

	/* An idle chip holds the write gate off by itself. */
	bus_arm_write(t->bus, true);
	expect(t, HAL_DATA_PINS, INPUT_POWER_GOOD << PIN_D0,
	       bus_inputs(t->bus) << PIN_D0);
	bus_arm_write(t->bus, false);
	expect(t, FROM_DRIVE, FROM_DRIVE, hal_pins(t->bus->hal));
	/* A uPD765A's write data is undefined until it writes. */
	if (chip->variant)
		expect(t, HAL_PIN(PIN_WD), 0, hal_pins(t->bus->hal));
	return BOARD_PASSED;
}

static void expect_byte(struct test *t, uint8_t wanted, uint8_t got)
{
	expect(t, HAL_DATA_PINS, wanted << PIN_D0, got << PIN_D0);
}

static void put(struct test *t, unsigned int address, uint8_t value)
{
	bus_write(t->bus, address, value);
	bus_sleep(t->bus, CHIP_SETTLE_US);
}

static uint8_t get(struct test *t, unsigned int address)
{
	uint8_t value = bus_read(t->bus, address);

	bus_sleep(t->bus, CHIP_SETTLE_US);
	return value;
}

static void mark_faulty(struct test *t, unsigned int pin)
{
	t->low |= HAL_PIN(pin);
	t->high |= HAL_PIN(pin);
}

static void test_wd_lines(struct test *t)
{
	wd_end_restore(t->bus);
	for (unsigned int i = 0; i < 16; i++) {
		uint8_t pattern = 1 << i / 2 ^ (i % 2 ? 0xff : 0);

		put(t, WD_SECTOR, pattern);
		expect_byte(t, pattern, get(t, WD_SECTOR));
	}
	put(t, WD_SECTOR, 0x55);
	put(t, WD_DATA, 0xaa);
	if (no_faults(t) && get(t, WD_SECTOR) != 0x55)
		mark_faulty(t, PIN_A0);
	get(t, WD_STATUS);
	expect(t, BUS_DRQ | BUS_INTRQ, 0, hal_pins(t->bus->hal));
}

/* What came back from the uPD765A: bits that were ever 1, and ever 0. */
struct echo {
	uint8_t ones, zeros;
	uint32_t pins;
};

/* A command that fails as Not Ready returns its ID bytes in the result. */
static void add_echo(struct test *t, struct echo *echo, uint8_t opcode,
		     uint8_t fill)
{
	put(t, DATA, opcode);
	for (int i = 0; i < 8 && get(t, MAIN_STATUS) == COMMAND_PHASE; i++)
		put(t, DATA, fill);
	echo->pins |= hal_pins(t->bus->hal);
	for (int i = 0; i < 7 && get(t, MAIN_STATUS) == RESULT_PHASE; i++) {
		uint8_t byte = get(t, DATA);

		echo->ones |= byte;
		echo->zeros |= ~byte;
	}
}

static void test_nec_lines(struct test *t)
{
	struct echo echo = { 0 };

	expect_byte(t, IDLE, get(t, MAIN_STATUS));
	expect(t, BUS_DRQ | BUS_INTRQ, 0, hal_pins(t->bus->hal));
	if (!no_faults(t))
		return;
	/* An invalid opcode makes the chip enter its result phase. */
	put(t, DATA, 0);
	if (get(t, MAIN_STATUS) == IDLE)
		mark_faulty(t, PIN_A0);
	else
		expect_byte(t, RESULT_PHASE, get(t, MAIN_STATUS));
	if (!no_faults(t))
		return;
	get(t, DATA);
	/*
	 * Read and Write: with any one data line stuck low, one of the two is
	 * still a nine-byte command.
	 */
	add_echo(t, &echo, 0x06, 0xff);
	add_echo(t, &echo, 0x05, 0xff);
	add_echo(t, &echo, 0x06, 0x00);
	expect_byte(t, 0xff, echo.ones);
	expect_byte(t, 0x00, ~echo.zeros);
	expect(t, BUS_INTRQ, BUS_INTRQ, echo.pins);
}

/* Write Track asks for its first byte at once, and then gets no index. */
static void test_wd_request(struct test *t, struct chip *chip)
{
	wd_start(chip, WD_WRITE_TRACK);
	expect(t, BUS_DRQ, BUS_DRQ,
	       bus_wait(t->bus, BUS_DRQ, bus_now(t->bus) + RESTORE_US));
	wd_put(chip, WD_DATA, 0);
	wd_finish(chip);
}

static int test_chip(struct test *t)
{
	struct chip *chip = &t->bridge->chip;
	uint8_t first, third;
	bool nec;
	int fault;

	chip->driver = NULL;
	bus_latch(t->bus, LATCH_CHIP, 0xff, 0);
	bus_sleep(t->bus, RESET_US);
	bus_latch(t->bus, LATCH_CHIP, CHIP_RUN, CHIP_RUN);
	bus_sleep(t->bus, RESTORE_US);
	/* The uPD765A has no A1; a WD chip has two registers that differ. */
	first = get(t, 0);
	third = get(t, 2);
	nec = first == third;
	if (nec && first == 0xff)
		return BOARD_NO_CHIP;
	if (!nec)
		test_wd_lines(t);
	else if (__builtin_popcount(first ^ IDLE) > 1)
		mark_faulty(t, PIN_A1);
	else
		test_nec_lines(t);
	if (!no_faults(t))
		return BOARD_STUCK;

	fault = probe_chip(t->bridge);
	t->measured = chip->info.chip;
	/* The data lines passed, so a WD probe can only have lacked INTRQ. */
	if (fault == FAULT(CHIP_BUSY, NONE) && !nec)
		t->low |= BUS_INTRQ;
	else if (!fault && !nec)
		test_wd_request(t, chip);
	return fault ? BOARD_NO_ANSWER : BOARD_PASSED;
}

static int test_drive(struct test *t)
{
	struct bridge *bridge = t->bridge;
	int fault = need_disk(bridge, bridge->drive);

	if (!fault)
		fault = drive_position(&bridge->drives, 0, 0);
	if (fault)
		return -fault;
	t->measured = bridge->drive->turn_us;
	expect_toggling(t, HAL_PIN(PIN_RDATA_N));
	if (no_faults(t))
		expect_toggling(t, HAL_PIN(PIN_RAW));
	return BOARD_PASSED;
}

int cmd_board_test(struct bridge *bridge)
{
	/* Each gives a verdict, or a negated fault. */
	static int (*const stages[BOARD_STAGES])(struct test *t) = {
		test_pins,   test_clocks, test_bus,
		test_inputs, test_chip,	  test_drive,
	};
	struct ferric_board_report report = { .stage = bridge->cdb[4] };
	struct test t = { .bridge = bridge, .bus = &bridge->bus };
	int verdict;

	if (report.stage >= BOARD_STAGES)
		return FAULT(PARAMETER, NONE);
	drives_release(&bridge->drives);
	bus_sleep(t.bus, RESET_US);
	verdict = stages[report.stage](&t);
	drives_release(&bridge->drives);
	if (verdict < 0)
		return -verdict;
	report.verdict = no_faults(&t) ? verdict : BOARD_STUCK;
	report.stuck_low = ferric_le32(t.low);
	report.stuck_high = ferric_le32(t.high);
	report.measured = ferric_le32(t.measured);
	return reply(bridge, &report, sizeof(report));
}
