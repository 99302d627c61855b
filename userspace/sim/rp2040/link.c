// SPDX-License-Identifier: GPL-2.0-or-later
#include "link.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define SCRIPT "emulator/main.js"
#define IMAGE "ferric.uf2"

/* Programs lie in build/ or up to two folders below it. */
static bool find_built(const char *name, char *path)
{
	char folder[PATH_MAX] = "";

	if (readlink("/proc/self/exe", folder, sizeof(folder) - 1) < 0)
		return false;
	for (int up = 0; up < 3 && strrchr(folder, '/'); up++) {
		*strrchr(folder, '/') = '\0';
		snprintf(path, PATH_MAX, "%s/%s", folder, name);
		if (!access(path, R_OK))
			return true;
	}
	return false;
}

static int spawn(struct link *link, char *const *argv)
{
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;
	int ends[2], failure;

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends))
		return errno;
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
	/* Ctrl-C is for the tool, which may want to finish its track. */
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
	failure = posix_spawnp(&link->child, argv[0], &actions, &attributes,
			       argv, environ);
	posix_spawnattr_destroy(&attributes);
	posix_spawn_file_actions_destroy(&actions);
	close(ends[1]);
	link->socket = ends[0];
	if (failure) {
		close(ends[0]);
		link->child = 0;
	}
	return failure;
}

int link_open(struct link *link, const char *stepping,
	      struct ferric_error *error)
{
	char script[PATH_MAX], built[PATH_MAX];
	char *image = getenv("FERRIC_UF2");
	char *argv[] = { "node", script, image ? image : built,
			 (char *)stepping, NULL };
	int failure;

	if (!find_built(SCRIPT, script) ||
	    (!image && !find_built(IMAGE, built)))
		return ferric_fail(
			error, -ENOENT,
			"mcu=rp2040 needs the firmware image and the emulator: run 'make emulator' in the source tree and use the programs in its build folder");
	failure = spawn(link, argv);
	if (failure)
		return ferric_fail(
			error, -failure,
			"mcu=rp2040 cannot start node: %s; install Node.js 26",
			strerror(failure));
	return 0;
}

void link_close(struct link *link)
{
	if (!link->child)
		return;
	kill(link->child, SIGKILL);
	close(link->socket);
	while (waitpid(link->child, NULL, 0) < 0 && errno == EINTR)
		;
	link->child = 0;
}

bool link_exchange(struct link *link, const struct link_reply *reply)
{
	const size_t each = sizeof(link->event[0]);
	ssize_t length;

	if (reply && TEMP_FAILURE_RETRY(send(link->socket, reply,
					     sizeof(*reply), MSG_NOSIGNAL)) < 0)
		return false;
	length = TEMP_FAILURE_RETRY(
		recv(link->socket, link->event, sizeof(link->event), 0));
	for (link->events = 1; (ssize_t)(link->events * each) <= length;
	     link->events++) {
		if (link->event[link->events - 1].kind >= LINK_READ) {
			link->data_length = length - link->events * each;
			return true;
		}
	}
	return false;
}
