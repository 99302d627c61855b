/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Numbers, as directories of various machines store them. */
#ifndef FERRIC_FS_FIELDS_H
#define FERRIC_FS_FIELDS_H

#include "fs.h"
#include "userspace/image/bytes.h"

static inline uint32_t fs_get24(const uint8_t *at)
{
	return fs_get16(at) | at[2] << 16;
}

static inline uint32_t fs_get32(const uint8_t *at)
{
	return fs_get16(at) | fs_get16(at + 2) << 16;
}

/* The PDP-11's order: the high word first, each with its low byte first. */
static inline uint32_t fs_get32_pdp(const uint8_t *at)
{
	return fs_get16(at) << 16 | fs_get16(at + 2);
}

static inline unsigned int fs_bcd(uint8_t byte)
{
	return (byte >> 4) * 10 + (byte & 15);
}

/* A block's offset. One too large for 32 bits stays out of range. */
static inline uint32_t fs_offset(uint32_t block, uint32_t bytes)
{
	return MIN((uint64_t)block * bytes, INT32_MAX);
}

static inline bool fs_is_printable(const uint8_t *text, size_t length)
{
	while (length--)
		if (text[length] < ' ' || text[length] > '~')
			return false;
	return true;
}

static inline unsigned int fs_count_bits(const uint8_t *map, size_t bytes)
{
	unsigned int count = 0;

	while (bytes--)
		count += __builtin_popcount(*map++);
	return count;
}

#endif
