// SPDX-License-Identifier: GPL-2.0-or-later
#include "shape.h"

#include "common/formats.h"

const char *const shape_side_names[SIDE_ORDERS] = { "alt", "outout", "outback",
						    "front" };

bool shape_parse_sides(const char *text, enum sides *sides)
{
	const char *name = strstr(text, "sides=");

	if (!name)
		return true;
	name += strlen("sides=");
	for (*sides = 0; *sides < SIDE_ORDERS; (*sides)++)
		if (strlen(shape_side_names[*sides]) == strcspn(name, ":") &&
		    !strncmp(name, shape_side_names[*sides],
			     strcspn(name, ":")))
			return true;
	return false;
}

void shape_from_geometry(struct shape *shape, const struct ferric_geometry *g)
{
	const struct ferric_zone *usual =
		ferric_zone_of(g, g->cylinders / 2, 0);

	memset(shape, 0, sizeof(*shape));
	shape->cylinders = g->cylinders;
	shape->heads = g->heads;
	shape->sector_bytes = ferric_sector_bytes(usual->size_code);
	shape->sectors = usual->sectors;
	shape->first_id = usual->first_id;
	for (unsigned int i = 0;
	     usual->flags & FERRIC_ZONE_LISTED && i < usual->sectors; i++)
		if (!i || usual->ids[i] < shape->first_id)
			shape->first_id = usual->ids[i];
	for (unsigned int t = 0; t < shape_tracks(shape); t++) {
		const struct ferric_zone *zone =
			ferric_zone_of(g, t / g->heads, t % g->heads);

		shape->track_sector_bytes[t] =
			ferric_sector_bytes(zone->size_code);
		shape->offset[t + 1] =
			shape->offset[t] + ferric_zone_track_bytes(zone);
	}
}

unsigned int shape_track_at(const struct shape *shape, uint32_t offset)
{
	unsigned int low = 0, high = shape_tracks(shape);

	while (high - low > 1) {
		unsigned int middle = (low + high) / 2;

		if (shape->offset[middle] <= offset)
			low = middle;
		else
			high = middle;
	}
	return low;
}

uint32_t shape_locate(const struct shape *shape, enum sides sides,
		      unsigned int cylinders, unsigned int track)
{
	unsigned int cylinder = track, head = 0, t;

	if (sides == SIDES_ALTERNATE) {
		cylinder = track / shape->heads;
		head = track % shape->heads;
	} else if (sides != SIDES_FRONT && track >= cylinders) {
		if (track >= 2 * cylinders)
			return SHAPE_NOWHERE;
		cylinder = sides == SIDES_OUT_OUT ? track - cylinders :
						    2 * cylinders - 1 - track;
		head = 1;
	}
	if (cylinder >= shape->cylinders || head >= shape->heads)
		return SHAPE_NOWHERE;
	t = cylinder * shape->heads + head;
	if (shape->track_sector_bytes[t] != shape->sector_bytes ||
	    shape->offset[t + 1] - shape->offset[t] < shape_track_bytes(shape))
		return SHAPE_NOWHERE;
	return shape->offset[t];
}

unsigned int shape_usual_cylinders(const struct shape *shape)
{
	static const unsigned int usual[] = { 80, 77, 40, 35 };

	for (size_t i = 0; i < FERRIC_COUNT(usual); i++)
		if (shape->cylinders >= usual[i] &&
		    shape->cylinders <= usual[i] + 4)
			return usual[i];
	return shape->cylinders;
}

bool shape_set_sector_size(struct shape *shape, unsigned int bytes)
{
	uint32_t track = shape_track_bytes(shape);

	if (track % bytes || track / bytes > FERRIC_MAX_SECTORS)
		return false;
	for (unsigned int t = 0; t < shape_tracks(shape); t++)
		if (shape->offset[t + 1] - shape->offset[t] == track)
			shape->track_sector_bytes[t] = bytes;
	shape->sector_bytes = bytes;
	shape->sectors = track / bytes;
	return true;
}

static bool format_has_size(unsigned int index, uint32_t bytes,
			    struct shape *shape)
{
	const struct ferric_geometry *g = ferric_format_at(index)->geometry;

	if (ferric_geometry_bytes(g) != bytes)
		return false;
	shape_from_geometry(shape, g);
	shape->first_id = 0;
	return true;
}

bool shape_next_of_size(uint32_t bytes, unsigned int *index,
			struct shape *shape)
{
	while (ferric_format_at(*index)) {
		unsigned int this = (*index)++;
		struct shape earlier;
		bool is_new = format_has_size(this, bytes, shape);

		for (unsigned int i = 0; is_new && i < this; i++)
			is_new = !format_has_size(i, bytes, &earlier) ||
				 memcmp(&earlier, shape, sizeof(earlier)) != 0;
		if (is_new)
			return true;
	}
	return false;
}
