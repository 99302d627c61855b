/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The figures behind FERRIC_LIMIT_*. */
#ifndef FERRIC_BOARD_LIMITS_H
#define FERRIC_BOARD_LIMITS_H

#include "track.h"

/* Table 4-9 of the S-1401's manual: the most sectors on a track, or 0. */
unsigned int ferric_s1401_capacity(unsigned int mode, unsigned int size_code);

#endif
