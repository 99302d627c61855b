// SPDX-License-Identifier: GPL-2.0-or-later
/* The wiring diagram: each package from above, with the net beside each pin. */
#include "circuit.h"

#define COLUMNS 3
#define COLUMN 440
#define BODY 170
#define ROW 15
#define HEAD 44

struct page {
	const struct circuit *c;
	FILE *out; /* NULL while measuring */
	int y;
};

static void text(struct page *p, int x, int y, const char *style,
		 const char *words)
{
	if (!p->out)
		return;
	fprintf(p->out, "<text x=\"%d\" y=\"%d\" class=\"%s\">", x, y, style);
	for (; *words; words++) {
		if (strchr("<>&", *words))
			fprintf(p->out, "&#%d;", *words);
		else
			fputc(*words, p->out);
	}
	fputs("</text>\n", p->out);
}

static bool is_small(const struct part *part)
{
	return part->type->pins == 2;
}

static bool in_one_row(const struct part *part)
{
	return part->type->pins < 14;
}

static int rows(const struct part *part)
{
	return part->type->pins / (in_one_row(part) ? 1 : 2);
}

static const char *net_style(const char *net)
{
	if (strchr(net, '+') || strchr(net, '-'))
		return "power";
	return !strcmp(net, "GND") ? "ground" : "net";
}

static void draw_pin(struct page *p, const struct part *part, int pin,
		     int middle)
{
	const char *net = p->c->net[part->net[pin]].name;
	const char *colour = net_style(net);
	bool header = part->ref[0] == 'J' && !in_one_row(part);
	bool left = header ? pin % 2 : pin <= rows(part);
	int package_row = left ? pin - 1 : part->type->pins - pin;
	int row = header ? (pin - 1) / 2 : package_row;
	int side = left ? -1 : 1, edge = middle + side * BODY / 2;
	int y = p->y + HEAD + row * ROW + 8;
	char label[2 * MAX_NAME], style[MAX_NAME];

	if (left)
		snprintf(label, sizeof(label), "%d %s", pin,
			 part->type->pin[pin].name);
	else
		snprintf(label, sizeof(label), "%s %d",
			 part->type->pin[pin].name, pin);
	text(p, edge - side * 3, y, left ? "pin" : "pin end", label);
	if (!*net || !p->out)
		return;
	snprintf(style, sizeof(style), "%s%s", colour, left ? " end" : "");
	text(p, edge + side * 13, y, style, net);
	fprintf(p->out, "<path d=\"M%d %dh%d\"/>\n", edge, y - 4, side * 10);
}

static void draw_package(struct page *p, const struct part *part, int column)
{
	int middle = column * COLUMN + COLUMN / 2;
	char title[2 * MAX_NAME];

	snprintf(title, sizeof(title), "%s %s", part->ref, part->value);
	text(p, middle, p->y + 16, "name", title);
	text(p, middle, p->y + 30, "role", part->role);
	if (p->out)
		fprintf(p->out,
			"<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"4\"/>\n",
			middle - BODY / 2, p->y + HEAD - 7, BODY,
			rows(part) * ROW + 7);
	for_each_pin(part, pin)
		draw_pin(p, part, pin, middle);
}

static void draw_packages(struct page *p, const struct part *from,
			  const struct part *end)
{
	int column = 0, tallest = 0;

	for (const struct part *part = from; part < end; part++) {
		if (is_small(part))
			continue;
		if (column == COLUMNS) {
			p->y += tallest;
			column = 0;
			tallest = 0;
		}
		draw_package(p, part, column++);
		if (HEAD + (rows(part) + 1) * ROW > tallest)
			tallest = HEAD + (rows(part) + 1) * ROW;
	}
	p->y += tallest;
}

/* Two-pin parts get a line each; consecutive identical ones share a line. */
static void draw_small_parts(struct page *p, const struct part *from,
			     const struct part *end)
{
	int count = 0;

	for (const struct part *part = from; part < end; part++) {
		const struct part *first = part;
		char line[3 * MAX_TEXT];

		if (!is_small(part))
			continue;
		while (part + 1 < end && part[1].type == part->type &&
		       !memcmp(part[1].net, part->net, sizeof(part->net)))
			part++;
		snprintf(line, sizeof(line), "%s%s%s %s: %s to %s (%s)",
			 first->ref, part > first ? "-" : "",
			 part > first ? part->ref : "", part->value,
			 p->c->net[part->net[1]].name,
			 p->c->net[part->net[2]].name, part->role);
		p->y += count % 2 ? 0 : ROW;
		text(p, 30 + count++ % 2 * COLUMNS * COLUMN / 2, p->y, "net",
		     line);
	}
	p->y += ROW;
}

static void draw_all(struct page *p)
{
	const struct part *part = p->c->part, *end = part + p->c->parts;
	char heading[2 * MAX_TEXT];

	snprintf(
		heading, sizeof(heading),
		"Ferric %s. Packages are seen from above. Join all pins that bear the same net name; a pin with none stays open. _N: active low.",
		circuit_board(p->c));
	text(p, 20, 24, "net", heading);
	p->y = 30;
	while (part < end) {
		const struct part *from = part;

		while (part < end && !strcmp(part->section, from->section))
			part++;
		text(p, 20, p->y + 26, "section", from->section);
		p->y += 36;
		draw_packages(p, from, part);
		draw_small_parts(p, from, part);
	}
}

void write_diagram(const struct circuit *c, FILE *out)
{
	struct page page = { .c = c };

	draw_all(&page);
	fprintf(out,
		"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\">\n"
		"<!-- Made from hardware/%s/%s.txt by \"make board\". -->\n"
		"<style>\n"
		"text { font-family: monospace; font-size: 11px; fill: #111 }\n"
		"rect { fill: #f4efe2; stroke: #333 } path { stroke: #333 }\n"
		".paper { fill: #fff; stroke: none } .end { text-anchor: end }\n"
		".section { font-size: 18px; font-weight: bold }\n"
		".name { font-size: 14px; font-weight: bold; text-anchor: middle }\n"
		".role { text-anchor: middle; fill: #555 } .pin { font-size: 10px }\n"
		".net { fill: #0b3d91 } .power { fill: #b00 } .ground { fill: #666 }\n"
		"</style>\n"
		"<rect class=\"paper\" width=\"100%%\" height=\"100%%\"/>\n",
		COLUMNS * COLUMN, page.y, circuit_board(c), circuit_board(c));
	page.out = out;
	draw_all(&page);
	fputs("</svg>\n", out);
}
