// SPDX-License-Identifier: GPL-2.0-or-later
/* Lists the IDs of a track, and says from them why a sector is not there. */
#include "engine.h"

/* Sync, mark and ID, with some to spare. */
#define ID_FIELD_BYTES 32

int survey_next_id(struct engine *engine, struct sector_op *op,
		   uint32_t wait_us)
{
	*op = (struct sector_op){ .deadline_us =
					  bus_now(engine->bus) + wait_us };
	return engine->chip->driver->read_id(engine->chip, op);
}

static void insert(struct ferric_survey *survey, struct ferric_id id,
		   uint32_t at_us, bool bad)
{
	unsigned int i = survey->count;

	if (i == FERRIC_MAX_SECTORS) {
		survey->overflow = 1;
		return;
	}
	for (; i && ferric_get32(survey->seen[i - 1].at_us) > at_us; i--)
		survey->seen[i] = survey->seen[i - 1];
	survey->seen[i] = (struct ferric_seen_id){
		.id = id,
		.flags = bad ? FERRIC_ID_BAD_CRC : 0,
		.at_us = ferric_le32(at_us),
	};
	survey->count++;
}

/* Chance patterns in the wrong density can look like IDs, but not good ones. */
static bool any_good(const struct ferric_survey *survey)
{
	for (unsigned int i = 0; i < survey->count; i++)
		if (!survey->seen[i].flags)
			return true;
	return false;
}

/* Gives up after @patience_us unless a good ID has come by then. */
static int collect(struct engine *engine, uint32_t patience_us)
{
	struct ferric_survey *survey = &engine->survey;
	uint32_t turn_us = engine->drives->selected->turn_us;
	struct chip *chip = engine->chip;
	uint32_t field_us = chip_bytes_us(chip, ID_FIELD_BYTES);
	uint32_t start = bus_now(engine->bus), first_us = 0;
	uint32_t whole_us =
		turn_us + turn_us / 200 + field_us + chip_start_us(chip);
	int fault = 0;

	engine->survey_fresh = false;
	*survey = (struct ferric_survey){ .mode = chip->mode,
					  .turn_us = ferric_le32(turn_us) };
	for (;;) {
		uint32_t span = any_good(survey) || !patience_us ? whole_us :
								   patience_us;
		struct sector_op op = { .deadline_us = start + span };

		if (time_reached(bus_now(engine->bus), op.deadline_us))
			break;
		fault = chip->driver->read_id(chip, &op);
		if (fault && fault != FAULT(ID_CRC, NONE))
			break;
		if (!survey->count)
			first_us = op.done_us;
		/* Two IDs are never this close, so it is the first again. */
		else if (op.done_us - first_us > turn_us - 3 * field_us)
			break;
		insert(survey, op.id, drive_angle(engine->drives, op.done_us),
		       fault);
	}
	if (!any_good(survey))
		survey->count = 0;
	if (fault_code(fault) == FERRIC_E_CHIP_BUSY ||
	    fault_code(fault) == FERRIC_E_LOST_DATA)
		return fault;
	return engine_interrupted(engine);
}

int survey_turn(struct engine *engine)
{
	return collect(engine, 0);
}

/* A glance in each mode finds most tracks; only then does each get a turn. */
static int search_modes(struct engine *engine, unsigned int modes)
{
	struct drive *drive = engine->drives->selected;
	unsigned int first = drive->mode < FERRIC_MODES ? drive->mode : 0;
	bool several = modes & (modes - 1);

	for (unsigned int i = several ? 0 : FERRIC_MODES; i < 2 * FERRIC_MODES;
	     i++) {
		/* The XOR tries the other density at the same clock second. */
		unsigned int mode = ((first & ~1U) + i) % FERRIC_MODES ^
				    (first & 1);
		int fault;

		if (!(modes >> mode & 1))
			continue;
		drive_set_mode(engine->drives, mode);
		fault = collect(engine,
				i < FERRIC_MODES ? drive->turn_us / 3 : 0);
		if (fault)
			return fault;
		if (engine->survey.count) {
			drive->mode = mode;
			break;
		}
	}
	return 0;
}

void survey_keep(struct engine *engine, unsigned int cylinder,
		 unsigned int head)
{
	const struct drive *drive = engine->drives->selected;

	engine->survey_fresh = true;
	engine->survey_unit = drive->unit;
	engine->survey_cylinder = cylinder;
	engine->survey_head = head;
	engine->survey_epoch = drive->epoch;
}

int engine_survey(struct engine *engine, unsigned int cylinder,
		  unsigned int head, unsigned int modes)
{
	struct drives *drives = engine->drives;
	struct drive *drive = drives->selected;
	int fault;

	modes = modes ? modes & engine->chip->info.modes : drive_modes(drives);
	if (!modes)
		return FAULT(PARAMETER, CHIP_RATE);
	engine->survey = (struct ferric_survey){
		.turn_us = ferric_le32(drive->turn_us),
	};
	engine->survey_fresh = false;
	if (head < drive->profile.heads && drive_lacks_side(drives, head))
		return cylinder < drive->profile.cylinders ?
			       0 :
			       FAULT(ADDRESS, NONE);
	fault = drive_position(drives, cylinder, head);
	if (!fault)
		fault = search_modes(engine, modes);
	if (!fault)
		survey_keep(engine, cylinder, head);
	return fault;
}

int survey_explain(struct engine *engine, struct ferric_id id)
{
	const struct ferric_survey *survey = &engine->survey;
	const struct ferric_seen_id *other = NULL;
	bool cylinder = false, head = false;
	int fault = FAULT(NOT_FOUND, NONE);

	if (!survey->count)
		return FAULT(NOT_FOUND, NO_IDS);
	for (unsigned int i = 0; i < survey->count; i++) {
		const struct ferric_seen_id *seen = &survey->seen[i];

		if (seen->flags) {
			if (seen->id.c == id.c && seen->id.r == id.r)
				fault = FAULT(ID_CRC, NONE);
			continue;
		}
		other = seen;
		cylinder |= seen->id.c == id.c;
		if (seen->id.c != id.c || seen->id.h != id.h)
			continue;
		head = true;
		if (seen->id.r == id.r && seen->id.n != id.n)
			fault = FAULT(NOT_FOUND, OTHER_SIZE);
	}
	if (head || !other)
		return fault;
	engine->found = other->id;
	return cylinder ? FAULT(SEEK, OTHER_HEAD) : FAULT(SEEK, NONE);
}

/* Sectors with equal IDs are paired off in order from the index. */
void survey_to_ring(const struct ferric_survey *survey,
		    const struct ferric_plan *plan, struct ring *ring)
{
	uint64_t taken = 0;

	ring->trust = RING_SURVEYED;
	ring->count = survey->count;
	for (unsigned int i = 0; i < survey->count; i++) {
		ring->slot[i] = RING_FOREIGN;
		ring->at_us[i] = ferric_get32(survey->seen[i].at_us);
		if (survey->seen[i].flags)
			continue;
		for (unsigned int s = 0; s < plan->count; s++) {
			if (!ferric_id_equal(plan->slot[s].id,
					     survey->seen[i].id) ||
			    taken >> s & 1)
				continue;
			taken |= 1ULL << s;
			ring->slot[i] = s;
			break;
		}
	}
}
