/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The flux recorder of the in-process firmware, in place of PIO and DMA. */
#ifndef FERRIC_SIM_HOST_FLUX_H
#define FERRIC_SIM_HOST_FLUX_H

#include "firmware/core/hal.h"
#include "pulses.h"

struct host_flux {
	struct pulses pulses;
	bool running, overrun;
	uint64_t start; /* the time of tick 0 */
	uint64_t recorded_to, served_at;
	uint64_t last_pulse, next_pulse; /* the latter may be 0: not known */
	uint64_t tick; /* at which the last byte ended */
	uint32_t head, tail; /* bytes recorded, and sent */
	uint32_t allowed;
	uint8_t ring[HAL_FLUX_RING_BYTES];
};

/* Records and sends what is due. Returns when to call it again. */
uint64_t host_flux_serve(struct hal *hal);
void host_flux_reset(struct hal *hal);

#endif
