// SPDX-License-Identifier: GPL-2.0-or-later
#include "exchange.h"
#include "hard_disk.h"

enum ferric_effect ferric_opcode_effect(unsigned int opcode)
{
	switch (opcode) {
	case FERRIC_OP_REQUEST_SENSE:
	case FERRIC_OP_INFO:
	case FERRIC_OP_GET_DRIVE:
	case FERRIC_OP_POLL:
	case FERRIC_OP_LAST_ERROR:
	case FERRIC_OP_COUNTERS:
	case FERRIC_OP_CHIP_STATUS:
	case FERRIC_OP_HARD_GET_DRIVE:
	case FERRIC_OP_HARD_REGISTERS:
		return FERRIC_EFFECT_NONE;
	case FERRIC_OP_TEST_READY:
	case FERRIC_OP_RECALIBRATE:
	case FERRIC_OP_READ:
	case FERRIC_OP_SEEK:
	case FERRIC_OP_RAM_TEST:
	case FERRIC_OP_DRIVE_TEST:
	case FERRIC_OP_SELF_TEST:
	case FERRIC_OP_POSITION:
	case FERRIC_OP_SURVEY:
	case FERRIC_OP_READ_TRACKS:
	case FERRIC_OP_TIME_TURNS:
	case FERRIC_OP_STEP_TEST:
	case FERRIC_OP_RELEASE:
	case FERRIC_OP_DUMP_TRACK:
	case FERRIC_OP_CAPTURE:
	case FERRIC_OP_SURVEY_FLUX:
	case FERRIC_OP_READ_FLUX:
	case FERRIC_OP_HARD_DIAGNOSE:
	case FERRIC_OP_HARD_RESTORE:
	case FERRIC_OP_HARD_SEEK:
	case FERRIC_OP_HARD_READ:
		return FERRIC_EFFECT_READS;
	case FERRIC_OP_INITIALIZE:
	case FERRIC_OP_COPY_FROM:
	case FERRIC_OP_SET_DRIVE:
	case FERRIC_OP_FIND_DRIVES:
	case FERRIC_OP_SET_GEOMETRY:
	case FERRIC_OP_BOARD_TEST:
	case FERRIC_OP_BOOT_LOADER:
	case FERRIC_OP_HARD_SET_DRIVE:
		return FERRIC_EFFECT_SETS;
	default:
		return FERRIC_EFFECT_WRITES;
	}
}

uint32_t ferric_opcode_timeout_ms(unsigned int opcode)
{
	switch (opcode) {
	case FERRIC_OP_FORMAT_DRIVE:
	case FERRIC_OP_DRIVE_TEST:
	case FERRIC_OP_READ:
	case FERRIC_OP_WRITE:
	case FERRIC_OP_COPY_TO:
		/* These can cover a whole disk, with retries. */
		return 900000;
	case FERRIC_OP_READ_TRACKS:
	case FERRIC_OP_WRITE_TRACKS:
	case FERRIC_OP_FORMAT_TRACKS:
	case FERRIC_OP_STEP_TEST:
	case FERRIC_OP_TIME_TURNS:
	case FERRIC_OP_READ_FLUX:
		return 60000;
	case FERRIC_OP_HARD_RESTORE:
	case FERRIC_OP_HARD_SEEK:
	case FERRIC_OP_HARD_READ:
	case FERRIC_OP_HARD_WRITE:
	case FERRIC_OP_HARD_FORMAT:
		/* A minute to spin up, then 2047 slow steps each way. */
		return 120000;
	default:
		if (ferric_opcode_effect(opcode) == FERRIC_EFFECT_NONE)
			return 5000;
		return 30000;
	}
}

void ferric_command_init(struct ferric_command *command, uint32_t tag,
			 const uint8_t *cdb, uint32_t out_len, uint32_t in_len)
{
	memset(command, 0, sizeof(*command));
	command->magic = ferric_le32(FERRIC_COMMAND_MAGIC);
	command->tag = ferric_le32(tag);
	command->out_len = ferric_le32(out_len);
	command->in_len = ferric_le32(in_len);
	memcpy(command->cdb, cdb, FERRIC_CDB_BYTES);
}

