// SPDX-License-Identifier: GPL-2.0-or-later
#include "model.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct ferric_image *ferric_image_new(void)
{
	return calloc(1, sizeof(struct ferric_image));
}

void ferric_image_free(struct ferric_image *image)
{
	if (!image)
		return;
	for (unsigned int t = 0; t < IMG_TRACKS; t++)
		ferric_track_clear(img_track(image, t));
	free(image->comment);
	free(image);
}

void ferric_track_drop_cells(struct ferric_track *track)
{
	free(track->cells);
	track->cells = NULL;
	track->cell_count = 0;
}

void ferric_track_clear(struct ferric_track *track)
{
	while (track->count)
		free(track->sector[--track->count].data);
	track->gaps = (struct ferric_gaps){ 0 };
	track->unidentified = 0;
	ferric_track_drop_cells(track);
}

struct ferric_track *ferric_image_reset_track(struct ferric_image *image,
					      unsigned int cylinder,
					      unsigned int head,
					      unsigned int mode)
{
	struct ferric_track *track;

	if (cylinder >= FERRIC_MAX_CYLINDERS || head > 1)
		return NULL;
	track = &image->track[cylinder][head];
	ferric_track_clear(track);
	track->present = true;
	track->planned = 0;
	track->mode = mode;
	if (image->cylinders <= cylinder)
		image->cylinders = cylinder + 1;
	if (image->heads <= head)
		image->heads = head + 1;
	return track;
}

struct ferric_sector *ferric_track_add(struct ferric_track *track,
				       struct ferric_id id)
{
	uint8_t *data;

	if (track->count >= FERRIC_MAX_SECTORS)
		return NULL;
	data = calloc(1, ferric_sector_bytes(id.n));
	if (!data)
		return NULL;
	ferric_track_drop_cells(track);
	track->sector[track->count] = (struct ferric_sector){
		.id = id,
		.state = FERRIC_SECTOR_GOOD,
		.mark = FERRIC_MARK_DATA,
		.data = data,
	};
	return &track->sector[track->count++];
}

bool img_insert_missing(struct ferric_track *track, unsigned int slot,
			struct ferric_id id)
{
	uint32_t cell_count = track->cell_count;
	uint8_t *cells = track->cells;
	struct ferric_sector *added, missing;

	/* Keep the cells: they lack this ID too, so they are still correct. */
	track->cells = NULL;
	added = ferric_track_add(track, id);
	track->cells = cells;
	track->cell_count = cell_count;
	if (!added)
		return false;
	missing = *added;
	missing.state = FERRIC_SECTOR_MISSING;
	memmove(&track->sector[slot + 1], &track->sector[slot],
		(track->count - 1 - slot) * sizeof(missing));
	track->sector[slot] = missing;
	return true;
}

void img_remove_sector(struct ferric_track *track, unsigned int slot)
{
	free(track->sector[slot].data);
	track->count--;
	memmove(&track->sector[slot], &track->sector[slot + 1],
		(track->count - slot) * sizeof(*track->sector));
	ferric_track_drop_cells(track);
}

const struct ferric_sector *img_find(const struct ferric_track *track,
				     struct ferric_id id)
{
	const struct ferric_sector *best = NULL;

	for (unsigned int i = 0; i < track->count; i++) {
		const struct ferric_sector *sector = &track->sector[i];

		if (ferric_id_equal(sector->id, id) &&
		    !img_is_other_density(sector) &&
		    (!best || sector->state < best->state))
			best = sector;
	}
	return best;
}

bool img_has_flag(const struct ferric_track *track, unsigned int flags)
{
	for (unsigned int i = 0; i < track->count; i++)
		if (track->sector[i].flags & flags)
			return true;
	return false;
}

unsigned int img_good_bytes(const struct ferric_track *track)
{
	unsigned int bytes = 0;

	for (unsigned int i = 0; i < track->count; i++)
		if (track->sector[i].state == FERRIC_SECTOR_GOOD)
			bytes += ferric_sector_bytes(track->sector[i].id.n);
	return bytes;
}

void ferric_track_plan(const struct ferric_track *track,
		       struct ferric_plan *plan)
{
	memset(plan, 0, sizeof(*plan));
	plan->mode = track->mode;
	plan->count = track->count;
	plan->gaps = track->gaps;
	plan->fill = 0xe5;
	for (unsigned int i = 0; i < track->count; i++)
		plan->slot[i].id = track->sector[i].id;
}

