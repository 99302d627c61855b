/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The hardware abstraction layer: pins, time and USB packets. The RP2040 and
 * the simulated board each define struct hal.
 */
#ifndef FERRIC_HAL_H
#define FERRIC_HAL_H

#include "common/types.h"
#include "pins.h"

struct hal;

#define HAL_PIN(number) (1U << (number))
#define HAL_DATA_PINS (0xffU << PIN_D0)

/* USB conditions, which hal_pins() and hal_wait() show as three more pins. */
#define HAL_USB_PACKET (1U << 29) /* hal_usb_read() has one */
#define HAL_USB_ROOM (1U << 30) /* hal_usb_write() takes at least a byte */
#define HAL_USB_RESET (1U << 31) /* set until hal_usb_restart() */

/* At start: data pins are inputs, READ and STROBE_N high, the rest low. */
void hal_set_pins(struct hal *hal, uint32_t mask, uint32_t levels);
void hal_drive_data(struct hal *hal, bool output);
/* GPIO levels alone. */
uint32_t hal_pins(struct hal *hal);

uint32_t hal_now_us(struct hal *hal);
/* Busy-waits at least @ns, a few microseconds at most. Does not serve USB. */
void hal_delay_ns(struct hal *hal, uint32_t ns);
/*
 * Serves USB and the watchdog until a pin or USB condition in @mask differs
 * from @levels, or until the deadline. Returns pins and USB conditions.
 */
uint32_t hal_wait(struct hal *hal, uint32_t mask, uint32_t levels,
		  uint32_t deadline_us);

struct hal_clocks {
	uint32_t fast_hz; /* square */
	uint32_t slow_hz; /* rises with the fast clock */
	uint16_t slow_high_ns; /* 0: square */
	uint16_t window_ns; /* half a bit: WINDOW changes this often */
};

/* Free of glitches, so that the chip need not be reset. */
void hal_set_clocks(struct hal *hal, const struct hal_clocks *clocks);
/* How far EARLY and LATE move a write pulse; 0 ignores them. */
void hal_set_precomp(struct hal *hal, uint32_t ns);

/* Takes the next bulk OUT packet, up to 64 bytes. Its length, or -1. */
int hal_usb_read(struct hal *hal, uint8_t *packet);
/* Queues bulk IN bytes, which leave as full packets. Returns those taken. */
size_t hal_usb_write(struct hal *hal, const void *data, size_t length);
/* Sends any remaining bytes as a short packet, never as an empty one. */
void hal_usb_flush(struct hal *hal);
/* Stalls both bulk endpoints; they stall again until the next reset. */
void hal_usb_halt(struct hal *hal);
/*
 * FERRIC_REQUEST_RESET, a bus reset, a suspend or a lost host empties both
 * queues and sets HAL_USB_RESET. From then on writes are dropped and new
 * packets are held back, until this call.
 */
void hal_usb_restart(struct hal *hal);

/*
 * The flux recorder times the drive's pulses into a ring of so many bytes.
 * hal_wait() sends them on as FERRIC_PACKET_FLUX packets, whenever no packet of
 * hal_usb_write() is waiting. All but the last are full.
 */
#define HAL_FLUX_RING_BYTES 32768U

#define HAL_FLUX_UNSENT 0x01 /* a packet's worth, or after a stop any byte */
#define HAL_FLUX_SPENT 0x02 /* no more packets are allowed */
#define HAL_FLUX_OVERRUN 0x04 /* flux that was due to be sent has been lost */

/* Drops any earlier recording, and allows no packet yet. Returns the time. */
uint32_t hal_flux_start(struct hal *hal);
/* Lets so many packets go from now on, in place of what was allowed before. */
void hal_flux_allow(struct hal *hal, uint32_t packets);
/* Ends the recording. A reset of the link does too, and allows no more. */
void hal_flux_stop(struct hal *hal);
/* HAL_FLUX_*. After an overrun nothing is sent until the next start. */
unsigned int hal_flux_state(struct hal *hal);

/* Program memory, whose CRC-32 (as zlib's) the build stored in @expected. */
const uint8_t *hal_program(struct hal *hal, size_t *length, uint32_t *expected);
/* The bridge's sector buffer. */
#define HAL_BUFFER_BYTES 24576U
uint8_t *hal_buffer(struct hal *hal);
/* Keeps the compiler from assuming that the buffer holds what was stored. */
void hal_buffer_barrier(struct hal *hal);
/* Sends what is queued, then restarts into the boot loader. */
void hal_boot_loader(struct hal *hal);

#endif
