// SPDX-License-Identifier: GPL-2.0-or-later
#include "layout.h"

static bool same_shape(const struct layout *layout,
		       const struct ferric_plan *plan)
{
	return plan->count && layout->count == plan->count &&
	       layout->mode == plan->mode &&
	       layout->size_code == plan->slot[0].id.n;
}

/* Ranks rather than IDs, as the IDs may differ from side to side. */
static void slots_by_rank(const struct ferric_plan *plan, uint8_t *slots)
{
	uint8_t first = 0xff;
	uint64_t taken = 0;
	unsigned int i;

	/* Consecutive IDs, the usual case, must be quick: the disk is turning. */
	for (i = 0; i < plan->count; i++)
		if (plan->slot[i].id.r < first)
			first = plan->slot[i].id.r;
	for (i = 0; i < plan->count; i++) {
		unsigned int rank = plan->slot[i].id.r - first;

		if (rank >= plan->count || taken >> rank & 1)
			break;
		taken |= 1ULL << rank;
		slots[rank] = i;
	}
	if (i < plan->count)
		for (i = 0; i < plan->count; i++)
			slots[ferric_plan_rank(plan, i)] = i;
}

/* How far @old has to turn to become @new, or -1 if it never does. */
static int rotation(const uint8_t *old, const uint8_t *new, unsigned int count)
{
	const uint8_t *first = memchr(new, old[0], count);
	unsigned int shift = first ? first - new : 0;

	if (memcmp(old, new + shift, count - shift) != 0 ||
	    memcmp(old + count - shift, new, shift) != 0)
		return -1;
	return (int)shift;
}

static void learn_hop(struct layout *layout, const struct ferric_plan *plan,
		      const uint8_t *rank)
{
	struct hop hop = {
		.known = true,
		.cylinders = (int8_t)(plan->cylinder - layout->cylinder),
		.heads = (int8_t)(plan->head - layout->head),
	};
	int shift = same_shape(layout, plan) ?
			    rotation(layout->rank, rank, plan->count) :
			    -1;

	hop.shift = shift;
	if (shift < 0)
		memset(layout->hop, 0, sizeof(layout->hop));
	else if (hop.cylinders || hop.heads)
		layout->hop[hop.cylinders != 0] = hop;
}

void layout_learn(struct layout *layout, const struct ferric_plan *plan,
		  const uint32_t *at_us)
{
	uint8_t slots[FERRIC_MAX_SECTORS] = { 0 };
	uint8_t rank[FERRIC_MAX_SECTORS] = { 0 };

	slots_by_rank(plan, slots);
	for (unsigned int r = 0; r < plan->count; r++) {
		uint32_t at = at_us[slots[r]];
		unsigned int i = r;

		for (; i && layout->at_us[i - 1] > at; i--) {
			layout->at_us[i] = layout->at_us[i - 1];
			rank[i] = rank[i - 1];
		}
		layout->at_us[i] = at;
		rank[i] = r;
	}
	learn_hop(layout, plan, rank);
	memcpy(layout->rank, rank, sizeof(rank));
	layout->count = plan->count;
	layout->mode = plan->mode;
	layout->size_code = plan->slot[0].id.n;
	layout->cylinder = plan->cylinder;
	layout->head = plan->head;
}

static void turn(const struct layout *layout, const struct ferric_plan *plan,
		 unsigned int shift, struct ring *ring)
{
	uint8_t slots[FERRIC_MAX_SECTORS] = { 0 };

	slots_by_rank(plan, slots);
	ring->trust = RING_PREDICTED;
	ring->count = plan->count;
	for (unsigned int i = 0; i < plan->count; i++, shift++) {
		if (shift == plan->count)
			shift = 0;
		ring->slot[shift] = slots[layout->rank[i]];
		ring->at_us[i] = layout->at_us[i];
	}
}

bool layout_predict(const struct layout *layout, const struct ferric_plan *plan,
		    struct ring *ring)
{
	int cylinders = plan->cylinder - layout->cylinder;
	int heads = plan->head - layout->head;
	const struct hop *hop = &layout->hop[cylinders != 0];

	if (!same_shape(layout, plan))
		return false;
	if (!cylinders && !heads) {
		turn(layout, plan, 0, ring);
		return true;
	}
	if (!hop->known || hop->cylinders != cylinders || hop->heads != heads)
		return false;
	turn(layout, plan, hop->shift, ring);
	return true;
}

static uint32_t distance(uint32_t a, uint32_t b)
{
	return a > b ? a - b : b - a;
}

bool layout_align(const struct layout *layout, const struct ferric_plan *plan,
		  unsigned int slot, uint32_t at_us, struct ring *ring)
{
	const uint32_t tolerance_us = 2000;
	unsigned int place = 0;
	int shift;

	if (!same_shape(layout, plan))
		return false;
	for (unsigned int i = 1; i < layout->count; i++)
		if (distance(layout->at_us[i], at_us) <
		    distance(layout->at_us[place], at_us))
			place = i;
	turn(layout, plan, 0, ring);
	shift = (int)place - ring_find(ring, slot);
	turn(layout, plan, shift < 0 ? shift + plan->count : shift, ring);
	if (distance(layout->at_us[place], at_us) > tolerance_us)
		ring->trust = RING_ORDER;
	return true;
}

static bool follows(const struct ring *ring, unsigned int first,
		    unsigned int second)
{
	int next = ring_find(ring, first) + 1;

	return ring->slot[next < ring->count ? next : 0] == second;
}

bool layout_guess(const struct ferric_plan *plan, unsigned int first,
		  unsigned int second, struct ring *ring)
{
	uint8_t slots[FERRIC_MAX_SECTORS] = { 0 };

	ring->trust = RING_ORDER;
	ring->count = plan->count;
	for (unsigned int i = 0; i < plan->count; i++)
		ring->slot[i] = i;
	slots_by_rank(plan, slots);
	for (unsigned int factor = 1; !follows(ring, first, second); factor++) {
		if (factor >= plan->count)
			return false;
		ferric_interleave(ring->slot, plan->count, factor);
		for (unsigned int i = 0; i < plan->count; i++)
			ring->slot[i] = slots[ring->slot[i]];
	}
	return true;
}

int ring_find(const struct ring *ring, unsigned int slot)
{
	const uint8_t *found = memchr(ring->slot, (int)slot, ring->count);

	return found ? (int)(found - ring->slot) : -1;
}
