/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The portable firmware, run in this process against the simulated board. */
#ifndef FERRIC_SIM_HOST_H
#define FERRIC_SIM_HOST_H

#include "board.h"
#include "firmware/core/bridge.h"
#include "host_flux.h"
#include "host_usb.h"
#include "mcu.h"

#include <setjmp.h>

struct hal {
	struct mcu mcu;
	struct board *board;
	struct host_usb usb;
	struct host_flux flux;
	struct bridge bridge;
	uint8_t buffer[HAL_BUFFER_BYTES];
	uint8_t program[4096];
	uint32_t program_crc;

	/* host_pace() need not be called before this time. */
	uint64_t allowed;
	uint64_t wall_origin; /* the wall clock at simulated time 0 */
	bool follows_wall;
	bool power_cut;
	jmp_buf restart;
};

/*
 * Serves the host and keeps to the wall clock, then sets hal->allowed. With
 * @idle the firmware can do nothing before @deadline unless the host does.
 */
void host_pace(struct hal *hal, bool idle, uint64_t deadline);

#endif
