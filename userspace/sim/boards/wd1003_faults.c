// SPDX-License-Identifier: GPL-2.0-or-later
/* The faults and traits of the WD1003-WA2's bus side and Winchester half. */
#include "wd1003_card.h"
#include "userspace/sim/faults.h"

#include <errno.h>

enum effect { W_DIAGNOSE, W_OFF, W_NO_IRQ, W_HIGH_LINE };

static const struct fault_kind kinds[] = {
	{ "diagnose", W_DIAGNOSE, FAULT_KEY(N) },
	{ "cardoff", W_OFF, FAULT_KEY(N) },
	{ "noirq", W_NO_IRQ },
	{ "highline", W_HIGH_LINE, FAULT_KEY(D) | FAULT_KEY(V) },
};

static const struct trait_kind traits[TF_TRAITS] = {
	[TF_BALE_EDGE] = { "baleedge", 1, 1, 1 },
	[TF_OVERHEAD_US] = { "overhead", 50, 600, 600 },
	[TF_SELF_TEST_MS] = { "selftest", 1, 1400, 1400 },
	[TF_PITCH] = { "pitch", 570, 589, 589 },
	[TF_TEN_BITS] = { "tenbits", 1, 1, 1 },
	[TF_FF_IS_1020] = { "precomp1020", 1, 1, 1 },
	[TF_PARAMETERS_ONCE] = { "paramsonce", 1, 1, 1 },
	[TF_NO_SCAN] = { "noscan", 1, 1, 1 },
	[TF_RESEEK] = { "reseek", 1, 1, 1 },
	[TF_SEEK_WAITS] = { "seekwaits", 1, 1, 1 },
	[TF_LONG_CORRECTS] = { "longcorrects", 1, 1, 1 },
	[TF_CORRECTS_AT_ONCE] = { "quickcorrect", 1, 1, 1 },
	[TF_STICKY_CORRECTED] = { "stickycorrected", 1, 1, 1 },
	[TF_ERROR_DRQ] = { "errordrq", 1, 1, 1 },
};

static int apply(const struct fault *fault, struct board *board,
		 unsigned int unit, struct ferric_error *error)
{
	struct wd1003_card *card = wd1003_card_of(board->adapter);
	struct tf_faults *faults = &card->task_file.faults;
	enum effect effect = fault->kind->effect;
	long n = fault->value[KEY_N];
	uint8_t line = 1U << fault_value(fault, KEY_D, 3);

	if (effect == W_DIAGNOSE && (n == 1 || n > 5))
		return ferric_fail(
			error, -EINVAL,
			"fault diagnose: n must be one of the card's codes, 2 to 5");
	if (effect == W_DIAGNOSE)
		faults->diagnostic = fault_value(fault, KEY_N, 3);
	if (effect == W_OFF)
		card->powered_at = n == FAULT_UNSET ? NEVER :
						      board->world.now + n * MS;
	if (effect == W_HIGH_LINE && fault_value(fault, KEY_V, 0))
		faults->high_stuck_high |= line;
	else if (effect == W_HIGH_LINE)
		faults->high_stuck_low |= line;
	faults->no_irq |= effect == W_NO_IRQ;
	return 0;
}

static void heal(struct board *board, unsigned int unit)
{
	struct wd1003_card *card = wd1003_card_of(board->adapter);

	card->task_file.faults = (struct tf_faults){};
	card->powered_at = 0;
}

static unsigned int *trait_values(struct board *board, unsigned int unit)
{
	return wd1003_card_of(board->adapter)->task_file.trait;
}

const struct fault_table wd1003_faults = {
	.kinds = kinds,
	.kind_count = FERRIC_COUNT(kinds),
	.apply = apply,
	.heal = heal,
	.traits = traits,
	.trait_count = TF_TRAITS,
	.trait_values = trait_values,
};
