// SPDX-License-Identifier: GPL-2.0-or-later
/* What a diskette in a drive and one in a file have in common. */
#include "disk.h"
#include "heard.h"
#include "image_file.h"
#include "userspace/image/model.h"

#include <stdlib.h>

struct ferric *ferric_disk_device(const struct ferric_disk *disk)
{
	return disk->device;
}

void ferric_disk_close(struct ferric_disk *disk)
{
	if (!disk)
		return;
	image_file_free(disk->file);
	listener_free(disk->listener);
	free(disk);
}

static int run(struct ferric_disk *disk, unsigned int opcode,
	       struct transfer *transfer, struct ferric_error *error)
{
	for (unsigned int t = 0; t < FERRIC_JOB_TRACKS; t++)
		for (unsigned int i = 0; i < FERRIC_MAX_SECTORS; i++)
			transfer->slot[t][i].done = false;
	return disk->ops->transfer(disk, opcode, transfer, error);
}

int disk_read(struct ferric_disk *disk, struct transfer *transfer,
	      struct ferric_error *error)
{
	return run(disk, FERRIC_OP_READ_TRACKS, transfer, error);
}

int disk_write(struct ferric_disk *disk, struct transfer *transfer,
	       struct ferric_error *error)
{
	return run(disk, FERRIC_OP_WRITE_TRACKS, transfer, error);
}

void slot_take_state(struct transfer_slot *slot,
		     const struct ferric_sector *sector)
{
	static const uint8_t codes[] = {
		[FERRIC_SECTOR_GOOD] = FERRIC_OK,
		[FERRIC_SECTOR_BAD_CRC] = FERRIC_E_DATA_CRC,
		[FERRIC_SECTOR_NO_DATA] = FERRIC_E_DATA_MARK,
		[FERRIC_SECTOR_MISSING] = FERRIC_E_NOT_FOUND,
	};

	slot->result.code = codes[sector->state];
	slot->flags = sector->flags & (FERRIC_FLAG_RECOVERED |
				       FERRIC_FLAG_RX02 | FERRIC_FLAG_FD1781);
	if (!img_has_data(sector))
		return;
	slot->result.flags = FERRIC_RESULT_DATA;
	if (sector->mark == FERRIC_MARK_DELETED)
		slot->result.flags |= FERRIC_RESULT_DELETED;
	slot->mark = sector->mark;
}

void slot_compare(const struct transfer_slot *slot, const uint8_t *known,
		  size_t size, struct ferric_comparison *total)
{
	if (!slot_is_good(slot))
		total->unreadable++;
	else if (memcmp(slot->data, known, size) != 0)
		total->different++;
	else
		total->same++;
}

int fail_no_answer(const struct ferric_disk *disk, struct ferric_error *error)
{
	return ferric_fail(
		error, -ENODATA,
		"no sector answers, and the %s cannot list IDs: the diskette is blank, or its IDs, density or track pitch are not ones that this board can ask for. Unless you know it to be blank, try it with a controller chip",
		ferric_chip_name(ferric_info(disk->device)->chip));
}

const char *speed_advice(const struct ferric_drive *drive)
{
	if (ferric_get16(drive->rpm) != 300)
		return "";
	return ". A high-density diskette needs a drive of another speed, 360 rpm";
}

/* Few files record their drive, so a format may overrule the inferred one. */
const char *disk_mismatch(const struct ferric_disk *disk,
			  const struct ferric_geometry *g)
{
	return disk->file ? NULL : ferric_drive_mismatch(disk->drive, g);
}

unsigned int file_stride(const struct ferric_disk *disk, unsigned int tpi)
{
	/* Side 0 may be of 48 tpi where the image's other side is of 96. */
	if (tpi == 48 && img_side_stride(disk->file->image, 0) == 2)
		return 2;
	return disk->file->stride;
}

unsigned int disk_format_stride(const struct ferric_disk *disk,
				const struct ferric_geometry *g)
{
	if (disk->file)
		return file_stride(disk, g->tpi);
	return ferric_drive_stride(disk->drive, g);
}

void disk_plan(const struct ferric_disk *disk, const struct ferric_geometry *g,
	       unsigned int cylinder, unsigned int head,
	       struct ferric_plan *plan)
{
	if (disk->device) {
		ferric_drive_plan(disk->drive, g, cylinder, head, plan);
	} else {
		ferric_geometry_plan(g, cylinder, head, plan);
		plan->cylinder = cylinder * file_stride(disk, g->tpi);
	}
	if (g->heads == 1 && !head)
		plan->head = disk->side;
}

bool ferric_disk_left_out(const struct ferric_disk *disk)
{
	return disk->left_out;
}

int report_progress(const struct ferric_work *work,
		    const struct ferric_progress *progress,
		    struct ferric_error *error)
{
	return work->progress ? work->progress(work->context, progress, error) :
				0;
}
