/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Each finds out whether the chip just reset is of its family, and takes it. */
#ifndef FERRIC_DRIVERS_H
#define FERRIC_DRIVERS_H

#include "firmware/core/chip.h"

int wd_attach(struct chip *chip);
int upd765_attach(struct chip *chip);

/* Half a bit, which is the separator's window. */
static inline uint16_t window_ns(unsigned int mode)
{
	unsigned int kbps = ferric_mode_kbps(mode);

	return (500000 + kbps / 2) / kbps;
}

/* The rate in MFM of the clock that @mode runs on. */
static inline uint32_t clock_kbps(unsigned int mode)
{
	return ferric_mode_kbps(mode | 1);
}

#endif
