// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Finds a hard disk's shape. The card cannot list IDs, so each is asked for by
 * name. The head goes inward a cylinder at a time and never jumps ahead, which
 * would drive an old drive's carriage against its stop.
 */
#include "hard_disk_host.h"
#include "hard_disk_profile.h"

#define SURVEYED_CYLINDERS 3
#define HIGHEST_SECTOR 18
/* An ID records three head bits. */
#define ID_HEADS 8
/* The end is this many cylinders in a row with no ID. */
#define EMPTY_CYLINDERS 2
#define PROBES_A_CYLINDER 6
/* Successive probes are this many sectors apart, to get clear of a defect. */
#define PROBE_STRIDE 5
/* A busy host only adds to a time, so the least of these counts. */
#define TIMED_SEEKS 3

enum likeness {
	DISTINCT,
	SAME, /* two addresses give the same varied data */
	UNDECIDED, /* both give nothing but fill */
};

static unsigned int surveyed_cylinders(const struct ferric_hard_link *link)
{
	unsigned int known = ferric_get16(link->drive.cylinders);

	return known && known < SURVEYED_CYLINDERS ? known : SURVEYED_CYLINDERS;
}

static struct ferric_hard_place nth_place(const struct ferric_hard_search *s,
					  unsigned int cylinder,
					  unsigned int head, unsigned int n)
{
	struct ferric_hard_place place = {
		cylinder, head, s->first_sector + n * PROBE_STRIDE % s->sectors
	};

	return place;
}

static int find_id(struct ferric_hard_link *link,
		   struct ferric_hard_place place, bool *found)
{
	struct ferric_hard_result result;
	int err = ferric_hard_probe(link, place, NULL, &result);

	*found = !err && ferric_hard_has_id(&result);
	/* Some drives answer a head that they lack with a write fault. */
	return err == FERRIC_E_WRITE_FAULT && place.head ? 0 : err;
}

/* Adds a bit to *@seen for each further sector number on the track. */
static int list_track(struct ferric_hard_link *link, unsigned int cylinder,
		      unsigned int head, uint32_t *seen)
{
	struct ferric_hard_place place = { cylinder, head, 0 };
	int err = 0;

	for (; !err && place.sector <= HIGHEST_SECTOR; place.sector++) {
		bool found = false;

		if (!(*seen >> place.sector & 1))
			err = find_id(link, place, &found);
		*seen |= (uint32_t)found << place.sector;
	}
	return err;
}

static int count_sectors(struct ferric_hard_link *link,
			 struct ferric_hard_search *s)
{
	uint32_t seen = 0;
	int err = 0;

	/* Head 1 stands in for a dead head 0. */
	for (unsigned int head = 0; !seen && head < 2; head++)
		for (unsigned int c = 0; !err && c < surveyed_cylinders(link);
		     c++)
			err = list_track(link, c, head, &seen);
	s->first_sector = !(seen & 1);
	for (s->sectors = 0; seen >> s->first_sector >> s->sectors;)
		s->sectors++;
	return err;
}

/* Tries every head of the group, since one in the middle may be dead. */
static int highest_head(struct ferric_hard_link *link,
			struct ferric_hard_search *s, unsigned int from)
{
	int err = 0;

	for (unsigned int c = 0; c < surveyed_cylinders(link); c++) {
		for (unsigned int head = s->heads > from ? s->heads : from;
		     !err && head < from + ID_HEADS; head++) {
			bool found;

			err = find_id(link, nth_place(s, c, head, c), &found);
			if (found)
				s->heads = head + 1;
		}
	}
	return err;
}

static int compare_places(struct ferric_hard_link *link,
			  struct ferric_hard_search *s,
			  struct ferric_hard_place a,
			  struct ferric_hard_place b, enum likeness *likeness)
{
	struct ferric_hard_result first, second;
	int err = ferric_hard_probe(link, a, s->data[0], &first);

	if (!err)
		err = ferric_hard_probe(link, b, s->data[1], &second);
	if (err || first.code || second.code)
		return err;
	if (memcmp(s->data[0], s->data[1], sizeof(s->data[0])) != 0)
		*likeness = DISTINCT;
	else if (!ferric_hard_is_fill(s->data[0]))
		*likeness = SAME;
	return 0;
}

/* Compares sectors of cylinder 0 with those that far away. */
static int compare(struct ferric_hard_link *link, struct ferric_hard_search *s,
		   unsigned int cylinders_away, unsigned int heads_away,
		   enum likeness *likeness)
{
	unsigned int heads = s->heads < ID_HEADS ? s->heads : ID_HEADS;
	int err = 0;

	*likeness = UNDECIDED;
	for (unsigned int n = 0; !err && *likeness != DISTINCT && n < ID_HEADS;
	     n++)
		err = compare_places(link, s, nth_place(s, 0, n % heads, n),
				     nth_place(s, cylinders_away,
					       n % heads + heads_away, n),
				     likeness);
	return err;
}

/* Lowers *@least_us to the time from the last command to the end of this one. */
static int time_seek(struct ferric_hard_link *link, uint32_t *least_us)
{
	uint32_t us = ferric_get32(link->status->clock_us);
	int err = ferric_hard_seek(link, FERRIC_HARD_SURE_CYLINDERS);

	us = ferric_get32(link->status->clock_us) - us;
	if (us < *least_us)
		*least_us = us;
	return err;
}

