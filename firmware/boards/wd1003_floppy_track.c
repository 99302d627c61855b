// SPDX-License-Identifier: GPL-2.0-or-later
/* IDs, sectors and formats through the WD1003-WA2's uPD765A. */
#include "wd1003_floppy.h"

/* For the chip's head load time, and a sector that has just begun. Chosen. */
#define SEARCH_EXTRA_US 10000
/* A search ends at the second index pulse. */
#define SEARCH_US(turn_us) (2 * (turn_us) + SEARCH_EXTRA_US)
/* If that is sooner, they are sector holes: ten of them come 20 ms apart. */
#define SHORTEST_SEARCH_US 60000
/* So long after one search's end, the next one still ends two turns later. */
#define BACK_TO_BACK_US 20000
/* The shortest gap 3 of ferric_plan_fit(). */
#define MIN_GAP3_BYTES 3
#define ERASE_FILL 0xff

static uint32_t bytes_us(unsigned int mode, uint32_t bytes)
{
	return bytes * 8000 / ferric_mode_kbps(mode);
}

static uint32_t slow_turn_us(struct bridge *bridge)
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
	half->modes_read |= 1U << half->mode;
	return 0;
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
						 slow_turn_us(bridge)),
		.transfer_us = bytes_us(mode, NEC_DATA_TIMEOUT_BYTES(size)),
	};
	int fault;

	if (wdf_presence(bridge) == PRESENCE_GONE)
		return FAULT(DOOR_OPEN, NONE);
	fault = search(bridge, &run);
	if (fault)
		return fault;
	op->done_us = run.done_us;
	return nec_sector_fault(&run.result, op, run.moved, reading);
}

int wdf_read(struct bridge *bridge, struct sector_op *op)
{
	op->flags = 0;
	return transfer(bridge, op, NEC_READ);
}

/* The chip finishes a sector whose diskette has left, and reports no error. */
static int check_stayed(struct bridge *bridge)
{
	return wdf_presence(bridge) == PRESENCE_GONE ? FAULT(DOOR_OPEN, NONE) :
						       0;
}

