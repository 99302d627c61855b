// SPDX-License-Identifier: GPL-2.0-or-later
#include "faults.h"

#include <errno.h>
#include <stdlib.h>
#include <strings.h>

enum effect {
	F_CRC,
	F_NO_DATA,
	F_ID_CRC,
	F_NO_ID,
	F_FLAKY,
	F_SCRATCH,
	F_EJECT,
	F_PROTECT,
	F_ONE_SIDED,
	F_TWO_SIDED,
	F_HARD_SECTORS,
	F_OFF_CENTRE,
	F_SPEED,
	F_WOBBLE,
	F_SLOW_STEP,
	F_STICK,
	F_SEIZED,
	F_NO_TRACK0,
	F_STUCK_TRACK0,
	F_NO_INDEX,
	F_NO_HEAD,
	F_STUCK_SIDE,
	F_NO_WRITE,
	F_SHED,
	F_DEAD_CHIP,
	F_HUNG_CHIP,
	F_STUCK_LINE,
	F_LATE,
	F_SHORT_STROBE,
	F_SLOW_USB,
	F_RAM,
	F_ROM,
	F_NO_POWER,
};

#define K(key) (1U << KEY_##key)
#define SECTOR (K(C) | K(H) | K(S))

struct fault_kind {
	const char *name;
	enum effect effect;
	unsigned int keys;
};

static const struct fault_kind kinds[] = {
	{ "crc", F_CRC, SECTOR },
	{ "nodata", F_NO_DATA, SECTOR },
	{ "idcrc", F_ID_CRC, SECTOR },
	{ "noid", F_NO_ID, SECTOR },
	{ "flaky", F_FLAKY, SECTOR | K(P) },
	{ "scratch", F_SCRATCH, SECTOR | K(P) },
	{ "eject", F_EJECT },
	{ "nodisk", F_EJECT },
	{ "protect", F_PROTECT },
	{ "onesided", F_ONE_SIDED },
	{ "twosided", F_TWO_SIDED },
	{ "hardsector", F_HARD_SECTORS, K(N) },
	{ "offcentre", F_OFF_CENTRE },
	{ "speed", F_SPEED, K(PCT) },
	{ "wobble", F_WOBBLE, K(PCT) },
	{ "slowstep", F_SLOW_STEP, K(N) },
	{ "stick", F_STICK, K(C) },
	{ "seized", F_SEIZED },
	{ "notrack0", F_NO_TRACK0 },
	{ "stucktrack0", F_STUCK_TRACK0 },
	{ "noindex", F_NO_INDEX },
	{ "nohead", F_NO_HEAD },
	{ "stuckside", F_STUCK_SIDE },
	{ "nowrite", F_NO_WRITE },
	{ "shed", F_SHED, K(N) },
	{ "deadchip", F_DEAD_CHIP },
	{ "hungchip", F_HUNG_CHIP },
	{ "stuckline", F_STUCK_LINE, K(D) | K(V) },
	{ "late", F_LATE, K(US) },
	{ "shortstrobe", F_SHORT_STROBE, K(P) },
	{ "slowusb", F_SLOW_USB, K(N) },
	{ "ram", F_RAM },
	{ "rom", F_ROM },
	{ "nopower", F_NO_POWER },
};

static const struct {
	const char *name;
	long min, max;
} keys[FAULT_KEYS] = {
	[KEY_C] = { "c", 0, POSITIONS - 1 },
	[KEY_H] = { "h", 0, 1 },
	[KEY_S] = { "s", 0, 255 },
	[KEY_P] = { "p", 1, 100 },
	[KEY_N] = { "n", 1, 10000 },
	[KEY_PCT] = { "pct", -50, 50 },
	[KEY_US] = { "us", 1, 1000 },
	[KEY_D] = { "d", 0, 7 },
	[KEY_V] = { "v", 0, 1 },
	[KEY_MS] = { "ms", 0, 86400000 },
	[KEY_GATE] = { "gate", 1, 1000000 },
};

static bool named(const char *name, const char *text, size_t length)
{
	return strlen(name) == length && !strncasecmp(name, text, length);
}

static int parse_key(const char *text, struct fault *fault,
		     struct ferric_error *error)
{
	unsigned int allowed = fault->kind->keys | K(MS) | K(GATE);
	size_t length = strcspn(text, "=:");
	char *end;

