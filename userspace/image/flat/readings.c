// SPDX-License-Identifier: GPL-2.0-or-later
/* Collects the readings of a flat file from its headers, suffix and size. */
#include "readings.h"
#include "userspace/image/container.h"
#include "userspace/image/file.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

/*
 * Suffixes that name a machine's format. The first that is large enough counts.
 */
static const struct {
	const char *suffix, *format;
	bool often_short; /* such files stop after the last sector in use */
} suffixes[] = {
	{ "ssd", "acorn.dfs40", true },
	{ "ssd", "acorn.dfs80", true },
	{ "dsd", "acorn.dfs40ds", true },
	{ "dsd", "acorn.dfs80ds", true },
	{ "ads", "acorn.adfs160", true },
	{ "adm", "acorn.adfs320", true },
	{ "adl", "acorn.adfs640", true },
	{ "trd", "zx.trdos", true },
	{ "jv1", "trs80.sd35", true },
	{ "jv1", "trs80.sd40", true },
	{ "jv1", "trs80.sd80", true },
	{ "mgt", "zx.plusd", true },
	{ "adf", "acorn.adfs160" },
	{ "adf", "acorn.adfs320" },
	{ "adf", "acorn.adfs640" },
	{ "adf", "acorn.adfs800" },
	{ "jvc", "coco.35" },
	{ "jvc", "coco.40" },
	{ "2d", "sharp.2d" },
	{ "opd", "zx.opus40" },
	{ "opu", "zx.opus40" },
	{ "xfd", "atari.90" },
	{ "hdm", "nec.2hd" },
	{ "xdf", "nec.2hd" },
	{ "st", "pc.800" },
};

/*
 * A file of such a size with nothing else to go by is taken for one of these.
 */
static const char *const common[] = { "pc.160",	  "pc.180",    "pc.320",
				      "pc.360",	  "pc.720",    "pc.1200",
				      "ibm.3740", "ibm.sys34", "coco.35" };

/* Emulators and PC tools store smaller diskettes in files of these formats. */
static const char *const carriers[] = { "pc.180", "pc.360", "pc.720" };
static const char *const carried[] = { "pc.160", "pc.180", "pc.320", "pc.360" };

bool flat_suffix_is(const struct flat_file *file, const char *suffix)
{
	return !strcasecmp(file->suffix, suffix);
}

unsigned int flat_cylinders(const struct flat_file *file, size_t cylinder_bytes)
{
	size_t rest = file->size % cylinder_bytes;
	/* Whole sectors with data are the start of one more cylinder. */
	bool stray = rest <= FLAT_TRAILING_BYTES &&
		     (rest % 256 ||
		      img_is_run(file->data + file->size - rest, rest));

	return file->size / cylinder_bytes + !stray;
}

struct ferric_geometry flat_format(const char *name, unsigned int cylinders,
				   unsigned int heads)
{
	struct ferric_geometry g = *ferric_format_find(name)->geometry;

	for (unsigned int i = 0; i < g.zones; i++) {
		struct ferric_zone *zone = &g.zone[i];

		if (cylinders && zone->last_cylinder + 1 >= g.cylinders)
			zone->last_cylinder = cylinders - 1;
		if (heads > g.heads)
			zone->heads = FERRIC_BOTH_HEADS;
	}
	g.cylinders = cylinders ?: g.cylinders;
	g.heads = heads ?: g.heads;
	if (cylinders && g.inches == 5)
		g.tpi = cylinders > 44 ? 96 : 48;
	return g;
}

static bool same_reading(const struct ferric_geometry *a,
			 const struct ferric_geometry *b)
{
	return ferric_geometry_same_sectors(a, b) &&
	       flat_sides(a) == flat_sides(b) && flat_bytes(a) == flat_bytes(b);
}

/*
 * The format that @g was copied from, or else the best known with its sectors.
 */
static const struct ferric_format *format_like(const struct ferric_geometry *g)
{
	const struct ferric_format *format, *like = NULL;

	for (unsigned int i = 0; (format = ferric_format_at(i)); i++) {
		if (!ferric_geometry_same_sectors(format->geometry, g))
			continue;
		if (!memcmp(format->geometry->zone, g->zone, sizeof(g->zone)))
			return format;
		like = like ?: format;
	}
	return like;
}

static void name_reading(struct flat_reading *reading, const char *origin)
{
	const struct ferric_geometry *g = &reading->geometry;
	const struct ferric_format *format = format_like(g);
	char slots[16] = "";

	if (!format) {
		snprintf(reading->name, sizeof(reading->name),
			 "the layout in its %s", origin);
		return;
	}
	if (flat_spare_slots(g->zone))
		snprintf(slots, sizeof(slots), "+slots=%u",
			 g->zone->sectors + flat_spare_slots(g->zone));
	snprintf(reading->name, sizeof(reading->name), "%s%s%s%s%s",
		 format->name, flat_sides(g) ? "+" : "",
		 flat_sides(g) ? flat_side_names[flat_sides(g)] : "", slots,
		 flat_has_tail(g) ? "+tail" : "");
}

