// SPDX-License-Identifier: GPL-2.0-or-later
/* Draws the pulse widths, their scatter round the track, and the findings. */
#include "pulse_widths.h"
#include "userspace/image/map/canvas.h"

#include <math.h>
#include <sys/param.h>

#define LEFT 100
#define WIDTH 960 /* of both plots */
#define PLOT_TOP 130
#define PLOT_HEIGHT 300
#define STRIP_HEIGHT 100
#define SCATTER_TOP 510
#define SCATTER_PERCENT 25 /* the strip's full height */
#define FLUTTER_TOP 660
#define FLUTTER_PERCENT 15 /* half of its height */
#define PITCH ((double)WIDTH / FERRIC_HISTOGRAM_SLICES)
#define LINE 24
#define TEXT 16
#define NAME_COLUMNS 21
#define COLUMNS 86 /* of a finding */
#define GRID 0xd9d9d9
/* As on the map, for colour-blind users. */
#define WINDOW 0xe3f1fb
#define GOOD 0x2f7fc1
#define POOR 0xf09c00
#define BAD 0xa33000

static void put_rect(struct map_canvas *canvas, double left, double top,
		     double right, double bottom, uint32_t colour)
{
	int x = (int)lround(left), y = (int)lround(top);

	canvas->backend->box(canvas, x, y, MAX((int)lround(right) - x, 1),
			     MAX((int)lround(bottom) - y, 1), colour);
}

/* @align is the share of the text that lies left of @x. */
static void put_label(struct map_canvas *canvas, double x, double y,
		      double align, const char *text)
{
	canvas->backend->text(
		canvas, x - align * (double)strlen(text) * TEXT * MAP_ADVANCE,
		y, TEXT, FAINT, text);
}

static void put_tick(struct map_canvas *canvas, double x, double bottom,
		     unsigned int value)
{
	char text[16];

	snprintf(text, sizeof(text), "%u", value);
	put_rect(canvas, x, bottom, x + 1, bottom + 6, INK);
	put_label(canvas, x, bottom + 24, 0.5, text);
}

static void put_grid_line(struct map_canvas *canvas, double y, int value)
{
	char text[16];

	snprintf(text, sizeof(text), "%d", value);
	put_rect(canvas, LEFT, y, LEFT + WIDTH, y + 1, GRID);
	put_label(canvas, LEFT - 8, y + 5, 1, text);
}

static uint32_t bin_colour(const struct ferric_histogram *h, unsigned int bin)
{
	double cells =
		h->peaks ? (bin + 0.5) * FERRIC_HISTOGRAM_BIN_NS / h->cell_ns :
			   0;

	if (!h->peaks)
		return FAINT;
	if (cells < h->peak[0].cells - 0.5 ||
	    cells > h->peak[h->peaks - 1].cells + 0.5)
		return BAD;
	return fabs(cells - round(cells)) > 0.25 ? POOR : GOOD;
}

static void draw_widths(struct map_canvas *canvas,
			const struct ferric_histogram *h)
{
	unsigned int span = ferric_histogram_span(h), most = 1, decades;
	double per_ns = (double)WIDTH / span / FERRIC_HISTOGRAM_BIN_NS;
	double bottom = PLOT_TOP + PLOT_HEIGHT, decade;

	for (unsigned int i = 0; i < span; i++)
		most = MAX(most, h->bin[i]);
	decades = (unsigned int)log10(most) + 1;
	/* A count of 1 stands a third of a decade high. */
	decade = PLOT_HEIGHT / (decades + 1 / 3.0);
	for (unsigned int i = 0; i < h->peaks; i++) {
		double middle = LEFT + h->peak[i].cells * h->cell_ns * per_ns;
		double half = h->cell_ns * per_ns / 2 - 2;

		put_rect(canvas, middle - half, PLOT_TOP,
			 fmin(middle + half, LEFT + WIDTH), bottom, WINDOW);
	}
	for (unsigned int i = 0; i <= decades; i++)
		put_grid_line(canvas, bottom - (i + 1 / 3.0) * decade,
			      (int)pow(10, i));
	for (unsigned int i = 0; i < span; i++)
		if (h->bin[i])
			put_rect(canvas, LEFT + (double)WIDTH * i / span,
				 bottom - (log10(h->bin[i]) + 1 / 3.0) * decade,
				 LEFT + (double)WIDTH * (i + 1) / span - 1,
				 bottom, bin_colour(h, i));
	put_rect(canvas, LEFT, bottom, LEFT + WIDTH, bottom + 1, INK);
	for (unsigned int us = 0; us * 1000 <= span * FERRIC_HISTOGRAM_BIN_NS;
	     us++)
		put_tick(canvas, LEFT + us * 1000 * per_ns, bottom, us);
	put_label(
		canvas, LEFT, PLOT_TOP - 14, 0,
		h->peaks ?
			"Pulses by their width in microseconds. Each shaded band is a decoding window." :
			"Pulses by their width in microseconds.");
}

