/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Numbers in either byte order, as headers and directories store them. */
#ifndef FERRIC_IMAGE_BYTES_H
#define FERRIC_IMAGE_BYTES_H

#include <stdint.h>

static inline unsigned int img_le16(const uint8_t *p)
{
	return p[0] | p[1] << 8;
}

static inline uint32_t img_le32(const uint8_t *p)
{
	return img_le16(p) | (uint32_t)img_le16(p + 2) << 16;
}

static inline unsigned int img_be16(const uint8_t *p)
{
	return p[0] << 8 | p[1];
}

static inline uint32_t img_be24(const uint8_t *p)
{
	return img_be16(p) << 8 | p[2];
}

static inline uint32_t img_be32(const uint8_t *p)
{
	return (uint32_t)img_be16(p) << 16 | img_be16(p + 2);
}

#endif
