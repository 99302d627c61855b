// SPDX-License-Identifier: GPL-2.0-or-later
#include "canvas.h"

#include <math.h>

/* Coordinates are whole tenths of a pixel, so no locale can put a comma in. */
static long tenths(double value)
{
	return lround(value * 10);
}

static void put_escaped(FILE *out, const char *text)
{
	for (; *text; text++) {
		if (*text == '<' || *text == '>' || *text == '&')
			fprintf(out, "&#%d;", *text);
		else
			fputc(*text, out);
	}
}

static bool svg_begin(struct map_canvas *canvas, const char *title)
{
	fprintf(canvas->out,
		"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
		"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
		"viewBox=\"0 0 %d0 %d0\" font-family=\"monospace\" xml:space=\"preserve\">\n<title>",
		canvas->width, canvas->height, canvas->width, canvas->height);
	put_escaped(canvas->out, title);
	fputs("</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n",
	      canvas->out);
	return true;
}

static void svg_box(struct map_canvas *canvas, int x, int y, int width,
		    int height, uint32_t colour)
{
	fprintf(canvas->out,
		"<rect x=\"%d0\" y=\"%d0\" width=\"%d0\" height=\"%d0\" fill=\"#%06x\"/>\n",
		x, y, width, height, colour);
}

static void put_point(FILE *out, const struct map_arc *arc, double radius,
		      double angle)
{
	fprintf(out, "%ld %ld", tenths(arc->x + radius * sin(angle)),
		tenths(arc->y - radius * cos(angle)));
}

/* In steps, as rounding throws the centre of a long SVG arc far off. */
static void put_edge(FILE *out, const struct map_arc *arc, double radius,
		     double from, double to)
{
	int steps = (int)(fabs(to - from) / M_PI_2) + 1;

	put_point(out, arc, radius, from);
	for (int i = 1; i <= steps; i++) {
		fprintf(out, "A%ld %ld 0 0 %d ", tenths(radius), tenths(radius),
			to > from);
		put_point(out, arc, radius, from + (to - from) * i / steps);
	}
}

static void svg_arc(struct map_canvas *canvas, const struct map_arc *arc,
		    uint32_t colour)
{
	fprintf(canvas->out, "<path fill=\"#%06x\" d=\"M", colour);
	put_edge(canvas->out, arc, arc->outer, arc->from, arc->to);
	fputc('L', canvas->out);
	put_edge(canvas->out, arc, arc->inner, arc->to, arc->from);
	fputs("Z\"/>\n", canvas->out);
}

static void svg_text(struct map_canvas *canvas, double x, double y, double size,
		     uint32_t colour, const char *text)
{
	fprintf(canvas->out,
		"<text x=\"%ld\" y=\"%ld\" font-size=\"%ld\" fill=\"#%06x\">",
		tenths(x), tenths(y), tenths(size), colour);
	put_escaped(canvas->out, text);
	fputs("</text>\n", canvas->out);
}

static bool svg_end(struct map_canvas *canvas)
{
	fputs("</svg>\n", canvas->out);
	return true;
}

const struct map_backend map_svg = { "svg",   svg_begin, svg_box,
				     svg_arc, svg_text,	 svg_end };
