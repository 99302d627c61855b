// SPDX-License-Identifier: GPL-2.0-or-later
#include "samples.h"

#include <stdlib.h>

const char sample_ini[] = "# Two sides behind a single-density track 0.\n"
			  "[my.cpm]\n"
			  "description = Anything at all\n"
			  "inches = 8\n"
			  "cylinders = 77\n"
			  "heads = 2\n"
			  "encoding = mfm\n"
			  "sectors = 8\n"
			  "size = 1024\n"
			  "interleave = 3\n"
			  "fill = 0x40\n"
			  "\n"
			  "[tracks 0.0]\n"
			  "encoding = fm ; as IBM has it\n"
			  "size = 128\n"
			  "ids = 1-13, 20-32\n"
			  "gap3 = 27\n";

const char sample_diskdefs[] = "# prefix: my.\n"
			       "disk flux\n"
			       "    cyls = 80\n"
			       "    heads = 2\n"
			       "    tracks * amiga.amigados\n"
			       "        secs = 11\n"
			       "    end\n"
			       "end\n"
			       "disk mixed\n"
			       "    cyls = 40\n"
			       "    heads = 2\n"
			       "    tracks * ibm.mfm\n"
			       "        secs = 9\n"
			       "        bps = 512\n"
			       "        cskew = 2\n"
			       "    end\n"
			       "    tracks 0.1,2-3 ibm.fm # boot\n"
			       "        secs = 10\n"
			       "        bps = 256*10\n"
			       "        id = 0\n"
			       "        h = 0\n"
			       "        iam = no\n"
			       "        gap3 = 11\n"
			       "        rate = 125\n"
			       "    end\n"
			       "end\n";

static void fill(struct ferric_sector *sector)
{
	struct ferric_id id = sector->id;
	uint32_t x = id.c << 16 | id.h << 8 | id.r;

	sector->state = FERRIC_SECTOR_GOOD;
	for (unsigned int i = 0; i < ferric_sector_bytes(id.n); i++) {
		x = x * 1664525 + 1013904223;
		/* Some sectors are one byte throughout, for compression. */
		sector->data[i] = id.r % 4 == 3 ? id.c + id.r : x >> 24;
	}
}

struct ferric_sector *sample_sector(struct ferric_track *track, unsigned int c,
				    unsigned int h, unsigned int r,
				    unsigned int n)
{
	struct ferric_sector *sector =
		ferric_track_add(track, (struct ferric_id){ c, h, r, n });

	fill(sector);
	return sector;
}

struct ferric_image *sample_disk(const char *format, unsigned int cylinders)
{
	struct ferric_geometry g = *ferric_format_find(format)->geometry;
	struct ferric_image *image;

	if (cylinders)
		g.cylinders = cylinders;
	image = ferric_image_from_geometry(&g);
	for (unsigned int t = 0; t < image->cylinders * 2; t++)
		for (unsigned int i = 0; i < image->track[t / 2][t % 2].count;
		     i++)
			fill(&image->track[t / 2][t % 2].sector[i]);
	return image;
}

static unsigned int crc16(unsigned int crc, unsigned int polynomial,
			  const uint8_t *data, size_t length)
{
	for (size_t bit = 0; bit < length * 8; bit++) {
		bool top = (crc >> 15 ^ data[bit / 8] >> (7 - bit % 8)) & 1;

		crc = (crc << 1 & 0xffff) ^ (top ? polynomial : 0);
	}
	return crc;
}

static void put16(FILE *out, unsigned int value)
{
	fwrite(ferric_le16(value).b, 2, 1, out);
}

static void td0_sector(const struct ferric_sector *sector, FILE *out)
{
	static const uint8_t flags[] = { 0, 0x02, 0x20 };
	unsigned int length = ferric_sector_bytes(sector->id.n);
	const uint8_t *data = sector->data;

	fwrite(&sector->id, 4, 1, out);
	fputc(flags[sector->state] | (sector->mark == 0xf8 ? 0x04 : 0), out);
	fputc((uint8_t)crc16(0, 0xa097, data, length), out);
	if (sector->state == FERRIC_SECTOR_NO_DATA)
		return;
	if (memcmp(data, data + 1, length - 1) != 0) {
		put16(out, length + 1);
		fputc(0, out);
		fwrite(data, length, 1, out);
	} else if (length > 512) {
		fwrite((uint8_t[]){ 5, 0, 1, length / 2, length / 512, *data,
				    *data },
		       7, 1, out);
	} else {
		/* Two literal bytes, then a run of pairs. */
		fwrite((uint8_t[]){ 9, 0, 2, 0, 2, *data, *data, 1,
				    length / 2 - 1, *data, *data },
		       11, 1, out);
	}
}

