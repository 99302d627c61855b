// SPDX-License-Identifier: GPL-2.0-or-later
/* SuperCard Pro flux files, decoded to sectors a track at a time. */
#include "userspace/image/container.h"
#include "userspace/image/flux/angle.h"
#include "userspace/image/flux/bands.h"
#include "userspace/image/flux/decoder.h"
#include "userspace/image/flux/scp_layout.h"

#include <sys/param.h>

/* Between 500 kbit/s at 360 rpm, 10416 bytes, and at 300 rpm, 12500. */
#define LONG_TURN_BYTES 11500

/* Ways in which a track may hold more than its sectors. */
enum doubt { UNDECODED, CUT, BAD_IDS, OTHER_RATE, OVERFLOW, DOUBTS };

static const char *const doubt_text[DOUBTS] = {
	[UNDECODED] = "a recording but no FM or MFM sector that can be read",
	[CUT] = "less than a turn in the file",
	[BAD_IDS] = "sectors whose IDs cannot be read",
	[OTHER_RATE] = "sectors at a second data rate, which are left out",
	[OVERFLOW] = "more than 64 sectors, and the rest are left out",
};

struct loading {
	struct img_source *source;
	struct scp_reader *reader;
	uint8_t sectors[IMG_TRACKS][DOUBTS]; /* that each doubt stands for */
	unsigned int recorded, hard_sectored, long_turns; /* tracks */
};

static bool scp_probe(const uint8_t *data, size_t size)
{
	return scp_has_signature(data, size) && !img_is_format_size(size);
}

static int decode(struct flux *flux, struct ferric_track *track,
		  struct flux_places *places)
{
	struct flux_decoder *decoder = flux_decoder_new();
	int result = decoder ? flux_decoder_add(decoder, flux) : -ENOMEM;

	if (!result)
		result = flux_decoder_recover(decoder);
	if (!result)
		result = flux_decoder_track(decoder, track, places);
	flux_decoder_free(decoder);
	return result;
}

/* Sector numbers that the track skips, if a turn has room for them. */
static unsigned int count_skipped(const struct ferric_track *track,
				  const struct flux_places *places,
				  uint32_t turn_us)
{
	uint32_t least = UINT32_MAX;
	unsigned int low = UINT8_MAX, high = 0, skipped;
	struct img_shape shape;

	img_shape_of(track, 0, &shape);
	if (!track->count || shape.count != track->count)
		return 0;
	for (unsigned int i = 0; i < track->count; i++) {
		uint32_t next = i + 1 < track->count ?
					places->at_us[i + 1] :
					places->at_us[0] + turn_us;

		least = MIN(least, next - places->at_us[i]);
		low = MIN(low, track->sector[i].id.r);
		high = MAX(high, track->sector[i].id.r);
	}
	skipped = high + 1 - low - track->count;
	return skipped <= track->count && turn_us / MAX(least, 1) >=
						  track->count + skipped ?
		       skipped :
		       0;
}

static int take_flux(struct loading *l, unsigned int t, struct flux *flux)
{
	uint8_t *doubt = l->sectors[t];
	uint32_t turn_us = flux_turn_length(flux) / FLUX_TICKS_PER_US;
	bool recorded = flux_has_bands(flux);
	struct flux_places places;
	struct ferric_track *track;
	int result =
		img_start_track(l->source, t / 2, t % 2, FERRIC_MFM250, &track);

	if (result)
		return result;
	l->recorded += recorded;
	l->hard_sectored += flux_is_hard_sectored(flux);
	if (decode(flux, track, &places))
		return fail_no_memory(l->source->error);
	l->long_turns += places.turn_bytes > LONG_TURN_BYTES;
	doubt[UNDECODED] = recorded && !track->count;
	doubt[BAD_IDS] = track->count ?
				 MAX(places.bad_ids,
				     count_skipped(track, &places, turn_us)) :
				 0;
	doubt[OTHER_RATE] = places.other_rate;
	doubt[OVERFLOW] = places.overflow;
	for (unsigned int i = 0; !result && i < track->count; i++)
		result = img_count_unpacked(
			l->source, ferric_sector_bytes(track->sector[i].id.n));
	return result;
}

static int load_track(struct loading *l, unsigned int t)
{
	struct flux flux;
	int result = scp_read_track(l->reader, t / 2, t % 2, &flux,
				    l->source->error);

	if (result < 0)
		return result;
	l->sectors[t][CUT] = scp_damage(l->reader).track_cut &&
			     flux.length < flux_turn_length(&flux);
	if (result || l->sectors[t][CUT])
		result = take_flux(l, t, &flux);
	flux_free(&flux);
	return result;
}

