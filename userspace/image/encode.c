// SPDX-License-Identifier: GPL-2.0-or-later
/* Sectors to FM or MFM bit cells. */
#include "fields.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/param.h>

#define MFM_INDEX_SYNC 0x5224 /* C2 with a clock left out */
#define FM_INDEX_CLOCK 0xd7
#define MARK_INDEX 0xfc
/* Nobody knows Dynabyte's marks. This one drops a pulse of the usual cells. */
#define FD1781_MARK_MASK 0xeeff
#define RX02_ONES 0x1e /* the bits 011110, which get the cells 01000100010 */
#define MAX_STRETCH 5 /* percent */

struct layout {
	struct ferric_gaps gaps;
	unsigned int bytes; /* in the turn */
	unsigned int field[FERRIC_MAX_SECTORS]; /* length of each data field */
};

struct writer {
	uint8_t *at, *end;
	bool mfm;
	bool fd1781; /* MFM with the gaps of FM, and no sync bytes */
	bool mfm_clock; /* FM then takes two cells for each of its own */
	unsigned int last_bit;
};

static uint16_t crc_step(uint16_t crc, uint8_t byte)
{
	unsigned int x = crc >> 8 ^ byte;

	x ^= x >> 4;
	return (uint16_t)(crc << 8 ^ x << 12 ^ x << 5 ^ x);
}

uint16_t img_field_crc(bool mfm, uint8_t mark, const uint8_t *data,
		       size_t length)
{
	const uint16_t after_three_syncs = 0xcdb4;
	uint16_t crc = crc_step(mfm ? after_three_syncs : 0xffff, mark);

	for (size_t i = 0; i < length; i++)
		crc = crc_step(crc, data[i]);
	return crc;
}

/* Moves bit n to bit 2n. */
static unsigned int spread(unsigned int byte)
{
	byte = (byte | byte << 4) & 0x0f0f;
	byte = (byte | byte << 2) & 0x3333;
	return (byte | byte << 1) & 0x5555;
}

static void put_word(struct writer *w, unsigned int cells)
{
	if (w->at == w->end)
		return;
	*w->at++ = cells >> 8;
	*w->at++ = cells;
	w->last_bit = cells & 1;
}

static void put_cells(struct writer *w, unsigned int cells)
{
	if (w->mfm || !w->mfm_clock) {
		put_word(w, cells);
		return;
	}
	put_word(w, spread(cells >> 8));
	put_word(w, spread(cells & 0xff));
}

static unsigned int mfm_cells(const struct writer *w, uint8_t byte)
{
	unsigned int data = spread(byte);
	unsigned int neighbours = data << 1 | data >> 1 | w->last_bit << 15;

	return data | (~neighbours & 0xaaaa);
}

static void put_byte(struct writer *w, uint8_t byte)
{
	put_cells(w, w->mfm ? mfm_cells(w, byte) : spread(byte) | 0xaaaa);
}

static void put_run(struct writer *w, uint8_t byte, unsigned int count)
{
	while (count--)
		put_byte(w, byte);
}

static bool has_mfm_gaps(const struct writer *w)
{
	return w->mfm && !w->fd1781;
}

static void put_gap(struct writer *w, unsigned int count)
{
	put_run(w, has_mfm_gaps(w) ? 0x4e : 0xff, count);
}

static void put_mark(struct writer *w, unsigned int zeros, uint8_t mark)
{
	bool index = mark == MARK_INDEX;

	put_run(w, 0, zeros);
	if (!w->mfm) {
		put_cells(w, spread(index ? FM_INDEX_CLOCK : IMG_FM_MARK_CLOCK)
					     << 1 |
				     spread(mark));
		return;
	}
	if (w->fd1781) {
		put_cells(w, mfm_cells(w, mark) & FD1781_MARK_MASK);
		return;
	}
	for (int i = 0; i < 3; i++)
		put_cells(w, index ? MFM_INDEX_SYNC : IMG_MFM_SYNC);
	put_byte(w, mark);
}

static void put_bytes(struct writer *w, const uint8_t *data,
		      unsigned int length, uint16_t crc)
{
	for (unsigned int i = 0; i < length; i++)
		put_byte(w, data[i]);
	put_byte(w, crc >> 8);
	put_byte(w, crc);
}

