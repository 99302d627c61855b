// SPDX-License-Identifier: GPL-2.0-or-later
/* Descriptions of geometries and of what became of each sector. */
#include "cli.h"

#define LINES_SHOWN 40

const struct ferric_geometry *flat_format_of(struct cli *cli, const char *path,
					     struct ferric_geometry *found)
{
	int verdict =
		ferric_flat_identify(path, cli->format, &cli->notes, found);

	cli->doubtful |= verdict == FERRIC_FLAT_DOUBTFUL;
	return verdict == FERRIC_FLAT_UNKNOWN ? cli->format : found;
}

int load_image(struct cli *cli, const char *path, struct ferric_image **image)
{
	struct ferric_geometry found;

	if (ferric_image_load(path, flat_format_of(cli, path, &found), image,
			      &cli->notes, &cli->error))
		return failed(cli);
	return EXIT_GOOD;
}

const char *recording_name(const struct ferric_zone *zone)
{
	return zone->flags & FERRIC_ZONE_ENCODING ?
		       ferric_zone_encoding(zone) :
		       ferric_mode_name(zone->mode);
}

static void describe_zone(struct cli *cli, struct json_object *json,
			  const struct ferric_geometry *g,
			  const struct ferric_zone *zone)
{
	unsigned int heads = zone->heads & (g->heads == 2 ? 3 : 1);
	unsigned int last = zone->last_cylinder < g->cylinders ?
				    zone->last_cylinder :
				    g->cylinders - 1U;
	unsigned int low = zone->first_id, high = low + zone->sectors - 1;
	char cylinders[32], extra[64] = "";

	for (unsigned int i = 0;
	     zone->flags & FERRIC_ZONE_LISTED && i < zone->sectors; i++) {
		low = !i || zone->ids[i] < low ? zone->ids[i] : low;
		high = !i || zone->ids[i] > high ? zone->ids[i] : high;
	}
	snprintf(cylinders, sizeof(cylinders),
		 last == zone->first_cylinder ? "cylinder %u" :
						"cylinders %u-%u",
		 zone->first_cylinder, last);
	if (zone->flags & FERRIC_ZONE_FIXED_HEAD)
		snprintf(extra, sizeof(extra), ", head %u in the IDs",
			 zone->id_head);
	say(cli, "Layout:      %s, %s: %s, %u x %u bytes, IDs %u-%u%s",
	    zone > g->zone && !zone->first_cylinder &&
			    last + 1 == g->cylinders &&
			    g->zone[0].last_cylinder + 1 < g->cylinders ?
		    "the rest" :
		    cylinders,
	    heads == 3 ? "both heads" :
	    heads == 2 ? "head 1" :
			 "head 0",
	    recording_name(zone), zone->sectors,
	    ferric_sector_bytes(zone->size_code), low, high, extra);
	put_number(json, "first_cylinder", zone->first_cylinder);
	put_number(json, "last_cylinder", last);
	put_text(json, "heads", heads == 3 ? "0-1" : heads == 2 ? "1" : "0");
	put_text(json, "encoding", ferric_zone_encoding(zone));
	put_number(json, "kbps", ferric_mode_kbps(zone->mode));
	put_number(json, "sectors", zone->sectors);
	put_number(json, "sector_bytes", ferric_sector_bytes(zone->size_code));
	put_number(json, "first_id", low);
	put_number(json, "last_id", high);
}

void describe_geometry(struct cli *cli, struct json_object *json,
		       const struct ferric_geometry *g)
{
	say(cli,
	    "Diskette:    %s-inch, %u tpi, %u cylinders, %u side%s, %u bytes",
	    g->inches == 8 ? "8" : "5.25", g->tpi, g->cylinders, g->heads,
	    plural(g->heads), ferric_geometry_bytes(g));
	put_decimal(json, "inches", g->inches == 8 ? 8 : 5.25);
	put_number(json, "tpi", g->tpi);
	put_number(json, "cylinders", g->cylinders);
	put_number(json, "heads", g->heads);
	put_number(json, "bytes", ferric_geometry_bytes(g));
	for (unsigned int i = 0; i < g->zones; i++)
		describe_zone(cli, put_object(put_array(json, "zones"), NULL),
			      g, &g->zone[i]);
}

static const struct {
	const char *key, *words;
} states[] = {
	[FERRIC_SECTOR_BAD_CRC] = { "bad_crc", "bad CRC" },
	[FERRIC_SECTOR_NO_DATA] = { "no_data", "no data field" },
	[FERRIC_SECTOR_MISSING] = { "missing", "not found" },
};

static struct json_object *put_place(struct json_object *list, unsigned int t,
				     const struct ferric_sector *sector)
{
	struct json_object *json = put_object(list, NULL);

	put_number(json, "cylinder", t / 2);
	put_number(json, "head", t % 2);
	put_number(json, "sector", sector->id.r);
	return json;
}

static void say_more_lines(struct cli *cli, unsigned int lines)
{
	if (lines > LINES_SHOWN)
		say(cli, "  and %u more lines; --json lists them all",
		    lines - LINES_SHOWN);
}

