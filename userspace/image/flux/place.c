// SPDX-License-Identifier: GPL-2.0-or-later
/* Decides which IDs, of several turns and recordings, are the same sector. */
#include "state.h"

#include <stdlib.h>

/* A turn of unknown length can misplace a sector by several percent. */
#define TOLERANCE (UINT32_MAX / 12)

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
