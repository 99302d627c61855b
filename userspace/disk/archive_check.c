// SPDX-License-Identifier: GPL-2.0-or-later
/* Checks the flux on its way into an SCP file, as far as it has sectors. */
#include "archiver.h"
#include "pulse_widths.h"
#include "reach.h"
#include "reader.h"
#include "userspace/image/flux/decoder.h"
#include "userspace/image/model.h"

#include <stdlib.h>

/* Cylinders in a row with bad sectors, before a good track is read again. */
#define TROUBLED_CYLINDERS 4

static unsigned int count_good(const struct ferric_track *track)
{
	return track->count - count_bad(track);
}

/* Frees @flux. Returns 1 if the track has IDs that it cannot list. */
static int decode(struct flux *flux, struct ferric_track *track)
{
	struct flux_decoder *decoder = flux_decoder_new();
	struct flux_places places = { 0 };
	int result = decoder ? flux_decoder_add(decoder, flux) : -ENOMEM;

	flux_free(flux);
	if (!result)
		result = flux_decoder_track(decoder, track, &places);
	if (!result && (count_bad(track) || (track->count && places.bad_ids))) {
		result = flux_decoder_recover(decoder);
		if (!result)
			result = flux_decoder_track(decoder, track, &places);
	}
	flux_decoder_free(decoder);
	track->unidentified = track->count ? places.bad_ids : 0;
	return result ? result : places.overflow || places.other_rate;
}

/* Only the flux between the first and last pulses is in the file. */
static void trim_to_pulses(struct flux *flux)
{
	uint32_t from = flux->index[0], to = flux->index[flux->indexes - 1];
	uint32_t time = 0, last = from;
	size_t kept = 0;

	for (size_t i = 0; i < flux->count; i++) {
		time += flux->interval[i];
		if (time <= from || time > to)
			continue;
		flux->interval[kept++] = time - last;
		last = time;
	}
	flux->count = kept;
	flux->length = to - from;
	flux->start_angle = (flux->start_angle + from) % flux->turn;
	for (unsigned int i = 0; i < flux->indexes; i++)
		flux->index[i] -= from;
}

int archive_decode(struct archiver *archiver, unsigned int cylinder,
		   unsigned int head, struct flux *flux)
{
	struct ferric_track *track =
		ferric_image_reset_track(archiver->image, cylinder, head, 0);
	bool recorded;
	int result;

	trim_to_pulses(flux);
	recorded = pulse_coding(flux) != FERRIC_CODING_NOISE;
	result = decode(flux, track);
	if (result < 0)
		return fail_no_memory(archiver->error);
	archiver->unchecked[cylinder][head] = track->count ? result : recorded;
	if (track->count && !count_bad(track))
		archiver->last_sound = (int)(cylinder * 2 + head);
	return 0;
}

static int reread_sound_track(struct archiver *archiver)
{
	unsigned int cylinder = archiver->last_sound / 2,
		     head = archiver->last_sound % 2;
	unsigned int had = archiver->image->track[cylinder][head].count;
	struct ferric_capture request = { .cylinder =
						  cylinder * archiver->stride,
					  .head = head,
					  .next_cylinder = FERRIC_NO_CYLINDER };
	struct ferric_track again = { 0 };
	struct flux flux;
	int result = turns_record(&archiver->source, request, 1, &flux,
				  archiver->error);

	if (result)
		return result < 0 ? result : 0;
	if (decode(&flux, &again) < 0)
		result = fail_no_memory(archiver->error);
	/* One marginal sector may fail in a single turn. */
	else if (count_good(&again) + 1 < had)
		result = ferric_fail(
			archiver->error, -EIO,
			"errors are climbing, and cylinder %u no longer reads as it did, so the oxide may be shedding; stopped to spare the diskette. Clean the head before you go on",
			cylinder);
	ferric_track_clear(&again);
	return result;
}

/* A 96 tpi drive sees each track of a 48 tpi diskette at up to three places. */
static bool is_wide_track(const struct archiver *archiver,
			  unsigned int cylinder, unsigned int id_cylinder)
{
	return archiver->image->tpi > 48 &&
	       abs((int)cylinder - 2 * (int)id_cylinder) <= 1;
}

static int check_steps(struct archiver *archiver, unsigned int cylinder,
		       int id_cylinder)
{
	const uint8_t test[FERRIC_CDB_BYTES] = {
		FERRIC_OP_STEP_TEST, 0, cylinder * archiver->stride, 0,
		archiver->disk.drive->step_ms
	};
	bool repeats = id_cylinder == archiver->last_id_cylinder;
	int result;

	archiver->last_id_cylinder = id_cylinder;
	if (!repeats || id_cylinder == archiver->excused_id_cylinder ||
	    is_wide_track(archiver, cylinder, id_cylinder))
		return 0;
	archiver->excused_id_cylinder = id_cylinder;
	result = ferric_command(archiver->disk.device, test, NULL, 0, NULL, 0,
				archiver->error);
	if (result != -EREMOTEIO ||
	    ferric_status_code(archiver->disk.status) != FERRIC_E_SEEK)
		return result;
	return ferric_fail(
		archiver->error, -EIO,
		"drive fault: asked for cylinder %u, the IDs say %d, and steps were lost; the last cylinder in the file is not its own. Free and clean the carriage",
		cylinder, id_cylinder);
}

int archive_guard(struct archiver *archiver, unsigned int cylinder)
{
	const struct ferric_track *track = archiver->image->track[cylinder];
	const struct ferric_track *formatted = track[0].count ? track :
								track + 1;
	int result = 0;

	if (count_bad(&track[0]) || count_bad(&track[1]))
		archiver->troubled++;
	else if (formatted->count)
		archiver->troubled = 0;
	if (formatted->count)
		result = check_steps(archiver, cylinder,
				     formatted->sector[0].id.c);
	if (result || archiver->troubled < TROUBLED_CYLINDERS ||
	    archiver->last_sound < 0)
		return result;
	archiver->troubled = 0;
	return reread_sound_track(archiver);
}

