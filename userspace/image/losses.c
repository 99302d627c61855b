// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * What saving would lose. The image is saved to memory, loaded again and
 * compared, so the answer cannot drift from what the containers really do.
 */
#include "container.h"
#include "flat/readings.h"

#include <stdlib.h>

enum kind {
	DROPPED,
	CHANGED,
	PASSES_AS_GOOD,
	FILLED,
	STATE,
	MARK,
	DENSITY,
	ENCODING,
	STRAY,
	ID,
	NEVER_FOUND,
	ORDER,
	MODE,
	CELLS,
	INVENTED_MARKS,
	KINDS
};

static const struct {
	unsigned int loss;
	bool of_tracks;
	const char *text;
} kinds[KINDS] = {
	[DROPPED] = { FERRIC_LOSS_DATA, false, "left out" },
	[CHANGED] = { FERRIC_LOSS_DATA, false, "cut short or changed" },
	[PASSES_AS_GOOD] = { FERRIC_LOSS_FLAGS, false,
			     "with a bad CRC would pass as good" },
	[FILLED] = { FERRIC_LOSS_FLAGS, false,
		     "with no data would be zeros that pass as good" },
	[STATE] = { FERRIC_LOSS_FLAGS, false, "would change error status" },
	[MARK] = { FERRIC_LOSS_FLAGS, false,
		   "would lose a deleted or special data mark" },
	[DENSITY] = { FERRIC_LOSS_DATA, false,
		      "on a track of two densities would change density" },
	[ENCODING] = { FERRIC_LOSS_FLAGS, false,
		       "would change between IBM's encoding and an RX02's or Dynabyte's" },
	[STRAY] = { FERRIC_LOSS_LAYOUT, false,
		    "read from a neighbouring cylinder would be left out" },
	[ID] = { FERRIC_LOSS_LAYOUT, false, "would lose an unusual ID" },
	[NEVER_FOUND] = { FERRIC_LOSS_LAYOUT, false,
			  "with no ID on the disk would be listed as having no data" },
	[ORDER] = { FERRIC_LOSS_LAYOUT, true, "would lose the sector order" },
	[MODE] = { FERRIC_LOSS_LAYOUT, true,
		   "would come back with another encoding or data rate" },
	[CELLS] = { FERRIC_LOSS_LAYOUT, true,
		    "of bit cells would keep only sectors, not gaps or other recordings" },
	[INVENTED_MARKS] = { FERRIC_LOSS_LAYOUT, true,
			     "would get invented marks, which a Dynabyte cannot read" },
};

struct loss_counts {
	unsigned int count[KINDS];
	struct {
		unsigned int t, r;
	} first[KINDS];
	unsigned int t; /* the track being compared */
};

static void count(struct loss_counts *counts, enum kind kind, unsigned int r)
{
	if (counts->count[kind]++)
		return;
	counts->first[kind].t = counts->t;
	counts->first[kind].r = r;
}

static bool same_data(const struct ferric_sector *a,
		      const struct ferric_sector *b)
{
	size_t length = ferric_sector_bytes(a->id.n);

	return ferric_sector_bytes(b->id.n) >= length &&
	       !memcmp(a->data, b->data, length);
}

static void compare_sector(struct loss_counts *counts,
			   const struct ferric_sector *before,
			   const struct ferric_sector *after)
{
	unsigned int r = before->id.r;

	if (!ferric_id_equal(before->id, after->id))
		count(counts, ID, r);
	if (img_has_data(before) &&
	    (!img_has_data(after) || !same_data(before, after)))
		count(counts, CHANGED, r);
	if (img_has_data(before) && before->mark != after->mark)
		count(counts, MARK, r);
	if (img_has_data(before) && img_has_data(after) &&
	    (before->flags ^ after->flags) & IMG_FLUX_ONLY)
		count(counts, ENCODING, r);
	if (before->state == after->state)
		return;
	if (after->state == FERRIC_SECTOR_GOOD)
		count(counts, img_has_data(before) ? PASSES_AS_GOOD : FILLED,
		      r);
	else if (before->state == FERRIC_SECTOR_MISSING && !img_has_data(after))
		count(counts, NEVER_FOUND, r);
	else
		count(counts, STATE, r);
}