bool ferric_status_answers(const struct ferric_status *status,
			   const struct ferric_command *command)
{
	unsigned int unit = command->cdb[1] & 3 << FERRIC_CDB_UNIT_SHIFT;
	unsigned int failed =
		ferric_status_code(status) ? FERRIC_COMPLETION_ERROR : 0;

	return ferric_get32(status->magic) == FERRIC_STATUS_MAGIC &&
	       ferric_get32(status->tag) == ferric_get32(command->tag) &&
	       ferric_get32(status->valid) <= ferric_get32(command->in_len) &&
	       status->opcode == command->cdb[0] &&
	       status->completion == (unit | failed);
}

static uint32_t job_sum(const struct ferric_job *job,
			unsigned int (*of)(const struct ferric_plan *plan))
{
	uint32_t sum = 0;

	for (unsigned int i = 0; i < job->tracks && i < FERRIC_JOB_TRACKS; i++)
		if (job->plan[i].count <= FERRIC_MAX_SECTORS)
			sum += of(&job->plan[i]);
	return sum;
}

static bool returns_data(const struct ferric_job *job, unsigned int opcode)
{
	return opcode == FERRIC_OP_READ_TRACKS &&
	       !(job->flags & FERRIC_JOB_VERIFY);
}

uint32_t ferric_job_out_len(const struct ferric_job *job, unsigned int opcode)
{
	if (opcode == FERRIC_OP_WRITE_TRACKS)
		return sizeof(*job) + job_sum(job, ferric_plan_bytes);
	return sizeof(*job);
}

uint32_t ferric_job_in_len(const struct ferric_job *job, unsigned int opcode)
{
	uint32_t results =
		job_sum(job, ferric_plan_wanted) * sizeof(struct ferric_result);

	if (opcode == FERRIC_OP_FORMAT_TRACKS &&
	    !(job->flags & FERRIC_JOB_VERIFY))
		return 0;
	if (returns_data(job, opcode))
		return results + job_sum(job, ferric_plan_bytes);
	return results;
}

static const struct ferric_slot *slot_of(const struct ferric_job *job,
					 const struct ferric_result *result)
{
	const struct ferric_plan *plan;

	if (result->track >= job->tracks || result->track >= FERRIC_JOB_TRACKS)
		return NULL;
	plan = &job->plan[result->track];
	if (result->slot >= plan->count || result->slot >= FERRIC_MAX_SECTORS ||
	    plan->slot[result->slot].flags & FERRIC_SLOT_SKIP)
		return NULL;
	return &plan->slot[result->slot];
}

/* With no @fn it only checks. */
static int parse_results(const struct ferric_job *job, bool with_data,
			 const uint8_t *reply,
			 const struct ferric_status *status,
			 ferric_result_fn fn, void *context)
{
	uint64_t seen[FERRIC_JOB_TRACKS] = { 0 };
	uint32_t left = ferric_get32(status->valid);
	int count = 0;

	for (; left; count++) {
		const struct ferric_result *result = (const void *)reply;
		uint32_t length = sizeof(*result);
		const struct ferric_slot *slot;

		slot = left < length ? NULL : slot_of(job, result);
		if (!slot || seen[result->track] >> result->slot & 1)
			return -1;
		seen[result->track] |= 1ULL << result->slot;
		if (with_data)
			length += ferric_sector_bytes(slot->id.n);
		if (left < length || result->code > FERRIC_SENSE_CODE ||
		    (result->code && !ferric_status_code(status)))
			return -1;
		if (fn)
			fn(context, result,
			   with_data ? reply + sizeof(*result) : NULL);
		reply += length;
		left -= length;
	}
	return count;
}

int ferric_job_results(const struct ferric_job *job, unsigned int opcode,
		       const uint8_t *reply, const struct ferric_status *status,
		       ferric_result_fn fn, void *context)
{
	uint32_t valid = ferric_get32(status->valid);
	uint32_t whole = ferric_job_in_len(job, opcode);
	bool with_data = returns_data(job, opcode);

	/* Data that came through a faulty chip or bus is unreliable. */
	if (ferric_status_code(status) == FERRIC_E_CHIP_BUSY)
		return 0;
	if (valid > whole || (valid < whole && !ferric_status_code(status)) ||
	    parse_results(job, with_data, reply, status, NULL, NULL) < 0)
		return -1;
	return parse_results(job, with_data, reply, status, fn, context);
}

const char *ferric_chip_name(unsigned int chip)
{
	static const char *const names[FERRIC_CHIPS] = {
		"none",	  "fd1791",  "fd1793", "wd1770", "wd1772",
		"wd1773", "upd765a", "s1401",  "wd1003",
	};

	return chip < FERRIC_CHIPS ? names[chip] : "unknown";
}
