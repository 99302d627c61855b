// SPDX-License-Identifier: GPL-2.0-or-later
/* One hard unit, and single commands to it. */
#include "hard.h"
#include "userspace/device/device_private.h"

#include <stdlib.h>

static int exchange(struct ferric_hard_link *link, const uint8_t *cdb,
		    uint32_t out_len, uint32_t in_len)
{
	struct ferric_hard *hard = (struct ferric_hard *)link;
	int err;

	/* So that a link's own -EREMOTEIO is not taken for an answer. */
	hard->device->status.sense[0] = FERRIC_OK;
	err = ferric_command(hard->device, cdb, link->out, out_len, link->in,
			     in_len, &hard->link_error);
	return ferric_status_code(link->status) ? 0 : err;
}

static int malformed(struct ferric_hard_link *link)
{
	return fail_malformed(&((struct ferric_hard *)link)->link_error);
}

int hard_outcome(struct ferric_hard *hard, int result,
		 struct ferric_error *error)
{
	if (!result)
		return 0;
	return ferric_fail(error, result < 0 ? result : -EREMOTEIO, "%s",
			   hard->link_error.text);
}

int ferric_hard_open(struct ferric *device, struct ferric_hard **hard,
		     struct ferric_error *error)
{
	struct ferric_hard *fresh;
	int err;

	/* With no card the bridge knows no units, and its answer says why. */
	if (!ferric_is_hard(device) &&
	    ferric_info(device)->chip != FERRIC_CHIP_NONE)
		return ferric_fail(
			error, -ENOTTY,
			"unit %u is no hard disk; those are units 2 and 3 of a WD1003, as ferric list shows",
			ferric_unit(device));
	fresh = calloc(1, sizeof(*fresh));
	if (!fresh)
		return fail_no_memory(error);
	fresh->device = device;
	fresh->notes = &device->notes;
	fresh->link = (struct ferric_hard_link){
		.exchange = exchange,
		.malformed = malformed,
		.out = fresh->out,
		.in = fresh->in,
		.status = ferric_status(device),
		.unit = ferric_unit(device),
		.job_sectors = FERRIC_HARD_JOB_SECTORS,
	};
	err = hard_outcome(fresh, ferric_hard_refresh(&fresh->link), error);
	if (err)
		free(fresh);
	else
		*hard = fresh;
	return err;
}

void ferric_hard_close(struct ferric_hard *hard)
{
	free(hard);
}

void ferric_hard_set_progress(struct ferric_hard *hard,
			      ferric_hard_progress_fn progress, void *context)
{
	hard->progress = progress;
	hard->context = context;
}

const struct ferric_hard_drive *
ferric_hard_drive(const struct ferric_hard *hard)
{
	return &hard->link.drive;
}

int ferric_hard_set_drive(struct ferric_hard *hard,
			  const struct ferric_hard_drive *drive,
			  struct ferric_error *error)
{
	hard->started = false;
	return hard_outcome(hard, ferric_hard_configure(&hard->link, drive),
			    error);
}

unsigned int ferric_hard_interleave(const struct ferric_hard *hard)
{
	return hard->link.interleave;
}

bool ferric_hard_doubtful(const struct ferric_hard *hard)
{
	return hard->doubtful;
}

int hard_progress(struct ferric_hard *hard, const char *phase, uint32_t sector,
		  struct ferric_error *error)
{
	const struct ferric_hard_drive *drive = &hard->link.drive;

	if (!hard->progress)
		return 0;
	return hard->progress(hard->context, phase,
			      ferric_hard_place_of(drive, sector).cylinder,
			      ferric_get16(drive->cylinders), error);
}

int ferric_hard_recalibrate(struct ferric_hard *hard,
			    struct ferric_error *error)
{
	int err = hard_outcome(hard, ferric_hard_restore(&hard->link), error);

	hard->device->started |= !err;
	return err;
}

int ferric_hard_park(struct ferric_hard *hard, struct ferric_error *error)
{
	const struct ferric_hard_drive *drive = &hard->link.drive;
	int result;

	if (!ferric_hard_sectors(drive)) {
		int err = ferric_hard_start(hard, error);

		if (err)
			return err;
	}
	result = ferric_hard_seek(&hard->link, ferric_get16(drive->landing));
	return hard_outcome(hard, result, error);
}

