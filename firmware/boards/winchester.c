// SPDX-License-Identifier: GPL-2.0-or-later
/* The WD1003-WA2's Winchester half as a back end, and its short commands. */
#include "common/board_test.h"
#include "wd1003.h"

/* Chosen: six turns. The index bit is polled, as it raises no interrupt. */
#define INDEX_LIMIT_US 100000
/* No drive stops and comes back to speed within this time. */
#define POWER_CYCLE_US 4000000

/* Chosen, as for a reset. */
static const struct task_wait diagnose_wait = { 3000000, 10000 };

static struct task_file *task_file_of(struct bridge *bridge)
{
	return &wd1003_of(bridge)->task_file;
}

static struct hard_unit *unit_of(struct bridge *bridge)
{
	return &task_file_of(bridge)->unit[winchester_drive(bridge)];
}

void winchester_record(struct bridge *bridge)
{
	memcpy(bridge->chip.last, task_file_of(bridge)->last,
	       sizeof(bridge->chip.last));
	bridge->chip_status_recorded = false;
	record_chip_status(bridge);
}

int winchester_fail(struct bridge *bridge, int fault)
{
	if (fault)
		winchester_record(bridge);
	return fault;
}

int winchester_open(struct bridge *bridge)
{
	struct task_file *tf = task_file_of(bridge);
	int fault = wd1003_attach(bridge);

	memset(tf->last, 0, sizeof(tf->last));
	if (!fault)
		fault = winchester_fail(bridge, task_file_check(tf));
	/* It may be spinning up again, and is then waited for. */
	if (!fault && !(task_file_select(tf, winchester_drive(bridge)) &
			FERRIC_HARD_STATUS_READY))
		unit_of(bridge)->at.restored = false;
	return fault;
}

int winchester_go_to(struct bridge *bridge, unsigned int cylinder,
		     enum hard_purpose purpose)
{
	if (cylinder != unit_of(bridge)->at.cylinder)
		count_up(&bridge->drive->counters.seeks, 1);
	return hard_go_to(task_file_of(bridge), winchester_drive(bridge),
			  cylinder, purpose);
}

static int cmd_get(struct bridge *bridge)
{
	return reply(bridge, &unit_of(bridge)->profile,
		     sizeof(struct ferric_hard_drive));
}

static int cmd_set(struct bridge *bridge)
{
	struct hard_unit *unit = unit_of(bridge);
	struct ferric_hard_drive profile;
	int fault = receive(bridge, &profile, sizeof(profile));

	if (fault)
		return fault;
	if (!ferric_hard_drive_valid(&profile))
		return FAULT(PARAMETER, NONE);
	profile.turn_us = unit->profile.turn_us;
	unit->profile = profile;
	return 0;
}

static int cmd_registers(struct bridge *bridge)
{
	struct task_file *tf = task_file_of(bridge);
	struct ferric_hard_registers r;
	int fault = winchester_open(bridge);
	unsigned int low;

	if (fault)
		return fault;
	r.status = task_file_select(tf, winchester_drive(bridge));
	r.error = isa_in(tf->isa, PORT_ERROR);
	r.count = isa_in(tf->isa, PORT_COUNT);
	r.sector = isa_in(tf->isa, PORT_SECTOR);
	low = isa_in(tf->isa, PORT_CYLINDER_LOW);
	r.cylinder =
		ferric_le16(isa_in(tf->isa, PORT_CYLINDER_HIGH) << 8 | low);
	r.sdh = isa_in(tf->isa, PORT_SDH);
	r.input = isa_in(tf->isa, PORT_DIGITAL_INPUT);
	return reply(bridge, &r, sizeof(r));
}

static int diagnose(struct task_file *tf)
{
	const struct task task = { 0 };
	int fault;

	hard_return_heads(tf);
	fault = task_file_reset(tf);
	if (!fault)
		fault = task_start(tf, &task, HARD_DIAGNOSE);
	if (!fault)
		fault = task_await(tf, &diagnose_wait);
	if (fault)
		return fault;
	tf->diagnostic = isa_in(tf->isa, PORT_ERROR);
	task_file_select(tf, 0);
	return 0;
}

static int cmd_diagnose(struct bridge *bridge)
{
	struct task_file *tf = task_file_of(bridge);
	int fault = winchester_open(bridge);

	if (!fault)
		fault = winchester_fail(bridge, diagnose(tf));
	return fault ? fault : reply(bridge, &tf->diagnostic, 1);
}

