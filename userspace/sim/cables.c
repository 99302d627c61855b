// SPDX-License-Identifier: GPL-2.0-or-later
/* The 34-pin and 50-pin cables, and how each drive is strapped on them. */
#include "board.h"

/* What drives each connector pin that a drive can be strapped to. */
static bool pin_34(const struct board *board, unsigned int pin)
{
	uint8_t select = board->latch[LATCH_SELECT];

	switch (pin) {
	case 6:
		return select & SELECT_J34_6;
	case 10:
		return select & SELECT_J34_10;
	case 12:
		return select & SELECT_J34_12;
	case 14:
		return select & SELECT_J34_14;
	default:
		return board->latch[LATCH_DRIVE] & DRIVE_J34_16;
	}
}

struct fdd_inputs cable_to_drive(const struct board *board, unsigned int unit)
{
	static const uint8_t shugart[] = { 10, 12, 14, 6 };
	static const uint8_t fifty[] = { SELECT_J50_26, SELECT_J50_28,
					 SELECT_J50_30, SELECT_J50_32 };
	const struct fdd *fdd = &board->fdd[unit];
	uint8_t lines = board->latch[LATCH_DRIVE];
	struct fdd_inputs inputs = {
		.head_load = lines & DRIVE_HEAD_LOAD,
		.inward = lines & DRIVE_INWARD,
		.step = lines & DRIVE_STEP,
		.side1 = lines & DRIVE_SIDE1,
		.low_current = lines & DRIVE_LOW_CURRENT,
		.write_gate = board->write_gate,
		.formatting = board->fdc && board->fdc->formatting,
	};

	if (board->adapter) {
		struct fdd_inputs theirs = board->adapter->cable[unit];

		theirs.write_gate = inputs.write_gate;
		theirs.formatting = inputs.formatting;
		return theirs;
	}
	if (fdd->type->inches == 8) {
		inputs.select = board->latch[LATCH_SELECT] & fifty[unit];
	} else if (fdd->twisted) {
		/*
		 * Both are strapped to 12 and 16; the twist reverses 10 to 16.
		 */
		inputs.select = pin_34(board, unit ? 12 : 14);
		inputs.motor = pin_34(board, unit ? 16 : 10);
	} else {
		inputs.select = pin_34(board, shugart[unit]);
		inputs.motor = pin_34(board, 16);
	}
	return inputs;
}

uint8_t cable_inputs(const struct board *board)
{
	uint8_t port = INPUT_POWER_GOOD |
		       (board->write_gate ? INPUT_WRITE_GATE : 0);

	if (board->adapter)
		return INPUT_POWER_GOOD;
	for (unsigned int i = 0; i < FERRIC_UNITS; i++) {
		const struct fdd *fdd = &board->fdd[i];
		struct fdd_outputs out;

		if (!fdd->in.select)
			continue;
		out = fdd_outputs(fdd);
		port |= (out.track0 ? INPUT_TRACK0 : 0) |
			(out.protect ? INPUT_PROTECT : 0);
		if (fdd->type->inches == 5)
			port |= out.change || out.ready ? INPUT_J34_34 : 0;
		else
			port |= (out.ready ? INPUT_J50_READY : 0) |
				(out.two_sided ? INPUT_J50_TWO_SIDED : 0) |
				(out.change ? INPUT_J50_CHANGE : 0);
	}
	return port;
}
