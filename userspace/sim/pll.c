// SPDX-License-Identifier: GPL-2.0-or-later
#include "pll.h"

#define ONE_NS 256
/* A pulse moves the window, and its width, by these parts of its error. */
#define PHASE_SHARE 4
#define FREQUENCY_SHARE 128

void sim_pll_start(struct sim_pll *pll, uint64_t now, uint32_t window_ns)
{
	if (window_ns != pll->window_ns)
		pll->window = (int64_t)window_ns * ONE_NS;
	pll->window_ns = window_ns;
	pll->start = (int64_t)now * ONE_NS;
	pll->next_pulse = 0;
	pulses_forget(&pll->pulses);
}

uint64_t sim_pll_due(const struct sim_pll *pll, unsigned int count)
{
	return (pll->start + count * pll->window) / ONE_NS + 1;
}

static void steer(struct sim_pll *pll, int64_t error)
{
	int64_t nominal = (int64_t)pll->window_ns * ONE_NS;
	int64_t range = nominal * LOCK_PERCENT / 100;

	pll->start += error / PHASE_SHARE;
	pll->window = earlier(later(pll->window + error / FREQUENCY_SHARE,
				    nominal - range),
			      nominal + range);
}

/* A second pulse in one window is dropped. */
static bool read_cell(struct sim_pll *pll, struct board *board)
{
	int64_t pulse = (int64_t)pll->next_pulse * ONE_NS;
	int64_t half = pll->window / 2, error = pulse - pll->start - half;

	pll->start += pll->window;
	if (pulse >= pll->start)
		return false;
	while ((int64_t)pll->next_pulse * ONE_NS < pll->start)
		pll->next_pulse =
			pulses_next(&pll->pulses, board, pll->next_pulse);
	steer(pll, error < -half ? -half : error);
	return true;
}

uint32_t sim_pll_read(struct sim_pll *pll, struct board *board,
		      unsigned int count)
{
	uint64_t time = pll->start / ONE_NS;
	uint32_t cells = 0;

	if (pulses_follow(&pll->pulses, board, time) || !pll->next_pulse)
		pll->next_pulse = pulses_next(&pll->pulses, board, time);
	while (count--)
		cells = cells << 1 | read_cell(pll, board);
	return cells;
}
