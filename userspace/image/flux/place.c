// SPDX-License-Identifier: GPL-2.0-or-later
/* Decides which IDs, of several turns and recordings, are the same sector. */
#include "state.h"

#include <stdlib.h>
#include <sys/param.h>

/* A turn of unknown length can misplace a sector by several percent. */
#define TOLERANCE (UINT32_MAX / 12)
#define SHORTEST_TURN (150000 * FLUX_TICKS_PER_US) /* 400 rpm */
#define LONGEST_TURN (230000 * FLUX_TICKS_PER_US) /* 260 rpm */
#define MARKS_FOR_TURN 256

static bool has_id(const struct flux_sector *sector,
		   const struct flux_recording *r, size_t at)
{
	const struct flux_mark *mark = &r->marks.mark[at];

	return r->label[at].good_id &&
	       ferric_id_equal(sector->id, r->label[at].id) &&
	       flux_same_clock(sector->encoding, sector->period, mark->encoding,
			       mark->lock.period);
}

/* Whether the same ID comes again soon, and nearer to @sector. */
static bool has_nearer_repeat(const struct flux_sector *sector,
			      const struct flux_recording *r, size_t at,
			      uint32_t angle)
{
	uint32_t turn = flux_turn_length(&r->flux);

	for (size_t i = at + 1; i < r->marks.count; i++) {
		struct flux_turn from = { r->marks.mark[at].lock.time, turn };
		uint32_t time = r->marks.mark[i].lock.time;

		if (time - from.start > turn / 4)
			break;
		if (has_id(sector, r, i))
			return flux_angle_between(sector->angle,
						  angle + flux_angle(from,
								     time)) <
			       flux_angle_between(sector->angle, angle);
	}
	return false;
}

static struct flux_sector *find_sector(const struct flux_decoder *decoder,
				       unsigned int recording, size_t at,
				       uint32_t angle)
{
	const struct flux_recording *r = &decoder->recording[recording];
	uint32_t half_turn = flux_turn_length(&r->flux) / 2;
	struct flux_sector *nearest = NULL;
	uint32_t least = TOLERANCE;

	for (unsigned int i = 0; i < decoder->sectors; i++) {
		struct flux_sector *sector = decoder->sector[i];
		uint32_t distance = flux_angle_between(sector->angle, angle);
		bool just_seen = sector->recording == recording &&
				 r->marks.mark[at].lock.time - sector->time <
					 half_turn;

		if (distance < least && !just_seen && has_id(sector, r, at) &&
		    !has_nearer_repeat(sector, r, at, angle)) {
			nearest = sector;
			least = distance;
		}
	}
	return nearest;
}

static int add_sector(struct flux_decoder *decoder,
		      const struct flux_mark *mark, struct flux_label *label)
{
	struct flux_sector *sector;

	if (decoder->sectors == FLUX_MAX_SECTORS) {
		decoder->overflow = true;
		return 0;
	}
	sector = malloc(sizeof(*sector));
	if (!sector || !flux_sector_init(sector, label->id, mark)) {
		free(sector);
		return -ENOMEM;
	}
	sector->angle = label->angle;
	label->sector = sector;
	decoder->sector[decoder->sectors++] = sector;
	return 0;
}

/* The mark at which the ID of mark @at comes again in [@from, @to], or 0. */
static size_t find_repeat(const struct flux_recording *r, size_t at,
			  uint32_t from, uint32_t to)
{
	const struct flux_mark *mark = r->marks.mark;

	for (size_t i = at + 1; r->label[at].good_id && i < r->marks.count;
	     i++) {
		uint32_t delay = mark[i].lock.time - mark[at].lock.time;

		if (delay > to)
			break;
		if (delay >= from && r->label[i].good_id &&
		    ferric_id_equal(r->label[i].id, r->label[at].id))
			return i;
	}
	return 0;
}

void flux_check_turn(struct flux_recording *r)
{
	uint32_t turn = flux_turn_length(&r->flux);
	unsigned int agree = 0, differ = 0;
	uint32_t measured = 0;

	for (size_t i = 0; i < MIN(r->marks.count, MARKS_FOR_TURN); i++) {
		size_t repeat = find_repeat(r, i, SHORTEST_TURN, LONGEST_TURN);

		if (find_repeat(r, i, turn - turn / 16, turn + turn / 16)) {
			agree++;
		} else if (repeat) {
			differ++;
			measured = r->marks.mark[repeat].lock.time -
				   r->marks.mark[i].lock.time;
		}
	}
	/* In one turn, a track may well repeat its first IDs at its end. */
	if (differ < 3 || differ < 2 * agree ||
	    r->flux.length < measured + measured / 2)
		return;
	r->flux.turn = measured;
	r->flux.indexes = 0;
}

/* Each known sector corrects the angles after it, until the next index. */
int flux_place_ids(struct flux_decoder *decoder, unsigned int recording)
{
	struct flux_recording *r = &decoder->recording[recording];
	int64_t turn_start = 0;
	uint32_t drift = 0;

	for (size_t i = 0; i < r->marks.count; i++) {
		const struct flux_mark *mark = &r->marks.mark[i];
		uint32_t time = flux_mark_time(mark, FLUX_ID_CELLS);
		struct flux_turn turn = flux_turn_at(&r->flux, time);
		struct flux_label *label = &r->label[i];

		if (turn.start != turn_start)
			drift = 0;
		turn_start = turn.start;
		label->angle = flux_angle(turn, time) + drift;
		if (!label->good_id)
			continue;
		if (!label->sector)
			label->sector = find_sector(decoder, recording, i,
						    label->angle);
		if (!label->sector && add_sector(decoder, mark, label))
			return -ENOMEM;
		if (!label->sector)
			continue;
		drift += label->sector->angle - label->angle;
		label->angle = label->sector->angle;
		label->sector->recording = recording;
		label->sector->time = mark->lock.time;
	}
	return 0;
}