static int query(struct ferric_hard *hard, unsigned int opcode, void *in,
		 uint32_t length, struct ferric_error *error)
{
	return hard_outcome(hard,
			    ferric_hard_query(&hard->link, opcode, in, length),
			    error);
}

int ferric_hard_diagnose(struct ferric_hard *hard, struct ferric_error *error)
{
	uint8_t code = 0;
	int err = query(hard, FERRIC_OP_HARD_DIAGNOSE, &code, 1, error);

	return err ? err : code;
}

int ferric_hard_registers(struct ferric_hard *hard,
			  struct ferric_hard_registers *registers,
			  struct ferric_error *error)
{
	return query(hard, FERRIC_OP_HARD_REGISTERS, registers,
		     sizeof(*registers), error);
}

int ferric_hard_last_error(struct ferric_hard *hard,
			   struct ferric_status *status,
			   struct ferric_error *error)
{
	return query(hard, FERRIC_OP_LAST_ERROR, status, sizeof(*status),
		     error);
}

int hard_transfer(struct ferric_hard *hard, unsigned int opcode, uint32_t first,
		  uint32_t count, unsigned int flags,
		  struct ferric_error *error)
{
	const struct ferric_hard_span span = {
		first, count, flags, 1, hard->data, hard->results
	};

	return hard_outcome(
		hard, ferric_hard_transfer(&hard->link, opcode, &span), error);
}

uint32_t hard_job_sectors(const struct ferric_hard *hard)
{
	const struct ferric_hard_drive *drive = &hard->link.drive;
	uint32_t unit = (uint32_t)drive->heads * drive->sectors;

	/* A job that ends with a cylinder hides the turnaround in the seek. */
	if (unit > FERRIC_HARD_JOB_SECTORS)
		unit = drive->sectors;
	return FERRIC_HARD_JOB_SECTORS / unit * unit;
}

enum ferric_hard_state hard_state_of(const struct ferric_hard_result *result)
{
	if (result->error & FERRIC_HARD_ERROR_BAD_BLOCK)
		return FERRIC_HARD_FLAGGED;
	switch (result->code) {
	case FERRIC_OK:
		return result->flags & FERRIC_HARD_RESULT_CORRECTED ?
			       FERRIC_HARD_CORRECTED :
			       FERRIC_HARD_GOOD;
	case FERRIC_E_NOT_FOUND:
		return FERRIC_HARD_NO_ID;
	case FERRIC_E_DATA_MARK:
		return FERRIC_HARD_NO_MARK;
	case FERRIC_E_DATA_CRC:
		return FERRIC_HARD_BAD_ECC;
	case FERRIC_E_WRITE_FAULT:
		return FERRIC_HARD_DIFFERS;
	default:
		return FERRIC_HARD_UNREAD;
	}
}

int hard_need_profile(struct ferric_hard *hard, struct ferric_error *error)
{
	if (hard->link.drive.flags & FERRIC_HARD_CONFIGURED)
		return 0;
	return ferric_fail(
		error, -EPERM,
		"writing needs the drive's profile, as its precompensation cannot be measured; give one from ferric drives, as in --drive st225");
}

int hard_with_writing(struct ferric_hard *hard,
		      int (*work)(void *context, struct ferric_error *error),
		      void *context, struct ferric_error *error)
{
	struct ferric_hard_drive before = hard->link.drive, during = before;
	int err, result;

	if (before.flags & FERRIC_HARD_ONE_WRITER)
		before.flags &=
			~(FERRIC_HARD_WRITABLE | FERRIC_HARD_ONE_WRITER);
	if (!(before.flags & FERRIC_HARD_WRITABLE))
		during.flags |= FERRIC_HARD_WRITABLE | FERRIC_HARD_ONE_WRITER;
	result = ferric_hard_configure(&hard->link, &during);
	if (result)
		return hard_outcome(hard, result, error);
	err = work(context, error);
	/* This also has the module read the partition table again. */
	result = ferric_hard_configure(&hard->link, &before);
	return err ? err : hard_outcome(hard, result, error);
}
