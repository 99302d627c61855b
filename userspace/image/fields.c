// SPDX-License-Identifier: GPL-2.0-or-later
#include "fields.h"

#define CLOCK_CELLS 0xaaaa

/*
 * @cells has a byte's sixteen in its middle, and eight on either side. An RX02
 * writes two ones as no transition in their data cells or between them.
 */
static uint32_t restore_rx02_ones(uint32_t cells)
{
	uint32_t empty = ~(cells | cells << 1 | cells >> 1) & 0x2aaaaaaa;

	return cells | empty << 1 | empty >> 1;
}

static bool breaks_rules(uint32_t cells, enum img_encoding encoding)
{
	uint32_t beside = cells << 1 | cells >> 1;

	if (encoding == IMG_FM)
		return ~cells >> 8 & CLOCK_CELLS;
	if (encoding == IMG_RX02)
		return ((cells & beside) | ~(cells | beside | cells << 2)) >>
			       8 &
		       0xfffc;
	return ~(cells ^ beside) >> 8 & CLOCK_CELLS;
}

unsigned int img_read_bytes(const struct img_cells *cells, uint32_t at,
			    enum img_encoding encoding, uint8_t *bytes,
			    unsigned int length)
{
	uint64_t window = img_word_at(cells, at);
	unsigned int faults = 0;

	/* The cell before is part of a mark, so take the first clock as right. */
	if (!(window & 0xc000))
		window |= 1 << IMG_BYTE_CELLS;
	for (unsigned int i = 0; i < length; i++) {
		uint32_t around;

		at += IMG_BYTE_CELLS;
		window = window << IMG_BYTE_CELLS | img_word_at(cells, at);
		around = window >> 8;
		faults += breaks_rules(around, encoding);
		if (encoding == IMG_RX02)
			around = restore_rx02_ones(i ? around :
						       around | 1 << 25);
		bytes[i] = img_data_bits(around >> 8);
	}
	return faults;
}

bool img_crc_holds(enum img_encoding encoding, uint8_t mark,
		   const uint8_t *field, unsigned int length)
{
	return !img_field_crc(encoding == IMG_MFM, mark, field,
			      length + IMG_CRC_BYTES);
}
