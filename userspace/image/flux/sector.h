/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One sector's readings, and the judgement of which of them is good. */
#ifndef FERRIC_IMAGE_FLUX_SECTOR_H
#define FERRIC_IMAGE_FLUX_SECTOR_H

#include "combine.h"

/* Each wrong reading passes its CRC once in 65536. */
#define FLUX_MAX_TRIALS 40
/* The cells of a field: its mark, @bytes, its CRC and two bytes to look ahead. */
#define FLUX_FIELD_CELLS(bytes) (((bytes) + 5) * IMG_BYTE_CELLS)

/* One way to read a data field. */
struct flux_reading {
	uint8_t encoding, mark;
	bool cut; /* the recording ended first */
	unsigned int length;
	unsigned int faults; /* bytes that break the rules for clocks */
	uint8_t bytes[IMG_MAX_FIELD_BYTES + IMG_CRC_BYTES];
};

/* Room to read the longest field. */
struct flux_scratch {
	struct flux_reading reading;
	uint8_t bits[FLUX_FIELD_CELLS(IMG_MAX_FIELD_BYTES) / 8];
};

struct flux_sector {
	struct ferric_id id; /* as on the diskette */
	uint8_t encoding; /* of the ID */
	int32_t period;
	uint32_t angle; /* of the end of the ID */
	unsigned int recording; /* that it was last seen in, */
	uint32_t time; /* and when */

	/* Where its data field is in the latest turns. */
	struct flux_mark copy[FLUX_MAX_COPIES];
	unsigned int copies; /* ever; the array is a ring */
	unsigned int
		copies_tried; /* as many as there were at the last recovery */

	uint64_t
		tried[FLUX_MAX_TRIALS]; /* hashes of the readings that failed */
	uint64_t untested[FLUX_MAX_COPIES]; /* and of some too faulty to test */
	unsigned int failures, trials, trial_limit;

	/* The best reading. */
	uint8_t state, mark, data_encoding;
	bool whole; /* some recording had all of its data, or showed it has none */
	bool recovered;
	bool disputed; /* two different readings had good CRCs */
	unsigned int faults;
	uint8_t *data; /* malloc'd, with room for either size of an RX02 */
};

/* False if memory is short. */
bool flux_sector_init(struct flux_sector *sector, struct ferric_id id,
		      const struct flux_mark *id_mark);
/* Whether the ID is one that an RX02 could have written. */
bool flux_sector_may_be_rx02(const struct flux_sector *sector);
/* The bytes of its data field, if that is in @encoding. */
unsigned int flux_sector_length(const struct flux_sector *sector,
				unsigned int encoding);
/* The same mark, for an RX02's data field at twice the rate. */
struct flux_mark flux_rx02_mark(const struct flux_mark *fm);
/* Takes scratch->reading from cells that start at @mark. */
void flux_read_cells(struct flux_scratch *scratch, const struct flux_mark *mark,
		     unsigned int length);
/* Separates the field at @mark, and reads it into scratch->reading. */
void flux_read_field(struct flux_scratch *scratch, const struct flux_mark *mark,
		     unsigned int length, struct flux_gains gains);
/*
 * Tests the CRC of @reading unless that is pointless or past the limit, and
 * keeps it if it is the best so far.
 */
void flux_sector_offer(struct flux_sector *sector, struct flux_reading *reading,
		       bool recovered);
/* Reads the data field at @mark in the usual way, and notes where it is. */
void flux_sector_add_copy(struct flux_sector *sector,
			  const struct flux_mark *mark,
			  struct flux_scratch *scratch, bool recovered);

#endif
