// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Marks are found by the shape of their intervals, which is the same at any
 * data rate. No PLL has to be in lock before one, so a splice or noise right
 * ahead of it does no harm.
 */
#include "marks.h"

#include <stdlib.h>

#define SHAPE_INTERVALS 9
#define MAX_PREAMBLE 32 /* intervals that help to measure the clock */
/* A bit for each interval that is longer than the one before, latest lowest. */
#define MFM_SHAPE 0x4a /* 4 3 4 3 2 4 3 4 3 */
#define MFM_SHAPE_MASK 0xff
#define FM_SHAPE 0x08 /* 2 1 1 1 2 2 2 1: only three steps are sure */
#define FM_SHAPE_MASK 0x49

/* In cells, the latest first. Two A1 bytes; 0 and the start of an FM mark. */
static const uint8_t mfm_shape[SHAPE_INTERVALS] = { 3, 4, 3, 4, 2, 3, 4, 3, 4 };
static const uint8_t fm_shape[SHAPE_INTERVALS] = { 2, 2, 2, 1, 1, 1, 2, 2, 2 };

bool flux_marks_append(struct flux_marks *marks, const struct flux_mark *mark)
{
	if (marks->count == marks->room) {
		size_t room = marks->room * 2 + 64;
		struct flux_mark *more =
			reallocarray(marks->mark, room, sizeof(*more));

		if (!more)
			return false;
		marks->mark = more;
		marks->room = room;
	}
	marks->mark[marks->count++] = *mark;
	return true;
}

uint32_t flux_mark_time(const struct flux_mark *mark, int cell)
{
	const struct flux_lock *lock = &mark->lock;

	return lock->time +
	       (int64_t)(cell - lock->cell) * lock->period / FLUX_ONE;
}

/* Whether @interval is @cells long, to within @eighths of a cell. */
static bool is_about(uint32_t interval, unsigned int cells, int64_t period,
		     unsigned int eighths)
{
	return llabs((int64_t)interval * FLUX_ONE - cells * period) <
	       period * eighths / 8;
}

/* Locks to the end of the shape before @next, and to the zeros before that. */
static bool lock_to_shape(const struct flux *flux, const uint32_t *next,
			  bool mfm, struct flux_mark *mark)
{
	struct flux_lock *lock = &mark->lock;
	const uint8_t *shape = mfm ? mfm_shape : fm_shape;
	const unsigned int shape_cells = mfm ? 30 : 15, scale = mfm ? 1 : 2;
	uint8_t cells[SHAPE_INTERVALS + MAX_PREAMBLE];
	const uint32_t *back = next;
	unsigned int count;
	int64_t period = 0;

	for (int i = 1; i <= SHAPE_INTERVALS; i++)
		period += next[-i];
	if (period < FLUX_LEAST_PERIOD * 30 || period > FLUX_MOST_PERIOD * 30)
		return false;
	period = period * FLUX_ONE / shape_cells;
	for (count = 0; count < sizeof(cells) && back > flux->interval;
	     count++) {
		bool in_shape = count < SHAPE_INTERVALS;

		if (in_shape)
			cells[count] = shape[count];
		else
			cells[count] = 2 + (mfm && count == SHAPE_INTERVALS);
		if (!is_about(*--back, cells[count], period,
			      in_shape ? 8 - 2 * scale : 4))
			break;
	}
	if (count < SHAPE_INTERVALS)
		return false;
	mark->after_zeros = count >= SHAPE_INTERVALS + 12;
	flux_lock_to(lock, next, cells, count);
	lock->end = flux->interval + flux->count;
	return true;
}

/* @next follows two A1 bytes, which may be the first two or the last two. */
static bool read_mfm_mark(const struct flux *flux, const uint32_t *next,
			  struct flux_mark *mark)
{
	uint8_t bits[6];
	struct img_cells cells = { bits, sizeof(bits) * 8 };
	unsigned int word;

	if (!lock_to_shape(flux, next, true, mark))
		return false;
	mark->encoding = IMG_MFM;
	mark->lock.cell = -1;
	flux_separate(&mark->lock, flux_usual_gains, &cells);
	word = img_word_at(&cells, 0);
	mark->value = img_data_bits(word);
	if (mark->value >= FERRIC_MARK_DELETED)
		return true;
	mark->lock.cell -= IMG_BYTE_CELLS;
	mark->value = img_byte_at(&cells, IMG_BYTE_CELLS);
	return word == IMG_MFM_SYNC || mark->value >= FERRIC_MARK_DELETED;
}

/* @next follows cell 9 of the mark, which is its fifth one. */
static bool read_fm_mark(const struct flux *flux, const uint32_t *next,
			 struct flux_mark *mark)
{
	uint8_t bits[4];
	struct img_cells cells = { bits, sizeof(bits) * 8 };
	unsigned int word;

	if (!lock_to_shape(flux, next, false, mark))
		return false;
	mark->encoding = IMG_FM;
	mark->lock.cell = 9;
	flux_separate(&mark->lock, flux_usual_gains, &cells);
	word = img_word_at(&cells, 0);
	mark->value = FERRIC_MARK_DELETED | img_data_bits(word);
	return (word & 0x2a) == 0x2a;
}

/* Three short intervals between long ones. @last is the short one after. */
static bool has_fm_dip(const uint32_t *last)
{
	uint64_t after = (uint64_t)last[-1] + last[-2] + last[-3];
	uint64_t dip = (uint64_t)last[-4] + last[-5] + last[-6];
	uint64_t before = (uint64_t)last[-7] + last[-8] + last[-9];

	return 8 * dip < 3 * (before + after);
}

int flux_find_marks(const struct flux *flux, size_t count,
		    struct flux_marks *marks)
{
	const uint32_t *interval = flux->interval;
	uint32_t time = 0, before = 0, rises = 0;
	size_t from = SHAPE_INTERVALS;

	for (size_t i = 0; i < count; time += before, i++) {
		struct flux_mark mark;
		bool mfm, fm;

		mfm = (rises & MFM_SHAPE_MASK) == MFM_SHAPE;
		rises = rises << 1 | (interval[i] > before);
		before = interval[i];
		if (i < from)
			continue;
		/* One branch for both tests, as each is hard to predict. */
		fm = has_fm_dip(&interval[i]);
		fm &= (rises & FM_SHAPE_MASK) == FM_SHAPE;
		if (!(mfm | fm))
			continue;
		if (!(mfm && read_mfm_mark(flux, &interval[i], &mark)) &&
		    !(fm && read_fm_mark(flux, &interval[i], &mark)))
			continue;
		mark.lock.time = time;
		if (!flux_marks_append(marks, &mark))
			return -ENOMEM;
		/* The third A1 would give the same mark again. */
		if (mark.value >= FERRIC_MARK_DELETED)
			from = i + SHAPE_INTERVALS;
	}
	return 0;
}