/* In the MFM from @start on, replaces the cells of each run of just four ones. */
static void recode_rx02_ones(uint8_t *start, const uint8_t *end)
{
	struct img_cells cells = { start, (end - start) * 8 };
	unsigned int bits = 1;

	for (uint32_t at = 1; at < cells.count; at += 2) {
		bits = bits << 1 | img_cell(&cells, at);
		if ((bits & 0x3f) != RX02_ONES)
			continue;
		for (uint32_t i = at - 9; i < at; i++)
			start[i / 8] &= ~(0x80 >> i % 8);
		for (uint32_t i = at - 9; i < at; i += 4)
			img_set_cell(&cells, i);
	}
}

/* The mark is FM. The MFM starts where the next FM clock would be. */
static void put_rx02_data(struct writer *w, const struct ferric_sector *sector)
{
	unsigned int length = ferric_sector_bytes(sector->id.n);
	uint8_t mark = img_is_deleted(sector) ? IMG_MARK_RX02_DELETED :
						IMG_MARK_RX02;
	uint16_t crc = img_field_crc(false, mark, sector->data, length);
	uint8_t *start;

	put_mark(w, 6, mark);
	start = w->at;
	w->mfm = true;
	w->last_bit = 0;
	put_bytes(w, sector->data, length,
		  sector->state == FERRIC_SECTOR_GOOD ? crc : ~crc);
	put_run(w, 0xff, 2);
	w->mfm = false;
	recode_rx02_ones(start, w->at);
	/* FM is on the odd cells here, so delay the MFM by one. */
	for (uint8_t *p = w->at; p-- > start;)
		*p = *p >> 1 | (p > start ? p[-1] << 7 : 0);
}

static void put_field(struct writer *w, unsigned int zeros, uint8_t mark,
		      const uint8_t *data, unsigned int length, bool bad_crc)
{
	uint16_t crc = img_field_crc(has_mfm_gaps(w), mark, data, length);

	put_mark(w, zeros, mark);
	put_bytes(w, data, length, bad_crc ? ~crc : crc);
}

static void put_sector(struct writer *w, const struct ferric_sector *sector,
		       const struct ferric_gaps *gaps, unsigned int length)
{
	bool rx02 = sector->flags & FERRIC_FLAG_RX02;
	const uint8_t id[] = { sector->id.c, sector->id.h, sector->id.r,
			       rx02 ? 0 : sector->id.n };
	unsigned int zeros = has_mfm_gaps(w) ? 12 : 6;
	unsigned int mark_and_crc = has_mfm_gaps(w) ? 6 : 3;

	if (sector->state == FERRIC_SECTOR_MISSING)
		put_gap(w, gaps->sync + mark_and_crc + sizeof(id));
	else
		put_field(w, gaps->sync, IMG_MARK_ID, id, sizeof(id), false);
	put_gap(w, has_mfm_gaps(w) ? 22 : 11);
	if (img_has_data(sector) && rx02)
		put_rx02_data(w, sector);
	else if (img_has_data(sector))
		put_field(w, zeros, sector->mark, sector->data, length,
			  sector->state != FERRIC_SECTOR_GOOD);
	else
		put_gap(w, zeros + mark_and_crc + (length >> rx02));
	put_gap(w, gaps->gap3);
}

/* Every field at its full size, with the track's own gaps if they fit. */
static bool lay_out_full(struct ferric_plan *plan, unsigned int capacity,
			 struct layout *layout)
{
	layout->bytes = capacity;
	if (plan->gaps.gap3 && ferric_plan_fit(plan, capacity))
		return true;
	for (unsigned int percent = 0; percent <= MAX_STRETCH; percent++) {
		layout->bytes = capacity + capacity * percent / 100;
		plan->gaps.gap3 = 0;
		if (ferric_plan_fit(plan, layout->bytes))
			return true;
	}
	return false;
}

/*
 * Copy protection uses IDs that claim more data than fits. Such sectors always
 * have a bad CRC, so the bad sectors are shortened to share the space that the
 * good ones leave.
 */
static bool lay_out_truncated(const struct ferric_track *track,
			      struct ferric_plan *plan, unsigned int capacity,
			      struct layout *layout)
{
	unsigned int times = ferric_mode_is_mfm(track->mode) + 1;
	unsigned int length, bad = 0;

	plan->gaps = (struct ferric_gaps){ 0, 8 * times, 2, 6 * times };
	length = ferric_plan_length(plan) - ferric_plan_bytes(plan) +
		 img_good_bytes(track);
	layout->bytes = length > capacity ? length : capacity;
	for (unsigned int i = 0; i < track->count; i++)
		bad += track->sector[i].state == FERRIC_SECTOR_BAD_CRC;
	for (unsigned int i = 0; i < track->count; i++) {
		if (!img_has_data(&track->sector[i])) {
			layout->field[i] = 0;
		} else if (track->sector[i].state == FERRIC_SECTOR_BAD_CRC &&
			   bad) {
			unsigned int share = (layout->bytes - length) / bad--;

			if (layout->field[i] > share)
				layout->field[i] = share;
			length += layout->field[i];
		}
	}
	return layout->bytes <= capacity + capacity * MAX_STRETCH / 100;
}

