// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Which sector is at address 0. The manual's tables have IDs from 0, yet it
 * claims IBM's formats, which begin at 1; the board never shows an ID. If address
 * 0 answers, it is called sector 1. If it is silent on tracks far apart while the
 * next ones answer, the board counts from 0 and the diskette from 1.
 */
#include "common/board_limits.h"
#include "s1401.h"

/* Each try that fails costs five turns, and the host waits 30 s for a survey. */
#define FIND_SIZE_US 7000000
#define ADDRESSES_TRIED 3
/* One scratch could take the same sector from a few tracks. Chosen. */
#define SILENT_TRACKS 3

static int probe(struct bridge *bridge, unsigned int address,
		 unsigned int size_code)
{
	struct sector_op op = { .id.n = size_code,
				.data = bridge->engine.sector };

	if (bus_cancelled(&bridge->bus))
		return FAULT_CANCELLED;
	return floppy_saw(bridge,
			  s1401_read_address(bridge, floppy_of(bridge)->track,
					     address, &op));
}

static bool has_bad_data(int fault)
{
	return fault_code(fault) == FERRIC_E_DATA_CRC ||
	       fault_code(fault) == FERRIC_E_DATA_MARK;
}

static bool answered(int fault)
{
	return !fault || has_bad_data(fault) || s1401_other_size(fault) ||
	       fault_code(fault) == FERRIC_E_ID_CRC;
}

/* Address 1 is there however the board counts. Only a good read proves a size. */
int s1401_find_size(struct bridge *bridge, uint8_t *size_code)
{
	static const uint8_t addresses[ADDRESSES_TRIED] = { 1, 0, 2 };
	const unsigned int sizes = FERRIC_MAX_SIZE_CODE + 1;
	uint32_t deadline_us = bus_now(&bridge->bus) + FIND_SIZE_US;
	unsigned int first = *size_code;
	int verdict = FAULT(NOT_FOUND, NONE);

	for (unsigned int i = 0;
	     i < ADDRESSES_TRIED * sizes &&
	     !time_reached(bus_now(&bridge->bus), deadline_us);
	     i++) {
		unsigned int size = (first + i) % sizes;
		int fault = probe(bridge, addresses[i / sizes], size);

		if (!fault || (verdict && has_bad_data(fault))) {
			*size_code = size;
			verdict = 0;
		}
		if (!fault || !floppy_goes_on(fault) ||
		    fault_code(fault) == FERRIC_E_SEEK)
			return fault;
	}
	return verdict;
}

struct votes {
	unsigned int silent, answers;
};

static int ask_track(struct bridge *bridge, struct floppy_track track,
		     uint8_t size_code, struct votes *votes)
{
	int fault = floppy_position(bridge, track);

	if (fault && floppy_goes_on(fault)) {
		track.mode ^= 1;
		fault = floppy_position(bridge, track);
	}
	if (!fault)
		fault = s1401_find_size(bridge, &size_code);
	if (!fault) {
		fault = probe(bridge, 0, size_code);
		votes->answers += answered(fault);
		votes->silent += fault == FAULT(NOT_FOUND, NONE);
	}
	return floppy_goes_on(fault) ? 0 : fault;
}

static int ask_other_tracks(struct bridge *bridge, unsigned int size_code,
			    struct votes *votes)
{
	const struct floppy_track here = floppy_of(bridge)->track;
	unsigned int span = bridge->drive->profile.cylinders * 7 / 8;
	int fault = ask_track(bridge, here, size_code, votes);

	for (unsigned int i = 1; i < SILENT_TRACKS && !fault &&
				 !votes->answers && votes->silent == i;
	     i++) {
		struct floppy_track track = here;

		track.cylinder =
			(here.cylinder + span * i / SILENT_TRACKS) % span;
		fault = ask_track(bridge, track, size_code, votes);
	}
	return fault ? fault : floppy_position(bridge, here);
}

int s1401_find_numbering(struct bridge *bridge, unsigned int size_code)
{
	struct votes votes = { 0 };
	struct s1401_unit *unit;
	int fault;

	if (s1401_unit(bridge)->numbered)
		return 0;
	fault = probe(bridge, 0, size_code);
	votes.answers = answered(fault);
	if (floppy_goes_on(fault))
		fault = votes.answers ?
				0 :
				ask_other_tracks(bridge, size_code, &votes);
	if (fault)
		return fault;
	if (!votes.answers && votes.silent < SILENT_TRACKS)
		return FAULT(NOT_FOUND, BOARD_IDS);
	unit = s1401_unit(bridge);
	unit->numbered = true;
	unit->first_r = votes.answers ? 1 : 0;
	s1401_of(bridge)->from_zero |= !votes.answers;
	return 0;
}

/* A write to a sector of another size could spoil it, so one is read first. */
static int check_size(struct bridge *bridge, const struct ferric_plan *plan)
{
	struct sector_op op = { .data = bridge->engine.sector };
	uint64_t slots = 0;
	unsigned int slot;
	int fault;

	for (unsigned int i = 0; i < plan->count; i++)
		if (plan->slot[i].id.r &&
		    plan->slot[i].id.n == plan->slot[0].id.n &&
		    plan->slot[i].id.r <=
			    ferric_s1401_capacity(plan->mode,
						  plan->slot[0].id.n))
			slots |= 1ULL << i;
	if (!slots)
		return 0;
	rotation_expect(&floppy_of(bridge)->rotation, plan);
	fault = floppy_read_next(bridge, plan, slots, &op, &slot);
	return floppy_goes_on(fault) && !s1401_other_size(fault) ? 0 : fault;
}

int s1401_prepare(struct bridge *bridge, const struct ferric_plan *plan,
		  bool writing)
{
	unsigned int size_code =
		plan->slot[0].id.n % (FERRIC_MAX_SIZE_CODE + 1);
	int fault = s1401_find_numbering(bridge, size_code);

	if (!fault)
		fault = s1401_compare_sides(bridge, size_code);
	if (!fault && plan->head && s1401_unit(bridge)->sides == SIDES_SAME)
		return FAULT(SEEK, BOARD_ONE_SIDE);
	if (fault || !writing || bridge->cdb[0] != FERRIC_OP_WRITE_TRACKS)
		return fault;
	return check_size(bridge, plan);
}
