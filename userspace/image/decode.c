// SPDX-License-Identifier: GPL-2.0-or-later
/* Bit cells of any resolution to sectors. */
#include "fields.h"
#include "flux/from_cells.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

/* The slowest FM track and the fastest MFM one, with room to spare. */
#define MIN_CELLS 30000
#define MAX_CELLS 260000
#define ID_CELLS (7 * IMG_BYTE_CELLS) /* mark, four bytes and CRC */
#define ONE 65536 /* in the separator's fixed point */
#define CONCLUSIVE (~0U)

/* Reads the field whose mark is at @at. True if its CRC is right. */
static bool read_field(const struct img_separated *r, uint32_t at,
		       uint8_t *data, unsigned int length)
{
	enum img_encoding encoding = r->mfm ? IMG_MFM : IMG_FM;
	uint8_t field[IMG_MAX_FIELD_BYTES + IMG_CRC_BYTES];

	img_read_bytes(&r->cells, at + IMG_BYTE_CELLS, encoding, field,
		       length + IMG_CRC_BYTES);
	memcpy(data, field, length);
	return img_crc_holds(encoding, img_byte_at(&r->cells, at), field,
			     length);
}

/*
 * Finds the next ID or data mark that starts in [*at, end). In MFM it follows
 * a sync byte, and in FM a zero.
 */
static bool next_mark(const struct img_separated *r, uint32_t *at, uint32_t end)
{
	const struct img_cells *cells = &r->cells;
	uint32_t mask = r->mfm ? 0xffff7f00 : 0x00ffffaa;
	uint32_t want = r->mfm ? (uint32_t)IMG_MFM_SYNC << 16 | 0x5500 :
				 0xaaf52a;

	for (uint32_t base = *at; base < end; base += IMG_BYTE_CELLS) {
		uint32_t before = base < IMG_BYTE_CELLS ? cells->count : 0;
		uint64_t window = (uint64_t)img_word_at(
					  cells, before + base - IMG_BYTE_CELLS)
					  << 32 |
				  img_word_at(cells, base) << 16 |
				  img_word_at(cells, base + IMG_BYTE_CELLS);

		for (unsigned int i = 0; i < IMG_BYTE_CELLS; i++) {
			uint32_t pair = window >> (IMG_BYTE_CELLS - i);
			uint8_t mark;

			if ((pair & mask) != want)
				continue;
			mark = img_data_bits(pair);
			if (mark != IMG_MARK_ID && !img_is_data_mark(mark))
				continue;
			*at = base + i;
			return *at < end;
		}
	}
	return false;
}

/* Where the data mark of the ID at @id_at is, or 0. */
static uint32_t find_data(const struct img_separated *r, uint32_t id_at)
{
	/* The chips allow 30 and 43 bytes; some formats need a little more. */
	uint32_t at = id_at + ID_CELLS;

	if (!next_mark(r, &at, at + (r->mfm ? 60 : 36) * IMG_BYTE_CELLS))
		return 0;
	return img_byte_at(&r->cells, at) == IMG_MARK_ID ? 0 : at;
}

/* Lists the good IDs. Returns how many cells their sectors cover. */
static uint32_t find_sectors(struct img_separated *r)
{
	uint32_t covered = 0;

	r->count = 0;
	if (r->cells.count < MIN_CELLS)
		return 0;
	for (uint32_t at = 0; next_mark(r, &at, r->cells.count); at++) {
		struct img_span span = { at, at + ID_CELLS };
		uint32_t data_at;
		uint8_t id[4];

		if (img_byte_at(&r->cells, at) != IMG_MARK_ID ||
		    !read_field(r, at, id, sizeof(id)))
			continue;
		data_at = find_data(r, at);
		if (data_at)
			span.end = data_at + (ferric_sector_bytes(id[3]) + 3) *
						     IMG_BYTE_CELLS;
		covered += span.end - span.start;
		if (r->count < FERRIC_MAX_SECTORS)
			r->span[r->count] = span;
		r->count++;
	}
	return covered;
}

/* The first transition at or after @at, or the count. */
static uint32_t next_flux(const struct img_cells *raw, uint32_t at)
{
	while (at < raw->count) {
		unsigned int rest = raw->bits[at / 8] << at % 8 & 0xff;

		if (rest) {
			at += __builtin_clz(rest) - 24;
			break;
		}
		at = (at | 7) + 1;
	}
	return at < raw->count ? at : raw->count;
}