/* From one rise of the index bit to the next, or 0 if there are none. */
static uint32_t time_turn(struct isa *isa)
{
	uint32_t began = bus_now(isa->bus), now = began, rose = 0;
	bool was = true, risen = false;

	while (now - began < INDEX_LIMIT_US && !bus_cancelled(isa->bus)) {
		bool is = isa_in(isa, PORT_ALTERNATE_STATUS) &
			  FERRIC_HARD_STATUS_INDEX;

		now = bus_now(isa->bus);
		if (is && !was && risen)
			return now - rose;
		if (is && !was) {
			rose = now;
			risen = true;
		}
		was = is;
	}
	return 0;
}

static int cmd_restore(struct bridge *bridge)
{
	struct task_file *tf = task_file_of(bridge);
	int fault = winchester_open(bridge);

	if (fault)
		return fault;
	fault = hard_restore(tf, winchester_drive(bridge));
	if (!fault)
		unit_of(bridge)->profile.turn_us =
			ferric_le32(time_turn(tf->isa));
	return winchester_fail(bridge, fault);
}

static bool may_seek_to(const struct hard_unit *unit, unsigned int cylinder)
{
	unsigned int cylinders = ferric_get16(unit->profile.cylinders);

	if (!cylinders)
		return cylinder <= unit->furthest_id;
	return cylinder < cylinders ||
	       cylinder <= ferric_get16(unit->profile.landing);
}

static int cmd_hard_seek(struct bridge *bridge)
{
	unsigned int cylinder = bridge->cdb[2] << 8 | bridge->cdb[3];
	struct hard_unit *unit = unit_of(bridge);
	int fault;

	if (!may_seek_to(unit, cylinder))
		return FAULT(ADDRESS, NONE);
	fault = winchester_open(bridge);
	if (fault)
		return fault;
	fault = winchester_go_to(bridge, cylinder, HARD_TO_SEARCH);
	unit->parked = !fault;
	return winchester_fail(bridge, fault);
}

static int check_format(const struct ferric_hard_format *format,
			const struct ferric_hard_drive *profile)
{
	uint32_t seen = 0;

	if (!(profile->flags & FERRIC_HARD_WRITABLE))
		return FAULT(PROTECTED, HARD_READ_ONLY);
	if (ferric_get16(format->cylinder) >=
		    ferric_get16(profile->cylinders) ||
	    format->head >= profile->heads)
		return FAULT(ADDRESS, NONE);
	for (unsigned int i = 0; i < sizeof(format->reserved); i++)
		if (format->reserved[i])
			return FAULT(PARAMETER, NONE);
	for (unsigned int i = 0; i < profile->sectors; i++) {
		const struct ferric_hard_slot *slot = &format->slot[i];
		unsigned int place = slot->sector - profile->first_sector;

		if (slot->flags & ~FERRIC_HARD_SLOT_BAD ||
		    place >= profile->sectors || seen >> place & 1)
			return FAULT(PARAMETER, NONE);
		seen |= 1U << place;
	}
	return 0;
}

static int format_track(struct bridge *bridge,
			const struct ferric_hard_format *format)
{
	struct task_file *tf = task_file_of(bridge);
	uint8_t *table = hal_buffer(bridge->bus.hal);
	const struct task task = { winchester_drive(bridge), format->head, 1,
				   unit_of(bridge)->profile.sectors,
				   ferric_get16(format->cylinder) };
	int fault = winchester_go_to(bridge, task.cylinder, HARD_TO_BE_SURE);

	if (fault)
		return fault;
	memset(table, 0, FERRIC_HARD_SECTOR_BYTES);
	memcpy(table, format->slot, task.count * sizeof(format->slot[0]));
	task_file_arm(tf, true);
	fault = task_start(tf, &task, HARD_FORMAT);
	if (!fault)
		fault = task_write_buffer(tf, table);
	if (!fault)
		fault = task_await(tf, &sector_wait);
	task_file_arm(tf, false);
	if (!fault)
		fault = task_end(tf);
	return fault ? fault : task_drive_fault(tf);
}

static int cmd_hard_format(struct bridge *bridge)
{
	struct ferric_hard_format format;
	int fault = receive(bridge, &format, sizeof(format));

	if (!fault)
		fault = check_format(&format, &unit_of(bridge)->profile);
	if (!fault)
		fault = winchester_open(bridge);
	if (fault)
		return fault;
	fault = format_track(bridge, &format);
	count_up(&bridge->drive->counters.formats, !fault);
	return winchester_fail(bridge, fault);
}

static int test_card(struct bridge *bridge)
{
	struct task_file *tf = task_file_of(bridge);
	int fault = winchester_open(bridge);

	if (!fault)
		fault = winchester_fail(bridge, diagnose(tf));
	if (!fault && tf->diagnostic != FERRIC_HARD_DIAGNOSE_GOOD)
		fault = FAULT(CHIP_BUSY, BOARD_FAULTY);
	return fault;
}

