// SPDX-License-Identifier: GPL-2.0-or-later
/* A full-speed host: frames, tokens, data toggles and enumeration. */
#include "pico.h"

#include <errno.h>

#include "userspace/sim/costs.h"

#define CONTROL_PACKET_NS (15 * US)
#define CONTROL_TIMEOUT_NS (50 * MS) /* chapter 9's shortest */
#define CONNECT_TIMEOUT_NS (100 * MS)
#define RESET_NS (10 * MS)
#define ADDRESS 9
#define TO_HOST 0x80

enum {
	CLEAR_FEATURE = 1,
	SET_ADDRESS = 5,
	GET_DESCRIPTOR,
	SET_CONFIGURATION = 9
};

void usb_host_retry(struct usb_host *host)
{
	memset(host->parked, 0, sizeof(host->parked));
}

/* From when the pipe has a token to send. */
static uint64_t ready_at(const struct usb_host *host, enum usb_pipe pipe)
{
	uint64_t arrival = host_usb_arrival(&host->queues);

	if (host->parked[pipe])
		return NEVER;
	if (pipe == PIPE_CONTROL)
		return host->stage == CONTROL_DONE ? NEVER : 0;
	if (!host->bulk || host->queues.halted)
		return NEVER;
	if (pipe == PIPE_OUT)
		return arrival == NEVER ? NEVER : arrival - USB_PACKET_NS;
	return host->holds_in || !host_usb_room(&host->queues) ? NEVER :
								 host->in_at;
}

/* The pipes that are ready take turns. If none is, the first that will be. */
static enum usb_pipe next_pipe(const struct usb_host *host, uint64_t now)
{
	enum usb_pipe next = (host->transaction.pipe + 1) % PIPES;

	for (int turn = 2; turn <= PIPES; turn++) {
		enum usb_pipe pipe = (host->transaction.pipe + turn) % PIPES;

		if (later(ready_at(host, pipe), now) < ready_at(host, next))
			next = pipe;
	}
	return next;
}

static enum usb_handshake transact(struct pico *pico, struct usb_token *token)
{
	struct usb_host *host = &pico->host;
	enum usb_pipe pipe = host->transaction.pipe;
	enum usb_handshake handshake;

	token->address = host->address;
	handshake = pico_token(pico, token);
	/*
	 * A refused OUT sends its data all the same, and is repeated at once.
	 */
	host->parked[pipe] = handshake == USB_SILENCE ||
			     (handshake == USB_NAK && pipe != PIPE_OUT);
	return handshake;
}

static void begin_control(struct usb_host *host, struct usb_request request)
{
	host->request = request;
	host->stage = CONTROL_SETUP;
	host->result = 0;
	host->parked[PIPE_CONTROL] = false;
}

static struct usb_token control_token(const struct usb_host *host)
{
	const struct usb_request *r = &host->request;
	bool inward = (host->stage == CONTROL_DATA) ==
		      (r->type & TO_HOST && r->length);

	if (host->stage != CONTROL_SETUP)
		return (struct usb_token){ inward ? ACTION_IN : ACTION_OUT,
					   .toggle = 1 };
	return (struct usb_token){
		ACTION_SETUP,
		.length = 8,
		.data = { r->type, r->request, r->value, r->value >> 8,
			  r->index, r->index >> 8, r->length, r->length >> 8 },
	};
}

static void serve_control(struct pico *pico)
{
	struct usb_host *host = &pico->host;
	struct usb_token token = control_token(host);
	enum usb_handshake handshake = transact(pico, &token);
	size_t room = host->stage == CONTROL_DATA ? host->request.length : 0;

	if (handshake == USB_STALL) {
		host->result = -EPIPE;
		host->stage = CONTROL_DONE;
	}
	if (handshake < USB_ACK)
		return;
	if (handshake == USB_DATA0 || token.length > room)
		violation(&pico->board->world, "USB: a bad control packet");
	if (host->stage == CONTROL_SETUP) {
		host->stage = host->request.length ? CONTROL_DATA :
						     CONTROL_STATUS;
	} else if (host->stage == CONTROL_DATA) {
		memcpy(host->data, token.data, token.length);
		host->result = (int)token.length;
		host->stage = CONTROL_STATUS;
	} else {
		host->stage = CONTROL_DONE;
		host->requests++;
	}
}

