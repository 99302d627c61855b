// SPDX-License-Identifier: GPL-2.0-or-later
/* Infers the drive type from the tracks, since few containers record it. */
#include "model.h"

/* FM and MFM modes come in pairs that share a clock. */
enum clock { CLOCK_250, CLOCK_300, CLOCK_500, CLOCKS };

struct track_stats {
	unsigned int formatted; /* tracks */
	unsigned int weight[CLOCKS];
	unsigned int cylinders, heads; /* that hold good sectors */
	unsigned int pc_at_tracks; /* tracks of 15 x 512 */
	unsigned int fd1781_tracks;
	unsigned int too_long; /* tracks that need 300 rpm */
};

bool img_track_fits(const struct ferric_track *track, unsigned int mode,
		    unsigned int rpm)
{
	unsigned int length = 0; /* in MFM bytes, of which FM takes two */

	for (unsigned int i = 0; i < track->count; i++) {
		const struct ferric_sector *sector = &track->sector[i];
		unsigned int bytes = 0;

		if (sector->state == FERRIC_SECTOR_GOOD)
			bytes = ferric_sector_bytes(sector->id.n);
		length += img_sector_room(sector,
					  ferric_mode_is_mfm(mode) !=
						  img_is_other_density(sector),
					  bytes);
	}
	return length <= ferric_track_capacity(mode | 1, rpm) * 26 / 25;
}

/* A head at its end stop reads the last cylinder again. */
static bool repeats_previous(const struct ferric_image *image, unsigned int t)
{
	const struct ferric_track *before;

	if (t / 2 < 77)
		return false;
	before = img_track(image, t - 2);
	return before->count && before->sector[0].id.c == 76 &&
	       img_track(image, t)->sector[0].id.c == 76;
}

static void collect_stats(const struct ferric_image *image,
			  struct track_stats *c)
{
	memset(c, 0, sizeof(*c));
	for (unsigned int t = 0; t < IMG_TRACKS; t++) {
		const struct ferric_track *track = img_track(image, t);
		unsigned int good = img_good_bytes(track);

		if (!track->count)
			continue;
		c->formatted++;
		c->weight[track->mode / 2 % CLOCKS] += good + track->count;
		c->pc_at_tracks += track->mode == FERRIC_MFM500 &&
				   track->sector[0].id.n == 2 &&
				   track->count <= 15;
		c->fd1781_tracks += img_has_flag(track, FERRIC_FLAG_FD1781);
		c->too_long += !img_track_fits(track, track->mode, 360);
		if (t % 2)
			c->heads = 2;
		if ((good || track->count > 2) && !repeats_previous(image, t))
			c->cylinders = t / 2 + 1;
	}
}

static enum clock main_clock(const struct track_stats *stats)
{
	enum clock best = CLOCK_250;

	for (enum clock clock = CLOCK_300; clock < CLOCKS; clock++)
		if (stats->weight[clock] > stats->weight[best])
			best = clock;
	return best;
}

unsigned int img_main_clock(const struct ferric_image *image)
{
	struct track_stats stats;

	collect_stats(image, &stats);
	return main_clock(&stats) * 2;
}

/*
 * Tracks whose IDs count half as fast as their position, and those that do not.
 */
struct pitch_votes {
	unsigned int halved, others;
};

static void vote_on_pitch(const struct ferric_image *image, unsigned int head,
			  struct pitch_votes *votes)
{
	for (unsigned int c = 1; c < FERRIC_MAX_CYLINDERS; c++) {
		const struct ferric_track *track = &image->track[c][head];
		int off;

		if (!track->count)
			continue;
		/* A 96 tpi head between two 48 tpi tracks may read either. */
		off = track->sector[0].id.c * 2 - (int)c;
		if (!off)
			votes->halved++;
		else if (off != 1 && off != -1)
			votes->others++;
	}
}

unsigned int img_side_stride(const struct ferric_image *image,
			     unsigned int head)
{
	struct pitch_votes votes = { 0 };

	vote_on_pitch(image, head, &votes);
	if (!votes.halved && !votes.others)
		return 0;
	return image->inches != 8 && votes.halved > votes.others ? 2 : 1;
}

unsigned int ferric_image_stride(const struct ferric_image *image)
{
	struct pitch_votes votes = { 0 };

	vote_on_pitch(image, 0, &votes);
	vote_on_pitch(image, 1, &votes);
	return image->inches != 8 && votes.halved > votes.others ? 2 : 1;
}

static bool is_eight_inch(const struct track_stats *stats)
{
	if (stats->cylinders > 78 || stats->too_long > stats->formatted / 2)
		return false;
	/* Part of a disk: two sides of nothing but 15 x 512 suggest a PC/AT. */
	return stats->cylinders >= 74 || stats->heads < 2 ||
	       stats->pc_at_tracks < stats->formatted;
}

static unsigned int likely_rpm(const struct track_stats *stats)
{
	enum clock clock = main_clock(stats);

	if (clock == CLOCK_500)
		return stats->too_long > stats->formatted / 2 ? 300 : 360;
	return clock == CLOCK_300 ? 360 : 300;
}

void img_infer_drive(struct ferric_image *image)
{
	struct track_stats stats;

	collect_stats(image, &stats);
	image->inches = image->tpi = image->rpm = 0;
	if (!stats.formatted)
		return;
	image->inches = 5;
	image->tpi = 96;
	image->rpm = likely_rpm(&stats);
	if (main_clock(&stats) == CLOCK_500) {
		if (is_eight_inch(&stats)) {
			image->inches = 8;
			image->tpi = 48;
		}
	} else if (stats.fd1781_tracks > stats.formatted / 2) {
		image->tpi = 100; /* as dynabyte.5dd has it */
	} else if (stats.cylinders <= 44 && ferric_image_stride(image) == 1) {
		image->tpi = 48;
	}
}

unsigned int img_rpm(const struct ferric_image *image)
{
	struct track_stats stats;

	if (image->rpm)
		return image->rpm;
	collect_stats(image, &stats);
	return likely_rpm(&stats);
}

bool img_raise_rate(struct ferric_image *image)
{
	unsigned int formatted = 0, overfull = 0;

	for (unsigned int t = 0; t < IMG_TRACKS; t++) {
		const struct ferric_track *track = img_track(image, t);
		unsigned int mfm = ferric_mode_is_mfm(track->mode);

		formatted += track->count != 0;
		overfull += track->mode < FERRIC_FM250 &&
			    !img_track_fits(track, FERRIC_FM125 + mfm, 300);
	}
	if (overfull <= formatted / 2)
		return false;
	for (unsigned int t = 0; t < IMG_TRACKS; t++) {
		struct ferric_track *track = img_track(image, t);

		if (track->present)
			track->mode =
				FERRIC_FM250 + ferric_mode_is_mfm(track->mode);
	}
	return true;
}

unsigned int img_usual_cylinders(const struct ferric_image *image)
{
	if (image->inches == 8 || image->tpi == 100)
		return 77;
	return image->tpi == 48 ? 40 : 80;
}
