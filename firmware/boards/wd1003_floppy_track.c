// SPDX-License-Identifier: GPL-2.0-or-later
/* IDs and sectors through the WD1003-WA2's uPD765A. */
#include "wd1003_floppy.h"

/* A search ends at the second index pulse. */
#define SEARCH_US(turn_us) (2 * (turn_us) + WDF_SEARCH_EXTRA_US)
/* If that is sooner, they are sector holes: ten of them come 20 ms apart. */
#define SHORTEST_SEARCH_US 60000
/* So long after one search's end, the next one still ends two turns later. */
#define BACK_TO_BACK_US 20000
/* Tracks of one format differ by less, and any sector is longer. Chosen. */
#define LIKE_ROOM_US 1000

static uint32_t bytes_us(unsigned int mode, uint32_t bytes)
{
	return bytes * 8000 / ferric_mode_kbps(mode);
}

uint32_t wdf_slow_turn_us(struct bridge *bridge)
{
	uint32_t turn_us = floppy_of(bridge)->rotation.turn_us;

	return turn_us + SPEED_MARGIN(turn_us);
}

/* The card shows no index, but each search that fails has ended at one. */
static int note_index(struct bridge *bridge, const struct wdf_run *run)
{
	struct wd1003_floppy *half = wdf_of(bridge);
	uint32_t turn_us = (run->done_us - half->index_us) / 2;
	bool timed = half->has_index &&
		     run->began_us - half->index_us < BACK_TO_BACK_US;
	int fault;

	if (run->done_us - run->began_us < SHORTEST_SEARCH_US)
		return FAULT(NOT_READY, HARD_SECTORED);
	half->index_us = run->done_us;
	half->has_index = true;
	if (!timed)
		return 0;
	fault = drive_accept_speed(bridge->drive, turn_us);
	if (!fault)
		floppy_set_turn(bridge, turn_us);
	return fault;
}

static int search(struct bridge *bridge, struct wdf_run *run)
{
	const struct nec_result *result = &run->result;
	bool was_in = wdf_presence(bridge) == PRESENCE_IN;
	int fault = wdf_execute(bridge, run);

	if (fault == FAULT(NOT_READY, NO_DISK) && was_in &&
	    wdf_presence(bridge) == PRESENCE_IN)
		return FAULT(NOT_READY, NO_INDEX);
	if (fault || result->st1 & ST1_DATA_ERROR ||
	    result->st2 & ST2_MISSING_DATA_MARK ||
	    !(result->st1 & (ST1_NO_DATA | ST1_MISSING_MARK)))
		return fault;
	return note_index(bridge, run);
}

/* Some chips skip an ID with a bad CRC; others end there with an error. */
int wdf_read_id(struct bridge *bridge, struct sector_op *op)
{
	struct wd1003_floppy *half = wdf_of(bridge);
	struct wdf_run run = {
		.command = { 2,
			     { nec_with_density(NEC_READ_ID, half->mode),
			       wdf_head_and_unit(bridge) } },
		.search_us = SEARCH_US(SLOWEST_TURN_US),
	};
	int fault = search(bridge, &run);

	if (!fault)
		fault = nec_fault(&run.result);
	if (fault)
		return fault;
	op->id = run.result.id;
	op->done_us = run.done_us;
	if (run.result.st1 & ST1_DATA_ERROR)
		return FAULT(ID_CRC, NONE);
	if (run.result.st0 & ST0_CODE)
		return FAULT(NOT_FOUND, NO_IDS);
	half->seen = op->id;
	half->modes_read |= 1U << half->mode;
	return 0;
}

/* The chip says only that no ID matched, so compare the last one read. */
static int why_missing(struct bridge *bridge, struct ferric_id id)
{
	struct ferric_id seen = wdf_of(bridge)->seen;

	if (seen.c == id.c && seen.h != id.h) {
		bridge->engine.found = seen;
		return FAULT(SEEK, OTHER_HEAD);
	}
	return seen.n == id.n ? FAULT(NOT_FOUND, NONE) :
				FAULT(NOT_FOUND, OTHER_SIZE);
}

/*
 * A write may wait no longer than two turns of this diskette, so that it cannot
 * meet the next one.
 */
static int transfer(struct bridge *bridge, struct sector_op *op, uint8_t opcode)
{
	unsigned int mode = wdf_of(bridge)->mode;
	unsigned int size = ferric_sector_bytes(op->id.n);
	bool reading = opcode == NEC_READ;
	struct wdf_run run = {
		.command = nec_sector_command(nec_with_density(opcode, mode),
					      wdf_head_and_unit(bridge),
					      op->id),
		.data = op->data,
		.size = size,
		.search_us = SEARCH_US(reading ? SLOWEST_TURN_US :
						 wdf_slow_turn_us(bridge)),
		.transfer_us = bytes_us(mode, NEC_DATA_TIMEOUT_BYTES(size)),
	};
	int fault;

	if (wdf_presence(bridge) == PRESENCE_GONE)
		return FAULT(DOOR_OPEN, NONE);
	fault = search(bridge, &run);
	if (fault)
		return fault;
	op->done_us = run.done_us;
	fault = nec_sector_fault(&run.result, op, run.moved, reading);
	return fault == FAULT(NOT_FOUND, NONE) ? why_missing(bridge, op->id) :
						 fault;
}

