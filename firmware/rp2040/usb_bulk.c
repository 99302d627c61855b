// SPDX-License-Identifier: GPL-2.0-or-later
/* The bulk endpoints and their queues of packets. */
#include "common/protocol.h"
#include "flux_ring.h"
#include "usb.h"

#define QUEUE_PACKETS 256U /* a power of two */
#define TYPE_BULK 2U
/*
 * The host's next token follows a packet at once, so a buffer must be waiting.
 */
#define BUFFERS 2U
/* Chosen, to outlast one packet: about 50 us for 64 bytes at 12 Mbit/s. */
#define ABORT_POLLS 1000U

#define OUT_NUMBER (FERRIC_USB_EP_OUT & 0xf)
#define IN_NUMBER (FERRIC_USB_EP_IN & 0xf)
/* In the status and abort registers. */
#define OUT_BIT (2U << 2 * OUT_NUMBER)
#define IN_BIT (1U << 2 * IN_NUMBER)

struct endpoint {
	io_rw_32 *control;
	uint8_t *buffer;
	uint32_t bit;
	uint32_t pid; /* of the next packet to finish */
	uint32_t head, tail; /* of its queue */
	unsigned int oldest; /* the buffer that finishes next */
	bool in_step; /* the controller's buffer selector agrees with that */
	unsigned int armed; /* buffers given to the controller */
	bool halted;
};

struct queue {
	uint8_t length[QUEUE_PACKETS];
	uint32_t words[QUEUE_PACKETS][FERRIC_USB_PACKET / 4];
};

static struct queue received, to_send;

static struct endpoint out = {
	.control = &usb_dpram->ep_buf_ctrl[OUT_NUMBER].out,
	.buffer = usb_dpram->epx_data,
	.bit = OUT_BIT,
};

static struct endpoint in = {
	.control = &usb_dpram->ep_buf_ctrl[IN_NUMBER].in,
	.buffer = usb_dpram->epx_data + BUFFERS * FERRIC_USB_PACKET,
	.bit = IN_BIT,
};

static struct {
	uint32_t conditions;
	size_t filled; /* of the packet at in.head */
	/* A packet stays in its IN buffer until the host has acknowledged it. */
	unsigned int loaded;
	uint8_t length[BUFFERS];
	bool configured;
	bool broken; /* by hal_usb_halt() */
	bool in_reset;
	bool has_work; /* there may be a buffer to arm */
} bulk = { .conditions = HAL_USB_ROOM };

static bool full(const struct endpoint *ep)
{
	return ep->head - ep->tail == QUEUE_PACKETS;
}

static void queues_changed(void)
{
	bulk.has_work = true;
	if (bulk.in_reset)
		bulk.conditions = HAL_USB_RESET | HAL_USB_ROOM;
	else
		bulk.conditions = (out.head != out.tail ? HAL_USB_PACKET : 0) |
				  (full(&in) ? 0 : HAL_USB_ROOM);
}

uint32_t bulk_conditions(void)
{
	return bulk.conditions;
}

bool bulk_has_work(void)
{
	return bulk.has_work;
}

void bulk_wake(void)
{
	bulk.has_work = true;
}

bool bulk_all_sent(void)
{
	return in.head == in.tail && !bulk.loaded;
}

static uint8_t *buffer_of(const struct endpoint *ep, unsigned int buffer)
{
	return ep->buffer + buffer * FERRIC_USB_PACKET;
}

static __force_inline uint32_t oldest_control(const struct endpoint *ep)
{
	return ((usb_half *)ep->control)[ep->oldest];
}

/* The endpoint's one status bit does not tell how many buffers are done. */
static __force_inline bool has_finished(const struct endpoint *ep)
{
	return ep->armed && !(oldest_control(ep) & USB_BUF_CTRL_AVAIL);
}

static __force_inline void finish(struct endpoint *ep)
{
	ep->armed--;
	ep->pid ^= USB_BUF_CTRL_DATA1_PID;
	ep->oldest ^= 1;
}

static void finish_in(void)
{
	finish(&in);
	bulk.loaded--;
}

