// SPDX-License-Identifier: GPL-2.0-or-later
#include "sweep.h"

static uint64_t bit(unsigned int slot)
{
	return 1ULL << slot % FERRIC_MAX_SECTORS;
}

static uint32_t turn_us(const struct sweep *sweep)
{
	return sweep->engine->drives->selected->turn_us;
}

static bool mfm(const struct sweep *sweep)
{
	return ferric_mode_is_mfm(sweep->plan->mode);
}

/* From the end of a sector's ID to the end of its data. */
static uint32_t body_us(const struct sweep *sweep, unsigned int slot)
{
	unsigned int size = ferric_sector_bytes(sweep->plan->slot[slot].id.n);

	return chip_bytes_us(sweep->engine->chip,
			     size + (mfm(sweep) ? 40 : 20));
}

/* How long before the end of an ID the chip must be told to look for it. */
static uint32_t lead_us(const struct sweep *sweep)
{
	struct chip *chip = sweep->engine->chip;

	return chip_start_us(chip) + chip_bytes_us(chip, mfm(sweep) ? 18 : 11);
}

static void just_passed(struct sweep *sweep, unsigned int slot, uint32_t when,
			bool whole)
{
	uint32_t id_us = whole ? when - body_us(sweep, slot) : when;

	sweep->engine->at_us[slot] = drive_angle(sweep->engine->drives, id_us);
	sweep->timed |= bit(slot);
	sweep->last = ring_find(&sweep->engine->ring, slot);
	sweep->last_us = when;
	sweep->last_whole = whole;
}

static void use_survey(struct sweep *sweep)
{
	struct engine *engine = sweep->engine;
	struct ring *ring = &engine->ring;

	survey_to_ring(&engine->survey, sweep->plan, ring);
	engine->survey_fresh = false;
	sweep->has_ring = true;
	sweep->last = -1;
	for (unsigned int i = 0; i < ring->count; i++) {
		if (ring->slot[i] == RING_FOREIGN)
			continue;
		engine->at_us[ring->slot[i]] = ring->at_us[i];
		sweep->timed |= bit(ring->slot[i]);
		engine_knowledge(engine)->side_proven |= sweep->plan->head;
	}
}

static void settle(struct sweep *sweep, unsigned int slot, int fault)
{
	sweep->pending &= ~(bit(slot));
	sweep->outcome(sweep->context, slot, fault);
}

static void settle_absent(struct sweep *sweep)
{
	struct engine *engine = sweep->engine;

	if (!sweep->has_ring || engine->ring.trust != RING_SURVEYED)
		return;
	for (unsigned int i = 0; i < sweep->plan->count; i++)
		if (sweep->pending & bit(i) && ring_find(&engine->ring, i) < 0)
			settle(sweep, i,
			       survey_explain(engine, sweep->plan->slot[i].id));
}

static int resurvey(struct sweep *sweep)
{
	int fault = survey_turn(sweep->engine);

	if (fault)
		return fault;
	use_survey(sweep);
	sweep->overdue = 0;
	settle_absent(sweep);
	return 0;
}

/* The slot of the next ID to pass; -1 if that is not one of the plan's. */
static int next_slot(struct sweep *sweep, struct sector_op *op)
{
	if (survey_next_id(sweep->engine, op, turn_us(sweep) / 2))
		return -1;
	for (unsigned int i = 0; i < sweep->plan->count; i++)
		if (ferric_id_equal(sweep->plan->slot[i].id, op->id))
			return (int)i;
	return -1;
}

/* One ID turns a known order into place; two suggest an unknown one. */
static int synchronize(struct sweep *sweep)
{
	struct engine *engine = sweep->engine;
	struct knowledge *known = engine_knowledge(engine);
	struct sector_op op;
	int slot = next_slot(sweep, &op), first = slot;

	if (slot < 0)
		return resurvey(sweep);
	if (!layout_align(&known->layout, sweep->plan, slot,
			  drive_angle(engine->drives, op.done_us),
			  &engine->ring)) {
		slot = next_slot(sweep, &op);
		if (slot < 0 ||
		    !layout_guess(sweep->plan, first, slot, &engine->ring))
			return resurvey(sweep);
	}
	known->side_proven |= sweep->plan->head;
	sweep->has_ring = true;
	sweep->resynced = true;
	sweep->hits = 0;
	just_passed(sweep, slot, op.done_us, false);
	return 0;
}

