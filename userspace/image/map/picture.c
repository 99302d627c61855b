// SPDX-License-Identifier: GPL-2.0-or-later
/* What all pictures share: the heading, and the way into a file. */
#include <ferric/map.h>

#include "userspace/image/file.h"
#include "canvas.h"
#include "userspace/image/messages.h"

#include <libgen.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

/* Cuts @title to @most characters, dots included. */
static void shorten(char *title, unsigned int most)
{
	unsigned int count = 0;
	char *cut = title;

	for (char *c = title; *c; c++)
		if (map_starts_character(*c) && count++ == most - 3)
			cut = c;
	if (count > most)
		memcpy(cut, "...", 4);
}

void map_draw_heading(struct map_canvas *canvas, char *title, const char *line)
{
	shorten(title, (canvas->width - 2 * MARGIN) / (26 * MAP_ADVANCE));
	canvas->backend->text(canvas, MARGIN, 48, 26, INK, title);
	canvas->backend->text(canvas, MARGIN, 78, 16, FAINT, line);
}

static const struct map_backend *backend_for(const char *path,
					     struct ferric_error *error)
{
	if (!strcasecmp(ferric_file_last_suffix(path), map_svg.suffix))
		return &map_svg;
	if (!strcasecmp(ferric_file_last_suffix(path), map_png.suffix))
		return &map_png;
	ferric_fail(error, -EINVAL,
		    "cannot draw a map as %s; end its name in .svg or .png",
		    path);
	return NULL;
}

int ferric_map_check(const char *path, struct ferric_error *error)
{
	char *copy;
	int code;

	if (!backend_for(path, error))
		return -EINVAL;
	copy = strdup(path);
	code = !copy || access(dirname(copy), W_OK | X_OK) ? errno : 0;
	free(copy);
	if (!code)
		return 0;
	return ferric_fail(error, -code,
			   "cannot draw a map as %s: %s; check its folder",
			   path, strerror(code));
}

int map_save_picture(map_draw_fn draw, const void *subject, const char *title,
		     const char *path, struct ferric_error *error)
{
	const struct map_backend *backend = backend_for(path, error);
	char *printable, *bytes = NULL;
	size_t size = 0;
	bool drawn;
	FILE *out;
	int result;

	if (!backend)
		return -EINVAL;
	printable = ferric_printable(title && *title ? title : "Diskette");
	out = printable ? open_memstream(&bytes, &size) : NULL;
	drawn = out &&
		draw(&(struct map_canvas){ backend, out }, printable,
		     subject) &&
		!ferror(out);
	if ((out && fclose(out)) || !drawn)
		result = fail_no_memory(error);
	else
		result = ferric_file_save(path, bytes, size,
					  FERRIC_SAVE_REPLACE, error);
	free(bytes);
	free(printable);
	return result;
}
