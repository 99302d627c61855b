// SPDX-License-Identifier: GPL-2.0-or-later
/* Ferric's own format definitions: [NAME], then any [tracks LIST] sections. */
#include "definition.h"
#include "userspace/image/flat/layout.h"

#include <ctype.h>
#include <errno.h>
#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum key {
	DESCRIPTION,
	SOURCE,
	INCHES,
	TPI,
	RPM,
	CYLINDERS,
	HEADS,
	FILE_SIDES,
	/* The remaining keys describe tracks. */
	ENCODING,
	RATE,
	SECTORS,
	SIZE,
	FIRST_ID,
	INTERLEAVE,
	IDS,
	SKEW,
	HEAD_SKEW,
	ID_HEAD,
	ID_CYLINDER_OFFSET,
	FILL,
	GAP4A,
	GAP1,
	GAP3,
	SYNC,
	FILE_SIZE,
	FILE_SLOTS,
	KEYS
};

static const struct {
	const char *name;
	unsigned int min, max;
} keys[KEYS] = {
	{ "description" },
	{ "source" },
	{ "inches" },
	{ "tpi", 48, 100 },
	{ "rpm", 300, 360 },
	{ "cylinders", 1, FERRIC_MAX_CYLINDERS },
	{ "heads", 1, 2 },
	{ "file_sides" },
	{ "encoding" },
	{ "rate", 1, 2000 },
	{ "sectors", 1, FERRIC_MAX_SECTORS },
	{ "size", 1, 65535 },
	{ "first_id", 0, 255 },
	{ "interleave", 0, FERRIC_MAX_SECTORS - 1 },
	{ "ids" },
	{ "skew", 0, 255 },
	{ "head_skew", 0, 255 },
	{ "id_head", 0, 255 },
	{ "id_cylinder_offset", 0, 255 },
	{ "fill", 0, 255 },
	{ "gap4a", 0, 255 },
	{ "gap1", 0, 255 },
	{ "gap3", 1, 255 },
	{ "sync", 4, 255 },
	{ "file_size", 128, 8192 },
	{ "file_slots", 1, FERRIC_MAX_SECTORS },
};

static const struct encoding {
	const char *name;
	bool mfm; /* of its IDs */
	uint8_t flag;
} encodings[] = {
	{ "fm", false },
	{ "mfm", true },
	{ "rx02", false, FERRIC_ZONE_RX02 },
	{ "fd1781", true, FERRIC_ZONE_FD1781 },
};

struct section {
	unsigned int first_line;
	const char *tracks; /* NULL in the format's own section */
	unsigned int line[KEYS]; /* 0 if the key is not given */
	unsigned int value[KEYS];
	unsigned int id_count;
	uint8_t ids[FERRIC_MAX_SECTORS];
};

struct parser {
	struct fmt_search *search;
	char *text;
	int result;
	bool named; /* a format has begun */
	bool active; /* and is the one wanted */
	unsigned int format_line;
	unsigned int ranges; /* zones that came from [tracks] sections */
	struct section section;
};

static unsigned int value_or(const struct section *s, enum key key,
			     unsigned int otherwise)
{
	return s->line[key] ? s->value[key] : otherwise;
}

/* Makes the next error point at @key, or at the section if that is absent. */
static struct fmt_search *at_key(struct parser *p, enum key key)
{
	const struct section *s = &p->section;

	p->search->line = s->line[key] ? s->line[key] : s->first_line;
	return p->search;
}

static int require(struct parser *p, enum key key)
{
	if (p->section.line[key])
		return 0;
	return fmt_fail(at_key(p, key),
			"this section needs a line \"%s = ...\"",
			keys[key].name);
}