static int fail_no_sectors(const struct loading *l)
{
	const char *path = l->source->path;
	struct ferric_error *error = l->source->error;

	if (l->hard_sectored)
		return ferric_fail(
			error, -EMEDIUMTYPE,
			"%s is of a hard-sectored diskette, and has no sector with IBM marks; decode it with FluxEngine or Greaseweazle",
			path);
	if (l->recorded)
		return ferric_fail(
			error, -EMEDIUMTYPE,
			"%s has %u recorded track%s but no FM or MFM sector with IBM marks, so it may be GCR, M2FM or an Amiga's; decode it with Greaseweazle or FluxEngine",
			path, l->recorded, img_plural(l->recorded));
	if (scp_damage(l->reader).truncated)
		return img_damaged(l->source, "it is truncated");
	return ferric_fail(
		error, -EMEDIUMTYPE,
		"%s has no recorded track; the diskette is blank, or was the wrong way up or in the wrong kind of drive",
		path);
}

/* A 96 tpi head between two 48 tpi tracks reads scraps of both. */
static void discount_half_steps(struct loading *l)
{
	struct ferric_image *image = l->source->image;

	for (unsigned int t = 0; t < IMG_TRACKS; t++) {
		struct ferric_track *track = img_track(image, t);

		if (t / 2 % 2 == 0)
			continue;
		memset(l->sectors[t], 0, sizeof(l->sectors[t]));
		for (unsigned int i = track->count; i--;)
			if (track->sector[i].state != FERRIC_SECTOR_GOOD)
				img_remove_sector(track, i);
	}
}

static void note_doubt(const struct loading *l, enum doubt doubt)
{
	struct ferric_image *image = l->source->image;
	unsigned int count = 0, first = 0;

	for (unsigned int t = 0; t < IMG_TRACKS; t++) {
		if (!l->sectors[t][doubt])
			continue;
		if (!count++)
			first = t;
		/* Duplicators leave their marks behind the last cylinder. */
		if (doubt != UNDECODED || t / 2 < img_usual_cylinders(image))
			img_track(image, t)->unidentified +=
				l->sectors[t][doubt];
	}
	if (count)
		add_note(l->source->notes,
			 "%u track%s %s (%scylinder %u head %u)", count,
			 count == 1 ? " has" : "s have", doubt_text[doubt],
			 count > 1 ? "first: " : "", first / 2, first % 2);
}

static void note_findings(const struct loading *l)
{
	const struct ferric_image *image = l->source->image;
	const struct ferric_notes *notes = l->source->notes;
	struct scp_damage damage = scp_damage(l->reader);
	unsigned int recovered = 0;

	for (enum doubt doubt = 0; doubt < DOUBTS; doubt++)
		note_doubt(l, doubt);
	for (unsigned int t = 0; t < IMG_TRACKS; t++)
		for (unsigned int i = 0; i < img_track(image, t)->count; i++)
			recovered += !!(img_track(image, t)->sector[i].flags &
					FERRIC_FLAG_RECOVERED);
	if (recovered)
		add_note(
			notes,
			"%u sector%s recovered with other PLL settings or by combining turns",
			recovered, recovered == 1 ? " was" : "s were");
	if (damage.shortened)
		add_note(
			notes,
			"only the first turns of very long tracks were decoded");
	if (damage.truncated)
		add_note(notes,
			 "the file is truncated; get or make a fresh copy");
	else if (ferric_tally_bad(ferric_image_tally(image)) &&
		 !scp_checksum_holds(l->reader))
		add_note(
			notes,
			"the file's checksum is wrong, so the damage may be to the file and not the diskette");
}

/* 18 x 512 would just fit at 360 rpm, but the flux shows a turn's length. */
static void infer_drive(const struct loading *l)
{
	struct ferric_image *image = l->source->image;

	img_infer_drive(image);
	/* Some tools lay whole 8-inch diskettes out at 300 rpm. */
	if (l->long_turns <= ferric_image_tally(image).tracks / 2 ||
	    (image->inches == 8 && image->cylinders >= 74))
		return;
	image->inches = 5;
	image->tpi = 96;
	image->rpm = 300;
}

static int scp_load(struct img_source *source)
{
	bool on_disk = source->size == SCP_HEADER_BYTES &&
		       scp_is_file(source->path);
	struct loading l = { source };
	int result = scp_open_memory(source->path,
				     on_disk ? NULL : source->data,
				     source->size, &l.reader, source->error);

	for (unsigned int t = 0; !result && t < SCP_TRACKS; t++)
		result = load_track(&l, t);
	infer_drive(&l);
	if (!result && !source->image->rpm)
		result = fail_no_sectors(&l);
	if (!result && ferric_image_stride(source->image) == 2)
		discount_half_steps(&l);
	if (!result)
		note_findings(&l);
	scp_close(l.reader);
	return result;
}

const struct img_container img_scp = { "SCP", scp_probe, scp_load };
