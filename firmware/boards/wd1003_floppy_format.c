// SPDX-License-Identifier: GPL-2.0-or-later
/* What the WD1003-WA2 may write to a diskette, and how it formats one. */
#include "wd1003_floppy.h"

/* The shortest gap 3 of ferric_plan_fit(). */
#define MIN_GAP3_BYTES 3
#define ERASE_FILL 0xff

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
	run->transfer_us = wdf_slow_turn_us(bridge);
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
	run->transfer_us = 3 * wdf_slow_turn_us(bridge);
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

static int lay_track(struct bridge *bridge, const struct ferric_plan *plan)
{
	/* An erase is made in MFM. */
	struct floppy_track track = { plan->cylinder, plan->head,
				      plan->mode | !plan->count };
	struct wdf_run run = { .data = bridge->engine.sector };
	int fault;

	if (!plan->count)
		plan_erase(bridge, track.mode, &run);
	else if (!plan_format(bridge, plan, &run))
		return FAULT(PARAMETER, BOARD_LEAD_IN);
	fault = wdf_move(bridge, track);
	if (fault)
		return fault;
	run.command.byte[1] = wdf_head_and_unit(bridge);
	run.search_us = wdf_slow_turn_us(bridge) + WDF_SEARCH_EXTRA_US;
	fault = wdf_execute(bridge, &run);
	if (fault == FAULT(NOT_READY, NO_DISK) && run.moved)
		return explain_endless_format(bridge);
	if (!fault)
		fault = nec_fault(&run.result);
	if (!fault && run.moved != run.size)
		fault = FAULT(LOST_DATA, NONE);
	return fault ? fault : wdf_check_stayed(bridge);
}

/* Whether the next ID on side 0 is one of those that @plan has for side 1. */
static int shows_on_side0(struct bridge *bridge, const struct ferric_plan *plan,
			  bool *shows)
{
	struct floppy_track front = { plan->cylinder, 0, plan->mode };
	struct sector_op op = { 0 };
	int fault = wdf_move(bridge, front);

	if (fault)
		return fault;
	fault = floppy_saw(bridge, wdf_read_id(bridge, &op));
	*shows = false;
	for (unsigned int i = 0; !fault && i < plan->count; i++)
		*shows |= ferric_id_equal(op.id, plan->slot[i].id);
	return floppy_goes_on(fault) ? 0 : fault;
}

/*
 * IDs of another cylinder are an old format's, or the carriage is stuck there.
 * Counting the steps back to track 0 tells which.
 */
static int confirm_cylinder(struct bridge *bridge, unsigned int cylinder)
{
	struct wdf_unit *unit = &wdf_of(bridge)->unit[bridge->drive->unit];
	struct floppy *floppy = floppy_of(bridge);
	struct floppy_track here = floppy->track;
	int fault;

	if (!cylinder || fault_code(floppy->verdict) != FERRIC_E_SEEK ||
	    floppy_follows_format(floppy, cylinder) ||
	    (floppy->has_formatted && floppy->formatted.cylinder == cylinder))
		return 0;
	unit->miscounted = false;
	fault = floppy_position(bridge,
				(struct floppy_track){ .mode = here.mode });
	if (unit->miscounted)
		return FAULT(SEEK, LOST_STEPS);
	if (floppy_goes_on(fault))
		fault = floppy_position(bridge, here);
	return floppy_goes_on(fault) ? 0 : fault;
}

/* With side select stuck, side 1 is formatted over side 0, and verifies. */
int wdf_format(struct bridge *bridge, const struct ferric_plan *plan,
	       uint8_t *fill)
{
	struct floppy *floppy = floppy_of(bridge);
	uint16_t epoch = bridge->drive->epoch;
	bool before = true, after = false;
	int fault = wdf_prepare(bridge, plan, true);

	if (!fault)
		fault = confirm_cylinder(bridge, plan->cylinder);
	/* At a wrong speed it would verify too, and yet suit no other drive. */
	if (!fault && !bridge->drive->turn_us)
		fault = wdf_time_turn(bridge);
	if (!fault && plan->head && plan->count && !floppy->sides_differ)
		fault = shows_on_side0(bridge, plan, &before);
	if (!fault && epoch != bridge->drive->epoch)
		fault = FAULT(DOOR_OPEN, MAYBE_CHANGED);
	if (!fault)
		fault = lay_track(bridge, plan);
	if (fault || before)
		return fault;
	fault = shows_on_side0(bridge, plan, &after);
	floppy->sides_differ = !fault && !after;
	return after ? FAULT(SEEK, OTHER_HEAD) : fault;
}
