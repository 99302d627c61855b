// SPDX-License-Identifier: GPL-2.0-or-later
#include "support/dec.h"

#define BLOCK 512
#define UFD 3
#define BITMAP 7

static void put_word(struct specimen *s, unsigned int block, unsigned int index,
		     unsigned int value)
{
	uint8_t word[2];

	fs_put16(word, value);
	specimen_put(s, block * BLOCK + 2 * index, word, 2);
}

static void enter(struct specimen *s, unsigned int slot,
		  struct specimen_file *file, unsigned int start,
		  bool contiguous)
{
	uint8_t entry[18] = { 0 };

	put_rad50(entry, file->path);
	fs_put16(entry + 6, contiguous << 15 | (7 * 1000 + 137));
	fs_put16(entry + 10, start);
	fs_put16(entry + 12, file->size / (contiguous ? BLOCK : 510));
	specimen_put(s, (UFD + slot / 28) * BLOCK + 2 + slot % 28 * 18, entry,
		     sizeof(entry));
	file->modified = "1977-05-17 00:00:00";
	file->properties = contiguous ? "type=contiguous" : "type=linked";
}

/* Its blocks are two apart. */
static void add_linked(struct specimen *s, unsigned int slot,
		       struct specimen_file *file, unsigned int block)
{
	enter(s, slot, file, block, false);
	for (uint32_t at = 0; at < file->size; at += 510, block += 2) {
		put_word(s, block, 0, at + 510 < file->size ? block + 2 : 0);
		specimen_put(s, block * BLOCK + 2, file->data + at, 510);
	}
}

static void populate(struct specimen *s)
{
	static const uint8_t zeros[BITMAP * BLOCK];
	struct specimen_file *file;

	specimen_put(s, BLOCK, zeros, sizeof(zeros));
	put_word(s, UFD, 0, UFD + 1);
	put_word(s, BITMAP, 2, 60);
	add_linked(s, 0, specimen_expect(s, "UPD1.BIN", 20 * 510), 40);
	add_linked(s, 27, specimen_expect(s, "ZRXAE0.BIC", 9 * 510), 41);
	file = specimen_expect(s, "CHAIN.CCC", 510);
	put_padded(file->data, "R ZRXA??\r\nQUIT\r\n", 510, 0);
	file->text = "R ZRXA??\nQUIT\n";
	add_linked(s, 28, file, 400);
	file = specimen_expect(s, "MONLIB.CIL", 7 * BLOCK);
	enter(s, 31, file, 200, true);
	specimen_put(s, 200 * BLOCK, file->data, file->size);
}

static void build_on_rx(struct specimen *s, const char *format)
{
	specimen_format(s, format, 0xe5);
	s->place = specimen_place_rx01;
	populate(s);
	put_word(s, 1, 0, 2);
	put_word(s, 1, 1, 1);
	put_word(s, 1, 2, BITMAP);
	put_word(s, 1, 3, BITMAP);
	put_word(s, 2, 1, 0x0101);
	put_word(s, 2, 2, UFD);
	put_word(s, 2, 3, 9);
}

SPECIMEN("xxdp", xxdp_rx01, "img")
{
	build_on_rx(s, "dec.rx01");
}

SPECIMEN("xxdp", xxdp_rx02, "img")
{
	build_on_rx(s, "dec.rx02");
}

SPECIMEN("xxdp", xxdp_plus_rx50, "img")
{
	static const unsigned int mfd[] = { 0, UFD, 2, BITMAP, 1, 1, 0, 800 };

	specimen_format(s, "dec.rx50", 0xe5);
	s->place = place_rx50;
	populate(s);
	for (unsigned int i = 0; i < FERRIC_COUNT(mfd); i++)
		put_word(s, 1, i, mfd[i]);
}
