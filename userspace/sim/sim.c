// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Builds a simulated bridge from SPECs, and passes the host's calls on to it.
 */
#include "rig.h"
#include "boards/st506.h"
#include "common/exchange.h"
#include "trace.h"
#include "userspace/image/messages.h"

#include <errno.h>
#include <stdlib.h>
#include <strings.h>

/* No command needs this many calls of run() on a working bridge. */
#define MAX_RUNS 100000

static_assert(sizeof(struct ferric_drive) == sizeof(struct ferric_hard_drive));

static int set_profile(struct sim *sim, unsigned int unit, uint8_t opcode,
		       const void *profile)
{
	const uint8_t cdb[FERRIC_CDB_BYTES] = { opcode,
						unit << FERRIC_CDB_UNIT_SHIFT };
	struct {
		struct ferric_command command;
		uint8_t profile[sizeof(struct ferric_drive)];
	} message;
	struct mcu *mcu = sim->mcu;
	struct ferric_status status = { 0 };
	int result;

	memcpy(message.profile, profile, sizeof(message.profile));
	ferric_command_init(&message.command, unit, cdb,
			    sizeof(message.profile), 0);
	result = mcu->ops->usb_out(mcu, &message, sizeof(message));
	for (unsigned int i = 0;
	     (!i && !result) || (result == -EAGAIN && i < MAX_RUNS); i++) {
		mcu->ops->run(mcu);
		result = mcu->ops->usb_in(mcu, &status, sizeof(status));
	}
	return result == sizeof(status) && !ferric_status_code(&status) ? 0 :
									  -EIO;
}

/*
 * Sends each unit's profile over USB, as the user's configuration would. Units
 * with no drive are configured as empty.
 */
static int set_profiles(struct sim *sim)
{
	sim_pump_fn pump = sim->mcu->pump;
	int result = 0;

	sim->mcu->pump = NULL;
	for (unsigned int i = 0; i < FERRIC_UNITS && !result; i++) {
		if (sim->hard_profile[i].flags)
			result = set_profile(sim, i, FERRIC_OP_HARD_SET_DRIVE,
					     &sim->hard_profile[i]);
		else if (sim->profile[i].inches)
			result = set_profile(sim, i, FERRIC_OP_SET_DRIVE,
					     &sim->profile[i]);
		else if (sim->profile[i].flags)
			set_profile(sim, i, FERRIC_OP_SET_DRIVE,
				    &sim->profile[i]);
	}
	sim->mcu->pump = pump;
	sim->needs_profiles = false;
	return result;
}

/* The bridge's own options may stand in any unit's SPEC. */
static int merge(const char **into, const char *value, const char *name,
		 struct ferric_error *error)
{
	if (value && *into && strcasecmp(value, *into) != 0)
		return ferric_fail(
			error, -EINVAL,
			"%s=%s and %s=%s: the units share one bridge, so give it once",
			name, *into, name, value);
	if (value)
		*into = value;
	return 0;
}

static int merge_specs(struct spec *into, const struct spec *from,
		       struct ferric_error *error)
{
	int result;

	into->realtime |= from->realtime;
	result = merge(&into->chip, from->chip, "chip", error);
	if (result)
		return result;
	result = merge(&into->mcu, from->mcu, "mcu", error);
	if (result)
		return result;
	result = merge(&into->seed, from->seed, "seed", error);
	if (result)
		return result;
	result = merge(&into->parts, from->parts, "parts", error);
	if (result)
		return result;
	return merge(&into->trace, from->trace, "trace", error);
}

static int choose_parts(struct sim *sim, const char *seed,
			struct ferric_error *error)
{
	const struct adapter *adapter = sim->board.adapter;
	char *end;

	if (!seed)
		return 0;
	sim->parts = strtoull(seed, &end, 0);
	if (*end)
		return ferric_fail(
			error, -EINVAL,
			"parts '%s' is not a number; give a seed, as in parts=1",
			seed);
	sim->has_parts = true;
	if (sim->board.fdc)
		parts_pick_chip(sim->board.fdc, sim->parts);
	for (unsigned int i = 0; adapter && i < ADAPTER_FAULT_TABLES; i++)
		parts_pick_table(adapter->kind->faults[i], &sim->board, 0,
				 sim->parts, FERRIC_UNITS + 1 + i);
	board_refresh(&sim->board);
	return 0;
}

