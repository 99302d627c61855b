// SPDX-License-Identifier: GPL-2.0-or-later
#include "sector.h"

#include <limits.h>
#include <stdlib.h>

/*
 * A weak track loses clock pulses and may still have its data right. Recovery
 * makes many readings, so it spends its trials on the faultless only.
 */
#define FEW_FAULTS 2
#define MOST_FAULTS 8
#define RX02_BYTES 256
#define RX02_MOST_PERIOD (100 * FLUX_ONE) /* FM at 250 kbit/s has 80 ticks */
#define FD1781_MARKS 4

bool flux_sector_may_be_rx02(const struct flux_sector *sector)
{
	return sector->encoding == IMG_FM && !sector->id.n &&
	       sector->period < RX02_MOST_PERIOD;
}

unsigned int flux_sector_length(const struct flux_sector *sector,
				unsigned int encoding)
{
	return encoding == IMG_RX02 ? RX02_BYTES :
				      ferric_sector_bytes(sector->id.n);
}

bool flux_sector_init(struct flux_sector *sector, struct ferric_id id,
		      const struct flux_mark *id_mark)
{
	*sector = (struct flux_sector){
		.id = id,
		.encoding = id_mark->encoding,
		.period = id_mark->lock.period,
		.trial_limit = FLUX_MAX_TRIALS,
		.state = FERRIC_SECTOR_NO_DATA,
		.mark = FERRIC_MARK_DATA,
		.data_encoding = id_mark->encoding,
		.faults = UINT_MAX,
		.data = calloc(1, ferric_sector_bytes(id.n) + RX02_BYTES),
	};
	return sector->data;
}

/* The mark takes 32 of the shorter cells, and the data must start at 16. */
struct flux_mark flux_rx02_mark(const struct flux_mark *fm)
{
	struct flux_mark mark = *fm;

	mark.encoding = IMG_RX02;
	mark.lock.period /= 2;
	mark.lock.cell = 2 * fm->lock.cell - IMG_BYTE_CELLS;
	return mark;
}

static struct img_cells field_cells(struct flux_scratch *scratch,
				    unsigned int length)
{
	return (struct img_cells){ scratch->bits, FLUX_FIELD_CELLS(length) };
}

void flux_read_cells(struct flux_scratch *scratch, const struct flux_mark *mark,
		     unsigned int length)
{
	struct img_cells cells = field_cells(scratch, length);
	struct flux_reading *reading = &scratch->reading;

	reading->encoding = mark->encoding;
	reading->length = length;
	reading->cut = false;
	reading->faults = img_read_bytes(&cells, IMG_BYTE_CELLS, mark->encoding,
					 reading->bytes,
					 length + IMG_CRC_BYTES);
	if (mark->encoding == IMG_MFM)
		reading->mark = img_byte_at(&cells, 0);
	else if (mark->encoding == IMG_FM)
		reading->mark = img_byte_at(&cells, 0) | FERRIC_MARK_DELETED;
	else
		reading->mark = mark->value;
}

void flux_read_field(struct flux_scratch *scratch, const struct flux_mark *mark,
		     unsigned int length, struct flux_gains gains)
{
	struct img_cells cells = field_cells(scratch, length);
	uint32_t reached = flux_separate(&mark->lock, gains, &cells);

	flux_read_cells(scratch, mark, length);
	scratch->reading.cut =
		reached < (1 + length + IMG_CRC_BYTES) * IMG_BYTE_CELLS - 1;
}

/* FNV-1a. */
static uint64_t hash_of(const struct flux_reading *reading)
{
	uint64_t hash = 0xcbf29ce484222325 ^ reading->mark;

	for (unsigned int i = 0; i < reading->length + IMG_CRC_BYTES; i++)
		hash = (hash * 0x100000001b3) ^ reading->bytes[i];
	return hash;
}

/* An FD1781's mark cannot be read, so this sets the one that the CRC names. */
static bool crc_holds(struct flux_reading *reading)
{
	unsigned int marks = reading->encoding == IMG_FD1781 ? FD1781_MARKS : 1;

	for (unsigned int i = 0; i < marks; i++) {
		if (img_crc_holds(reading->encoding, reading->mark - i,
				  reading->bytes, reading->length)) {
			reading->mark -= i;
			return true;
		}
	}
	return false;
}

/* Whether an earlier turn gave the same bytes, as noise never does. */
static bool has_come_before(struct flux_sector *sector,
			    const struct flux_reading *reading)
{
	uint64_t hash = hash_of(reading);

	for (unsigned int i = 0; i < FLUX_MAX_COPIES; i++)
		if (sector->untested[i] == hash)
			return true;
	sector->untested[sector->copies % FLUX_MAX_COPIES] = hash;
	return false;
}

