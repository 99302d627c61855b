// SPDX-License-Identifier: GPL-2.0-or-later
#include "link.h"

#include "common/exchange.h"

static const uint8_t zeros[FERRIC_USB_PACKET];

static bool halt_link(struct link *link)
{
	if (!link->broken && !bus_cancelled(link->bus))
		hal_usb_halt(link->bus->hal);
	link->broken = true;
	return false;
}

static bool await(struct link *link, uint32_t condition)
{
	uint32_t deadline = bus_now(link->bus) + HOST_TIMEOUT_US;

	if (bus_wait(link->bus, condition | HAL_USB_RESET, deadline) ==
	    condition)
		return true;
	return halt_link(link);
}

static bool next_packet(struct link *link)
{
	int length;

	while ((length = hal_usb_read(link->bus->hal, link->packet)) < 0)
		if (!await(link, HAL_USB_PACKET))
			return false;
	link->length = length;
	link->taken = 0;
	return true;
}

bool link_begin(struct link *link)
{
	struct ferric_command *command = &link->command;
	int length = hal_usb_read(link->bus->hal, link->packet);

	/* Some hosts end a transfer of whole packets with an empty one. */
	if (length <= 0)
		return false;
	if (length < (int)sizeof(*command))
		return halt_link(link);
	memcpy(command, link->packet, sizeof(*command));
	link->length = length;
	link->taken = sizeof(*command);
	link->out_left = ferric_get32(command->out_len);
	link->in_sent = 0;
	link->in_packets = ferric_opcode_has_flux(command->cdb[0]);
	link->packet_room = 0;
	if (ferric_get32(command->magic) != FERRIC_COMMAND_MAGIC ||
	    link->out_left > FERRIC_MAX_TRANSFER ||
	    ferric_get32(command->in_len) > FERRIC_MAX_TRANSFER ||
	    length - sizeof(*command) > link->out_left)
		return halt_link(link);
	return true;
}

bool link_receive(struct link *link, void *data, uint32_t length)
{
	uint8_t *to = data;

	if (link->broken || length > link->out_left)
		return false;
	while (length) {
		uint32_t part;

		if (link->taken == link->length) {
			if (!next_packet(link))
				return false;
			/*
			 * A short packet ends the transfer: it must be the
			 * last.
			 */
			if (link->length !=
			    (link->out_left < FERRIC_USB_PACKET ?
				     link->out_left :
				     FERRIC_USB_PACKET))
				return halt_link(link);
		}
		part = link->length - link->taken;
		if (part > length)
			part = length;
		if (to) {
			memcpy(to, link->packet + link->taken, part);
			to += part;
		}
		link->taken += part;
		link->out_left -= part;
		length -= part;
	}
	return true;
}

static bool put(struct link *link, const uint8_t *data, uint32_t length)
{
	while (length && !link->broken) {
		size_t part = hal_usb_write(link->bus->hal, data, length);

		data += part;
		length -= part;
		if (length)
			await(link, HAL_USB_ROOM);
	}
	return !link->broken;
}

static bool put_header(struct link *link, enum ferric_packet_kind kind)
{
	const uint8_t header[FERRIC_USB_PACKET - FERRIC_PACKET_BYTES] = {
		kind
	};

	return put(link, header, sizeof(header));
}

static bool put_in_packets(struct link *link, const uint8_t *data,
			   uint32_t length)
{
	while (length) {
		uint32_t part;

		if (!link->packet_room) {
			put_header(link, FERRIC_PACKET_REPLY);
			link->packet_room = FERRIC_PACKET_BYTES;
		}
		part = length < link->packet_room ? length : link->packet_room;
		if (!put(link, data, part))
			return false;
		link->packet_room -= part;
		data += part;
		length -= part;
	}
	return !link->broken;
}

bool link_send_packet(struct link *link, enum ferric_packet_kind kind,
		      const void *data)
{
	return put_in_packets(link, zeros, link->packet_room) &&
	       put_header(link, kind) && put(link, data, FERRIC_PACKET_BYTES);
}

bool link_send(struct link *link, const void *data, uint32_t length)
{
	uint32_t room = ferric_get32(link->command.in_len) - link->in_sent;

	if (length > room)
		length = room;
	link->in_sent += length;
	if (link->in_packets)
		return put_in_packets(link, data, length);
	return put(link, data, length);
}

void link_end(struct link *link, struct ferric_status *status)
{
	status->magic = ferric_le32(FERRIC_STATUS_MAGIC);
	status->tag = link->command.tag;
	status->valid = ferric_le32(link->in_sent);
	if (!link_receive(link, NULL, link->out_left))
		return;
	while (!link->in_packets &&
	       link->in_sent < ferric_get32(link->command.in_len))
		if (!link_send(link, zeros, sizeof(zeros)))
			return;
	if (put(link, (const uint8_t *)status, sizeof(*status)))
		hal_usb_flush(link->bus->hal);
}
