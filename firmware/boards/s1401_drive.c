// SPDX-License-Identifier: GPL-2.0-or-later
/* The S-1401's drives: settings, finding them, readiness and seeking. */
#include "common/board_limits.h"
#include "s1401.h"

#define QUICK_US 100000
#define MAX_START_MS 0xfff
/* In tenths of a second: a little longer than the pause that ends an epoch. */
#define UNLOAD_TIME 7
#define TENTH_US 100000
/* An FD179x gives up after 255 steps, and after five or six index pulses. */
#define RESTORE_STEPS 255
#define SEARCH_TURNS 7
/* For 80 cylinders, and for an SA400 that takes every other step. Chosen. */
#define FIND_STEPS 90
#define FIND_START_MS 500
/* Settling, and the board's own overhead. Chosen. */
#define WORK_MARGIN_US 100000
/* An 8-inch drive is ready after two index pulses. The rest is chosen. */
#define READY_US 600000
#define READY_POLL_US 10000

/* Table 4-7. A 5.25-inch drive takes twice as long. */
static unsigned int step_ms(unsigned int inches, unsigned int code)
{
	static const uint8_t steps_8in[] = { 3, 6, 10, 15 };

	return steps_8in[code] * (inches == 8 ? 1 : 2);
}

unsigned int s1401_slowest_step_ms(const struct ferric_drive *profile)
{
	return step_ms(profile->inches, 3);
}

struct s1401_unit *s1401_unit(struct bridge *bridge)
{
	struct s1401_unit *unit = &s1401_of(bridge)->unit[bridge->drive->unit];

	if (unit->epoch != bridge->drive->epoch) {
		unit->epoch = bridge->drive->epoch;
		unit->numbered = false;
		unit->timed = false;
		unit->sides = SIDES_NOT_COMPARED;
	}
	return unit;
}

/* The board has one delay, for the head or the motor. */
static unsigned int start_ms(const struct ferric_drive *profile)
{
	unsigned int ms = ferric_get16(profile->motor_ms);

	if (profile->flags & FERRIC_DRIVE_AC_MOTOR || ms < profile->load_ms)
		ms = profile->load_ms;
	return ms < MAX_START_MS ? ms : MAX_START_MS;
}

struct s1401_setup s1401_setup_for(const struct ferric_drive *profile,
				   unsigned int mode, unsigned int size_code)
{
	unsigned int code = 0;

	while (code < 3 && step_ms(profile->inches, code) < profile->step_ms)
		code++;
	return (struct s1401_setup){
		.cylinders = profile->cylinders,
		.step = code << 4 | start_ms(profile) >> 8,
		.start_ms = start_ms(profile),
		.type = profile->inches << 4 | profile->heads,
		/* Table 4-8 gives 1024 bytes as 4. */
		.size = size_code == 3 ? 4 : size_code,
		.unload = UNLOAD_TIME,
		.sectors = ferric_s1401_capacity(mode, size_code),
		.density = ferric_mode_is_mfm(mode) ? S1401_ALL_MFM :
						      S1401_ALL_FM,
	};
}

/* The manual does not say that each unit has its own, so none is relied on. */
int s1401_initialize(struct bridge *bridge, struct s1401_setup setup)
{
	struct s1401 *board = s1401_of(bridge);
	struct sasi_command command = { .cdb = { FERRIC_OP_INITIALIZE },
					.data = (uint8_t *)&setup,
					.length = sizeof(setup),
					.sends = true,
					.work_us = QUICK_US };
	int fault;

	if (setup.cylinders && board->sent_unit == bridge->drive->unit &&
	    !memcmp(&setup, &board->sent, sizeof(setup)))
		return 0;
	board->sent = (struct s1401_setup){ 0 };
	fault = s1401_run(bridge, &command);
	if (!fault)
		board->sent = setup;
	board->sent_unit = bridge->drive->unit;
	return fault;
}

