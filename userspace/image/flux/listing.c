// SPDX-License-Identifier: GPL-2.0-or-later
/* The decoder's sectors as a track of an image. */
#include "state.h"

#include <stdlib.h>
#include <sys/param.h>

/* Chance gives one FD1781 ID now and then, but never three that agree. */
#define LEAST_FD1781_IDS 3
#define SAME_PLACE (UINT32_MAX / 100) /* less than the shortest sector */

/* An MFM cell at the clock that the sector shares with the other density. */
static int32_t clock_period(const struct flux_sector *sector)
{
	return sector->encoding == IMG_FM ? sector->period / 2 : sector->period;
}

/* The FM mode of the nearest clock. The limits are geometric means. */
static unsigned int clock_of(const struct flux_sector *sector)
{
	int32_t ticks = clock_period(sector) / FLUX_ONE;

	if (ticks < 52)
		return FERRIC_FM250;
	return ticks < 73 ? FERRIC_FM150 : FERRIC_FM125;
}

static bool shares_clock(const struct flux_sector *a,
			 const struct flux_sector *b)
{
	return clock_of(a) == clock_of(b) ||
	       abs(clock_period(a) - clock_period(b)) < clock_period(a) / 12;
}

static bool is_credible(const struct flux_decoder *decoder,
			const struct flux_sector *sector)
{
	unsigned int others = 0;

	if (sector->encoding != IMG_FD1781)
		return true;
	for (unsigned int i = 0; i < decoder->sectors; i++) {
		const struct flux_sector *other = decoder->sector[i];

		others += other->encoding == IMG_FD1781 &&
			  other->id.c == sector->id.c &&
			  other->id.h == sector->id.h &&
			  other->id.r != sector->id.r;
	}
	return others + 1 >= LEAST_FD1781_IDS;
}

/* A sector at the clock that most have. */
static const struct flux_sector *
typical_sector(const struct flux_sector *const *list, unsigned int count)
{
	const struct flux_sector *best = NULL;
	unsigned int most = 0;

	for (unsigned int i = 0; i < count; i++) {
		unsigned int votes = 0;

		for (unsigned int j = 0; j < count; j++)
			votes += clock_of(list[i]) == clock_of(list[j]);
		if (votes > most) {
			most = votes;
			best = list[i];
		}
	}
	return best;
}

static int by_angle(const void *a, const void *b)
{
	uint32_t first = (*(const struct flux_sector *const *)a)->angle;
	uint32_t second = (*(const struct flux_sector *const *)b)->angle;

	return (first > second) - (first < second);
}

/* Fills @list with the sectors for the track, in order from the index. */
static unsigned int choose(const struct flux_decoder *decoder,
			   const struct flux_sector **list,
			   struct flux_places *places, unsigned int *clock)
{
	const struct flux_sector *typical;
	unsigned int credible = 0, count = 0;

	for (unsigned int i = 0; i < decoder->sectors; i++)
		if (is_credible(decoder, decoder->sector[i]))
			list[credible++] = decoder->sector[i];
	typical = typical_sector(list, credible);
	if (!typical)
		return 0;
	*clock = clock_of(typical);
	for (unsigned int i = 0; i < credible; i++)
		if (shares_clock(typical, list[i]))
			list[count++] = list[i];
	places->other_rate = credible - count;
	qsort((void *)list, count, sizeof(void *), by_angle);
	if (count <= FERRIC_MAX_SECTORS)
		return count;
	places->overflow = true;
	return FERRIC_MAX_SECTORS;
}

/* A sector with no data field is taken to be like those that have one. */
static bool is_rx02(const struct flux_sector *sector,
		    const struct flux_sector *const *list, unsigned int count)
{
	int balance = 0;

	if (sector->state != FERRIC_SECTOR_NO_DATA)
		return sector->data_encoding == IMG_RX02;
	for (unsigned int i = 0; i < count; i++)
		if (list[i]->state != FERRIC_SECTOR_NO_DATA)
			balance += list[i]->data_encoding == IMG_RX02 ? 1 : -1;
	return balance > 0 && flux_sector_may_be_rx02(sector);
}

static bool add_sector(struct ferric_track *track,
		       const struct flux_sector *from, bool rx02)
{
	struct ferric_id id = from->id;
	struct ferric_sector *sector;

	if (rx02 || from->encoding == IMG_FD1781)
		id.n = rx02;
	sector = ferric_track_add(track, id);
	if (!sector)
		return false;
	memcpy(sector->data, from->data, ferric_sector_bytes(id.n));
	sector->state = from->state;
	sector->mark = from->mark;
	if (rx02) {
		sector->flags |= FERRIC_FLAG_RX02;
		sector->mark = from->mark == IMG_MARK_RX02_DELETED ?
				       FERRIC_MARK_DELETED :
				       FERRIC_MARK_DATA;
	}
	if (from->encoding == IMG_FD1781)
		sector->flags |= FERRIC_FLAG_FD1781;
	if (from->recovered)
		sector->flags |= FERRIC_FLAG_RECOVERED;
	if ((from->encoding != IMG_FM) != ferric_mode_is_mfm(track->mode))
		sector->flags |= FERRIC_FLAG_OTHER_DENSITY;
	return true;
}

