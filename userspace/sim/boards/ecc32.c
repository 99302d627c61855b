// SPDX-License-Identifier: GPL-2.0-or-later
#include "ecc32.h"

#define TERM(n) (1U << (n))
/* Section 2.2.2.1 of the manual, without x^32. */
#define GENERATOR                                                         \
	(TERM(28) | TERM(26) | TERM(19) | TERM(17) | TERM(10) | TERM(6) | \
	 TERM(2) | TERM(0))
#define SPAN_BITS 5
#define FIELD_BITS (8 * FIELD_BYTES)

/* What the register gains as a nibble leaves it. No sum passes bit 31. */
#define CARRY(n)                                                      \
	(((n) & 1 ? GENERATOR : 0) ^ ((n) & 2 ? GENERATOR << 1 : 0) ^ \
	 ((n) & 4 ? GENERATOR << 2 : 0) ^ ((n) & 8 ? GENERATOR << 3 : 0))
#define FOUR(n) CARRY(n), CARRY((n) + 1), CARRY((n) + 2), CARRY((n) + 3)

static uint32_t shift_in(uint32_t state, const uint8_t *bytes, size_t count)
{
	static const uint32_t carry[16] = { FOUR(0), FOUR(4), FOUR(8),
					    FOUR(12) };

	for (size_t i = 0; i < count; i++) {
		state ^= (uint32_t)bytes[i] << 24;
		state = state << 4 ^ carry[state >> 28];
		state = state << 4 ^ carry[state >> 28];
	}
	return state;
}

static uint32_t check_word(const uint8_t *field)
{
	static const uint8_t marks[] = { 0xa1, 0xf8 };

	return shift_in(shift_in(~0U, marks, sizeof(marks)), field, FIELD_DATA);
}

void ecc32_seal(uint8_t *field)
{
	uint32_t word = check_word(field);

	for (unsigned int i = FIELD_DATA; i < FIELD_BYTES; i++, word <<= 8)
		field[i] = word >> 24;
}

uint32_t ecc32_syndrome(const uint8_t *field)
{
	uint32_t stored = 0;

	for (unsigned int i = FIELD_DATA; i < FIELD_BYTES; i++)
		stored = stored << 8 | field[i];
	return stored ^ check_word(field);
}

/* Divides by x until the burst stands alone in the register's low bits. */
bool ecc32_correct(uint8_t *field, uint32_t syndrome)
{
	unsigned int from_end = 0;

	for (; syndrome >> SPAN_BITS; from_end++) {
		if (from_end + SPAN_BITS == FIELD_BITS)
			return false;
		syndrome = syndrome & 1 ?
				   (syndrome ^ GENERATOR) >> 1 | TERM(31) :
				   syndrome >> 1;
	}
	for (; syndrome; syndrome >>= 1, from_end++)
		field[FIELD_BYTES - 1 - from_end / 8] ^= (syndrome & 1)
							 << from_end % 8;
	return true;
}
