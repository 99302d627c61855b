// SPDX-License-Identifier: GPL-2.0-or-later
/* Suggestions for mistyped commands, profiles, formats and file systems. */
#include "suggest.h"

#include <ctype.h>
#include <unistd.h>

#define MOST_SUGGESTED 4

/* What other tools call things. */
struct synonym {
	const char *words, *advice;
};

static const struct synonym command_synonyms[] = {
	{ "dir directory catalog catalogue files tree",
	  "ferric ls lists the files" },
	{ "cp copy pip",
	  "ferric get copies files out, ferric put copies them in, and ferric read images a whole diskette" },
	{ "extract unpack export", "ferric get copies files out" },
	{ "type more less print", "ferric cat prints a file" },
	{ "add import", "ferric put copies files in" },
	{ "del delete era remove", "ferric rm removes files" },
	{ "new create mkdisk newfs",
	  "ferric mkfs makes an empty diskette or image" },
	{ "image dump backup save rip dd", "ferric read images a diskette" },
	{ "info detect probe stat status show analyse analyze id",
	  "ferric identify describes a diskette or an image" },
	{ "restore burn", "ferric write puts an image on a diskette" },
	{ "check compare cmp diff fsck", "ferric verify checks a diskette" },
	{ "erase init", "ferric format formats a diskette" },
	{ "mv ren rename mkdir",
	  "to change files, use ferric mount DIR -o rw" },
	{ "umount unmount eject", "to unmount, run fusermount3 -u DIR" },
	{ "test diagnose rpm signals seek align clean exercise",
	  "ferric diag has the tests of the drive" },
	{ "devices", "ferric list shows the drives" },
	{ "profiles", "ferric drives lists the drive profiles" },
	{ "filesystems fs diskdefs",
	  "ferric types lists the file systems and CP/M definitions" },
	{ "flash upgrade firmware", "ferric update takes new firmware" },
	{ "version", "ferric --version prints the version" },
};

static const char fat_synonyms[] = "dos msdos pcdos vfat fat12 tos";

void consider(struct suggestion *suggestion, const char *prefix,
	      const char *name)
{
	unsigned int distance = ferric_name_distance(suggestion->typed, name);
	size_t used;

	if (distance == FERRIC_NAME_UNLIKE ||
	    (suggestion->count && distance > suggestion->distance))
		return;
	if (distance < suggestion->distance)
		suggestion->count = 0;
	if (suggestion->count == MOST_SUGGESTED)
		return;
	used = suggestion->count ? strlen(suggestion->text) : 0;
	snprintf(suggestion->text + used, sizeof(suggestion->text) - used,
		 "%s%s%s", used ? " or " : "", prefix, name);
	suggestion->distance = distance;
	suggestion->count++;
}

const char *did_you_mean(struct suggestion *suggestion)
{
	struct suggestion names = *suggestion;

	if (!suggestion->count)
		return "";
	snprintf(suggestion->text, sizeof(suggestion->text),
		 "; did you mean %.360s?", names.text);
	return suggestion->text;
}

static void add_text(struct command_line *line, const char *text)
{
	size_t used = strlen(line->text);

	snprintf(line->text + used, sizeof(line->text) - used, "%s", text);
}

void add_word(struct command_line *line, const char *word)
{
	bool plain = *word;

	for (const char *c = word; *c; c++)
		plain &= isalnum((uint8_t)*c) || strchr("%+,-./:=@_", *c);
	add_text(line, *line->text ? " " : "");
	add_text(line, plain ? "" : "'");
	for (; *word; word++)
		add_text(line, *word == '\'' ? "'\\''" : (char[]){ *word, 0 });
	add_text(line, plain ? "" : "'");
}

static bool has_word(const char *words, const char *word)
{
	for (size_t length; *words; words += length + (words[length] == ' ')) {
		length = strcspn(words, " ");
		if (length == strlen(word) && !strncasecmp(words, word, length))
			return true;
	}
	return false;
}

int unknown_command(struct cli *cli, const char *typed)
{
	struct suggestion near = { typed };
	const struct command *command;

	for (size_t i = 0; i < FERRIC_COUNT(command_synonyms); i++)
		if (has_word(command_synonyms[i].words, typed))
			return misuse(cli, "unknown command '%s'; %s", typed,
				      command_synonyms[i].advice);
	for (unsigned int i = 0; (command = command_at(i)); i++)
		consider(&near, "", command->name);
	consider(&near, "", "help");
	if (!near.count && (is_drive_name(typed) || !access(typed, F_OK))) {
		struct command_line line = { "ferric ls" };

		add_word(&line, typed);
		return misuse(cli,
			      "unknown command '%s'; name one first, as in %s",
			      typed, line.text);
	}
	return misuse(cli, "unknown command '%s'%s", typed,
		      did_you_mean(&near));
}

int unknown_test(struct cli *cli, const char *typed)
{
	struct suggestion near = { typed };
	char usage[120], *rest = usage;

	snprintf(usage, sizeof(usage), "%s", cli->command->usage);
	while (rest)
		consider(&near, "", strsep(&rest, "[|]"));
	return misuse(cli, "unknown test '%s'%s", typed, did_you_mean(&near));
}

