// SPDX-License-Identifier: GPL-2.0-or-later
#include "rotation.h"

#include "firmware/core/timing.h"

/* How far a sector may be from its expected time. Chosen: 1.6% of a turn. */
#define ON_TIME_US(turn_us) ((turn_us) / 64)
/* No controller needs longer between commands; a miss then has another cause. */
#define MAX_LEAD_US 20000
/* Added to a lead that proved too short. Chosen. */
#define LEAD_MARGIN_US 200
/* IBM's formats leave about so much of a turn after the last sector. */
#define GAP4_US(turn_us) ((turn_us) / 16)

uint32_t sector_length_us(unsigned int mode, unsigned int size_code)
{
	uint32_t bytes = ferric_sector_bytes(size_code);

	if (ferric_mode_is_mfm(mode))
		bytes += MFM_SYNC_BYTES + MFM_ID_FIELD_BYTES +
			 MFM_DATA_OVERHEAD_BYTES;
	else
		bytes += FM_SYNC_BYTES + FM_ID_FIELD_BYTES +
			 FM_DATA_OVERHEAD_BYTES;
	return bytes * 8000 / ferric_mode_kbps(mode);
}

static unsigned int place(unsigned int r)
{
	return r % FERRIC_MAX_SECTORS;
}

/* From @from_us until the diskette next stands as it does at @to_us. */
static uint32_t ahead(const struct rotation *rotation, uint32_t from_us,
		      uint32_t to_us)
{
	int32_t turn = (int32_t)rotation->turn_us;
	int32_t apart = (int32_t)(to_us - from_us) % turn;

	return apart < 0 ? apart + turn : apart;
}

void rotation_moved(struct rotation *rotation, enum move move)
{
	if (move > rotation->move)
		rotation->move = move;
}

static void set_kind(struct rotation *rotation, unsigned int mode,
		     unsigned int size_code)
{
	if (rotation->mode != mode || rotation->size_code != size_code)
		rotation->timed = 0;
	rotation->mode = mode;
	rotation->size_code = size_code;
}

void rotation_expect(struct rotation *rotation, const struct ferric_plan *plan)
{
	uint32_t used_us = rotation->turn_us - GAP4_US(rotation->turn_us);

	set_kind(rotation, plan->mode, plan->slot[0].id.n);
	for (unsigned int i = 0; i < plan->count; i++) {
		unsigned int at = place(plan->slot[i].id.r);

		if (!(rotation->timed >> at & 1))
			rotation->at_us[at] = used_us / plan->count * i;
	}
}

unsigned int rotation_next(struct rotation *rotation,
			   const struct ferric_plan *plan, uint64_t slots,
			   bool writing, uint32_t now_us)
{
	uint32_t origin_us =
		rotation->origin_us + rotation->skew_us[rotation->move];
	uint32_t lead_us = rotation->lead_us[writing];
	uint32_t soonest_us = now_us + lead_us +
			      sector_length_us(plan->mode, rotation->size_code);
	uint32_t least_us = UINT32_MAX;
	unsigned int best = 0;

	for (unsigned int i = 0; i < plan->count; i++) {
		uint32_t at_us = rotation->at_us[place(plan->slot[i].id.r)];
		uint32_t wait_us;

		if (!(slots >> i & 1))
			continue;
		wait_us = ahead(rotation, soonest_us, origin_us + at_us);
		if (wait_us < least_us) {
			least_us = wait_us;
			best = i;
		}
	}
	rotation->writing = writing;
	rotation->due_us = soonest_us + least_us;
	rotation->slack_us = lead_us + least_us;
	return best;
}

/* A sector that comes exactly a turn late was asked for too late. */
static void learn_lead(struct rotation *rotation, uint32_t done_us)
{
	uint32_t margin_us = ON_TIME_US(rotation->turn_us);
	uint32_t late_us = done_us - rotation->due_us;

	if (late_us - (rotation->turn_us - margin_us) < 2 * margin_us &&
	    rotation->slack_us < MAX_LEAD_US)
		rotation->lead_us[rotation->writing] =
			rotation->slack_us + LEAD_MARGIN_US;
}

void rotation_passed(struct rotation *rotation, unsigned int r,
		     uint32_t done_us)
{
	uint32_t *at_us = &rotation->at_us[place(r)];

	learn_lead(rotation, done_us);
	if (rotation->move == MOVE_NONE)
		*at_us = ahead(rotation, rotation->origin_us, done_us);
	else
		rotation->skew_us[rotation->move] =
			ahead(rotation, rotation->origin_us + *at_us, done_us);
	rotation->origin_us = done_us - *at_us;
	rotation->move = MOVE_NONE;
	rotation->timed |= 1ULL << place(r);
}

uint32_t rotation_between(const struct rotation *rotation, unsigned int first,
			  unsigned int r)
{
	return ahead(rotation, rotation->at_us[place(first)],
		     rotation->at_us[place(r)]);
}

void rotation_learn(struct rotation *rotation, struct ferric_id id,
		    unsigned int mode, uint32_t done_us)
{
	set_kind(rotation, mode, id.n);
	rotation->slack_us = MAX_LEAD_US;
	rotation_passed(rotation, id.r, done_us);
}

void rotation_learn_id(struct rotation *rotation, struct ferric_id id,
		       unsigned int mode, uint32_t id_us)
{
	uint32_t bytes = ferric_sector_bytes(id.n) +
			 (ferric_mode_is_mfm(mode) ? MFM_DATA_OVERHEAD_BYTES :
						     FM_DATA_OVERHEAD_BYTES);

	rotation_learn(rotation, id, mode,
		       id_us + bytes * 8000 / ferric_mode_kbps(mode));
}
