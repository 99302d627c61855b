// SPDX-License-Identifier: GPL-2.0-or-later
/* The range of each trait, and a whole set of parts from one seed. */
#include "faults.h"
#include "boards/st506.h"

/* The speed tolerance that drive makers commonly quote. */
#define SPEED_PERMILLE 15
#define HARD_SPEED_PERMILLE 5

const struct trait_kind trait_kinds[TRAITS] = {
	[T_MASK_INDEX] = { "maskindex", 15, 20, 17 },
	[T_LOAD_TO_STEP] = { "loadtostep", 1, 1, 1 },
	[T_EARLY_STEPPER] = { "earlystepper", 1, 1, 1 },
	[T_NO_CHANGE_LINE] = { "nochange", 1, 1, 1 },
	[T_DESELECT_CLEARS_CHANGE] = { "deselectclears", 1, 1, 1 },
	[T_INDEX_US] = { "indexwidth", 200, 8000, 4000 },
	[T_PHASE] = { "phase", 1, 360, 360 },
	[T_POLL_US] = { "latepoll", 1024, 25000, 25000 },
	[T_POLL_AFTER_SPECIFY] = { "specifypoll", 1, 1, 1 },
	[T_WRITE_PINS_HIGH] = { "wdahigh", 1, 1, 1 },
	[T_READ_ID_FAILS] = { "readidfails", 1, 1, 1 },
	[T_BLIND_US] = { "blind", 600, 1800, 1800 },
	[T_GAP3_BYTES] = { "gap3", 9, 45, 45 },
	[T_RESTORE_AT_RESET] = { "resetrestore", 1, 1, 1 },
	[T_STALE_DRQ] = { "staledrq", 1, 1, 1 },
	[T_SEARCH_PULSES] = { "searchturns", 4, 6, 6 },
	[T_MOTOR_PULSES] = { "motorturns", 9, 10, 10 },
	[T_NO_ODD_MARKS] = { "nooddmarks", 1, 1, 1 },
	[T_OTHER_1772_TIMES] = { "other1772", 1, 1, 1 },
	[T_DECODE_PERCENT] = { "decode", 40, 100, 40 },
};

/* Its own numbers, so that seed= and parts= do not disturb each other. */
static struct world dice_for(uint64_t seed, unsigned int part)
{
	struct world dice = { .random = seed * 8 + part };

	dice.random =
		(dice.random ^ world_random(&dice)) * 0x9e3779b97f4a7c15ULL;
	return dice;
}

/* Faults gather at the ends of a range, so each end comes once in four. */
static unsigned int between(struct world *dice, unsigned int least,
			    unsigned int most)
{
	unsigned int choice = world_random(dice) % 4;

	if (choice < 2)
		return choice ? most : least;
	return least + world_random(dice) % (most - least + 1);
}

static void pick_traits(struct world *dice, const struct trait_kind *kinds,
			unsigned int *values, unsigned int first,
			unsigned int end)
{
	for (unsigned int i = first; i < end; i++)
		if (world_random(dice) % 2)
			values[i] =
				between(dice, kinds[i].least, kinds[i].most);
}

void parts_pick_chip(struct fdc *fdc, uint64_t seed)
{
	struct world dice = dice_for(seed, FERRIC_UNITS);

	pick_traits(&dice, trait_kinds, fdc->traits.value, DRIVE_TRAITS,
		    TRAITS);
}

void parts_pick_table(const struct fault_table *table, struct board *board,
		      unsigned int unit, uint64_t seed, unsigned int part)
{
	struct world dice = dice_for(seed, part);

	if (table && table->trait_count)
		pick_traits(&dice, table->traits,
			    table->trait_values(board, unit), 0,
			    table->trait_count);
}

/* A published time is a limit, which a drive may beat. */
static unsigned int up_to(struct world *dice, unsigned int limit)
{
	return between(dice, (limit + 1) / 2, limit);
}

void parts_pick_hard_disk(struct board *board, unsigned int unit, uint64_t seed)
{
	struct st506 *drive = board->hard_disk[unit];
	struct world dice = dice_for(seed, unit);

	pick_traits(&dice, st506_faults.traits, drive->trait, 0, ST506_TRAITS);
	drive->type.next_track_ms = up_to(&dice, drive->type.next_track_ms);
	drive->faults.speed_permille =
		(int)between(&dice, 0, 2 * HARD_SPEED_PERMILLE) -
		HARD_SPEED_PERMILLE;
	drive->position = between(&dice, 0, drive->type.landing);
}

void parts_pick_drive(struct fdd *fdd, struct fdd_type *type, uint64_t seed,
		      unsigned int unit)
{
	struct world dice = dice_for(seed, unit);

	pick_traits(&dice, trait_kinds, fdd->traits.value, 0, DRIVE_TRAITS);
	fdd->traits.value[T_PHASE] = 1 + world_random(&dice) % 360;
	/* A drive whose door loads the head has no such strap. */
	if (!type->load_ms)
		fdd->traits.value[T_LOAD_TO_STEP] = 0;
	type->step_ms = up_to(&dice, type->step_ms);
	type->settle_ms = up_to(&dice, type->settle_ms);
	type->load_ms = up_to(&dice, type->load_ms);
	type->motor_ms =
		up_to(&dice, later(type->motor_ms, type->late_motor_ms));
	type->steps_need_motor |= type->motor_ms && type->inches == 5 &&
				  world_random(&dice) % 2;
	type->speed_permille =
		(int)between(&dice, 0, 2 * SPEED_PERMILLE) - SPEED_PERMILLE;
	fdd->position = between(&dice, 0, type->last_position);
}
