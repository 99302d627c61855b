// SPDX-License-Identifier: GPL-2.0-or-later
#include "support/specimen.h"

#define BLOCK_WORDS 256
#define BLOCK 384

struct maker {
	struct specimen *s;
	unsigned int block, segment, at, entries;
};

/* In 12-bit mode, a sector has a word for every two of its bytes. */
static void put_word(struct specimen *s, uint32_t at, unsigned int value)
{
	unsigned int words = s->sector_bytes / 2, i = at / words % 26;
	unsigned int rank = words == 64 ? 2 * i % 26 + i / 13 : 3 * i % 26;
	uint8_t *sector = specimen_sector(s, 1 + at / words / 26, 0, rank);

	for (unsigned int bit = 0; bit < 12; bit++) {
		unsigned int place = at % words * 12 + bit;

		sector[place / 8] &= ~(0x80 >> place % 8);
		sector[place / 8] |= (value >> (11 - bit) & 1)
				     << (7 - place % 8);
	}
}

static void append(struct maker *m, unsigned int value)
{
	put_word(m->s, m->segment * BLOCK_WORDS + m->at++, value);
}

static void begin_segment(struct maker *m, unsigned int number,
			  unsigned int next)
{
	*m = (struct maker){ m->s, m->block, number, 1 };
	append(m, m->block);
	append(m, next);
	append(m, 0);
	append(m, 07777);
}

/* With no @name, the area is empty. */
static void enter(struct maker *m, const char *name, unsigned int blocks)
{
	if (name) {
		uint8_t raw[8] = { 0 };
		size_t dot = strcspn(name, ".");

		memcpy(raw, name, dot);
		put_padded(raw + 6, name + dot + !!name[dot], 2, 0);
		for (int i = 0; i < 8; i += 2)
			append(m, (raw[i] & 077) << 6 | (raw[i + 1] & 077));
	}
	append(m, name ? 5 << 8 | 17 << 3 | 6 : 0);
	append(m, 010000 - blocks);
	put_word(m->s, m->segment * BLOCK_WORDS, 010000 - ++m->entries);
	m->block += blocks;
}

static void add_file(struct maker *m, struct specimen_file *file)
{
	uint32_t at = m->block * BLOCK_WORDS;

	for (const uint8_t *c = file->data; c < file->data + file->size;
	     c += 3) {
		put_word(m->s, at++, c[0] | (c[2] >> 4) << 8);
		put_word(m->s, at++, c[1] | (c[2] & 15) << 8);
	}
	file->modified = "1976-05-17 00:00:00";
	enter(m, file->path, file->size / BLOCK);
}

static void populate(struct specimen *s, unsigned int first,
		     unsigned int blocks)
{
	struct maker m = { s, first };
	struct specimen_file *file = specimen_expect(s, "HELLO.PA", BLOCK);

	memcpy(file->data, "*200\r\n\tHLT\r\n$\r\n\x1a", 16);
	for (unsigned int i = 0; i < BLOCK; i++)
		file->data[i] |= 0x80;
	file->text = "*200\n\tHLT\n$\n";
	begin_segment(&m, 1, 2);
	add_file(&m, specimen_expect(s, "ABSLDR.SV", 5 * BLOCK));
	enter(&m, NULL, 3);
	add_file(&m, file);
	enter(&m, "OPEN.TM", 0);
	enter(&m, NULL, 4);
	add_file(&m, specimen_expect(s, "PAL8", 19 * BLOCK));
	begin_segment(&m, 2, 0);
	enter(&m, NULL, blocks - m.block - 20);
	add_file(&m, specimen_expect(s, "LAST.DA", 20 * BLOCK));
}

SPECIMEN("os8", os8_rx01, "rx01")
{
	specimen_format(s, "dec.rx01", 0xe5);
	populate(s, 070, 494);
}

SPECIMEN("os8", os8_rx02, "rx02")
{
	specimen_format(s, "dec.rx02", 0xe5);
	populate(s, 7, 988);
}
