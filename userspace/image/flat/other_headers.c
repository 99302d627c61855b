// SPDX-License-Identifier: GPL-2.0-or-later
/* The geometry that the volume headers of other systems state. */
#include "readings.h"
#include "userspace/image/container.h"

#include <sys/param.h>

#define SECTOR 256U
#define COCO_TRACK (18 * SECTOR)
#define MOST_CYLINDERS 86

/* Those that the header states, or as many as the file has; 0 if too many. */
static unsigned int cylinders_of(const struct flat_file *file, size_t stated,
				 size_t cylinder_bytes)
{
	size_t present = flat_cylinders(file, cylinder_bytes);

	return MAX(stated, present) <= MOST_CYLINDERS ? MAX(stated, present) :
							0;
}

static struct flat_reading *add(struct flat_file *file, const char *format,
				unsigned int cylinders, unsigned int heads)
{
	struct ferric_geometry g = flat_format(format, cylinders, heads);

	return cylinders ? flat_add(file, &g, "volume header", FLAT_HEADER) :
			   NULL;
}

/* TR-DOS: sector 9 has the disk type, 16 to 19, and the first free sector. */
static void probe_trdos(struct flat_file *file)
{
	const uint8_t *info = file->data + 8 * SECTOR;
	unsigned int heads, stated;
	struct flat_reading *reading;

	if (file->size < 9 * SECTOR || info[0xe7] != 0x10 ||
	    info[0xe3] < 0x16 || info[0xe3] > 0x19 || info[0xe1] > 15)
		return;
	heads = info[0xe3] < 0x18 ? 2 : 1;
	stated = info[0xe3] & 1 ? 40 : 80;
	reading = add(file, "zx.trdos",
		      cylinders_of(file, stated, heads * 16 * SECTOR) ?: stated,
		      heads);
	if (reading)
		reading->used = (info[0xe2] * 16 + info[0xe1]) * SECTOR;
}

/* TI-99/4A: the volume information block. Side 1 runs back to cylinder 0. */
static void probe_ti99(struct flat_file *file)
{
	const uint8_t *vib = file->data;
	unsigned int sectors, tracks, heads;
	struct ferric_geometry g;

	if (file->size < SECTOR || memcmp(vib + 0x0d, "DSK", 3) != 0)
		return;
	sectors = vib[0x0c];
	tracks = vib[0x11] ?: 40;
	heads = vib[0x12] ?: 1;
	if ((sectors != 9 && sectors != 16 && sectors != 18) || heads > 2 ||
	    tracks > MOST_CYLINDERS ||
	    img_be16(vib + 0x0a) != sectors * tracks * heads ||
	    file->size / SECTOR < img_be16(vib + 0x0a))
		return;
	g = flat_format(sectors == 9 ? "acorn.dfs40" : "acorn.adfs160", tracks,
			heads);
	g.zone[0].sectors = sectors;
	g.zone[0].gaps = (struct ferric_gaps){ 0 };
	g.zone[0].skew = 0;
	flat_sides(&g) = heads == 2 ? FLAT_OUT_BACK : FLAT_INTERLEAVED;
	flat_add(file, &g, "volume header", FLAT_HEADER);
}

/* OS-9: logical sector 0. Only the CoCo's and Dragon's tracks are all alike. */
static void probe_os9(struct flat_file *file)
{
	const uint8_t *lsn0 = file->data;
	unsigned int total, heads;

	if (file->size < SECTOR)
		return;
	total = img_be24(lsn0);
	heads = (lsn0[0x10] & 1) + 1;
	if (lsn0[3] != 18 || img_be16(lsn0 + 0x11) != 18 || !total ||
	    total % (18 * heads) || img_be16(lsn0 + 4) != howmany(total, 8))
		return;
	add(file, "dragon.40",
	    cylinders_of(file, total / 18 / heads, heads * COCO_TRACK), heads);
}

/* Dragon DOS: track 20 starts with the geometry and its complement. */
static void probe_dragon(struct flat_file *file)
{
	for (unsigned int heads = 1; heads <= 2; heads++) {
		size_t at = 20 * heads * COCO_TRACK + 252;
		const uint8_t *shape = file->data + MIN(at, file->size);

		if (at + 4 <= file->size && shape[1] == 18 * heads &&
		    (shape[0] ^ shape[2]) == 0xff &&
		    (shape[1] ^ shape[3]) == 0xff)
			add(file, "dragon.40",
			    cylinders_of(file, shape[0], heads * COCO_TRACK),
			    heads);
	}
}

