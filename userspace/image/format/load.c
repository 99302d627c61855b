// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds a format by its built-in name or in a file. */
#include "definition.h"
#include "text.h"
#include "userspace/image/messages.h"
#include "userspace/image/flat/layout.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

#define LIST_BYTES (FMT_NEAREST * (FMT_NAME_BYTES + 4))

static int parse(struct fmt_search *search, const char *text)
{
	char *copy = strdup(text);
	int result;

	if (!copy)
		return fail_no_memory(search->error);
	memset(search->geometry, 0, sizeof(*search->geometry));
	result = fmt_is_diskdefs(text) ? fmt_parse_diskdefs(search, copy) :
					 fmt_parse_ini(search, copy);
	free(copy);
	return result;
}

int fmt_from_text(const char *text, const char *path, bool may_import,
		  const char *name, struct ferric_geometry *g,
		  struct ferric_error *error)
{
	struct ferric_geometry found;
	struct fmt_search all = { NULL, &found, error, path, 0, may_import };
	struct fmt_search one = all;
	char list[LIST_BYTES];
	int result = name ? 0 : parse(&all, text);

	if (result)
		return result;
	if (all.names > 1) {
		fmt_list_nearest(&all.nearest, list, sizeof(list));
		return ferric_fail(
			error, -EINVAL,
			"%s defines %u formats; choose one as %s:NAME, such as %s",
			path, all.names, path, list);
	}
	one.wanted = name ? name : all.nearest.best[0].name;
	result = parse(&one, text);
	if (result)
		return result;
	if (!one.names)
		return ferric_fail(
			error, -EINVAL,
			"%s defines no format; `ferric identify` prints a definition to start from",
			path);
	if (!one.matches) {
		fmt_list_nearest(&one.nearest, list, sizeof(list));
		return ferric_fail(error, -ENOENT,
				   "%s has no format \"%s\"; did you mean %s?",
				   path, one.wanted, list);
	}
	*g = found;
	return 0;
}

static int from_file(const char *path, const char *name,
		     struct ferric_geometry *g, struct ferric_error *error)
{
	char *text;
	int result = ferric_text_load(path, &text, error);

	if (!result)
		result = fmt_from_text(text, path, true, name, g, error);
	free(text);
	return result;
}

static int unknown(const char *name, struct ferric_error *error)
{
	struct fmt_nearest nearest = { 0 };
	const struct ferric_format *format;
	char list[LIST_BYTES];

	for (unsigned int i = 0; (format = ferric_readable_format_at(i)); i++)
		fmt_consider(&nearest, name, format->name);
	fmt_list_nearest(&nearest, list, sizeof(list));
	return ferric_fail(
		error, -ENOENT,
		"unknown format \"%s\"; did you mean %s? `ferric formats` lists them all",
		name, list);
}

static int load_named(const char *spec, struct ferric_geometry *g,
		      struct ferric_error *error)
{
	const struct ferric_format *format = ferric_format_find(spec);
	const char *colon = strrchr(spec, ':');
	struct stat st;
	char *path;
	int result;

	if (format) {
		*g = *format->geometry;
		return 0;
	}
	if (!stat(spec, &st) || (!colon && strchr(spec, '/')))
		return from_file(spec, NULL, g, error);
	if (!colon)
		return unknown(spec, error);
	path = strndup(spec, colon - spec);
	if (!path)
		return fail_no_memory(error);
	result = from_file(path, colon[1] ? colon + 1 : NULL, g, error);
	free(path);
	return result;
}

int ferric_format_load(const char *spec, struct ferric_geometry *g,
		       struct ferric_error *error)
{
	const char *plus = strrchr(spec, '+');
	struct stat st;
	char *rest;
	int result;

	if (!plus || !flat_is_modifier(plus + 1) || !stat(spec, &st))
		return load_named(spec, g, error);
	rest = strndup(spec, plus - spec);
	if (!rest)
		return fail_no_memory(error);
	result = ferric_format_load(rest, g, error);
	free(rest);
	if (result)
		return result;
	return flat_modify(g, plus + 1, error);
}