static bool ids_repeat(const struct ferric_plan *plan)
{
	uint32_t seen[8] = { 0 };

	for (unsigned int i = 0; i < plan->count; i++) {
		unsigned int r = plan->slot[i].id.r;

		if (seen[r / 32] >> r % 32 & 1)
			return true;
		seen[r / 32] |= 1U << r % 32;
	}
	return false;
}

static bool survey_applies(const struct sweep *sweep)
{
	const struct engine *engine = sweep->engine;
	const struct drive *drive = engine->drives->selected;

	return engine->survey_fresh && engine->survey.count &&
	       engine->survey_unit == drive->unit &&
	       engine->survey_epoch == drive->epoch &&
	       engine->survey_cylinder == sweep->plan->cylinder &&
	       engine->survey_head == sweep->plan->head &&
	       engine->survey.mode == sweep->plan->mode;
}

int sweep_begin(struct sweep *sweep, bool prove)
{
	struct engine *engine = sweep->engine;
	struct knowledge *known = engine_knowledge(engine);
	const struct ferric_plan *plan = sweep->plan;

	sweep->last = -1;
	sweep->hits = 0;
	sweep->resynced = false;
	drive_set_mode(engine->drives, plan->mode);
	if (survey_applies(sweep)) {
		use_survey(sweep);
		return 0;
	}
	engine->survey_fresh = false;
	/* Only their angles tell sectors with one number apart. */
	if (ids_repeat(plan))
		return resurvey(sweep);
	/* Not every chip compares the head, so a stuck side would go unseen. */
	if (prove || (plan->head && !known->side_proven))
		return synchronize(sweep);
	sweep->has_ring = layout_predict(&known->layout, plan, &engine->ring);
	if (sweep->has_ring || ferric_plan_wanted(plan) == 1)
		return 0;
	return synchronize(sweep);
}

static bool is_pending(const struct sweep *sweep, unsigned int place)
{
	unsigned int slot = sweep->engine->ring.slot[place];

	return slot != RING_FOREIGN &&
	       sweep->pending & ~sweep->overdue & bit(slot);
}

/* From @angle round to the end of the ID at @place. */
static uint32_t time_to(const struct sweep *sweep, uint32_t angle,
			unsigned int place)
{
	uint32_t at = sweep->engine->ring.at_us[place];

	return at > angle ? at - angle : at + turn_us(sweep) - angle;
}

/* The first pending sector that the chip can still catch. */
static unsigned int pick_by_angle(const struct sweep *sweep, uint32_t now,
				  uint32_t *wait_us)
{
	const struct ring *ring = &sweep->engine->ring;
	uint32_t angle = drive_angle(sweep->engine->drives, now);
	uint32_t lead = lead_us(sweep);
	unsigned int best = 0;

	/* The last sector is a nearer landmark than the index. */
	if (sweep->last >= 0 && now - sweep->last_us < turn_us(sweep) / 4)
		angle = (ring->at_us[sweep->last] + now - sweep->last_us +
			 (sweep->last_whole ?
				  body_us(sweep, ring->slot[sweep->last]) :
				  0)) %
			turn_us(sweep);
	*wait_us = ~0U;
	for (unsigned int i = 0; i < ring->count; i++) {
		uint32_t wait = time_to(sweep, angle, i);

		if (wait < lead)
			wait += turn_us(sweep);
		if (wait < *wait_us && is_pending(sweep, i)) {
			*wait_us = wait;
			best = i;
		}
	}
	return best;
}

/* The longest that any gap can be, once the sectors have had their room. */
static uint32_t widest_gap_us(const struct sweep *sweep)
{
	uint32_t used = sweep->plan->count * body_us(sweep, 0);

	return used < turn_us(sweep) ? turn_us(sweep) - used : 0;
}