static void receive(void)
{
	size_t length = MIN(oldest_control(&out) & USB_BUF_CTRL_LEN_MASK,
			    FERRIC_USB_PACKET);
	unsigned int at = out.head++ % QUEUE_PACKETS;

	received.length[at] = length;
	usb_copy(received.words[at], buffer_of(&out, out.oldest), length);
	finish(&out);
	queues_changed();
}

static void clear_status(const struct endpoint *ep)
{
	usb_hw->buf_status = ep->bit;
	/* With no abort (E2), a packet that was under way overwrites STALL. */
	if (ep->halted)
		*ep->control = USB_BUF_CTRL_STALL;
	bulk.has_work = true;
}

static bool running(const struct endpoint *ep)
{
	return bulk.configured && !ep->halted;
}

/* Each armed buffer has a place kept for it in the queue. */
static bool may_arm_out(void)
{
	return out.armed < BUFFERS && running(&out) &&
	       out.head - out.tail + out.armed < QUEUE_PACKETS;
}

static __force_inline void arm(struct endpoint *ep, uint32_t value)
{
	value |= ep->pid;
	if (ep->armed)
		value ^= USB_BUF_CTRL_DATA1_PID;
	if (!ep->in_step)
		value |= USB_BUF_CTRL_SEL;
	ep->in_step = true;
	usb_arm_buffer(ep->control, ep->oldest ^ ep->armed, value);
	ep->armed++;
}

static void load_queued(unsigned int buffer)
{
	unsigned int at = in.tail++ % QUEUE_PACKETS;

	flux_ring_abandon_packet();
	usb_copy(buffer_of(&in, buffer), to_send.words[at], to_send.length[at]);
	bulk.length[buffer] = to_send.length[at];
	bulk.loaded++;
	queues_changed();
}

/*
 * Flux needs no event of its own: each frame wakes this, and each packet the
 * next, until the ring has less than a packet.
 */
static void load_flux(unsigned int buffer)
{
	enum fill_result result = flux_ring_fill(buffer_of(&in, buffer));

	bulk.length[buffer] = FERRIC_USB_PACKET;
	bulk.loaded += result == FILL_DONE;
	bulk.has_work = result != FILL_NONE;
}

static void serve_in(bool may_send)
{
	if (in.armed < bulk.loaded && may_send)
		arm(&in, bulk.length[in.oldest ^ in.armed] | USB_BUF_CTRL_FULL);
	else if (bulk.loaded == BUFFERS)
		bulk.has_work = false;
	else if (in.head != in.tail)
		load_queued(in.oldest ^ bulk.loaded);
	else
		load_flux(in.oldest ^ bulk.loaded);
}

void bulk_serve(bool may_send)
{
	uint32_t done = usb_hw->buf_status;

	if (done & (OUT_BIT | IN_BIT))
		clear_status(done & OUT_BIT ? &out : &in);
	else if (has_finished(&out))
		receive();
	else if (may_arm_out())
		arm(&out, FERRIC_USB_PACKET);
	else if (has_finished(&in))
		finish_in();
	else if (running(&in))
		serve_in(may_send);
	else
		bulk.has_work = false;
}

/*
 * Makes the controller leave these endpoints alone, once a packet under way has
 * ended. E2: before B2, an aborted endpoint never works again.
 */
static __force_inline uint32_t begin_abort(uint32_t bits)
{
	if (!bits || rp2040_chip_version() < 2)
		return 0;
	usb_hw->abort = bits;
	for (unsigned int i = 0; i < ABORT_POLLS; i++)
		if ((usb_hw->abort_done & bits) == bits)
			break;
	return bits;
}

static void end_abort(uint32_t bits)
{
	if (!bits)
		return;
	usb_hw->abort = 0;
	usb_hw->abort_done = bits;
}

static uint32_t armed_bit(const struct endpoint *ep)
{
	return ep->armed ? ep->bit : 0;
}

/* Takes the buffers back, and leaves the endpoint to answer NAK or STALL. */
static __force_inline void disarm(struct endpoint *ep)
{
	*ep->control = ep->halted ? USB_BUF_CTRL_STALL : 0;
	ep->armed = 0;
	ep->oldest = 0;
	ep->in_step = false;
}

