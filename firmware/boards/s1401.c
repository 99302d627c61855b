// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds the board, tells it from an S1410, and fetches its sense. */
#include "s1401.h"

/* Table 4-4: the board's own reset lasts 500 ms. The margin is chosen. */
#define POWER_ON_US 600000
#define POWER_POLL_US 20000
/* For commands that use no drive. Chosen; the manual gives no time. */
#define QUICK_US 100000
#define SELF_TEST_US 2000000
#define FACTORY_ADDRESS 1

_Static_assert(sizeof(struct s1401) <= BACKEND_STATE_BYTES, "room");
_Static_assert(sizeof(struct s1401_setup) == 8, "wire size");

static void reset(struct bridge *bridge)
{
	struct s1401 *board = s1401_of(bridge);

	board->attached = false;
	board->tail_known = false;
	board->sent = (struct s1401_setup){ 0 };
	floppy_power_lost(bridge);
	sasi_reset(&bridge->bus);
}

/* Where the board's code alone would name the bridge or a chip. */
static int fault_of(unsigned int code)
{
	switch (code) {
	case FERRIC_OK:
		return FAULT(CHIP_BUSY, BOARD_PHASE);
	case FERRIC_E_SEEK:
		return FAULT(SEEK, BOARD_NO_TRACK);
	case FERRIC_E_DATA_MARK:
		return FAULT(DATA_MARK, BOARD_DELETED);
	case FERRIC_E_LOST_DATA:
		return FAULT(LOST_DATA, BOARD_LOST_DATA);
	case FERRIC_E_CHIP_BUSY:
	case FERRIC_E_RAM:
	case FERRIC_E_CHECKSUM:
		return (int)code | FERRIC_D_BOARD_FAULTY << 8;
	default:
		return (int)code;
	}
}

static int exchange(struct bridge *bridge, struct sasi_command *command)
{
	unsigned int address = s1401_of(bridge)->address;
	uint8_t unit = command->cdb[1] & 3 << FERRIC_CDB_UNIT_SHIFT;
	struct sasi_command sense = { .cdb = { FERRIC_OP_REQUEST_SENSE, unit },
				      .data = bridge->chip.last,
				      .length = sizeof(bridge->chip.last),
				      .work_us = QUICK_US };
	int fault = sasi_run(bridge, address, command);

	if (fault || command->status == unit)
		return fault;
	if (command->status != (unit | SASI_STATUS_ERROR))
		return FAULT(CHIP_BUSY, BOARD_PHASE);
	fault = sasi_run(bridge, address, &sense);
	if (fault)
		return fault;
	if (sense.status & SASI_STATUS_ERROR || sense.moved != sense.length)
		return FAULT(CHIP_BUSY, BOARD_PHASE);
	return fault_of(sense.data[0] & FERRIC_SENSE_CODE);
}

int s1401_run(struct bridge *bridge, struct sasi_command *command)
{
	int fault;

	command->cdb[1] &= ~(3 << FERRIC_CDB_UNIT_SHIFT);
	command->cdb[1] |= bridge->drive->unit << FERRIC_CDB_UNIT_SHIFT;
	fault = exchange(bridge, command);
	if (fault && (fault_code(fault) == FERRIC_E_CHIP_BUSY ||
		      sasi_lines(&bridge->bus)))
		reset(bridge);
	return fault;
}

int s1401_simple(struct bridge *bridge, unsigned int opcode, uint32_t work_us)
{
	struct sasi_command command = { .cdb = { opcode }, .work_us = work_us };

	return s1401_run(bridge, &command);
}

/*
 * An S1410 would take Initialize for a hard disk's shape, and so comes first a
 * command that it has, that changes nothing, and that an S-1401 rejects.
 */
static int identify(struct bridge *bridge, unsigned int address)
{
	uint8_t burst;
	struct sasi_command command = { .cdb = { SASI_OP_BURST_LENGTH },
					.data = &burst,
					.length = sizeof(burst),
					.work_us = QUICK_US };
	int fault;

	s1401_of(bridge)->address = address;
	fault = exchange(bridge, &command);
	if (fault_code(fault) == FERRIC_E_CHIP_BUSY || fault == FAULT_CANCELLED)
		return fault;
	memset(bridge->chip.last, 0, sizeof(bridge->chip.last));
	return fault == FAULT(COMMAND, NONE) ? 0 : FAULT(CHIP_BUSY, S1410);
}

