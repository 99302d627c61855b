// SPDX-License-Identifier: GPL-2.0-or-later
#include "host_usb.h"

#include "costs.h"

#include <errno.h>

static struct usb_packet *nth(struct usb_queue *queue, unsigned int index)
{
	return &queue->packet[(queue->first + index) % USB_QUEUE_PACKETS];
}

static void drop(struct usb_queue *queue)
{
	/* Starting over when empty leaves most of the memory untouched. */
	queue->first = --queue->count ? (queue->first + 1) % USB_QUEUE_PACKETS :
					0;
}

int host_usb_out(struct host_usb *usb, uint64_t now, const void *data,
		 size_t length)
{
	uint64_t at = later(now, usb->host_ready) + USB_TURNAROUND_NS;
	size_t done = 0;

	if (usb->halted ||
	    length / FERRIC_USB_PACKET >= USB_QUEUE_PACKETS - usb->out.count)
		return -EPIPE;
	do {
		struct usb_packet *packet = nth(&usb->out, usb->out.count++);

		at += USB_PACKET_NS;
		packet->arrives = at;
		packet->length = earlier(length - done, FERRIC_USB_PACKET);
		if (packet->length)
			memcpy(packet->data, (const uint8_t *)data + done,
			       packet->length);
		done += packet->length;
	} while (done < length);
	usb->host_ready = at;
	return 0;
}

int host_usb_in(struct host_usb *usb, void *data, size_t length)
{
	unsigned int packets = 0;
	size_t total = 0;
	bool ended = false;

	if (usb->halted)
		return -EPIPE;
	while (total < length && !ended) {
		if (packets == usb->in.count)
			return -EAGAIN;
		ended = nth(&usb->in, packets)->length < FERRIC_USB_PACKET;
		total += nth(&usb->in, packets++)->length;
	}
	for (size_t done = 0; packets--; drop(&usb->in)) {
		const struct usb_packet *packet = nth(&usb->in, 0);

		memcpy((uint8_t *)data + done, packet->data,
		       earlier(packet->length, length - done));
		done += packet->length;
		usb->host_ready = packet->arrives + USB_TURNAROUND_NS;
	}
	return total > length ? -EOVERFLOW : (int)total;
}

void host_usb_reset(struct host_usb *usb)
{
	usb->out.first = usb->out.count = 0;
	usb->in.first = usb->in.count = 0;
	usb->filling.length = 0;
	usb->halted = false;
	usb->reset = true;
}

uint64_t host_usb_arrival(const struct host_usb *usb)
{
	if (!usb->out.count || usb->reset || usb->halted)
		return NEVER;
	return usb->out.packet[usb->out.first].arrives;
}

int host_usb_read(struct host_usb *usb, uint64_t now, uint8_t *packet)
{
	const struct usb_packet *next = nth(&usb->out, 0);

	if (host_usb_arrival(usb) > now)
		return -1;
	memcpy(packet, next->data, next->length);
	drop(&usb->out);
	return next->length;
}

bool host_usb_room(const struct host_usb *usb)
{
	return usb->in.count < USB_QUEUE_PACKETS - 1;
}

static void queue_in(struct host_usb *usb, uint64_t now, const void *data,
		     size_t length)
{
	struct usb_packet *packet = nth(&usb->in, usb->in.count++);

	usb->wire_free = later(usb->wire_free, now) +
			 (usb->in_per_ms ? MS / usb->in_per_ms : USB_PACKET_NS);
	packet->arrives = usb->wire_free;
	packet->length = length;
	memcpy(packet->data, data, length);
}

void host_usb_flush(struct host_usb *usb, uint64_t now)
{
	if (usb->filling.length)
		queue_in(usb, now, usb->filling.data, usb->filling.length);
	usb->filling.length = 0;
}

void host_usb_send(struct host_usb *usb, uint64_t now, const void *packet)
{
	queue_in(usb, now, packet, FERRIC_USB_PACKET);
}

size_t host_usb_write(struct host_usb *usb, uint64_t now, const void *data,
		      size_t length)
{
	struct usb_packet *packet = &usb->filling;
	size_t done = 0;

	if (usb->reset)
		return length;
	while (done < length && host_usb_room(usb)) {
		size_t part = earlier(length - done,
				      FERRIC_USB_PACKET - packet->length);

		memcpy(packet->data + packet->length,
		       (const uint8_t *)data + done, part);
		packet->length += part;
		done += part;
		if (packet->length == FERRIC_USB_PACKET)
			host_usb_flush(usb, now);
	}
	return done;
}
