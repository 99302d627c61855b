/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The one way to a track. A drive and an image file both answer surveys and
 * jobs, so nothing above this header needs to know which of them it has.
 */
#ifndef FERRIC_DISK_DISK_H
#define FERRIC_DISK_DISK_H

#include "common/same_disk.h"
#include "unlisted.h"
#include "userspace/image/messages.h"

#include <ferric/disk.h>

struct transfer_slot {
	bool done; /* the job came to this sector, and @result says how it went */
	struct ferric_result result;
	uint8_t mark;
	uint8_t flags; /* FERRIC_FLAG_* of how it is recorded and was read */
	/* To write; or as read, until the next transfer. */
	const uint8_t *data;
};

static inline bool slot_is_good(const struct transfer_slot *slot)
{
	return slot->done && slot->result.code == FERRIC_OK;
}

/* One job, and what became of each sector of its plans. */
struct transfer {
	struct ferric_job job;
	struct transfer_slot slot[FERRIC_JOB_TRACKS][FERRIC_MAX_SECTORS];
	struct ferric_id found; /* in a drive: the ID behind a seek error */
	uint8_t buffer[FERRIC_JOB_TRACKS * FERRIC_MAX_TRACK_BYTES];
};

/* Each is as the function of <ferric/device.h> that stands beside it. */
struct disk_ops {
	/* ferric_start() */
	int (*start)(struct ferric_disk *disk, struct ferric_error *error);
	/* ferric_command() with FERRIC_OP_POLL */
	int (*poll)(struct ferric_disk *disk, struct ferric_error *error);
	/* ferric_survey() */
	int (*survey)(struct ferric_disk *disk, unsigned int position,
		      unsigned int head, unsigned int modes,
		      struct ferric_survey *survey, struct ferric_error *error);
	/* ferric_run_job(), to read or to write */
	int (*transfer)(struct ferric_disk *disk, unsigned int opcode,
			struct transfer *transfer, struct ferric_error *error);
	/* ferric_sync() */
	int (*sync)(struct ferric_disk *disk, struct ferric_error *error);
};

#define PLAIN_SHAPES 16

/* A kind of track whose spare room was searched, and held nothing. */
struct plain_shape {
	uint8_t mode, count, size_code;
	uint32_t room_us;
};

struct ferric_disk {
	const struct disk_ops *ops;
	/* One of these two is NULL. */
	struct ferric *device;
	struct image_file *file;
	struct listener *listener; /* NULL: no flux is asked for */
	/* Valid once started. A file has those of a drive that suits it. */
	const struct ferric_drive *drive;
	const struct ferric_status *status;
	struct ferric_notes notes;
	/* From the caller, or NULL. */
	const struct ferric_geometry *format;
	/* From the last detection, which holds while the epoch does. */
	struct ferric_geometry detected;
	uint16_t detected_epoch;
	unsigned int detected_outside; /* IDs met on the way that it lacks */
	/* The head that a one-sided format is on: 1 if side 0 is blank. */
	unsigned int side;
	bool left_out; /* by the last read */
	struct plain_shape plain[PLAIN_SHAPES];
	unsigned int plain_shapes;
	/* By position, since the last read began. See unlisted.h. */
	struct tried_track tried[FERRIC_MAX_CYLINDERS][2];
};

static inline int disk_start(struct ferric_disk *disk,
			     struct ferric_error *error)
{
	return disk->ops->start(disk, error);
}

/* @position is the drive's cylinder, so doubled when double stepping. */
static inline int disk_survey(struct ferric_disk *disk, unsigned int position,
			      unsigned int head, unsigned int modes,
			      struct ferric_survey *survey,
			      struct ferric_error *error)
{
	return disk->ops->survey(disk, position, head, modes, survey, error);
}

static inline uint16_t disk_epoch(const struct ferric_disk *disk)
{
	return ferric_get16(disk->status->epoch);
}

/* Whether it is in a drive whose controller has a FERRIC_LIMIT_*. */
static inline bool disk_has_limit(const struct ferric_disk *disk,
				  unsigned int limit)
{
	return disk->device && ferric_info(disk->device)->limits & limit;
}

/* disk.c */
/* Fails for a diskette on which such a controller gets no sector to answer. */
int fail_no_answer(const struct ferric_disk *disk, struct ferric_error *error);
/* Both return the number of bad sectors, or a negative errno. */
int disk_read(struct ferric_disk *disk, struct transfer *transfer,
	      struct ferric_error *error);
int disk_write(struct ferric_disk *disk, struct transfer *transfer,
	       struct ferric_error *error);
/* Gives @slot the result, mark and flags of @sector, but not its data. */
void slot_take_state(struct transfer_slot *slot,
		     const struct ferric_sector *sector);
/* Counts a sector that was read again as the same as @known, or not. */
void slot_compare(const struct transfer_slot *slot, const uint8_t *known,
		  size_t size, struct ferric_comparison *total);
/* A sentence to follow a report of no IDs, from its full stop on; or "". */
const char *speed_advice(const struct ferric_drive *drive);
/* NULL if the disk can have the format @g, else why not. */
const char *disk_mismatch(const struct ferric_disk *disk,
			  const struct ferric_geometry *g);
/* Positions of a file for each cylinder of a diskette of @tpi. */
unsigned int file_stride(const struct ferric_disk *disk, unsigned int tpi);
/* Positions of any disk for each cylinder of @g. */
unsigned int disk_format_stride(const struct ferric_disk *disk,
				const struct ferric_geometry *g);
/* The plan for one track of @g on this disk, with all sectors wanted. */
void disk_plan(const struct ferric_disk *disk, const struct ferric_geometry *g,
	       unsigned int cylinder, unsigned int head,
	       struct ferric_plan *plan);

/* Calls work->progress(), if there is one. */
int report_progress(const struct ferric_work *work,
		    const struct ferric_progress *progress,
		    struct ferric_error *error);

/* drive.c: a handle on the stack. It uses the chip alone, and needs no closing. */
void disk_init_drive(struct ferric_disk *disk, struct ferric *device);

/*
 * scan.c: positions of a started disk for each of its cylinders, 1 or 2, such
 * that no track of @heads is passed over. @heads is a mask, or 0 for both.
 */
int disk_stride(struct ferric_disk *disk, unsigned int heads,
		struct ferric_error *error);

/* write_check.c: fails, and names the cause, unless a chip can write @g. */
int check_format_writable(const struct ferric_geometry *g,
			  struct ferric_error *error);

/* identify.c */
/* The format that was named, or else the detected one. */
int disk_layout(struct ferric_disk *disk, struct ferric_geometry *g,
		struct ferric_error *error);

#endif