/* Relies on sector order, which every container but the flat one keeps. */
static void compare_track(struct loss_counts *counts,
			  const struct ferric_track *before,
			  const struct ferric_track *after)
{
	unsigned int next = 0;

	for (unsigned int i = 0; i < before->count; i++) {
		const struct ferric_sector *sector = &before->sector[i];
		bool missing = sector->state == FERRIC_SECTOR_MISSING;

		if (after->count < before->count &&
		    (missing || img_is_identical_copy(before, i)))
			continue;
		if (next < after->count &&
		    after->sector[next].id.r == sector->id.r) {
			if (img_is_other_density(sector) !=
			    img_is_other_density(&after->sector[next]))
				count(counts, DENSITY, sector->id.r);
			compare_sector(counts, sector, &after->sector[next++]);
		} else if (!missing) {
			count(counts, img_has_data(sector) ? DROPPED : ID,
			      sector->id.r);
		}
	}
}

static unsigned int report(const struct loss_counts *counts,
			   const struct ferric_notes *notes)
{
	unsigned int losses = 0;

	for (enum kind k = 0; k < KINDS; k++) {
		unsigned int n = counts->count[k];
		char sector[24] = "";

		if (!n)
			continue;
		losses |= kinds[k].loss;
		if (!kinds[k].of_tracks)
			snprintf(sector, sizeof(sector), " sector %u",
				 counts->first[k].r);
		add_note(notes, "%u %s%s %s%s (%scylinder %u head %u%s)", n,
			 kinds[k].of_tracks ? "track" : "sector", img_plural(n),
			 k <= CHANGED ? "would be " : "", kinds[k].text,
			 n > 1 ? "first: " : "", counts->first[k].t / 2,
			 counts->first[k].t % 2, sector);
	}
	return losses;
}

static void compare_images(struct loss_counts *counts,
			   const struct ferric_image *before,
			   const struct ferric_image *after)
{
	unsigned int rpm = img_rpm(before);

	for (counts->t = 0; counts->t < IMG_TRACKS; counts->t++) {
		const struct ferric_track *a = img_track(before, counts->t);
		const struct ferric_track *b = img_track(after, counts->t);

		compare_track(counts, a, b);
		if (a->count && b->count && a->mode != b->mode &&
		    ferric_mode_at_rpm(a->mode, rpm, after->rpm) != b->mode)
			count(counts, MODE, 0);
	}
}

/* Dropping a duplicate of a sector that the file holds loses no data. */
static void check_kept(struct loss_counts *counts,
		       const struct ferric_sector *sector,
		       const struct ferric_image *flat, unsigned int stride)
{
	unsigned int c = counts->t / 2, h = counts->t % 2;
	const unsigned int places[] = { c / stride, (c + 1) / stride, c,
					sector->id.c };

	for (size_t i = 0; i < FERRIC_COUNT(places); i++) {
		const struct ferric_sector *kept = img_find(
			&flat->track[places[i] % FERRIC_MAX_CYLINDERS][h],
			sector->id);

		if (kept &&
		    (kept->state < sector->state || same_data(sector, kept)))
			return;
	}
	if (sector->flags & FERRIC_FLAG_STRAY)
		count(counts, STRAY, sector->id.r);
	else
		count(counts, img_has_data(sector) ? DROPPED : ID,
		      sector->id.r);
}

static bool same_order(const struct ferric_track *track,
		       const struct ferric_geometry *g, unsigned int cylinder,
		       unsigned int head)
{
	struct ferric_plan plan;
	unsigned int found = 0;

	ferric_geometry_plan(g, cylinder, head, &plan);
	for (unsigned int i = 0; i < plan.count && found < track->count; i++)
		found += plan.slot[i].id.r == track->sector[found].id.r;
	return found == track->count;
}

/* @guess is what the file will load as, if that has the image's IDs. */
static void compare_flat(struct loss_counts *counts,
			 const struct ferric_image *image,
			 const struct ferric_image *flat,
			 const struct ferric_geometry *guess)
{
	unsigned int stride = ferric_image_stride(image);

	for (counts->t = 0; counts->t < IMG_TRACKS; counts->t++) {
		const struct ferric_track *track = img_track(image, counts->t);
		unsigned int c = counts->t / 2;

		for (unsigned int i = 0; i < track->count; i++)
			check_kept(counts, &track->sector[i], flat, stride);
		if (guess && c % stride == 0 && c / stride < guess->cylinders &&
		    !same_order(track, guess, c / stride, counts->t % 2))
			count(counts, ORDER, 0);
		track = img_track(flat, counts->t);
		for (unsigned int i = 0; i < track->count; i++) {
			struct ferric_sector plain = track->sector[i];

			plain.state = FERRIC_SECTOR_GOOD;
			plain.mark = FERRIC_MARK_DATA;
			compare_sector(counts, &track->sector[i], &plain);
		}
	}
}

