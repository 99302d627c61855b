// SPDX-License-Identifier: GPL-2.0-or-later
/* The ECC of one sector. */
#include "hard.h"

uint32_t ferric_hard_ecc(const uint8_t *data)
{
	return ferric_hard_remainder(data, SECTOR_BYTES);
}

bool hard_ecc_holds(const uint8_t *sector)
{
	return !ferric_hard_remainder(sector, LONG_BYTES);
}