static int finish_disk(struct parser *p)
{
	struct ferric_geometry *g = p->search->geometry;
	const struct section *s = &p->section;
	unsigned int rpm;

	if (require(p, INCHES) || require(p, CYLINDERS) || require(p, HEADS))
		return -EINVAL;
	g->inches = s->value[INCHES];
	g->cylinders = s->value[CYLINDERS];
	g->heads = s->value[HEADS];
	flat_sides(g) = s->value[FILE_SIDES];
	g->tpi = value_or(s, TPI,
			  g->inches == 8 || g->cylinders <= 42 ? 48 : 96);
	rpm = value_or(s, RPM,
		       g->inches == 8 || s->value[RATE] == 500 ? 360 : 300);
	g->turns_per_s = rpm / 60;
	if (g->tpi != 48 && g->tpi != 96 && g->tpi != 100)
		return fmt_fail(at_key(p, TPI), "tpi must be 48, 96 or 100");
	if (rpm != 300 && rpm != 360)
		return fmt_fail(at_key(p, RPM), "rpm must be 300 or 360");
	return 0;
}

static int set_ids(struct parser *p, struct ferric_zone *zone)
{
	const struct section *s = &p->section;

	if (!s->line[IDS]) {
		zone->sectors = s->value[SECTORS];
		zone->first_id = value_or(s, FIRST_ID, 1);
		zone->interleave = value_or(s, INTERLEAVE, 1);
		return require(p, SECTORS);
	}
	if (s->line[FIRST_ID] || s->line[INTERLEAVE])
		return fmt_fail(
			at_key(p, IDS),
			"ids replaces first_id and interleave; give one or the others");
	if (value_or(s, SECTORS, s->id_count) != s->id_count)
		return fmt_fail(at_key(p, IDS), "ids lists %u sectors, not %u",
				s->id_count, s->value[SECTORS]);
	zone->flags |= FERRIC_ZONE_LISTED;
	zone->sectors = s->id_count;
	memcpy(zone->ids, s->ids, s->id_count);
	return 0;
}

static int set_gaps(struct parser *p, struct ferric_zone *zone)
{
	const struct section *s = &p->section;
	bool mfm = ferric_mode_is_mfm(zone->mode);

	if (!s->line[GAP4A] && !s->line[GAP1] && !s->line[GAP3] &&
	    !s->line[SYNC])
		return 0;
	zone->gaps = (struct ferric_gaps){ value_or(s, GAP4A, mfm ? 80 : 40),
					   value_or(s, GAP1, mfm ? 50 : 26),
					   s->value[GAP3],
					   value_or(s, SYNC, mfm ? 12 : 6) };
	if (require(p, GAP3))
		return -EINVAL;
	if (!fmt_zone_fits(zone, ferric_geometry_rpm(p->search->geometry)))
		return fmt_fail(
			at_key(p, GAP3),
			"the track does not fit in one turn with these gaps; shorten them, or leave them out");
	return 0;
}

static int set_padding(struct parser *p, struct ferric_zone *zone)
{
	const struct section *s = &p->section;
	unsigned int slots = value_or(s, FILE_SLOTS, zone->sectors);

	if (slots < zone->sectors)
		return fmt_fail(at_key(p, FILE_SLOTS),
				"file_slots must be at least the %u sectors",
				zone->sectors);
	flat_spare_slots(zone) = slots - zone->sectors;
	if (!s->line[FILE_SIZE])
		return 0;
	return fmt_set_slot(at_key(p, FILE_SIZE), zone, "file_size",
			    s->value[FILE_SIZE]);
}

static int make_zone(struct parser *p, struct ferric_zone *zone)
{
	const struct section *s = &p->section;
	struct ferric_geometry alone = *p->search->geometry;
	const struct encoding *encoding = &encodings[s->value[ENCODING]];
	unsigned int fm_rate = alone.turns_per_s == 6 ? 250 : 125;
	int mode, size_code;
	const char *fault;

	if (require(p, ENCODING) || require(p, SIZE))
		return -EINVAL;
	mode = fmt_mode(at_key(p, RATE), encoding->mfm,
			value_or(s, RATE, fm_rate << encoding->mfm));
	size_code = mode < 0 ? mode :
			       fmt_size_code(at_key(p, SIZE), s->value[SIZE]);
	if (size_code < 0)
		return size_code;
	*zone = (struct ferric_zone){
		.last_cylinder = alone.cylinders - 1,
		.heads = FERRIC_BOTH_HEADS,
		.mode = mode,
		.size_code = size_code,
		.skew = s->value[SKEW],
		.head_skew = s->value[HEAD_SKEW],
		.flags = encoding->flag |
			 (s->line[ID_HEAD] ? FERRIC_ZONE_FIXED_HEAD : 0),
		.id_head = s->value[ID_HEAD],
		.id_cylinder_offset = s->value[ID_CYLINDER_OFFSET],
		.fill = value_or(s, FILL, 0xe5),
	};
	if (set_ids(p, zone) || set_padding(p, zone))
		return -EINVAL;
	alone.zones = 1;
	alone.zone[0] = *zone;
	fault = ferric_geometry_check_readable(&alone);
	if (fault)
		return fmt_fail(at_key(p, s->line[IDS] ? IDS : SECTORS), "%s",
				fault);
	return set_gaps(p, zone);
}

