// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The server is forked first and does all the work, since libusb does not
 * survive a fork. Its parent waits for the outcome, and reports it.
 */
#include "files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <syslog.h>
#include <unistd.h>

/* Saving an image would then wait for the server that is saving it. */
static bool hides_image(const struct cli *cli, const char *folder)
{
	const char *name = device_name(cli);
	char *file = NULL, path[PATH_MAX];
	bool hides;

	if (name && named_image(cli))
		file = strdup(name);
	else if (name && !strncmp(name, "sim:", 4))
		file = strndup(name + 4, strcspn(name + 4, ","));
	hides = file && realpath(file, path) &&
		!strncmp(path, folder, strlen(folder)) &&
		path[strlen(folder)] == '/';
	free(file);
	return hides;
}

static int check_folder(struct cli *cli, const struct files *files,
			char *folder)
{
	struct stat st;

	if (!realpath(cli->args[0], folder) || stat(folder, &st))
		return fail(cli, "cannot mount on %s: %s%s", cli->args[0],
			    strerror(errno),
			    errno == ENOENT ? "; make the folder first" : "");
	if (!S_ISDIR(st.st_mode))
		return fail(
			cli,
			"%s is not a folder; name the drive or image and then the folder, as in: ferric mount disk.imd /mnt",
			cli->args[0]);
	if (is_writable(files) && hides_image(cli, folder))
		return fail(
			cli,
			"the image is inside %s, where it could not be saved; mount on another folder",
			cli->args[0]);
	return EXIT_GOOD;
}

static int start(struct cli *cli, struct files *files, const char *folder,
		 struct server **server)
{
	int status = open_files(cli, files);

	files->serve.source = device_name(cli) ?: "ferric";
	if (status)
		return status;
	if (serve_mount(files->volume, folder, &files->serve, server,
			&cli->error))
		return failed(cli);
	put_text(cli->json, "mountpoint", folder);
	put_bool(cli->json, "writable", is_writable(files));
	/* mount(8) is silent when all goes well. */
	if (cli->command)
		say(cli, "Mounted %s on %s, %s",
		    ferric_volume_info(files->volume)->type, folder,
		    is_writable(files) ? "for writing" : "read-only");
	fflush(stdout);
	return EXIT_GOOD;
}

static int serve(struct cli *cli, struct files *files, struct server *server,
		 int status)
{
	int result = status ? 0 : serve_run(server, &cli->error);

	if (result)
		status = fail(cli, "the last changes were not written: %s",
			      cli->error.text);
	ferric_volume_close(files->volume);
	return close_device(cli, status);
}

/* The parent gets the status in one byte, and then any JSON. */
static void report(struct cli *cli, int to, int status)
{
	dprintf(to, "%d%s", status,
		cli->json ? json_object_to_json_string(cli->json) : "");
	close(to);
}

static void detach(struct cli *cli)
{
	int null = open("/dev/null", O_RDWR);

	setsid();
	if (null >= 0) {
		for (int fd = 0; fd <= STDERR_FILENO; fd++)
			dup2(null, fd);
		close(null);
	}
	openlog("ferric", LOG_PID, LOG_USER);
	cli->detached = true;
}

static int be_server(struct cli *cli, struct files *files, const char *folder,
		     int parent)
{
	struct server *server = NULL;
	int status;

	/*
	 * Whoever waits for the end of an inherited pipe would wait for umount.
	 */
	close_range(STDERR_FILENO + 1, parent - 1, 0);
	close_range(parent + 1, ~0U, 0);
	status = start(cli, files, folder, &server);
	if (status) {
		status = serve(cli, files, server, status);
		report(cli, parent, status);
		return status;
	}
	if (cli->device)
		put_timings(cli);
	if (cli->device && ferric_sim_violations(cli->device) >= 0)
		put_number(cli->json, "violations",
			   ferric_sim_violations(cli->device));
	detach(cli);
	report(cli, parent, status);
	return serve(cli, files, server, status);
}

static int await_server(struct cli *cli, int from, pid_t child)
{
	char digit = 0;

	if (read(from, &digit, 1) == 1 && cli->json) {
		struct json_object *json = json_object_from_fd(from);

		if (json) {
			json_object_put(cli->json);
			cli->json = json;
		}
	}
	close(from);
	if (digit != '0')
		waitpid(child, NULL, 0);
	return digit ? digit - '0' :
		       fail(cli, "the server stopped before it had mounted");
}

int mount_folder(struct cli *cli)
{
	struct server *server = NULL;
	char folder[PATH_MAX];
	struct files files;
	int status = parse_file_options(cli, &files, true);
	int ends[2];
	pid_t child;

	if (!status)
		status = check_folder(cli, &files, folder);
	if (status)
		return status;
	if (files.foreground) {
		status = start(cli, &files, folder, &server);
		return serve(cli, &files, server, status);
	}
	fflush(NULL);
	child = pipe2(ends, O_CLOEXEC) ? -1 : fork();
	if (child < 0)
		return fail(cli, "cannot start the server: %s",
			    strerror(errno));
	if (!child)
		exit(be_server(cli, &files, folder, ends[1]));
	close(ends[1]);
	return await_server(cli, ends[0], child);
}
