// SPDX-License-Identifier: GPL-2.0-or-later
/* ferric.conf: which drive is on which unit. */
#include "userspace/image/format/text.h"
#include <ferric/profile.h>

#include <errno.h>
#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

/* A section's drive: a diskette drive, or a hard disk if it has a profile. */
struct entry {
	struct ferric_drive drive;
	char hard_profile[512];
	struct ferric_hard_drive hard;
};

struct parse {
	const char *serial;
	unsigned int unit;
	char *rest; /* of the text */
	unsigned int line;
	char section[64];
	struct entry entry; /* of the section in hand */
	struct entry best;
	int best_rank; /* 2 by serial number, 1 by unit alone */
	unsigned int error_line;
	struct ferric_error error;
};

/* libinih would take an indented line for the rest of the one before. */
static char *next_line(char *buffer, int size, void *context)
{
	struct parse *parse = context;
	const char *line = strsep(&parse->rest, "\n");

	if (!line)
		return NULL;
	parse->line++;
	snprintf(buffer, size, "%s", line + strspn(line, " \t"));
	buffer[strcspn(buffer, "#")] = '\0';
	return buffer;
}

/* How well a section's name fits: 0 to 2, or -1 if it is no such name. */
static int rank_of(const struct parse *parse, const char *section)
{
	char serial[64], digit, more;
	int rank = 1;

	if (sscanf(section, " %*1[uU]%*1[nN]%*1[iI]%*1[tT] %c %c", &digit,
		   &more) != 1) {
		if (sscanf(section, " %63[^/ ] / %c %c", serial, &digit,
			   &more) != 2)
			return -1;
		rank = parse->serial && !strcasecmp(serial, parse->serial) ? 2 :
									     0;
	}
	if (digit < '0' || digit >= '0' + FERRIC_UNITS)
		return -1;
	return digit == '0' + (int)parse->unit ? rank : 0;
}

/* Settings depend on each other, so all so far are parsed again. */
static int take_hard(struct entry *entry, const char *key, const char *value,
		     struct ferric_error *error)
{
	size_t used = strlen(entry->hard_profile);
	size_t room = sizeof(entry->hard_profile) - used;
	char *end = entry->hard_profile + used;
	int length = used ? snprintf(end, room, ":%s=%s", key, value) :
			    snprintf(end, room, "%s", value);
	const char *problem =
		(size_t)length < room ?
			ferric_hard_profile_parse(entry->hard_profile,
						  &entry->hard) :
			"too many settings for one drive";

	return problem ? ferric_fail(error, -EINVAL, "%s", problem) : 0;
}

static int take_setting(struct entry *entry, const char *key, const char *value,
			struct ferric_error *error)
{
	if (!strcasecmp(key, "drive")) {
		*entry = (struct entry){};
		if (ferric_hard_profile_named(value))
			return take_hard(entry, key, value, error);
		return ferric_profile_parse(value, &entry->drive, error);
	}
	if (*entry->hard_profile)
		return take_hard(entry, key, value, error);
	if (entry->drive.inches)
		return ferric_profile_set(&entry->drive, key, value, error);
	return ferric_fail(error, -EINVAL,
			   "a section must begin with drive = PROFILE");
}

static int take(struct parse *parse, const char *section, const char *key,
		const char *value)
{
	int rank = rank_of(parse, section);
	int result;

	if (rank < 0)
		return ferric_fail(
			&parse->error, -EINVAL,
			"settings belong under [unit N] or [SERIAL/N], with N from 0 to 3");
	if (strcmp(section, parse->section) != 0)
		parse->entry = (struct entry){};
	snprintf(parse->section, sizeof(parse->section), "%s", section);
	result = take_setting(&parse->entry, key, value, &parse->error);
	if (!result && rank && rank >= parse->best_rank) {
		parse->best = parse->entry;
		parse->best_rank = rank;
	}
	return result;
}

static int on_setting(void *context, const char *section, const char *key,
		      const char *value)
{
	struct parse *parse = context;
	size_t length = strlen(value);
	char bare[200];

	if (length > 1 && strchr("\"'", value[0]) &&
	    value[length - 1] == value[0]) {
		snprintf(bare, sizeof(bare), "%.*s", (int)length - 2,
			 value + 1);
		value = bare;
	}
	if (!parse->error_line && take(parse, section, key, value))
		parse->error_line = parse->line;
	return !parse->error_line;
}

/* *@entry is zeros if the file names no drive for the unit. */
static int find_entry(const char *path, const char *serial, unsigned int unit,
		      struct entry *entry, struct ferric_error *error)
{
	struct parse parse = { .serial = serial, .unit = unit };
	char *text;
	int result = ferric_text_load(path, &text, error), line;

	if (result)
		return result;
	parse.rest = text;
	line = ini_parse_stream(next_line, &parse, on_setting, &parse);
	free(text);
	if (line)
		return ferric_fail(error, -EINVAL, "%s, line %d: %s", path,
				   line,
				   (unsigned int)line == parse.error_line ?
					   parse.error.text :
					   "expected [SECTION] or KEY = VALUE");
	*entry = parse.best;
	return 0;
}

int ferric_config_drive(const char *path, const char *serial, unsigned int unit,
			struct ferric_drive *drive, struct ferric_error *error)
{
	struct entry entry = {};
	int err = find_entry(path, serial, unit, &entry, error);

	if (err || !entry.drive.inches)
		return err;
	*drive = entry.drive;
	return 1;
}

int ferric_config_hard_drive(const char *path, const char *serial,
			     unsigned int unit, struct ferric_hard_drive *drive,
			     struct ferric_error *error)
{
	struct entry entry = {};
	int err = find_entry(path, serial, unit, &entry, error);

	if (err || !*entry.hard_profile)
		return err;
	*drive = entry.hard;
	return 1;
}
