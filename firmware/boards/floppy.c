// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Whether a diskette is turning, whether it is the same one, and where the head
 * is. With no index to watch, each search that ends is the proof that a diskette
 * turned. The epoch rises when those proofs leave time for a swap.
 */
#include "floppy.h"

#include "common/board_test.h"

/*
 * All chosen. From opening the door until another diskette is at speed is taken
 * to need over a second; a fruitless search counts five turns of its own.
 */
#define LONGEST_PAUSE_US 500000
#define LONGEST_FIND_US 1000000
#define LONGEST_MISS_US 2000000
#define WATCH_PERIOD_US 200000
#define LONGEST_HOP_MS 300
#define MINUTE_US 60000000U

_Static_assert(sizeof(struct floppy) <= FLOPPY_STATE_BYTES, "room");

static const struct floppy_ops *ops_of(const struct bridge *bridge)
{
	return bridge->backend->floppy;
}

struct ferric_info floppy_info(struct bridge *bridge)
{
	struct ferric_info info = { 0 };

	bridge->backend->info(bridge, &info);
	return info;
}

unsigned int floppy_modes(struct bridge *bridge)
{
	return profile_modes(&bridge->drive->profile) &
	       floppy_info(bridge).modes;
}

bool floppy_goes_on(int fault)
{
	switch (fault_code(fault)) {
	case FERRIC_OK:
	case FERRIC_E_ID_CRC:
	case FERRIC_E_WRITE_FAULT:
	case FERRIC_E_NOT_FOUND:
	case FERRIC_E_SEEK:
	case FERRIC_E_DATA_MARK:
	case FERRIC_E_LOST_DATA:
	case FERRIC_E_DATA_CRC:
		return true;
	default:
		return false;
	}
}

static void stop_watching(struct floppy *floppy)
{
	if (floppy->running)
		floppy->running->epoch++;
	floppy->running = NULL;
	floppy->positioned = false;
}

void floppy_release(struct bridge *bridge)
{
	stop_watching(floppy_of(bridge));
	ops_of(bridge)->stop(bridge);
}

void floppy_power_lost(struct bridge *bridge)
{
	stop_watching(floppy_of(bridge));
	for (unsigned int i = 0; i < FERRIC_UNITS; i++) {
		bridge->drives.unit[i].cylinder = FERRIC_NO_CYLINDER;
		bridge->drives.unit[i].searched = false;
	}
}

/* Returns whether there had been one. */
static bool lose_disk(struct bridge *bridge)
{
	struct drive *drive = bridge->drive;
	bool had_disk = drive->has_disk;

	if (floppy_of(bridge)->running == drive)
		stop_watching(floppy_of(bridge));
	drive->changes += had_disk;
	drive->epoch += had_disk;
	drive->has_disk = false;
	return had_disk;
}

static bool means_no_disk(int fault)
{
	return fault_code(fault) == FERRIC_E_NOT_READY ||
	       fault_code(fault) == FERRIC_E_DOOR_OPEN;
}

static bool blames_rotation(int fault)
{
	return fault == FAULT(NOT_READY, NO_INDEX) ||
	       fault == FAULT(NOT_READY, HARD_SECTORED) ||
	       fault == FAULT(NOT_READY, SPEED);
}

int floppy_saw(struct bridge *bridge, int fault)
{
	struct floppy *floppy = floppy_of(bridge);
	uint32_t now = bus_now(&bridge->bus);
	unsigned int code = fault_code(fault);
	bool missed = code == FERRIC_E_NOT_FOUND || code == FERRIC_E_SEEK ||
		      code == FERRIC_E_ID_CRC;

	if (means_no_disk(fault)) {
		bool watched = floppy->running == bridge->drive;

		lose_disk(bridge);
		return watched && !blames_rotation(fault) ?
			       FAULT(DOOR_OPEN, NONE) :
			       fault;
	}
	floppy->protect |= code == FERRIC_E_PROTECTED;
	if (!floppy_goes_on(fault))
		return fault;
	if (floppy->running &&
	    now - floppy->seen_us >
		    (missed ? LONGEST_MISS_US : LONGEST_FIND_US))
		floppy->running->epoch++;
	floppy->seen_us = now;
	return fault;
}