/* The first reading is tested whatever its clocks, as a chip would. */
static bool is_worth_trial(struct flux_sector *sector,
			   const struct flux_reading *reading, bool recovered)
{
	if (recovered)
		return !reading->faults;
	if (!sector->trials || reading->faults <= FEW_FAULTS)
		return true;
	return reading->faults <= MOST_FAULTS &&
	       has_come_before(sector, reading);
}

static bool passes_trial(struct flux_sector *sector,
			 struct flux_reading *reading)
{
	unsigned int cost = reading->encoding == IMG_FD1781 ? FD1781_MARKS : 1;
	uint64_t hash;

	if (sector->trials + cost > sector->trial_limit)
		return false;
	hash = sector->failures ? hash_of(reading) : 0;
	for (unsigned int i = 0; i < sector->failures; i++)
		if (sector->tried[i] == hash)
			return false;
	sector->trials += cost;
	if (crc_holds(reading))
		return true;
	sector->tried[sector->failures++] = hash_of(reading);
	return false;
}

static void keep(struct flux_sector *sector, const struct flux_reading *reading,
		 enum ferric_state state)
{
	sector->state = state;
	sector->mark = reading->mark;
	sector->data_encoding = reading->encoding;
	sector->faults = reading->faults;
	memcpy(sector->data, reading->bytes, reading->length);
}

/* These tests can only take trust away, so they are not limited. */
static void compare_with_good(struct flux_sector *sector,
			      struct flux_reading *reading, bool recovered)
{
	if (reading->encoding == sector->data_encoding &&
	    !memcmp(reading->bytes, sector->data, reading->length)) {
		if (sector->recovered && !recovered && crc_holds(reading))
			sector->recovered = false;
	} else if (reading->faults <= MOST_FAULTS && crc_holds(reading)) {
		sector->state = FERRIC_SECTOR_BAD_CRC;
		sector->recovered = false;
		sector->disputed = true;
	}
}

static bool has_valid_mark(const struct flux_reading *reading)
{
	if (reading->encoding == IMG_RX02)
		return reading->mark == IMG_MARK_RX02 ||
		       reading->mark == IMG_MARK_RX02_DELETED;
	return img_is_data_mark(reading->mark);
}

void flux_sector_offer(struct flux_sector *sector, struct flux_reading *reading,
		       bool recovered)
{
	bool first_whole = !reading->cut &&
			   (!sector->whole || sector->faults == UINT_MAX);

	if (!has_valid_mark(reading) || sector->disputed)
		return;
	if (reading->cut) {
		if (sector->state == FERRIC_SECTOR_NO_DATA ||
		    (!sector->whole && reading->faults < sector->faults)) {
			keep(sector, reading, FERRIC_SECTOR_BAD_CRC);
			sector->whole = false;
		}
		return;
	}
	sector->whole = true;
	if (sector->state == FERRIC_SECTOR_GOOD) {
		compare_with_good(sector, reading, recovered);
	} else if (is_worth_trial(sector, reading, recovered) &&
		   passes_trial(sector, reading)) {
		keep(sector, reading, FERRIC_SECTOR_GOOD);
		sector->recovered = recovered;
	} else if (first_whole || reading->faults < sector->faults) {
		keep(sector, reading, FERRIC_SECTOR_BAD_CRC);
	}
}

static void read_copy(struct flux_sector *sector, const struct flux_mark *mark,
		      struct flux_scratch *scratch, bool recovered)
{
	flux_read_field(scratch, mark,
			flux_sector_length(sector, mark->encoding),
			flux_usual_gains);
	flux_sector_offer(sector, &scratch->reading, recovered);
}

/* F9 is both an RX02's deleted mark and one of the FD1771's, so try both. */
void flux_sector_add_copy(struct flux_sector *sector,
			  const struct flux_mark *mark,
			  struct flux_scratch *scratch, bool recovered)
{
	struct flux_mark rx02 = flux_rx02_mark(mark);

	read_copy(sector, mark, scratch, recovered);
	if (flux_sector_may_be_rx02(sector) &&
	    (mark->value == IMG_MARK_RX02 ||
	     mark->value == IMG_MARK_RX02_DELETED)) {
		read_copy(sector, &rx02, scratch, recovered);
		if (sector->data_encoding == IMG_RX02)
			mark = &rx02;
	}
	if (!scratch->reading.cut)
		sector->copy[sector->copies++ % FLUX_MAX_COPIES] = *mark;
}
