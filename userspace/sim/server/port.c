// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The device's side of usbredir: endpoint 0 here, bulk data to the simulator.
 */
#include "server.h"

#include <errno.h>
#include <linux/usb/ch9.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>
#include <usbredirparser.h>

#include "firmware/core/descriptors.h"

#define MAX_READ (2 * FERRIC_MAX_TRANSFER)
#define ENDPOINT_INDEX(address) (((address) & 0x80) >> 3 | ((address) & 0x0f))

static void on_log(void *context, int level, const char *text)
{
	if (level == usbredirparser_error)
		print_error(text);
}

static int socket_result(struct port *port, ssize_t moved)
{
	if (moved < 0 && (errno == EAGAIN || errno == EINTR))
		return 0;
	if (moved > 0)
		return (int)moved;
	port->closed = true;
	return -1;
}

static int on_read(void *context, uint8_t *data, int count)
{
	struct port *port = context;

	return socket_result(port, recv(port->fd, data, count, MSG_DONTWAIT));
}

static int on_write(void *context, uint8_t *data, int count)
{
	struct port *port = context;

	return socket_result(port, send(port->fd, data, count,
					MSG_DONTWAIT | MSG_NOSIGNAL));
}

static void announce(struct port *port)
{
	static const uint8_t bulk[] = { FERRIC_USB_EP_OUT, FERRIC_USB_EP_IN };
	struct usb_redir_interface_info_header interfaces = {
		.interface_count = 1,
		.interface_class = { FERRIC_USB_CLASS },
		.interface_subclass = { FERRIC_USB_SUBCLASS },
		.interface_protocol = { FERRIC_USB_PROTOCOL },
	};
	struct usb_redir_device_connect_header device = {
		.speed = usb_redir_speed_full,
		.vendor_id = FERRIC_USB_VENDOR,
		.product_id = FERRIC_USB_PRODUCT,
	};
	struct usb_redir_ep_info_header endpoints = { 0 };

	memset(endpoints.type, usb_redir_type_invalid, sizeof(endpoints.type));
	endpoints.type[ENDPOINT_INDEX(USB_DIR_OUT)] = usb_redir_type_control;
	endpoints.type[ENDPOINT_INDEX(USB_DIR_IN)] = usb_redir_type_control;
	for (size_t i = 0; i < FERRIC_COUNT(bulk); i++)
		endpoints.type[ENDPOINT_INDEX(bulk[i])] = usb_redir_type_bulk;
	for (size_t i = 0; i < FERRIC_COUNT(endpoints.type); i++)
		endpoints.max_packet_size[i] = FERRIC_USB_PACKET;
	usbredirparser_send_interface_info(port->parser, &interfaces);
	usbredirparser_send_ep_info(port->parser, &endpoints);
	usbredirparser_send_device_connect(port->parser, &device);
}

static void on_hello(void *context, struct usb_redir_hello_header *hello)
{
	struct port *port = context;

	port->greeted = true;
	if (port->plugged)
		announce(port);
}

static void reset_bridge(struct port *port)
{
	sim_usb_reset(port->sim);
	port->reply_length = -1;
}

static void on_bus_reset(void *context)
{
	struct port *port = context;

	reset_bridge(port);
	port->halted[0] = port->halted[1] = port->deaf = false;
}

static void disconnect(struct port *port)
{
	port->disconnect_due_ms = 0;
	port->reads = 0;
	if (port->greeted)
		usbredirparser_send_device_disconnect(port->parser);
}

void port_pull(struct port *port, unsigned int ms)
{
	if (!port->plugged)
		return;
	port->plugged = false;
	port->disconnect_due_ms = wall_clock_ms() + ms;
	sim_power_cycle(port->sim);
	on_bus_reset(port);
}

void port_plug(struct port *port, bool plugged)
{
	if (!plugged)
		port_pull(port, 0);
	if (port->disconnect_due_ms)
		disconnect(port);
	if (port->plugged == plugged)
		return;
	port->plugged = true;
	if (port->greeted)
		announce(port);
}

static void on_get_configuration(void *context, uint64_t id)
{
	struct port *port = context;
	struct usb_redir_configuration_status_header status = {
		usb_redir_success, port->configuration
	};

	usbredirparser_send_configuration_status(port->parser, id, &status);
}

static void on_set_configuration(void *context, uint64_t id,
				 struct usb_redir_set_configuration_header *set)
{
	struct port *port = context;

