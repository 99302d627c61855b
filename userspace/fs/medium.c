// SPDX-License-Identifier: GPL-2.0-or-later
#include "medium.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

static bool widen(uint8_t **array, size_t from, size_t to, int fill)
{
	uint8_t *wider = realloc(*array, to);

	if (!wider)
		return false;
	memset(wider + from, fill, to - from);
	*array = wider;
	return true;
}

int medium_grow(struct medium *medium, uint32_t size)
{
	uint32_t old = medium->size;

	size = roundup(size, RECORD);
	if (size <= old || medium->view)
		return 0;
	if (!widen(&medium->disk, old, size, 0xe5) ||
	    !widen(&medium->pending, old, size, 0) ||
	    !widen(&medium->order, old / RECORD, size / RECORD, ORDER_CLEAN) ||
	    !widen(&medium->touched, old / RECORD, size / RECORD, false) ||
	    !widen(&medium->state, old / RECORD, size / RECORD,
		   medium->bare ? RECORD_ABSENT : RECORD_UNREAD))
		return fail_no_memory(&medium->error);
	medium->size = size;
	return 0;
}

struct medium *medium_new(const struct medium_ops *ops,
			  const struct ferric_geometry *g)
{
	struct medium *medium = calloc(1, sizeof(*medium));

	if (!medium)
		return NULL;
	medium->bare = !g;
	if (g) {
		medium->geometry = *g;
		shape_from_geometry(&medium->shape, g);
	}
	medium->length = shape_bytes(&medium->shape);
	if (medium_grow(medium, medium->length)) {
		medium_free(medium);
		return NULL;
	}
	medium->ops = ops;
	return medium;
}

void medium_free(struct medium *medium)
{
	if (!medium)
		return;
	if (medium->ops && medium->ops->release)
		medium->ops->release(medium);
	free(medium->disk);
	free(medium->pending);
	free(medium->state);
	free(medium->order);
	free(medium->touched);
	free(medium->view);
	free(medium->flat);
	free(medium);
}

void medium_fill(struct medium *medium, uint32_t offset, const void *data,
		 uint32_t length, enum record_state state)
{
	if (data)
		memcpy(medium->disk + offset, data, length);
	memset(medium->state + offset / RECORD, state, length / RECORD);
}

enum record_state medium_state(const struct medium *medium, uint32_t offset)
{
	medium = medium_base(medium, &offset);
	if (offset >= medium->size)
		return RECORD_BAD;
	return medium->order[offset / RECORD] ? RECORD_GOOD :
						medium->state[offset / RECORD];
}

/* The number in the ID of the sector that holds @offset. */
static unsigned int sector_number(const struct medium *medium, uint32_t offset)
{
	const struct shape *shape = &medium->shape;
	unsigned int t = shape_track_at(shape, offset), slot = 0;
	struct ferric_plan plan;

	ferric_geometry_plan(&medium->geometry, t / shape->heads,
			     t % shape->heads, &plan);
	while (ferric_plan_rank(&plan, slot) !=
	       (offset - shape->offset[t]) / shape->track_sector_bytes[t])
		slot++;
	return plan.slot[slot].id.r;
}

static int unreadable(struct medium *medium, uint32_t offset)
{
	const struct shape *shape = &medium->shape;
	unsigned int t;

	if (medium->bare || offset >= medium->length ||
	    medium_state(medium, offset) == RECORD_ABSENT)
		return ferric_fail(&medium->error, -EIO,
				   "a sector lies past the end of the %s",
				   medium->bare ? "image" : "diskette");
	t = shape_track_at(shape, offset);
	return ferric_fail(
		&medium->error, -EIO,
		"a sector is unreadable: cylinder %u, head %u, sector %u",
		t / shape->heads, t % shape->heads,
		sector_number(medium, offset));
}

/*
 * Appends a track's line to @out, if a read has met an unreadable sector on it.
 */
static void list_track(const struct medium *medium, unsigned int t, FILE *out)
{
	const struct shape *shape = &medium->shape;
	uint32_t size = shape->track_sector_bytes[t];
	unsigned int bad = 0, sectors = 0;
	bool met = false;

	for (uint32_t at = shape->offset[t]; at < shape->offset[t + 1];
	     at += RECORD)
		met |= medium->touched[at / RECORD] &&
		       medium->state[at / RECORD] == RECORD_BAD;
	if (!met)
		return;
	for (uint32_t at = shape->offset[t]; at < shape->offset[t + 1];
	     at += size, sectors++)
		bad += medium->state[at / RECORD] == RECORD_BAD;
	fprintf(out, "%scylinder %u, head %u, ", ftell(out) ? "; " : "",
		t / shape->heads, t % shape->heads);
	if (bad == sectors) {
		fprintf(out, "all %u sectors", sectors);
		return;
	}
	fputs(bad == 1 ? "sector" : "sectors", out);
	for (uint32_t at = shape->offset[t]; at < shape->offset[t + 1];
	     at += size)
		if (medium->state[at / RECORD] == RECORD_BAD)
			fprintf(out, " %u", sector_number(medium, at));
}

