// SPDX-License-Identifier: GPL-2.0-or-later
/* A hard disk's map: a band for each head, with the cylinders from the left. */
#include "hard.h"
#include "userspace/image/map/canvas.h"

constexpr int LEFT = MARGIN + 90;
constexpr int TOP = 125;
constexpr int BAND_WIDTH = 1230;
constexpr int ROW = 4; /* of a sector */
constexpr int LEAST_MARK = 4; /* so that one bad sector shows */
constexpr int GAP = 14;
constexpr int TEXT = 16;
constexpr int LEGEND_STEP = 300;
constexpr int LEGEND_LINE = 30;
constexpr int LEGEND_COLUMNS = 4;

/* The colours of a diskette's map. */
static const struct {
	uint32_t colour;
	const char *label;
} shades[FERRIC_HARD_STATES] = {
	[FERRIC_HARD_UNREAD] = { 0xf4f4f4, "not read" },
	[FERRIC_HARD_GOOD] = { 0xb5dcf5, "good" },
	[FERRIC_HARD_CORRECTED] = { 0x2f7fc1, "corrected" },
	[FERRIC_HARD_FLAGGED] = { 0x7a7a7a, "flagged bad" },
	[FERRIC_HARD_BAD_ECC] = { 0xf09c00, "bad ECC" },
	[FERRIC_HARD_NO_MARK] = { 0xa33000, "no data mark" },
	[FERRIC_HARD_NO_ID] = { 0x000000, "ID not found" },
	[FERRIC_HARD_DIFFERS] = { 0x6a3d9a, "different" },
};

static int x_of(const struct ferric_hard_drive *drive, unsigned int cylinder)
{
	return LEFT +
	       (int)cylinder * BAND_WIDTH / ferric_get16(drive->cylinders);
}

static int y_of(const struct ferric_hard_drive *drive, unsigned int head)
{
	return TOP + (int)head * (drive->sectors * ROW + GAP);
}

static void draw_frame(struct map_canvas *canvas,
		       const struct ferric_hard_drive *drive)
{
	unsigned int cylinders = ferric_get16(drive->cylinders), every = 1;
	char label[24];

	while (cylinders / every > 25)
		every *= 10;
	for (unsigned int c = 0; c < cylinders; c += every) {
		snprintf(label, sizeof(label), "%u", c);
		canvas->backend->box(canvas, x_of(drive, c), TOP - 8, 1, 8,
				     FAINT);
		canvas->backend->text(canvas, x_of(drive, c), TOP - 12, 14,
				      FAINT, label);
	}
	for (unsigned int head = 0; head < drive->heads; head++) {
		snprintf(label, sizeof(label), "Head %u", head);
		canvas->backend->text(canvas, MARGIN, y_of(drive, head) + TEXT,
				      TEXT, INK, label);
		canvas->backend->box(canvas, LEFT, y_of(drive, head),
				     BAND_WIDTH, drive->sectors * ROW,
				     shades[FERRIC_HARD_GOOD].colour);
	}
}

/* One box for each run of like sectors within a track. */
static void draw_marks(struct map_canvas *canvas,
		       const struct ferric_hard_map *map)
{
	const struct ferric_hard_drive *drive = &map->drive;
	uint32_t total = ferric_hard_sectors(drive);

	for (uint32_t at = 0, end; at < total; at = end) {
		struct ferric_hard_place place =
			ferric_hard_place_of(drive, at);
		int x = x_of(drive, place.cylinder);
		int width = x_of(drive, place.cylinder + 1) - x;

		end = at + 1;
		while (end % drive->sectors &&
		       map->state[end] == map->state[at])
			end++;
		if (map->state[at] == FERRIC_HARD_GOOD)
			continue;
		canvas->backend->box(canvas, x,
				     y_of(drive, place.head) +
					     (int)(at % drive->sectors) * ROW,
				     width > LEAST_MARK ? width : LEAST_MARK,
				     (int)(end - at) * ROW,
				     shades[map->state[at]].colour);
	}
}

static void draw_legend(struct map_canvas *canvas,
			const struct ferric_hard_map *map)
{
	for (int state = 0; state < FERRIC_HARD_STATES; state++) {
		int x = LEFT + state % LEGEND_COLUMNS * LEGEND_STEP;
		int y = y_of(&map->drive, map->drive.heads) + GAP +
			state / LEGEND_COLUMNS * LEGEND_LINE;
		char text[64];

		canvas->backend->box(canvas, x, y, 22, 22, FAINT);
		canvas->backend->box(canvas, x + 1, y + 1, 20, 20,
				     shades[state].colour);
		snprintf(text, sizeof(text), "%u %s",
			 ferric_hard_map_count(map, state),
			 shades[state].label);
		canvas->backend->text(canvas, x + 30, y + 17, TEXT, INK, text);
	}
}

static bool draw(struct map_canvas *canvas, char *title, const void *subject)
{
	const struct ferric_hard_map *map = subject;
	const struct ferric_hard_drive *drive = &map->drive;
	char line[160];

	canvas->width = LEFT + BAND_WIDTH + 2 * MARGIN;
	canvas->height =
		y_of(drive, drive->heads) + GAP + 2 * LEGEND_LINE + MARGIN;
	if (!canvas->backend->begin(canvas, title))
		return false;
	snprintf(
		line, sizeof(line),
		"%u cylinders from the left, %u heads, %u sectors from the top of each band.",
		ferric_get16(drive->cylinders), drive->heads, drive->sectors);
	map_draw_heading(canvas, title, line);
	draw_frame(canvas, drive);
	draw_marks(canvas, map);
	draw_legend(canvas, map);
	return canvas->backend->end(canvas);
}

int ferric_hard_map_draw(const struct ferric_hard_map *map, const char *title,
			 const char *path, struct ferric_error *error)
{
	return map_save_picture(draw, map, title, path, error);
}
