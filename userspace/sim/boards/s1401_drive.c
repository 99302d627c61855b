// SPDX-License-Identifier: GPL-2.0-or-later
/* The S-1401's lines to its drives: select, motor, head load, step and side. */
#include "s1401_model.h"

#include "userspace/sim/board.h"

/* The step rates are an FD179x's, so these are too, at its full clock. */
constexpr uint64_t DIRECTION_SETUP_NS = 12 * US;
constexpr uint64_t STEP_PULSE_NS = 4 * US;
constexpr uint64_t SETTLE_NS = 15 * MS;
constexpr unsigned int RESTORE_STEPS = 255;
/* Chosen. */
constexpr uint64_t SIDE_NS = 250 * US;
constexpr unsigned int LOW_CURRENT_CYLINDER = 44;

static bool is_connected(struct xebec *x, unsigned int unit)
{
	const struct fdd_type *type = x->adapter.board->fdd[unit].type;

	return type && (!x->trait[XT_OWN_PORTS] ||
			type->inches == xebec_setup(x)->inches);
}

/* J1 has one motor line for all, and a head there loads with its select. */
static void drive_cable(struct xebec *x)
{
	for (unsigned int i = 0; i < FERRIC_UNITS; i++) {
		x->adapter.cable[i] = x->lines;
		x->adapter.cable[i].select &= i == x->selected &&
					      is_connected(x, i);
	}
	adapter_drive_cable(&x->adapter);
}

/* Table 2-5: J1 has no ready, door or two-sided line. */
struct fdd_outputs xebec_drive_lines(struct xebec *x)
{
	const struct fdd *fdd = &x->adapter.board->fdd[x->selected];
	struct fdd_outputs out = {};

	if (fdd->type)
		out = fdd_outputs(fdd);
	if (fdd->type && fdd->type->inches == 5)
		out.ready = out.change = false;
	return out;
}

void xebec_release_drives(struct xebec *x)
{
	x->lines = (struct fdd_inputs){ .inward = x->lines.inward,
					.side1 = x->lines.side1 };
	x->unload_at = NEVER;
	drive_cable(x);
}

void xebec_select(struct xebec *x)
{
	if (x->unit != x->selected)
		xebec_release_drives(x);
	if (!x->lines.select)
		x->lines.side1 = false;
	x->selected = x->unit;
	x->lines.select = true;
	x->unload_at = NEVER;
	drive_cable(x);
}

enum xebec_error xebec_readiness(struct xebec *x)
{
	struct fdd_outputs out = xebec_drive_lines(x);

	if (xebec_setup(x)->inches == 5)
		return X_NONE;
	if (out.change)
		return X_DOOR_OPEN;
	return out.ready ? X_NONE : X_NOT_READY;
}

static uint64_t settle_ns(struct xebec *x)
{
	return xebec_setup(x)->inches == 8 ? SETTLE_NS : 2 * SETTLE_NS;
}

static void arrive(struct xebec *x)
{
	enum xebec_error error = xebec_readiness(x);

	if (x->faults.error) {
		error = x->faults.error;
		x->faults.error = 0;
	}
	if (error)
		xebec_finish(x, error);
	else
		x->after_motion(x);
}

static void choose_side(struct xebec *x)
{
	uint64_t wait_ns = x->stepped ? settle_ns(x) : 0;

	if (x->head && xebec_setup(x)->inches == 8 && !x->trait[XT_SIDE_04] &&
	    !xebec_drive_lines(x).two_sided) {
		x->faults.error = x->faults.error ?: X_TWO_SIDE;
	} else if (x->lines.side1 != (x->head & 1)) {
		x->lines.side1 = x->head & 1;
		wait_ns = later(wait_ns, SIDE_NS);
	}
	x->lines.low_current = x->cylinder >= LOW_CURRENT_CYLINDER;
	x->adapter.precomp = x->lines.low_current;
	drive_cable(x);
	xebec_after(x, wait_ns, arrive);
}

static void step_on(struct xebec *x);

static void end_pulse(struct xebec *x)
{
	x->lines.step = false;
	drive_cable(x);
	xebec_after(x, xebec_setup(x)->step_ms * MS, step_on);
}

static void begin_pulse(struct xebec *x)
{
	x->lines.step = true;
	drive_cable(x);
	xebec_after(x, STEP_PULSE_NS, end_pulse);
}

static void pulse(struct xebec *x, bool inward)
{
	x->lines.inward = inward;
	x->stepped = true;
	drive_cable(x);
	xebec_after(x, DIRECTION_SETUP_NS, begin_pulse);
}

static void step_to_track_00(struct xebec *x)
{
	if (!xebec_drive_lines(x).track0) {
		if (x->steps++ == RESTORE_STEPS)
			xebec_finish(x, X_NO_TRACK_00);
		else
			pulse(x, false);
		return;
	}
	x->position[x->unit] = 0;
	if (x->restoring && x->dcb[0] == 0x01)
		x->after_motion(x);
	else
		xebec_after(x, settle_ns(x),
			    x->restoring ? x->after_motion : step_on);
}

static void step_on(struct xebec *x)
{
	int *position = &x->position[x->unit];
	bool inward = (int)x->cylinder > *position;

	if (*position < 0) {
		step_to_track_00(x);
	} else if (*position == (int)x->cylinder) {
		choose_side(x);
	} else if (!inward && xebec_drive_lines(x).track0) {
		*position = (int)x->cylinder;
		choose_side(x);
	} else {
		*position += inward ? 1 : -1;
		pulse(x, inward);
	}
}

/* The door is looked at after the steps, as they clear its line in some drives. */
static void started(struct xebec *x)
{
	if (x->lines.side1 && !x->head) {
		x->lines.side1 = false;
		drive_cable(x);
		xebec_after(x, SIDE_NS, started);
	} else if (xebec_setup(x)->inches == 8 && !xebec_drive_lines(x).ready) {
		xebec_finish(x, X_NOT_READY);
	} else {
		step_on(x);
	}
}

static void start_drive(struct xebec *x, xebec_step step)
{
	uint64_t wait_ns = 0;

	xebec_select(x);
	x->after_motion = step;
	x->steps = 0;
	x->stepped = false;
	if (!x->lines.head_load)
		wait_ns = xebec_setup(x)->start_ms * MS;
	if (x->position[x->unit] != (int)x->cylinder ||
	    x->lines.side1 != (x->head & 1))
		wait_ns = later(wait_ns + xebec_now(x), x->erased_at) -
			  xebec_now(x);
	x->lines.head_load = x->lines.motor = true;
	drive_cable(x);
	xebec_after(x, wait_ns, started);
}

void xebec_restore(struct xebec *x, xebec_step step)
{
	x->position[x->unit] = -1;
	x->restoring = true;
	start_drive(x, step);
}

void xebec_move(struct xebec *x, xebec_step step)
{
	x->restoring = false;
	start_drive(x, step);
}
