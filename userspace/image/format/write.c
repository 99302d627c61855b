// SPDX-License-Identifier: GPL-2.0-or-later
/* A geometry as the text that ini.c reads. */
#include "definition.h"
#include "userspace/image/flat/layout.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static void put_name(FILE *out, const char *name)
{
	if (!name || !*name || !strcasecmp(name, "tracks"))
		name = "my.format";
	fputc('[', out);
	for (size_t i = 0; name[i] && i < FMT_NAME_BYTES - 1; i++)
		fputc(isalnum((uint8_t)name[i]) || strchr("._", name[i]) ?
			      name[i] :
			      '-',
		      out);
	fputs("]\n", out);
}

static void put_unless(FILE *out, const char *key, unsigned int value,
		       unsigned int default_value)
{
	if (value != default_value)
		fprintf(out, "%s = %u\n", key, value);
}

static void put_zone(FILE *out, const struct ferric_zone *zone,
		     unsigned int rpm)
{
	const struct ferric_gaps *gaps = &zone->gaps;

	fputs("encoding = ", out);
	for (const char *c = ferric_zone_encoding(zone); *c; c++)
		fputc(tolower((uint8_t)*c), out);
	fprintf(out, "\nrate = %u\nsectors = %u\nsize = %u\n",
		ferric_mode_kbps(zone->mode), zone->sectors,
		ferric_sector_bytes(zone->size_code));
	if (zone->flags & FERRIC_ZONE_LISTED) {
		for (unsigned int i = 0; i < zone->sectors; i++)
			fprintf(out, "%s %u%s",
				i % 16 ? "" : "ids =", zone->ids[i],
				i % 16 == 15 || i + 1 == zone->sectors ? "\n" :
									 "");
	} else {
		fprintf(out, "first_id = %u\n", zone->first_id);
		if (zone->interleave > 1)
			fprintf(out, "interleave = %u\n", zone->interleave);
	}
	put_unless(out, "skew", zone->skew, 0);
	put_unless(out, "head_skew", zone->head_skew, 0);
	if (zone->flags & FERRIC_ZONE_FIXED_HEAD)
		fprintf(out, "id_head = %u\n", zone->id_head);
	put_unless(out, "id_cylinder_offset", zone->id_cylinder_offset, 0);
	if (zone->fill != 0xe5)
		fprintf(out, "fill = 0x%02x\n", zone->fill);
	put_unless(out, "file_size", flat_slot_bytes(zone),
		   ferric_sector_bytes(zone->size_code));
	put_unless(out, "file_slots", zone->sectors + flat_spare_slots(zone),
		   zone->sectors);
	if (gaps->gap3 && fmt_zone_fits(zone, rpm))
		fprintf(out, "gap4a = %u\ngap1 = %u\ngap3 = %u\nsync = %u\n",
			gaps->gap4a, gaps->gap1, gaps->gap3, gaps->sync);
}

static void put_range(FILE *out, const struct ferric_geometry *g,
		      const struct ferric_zone *zone)
{
	unsigned int last = zone->last_cylinder < g->cylinders ?
				    zone->last_cylinder :
				    g->cylinders - 1U;

	if (zone->first_cylinder > last ||
	    (zone->heads == FERRIC_HEAD1 && g->heads == 1))
		return;
	fprintf(out, "\n[tracks %u", zone->first_cylinder);
	if (last != zone->first_cylinder)
		fprintf(out, "-%u", last);
	if (zone->heads != FERRIC_BOTH_HEADS)
		fprintf(out, ".%d", zone->heads == FERRIC_HEAD1);
	fputs("]\n", out);
	put_zone(out, zone, ferric_geometry_rpm(g));
}

char *ferric_format_text(const struct ferric_geometry *g, const char *name)
{
	const struct ferric_zone *last = &g->zone[g->zones - 1];
	bool covers_all = !last->first_cylinder &&
			  last->last_cylinder + 1 >= g->cylinders &&
			  (last->heads | (g->heads == 1) << 1) ==
				  FERRIC_BOTH_HEADS;
	char *text = NULL;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	if (!out)
		return NULL;
	put_name(out, name);
	fprintf(out,
		"inches = %s\ntpi = %u\nrpm = %u\ncylinders = %u\nheads = %u\n",
		g->inches == 8 ? "8" : "5.25", g->tpi, ferric_geometry_rpm(g),
		g->cylinders, g->heads);
	if (flat_sides(g) && flat_sides(g) < FLAT_SIDE_ORDERS)
		fprintf(out, "file_sides = %s\n",
			flat_side_names[flat_sides(g)]);
	if (covers_all)
		put_zone(out, last, ferric_geometry_rpm(g));
	for (unsigned int i = 0; i + covers_all < g->zones; i++)
		put_range(out, g, &g->zone[i]);
	if (!fclose(out))
		return text;
	free(text);
	return NULL;
}
