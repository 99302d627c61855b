// SPDX-License-Identifier: GPL-2.0-or-later
#include "pulse_widths.h"
#include "userspace/image/flux/angle.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#define TICKS_PER_BIN (FERRIC_HISTOGRAM_BIN_NS / FERRIC_FLUX_TICK_NS)
#define TICKS (FERRIC_HISTOGRAM_BINS * TICKS_PER_BIN)
#define MAX_SUMMITS 8
/* No coding leaves the head idle for so long, on average. */
#define SPARSE_TICKS (50 * FLUX_TICKS_PER_US)
/* The pulses over which the speed is taken as even, as a separator takes it. */
#define BLOCK 32
/*
 * A block is weak if an eighth of its pulses are halfway from their peak to the
 * next window. A write splice can spoil two blocks, so only a third counts.
 */
#define WEAK_PULSES (BLOCK / 8)
#define WEAK_BLOCKS 3
#define FAR_CELLS 0.25

struct spectrum {
	unsigned int count[TICKS];
	double smooth[TICKS];
	size_t total;
	unsigned int summit[MAX_SUMMITS]; /* ascending */
	unsigned int summits;
};

struct windows {
	enum ferric_coding coding;
	unsigned int least, most; /* cells */
	double cell; /* in ticks */
};

/* Wide enough to hide the clock of any flux reader, but not a peak. */
static void smooth(struct spectrum *s)
{
	for (int at = 0; at < TICKS; at++) {
		int reach = MAX(at / 16, 8);

		for (int i = MAX(at - reach, 0); i < MIN(at + reach, TICKS);
		     i++)
			s->smooth[at] += s->count[i] *
					 (double)(reach - abs(i - at)) / reach /
					 reach;
	}
}

/* The share of the pulses within an eighth of @at. */
static double share_near(const struct spectrum *s, unsigned int at)
{
	size_t sum = 0;

	for (unsigned int i = at - at / 8; i <= at + at / 8 && i < TICKS; i++)
		sum += s->count[i];
	return (double)sum / (double)s->total;
}

/* Whether the curve falls to half, on this side, before it rises above @at. */
static bool falls_away(const struct spectrum *s, int at, int step)
{
	for (int i = at + step; i >= 0 && i < TICKS; i += step) {
		if (s->smooth[i] > s->smooth[at] ||
		    (step < 0 && s->smooth[i] == s->smooth[at]))
			return false;
		if (s->smooth[i] < s->smooth[at] / 2)
			return true;
	}
	return false;
}

static void find_summits(const struct flux *flux, struct spectrum *s)
{
	s->total = flux->count;
	for (size_t i = 0; i < flux->count; i++)
		if (flux->interval[i] < TICKS)
			s->count[flux->interval[i]]++;
	smooth(s);
	for (int at = 1; at < TICKS && s->summits < MAX_SUMMITS; at++)
		if (falls_away(s, at, -1) && falls_away(s, at, 1) &&
		    share_near(s, at) >= LEAST_PEAK_SHARE)
			s->summit[s->summits++] = at;
}

/* A summit within an eighth of @ticks, or 0. */
static double summit_near(const struct spectrum *s, double ticks)
{
	for (unsigned int i = 1; i < s->summits; i++)
		if (fabs(s->summit[i] - ticks) < ticks / 8)
			return s->summit[i];
	return 0;
}

/*
 * Noise has one broad hump at most, and a single tone a narrow one. The cell is
 * taken from the middle of the peaks, as peak shift moves the outer ones.
 */
static struct windows find_windows(const struct flux *flux)
{
	struct spectrum s = { 0 };
	double first, second;

	if (flux->count <= flux->length / SPARSE_TICKS)
		return (struct windows){ FERRIC_CODING_NOISE };
	find_summits(flux, &s);
	first = s.summit[0];
	if (!s.summits || (s.summits == 1 && share_near(&s, s.summit[0]) < 0.6))
		return (struct windows){ FERRIC_CODING_NOISE };
	second = summit_near(&s, 1.5 * first);
	if (second && summit_near(&s, 2 * second))
		return (struct windows){ FERRIC_CODING_UNKNOWN };
	if (second)
		return (struct windows){ FERRIC_CODING_MFM, 2,
					 summit_near(&s, second * 5 / 3) ? 5 :
									   4,
					 second / 3 };
	second = summit_near(&s, 2 * first);
	if (!second || summit_near(&s, 2 * second))
		return (struct windows){ FERRIC_CODING_UNKNOWN };
	if (summit_near(&s, 1.5 * second))
		return (struct windows){ FERRIC_CODING_GCR, 1, 3, second / 2 };
	return (struct windows){ FERRIC_CODING_FM, 1, 2, (first + second) / 3 };
}

enum ferric_coding pulse_coding(const struct flux *flux)
{
	return find_windows(flux).coding;
}

/* The cells of a pulse, or 0 if it is in no window. */
static unsigned int cells_of(const struct windows *w, double cell,
			     uint32_t ticks)
{
	double cells = ticks / cell + 0.5;

	return cells >= w->least && cells < w->most + 1 ? (unsigned int)cells :
							  0;
}

/* Peak shift moves transitions but keeps their sum, so it does not bias this. */
static double refine_cell(const struct windows *w, double cell,
			  const uint32_t *interval, size_t count)
{
	uint64_t ticks = 0, cells = 0;

	for (size_t i = 0; i < count; i++) {
		unsigned int n = cells_of(w, cell, interval[i]);

		ticks += n ? interval[i] : 0;
		cells += n;
	}
	return cells ? (double)ticks / (double)cells : cell;
}

