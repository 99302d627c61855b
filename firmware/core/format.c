// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Formats one track. Unlike a sector write, no ID match confirms the position.
 */
#include "common/exchange.h"
#include "engine.h"

#define PLAIN_FILL 0xe5

/* How far a known ID may be from its expected time. Chosen: 1.6% of a turn. */
#define ID_MARGIN_US(turn_us) ((turn_us) / 64)

/* How long it takes to be sure that the last track is not under the head. */
static uint32_t search_us(struct engine *engine, const struct id_spread *spread)
{
	struct drives *drives = engine->drives;
	uint32_t turn_us = drives->selected->turn_us;
	uint32_t angle = drive_angle(drives, bus_now(engine->bus));
	uint32_t catchable_us = angle + ID_MARGIN_US(turn_us) +
				chip_start_us(engine->chip) +
				chip_blind_us(engine->chip);

	if (!index_is_steady(&engine->bus->index, turn_us,
			     ID_MARGIN_US(turn_us) / 4))
		return QUICK_SEARCH_US(turn_us);
	for (uint32_t i = 0; i < spread->count; i++) {
		uint32_t at_us = spread->first_us + i * spread->apart_us;

		if (at_us >= catchable_us)
			return at_us + ID_MARGIN_US(turn_us) - angle;
	}
	return QUICK_SEARCH_US(turn_us);
}

/*
 * With a stuck carriage, each track would be formatted over the previous one.
 * Unless the IDs under the head rule that out, count the steps back to track 0.
 */
static int verify_cylinder(struct engine *engine,
			   const struct ferric_plan *plan, bool *saw_id)
{
	struct media_state *media = engine_media_state(engine);
	struct drives *drives = engine->drives;
	bool in_sequence = media->has_formatted;
	struct sector_op op;
	int fault;

	if (!plan->cylinder ||
	    (in_sequence && media->formatted_cylinder == plan->cylinder))
		return 0;
	drive_set_mode(drives,
		       in_sequence ? media->formatted_mode : plan->mode);
	fault = survey_next_id(engine, &op,
			       search_us(engine, &media->spread[plan->head]));
	*saw_id = !fault;
	if (in_sequence && (fault || op.id.c != media->formatted_c) &&
	    (uint8_t)(plan->cylinder - media->formatted_cylinder) <= 2)
		return 0;
	if (!fault && op.id.c == plan->slot[0].id.c && !in_sequence)
		return 0;
	engine->found = fault ? (struct ferric_id){ 0 } : op.id;
	fault = drive_verify_position(drives);
	if (fault)
		return fault;
	return drive_position(drives, plan->cylinder, plan->head);
}

unsigned int format_pitch(const struct ferric_plan *plan, unsigned int slot)
{
	unsigned int fields =
		ferric_mode_is_mfm(plan->mode) ?
			MFM_ID_FIELD_BYTES + MFM_DATA_OVERHEAD_BYTES :
			FM_ID_FIELD_BYTES + FM_DATA_OVERHEAD_BYTES;

	return plan->gaps.sync + fields +
	       ferric_sector_bytes(plan->slot[slot].id.n) + plan->gaps.gap3;
}

/* The angles follow from the gaps, so verifying can start at the first ID. */
static void predict_survey(struct engine *engine,
			   const struct ferric_plan *plan, uint32_t late_us)
{
	struct ferric_survey *survey = &engine->survey;
	struct drive *drive = engine->drives->selected;
	bool mfm = ferric_mode_is_mfm(plan->mode);
	unsigned int bytes = engine->chip->lead_bytes + plan->gaps.sync +
			     (mfm ? MFM_ID_FIELD_BYTES : FM_ID_FIELD_BYTES);

	*survey = (struct ferric_survey){ .mode = plan->mode,
					  .count = plan->count };
	for (unsigned int i = 0; i < plan->count; i++) {
		survey->seen[i].id = plan->slot[i].id;
		survey->seen[i].at_us = ferric_le32(
			late_us + chip_bytes_us(engine->chip, bytes));
		bytes += format_pitch(plan, i);
	}
	survey_save(engine, drive->cylinder, plan->head);
}

