// SPDX-License-Identifier: GPL-2.0-or-later
/* The faults of the WD1003-WA2's floppy half, and the ways its cards differ. */
#include "wd1003_card.h"
#include "userspace/sim/faults.h"

enum { NO_CHIP, NO_IRQ6, NO_DRQ2 };

static const struct fault_kind kinds[] = {
	{ "no765", NO_CHIP },
	{ "noirq6", NO_IRQ6 },
	{ "nodrq2", NO_DRQ2 },
};

static const struct trait_kind traits[WF_TRAITS] = {
	[WF_FM250] = { "fm250", 1, 1, 1 },
	[WF_FM150] = { "fm150", 1, 1, 1 },
	[WF_DRQ_DELAY_US] = { "drqdelay", 1, 4, 4 },
	[WF_RESET_KEEPS_CYLINDER] = { "resetkeepspcn", 1, 1, 1 },
	[WF_RESET_CLEARS_RATE] = { "resetrate", 1, 1, 1 },
	[WF_EARLY_SEEK_END] = { "earlyseekend", 1, 1, 1 },
	[WF_READY_ON_34] = { "ready34", 1, 1, 1 },
};

static struct wd1003_floppy *floppy_on(struct board *board)
{
	return &wd1003_card_of(board->adapter)->floppy;
}

static int apply(const struct fault *fault, struct board *board,
		 unsigned int unit, struct ferric_error *error)
{
	struct wd1003_floppy *floppy = floppy_on(board);

	floppy->faults.no_chip |= fault->kind->effect == NO_CHIP;
	floppy->faults.no_irq6 |= fault->kind->effect == NO_IRQ6;
	floppy->faults.no_drq2 |= fault->kind->effect == NO_DRQ2;
	return 0;
}

static void heal(struct board *board, unsigned int unit)
{
	struct wd1003_floppy *floppy = floppy_on(board);

	floppy->faults = (typeof(floppy->faults)){};
}

static unsigned int *trait_values(struct board *board, unsigned int unit)
{
	return floppy_on(board)->trait;
}

const struct fault_table wd1003_floppy_faults = {
	.kinds = kinds,
	.kind_count = FERRIC_COUNT(kinds),
	.apply = apply,
	.heal = heal,
	.traits = traits,
	.trait_count = WF_TRAITS,
	.trait_values = trait_values,
};