/* This can run between two data requests, so it copies no packet. */
void bulk_reset(void)
{
	uint32_t aborted = begin_abort(armed_bit(&out) | armed_bit(&in));

	/* The host has had its handshakes, so the toggles must move on. */
	while (has_finished(&out))
		finish(&out);
	while (has_finished(&in))
		finish(&in);
	disarm(&out);
	disarm(&in);
	end_abort(aborted);
	out.tail = out.head;
	in.tail = in.head;
	flux_ring_cancel();
	bulk.loaded = 0;
	bulk.filled = 0;
	bulk.broken = false;
	bulk.in_reset = true;
	queues_changed();
}

static uint32_t endpoint_control(const struct endpoint *ep)
{
	if (!bulk.configured)
		return 0;
	return EP_CTRL_ENABLE_BITS | EP_CTRL_DOUBLE_BUFFERED_BITS |
	       EP_CTRL_INTERRUPT_PER_BUFFER |
	       TYPE_BULK << EP_CTRL_BUFFER_TYPE_LSB |
	       (ep->buffer - (uint8_t *)usb_dpram);
}

void bulk_configure(bool configured)
{
	out.halted = false;
	in.halted = false;
	bulk_reset();
	out.pid = 0;
	in.pid = 0;
	bulk.configured = configured;
	usb_dpram->ep_ctrl[OUT_NUMBER - 1].out = endpoint_control(&out);
	usb_dpram->ep_ctrl[IN_NUMBER - 1].in = endpoint_control(&in);
}

/* The oldest packet must be in buffer 0, where the controller starts again. */
static void swap_in_buffers(void)
{
	volatile uint32_t *words = (void *)in.buffer;
	const unsigned int count = FERRIC_USB_PACKET / 4;
	uint8_t length = bulk.length[0];

	bulk.length[0] = bulk.length[1];
	bulk.length[1] = length;
	for (unsigned int i = 0; i < count; i++) {
		uint32_t word = words[i];

		words[i] = words[count + i];
		words[count + i] = word;
	}
}

static void take_back_in_buffers(void)
{
	while (has_finished(&in))
		finish_in();
	flux_ring_abandon_packet();
	if (bulk.loaded && in.oldest)
		swap_in_buffers();
}

void bulk_set_halt(enum bulk_direction direction, bool halted)
{
	struct endpoint *ep = direction == BULK_IN ? &in : &out;
	uint32_t aborted = begin_abort(armed_bit(ep));

	while (ep == &out && has_finished(&out))
		receive();
	if (ep == &in)
		take_back_in_buffers();
	ep->halted = halted || bulk.broken;
	disarm(ep);
	end_abort(aborted);
	bulk.has_work = true;
	if (!halted)
		ep->pid = 0;
}

bool bulk_halted(enum bulk_direction direction)
{
	return direction == BULK_IN ? in.halted : out.halted;
}

int hal_usb_read(struct hal *hal, uint8_t *packet)
{
	unsigned int at = out.tail % QUEUE_PACKETS;

	if (!(bulk.conditions & HAL_USB_PACKET))
		return -1;
	memcpy(packet, received.words[at], received.length[at]);
	out.tail++;
	queues_changed();
	return received.length[at];
}

void hal_usb_flush(struct hal *hal)
{
	if (!bulk.filled)
		return;
	to_send.length[in.head++ % QUEUE_PACKETS] = bulk.filled;
	bulk.filled = 0;
	queues_changed();
}

size_t hal_usb_write(struct hal *hal, const void *data, size_t length)
{
	size_t taken = 0;

	if (bulk.in_reset)
		return length;
	while (taken < length && !full(&in)) {
		uint8_t *packet =
			(void *)to_send.words[in.head % QUEUE_PACKETS];
		size_t part =
			MIN(length - taken, FERRIC_USB_PACKET - bulk.filled);

		memcpy(packet + bulk.filled, (const uint8_t *)data + taken,
		       part);
		taken += part;
		bulk.filled += part;
		if (bulk.filled == FERRIC_USB_PACKET)
			hal_usb_flush(hal);
	}
	return taken;
}

void hal_usb_halt(struct hal *hal)
{
	/* The reset that would end this halt has come already. */
	if (bulk.in_reset)
		return;
	bulk.broken = true;
	bulk_set_halt(BULK_OUT, true);
	bulk_set_halt(BULK_IN, true);
}

void hal_usb_restart(struct hal *hal)
{
	bulk.in_reset = false;
	queues_changed();
}
