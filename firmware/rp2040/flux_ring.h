/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The flux recorder: a PIO machine, and the ring that DMA fills from it. */
#ifndef FERRIC_RP2040_FLUX_RING_H
#define FERRIC_RP2040_FLUX_RING_H

#include "firmware/core/hal.h"

void flux_ring_init(void);
/* Whether a packet may go, and is there. */
bool flux_ring_has_packet(void);
/* Moves it to the aligned @packet. False if it was overrun. */
bool flux_ring_take(volatile void *packet);
/* Stops recording and sending. Short enough to run between data requests. */
void flux_ring_cancel(void);

#endif
