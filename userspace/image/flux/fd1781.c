// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Dynabyte's double density. Nobody knows which cells it writes for a mark, so
 * a field is known by the zeros before it and by its CRC after an assumed mark.
 */
#include "marks.h"

#include <stdlib.h>

#define LEAST_RUN 24 /* intervals: half of the six zero bytes */
#define MAX_OFFSET 48 /* cells from the end of the zeros to a field's bytes */
#define SECTOR_BYTES 128
#define LENGTH_IN_SIXTEENS 8 /* the chip's other way to say 128 bytes */
/* Bytes from an ID's mark to the data's: the ID, 11 of gap and 6 zeros. */
#define DATA_DISTANCE 24
#define DATA_SLACK 4
#define LEAST_VOTES 2
#define ENOUGH_VOTES 8
/* Room for a field of @bytes at any offset, its CRC and two bytes more. */
#define CELL_BYTES(bytes) (MAX_OFFSET / 8 + 2 * ((bytes) + 4))

/*
 * Whether the interval at @at goes on with a run of @run that take @sum ticks.
 * A displaced transition does not end it, as the two intervals still add up.
 */
static bool continues(const uint32_t *at, uint64_t run, uint64_t sum)
{
	uint64_t one = run * 4 * at[0];
	uint64_t with_next = run * 4 * ((uint64_t)at[0] + at[1]);
	uint64_t with_last = run * 4 * ((uint64_t)at[0] + at[-1]);

	return (one > 3 * sum && one < 5 * sum) ||
	       (with_next > 7 * sum && with_next < 9 * sum) ||
	       (with_last > 7 * sum && with_last < 9 * sum);
}

/* Lists the end of each run of equal intervals, as a mark with no value. */
static int find_runs(const struct flux *flux, size_t count,
		     struct flux_marks *runs)
{
	uint32_t time = 0;
	uint64_t sum = 0, run = 0;
	uint8_t twos[LEAST_RUN];

	memset(twos, 2, sizeof(twos));
	for (size_t i = 0; i + 1 < count; time += flux->interval[i++]) {
		bool goes_on = i && continues(&flux->interval[i], run, sum);

		if (!goes_on && run >= LEAST_RUN &&
		    sum >= run * 2 * FLUX_LEAST_PERIOD &&
		    sum <= run * 2 * FLUX_MOST_PERIOD) {
			struct flux_mark mark = { .encoding = IMG_FD1781 };

			flux_lock_to(&mark.lock, &flux->interval[i], twos,
				     LEAST_RUN);
			mark.lock.end = flux->interval + flux->count;
			mark.lock.time = time;
			if (!flux_marks_append(runs, &mark))
				return -ENOMEM;
		}
		sum = sum * goes_on + flux->interval[i];
		run = run * goes_on + 1;
	}
	return 0;
}

static bool is_plausible_id(const uint8_t *id)
{
	return id[0] < FERRIC_MAX_CYLINDERS && id[1] <= 1 &&
	       id[2] <= FERRIC_MAX_SECTORS &&
	       (!id[3] || id[3] == LENGTH_IN_SIXTEENS);
}

/* The cells from the end of @run to the bytes of a good ID, or 0. */
static unsigned int id_offset(const struct flux_mark *run)
{
	uint8_t bits[CELL_BYTES(IMG_ID_BYTES)];
	uint8_t id[IMG_ID_BYTES + IMG_CRC_BYTES];
	struct img_cells cells = { bits, sizeof(bits) * 8 };

	flux_separate(&run->lock, flux_usual_gains, &cells);
	for (unsigned int at = 1; at <= MAX_OFFSET; at++)
		if (img_byte_at(&cells, at + IMG_BYTE_CELLS) <= 1 &&
		    !img_read_bytes(&cells, at, IMG_FD1781, id, sizeof(id)) &&
		    is_plausible_id(id) &&
		    img_crc_holds(IMG_FD1781, IMG_MARK_ID, id, IMG_ID_BYTES))
			return at;
	return 0;
}

/* Adds a vote for each offset at which a good data field follows @run. */
static void vote(const struct flux_mark *run, unsigned int *votes)
{
	uint8_t bits[CELL_BYTES(SECTOR_BYTES)];
	uint8_t data[SECTOR_BYTES + IMG_CRC_BYTES];
	struct img_cells cells = { bits, sizeof(bits) * 8 };

	flux_separate(&run->lock, flux_usual_gains, &cells);
	for (unsigned int at = 1; at <= MAX_OFFSET; at++) {
		if (img_read_bytes(&cells, at, IMG_FD1781, data, sizeof(data)))
			continue;
		for (int mark = FERRIC_MARK_DELETED; mark <= FERRIC_MARK_DATA;
		     mark++)
			votes[at] += img_crc_holds(IMG_FD1781, mark, data,
						   SECTOR_BYTES);
	}
}

/* The run that ends about where the data mark of ID @id belongs. */
static struct flux_mark *data_run(const struct flux_marks *runs, size_t id)
{
	const struct flux_lock *lock = &runs->mark[id].lock;
	uint32_t byte = flux_ticks(lock, IMG_BYTE_CELLS);
	struct flux_mark *found = NULL;

	for (size_t i = id + 1; i < runs->count && !found; i++) {
		uint32_t distance = runs->mark[i].lock.time - lock->time;

		if (distance > (DATA_DISTANCE + DATA_SLACK) * byte)
			break;
		if (distance > (DATA_DISTANCE - DATA_SLACK) * byte)
			found = &runs->mark[i];
	}
	return found;
}

/*
 * Gives the runs their values. All data fields get the offset at which most
 * read well, so that a damaged one is not tried at every offset.
 */
static void name_runs(struct flux_marks *runs)
{
	unsigned int votes[MAX_OFFSET + 1] = { 0 }, best = 0;

	for (size_t i = 0; i < runs->count; i++) {
		struct flux_mark *run = &runs->mark[i], *data;
		unsigned int offset = run->value ? 0 : id_offset(run);

		if (!offset)
			continue;
		run->value = IMG_MARK_ID;
		run->lock.cell = IMG_BYTE_CELLS - (int)offset;
		if (!best)
			best = offset;
		data = data_run(runs, i);
		if (!data)
			continue;
		data->value = FERRIC_MARK_DATA;
		if (votes[best] < ENOUGH_VOTES)
			vote(data, votes);
		for (unsigned int at = 1; at <= MAX_OFFSET; at++)
			if (votes[at] >= LEAST_VOTES && votes[at] > votes[best])
				best = at;
	}
	for (size_t i = 0; i < runs->count; i++)
		if (runs->mark[i].value == FERRIC_MARK_DATA)
			runs->mark[i].lock.cell = IMG_BYTE_CELLS - (int)best;
}

int flux_find_fd1781_marks(const struct flux *flux, size_t count,
			   struct flux_marks *marks)
{
	struct flux_marks runs = { 0 };
	int result = find_runs(flux, count, &runs);

	if (!result)
		name_runs(&runs);
	for (size_t i = 0; !result && i < runs.count; i++)
		if (runs.mark[i].value &&
		    !flux_marks_append(marks, &runs.mark[i]))
			result = -ENOMEM;
	free(runs.mark);
	return result;
}