/* Both boards may share a cable, as they were sold to. */
static int search_addresses(struct bridge *bridge)
{
	int verdict = FAULT(CHIP_BUSY, NO_BOARD);

	for (unsigned int i = 0; i < SASI_ADDRESSES; i++) {
		int fault = identify(bridge, i ^ FACTORY_ADDRESS);

		if (fault == FAULT(CHIP_BUSY, S1410))
			verdict = fault;
		else if (fault != FAULT(CHIP_BUSY, NO_BOARD))
			return fault;
	}
	return verdict;
}

static int find_board(struct bridge *bridge)
{
	struct bus *bus = &bridge->bus;
	uint32_t deadline_us = bus_now(bus) + POWER_ON_US;

	for (;;) {
		int fault = search_addresses(bridge);

		if (fault != FAULT(CHIP_BUSY, NO_BOARD) ||
		    time_reached(bus_now(bus), deadline_us))
			return fault;
		bus_sleep(bus, POWER_POLL_US);
	}
}

/* Section 5.4.1: the board does not run these by itself. */
static int test_board(struct bridge *bridge)
{
	struct sasi_command test = { .cdb = { FERRIC_OP_SELF_TEST },
				     .work_us = SELF_TEST_US };
	int fault = exchange(bridge, &test);

	test.cdb[0] = FERRIC_OP_RAM_TEST;
	return fault ? fault : exchange(bridge, &test);
}

int s1401_attach(struct bridge *bridge)
{
	struct s1401 *board = s1401_of(bridge);
	int fault;

	if (board->attached)
		return 0;
	reset(bridge);
	fault = sasi_check_lines(&bridge->bus);
	if (!fault)
		fault = find_board(bridge);
	if (!fault)
		fault = test_board(bridge);
	if (fault)
		reset(bridge);
	board->attached = !fault;
	return fault;
}

int s1401_check(struct bridge *bridge)
{
	int fault;

	if (!s1401_of(bridge)->attached)
		return backend_attach(bridge);
	fault = sasi_check_lines(&bridge->bus);
	if (fault)
		reset(bridge);
	return fault;
}

/* A cut in the board's own power must not leave it on its default settings. */
static const struct command *find_command(struct bridge *bridge)
{
	const struct command *command = s1401_raw_command(bridge);

	s1401_of(bridge)->sent = (struct s1401_setup){ 0 };
	return command ? command : floppy_command(bridge);
}

static void add_info(struct bridge *bridge, struct ferric_info *info)
{
	if (s1401_of(bridge)->attached)
		info->chip = FERRIC_CHIP_S1401;
	info->modes = 3U << FERRIC_FM125 | 3U << FERRIC_FM250;
	info->abilities = FERRIC_CAN_MFM128;
	info->limits = FERRIC_LIMIT_NO_INDEX | FERRIC_LIMIT_NO_STEP_TEST |
		       FERRIC_LIMIT_NO_SPOIL | FERRIC_LIMIT_NO_DELETED |
		       FERRIC_LIMIT_NO_ID_LIST | FERRIC_LIMIT_PLAIN_IDS |
		       FERRIC_LIMIT_CAPACITY;
}

/* It may be another board when the power is back. */
static void power_lost(struct bridge *bridge)
{
	floppy_power_lost(bridge);
	memset(s1401_of(bridge), 0, sizeof(struct s1401));
}

const struct backend s1401_backend = {
	.identity = SASI_IDENTITY,
	.floppy = &s1401_floppy_ops,
	.attach = s1401_attach,
	.command = find_command,
	.need_disk = floppy_need_disk,
	.info = add_info,
	.finish = floppy_finish,
	.idle = floppy_idle,
	.release = floppy_release,
	.power_lost = power_lost,
};
