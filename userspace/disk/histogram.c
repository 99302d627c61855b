// SPDX-License-Identifier: GPL-2.0-or-later
/* Takes a track's flux from a drive or a file, and judges its pulse widths. */
#include "pulse_widths.h"
#include "reach.h"
#include "whole_turns.h"
#include "userspace/image/flux/scp.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

/* As in the speed test of ferric_diagnose(). */
#define MOST_SPEED_ERROR 0.02
/* Between two drives that are both within that limit, less a margin. */
#define MOST_WRITER_ERROR 0.03
/*
 * From a peak to its window's edge, in standard deviations. At four, one pulse
 * in 30000 falls outside, which is one sector in ten.
 */
#define LEAST_MARGIN 4
/* A third of the way to the window's edge. */
#define MOST_SHIFT (0.5 / 3)
/* Several times what the two write splices of each sector give. */
#define MOST_STRAY_SHARE 0.005

struct histogram {
	struct ferric_histogram public; /* first, as the caller frees by it */
	char text[FERRIC_HISTOGRAM_CHECKS][320];
};

__attribute__((format(printf, 4, 5))) static void
add_check(struct histogram *h, const char *name, enum ferric_fault fault,
	  const char *format, ...)
{
	char *text = h->text[h->public.checks];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(h->text[0]), format, args);
	va_end(args);
	h->public.check[h->public.checks++] = (struct ferric_check){
		.name = name, .fault = fault, .result = text
	};
}

const char *ferric_coding_name(enum ferric_coding coding)
{
	static const char *const names[] = { "noise", "unknown", "FM", "MFM",
					     "GCR" };

	return coding < FERRIC_COUNT(names) ? names[coding] : "unknown";
}

static void judge_coding(struct histogram *h)
{
	const struct ferric_histogram *m = &h->public;
	const char *name = "Coding", *coding = ferric_coding_name(m->coding);

	if (m->peaks == 4)
		coding = "MFM with a fourth peak, as in M2FM or RX02,";
	if (m->coding == FERRIC_CODING_NOISE)
		add_check(
			h, name, FERRIC_FAULT_DRIVE_OR_DISKETTE,
			"no peaks: the track is blank, or the head does not read it. Try another track, then a good diskette");
	else if (m->coding == FERRIC_CODING_UNKNOWN)
		add_check(
			h, name, FERRIC_FAULT_DISKETTE,
			"recorded, but not in FM, MFM or GCR alone: a test tone, two densities or a protected track. Keep it with ferric read FILE.scp");
	else if (m->coding == FERRIC_CODING_GCR)
		add_check(
			h, name, FERRIC_FAULT_NONE,
			"like GCR, at %.1f kbit/s. No chip reads it; keep it with ferric read FILE.scp",
			m->kbps);
	else if (m->nominal_kbps)
		add_check(h, name, FERRIC_FAULT_NONE,
			  "%s at %.1f kbit/s, %+.1f%% from %u", coding, m->kbps,
			  100 * (m->kbps / m->nominal_kbps - 1),
			  m->nominal_kbps);
	else
		add_check(
			h, name, FERRIC_FAULT_NONE,
			"%s at %.1f kbit/s, which is no standard rate; it may be from a drive of another speed",
			coding, m->kbps);
}

/* The index gives this drive's error, and the rest of the rate's is the writer's. */
static void judge_speed(struct histogram *h)
{
	const struct ferric_histogram *m = &h->public;
	unsigned int nominal = m->rpm > 330 ? 360 : 300;
	double error = m->rpm / nominal - 1;
	double writer = m->nominal_kbps ?
				(1 + error) * m->nominal_kbps / m->kbps - 1 :
				0;

	if (!m->rpm)
		return;
	if (fabs(error) > MOST_SPEED_ERROR)
		add_check(
			h, "Speed", FERRIC_FAULT_DRIVE,
			"%.1f rpm, %+.1f%% from %u; adjust the speed of the drive that read it, or check its belt",
			m->rpm, 100 * error, nominal);
	else if (fabs(writer) > MOST_WRITER_ERROR)
		add_check(
			h, "Speed", FERRIC_FAULT_DISKETTE,
			"%.1f rpm is right, but the track was written at %+.1f%% of that speed. A chip may not follow it; ferric read falls back on the flux",
			m->rpm, 100 * writer);
	else
		add_check(h, "Speed", FERRIC_FAULT_NONE,
			  "%.1f rpm, %+.1f%% from %u", m->rpm, 100 * error,
			  nominal);
}