static void td0_body(const struct ferric_image *image, FILE *out)
{
	fwrite("\0\0\x08\0yymmdd"
	       "one\0two",
	       18, 1, out);
	for (unsigned int t = 0; t < image->cylinders * 2; t++) {
		const struct ferric_track *track = &image->track[t / 2][t % 2];
		uint8_t header[4] = { track->count, t / 2,
				      t % 2 | (track->mode % 2 ? 0 : 0x80) };

		if (!track->present)
			continue;
		header[3] = crc16(0, 0xa097, header, 3);
		fwrite(header, 4, 1, out);
		for (unsigned int i = 0; i < track->count; i++)
			td0_sector(&track->sector[i], out);
	}
	fputc(0xff, out);
}

/* Version 1 packing, of literals but for a repeat of the pair just before. */
static void td0_pack(const uint8_t *data, size_t size, FILE *out)
{
	for (size_t at = 0; at < size;) {
		unsigned int codes[1001] = { 0 }, count = 0;

		for (; at < size && count < 1000; count++) {
			bool repeat = count > 1 && at + 1 < size &&
				      (codes[count - 1] | codes[count - 2]) <
					      256 &&
				      !memcmp(data + at - 2, data + at, 2);

			codes[count] = repeat ? 256 + count - 2 : data[at];
			at += 1 + repeat;
		}
		put16(out, count * 3);
		for (unsigned int i = 0; i < count; i += 2)
			fwrite(ferric_le32(codes[i] | codes[i + 1] << 12).b,
			       i + 1 < count ? 3 : 2, 1, out);
	}
}

void sample_td0(const struct ferric_image *image, bool packed, FILE *out)
{
	uint8_t header[10] = { packed ? 't' : 'T',
			       packed ? 'd' : 'D',
			       0,
			       0,
			       11,
			       image->track[0][0].mode / 2,
			       1,
			       0x80,
			       0,
			       image->heads };
	char *body;
	size_t size;
	FILE *memory = open_memstream(&body, &size);

	td0_body(image, memory);
	fclose(memory);
	fwrite(header, sizeof(header), 1, out);
	put16(out, crc16(0, 0xa097, header, sizeof(header)));
	if (packed)
		td0_pack((uint8_t *)body, size, out);
	else
		fwrite(body, size, 1, out);
	free(body);
}

#define DMK_TRACK 0x1900

struct dmk_track {
	uint8_t bytes[DMK_TRACK];
	unsigned int at, times;
	bool mfm;
};

static void dmk_put(struct dmk_track *d, uint8_t byte, unsigned int count)
{
	memset(d->bytes + d->at, byte, count * d->times);
	d->at += count * d->times;
}

/* Returns where the mark lies. */
static unsigned int dmk_field(struct dmk_track *d, uint8_t mark,
			      const uint8_t *data, unsigned int length,
			      bool bad)
{
	const uint8_t lead[] = { 0xa1, 0xa1, 0xa1, mark };
	unsigned int crc =
		crc16(0xffff, 0x1021, lead + 3 * !d->mfm, 1 + 3 * d->mfm);
	unsigned int mark_at;

	crc = crc16(crc, 0x1021, data, length) ^ bad;
	dmk_put(d, 0, 6);
	dmk_put(d, 0xa1, 3 * d->mfm);
	mark_at = d->at;
	dmk_put(d, mark, 1);
	for (unsigned int i = 0; i < length; i++)
		dmk_put(d, data[i], 1);
	dmk_put(d, crc >> 8, 1);
	dmk_put(d, crc, 1);
	dmk_put(d, 0x4e, d->mfm ? 22 : 11);
	return mark_at;
}

