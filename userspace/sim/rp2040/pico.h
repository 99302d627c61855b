/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The firmware image in an emulated Pico, and the USB host that it is plugged
 * into.
 */
#ifndef FERRIC_SIM_PICO_H
#define FERRIC_SIM_PICO_H

#include "wiring.h"
#include "link.h"
#include "userspace/sim/host_usb.h"
#include "userspace/sim/mcu.h"

enum pico_state { PICO_RUNNING, PICO_FAULTED, PICO_WATCHDOG, PICO_BOOT_LOADER };

struct usb_request {
	uint8_t type, request;
	uint16_t value, index, length;
};

enum control_stage {
	CONTROL_DONE,
	CONTROL_SETUP,
	CONTROL_DATA,
	CONTROL_STATUS
};

enum usb_pipe { PIPE_CONTROL, PIPE_OUT, PIPE_IN, PIPES };

/* The latest one. The wire carries one at a time. */
struct usb_transaction {
	enum usb_pipe pipe;
	bool on_wire;
	bool cancelled; /* it ends all the same, but its transfer is gone */
	uint64_t ends;
	struct usb_token token; /* of a bulk pipe */
};

struct usb_host {
	struct host_usb queues;
	uint8_t address;
	bool frames, bulk; /* whether it sends them */
	bool holds_in; /* it reads nothing, as a busy host might */
	bool polls_descriptors; /* it asks for one descriptor after another */
	uint64_t frame_at;
	uint64_t in_at; /* a slow host asks for no IN packet before this */
	struct usb_transaction transaction;
	/*
	 * By pipe: it has no answer, or a NAK that costs no time to speak of,
	 * so it is not asked again until usb_host_retry().
	 */
	bool parked[PIPES];
	unsigned long out_accepted, out_refused; /* packets */
	uint8_t out_toggle, in_toggle;

	struct usb_request request;
	enum control_stage stage;
	int result;
	uint8_t data[FERRIC_USB_PACKET];
	unsigned long requests;
};

struct pico {
	struct mcu mcu;
	struct board *board;
	struct link link;
	const char *stepping;
	enum pico_state state;
	bool connected, hung, power_cut;
	bool awaits_reply; /* else the bridge is idle */
	uint64_t origin; /* the board's cycle at power-up */
	struct link_event waiting; /* the last of the link's message */
	bool woken;

	uint32_t levels, directions, sio_pins;
	struct wiring wiring;
	struct usb_host host;
	uint32_t lowest_sp; /* of those seen at the pins */
};

/* pico.c */
/* Power-up, as far as the firmware's first instruction. */
int pico_start(struct pico *pico, struct ferric_error *error);
/* Runs the firmware up to its next contact with the board, or to @until. */
void pico_step(struct pico *pico, uint64_t until);
/* Puts @token on the bus now. The data of an IN comes back in it. */
enum usb_handshake pico_token(struct pico *pico, struct usb_token *token);

/* usb_host.c */
/* Runs firmware and host until then, or with @to_reply until an IN packet. */
void usb_host_run(struct pico *pico, uint64_t until, bool to_reply);
/* Retries NAKed pipes, after the firmware has changed an endpoint's state. */
void usb_host_retry(struct usb_host *host);
/* The reply's length, with it in host.data; -EPIPE if stalled; -ETIMEDOUT. */
int usb_host_control(struct pico *pico, struct usb_request request);
/* Drops all bulk transfers, and starts none until host->bulk is set. */
void usb_host_cancel(struct usb_host *host);
/* A bus reset, then the requests of a host that finds a new device. */
int usb_host_enumerate(struct pico *pico);
int usb_host_clear_halt(struct pico *pico, uint8_t endpoint);

/* mcu.c */
/* Cuts the power and enumerates afresh, as a chip of pico->stepping. */
int pico_restart(struct pico *pico, struct ferric_error *error);

#endif
