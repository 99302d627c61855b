// SPDX-License-Identifier: GPL-2.0-or-later
/* The faults of an ST506 drive and of its platters. */
#include "st506.h"
#include "userspace/sim/faults.h"

#include <errno.h>

enum effect {
	H_ECC,
	H_BURST,
	H_NO_MARK,
	H_NO_ID,
	H_BAD_BLOCK,
	H_FLAKY,
	H_SCRATCH,
	H_FOREIGN,
	H_UNFORMATTED,
	/* The rest are the drive's. */
	H_NO_TRACK0,
	H_NO_INDEX,
	H_NO_SEEK_COMPLETE,
	H_NO_WRITE,
	H_WRITE_FAULT,
	H_STICK,
	H_SPEED,
	H_OFF,
	H_SPIN_UP,
};

#define TRACK (FAULT_KEY(C) | FAULT_KEY(H))
#define SECTOR (TRACK | FAULT_KEY(S))
/* Beyond what the ECC mends, and within what it is sure to detect. */
#define HARD_ERROR_BITS 16
#define USUAL_BURST_BITS 3

static const struct fault_kind kinds[] = {
	{ "crc", H_ECC, SECTOR },
	{ "ecc", H_ECC, SECTOR },
	{ "burst", H_BURST, SECTOR | FAULT_KEY(N) },
	{ "nodata", H_NO_MARK, SECTOR },
	{ "noid", H_NO_ID, SECTOR },
	{ "idcrc", H_NO_ID, SECTOR },
	{ "badblock", H_BAD_BLOCK, SECTOR },
	{ "flaky", H_FLAKY, SECTOR | FAULT_KEY(P) },
	{ "scratch", H_SCRATCH, SECTOR | FAULT_KEY(P) },
	{ "foreign", H_FOREIGN, TRACK },
	{ "unformatted", H_UNFORMATTED, TRACK },
	{ "notrack0", H_NO_TRACK0 },
	{ "noindex", H_NO_INDEX },
	{ "noseekdone", H_NO_SEEK_COMPLETE },
	{ "nowrite", H_NO_WRITE },
	{ "writefault", H_WRITE_FAULT },
	{ "stick", H_STICK, FAULT_KEY(C) },
	{ "speed", H_SPEED, FAULT_KEY(PCT) },
	{ "driveoff", H_OFF, FAULT_KEY(N) },
	{ "spinup", H_SPIN_UP, FAULT_KEY(N) },
};

static const struct trait_kind traits[ST506_TRAITS] = {
	[ST506_HEAD_FAULT] = { "headfault", 1, 1, 1 },
	[ST506_RUN_BACK] = { "runback", 1, 1, 1 },
	[ST506_PHASE] = { "phase", 1, 360, 180 },
	[ST506_INDEX_US] = { "indexwidth", 20, 1000, 20 },
};

/* Each sector gets its burst in another place. */
static void add_burst(struct hard_slot *slot, unsigned int bits)
{
	unsigned int first = 1021 + 83 * (slot->number % 32);

	for (unsigned int bit = first; bit < first + bits; bit++)
		slot->field[bit / 8 % FIELD_DATA] ^= 0x80 >> bit % 8;
}

static void damage_slot(const struct fault *fault, struct hard_slot *slot)
{
	enum effect effect = fault->kind->effect;

	if (effect == H_ECC)
		add_burst(slot, HARD_ERROR_BITS);
	if (effect == H_BURST)
		add_burst(slot,
			  earlier(fault_value(fault, KEY_N, USUAL_BURST_BITS),
				  8 * FIELD_DATA));
	if (effect == H_FLAKY || effect == H_SCRATCH)
		slot->flaw_percent =
			fault_value(fault, KEY_P, effect == H_FLAKY ? 40 : 100);
	slot->no_mark |= effect == H_NO_MARK;
	slot->no_id |= effect == H_NO_ID;
	slot->flagged |= effect == H_BAD_BLOCK;
}

static unsigned int damage_track(const struct fault *fault,
				 struct hard_track *track)
{
	unsigned int damaged = 0;

	for (unsigned int i = 0; track && i < track->slots; i++) {
		struct hard_slot *slot = &track->slot[i];

		if (slot->number != fault_value(fault, KEY_S, slot->number))
			continue;
		damage_slot(fault, slot);
		damaged++;
	}
	if (damaged && fault->kind->effect == H_FOREIGN)
		track->foreign = true;
	if (damaged && fault->kind->effect == H_UNFORMATTED)
		track->slots = 0;
	return damaged;
}

/* With no c=, damages every cylinder. With c= but no h=, only head 0. */
static int damage(const struct fault *fault, struct platters *platters,
		  struct ferric_error *error)
{
	bool everywhere = fault->value[KEY_C] == FAULT_UNSET;
	unsigned int damaged = 0;

	for (long c = 0; c < platters->shape.cylinders; c++)
		for (long h = 0; h < platters->shape.heads; h++)
			if (c == fault_value(fault, KEY_C, c) &&
			    h == fault_value(fault, KEY_H, everywhere ? h : 0))
				damaged += damage_track(
					fault, platters_track(platters, c, h));
	if (damaged)
		return 0;
	return ferric_fail(
		error, -ENOENT,
		"fault %s: the hard disk has no such sector; check c, h and s against the drive and its image",
		fault->kind->name);
}

static void change_drive(const struct fault *fault, struct st506 *drive)
{
	enum effect effect = fault->kind->effect;
	struct st506_faults *faults = &drive->faults;
	uint64_t now = drive->world->now;
	long n = fault->value[KEY_N];

	if (effect == H_STICK)
		faults->sticks_at = later(fault_value(fault, KEY_C, 7), 1);
	if (effect == H_SPEED)
		faults->speed_permille =
			10 * (int)fault_value(fault, KEY_PCT, 1);
	if (effect == H_OFF || effect == H_SPIN_UP)
		st506_power_off(drive, n == FAULT_UNSET ? NEVER : now + n * MS);
	if (effect == H_SPIN_UP)
		drive->ready_at =
			now + fault_value(fault, KEY_N, 15) * 1000 * MS;
	faults->no_track0 |= effect == H_NO_TRACK0;
	faults->no_index |= effect == H_NO_INDEX;
	faults->no_seek_complete |= effect == H_NO_SEEK_COMPLETE;
	faults->no_write |= effect == H_NO_WRITE;
	faults->write_fault |= effect == H_WRITE_FAULT;
}

static int apply(const struct fault *fault, struct board *board,
		 unsigned int unit, struct ferric_error *error)
{
	struct st506 *drive = board->hard_disk[unit];

	if (fault->kind->effect < H_NO_TRACK0)
		return damage(fault, &drive->platters, error);
	change_drive(fault, drive);
	return 0;
}

static void heal(struct board *board, unsigned int unit)
{
	struct st506 *drive = board->hard_disk[unit];

	drive->faults = (struct st506_faults){};
	if (drive->ready_at == NEVER)
		st506_power_off(drive, board->world.now);
}

static unsigned int *trait_values(struct board *board, unsigned int unit)
{
	return board->hard_disk[unit]->trait;
}

const struct fault_table st506_faults = {
	.kinds = kinds,
	.kind_count = FERRIC_COUNT(kinds),
	.apply = apply,
	.heal = heal,
	.cylinders = 2048,
	.heads = 16,
	.traits = traits,
	.trait_count = ST506_TRAITS,
	.trait_values = trait_values,
};