/* Returns a slot, and sets how long its data may take to begin. */
static unsigned int pick(const struct sweep *sweep, uint32_t now,
			 uint32_t *wait_us)
{
	const struct ring *ring = &sweep->engine->ring;
	uint32_t slack = chip_bytes_us(sweep->engine->chip, 60);
	unsigned int place, ahead = 0;

	if (!sweep->has_ring || !(sweep->pending & ~sweep->overdue) ||
	    (ring->trust == RING_ORDER && sweep->last < 0)) {
		*wait_us = turn_us(sweep) + turn_us(sweep) / 16 +
			   lead_us(sweep) + slack;
		return __builtin_ctzll(sweep->pending);
	}
	if (ring->trust != RING_ORDER) {
		place = pick_by_angle(sweep, now, wait_us);
		*wait_us += slack + turn_us(sweep) / 128;
		/* The gap at the index takes up every difference of formatters. */
		if (ring->trust == RING_PREDICTED && sweep->hits && !place)
			*wait_us += widest_gap_us(sweep) / 2;
		return ring->slot[place];
	}
	do {
		place = (sweep->last + ++ahead) % ring->count;
	} while (!is_pending(sweep, place));
	*wait_us =
		(ahead - sweep->last_whole) * (turn_us(sweep) / ring->count) +
		widest_gap_us(sweep) + slack;
	return ring->slot[place];
}

/* The chip takes the first match, so let any twin of the sector go by. */
static void await_twins(const struct sweep *sweep, uint32_t deadline_us)
{
	uint32_t early = chip_bytes_us(sweep->engine->chip, 60 + 48) +
			 turn_us(sweep) / 128 + lead_us(sweep);

	bus_sleep_until(sweep->engine->bus, deadline_us - early);
}

/* A sector did not come when it should have. */
static int missed(struct sweep *sweep, unsigned int slot)
{
	sweep->last = -1;
	if (sweep->has_ring && sweep->engine->ring.trust == RING_SURVEYED) {
		/* The speed may be to blame, so it gets a whole turn at the end. */
		if (sweep->overdue & bit(slot))
			settle(sweep, slot,
			       sweep->writing ? FAULT(NOT_FOUND, NONE) :
						FAULT(DATA_MARK, NO_DATA));
		sweep->overdue |= bit(slot);
		return 0;
	}
	/* One that stays away among punctual ones is lost; ask why at the end. */
	if (sweep->has_ring && sweep->engine->ring.trust == RING_PREDICTED &&
	    sweep->hits && !sweep->overdue) {
		sweep->overdue = bit(slot);
		return 0;
	}
	/* At the first sector, a wrong skew is the likely cause. */
	if (sweep->has_ring && !sweep->hits && !sweep->resynced)
		return synchronize(sweep);
	return resurvey(sweep);
}

static int visit_next(struct sweep *sweep, bool twins)
{
	uint32_t now = bus_now(sweep->engine->bus), wait_us;
	unsigned int slot = pick(sweep, now, &wait_us);
	struct sector_op op = {
		.id = sweep->plan->slot[slot].id,
		.deadline_us = now + wait_us,
	};
	int fault, interrupted;

	/* A twin is known by its angle alone, so it gets no whole turn. */
	if (twins) {
		await_twins(sweep, op.deadline_us);
		sweep->overdue |= bit(slot);
	}
	fault = sweep->visit(sweep->context, slot, &op);
	switch (fault_code(fault)) {
	case FERRIC_E_CHIP_BUSY:
	case FERRIC_E_PROTECTED:
		return fault;
	case FERRIC_OK:
	case FERRIC_E_DATA_CRC:
	case FERRIC_E_WRITE_FAULT:
		just_passed(sweep, slot, op.done_us, true);
		sweep->hits++;
		break;
	default:
		sweep->last = -1;
	}
	/* What happened while the diskette was leaving counts for nothing. */
	interrupted = engine_interrupted(sweep->engine);
	if (interrupted)
		return interrupted;
	if (fault == FAULT(NOT_FOUND, NONE))
		return missed(sweep, slot);
	settle(sweep, slot, fault);
	return 0;
}

int sweep_run(struct sweep *sweep, uint64_t slots)
{
	bool twins = ids_repeat(sweep->plan);
	int fault = 0;

	sweep->pending = slots;
	sweep->overdue = 0;
	settle_absent(sweep);
	while (sweep->pending && !fault) {
		if (sweep->pending & ~sweep->overdue ||
		    sweep->engine->ring.trust == RING_SURVEYED)
			fault = visit_next(sweep, twins);
		else
			fault = resurvey(sweep);
	}
	return fault;
}

void sweep_end(struct sweep *sweep)
{
	struct engine *engine = sweep->engine;

	if (sweep->timed == ~0ULL >> (64 - sweep->plan->count))
		layout_learn(&engine_knowledge(engine)->layout, sweep->plan,
			     engine->at_us);
}
