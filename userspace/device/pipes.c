// SPDX-License-Identifier: GPL-2.0-or-later
/* The protocol's framing, for the transports that hold the pipes themselves. */
#include "transport.h"
#include "userspace/image/messages.h"

#include <errno.h>
#include <stdlib.h>

static int transfer(struct pipes *pipes, uint8_t *buffer, const void *out,
		    struct ferric_command *command)
{
	uint32_t timeout_ms = ferric_opcode_timeout_ms(command->cdb[0]);
	uint32_t out_len = ferric_get32(command->out_len);
	uint32_t in_len = ferric_get32(command->in_len);
	uint32_t length = sizeof(*command) + out_len;
	int moved;

	memcpy(buffer, command, sizeof(*command));
	if (out_len)
		memcpy(buffer + sizeof(*command), out, out_len);
	moved = pipes->send(pipes->context, buffer, length, timeout_ms);
	if (moved != (int)length)
		return moved < 0 ? moved : -EPROTO;
	length = in_len + sizeof(struct ferric_status);
	moved = pipes->receive(pipes->context, buffer, length, timeout_ms);
	if (moved < 0)
		return moved;
	if (!ferric_pad_reply(command->cdb[0], buffer, moved, in_len))
		return -EPROTO;
	return ferric_status_answers((void *)(buffer + in_len), command) ?
		       0 :
		       -EPROTO;
}

int pipes_exchange(struct pipes *pipes, const uint8_t *cdb, const void *out,
		   uint32_t out_len, void *in, uint32_t in_len,
		   struct ferric_status *status, struct ferric_error *error)
{
	uint8_t *buffer =
		malloc((out_len > in_len ? out_len : in_len) + sizeof(*status));
	struct ferric_command command;
	int result;

	if (!buffer)
		return fail_no_memory(error);
	ferric_command_init(&command, ++pipes->tag, cdb, out_len, in_len);
	result = transfer(pipes, buffer, out, &command);
	if (!result) {
		if (in_len)
			memcpy(in, buffer, in_len);
		memcpy(status, buffer + in_len, sizeof(*status));
	}
	free(buffer);
	if (!result)
		return 0;
	/* A host first reports an unplug as an error of the transfer. */
	if (result == -ENODEV || pipes->reset(pipes->context) == -ENODEV)
		return ferric_fail(
			error, -ENODEV,
			"the bridge has been unplugged; plug it in and start again");
	return ferric_fail(
		error, result,
		"the link to the bridge failed (%s) and has been reset; check the USB cable and try again",
		strerror(-result));
}