int floppy_restore(struct bridge *bridge)
{
	int fault;

	floppy_of(bridge)->positioned = false;
	bridge->drive->cylinder = FERRIC_NO_CYLINDER;
	fault = ops_of(bridge)->restore(bridge);
	if (!fault)
		bridge->drive->cylinder = 0;
	return means_no_disk(fault) ? floppy_saw(bridge, fault) : fault;
}

static bool head_arrived(int fault)
{
	return floppy_goes_on(fault) || fault_code(fault) == FERRIC_E_TWO_SIDED;
}

static int move_to(struct bridge *bridge, struct floppy_track track)
{
	struct floppy *floppy = floppy_of(bridge);
	struct drive *drive = bridge->drive;
	int fault = ops_of(bridge)->position(bridge, track);

	if (track.cylinder != drive->cylinder) {
		count_up(&drive->counters.seeks, 1);
		rotation_moved(&floppy->rotation, MOVE_STEP);
	} else if (track.head != floppy->track.head) {
		rotation_moved(&floppy->rotation, MOVE_SIDE);
	}
	floppy->track = track;
	floppy->verdict = fault;
	floppy->positioned = head_arrived(fault);
	drive->cylinder = floppy->positioned ? track.cylinder :
					       FERRIC_NO_CYLINDER;
	if (!fault)
		drive->mode = track.mode;
	return floppy_saw(bridge, fault);
}

/*
 * A long seek would leave time for a swap. A drive that is slower than the
 * controller's slowest step takes one step at a time.
 */
static unsigned int hop_cylinders(const struct bridge *bridge)
{
	const struct ferric_drive *profile = &bridge->drive->profile;
	const struct floppy_ops *ops = ops_of(bridge);

	if (ops->slowest_step_ms &&
	    profile->step_ms > ops->slowest_step_ms(profile))
		return 1;
	return LONGEST_HOP_MS / profile->step_ms;
}

int floppy_position(struct bridge *bridge, struct floppy_track track)
{
	struct floppy *floppy = floppy_of(bridge);
	struct drive *drive = bridge->drive;
	unsigned int hop = hop_cylinders(bridge);
	int fault = 0;

	if (track.cylinder >= drive->profile.cylinders ||
	    track.head >= drive->profile.heads)
		return FAULT(ADDRESS, NONE);
	if (floppy->positioned &&
	    !memcmp(&track, &floppy->track, sizeof(track)))
		return floppy->verdict;
	floppy->kept = 0;
	if (drive->cylinder == FERRIC_NO_CYLINDER)
		fault = floppy_restore(bridge);
	while (floppy_goes_on(fault)) {
		struct floppy_track stop = { drive->cylinder, 0, track.mode };

		if (bus_cancelled(&bridge->bus))
			return FAULT_CANCELLED;
		if (track.cylinder > drive->cylinder + hop)
			stop.cylinder += hop;
		else if (track.cylinder + hop < drive->cylinder)
			stop.cylinder -= hop;
		else
			return move_to(bridge, track);
		fault = move_to(bridge, stop);
	}
	return fault;
}

void floppy_set_turn(struct bridge *bridge, uint32_t turn_us)
{
	floppy_of(bridge)->rotation.turn_us = turn_us;
	bridge->drive->profile.turn_us = ferric_le32(turn_us);
	bridge->drive->turn_us = turn_us;
}

static int find_drives(struct bridge *bridge, unsigned int units)
{
	units &= ops_of(bridge)->units;
	for (unsigned int i = 0; i < FERRIC_UNITS; i++) {
		const struct ferric_drive *p = &bridge->drives.unit[i].profile;

		if (p->inches || p->flags & FERRIC_DRIVE_CONFIGURED)
			units &= ~(1U << i);
	}
	if (!units)
		return 0;
	stop_watching(floppy_of(bridge));
	return ops_of(bridge)->find(bridge, units);
}

int floppy_need_drive(struct bridge *bridge)
{
	int fault = ops_of(bridge)->check(bridge);

	if (!fault)
		fault = find_drives(bridge, 1U << bridge->drive->unit);
	if (!fault && !bridge->drive->profile.inches)
		return FAULT(NOT_READY, NO_DRIVE);
	return fault;
}

/* The usual density of cylinder 0, unless another has worked. */
static unsigned int likely_mode(struct bridge *bridge)
{
	const struct drive *drive = bridge->drive;
	unsigned int modes = floppy_modes(bridge);
	unsigned int usual = drive->profile.inches == 8 ? FERRIC_FM250 :
							  FERRIC_MFM250;

	if (drive->mode == FERRIC_MODES && modes >> usual & 1)
		return usual;
	return floppy_mode_in_turn(drive, modes, 0);
}

