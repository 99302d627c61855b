// SPDX-License-Identifier: GPL-2.0-or-later
/* The limits of chips and boards, so that host and bridge refuse the same jobs. */
#include "board_limits.h"
#include "exchange.h"

bool ferric_control_byte(unsigned int mode, unsigned int byte)
{
	if (ferric_mode_is_mfm(mode))
		return byte >= 0xf5 && byte <= 0xf7;
	return byte >= 0xf5 && byte <= 0xfe && byte != 0xfd;
}

static bool has_control_byte(unsigned int mode, struct ferric_id id)
{
	return ferric_control_byte(mode, id.c) ||
	       ferric_control_byte(mode, id.h) ||
	       ferric_control_byte(mode, id.r) ||
	       ferric_control_byte(mode, id.n);
}

unsigned int ferric_s1401_capacity(unsigned int mode, unsigned int size_code)
{
	static const uint8_t sectors[FERRIC_MODES][FERRIC_MAX_SIZE_CODE + 1] = {
		[FERRIC_FM125] = { 16, 9, 5, 2 },
		[FERRIC_MFM250] = { 24, 16, 9, 5 },
		[FERRIC_FM250] = { 26, 15, 8, 4 },
		[FERRIC_MFM500] = { 40, 26, 15, 8 },
	};

	if (mode >= FERRIC_MODES || size_code > FERRIC_MAX_SIZE_CODE)
		return 0;
	return sectors[mode][size_code];
}

static bool is_plain(const struct ferric_plan *plan, unsigned int slot,
		     bool formatting)
{
	struct ferric_id id = plan->slot[slot].id;

	if (id.c != plan->cylinder || id.h != plan->head || !id.r ||
	    id.r > FERRIC_MAX_SECTORS)
		return false;
	for (unsigned int i = 0; i < plan->count; i++)
		if (i != slot && plan->slot[i].id.r == id.r)
			return false;
	return !formatting ||
	       (id.r <= plan->count && id.n == plan->slot[0].id.n);
}

static unsigned int board_limit(unsigned int limits,
				const struct ferric_plan *plan,
				unsigned int slot, bool formatting)
{
	struct ferric_id id = plan->slot[slot].id;
	unsigned int flags = plan->slot[slot].flags;

	if (limits & FERRIC_LIMIT_PLAIN_IDS &&
	    !is_plain(plan, slot, formatting))
		return FERRIC_D_BOARD_IDS;
	if (limits & FERRIC_LIMIT_CAPACITY &&
	    id.r > ferric_s1401_capacity(plan->mode, id.n))
		return FERRIC_D_BOARD_CAPACITY;
	if (limits & FERRIC_LIMIT_NO_SPOIL && flags & FERRIC_SLOT_SPOIL)
		return FERRIC_D_BOARD_SPOIL;
	if (limits & FERRIC_LIMIT_NO_DELETED && flags & FERRIC_SLOT_DELETED)
		return FERRIC_D_BOARD_DELETED;
	return FERRIC_D_NONE;
}

unsigned int ferric_chip_limit(const struct ferric_info *info,
			       const struct ferric_plan *plan, bool formatting)
{
	unsigned int lacks = ~info->abilities;

	if (plan->mode >= FERRIC_MODES || !(info->modes >> plan->mode & 1))
		return FERRIC_D_CHIP_RATE;
	if (formatting && !plan->count && info->limits & FERRIC_LIMIT_PLAIN_IDS)
		return FERRIC_D_BOARD_ERASE;
	if (formatting && plan->count &&
	    info->limits & FERRIC_LIMIT_FM125_ONLY &&
	    (plan->mode == FERRIC_FM150 || plan->mode == FERRIC_FM250))
		return FERRIC_D_BOARD_FM_WRITE;
	for (unsigned int i = 0; i < plan->count; i++) {
		struct ferric_id id = plan->slot[i].id;
		unsigned int limit;

		if (!formatting && plan->slot[i].flags & FERRIC_SLOT_SKIP)
			continue;
		limit = board_limit(info->limits, plan, i, formatting);
		if (limit)
			return limit;
		if (lacks & FERRIC_CAN_MFM128 && !id.n &&
		    ferric_mode_is_mfm(plan->mode))
			return FERRIC_D_CHIP_MFM128;
		if (!formatting)
			continue;
		if (lacks & FERRIC_CAN_ANY_ID &&
		    has_control_byte(plan->mode, id))
			return FERRIC_D_CHIP_ID;
		if (lacks & FERRIC_CAN_MIXED_SIZES &&
		    id.n != plan->slot[0].id.n)
			return FERRIC_D_CHIP_MIXED_SIZES;
	}
	return FERRIC_D_NONE;
}
