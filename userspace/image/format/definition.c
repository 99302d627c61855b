// SPDX-License-Identifier: GPL-2.0-or-later
#include "definition.h"
#include "userspace/image/flat/layout.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

bool fmt_match_name(struct fmt_search *search, const char *name)
{
	search->names++;
	fmt_consider(&search->nearest, search->wanted, name);
	return search->wanted && !strcasecmp(search->wanted, name) &&
	       !search->matches++;
}

int fmt_fail(struct fmt_search *search, const char *format, ...)
{
	char cause[512];
	va_list args;

	va_start(args, format);
	vsnprintf(cause, sizeof(cause), format, args);
	va_end(args);
	ferric_fail(search->error, -EINVAL, "%s, line %u: %s", search->path,
		    search->line, cause);
	return -EINVAL;
}

char *fmt_trim(char *text)
{
	size_t length;

	text += strspn(text, " \t\f\v");
	length = strlen(text);
	while (length && isspace((uint8_t)text[length - 1]))
		text[--length] = '\0';
	return text;
}

char *fmt_next_line(struct fmt_search *search, char **text)
{
	char *line = strsep(text, "\n");

	if (!line)
		return NULL;
	search->line++;
	line[strcspn(line, "#;")] = '\0';
	return fmt_trim(line);
}

long fmt_scan_number(const char **text)
{
	const char *start = *text + strspn(*text, " \t");
	unsigned long value;
	char *end;

	if (!isdigit((uint8_t)*start))
		return -1;
	value = strtoul(start, &end, strncasecmp(start, "0x", 2) ? 10 : 16);
	*text = end + strspn(end, " \t");
	return value > 0xffff ? -1 : (long)value;
}

int fmt_number(struct fmt_search *search, const char *key, const char *value,
	       unsigned int min, unsigned int max)
{
	const char *rest = value;
	long number = fmt_scan_number(&rest);

	if (*rest || number < min || number > max)
		return fmt_fail(
			search,
			"%s must be a whole number from %u to %u, not \"%s\"",
			key, min, max, value);
	return (int)number;
}

int fmt_size_code(struct fmt_search *search, unsigned int bytes)
{
	for (int n = 0; n <= FERRIC_MAX_READABLE_SIZE_CODE; n++)
		if (ferric_sector_bytes(n) == bytes)
			return n;
	return fmt_fail(
		search,
		"sectors must have 128 to 8192 bytes, a power of two, not %u",
		bytes);
}

int fmt_set_slot(struct fmt_search *search, struct ferric_zone *zone,
		 const char *key, unsigned int bytes)
{
	for (unsigned int code = zone->size_code; code < 7; code++) {
		if (ferric_sector_bytes(code) != bytes)
			continue;
		flat_slot_code(zone) = code > zone->size_code ? code + 1 : 0;
		return 0;
	}
	return fmt_fail(
		search,
		"%s must be a power of two from the sectors' size to 8192",
		key);
}

int fmt_mode(struct fmt_search *search, bool mfm, unsigned int kbps)
{
	for (int mode = mfm; mode < FERRIC_MODES; mode += 2)
		if (kbps * 20 >= ferric_mode_kbps(mode) * 19 &&
		    kbps * 20 <= ferric_mode_kbps(mode) * 21)
			return mode;
	return fmt_fail(search, "the rate must be %s kbit/s, not %u",
			mfm ? "MFM's 250, 300 or 500" : "FM's 125, 150 or 250",
			kbps);
}

int fmt_scan_tracks(struct fmt_search *search, const char **text,
		    struct ferric_zone *zone)
{
	const struct ferric_geometry *g = search->geometry;
	long first = 0, last = g->cylinders - 1, head = 0;
	const char *at = *text + strspn(*text, " \t");

	zone->heads = FERRIC_BOTH_HEADS;
	if (*at == '*') {
		at += 1 + strspn(at + 1, " \t");
	} else {
		last = first = fmt_scan_number(&at);
		if (*at == '-') {
			at++;
			last = fmt_scan_number(&at);
		}
	}
	if (*at == '.') {
		at++;
		head = fmt_scan_number(&at);
		zone->heads = head ? FERRIC_HEAD1 : FERRIC_HEAD0;
	}
	if (first < 0 || last < first || head < 0 || (*at && *at != ','))
		return fmt_fail(
			search,
			"\"%s\" is no list of tracks; write them like 0, 1-39, 0.1 (head 1) or *",
			*text);
	if (last >= g->cylinders || head >= g->heads)
		return fmt_fail(search,
				"\"%s\" lies outside cylinders 0-%d and %s",
				*text, g->cylinders - 1,
				g->heads == 1 ? "head 0" : "heads 0-1");
	zone->first_cylinder = first;
	zone->last_cylinder = last;
	*text = at + (*at == ',');
	return 0;
}

int fmt_add_zone(struct fmt_search *search, unsigned int at,
		 const struct ferric_zone *zone)
{
	struct ferric_geometry *g = search->geometry;

	if (g->zones == FERRIC_MAX_ZONES)
		return fmt_fail(search,
				"a format can have at most %u ranges of tracks",
				FERRIC_MAX_ZONES);
	memmove(&g->zone[at + 1], &g->zone[at],
		(g->zones++ - at) * sizeof(*zone));
	g->zone[at] = *zone;
	return 0;
}

bool fmt_zone_fits(const struct ferric_zone *zone, unsigned int rpm)
{
	struct ferric_plan plan = { .mode = zone->mode,
				    .count = zone->sectors,
				    .gaps = zone->gaps };

	/* An RX02's data field takes the time of 128 bytes in FM. */
	for (unsigned int i = 0; i < plan.count; i++)
		plan.slot[i].id.n =
			zone->flags & FERRIC_ZONE_RX02 ? 0 : zone->size_code;
	return ferric_plan_fit(&plan, ferric_track_capacity(zone->mode, rpm));
}

int fmt_check(struct fmt_search *search)
{
	const struct ferric_geometry *g = search->geometry;
	const char *fault = ferric_geometry_check_readable(g);

	for (unsigned int t = 0; t < (unsigned int)g->cylinders * g->heads; t++)
		if (!ferric_zone_of(g, t / g->heads, t % g->heads))
			return fmt_fail(
				search,
				"this format gives no sectors for cylinder %u head %u; every track needs some",
				t / g->heads, t % g->heads);
	return fault ? fmt_fail(search, "%s", fault) : 0;
}
