/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Separated cells to the bytes of an ID or data field, in every encoding. */
#ifndef FERRIC_IMAGE_FIELDS_H
#define FERRIC_IMAGE_FIELDS_H

#include "cells.h"

#define IMG_ID_BYTES 4
#define IMG_CRC_BYTES 2
#define IMG_MAX_FIELD_BYTES 16384
#define IMG_MARK_RX02 0xfd
#define IMG_MARK_RX02_DELETED 0xf9

enum img_encoding {
	IMG_FM,
	IMG_MFM,
	IMG_RX02, /* MFM in which the bits 011110 have cells of their own */
	IMG_FD1781, /* MFM whose CRC covers no sync bytes */
};

/* The sixteen cells from @at on, wrapping at the index. */
static inline unsigned int img_word_at(const struct img_cells *cells,
				       uint32_t at)
{
	unsigned int word = 0;

	if (at + 24 <= cells->count) {
		const uint8_t *p = cells->bits + at / 8;

		return (p[0] << 16 | p[1] << 8 | p[2]) >> (8 - at % 8) & 0xffff;
	}
	for (int i = 0; i < IMG_BYTE_CELLS; i++)
		word = word << 1 | img_cell(cells, (at + i) % cells->count);
	return word;
}

/* Moves bit 2n to bit n. */
static inline uint8_t img_data_bits(unsigned int word)
{
	word &= 0x5555;
	word = (word | word >> 1) & 0x3333;
	word = (word | word >> 2) & 0x0f0f;
	return word | word >> 4;
}

static inline uint8_t img_byte_at(const struct img_cells *cells, uint32_t at)
{
	return img_data_bits(img_word_at(cells, at));
}

static inline bool img_is_data_mark(uint8_t mark)
{
	return (mark & 0xfc) == FERRIC_MARK_DELETED;
}

/*
 * Reads @length bytes from cell @at on. Returns how many of them break the
 * encoding's rules for clocks.
 */
unsigned int img_read_bytes(const struct img_cells *cells, uint32_t at,
			    enum img_encoding encoding, uint8_t *bytes,
			    unsigned int length);
/* Whether the two bytes behind the @length of @field are its CRC. */
bool img_crc_holds(enum img_encoding encoding, uint8_t mark,
		   const uint8_t *field, unsigned int length);

#endif