/* Gaps and lengths are in MFM bytes here. An FM gap has half as many. */
static bool lay_out_densities(const struct ferric_track *track,
			      unsigned int capacity, struct layout *layout)
{
	const unsigned int gap1 = 32, least_gap3 = 4, most_gap3 = 54;
	unsigned int length = gap1, gap3;

	for (unsigned int i = 0; i < track->count; i++)
		length += img_sector_room(&track->sector[i],
					  img_is_mfm(track, &track->sector[i]),
					  layout->field[i]);
	layout->bytes = MAX(capacity, length + track->count * least_gap3);
	gap3 = MIN((layout->bytes - length) / MAX(track->count, 1), most_gap3);
	layout->gaps = (struct ferric_gaps){ 0, gap1, gap3, 12 };
	return layout->bytes <= capacity + capacity * MAX_STRETCH / 100;
}

static bool lay_out(const struct ferric_track *track, unsigned int rpm,
		    struct layout *layout)
{
	unsigned int capacity =
		ferric_track_capacity(img_cell_mode(track), rpm);
	struct ferric_plan plan;
	bool fits;

	if (!capacity)
		return false;
	ferric_track_plan(track, &plan);
	for (unsigned int i = 0; i < track->count; i++)
		layout->field[i] = ferric_sector_bytes(track->sector[i].id.n);
	if (img_has_two_densities(track) || img_has_flag(track, IMG_FLUX_ONLY))
		return lay_out_densities(track, capacity, layout);
	fits = lay_out_full(&plan, capacity, layout) ||
	       lay_out_truncated(track, &plan, capacity, layout);
	layout->gaps = plan.gaps;
	return fits;
}

bool img_can_encode(const struct ferric_track *track, unsigned int rpm)
{
	struct layout layout = { 0 };

	return lay_out(track, rpm, &layout);
}

static void put_sectors(struct writer *w, const struct ferric_track *track,
			const struct layout *layout)
{
	for (unsigned int i = 0; i < track->count; i++) {
		struct ferric_gaps gaps = layout->gaps;

		w->mfm = img_is_mfm(track, &track->sector[i]);
		w->fd1781 = w->mfm &&
			    track->sector[i].flags & FERRIC_FLAG_FD1781;
		if (w->mfm_clock && !w->mfm)
			gaps.gap3 /= 2;
		if (w->mfm_clock && !has_mfm_gaps(w))
			gaps.sync /= 2;
		put_sector(w, &track->sector[i], &gaps, layout->field[i]);
	}
}

int img_encode(const struct ferric_track *track, unsigned int rpm,
	       struct img_cells *cells, struct ferric_error *error)
{
	bool mfm = ferric_mode_is_mfm(img_cell_mode(track));
	struct writer w = { .mfm = mfm, .mfm_clock = mfm };
	struct layout layout = { 0 };

	if (!lay_out(track, rpm, &layout)) {
		ferric_fail(
			error, -EMSGSIZE,
			"%u sectors with %u bytes do not fit in one turn of %s at %u rpm",
			track->count, img_good_bytes(track),
			ferric_mode_name(track->mode), rpm);
		return -EMSGSIZE;
	}
	cells->count = layout.bytes * IMG_BYTE_CELLS;
	cells->bits = malloc(cells->count / 8);
	if (!cells->bits)
		return fail_no_memory(error);
	w.at = cells->bits;
	w.end = w.at + cells->count / 8;
	if (layout.gaps.gap4a && track->count) {
		put_gap(&w, layout.gaps.gap4a);
		put_mark(&w, w.mfm ? 12 : 6, MARK_INDEX);
	}
	if (img_has_flag(track, FERRIC_FLAG_RX02)) {
		w.mfm = false;
		layout.gaps.gap1 /= 2;
	}
	put_gap(&w, layout.gaps.gap1);
	put_sectors(&w, track, &layout);
	put_gap(&w, (w.end - w.at) / 2);
	return 0;
}

int ferric_track_encode(struct ferric_track *track, unsigned int rpm,
			struct ferric_error *error)
{
	struct img_cells cells;
	int result = img_encode(track, rpm, &cells, error);

	if (result)
		return result;
	free(track->cells);
	track->cells = cells.bits;
	track->cell_count = cells.count;
	return 0;
}
