// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Surveys a track with the chip and the flux together. The chip sees one mode
 * at a time, and the flux shows them all.
 */
#include "heard.h"
#include "surveys.h"
#include "userspace/device/capture.h"
#include "userspace/device/device_private.h"
#include "userspace/image/model.h"

#include <stdlib.h>

#define SHORT_SEARCH (FERRIC_SURVEY_THIRD | FERRIC_SURVEY_EIGHTH)
/* For a slow turn, and for an ID that was passing at the start. Chosen: 3%. */
#define OVERLAP_US(turn_us) ((turn_us) / 32)
/* How far apart the chip and the decoder may place one ID. Chosen: 1%. */
#define SAME_PLACE_US(turn_us) ((turn_us) / 100)

int capture_track(struct ferric_disk *disk, const struct ferric_plan *plan,
		  uint32_t sector_us, unsigned int next_cylinder,
		  struct heard **heard, struct ferric_error *error)
{
	uint32_t turn_us = ferric_get32(disk->drive->turn_us);
	struct ferric_capture request = {
		.cylinder = plan->cylinder,
		.head = plan->head,
		.next_cylinder = next_cylinder,
		.length_us =
			ferric_le32(turn_us + OVERLAP_US(turn_us) + sector_us),
	};
	struct flux flux;
	int err = device_capture(disk->device, &request, &flux, error);

	if (err)
		return err;
	*heard = heard_store(disk, plan->cylinder, plan->head, &flux);
	if (!*heard)
		return fail_malformed(error);
	(*heard)->whole = true;
	return 0;
}

int heard_whole_track(struct ferric_disk *disk, unsigned int position,
		      unsigned int head, struct heard **heard,
		      struct ferric_error *error)
{
	int err;

	*heard = heard_find(disk, position, head);
	if (!*heard || !(*heard)->whole)
		return 0;
	err = heard_decode(disk, *heard, error);
	return err ? err : 1;
}

static uint32_t distance_us(const struct ferric_seen_id *a,
			    const struct ferric_seen_id *b, uint32_t turn_us)
{
	uint32_t apart = labs((long)ferric_get32(a->at_us) -
			      (long)ferric_get32(b->at_us));

	return apart < turn_us / 2 || apart > turn_us ? apart : turn_us - apart;
}

static unsigned int count_good(const struct ferric_survey *survey,
			       struct ferric_id id)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < survey->count; i++)
		count += !survey->seen[i].flags &&
			 ferric_id_equal(survey->seen[i].id, id);
	return count;
}

/* Puts @seen in its place, or in that of a bad reading of it. */
static void insert_id(struct ferric_survey *survey,
		      const struct ferric_seen_id *seen)
{
	uint32_t turn_us = ferric_get32(survey->turn_us);
	unsigned int at = survey->count;

	for (unsigned int i = 0; i < survey->count; i++) {
		if (distance_us(&survey->seen[i], seen, turn_us) >
		    SAME_PLACE_US(turn_us))
			continue;
		if (survey->seen[i].flags)
			survey->seen[i] = *seen;
		if (ferric_id_equal(survey->seen[i].id, seen->id))
			return;
	}
	survey->overflow |= at == FERRIC_MAX_SECTORS;
	if (at == FERRIC_MAX_SECTORS)
		return;
	for (survey->count++; at && ferric_get32(survey->seen[at - 1].at_us) >
					    ferric_get32(seen->at_us);
	     at--)
		survey->seen[at] = survey->seen[at - 1];
	survey->seen[at] = *seen;
}

/* Adds the IDs in the survey's mode that only the decoder has read. */
static void add_heard_ids(const struct ferric_disk *disk, struct heard *heard,
			  struct ferric_survey *survey)
{
	struct ferric_survey soft;
	unsigned int good = 0;

	heard_survey(disk, heard, heard->track.mode != survey->mode, &soft);
	if (soft.mode != survey->mode)
		soft.count = 0;
	for (unsigned int i = 0; i < soft.count; i++)
		if (count_good(survey, soft.seen[i].id) <
		    count_good(&soft, soft.seen[i].id))
			insert_id(survey, &soft.seen[i]);
	for (unsigned int i = 0; i < survey->count; i++)
		good += !survey->seen[i].flags;
	/* The chip has read an ID that the decoder could not. */
	heard->whole &= good <= soft.count;
}

