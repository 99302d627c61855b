// SPDX-License-Identifier: GPL-2.0-or-later
#include "playback.h"
#include "userspace/image/flux/angle.h"
#include "userspace/image/messages.h"

#include <errno.h>
#include <stdlib.h>

struct playback {
	struct scp_reader *reader;
	struct recorded_track track;
	int result; /* the first failure in playing */
	struct ferric_error error;
};

static int survey_file(struct playback *playback, const char *path,
		       const struct ferric_notes *notes,
		       struct recorded_media *media, struct ferric_error *error)
{
	int result = scp_open(path, &playback->reader, error);

	if (result)
		return result;
	result = recorded_media_measure(playback->reader, media, error);
	if (result < 0)
		return result;
	if (!result)
		return ferric_fail(
			error, -ENODATA,
			"%s holds no flux to play; get or make a fresh copy",
			path);
	if (scp_damage(playback->reader).truncated)
		add_note(
			notes,
			"simulator: %s is truncated; the flux that it lacks is blank on the diskette",
			path);
	return 0;
}

int playback_open(const char *path, const struct ferric_notes *notes,
		  struct playback **playback, struct recorded_media *media,
		  struct ferric_error *error)
{
	struct playback *fresh = calloc(1, sizeof(*fresh));
	int result;

	if (!fresh)
		return fail_no_memory(error);
	fresh->track.number = -1;
	result = survey_file(fresh, path, notes, media, error);
	if (result)
		playback_close(fresh);
	else
		*playback = fresh;
	return result;
}

void playback_close(struct playback *playback)
{
	if (!playback)
		return;
	scp_close(playback->reader);
	free(playback->track.time);
	free(playback);
}

size_t transition_after(const struct recorded_track *track, size_t first,
			size_t end, uint64_t time)
{
	while (first < end) {
		size_t middle = first + (end - first) / 2;

		if (track->time[middle] > time)
			end = middle;
		else
			first = middle + 1;
	}
	return first;
}

static void add_turn(struct recorded_track *track, size_t count, uint32_t start,
		     uint32_t length)
{
	size_t first = transition_after(track, 0, count, start);
	size_t end =
		transition_after(track, first, count, (uint64_t)start + length);

	if (first < end && track->turns < PLAYBACK_TURNS)
		track->turn[track->turns++] =
			(struct recorded_turn){ start, length, first, end };
}

/*
 * The angle of the first pulse, counted in holes, as the speed may have varied.
 * The index hole has the nearest neighbours, half a sector away on each side.
 */
static uint32_t first_hole_angle(const uint32_t *pulse, unsigned int holes)
{
	uint32_t least = pulse[1] - pulse[0] + pulse[holes + 1] - pulse[holes];
	uint64_t halves = 0;

	for (unsigned int i = 1; i <= holes; i++) {
		if (pulse[i + 1] - pulse[i - 1] >= least)
			continue;
		least = pulse[i + 1] - pulse[i - 1];
		halves = 2 * (holes - i) + 1;
	}
	return (halves << 31) / holes;
}

/*
 * A turn runs from a hole to the same hole. A recording with no such turn is
 * played as far as it goes.
 */
static void find_turns(struct recorded_track *track, const struct flux *flux)
{
	unsigned int holes = count_sector_holes(flux);
	uint32_t usual = flux_turn_length(flux);

	for (unsigned int i = 0; i + holes + 1 < flux->indexes;
	     i += holes + 1) {
		uint32_t length = flux->index[i + holes + 1] - flux->index[i];

		if (llabs((int64_t)length - usual) < usual / 8)
			add_turn(track, flux->count, flux->index[i], length);
	}
	if (!track->turns) {
		add_turn(track, flux->count, 0, usual);
		track->angle = ((uint64_t)flux->start_angle << 32) / usual;
	} else if (holes) {
		track->angle = first_hole_angle(flux->index, holes);
	}
}

static void load_track(struct playback *playback, int number)
{
	struct recorded_track *track = &playback->track;
	struct ferric_error error;
	struct flux flux;
	int result;

	free(track->time);
	*track = (struct recorded_track){ .number = number };
	result = scp_read_track(playback->reader, number / 2, number % 2, &flux,
				&error);
	if (result < 0 && !playback->result) {
		playback->result = result;
		playback->error = error;
	}
	if (result <= 0)
		return;
	track->time = flux.interval;
	flux.interval = NULL;
	for (size_t i = 1; i < flux.count; i++)
		track->time[i] += track->time[i - 1];
	find_turns(track, &flux);
	flux_free(&flux);
}

const struct recorded_track *playback_track(struct playback *playback,
					    unsigned int cylinder,
					    unsigned int head)
{
	int number = (int)(cylinder * 2 + head);

	if (playback->track.number != number)
		load_track(playback, number);
	return playback->track.turns ? &playback->track : NULL;
}

int playback_check(const struct playback *playback, struct ferric_error *error)
{
	if (!playback->result)
		return 0;
	return ferric_fail(error, playback->result, "%s", playback->error.text);
}
