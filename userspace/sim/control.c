// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Control commands (eject, insert, fault and so on), run now or at a set time.
 */
#include "rig.h"
#include "userspace/image/messages.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

/* The shortest time in which a person can change a diskette. */
#define SWAP_MS 1000
#define MAX_MS 86400000

static void set_alarm(struct sim *sim)
{
	struct board *board = &sim->board;

	board->alarm_at = NEVER;
	board->alarm_gate = 0;
	for (unsigned int i = 0; i < sim->pendings; i++) {
		const struct pending *pending = &sim->pending[i];

		board->alarm_at = earlier(board->alarm_at, pending->at);
		if (pending->gate &&
		    (!board->alarm_gate || pending->gate < board->alarm_gate))
			board->alarm_gate = pending->gate;
	}
	board_refresh(board);
}

static int postpone(struct sim *sim, struct pending pending, const char *line,
		    struct ferric_error *error)
{
	if (sim->pendings == SIM_PENDING)
		return ferric_fail(error, -ENOSPC,
				   "at most %d events can wait at once",
				   SIM_PENDING);
	pending.line = line ? strdup(line) : NULL;
	if (line && !pending.line)
		return fail_no_memory(error);
	sim->pending[sim->pendings++] = pending;
	set_alarm(sim);
	return 0;
}

static int after(struct sim *sim, unsigned long ms, const char *line,
		 struct ferric_error *error)
{
	return postpone(
		sim, (struct pending){ .at = sim->board.world.now + ms * MS },
		line, error);
}

static int add_fault(struct sim *sim, unsigned int unit,
		     const struct fault *fault, struct ferric_error *error)
{
	struct pending pending = { .at = NEVER, .fault = *fault, .unit = unit };

	if (fault->value[KEY_GATE] != FAULT_UNSET)
		pending.gate = sim->board.gates + fault->value[KEY_GATE];
	else if (fault->value[KEY_MS] != FAULT_UNSET)
		pending.at = sim->board.world.now + fault->value[KEY_MS] * MS;
	else
		return fault_apply(fault, &sim->board, unit, error);
	return postpone(sim, pending, NULL, error);
}

void sim_alarm(void *context)
{
	struct sim *sim = context;
	struct board *board = &sim->board;

	for (unsigned int i = 0; i < sim->pendings;) {
		struct pending due = sim->pending[i];
		struct ferric_error error;
		int result;

		if (due.at > board->world.now &&
		    (!due.gate || due.gate > board->gates)) {
			i++;
			continue;
		}
		memmove(&sim->pending[i], &sim->pending[i + 1],
			(--sim->pendings - i) * sizeof(due));
		result = due.line ? sim_control(sim, due.line, &error) :
				    fault_apply(&due.fault, board, due.unit,
						&error);
		free(due.line);
		if (result && !sim->late_result) {
			sim->late_result = result;
			sim->late_error = error;
		}
	}
	set_alarm(sim);
}

static void set_disk(struct sim *sim, unsigned int unit, struct diskette *disk)
{
	fdd_set_disk(&sim->board.fdd[unit], disk);
	board_refresh(&sim->board);
}

int sim_add_faults(struct sim *sim, unsigned int unit, const struct spec *spec,
		   struct ferric_error *error)
{
	int result = 0;

	for (unsigned int i = 0; i < spec->faults && !result; i++)
		result = add_fault(sim, unit, &spec->fault[i], error);
	return result;
}

int sim_insert(struct sim *sim, unsigned int unit, const struct spec *spec,
	       struct ferric_error *error)
{
	struct diskette *disk = sim->disk[unit];

	/* A blank diskette gets the index hole that suits the drive. */
	if (disk && diskette_is_blank(disk))
		disk->two_sided = sim->board.fdd[unit].type->heads == 2;
	set_disk(sim, unit, disk);
	return sim_add_faults(sim, unit, spec, error);
}

static int eject(struct sim *sim, unsigned int unit, struct ferric_error *error)
{
	if (sim->board.fdd[unit].disk)
		sim->ejected_at[unit] = sim->board.world.now;
	set_disk(sim, unit, NULL);
	return sim->disk[unit] ? diskette_save(sim->disk[unit], error) : 0;
}

