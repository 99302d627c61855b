/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What is recorded on a hard disk, and the flat file that it comes from. */
#ifndef FERRIC_SIM_PLATTERS_H
#define FERRIC_SIM_PLATTERS_H

#include "ecc32.h"

#include <ferric/error.h>

#define TRACK_SLOTS 18

struct hard_slot {
	uint8_t number;
	bool flagged; /* bad, in its ID */
	bool no_id, no_mark;
	bool spoilt; /* by a write, and not by a fault: its ECC is wrong */
	/* A flaw in the coating garbles this many of 100 passes. */
	uint8_t flaw_percent;
	uint8_t field[FIELD_BYTES];
};

struct hard_track {
	unsigned int slots; /* from the index; 0: unformatted */
	unsigned int id_cylinder, id_head;
	bool foreign; /* its IDs are another controller's */
	bool written;
	struct hard_slot slot[TRACK_SLOTS];
};

struct platter_shape {
	unsigned int cylinders, heads;
	unsigned int sectors, first_sector,
		interleave; /* of the file's tracks */
};

struct platters {
	struct platter_shape shape;
	char *path; /* or NULL */
	uint8_t *flat;
	size_t flat_tracks; /* the rest are unformatted */
	struct hard_track **track; /* each is made when it is first needed */
	bool read_only, unsaved, out_of_memory;
};

static inline size_t platters_bytes(const struct platter_shape *shape)
{
	return (size_t)shape->cylinders * shape->heads * shape->sectors *
	       FIELD_DATA;
}

/*
 * An empty @path gives unformatted platters that are never saved. Call
 * platters_release() whether it succeeds or not.
 */
int platters_load(struct platters *platters, const struct platter_shape *shape,
		  const char *path, bool blank, struct ferric_error *error);
/* NULL where there is no surface to record on. */
struct hard_track *platters_track(struct platters *platters,
				  unsigned int cylinder, unsigned int head);
/* Replaces the file if anything was written, or fails and leaves it. */
int platters_save(struct platters *platters, struct ferric_error *error);
void platters_release(struct platters *platters);

#endif
