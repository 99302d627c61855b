// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands on whole tracks, with their replies checked. */
#include "capture.h"
#include "device_private.h"

#include <errno.h>
#include <stdlib.h>

int fail_malformed(struct ferric_error *error)
{
	return ferric_fail(
		error, -EPROTO,
		"the bridge's reply makes no sense; check the USB cable and the firmware's version");
}

int check_unchanged(struct ferric *device, struct ferric_error *error)
{
	if (!device->started ||
	    ferric_get16(device->status.changes) == device->changes)
		return 0;
	return ferric_fail(error, -ENOMEDIUM, "%s (sense %02X). %s",
			   ferric_sense_meaning(FERRIC_E_DOOR_OPEN, 0),
			   FERRIC_E_DOOR_OPEN,
			   ferric_sense_advice(FERRIC_E_DOOR_OPEN, 0));
}

/* With @heard, it sends the command that records flux as well. */
static int command(struct ferric *device, uint8_t *cdb, const void *out,
		   uint32_t out_len, void *in, uint32_t in_len,
		   struct recordings *heard, struct ferric_error *error)
{
	if (!heard)
		return ferric_command(device, cdb, out, out_len, in, in_len,
				      error);
	cdb[0] = cdb[0] == FERRIC_OP_SURVEY ? FERRIC_OP_SURVEY_FLUX :
					      FERRIC_OP_READ_FLUX;
	return flux_command(device, cdb, out, out_len, in, in_len, heard,
			    error);
}

int device_survey_flux(struct ferric *device, unsigned int cylinder,
		       unsigned int head, unsigned int modes,
		       struct ferric_survey *survey, struct recordings *heard,
		       struct ferric_error *error)
{
	uint8_t cdb[FERRIC_CDB_BYTES] = { FERRIC_OP_SURVEY, 0, cylinder, head,
					  modes };
	int result = command(device, cdb, NULL, 0, survey, sizeof(*survey),
			     heard, error);

	if (result)
		return result;
	if (survey->count > FERRIC_MAX_SECTORS ||
	    survey->mode >= FERRIC_MODES ||
	    ferric_get32(device->status.valid) != sizeof(*survey))
		return fail_malformed(error);
	pitch_record_survey(device, cylinder, survey);
	return check_unchanged(device, error);
}

int ferric_survey(struct ferric *device, unsigned int cylinder,
		  unsigned int head, unsigned int modes,
		  struct ferric_survey *survey, struct ferric_error *error)
{
	return device_survey_flux(device, cylinder, head, modes, survey, NULL,
				  error);
}

struct tally {
	ferric_result_fn fn;
	void *context;
	struct ferric *device;
	const struct ferric_job *job;
	int bad;
	bool explains; /* one of the results is what the status reports */
	unsigned int code;
};

static void count_result(void *context, const struct ferric_result *result,
			 const uint8_t *data)
{
	struct tally *tally = context;

	tally->bad += result->code != 0;
	tally->explains |= result->code == tally->code;
	pitch_record_result(tally->device,
			    tally->job->plan[result->track].cylinder, result);
	if (tally->fn)
		tally->fn(tally->context, result, data);
}

static int take_results(struct ferric *device, unsigned int opcode,
			const struct ferric_job *job, const uint8_t *reply,
			struct tally *tally, struct ferric_error *error)
{
	const struct ferric_status *status = &device->status;
	bool whole = ferric_get32(status->valid) ==
		     ferric_job_in_len(job, opcode);
	int result = check_unchanged(device, NULL);

	tally->code = ferric_status_code(status);
	/*
	 * Sectors read before the door opened are good, unless it also closed
	 * again.
	 */
	if (result &&
	    (tally->code != FERRIC_E_DOOR_OPEN ||
	     (uint16_t)(ferric_get16(status->changes) - device->changes) != 1))
		return tally->code == FERRIC_E_NOT_READY ?
			       ferric_explain(status, error) :
			       check_unchanged(device, error);
	if (ferric_job_results(job, opcode, reply, status, count_result,
			       tally) < 0)
		return fail_malformed(error);
	if (tally->code && (!whole || !tally->explains))
		return ferric_explain(status, error);
	return tally->bad;
}

static int run_job(struct ferric *device, unsigned int opcode,
		   struct ferric_job *job, const uint8_t *data,
		   ferric_result_fn fn, void *context, struct recordings *heard,
		   struct ferric_error *error)
{
	uint8_t cdb[FERRIC_CDB_BYTES] = { opcode };
	uint32_t out_len = ferric_job_out_len(job, opcode);
	uint32_t in_len = ferric_job_in_len(job, opcode);
	struct tally tally = { fn, context, device, job };
	uint8_t *buffer;
	int result = check_unchanged(device, error);

	if (result)
		return result;
	buffer = malloc(out_len + in_len);
	if (!buffer)
		return fail_no_memory(error);
	/*
	 * The bridge then refuses to write if the diskette could have changed.
	 */
	if (opcode != FERRIC_OP_READ_TRACKS && device->started &&
	    !(job->flags & FERRIC_JOB_SAME_DISK)) {
		job->flags |= FERRIC_JOB_SAME_DISK;
		job->epoch = device->epoch;
	}
	if (opcode == FERRIC_OP_FORMAT_TRACKS || job->flags & FERRIC_JOB_FORMAT)
		memset(device->seen, SEEN_OWN, sizeof(device->seen));
	memcpy(buffer, job, sizeof(*job));
	if (opcode == FERRIC_OP_WRITE_TRACKS)
		memcpy(buffer + sizeof(*job), data, out_len - sizeof(*job));
	result = command(device, cdb, buffer, out_len, buffer + out_len, in_len,
			 heard, error);
	if (!result || result == -EREMOTEIO)
		result = take_results(device, opcode, job, buffer + out_len,
				      &tally, error);
	free(buffer);
	return result;
}

int ferric_run_job(struct ferric *device, unsigned int opcode,
		   struct ferric_job *job, const uint8_t *data,
		   ferric_result_fn fn, void *context,
		   struct ferric_error *error)
{
	return run_job(device, opcode, job, data, fn, context, NULL, error);
}

int device_read_flux(struct ferric *device, struct ferric_job *job,
		     ferric_result_fn fn, void *context,
		     struct recordings *heard, struct ferric_error *error)
{
	return run_job(device, FERRIC_OP_READ_TRACKS, job, NULL, fn, context,
		       heard, error);
}
