/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Firmware functions return 0 or a fault: a sense code and its detail. */
#ifndef FERRIC_FAULT_H
#define FERRIC_FAULT_H

#include "common/sense.h"

#define FAULT(code, detail) (FERRIC_E_##code | FERRIC_D_##detail << 8)
/* The host reset the link, so no status is sent. */
#define FAULT_CANCELLED 0xff

static inline unsigned int fault_code(int fault)
{
	return fault & 0xff;
}

static inline unsigned int fault_detail(int fault)
{
	return fault >> 8;
}

#endif