/* Cylinder 1024 is either a step from 1023, or no way at all from 0. */
static int compare_seeks(struct ferric_hard_link *link, bool *reaches)
{
	uint32_t from_first_us = ~0U, from_last_us = ~0U;
	int err = 0;

	for (unsigned int i = 0; !err && i < TIMED_SEEKS; i++) {
		err = ferric_hard_restore(link);
		if (!err)
			err = time_seek(link, &from_first_us);
		if (!err)
			err = ferric_hard_seek(link,
					       FERRIC_HARD_SURE_CYLINDERS - 1);
		if (!err)
			err = time_seek(link, &from_last_us);
	}
	*reaches = !err && from_last_us < from_first_us;
	return err;
}

int ferric_hard_reaches_high(struct ferric_hard_link *link,
			     struct ferric_hard_search *search, bool *reaches)
{
	enum likeness likeness = UNDECIDED;
	int err = 0;

	if (search->sectors)
		err = compare(link, search, FERRIC_HARD_SURE_CYLINDERS, 0,
			      &likeness);
	*reaches = likeness == DISTINCT;
	if (!err && likeness == UNDECIDED)
		err = compare_seeks(link, reaches);
	/* The bridge has found that the card's register drops the bit. */
	return err == FERRIC_E_ADDRESS ? 0 : err;
}

/* On a drive with 8 heads, heads 8 to 15 are 0 to 7 again. */
static int count_heads(struct ferric_hard_link *link,
		       struct ferric_hard_search *s)
{
	enum likeness likeness;
	int err = highest_head(link, s, 0);

	if (!s->heads)
		s->heads = 1;
	if (err || s->heads < ID_HEADS)
		return err;
	err = highest_head(link, s, ID_HEADS);
	if (err || s->heads < FERRIC_HARD_MAX_HEADS)
		return err;
	err = compare(link, s, 0, ID_HEADS, &likeness);
	if (likeness != DISTINCT)
		s->heads = ID_HEADS;
	s->maybe_16_heads = likeness == UNDECIDED;
	return err;
}

int ferric_hard_survey(struct ferric_hard_link *link,
		       struct ferric_hard_search *search)
{
	int err = count_sectors(link, search);

	search->heads = 0;
	search->maybe_16_heads = false;
	return err || !search->sectors ? err : count_heads(link, search);
}

int ferric_hard_try_cylinder(struct ferric_hard_link *link,
			     const struct ferric_hard_search *search,
			     unsigned int cylinder, bool *found)
{
	int err = 0;

	*found = false;
	for (unsigned int n = 0; !err && !*found && n < PROBES_A_CYLINDER; n++)
		err = find_id(link,
			      nth_place(search, cylinder, n % search->heads, n),
			      found);
	return err;
}

bool ferric_hard_is_usual(unsigned int cylinders, unsigned int heads)
{
	const struct ferric_hard_profile *profile;

	for (unsigned int i = 0; (profile = ferric_hard_profile_at(i)); i++)
		if (profile->cylinders == cylinders &&
		    (!heads || profile->heads == heads))
			return true;
	return false;
}

static int count_cylinders(struct ferric_hard_link *link,
			   struct ferric_hard_search *s)
{
	s->cylinders = 1;
	for (unsigned int c = 1; c < FERRIC_HARD_MAX_CYLINDERS; c++) {
		int err = s->progress ? s->progress(link, c) : 0;
		bool found = false, reaches = true;

		if (!err)
			err = ferric_hard_try_cylinder(link, s, c, &found);
		if (found && c == FERRIC_HARD_SURE_CYLINDERS)
			err = ferric_hard_reaches_high(link, s, &reaches);
		/* The drive or the card refuses to go further. */
		if (err == FERRIC_E_SEEK_TIMEOUT || err == FERRIC_E_ADDRESS)
			return 0;
		if (err || !reaches)
			return err;
		/* Where a known drive ends, one empty cylinder is enough. */
		if (found)
			s->cylinders = c + 1;
		else if (c + 1 - s->cylinders >= EMPTY_CYLINDERS ||
			 ferric_hard_is_usual(s->cylinders, s->heads))
			break;
	}
	return 0;
}

int ferric_hard_search(struct ferric_hard_link *link,
		       struct ferric_hard_search *search)
{
	struct ferric_hard_drive drive = {
		.flags = FERRIC_HARD_MEASURED,
		.step = FERRIC_HARD_SAFE_STEP,
		.name = "measured",
	};
	int err = ferric_hard_survey(link, search);

	if (err || !search->sectors)
		return err;
	err = count_cylinders(link, search);
	/* A drive that has run back to cylinder 0 has not told the card. */
	if (!err)
		err = ferric_hard_restore(link);
	if (err)
		return err;
	drive.cylinders = ferric_le16(search->cylinders);
	drive.heads = search->heads;
	drive.sectors = search->sectors;
	drive.first_sector = search->first_sector;
	drive.precomp_from = ferric_le16(FERRIC_HARD_NO_PRECOMP);
	drive.landing = ferric_le16(search->cylinders - 1);
	return ferric_hard_configure(link, &drive);
}
