// SPDX-License-Identifier: GPL-2.0-or-later
#include "job.h"

#define JOB_FLAGS (FERRIC_JOB_VERIFY | FERRIC_JOB_SAME_DISK)

void job_send_result(void *context, const struct ferric_result *result,
		     const uint8_t *data)
{
	struct job_progress *progress = context;
	struct bridge *bridge = progress->bridge;
	const struct ferric_plan *plan = &bridge->job.plan[progress->track];
	struct ferric_id id = plan->slot[result->slot].id;
	struct ferric_result copy = *result;

	if (result->code && !progress->first_fault) {
		progress->first_fault = result->code | result->detail << 8;
		record_address(bridge, plan->cylinder, plan->head, id.r);
		record_chip_status(bridge);
	}
	copy.track = progress->track;
	reply(bridge, &copy, sizeof(copy));
	if (data)
		reply(bridge, data, ferric_sector_bytes(id.n));
}

bool job_records_flux(const struct bridge *bridge)
{
	return bridge->cdb[0] == FERRIC_OP_READ_FLUX;
}

/* The command that has the same job and results, without the flux. */
static unsigned int plain_opcode(const struct bridge *bridge)
{
	return job_records_flux(bridge) ? FERRIC_OP_READ_TRACKS :
					  bridge->cdb[0];
}

enum track_action job_action(const struct bridge *bridge)
{
	bool verify = bridge->job.flags & FERRIC_JOB_VERIFY;

	if (plain_opcode(bridge) == FERRIC_OP_READ_TRACKS)
		return verify ? TRACK_CHECK : TRACK_READ;
	if (bridge->job.flags & FERRIC_JOB_FORMAT)
		return TRACK_FORMAT_WRITE;
	if (bridge->cdb[0] == FERRIC_OP_WRITE_TRACKS)
		return verify ? TRACK_WRITE_VERIFY : TRACK_WRITE;
	return verify ? TRACK_FORMAT_VERIFY : TRACK_FORMAT;
}

static bool formattable(const struct ferric_plan *plan, unsigned int slot_flags)
{
	for (unsigned int i = 0; i < plan->count; i++)
		if (plan->slot[i].flags & ~slot_flags)
			return false;
	/*
	 * MFM can do with less, as three A1 bytes follow; the Atari ST uses 3.
	 */
	return !plan->gaps.gap3 ||
	       plan->gaps.sync >= (ferric_mode_is_mfm(plan->mode) ? 3 : 4);
}

static bool plan_acceptable(const struct ferric_plan *plan,
			    enum track_action action)
{
	if (!ferric_plan_valid(plan))
		return false;
	if (action == TRACK_FORMAT_WRITE)
		return plan->count && formattable(plan, FERRIC_SLOT_DELETED);
	if (action >= TRACK_FORMAT)
		return formattable(plan, 0);
	return plan->count;
}

static unsigned int allowed_flags(const struct bridge *bridge)
{
	const unsigned int format = FERRIC_JOB_FORMAT | FERRIC_JOB_VERIFY;

	if (job_records_flux(bridge))
		return JOB_FLAGS | FERRIC_JOB_WHOLE_TURN;
	if (bridge->cdb[0] == FERRIC_OP_WRITE_TRACKS &&
	    (bridge->job.flags & format) == format)
		return JOB_FLAGS | FERRIC_JOB_FORMAT | FERRIC_JOB_BLANK;
	return JOB_FLAGS;
}

static bool reply_fits(struct bridge *bridge, uint32_t length)
{
	if (job_records_flux(bridge))
		return recorder_open(&bridge->recorder, length);
	return in_length(bridge) == length;
}

int job_receive(struct bridge *bridge)
{
	const struct ferric_job *job = &bridge->job;
	unsigned int opcode = plain_opcode(bridge);
	int fault;

	if (out_length(bridge) < sizeof(*job))
		return FAULT(LENGTH, NONE);
	fault = receive(bridge, &bridge->job, sizeof(*job));
	if (fault)
		return fault;
	if (!job->tracks || job->tracks > FERRIC_JOB_TRACKS || !job->tries ||
	    job->tries > FERRIC_MAX_TRIES ||
	    job->flags & ~allowed_flags(bridge))
		return FAULT(PARAMETER, NONE);
	for (unsigned int i = 0; i < job->tracks; i++)
		if (!plan_acceptable(&job->plan[i], job_action(bridge)))
			return FAULT(PARAMETER, NONE);
	if (out_length(bridge) != ferric_job_out_len(job, opcode) ||
	    !reply_fits(bridge, ferric_job_in_len(job, opcode)))
		return FAULT(LENGTH, NONE);
	return receive(bridge, hal_buffer(bridge->bus.hal),
		       out_length(bridge) - sizeof(*job));
}

bool job_is_stale(const struct bridge *bridge)
{
	return bridge->job.flags & FERRIC_JOB_SAME_DISK &&
	       ferric_get16(bridge->job.epoch) != bridge->drive->epoch;
}
