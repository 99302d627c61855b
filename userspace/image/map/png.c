// SPDX-License-Identifier: GPL-2.0-or-later
/* Draws in pixels. Edges are smoothed by each pixel's distance from them. */
#include "canvas.h"

#include <math.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

struct point {
	double x, y;
};

struct bounds {
	int left, top, right, bottom;
};

static void widen(struct bounds *b, double x, double y, double margin)
{
	b->left = (int)fmin(b->left, x - margin - 1);
	b->top = (int)fmin(b->top, y - margin - 1);
	b->right = (int)fmax(b->right, x + margin + 2);
	b->bottom = (int)fmax(b->bottom, y + margin + 2);
}

/* @depth is how far the pixel's centre lies inside the shape. */
static void blend(struct map_canvas *canvas, int x, int y, uint32_t colour,
		  double depth)
{
	double cover = fmin(depth + 0.5, 1);
	uint8_t *pixel;

	if (cover <= 0 || x < 0 || y < 0 || x >= canvas->width ||
	    y >= canvas->height)
		return;
	pixel = canvas->pixels + (y * canvas->width + x) * 3;
	for (int i = 0; i < 3; i++)
		pixel[i] = lround(pixel[i] * (1 - cover) +
				  (colour >> (16 - 8 * i) & 0xff) * cover);
}

static bool raster_begin(struct map_canvas *canvas, const char *title)
{
	size_t bytes = (size_t)canvas->width * canvas->height * 3;

	canvas->pixels = malloc(bytes);
	if (canvas->pixels)
		memset(canvas->pixels, 0xff, bytes);
	return canvas->pixels;
}

static void raster_box(struct map_canvas *canvas, int x, int y, int width,
		       int height, uint32_t colour)
{
	for (int i = 0; i < width * height; i++)
		blend(canvas, x + i % width, y + i / width, colour, 1);
}

/* A run of pixels that may touch the ring. */
static void arc_run(struct map_canvas *canvas, const struct map_arc *arc, int y,
		    double from, double to, uint32_t colour)
{
	for (int x = (int)ceil(from); x < to; x++) {
		double dx = x + 0.5 - arc->x, dy = y + 0.5 - arc->y;
		double radius = sqrt(dx * dx + dy * dy);
		double angle = M_PI - atan2(dx, dy);

		blend(canvas, x, y, colour,
		      fmin(fmin(radius - arc->inner, arc->outer - radius),
			   radius * fmin(angle - arc->from, arc->to - angle)));
	}
}

static void raster_arc(struct map_canvas *canvas, const struct map_arc *arc,
		       uint32_t colour)
{
	struct bounds b = { canvas->width, canvas->height, 0, 0 };
	int steps = (int)((arc->to - arc->from) * 16) + 1;

	for (int i = 0; i <= steps; i++) {
		double angle = arc->from + (arc->to - arc->from) * i / steps;

		widen(&b, arc->x + arc->outer * sin(angle),
		      arc->y - arc->outer * cos(angle),
		      arc->outer - arc->inner);
	}
	for (int y = b.top; y < b.bottom; y++) {
		double dy2 = pow(y + 0.5 - arc->y, 2);
		double far = sqrt(fmax(pow(arc->outer + 2, 2) - dy2, 0));
		double near = sqrt(fmax(pow(arc->inner - 2, 2) - dy2, 0));

		arc_run(canvas, arc, y, fmax(b.left, arc->x - far),
			fmin(b.right, arc->x - near), colour);
		arc_run(canvas, arc, y, fmax(b.left, arc->x + near),
			fmin(b.right, arc->x + far), colour);
	}
}

static double distance_to_line(struct point p, const char *a, const char *b)
{
	double dx = b[0] - a[0], dy = b[1] - a[1];
	double px = p.x - (a[0] - '0'), py = p.y - (a[1] - '0');
	double along = (px * dx + py * dy) / fmax(dx * dx + dy * dy, 1);

	along = fmax(0, fmin(along, 1));
	return hypot(px - along * dx, py - along * dy);
}

static double distance_to_glyph(struct point p, const char *strokes)
{
	double least = INFINITY;

	while (strokes[0] && strokes[2]) {
		if (strokes[2] == ' ') {
			strokes += 3;
			continue;
		}
		least = fmin(least, distance_to_line(p, strokes, strokes + 2));
		strokes += 2;
	}
	return least;
}

static void raster_text(struct map_canvas *canvas, double x, double y,
			double size, uint32_t colour, const char *text)
{
	struct point unit = { size * 0.1, size * 0.12 };

	for (; *text; text++) {
		struct bounds b = { canvas->width, canvas->height, 0, 0 };

		if (!map_starts_character(*text))
			continue;
		widen(&b, x, y - 7 * unit.y, 0);
		widen(&b, x + 6 * unit.x, y + 3 * unit.y, 0);
		for (int py = b.top; py < b.bottom; py++) {
			for (int px = b.left; px < b.right; px++) {
				struct point p = { (px + 0.5 - x) / unit.x - 1,
						   (py + 0.5 - y) / unit.y +
							   6.3 };

				blend(canvas, px, py, colour,
				      (0.42 -
				       distance_to_glyph(p, map_glyph(*text))) *
					      unit.y);
			}
		}
		x += size * MAP_ADVANCE;
	}
}

static bool raster_end(struct map_canvas *canvas)
{
	png_image png = { .version = PNG_IMAGE_VERSION,
			  .width = canvas->width,
			  .height = canvas->height,
			  .format = PNG_FORMAT_RGB };
	bool ok = png_image_write_to_stdio(&png, canvas->out, 0, canvas->pixels,
					   0, NULL);

	png_image_free(&png);
	free(canvas->pixels);
	return ok;
}

const struct map_backend map_png = { "png",	 raster_begin, raster_box,
				     raster_arc, raster_text,  raster_end };
