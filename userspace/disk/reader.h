/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The state of one ferric_disk_read(). */
#ifndef FERRIC_DISK_READER_H
#define FERRIC_DISK_READER_H

#include "outside.h"

enum side1 { SIDE1_UNKNOWN, SIDE1_USED, SIDE1_BLANK, SIDE1_STUCK };

/* What read_guards.c remembers from one cylinder to the next. */
struct read_guards {
	unsigned int identical_sides; /* cylinders with one content on both */
	unsigned int next_step_test; /* the first cylinder that may have one */
	unsigned int dataless_run; /* cylinders with IDs but no data fields */
	unsigned int bad_run; /* cylinders with bad sectors */
	unsigned int last_bad; /* sectors, on the cylinder before */
	unsigned int
		since_reread; /* cylinders since a good track was checked */
};

struct reader {
	struct ferric_disk *disk;
	const struct ferric_geometry *geometry; /* or NULL */
	const struct ferric_work *work;
	struct ferric_image *image;
	struct ferric_error *error;
	struct mapping map;
	/* If set, only the sectors that the image lists are looked for. */
	const struct ferric_image *expected;
	struct outside outside; /* what the format or @expected lacks */
	unsigned int cylinders, heads;
	uint16_t epoch;
	unsigned int modes; /* worth surveying in; 0 until one has worked */
	unsigned int read_early; /* a cylinder read out of turn, or 0 */
	enum side1 side1;
	bool side1_is_noise; /* as far as its flux has been heard */
	bool centring_checked, off_centre, said_large;
	bool overflow; /* of the track that is being listed */
	struct read_guards guards;
	struct transfer transfer;
	struct transfer predicted; /* of the cylinder that is being read */
	struct transfer reread; /* apart, as @transfer may not be merged yet */
};

static inline struct ferric_track *
reader_track(struct reader *reader, unsigned int cylinder, unsigned int head)
{
	return &reader->image->track[cylinder * reader->map.skip][head];
}

/* Whether each track's sectors are taken from its IDs. */
static inline bool reads_by_ids(const struct reader *reader)
{
	return !reader->geometry && !reader->expected;
}

unsigned int count_sectors(const struct ferric_track *track,
			   enum ferric_state state);

/* The same IDs in the same order, and no good sector that differs. */
bool same_track(const struct ferric_track *a, const struct ferric_track *b);
/* The sectors that the chip failed on, though the flux may have given them. */
unsigned int count_failed(const struct ferric_track *track);
bool has_nonuniform_data(const struct ferric_track *track);

static inline unsigned int count_bad(const struct ferric_track *track)
{
	return track->count - count_sectors(track, FERRIC_SECTOR_GOOD);
}

/* read.c: ferric_disk_read(), with reader->expected. */
int read_into(struct ferric_disk *disk, const struct ferric_image *expected,
	      const struct ferric_work *work, struct ferric_image *image,
	      struct ferric_error *error);

/* passes.c */
int run_passes(struct reader *reader);
/* The chosen cylinder before @cylinder, or FERRIC_NO_CYLINDER. */
unsigned int previous_cylinder(const struct reader *reader,
			       unsigned int cylinder);

/* blank_side.c */
/* After cylinder 0: takes side 1 as blank if it is so, unless it was asked for. */
void judge_side1(struct reader *reader);
/* How a blank side 1 is sampled, if at all. The first goes first. */
bool samples_flux(const struct reader *reader);
bool samples_ids(const struct reader *reader, unsigned int cylinder);
/* After side 0 of a cylinder. Sets SIDE1_USED if side 1 shows an ID. */
int sample_side1(struct reader *reader, unsigned int cylinder);

/* predict.c */
/*
 * Reads the tracks of @heads, a mask, whose layout the last cylinders suggest.
 * With @sample, side 0 is followed by a little of side 1's flux.
 */
int read_predicted(struct reader *reader, unsigned int cylinder,
		   unsigned int heads, bool sample, unsigned int next_cylinder);
/*
 * Fills a track that has just been listed from the turn that listed it. True if
 * each sector is now good, or has had its first try.
 */
bool adopt_sectors(struct reader *reader, unsigned int cylinder,
		   unsigned int head);

/* fetch.c */
/* Keeps the better of a sector and a new reading of it. */
void merge_sector(struct ferric_sector *sector,
		  const struct transfer_slot *slot);
/* -EXDEV if the diskette could have been swapped, and proves to be another. */
int check_epoch(struct reader *reader);
/* disk_read(), which fails with -EXDEV if the diskette has been swapped. */
int read_same_disk(struct reader *reader, struct transfer *transfer);
/* Reads what is not yet good on the heads of @heads, a mask, of a cylinder. */
int fetch(struct reader *reader, unsigned int cylinder, unsigned int heads,
	  unsigned int tries, unsigned int next_cylinder);

/* discover.c */
/* Lists a track's sectors in the image, from the format or from its IDs. */
int discover(struct reader *reader, unsigned int cylinder, unsigned int head);
/*
 * Where a format was named, looks once for the cause of many missing sectors.
 */
int check_centring(struct reader *reader, unsigned int cylinder);
/* Whether any ID passes on a track; 1 or 0. */
int has_ids(struct reader *reader, unsigned int cylinder, unsigned int head,
	    unsigned int modes);

/* strays.c: sectors that an off-centre diskette shows on the next track. */
/* Whether @id is a neighbour's, on a track whose own cylinder is @own. */
bool is_neighbours(struct ferric_id id, unsigned int own);
bool has_strays(const struct ferric_track *track);
/* Flags the strays of an image that comes from a file. */
void find_strays(struct ferric_image *image);
/* Drops the strays that did not read, or that their own tracks have as well. */
void settle_strays(struct reader *reader);

/* coverage.c: looks for what a format or an expected image leaves out. */
void begin_coverage(struct reader *reader);
/* Before a cylinder is fetched, and straight after. */
int check_other_side(struct reader *reader, unsigned int cylinder);
int check_spare_room(struct reader *reader);
/* After the first pass of any read. Sets disk->left_out, and notes why. */
int finish_coverage(struct reader *reader);

/* marks.c */
/* Tells FA from FB and F9 from F8, where such marks are to be expected. */
int refine_marks(struct reader *reader, unsigned int cylinder,
		 unsigned int head);

/* read_guards.c: each stops a read that has become pointless or harmful. */
enum same_disk_check { BEFORE_RESUMING, AFTER_DESELECT };
/* -EXDEV unless some of the image's tracks read the same now. */
int check_same_disk(struct reader *reader, enum same_disk_check when);
/* After IDs of cylinder @found_c were met on @cylinder. */
int check_carriage(struct reader *reader, unsigned int cylinder,
		   unsigned int found_c);
/* After each cylinder of the first pass. Includes check_oxide(). */
int check_cylinder(struct reader *reader, unsigned int cylinder);
int check_oxide(struct reader *reader, unsigned int cylinder);

#endif