/* For commands that transfer nothing, any format will do. */
static int initialize_as(struct bridge *bridge,
			 const struct ferric_drive *profile)
{
	unsigned int mode = profile->inches == 8 ? FERRIC_FM250 : FERRIC_FM125;

	return s1401_initialize(bridge, s1401_setup_for(profile, mode, 0));
}

uint32_t s1401_work_us(struct bridge *bridge, unsigned int steps,
		       unsigned int turns)
{
	const struct s1401_setup *setup = &s1401_of(bridge)->sent;
	unsigned int inches = setup->type >> 4;
	unsigned int ms = steps * step_ms(inches, setup->step >> 4 & 3);

	if (floppy_of(bridge)->running == bridge->drive)
		ms += bridge->drive->profile.load_ms;
	else
		ms += (setup->step & 0xf) << 8 | setup->start_ms;
	/* 360 and 300 rpm. */
	return (ms + turns * (inches == 8 ? 167 : 200)) * 1000 + WORK_MARGIN_US;
}

/*
 * A 5.25-inch drive always counts as ready. With no diskette there is no index
 * to end a search, so the board times out, or hangs until it is reset.
 */
int s1401_search(struct bridge *bridge, struct sasi_command *command)
{
	int fault = s1401_run(bridge, command);

	if (fault == FAULT(NOT_READY, NONE))
		return FAULT(NOT_READY, NO_DISK);
	if (bridge->drive->profile.inches == 8 ||
	    (!command->timed_out && fault != FAULT(CHIP_BUSY, BOARD_FAULTY)))
		return fault;
	record_chip_status(bridge);
	fault = s1401_attach(bridge);
	return fault ? fault : FAULT(NOT_READY, NO_DISK);
}

static int test_ready(struct bridge *bridge, const struct ferric_drive *profile)
{
	int fault = initialize_as(bridge, profile);

	return fault ? fault :
		       s1401_simple(bridge, FERRIC_OP_TEST_READY, QUICK_US);
}

static struct ferric_drive unknown_drive(unsigned int inches)
{
	return (struct ferric_drive){ .inches = inches,
				      .cylinders = 1,
				      .heads = 1,
				      .step_ms = MAX_STEP_MS,
				      .motor_ms = ferric_le16(FIND_START_MS) };
}

/* Only an 8-inch drive has these two lines. */
static int look_for_8_inch(struct bridge *bridge, bool *found)
{
	struct ferric_drive profile = unknown_drive(8);
	int fault = test_ready(bridge, &profile);

	*found = !fault || fault_code(fault) == FERRIC_E_DOOR_OPEN;
	return *found || fault_code(fault) == FERRIC_E_NOT_READY ? 0 : fault;
}

/* As a 5.25-inch drive, which need not be ready to step. */
static int look_for_track0(struct bridge *bridge, bool *found)
{
	struct ferric_drive profile = unknown_drive(5);
	struct sasi_command command = { .cdb = { FERRIC_OP_RECALIBRATE } };
	int fault = initialize_as(bridge, &profile);

	if (fault)
		return fault;
	command.work_us = s1401_work_us(bridge, FIND_STEPS, 0);
	fault = s1401_run(bridge, &command);
	*found = !fault;
	if (command.timed_out)
		return s1401_attach(bridge);
	return fault_code(fault) == FERRIC_E_NO_TRACK0 ? 0 : fault;
}

static bool has_8_inch(const struct bridge *bridge)
{
	for (unsigned int i = 0; i < FERRIC_UNITS; i++)
		if (bridge->drives.unit[i].profile.inches == 8)
			return true;
	return false;
}

