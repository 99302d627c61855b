// SPDX-License-Identifier: GPL-2.0-or-later
/* Lays out the picture: a title, a disc for each side, a legend and a list. */
#include <ferric/map.h>

#include "canvas.h"

#include <math.h>
#include <sys/param.h>
#include <stdlib.h>

#define RADIUS 330
#define HUB 90
#define SLOT 18 /* half the width of the slot for cylinder numbers */
#define DISC_TOP 105
#define LEGEND_WIDTH 400
#define LINE 30
#define TEXT 18
#define MAX_LISTED 12

enum shade {
	GOOD,
	DELETED,
	RECOVERED,
	BAD_CRC,
	NO_DATA,
	MISSING,
	BLANK,
	UNREAD,
	SHADES
};

/* Cool for good, warm for bad, all of different lightness, for colour-blind users. */
static const struct {
	uint32_t colour;
	const char *label, *brief;
} shades[SHADES] = {
	[GOOD] = { 0xb5dcf5, "good" },
	[DELETED] = { 0x2f7fc1, "good, deleted/FA mark" },
	[RECOVERED] = { 0x6a3d9a, "good, from the flux" },
	[BAD_CRC] = { 0xf09c00, "bad CRC", "bad CRC" },
	[NO_DATA] = { 0xa33000, "no data field", "no data" },
	[MISSING] = { 0x000000, "ID not found", "no ID" },
	[BLANK] = { 0xababab, "blank tracks" },
	[UNREAD] = { 0xf4f4f4, "tracks not read" },
};

struct map {
	struct map_canvas canvas;
	const struct ferric_image *image;
	unsigned int stride, cylinders, heads;
	unsigned int count[SHADES];
};

static const struct ferric_track *
track_at(const struct map *map, unsigned int cylinder, unsigned int head)
{
	return &map->image->track[cylinder * map->stride][head];
}

static enum shade shade_of(const struct ferric_sector *sector)
{
	if (sector->state != FERRIC_SECTOR_GOOD)
		return BAD_CRC + sector->state - FERRIC_SECTOR_BAD_CRC;
	if (sector->flags & FERRIC_FLAG_RECOVERED)
		return RECOVERED;
	return sector->mark == FERRIC_MARK_DATA ? GOOD : DELETED;
}

static void put_text(struct map *map, double x, double y, double size,
		     uint32_t colour, const char *text)
{
	map->canvas.backend->text(&map->canvas, x, y, size, colour, text);
}

static void put_centred(struct map *map, double x, double y, double size,
			uint32_t colour, const char *text)
{
	put_text(map, x - (double)strlen(text) * size * MAP_ADVANCE / 2, y,
		 size, colour, text);
}

static double centre_x(unsigned int head)
{
	return MARGIN + RADIUS + head * (2.0 * RADIUS + MARGIN);
}

static double pitch_of(const struct map *map)
{
	return (double)(RADIUS - HUB) / map->cylinders;
}

/* Draws a track's good sectors, or with @notable all of its other ones. */
static void draw_track(struct map *map, unsigned int cylinder,
		       unsigned int head, bool notable)
{
	const struct ferric_track *track = track_at(map, cylinder, head);
	double outer = RADIUS - cylinder * pitch_of(map);
	double inner = outer - pitch_of(map), middle = (outer + inner) / 2;
	double start = asin(SLOT / middle), turn = 2 * (M_PI - start);
	/* Each ring runs under the next, so that no seam shows between them. */
	struct map_arc arc = { centre_x(head),
			       DISC_TOP + RADIUS,
			       inner - (notable ? 0.5 : 1),
			       outer + notable * 0.5,
			       start,
			       start + turn };
	unsigned int bytes = 0, passed = 0;

	if (!track->count && !notable) {
		enum shade shade = track->present ? BLANK : UNREAD;

		map->count[shade]++;
		map->canvas.backend->arc(&map->canvas, &arc,
					 shades[shade].colour);
	}
	for (unsigned int i = 0; i < track->count; i++)
		bytes += ferric_sector_bytes(track->sector[i].id.n);
	for (unsigned int i = 0; i < track->count; i++) {
		enum shade shade = shade_of(&track->sector[i]);

		arc.from = start + turn * passed / bytes;
		passed += ferric_sector_bytes(track->sector[i].id.n);
		arc.to = fmax(start + turn * passed / bytes - 1.5 / middle,
			      arc.from + 1 / middle);
		if (notable != (shade != GOOD))
			continue;
		map->count[shade]++;
		map->canvas.backend->arc(&map->canvas, &arc,
					 shades[shade].colour);
	}
}