int wdf_write(struct bridge *bridge, struct sector_op *op)
{
	int fault = transfer(bridge, op, nec_write_opcode(op));

	return fault ? fault : check_stayed(bridge);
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

/* The card has no line for reduced current but at 300 kbit/s. */
int wdf_prepare(struct bridge *bridge, const struct ferric_plan *plan,
		bool writing)
{
	const struct ferric_drive *profile = &bridge->drive->profile;

	if (!writing)
		return 0;
	if (profile->low_current_from < profile->cylinders)
		return FAULT(PARAMETER, BOARD_TG43);
	if (plan->count && WDF_UNPROMISED_MODES >> plan->mode & 1)
		return FAULT(PARAMETER, BOARD_FM_WRITE);
	return 0;
}

static uint32_t capacity_of(struct bridge *bridge, unsigned int mode)
{
	return ferric_track_capacity(mode,
				     ferric_get16(bridge->drive->profile.rpm));
}

/* The chip's lead-in is fixed, so gap 3 gives way. False if it cannot. */
static bool plan_format(struct bridge *bridge, const struct ferric_plan *plan,
			struct wdf_run *run)
{
	struct nec_layout layout = nec_layout_of(plan);
	unsigned int capacity = capacity_of(bridge, plan->mode);
	unsigned int room = capacity - NEC_SPARE_BYTES(capacity), less = 0;

	if (layout.length > room)
		less = (layout.length - room + plan->count - 1) / plan->count;
	if (less && layout.gap3 < less + MIN_GAP3_BYTES)
		return false;
	for (unsigned int i = 0; i < plan->count; i++)
		memcpy(run->data + i * ID_BYTES, &plan->slot[i].id, ID_BYTES);
	run->size = plan->count * ID_BYTES;
	run->transfer_us = slow_turn_us(bridge);
	run->command = (struct nec_command){
		6,
		{ nec_with_density(NEC_FORMAT, plan->mode), 0,
		  plan->slot[0].id.n, plan->count, layout.gap3 - less,
		  plan->fill }
	};
	return true;
}

/* One sector that is longer than the track overwrites its own ID. */
static void plan_erase(struct bridge *bridge, unsigned int mode,
		       struct wdf_run *run)
{
	unsigned int capacity = capacity_of(bridge, mode), size_code = 0;

	while (ferric_sector_bytes(size_code) < capacity + capacity / 8)
		size_code++;
	memset(run->data, 0, ID_BYTES);
	run->size = ID_BYTES;
	run->transfer_us = 3 * slow_turn_us(bridge);
	run->command = (struct nec_command){
		6, { NEC_FORMAT | NEC_MFM, 0, size_code, 1, 1, ERASE_FILL }
	};
}

/* A format that overruns the index goes on for another turn, and is stopped. */
static int explain_endless_format(struct bridge *bridge)
{
	struct sector_op op = { 0 };
	int fault = wdf_read_id(bridge, &op);

	return floppy_goes_on(fault) ? FAULT(FORMAT_SHORT, NONE) : fault;
}

int wdf_format(struct bridge *bridge, const struct ferric_plan *plan,
	       uint8_t *fill)
{
	struct floppy_track track = { plan->cylinder, plan->head,
				      plan->mode | !plan->count };
	struct wdf_run run = { .data = bridge->engine.sector };
	uint16_t epoch = bridge->drive->epoch;
	int fault = wdf_prepare(bridge, plan, true);

	/* At a wrong speed it would verify, and yet suit no other drive. */
	if (!fault && !bridge->drive->turn_us)
		fault = wdf_time_turn(bridge);
	if (fault)
		return fault;
	if (!plan->count)
		plan_erase(bridge, track.mode, &run);
	else if (!plan_format(bridge, plan, &run))
		return FAULT(PARAMETER, BOARD_LEAD_IN);
	fault = wdf_move(bridge, track);
	if (!fault && epoch != bridge->drive->epoch)
		fault = FAULT(DOOR_OPEN, MAYBE_CHANGED);
	if (fault)
		return fault;
	run.command.byte[1] = wdf_head_and_unit(bridge);
	run.search_us = slow_turn_us(bridge) + SEARCH_EXTRA_US;
	fault = wdf_execute(bridge, &run);
	if (fault == FAULT(NOT_READY, NO_DISK) && run.moved)
		return explain_endless_format(bridge);
	if (!fault)
		fault = nec_fault(&run.result);
	if (!fault && run.moved != run.size)
		fault = FAULT(LOST_DATA, NONE);
	return fault ? fault : check_stayed(bridge);
}

/* From the end of one ID until the end of the next, if their sectors touch. */
static uint32_t least_pitch_us(const struct ferric_survey *survey,
			       unsigned int i)
{
	return sector_length_us(survey->mode, survey->seen[i].id.n);
}

static bool has_room_for_another(struct bridge *bridge)
{
	const struct ferric_survey *survey = &bridge->engine.survey;
	uint32_t turn_us = floppy_of(bridge)->rotation.turn_us;

	for (unsigned int i = 0; i < survey->count; i++) {
		unsigned int next = (i + 1) % survey->count;
		uint32_t apart_us = ferric_get32(survey->seen[next].at_us) +
				    (next ? 0 : turn_us) -
				    ferric_get32(survey->seen[i].at_us);

		if (apart_us >=
		    least_pitch_us(survey, i) + least_pitch_us(survey, next))
			return true;
	}
	return false;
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
	if (!has_room_for_another(bridge))
		return 0;
	fault = await_index(bridge);
	if (!fault && starts_late(bridge))
		survey->overflow = FERRIC_SURVEY_UNLISTED;
	return fault;
}
