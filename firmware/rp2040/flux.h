/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The PIO side of the HAL: chip clocks, data separator and precompensation. */
#ifndef FERRIC_RP2040_FLUX_H
#define FERRIC_RP2040_FLUX_H

#include "firmware/core/hal.h"

#define CYCLES_PER_US (SYS_CLK_HZ / 1000000U)

/* The machines of PIO0, then those of PIO1. */
enum { SEPARATOR, CATCHER, WINDOW };
enum { CLOCKS, PRECOMP, RECORDER };

/* Starts it all for 8-inch MFM. */
void flux_init(void);

#endif
