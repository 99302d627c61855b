// SPDX-License-Identifier: GPL-2.0-or-later
/* The faults of an S-1401, and the ways in which one might differ from another. */
#include "s1401_model.h"

#include "userspace/image/messages.h"

#include <errno.h>

enum effect { S1410, BESIDE_S1410, JUMPER, OFF, STALL, RAM, ROM, CABLE, SENSE };

static const struct fault_kind kinds[] = {
	{ "s1410", S1410, 0 },
	{ "beside1410", BESIDE_S1410, 0 },
	{ "jumper", JUMPER, FAULT_KEY(D) },
	{ "boardoff", OFF, FAULT_KEY(P) | FAULT_KEY(N) },
	{ "boardstall", STALL, FAULT_KEY(P) | FAULT_KEY(N) },
	{ "boardram", RAM, 0 },
	{ "boardrom", ROM, 0 },
	{ "cableline", CABLE, FAULT_KEY(D) | FAULT_KEY(V) },
	{ "sense", SENSE, FAULT_KEY(N) },
};

static const struct trait_kind traits[XEBEC_TRAITS] = {
	[XT_FROM_ZERO] = { "fromzero", 1, 1, 1 },
	[XT_ADDRESS_0] = { "address0", 1, 1, 1 },
	[XT_BLANK_14] = { "blank14", 1, 1, 1 },
	[XT_BLIND_SEEK] = { "blindseek", 1, 1, 1 },
	[XT_ANY_HEAD] = { "anyhead", 1, 1, 1 },
	[XT_LAX_SIZE] = { "laxsize", 1, 2, 1 },
	[XT_SIZE_14] = { "size14", 1, 1, 1 },
	[XT_BAD_DATA] = { "baddata", 1, 1, 1 },
	[XT_NO_TIMEOUT] = { "notimeout", 1, 1, 1 },
	[XT_ONE_SETUP] = { "onesetup", 1, 1, 1 },
	[XT_ROOMY] = { "roomy", 1, 1, 1 },
	[XT_OWN_PORTS] = { "ownports", 1, 1, 1 },
	[XT_SIDE_04] = { "side04", 1, 1, 1 },
	[XT_OVERHEAD_US] = { "overhead", 20, 5000, 5000 },
	[XT_BYTE_NS] = { "bytetime", 1500, 10000, 10000 },
	[XT_SEARCH_PULSES] = { "searchturns", 4, 6, 6 },
};

static struct xebec *xebec_in(struct board *board)
{
	return (struct xebec *)board->adapter;
}

static int set_phase_fault(const struct fault *fault,
			   struct xebec_faults *faults,
			   struct ferric_error *error)
{
	bool stalls = fault->kind->effect == STALL;
	long phase = fault_value(fault, KEY_P, stalls ? P_WORK : P_FREE);

	if (phase >= SASI_PHASES || (stalls && phase == P_FREE))
		return ferric_fail(error, -EINVAL,
				   "fault %s takes a phase p from 1 to %d",
				   fault->kind->name, SASI_PHASES - 1);
	faults->off = phase == P_FREE;
	faults->phase = (enum sasi_phase)phase;
	faults->count = fault_value(fault, KEY_N, 1);
	faults->stalls = stalls;
	return 0;
}

static int apply(const struct fault *fault, struct board *board,
		 unsigned int unit, struct ferric_error *error)
{
	struct xebec_faults *faults = &xebec_in(board)->faults;
	unsigned int line = fault_value(fault, KEY_D, 0);

	switch (fault->kind->effect) {
	case S1410:
	case BESIDE_S1410:
		faults->has_s1410 = true;
		faults->only_s1410 = fault->kind->effect == S1410;
		break;
	case JUMPER:
		faults->jumper = 1 + line;
		break;
	case RAM:
		faults->bad_ram = true;
		break;
	case ROM:
		faults->bad_rom = true;
		break;
	case CABLE:
		if (fault_value(fault, KEY_V, 0))
			faults->stuck_on |= 1U << line;
		else
			faults->stuck_off |= 1U << line;
		break;
	case SENSE:
		faults->error = fault_value(fault, KEY_N, X_FDC_BUSY) & 0x3f;
		break;
	default:
		return set_phase_fault(fault, faults, error);
	}
	return 0;
}

/* Which boards are on the cable stays. */
static void heal(struct board *board, unsigned int unit)
{
	struct xebec_faults *faults = &xebec_in(board)->faults;

	*faults = (struct xebec_faults){ .jumper = faults->jumper,
					 .has_s1410 = faults->has_s1410,
					 .only_s1410 = faults->only_s1410 };
}

static unsigned int *trait_values(struct board *board, unsigned int unit)
{
	return xebec_in(board)->trait;
}

const struct fault_table s1401_faults = {
	.kinds = kinds,
	.kind_count = FERRIC_COUNT(kinds),
	.apply = apply,
	.heal = heal,
	.traits = traits,
	.trait_count = XEBEC_TRAITS,
	.trait_values = trait_values,
};