/* The second pass catches the long pulses where the speed is far off. */
static double mean_cell(const struct windows *w, const uint32_t *interval,
			size_t count)
{
	return refine_cell(w, refine_cell(w, w->cell, interval, count),
			   interval, count);
}

static void measure_peaks(const struct flux *flux, const struct windows *w,
			  struct ferric_histogram *h)
{
	double cell = w->cell;

	h->peaks = w->most - w->least + 1;
	for (size_t i = 0; i < flux->count; i++) {
		struct ferric_peak *peak;
		unsigned int cells;
		double off;

		if (i % BLOCK == 0)
			cell = mean_cell(w, flux->interval + i,
					 MIN(BLOCK, flux->count - i));
		cells = cells_of(w, cell, flux->interval[i]);
		if (!cells) {
			h->stray_share += 1.0 / h->pulses;
			continue;
		}
		off = flux->interval[i] / cell - cells;
		peak = &h->peak[cells - w->least];
		peak->share++;
		peak->shift += off;
		peak->width += off * off;
	}
	for (unsigned int i = 0; i < h->peaks; i++) {
		struct ferric_peak *peak = &h->peak[i];
		double count = fmax(peak->share, 1);

		peak->cells = w->least + i;
		peak->shift /= count;
		peak->width = sqrt(fmax(
			peak->width / count - peak->shift * peak->shift, 0));
		peak->share /= h->pulses;
	}
}

struct block {
	uint32_t ticks;
	unsigned int far; /* pulses */
	double stretch; /* its cell over the mean, less 1 */
	double variance; /* about the peaks, in cells */
};

static struct block measure_block(const uint32_t *interval,
				  const struct windows *w,
				  const struct ferric_histogram *h)
{
	double cell = mean_cell(w, interval, BLOCK);
	struct block block = { .stretch = cell / w->cell - 1 };

	for (unsigned int i = 0; i < BLOCK; i++) {
		unsigned int cells = cells_of(w, cell, interval[i]);
		double off = cells ? interval[i] / cell - cells -
					     h->peak[cells - w->least].shift :
				     0.5;

		block.ticks += interval[i];
		block.far += fabs(off) > FAR_CELLS;
		block.variance += off * off / BLOCK;
	}
	return block;
}

static void measure_slices(const struct flux *flux, const struct windows *w,
			   struct ferric_histogram *h)
{
	unsigned int blocks[FERRIC_HISTOGRAM_SLICES] = { 0 }, weak_run = 0;
	uint32_t weak_until[FERRIC_HISTOGRAM_SLICES] = { 0 }, time = 0;

	for (size_t i = 0; i + BLOCK <= flux->count; i += BLOCK) {
		struct block block = measure_block(flux->interval + i, w, h);
		struct flux_turn turn = flux_turn_at(flux, time);
		unsigned int n = (uint64_t)flux_angle(turn, time) *
					 FERRIC_HISTOGRAM_SLICES >>
				 32;
		struct ferric_slice *slice = &h->slice[n];

		time += block.ticks;
		blocks[n]++;
		slice->scatter += block.variance;
		weak_run = block.far >= WEAK_PULSES ? weak_run + 1 : 0;
		/* A format's two ends meet at the index, often with a gap. */
		if (!n || n == FERRIC_HISTOGRAM_SLICES - 1)
			continue;
		if (!block.far) {
			slice->shortest = fmin(slice->shortest, block.stretch);
			slice->longest = fmax(slice->longest, block.stretch);
		}
		if (weak_run < WEAK_BLOCKS)
			continue;
		h->weak_share += (double)block.ticks / flux->length;
		slice->weak_turns += time >= weak_until[n];
		weak_until[n] = time + turn.length / 2;
	}
	for (unsigned int i = 0; i < FERRIC_HISTOGRAM_SLICES; i++)
		h->slice[i].scatter =
			sqrt(h->slice[i].scatter / MAX(blocks[i], 1));
}

/* Within 8%, which keeps 250 and 300 kbit/s apart. */
static unsigned int nominal_rate(enum ferric_coding coding, double kbps)
{
	for (unsigned int mode = 0; mode < FERRIC_MODES; mode++)
		if (coding == (ferric_mode_is_mfm(mode) ? FERRIC_CODING_MFM :
							  FERRIC_CODING_FM) &&
		    fabs(kbps / ferric_mode_kbps(mode) - 1) < 0.08)
			return ferric_mode_kbps(mode);
	return 0;
}

void pulse_measure(const struct flux *flux, struct ferric_histogram *h)
{
	struct windows w = find_windows(flux);

	h->turns = (double)flux->length / flux_turn_length(flux);
	if (flux->indexes > 1)
		h->rpm = 6e10 / FERRIC_FLUX_TICK_NS / flux_turn_length(flux);
	h->pulses = flux->count;
	for (size_t i = 0; i < flux->count; i++)
		h->bin[MIN(flux->interval[i] / TICKS_PER_BIN,
			   FERRIC_HISTOGRAM_BINS - 1)]++;
	h->coding = w.coding;
	if (!w.most)
		return;
	w.cell = mean_cell(&w, flux->interval, flux->count);
	h->cell_ns = w.cell * FERRIC_FLUX_TICK_NS;
	/* FM and MFM have a clock cell for each data cell. */
	h->kbps = (w.coding == FERRIC_CODING_GCR ? 1e6 : 5e5) / h->cell_ns;
	h->nominal_kbps = nominal_rate(w.coding, h->kbps);
	measure_peaks(flux, &w, h);
	measure_slices(flux, &w, h);
}
