// SPDX-License-Identifier: GPL-2.0-or-later
#include "files.h"

struct lister {
	struct cli *cli;
	struct volume *volume;
	unsigned int files;
	uint64_t bytes;
	int status;
};

static int show(void *context, const char *path, const struct node *node,
		int trouble)
{
	struct lister *lister = context;
	struct cli *cli = lister->cli;
	char letters[sizeof(ATTRIBUTE_LETTERS)], when[32] = "", size[16] = "-";
	struct json_object *json;
	struct tm tm;

	if (trouble) {
		note(cli, "%s: %s", *path ? path : "/",
		     file_trouble(lister->volume, trouble));
		lister->status = EXIT_UNREADABLE;
	}
	if (!*path)
		return 0;
	attributes_to_text(node->attributes, letters);
	if (node->modified && localtime_r(&node->modified, &tm))
		strftime(when, sizeof(when), "%F %T", &tm);
	if (!node->directory) {
		snprintf(size, sizeof(size), "%u", node->size);
		lister->files++;
		lister->bytes += node->size;
	}
	say(cli, "%-4s %8s  %-16.16s  %s%s", *letters ? letters : "-", size,
	    *when ? when : "-", path, node->directory ? "/" : "");
	if (*node->label)
		say(cli, "     %s", node->label);

	json = put_object(put_array(cli->json,
				    node->directory ? "directories" : "files"),
			  NULL);
	put_text(json, "name", path);
	put_number(json, "size", node->size);
	put_text(json, "attributes", letters);
	put_text(json, "modified", *when ? when : NULL);
	if (*node->label)
		put_text(json, "label", node->label);
	return 0;
}

static int list(struct cli *cli, struct volume *volume)
{
	struct lister lister = { cli, volume };
	struct space space;
	char type[160];
	int result;

	say(cli, "%s (%s)%s%s", volume_type(volume, type, sizeof(type)),
	    volume->description, *volume->label ? ", label " : "",
	    volume->label);
	put_array(cli->json, "files");
	put_array(cli->json, "directories");
	for (int i = 0; i < cli->count || !i; i++) {
		const char *path = cli->count ? cli->args[i] : "/";

		result = volume_walk(volume, path, show, &lister);
		if (result)
			return fail(cli, "%s: %s", path,
				    file_trouble(volume, result));
	}
	result = volume_space(volume, &space);
	if (result)
		return fail(cli, "%s", file_trouble(volume, result));
	say(cli, "%u file%s, %ju bytes; %u bytes free", lister.files,
	    plural(lister.files), (uintmax_t)lister.bytes,
	    space.free_blocks * space.block_bytes);
	put_number(cli->json, "free_bytes",
		   space.free_blocks * space.block_bytes);
	return lister.status;
}

int run_ls(struct cli *cli)
{
	struct files files;
	int status = parse_file_options(cli, &files, false) ?:
			     open_files(cli, &files)	    ?:
			     list(cli, files.volume);

	return close_files(cli, &files, status);
}
