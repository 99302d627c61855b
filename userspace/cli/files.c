// SPDX-License-Identifier: GPL-2.0-or-later
/* Opening the file system that the command line names. */
#include "files.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* Options of mount(8): the first are for the kernel, the rest need nothing. */
static const char *const passed[] = { "allow_other", "allow_root", "nosuid",
				      "nodev",	     "noexec",	   "noatime",
				      NULL };
static const char *const ignored[] = {
	"",	 "defaults", "auto",	   "noauto",  "user", "users", "owner",
	"group", "nouser",   "nofail",	   "_netdev", "suid", "dev",   "exec",
	"atime", "relatime", "nodiratime", "async",   NULL
};

const char *named_image(const struct cli *cli)
{
	const char *name = cli->option[OPT_DEVICE] ?: getenv("FERRIC_DEVICE");
	struct stat st;

	if (!name || !*name || !strncmp(name, "sim:", 4) ||
	    !strncmp(name, "usb:", 4))
		return NULL;
	if (stat(name, &st))
		return strncmp(name, "/dev/", 5) != 0 ? name : NULL;
	return S_ISBLK(st.st_mode) || S_ISCHR(st.st_mode) ? NULL : name;
}

static bool among(const char *word, const char *const *words)
{
	while (*words && strcmp(*words, word) != 0)
		words++;
	return *words;
}

static const char *value_of(const char *word, const char *key)
{
	return strncmp(word, key, strlen(key)) != 0 ? NULL : word + strlen(key);
}

static bool number_of(const char *word, const char *key, int base,
		      unsigned int *number)
{
	const char *text = value_of(word, key);
	char *end;

	if (!text || *text < '0' || *text > '9')
		return false;
	*number = strtoul(text, &end, base);
	return !*end;
}

static bool take_mount_option(struct files *files, const char *word)
{
	struct serve_options *serve = &files->serve;
	size_t used = strlen(serve->passed);

	if (!strcmp(word, "rw") || !strcmp(word, "ro"))
		files->options.writable = word[1] == 'w';
	else if (!strcmp(word, "foreground"))
		files->foreground = true;
	else if (!among(word, passed))
		return among(word, ignored) || value_of(word, "x-") ||
		       value_of(word, "user=") ||
		       number_of(word, "uid=", 10, &serve->uid) ||
		       number_of(word, "gid=", 10, &serve->gid) ||
		       number_of(word, "umask=", 8, &serve->umask);
	else if (!strstr(serve->passed, word))
		snprintf(serve->passed + used, sizeof(serve->passed) - used,
			 ",%s", word);
	return true;
}

static int take_option(struct cli *cli, struct files *files, const char *word,
		       bool mounting)
{
	struct volume_options *options = &files->options;

	if (value_of(word, "format="))
		return load_format(cli, value_of(word, "format="));
	if (!strcmp(word, "text"))
		options->text = true;
	else if (!strcmp(word, "extent"))
		options->extent = true;
	else if (value_of(word, "type="))
		options->type = value_of(word, "type=");
	else if (value_of(word, "diskdefs="))
		options->diskdefs = value_of(word, "diskdefs=");
	else if (value_of(word, "drive="))
		cli->option[OPT_DRIVE] = value_of(word, "drive=");
	else if (mounting ? !take_mount_option(files, word) :
			    strcmp(word, "ro") != 0)
		return misuse(
			cli,
			"cannot make out -o %s; the options are %stext, extent, type=, format=, drive= and diskdefs=",
			word,
			mounting ?
				"ro, rw, foreground, allow_other, uid=, gid=, umask=, " :
				"");
	return EXIT_GOOD;
}

int parse_file_options(struct cli *cli, struct files *files, bool mounting)
{
	char *rest = cli->option[OPT_OPTIONS] ? files->list : NULL;
	int status = EXIT_GOOD;

	*files = (struct files){
		.options = { cli->option[OPT_TYPE], cli->option[OPT_DISKDEFS],
			     .notes = cli->notes },
		.serve = { .uid = getuid(), .gid = getgid(), .umask = 022 },
	};
	if (rest &&
	    snprintf(rest, sizeof(files->list), "%s",
		     cli->option[OPT_OPTIONS]) >= (int)sizeof(files->list))
		return misuse(cli, "-o takes at most %zu bytes",
			      sizeof(files->list) - 1);
	while (rest && !status)
		status = take_option(cli, files, strsep(&rest, ","), mounting);
	if (!status && volume_check_options(&files->options, &cli->error))
		return misuse(cli, "%s", cli->error.text);
	return status;
}

static int open_medium(struct cli *cli, bool writable, struct medium **medium)
{
	struct ferric_identity identity;
	int status;

	if (named_image(cli))
		return medium_from_file(named_image(cli), cli->format, writable,
					&cli->notes, medium, &cli->error) ?
			       failed(cli) :
			       EXIT_GOOD;
	status = open_device(cli, writable, NULL);
	if (status)
		return status;
	if (cli->format ? ferric_start(cli->device, &cli->error) :
			  ferric_identify(cli->device, &identity, &cli->error))
		return failed(cli);
	return medium_from_device(cli->device,
				  cli->format ?: &identity.geometry, writable,
				  medium, &cli->error) ?
		       failed(cli) :
		       EXIT_GOOD;
}

const char *volume_type(const struct volume *volume, char *text, size_t room)
{
	snprintf(text, room, "%s%s%s", volume->name,
		 *volume->variant ? ":" : "", volume->variant);
	return text;
}

void put_volume(struct json_object *json, const struct volume *volume)
{
	char type[160];

	put_text(json, "filesystem", volume->name);
	put_text(json, "filesystem_type",
		 volume_type(volume, type, sizeof(type)));
	put_text(json, "filesystem_description", volume->description);
	put_text(json, "label", *volume->label ? volume->label : NULL);
}

const char *file_trouble(const struct volume *volume, int result)
{
	bool explained = result != -ENOENT && result != -ENOTDIR &&
			 *volume_trouble(volume);

	return explained ? volume_trouble(volume) : strerror(-result);
}

int open_files(struct cli *cli, struct files *files)
{
	struct medium *medium = NULL;
	int status = open_medium(cli, files->options.writable, &medium);
	int result;

	if (status)
		return status;
	result = volume_open(medium, &files->options, &files->volume,
			     &cli->error);
	if (result)
		return result == -EINVAL ? misuse(cli, "%s", cli->error.text) :
					   failed(cli);
	put_volume(cli->json, files->volume);
	if (!files->options.writable && volume_check(files->volume) == -EUCLEAN)
		note(cli, "%s; files may be damaged or missing",
		     volume_trouble(files->volume));
	return EXIT_GOOD;
}

int close_files(struct cli *cli, struct files *files, int status)
{
	if (files->volume && cli->device)
		put_number(cli->json, "tracks_read",
			   files->volume->medium->fetches);
	if (!status && files->volume && files->volume->incomplete) {
		note(cli, "the list of files is incomplete");
		status = EXIT_UNREADABLE;
	}
	volume_close(files->volume);
	files->volume = NULL;
	return status;
}