bool medium_list_unreadable(const struct medium *medium, char *text,
			    size_t room)
{
	FILE *out = fmemopen(memset(text, 0, room), room - 1, "w");

	if (!out)
		return false;
	medium = medium_base(medium, NULL);
	for (unsigned int t = 0;
	     !medium->bare && t < shape_tracks(&medium->shape); t++)
		list_track(medium, t, out);
	fclose(out);
	return *text;
}

bool medium_met_unreadable(const struct medium *medium, uint32_t offset)
{
	medium = medium_base(medium, &offset);
	return offset < medium->size && medium->touched[offset / RECORD] &&
	       medium->state[offset / RECORD] == RECORD_BAD;
}

/* A view reports its base's errors as its own. */
static int pass_on(struct medium *medium, const struct medium *base, int result)
{
	if (result && base != medium)
		medium->error = base->error;
	return result;
}

bool medium_is_past_end(const struct medium *medium, uint32_t offset)
{
	medium = medium_base(medium, &offset);
	return offset >= medium->length + medium->odd_bytes;
}

/* Points at @length bytes, which must lie within one record. */
static int find_record(struct medium *medium, uint32_t offset, uint32_t length,
		       const uint8_t **bytes)
{
	enum record_state state = medium_state(medium, offset);

	if (state == RECORD_ABSENT &&
	    !medium_is_past_end(medium, offset + length - 1))
		state = RECORD_GOOD;
	if (state == RECORD_UNREAD) {
		int result = medium->ops->fetch(
			medium, shape_track_at(&medium->shape, offset));

		if (result)
			return result;
		medium->fetches++;
		state = medium_state(medium, offset);
	}
	if (state != RECORD_GOOD && state != RECORD_DELETED)
		return unreadable(medium, offset);
	*bytes = (medium->order[offset / RECORD] ? medium->pending :
						   medium->disk) +
		 offset;
	return 0;
}

static int read_records(struct medium *medium, uint32_t offset, void *data,
			uint32_t length, bool touch)
{
	uint8_t *to = data;
	int result = 0;

	memset(data, 0, length);
	while (length && (!result || result == -EIO)) {
		uint32_t part = MIN(length, RECORD - offset % RECORD);
		const uint8_t *from = NULL;
		uint32_t at = offset;
		struct medium *base = medium_base(medium, &at);
		int err = pass_on(medium, base,
				  find_record(base, at, part, &from));

		if (touch && at < base->size)
			base->touched[at / RECORD] = true;
		if (err)
			result = err;
		if (from)
			memcpy(to, from, part);
		to += part;
		/* SHAPE_NOWHERE must not wrap round to the start. */
		offset += offset < medium->size ? part : 0;
		length -= part;
	}
	return result;
}

int medium_read(struct medium *medium, uint32_t offset, void *data,
		uint32_t length)
{
	return read_records(medium, offset, data, length, true);
}

int medium_peek(struct medium *medium, uint32_t offset, void *data,
		uint32_t length)
{
	return read_records(medium, offset, data, length, false);
}

void medium_mark_directory(struct medium *medium, uint32_t offset)
{
	medium = medium_base(medium, &offset);
	if (!medium->bare && offset < medium->size)
		medium->holds_directory[shape_track_at(&medium->shape,
						       offset)] = true;
}

int medium_read_directory(struct medium *medium, uint32_t offset, void *data,
			  uint32_t length)
{
	medium_mark_directory(medium, offset);
	return medium_read(medium, offset, data, length);
}

static uint32_t sector_at(const struct medium *medium, uint32_t offset,
			  uint32_t *start)
{
	unsigned int t = shape_track_at(&medium->shape, offset);
	uint32_t size = medium->bare ? RECORD :
				       medium->shape.track_sector_bytes[t];
	uint32_t base = medium->bare ? 0 : medium->shape.offset[t];

	*start = offset - (offset - base) % size;
	return size;
}