static int test_drive(struct bridge *bridge)
{
	int fault = cmd_restore(bridge);

	if (fault)
		return fault;
	fault = winchester_go_to(bridge, 0, HARD_TO_RETRY);
	if (!fault && !unit_of(bridge)->at.id_seen)
		fault = FAULT(NOT_FOUND, NONE);
	return winchester_fail(bridge, fault);
}

/* The other stages test the bridge alone. */
static int cmd_hard_board_test(struct bridge *bridge)
{
	struct ferric_board_report report = { .stage = bridge->cdb[4] };
	int fault;

	if (report.stage != BOARD_CHIP && report.stage != BOARD_DRIVE)
		return cmd_board_test(bridge);
	if (report.stage == BOARD_CHIP) {
		fault = test_card(bridge);
		report.measured = ferric_le32(FERRIC_CHIP_WD1003);
	} else {
		fault = test_drive(bridge);
		report.measured = unit_of(bridge)->profile.turn_us;
	}
	return fault ? fault : reply(bridge, &report, sizeof(report));
}

static const struct command commands[] = {
	{ FERRIC_OP_BOARD_TEST, NEED_NOTHING, 0,
	  sizeof(struct ferric_board_report), cmd_hard_board_test },
	{ FERRIC_OP_HARD_GET_DRIVE, NEED_NOTHING, 0,
	  sizeof(struct ferric_hard_drive), cmd_get },
	{ FERRIC_OP_HARD_SET_DRIVE, NEED_NOTHING,
	  sizeof(struct ferric_hard_drive), 0, cmd_set },
	{ FERRIC_OP_HARD_REGISTERS, NEED_NOTHING, 0,
	  sizeof(struct ferric_hard_registers), cmd_registers },
	{ FERRIC_OP_HARD_DIAGNOSE, NEED_NOTHING, 0, 1, cmd_diagnose },
	{ FERRIC_OP_HARD_RESTORE, NEED_NOTHING, 0, 0, cmd_restore },
	{ FERRIC_OP_HARD_SEEK, NEED_NOTHING, 0, 0, cmd_hard_seek },
	{ FERRIC_OP_HARD_READ, NEED_NOTHING, ANY_LENGTH, ANY_LENGTH,
	  cmd_hard_job },
	{ FERRIC_OP_HARD_WRITE, NEED_NOTHING, ANY_LENGTH, ANY_LENGTH,
	  cmd_hard_job },
	{ FERRIC_OP_HARD_FORMAT, NEED_NOTHING,
	  sizeof(struct ferric_hard_format), 0, cmd_hard_format },
};

void winchester_init(struct wd1003 *card)
{
	struct task_file *tf = &card->task_file;

	if (tf->isa)
		return;
	tf->isa = &card->isa;
	for (unsigned int i = 0; i < HARD_DRIVES; i++)
		tf->unit[i].profile.step = FERRIC_HARD_SAFE_STEP;
}

static int attach(struct bridge *bridge)
{
	task_file_of(bridge)->tested = false;
	return 0;
}

static const struct command *find_command(struct bridge *bridge)
{
	return command_find(commands, FERRIC_COUNT(commands), bridge->cdb[0]);
}

static void add_info(struct bridge *bridge, struct ferric_info *info)
{
	struct task_file *tf = task_file_of(bridge);
	bool answers = !task_file_check(tf);

	for (unsigned int i = 0; i < HARD_DRIVES; i++)
		if (tf->unit[i].profile.flags ||
		    (answers &&
		     task_file_select(tf, i) & FERRIC_HARD_STATUS_READY))
			info->hard_units |= 1U << (FERRIC_HARD_FIRST_UNIT + i);
}

static void finish(struct bridge *bridge, int fault)
{
	struct task_file *tf = task_file_of(bridge);

	bridge->drive->cylinder = FERRIC_NO_CYLINDER;
	if (ferric_opcode_effect(bridge->cdb[0]) != FERRIC_EFFECT_NONE)
		tf->used_us = bus_now(&bridge->bus);
}

/* An unwatched drive may lose its power, and come back at cylinder 0. */
static void idle(struct bridge *bridge)
{
	struct task_file *tf = task_file_of(bridge);

	if (bus_now(&bridge->bus) - tf->used_us < POWER_CYCLE_US)
		return;
	for (unsigned int i = 0; i < HARD_DRIVES; i++)
		tf->unit[i].at.id_seen = tf->unit[i].at.counted = false;
}

/* The motors cannot be stopped, and parking is the host's choice. */
static void release(struct bridge *bridge)
{
}

static void power_lost(struct bridge *bridge)
{
	task_file_of(bridge)->tested = false;
}

const struct backend winchester_half = {
	.attach = attach,
	.command = find_command,
	.need_disk = winchester_open,
	.info = add_info,
	.finish = finish,
	.idle = idle,
	.release = release,
	.power_lost = power_lost,
};