/* Only the index hole of an 8-inch diskette says how many sides it has. */
static int find_sides(struct bridge *bridge)
{
	const struct ferric_drive *profile = &bridge->drive->profile;
	struct floppy *floppy = floppy_of(bridge);
	struct floppy_track back = floppy->track;
	int fault;

	if (profile->inches != 8 || profile->heads < 2)
		return 0;
	back.head = 1;
	fault = floppy_position(bridge, back);
	floppy->two_sided = floppy_goes_on(fault);
	return head_arrived(fault) ? 0 : fault;
}

static int spin_up(struct bridge *bridge)
{
	struct floppy *floppy = floppy_of(bridge);
	struct drive *drive = bridge->drive;
	struct floppy_track track = { 0 };
	int fault = ops_of(bridge)->start(bridge);

	if (fault)
		return floppy_saw(bridge, fault);
	if (!floppy_modes(bridge))
		return FAULT(PARAMETER, CHIP_RATE);
	floppy->rotation.turn_us = drive->turn_us;
	if (!drive->turn_us) {
		floppy_set_turn(bridge,
				MINUTE_US / ferric_get16(drive->profile.rpm));
		drive->turn_us = 0;
	}
	if (drive->cylinder < drive->profile.cylinders)
		track.cylinder = drive->cylinder;
	track.mode = likely_mode(bridge);
	fault = floppy_position(bridge, track);
	return floppy_goes_on(fault) ? find_sides(bridge) : fault;
}

static void check_pause(struct bridge *bridge)
{
	struct floppy *floppy = floppy_of(bridge);

	if (bus_now(&bridge->bus) - floppy->seen_us > LONGEST_PAUSE_US)
		stop_watching(floppy);
}

static enum presence look(struct bridge *bridge)
{
	enum presence presence = ops_of(bridge)->presence(bridge);

	if (presence == PRESENCE_GONE)
		lose_disk(bridge);
	return presence;
}

int floppy_need_disk(struct bridge *bridge)
{
	struct floppy *floppy = floppy_of(bridge);
	int fault = floppy_need_drive(bridge);

	if (fault)
		return fault;
	check_pause(bridge);
	look(bridge);
	if (floppy->running == bridge->drive)
		return 0;
	stop_watching(floppy);
	*floppy = (struct floppy){ .rotation.move = MOVE_STEP };
	fault = spin_up(bridge);
	if (fault)
		return fault;
	floppy->running = bridge->drive;
	floppy->seen_us = bus_now(&bridge->bus);
	bridge->drive->has_disk = true;
	return 0;
}

/* A search on a blank track takes too long to be made between commands. */
static void watch(struct bridge *bridge)
{
	struct floppy *floppy = floppy_of(bridge);
	struct drive *addressed = bridge->drive;
	enum presence presence;

	bridge->drive = floppy->running;
	presence = look(bridge);
	if (presence == PRESENCE_IN)
		floppy_saw(bridge, 0);
	else if (floppy->positioned && !floppy->verdict)
		move_to(bridge, floppy->track);
	bridge->drive = addressed;
}

void floppy_idle(struct bridge *bridge)
{
	struct floppy *floppy = floppy_of(bridge);
	uint32_t now = bus_now(&bridge->bus);

	check_pause(bridge);
	if (now - bridge->drives.used_us >= MOTOR_OFF_US)
		floppy_release(bridge);
	else if (floppy->running && now - floppy->seen_us >= WATCH_PERIOD_US)
		watch(bridge);
}

void floppy_finish(struct bridge *bridge, int fault)
{
	const struct floppy *floppy = floppy_of(bridge);
	uint8_t *signals = &bridge->status.signals;

	check_pause(bridge);
	if (!bridge->drive->cylinder)
		*signals |= FERRIC_SIGNAL_TRACK0;
	if (floppy->running != bridge->drive)
		return;
	*signals |= FERRIC_SIGNAL_READY | FERRIC_SIGNAL_MOTOR;
	if (floppy->protect)
		*signals |= FERRIC_SIGNAL_PROTECT;
	if (floppy->two_sided)
		*signals |= FERRIC_SIGNAL_TWO_SIDED;
}

static int cmd_find(struct bridge *bridge)
{
	int fault = ops_of(bridge)->check(bridge);

	return fault ? fault : find_drives(bridge, ops_of(bridge)->units);
}