/* Takes the heard IDs of a mode among @modes. False if there are none. */
static bool take_heard_ids(const struct ferric_disk *disk,
			   const struct heard *heard, unsigned int modes,
			   struct ferric_survey *survey)
{
	struct ferric_survey soft;

	for (unsigned int other = 0; other < 2; other++) {
		heard_survey(disk, heard, other, &soft);
		if (soft.count && modes >> soft.mode & 1) {
			*survey = soft;
			return true;
		}
	}
	return false;
}

/* *@heard is decoded, or NULL if the flux was lost. */
static int ask_chip(struct ferric_disk *disk, const struct ferric_plan *where,
		    unsigned int request, struct ferric_survey *survey,
		    struct heard **heard, struct ferric_error *error)
{
	struct recordings recorded = { 0 };
	struct flux *flux = &recorded.track[0];
	int err = device_survey_flux(disk->device, where->cylinder, where->head,
				     request, survey, &recorded, error);
	bool whole =
		recorded.cut[0] ?
			flux->length > flux->turn + OVERLAP_US(flux->turn) :
			!(request & SHORT_SEARCH) || (!err && survey->count);

	*heard = err ? NULL :
		       heard_store(disk, where->cylinder, where->head, flux);
	flux_free(&recorded.track[0]);
	flux_free(&recorded.track[1]);
	if (!*heard)
		return err;
	(*heard)->whole = whole;
	return heard_decode(disk, *heard, error);
}

/* The longest sector must pass whole, so that no read need turn for it again. */
static uint32_t longest_sector_us(const struct heard *heard)
{
	unsigned int bytes = 0;

	for (unsigned int i = 0; i < heard->track.count; i++)
		if (bytes < ferric_sector_bytes(heard->track.sector[i].id.n))
			bytes = ferric_sector_bytes(
				heard->track.sector[i].id.n);
	return (bytes + IMG_MFM_SECTOR_OVERHEAD) * 8000 /
	       ferric_mode_kbps(heard->track.mode);
}

static int hear_all(struct ferric_disk *disk, const struct ferric_plan *where,
		    struct heard **heard, struct ferric_error *error)
{
	int err = capture_track(disk, where, longest_sector_us(*heard),
				FERRIC_NO_CYLINDER, heard, error);

	return err ? err : heard_decode(disk, *heard, error);
}

/* Returns 1 if only the chip's own search of @request can settle it. */
static int search(struct ferric_disk *disk, const struct ferric_plan *where,
		  unsigned int request, unsigned int modes,
		  struct ferric_survey *survey, struct ferric_error *error)
{
	struct ferric_survey soft;
	struct heard *heard;
	int err = ask_chip(disk, where, request, survey, &heard, error);

	if (err || !heard)
		return err ? err : !survey->count;
	if (survey->count && !heard_beyond_chip(heard)) {
		add_heard_ids(disk, heard, survey);
		return 0;
	}
	if (!take_heard_ids(disk, heard, modes, &soft))
		return !survey->count && !heard->whole;
	if (!heard->whole)
		err = hear_all(disk, where, &heard, error);
	if (err)
		return err;
	take_heard_ids(disk, heard, modes, survey);
	/* Only the chip tells what a damaged ID seems to say. */
	return heard->places.bad_ids && !heard_beyond_chip(heard);
}

int survey_listening(struct ferric_disk *disk, unsigned int position,
		     unsigned int head, unsigned int modes,
		     struct ferric_survey *survey, struct ferric_error *error)
{
	const struct ferric_plan where = { .cylinder = position, .head = head };
	struct listener *listener = disk->listener;
	unsigned int named = modes & ~SHORT_SEARCH;
	unsigned int wanted = named ? named : disk_modes(disk);
	unsigned int likely = wanted & 1U << listener->mode;
	int result = 1;

	/* One turn in the likely mode shows any other mode's IDs as well. */
	if (likely && likely != modes && !(modes & SHORT_SEARCH))
		result = search(disk, &where, likely, wanted, survey, error);
	if (result > 0)
		result = search(disk, &where, modes, wanted, survey, error);
	if (result < 0)
		return result;
	if (survey->count)
		listener->mode = survey->mode;
	pitch_record_survey(disk->device, position, survey);
	return 0;
}
