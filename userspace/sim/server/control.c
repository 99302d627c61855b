// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The control socket: one line in, then "ok" or "error: ..." back. Lines about
 * the USB link are served here and all others by sim_control().
 */
#include "server.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#define MAX_NUMBER 100000000UL
#define DEFAULT_LATE_MS 1000

void control_init(struct control *control, struct port *port)
{
	memset(control, 0, sizeof(*control));
	control->port = port;
	for (unsigned int i = 0; i < CONTROL_CLIENTS; i++)
		control->client[i].fd = -1;
}

/* What follows @word at the start of @line, or NULL if it is not there. */
static const char *after_word(const char *line, const char *word)
{
	size_t length = strlen(word);

	if (strncmp(line, word, length) != 0 ||
	    (line[length] && line[length] != ' '))
		return NULL;
	return line + length + strspn(line + length, " ");
}

/* Likewise for a number. */
static const char *after_number(const char *text, unsigned long *number)
{
	char *end;

	*number = strtoul(text, &end, 10);
	if (!isdigit((unsigned char)*text) || *number > MAX_NUMBER)
		return NULL;
	return after_word(end, "");
}

static int defer(struct control *control, const char *text, bool by_time,
		 struct ferric_error *error)
{
	struct port *port = control->port;
	unsigned long count;
	const char *line = after_number(text, &count);

	if (!line || !*line)
		return ferric_fail(error, -EINVAL,
				   "write after MS LINE, or at COMMANDS LINE");
	for (unsigned int i = 0; i < CONTROL_DEFERRED; i++) {
		if (control->deferred[i].line)
			continue;
		control->deferred[i].line = strdup(line);
		control->deferred[i].time_ns =
			by_time ? sim_now_ns(port->sim) + count * 1000000 : 0;
		control->deferred[i].transfers =
			by_time ? 0 : port->transfers + count;
		if (!control->deferred[i].line)
			return ferric_fail(error, -ENOMEM, "out of memory");
		return 0;
	}
	return ferric_fail(error, -ENOSPC, "%d lines are waiting already",
			   CONTROL_DEFERRED);
}

static int arm_link(struct port *port, const char *text,
		    struct ferric_error *error)
{
	const char *late = after_word(text, "late");
	enum link_fault fault = link_fault_find(late ? "late" : text);
	unsigned long ms = DEFAULT_LATE_MS;

	if (late && *late) {
		late = after_number(late, &ms);
		if (!late || *late)
			fault = LINK_NO_FAULT;
	}
	if (!fault)
		return ferric_fail(
			error, -EINVAL,
			"write link stall, short, late [MS], garbage, tag, length, index or deaf");
	port->fault = fault;
	port->late_ms = ms;
	return 0;
}

static int pull(struct port *port, const char *text, struct ferric_error *error)
{
	unsigned long ms;
	const char *rest = after_number(text, &ms);

	if (!rest || *rest)
		return ferric_fail(error, -EINVAL, "write unplug [MS]");
	port_pull(port, ms);
	return 0;
}

static unsigned int count_pending(const struct control *control)
{
	unsigned int count = control->port->fault != LINK_NO_FAULT;

	for (unsigned int i = 0; i < CONTROL_DEFERRED; i++)
		count += control->deferred[i].line != NULL;
	return count;
}

static void clear_pending(struct control *control)
{
	control->port->fault = LINK_NO_FAULT;
	for (unsigned int i = 0; i < CONTROL_DEFERRED; i++) {
		free(control->deferred[i].line);
		control->deferred[i].line = NULL;
	}
}

/* On success, @error's text is what there is to add to the "ok". */
static int run_line(struct control *control, const char *line,
		    struct ferric_error *error)
{
	struct port *port = control->port;
	const char *unplug = after_word(line, "unplug");
	const char *link = after_word(line, "link");
	const char *after = after_word(line, "after");
	const char *at = after_word(line, "at");
	int code = 0;