/* The drives are all of one size, so the 8-inch ones are looked for first. */
static int find(struct bridge *bridge, unsigned int units)
{
	struct drive *addressed = bridge->drive;
	int fault = 0;

	for (unsigned int i = 0; i < 2 * FERRIC_UNITS && !fault; i++) {
		bool by_lines = i < FERRIC_UNITS, found = false;

		bridge->drive = &bridge->drives.unit[i % FERRIC_UNITS];
		if (!(units >> i % FERRIC_UNITS & 1) ||
		    bridge->drive->profile.inches)
			continue;
		fault = by_lines ? look_for_8_inch(bridge, &found) :
				   look_for_track0(bridge, &found);
		if (found)
			drive_set_default_profile(
				&bridge->drives, bridge->drive,
				by_lines || has_8_inch(bridge));
	}
	bridge->drive = addressed;
	return fault;
}

static int restore(struct bridge *bridge)
{
	const struct ferric_drive *profile = &bridge->drive->profile;
	int fault = initialize_as(bridge, profile);

	if (!fault)
		fault = s1401_simple(bridge, FERRIC_OP_RECALIBRATE,
				     s1401_work_us(bridge, RESTORE_STEPS, 0));
	/* The board need not settle here, and the next step reverses. */
	if (!fault)
		bus_sleep(&bridge->bus,
			  (profile->step_ms + profile->settle_ms) * 1000U);
	return fault;
}

static int seek(struct bridge *bridge, struct floppy_track track)
{
	const struct drive *drive = bridge->drive;
	struct sasi_command command = s1401_addressed(FERRIC_OP_SEEK, track, 0);
	int fault = s1401_initialize(bridge, s1401_setup_for(&drive->profile,
							     track.mode, 0));

	if (fault)
		return fault;
	command.work_us = s1401_work_us(
		bridge, time_apart(track.cylinder, drive->cylinder),
		SEARCH_TURNS);
	fault = s1401_search(bridge, &command);
	if (fault_code(fault) == FERRIC_E_NOT_FOUND)
		s1401_of(bridge)->tells_blank = true;
	if (fault && floppy_goes_on(fault))
		s1401_of(bridge)->seek_verifies = FOUND_SO;
	return fault;
}

/*
 * Drives hold the door's line until they step with a diskette in, or until they
 * are deselected, which the board does when it unloads the head.
 */
static int clear_door(struct bridge *bridge)
{
	const struct floppy_track next = { 1, 0, FERRIC_FM250 };
	struct drive *drive = bridge->drive;
	int fault = restore(bridge);

	drive->cylinder = 0;
	if (!fault)
		fault = test_ready(bridge, &drive->profile);
	if (fault_code(fault) == FERRIC_E_DOOR_OPEN)
		fault = seek(bridge, next);
	if (fault_code(fault) == FERRIC_E_DOOR_OPEN) {
		bus_sleep(&bridge->bus, (UNLOAD_TIME + 1) * TENTH_US);
		fault = test_ready(bridge, &drive->profile);
	}
	drive->cylinder = FERRIC_NO_CYLINDER;
	return floppy_goes_on(fault) ? 0 : fault;
}

static int await_ready(struct bridge *bridge)
{
	const struct ferric_drive *profile = &bridge->drive->profile;
	struct bus *bus = &bridge->bus;
	uint32_t deadline_us =
		bus_now(bus) + start_ms(profile) * 1000 + READY_US;

	for (;;) {
		int fault = test_ready(bridge, profile);

		if (fault_code(fault) == FERRIC_E_DOOR_OPEN)
			fault = clear_door(bridge);
		if (fault_code(fault) != FERRIC_E_NOT_READY)
			return fault;
		if (time_reached(bus_now(bus), deadline_us))
			return FAULT(NOT_READY, NO_DISK);
		bus_sleep(bus, READY_POLL_US);
	}
}

