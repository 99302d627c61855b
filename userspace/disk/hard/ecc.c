// SPDX-License-Identifier: GPL-2.0-or-later
/* The WD2010's 32-bit ECC, for checking long reads. */
#include "hard.h"

constexpr uint32_t POLYNOMIAL = 0x140a0445;

static uint32_t add_byte(uint32_t ecc, uint8_t byte)
{
	ecc ^= (uint32_t)byte << 24;
	for (unsigned int bit = 0; bit < 8; bit++)
		ecc = ecc << 1 ^ (ecc >> 31 ? POLYNOMIAL : 0);
	return ecc;
}

uint32_t ferric_hard_ecc(const uint8_t *data)
{
	/* The data field's two marks are covered too. */
	uint32_t ecc = add_byte(add_byte(UINT32_MAX, 0xa1), 0xf8);

	for (size_t i = 0; i < SECTOR_BYTES; i++)
		ecc = add_byte(ecc, data[i]);
	return ecc;
}

bool hard_ecc_holds(const uint8_t *sector)
{
	uint32_t recorded = 0;

	for (size_t i = SECTOR_BYTES; i < LONG_BYTES; i++)
		recorded = recorded << 8 | sector[i];
	return ferric_hard_ecc(sector) == recorded;
}
