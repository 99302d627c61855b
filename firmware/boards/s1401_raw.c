// SPDX-License-Identifier: GPL-2.0-or-later
/* The S-1401's own commands, passed on to it, and answered with its own sense. */
#include "s1401.h"

/* Eight tries of up to six turns, each perhaps after a recalibration. */
#define RETRY_TURNS 48
#define RETRY_STEPS 255
/* To find one ID on a track, with a margin. Chosen. */
#define DRIVE_TEST_TURNS 3
#define SELF_TEST_US 2000000
/* A whole number of sectors, so that the board never waits in mid-sector. */
#define PART_BYTES FERRIC_MAX_SECTOR_BYTES

/* With none given, one side of 16 x 256 bytes in MFM, or IBM 3740's. */
static struct s1401_setup setup_of(struct bridge *bridge)
{
	const struct ferric_drive *profile = &bridge->drive->profile;
	const struct s1401_unit *unit = s1401_unit(bridge);
	struct s1401_setup setup = s1401_setup_for(profile, FERRIC_MFM250, 1);

	if (unit->raw.cylinders && unit->raw.type >> 4 == profile->inches &&
	    unit->raw.cylinders <= profile->cylinders)
		return unit->raw;
	if (profile->inches == 8)
		setup = s1401_setup_for(profile, FERRIC_FM250, 0);
	setup.type = profile->inches << 4 | 1;
	return setup;
}

/* The head may go anywhere, and the diskette is not watched meanwhile. */
static int begin(struct bridge *bridge)
{
	const struct ferric_drive *profile = &bridge->drive->profile;
	int fault = floppy_need_drive(bridge);

	floppy_release(bridge);
	if (!fault)
		fault = s1401_floppy_ops.start(bridge);
	if (!fault && profile->step_ms > s1401_slowest_step_ms(profile) &&
	    profile->flags & FERRIC_DRIVE_CONFIGURED)
		return FAULT(PARAMETER, BOARD_DRIVE);
	s1401_of(bridge)->tail_known = false;
	return fault ? fault : s1401_initialize(bridge, setup_of(bridge));
}

static int pass_on(struct bridge *bridge, struct sasi_command *command)
{
	int fault;

	memset(bridge->chip.last, 0, sizeof(bridge->chip.last));
	fault = s1401_run(bridge, command);
	if (fault &&
	    (bridge->chip.last[0] & FERRIC_SENSE_CODE) == fault_code(fault))
		memcpy(bridge->status.sense, bridge->chip.last,
		       sizeof(bridge->status.sense));
	return fault;
}

static struct sasi_command hosts_command(struct bridge *bridge)
{
	struct sasi_command command = {
		.data = hal_buffer(bridge->bus.hal),
		.work_us = s1401_work_us(bridge, RETRY_STEPS, RETRY_TURNS),
	};

	memcpy(command.cdb, bridge->cdb, sizeof(command.cdb));
	return command;
}

/* What a count of sectors comes to at most; track 0 may have shorter ones. */
static uint32_t bytes_asked(struct bridge *bridge)
{
	unsigned int size = setup_of(bridge).size;

	return (bridge->cdb[4] ? bridge->cdb[4] : 256) *
	       ferric_sector_bytes(size == 4 ? 3 : size);
}

/* A board that sends more than was asked for is stopped. */
static int send_part(struct bridge *bridge, struct sasi_command *command)
{
	if (bridge->link.in_sent + command->length >= bytes_asked(bridge))
		return FAULT(CHIP_BUSY, BOARD_PHASE);
	return reply(bridge, command->data, command->length);
}

static int raw_read(struct bridge *bridge)
{
	struct sasi_command command;
	int fault = begin(bridge), sent;

	if (fault)
		return fault;
	if (in_length(bridge) < bytes_asked(bridge))
		return FAULT(LENGTH, NONE);
	command = hosts_command(bridge);
	command.length = PART_BYTES;
	command.next_part = send_part;
	fault = pass_on(bridge, &command);
	sent = reply(bridge, command.data, command.moved);
	return sent ? sent : fault;
}

static int receive_part(struct bridge *bridge, struct sasi_command *command)
{
	uint32_t left = bridge->link.out_left;

	command->length = left < PART_BYTES ? left : PART_BYTES;
	if (bus_cancelled(&bridge->bus))
		return FAULT_CANCELLED;
	return receive(bridge, command->data, command->length);
}