static int start(struct bridge *bridge)
{
	struct ferric_drive *profile = &bridge->drive->profile;
	bool eight_inch = false;
	int fault = 0;

	/* The board may have lost its power, and its count of steps, meanwhile. */
	bridge->drive->cylinder = FERRIC_NO_CYLINDER;
	/* An empty 8-inch drive may have been taken for a 5.25-inch one. */
	if (!(profile->flags & FERRIC_DRIVE_CONFIGURED) && profile->inches == 5)
		fault = look_for_8_inch(bridge, &eight_inch);
	if (eight_inch)
		drive_set_default_profile(&bridge->drives, bridge->drive, true);
	if (!ferric_get16(profile->rpm))
		profile->rpm = ferric_le16(profile->inches == 8 ? 360 : 300);
	if (profile->inches == 5 && (ferric_get16(profile->rpm) != 300 ||
				     profile->flags & FERRIC_DRIVE_TWIST))
		return FAULT(PARAMETER, BOARD_DRIVE);
	return fault || profile->inches == 5 ? fault : await_ready(bridge);
}

/* The board stops the drive by itself, after UNLOAD_TIME. */
static void stop(struct bridge *bridge)
{
}

static enum presence presence(struct bridge *bridge)
{
	const struct ferric_drive *profile = &bridge->drive->profile;
	unsigned int code;

	if (!s1401_of(bridge)->attached || profile->inches != 8 ||
	    !(profile->flags & FERRIC_DRIVE_AC_MOTOR))
		return PRESENCE_UNKNOWN;
	code = fault_code(test_ready(bridge, profile));
	if (code == FERRIC_E_NOT_READY || code == FERRIC_E_DOOR_OPEN)
		return PRESENCE_GONE;
	return code ? PRESENCE_UNKNOWN : PRESENCE_IN;
}

/*
 * Section 4.5.14 only says that Seek needs a formatted track. If it passes in
 * both densities it looks at no ID, and a read has to.
 */
static int confirm_ids(struct bridge *bridge, struct floppy_track track)
{
	struct s1401 *board = s1401_of(bridge);
	struct sector_op op = { .id.n = s1401_unit(bridge)->size_code,
				.data = board->scratch };
	struct floppy_track other = track;
	int fault;

	if (board->seek_verifies == NOT_KNOWN) {
		other.mode ^= 1;
		floppy_saw(bridge, 0);
		fault = seek(bridge, other);
		if (!floppy_goes_on(fault))
			return fault;
		floppy_saw(bridge, fault);
		board->seek_verifies = fault ? FOUND_SO : FOUND_NOT_SO;
	}
	if (board->seek_verifies == FOUND_SO)
		return 0;
	fault = s1401_read_address(bridge, track, 1, &op);
	if (!floppy_goes_on(fault) || fault_code(fault) == FERRIC_E_SEEK)
		return fault;
	floppy_saw(bridge, fault);
	return 0;
}

static bool lacks_side(const struct bridge *bridge, int fault)
{
	return bridge->drive->profile.inches == 8 &&
	       (fault_code(fault) == FERRIC_E_TWO_SIDED ||
		fault_code(fault) == FERRIC_E_NOT_READY);
}

/* A drive is not ready on a side that the diskette lacks, so go back to 0. */
static int position(struct bridge *bridge, struct floppy_track track)
{
	int fault = seek(bridge, track);

	if (track.head && lacks_side(bridge, fault)) {
		track.head = 0;
		fault = seek(bridge, track);
		return floppy_goes_on(fault) ? FAULT(TWO_SIDED, NONE) : fault;
	}
	if (!fault)
		fault = confirm_ids(bridge, track);
	s1401_of(bridge)->size_proven = false;
	return fault;
}

const struct floppy_ops s1401_floppy_ops = {
	.units = (1U << FERRIC_UNITS) - 1,
	.check = s1401_check,
	.find = find,
	.start = start,
	.stop = stop,
	.restore = restore,
	.position = position,
	.presence = presence,
	.prepare = s1401_prepare,
	.read = s1401_read,
	.write = s1401_write,
	.format = s1401_format,
	.survey = s1401_survey,
	.slowest_step_ms = s1401_slowest_step_ms,
};
