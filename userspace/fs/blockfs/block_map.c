// SPDX-License-Identifier: GPL-2.0-or-later
#include "block_map.h"
#include "userspace/fs/fs.h"

#define KEY(member) { #member, offsetof(struct block_map, member) }

static const struct {
	const char *name;
	size_t at;
} keys[] = {
	KEY(linear),	 KEY(start),	 KEY(start1),	     KEY(wrap),
	KEY(interleave), KEY(skew),	 KEY(cylinder_skew), KEY(first),
	KEY(sectors),	 KEY(cylinders), KEY(offset),	     KEY(layout),
	KEY(prefix),
};

/* A step that meets a sector already taken moves on to the next free one. */
static void make_order(struct block_placing *placing)
{
	unsigned int step = MAX(placing->map.interleave, 1), at = 0;
	uint64_t taken = 0;

	for (unsigned int i = 0; i < placing->sectors; i++) {
		while (taken >> at & 1)
			at = (at + 1) % placing->sectors;
		placing->order[i] = at;
		taken |= 1ULL << at;
		at = (at + step) % placing->sectors;
	}
}

static unsigned int side0_tracks(const struct block_placing *placing)
{
	bool alternate = placing->map.sides == SIDES_ALTERNATE;

	return placing->cylinders * (alternate ? placing->shape->heads : 1);
}

static bool has_own_side1(const struct block_map *map)
{
	return map->sides == SIDES_OUT_OUT || map->sides == SIDES_OUT_BACK;
}

bool block_place(struct block_placing *placing, const struct block_map *map,
		 const struct medium *medium)
{
	const struct shape *shape = &medium->shape;
	uint32_t bytes = medium->size;

	*placing = (struct block_placing){
		.map = *map,
		.shape = shape,
		.sectors = map->sectors ?: shape->sectors,
		.cylinders = map->cylinders ?: shape_usual_cylinders(shape),
	};
	if (!map->linear) {
		if (!shape->cylinders || placing->sectors > shape->sectors ||
		    placing->cylinders > FERRIC_MAX_CYLINDERS ||
		    map->start >= side0_tracks(placing) ||
		    map->start1 >= placing->cylinders ||
		    map->prefix > shape->offset[1] / RECORD ||
		    (map->sides && shape->heads != 2))
			return false;
		/* Nothing depends on where such a volume ends. */
		if (!has_own_side1(map) && !map->wrap && !map->cylinders)
			placing->cylinders = shape->cylinders;
		placing->tracks =
			side0_tracks(placing) - (map->wrap ? 0 : map->start);
		if (has_own_side1(map))
			placing->tracks += placing->cylinders - map->start1;
		bytes = placing->tracks * placing->sectors *
				shape->sector_bytes +
			map->prefix * RECORD;
		make_order(placing);
	}
	placing->bytes = bytes - MIN(bytes, map->offset * RECORD);
	return placing->bytes;
}

/* As cylinder * heads + head. */
static unsigned int physical_track(const struct block_placing *placing,
				   unsigned int track)
{
	const struct block_map *map = &placing->map;
	unsigned int all = side0_tracks(placing);
	unsigned int used = all - (map->wrap ? 0 : map->start);

	if (map->sides == SIDES_ALTERNATE)
		return (track + map->start) % all;
	if (track < used)
		return (track + map->start) % all * 2;
	track -= used;
	if (map->sides == SIDES_OUT_OUT)
		return (map->start1 + track) * 2 + 1;
	return (placing->cylinders - 1 - track) * 2 + 1;
}

uint32_t block_locate(const struct block_placing *placing, uint32_t offset)
{
	const struct block_map *map = &placing->map;
	const struct shape *shape = placing->shape;
	unsigned int sector, track, t, cylinders, place;
	uint32_t at;

	if (offset >= placing->bytes)
		return SHAPE_NOWHERE;
	offset += map->offset * RECORD;
	if (map->linear || offset < map->prefix * RECORD)
		return offset;
	offset -= map->prefix * RECORD;
	sector = offset / shape->sector_bytes;
	track = sector / placing->sectors;
	t = physical_track(placing, track);
	at = shape_locate(shape, SIDES_ALTERNATE, shape->cylinders, t);
	if (at == SHAPE_NOWHERE)
		return at;
	cylinders = t / shape->heads;
	cylinders -= MIN(cylinders, physical_track(placing, 0) / shape->heads);
	place = placing->order[sector % placing->sectors] + map->first +
		map->skew * track + map->cylinder_skew * cylinders;
	return at + place % placing->sectors * shape->sector_bytes +
	       offset % shape->sector_bytes;
}

void block_map_name(const struct block_map *map, char *text, size_t room)
{
	FILE *out = fmemopen(memset(text, 0, room), room - 1, "w");

	if (!out)
		return;
	for (size_t i = 0; i < FERRIC_COUNT(keys); i++) {
		unsigned int value;

		memcpy(&value, (const char *)map + keys[i].at, sizeof(value));
		if (value)
			fprintf(out, "%s%s=%u", ftell(out) ? ":" : "",
				keys[i].name, value);
	}
	if (map->sides)
		fprintf(out, "%ssides=%s", ftell(out) ? ":" : "",
			shape_side_names[map->sides]);
	fclose(out);
}

bool block_map_parse(const char *variant, struct block_map *map)
{
	const char *names[FERRIC_COUNT(keys) + 2] = { "sides" };

	*map = (struct block_map){ 0 };
	for (size_t i = 0; i < FERRIC_COUNT(keys); i++) {
		unsigned int value = 0;

		names[i + 1] = keys[i].name;
		fs_parameter(variant, keys[i].name, &value);
		memcpy((char *)map + keys[i].at, &value, sizeof(value));
	}
	return fs_parameters_known(variant, names) &&
	       shape_parse_sides(variant, &map->sides);
}