/*
 * A data separator; @period is raw cells per native cell. An integer period has
 * no rounding error to filter, so the phase is reset at each transition, which
 * also resynchronises at once after a write splice.
 */
static bool separate(const struct img_cells *raw, int64_t period,
		     struct img_cells *out)
{
	uint32_t first = next_flux(raw, 0), at = first;
	uint32_t room = (uint64_t)raw->count * ONE / period * 2 + 16;
	int64_t phase = 0;

	out->count = 0;
	out->bits = calloc(room / 8 + 1, 1);
	if (!out->bits)
		return false;
	if (period == ONE) {
		memcpy(out->bits, raw->bits, (raw->count + 7) / 8);
		out->count = raw->count;
		return true;
	}
	while (at < raw->count && out->count < room) {
		uint32_t next = next_flux(raw, at + 1);
		uint32_t steps;

		phase += (int64_t)(next - at +
				   (next == raw->count ? first : 0)) *
			 ONE;
		steps = (phase + period / 2) / period;
		img_set_cell(out, out->count);
		out->count += steps;
		if (steps && period % ONE)
			phase = (phase - steps * period) * 7 / 8;
		else if (steps)
			phase = 0;
		at = next;
	}
	if (out->count > room)
		out->count = room;
	return true;
}

static unsigned int nearest_mode(const struct img_separated *r,
				 unsigned int rpm)
{
	unsigned int best = r->mfm;
	double least = INFINITY;

	for (unsigned int mode = r->mfm; mode < FERRIC_MODES; mode += 2) {
		double off = fabs(log((double)r->cells.count /
				      img_native_cells(mode, rpm)));

		if (off < least) {
			least = off;
			best = mode;
		}
	}
	return best;
}

struct search {
	const struct img_cells *raw;
	struct img_separated *best;
	bool mfm_first;
	unsigned int rpm;
	unsigned int score; /* of the best; CONCLUSIVE ends the search */
	int result;
};

/* A period that is a little wrong still reads some IDs, but less data. */
static unsigned int score_of(struct img_separated *r, int64_t expected,
			     unsigned int rpm)
{
	uint32_t covered = find_sectors(r);
	uint32_t nominal = img_native_cells(nearest_mode(r, rpm), rpm);
	unsigned int score = r->count;

	if (covered > r->cells.count / 2 &&
	    llabs(expected - nominal) < nominal / 50)
		return CONCLUSIVE;
	for (unsigned int i = 0; i < r->count && i < FERRIC_MAX_SECTORS; i++) {
		uint32_t data_at = find_data(r, r->span[i].start);
		uint8_t data[IMG_MAX_FIELD_BYTES];

		score += data_at && read_field(r, data_at, data,
					       (r->span[i].end - data_at) /
							       IMG_BYTE_CELLS -
						       3);
	}
	return score;
}

static void try_period(struct search *s, int64_t period)
{
	int64_t expected = period < ONE ? 0 :
					  (int64_t)s->raw->count * ONE / period;
	struct img_separated r = { .period = period };
	bool kept = false;

	if (s->score == CONCLUSIVE || expected > MAX_CELLS ||
	    expected < MIN_CELLS)
		return;
	if (!separate(s->raw, period, &r.cells)) {
		s->result = -ENOMEM;
		s->score = CONCLUSIVE;
		return;
	}
	for (int i = 0; i < 2 && s->score != CONCLUSIVE; i++) {
		unsigned int score;

		r.mfm = s->mfm_first ^ i;
		score = score_of(&r, expected, s->rpm);
		if (score <= s->score)
			continue;
		if (!kept)
			free(s->best->cells.bits);
		kept = true;
		*s->best = r;
		s->score = score;
	}
	if (!kept)
		free(r.cells.bits);
}

static int64_t mode_period(const struct img_cells *raw, unsigned int mode,
			   unsigned int rpm)
{
	return (int64_t)raw->count * ONE / img_native_cells(mode, rpm);
}

static int64_t round_period(int64_t period)
{
	return (period + ONE / 2) / ONE * ONE;
}

int img_separate(const struct img_cells *raw, unsigned int likely_mode,
		 unsigned int rpm, struct img_separated *reading)
{
	struct search s = { raw, reading, ferric_mode_is_mfm(likely_mode),
			    rpm };
	int64_t likely = round_period(mode_period(raw, likely_mode, rpm));

	memset(reading, 0, sizeof(*reading));
	try_period(&s, likely);
	for (int64_t period = ONE; period <= 8 * ONE; period += ONE)
		if (period != likely)
			try_period(&s, period);
	for (unsigned int mode = 0; mode < FERRIC_MODES; mode++) {
		int64_t period = mode_period(raw, mode, rpm);

		if (period > 8 * ONE ||
		    llabs(period - round_period(period)) > ONE / 32)
			try_period(&s, period);
	}
	return s.result;
}