	if (!strcmp(line, "status"))
		return ferric_fail(
			error, 0,
			" ms=%llu commands=%lu link_faults=%lu pending=%u violations=%u",
			(unsigned long long)sim_now_ns(port->sim) / 1000000,
			port->transfers, port->faults, count_pending(control),
			sim_violations(port->sim));
	if (!strcmp(line, "plug") || !strcmp(line, "unplug"))
		port_plug(port, line[0] == 'p');
	else if (unplug)
		code = pull(port, unplug, error);
	else if (!strcmp(line, "calm"))
		clear_pending(control);
	else if (link)
		code = arm_link(port, link, error);
	else if (after)
		code = defer(control, after, true, error);
	else if (at)
		code = defer(control, at, false, error);
	else
		code = sim_control(port->sim, line, error);
	if (!code)
		error->text[0] = '\0';
	return code;
}

static void run_deferred(struct control *control)
{
	for (unsigned int i = 0; i < CONTROL_DEFERRED; i++) {
		char *line = control->deferred[i].line;
		struct ferric_error error;

		if (!line ||
		    sim_now_ns(control->port->sim) <
			    control->deferred[i].time_ns ||
		    control->port->transfers < control->deferred[i].transfers)
			continue;
		control->deferred[i].line = NULL;
		if (run_line(control, line, &error)) {
			print_error(error.text);
			control->failed = true;
		}
		free(line);
	}
}

static void answer(int fd, int code, const char *text)
{
	char *printable = ferric_printable(text);

	dprintf(fd, "%s%s\n", code ? "error: " : "ok",
		printable ? printable : "");
	free(printable);
}

void control_add(struct control *control, int fd)
{
	for (unsigned int i = 0; i < CONTROL_CLIENTS; i++) {
		if (control->client[i].fd < 0) {
			control->client[i].fd = fd;
			control->client[i].used = 0;
			return;
		}
	}
	answer(fd, -EBUSY, "too many clients");
	close(fd);
}

static bool swap_or_wait_running(const struct control *control)
{
	const struct sim *sim = control->port->sim;

	return sim_quiet_until_ns(sim) > sim_now_ns(sim);
}

/* A swap or a wait takes simulated time, and is answered when that is over. */
static void serve_lines(struct control *control, struct client *client)
{
	char *end;

	if (client->answer_due && swap_or_wait_running(control))
		return;
	if (client->answer_due)
		answer(client->fd, 0, "");
	client->answer_due = false;
	while (!client->answer_due &&
	       (end = memchr(client->line, '\n', client->used))) {
		struct ferric_error error;
		int code;

		*end = '\0';
		client->line[strcspn(client->line, "\r")] = '\0';
		code = run_line(control, client->line, &error);
		client->answer_due = !code && !error.text[0] &&
				     swap_or_wait_running(control);
		if (!client->answer_due)
			answer(client->fd, code, error.text);
		client->used -= end + 1 - client->line;
		memmove(client->line, end + 1, client->used);
	}
}

void control_read(struct control *control, struct client *client)
{
	ssize_t got = read(client->fd, client->line + client->used,
			   CONTROL_LINE - client->used);

	client->used += got > 0 ? got : 0;
	serve_lines(control, client);
	if (client->used == CONTROL_LINE)
		answer(client->fd, -E2BIG, "the line is too long");
	if (got <= 0 || client->used == CONTROL_LINE) {
		close(client->fd);
		client->fd = -1;
	}
}

void control_run_due(struct control *control)
{
	run_deferred(control);
	for (unsigned int i = 0; i < CONTROL_CLIENTS; i++)
		if (control->client[i].answer_due)
			serve_lines(control, &control->client[i]);
}

void control_free(struct control *control)
{
	clear_pending(control);
	for (unsigned int i = 0; i < CONTROL_CLIENTS; i++)
		if (control->client[i].fd >= 0)
			close(control->client[i].fd);
}