	for (unsigned int i = 0; i < FAULT_KEYS && text[length] == '='; i++) {
		if (!(allowed >> i & 1) || !named(keys[i].name, text, length))
			continue;
		fault->value[i] = strtol(text + length + 1, &end, 10);
		if (end > text + length + 1 && (!*end || *end == ':') &&
		    fault->value[i] >= keys[i].min &&
		    fault->value[i] <= keys[i].max)
			return 0;
		return ferric_fail(
			error, -EINVAL,
			"fault %s: %s must be a whole number from %ld to %ld",
			fault->kind->name, keys[i].name, keys[i].min,
			keys[i].max);
	}
	return ferric_fail(
		error, -EINVAL,
		"fault %s takes no '%.*s'; the simulator's manual lists its keys",
		fault->kind->name, (int)strcspn(text, ":"), text);
}

/* @keys_text is what follows the trait's name. */
static int parse_trait(enum trait trait, const char *keys_text,
		       struct fault *fault, struct ferric_error *error)
{
	const struct trait_kind *kind = &trait_kinds[trait];
	char *end = NULL;

	fault->trait = trait;
	fault->value[KEY_N] = kind->usual;
	if (!*keys_text)
		return 0;
	if (kind->least == kind->most)
		return ferric_fail(error, -EINVAL, "fault %s takes no keys",
				   kind->name);
	if (!strncasecmp(keys_text, ":n=", 3))
		fault->value[KEY_N] = strtol(keys_text + 3, &end, 10);
	if (end && !*end && fault->value[KEY_N] >= (long)kind->least &&
	    fault->value[KEY_N] <= (long)kind->most)
		return 0;
	return ferric_fail(
		error, -EINVAL,
		"fault %s takes only n, a whole number from %u to %u",
		kind->name, kind->least, kind->most);
}

static int unknown_fault(const char *text, size_t length,
			 struct ferric_error *error)
{
	ferric_fail(error, 0, "unknown fault '%.*s'; use one of", (int)length,
		    text);
	for (unsigned int i = 0; error && i < FERRIC_COUNT(kinds); i++)
		ferric_fail(error, 0, "%s %s", error->text, kinds[i].name);
	for (unsigned int i = 0; error && i < TRAITS; i++)
		ferric_fail(error, 0, "%s %s", error->text,
			    trait_kinds[i].name);
	return -EINVAL;
}

int fault_parse(const char *text, struct fault *fault,
		struct ferric_error *error)
{
	size_t length = strcspn(text, ":");
	int result = 0;

	fault->kind = NULL;
	for (unsigned int i = 0; i < FAULT_KEYS; i++)
		fault->value[i] = FAULT_UNSET;
	for (unsigned int i = 0; i < TRAITS; i++)
		if (named(trait_kinds[i].name, text, length))
			return parse_trait(i, text + length, fault, error);
	for (unsigned int i = 0; i < FERRIC_COUNT(kinds); i++)
		if (named(kinds[i].name, text, length))
			fault->kind = &kinds[i];
	if (!fault->kind)
		return unknown_fault(text, length, error);
	for (text = strchr(text, ':'); text && !result;
	     text = strchr(text + 1, ':'))
		result = parse_key(text + 1, fault, error);
	return result;
}

static long value_or(const struct fault *fault, enum fault_key key,
		     long otherwise)
{
	return fault->value[key] == FAULT_UNSET ? otherwise : fault->value[key];
}

/* With no c=, damages every cylinder. With c= but no h=, only head 0. */
static int apply_damage(const struct fault *fault, struct diskette *disk,
			struct ferric_error *error)
{
	static const enum damage damages[] = {
		[F_CRC] = DAMAGE_DATA,	 [F_NO_DATA] = DAMAGE_DATA_MARK,
		[F_ID_CRC] = DAMAGE_ID,	 [F_NO_ID] = DAMAGE_ID_MARK,
		[F_FLAKY] = DAMAGE_FLAW, [F_SCRATCH] = DAMAGE_FLAW,
	};
	enum effect effect = fault->kind->effect;
	bool everywhere = fault->value[KEY_C] == FAULT_UNSET;
	unsigned int damaged = 0;

	for (long t = 0; t < POSITIONS * 2; t++)
		if (t / 2 == value_or(fault, KEY_C, t / 2) &&
		    t % 2 == value_or(fault, KEY_H, everywhere ? t % 2 : 0))
			damaged += damage_sectors(
				diskette_surface(disk, t / 2, t % 2),
				fault->value[KEY_S], damages[effect],
				value_or(fault, KEY_P,
					 effect == F_FLAKY ? 40 : 100));
	if (damaged)
		return 0;
	return ferric_fail(
		error, -ENOENT,
		"fault %s: %s has no such sector; ferric scan lists them",
		fault->kind->name, disk->path);
}