/* Returns whether the peaks are too wide. */
static bool judge_peaks(struct histogram *h)
{
	const struct ferric_histogram *m = &h->public;
	double margin = 99, shift = 0;
	bool wide;

	for (unsigned int i = 0; i < m->peaks; i++) {
		const struct ferric_peak *peak = &m->peak[i];

		if (peak->share < LEAST_PEAK_SHARE)
			continue;
		margin = fmin(margin, (0.5 - fabs(peak->shift)) /
					      fmax(peak->width, 0.001));
		shift = fmax(shift, fabs(peak->shift));
	}
	wide = margin < LEAST_MARGIN;
	add_check(
		h, "Peak width",
		wide ? FERRIC_FAULT_DRIVE_OR_DISKETTE : FERRIC_FAULT_NONE,
		"%sthe window's edge is %.1f deviations from the worst peak%s",
		wide ? "smeared: " : "", margin,
		wide ? ", so sectors will fail. Clean the head; if other diskettes then look sharp, this one is worn or was written off track" :
		       "");
	add_check(
		h, "Peak shift",
		shift > MOST_SHIFT ? FERRIC_FAULT_DRIVE_OR_DISKETTE :
				     FERRIC_FAULT_NONE,
		"at most %.0f ns, %.0f%% of the way to the window's edge%s",
		shift * m->cell_ns, 200 * shift,
		shift > MOST_SHIFT ?
			". On inner tracks alone, it was written with the wrong precompensation; on all diskettes, the head is dirty or worn" :
			"");
	return wide;
}

static unsigned int degrees_of(unsigned int slice)
{
	return (2 * slice + 1) * 180 / FERRIC_HISTOGRAM_SLICES;
}

static void judge_flutter(struct histogram *h)
{
	const struct ferric_slice *slice = h->public.slice;
	unsigned int worst = 0;
	bool warped;

	for (unsigned int i = 1; i < FERRIC_HISTOGRAM_SLICES; i++)
		if (flutter_of(&slice[i]) > flutter_of(&slice[worst]))
			worst = i;
	warped = flutter_of(&slice[worst]) > MOST_FLUTTER;
	add_check(
		h, "Flutter",
		warped ? FERRIC_FAULT_DRIVE_OR_DISKETTE : FERRIC_FAULT_NONE,
		"%scells are up to %.1f%% off their mean length, at %u degrees past the index%s",
		warped ? "warped: " : "", 100 * flutter_of(&slice[worst]),
		degrees_of(worst),
		warped ?
			". A chip may lose a sector there. If other diskettes are steady, this one is bent or binds in its jacket: copy it now" :
			"");
}

static void judge_stretches(struct histogram *h, bool smeared)
{
	const struct ferric_histogram *m = &h->public;
	const char *name = "Weak stretches";
	unsigned int worst = 0, degrees;
	bool recurs;

	for (unsigned int i = 1; i < FERRIC_HISTOGRAM_SLICES; i++)
		if (m->slice[i].weak_turns * m->slice[i].scatter >
		    m->slice[worst].weak_turns * m->slice[worst].scatter)
			worst = i;
	degrees = degrees_of(worst);
	recurs = m->slice[worst].weak_turns > m->turns / 2;
	if (!m->slice[worst].weak_turns)
		add_check(h, name, FERRIC_FAULT_NONE, "none");
	else if (smeared)
		add_check(
			h, name, FERRIC_FAULT_DRIVE_OR_DISKETTE,
			"%.2f%% of the track, worst at %u degrees past the index",
			100 * m->weak_share, degrees);
	else if (!recurs && m->weak_share <= MOST_STRAY_SHARE)
		add_check(
			h, name, FERRIC_FAULT_NONE,
			"%.2f%% of the track, at %u degrees past the index, but not in most turns",
			100 * m->weak_share, degrees);
	else if (recurs && m->slice[worst].weak_turns > 1)
		add_check(
			h, name, FERRIC_FAULT_DISKETTE,
			"%.2f%% of the track, at %u degrees past the index in %u turns: a scratch, crease or speck. Copy the diskette now",
			100 * m->weak_share, degrees,
			m->slice[worst].weak_turns);
	else
		add_check(
			h, name, FERRIC_FAULT_DRIVE_OR_DISKETTE,
			"%.2f%% of the track, at %u degrees past the index. If more turns do not show it there again, check the head's pressure and the cable",
			100 * m->weak_share, degrees);
}

