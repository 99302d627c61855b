/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The node process that runs the RP2040's core; emulator/link.ts is the other
 * end. The two take turns. It sends what the firmware has done, up to the first
 * thing that needs a reply. Times are cycles since power-up, as doubles.
 */
#ifndef FERRIC_SIM_LINK_H
#define FERRIC_SIM_LINK_H

#include <sys/types.h>

#include "common/types.h"
#include <ferric/error.h>

enum link_kind {
	LINK_OUTPUTS, /* a: SIO levels, b: SIO directions */
	LINK_FUNCTIONS, /* the pins given to a: SIO, b: PIO0, c: PIO1 */
	LINK_REGISTER_WRITE, /* a: enum link_block, b: register, c: value */
	LINK_USB_CHANGED, /* a token may now be answered. a: pulled up */
	LINK_MISUSE, /* a: what was done wrong to the USB controller */
	/* A message ends with one of these. The first four have SP in c. */
	LINK_READ, /* wants the pins */
	LINK_REGISTER_READ, /* wants register b of block a */
	LINK_SPIN, /* sleeps while pins a are at levels b, at most @until */
	LINK_PAUSE, /* has reached the limit */
	LINK_HANDSHAKE, /* a: enum usb_handshake; data follows */
	LINK_STOPPED, /* a: enum link_stop; text follows */
};

enum link_block { BLOCK_PIO0, BLOCK_PIO1, BLOCK_DMA };
enum link_stop { STOP_FAULT, STOP_WATCHDOG, STOP_BOOT_LOADER };

struct link_event {
	double cycle;
	double until;
	uint32_t kind;
	uint32_t a, b, c;
};

enum link_action {
	ACTION_RUN,
	ACTION_HANG, /* as RUN, but the core executes nothing ever again */
	/* DMA has written the token's data at its address. */
	ACTION_STORE,
	/* The host's bus actions. Each gets a LINK_HANDSHAKE, as does a store. */
	ACTION_RESET_ON,
	ACTION_RESET_OFF,
	ACTION_FRAME,
	ACTION_SUSPEND,
	ACTION_SETUP,
	/*
	 * Begins a transaction, inward if bit 7 of the endpoint is set. The
	 * controller picks its answer now; IN or OUT then ends it. Without
	 * this, they begin and end in one instant.
	 */
	ACTION_TOKEN,
	ACTION_IN,
	ACTION_OUT,
};

enum usb_handshake {
	USB_SILENCE,
	USB_NAK,
	USB_STALL,
	USB_ACK,
	USB_DATA0,
	USB_DATA1,
};

struct usb_token {
	uint32_t action;
	uint32_t address, endpoint, toggle;
	uint32_t length;
	uint8_t data[64];
};

struct link_reply {
	double cycle;
	double limit; /* pause on reaching this */
	uint32_t value; /* the pins, or the register that was asked for */
	struct usb_token token;
};

#define LINK_MAX_EVENTS 64
#define LINK_MAX_DATA 256

struct link {
	int socket;
	pid_t child; /* 0: none */
	/* The last message. Its data lies behind the last event. */
	struct link_event event[LINK_MAX_EVENTS + LINK_MAX_DATA / 32];
	unsigned int events;
	size_t data_length;
};

/* @stepping is "b1" or "b2". */
int link_open(struct link *link, const char *stepping,
	      struct ferric_error *error);
void link_close(struct link *link);
/* Sends @reply, if any, and takes the next message. False if node is gone. */
bool link_exchange(struct link *link, const struct link_reply *reply);

#endif