void sample_dmk(const struct ferric_image *image, bool fm_twice, FILE *out)
{
	uint8_t header[16] = { 0, image->cylinders, DMK_TRACK & 0xff,
			       DMK_TRACK >> 8,
			       (image->heads == 1 ? 0x10 : 0) |
				       (fm_twice ? 0 : 0x40) };

	fwrite(header, sizeof(header), 1, out);
	for (unsigned int t = 0; t < image->cylinders * 2;
	     t += 3 - image->heads) {
		const struct ferric_track *track = &image->track[t / 2][t % 2];
		unsigned int mfm = ferric_mode_is_mfm(track->mode);
		struct dmk_track d = {
			{ 0 }, 140, !mfm && fm_twice ? 2 : 1, mfm
		};

		for (unsigned int i = 0; i < track->count; i++) {
			const struct ferric_sector *s = &track->sector[i];
			unsigned int at = dmk_field(
				&d, 0xfe, (const uint8_t *)&s->id, 4, false);

			memcpy(d.bytes + i * 2,
			       ferric_le16(at | (mfm ? 0x8000 : 0)).b, 2);
			if (s->state != FERRIC_SECTOR_NO_DATA)
				dmk_field(&d, s->mark, s->data,
					  ferric_sector_bytes(s->id.n),
					  s->state);
		}
		fwrite(d.bytes, DMK_TRACK, 1, out);
	}
}

void sample_jv3(const struct ferric_image *image, FILE *out)
{
	static const uint8_t unused[512];
	uint8_t list[8704], *entry = list + 3;

	/* The first entry is free, but its 512 bytes are there. */
	memset(list, 0xff, sizeof(list));
	list[2] = 0xfc;
	fwrite(list, sizeof(list), 1, out);
	fwrite(unused, sizeof(unused), 1, out);
	for (unsigned int t = 0; t < image->cylinders * 2; t++) {
		const struct ferric_track *track = &image->track[t / 2][t % 2];
		unsigned int mfm = ferric_mode_is_mfm(track->mode);

		for (unsigned int i = 0; i < track->count; i++) {
			const struct ferric_sector *s = &track->sector[i];
			unsigned int mark = mfm ? s->mark != 0xfb :
						  0xfb - s->mark;

			*entry++ = t / 2;
			*entry++ = s->id.r;
			*entry++ = (mfm ? 0x80 : 0) | mark << 5 | t % 2 << 4 |
				   (s->state ? 8 : 0) | (s->id.n ^ 1);
			fwrite(s->data, ferric_sector_bytes(s->id.n), 1, out);
		}
	}
	fseek(out, 0, SEEK_SET);
	fwrite(list, sizeof(list), 1, out);
}

void sample_hfe3(const struct ferric_track *track, FILE *out)
{
	static uint8_t file[1024 + 65536];
	unsigned int bytes = track->cell_count / 8, length = 0;
	uint8_t side[32768];

	/* Starts in the middle of the turn, and sends one byte in two parts. */
	for (unsigned int i = 0; i < bytes; i++) {
		unsigned int at = (i + bytes / 2) % bytes;
		uint8_t cells = track->cells[at];
		const uint8_t split[] = { 0xf0,	      0xf2, 72, 0xf3,	     5,
					  cells >> 5, 0xf3, 3,	cells & 0x1f };

		if (!at)
			side[length++] = 0xf1;
		if (i % 1000 == 7) {
			memcpy(side + length, split, sizeof(split));
			length += sizeof(split);
		} else {
			side[length++] = at == bytes - 1 ? 0xf4 : cells;
		}
	}
	memset(file, 0, sizeof(file));
	memcpy(file, "HXCHFEV3\0\1\1\0\xfa\0\0\0\7\1\1", 20);
	memcpy(file + 512, ferric_le32(2 | length * 2 << 16).b, 4);
	for (unsigned int bit = 0; bit < length * 8; bit++)
		file[1024 + bit / 2048 * 512 + bit / 8 % 256] |=
			(side[bit / 8] >> (7 - bit % 8) & 1) << bit % 8;
	fwrite(file, 1024 + (length + 255) / 256 * 512, 1, out);
}