static int cmd_profile(struct bridge *bridge)
{
	if (!(ops_of(bridge)->units >> bridge->drive->unit & 1))
		return FAULT(PARAMETER, NONE);
	stop_watching(floppy_of(bridge));
	return cmd_set_drive(bridge);
}

static int cmd_look(struct bridge *bridge)
{
	if (bridge->drive->profile.inches && look(bridge) == PRESENCE_IN)
		bridge->status.signals = FERRIC_SIGNAL_READY;
	return 0;
}

static int cmd_restore(struct bridge *bridge)
{
	int fault = floppy_need_drive(bridge);

	if (!fault && floppy_of(bridge)->running != bridge->drive) {
		stop_watching(floppy_of(bridge));
		fault = ops_of(bridge)->start(bridge);
	}
	return fault ? fault : floppy_restore(bridge);
}

static int cmd_go(struct bridge *bridge)
{
	struct floppy_track track = { bridge->cdb[2], 0, likely_mode(bridge) };
	int fault;

	record_address(bridge, track.cylinder, 0, 0);
	if (bridge->drive->cylinder == track.cylinder)
		return 0;
	fault = floppy_position(bridge, track);
	return floppy_goes_on(fault) ? 0 : fault;
}

/* The stages that test the bridge alone are the same as with a chip. */
static int cmd_test_stage(struct bridge *bridge)
{
	struct ferric_board_report report = { .stage = bridge->cdb[4] };
	int fault;

	floppy_release(bridge);
	if (report.stage == BOARD_CHIP) {
		fault = ops_of(bridge)->check(bridge);
		report.measured = ferric_le32(floppy_info(bridge).chip);
	} else if (report.stage == BOARD_DRIVE) {
		fault = floppy_need_disk(bridge);
		if (!fault)
			fault = floppy_position(
				bridge, (struct floppy_track){
						0, 0, likely_mode(bridge) });
	} else {
		return cmd_board_test(bridge);
	}
	return fault ? fault : reply(bridge, &report, sizeof(report));
}

static int cmd_refuse(struct bridge *bridge)
{
	return FAULT(COMMAND, BOARD_COMMAND);
}

const struct command *floppy_command(struct bridge *bridge)
{
	static const struct command commands[] = {
		{ FERRIC_OP_TEST_READY, NEED_DISK, 0, 0, NULL },
		{ FERRIC_OP_RECALIBRATE, NEED_NOTHING, 0, 0, cmd_restore },
		{ FERRIC_OP_REQUEST_SENSE, NEED_NOTHING, 0, 4,
		  cmd_request_sense },
		{ FERRIC_OP_SET_DRIVE, NEED_NOTHING,
		  sizeof(struct ferric_drive), 0, cmd_profile },
		{ FERRIC_OP_FIND_DRIVES, NEED_NOTHING, 0, 0, cmd_find },
		{ FERRIC_OP_POLL, NEED_NOTHING, 0, 0, cmd_look },
		{ FERRIC_OP_BOARD_TEST, NEED_NOTHING, 0,
		  sizeof(struct ferric_board_report), cmd_test_stage },
		{ FERRIC_OP_POSITION, NEED_DISK, 0, 0, cmd_go },
		{ FERRIC_OP_SURVEY, NEED_DISK, 0, sizeof(struct ferric_survey),
		  floppy_survey },
		{ FERRIC_OP_READ_TRACKS, NEED_NOTHING, ANY_LENGTH, ANY_LENGTH,
		  floppy_job },
		{ FERRIC_OP_WRITE_TRACKS, NEED_NOTHING, ANY_LENGTH, ANY_LENGTH,
		  floppy_job },
		{ FERRIC_OP_FORMAT_TRACKS, NEED_NOTHING, ANY_LENGTH, ANY_LENGTH,
		  floppy_job },
	};
	static const struct command refusal = { .out = ANY_LENGTH,
						.in = ANY_LENGTH,
						.run = cmd_refuse };
	unsigned int opcode = bridge->cdb[0];
	const struct command *command =
		command_find(commands, FERRIC_COUNT(commands), opcode);

	if (opcode != FERRIC_OP_READ_TRACKS &&
	    ferric_opcode_effect(opcode) != FERRIC_EFFECT_NONE)
		floppy_of(bridge)->kept = 0;
	if (!command && chip_backend.command(bridge))
		return &refusal;
	return command;
}
