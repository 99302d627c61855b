// SPDX-License-Identifier: GPL-2.0-or-later
/* Telling the WD chips apart, and setting them up. */
#include "wd.h"

/*
 * From a register write until registers and status are valid. The FD179X-01
 * needs up to 24 us at 1 MHz, and later parts are thought to need 56
 * (unconfirmed). The margin is chosen.
 */
#define SETTLE_US 70
/* From issuing a command until the chip searches: a chosen allowance. */
#define COMMAND_US 20
#define COMMAND_BYTES 2
/*
 * From the index that ends Write Track until another heeds one: a byte to end,
 * two to start and four while it is deaf. The firmware's time is chosen.
 */
#define RESTART_BYTES 7
#define RESTART_US 80
/*
 * Step rate 2 takes 2 ms on a WD1772 (5 or 6 by some data sheets), 10 ms on an
 * FD179x at 2 MHz, and 20 ms on a WD1770 or WD1773. The thresholds lie halfway;
 * the timeout is chosen.
 */
#define PROBE_STEP_RATE 2
#define WD1772_STEP_BELOW_US 8000
#define WD1770_STEP_ABOVE_US 15000
#define STEP_TIMEOUT_US 50000

static const struct wd_variant fd1791 = { FERRIC_CHIP_FD1791, 0xff };
static const struct wd_variant fd1793 = { FERRIC_CHIP_FD1793 };
static const struct wd_variant wd1770 = { FERRIC_CHIP_WD1770, 0, true, true };
static const struct wd_variant wd1772 = { FERRIC_CHIP_WD1772, 0, true, true };
static const struct wd_variant wd1773 = { FERRIC_CHIP_WD1773, 0, true };

static void wd_set_mode(struct chip *chip)
{
	struct hal_clocks clocks = {
		/* The slow clock is divided from the fast one. */
		.fast_hz = chip->variant->integrated ?
				   FULL_CLOCK_HZ :
				   clock_kbps(chip->mode) * 16000,
		/* The FD179x's CLK: 2 MHz at 500 kbit/s. */
		.slow_hz = clock_kbps(chip->mode) * 4000,
		.window_ns = window_ns(chip->mode),
	};

	hal_set_clocks(chip->bus->hal, &clocks);
	hal_set_precomp(chip->bus->hal,
			chip->variant->integrated ? 0 : chip->precomp_ns);
	chip->command_us = COMMAND_US + chip_bytes_us(chip, COMMAND_BYTES);
	chip->restart_us = RESTART_US + chip_bytes_us(chip, RESTART_BYTES);
}

/* A mask of the data lines that read back both 55 and AA correctly. */
static uint8_t working_lines(struct chip *chip)
{
	uint8_t good;

	wd_put(chip, WD_TRACK, 0x55);
	wd_put(chip, WD_SECTOR, 0xaa);
	bus_sleep(chip->bus, SETTLE_US);
	good = ~(wd_get(chip, WD_TRACK) ^ 0x55);
	return good & ~(wd_get(chip, WD_SECTOR) ^ 0xaa);
}

static int wd_check(struct chip *chip)
{
	uint8_t good = working_lines(chip);

	if (good == 0xff)
		return 0;
	return good ? FAULT(CHIP_BUSY, BUS) : FAULT(CHIP_BUSY, NO_CHIP);
}

static void wd_registers(struct chip *chip, uint8_t *values)
{
	for (unsigned int i = WD_STATUS; i <= WD_DATA; i++)
		values[i] = wd_get(chip, i);
}

static const struct chip_driver wd_driver = {
	.set_mode = wd_set_mode,
	.check = wd_check,
	.read_id = wd_read_id,
	.read = wd_read,
	.write = wd_write,
	.format = wd_format,
	.dump = wd_dump,
	.registers = wd_registers,
};

/* Harmless, as the chip's step output is not connected. 0 on timeout. */
static uint32_t time_one_step(struct chip *chip)
{
	struct bus *bus = chip->bus;
	uint32_t start = bus_now(bus);

	wd_put(chip, WD_COMMAND, WD_STEP_IN | WD_NO_SPIN_UP | PROBE_STEP_RATE);
	bus_sleep(bus, SETTLE_US);
	if (!bus_wait(bus, BUS_INTRQ, start + STEP_TIMEOUT_US))
		return 0;
	return bus_now(bus) - start;
}

static bool follows_ready(struct chip *chip)
{
	uint8_t before = wd_get(chip, WD_STATUS);
	uint8_t after;

	chip_ready(chip, false);
	bus_sleep(chip->bus, SETTLE_US);
	after = wd_get(chip, WD_STATUS);
	chip_ready(chip, true);
	return (before ^ after) & WD_NOT_READY;
}

/* It waits for six index pulses, which never come. */
void wd_end_restore(struct bus *bus)
{
	const uint8_t spinning_up = WD_MOTOR_ON | WD_BUSY;

	if (bus_read(bus, WD_SECTOR) != 1 ||
	    (bus_read(bus, WD_STATUS) & spinning_up) != spinning_up)
		return;
	bus_write(bus, WD_COMMAND, WD_FORCE_INTERRUPT);
	bus_sleep(bus, SETTLE_US);
	/* Clears any request that the abort has left. */
	bus_read(bus, WD_DATA);
}

int wd_attach(struct chip *chip)
{
	static const struct hal_clocks fastest = {
		.fast_hz = FULL_CLOCK_HZ,
		.slow_hz = 2000000,
		.window_ns = MFM500_WINDOW_NS,
	};
	uint32_t step_us;
	int fault;

	wd_end_restore(chip->bus);
	/* Reset leaves 1 in the sector register. */
	chip->variant = bus_read(chip->bus, WD_SECTOR) == 0xfe ? &fd1791 :
								 &fd1793;
	fault = wd_check(chip);
	if (fault)
		return fault;

	/* The variants differ in their step times. */
	hal_set_clocks(chip->bus->hal, &fastest);
	step_us = time_one_step(chip);
	if (!step_us)
		return FAULT(CHIP_BUSY, NONE);
	if (step_us < WD1772_STEP_BELOW_US)
		chip->variant = &wd1772;
	else if (step_us > WD1770_STEP_ABOVE_US)
		chip->variant = follows_ready(chip) ? &wd1773 : &wd1770;

	chip->driver = &wd_driver;
	chip->info.chip = chip->variant->chip;
	chip->info.modes = chip->variant->integrated ?
				   1 << FERRIC_FM125 | 1 << FERRIC_MFM250 :
				   (1 << FERRIC_MODES) - 1;
	chip->info.abilities = FERRIC_CAN_MFM128 | FERRIC_CAN_ANY_GAPS |
			       FERRIC_CAN_ODD_MARKS | FERRIC_CAN_MIXED_SIZES;
	return 0;
}