int wdf_read(struct bridge *bridge, struct sector_op *op)
{
	op->flags = 0;
	return transfer(bridge, op, NEC_READ);
}

int wdf_check_stayed(struct bridge *bridge)
{
	return wdf_presence(bridge) == PRESENCE_GONE ? FAULT(DOOR_OPEN, NONE) :
						       0;
}

int wdf_write(struct bridge *bridge, struct sector_op *op)
{
	int fault = transfer(bridge, op, nec_write_opcode(op));

	return fault ? fault : wdf_check_stayed(bridge);
}

/* Searches for an ID that no track has, and so returns at an index pulse. */
static int await_index(struct bridge *bridge)
{
	struct sector_op op = { .id = { 0xfe, 0xa5, 0xfe, 1 },
				.data = bridge->engine.sector };
	int fault = floppy_saw(bridge, wdf_read(bridge, &op));

	return floppy_goes_on(fault) ? 0 : fault;
}

int wdf_time_turn(struct bridge *bridge)
{
	int fault;

	wdf_of(bridge)->has_index = false;
	fault = await_index(bridge);
	if (!fault)
		fault = await_index(bridge);
	if (!fault && !bridge->drive->turn_us)
		return FAULT(NOT_READY, SPEED);
	return fault;
}

/* From the end of one ID until the end of the next, if their sectors touch. */
static uint32_t least_pitch_us(const struct ferric_survey *survey,
			       unsigned int i)
{
	return sector_length_us(survey->mode, survey->seen[i].id.n);
}

/* The longest time between two IDs that has room for another sector, or 0. */
static uint32_t room_us(struct bridge *bridge)
{
	const struct ferric_survey *survey = &bridge->engine.survey;
	uint32_t turn_us = floppy_of(bridge)->rotation.turn_us, most_us = 0;

	for (unsigned int i = 0; i < survey->count; i++) {
		unsigned int next = (i + 1) % survey->count;
		uint32_t apart_us = ferric_get32(survey->seen[next].at_us) +
				    (next ? 0 : turn_us) -
				    ferric_get32(survey->seen[i].at_us);

		if (apart_us > most_us &&
		    apart_us >= least_pitch_us(survey, i) +
					least_pitch_us(survey, next))
			most_us = apart_us;
	}
	return most_us;
}

/* Whether a whole sector fits between the index and the first ID that shows. */
static bool starts_late(struct bridge *bridge)
{
	const struct ferric_survey *survey = &bridge->engine.survey;
	uint32_t turn_us = floppy_of(bridge)->rotation.turn_us;

	for (unsigned int i = 0; i < survey->count; i++) {
		uint32_t before_us = wdf_of(bridge)->index_us -
				     ferric_get32(survey->seen[i].at_us);

		if (turn_us - before_us % turn_us < least_pitch_us(survey, i))
			return false;
	}
	return true;
}

/* Finding the index takes up to two turns, so a like track's answer is kept. */
static int check_blind_spot(struct bridge *bridge)
{
	struct ferric_survey *survey = &bridge->engine.survey;
	struct wdf_shape *known = &wdf_of(bridge)->starts_early;
	struct wdf_shape shape = { bridge->drive->epoch, bridge->drive->unit,
				   survey->count, room_us(bridge) };
	int fault;

	if (!shape.room_us ||
	    (shape.epoch == known->epoch && shape.unit == known->unit &&
	     shape.count == known->count &&
	     time_apart(shape.room_us, known->room_us) < LIKE_ROOM_US))
		return 0;
	fault = await_index(bridge);
	if (!fault && starts_late(bridge))
		survey->overflow = FERRIC_SURVEY_UNLISTED;
	else if (!fault)
		*known = shape;
	return fault;
}

/*
 * Two things can hide sectors: the chip is blind just after the index, and the
 * card may not read FM at this rate. The list must not then pass as complete.
 */
int wdf_survey(struct bridge *bridge, unsigned int cylinder, unsigned int head,
	       unsigned int modes)
{
	struct ferric_survey *survey = &bridge->engine.survey;
	int fault = floppy_list_ids(bridge, cylinder, head, modes);

	if (fault || survey->overflow)
		return fault;
	if (!survey->count &&
	    modes & WDF_UNPROMISED_MODES & ~wdf_of(bridge)->modes_read)
		survey->overflow = FERRIC_SURVEY_DOUBTFUL;
	return check_blind_spot(bridge);
}
