// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Finds marks too distorted for their shape to show, by fitting all of their
 * transitions to a clock that is already known.
 */
#include "marks.h"

#include <stdlib.h>

#define MAX_INTERVALS 19
#define LEAST_CONTRAST 0.5
#define PERIOD_SLACK 12 /* one part in this many */

struct pattern {
	uint8_t cells[MAX_INTERVALS]; /* the latest first */
	unsigned int count, length;
	int cell; /* of the last transition */
	double limit; /* on the mean squared error, in cells */
};

/* The end of the zeros, then three A1 bytes or the start of an FM mark. */
static const struct pattern mfm = { { 3, 4, 3, 4, 2, 3, 4, 3, 4, 2, 3, 4, 3, 4,
				      3, 2, 2, 2, 2 },
				    19,
				    57,
				    -1,
				    0.15 };
static const struct pattern fm = { { 2, 2, 2, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2,
				     2, 2 },
				   16,
				   29,
				   9,
				   0.05 };

static double mean_squared_error(const struct pattern *pattern,
				 const struct flux_lock *lock)
{
	int64_t error = -lock->phase;
	double sum = (double)error * (double)error;

	for (unsigned int i = 0; i < pattern->count; i++) {
		error += (int64_t)lock->next[-1 - (int)i] * FLUX_ONE -
			 (int64_t)pattern->cells[i] * lock->period;
		sum += (double)error * (double)error;
	}
	return sum / lock->period / lock->period / (pattern->count + 1);
}

/*
 * How much the intervals before @next vary with the pattern: 1 for a clean mark.
 * A gap's even intervals keep close to the same times, but give 0.
 */
static double contrast(const struct pattern *pattern, const uint32_t *next,
		       int64_t span)
{
	int64_t both = 0, own = 0;

	for (unsigned int i = 0; i < pattern->count; i++) {
		int64_t off = (int64_t)pattern->cells[i] * pattern->count -
			      pattern->length;

		both += off * *--next;
		own += off * pattern->cells[i];
	}
	return (double)(both * pattern->length) / (double)(own * span);
}

static uint8_t read_value(const struct flux_mark *mark)
{
	uint8_t bits[4], value;
	struct img_cells cells = { bits, sizeof(bits) * 8 };

	flux_separate(&mark->lock, flux_usual_gains, &cells);
	value = img_byte_at(&cells, 0);
	return mark->encoding == IMG_FM ? value | FERRIC_MARK_DELETED : value;
}

int flux_find_faint_marks(const struct flux_mark *after, const uint32_t *end,
			  const struct flux_mark *like,
			  struct flux_marks *marks)
{
	const uint32_t *first = after->lock.next;
	const struct pattern *t = like->encoding == IMG_FM ? &fm : &mfm;
	int64_t expected = flux_ticks(&like->lock, t->length), span = 0;
	uint32_t time = after->lock.time;

	for (const uint32_t *at = first; at < end; at++) {
		struct flux_mark mark = { .encoding = like->encoding };

		time += *at;
		span += *at;
		if (at - first < t->count)
			continue;
		span -= *(at - t->count);
		if (llabs(span - expected) > expected / PERIOD_SLACK ||
		    contrast(t, at + 1, span) < LEAST_CONTRAST)
			continue;
		flux_lock_to(&mark.lock, at + 1, t->cells, t->count);
		if (abs(mark.lock.period - like->lock.period) >
			    like->lock.period / PERIOD_SLACK ||
		    mean_squared_error(t, &mark.lock) > t->limit)
			continue;
		mark.lock.end = after->lock.end;
		mark.lock.time = time;
		mark.lock.cell = t->cell;
		mark.value = read_value(&mark);
		if (!flux_marks_append(marks, &mark))
			return -ENOMEM;
	}
	return 0;
}
