// SPDX-License-Identifier: GPL-2.0-or-later
/* The diskette in a drive, as a disk. */
#include "drive.h"
#include "heard.h"
#include "userspace/device/device_private.h"

#include <stdlib.h>

static int start_drive(struct ferric_disk *disk, struct ferric_error *error)
{
	return ferric_start(disk->device, error);
}

static int poll_drive(struct ferric_disk *disk, struct ferric_error *error)
{
	static const uint8_t cdb[FERRIC_CDB_BYTES] = { FERRIC_OP_POLL };

	return ferric_command(disk->device, cdb, NULL, 0, NULL, 0, error);
}

static int survey_drive(struct ferric_disk *disk, unsigned int position,
			unsigned int head, unsigned int modes,
			struct ferric_survey *survey,
			struct ferric_error *error)
{
	int err;

	if (disk_listens(disk))
		return survey_listening(disk, position, head, modes, survey,
					error);
	err = ferric_survey(disk->device, position, head, modes, survey, error);
	if (!err)
		unlisted_record(disk, position, head, survey);
	return err;
}

void drive_keep_result(void *context, const struct ferric_result *result,
		       const uint8_t *data)
{
	struct drive_reply *reply = context;
	const struct ferric_plan *plan =
		&reply->transfer->job.plan[result->track];
	struct transfer_slot *slot =
		&reply->transfer->slot[result->track][result->slot];

	slot->done = true;
	slot->result = *result;
	slot->flags = 0;
	if (result->code == FERRIC_E_SEEK)
		reply->transfer->found = reply->status->found;
	slot->mark = result->flags & FERRIC_RESULT_DELETED ?
			     FERRIC_MARK_DELETED :
			     FERRIC_MARK_DATA;
	if (!data)
		return;
	slot->data = reply->free;
	reply->free =
		mempcpy(reply->free, data,
			ferric_sector_bytes(plan->slot[result->slot].id.n));
}

/* The bridge takes the sectors' data in the order of their slots. */
static void pack_data(struct transfer *transfer)
{
	uint8_t *to = transfer->buffer;

	for (unsigned int t = 0; t < transfer->job.tracks; t++) {
		const struct ferric_plan *plan = &transfer->job.plan[t];

		for (unsigned int i = 0; i < plan->count; i++)
			if (!(plan->slot[i].flags & FERRIC_SLOT_SKIP))
				to = mempcpy(to, transfer->slot[t][i].data,
					     ferric_sector_bytes(
						     plan->slot[i].id.n));
	}
}

static int transfer_drive(struct ferric_disk *disk, unsigned int opcode,
			  struct transfer *transfer, struct ferric_error *error)
{
	struct drive_reply reply = { transfer, transfer->buffer, disk->status };

	if (opcode == FERRIC_OP_READ_TRACKS && disk_listens(disk))
		return read_listening(disk, transfer, error);
	if (opcode == FERRIC_OP_WRITE_TRACKS) {
		listener_clear(disk->listener);
		pack_data(transfer);
	}
	return ferric_run_job(disk->device, opcode, &transfer->job,
			      transfer->buffer, drive_keep_result, &reply,
			      error);
}

static int sync_drive(struct ferric_disk *disk, struct ferric_error *error)
{
	return ferric_sync(disk->device, error);
}

static const struct disk_ops drive_ops = {
	.start = start_drive,
	.poll = poll_drive,
	.survey = survey_drive,
	.transfer = transfer_drive,
	.sync = sync_drive,
};

void disk_init_drive(struct ferric_disk *disk, struct ferric *device)
{
	*disk = (struct ferric_disk){
		.ops = &drive_ops,
		.device = device,
		.drive = &device->drive,
		.status = &device->status,
		.notes = device->notes,
	};
}

int ferric_disk_open_drive(struct ferric *device,
			   const struct ferric_geometry *format,
			   struct ferric_disk **disk,
			   struct ferric_error *error)
{
	*disk = malloc(sizeof(**disk));
	if (!*disk)
		return fail_no_memory(error);
	disk_init_drive(*disk, device);
	(*disk)->format = format;
	(*disk)->listener = listener_new();
	if ((*disk)->listener)
		return 0;
	free(*disk);
	*disk = NULL;
	return fail_no_memory(error);
}