static int write_base(struct medium *medium, uint32_t offset, const void *data,
		      uint32_t length, enum write_order order)
{
	const uint8_t *from = data;

	if (offset >= medium->size || length > medium->size - offset)
		return unreadable(medium, medium->size);
	while (length) {
		uint8_t sector[FERRIC_MAX_READABLE_SECTOR_BYTES];
		uint32_t start, size = sector_at(medium, offset, &start);
		uint32_t part = MIN(length, start + size - offset);
		uint8_t *mark = medium->order + start / RECORD;
		int result = 0;

		if (part < size)
			result = medium_read(medium, start, sector, size);
		if (result)
			return result;
		memcpy(sector + (offset - start), from, part);
		/*
		 * Writing what the diskette already holds would waste a turn.
		 */
		if (*mark || medium->state[start / RECORD] != RECORD_GOOD ||
		    memcmp(medium->disk + start, sector, size) != 0) {
			memcpy(medium->pending + start, sector, size);
			memset(mark, (int)MAX(*mark, order), size / RECORD);
		}
		from += part;
		offset += part;
		length -= part;
	}
	return 0;
}

int medium_write(struct medium *medium, uint32_t offset, const void *data,
		 uint32_t length, enum write_order order)
{
	const uint8_t *from = data;
	int result = 0;

	if (!medium->view)
		return write_base(medium, offset, data, length, order);
	if (offset >= medium->size || length > medium->size - offset)
		return unreadable(medium, medium->size);
	while (length && !result) {
		uint32_t start, size = sector_at(medium, offset, &start);
		uint32_t part = MIN(length, start + size - offset), at = offset;
		struct medium *base = medium_base(medium, &at);

		result = pass_on(medium, base,
				 write_base(base, at, from, part, order));
		from += part;
		offset += part;
		length -= part;
	}
	return result;
}

static int store_track(struct medium *medium, unsigned int t,
		       enum write_order order)
{
	const struct shape *shape = &medium->shape;
	uint32_t size = shape->track_sector_bytes[t];
	uint64_t sectors = 0;

	for (uint32_t at = shape->offset[t], rank = 0;
	     at < shape->offset[t + 1]; at += size, rank++)
		if (medium->order[at / RECORD] == order)
			sectors |= 1ULL << rank;
	return sectors ? medium->ops->store(medium, t, sectors) : 0;
}

static void mark_written(struct medium *medium, uint32_t from, uint32_t to,
			 enum write_order order)
{
	for (uint32_t at = from; at < to; at += RECORD) {
		if (medium->order[at / RECORD] != order)
			continue;
		medium_fill(medium, at, medium->pending + at, RECORD,
			    RECORD_GOOD);
		medium->order[at / RECORD] = ORDER_CLEAN;
		if (at >= medium->length)
			medium->odd_bytes = 0;
		medium->length = MAX(medium->length, at + RECORD);
	}
}

static int flush_order(struct medium *medium, enum write_order order)
{
	const struct shape *shape = &medium->shape;

	if (!medium->ops->store) {
		mark_written(medium, 0, medium->size, order);
		return 0;
	}
	for (unsigned int t = 0; t < shape_tracks(shape); t++) {
		int result = store_track(medium, t, order);

		if (result)
			return result;
		mark_written(medium, shape->offset[t], shape->offset[t + 1],
			     order);
	}
	return 0;
}

static bool is_dirty(const struct medium *medium)
{
	for (uint32_t i = 0; i < medium->size / RECORD; i++)
		if (medium->order[i])
			return true;
	return false;
}

static int flush_base(struct medium *medium)
{
	int result, saved = 0;

	if (!is_dirty(medium))
		return 0;
	result = medium_confirm(medium);
	for (int order = ORDER_DATA; !result && order < WRITE_ORDERS; order++)
		result = flush_order(medium, order);
	if (!result && medium->ops->commit)
		saved = medium->ops->commit(medium);
	medium->broken |= saved != 0;
	if (result || saved) {
		memset(medium->order, ORDER_CLEAN, medium->size / RECORD);
		medium->losses++;
	}
	return saved ? -EIO : result;
}

int medium_flush(struct medium *medium)
{
	struct medium *base = medium_base(medium, NULL);

	return pass_on(medium, base, flush_base(base));
}

int medium_confirm(struct medium *medium)
{
	struct medium *base = medium_base(medium, NULL);

	if (base != medium)
		return pass_on(medium, base, medium_confirm(base));
	if (medium->broken)
		return ferric_fail(
			&medium->error, -EIO,
			"the image could not be saved; unmount it and mount it again");
	return medium->ops->confirm ? medium->ops->confirm(medium) : 0;
}
