// SPDX-License-Identifier: GPL-2.0-or-later
/* Applies the emulated core's events to the board, in order of time. */
#include "pico.h"

#include <errno.h>

#define BIT(pin) (1U << (pin))
#define DATA (0xffU << PIN_D0)
#define PULLED_UP (BIT(PIN_READ) | BIT(PIN_STROBE_N))
#define CONTROLS                                                \
	(PULLED_UP | BIT(PIN_A0) | BIT(PIN_A1) | BIT(PIN_AUX) | \
	 BIT(PIN_WRITE_ARM))
#define SLOW_INPUTS (BIT(PIN_DRQ) | BIT(PIN_INTRQ) | BIT(PIN_INDEX_N))
#define SYNCHRONISER_CYCLES 2

static const char *const misuses[] = {
	"a buffer was made available along with its other bits",
	"an OUT buffer expects the wrong data toggle",
	"an endpoint was aborted on a chip before B2 (erratum E2)",
	"an IN buffer was offered in a frame's last 200 us (erratum E15)",
	"a packet is longer than its buffer",
	"a buffer's control was written while its packet was on the wire",
};

static uint64_t board_time(const struct pico *pico, double cycle)
{
	return cycle > 1e18 ? NEVER : ns_at(pico->origin + (uint64_t)cycle);
}

static double core_cycle(const struct pico *pico, uint64_t ns)
{
	return (double)(cycle_at(ns) - pico->origin);
}

/* To @time, or until a pin in @mask leaves @levels; then it returns true. */
static bool advance(struct board *board, uint64_t time, uint32_t mask,
		    uint32_t levels)
{
	while (!((board_status_pins(board) ^ levels) & mask)) {
		if (board->world.now >= time && board->next_event > time)
			return false;
		board_advance(board, later(earlier(time, board->next_event),
					   board->world.now));
	}
	return true;
}

static void drive_pins(struct pico *pico)
{
	uint32_t driven = pico->directions & pico->sio_pins;
	uint32_t levels = (pico->levels & ((driven & CONTROLS) | DATA)) |
			  (PULLED_UP & ~driven);

	if (driven & ~(CONTROLS | DATA))
		violation(&pico->board->world, "RP2040: it drives an input");
	board_set_gpio(pico->board, levels, driven & DATA);
}

static void stop(struct pico *pico, enum pico_state state)
{
	pico->state = state;
	link_close(&pico->link);
	pico->connected = false;
	pico->sio_pins = 0;
	drive_pins(pico);
}

static void stopped(struct pico *pico, enum link_stop why)
{
	const struct link *link = &pico->link;

	if (why == STOP_BOOT_LOADER) {
		stop(pico, PICO_BOOT_LOADER);
	} else if (why == STOP_WATCHDOG) {
		violation(&pico->board->world, "RP2040: the watchdog fired");
		stop(pico, PICO_WATCHDOG);
	} else {
		violation(&pico->board->world, "RP2040: %.*s",
			  (int)link->data_length,
			  (const char *)&link->event[link->events]);
		stop(pico, PICO_FAULTED);
	}
}

static void apply_event(struct pico *pico, const struct link_event *event)
{
	double cycle = event->cycle;

	if (event->kind == LINK_READ)
		cycle -= SYNCHRONISER_CYCLES;
	advance(pico->board, board_time(pico, cycle), 0, 0);
	if (event->kind != LINK_REGISTER_WRITE)
		wiring_settle(&pico->wiring);
	switch (event->kind) {
	case LINK_OUTPUTS:
		pico->levels = event->a;
		pico->directions = event->b;
		drive_pins(pico);
		break;
	case LINK_FUNCTIONS:
		pico->sio_pins = event->a;
		wiring_set_functions(&pico->wiring, event->b, event->c);
		drive_pins(pico);
		break;
	case LINK_REGISTER_WRITE:
		wiring_write_register(&pico->wiring, event->a, event->b,
				      event->c);
		break;
	case LINK_USB_CHANGED:
		pico->connected = event->a;
		usb_host_retry(&pico->host);
		break;
	case LINK_MISUSE:
		violation(&pico->board->world, "USB: %s",
			  misuses[event->a % FERRIC_COUNT(misuses)]);
		break;
	case LINK_STOPPED:
		stopped(pico, event->a);
		break;
	case LINK_HANDSHAKE:
		break;
	default:
		pico->waiting = *event;
		pico->woken = false;
		if (!pico->lowest_sp || event->c < pico->lowest_sp)
			pico->lowest_sp = event->c;
	}
}