struct flat_reading *flat_add(struct flat_file *file,
			      const struct ferric_geometry *g,
			      const char *origin, enum flat_evidence evidence)
{
	struct flat_reading *reading = &file->reading[file->count];

	if (file->count == FLAT_MAX_READINGS ||
	    ferric_geometry_check_readable(g))
		return NULL;
	for (unsigned int i = 0; i < file->count; i++)
		if (same_reading(&file->reading[i].geometry, g))
			return NULL;
	*reading = (struct flat_reading){ *g, .evidence = evidence };
	flat_has_tail(&reading->geometry) = file->size >
					    flat_bytes(g) + FLAT_TRAILING_BYTES;
	name_reading(reading, origin);
	file->count++;
	return reading;
}

static void add_by_suffix(struct flat_file *file)
{
	for (size_t i = 0; i < FERRIC_COUNT(suffixes); i++) {
		const struct ferric_geometry *g =
			ferric_format_find(suffixes[i].format)->geometry;

		if (flat_suffix_is(file, suffixes[i].suffix) &&
		    (file->size == flat_bytes(g) ||
		     (file->size < flat_bytes(g) && suffixes[i].often_short))) {
			flat_add(file, g, NULL, FLAT_SUFFIX);
			return;
		}
	}
}

/* The formats that are at most @over smaller or @under larger than the file. */
static void add_by_size(struct flat_file *file, size_t over, size_t under,
			enum flat_evidence evidence)
{
	const struct ferric_format *format;

	for (unsigned int i = 0; (format = ferric_format_at(i)); i++) {
		size_t bytes = ferric_geometry_bytes(format->geometry);

		if (file->size <= bytes + over && file->size + under >= bytes)
			flat_add(file, format->geometry, NULL, evidence);
	}
}

static void add_sequential(struct flat_file *file)
{
	unsigned int count = file->count;

	for (unsigned int i = 0; i < count; i++) {
		struct ferric_geometry g = file->reading[i].geometry;

		if (g.heads != 2 || flat_sides(&g) || flat_has_tail(&g) ||
		    file->size < flat_bytes(&g))
			continue;
		flat_sides(&g) = FLAT_SEQUENTIAL;
		flat_add(file, &g, "directory, with its sides in sequence",
			 FLAT_POSSIBLE);
	}
}

static void add_carried(struct flat_file *file, unsigned int slots)
{
	for (size_t i = 0; i < FERRIC_COUNT(carried); i++) {
		struct ferric_geometry g = flat_format(carried[i], 0, 0);

		if (flat_bytes(&g) < file->size)
			flat_add(file, &g, NULL, FLAT_POSSIBLE);
		if (g.zone->sectors < slots && flat_set_slots(&g, slots) &&
		    flat_bytes(&g) <= file->size)
			flat_add(file, &g, NULL, FLAT_POSSIBLE);
	}
}

/* A file of no known size may be the next smaller format and stray bytes. */
static void add_smaller(struct flat_file *file)
{
	const struct ferric_format *format;
	size_t largest = 0;

	for (unsigned int i = 0; (format = ferric_format_at(i)); i++) {
		size_t bytes = ferric_geometry_bytes(format->geometry);

		if (bytes < file->size && bytes > largest)
			largest = bytes;
	}
	if (largest > file->size - file->size / 8)
		add_by_size(file, file->size - largest, 0, FLAT_POSSIBLE);
}

/* Each step adds weaker evidence than the last, so the list stays in order. */
struct flat_file *flat_examine(const uint8_t *data, size_t size,
			       const char *path)
{
	struct flat_file *file = calloc(1, sizeof(*file));
	bool odd;

	if (!file)
		return NULL;
	file->data = data;
	file->size = size;
	file->suffix = ferric_file_suffix(path);
	flat_probe_fat(file);
	flat_probe_acorn(file);
	flat_probe_others(file);
	add_by_suffix(file);
	add_by_size(file, 0, 0, FLAT_SIZE);
	odd = !file->count;
	if (!file->count)
		add_by_size(file, FLAT_TRAILING_BYTES, FLAT_TRAILING_BYTES,
			    FLAT_NEAR_SIZE);
	if (!file->count)
		add_by_size(file, 0, FLAT_SHORT_TAIL, FLAT_NEAR_SIZE);
	if (!file->count)
		add_smaller(file);
	if (odd)
		flat_add_odd_sizes(file);
	add_sequential(file);
	for (size_t i = 0; i < FERRIC_COUNT(carriers); i++) {
		const struct ferric_geometry *g =
			ferric_format_find(carriers[i])->geometry;

		if (size == flat_bytes(g))
			add_carried(file, g->zone->sectors);
	}
	return file;
}

const struct flat_reading *flat_best(const struct flat_file *file)
{
	if (!file->count || file->reading->evidence == FLAT_POSSIBLE)
		return NULL;
	return file->reading;
}

bool flat_is_common(const struct flat_reading *reading)
{
	for (size_t i = 0; i < FERRIC_COUNT(common); i++)
		if (ferric_geometry_same_sectors(
			    &reading->geometry,
			    ferric_format_find(common[i])->geometry))
			return true;
	return false;
}

bool flat_is_certain(const struct flat_file *file)
{
	const struct flat_reading *best = flat_best(file);

	if (!best || best->partly_known || file->foreign)
		return false;
	if (best->evidence >= FLAT_SUFFIX)
		return true;
	/* What is missing from a short file may have been in use. */
	if (file->size < flat_bytes(&best->geometry))
		return false;
	return flat_is_common(best) && flat_is_plain(&best->geometry);
}
