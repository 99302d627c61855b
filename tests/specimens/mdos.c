// SPDX-License-Identifier: GPL-2.0-or-later
#include "support/specimen.h"

#define SECTOR 128
#define CLUSTER 512

enum { USER, MEMORY_IMAGE = 2, ASCII = 5 };

/* Segments have at most five clusters, and one lies unused between them. */
static void add_file(struct specimen *s, struct specimen_file *file,
		     unsigned int format, unsigned int cluster)
{
	uint8_t entry[16] = { 0 }, rib[SECTOR] = { 0 }, *word = rib;
	unsigned int sectors = howmany(file->size, SECTOR);
	size_t dot = strcspn(file->path, ".");
	uint32_t rib_at = cluster * CLUSTER;

	memcpy(memset(entry, ' ', 8), file->path, dot);
	put_padded(entry + 8, file->path + dot + 1, 2, ' ');
	put_be16(entry + 10, 4 * cluster);
	entry[12] = format;
	specimen_put(s, 3 * SECTOR + s->files * 31 * 16, entry, sizeof(entry));
	for (uint32_t done = 0; done < file->size; cluster += 6, word += 2) {
		uint32_t skip = done ? 0 : SECTOR;
		uint32_t part = MIN(file->size - done, 5 * CLUSTER - skip);

		specimen_put(s, cluster * CLUSTER + skip, file->data + done,
			     part);
		put_be16(word,
			 (howmany(skip + part, CLUSTER) - 1) << 10 | cluster);
		done += part;
	}
	put_be16(word, 0x8000 | (sectors - 1));
	if (format == MEMORY_IMAGE) {
		rib[117] = (file->size - 1) % SECTOR + 1;
		put_be16(rib + 118, sectors);
		put_be32(rib + 120, 0x2000201f);
		file->properties = "type=memory_image load=2000 exec=201F";
	}
	specimen_put(s, rib_at, rib, SECTOR);
}

static void populate(struct specimen *s, unsigned int clusters)
{
	uint8_t sector[23][SECTOR] = { "SYSTEM   305051781", [2] = { 0xfc },
				       [3] = "\xff\xffONE    SA" };
	struct specimen_file *file;

	s->label = "SYSTEM";
	for (unsigned int i = clusters; i < 1024; i++)
		sector[2][i / 8] |= 0x80 >> i % 8;
	memcpy(sector[1], sector[2], SECTOR);
	specimen_put(s, 0, sector, sizeof(sector));
	add_file(s, specimen_expect(s, "MDOS.SY", 5792), MEMORY_IMAGE, 6);
	add_file(s, specimen_expect(s, "DATABASE.DT", 70 * SECTOR), USER,
		 clusters - 24);
	file = specimen_expect(s, "EQU.SA", SECTOR);
	put_padded(file->data,
		   "START\x83NOP\r\x88"
		   "END\r",
		   SECTOR, 0);
	file->text = "START   NOP\n        END\n";
	add_file(s, file, ASCII, 40);
}

SPECIMEN("mdos", mdos_one_side, "dsk")
{
	specimen_format(s, "ibm.3740", 0xe5);
	populate(s, 500);
}

SPECIMEN("mdos", mdos_two_sides, "dsk")
{
	specimen_format(s, "compupro.dssd", 0xe5);
	populate(s, 1001);
}

SPECIMEN("mdos", mdos_xdos, "dsk")
{
	specimen_format(s, "wd177x.fm", 0xe5);
	populate(s, 160);
}