static void begin_out(struct pico *pico)
{
	struct usb_host *host = &pico->host;
	const struct usb_packet *packet =
		&host->queues.out.packet[host->queues.out.first];
	struct usb_token *token = &host->transaction.token;

	transact(pico, &(struct usb_token){ ACTION_TOKEN,
					    .endpoint = FERRIC_USB_EP_OUT });
	*token = (struct usb_token){ ACTION_OUT, .endpoint = FERRIC_USB_EP_OUT,
				     .toggle = host->out_toggle,
				     .length = packet->length };
	memcpy(token->data, packet->data, packet->length);
}

static void end_out(struct pico *pico)
{
	struct usb_host *host = &pico->host;
	struct usb_token *token = &host->transaction.token;
	enum usb_handshake handshake = transact(pico, token);

	host->out_toggle ^= handshake == USB_ACK;
	host->out_accepted += handshake == USB_ACK;
	host->out_refused += handshake == USB_NAK;
	if (host->transaction.cancelled)
		return;
	if (handshake == USB_ACK)
		host_usb_read(&host->queues, NEVER - 1, token->data);
	host->queues.halted |= handshake == USB_STALL;
}

/* Without data it ends at once, which gives the firmware the least time. */
static void begin_in(struct pico *pico)
{
	struct usb_transaction *transaction = &pico->host.transaction;
	struct usb_token token = { ACTION_TOKEN, .endpoint = FERRIC_USB_EP_IN };

	if (transact(pico, &token) != USB_ACK)
		transaction->ends = pico->board->world.now;
	transaction->token =
		(struct usb_token){ ACTION_IN,
				    .endpoint = FERRIC_USB_EP_IN & ~TO_HOST };
}

/* Whether there is something new for the caller of sim_usb_in(). */
static bool end_in(struct pico *pico)
{
	struct usb_host *host = &pico->host;
	struct usb_token token = host->transaction.token;
	enum usb_handshake handshake = transact(pico, &token);
	uint64_t began = pico->board->world.now - USB_PACKET_NS;

	if (host->transaction.cancelled) {
		host->in_toggle ^= handshake >= USB_DATA0;
		return false;
	}
	host->queues.halted |= handshake == USB_STALL;
	if (handshake < USB_DATA0)
		return host->queues.halted;
	/* A real host would take it for a repeat, and drop it. */
	if (handshake != (host->in_toggle ? USB_DATA1 : USB_DATA0) ||
	    !token.length)
		violation(&pico->board->world,
			  "USB: an IN packet is empty or has the wrong toggle");
	host->in_toggle ^= 1;
	if (pico->board->faults.usb_packets)
		host->in_at = began + MS / pico->board->faults.usb_packets;
	host_usb_write(&host->queues, began, token.data, token.length);
	host_usb_flush(&host->queues, began);
	return true;
}

static void signal_bus(struct pico *pico, enum link_action action)
{
	pico_token(pico, &(struct usb_token){ action });
}

static void begin_transaction(struct pico *pico, enum usb_pipe pipe)
{
	uint64_t takes = pipe == PIPE_CONTROL ? CONTROL_PACKET_NS :
						USB_PACKET_NS;

	pico->host.transaction = (struct usb_transaction){
		pipe, .on_wire = true, .ends = pico->board->world.now + takes
	};
	if (pipe == PIPE_OUT)
		begin_out(pico);
	else if (pipe == PIPE_IN)
		begin_in(pico);
}

static bool end_transaction(struct pico *pico)
{
	struct usb_host *host = &pico->host;

	host->transaction.on_wire = false;
	if (host->transaction.pipe == PIPE_IN)
		return end_in(pico);
	if (host->transaction.pipe == PIPE_OUT)
		end_out(pico);
	else if (host->stage != CONTROL_DONE)
		serve_control(pico);
	return false;
}