/* One line for the sectors of a track that are in one state. */
static void list_state(struct cli *cli, const struct ferric_image *image,
		       unsigned int t, unsigned int state, unsigned int *lines)
{
	const struct ferric_track *track = &image->track[t / 2][t % 2];
	char numbers[FERRIC_MAX_SECTORS * 4 + 1] = "";
	unsigned int count = 0;
	size_t length = 0;

	for (unsigned int i = 0; i < track->count; i++) {
		struct json_object *json;

		if (track->sector[i].state != state)
			continue;
		count++;
		length += snprintf(numbers + length, sizeof(numbers) - length,
				   " %u", track->sector[i].id.r);
		json = put_place(put_array(cli->json, "unreadable"), t,
				 &track->sector[i]);
		put_text(json, "state", states[state].key);
	}
	if (!count || ++*lines > LINES_SHOWN)
		return;
	if (count == track->count && count > 1)
		say(cli, "  cylinder %u, head %u, all %u sectors: %s", t / 2,
		    t % 2, count, states[state].words);
	else
		say(cli, "  cylinder %u, head %u, sector%s%s: %s", t / 2, t % 2,
		    plural(count), numbers, states[state].words);
}

/* A line for the sectors that are tallied as missing, but have no number. */
static unsigned int list_unidentified(struct cli *cli,
				      const struct ferric_image *image,
				      unsigned int t, unsigned int *lines)
{
	const struct ferric_track *track = &image->track[t / 2][t % 2];
	unsigned int count = track->unidentified;

	for (unsigned int i = 0; i < track->count && count; i++)
		count -= track->sector[i].state == FERRIC_SECTOR_MISSING;
	if (count && ++*lines <= LINES_SHOWN)
		say(cli,
		    "  cylinder %u, head %u: at least %u sector%s whose ID cannot be read",
		    t / 2, t % 2, count, plural(count));
	return count;
}

static bool is_recovered(const struct ferric_sector *sector)
{
	return sector->state == FERRIC_SECTOR_GOOD &&
	       sector->flags & FERRIC_FLAG_RECOVERED;
}

/* Puts a track's recovered sectors into @list, and their numbers into @text. */
static unsigned int gather_recovered(const struct ferric_image *image,
				     unsigned int t, struct json_object *list,
				     char *text)
{
	const struct ferric_track *track = &image->track[t / 2][t % 2];
	unsigned int count = 0;

	for (unsigned int i = 0; i < track->count; i++) {
		if (!is_recovered(&track->sector[i]))
			continue;
		count++;
		text += sprintf(text, " %u", track->sector[i].id.r);
		put_place(list, t, &track->sector[i]);
	}
	return count;
}

static void list_recovered(struct cli *cli, const struct ferric_image *image)
{
	struct json_object *list = put_array(cli->json, "recovered");
	unsigned int total = 0, lines = 0;

	for (unsigned int t = 0; t < FERRIC_MAX_CYLINDERS * 2; t++) {
		char numbers[FERRIC_MAX_SECTORS * 4 + 1];
		unsigned int count = gather_recovered(image, t, list, numbers);

		if (count && !total)
			say(cli,
			    "Recovered from the flux, each with a good CRC:");
		total += count;
		if (count && ++lines <= LINES_SHOWN)
			say(cli, "  cylinder %u, head %u, sector%s%s", t / 2,
			    t % 2, plural(count), numbers);
	}
	say_more_lines(cli, lines);
	put_number(cli->json, "recovered_sectors", total);
}

int report_sectors(struct cli *cli, const struct ferric_image *image,
		   const char *verb, const char *title)
{
	struct ferric_tally tally = ferric_image_tally(image);
	unsigned int bad = ferric_tally_bad(tally), lines = 0, unidentified = 0;

	put_number(cli->json, "tracks", tally.tracks);
	put_number(cli->json, "good_sectors", tally.good);
	put_number(cli->json, "bad_sectors", bad);
	put_number(cli->json, "deleted_sectors", tally.deleted);
	put_array(cli->json, "unreadable");
	if (bad)
		say(cli, "%s %u track%s: %u of %u sectors good, %u unreadable:",
		    verb, tally.tracks, plural(tally.tracks), tally.good,
		    tally.good + bad, bad);
	else
		say(cli, "%s %u track%s: all %u sectors good", verb,
		    tally.tracks, plural(tally.tracks), tally.good);
	for (unsigned int t = 0; t < FERRIC_MAX_CYLINDERS * 2; t++) {
		for (unsigned int state = FERRIC_SECTOR_BAD_CRC;
		     state < FERRIC_COUNT(states); state++)
			list_state(cli, image, t, state, &lines);
		unidentified += list_unidentified(cli, image, t, &lines);
	}
	put_number(cli->json, "unidentified_sectors", unidentified);
	say_more_lines(cli, lines);
	list_recovered(cli, image);
	if (cli->option[OPT_MAP] &&
	    ferric_map_save(image, title, cli->option[OPT_MAP], &cli->error))
		return failed(cli);
	return bad ? EXIT_UNREADABLE : EXIT_GOOD;
}