static void draw_side(struct map *map, unsigned int head)
{
	unsigned int every = 1;
	char label[16];

	if (map->cylinders > 50)
		every = 10;
	else if (map->cylinders > 10)
		every = 5;

	for (int notable = 0; notable < 2; notable++)
		for (unsigned int c = 0; c < map->cylinders; c++)
			draw_track(map, c, head, notable);
	for (unsigned int c = 0; c < map->cylinders; c += every) {
		snprintf(label, sizeof(label), "%u", c);
		put_centred(map, centre_x(head),
			    DISC_TOP + (c + 0.5) * pitch_of(map) + 5, 15, FAINT,
			    label);
	}
	snprintf(label, sizeof(label), "Head %u", head);
	put_centred(map, centre_x(head), DISC_TOP + RADIUS + 8, 24, INK, label);
}

static int legend_x(const struct map *map)
{
	return map->canvas.width - LEGEND_WIDTH + MARGIN;
}

static void draw_legend(struct map *map)
{
	int x = legend_x(map), y = DISC_TOP;

	for (enum shade shade = 0; shade < SHADES; shade++, y += LINE) {
		char text[64];

		map->canvas.backend->box(&map->canvas, x, y, 22, 22, FAINT);
		map->canvas.backend->box(&map->canvas, x + 1, y + 1, 20, 20,
					 shades[shade].colour);
		snprintf(text, sizeof(text), "%5u %s", map->count[shade],
			 shades[shade].label);
		put_text(map, x + 28, y + 17, TEXT, INK, text);
	}
}

/* One bad sector is easy to miss in the picture, so list the first few. */
static void list_unreadable(struct map *map)
{
	unsigned int total =
		map->count[BAD_CRC] + map->count[NO_DATA] + map->count[MISSING];
	unsigned int listed = 0,
		     most = total > MAX_LISTED ? MAX_LISTED - 1 : total;
	int x = legend_x(map), y = DISC_TOP + (SHADES + 2) * LINE;
	char text[64];

	put_text(map, x, y, TEXT, INK,
		 total ? "Unreadable sectors:" : "No unreadable sectors.");
	for (unsigned int t = 0; t < map->cylinders * 2; t++) {
		const struct ferric_track *track = track_at(map, t / 2, t % 2);

		for (unsigned int i = 0; i < track->count && listed < most;
		     i++) {
			const char *brief =
				shades[shade_of(&track->sector[i])].brief;

			if (!brief)
				continue;
			snprintf(text, sizeof(text),
				 "cyl %2u head %u sector %-3u %s", t / 2, t % 2,
				 track->sector[i].id.r, brief);
			put_text(map, x, y + ++listed * 26, 16, INK, text);
		}
	}
	snprintf(text, sizeof(text), "and %u more", total - listed);
	if (total > listed)
		put_text(map, x, y + (listed + 1) * 26, 16, INK, text);
}

static void draw_heading(struct map *map, char *title)
{
	const struct ferric_image *image = map->image;
	const char *size = image->inches == 8 ? "8-inch, " : "5.25-inch, ";
	char text[160];

	snprintf(
		text, sizeof(text),
		"%s%u cylinder%s. Cylinder 0 is outermost; sectors run clockwise from the index.",
		image->inches ? size : "", map->cylinders,
		map->cylinders == 1 ? "" : "s");
	map_draw_heading(&map->canvas, title, text);
}

/* The empty tracks between those of a 48 tpi disk are not part of it. */
static unsigned int stride_of(const struct ferric_image *image)
{
	for (unsigned int c = 1; c < image->cylinders; c += 2)
		if (image->track[c][0].count || image->track[c][1].count)
			return 1;
	return ferric_image_stride(image);
}

static bool draw(struct map_canvas *canvas, char *title, const void *subject)
{
	const struct map_backend *backend = canvas->backend;
	const struct ferric_image *image = subject;
	struct map map = { *canvas, image, stride_of(image) };

	map.cylinders =
		image->cylinders ? (image->cylinders - 1) / map.stride + 1 : 1;
	map.heads = image->heads == 2 ? 2 : 1;
	map.canvas.width =
		(int)map.heads * (2 * RADIUS + MARGIN) + LEGEND_WIDTH;
	map.canvas.height = DISC_TOP + 2 * RADIUS + MARGIN;
	if (!backend->begin(&map.canvas, title))
		return false;
	draw_heading(&map, title);
	for (unsigned int head = 0; head < map.heads; head++)
		draw_side(&map, head);
	/* Some have no ID to be drawn by. */
	map.count[MISSING] =
		MAX(map.count[MISSING], ferric_image_tally(image).missing);
	draw_legend(&map);
	list_unreadable(&map);
	return backend->end(&map.canvas);
}

int ferric_map_save(const struct ferric_image *image, const char *title,
		    const char *path, struct ferric_error *error)
{
	return map_save_picture(draw, image, title, path, error);
}
