/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What common/ may assume in the kernel, the firmware and user space alike. */
#ifndef FERRIC_TYPES_H
#define FERRIC_TYPES_H

#ifdef __KERNEL__
#include <linux/stddef.h>
#include <linux/string.h>
#include <linux/types.h>
#else
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>
#endif

#define FERRIC_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Byte arrays, so that wire structures have no padding and no byte order. */
struct ferric_le16 {
	uint8_t b[2];
};

struct ferric_le32 {
	uint8_t b[4];
};

static inline uint16_t ferric_get16(struct ferric_le16 v)
{
	return (uint16_t)(v.b[0] | v.b[1] << 8);
}

static inline uint32_t ferric_get32(struct ferric_le32 v)
{
	return v.b[0] | v.b[1] << 8 | v.b[2] << 16 | (uint32_t)v.b[3] << 24;
}

static inline struct ferric_le16 ferric_le16(uint32_t v)
{
	return (struct ferric_le16){ { v & 0xff, v >> 8 & 0xff } };
}

static inline struct ferric_le32 ferric_le32(uint32_t v)
{
	return (struct ferric_le32){ { v & 0xff, v >> 8 & 0xff, v >> 16 & 0xff,
				       v >> 24 } };
}

#endif
