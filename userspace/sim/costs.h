/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the host simulator charges for each HAL call and for USB, in ns.
 * tests/rp2040/tracks_test.c checks that the real image takes no longer.
 */
#ifndef FERRIC_SIM_COSTS_H
#define FERRIC_SIM_COSTS_H

#define COST_SET_PINS 80
#define COST_DRIVE_DATA 60
#define COST_PINS 50
#define COST_NOW 60
#define COST_DELAY 60 /* on top of the time asked for */
#define COST_WAIT 400 /* from the call to the first look at the pins */
#define COST_WAKE 850 /* from a pin's change to the return */
#define COST_SET_CLOCKS 20000
#define COST_FLUX_CALL 1000
#define COST_USB_CALL 1000
#define COST_USB_BYTE 70 /* memcpy() at its worst, from an odd address */

/* A full-speed frame of 1 ms carries 19 bulk packets. */
#define USB_PACKET_NS 52632
#define USB_TURNAROUND_NS 1000000

#endif