int unexpected_argument(struct cli *cli, const char *typed)
{
	const struct command *command = cli->command;
	const char *advice = "";

	if (command->disk != DISK_NOT_AN_ARGUMENT && cli->option[OPT_DEVICE])
		advice = "; the disk is already named";
	else if (is_drive_name(typed) || is_drive_name(cli->args[0]))
		advice = "; name the drive with -d";
	else if (command->run == run_list)
		advice = "; ferric ls lists the files on a disk";
	else if (command->run == run_read && !access(cli->args[0], F_OK))
		advice = "; ferric convert copies one image into another";
	else if (command->options & TAKES(FORMAT) && ferric_format_find(typed))
		advice = "; put -f before a format";
	return misuse(cli, "%s does not expect '%s'%s", command->name, typed,
		      advice);
}

int unknown_profile(struct cli *cli, const char *typed)
{
	const struct ferric_hard_profile *hard;
	const struct ferric_profile *profile;
	char name[64];
	struct suggestion near = { name };

	if (is_drive_name(typed) || !access(typed, F_OK))
		return misuse(
			cli,
			"--drive takes a profile from ferric drives; did you mean -d %s?",
			typed);
	snprintf(name, sizeof(name), "%.*s", (int)strcspn(typed, ":"), typed);
	for (unsigned int i = 0; (profile = ferric_profile_at(i)); i++)
		consider(&near, "", profile->name);
	for (unsigned int i = 0; (hard = ferric_hard_profile_at(i)); i++)
		consider(&near, "", hard->name);
	/* With a known name, it is one of the settings that is wrong. */
	if (!near.count ||
	    !ferric_profile_parse(name, &(struct ferric_drive){ 0 }, NULL))
		return misuse(cli, "%s", cli->error.text);
	return misuse(
		cli,
		"unknown drive profile '%s'%s ferric drives lists them all",
		name, did_you_mean(&near));
}

/* Users leave out cpm: as often as they type it. */
static const char *without_cpm(const char *type)
{
	return strncasecmp(type, "cpm:", 4) != 0 ? type : type + 4;
}

static void consider_type(void *context, const struct ferric_volume_type *type)
{
	const char *name = without_cpm(type->name);

	consider(context, name == type->name ? "-t " : "-t cpm:", name);
}

static int nearest_types(struct suggestion *near, const char *typed,
			 const char *diskdefs)
{
	const char *colon = strchr(typed, ':');

	*near = (struct suggestion){ colon ? colon + 1 : typed };
	if (has_word(fat_synonyms, typed))
		near->typed = "fat";
	return ferric_volume_types(diskdefs, consider_type, near, NULL);
}

static void nearest_formats(struct suggestion *near, const char *typed)
{
	const struct ferric_format *format;

	*near = (struct suggestion){ typed };
	for (unsigned int i = 0; (format = ferric_readable_format_at(i)); i++)
		consider(near, "-f ", format->name);
}

static bool is_nearer(const struct suggestion *a, const struct suggestion *b)
{
	return a->count && (!b->count || a->distance < b->distance);
}

int unknown_format(struct cli *cli, const char *typed)
{
	bool takes_type = !cli->command || cli->command->options & TAKES(TYPE);
	struct suggestion types, formats;

	nearest_types(&types, typed, cli->option[OPT_DISKDEFS]);
	nearest_formats(&formats, typed);
	/* After a colon may also come the name of a format in a file. */
	if (!is_nearer(&types, &formats) || strchr(without_cpm(typed), ':'))
		return misuse(cli, "%s", cli->error.text);
	if (!takes_type && formats.count)
		return misuse(cli, "%s", cli->error.text);
	if (!takes_type)
		return misuse(
			cli,
			"unknown format \"%s\"; ls, get and mount take %s, and ferric formats lists the formats",
			typed, types.text);
	if (formats.count && formats.distance < FERRIC_NAME_ONE_EDIT)
		return misuse(cli,
			      "unknown format \"%s\"; did you mean %s or %s?",
			      typed, formats.text, types.text);
	return misuse(cli, "unknown format \"%s\"%s", typed,
		      did_you_mean(&types));
}

/* Whether it is cpm:NAME, and not cpm:FILE:NAME or a list of parameters. */
static bool names_definition(const char *type)
{
	return without_cpm(type) != type && !strpbrk(without_cpm(type), ":=");
}

struct lookup {
	const char *name;
	bool found;
};

static void look_up(void *context, const struct ferric_volume_type *type)
{
	struct lookup *lookup = context;

	lookup->found |= !strcasecmp(type->name, lookup->name);
}

/* A diskdefs file that cannot be read is left for the library to report. */
static bool is_unknown(const struct ferric_volume_options *options)
{
	const struct ferric_volume_options alone = { options->type };
	struct lookup lookup = { options->type };

	if (!names_definition(options->type))
		return ferric_volume_check_options(&alone, NULL);
	return !ferric_volume_types(options->diskdefs, look_up, &lookup,
				    NULL) &&
	       !lookup.found;
}

int check_type(struct cli *cli, const struct ferric_volume_options *options)
{
	const char *typed = options->type, *advice;
	struct suggestion types, formats;

	if (!typed || !is_unknown(options))
		return EXIT_GOOD;
	nearest_types(&types, typed, options->diskdefs);
	nearest_formats(&formats, without_cpm(typed));
	advice = did_you_mean(is_nearer(&formats, &types) ? &formats : &types);
	if (!names_definition(typed))
		return misuse(
			cli,
			"unknown file system '%s'%s ferric types lists them all",
			typed, *advice ? advice : ";");
	return misuse(
		cli,
		"no CP/M definition is called '%s'%s ferric types lists them all, and --diskdefs adds more",
		without_cpm(typed), *advice ? advice : ";");
}