static bool copy_track(struct ferric_track *to, const struct ferric_track *from)
{
	size_t bytes = (from->cell_count + 7) / 8;

	to->present = from->present;
	to->mode = from->mode;
	to->gaps = from->gaps;
	to->unidentified = from->unidentified;
	to->planned = from->planned;
	for (unsigned int i = 0; i < from->count; i++) {
		const struct ferric_sector *old = &from->sector[i];
		struct ferric_sector *sector = ferric_track_add(to, old->id);

		if (!sector)
			return false;
		sector->state = old->state;
		sector->mark = old->mark;
		sector->flags = old->flags;
		memcpy(sector->data, old->data, ferric_sector_bytes(old->id.n));
	}
	if (!from->cells || !bytes)
		return true;
	to->cells = malloc(bytes);
	if (!to->cells)
		return false;
	memcpy(to->cells, from->cells, bytes);
	to->cell_count = from->cell_count;
	return true;
}

struct ferric_image *ferric_image_copy(const struct ferric_image *image)
{
	struct ferric_image *copy = ferric_image_new();
	bool ok;

	if (!copy)
		return NULL;
	memcpy(copy, image, offsetof(struct ferric_image, comment));
	copy->comment = image->comment ? strdup(image->comment) : NULL;
	ok = copy->comment || !image->comment;
	for (unsigned int t = 0; ok && t < IMG_TRACKS; t++)
		ok = copy_track(img_track(copy, t), img_track(image, t));
	if (ok)
		return copy;
	ferric_image_free(copy);
	return NULL;
}

unsigned int img_zone_encoding(const struct ferric_track *track)
{
	if (img_has_flag(track, FERRIC_FLAG_RX02))
		return FERRIC_ZONE_RX02;
	return img_has_flag(track, FERRIC_FLAG_FD1781) ? FERRIC_ZONE_FD1781 : 0;
}

void img_set_encoding(struct ferric_sector *sector, unsigned int encoding)
{
	if (encoding & FERRIC_ZONE_RX02)
		sector->flags |= FERRIC_FLAG_RX02;
	if (encoding & FERRIC_ZONE_FD1781)
		sector->flags |= FERRIC_FLAG_FD1781;
}

struct ferric_image *ferric_image_from_geometry(const struct ferric_geometry *g)
{
	struct ferric_image *image = ferric_image_new();

	if (!image)
		return NULL;
	image->inches = g->inches;
	image->tpi = g->tpi;
	image->rpm = ferric_geometry_rpm(g);
	for (unsigned int t = 0; t < (unsigned int)g->cylinders * g->heads;
	     t++) {
		struct ferric_track *track;
		struct ferric_plan plan;

		ferric_geometry_plan(g, t / g->heads, t % g->heads, &plan);
		track = ferric_image_reset_track(image, plan.cylinder,
						 plan.head, plan.mode);
		track->gaps = plan.gaps;
		track->planned = plan.count;
		for (unsigned int i = 0; i < plan.count; i++) {
			if (!img_insert_missing(track, i, plan.slot[i].id)) {
				ferric_image_free(image);
				return NULL;
			}
			img_set_encoding(&track->sector[i],
					 ferric_zone_of(g, plan.cylinder,
							plan.head)
						 ->flags);
		}
	}
	return image;
}

static bool same_but_number(struct ferric_id a, struct ferric_id b)
{
	return a.c == b.c && a.h == b.h && a.n == b.n;
}

struct ferric_id img_usual_id(const struct ferric_track *track)
{
	struct ferric_id usual = track->sector[0].id;
	unsigned int most = 0, count = img_own_count(track);

	for (unsigned int i = 0; i < count - most; i++) {
		unsigned int votes = 0;

		for (unsigned int j = i; j < count; j++)
			votes += same_but_number(track->sector[i].id,
						 track->sector[j].id);
		if (votes > most) {
			most = votes;
			usual = track->sector[i].id;
		}
	}
	return usual;
}

void img_shape_of(const struct ferric_track *track, unsigned int cylinder,
		  struct img_shape *shape)
{
	struct ferric_id usual;

	memset(shape, 0, sizeof(*shape));
	if (!track->count)
		return;
	usual = img_usual_id(track);
	shape->mode = track->mode;
	shape->size_code = usual.n;
	shape->encoding = img_zone_encoding(track);
	shape->id_cylinder_offset = usual.c - cylinder;
	shape->id_head = usual.h;
	for (unsigned int i = 0; i < track->count; i++) {
		struct ferric_id id = track->sector[i].id;

		if (img_is_other_density(&track->sector[i]))
			continue;
		if (id.n != usual.n &&
		    track->sector[i].state == FERRIC_SECTOR_GOOD)
			shape->mixed = true;
		if (!same_but_number(id, usual))
			continue;
		if (img_shape_has(shape, id.r))
			shape->repeats = true;
		else
			shape->count++;
		shape->ids[id.r / 32] |= 1U << id.r % 32;
	}
}

bool img_shapes_equal(const struct img_shape *a, const struct img_shape *b)
{
	return a->mode == b->mode && a->size_code == b->size_code &&
	       a->id_cylinder_offset == b->id_cylinder_offset &&
	       a->id_head == b->id_head &&
	       !memcmp(a->ids, b->ids, sizeof(a->ids));
}
