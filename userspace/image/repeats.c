// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Sectors that a track lists more than once. A dumper that reads on past the
 * index stores the same again; copy protection has copies that differ.
 */
#include "model.h"

bool img_same_address(const struct ferric_sector *a,
		      const struct ferric_sector *b)
{
	return ferric_id_equal(a->id, b->id) &&
	       img_is_other_density(a) == img_is_other_density(b);
}

bool img_is_identical_copy(const struct ferric_track *track, unsigned int slot)
{
	const struct ferric_sector *copy = &track->sector[slot];

	for (unsigned int i = 0; i < slot && img_has_data(copy); i++) {
		const struct ferric_sector *first = &track->sector[i];

		if (img_same_address(first, copy) &&
		    first->state == copy->state && first->mark == copy->mark &&
		    !memcmp(first->data, copy->data,
			    ferric_sector_bytes(copy->id.n)))
			return true;
	}
	return false;
}

bool img_is_spare_copy(const struct ferric_track *track, unsigned int slot)
{
	const struct ferric_sector *copy = &track->sector[slot];

	for (unsigned int i = 0; i < track->count; i++)
		if (img_same_address(&track->sector[i], copy) &&
		    track->sector[i].state == FERRIC_SECTOR_GOOD &&
		    copy->state != FERRIC_SECTOR_GOOD)
			return true;
	return img_is_identical_copy(track, slot);
}

int img_last_repeat(const struct ferric_track *track)
{
	for (unsigned int slot = track->count; slot--;)
		for (unsigned int i = 0; i < slot; i++)
			if (img_same_address(&track->sector[i],
					     &track->sector[slot]))
				return (int)slot;
	return -1;
}

static bool fits_a_turn(const struct ferric_track *track)
{
	unsigned int rpm = track->mode < FERRIC_FM150 ? 300 : 360;
	struct ferric_plan plan;

	ferric_track_plan(track, &plan);
	plan.gaps = (struct ferric_gaps){ 0 };
	return ferric_plan_fit(&plan, ferric_track_capacity(track->mode, rpm));
}

/* Returns how many it dropped. */
static unsigned int drop_copies(struct ferric_track *track, bool exact)
{
	unsigned int count = track->count;

	/* Cells show what a real turn held. */
	if (track->cells || img_last_repeat(track) < 0 ||
	    (exact && fits_a_turn(track)))
		return 0;
	for (unsigned int slot = track->count; slot--;)
		if (img_is_identical_copy(track, slot))
			img_remove_sector(track, slot);
	for (unsigned int slot = track->count; slot-- && !fits_a_turn(track);)
		if (img_is_spare_copy(track, slot))
			img_remove_sector(track, slot);
	return count - track->count;
}

void img_drop_spare_copies(struct ferric_image *image,
			   const struct ferric_notes *notes)
{
	/*
	 * Extended DSK was made to record protection, so its copies are meant.
	 * Flux shows what a real turn held.
	 */
	bool exact = image->container == FERRIC_EDSK ||
		     image->container == FERRIC_SCP;
	unsigned int dropped = 0, first = 0;

	for (unsigned int t = 0; t < IMG_TRACKS; t++) {
		if (!dropped)
			first = t;
		dropped += drop_copies(img_track(image, t), exact);
	}
	if (dropped)
		add_note(
			notes,
			"%u repeated sector%s dropped, as copies that add nothing (first: cylinder %u head %u)",
			dropped, img_plural(dropped), first / 2, first % 2);
}
