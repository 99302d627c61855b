// SPDX-License-Identifier: GPL-2.0-or-later
/* The chips' limits, so that host and bridge refuse the same jobs. */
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

unsigned int ferric_chip_limit(const struct ferric_info *info,
			       const struct ferric_plan *plan, bool formatting)
{
	unsigned int lacks = ~info->abilities;

	if (plan->mode >= FERRIC_MODES || !(info->modes >> plan->mode & 1))
		return FERRIC_D_CHIP_RATE;
	for (unsigned int i = 0; i < plan->count; i++) {
		struct ferric_id id = plan->slot[i].id;

		if (!formatting && plan->slot[i].flags & FERRIC_SLOT_SKIP)
			continue;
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
