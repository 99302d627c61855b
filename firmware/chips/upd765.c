// SPDX-License-Identifier: GPL-2.0-or-later
/* uPD765A detection and set-up, and its command and result phases. */
#include "upd765.h"

/*
 * The data sheet's times at 8 MHz, which is the clock for 500 kbit/s: the wait
 * before reading the main status after a command or result byte, and the
 * shortest head load time that Specify can set.
 */
#define RQM_DELAY_US 12
#define MIN_HEAD_LOAD_US 2000
/*
 * After an index pulse a uPD765 sees no ID for 1.8 ms, and a uPD765A for 0.6.
 */
#define BLIND_US 1800
/* The wait for RQM, and its polling period. Chosen. */
#define RQM_TIMEOUT_US 2000
#define RQM_POLL_US 4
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

/* The main status lags each command and result byte. */
static uint32_t rqm_delay_us(const struct chip *chip)
{
	if (chip->mode >= FERRIC_MODES)
		return RQM_DELAY_US;
	return RQM_DELAY_US * 500 / clock_kbps(chip->mode);
}

/* Waits for RQM. Returns the DIO and EXM bits, or -1 on timeout. */
static int await_request(struct chip *chip)
{
	uint32_t deadline = bus_now(chip->bus) + RQM_TIMEOUT_US;

	do {
		uint8_t status = bus_read(chip->bus, NEC_MAIN_STATUS);

		if (status & NEC_RQM)
			return status & (NEC_DIO | NEC_EXM);
		bus_sleep(chip->bus, RQM_POLL_US);
	} while (!time_reached(bus_now(chip->bus), deadline));
	return -1;
}

static bool send_bytes(struct chip *chip, const uint8_t *bytes,
		       unsigned int count)
{
	for (unsigned int i = 0; i < count; i++) {
		if (await_request(chip) != 0)
			return false;
		bus_write(chip->bus, NEC_DATA, bytes[i]);
		bus_sleep(chip->bus, rqm_delay_us(chip));
	}
	return true;
}

static bool read_result_bytes(struct chip *chip, uint8_t *bytes,
			      unsigned int count)
{
	for (unsigned int i = 0; i < count; i++) {
		if (await_request(chip) != NEC_DIO)
			return false;
		bytes[i] = bus_read(chip->bus, NEC_DATA);
		bus_sleep(chip->bus, rqm_delay_us(chip));
	}
	return true;
}

/* Collects the interrupts that polling raised when the ready input moved. */
static bool drain_interrupts(struct chip *chip)
{
	static const uint8_t sense = NEC_SENSE_INTERRUPT;

	for (unsigned int i = 0; i < 16; i++) {
		uint8_t st0, cylinder;

		if (!send_bytes(chip, &sense, 1) ||
		    !read_result_bytes(chip, &st0, 1))
			return false;
		if (st0 == ST0_INVALID)
			return true;
		if (!read_result_bytes(chip, &cylinder, 1))
			return false;
	}
	return false;
}

/* Chips differ in when they poll, so an interrupt may wait at any time. */
bool nec_command(struct chip *chip, const uint8_t *bytes, unsigned int count)
{
	if (hal_pins(chip->bus->hal) & BUS_INTRQ && !drain_interrupts(chip))
		return false;
	return send_bytes(chip, bytes, count);
}

bool nec_result(struct chip *chip, struct nec_result *result)
{
	_Static_assert(sizeof(*result) == 7, "read as bytes");

	bus_arm_write(chip->bus, false);
	chip_index(chip, false);
	if (!read_result_bytes(chip, (uint8_t *)result, sizeof(*result)))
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

int nec_fault(const struct nec_result *result)
{
	if (result->st0 & (ST0_INVALID | ST0_NOT_READY))
		return FAULT(CHIP_BUSY, NONE);
	if (result->st0 & ST0_EQUIPMENT_CHECK)
		return FAULT(WRITE_FAULT, NONE);
	if (result->st1 & ST1_NOT_WRITABLE)
		return FAULT(PROTECTED, NONE);
	return result->st1 & ST1_OVERRUN ? FAULT(LOST_DATA, NONE) : 0;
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
	chip->head_load_us = MIN_HEAD_LOAD_US * 500 / clock_kbps(chip->mode);
	chip->blind_us = BLIND_US * 500 / clock_kbps(chip->mode);
	chip->command_us =
		COMMAND_BYTES * (rqm_delay_us(chip) + BYTE_CYCLES_US) +
		chip_bytes_us(chip, SEARCH_START_BYTES);
	chip->restart_us =
		RESTART_BYTES * (rqm_delay_us(chip) + BYTE_CYCLES_US) +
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
	struct nec_result result;
	bool answered;

	if (!nec_command(chip, read, sizeof(read) - 1))
		return FAULT(CHIP_BUSY, NONE);
	/*
	 * Drop READY only in mid-command, so that the chip's polling misses it.
	 */
	chip_ready(chip, false);
	answered = send_bytes(chip, read + sizeof(read) - 1, 1) &&
		   await_request(chip) == NEC_DIO;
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
	uint8_t status = bus_read(chip->bus, NEC_MAIN_STATUS);

	/* It has no A1. A WD chip shows two different registers here. */
	if (status != bus_read(chip->bus, NEC_MAIN_STATUS | 2) ||
	    __builtin_popcount(status ^ NEC_RQM) > 1 || status == 0x81)
		return FAULT(CHIP_BUSY, NO_CHIP);
	if (status != NEC_RQM)
		return status ? FAULT(CHIP_BUSY, BUS) :
				FAULT(CHIP_BUSY, NO_CHIP);

	bus_sleep(chip->bus, POLL_US);
	if (!drain_interrupts(chip) ||
	    !nec_command(chip, specify, sizeof(specify)))
		return FAULT(CHIP_BUSY, BUS);
	chip->driver = &nec_driver;
	chip->info.chip = FERRIC_CHIP_UPD765A;
	chip->info.modes = (1 << FERRIC_MODES) - 1;
	chip->info.abilities = FERRIC_CAN_ANY_ID;
	return nec_check(chip) ? FAULT(CHIP_BUSY, BUS) : 0;
}
