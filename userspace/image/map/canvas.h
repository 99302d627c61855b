/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The few shapes that a picture is made of, drawn as SVG or as pixels. */
#ifndef FERRIC_MAP_CANVAS_H
#define FERRIC_MAP_CANVAS_H

#include <ferric/error.h>

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* Text has a fixed pitch, as a share of its size. */
#define MAP_ADVANCE 0.6
#define MARGIN 30
#define INK 0x1a1a1a
#define FAINT 0x595959

/* Part of a ring. Angles are in radians, clockwise from the top. */
struct map_arc {
	double x, y; /* of the centre */
	double inner, outer;
	double from, to;
};

struct map_canvas {
	const struct map_backend *backend;
	FILE *out;
	int width, height;
	uint8_t *pixels; /* RGB, if the backend needs them */
};

/* Colours are 0xRRGGBB, and text is printable UTF-8. Paper is white. */
struct map_backend {
	const char *suffix;
	bool (*begin)(struct map_canvas *canvas, const char *title);
	void (*box)(struct map_canvas *canvas, int x, int y, int width,
		    int height, uint32_t colour);
	void (*arc)(struct map_canvas *canvas, const struct map_arc *arc,
		    uint32_t colour);
	/* From the left end of the baseline. */
	void (*text)(struct map_canvas *canvas, double x, double y, double size,
		     uint32_t colour, const char *text);
	bool (*end)(struct map_canvas *canvas);
};

extern const struct map_backend map_svg, map_png;

/*
 * Sets the canvas's size, and draws from begin() to end(). @title is printable,
 * and may be changed. False if memory is short.
 */
typedef bool (*map_draw_fn)(struct map_canvas *canvas, char *title,
			    const void *subject);

/* As ferric_map_save(), for any picture. */
int map_save_picture(map_draw_fn draw, const void *subject, const char *title,
		     const char *path, struct ferric_error *error);
/* Shortens @title to fit, and puts @line under it. */
void map_draw_heading(struct map_canvas *canvas, char *title, const char *line);

static inline bool map_starts_character(char byte)
{
	return (byte & 0xc0) != 0x80;
}

/*
 * Pen strokes as "xyxy xyxy": digit pairs, with spaces where the pen lifts. x
 * is 0 to 4; y is 0 at the top of capitals and 6 on the baseline.
 */
const char *map_glyph(char byte);

#endif