	port->configuration = set->configuration;
	on_get_configuration(port, id);
}

static void answer_alt_setting(struct port *port, uint64_t id, bool exists)
{
	struct usb_redir_alt_setting_status_header status = {
		.status = exists ? usb_redir_success : usb_redir_stall,
	};

	usbredirparser_send_alt_setting_status(port->parser, id, &status);
}

static void on_set_alt_setting(void *context, uint64_t id,
			       struct usb_redir_set_alt_setting_header *set)
{
	answer_alt_setting(context, id, !set->interface && !set->alt);
}

static void on_get_alt_setting(void *context, uint64_t id,
			       struct usb_redir_get_alt_setting_header *get)
{
	answer_alt_setting(context, id, !get->interface);
}

/* The length of the answer in @data, or -1 to stall. */
static int serve_request(struct port *port,
			 const struct usb_redir_control_packet_header *setup,
			 uint8_t *data)
{
	switch (setup->requesttype << 8 | setup->request) {
	case USB_DIR_IN << 8 | USB_REQ_GET_DESCRIPTOR:
		return usb_descriptor(setup->value, port->serial, data);
	case USB_DIR_IN << 8 | USB_REQ_GET_STATUS:
		return 2;
	case USB_RECIP_ENDPOINT << 8 | USB_REQ_CLEAR_FEATURE:
		port->halted[setup->index == FERRIC_USB_EP_IN] = false;
		return 0;
	case FERRIC_REQUEST_TYPE << 8 | FERRIC_REQUEST_RESET:
		if (port->deaf)
			return -1;
		reset_bridge(port);
		return 0;
	default:
		return -1;
	}
}

static void on_control(void *context, uint64_t id,
		       struct usb_redir_control_packet_header *setup,
		       uint8_t *out, int out_length)
{
	uint8_t data[USB_DESCRIPTOR_MAX] = { 0 };
	struct port *port = context;
	int length = port->plugged ? serve_request(port, setup, data) : -1;

	usbredirparser_free_packet_data(port->parser, out);
	setup->status = length < 0 ? usb_redir_stall : usb_redir_success;
	if (!port->plugged)
		setup->status = usb_redir_ioerror;
	if (length < setup->length)
		setup->length = length < 0 ? 0 : length;
	usbredirparser_send_control_packet(port->parser, id, setup,
					   setup->length ? data : NULL,
					   setup->length);
}

static void answer_bulk(struct port *port, uint64_t id, uint8_t endpoint,
			uint8_t status, uint32_t length)
{
	struct usb_redir_bulk_packet_header header = {
		.endpoint = endpoint,
		.status = status,
		.length = length & 0xffff,
		.length_high = length >> 16,
	};
	bool data = endpoint == FERRIC_USB_EP_IN && length;

	usbredirparser_send_bulk_packet(port->parser, id, &header,
					data ? port->reply : NULL,
					data ? (int)length : 0);
}

static void on_bulk(void *context, uint64_t id,
		    struct usb_redir_bulk_packet_header *header, uint8_t *data,
		    int data_length)
{
	uint32_t length = (uint32_t)header->length_high << 16 | header->length;
	uint8_t endpoint = header->endpoint;
	struct port *port = context;

	if (!port->plugged) {
		answer_bulk(port, id, endpoint, usb_redir_ioerror, 0);
	} else if (endpoint == FERRIC_USB_EP_OUT) {
		port->transfers++;
		if (port->halted[0] ||
		    sim_usb_out(port->sim, data, data_length))
			answer_bulk(port, id, endpoint, usb_redir_stall, 0);
		else
			answer_bulk(port, id, endpoint, usb_redir_success,
				    data_length);
	} else if (endpoint != FERRIC_USB_EP_IN || length > MAX_READ ||
		   port->reads == PORT_MAX_READS) {
		answer_bulk(port, id, endpoint, usb_redir_inval, 0);
	} else {
		port->read[port->reads].id = id;
		port->read[port->reads++].length = length;
	}
	usbredirparser_free_packet_data(port->parser, data);
}

static void finish_read(struct port *port, unsigned int index, uint8_t status,
			uint32_t length)
{
	answer_bulk(port, port->read[index].id, FERRIC_USB_EP_IN, status,
		    length);
	port->reads--;
	memmove(&port->read[index], &port->read[index + 1],
		(port->reads - index) * sizeof(port->read[0]));
}

