// SPDX-License-Identifier: GPL-2.0-or-later
#include "recorded_media.h"
#include "userspace/image/flux/angle.h"
#include "world.h"

#include <stdlib.h>

/* The outermost tracks are the likeliest to be formatted. */
#define SAMPLE_TRACKS 5
/* Intervals are sorted in bins of 100 ns at 300 rpm, and a peak spans five. */
#define BINS_PER_TURN 2000000U
#define BINS 128
#define PEAK_BINS 5
#define PEAK_SHARE 16
#define BETWEEN_SPEEDS_TICKS (183000 * FLUX_TICKS_PER_US)
/* A turn holds 50,000 at 250 kbit/s and 300 rpm, and 83,333 at 500 and 360. */
#define MOST_DOUBLE_DENSITY_INTERVALS 72000
/* At 500 kbit/s and 300 rpm it holds 100,000. */
#define MOST_HIGH_DENSITY_INTERVALS 92000
/* A capture may go some cylinders beyond the diskette's last. */
#define MOST_48_TPI_CYLINDERS 45
#define MOST_8_INCH_CYLINDERS 79
#define MOST_5_INCH_HOLES 16

/* The index hole parts two of the gaps, which are otherwise alike. */
unsigned int count_sector_holes(const struct flux *flux)
{
	uint64_t span, sum = 0, gaps = 0;

	if (!flux_is_hard_sectored(flux))
		return 0;
	span = flux->index[flux->indexes - 1] - flux->index[0];
	for (unsigned int i = 1; i < flux->indexes; i++) {
		uint64_t gap = flux->index[i] - flux->index[i - 1];

		if (4 * gap * (flux->indexes - 1) >= 3 * span) {
			sum += gap;
			gaps++;
		}
	}
	return (flux_turn_length(flux) * gaps + sum / 2) / later(sum, 1);
}

static unsigned int count_shortest_intervals(const struct flux *flux)
{
	uint32_t turn = flux_turn_length(flux);
	size_t bin[BINS + PEAK_BINS] = { 0 }, best = 0;

	for (size_t i = 0; i < flux->count; i++) {
		uint64_t at =
			(uint64_t)flux->interval[i] * BINS_PER_TURN / turn;

		if (at < BINS)
			bin[at]++;
	}
	for (unsigned int at = 0; at <= BINS; at++) {
		size_t sum = 0;

		for (unsigned int i = 0; i < PEAK_BINS; i++)
			sum += bin[at + i];
		if (sum < best && best > flux->count / PEAK_SHARE)
			return 2 * BINS_PER_TURN / (2 * (at - 1) + PEAK_BINS);
		best = later(best, sum);
	}
	return 0;
}

struct samples {
	unsigned int count;
	unsigned int turn[SAMPLE_TRACKS], holes[SAMPLE_TRACKS];
	unsigned int intervals[SAMPLE_TRACKS];
};

static void take_sample(struct samples *samples, const struct flux *flux)
{
	if (samples->count == SAMPLE_TRACKS)
		return;
	samples->turn[samples->count] = flux_turn_length(flux);
	samples->holes[samples->count] = count_sector_holes(flux);
	samples->intervals[samples->count++] = count_shortest_intervals(flux);
}

static int ascending(const void *a, const void *b)
{
	unsigned int x = *(const unsigned int *)a, y = *(const unsigned int *)b;

	return (x > y) - (x < y);
}

static unsigned int median(unsigned int *values, unsigned int count)
{
	qsort(values, count, sizeof(*values), ascending);
	return values[count / 2];
}

int recorded_media_measure(struct scp_reader *reader,
			   struct recorded_media *media,
			   struct ferric_error *error)
{
	struct samples sides[2] = { 0 }, *side = sides;

	*media = (struct recorded_media){ 0 };
	for (unsigned int t = 0; t < FERRIC_MAX_CYLINDERS * 2; t++) {
		struct flux flux;
		int result = scp_read_track(reader, t / 2, t % 2, &flux, error);

		if (result < 0)
			return result;
		if (flux.count) {
			media->cylinders = t / 2 + 1;
			media->heads = later(media->heads, t % 2 + 1);
			take_sample(&sides[t % 2], &flux);
		}
		flux_free(&flux);
	}
	if (!side->count)
		side++;
	media->rpm = median(side->turn, side->count) < BETWEEN_SPEEDS_TICKS ?
			     360 :
			     300;
	media->sector_holes = median(side->holes, side->count);
	media->intervals = median(side->intervals, side->count);
	return (int)side->count;
}

bool recorded_media_is_high_density(const struct recorded_media *media)
{
	return media->rpm == 360 &&
	       media->intervals > MOST_DOUBLE_DENSITY_INTERVALS;
}

bool recorded_media_is_3_inch_hd(const struct recorded_media *media)
{
	return media->rpm == 300 &&
	       media->intervals > MOST_HIGH_DENSITY_INTERVALS;
}

void recorded_media_describe(const struct recorded_media *media,
			     struct ferric_image *image)
{
	bool dense = recorded_media_is_high_density(media);

	image->cylinders = media->cylinders;
	image->heads = media->heads;
	image->rpm = media->rpm;
	image->inches = 5;
	image->tpi = 48;
	if (media->sector_holes > MOST_5_INCH_HOLES ||
	    (dense && media->cylinders <= MOST_8_INCH_CYLINDERS))
		image->inches = 8;
	else if (media->cylinders > MOST_48_TPI_CYLINDERS ||
		 recorded_media_is_3_inch_hd(media))
		image->tpi = 96;
}