static int unknown_chip(const char *name, struct ferric_error *error)
{
	ferric_fail(
		error, 0,
		"unknown chip '%s'; use fd1791, fd1793, wd1770, wd1772, wd1773 or upd765a",
		name);
	for (unsigned int i = 0; error && adapter_kinds[i]; i++)
		ferric_fail(error, 0, "%s%s %s", error->text,
			    i ? "," : ", or one of the boards",
			    adapter_kinds[i]->name);
	return -EINVAL;
}

static int build_board(struct sim *sim, struct spec *specs, unsigned int count,
		       struct ferric_error *error)
{
	struct spec *first = &specs[0];
	char *end = NULL;
	int result = 0;

	for (unsigned int i = 1; i < count && !result; i++)
		result = merge_specs(first, &specs[i], error);
	if (result)
		return result;
	if (!board_init(&sim->board, first->chip ? first->chip : "fd1791"))
		return unknown_chip(first->chip, error);
	if (first->mcu && strcasecmp(first->mcu, "rp2040") != 0)
		return ferric_fail(error, -EINVAL,
				   "unknown mcu '%s'; use rp2040", first->mcu);
	if (first->seed)
		sim->board.world.random = strtoull(first->seed, &end, 0);
	if (end && *end)
		return ferric_fail(error, -EINVAL, "seed '%s' is not a number",
				   first->seed);
	result = choose_parts(sim, first->parts, error);
	if (result)
		return result;
	sim->board.alarm = sim_alarm;
	sim->board.alarm_context = sim;
	return first->trace ?
		       trace_open(first->trace, &sim->board.trace, error) :
		       0;
}

static int fit_unit(struct sim *sim, unsigned int unit, const struct spec *spec,
		    const struct sim_options *options,
		    struct ferric_error *error)
{
	int result = 0;

	/* A wrong name must be found before blank creates a file. */
	if (spec->drive)
		result = options->parse_profile(spec->drive,
						&sim->profile[unit], error);
	if (result)
		return result;
	result = sim_load_disk(spec, options, &sim->disk[unit], error);
	if (result)
		return result;
	result = sim_fit_drive(sim, unit, spec, options, error);
	if (result)
		return result;
	if (sim->has_parts)
		parts_pick_drive(&sim->board.fdd[unit], &sim->drive_type[unit],
				 sim->parts, unit);
	return sim_insert(sim, unit, spec, error);
}

static unsigned int diskette_units(const struct board *board)
{
	return board->adapter ? board->adapter->kind->diskette_units : 0xf;
}

static int no_unit(const struct board *board, const char *hard_drive,
		   struct ferric_error *error)
{
	if (!hard_drive)
		return ferric_fail(
			error, -EINVAL,
			"chip=%s has no unit for another diskette drive",
			board->adapter->kind->name);
	if (board->adapter && board->adapter->kind->hard_units)
		return ferric_fail(error, -EINVAL,
				   "chip=%s has no unit for another hard disk",
				   board->adapter->kind->name);
	return ferric_fail(error, -EINVAL,
			   "%s is a hard disk, which needs chip=wd1003",
			   hard_drive);
}

/* Each SPEC takes the first free unit of its kind. */
static int assign_units(struct sim *sim, struct spec *specs, unsigned int count,
			const struct sim_options *options,
			struct ferric_error *error)
{
	const struct board *board = &sim->board;
	unsigned int hard = board->adapter ? board->adapter->kind->hard_units :
					     0;
	unsigned int diskettes = diskette_units(board);
	int result = 0;

	for (unsigned int i = 0; i < count && !result; i++) {
		const char *hard_drive = sim_hard_drive_of(&specs[i], options);
		unsigned int *free_units = hard_drive ? &hard : &diskettes;

		if (!*free_units)
			return no_unit(board, hard_drive, error);
		sim->unit_of[i] = __builtin_ctz(*free_units);
		*free_units &= *free_units - 1;
		if (!hard_drive && specs[i].interleave)
			return ferric_fail(
				error, -EINVAL,
				"interleave= is for hard disks; a diskette has that of its image or format");
		if (!hard_drive)
			result = spec_parse_faults(&specs[i], board,
						   sim->unit_of[i], error);
	}
	for (unsigned int unit = 0; unit < FERRIC_UNITS; unit++)
		if (diskettes >> unit & 1)
			sim->profile[unit].flags = FERRIC_DRIVE_CONFIGURED;
	return result;
}

