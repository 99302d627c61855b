/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The flux recorder: a PIO machine, and the ring that DMA fills from it. */
#ifndef FERRIC_RP2040_FLUX_RING_H
#define FERRIC_RP2040_FLUX_RING_H

#include "firmware/core/hal.h"

enum fill_result {
	FILL_NONE, /* no packet is there, or none may go */
	FILL_MORE,
	FILL_DONE, /* it has left the ring, and must be sent */
};

void flux_ring_init(void);
/* One short step towards the next packet of flux in the aligned @packet. */
enum fill_result flux_ring_fill(volatile void *packet);
/* The buffer is needed for something else; the packet's flux stays. */
void flux_ring_abandon_packet(void);
/* Stops recording and sending. Short enough to run between data requests. */
void flux_ring_cancel(void);

#endif
