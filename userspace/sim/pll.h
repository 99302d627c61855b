/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A plain data separator, which gives the chip the cells of recorded flux. */
#ifndef FERRIC_SIM_PLL_H
#define FERRIC_SIM_PLL_H

#include "pulses.h"

struct sim_pll {
	struct pulses pulses;
	uint64_t next_pulse; /* or 0 if that is not known yet */
	uint32_t window_ns; /* at the nominal rate */
	/* Fixed-point ns. */
	int64_t start; /* of the next window */
	int64_t window;
};

/* Starts out of phase. It keeps its frequency unless @window_ns is new. */
void sim_pll_start(struct sim_pll *pll, uint64_t now, uint32_t window_ns);
/* When so many more windows will have passed, at the present frequency. */
uint64_t sim_pll_due(const struct sim_pll *pll, unsigned int count);
/* The next @count cells, the first in the highest bit. */
uint32_t sim_pll_read(struct sim_pll *pll, struct board *board,
		      unsigned int count);

#endif
