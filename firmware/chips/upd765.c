// SPDX-License-Identifier: GPL-2.0-or-later
/* uPD765A detection and set-up, and its command and result phases. */
#include "upd765.h"

/* The shortest head load time that Specify can set, at 8 MHz. */
#define MIN_HEAD_LOAD_US 2000
/*
 * Read Data and Write Data have nine command bytes. The rest are chosen
 * allowances: for each byte's two bus cycles, and for the search to start.
 */
#define COMMAND_BYTES 9
#define BYTE_CYCLES_US 4
#define SEARCH_START_BYTES 2
/*
 * Between two formats lie seven result bytes and six command bytes. The time
 * for the closing index pulse and for the firmware is chosen.
 */
#define RESTART_BYTES 13
#define RESTART_EXTRA_US 150
/* Half the period of the index pulses that end a search. Chosen. */
#define INDEX_TOGGLE_US 50
/*
 * One scan of the four ready inputs takes 1.024 ms at 8 MHz, and twice that at
 * the slowest clock. The margin is chosen.
 */
#define POLL_US 2500

static uint8_t read_register(void *bus, unsigned int address)
{
	return bus_read(bus, address);
}

static void write_register(void *bus, unsigned int address, uint8_t value)
{
	bus_write(bus, address, value);
}

static struct nec_port port_of(const struct chip *chip)
{
	return (struct nec_port){ chip->bus, chip->bus, read_register,
				  write_register, nec_lag_us(chip->mode) };
}

/* Chips differ in when they poll, so an interrupt may wait at any time. */
bool nec_command(struct chip *chip, const uint8_t *bytes, unsigned int count)
{
	struct nec_port port = port_of(chip);

	if (hal_pins(chip->bus->hal) & BUS_INTRQ &&
	    !nec_drain_interrupts(&port))
		return false;
	return nec_send(&port, bytes, count);
}

bool nec_result(struct chip *chip, struct nec_result *result)
{
	struct nec_port port = port_of(chip);

	_Static_assert(sizeof(*result) == 7, "read as bytes");

	bus_arm_write(chip->bus, false);
	chip_index(chip, false);
	if (!nec_receive(&port, (uint8_t *)result, sizeof(*result)))
		return false;
	memcpy(chip->last + 1, result, 3);
	return true;
}

uint8_t nec_await(struct chip *chip, uint32_t index_at_us, uint32_t deadline_us)
{
	struct bus *bus = chip->bus;

	do {
		if (bus_wait(bus, BUS_INTRQ, index_at_us)) {
			uint8_t status = bus_read(bus, NEC_MAIN_STATUS);

			/*
			 * Without RQM, INT is still falling from the last byte,
			 * or polling raised it just as the command began.
			 */
			if (status & NEC_RQM)
				return status;
			if (!time_reached(bus_now(bus), index_at_us))
				continue;
		}
		if (index_at_us != deadline_us) {
			chip_index(chip,
				   !(bus->latch[LATCH_CHIP] & CHIP_INDEX));
			index_at_us = bus_now(bus) + INDEX_TOGGLE_US;
		}
	} while (!time_reached(bus_now(bus), deadline_us));
	return 0;
}

static void nec_set_mode(struct chip *chip)
{
	struct hal_clocks clocks = {
		/* At 500 kbit/s MFM, CLK is 8 MHz and WCK 1 MHz. */
		.fast_hz = clock_kbps(chip->mode) * 16000,
		.slow_hz = ferric_mode_kbps(chip->mode) * 2000,
		.slow_high_ns = WCK_HIGH_NS,
		.window_ns = window_ns(chip->mode),
	};

	hal_set_clocks(chip->bus->hal, &clocks);
	hal_set_precomp(chip->bus->hal, chip->precomp_ns);
	chip->head_load_us = nec_scaled_us(chip->mode, MIN_HEAD_LOAD_US);
	chip->blind_us = nec_blind_us(chip->mode);
	chip->command_us =
		COMMAND_BYTES * (nec_lag_us(chip->mode) + BYTE_CYCLES_US) +
		chip_bytes_us(chip, SEARCH_START_BYTES);
	chip->restart_us =
		RESTART_BYTES * (nec_lag_us(chip->mode) + BYTE_CYCLES_US) +
		chip->command_us + RESTART_EXTRA_US;
}

/*
 * Tests the data bus. The chip has no register to read back, but a read that
 * fails as Not Ready returns the ID that it was given.
 */
static int nec_check(struct chip *chip)
{
	static const uint8_t read[] = { NEC_READ, 0, 0x55, 0xaa, 0xff,
					0,	  1, 1,	   0xff };
	struct nec_port port = port_of(chip);
	struct nec_result result;
	bool answered;

	if (!nec_command(chip, read, sizeof(read) - 1))
		return FAULT(CHIP_BUSY, NONE);
	/*
	 * Drop READY only in mid-command, so that the chip's polling misses it.
	 */
	chip_ready(chip, false);
	answered = nec_send(&port, read + sizeof(read) - 1, 1) &&
		   nec_await_request(&port) == NEC_DIO;
	chip_ready(chip, true);
	if (!answered || !nec_result(chip, &result))
		return FAULT(CHIP_BUSY, NONE);
	return memcmp(&result.id, read + 2, 4) ? FAULT(CHIP_BUSY, BUS) : 0;
}

static void nec_registers(struct chip *chip, uint8_t *values)
{
	values[0] = bus_read(chip->bus, NEC_MAIN_STATUS);
	memcpy(values + 1, chip->last + 1, 3);
}

static const struct chip_driver nec_driver = {
	.set_mode = nec_set_mode,
	.check = nec_check,
	.read_id = nec_read_id,
	.read = nec_read,
	.write = nec_write,
	.format = nec_format,
	.registers = nec_registers,
};

int upd765_attach(struct chip *chip)
{
	/* Longest head unload, shortest head load, no DMA. */
	static const uint8_t specify[] = { NEC_SPECIFY, 0x0f, 0x03 };
	struct nec_port port = port_of(chip);
	uint8_t status = bus_read(chip->bus, NEC_MAIN_STATUS);

	/* It has no A1. A WD chip shows two different registers here. */
	if (status != bus_read(chip->bus, NEC_MAIN_STATUS | 2) ||
	    __builtin_popcount(status ^ NEC_RQM) > 1 || status == 0x81)
		return FAULT(CHIP_BUSY, NO_CHIP);
	if (status != NEC_RQM)
		return status ? FAULT(CHIP_BUSY, BUS) :
				FAULT(CHIP_BUSY, NO_CHIP);

	bus_sleep(chip->bus, POLL_US);
	if (!nec_drain_interrupts(&port) ||
	    !nec_command(chip, specify, sizeof(specify)))
		return FAULT(CHIP_BUSY, BUS);
	chip->driver = &nec_driver;
	chip->info.chip = FERRIC_CHIP_UPD765A;
	chip->info.modes = (1 << FERRIC_MODES) - 1;
	chip->info.abilities = FERRIC_CAN_ANY_ID;
	return nec_check(chip) ? FAULT(CHIP_BUSY, BUS) : 0;
}
