// SPDX-License-Identifier: GPL-2.0-or-later
/* The WD2010's 32-bit ECC, for checking long reads. */
#include "hard_disk_host.h"

#define POLYNOMIAL 0x140a0445

static uint32_t add_byte(uint32_t ecc, uint8_t byte)
{
	ecc ^= (uint32_t)byte << 24;
	for (unsigned int bit = 0; bit < 8; bit++)
		ecc = ecc << 1 ^ (ecc >> 31 ? POLYNOMIAL : 0);
	return ecc;
}

uint32_t ferric_hard_remainder(const uint8_t *field, size_t bytes)
{
	/* The data field's two marks are covered too. */
	uint32_t ecc = add_byte(add_byte(~0U, 0xa1), 0xf8);

	for (size_t i = 0; i < bytes; i++)
		ecc = add_byte(ecc, field[i]);
	return ecc;
}