/* Whether the odd positions show only the edges of a 48 tpi diskette's tracks. */
static bool has_wide_tracks(const struct archiver *archiver)
{
	if (archiver->image->tpi <= 48 ||
	    ferric_image_stride(archiver->image) != 2)
		return false;
	for (unsigned int t = 0; t < IMG_TRACKS; t++) {
		const struct ferric_track *track =
			img_track(archiver->image, t);

		if (t / 2 % 2 && track->count &&
		    !is_wide_track(archiver, t / 2, track->sector[0].id.c))
			return false;
	}
	return true;
}

/* Makes the image that of a double-stepped read. */
static void drop_odd_positions(struct archiver *archiver)
{
	struct ferric_image *image = archiver->image;

	for (unsigned int t = 2; t < IMG_TRACKS; t++) {
		unsigned int position = t / 2, head = t % 2;
		struct ferric_track *track = &image->track[position][head];

		if (position % 2) {
			ferric_track_clear(track);
		} else {
			image->track[position / 2][head] = *track;
			archiver->unchecked[position / 2][head] =
				archiver->unchecked[position][head];
		}
		*track = (struct ferric_track){ 0 };
		archiver->unchecked[position][head] = false;
	}
	image->cylinders = (image->cylinders + 1) / 2;
	image->tpi /= 2;
	archiver->stride *= 2;
	add_note(
		&archiver->disk.notes,
		"this is a 48 tpi diskette, and the file has every position of the drive; tell other decoders to step twice. --tracks step=2 takes half as long");
}

/* Where side 1's IDs say head 0, some tracks may well be alike, but not all. */
static bool note_stuck_side(const struct archiver *archiver)
{
	const struct ferric_image *image = archiver->image;
	unsigned int alike = 0, unlike = 0;
	bool says_head1 = false;

	for (unsigned int c = 0; c < image->cylinders; c++) {
		const struct ferric_track *track = image->track[c];

		if (!track[0].count || !track[1].count)
			continue;
		says_head1 |= track[1].sector[0].id.h !=
			      track[0].sector[0].id.h;
		if (same_track(track, track + 1))
			alike++;
		else
			unlike++;
	}
	if (!alike || (unlike && !says_head1))
		return false;
	add_note(
		&archiver->disk.notes,
		"both heads return the same sectors on %u cylinders, so side 1 may not have been read; check the side select line, or give a one-headed drive its profile",
		alike);
	return true;
}

static bool note_off_centre(const struct archiver *archiver)
{
	for (unsigned int t = 0; t < IMG_TRACKS; t++) {
		const struct ferric_track *track =
			img_track(archiver->image, t);

		for (unsigned int i = 1; i < track->count; i++) {
			if (!is_neighbours(track->sector[i].id,
					   track->sector[0].id.c))
				continue;
			add_note(
				&archiver->disk.notes,
				"cylinder %u, head %u shows IDs of a neighbouring cylinder, so the diskette may be off centre; reseat it and read it again",
				t / 2, t % 2);
			return true;
		}
	}
	return false;
}

static bool note_reach(struct archiver *archiver)
{
	const struct ferric_track *first = &archiver->image->track[0][0];
	unsigned int last =
		drive_reach(archiver->disk.drive, archiver->stride) - 1;
	struct claim claim = { 0 };

	for (unsigned int i = 0; i < first->count; i++)
		if (first->sector[i].id.r == 1 &&
		    first->sector[i].state == FERRIC_SECTOR_GOOD)
			claim = boot_sector_claim(
				first->sector[i].data,
				ferric_sector_bytes(first->sector[i].id.n),
				first->count);
	if (claim.cylinders)
		return note_claim_beyond_reach(&archiver->disk, claim,
					       archiver->stride);
	if (!archiver->image->track[last][0].count &&
	    !archiver->unchecked[last][0])
		return false;
	if (note_unusual_reach(&archiver->disk, archiver->stride))
		return true;
	if (archiver->disk.drive->inches == 5)
		note_last_in_use(&archiver->disk, archiver->stride);
	return false;
}

int archive_conclude(struct archiver *archiver)
{
	struct ferric_archive *result = &archiver->result;
	bool stored[IMG_TRACKS];
	unsigned int first = 0;

	if (has_wide_tracks(archiver))
		drop_odd_positions(archiver);
	result->left_out |= note_stuck_side(archiver);
	result->left_out |= note_off_centre(archiver);
	if (!archiver->work->tracks.some_cylinders)
		result->left_out |= note_reach(archiver);
	for (unsigned int t = 0; t < IMG_TRACKS; t++)
		stored[t] = img_track(archiver->image, t)->present;
	if (ferric_image_mark_holes(archiver->image) < 0)
		return fail_no_memory(archiver->error);
	for (unsigned int t = 0; t < IMG_TRACKS; t++) {
		struct ferric_track *track = img_track(archiver->image, t);

		/* Marking fills in tracks that were not asked for. */
		if (!stored[t]) {
			ferric_track_clear(track);
			track->present = false;
		} else if (archiver->unchecked[t / 2][t % 2]) {
			first = result->unchecked++ ? first : t;
		} else {
			result->blank += !track->count;
		}
	}
	if (result->unchecked && ferric_image_tally(archiver->image).tracks)
		add_note(
			&archiver->disk.notes,
			"the first track that could not be checked is cylinder %u, head %u; ferric diag flux shows what is on it",
			first / 2, first % 2);
	return 0;
}
