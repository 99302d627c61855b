// SPDX-License-Identifier: GPL-2.0-or-later
/* Lists a track's IDs through a controller that can read them. */
#include "floppy.h"

/* Less than the shortest sector takes: 128 bytes at 500 kbit/s. */
#define FRESH_ID_US 2000

unsigned int floppy_mode_in_turn(const struct drive *drive, unsigned int modes,
				 unsigned int n)
{
	unsigned int first = drive->mode < FERRIC_MODES ? drive->mode :
							  FERRIC_MFM500;

	for (unsigned int i = 0; i < FERRIC_MODES; i++) {
		/* The XOR puts the other density at the same clock second. */
		unsigned int mode = ((first & ~1U) + i) % FERRIC_MODES ^
				    (first & 1);

		if (modes >> mode & 1 && !n--)
			return mode;
	}
	return FERRIC_MODES;
}

/* Whether @id was seen about a turn before @now_us. If so that times the turn. */
static bool has_come_round(struct bridge *bridge, struct ferric_id id,
			   uint32_t now_us)
{
	const struct ferric_survey *survey = &bridge->engine.survey;
	uint32_t turn_us = floppy_of(bridge)->rotation.turn_us;

	for (unsigned int i = 0; i < survey->count; i++) {
		uint32_t ago_us = now_us - ferric_get32(survey->seen[i].at_us);

		if (!ferric_id_equal(survey->seen[i].id, id) ||
		    time_apart(ago_us, turn_us) > SPEED_MARGIN(turn_us))
			continue;
		floppy_set_turn(bridge, ago_us);
		return true;
	}
	return false;
}

/* The ID that showed the head's arrival counts, if no other can have passed. */
static int next_id(struct bridge *bridge, struct sector_op *op)
{
	struct sector_op *arrival = &floppy_of(bridge)->arrival;

	*op = *arrival;
	arrival->done_us = 0;
	if (op->done_us && !floppy_of(bridge)->verdict &&
	    bus_now(&bridge->bus) - op->done_us < FRESH_ID_US)
		return 0;
	return floppy_saw(bridge, bridge->backend->floppy->read_id(bridge, op));
}

/* Leaves the times of the bridge's clock in the survey. */
static int collect_ids(struct bridge *bridge)
{
	struct ferric_survey *survey = &bridge->engine.survey;
	uint32_t turn_us = floppy_of(bridge)->rotation.turn_us;

	for (;;) {
		struct sector_op op;
		int fault = next_id(bridge, &op);

		if (fault && fault != FAULT(ID_CRC, NONE))
			return floppy_goes_on(fault) ? 0 : fault;
		if (has_come_round(bridge, op.id, op.done_us) ||
		    (survey->count &&
		     op.done_us - ferric_get32(survey->seen[0].at_us) >
			     turn_us + SPEED_MARGIN(turn_us)))
			return 0;
		if (survey->count == FERRIC_MAX_SECTORS) {
			survey->overflow = FERRIC_SURVEY_OVERFLOW;
			return 0;
		}
		survey->seen[survey->count++] = (struct ferric_seen_id){
			.id = op.id,
			.flags = fault ? FERRIC_ID_BAD_CRC : 0,
			.at_us = ferric_le32(op.done_us),
		};
	}
}

static void learn_order(struct bridge *bridge)
{
	const struct ferric_survey *survey = &bridge->engine.survey;

	for (unsigned int i = 0; i < survey->count; i++) {
		const struct ferric_seen_id *seen = &survey->seen[i];

		if (!seen->flags)
			rotation_learn_id(&floppy_of(bridge)->rotation,
					  seen->id, survey->mode,
					  ferric_get32(seen->at_us));
	}
}

int floppy_list_ids(struct bridge *bridge, unsigned int cylinder,
		    unsigned int head, unsigned int modes)
{
	struct ferric_survey *survey = &bridge->engine.survey;

	while (modes && !survey->count) {
		struct floppy_track track = { cylinder, head,
					      floppy_mode_in_turn(bridge->drive,
								  modes, 0) };
		int fault = floppy_position(bridge, track);

		modes &= ~(1U << track.mode);
		if (!floppy_goes_on(fault))
			return fault;
		if (fault_code(fault) == FERRIC_E_NOT_FOUND)
			continue;
		survey->mode = track.mode;
		fault = collect_ids(bridge);
		if (fault)
			return fault;
	}
	learn_order(bridge);
	return 0;
}

/* Counts the times from the lowest good ID, and sorts by them. */
static void put_in_order(struct ferric_survey *survey, uint32_t turn_us)
{
	const struct ferric_seen_id *lowest = NULL;
	uint32_t origin_us;

	for (unsigned int i = 0; i < survey->count; i++)
		if (!survey->seen[i].flags &&
		    (!lowest || survey->seen[i].id.r < lowest->id.r))
			lowest = &survey->seen[i];
	/* Chance patterns in the wrong density can look like bad IDs. */
	if (!lowest) {
		survey->count = 0;
		return;
	}
	origin_us = ferric_get32(lowest->at_us) - 2 * turn_us;
	for (unsigned int i = 0; i < survey->count; i++) {
		struct ferric_seen_id seen = survey->seen[i];
		uint32_t at_us =
			(ferric_get32(seen.at_us) - origin_us) % turn_us;
		unsigned int j = i;

		for (; j && ferric_get32(survey->seen[j - 1].at_us) > at_us;
		     j--)
			survey->seen[j] = survey->seen[j - 1];
		seen.at_us = ferric_le32(at_us);
		survey->seen[j] = seen;
	}
}

int floppy_survey(struct bridge *bridge)
{
	struct ferric_survey *survey = &bridge->engine.survey;
	const uint8_t *cdb = bridge->cdb;
	unsigned int modes = floppy_modes(bridge);
	int fault;

	record_address(bridge, cdb[2], cdb[3], 0);
	if (cdb[4] && !(cdb[4] & floppy_info(bridge).modes))
		return FAULT(PARAMETER, CHIP_RATE);
	if (cdb[4])
		modes &= cdb[4];
	*survey = (struct ferric_survey){ 0 };
	fault = bridge->backend->floppy->survey(bridge, cdb[2], cdb[3], modes);
	/* A side that the diskette lacks is blank. */
	if (fault && fault_code(fault) != FERRIC_E_TWO_SIDED)
		return fault;
	survey->turn_us = ferric_le32(floppy_of(bridge)->rotation.turn_us);
	put_in_order(survey, ferric_get32(survey->turn_us));
	return reply(bridge, survey, sizeof(*survey));
}
