/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The bridge's side of the command, data and status phases. */
#ifndef FERRIC_LINK_H
#define FERRIC_LINK_H

#include "bus.h"
#include "common/protocol.h"

/* With no packet for this long in mid-command, the host has gone. Chosen. */
#define HOST_TIMEOUT_US 5000000

struct link {
	struct bus *bus;
	struct ferric_command command;
	uint32_t out_left; /* still to be handed to the command */
	uint32_t in_sent;
	uint8_t packet[FERRIC_USB_PACKET];
	uint8_t length, taken;
	bool in_packets; /* the reply is a series of struct ferric_packet */
	uint8_t packet_room; /* bytes that the last of those still lacks */
	bool broken; /* framing error; stalled until the host resets */
};

/* Reads a command from the waiting packet. False if it is not a valid one. */
bool link_begin(struct link *link);
/* False if the host stops sending. A NULL @data discards the bytes. */
bool link_receive(struct link *link, void *data, uint32_t length);
/* Discards bytes beyond in_len. False if the host has stopped reading. */
bool link_send(struct link *link, const void *data, uint32_t length);
/* A packet of FERRIC_PACKET_BYTES at @data, after all of link_send(). */
bool link_send_packet(struct link *link, enum ferric_packet_kind kind,
		      const void *data);
/* Ends both data phases, and fills in the framing of @status and sends it. */
void link_end(struct link *link, struct ferric_status *status);

#endif