static int build(struct sim *sim, struct spec *specs, unsigned int count,
		 const struct sim_options *options, struct ferric_error *error)
{
	int result = build_board(sim, specs, count, error);

	if (!result)
		result = assign_units(sim, specs, count, options, error);
	for (unsigned int i = 0; i < count && !result; i++) {
		unsigned int unit = sim->unit_of[i];

		if (diskette_units(&sim->board) >> unit & 1)
			result = fit_unit(sim, unit, &specs[i], options, error);
		else
			result = sim_fit_hard_disk(sim, unit, &specs[i],
						   options, error);
	}
	if (result)
		return result;
	result = specs[0].mcu ? mcu_rp2040_new(&sim->board, &sim->mcu, error) :
				mcu_host_new(&sim->board, &sim->mcu, error);
	if (result)
		return result;
	if (set_profiles(sim))
		return ferric_fail(
			error, -EIO,
			"the simulated bridge refuses the drive's profile; check its values");
	sim->mcu->realtime = specs[0].realtime;
	return 0;
}

int sim_open(const char *const *specs, unsigned int count,
	     const struct sim_options *options, struct sim **sim,
	     struct ferric_error *error)
{
	struct spec parsed[FERRIC_UNITS] = { 0 };
	struct sim *fresh;
	int result = 0;

	if (!count || count > FERRIC_UNITS)
		return ferric_fail(error, -EINVAL, "a bridge has 1 to %d units",
				   FERRIC_UNITS);
	fresh = calloc(1, sizeof(*fresh));
	if (!fresh)
		return fail_no_memory(error);
	for (unsigned int i = 0; i < count && !result; i++)
		result = spec_parse(specs[i], &parsed[i], error);
	if (!result)
		result = build(fresh, parsed, count, options, error);
	for (unsigned int i = 0; i < count; i++)
		spec_free(&parsed[i]);
	if (result)
		sim_free(fresh);
	else
		*sim = fresh;
	return result;
}

unsigned int sim_unit_of(const struct sim *sim, unsigned int index)
{
	return sim->unit_of[index];
}

int sim_save(struct sim *sim, struct ferric_error *error)
{
	int result = sim->board.trace ? trace_flush(sim->board.trace, error) :
					0;

	if (sim->late_result)
		result = ferric_fail(error, sim->late_result, "%s",
				     sim->late_error.text);
	sim->late_result = 0;
	for (unsigned int i = 0; i < FERRIC_UNITS; i++) {
		int err = sim->disk[i] ? diskette_save(sim->disk[i], error) : 0;

		if (sim->board.hard_disk[i])
			err = platters_save(&sim->board.hard_disk[i]->platters,
					    error);
		if (err)
			result = err;
	}
	return result;
}

void sim_free(struct sim *sim)
{
	if (!sim)
		return;
	if (sim->mcu)
		sim->mcu->ops->free(sim->mcu);
	for (unsigned int i = 0; i < FERRIC_UNITS; i++) {
		diskette_free(sim->disk[i]);
		if (sim->board.hard_disk[i])
			platters_release(&sim->board.hard_disk[i]->platters);
		free(sim->board.hard_disk[i]);
	}
	for (unsigned int i = 0; i < sim->pendings; i++)
		free(sim->pending[i].line);
	trace_close(sim->board.trace);
	board_release(&sim->board);
	free(sim);
}

void sim_run(struct sim *sim)
{
	sim->mcu->ops->run(sim->mcu);
	if (sim->needs_profiles)
		set_profiles(sim);
}

void sim_set_pump(struct sim *sim, sim_pump_fn pump, void *context)
{
	sim->mcu->pump = pump;
	sim->mcu->pump_context = context;
}

int sim_usb_out(struct sim *sim, const void *data, size_t length)
{
	if (sim->needs_profiles)
		return -EPIPE;
	return sim->mcu->ops->usb_out(sim->mcu, data, length);
}

int sim_usb_in(struct sim *sim, void *data, size_t length)
{
	return sim->mcu->ops->usb_in(sim->mcu, data, length);
}

void sim_usb_reset(struct sim *sim)
{
	sim->mcu->ops->usb_reset(sim->mcu);
}

void sim_power_cycle(struct sim *sim)
{
	sim->mcu->ops->power_cycle(sim->mcu);
	sim->needs_profiles = true;
}

unsigned int sim_violations(const struct sim *sim)
{
	return sim->board.world.violations;
}

const char *sim_violation(const struct sim *sim, unsigned int index)
{
	if (index >= earlier(sim_violations(sim), VIOLATIONS_KEPT))
		return NULL;
	return sim->board.world.text[index];
}

uint64_t sim_now_ns(const struct sim *sim)
{
	return sim->board.world.now;
}

uint64_t sim_quiet_until_ns(const struct sim *sim)
{
	return later(sim->board.world.now, sim->mcu->skip_until);
}