static int finish_section(struct parser *p)
{
	const char *tracks = p->section.tracks;
	struct ferric_zone zone;
	bool has_tracks = tracks;
	int result = tracks ? 0 : finish_disk(p);

	for (enum key key = ENCODING; key < KEYS; key++)
		has_tracks |= p->section.line[key] != 0;
	if (result || !has_tracks)
		return result;
	result = make_zone(p, &zone);
	p->search->line = p->section.first_line;
	if (!result && !tracks)
		return fmt_add_zone(p->search, 0, &zone);
	while (!result) {
		result = fmt_scan_tracks(p->search, &tracks, &zone);
		if (!result)
			result = fmt_add_zone(p->search, p->ranges++, &zone);
		if (!*tracks)
			break;
	}
	return result;
}

/* Ends the section before, and the format unless @tracks continues it. */
static int start_section(struct parser *p, const char *name, const char *tracks)
{
	struct fmt_search *search = p->search;
	unsigned int line = search->line;
	int result = p->active ? finish_section(p) : 0;

	if (!result && p->active && !tracks) {
		search->line = p->format_line;
		result = fmt_check(search);
	}
	if (result)
		return result;
	search->line = line;
	p->section = (struct section){ line, tracks };
	if (tracks && !p->named)
		return fmt_fail(search,
				"[tracks] must follow a format's own section");
	if (tracks)
		return 0;
	if (!name)
		return 0;
	p->named = true;
	p->format_line = line;
	p->active = fmt_match_name(search, name);
	if (search->matches > 1)
		return fmt_fail(search, "[%s] is defined twice; rename one",
				name);
	return 0;
}

static int read_heading(struct parser *p, char *line)
{
	char *close = strchr(line, ']'), *name;

	if (!close || close[1])
		return fmt_fail(p->search, "a heading must end in ]");
	*close = '\0';
	name = fmt_trim(line + 1);
	if (!strncasecmp(name, "tracks", 6) &&
	    (!name[6] || isblank((uint8_t)name[6])))
		return start_section(p, NULL, fmt_trim(name + 6));
	if (!*name || strlen(name) >= FMT_NAME_BYTES)
		return fmt_fail(p->search,
				"a name must have 1 to %u characters",
				FMT_NAME_BYTES - 1);
	return start_section(p, name, NULL);
}

/*
 * inih's line reader. Parses headings here, because inih reports neither their
 * line numbers nor empty sections.
 */
static char *feed_line(char *buffer, int size, void *context)
{
	struct parser *p = context;
	char *line = p->result ? NULL : fmt_next_line(p->search, &p->text);

	if (!line)
		return NULL;
	if (*line == '[') {
		p->result = read_heading(p, line);
		*line = '\0';
	} else if (*line && !strpbrk(line, "=:")) {
		p->result = fmt_fail(
			p->search,
			"expected \"key = value\" or a [heading], not \"%.40s\"",
			line);
	} else if (*line && !p->named) {
		p->result = start_section(p, "unnamed", NULL);
	}
	if (!p->result && strlen(line) + 2 > (size_t)size &&
	    strncasecmp(line, "description", 11) != 0 &&
	    strncasecmp(line, "source", 6) != 0)
		p->result = fmt_fail(
			p->search,
			"the line passes %d characters; ids may be split over several",
			size - 2);
	snprintf(buffer, size, "%.*s\n", size - 2, line);
	return p->result ? NULL : buffer;
}

