// SPDX-License-Identifier: GPL-2.0-or-later
/* The start of each command, and the stepping that it needs. */
#include "wd11c00.h"

#define RESTORE_STEPS 2047
/* A drive drops seek complete within this time of a step. */
#define SEEK_COMPLETE_LAG_NS (35 * US)

/* Table 5-2. */
static void set_step_rate(struct wd11c00 *tf)
{
	unsigned int code = tf->reg[TF_COMMAND] & 15;

	tf->has_step_rate = true;
	switch (code) {
	case 0:
		tf->step_ns = 35 * US;
		break;
	case 14:
		tf->step_ns = 3200;
		break;
	case 15:
		tf->step_ns = 16 * US;
		break;
	default:
		tf->step_ns = code * 500 * US;
	}
}

static void succeed(struct wd11c00 *tf)
{
	tf_finish(tf, 0);
}

static void after_seek_complete(struct wd11c00 *tf, uint64_t delay_ns,
				tf_step_fn *step)
{
	tf_at(tf,
	      later(st506_seek_ends(tf_drive(tf)), tf->world->now + delay_ns),
	      step);
}

static void restore_step(struct wd11c00 *tf)
{
	if (tf_drive_lines(tf).track0) {
		tf->cylinder = 0;
		tf->restored = true;
		tf_drive_cable(tf);
		tf->after_restore(tf);
	} else if (tf->steps++ == RESTORE_STEPS) {
		tf_finish(tf, ERR_TK);
	} else {
		st506_step(tf_drive(tf), false);
		after_seek_complete(tf, SEEK_COMPLETE_LAG_NS, restore_step);
	}
}

static void restore(struct wd11c00 *tf, tf_step_fn *then)
{
	tf->steps = 0;
	tf->after_restore = then;
	after_seek_complete(tf, 0, restore_step);
}

void wd2010_seek(struct wd11c00 *tf)
{
	bool inward = tf_cylinder(tf) > tf->cylinder;

	if (tf_cylinder(tf) != tf->cylinder) {
		st506_step(tf_drive(tf), inward);
		tf->cylinder += inward ? 1 : -1;
		tf_at(tf, tf->world->now + tf->step_ns, wd2010_seek);
	} else if (tf->operation != TF_SEEK) {
		after_seek_complete(tf, 0, wd2010_on_cylinder);
	} else if (tf->trait[TF_SEEK_WAITS]) {
		after_seek_complete(tf, 0, succeed);
	} else {
		succeed(tf);
	}
	tf_drive_cable(tf);
}

void wd2010_scan_id(struct wd11c00 *tf)
{
	const struct hard_track *track = st506_track(tf_drive(tf));

	if (track && track->slots && !track->foreign)
		tf->cylinder = track->id_cylinder;
}

/* The WD2010 has one cylinder count for both drives. */
static void follow_drive(struct wd11c00 *tf)
{
	unsigned int number = tf->reg[TF_SDH] >> 4 & 1;

	if (number == tf->drive)
		return;
	tf->drive = number;
	tf->restored = false;
	if (!tf->trait[TF_NO_SCAN])
		wd2010_scan_id(tf);
}

static void check_preparation(struct wd11c00 *tf)
{
	if (tf->operation == TF_FORMAT && !tf->restored)
		violation(tf->world, "wd1003: a format with no Restore first");
	if (tf->operation != TF_FORMAT && tf->reg[TF_COUNT] != 1 &&
	    !tf->parameters[tf->drive].sectors)
		violation(tf->world,
			  "wd1003: several sectors with no Set Parameters");
}

static void start_on_drive(struct wd11c00 *tf)
{
	tf->uses_drive = true;
	tf->rereads = tf->misses = 0;
	tf->reseeked = false;
	follow_drive(tf);
	if (tf->operation == TF_RESTORE || tf->operation == TF_SEEK)
		set_step_rate(tf);
	else
		check_preparation(tf);
	if (tf->operation == TF_RESTORE) {
		restore(tf, succeed);
	} else if (!tf->has_step_rate && tf->operation != TF_FORMAT) {
		tf->has_step_rate = true;
		restore(tf, wd2010_seek);
	} else {
		wd2010_seek(tf);
	}
}

static void set_parameters(struct wd11c00 *tf)
{
	struct tf_parameters *kept = &tf->parameters[tf->reg[TF_SDH] >> 4 & 1];

	if (!kept->sectors || !tf->trait[TF_PARAMETERS_ONCE])
		*kept = (struct tf_parameters){ tf->reg[TF_COUNT] ?: 256,
						(tf->reg[TF_SDH] & 15) + 1 };
	succeed(tf);
}

static void end_diagnosis(struct wd11c00 *tf)
{
	succeed(tf);
	tf_self_test_done(tf);
}

void wd2010_start(struct wd11c00 *tf)
{
	struct st506_outputs lines = tf_drive_lines(tf);

	if (tf->operation == TF_DIAGNOSE)
		tf_at(tf, tf->world->now + tf_self_test_ns(tf), end_diagnosis);
	else if (tf->operation == TF_SET_PARAMETERS)
		set_parameters(tf);
	else if (tf->operation == TF_INVALID || !lines.ready ||
		 lines.write_fault)
		tf_finish(tf, ERR_AC);
	else
		start_on_drive(tf);
}
