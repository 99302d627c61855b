// SPDX-License-Identifier: GPL-2.0-or-later
/* The S-1401's commands on whole tracks: seek, format and drive diagnostic. */
#include "xebec.h"

static int check_track(struct cursor *cursor)
{
	struct bridge *bridge = cursor->bridge;
	struct ferric_plan *plan = &bridge->job.plan[0];
	int fault = 0;

	cursor_plan(cursor, 0, plan);
	for (unsigned int try = 0; try < cursor_tries(cursor); try++) {
		fault = engine_check_id(&bridge->engine, plan);
		if (fault_code(fault) == FERRIC_E_SEEK)
			cursor->drive->cylinder = FERRIC_NO_CYLINDER;
		else if (fault_code(fault) != FERRIC_E_ID_CRC)
			break;
	}
	return fault;
}

int cmd_seek(struct bridge *bridge)
{
	struct cursor cursor;
	int fault = cursor_open(&cursor, bridge, bridge->cdb, false);

	if (!fault)
		fault = cursor_start(&cursor, false);
	return fault ? fault : check_track(&cursor);
}

struct first_bad {
	struct cursor *cursor;
	int fault;
};

static void take_result(void *context, const struct ferric_result *result,
			const uint8_t *data)
{
	struct first_bad *first = context;
	struct bridge *bridge = first->cursor->bridge;

	if (!result->code || first->fault)
		return;
	first->fault = result->code | result->detail << 8;
	first->cursor->rank = ferric_plan_rank(bridge->job.plan, result->slot);
	record_chip_status(bridge);
}

/* Runs bridge->job.plan[0] on the cursor's track. */
static int run(struct cursor *cursor, enum track_action action)
{
	struct bridge *bridge = cursor->bridge;
	struct first_bad first = { .cursor = cursor };
	struct track_work work = {
		.plan = bridge->job.plan,
		.action = action,
		.tries = cursor_tries(cursor),
		.data = hal_buffer(bridge->bus.hal),
		.done = take_result,
		.context = &first,
	};
	int fault = engine_run(&bridge->engine, &work);

	return fault ? fault : first.fault;
}

/* Checks every track first, so that a refused format has erased nothing. */
static int check_all(struct cursor cursor, bool whole, unsigned int interleave)
{
	struct bridge *bridge = cursor.bridge;
	int fault = 0;

	for (; !fault && cursor_zone(&cursor); cursor_next_track(&cursor)) {
		if (interleave > 1 &&
		    interleave >= cursor_zone(&cursor)->sectors)
			return FAULT(INTERLEAVE, NONE);
		cursor_plan(&cursor, 0, bridge->job.plan);
		fault = engine_check(&bridge->engine, bridge->job.plan,
				     TRACK_FORMAT);
		if (!whole)
			break;
	}
	return fault;
}

int cmd_format(struct bridge *bridge)
{
	bool whole = bridge->cdb[0] == FERRIC_OP_FORMAT_DRIVE;
	unsigned int interleave = bridge->cdb[4];
	struct cursor cursor;
	int fault = cursor_open(&cursor, bridge, bridge->cdb, false);

	if (!fault)
		fault = cursor_start(&cursor, true);
	if (!fault)
		fault = check_all(cursor, whole, interleave);
	if (fault)
		return fault;
	for (cursor.rank = 0; cursor_zone(&cursor);
	     cursor_next_track(&cursor)) {
		cursor_plan(&cursor, interleave, bridge->job.plan);
		fault = run(&cursor, TRACK_FORMAT_VERIFY);
		if (fault)
			cursor_record_address(&cursor);
		if (fault || !whole)
			break;
	}
	return fault;
}

/* The manual asks only that the first ID of each track be good. */
int cmd_drive_test(struct bridge *bridge)
{
	uint8_t cdb[FERRIC_CDB_BYTES] = { [1] = bridge->cdb[1] & 0x60,
					  [5] = bridge->cdb[5] };
	struct ferric_plan *plan = bridge->job.plan;
	struct cursor cursor;
	int fault = cursor_open(&cursor, bridge, cdb, false);

	bridge->status.sense[0] = 0;
	if (!fault)
		fault = cursor_start(&cursor, false);
	if (!fault)
		fault = cmd_recalibrate(bridge);
	for (; !fault && cursor_zone(&cursor); cursor_next_track(&cursor)) {
		cursor_plan(&cursor, 0, plan);
		for (unsigned int i = 0; i < plan->count; i++)
			if (ferric_plan_rank(plan, i))
				plan->slot[i].flags = FERRIC_SLOT_SKIP;
		fault = run(&cursor, TRACK_CHECK);
		if (fault_code(fault) == FERRIC_E_DATA_CRC ||
		    fault_code(fault) == FERRIC_E_DATA_MARK)
			fault = 0;
		if (fault)
			cursor_record_address(&cursor);
	}
	return fault;
}
