/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The state of the WD1003-WA2's floppy half. */
#ifndef FERRIC_WD1003_FLOPPY_H
#define FERRIC_WD1003_FLOPPY_H

#include "common/types.h"

struct wd1003_floppy {
	uint8_t digital_output; /* 3F2 cannot be read back */
};

#endif