/* Does the host's next bus action, or runs the firmware until that is due. */
static bool step(struct pico *pico, uint64_t until)
{
	static const struct usb_request product = { TO_HOST, GET_DESCRIPTOR,
						    0x302, 0x409, 255 };
	struct usb_host *host = &pico->host;
	uint64_t now = pico->board->world.now;
	uint64_t frame = host->frames ? host->frame_at : NEVER;
	uint64_t due = host->transaction.ends;
	enum usb_pipe next = PIPE_CONTROL;

	if (host->polls_descriptors && host->stage == CONTROL_DONE)
		begin_control(host, product);
	if (!host->transaction.on_wire) {
		next = next_pipe(host, now);
		due = ready_at(host, next);
	}
	if (frame <= now) {
		host->frame_at += MS;
		signal_bus(pico, ACTION_FRAME);
	} else if (due > now) {
		pico_step(pico, earlier(earlier(until, frame), due));
	} else if (host->transaction.on_wire) {
		return end_transaction(pico);
	} else {
		begin_transaction(pico, next);
	}
	return false;
}

void usb_host_run(struct pico *pico, uint64_t until, bool to_reply)
{
	while (pico->board->world.now < until && !pico->power_cut)
		if (step(pico, until) && to_reply)
			return;
}

static void pause_for(struct pico *pico, uint64_t ns)
{
	usb_host_run(pico, pico->board->world.now + ns, false);
}

int usb_host_control(struct pico *pico, struct usb_request request)
{
	uint64_t limit = pico->board->world.now + CONTROL_TIMEOUT_NS;
	struct usb_host *host = &pico->host;

	begin_control(host, request);
	while (host->stage != CONTROL_DONE && pico->board->world.now < limit)
		step(pico, limit);
	if (host->stage != CONTROL_DONE)
		host->result = -ETIMEDOUT;
	host->stage = CONTROL_DONE;
	return host->result;
}

int usb_host_clear_halt(struct pico *pico, uint8_t endpoint)
{
	struct usb_host *host = &pico->host;
	int result = usb_host_control(
		pico, (struct usb_request){ 2, CLEAR_FEATURE, 0, endpoint });

	*(endpoint & TO_HOST ? &host->in_toggle : &host->out_toggle) = 0;
	usb_host_retry(host);
	return result;
}

void usb_host_cancel(struct usb_host *host)
{
	host->bulk = false;
	host->transaction.cancelled = true;
	host_usb_reset(&host->queues);
	host->queues.reset = false;
}

static void reset_bus(struct pico *pico)
{
	struct usb_host *host = &pico->host;

	host->address = host->in_toggle = host->out_toggle = 0;
	host->transaction.on_wire = false;
	signal_bus(pico, ACTION_RESET_ON);
	pause_for(pico, RESET_NS);
	signal_bus(pico, ACTION_RESET_OFF);
	host->frames = true;
	host->frame_at = pico->board->world.now;
	pause_for(pico, RESET_NS);
}

int usb_host_enumerate(struct pico *pico)
{
	static const struct usb_request device = { TO_HOST, GET_DESCRIPTOR,
						   0x100, 0, 64 };
	uint64_t limit = pico->board->world.now + CONNECT_TIMEOUT_NS;
	struct usb_host *host = &pico->host;

	host->frames = false;
	usb_host_cancel(host);
	while (!pico->connected && pico->board->world.now < limit)
		pico_step(pico, limit);
	reset_bus(pico);
	if (usb_host_control(pico, device) != 18 ||
	    usb_host_control(pico,
			     (struct usb_request){ 0, SET_ADDRESS, ADDRESS }))
		return -EIO;
	pause_for(pico, 2 * MS);
	host->address = ADDRESS;
	if (usb_host_control(pico,
			     (struct usb_request){ 0, SET_CONFIGURATION, 1 }))
		return -EIO;
	host->bulk = true;
	usb_host_retry(host);
	return 0;
}
