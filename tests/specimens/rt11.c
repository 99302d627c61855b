// SPDX-License-Identifier: GPL-2.0-or-later
#include "support/dec.h"

#define BLOCK 512

struct maker {
	struct specimen *s;
	unsigned int extra, block, at;
	uint8_t segment[2 * BLOCK];
};

static void begin_segment(struct maker *m, unsigned int next)
{
	memset(m->segment, 0, sizeof(m->segment));
	fs_put16(m->segment, 4);
	fs_put16(m->segment + 2, next);
	fs_put16(m->segment + 4, 3);
	fs_put16(m->segment + 6, m->extra);
	fs_put16(m->segment + 8, m->block);
	m->at = 10;
}

static void end_segment(struct maker *m, unsigned int number)
{
	fs_put16(m->segment + m->at, 04000);
	specimen_put(m->s, (4 + 2 * number) * BLOCK, m->segment, 2 * BLOCK);
}

static void enter(struct maker *m, unsigned int status, const char *name,
		  unsigned int blocks)
{
	uint8_t *entry = m->segment + m->at;

	fs_put16(entry, status);
	put_rad50(entry + 2, name);
	fs_put16(entry + 8, blocks);
	fs_put16(entry + 12, 1 << 14 | 5 << 10 | 17 << 5 | 2);
	m->at += 14 + m->extra;
	m->block += blocks;
}

static void add_file(struct maker *m, const char *name, unsigned int blocks,
		     const char *stored, const char *text)
{
	struct specimen_file *file =
		specimen_expect(m->s, name, blocks * BLOCK);

	if (stored)
		put_padded(file->data, stored, file->size, 0);
	file->text = text;
	file->modified = "2006-05-17 00:00:00";
	specimen_put(m->s, m->block * BLOCK, file->data, file->size);
	enter(m, 0102000, name, blocks);
}

/* The last file ends with the volume, and the segments are out of order. */
static void populate(struct specimen *s, unsigned int blocks,
		     unsigned int extra)
{
	struct maker m = { s, extra, 14 };

	s->label = "MY VOLUME";
	specimen_put(s, BLOCK + 0730, "MY VOLUME   ", 12);
	begin_segment(&m, 3);
	add_file(&m, "RT11SJ.SYS", 67, NULL, NULL);
	enter(&m, 01000, "ERASED.MAC", 9);
	add_file(&m, "READ$1", 1, "ONE\r\nTWO\r\n", "ONE\nTWO\n");
	enter(&m, 00400, "OPEN.TMP", 2);
	add_file(&m, "NONE.DAT", 0, NULL, NULL);
	end_segment(&m, 1);
	begin_segment(&m, 2);
	add_file(&m, "PIP.SAV", 23, NULL, NULL);
	end_segment(&m, 3);
	begin_segment(&m, 0);
	enter(&m, 01000, "EMPTY.FIL", blocks - m.block - 31);
	add_file(&m, "LAST.TXT", 31, NULL, NULL);
	end_segment(&m, 2);
}

/* As the diskette was sold: VOL1 and an empty data set, in EBCDIC. */
static void put_stale_label(struct specimen *s)
{
	put_padded(specimen_sector(s, 0, 0, 6),
		   "\xe5\xd6\xd3\xf1\xc9\xc2\xd4\xc9\xd9\xc4", 80, 0x40);
	put_padded(specimen_sector(s, 0, 0, 7),
		   "\xc8\xc4\xd9\xf1@\xc4\xc1\xe3\xc1@@@@@@@@@@@@@@@"
		   "\xf0\xf8\xf0@\xf0\xf1\xf0\xf0\xf1@\xf7\xf3\xf0\xf2\xf6"
		   "@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@\xf0\xf1\xf0\xf0\xf1",
		   80, 0x40);
}

SPECIMEN("rt11", rt11_rx01, "img")
{
	specimen_format(s, "dec.rx01", 0xe5);
	s->place = specimen_place_rx01;
	put_stale_label(s);
	populate(s, 494, 0);
}

SPECIMEN("rt11", rt11_rx02, "img")
{
	specimen_format(s, "dec.rx02", 0xe5);
	s->place = specimen_place_rx01;
	populate(s, 988, 0);
}

SPECIMEN("rt11", rt11_rx50, "img")
{
	specimen_format(s, "dec.rx50", 0xe5);
	s->place = place_rx50;
	populate(s, 800, 0);
}

SPECIMEN("rt11", rt11_in_order, "dsk")
{
	specimen_format(s, "pc.800", 0xe5);
	populate(s, 1600, 0);
}

static uint8_t *place_perq(struct specimen *s, unsigned int sector)
{
	uint8_t *front = specimen_place_rx01(s, sector % (76 * 26));

	return sector < 76 * 26 ? front : front + 26 * 128;
}

SPECIMEN("rt11", rt11_perq, "img")
{
	specimen_format(s, "perq.8dssd", 0xe5);
	s->place = place_perq;
	populate(s, 988, 2);
}