static bool length_fits(struct bridge *bridge)
{
	uint32_t length = out_length(bridge), most = bytes_asked(bridge);

	if (setup_of(bridge).density != S1401_FM_TRACK0)
		return length == most;
	return length >= most / 2 && length <= most;
}

static int raw_write(struct bridge *bridge)
{
	struct sasi_command command;
	int fault = begin(bridge);

	if (fault)
		return fault;
	if (!length_fits(bridge))
		return FAULT(LENGTH, NONE);
	command = hosts_command(bridge);
	command.sends = true;
	command.next_part = receive_part;
	fault = pass_on(bridge, &command);
	if (!fault &&
	    (bridge->link.out_left || command.moved != command.length))
		return FAULT(LENGTH, NONE);
	return fault;
}

static int raw_plain(struct bridge *bridge)
{
	struct sasi_command command;
	int fault = begin(bridge);

	if (fault)
		return fault;
	command = hosts_command(bridge);
	if (command.cdb[0] == FERRIC_OP_DRIVE_TEST)
		command.work_us += s1401_work_us(bridge, 0,
						 setup_of(bridge).cylinders *
							 2 * DRIVE_TEST_TURNS);
	return pass_on(bridge, &command);
}

static unsigned int first_track(const uint8_t *cdb,
				const struct s1401_setup *setup)
{
	if (cdb[5] & FERRIC_CONTROL_PHYSICAL)
		return cdb[2] * (setup->type & 0xf) + (cdb[1] & 0xf);
	return ((cdb[1] & 0xf) << 16 | cdb[2] << 8 | cdb[3]) / setup->sectors;
}

/* A track at a time, as only a reset could stop the board's own Format Drive. */
static int raw_format_drive(struct bridge *bridge)
{
	struct sasi_command command;
	struct s1401_setup setup;
	unsigned int heads;
	int fault = begin(bridge);

	if (fault)
		return fault;
	setup = setup_of(bridge);
	heads = setup.type & 0xf;
	command = hosts_command(bridge);
	command.cdb[0] = FERRIC_OP_FORMAT_TRACK;
	fault = pass_on(bridge, &command);
	for (unsigned int track = first_track(bridge->cdb, &setup) + 1;
	     !fault && track < setup.cylinders * heads; track++) {
		if (bus_cancelled(&bridge->bus))
			return FAULT_CANCELLED;
		command.cdb[1] = track % heads;
		command.cdb[2] = track / heads;
		command.cdb[3] = 0;
		command.cdb[5] |= FERRIC_CONTROL_PHYSICAL;
		bridge->status.control = command.cdb[5];
		fault = pass_on(bridge, &command);
	}
	return fault;
}

/* The board judges the format. The drive's profile limits the mechanics. */
static int use_setup(struct bridge *bridge, struct s1401_setup setup)
{
	const struct ferric_drive *profile = &bridge->drive->profile;
	struct s1401_setup least = s1401_setup_for(profile, FERRIC_FM250, 0);
	unsigned int rate = setup.step & 0xf0,
		     start = (setup.step & 0xf) << 8 | setup.start_ms;
	unsigned int least_start = (least.step & 0xf) << 8 | least.start_ms;
	int fault;

	if (setup.type >> 4 != profile->inches ||
	    (setup.type & 0xf) > profile->heads ||
	    setup.cylinders > profile->cylinders || !setup.sectors)
		return FAULT(PARAMETER, NONE);
	if (rate < (least.step & 0xf0U))
		rate = least.step & 0xf0;
	if (start < least_start)
		start = least_start;
	setup.step = rate | start >> 8;
	setup.start_ms = start;
	fault = s1401_initialize(bridge, setup);
	if (!fault)
		s1401_unit(bridge)->raw = setup;
	return fault;
}

static int raw_initialize(struct bridge *bridge)
{
	struct s1401_setup setup;
	int fault = receive(bridge, &setup, sizeof(setup));

	if (!fault)
		fault = floppy_need_drive(bridge);
	return fault ? fault : use_setup(bridge, setup);
}

static bool is_like(const struct ferric_plan *plan,
		    const struct ferric_plan *usual, bool fm_track0)
{
	return plan->count == usual->count &&
	       plan->mode == usual->mode - fm_track0 &&
	       plan->slot[0].id.n == usual->slot[0].id.n - fm_track0;
}