static void record_format(struct engine *engine, const struct ferric_plan *plan)
{
	struct media_state *media = engine_media_state(engine);

	/* The other side's IDs count only if it is of the same cylinder. */
	if (media->formatted_cylinder != plan->cylinder ||
	    media->formatted_mode != plan->mode)
		memset(media->spread, 0, sizeof(media->spread));
	media->spread[plan->head].count = 0;
	media->has_formatted = true;
	media->formatted_cylinder = plan->cylinder;
	media->formatted_mode = plan->mode;
	media->formatted_c = plan->slot[0].id.c;
}

/* Call after a transfer, whose results and angles are still in @engine. */
static void record_spread(struct engine *engine, const struct ferric_plan *plan)
{
	struct id_spread spread = { plan->count, engine->at_us[0],
				    chip_bytes_us(engine->chip,
						  format_pitch(plan, 0)) };

	for (unsigned int i = 0; i < plan->count; i++)
		if (engine->result[i].code ||
		    plan->slot[i].id.n != plan->slot[0].id.n)
			return;
	engine_media_state(engine)->spread[plan->head] = spread;
}

static int write_track(struct engine *engine, const struct ferric_plan *plan,
		       uint8_t fill, bool blank, uint32_t *late_us)
{
	struct drives *drives = engine->drives;
	struct format_op op = { .plan = plan,
				.end = plan->count,
				.fill = fill,
				.turn_us = drives->selected->turn_us };
	int fault = engine_interrupted(engine);

	if (fault)
		return fault;
	drive_set_mode(drives, plan->mode);
	/* The end of a mask could pass for the start of the track. */
	bus_await_index_mask(engine->bus);
	fault = blank ? format_blank(engine, &op, late_us) :
			engine->chip->driver->format(engine->chip, &op);
	drives->wrote_us = bus_now(engine->bus);
	count_up(&drives->selected->counters.formats, 1);
	return fault;
}

static int check_erased(struct engine *engine)
{
	int fault = survey_turn(engine);

	if (fault)
		return fault;
	return engine->survey.count ? FAULT(WRITE_FAULT, NONE) : 0;
}

/* Unformatted capacity at the measured speed: kbit/s * us / 8000. */
static unsigned int bytes_per_turn(unsigned int mode, uint32_t turn_us)
{
	return ferric_mode_kbps(mode) * (turn_us / 10) / 800;
}

int engine_format(struct engine *engine, const struct track_work *work)
{
	uint32_t turn_us = engine->drives->selected->turn_us;
	const struct chip *chip = engine->chip;
	struct ferric_plan plan = *work->plan;
	bool verify = work->action == TRACK_FORMAT_VERIFY;
	/*
	 * If Write Track would take the fill for a control code, write it
	 * afterwards.
	 */
	bool refill = !(chip->info.abilities & FERRIC_CAN_ANY_ID) &&
		      ferric_control_byte(plan.mode, plan.fill);
	struct track_work after = *work;
	uint32_t late_us = 0;
	bool saw_id = false;
	int fault;

	if (!ferric_plan_fit(&plan, bytes_per_turn(plan.mode, turn_us)))
		return FAULT(PARAMETER, TOO_LONG);
	engine->survey_valid = false;
	fault = verify_cylinder(engine, &plan, &saw_id);
	if (!fault)
		fault = write_track(engine, &plan,
				    refill ? PLAIN_FILL : plan.fill,
				    work->blank && !saw_id, &late_us);
	if (fault)
		return fault;
	if (!plan.count)
		return verify ? check_erased(engine) : 0;
	record_format(engine, &plan);
	predict_survey(engine, &plan, late_us);
	if (work->action == TRACK_FORMAT_WRITE) {
		after.action = TRACK_WRITE_VERIFY;
		fault = engine_transfer(engine, &after);
		if (!fault)
			record_spread(engine, &plan);
		return fault;
	}
	if (!verify && !refill)
		return 0;

	if (refill) {
		after.action = verify ? TRACK_WRITE_VERIFY : TRACK_WRITE;
		memset(work->data, plan.fill, ferric_plan_bytes(&plan));
	} else {
		after.action = TRACK_CHECK;
	}
	return engine_transfer(engine, &after);
}