static void judge_strays(struct histogram *h)
{
	bool many = h->public.stray_share > MOST_STRAY_SHARE;

	add_check(
		h, "Stray pulses",
		many ? FERRIC_FAULT_DRIVE_OR_DISKETTE : FERRIC_FAULT_NONE,
		"%.2f%% are in no window%s", 100 * h->public.stray_share,
		many ? ". Part of the track is blank or worn; if all diskettes show this, check the cable and its terminator" :
		       "");
}

/* Frees @flux. */
static int judge(struct flux *flux, unsigned int cylinder, unsigned int head,
		 struct ferric_histogram **histogram,
		 struct ferric_error *error)
{
	struct histogram *h = calloc(1, sizeof(*h));

	if (h)
		pulse_measure(flux, &h->public);
	flux_free(flux);
	if (!h)
		return fail_no_memory(error);
	h->public.cylinder = cylinder;
	h->public.head = head;
	judge_coding(h);
	if (h->public.peaks) {
		judge_stretches(h, judge_peaks(h));
		judge_flutter(h);
		judge_strays(h);
	}
	judge_speed(h);
	*histogram = &h->public;
	return 0;
}

int ferric_histogram_of_drive(struct ferric *device,
			      const struct ferric_tracks *tracks,
			      unsigned int turns,
			      struct ferric_histogram **histogram,
			      struct ferric_error *error)
{
	unsigned int stride = MAX(tracks->step, 1), cylinder = 0, reach;
	struct ferric_capture request = { .head = tracks->heads == FERRIC_HEAD1,
					  .next_cylinder = FERRIC_NO_CYLINDER };
	struct turn_source source;
	struct flux flux;
	int result;

	*histogram = NULL;
	if (!turns || turns > FERRIC_MAX_TURNS)
		return ferric_fail(error, -EINVAL,
				   "the turns must be from 1 to %d",
				   FERRIC_MAX_TURNS);
	result = turns_start(&source, device, error);
	if (result)
		return result;
	reach = drive_reach(ferric_drive(device), stride);
	while (cylinder < reach &&
	       !ferric_tracks_has(tracks, cylinder, request.head))
		cylinder++;
	/* An even one, which a 48 tpi diskette has in any drive. */
	if (!tracks->some_cylinders)
		cylinder = reach / 4 * 2;
	request.cylinder = cylinder * stride;
	if (cylinder >= reach)
		result = ferric_fail(
			error, -ERANGE,
			"the drive's profile ends at cylinder %u; change --tracks",
			reach - 1);
	else
		result = turns_record(&source, request, turns, &flux, error);
	turns_stop(&source);
	if (result > 0)
		return ferric_fail(
			error, -EMEDIUMTYPE,
			"the diskette is single-sided, by its index hole; change --tracks");
	return result ? result :
			judge(&flux, cylinder, request.head, histogram, error);
}

int ferric_histogram_of_file(const char *path,
			     const struct ferric_tracks *tracks,
			     struct ferric_histogram **histogram,
			     struct ferric_error *error)
{
	unsigned int stride = MAX(tracks->step, 1), t;
	struct scp_reader *reader;
	struct flux flux;
	int result = scp_open(path, &reader, error);

	*histogram = NULL;
	if (result)
		return result;
	for (t = 0; t < FERRIC_MAX_CYLINDERS * 2; t++) {
		if (ferric_tracks_has(tracks, t / 2, t % 2))
			result = scp_read_track(reader, t / 2 * stride, t % 2,
						&flux, error);
		if (result)
			break;
	}
	scp_close(reader);
	if (!result)
		return ferric_fail(
			error, -ENOENT,
			"%s has none of the chosen tracks; change --tracks",
			path);
	return result < 0 ? result :
			    judge(&flux, t / 2, t % 2, histogram, error);
}

void ferric_histogram_free(struct ferric_histogram *histogram)
{
	free(histogram);
}

unsigned int ferric_histogram_span(const struct ferric_histogram *histogram)
{
	unsigned int span = FERRIC_HISTOGRAM_BINS, beyond = 0;
	double cells = histogram->peaks ?
			       histogram->peak[histogram->peaks - 1].cells + 1 :
			       0;

	if (histogram->peaks)
		return MIN((unsigned int)ceil(cells * histogram->cell_ns /
					      FERRIC_HISTOGRAM_BIN_NS),
			   span);
	/* All but a thousandth of the pulses, and an eighth more for a margin. */
	while (span > 20 &&
	       (beyond += histogram->bin[span - 1]) <= histogram->pulses / 1000)
		span--;
	return MIN(span + span / 8, FERRIC_HISTOGRAM_BINS);
}