static void exchange(struct pico *pico, const struct link_reply *reply)
{
	if (!link_exchange(&pico->link, reply)) {
		violation(&pico->board->world, "RP2040: the emulator has quit");
		stop(pico, PICO_FAULTED);
		return;
	}
	for (unsigned int i = 0; i < pico->link.events; i++)
		apply_event(pico, &pico->link.event[i]);
}

int pico_start(struct pico *pico, struct ferric_error *error)
{
	struct board *board = pico->board;
	int result;

	link_close(&pico->link);
	pico->state = PICO_FAULTED;
	pico->connected = pico->hung = false;
	pico->power_cut = pico->awaits_reply = false;
	pico->levels = pico->directions = pico->sio_pins = 0;
	pico->origin = cycle_at(board->world.now);
	board_reset(board);
	wiring_attach(&pico->wiring, board);
	result = link_open(&pico->link, pico->stepping, error);
	if (result)
		return result;
	pico->state = PICO_RUNNING;
	exchange(pico, NULL);
	/* The second boot stage's stack lies elsewhere. */
	pico->lowest_sp = 0;
	return 0;
}

/* Whether the firmware's spin has ended by @until. */
static bool end_spin(struct pico *pico, uint64_t until)
{
	const struct link_event *spin = &pico->waiting;
	uint64_t alarm = board_time(pico, spin->until);
	struct board *board = pico->board;

	/* Any other pin changes so often that there is no time to skip. */
	if (pico->woken || spin->a & ~SLOW_INPUTS)
		return true;
	if (!advance(pico->board, earlier(until, alarm), spin->a, spin->b))
		return board->world.now >= alarm;
	if (board_status_pins(board) & spin->a & ~BIT(PIN_INDEX_N))
		advance(pico->board, board->world.now + board->faults.late_ns,
			0, 0);
	return true;
}

/* The core can know of DMA's bytes only from a register, so they wait for one. */
static uint32_t read_register(struct pico *pico)
{
	uint32_t value = wiring_read_register(&pico->wiring, pico->waiting.a,
					      pico->waiting.b);
	struct link_reply reply = { .token.action = ACTION_STORE };
	struct usb_token *store = &reply.token;

	while (pico->state == PICO_RUNNING &&
	       (store->length = dma_next_store(&pico->wiring.recorder.dma,
					       &store->address, store->data,
					       sizeof(store->data))))
		exchange(pico, &reply);
	return value;
}

void pico_step(struct pico *pico, uint64_t until)
{
	struct board *board = pico->board;
	struct link_reply reply = { .token.action = pico->hung ? ACTION_HANG :
								 ACTION_RUN };

	if (pico->state != PICO_RUNNING) {
		advance(pico->board, until, 0, 0);
		return;
	}
	if (pico->waiting.kind == LINK_SPIN && !end_spin(pico, until))
		return;
	reply.cycle = core_cycle(pico, board->world.now);
	reply.limit = core_cycle(pico, until) + 1;
	if (pico->waiting.kind == LINK_REGISTER_READ)
		reply.value = read_register(pico);
	else
		reply.value = board_gpio(board) | wiring_pins(&pico->wiring);
	if (pico->state == PICO_RUNNING)
		exchange(pico, &reply);
}

enum usb_handshake pico_token(struct pico *pico, struct usb_token *token)
{
	const struct link *link = &pico->link;
	struct link_reply reply = {
		.cycle = core_cycle(pico, pico->board->world.now),
		.token = *token,
	};
	enum usb_handshake handshake;

	if (pico->connected)
		exchange(pico, &reply);
	if (!pico->connected)
		return USB_SILENCE;
	handshake = link->event[link->events - 1].a;
	token->length = earlier(link->data_length, sizeof(token->data));
	memcpy(token->data, &link->event[link->events], token->length);
	pico->woken |= handshake >= USB_ACK &&
		       reply.token.action != ACTION_TOKEN;
	return handshake;
}
