// SPDX-License-Identifier: GPL-2.0-or-later
#include "specimen.h"

#include "userspace/image/file.h"

#include <err.h>
#include <ferric/image.h>

#define MOST_KINDS 256

static struct specimen_kind kinds[MOST_KINDS];
static unsigned int count;

void specimen_register(struct specimen_kind kind)
{
	unsigned int i = count++;

	require(count <= MOST_KINDS);
	for (; i && strcmp(kinds[i - 1].name, kind.name) > 0; i--)
		kinds[i] = kinds[i - 1];
	kinds[i] = kind;
}

unsigned int specimen_count(void)
{
	return count;
}

const struct specimen_kind *specimen_kind(unsigned int index)
{
	return &kinds[index];
}

struct specimen *specimen_build(const struct specimen_kind *kind)
{
	struct specimen *s = calloc(1, sizeof(*s));

	require(s);
	s->kind = kind;
	kind->build(s);
	return s;
}

void specimen_free(struct specimen *s)
{
	for (unsigned int i = 0; i < s->files; i++)
		free(s->file[i].data);
	free(s->platter);
	free(s);
}

void specimen_geometry(struct specimen *s, const struct ferric_geometry *g,
		       uint8_t fill)
{
	require(!ferric_geometry_check_readable(g));
	s->geometry = *g;
	s->platter = platter_of(&s->geometry, fill);
	s->sector_bytes = ferric_sector_bytes(
		ferric_zone_of(g, g->cylinders / 2, 0)->size_code);
}

void specimen_format(struct specimen *s, const char *format, uint8_t fill)
{
	require(ferric_format_find(format));
	specimen_geometry(s, ferric_format_find(format)->geometry, fill);
}

uint8_t *specimen_sector(struct specimen *s, unsigned int cylinder,
			 unsigned int head, unsigned int rank)
{
	const struct ferric_geometry *g = &s->geometry;
	const struct ferric_zone *zone;

	require(cylinder < g->cylinders && head < g->heads);
	zone = ferric_zone_of(g, cylinder, head);
	require(rank < zone->sectors);
	return s->platter->bytes + ferric_track_offset(g, cylinder, head) +
	       rank * ferric_sector_bytes(zone->size_code);
}

uint8_t *specimen_place_rx01(struct specimen *s, unsigned int sector)
{
	unsigned int track = sector / 26, i = sector % 26;

	return specimen_sector(s, track + 1, 0,
			       (2 * i + (i >= 13) + 6 * track) % 26);
}

uint8_t *specimen_place_cromix(struct specimen *s, unsigned int record)
{
	static const uint8_t large[] = { 0, 6, 12, 2, 8, 14, 4, 10,
					 1, 7, 13, 3, 9, 15, 5, 11 };
	static const uint8_t small[] = { 0, 4, 8, 2, 6, 1, 5, 9, 3, 7 };
	bool is_large = s->geometry.inches == 8;
	unsigned int first = is_large ? 24 : 16, sectors = is_large ? 16 : 10;
	unsigned int block = (record - first) / 4, track = 1 + block / sectors;

	if (record < first)
		return specimen_sector(s, 0, 0, record);
	return specimen_sector(s, track / s->geometry.heads,
			       track % s->geometry.heads,
			       (is_large ? large : small)[block % sectors]) +
	       record % 4 * RECORD;
}

void specimen_put(struct specimen *s, uint32_t offset, const void *data,
		  uint32_t length)
{
	const uint8_t *from = data;

	for (uint32_t at = offset; at < offset + length; at++) {
		require(s->place || at < s->platter->size);
		if (s->place)
			s->place(s,
				 at / s->sector_bytes)[at % s->sector_bytes] =
				*from++;
		else
			s->platter->bytes[at] = *from++;
	}
}

struct specimen_file *specimen_expect(struct specimen *s, const char *path,
				      uint32_t size)
{
	struct specimen_file *file = &s->file[s->files];

	require(s->files++ < SPECIMEN_FILES);
	snprintf(file->path, sizeof(file->path), "%s", path);
	file->size = size;
	file->data = malloc(size + 1);
	require(file->data);
	fill_with_text(s->files, file->data, size);
	return file;
}

void put_padded(uint8_t *at, const char *text, size_t length, uint8_t padding)
{
	memset(at, padding, length);
	memcpy(at, text, strnlen(text, length));
}

void specimen_save(const struct specimen *s, const char *path)
{
	int container = ferric_container_for(path, NULL);
	struct ferric_image *image;
	struct ferric_error error;

	if (container < 0 || container == FERRIC_FLAT ||
	    (s->kind->suffix &&
	     !strcmp(strrchr(path, '.') + 1, s->kind->suffix))) {
		if (ferric_file_save(path, s->platter->bytes, s->platter->size,
				     FERRIC_SAVE_REPLACE, &error))
			errx(1, "%s", error.text);
		return;
	}
	image = image_of_bytes(&s->geometry, s->platter->bytes);
	require(image);
	if (ferric_image_save(image, path, container, FERRIC_SAVE_REPLACE,
			      &error))
		errx(1, "%s", error.text);
	ferric_image_free(image);
}

void specimen_tracks(struct specimen *s, struct specimen_tracks tracks,
		     uint8_t fill)
{
	struct ferric_geometry g = {
		.inches = 5,
		.tpi = tracks.cylinders > 44 ? 96 : 48,
		.turns_per_s = 5,
		.cylinders = tracks.cylinders,
		.heads = tracks.heads,
	};
	struct ferric_zone zone = {
		.heads = tracks.heads == 2 ? FERRIC_BOTH_HEADS : FERRIC_HEAD0,
		.mode = FERRIC_FM125,
		.size_code = 1,
		.sectors = 10,
		.first_id = tracks.first_id,
		.fill = fill,
	};

	if (tracks.fm_cylinder_0)
		g.zone[g.zones++] = zone;
	zone.last_cylinder = tracks.cylinders - 1;
	zone.sectors = tracks.sectors;
	zone.mode = tracks.sectors > 10 ? FERRIC_MFM250 : FERRIC_FM125;
	g.zone[g.zones++] = zone;
	specimen_geometry(s, &g, fill);
}

struct specimen_file *specimen_expect_text(struct specimen *s, const char *path,
					   uint32_t size, const char *stored,
					   const char *text)
{
	struct specimen_file *file = specimen_expect(s, path, size);

	put_padded(file->data, stored, size, 0);
	file->text = text;
	return file;
}

uint8_t *specimen_place_front(struct specimen *s, unsigned int sector)
{
	unsigned int sectors = s->geometry.zone->sectors;

	return specimen_sector(s, sector / sectors, 0, sector % sectors);
}

void put_83(uint8_t *at, const char *name, uint8_t padding)
{
	size_t length = strcspn(name, ".");

	memset(at, padding, 8);
	memcpy(at, name, MIN(length, 8));
	put_padded(at + 8, name + length + !!name[length], 3, padding);
}
