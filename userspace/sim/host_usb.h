/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The bulk pipes of the in-process firmware, with the time that they take. */
#ifndef FERRIC_SIM_HOST_USB_H
#define FERRIC_SIM_HOST_USB_H

#include "common/protocol.h"
#include "world.h"

/* Room for the longest transfer and then some, each way. */
#define USB_QUEUE_PACKETS (2 * FERRIC_MAX_TRANSFER / FERRIC_USB_PACKET)

struct usb_packet {
	uint64_t arrives;
	uint8_t length;
	uint8_t data[FERRIC_USB_PACKET];
};

struct usb_queue {
	struct usb_packet packet[USB_QUEUE_PACKETS];
	unsigned int first, count;
};

struct host_usb {
	struct usb_queue out, in;
	struct usb_packet filling; /* for IN, not yet full */
	uint64_t wire_free;
	unsigned int in_per_ms; /* packets that a slow host takes, or 0 */
	uint64_t host_ready; /* when the host has the last reply */
	bool halted, reset;
};

/* The host's side, as sim_usb_*(). */
int host_usb_out(struct host_usb *usb, uint64_t now, const void *data,
		 size_t length);
int host_usb_in(struct host_usb *usb, void *data, size_t length);
void host_usb_reset(struct host_usb *usb);

/* The firmware's side, as hal_usb_*(). */
/* When the next OUT packet is there, or NEVER. */
uint64_t host_usb_arrival(const struct host_usb *usb);
int host_usb_read(struct host_usb *usb, uint64_t now, uint8_t *packet);
bool host_usb_room(const struct host_usb *usb);
size_t host_usb_write(struct host_usb *usb, uint64_t now, const void *data,
		      size_t length);
void host_usb_flush(struct host_usb *usb, uint64_t now);
/* Queues a whole packet, ahead of one that host_usb_write() is filling. */
void host_usb_send(struct host_usb *usb, uint64_t now, const void *packet);

#endif
