// SPDX-License-Identifier: GPL-2.0-or-later
/* What the uPD765A does between commands: it steps, and polls four drives. */
#include "nec_model.h"

#define POLL_US 1024
#define RECALIBRATE_STEPS 77
#define READY_CHANGED 0xc0

void necm_start_seek(struct nec_model *nec)
{
	struct nec_unit *unit = &nec->unit[nec->command[C_UNIT] & 3];

	unit->seeking = true;
	unit->recalibrating = nec_operation(nec) == N_RECALIBRATE;
	unit->target = nec->command[2];
	unit->steps = 0;
	unit->interrupt = 0;
	unit->step_at = nec->fdc.world->now;
}

bool necm_interrupt_pending(const struct nec_model *nec, uint8_t bits)
{
	for (unsigned int i = 0; i < 4; i++)
		if (nec->unit[i].interrupt & bits)
			return true;
	return false;
}

void necm_sense_interrupt(struct nec_model *nec)
{
	for (unsigned int i = 0; i < 4; i++) {
		struct nec_unit *unit = &nec->unit[i];

		if (!unit->interrupt)
			continue;
		nec->result[0] = unit->interrupt | i;
		nec->result[1] = unit->cylinder;
		unit->seeking &= !(unit->interrupt & ST0_SEEK_END);
		unit->interrupt = 0;
		necm_start_result(nec, 2);
		return;
	}
	nec->result[0] = 0x80;
	necm_start_result(nec, 1);
}

static void step(struct nec_model *nec, struct nec_unit *unit)
{
	struct fdc *fdc = &nec->fdc;

	if (unit->recalibrating)
		unit->cylinder = 0;
	if (!fdc->in.ready)
		unit->interrupt = ST0_ABNORMAL | ST0_SEEK_END | ST0_NOT_READY;
	else if (unit->recalibrating ? fdc->in.track0 :
				       unit->cylinder == unit->target)
		unit->interrupt = ST0_SEEK_END;
	else if (unit->recalibrating && unit->steps == RECALIBRATE_STEPS)
		unit->interrupt = ST0_ABNORMAL | ST0_SEEK_END |
				  ST0_EQUIPMENT_CHECK;
	if (unit->interrupt)
		return;
	fdc->out.inward = !unit->recalibrating && unit->target > unit->cylinder;
	if (!unit->recalibrating)
		unit->cylinder += fdc->out.inward ? 1 : -1;
	fdc->out.steps++;
	unit->steps++;
	unit->step_at = fdc->world->now + necm_scaled(nec, nec->step_rate * MS);
	if (nec->early_seek_end && !unit->recalibrating &&
	    unit->cylinder == unit->target)
		unit->interrupt = ST0_SEEK_END;
}

static void poll(struct nec_model *nec)
{
	struct fdc *fdc = &nec->fdc;
	bool due = fdc->world->now >= nec->poll_at;
	uint64_t period_ns = trait_or(&fdc->traits, T_POLL_US, POLL_US) * US;
	bool differs = false;

	if (fdc->traits.value[T_POLL_AFTER_SPECIFY] && !nec->specified)
		return;
	for (unsigned int i = 0; i < 4; i++) {
		struct nec_unit *unit = &nec->unit[i];

		if (unit->ready == fdc->in.ready || unit->seeking)
			continue;
		differs = !due;
		if (!due)
			continue;
		unit->ready = fdc->in.ready;
		unit->interrupt = READY_CHANGED |
				  (unit->ready ? 0 : ST0_NOT_READY);
	}
	if (!differs)
		nec->poll_at = NEVER;
	else if (nec->poll_at == NEVER)
		nec->poll_at = fdc->world->now + necm_scaled(nec, period_ns);
}

void necm_background(struct nec_model *nec)
{
	struct fdc *fdc = &nec->fdc;

	if (nec->state > N_RESULT)
		return;
	fdc->timer = NEVER;
	if (nec->state != N_COMMAND || nec->taken)
		return;
	poll(nec);
	fdc->timer = nec->poll_at;
	for (unsigned int i = 0; i < 4; i++) {
		struct nec_unit *unit = &nec->unit[i];

		if (unit->seeking && !unit->interrupt &&
		    unit->step_at <= fdc->world->now)
			step(nec, unit);
		if (unit->seeking && !unit->interrupt)
			fdc->timer = earlier(fdc->timer, unit->step_at);
	}
	if (necm_interrupt_pending(nec, 0xff))
		fdc_raise_intrq(fdc);
}
