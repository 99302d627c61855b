/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Apart, because the core's names and the SDK's must not meet in one file. */
#ifndef FERRIC_RP2040_START_H
#define FERRIC_RP2040_START_H

void hal_start(void);

#endif
