// SPDX-License-Identifier: GPL-2.0-or-later
/* The back end for the WD1003-WA2's diskette units. */
#include "wd1003.h"

/* A chip that ends Read ID at a bad CRC gets so many more tries. Chosen. */
#define BAD_IDS_SKIPPED 8

static int start(struct bridge *bridge)
{
	int fault = wdf_spin(bridge);

	if (fault || ferric_get16(bridge->drive->profile.rpm))
		return fault;
	return wdf_time_turn(bridge);
}

static int position(struct bridge *bridge, struct floppy_track track)
{
	struct sector_op *op = &floppy_of(bridge)->arrival;
	int fault = wdf_move(bridge, track);

	if (fault)
		return fault;
	for (unsigned int i = 0; i <= BAD_IDS_SKIPPED; i++) {
		fault = wdf_read_id(bridge, op);
		if (fault_code(fault) != FERRIC_E_ID_CRC)
			break;
	}
	if (fault || op->id.c == track.cylinder)
		return fault;
	bridge->engine.found = op->id;
	return FAULT(SEEK, NONE);
}

const struct floppy_ops wd1003_floppy_ops = {
	.units = (1U << WDF_UNITS) - 1,
	.check = wdf_check,
	.find = wdf_find,
	.start = start,
	.stop = wdf_stop,
	.restore = wdf_restore,
	.position = position,
	.presence = wdf_presence,
	.prepare = wdf_prepare,
	.read = wdf_read,
	.write = wdf_write,
	.format = wdf_format,
	.read_id = wdf_read_id,
	.survey = wdf_survey,
};

/* The chip stays in reset until it is needed: hard disks work without it. */
static int attach(struct bridge *bridge)
{
	wdf_forget(bridge);
	wdf_of(bridge)->mode = FERRIC_MFM250;
	wdf_of(bridge)->modes_read = 0;
	return 0;
}

static void add_info(struct bridge *bridge, struct ferric_info *info)
{
	info->modes = (1U << FERRIC_MODES) - 1;
	info->abilities = FERRIC_CAN_ANY_ID;
	info->limits = FERRIC_LIMIT_NO_INDEX | FERRIC_LIMIT_NO_STEP_TEST |
		       FERRIC_LIMIT_NO_SPOIL | FERRIC_LIMIT_FM125_ONLY;
}

static void finish(struct bridge *bridge, int fault)
{
	if (ferric_opcode_effect(bridge->cdb[0]) != FERRIC_EFFECT_NONE)
		wdf_of(bridge)->unit[bridge->drive->unit].used_us =
			bus_now(&bridge->bus);
	floppy_finish(bridge, fault);
}

static void idle(struct bridge *bridge)
{
	wdf_stop_unused(bridge);
	floppy_idle(bridge);
}

const struct backend wd1003_floppy_half = {
	.attach = attach,
	.command = floppy_command,
	.need_disk = floppy_need_disk,
	.info = add_info,
	.finish = finish,
	.idle = idle,
	.release = floppy_release,
	.power_lost = wdf_forget,
};
