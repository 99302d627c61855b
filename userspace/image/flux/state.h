/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of the decoder share. */
#ifndef FERRIC_IMAGE_FLUX_STATE_H
#define FERRIC_IMAGE_FLUX_STATE_H

#include "angle.h"
#include "decoder.h"
#include "sector.h"

/* More than a track can list, as some are left out in the end. */
#define FLUX_MAX_SECTORS (FERRIC_MAX_SECTORS + 32)
#define FLUX_ID_CELLS ((1 + IMG_ID_BYTES + IMG_CRC_BYTES) * IMG_BYTE_CELLS)

/* What one mark of a recording turned out to be. */
struct flux_label {
	struct flux_sector *sector; /* whose ID or data it starts, or NULL */
	struct ferric_id id;
	bool good_id;
	bool in_data; /* it is only the bytes of a sector in the other density */
	bool has_data; /* of an ID: a data mark follows it */
	bool recovered; /* the first pass did not find it, or not read it */
	uint32_t angle;
};

struct flux_recording {
	struct flux flux;
	size_t scanned; /* intervals; any after them repeat the first */
	bool searched; /* for faint marks */
	struct flux_marks marks;
	struct flux_label *label; /* one for each mark */
};

struct flux_decoder {
	struct flux_recording *recording;
	unsigned int recordings;
	struct flux_sector *sector[FLUX_MAX_SECTORS];
	unsigned int sectors;
	bool overflow;
	struct flux_scratch scratch;
};

/* place.c */
/*
 * Replaces a turn's length that the IDs contradict, as in a file from a drive
 * that gave no index.
 */
void flux_check_turn(struct flux_recording *recording);
/* Gives each good ID of a recording its sector, new if need be. */
int flux_place_ids(struct flux_decoder *decoder, unsigned int recording);

/* methods.c */
extern const unsigned int flux_methods;
/* As flux_read_field(), with one of the other separators. 0 or -ENOMEM. */
int flux_read_by(unsigned int method, struct flux_scratch *scratch,
		 const struct flux_mark *mark, unsigned int length);

/* search.c */
/* Looks for the marks and IDs that the first pass missed. 0 or -ENOMEM. */
int flux_search_again(struct flux_decoder *decoder, unsigned int recording);

/* decoder.c */
/* Whether two marks, or IDs, are in one density at one data rate. */
bool flux_same_clock(unsigned int encoding_a, int32_t period_a,
		     unsigned int encoding_b, int32_t period_b);
/* Reads the data that follows the ID at mark @id, which has its sector. */
void flux_read_data(struct flux_decoder *decoder,
		    struct flux_recording *recording, size_t id);

#endif