static bool add_sector(struct ferric_track *track,
		       const struct img_separated *r, uint32_t id_at)
{
	uint32_t data_at = find_data(r, id_at);
	struct ferric_sector *sector;
	uint8_t id[4];

	read_field(r, id_at, id, sizeof(id));
	sector = ferric_track_add(track, (struct ferric_id){ id[0], id[1],
							     id[2], id[3] });
	if (!sector)
		return false;
	if (!data_at) {
		sector->state = FERRIC_SECTOR_NO_DATA;
		return true;
	}
	sector->mark = img_byte_at(&r->cells, data_at);
	if (!read_field(r, data_at, sector->data, ferric_sector_bytes(id[3])))
		sector->state = FERRIC_SECTOR_BAD_CRC;
	return true;
}

/* Whether a sector of the other density could lie between those of @r. */
static bool leaves_room(const struct img_separated *r)
{
	uint32_t least = (r->mfm ? 2 * 128 : 128 / 2) * IMG_BYTE_CELLS;

	for (unsigned int i = 0; i < r->count && i < FERRIC_MAX_SECTORS; i++) {
		bool last = i + 1 == r->count || i + 1 == FERRIC_MAX_SECTORS;
		uint32_t next = last ? r->span[0].start + r->cells.count :
				       r->span[i + 1].start;

		if (next > r->span[i].end + least)
			return true;
	}
	return false;
}

/* Reads @raw at the clock of @own, in the density that @own does not have. */
static int separate_other(const struct img_cells *raw,
			  const struct img_separated *own,
			  struct img_separated *other)
{
	int64_t period = own->mfm ? own->period * 2 : own->period / 2;

	if (period < ONE || !leaves_room(own))
		return 0;
	if (!separate(raw, period, &other->cells))
		return -ENOMEM;
	other->mfm = !own->mfm;
	find_sectors(other);
	return 0;
}

/* @r has the two densities. The cells stay. */
static int set_sectors(struct ferric_track *track,
		       const struct img_separated *r, unsigned int rpm)
{
	struct img_cells raw = { track->cells, track->cell_count };
	int result = 0;

	/* Changing the sectors would drop the cells. */
	track->cells = NULL;
	ferric_track_clear(track);
	for (unsigned int other = 0; other < 2; other++) {
		for (unsigned int i = 0; !result && i < r[other].count; i++) {
			if (!add_sector(track, &r[other],
					r[other].span[i].start))
				result = -ENOMEM;
			else if (other)
				track->sector[track->count - 1].flags =
					FERRIC_FLAG_OTHER_DENSITY;
		}
	}
	if (r[0].count)
		track->mode = nearest_mode(&r[0], rpm);
	/* The MFM reading has the true count of cells. */
	if (r[1].count && r[1].mfm)
		track->mode = nearest_mode(&r[1], rpm) ^ 1;
	img_sort_densities(track);
	track->cells = raw.bits;
	track->cell_count = raw.bits ? raw.count : 0;
	return result;
}

int ferric_track_decode(struct ferric_track *track, unsigned int rpm,
			struct ferric_error *error)
{
	struct img_cells raw = { track->cells,
				 track->cells ? track->cell_count : 0 };
	struct img_separated r[2] = { 0 };
	unsigned int count;
	int result;

	if (!ferric_track_capacity(FERRIC_FM125, rpm))
		return ferric_fail(error, -EINVAL,
				   "cannot decode a track at %u rpm", rpm);
	result = img_separate(&raw, track->mode, rpm, &r[0]);
	if (!result)
		result = separate_other(&raw, &r[0], &r[1]);
	count = r[0].count + r[1].count;
	if (!result && count <= FERRIC_MAX_SECTORS)
		result = set_sectors(track, r, rpm);
	free(r[0].cells.bits);
	free(r[1].cells.bits);
	if (!result && count <= FERRIC_MAX_SECTORS)
		result = flux_decode_cells(track, rpm);
	if (result)
		return fail_no_memory(error);
	if (count > FERRIC_MAX_SECTORS)
		return ferric_fail(
			error, -E2BIG,
			"a track has %u sectors, and the limit is %u", count,
			FERRIC_MAX_SECTORS);
	return 0;
}
