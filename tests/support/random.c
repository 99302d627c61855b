// SPDX-License-Identifier: GPL-2.0-or-later
#include "random.h"

uint32_t random_next(uint32_t *seed)
{
	uint32_t x = *seed += 0x9e3779b9;

	x = (x ^ x >> 16) * 0x85ebca6b;
	x = (x ^ x >> 13) * 0xc2b2ae35;
	return x ^ x >> 16;
}

void random_fill(uint32_t *seed, void *data, size_t length)
{
	for (size_t i = 0; i < length; i++)
		((uint8_t *)data)[i] = random_next(seed);
}