static int read_ids(struct parser *p, const char *value)
{
	struct section *s = &p->section;
	const char *at = value;

	do {
		long first = fmt_scan_number(&at), last = first;

		if (*at == '-') {
			at++;
			last = fmt_scan_number(&at);
		}
		if (first < 0 || last < first || last > 255)
			return fmt_fail(
				p->search,
				"ids must be numbers or ranges from 0 to 255, not \"%s\"",
				value);
		if (s->id_count + last - first >= FERRIC_MAX_SECTORS)
			return fmt_fail(p->search,
					"a track can have at most %u sectors",
					FERRIC_MAX_SECTORS);
		while (first <= last)
			s->ids[s->id_count++] = first++;
		at += *at == ',';
	} while (*at);
	return 0;
}

static int read_value(struct parser *p, enum key key, const char *value)
{
	switch (key) {
	case DESCRIPTION:
	case SOURCE:
		return 0;
	case IDS:
		return read_ids(p, value);
	case INCHES:
		if (!strcmp(value, "8"))
			return 8;
		if (!strcmp(value, "5.25") || !strcmp(value, "5,25") ||
		    !strcmp(value, "5"))
			return 5;
		return fmt_fail(p->search,
				"inches must be 8 or 5.25, not \"%s\"", value);
	case FILE_SIDES:
		if (flat_sides_named(value) >= 0)
			return flat_sides_named(value);
		return fmt_fail(
			p->search,
			"file_sides must be interleaved, sequential or outback, not \"%s\"",
			value);
	case ENCODING:
		for (size_t i = 0; i < FERRIC_COUNT(encodings); i++)
			if (!strcasecmp(value, encodings[i].name))
				return (int)i;
		return fmt_fail(
			p->search,
			"encoding must be fm or mfm, or rx02 or fd1781, not \"%s\"",
			value);
	default:
		return fmt_number(p->search, keys[key].name, value,
				  keys[key].min, keys[key].max);
	}
}

static int find_key(struct parser *p, const char *name)
{
	struct fmt_nearest nearest = { 0 };
	char plain[FMT_NAME_BYTES];

	snprintf(plain, sizeof(plain), "%s", name);
	for (char *c = plain; (c = strpbrk(c, "- "));)
		*c = '_';
	for (int key = 0; key < KEYS; key++) {
		if (!strcasecmp(plain, keys[key].name))
			return key;
		fmt_consider(&nearest, plain, keys[key].name);
	}
	return fmt_fail(p->search, "unknown key \"%s\"; did you mean %s?", name,
			nearest.best[0].name);
}

static int read_pair(struct parser *p, const char *name, const char *quoted)
{
	struct section *s = &p->section;
	size_t length = strlen(quoted);
	bool quotes = length >= 2 && strchr("\"'", *quoted) &&
		      quoted[length - 1] == *quoted;
	int number, key = find_key(p, name);
	char value[256];

	if (key < 0)
		return key;
	if (key < ENCODING && s->tracks)
		return fmt_fail(p->search,
				"%s belongs in the format's own section, above",
				keys[key].name);
	if (s->line[key] && key != IDS)
		return fmt_fail(p->search, "%s was already given on line %u",
				keys[key].name, s->line[key]);
	snprintf(value, sizeof(value), "%.*s", (int)length - quotes * 2,
		 quoted + quotes);
	number = read_value(p, key, value);
	if (number < 0)
		return number;
	s->value[key] = number;
	s->line[key] = p->search->line;
	return 0;
}

static int handle_pair(void *context, const char *section, const char *name,
		       const char *value)
{
	struct parser *p = context;

	if (p->active)
		p->result = read_pair(p, name, value);
	return !p->result;
}

int fmt_parse_ini(struct fmt_search *search, char *text)
{
	struct parser p = { search, text };
	int bad_line = ini_parse_stream(feed_line, &p, handle_pair, &p);

	if (p.result)
		return p.result;
	if (bad_line) {
		search->line = bad_line;
		return fmt_fail(search, "expected \"key = value\"");
	}
	return start_section(&p, NULL, NULL);
}