/* Initialize knows one kind of track, and a track 0 in FM of half its size. */
static int setup_from(struct bridge *bridge, const struct ferric_geometry *g,
		      struct s1401_setup *setup)
{
	const struct ferric_drive *profile = &bridge->drive->profile;
	struct ferric_plan *usual = &bridge->job.plan[0], *plan = usual + 1;
	struct ferric_info info = floppy_info(bridge);

	ferric_drive_plan(profile, g, g->cylinders - 1, 0, usual);
	*setup = s1401_setup_for(profile, usual->mode, usual->slot[0].id.n);
	setup->cylinders = g->cylinders;
	setup->type = profile->inches << 4 | g->heads;
	setup->sectors = usual->count;
	for (unsigned int t = 0; t < g->cylinders * g->heads; t++) {
		unsigned int limit;

		ferric_drive_plan(profile, g, t / g->heads, t % g->heads, plan);
		limit = ferric_chip_limit(&info, plan, true);
		if (limit)
			return FAULT(PARAMETER, NONE) | (int)limit << 8;
		if (!t && ferric_mode_is_mfm(usual->mode) &&
		    is_like(plan, usual, true))
			setup->density = S1401_FM_TRACK0;
		else if (!is_like(plan, usual, false))
			return FAULT(PARAMETER, BOARD_COMMAND);
	}
	return 0;
}

static int raw_set_geometry(struct bridge *bridge)
{
	struct ferric_geometry *g = (void *)hal_buffer(bridge->bus.hal);
	struct ferric_drive *profile = &bridge->drive->profile;
	struct s1401_setup setup;
	int fault = receive(bridge, g, sizeof(*g));

	if (!fault)
		fault = floppy_need_drive(bridge);
	if (fault)
		return fault;
	if (!ferric_get16(profile->rpm))
		profile->rpm = ferric_le16(profile->inches == 8 ? 360 : 300);
	if (ferric_geometry_check(g) || ferric_drive_mismatch(profile, g))
		return FAULT(PARAMETER, NONE);
	fault = setup_from(bridge, g, &setup);
	return fault ? fault : use_setup(bridge, setup);
}

/* The bridge's own memory is tested first, as every sector passes through it. */
static int raw_test(struct bridge *bridge)
{
	struct sasi_command command = { .cdb = { bridge->cdb[0] },
					.work_us = SELF_TEST_US };
	int fault = command.cdb[0] == FERRIC_OP_RAM_TEST ?
			    cmd_ram_test(bridge) :
			    check_program(bridge);

	floppy_release(bridge);
	s1401_of(bridge)->tail_known = false;
	if (!fault)
		fault = s1401_check(bridge);
	return fault ? fault : pass_on(bridge, &command);
}

/* The board's SASI address, and the lines of the bus. */
static int raw_registers(struct bridge *bridge)
{
	int fault = s1401_check(bridge);
	uint8_t values[4] = { s1401_of(bridge)->address,
			      sasi_lines(&bridge->bus) };

	return fault ? fault : reply(bridge, values, sizeof(values));
}

const struct command *s1401_raw_command(struct bridge *bridge)
{
	static const struct command commands[] = {
		{ FERRIC_OP_FORMAT_DRIVE, NEED_NOTHING, 0, 0,
		  raw_format_drive },
		{ FERRIC_OP_FORMAT_TRACK, NEED_NOTHING, 0, 0, raw_plain },
		{ FERRIC_OP_READ, NEED_NOTHING, 0, ANY_LENGTH, raw_read },
		{ FERRIC_OP_WRITE, NEED_NOTHING, ANY_LENGTH, 0, raw_write },
		{ FERRIC_OP_SEEK, NEED_NOTHING, 0, 0, raw_plain },
		{ FERRIC_OP_INITIALIZE, NEED_NOTHING,
		  sizeof(struct s1401_setup), 0, raw_initialize },
		{ FERRIC_OP_RAM_TEST, NEED_NOTHING, 0, 0, raw_test },
		{ FERRIC_OP_DRIVE_TEST, NEED_NOTHING, 0, 0, raw_plain },
		{ FERRIC_OP_SELF_TEST, NEED_NOTHING, 0, 0, raw_test },
		{ FERRIC_OP_CHIP_STATUS, NEED_NOTHING, 0, 4, raw_registers },
		{ FERRIC_OP_SET_GEOMETRY, NEED_NOTHING,
		  sizeof(struct ferric_geometry), 0, raw_set_geometry },
	};

	return command_find(commands, FERRIC_COUNT(commands), bridge->cdb[0]);
}
