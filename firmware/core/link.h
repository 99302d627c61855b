/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The bridge's side of the command, data and status phases. */
#ifndef FERRIC_LINK_H
#define FERRIC_LINK_H

#include "bus.h"
#include "common/protocol.h"

struct link {
	struct bus *bus;
	struct ferric_command command;
	uint32_t out_left; /* still to be handed to the command */
	uint32_t in_sent;
	uint8_t packet[FERRIC_USB_PACKET];
	uint8_t length, taken;
	bool broken; /* framing was; nothing moves until the host resets */
};

/* Reads a command, given that a packet waits. False if it is none. */
bool link_begin(struct link *link);
/* False if the host breaks off. A NULL @data drops the bytes. */
bool link_receive(struct link *link, void *data, uint32_t length);
/* Drops what would pass in_len. False if the host has stopped listening. */
bool link_send(struct link *link, const void *data, uint32_t length);
/* Ends both data phases, and fills in the framing of @status and sends it. */
void link_end(struct link *link, struct ferric_status *status);

#endif