static void draw_scatter(struct map_canvas *canvas,
			 const struct ferric_histogram *h)
{
	const double bottom = SCATTER_TOP + STRIP_HEIGHT;
	const double scale = (double)STRIP_HEIGHT / SCATTER_PERCENT;

	for (int percent = 0; percent < SCATTER_PERCENT; percent += 10)
		put_grid_line(canvas, bottom - scale * percent, percent);
	for (unsigned int i = 0; i < FERRIC_HISTOGRAM_SLICES; i++)
		put_rect(canvas, LEFT + i * PITCH,
			 bottom - fmin(scale * 100 * h->slice[i].scatter,
				       STRIP_HEIGHT),
			 LEFT + (i + 1) * PITCH - 1, bottom,
			 h->slice[i].weak_turns ? POOR : GOOD);
	put_label(
		canvas, LEFT, SCATTER_TOP - 10, 0,
		"Scatter about the peaks in % of a cell, round the track. Orange has a weak stretch.");
}

static void draw_flutter(struct map_canvas *canvas,
			 const struct ferric_histogram *h)
{
	const double half = STRIP_HEIGHT / 2.0, middle = FLUTTER_TOP + half;
	const double scale = half / FLUTTER_PERCENT;

	for (int percent = -10; percent <= 10; percent += 10)
		put_grid_line(canvas, middle - scale * percent, percent);
	for (unsigned int i = 0; i < FERRIC_HISTOGRAM_SLICES; i++) {
		const struct ferric_slice *slice = &h->slice[i];

		put_rect(canvas, LEFT + i * PITCH,
			 middle - fmin(scale * 100 * slice->longest, half),
			 LEFT + (i + 1) * PITCH - 1,
			 middle + fmin(scale * -100 * slice->shortest, half),
			 flutter_of(slice) > MOST_FLUTTER ? POOR : GOOD);
	}
	put_rect(canvas, LEFT, middle + half, LEFT + WIDTH, middle + half + 1,
		 INK);
	for (unsigned int degrees = 0; degrees <= 360; degrees += 45)
		put_tick(canvas, LEFT + WIDTH * degrees / 360.0, middle + half,
			 degrees);
	put_label(
		canvas, LEFT, FLUTTER_TOP - 10, 0,
		"Flutter: the cell's length in % from its mean, by degrees from the index.");
}

/* The length of the first line of @text, broken at a space. */
static int line_length(const char *text)
{
	int length = (int)strnlen(text, COLUMNS + 1);
	const char *space = length > COLUMNS ? memrchr(text, ' ', length) :
					       NULL;

	return space ? (int)(space - text) : length;
}

/* Returns where the text ends. With no @canvas it draws nothing. */
static int draw_checks(struct map_canvas *canvas,
		       const struct ferric_histogram *h)
{
	int y = h->peaks ? FLUTTER_TOP + STRIP_HEIGHT + 70 : SCATTER_TOP;

	for (unsigned int i = 0; i < h->checks; i++) {
		const struct ferric_check *check = &h->check[i];
		char line[NAME_COLUMNS + COLUMNS + 2], name[NAME_COLUMNS];

		snprintf(name, sizeof(name), "%-15s %s", check->name,
			 check->fault ? "FAIL" : "ok");
		for (const char *rest = check->result; *rest; y += LINE) {
			snprintf(line, sizeof(line), "%-*s%.*s", NAME_COLUMNS,
				 name, line_length(rest), rest);
			if (canvas)
				canvas->backend->text(canvas, MARGIN, y, TEXT,
						      check->fault ? BAD : INK,
						      line);
			rest += line_length(rest);
			rest += *rest == ' ';
			*name = '\0';
		}
	}
	return y;
}

static bool draw(struct map_canvas *canvas, char *title, const void *subject)
{
	const struct ferric_histogram *h = subject;
	char text[96];

	canvas->width = LEFT + WIDTH + MARGIN;
	canvas->height = draw_checks(NULL, h);
	if (!canvas->backend->begin(canvas, title))
		return false;
	snprintf(text, sizeof(text),
		 "Cylinder %u, head %u: %u pulses in %.1f turns", h->cylinder,
		 h->head, h->pulses, h->turns);
	map_draw_heading(canvas, title, text);
	draw_widths(canvas, h);
	if (h->peaks) {
		draw_scatter(canvas, h);
		draw_flutter(canvas, h);
	}
	draw_checks(canvas, h);
	return canvas->backend->end(canvas);
}

int ferric_histogram_save(const struct ferric_histogram *histogram,
			  const char *title, const char *path,
			  struct ferric_error *error)
{
	return map_save_picture(draw, histogram, title, path, error);
}