/* By the rule of img_sort_densities(). */
static bool is_mostly_mfm(const struct flux_sector *const *list,
			  unsigned int count)
{
	unsigned int bytes[2] = { 0 };

	for (unsigned int i = 0; i < count; i++)
		bytes[list[i]->encoding != IMG_FM] +=
			flux_sector_length(list[i], list[i]->data_encoding);
	return bytes[true] >= bytes[false];
}

/* Whether a known sector leaves no room for another like it at @angle. */
static bool has_sector_at(const struct flux_decoder *decoder, uint32_t angle)
{
	struct flux_turn turn = { 0,
				  flux_turn_length(&decoder->recording->flux) };

	for (unsigned int i = 0; i < decoder->sectors; i++) {
		const struct flux_sector *sector = decoder->sector[i];
		uint64_t ticks = (uint64_t)ferric_sector_bytes(sector->id.n) *
				 IMG_BYTE_CELLS * sector->period / FLUX_ONE;

		if (flux_angle_between(sector->angle, angle) <
		    flux_angle(turn, MIN(ticks, turn.length / 2)))
			return true;
	}
	return false;
}

/* An ID mark counts if a data mark follows it, which noise seldom gives. */
static bool is_bad_id(const struct flux_recording *r, size_t at)
{
	const struct flux_mark *mark = &r->marks.mark[at];

	return mark->value == IMG_MARK_ID && !r->label[at].good_id &&
	       !r->label[at].in_data && mark->after_zeros &&
	       at + 1 < r->marks.count && img_is_data_mark(mark[1].value) &&
	       flux_same_clock(mark->encoding, mark->lock.period,
			       mark[1].encoding, mark[1].lock.period) &&
	       mark[1].lock.time < flux_mark_time(mark, 64 * IMG_BYTE_CELLS) &&
	       mark[1].lock.time > flux_mark_time(mark, 16 * IMG_BYTE_CELLS);
}

static unsigned int count_bad_ids(const struct flux_decoder *decoder)
{
	uint32_t angle[FERRIC_MAX_SECTORS];
	unsigned int count = 0;

	for (unsigned int n = 0; n < decoder->recordings; n++) {
		const struct flux_recording *r = &decoder->recording[n];

		for (size_t i = 0; i < r->marks.count; i++) {
			bool known = count == FERRIC_MAX_SECTORS ||
				     !is_bad_id(r, i) ||
				     has_sector_at(decoder, r->label[i].angle);

			for (unsigned int j = 0; j < count && !known; j++)
				known = flux_angle_between(angle[j],
							   r->label[i].angle) <
					SAME_PLACE;
			if (!known)
				angle[count++] = r->label[i].angle;
		}
	}
	return count;
}

int flux_decoder_track(const struct flux_decoder *decoder,
		       struct ferric_track *track, struct flux_places *places)
{
	const struct flux_sector *list[FLUX_MAX_SECTORS];
	struct flux_places unwanted;
	unsigned int count, clock = 0;
	uint64_t turn_us;

	places = places ?: &unwanted;
	*places = (struct flux_places){ .overflow = decoder->overflow,
					.bad_ids = count_bad_ids(decoder) };
	ferric_track_clear(track);
	count = choose(decoder, list, places, &clock);
	if (!count)
		return 0;
	turn_us = flux_turn_length(&decoder->recording[0].flux) /
		  FLUX_TICKS_PER_US;
	places->turn_bytes = turn_us * FLUX_TICKS_PER_US * FLUX_ONE /
			     IMG_BYTE_CELLS / MAX(clock_period(list[0]), 1);
	track->mode = clock | is_mostly_mfm(list, count);
	for (unsigned int other = 0; other < 2; other++) {
		for (unsigned int i = 0; i < count; i++) {
			if ((list[i]->encoding != IMG_FM) !=
			    ferric_mode_is_mfm(track->mode ^ other))
				continue;
			places->at_us[track->count] =
				list[i]->angle * turn_us >> 32;
			places->cut[track->count] = !list[i]->whole;
			if (!add_sector(track, list[i],
					is_rx02(list[i], list, count)))
				return -ENOMEM;
		}
	}
	return 0;
}