static void change_diskette(const struct fault *fault, struct fdd *fdd)
{
	struct diskette *disk = fdd->disk;

	switch (fault->kind->effect) {
	case F_EJECT:
		fdd_set_disk(fdd, NULL);
		break;
	case F_PROTECT:
		disk->protect = true;
		break;
	case F_HARD_SECTORS:
		disk->sector_holes = earlier(
			value_or(fault, KEY_N, disk->inches == 8 ? 32 : 10),
			32);
		break;
	case F_OFF_CENTRE:
		disk->off_centre = true;
		break;
	default:
		disk->two_sided = fault->kind->effect == F_TWO_SIDED;
	}
}

static void change_drive(const struct fault *fault, struct fdd_faults *faults)
{
	enum effect effect = fault->kind->effect;

	if (effect == F_SPEED)
		faults->speed_permille = 10 * (int)value_or(fault, KEY_PCT, 10);
	if (effect == F_WOBBLE)
		faults->wobble_permille =
			10 * earlier(labs(value_or(fault, KEY_PCT, 2)), 20);
	if (effect == F_SLOW_STEP)
		faults->slow_step_ms = value_or(fault, KEY_N, 20);
	if (effect == F_STICK)
		faults->sticks_at = (int)value_or(fault, KEY_C, 7);
	if (effect == F_SHED)
		faults->sheds_after = value_or(fault, KEY_N, 50);
	faults->seized |= effect == F_SEIZED;
	faults->no_track0 |= effect == F_NO_TRACK0;
	faults->always_track0 |= effect == F_STUCK_TRACK0;
	faults->no_index |= effect == F_NO_INDEX;
	faults->no_head_load |= effect == F_NO_HEAD;
	faults->side_stuck |= effect == F_STUCK_SIDE;
	faults->no_write |= effect == F_NO_WRITE;
}

static void change_board(const struct fault *fault, struct board *board)
{
	struct board_faults *faults = &board->faults;
	enum effect effect = fault->kind->effect;

	if (effect == F_DEAD_CHIP)
		board_release(board);
	if (effect == F_HUNG_CHIP && board->fdc)
		board->fdc->hung = true;
	if (effect == F_STUCK_LINE)
		*(value_or(fault, KEY_V, 0) ? &faults->stuck_high :
					      &faults->stuck_low) |=
			1U << value_or(fault, KEY_D, 3);
	if (effect == F_LATE)
		faults->late_ns = value_or(fault, KEY_US, 30) * US;
	if (effect == F_SHORT_STROBE)
		faults->short_delays = value_or(fault, KEY_P, 20);
	if (effect == F_SLOW_USB)
		faults->usb_packets = earlier(value_or(fault, KEY_N, 2), 19);
	faults->no_power |= effect == F_NO_POWER;
	faults->bad_ram |= effect == F_RAM;
	faults->bad_rom |= effect == F_ROM;
}

static void set_trait(const struct fault *fault, struct board *board,
		      struct fdd *fdd)
{
	if (fault->trait < DRIVE_TRAITS)
		fdd->traits.value[fault->trait] = fault->value[KEY_N];
	else if (board->fdc)
		board->fdc->traits.value[fault->trait] = fault->value[KEY_N];
	/* An AC motor is turning already, so it starts afresh. */
	if (fault->trait == T_PHASE)
		fdd->turn_ns = 0;
}

static int apply_effect(const struct fault *fault, struct board *board,
			unsigned int unit, struct ferric_error *error)
{
	enum effect effect = fault->kind->effect;
	struct fdd *fdd = &board->fdd[unit];
	int result = 0;

	if (effect < F_SPEED && !fdd->disk)
		return ferric_fail(
			error, -ENOMEDIUM,
			"fault %s: unit %u has no diskette; insert one first",
			fault->kind->name, unit);
	if (fdd->disk && fdd->disk->playback &&
	    (effect < F_EJECT || effect == F_OFF_CENTRE || effect == F_SHED))
		return ferric_fail(
			error, -EOPNOTSUPP,
			"fault %s: %s plays recorded flux, which the simulator cannot damage; convert it to .imd first",
			fault->kind->name, fdd->disk->path);
	if (effect < F_EJECT)
		result = apply_damage(fault, fdd->disk, error);
	else if (effect < F_SPEED)
		change_diskette(fault, fdd);
	else if (effect < F_DEAD_CHIP)
		change_drive(fault, &fdd->faults);
	else
		change_board(fault, board);
	return result;
}

int fault_apply(const struct fault *fault, struct board *board,
		unsigned int unit, struct ferric_error *error)
{
	struct fdd *fdd = &board->fdd[unit];
	int result = 0;

	if (fault->kind)
		result = apply_effect(fault, board, unit, error);
	else
		set_trait(fault, board, fdd);
	fdd_run(fdd);
	board_refresh(board);
	return result;
}
