/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One IBM-style track: how it is recorded and what it should hold. */
#ifndef FERRIC_TRACK_H
#define FERRIC_TRACK_H

#include "types.h"

FERRIC_BEGIN_DECLS

#define FERRIC_MAX_CYLINDERS 100
#define FERRIC_MAX_SECTORS 64 /* on one track */
#define FERRIC_MAX_SIZE_CODE 3 /* 1024 bytes */
#define FERRIC_MAX_SECTOR_BYTES 1024
/* Larger sectors than the chips transfer come from images and from the flux. */
#define FERRIC_MAX_READABLE_SIZE_CODE 6
#define FERRIC_MAX_READABLE_SECTOR_BYTES 8192
#define FERRIC_MAX_TRACK_BYTES 12288 /* of sector data */

/* Named by data rate in kbit/s. Each FM and MFM pair shares one chip clock. */
enum ferric_mode {
	FERRIC_FM125,
	FERRIC_MFM250,
	FERRIC_FM150,
	FERRIC_MFM300,
	FERRIC_FM250,
	FERRIC_MFM500,
	FERRIC_MODES
};

struct ferric_id {
	uint8_t c, h, r, n;
};

/* In bytes. All zero: IBM's values, shortened as far as the track needs. */
struct ferric_gaps {
	uint8_t gap4a; /* index to index mark; 0 leaves the mark out */
	uint8_t gap1; /* before the first sector */
	uint8_t gap3; /* after each sector */
	uint8_t sync; /* zeros before each ID mark */
};

#define FERRIC_SLOT_SKIP 0x01 /* on the track, but not to be transferred */
#define FERRIC_SLOT_DELETED 0x02 /* write with a deleted-data mark */
#define FERRIC_SLOT_SPOIL 0x04 /* write the data but not its CRC */

struct ferric_slot {
	struct ferric_id id;
	uint8_t flags;
};

/*
 * Lists every sector of the track, in the order expected from the index.
 * Formatting obeys that order; for reading and writing it is only a hint.
 */
struct ferric_plan {
	uint8_t cylinder; /* of the drive, so doubled when double stepping */
	uint8_t head;
	uint8_t mode;
	uint8_t count;
	struct ferric_gaps gaps; /* formatting only */
	uint8_t fill; /* formatting only */
	uint8_t reserved[3];
	struct ferric_slot slot[FERRIC_MAX_SECTORS];
};

/* Whether @mode, an enum ferric_mode, is MFM (double density). */
static inline bool ferric_mode_is_mfm(unsigned int mode)
{
	return mode & 1;
}

/* Whether cylinder, head, sector number and size code are all equal. */
static inline bool ferric_id_equal(struct ferric_id a, struct ferric_id b)
{
	return a.c == b.c && a.h == b.h && a.r == b.r && a.n == b.n;
}

/*
 * 128 << @size_code. Only the low three bits count, so that a size code from a
 * damaged ID cannot overflow.
 */
static inline unsigned int ferric_sector_bytes(unsigned int size_code)
{
	return 128U << (size_code & 7);
}

/* The data rate in kbit/s. @mode is taken modulo FERRIC_MODES. */
unsigned int ferric_mode_kbps(unsigned int mode);
/* A static name such as "FM 250k" or "MFM 500k", or "unknown mode". */
const char *ferric_mode_name(unsigned int mode);
/*
 * The mode in which a track recorded in @mode at @from_rpm reads at @to_rpm, or
 * -1 if no mode has that data rate.
 */
int ferric_mode_at_rpm(unsigned int mode, unsigned int from_rpm,
		       unsigned int to_rpm);
/* Unformatted bytes in one turn at @rpm; 0 if @rpm is 0. */
unsigned int ferric_track_capacity(unsigned int mode, unsigned int rpm);

/*
 * Whether the mode, head, count, slot flags and wanted sectors' sizes are in
 * range. Safe on any bytes. The other functions that take a plan need at least
 * that its count does not exceed FERRIC_MAX_SECTORS.
 */
bool ferric_plan_valid(const struct ferric_plan *plan);
/* The number of wanted sectors: those without FERRIC_SLOT_SKIP. */
unsigned int ferric_plan_wanted(const struct ferric_plan *plan);
/* The data bytes of the wanted sectors. */
unsigned int ferric_plan_bytes(const struct ferric_plan *plan);
/*
 * Bytes from the index to the first sector, with the plan's gaps. Not for new
 * programs.
 */
unsigned int ferric_plan_lead(const struct ferric_plan *plan);
/*
 * Bytes from the index to the end of the last gap 3, with the plan's gaps. Not
 * for new programs.
 */
unsigned int ferric_plan_length(const struct ferric_plan *plan);
/*
 * Whether the track fits in @capacity unformatted bytes. If gap 3 is 0, this
 * first chooses all of plan->gaps, and changes them even when it fails.
 */
bool ferric_plan_fit(struct ferric_plan *plan, unsigned int capacity);
/*
 * Fills @order, of @count entries (at most 255), with each slot's rank by
 * ascending ID at an interleave of @factor:1. Slot 0 gets rank 0, and a @factor
 * of 0 acts as 1. Not for new programs.
 */
void ferric_interleave(uint8_t *order, unsigned int count, unsigned int factor);

FERRIC_END_DECLS

#endif
