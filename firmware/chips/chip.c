// SPDX-License-Identifier: GPL-2.0-or-later
/* Chip detection, and the code common to both chip families. */
#include "drivers.h"

/*
 * The supervisor holds the board in reset for up to 700 ms; the margin and the
 * polling period are chosen.
 */
#define POWER_UP_MS 1000
#define POWER_POLL_MS 10
/* The WD chips need a reset pulse of 50 us. Four times that is chosen. */
#define RESET_US 200
/* For the chip to start up; an FD179x runs a Restore. Chosen. */
#define AFTER_RESET_US 2000
/* The WD177x's shortest index pulse is 20 us; 2 more cover the timer's tick. */
#define INDEX_WIDTH_US 22
/*
 * How long after a command the uPD765A counts its head as loaded. Its unload
 * time is set to 240 ms at 8 MHz; this leaves a chosen margin.
 */
#define HEAD_LOADED_US 200000
/*
 * When the chip asks for the last data byte, that byte and the one before are
 * still to be written. 2.25 byte times later it is inside the CRC.
 */
#define INTO_CRC_QUARTER_BYTES 9

int chip_await_power(struct bus *bus)
{
	for (unsigned int ms = 0; !bus_power_good(bus); ms += POWER_POLL_MS) {
		if (ms == POWER_UP_MS)
			return FAULT(CHIP_BUSY, NO_POWER);
		bus_sleep(bus, POWER_POLL_MS * 1000);
	}
	return 0;
}

int chip_probe(struct chip *chip)
{
	/* Within the ratings of every chip that could be in a socket. */
	static const struct hal_clocks neutral = {
		.fast_hz = FULL_CLOCK_HZ,
		.slow_hz = 1000000,
		.slow_high_ns = WCK_HIGH_NS,
		.window_ns = MFM500_WINDOW_NS,
	};
	struct bus *bus = chip->bus;
	int fault;

	*chip = (struct chip){ .bus = bus, .mode = FERRIC_MODES };
	bus_arm_write(bus, false);
	fault = chip_await_power(bus);
	if (fault)
		return fault;
	bus_latch(bus, LATCH_CHIP, 0xff, CHIP_READY);
	hal_set_clocks(bus->hal, &neutral);
	bus_sleep(bus, RESET_US);
	bus_latch(bus, LATCH_CHIP, CHIP_RUN, CHIP_RUN);
	bus_sleep(bus, AFTER_RESET_US);

	/* Try the uPD765A first: it can be recognised without writing to it. */
	fault = upd765_attach(chip);
	if (fault == FAULT(CHIP_BUSY, NO_CHIP))
		fault = wd_attach(chip);
	if (fault) {
		*chip = (struct chip){ .bus = bus, .mode = FERRIC_MODES };
		return fault;
	}
	chip->used_us = bus_now(bus) - HEAD_LOADED_US;
	chip_set_mode(chip, FERRIC_MFM250, 0);
	return 0;
}

void chip_set_mode(struct chip *chip, unsigned int mode,
		   unsigned int precomp_ns)
{
	if (!ferric_mode_is_mfm(mode))
		precomp_ns = 0;
	if (chip->mode == mode && chip->precomp_ns == precomp_ns)
		return;
	chip->mode = mode;
	chip->precomp_ns = precomp_ns;
	/* Eight bits, each of 1000000 / kbps nanoseconds. */
	chip->byte_ns = 8000000 / ferric_mode_kbps(mode);
	bus_latch(chip->bus, LATCH_CHIP, CHIP_FM,
		  ferric_mode_is_mfm(mode) ? 0 : CHIP_FM);
	chip->driver->set_mode(chip);
}

uint32_t chip_start_us(struct chip *chip)
{
	bool head_loaded = bus_now(chip->bus) - chip->used_us < HEAD_LOADED_US;

	return chip->command_us + (head_loaded ? 0 : chip->head_load_us);
}

uint32_t chip_blind_us(struct chip *chip)
{
	uint32_t since = bus_now(chip->bus) - chip->index_us;

	return since < chip->blind_us ? chip->blind_us - since : 0;
}

void chip_index(struct chip *chip, bool active)
{
	struct bus *bus = chip->bus;

	if (active == !!(bus->latch[LATCH_CHIP] & CHIP_INDEX))
		return;
	if (active)
		chip->index_us = bus_now(bus);
	else if (bus_now(bus) - chip->index_us < INDEX_WIDTH_US)
		bus_sleep_until(bus, chip->index_us + INDEX_WIDTH_US);
	bus_latch(bus, LATCH_CHIP, CHIP_INDEX, active ? 0xff : 0);
}

void chip_corrupt_crc(struct chip *chip)
{
	bus_sleep(chip->bus, chip_bytes_us(chip, INTO_CRC_QUARTER_BYTES) / 4);
	bus_arm_write(chip->bus, false);
}
