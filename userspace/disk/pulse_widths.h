/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Measures a track's pulses, with no knowledge of its sectors. */
#ifndef FERRIC_DISK_PULSE_WIDTHS_H
#define FERRIC_DISK_PULSE_WIDTHS_H

#include "userspace/image/flux/flux.h"

#include <ferric/histogram.h>

/* A peak with a smaller share of the pulses is too small to be judged. */
#define LEAST_PEAK_SHARE 0.005
/*
 * How far a cell's length may stray from the mean. Beyond a tenth, MFM's longest
 * pulse is at the edge of its window until a separator has followed.
 */
#define MOST_FLUTTER 0.1

static inline double flutter_of(const struct ferric_slice *slice)
{
	return slice->longest > -slice->shortest ? slice->longest :
						   -slice->shortest;
}

enum ferric_coding pulse_coding(const struct flux *flux);
/* Fills in all of a zeroed @histogram but its track and its checks. */
void pulse_measure(const struct flux *flux, struct ferric_histogram *histogram);

#endif
