// SPDX-License-Identifier: GPL-2.0-or-later
#include "spec.h"
#include "userspace/image/messages.h"

#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

/* A file's name may contain commas, so the longest one that exists wins. */
static char *split_file(char *text)
{
	char *comma = text + strlen(text);

	if (!access(text, F_OK))
		return NULL;
	while ((comma = memrchr(text, ',', comma - text))) {
		*comma = '\0';
		if (!access(text, F_OK) || !strchr(text, ','))
			return comma + 1;
		*comma = ',';
	}
	return NULL;
}

static int add_fault(const char *text, struct spec *spec,
		     struct ferric_error *error)
{
	if (spec->faults == SPEC_FAULTS)
		return ferric_fail(error, -EINVAL,
				   "at most %d faults fit in one SPEC",
				   SPEC_FAULTS);
	spec->fault_text[spec->faults++] = text;
	return 0;
}

static int parse_option(char *option, struct spec *spec,
			struct ferric_error *error)
{
	const struct {
		const char *name;
		const char **value;
		bool *flag;
	} known[] = {
		{ "chip", &spec->chip },
		{ "drive", &spec->drive },
		{ "format", &spec->format },
		{ "trace", &spec->trace },
		{ "mcu", &spec->mcu },
		{ "seed", &spec->seed },
		{ "parts", &spec->parts },
		{ "interleave", &spec->interleave },
		{ "blank", NULL, &spec->blank },
		{ "wp", NULL, &spec->protect },
		{ "realtime", NULL, &spec->realtime },
		{ "noprofile", NULL, &spec->no_profile },
	};
	char *value = option;

	strsep(&value, "=");
	if (value && !strcasecmp(option, "fault"))
		return add_fault(value, spec, error);
	for (unsigned int i = 0; i < FERRIC_COUNT(known); i++) {
		if (strcasecmp(option, known[i].name) != 0)
			continue;
		if (known[i].flag ? value != NULL : !value || !*value)
			return ferric_fail(error, -EINVAL,
					   "the simulator's %s %s",
					   known[i].name,
					   known[i].flag ?
						   "takes no value" :
						   "needs a value after =");
		if (known[i].flag)
			*known[i].flag = true;
		else
			*known[i].value = value;
		return 0;
	}
	return ferric_fail(
		error, -EINVAL,
		"unknown simulator option '%s'; use chip=, drive=, format=, interleave=, blank, wp, fault=, seed=, parts=, noprofile, realtime, trace= or mcu=",
		option);
}

int spec_parse(const char *text, struct spec *spec, struct ferric_error *error)
{
	char *rest, *option;
	int result = 0;

	memset(spec, 0, sizeof(*spec));
	spec->text = strdup(text);
	if (!spec->text)
		return fail_no_memory(error);
	spec->file = spec->text;
	rest = split_file(spec->text);
	while (!result && (option = strsep(&rest, ",")))
		if (*option)
			result = parse_option(option, spec, error);
	return result;
}

int spec_parse_faults(struct spec *spec, const struct board *board,
		      unsigned int unit, struct ferric_error *error)
{
	int result = 0;

	for (unsigned int i = 0; i < spec->faults && !result; i++)
		result = fault_parse_for(board, unit, spec->fault_text[i],
					 &spec->fault[i], error);
	return result;
}

void spec_free(struct spec *spec)
{
	free(spec->text);
	spec->text = NULL;
}