/*
 * RS-DOS: sector 2 of track 17 links 68 granules, or marks them last or free.
 */
static void probe_rsdos(struct flat_file *file)
{
	const size_t at = 17 * COCO_TRACK + SECTOR;
	unsigned int last = 0;

	if (file->size < 18 * COCO_TRACK || file->size % COCO_TRACK)
		return;
	for (unsigned int i = 0; i < 68; i++) {
		uint8_t link = file->data[at + i];
		bool is_last = link >= 0xc0 && link <= 0xc9;

		if (!is_last && link != 0xff && (link >= 78 || link == i))
			return;
		last += is_last;
	}
	if (last && file->size <= 42 * COCO_TRACK)
		add(file, "coco.35", cylinders_of(file, 35, COCO_TRACK), 1);
}

/*
 * TRS-80 Model I: the boot sector starts 00 FE, and names the directory track.
 */
static void probe_jv1(struct flat_file *file)
{
	const size_t track = 10 * SECTOR;

	/* The Model III's double density has such a boot sector too. */
	if (file->size == 35 * COCO_TRACK || file->size == 40 * COCO_TRACK)
		return;
	if (file->size % track == 0 && file->size >= 35 * track &&
	    !file->data[0] && file->data[1] == 0xfe &&
	    (file->data[2] & 0x7f) < file->size / track)
		add(file, "trs80.sd35", cylinders_of(file, 35, track), 1);
}

/* FLEX: the system information record has the last track and sector. */
static void probe_flex(struct flat_file *file)
{
	const uint8_t *sir = file->data + 2 * SECTOR;
	unsigned int tracks, sectors;
	struct flat_reading *reading;
	struct ferric_geometry g;

	if (file->size < 3 * SECTOR)
		return;
	tracks = sir[0x26] + 1;
	sectors = sir[0x27];
	if (tracks < 35 || tracks > MOST_CYLINDERS ||
	    file->size != tracks * sectors * SECTOR)
		return;
	if (sectors == 10 || sectors == 20)
		g = flat_format("trs80.sd35", tracks, sectors / 10);
	else if (sectors == 15 || sectors == 30)
		g = flat_format("xebec.8fm256", tracks, sectors / 15);
	else if (sectors == 18 || sectors == 36)
		g = flat_format("dragon.40", tracks, sectors / 18);
	else
		return;
	g.zone[0].first_id = 1;
	g.zone[0].heads = FERRIC_HEAD0;
	/* The sector numbers of side 1 go on from those of side 0. */
	g.zone[1] = g.zone[0];
	g.zone[1].heads = FERRIC_HEAD1;
	g.zone[1].first_id += g.zone[0].sectors;
	g.zones = g.heads;
	reading = flat_add(file, &g, "volume header", FLAT_HEADER);
	/*
	 * Double-density diskettes have a single-density track 0, which files
	 * pad.
	 */
	if (reading)
		reading->partly_known = ferric_mode_is_mfm(g.zone[0].mode);
}

static bool has_bytes(const struct flat_file *file, size_t at,
		      const char *bytes, size_t length)
{
	return at + length <= file->size &&
	       !memcmp(file->data + at, bytes, length);
}

/* These have the sizes of MFM formats, but are recorded in GCR. */
static const char *foreign_machine(const struct flat_file *file)
{
	const size_t vtoc = 17 * 16 * SECTOR;
	bool sony = file->size == 409600 || file->size == 819200;

	if (file->size == FLAT_APPLE_BYTES &&
	    (flat_suffix_is(file, "do") || flat_suffix_is(file, "po") ||
	     has_bytes(file, vtoc + 0x34, "\x23\x10", 2) ||
	     file->data[0] == 0x01))
		return "an Apple II";
	if (sony && (flat_suffix_is(file, "po") ||
		     has_bytes(file, 0x423, "\x27\x0d", 2)))
		return "an Apple II";
	if (sony && (has_bytes(file, 1024, "\xd2\xd7", 2) ||
		     has_bytes(file, 1024, "BD", 2)))
		return "a Macintosh";
	return NULL;
}

void flat_probe_others(struct flat_file *file)
{
	probe_trdos(file);
	probe_ti99(file);
	probe_os9(file);
	probe_dragon(file);
	probe_flex(file);
	if (!file->count)
		probe_rsdos(file);
	if (!file->count)
		probe_jv1(file);
	if (!file->count)
		file->foreign = foreign_machine(file);
}