static void on_cancel(void *context, uint64_t id)
{
	struct port *port = context;

	for (unsigned int i = 0; i < port->reads; i++)
		if (port->read[i].id == id)
			finish_read(port, i, usb_redir_cancelled, 0);
}

/* Returns whether the oldest bulk IN transfer could be finished. */
static bool serve_read(struct port *port)
{
	int length = port->reply_length;

	if (length < 0 && !port->halted[1]) {
		length = sim_usb_in(port->sim, port->reply,
				    port->read[0].length);
		if (length == -EAGAIN)
			return false;
		port->reply_due_ms = 0;
		if (length >= 0) {
			port->reply_length = length;
			link_fault_inject(port);
		}
	}
	if (length >= 0 && port->reply_due_ms > wall_clock_ms())
		return false;
	if (length < 0 || port->halted[1])
		finish_read(port, 0, usb_redir_stall, 0);
	else if ((uint32_t)port->reply_length > port->read[0].length)
		finish_read(port, 0, usb_redir_babble, 0);
	else
		finish_read(port, 0, usb_redir_success, port->reply_length);
	port->reply_length = -1;
	return true;
}

bool port_flush(struct port *port)
{
	while (port->reads && !port->plugged)
		finish_read(port, 0, usb_redir_ioerror, 0);
	if (port->disconnect_due_ms &&
	    port->disconnect_due_ms <= wall_clock_ms())
		disconnect(port);
	while (port->reads && serve_read(port))
		;
	if (usbredirparser_has_data_to_write(port->parser))
		usbredirparser_do_write(port->parser);
	return usbredirparser_has_data_to_write(port->parser);
}

void port_read(struct port *port)
{
	if (usbredirparser_do_read(port->parser))
		port->closed = true;
}

/*
 * The parser calls a handler for each request that it knows, without a check.
 */
static void on_unused(void *context, uint64_t id)
{
	((struct port *)context)->closed = true;
	print_error(
		"the USB host asked for a kind of transfer that the bridge does not have");
}

#define UNUSED(parser, handler) \
	((parser)->handler =    \
		 (__typeof__((parser)->handler))(void (*)(void))on_unused)

static void set_handlers(struct usbredirparser *parser)
{
	parser->log_func = on_log;
	parser->read_func = on_read;
	parser->write_func = on_write;
	parser->hello_func = on_hello;
	parser->reset_func = on_bus_reset;
	parser->set_configuration_func = on_set_configuration;
	parser->get_configuration_func = on_get_configuration;
	parser->set_alt_setting_func = on_set_alt_setting;
	parser->get_alt_setting_func = on_get_alt_setting;
	parser->control_packet_func = on_control;
	parser->bulk_packet_func = on_bulk;
	parser->cancel_data_packet_func = on_cancel;
	UNUSED(parser, start_iso_stream_func);
	UNUSED(parser, stop_iso_stream_func);
	UNUSED(parser, start_interrupt_receiving_func);
	UNUSED(parser, stop_interrupt_receiving_func);
	UNUSED(parser, alloc_bulk_streams_func);
	UNUSED(parser, free_bulk_streams_func);
	UNUSED(parser, iso_packet_func);
	UNUSED(parser, interrupt_packet_func);
}

int port_open(struct port *port, int fd)
{
	static const int abilities[] = {
		usb_redir_cap_connect_device_version,
		usb_redir_cap_ep_info_max_packet_size,
		usb_redir_cap_64bits_ids,
		usb_redir_cap_32bits_bulk_length,
	};
	uint32_t caps[USB_REDIR_CAPS_SIZE] = { 0 };

	port->fd = fd;
	port->reply_length = -1;
	port->reply = malloc(MAX_READ);
	port->parser = usbredirparser_create();
	if (!port->reply || !port->parser) {
		port_close(port);
		return -ENOMEM;
	}
	port->parser->priv = port;
	set_handlers(port->parser);
	for (size_t i = 0; i < FERRIC_COUNT(abilities); i++)
		usbredirparser_caps_set_cap(caps, abilities[i]);
	usbredirparser_init(port->parser, "ferric-sim " FERRIC_VERSION, caps,
			    USB_REDIR_CAPS_SIZE, usbredirparser_fl_usb_host);
	return 0;
}

void port_close(struct port *port)
{
	if (port->parser)
		usbredirparser_destroy(port->parser);
	if (port->fd >= 0)
		close(port->fd);
	free(port->reply);
	port->parser = NULL;
	port->reply = NULL;
	port->fd = -1;
	port->reads = 0;
	port->closed = false;
}