/* With no @text the same diskette goes back. */
static int insert(struct sim *sim, unsigned int unit, const char *text,
		  struct ferric_error *error)
{
	uint64_t soonest;
	struct diskette *disk = NULL;
	struct spec spec = { 0 };
	char close_door[16];
	int result = eject(sim, unit, error);

	if (!result && *text)
		result = spec_parse(text, &spec, error);
	if (!result)
		result = spec_parse_faults(&spec, &sim->board, unit, error);
	if (!result && *text)
		result = sim_load_disk(&spec, &(struct sim_options){ 0 }, &disk,
				       error);
	if (!result && *text) {
		diskette_free(sim->disk[unit]);
		sim->disk[unit] = disk;
		result = sim_insert(sim, unit, &spec, error);
		set_disk(sim, unit, NULL);
	}
	spec_free(&spec);
	if (result)
		return result;
	soonest = later(sim->ejected_at[unit] ?
				sim->ejected_at[unit] + SWAP_MS * MS :
				0,
			sim->board.world.now);
	/* The next command finds the diskette in, however soon it comes. */
	sim->mcu->skip_until = later(sim->mcu->skip_until, soonest + MS);
	snprintf(close_door, sizeof(close_door), "close %u", unit);
	return postpone(sim, (struct pending){ .at = soonest }, close_door,
			error);
}

static int protect(struct sim *sim, unsigned int unit, bool on,
		   struct ferric_error *error)
{
	struct diskette *disk = sim->disk[unit];

	if (disk->playback && !on)
		return ferric_fail(
			error, -EROFS,
			"%s plays recorded flux, and stays write-protected; convert it to .imd to write to it",
			disk->path);
	disk->protect = on;
	board_refresh(&sim->board);
	return 0;
}

static int unit_command(struct sim *sim, const char *verb, unsigned int unit,
			const char *rest, struct ferric_error *error)
{
	struct fault fault;

	if (sim->board.hard_disk[unit] && strcmp(verb, "fault") != 0 &&
	    strcmp(verb, "heal") != 0)
		return ferric_fail(
			error, -EINVAL,
			"unit %u is a hard disk, which takes only fault and heal",
			unit);
	if (!strcmp(verb, "eject") && !*rest)
		return eject(sim, unit, error);
	if (!strcmp(verb, "insert") || (!strcmp(verb, "swap") && *rest))
		return insert(sim, unit, rest, error);
	if (!strcmp(verb, "close") && !*rest) {
		set_disk(sim, unit, sim->disk[unit]);
		return 0;
	}
	if (!strcmp(verb, "fault")) {
		int result =
			fault_parse_for(&sim->board, unit, rest, &fault, error);

		if (result)
			return result;
		return add_fault(sim, unit, &fault, error);
	}
	if (!strcmp(verb, "heal") && !*rest) {
		faults_heal(&sim->board, unit);
		return 0;
	}
	if (!strcmp(verb, "protect") && sim->disk[unit] &&
	    (!strcmp(rest, "on") || !strcmp(rest, "off")))
		return protect(sim, unit, !strcmp(rest, "on"), error);
	return -ENOSYS;
}

int sim_control(struct sim *sim, const char *line, struct ferric_error *error)
{
	char verb[16] = "", *rest;
	unsigned long number;
	int length = 0, result = -ENOSYS;

	sscanf(line, " %15s %n", verb, &length);
	number = strtoul(line + length, &rest, 10);
	if (!strcmp(verb, "save") && !line[length])
		return sim_save(sim, error);
	if (rest > line + length && (!*rest || *rest == ' ')) {
		rest += strspn(rest, " ");
		if (!strcmp(verb, "after") && number <= MAX_MS && *rest)
			return after(sim, number, rest, error);
		if (!strcmp(verb, "wait") && number <= MAX_MS && !*rest) {
			sim->mcu->skip_until = later(sim->mcu->skip_until,
						     sim->board.world.now) +
					       number * MS;
			return 0;
		}
		if (number < FERRIC_UNITS && (sim->board.fdd[number].type ||
					      sim->board.hard_disk[number]))
			result = unit_command(sim, verb, number, rest, error);
	}
	if (result != -ENOSYS)
		return result;
	return ferric_fail(
		error, -EINVAL,
		"cannot do '%s'; with a fitted UNIT, use eject UNIT, insert UNIT [SPEC], swap UNIT SPEC, protect UNIT on|off, fault UNIT FAULT, heal UNIT, after MS LINE, wait MS or save",
		line);
}
