/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a drive's flux has shown of its tracks. It is decoded when asked for. */
#ifndef FERRIC_DISK_HEARD_H
#define FERRIC_DISK_HEARD_H

#include "disk.h"
#include "userspace/image/flux/decoder.h"

/* The latest recording from one head. */
struct heard {
	bool valid;
	unsigned int position, head;
	bool whole; /* it covers a turn, so it has every ID */
	bool unused; /* no read has been answered from it yet */
	struct flux flux; /* until it is decoded */
	struct flux_decoder *decoder; /* NULL once a rescue has taken it */
	struct ferric_track track;
	struct flux_places places;
};

/* A track with bad sectors, whose turns are collected over the retries. */
struct rescue {
	struct flux_decoder *decoder;
	size_t bytes;
	bool given_up; /* it had too many turns, and its CRC trials are used */
};

struct listener {
	uint16_t epoch;
	unsigned int mode; /* of the last IDs, or FERRIC_MODES */
	bool beyond_chip; /* the last sectors were of a kind that no chip reads */
	bool said_recovered;
	struct heard heard[2];
	struct rescue rescue[FERRIC_MAX_CYLINDERS][2];
	size_t rescue_bytes;
};

/* NULL if memory is short. */
struct listener *listener_new(void);
void listener_free(struct listener *listener);
/* Forgets every recording. Both allow NULL. */
void listener_clear(struct listener *listener);
/* Whether the disk is in a drive whose flux can be had. */
bool disk_listens(const struct ferric_disk *disk);

/* Takes over @flux, which may be empty, as the latest from this head. */
struct heard *heard_store(struct ferric_disk *disk, unsigned int position,
			  unsigned int head, struct flux *flux);
/* The latest recording, if it is of this track and diskette; else NULL. */
struct heard *heard_find(const struct ferric_disk *disk, unsigned int position,
			 unsigned int head);
/* Sets heard->track and heard->places. */
int heard_decode(struct ferric_disk *disk, struct heard *heard,
		 struct ferric_error *error);
/* The same with all effort, and with the earlier turns of a failing track. */
int heard_recover(struct ferric_disk *disk, struct heard *heard,
		  struct ferric_error *error);
/* Drops the turns that were kept of a track: it has read well, or changed. */
void heard_end_rescue(struct ferric_disk *disk, unsigned int position,
		      unsigned int head);

/* The next three need a decoded recording. */
/* Whether its sectors are of a kind that only software can read. */
bool heard_beyond_chip(const struct heard *heard);
/* Lists the IDs in one density, as the chip would. */
void heard_survey(const struct ferric_disk *disk, const struct heard *heard,
		  bool other_density, struct ferric_survey *survey);
/* The sector that a slot of @plan stands for, or NULL. */
const struct ferric_sector *heard_sector(const struct heard *heard,
					 const struct ferric_plan *plan,
					 unsigned int slot);

/* flux_survey.c */
/* A drive's disk_survey(), with what the flux adds to the chip's IDs. */
int survey_listening(struct ferric_disk *disk, unsigned int position,
		     unsigned int head, unsigned int modes,
		     struct ferric_survey *survey, struct ferric_error *error);
/*
 * Returns 1, with *@heard decoded, if the latest recording shows all the IDs of
 * this track; else 0.
 */
int heard_whole_track(struct ferric_disk *disk, unsigned int position,
		      unsigned int head, struct heard **heard,
		      struct ferric_error *error);
/* Records and decodes a turn, and on to the end of a sector of @sector_us. */
int capture_track(struct ferric_disk *disk, const struct ferric_plan *plan,
		  uint32_t sector_us, unsigned int next_cylinder,
		  struct heard **heard, struct ferric_error *error);

/* flux_read.c */
/* A drive's disk_read(): the chip first, and the flux for what it fails on. */
int read_listening(struct ferric_disk *disk, struct transfer *transfer,
		   struct ferric_error *error);
/* As ferric_chip_limit() for reading, less the limits that the flux lifts. */
unsigned int disk_read_limit(const struct ferric_disk *disk,
			     const struct ferric_plan *plan);

#endif