static int flat_losses(struct loss_counts *counts,
		       const struct ferric_image *image,
		       const struct img_source *saved,
		       const struct ferric_notes *notes)
{
	struct ferric_image *flat = img_flatten(image);
	struct flat_file *file = flat_examine(saved->data, saved->size, "");
	const struct flat_reading *best = file ? flat_best(file) : NULL;
	struct ferric_geometry own;
	bool known = best && flat_is_plain(&best->geometry) &&
		     !ferric_image_geometry(image, &own, NULL) &&
		     ferric_geometry_same_sectors(&own, &best->geometry);
	int result = known || !saved->size ? 0 : FERRIC_LOSS_LAYOUT;

	if (flat && file)
		compare_flat(counts, image, flat,
			     known ? &best->geometry : NULL);
	else
		result = fail_no_memory(saved->error);
	if (result > 0)
		add_note(
			notes,
			"the sector IDs, sizes and order would be lost: the file would %s%s unless its format is named",
			best ? "load as " : "not load", best ? best->name : "");
	ferric_image_free(flat);
	free(file);
	return result;
}

static int reloaded_losses(struct loss_counts *counts,
			   const struct ferric_image *image,
			   enum ferric_container container,
			   struct img_source *saved,
			   const struct ferric_notes *notes)
{
	int result = img_parse(saved, container);
	const struct ferric_image *back = saved->image;

	if (result)
		return result;
	if (container == FERRIC_ATR)
		result = img_adopt_order(saved->image, image, notes);
	compare_images(counts, image, back);
	if (image->rpm && back->rpm &&
	    (image->inches != back->inches || image->tpi != back->tpi)) {
		add_note(notes,
			 "the diskette would be taken for %s-inch, %u tpi",
			 back->inches == 8 ? "8" : "5.25", back->tpi);
		result = FERRIC_LOSS_LAYOUT;
	}
	ferric_image_free(saved->image);
	return result;
}

static bool holds_cells(enum ferric_container container)
{
	return container == FERRIC_MFM || container == FERRIC_HFE;
}

static void compare_cells(struct loss_counts *counts,
			  const struct ferric_image *image,
			  enum ferric_container container)
{
	for (counts->t = 0; counts->t < IMG_TRACKS; counts->t++) {
		const struct ferric_track *track = img_track(image, counts->t);

		if (holds_cells(container)) {
			if (!track->cells &&
			    img_has_flag(track, FERRIC_FLAG_FD1781))
				count(counts, INVENTED_MARKS, 0);
		} else if (track->cells && holds_cells(image->container)) {
			count(counts, CELLS, 0);
		}
	}
}

unsigned int ferric_image_losses(const struct ferric_image *image,
				 enum ferric_container container,
				 const struct ferric_notes *notes)
{
	struct ferric_error error = { "" };
	struct img_source saved = { .path = "the result", .error = &error };
	struct loss_counts counts = { 0 };
	uint8_t *data = NULL;
	int result =
		img_serialize(image, container, &data, &saved.size, &error);

	saved.data = data;
	if (!result && container == FERRIC_FLAT)
		result = flat_losses(&counts, image, &saved, notes);
	else if (!result)
		result = reloaded_losses(&counts, image, container, &saved,
					 notes);
	free(data);
	if (result < 0) {
		add_note(notes, "it cannot be saved: %s", error.text);
		return FERRIC_LOSS_LAYOUT | FERRIC_LOSS_FLAGS |
		       FERRIC_LOSS_DATA;
	}
	compare_cells(&counts, image, container);
	if (image->comment && container != FERRIC_IMD) {
		add_note(notes, "the comment would be lost");
		result = FERRIC_LOSS_LAYOUT;
	}
	return result | report(&counts, notes);
}
