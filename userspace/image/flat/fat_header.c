// SPDX-License-Identifier: GPL-2.0-or-later
/* The geometry in a FAT boot sector's BIOS parameter block. */
#include "readings.h"
#include "userspace/image/container.h"

#include <sys/param.h>

#define BAD_CLUSTER 0xff7

struct bpb {
	unsigned int sector_bytes, cluster, reserved, fats, root_entries;
	unsigned int total, fat_sectors, sectors, heads;
};

/* Atari's TOS leaves the media byte to chance, so it is not looked at. */
static bool read_bpb(const struct flat_file *file, struct bpb *bpb)
{
	const uint8_t *boot = file->data;

	if (file->size < 512)
		return false;
	*bpb = (struct bpb){
		img_le16(boot + 11), boot[13],
		img_le16(boot + 14), boot[16],
		img_le16(boot + 17), img_le16(boot + 19),
		img_le16(boot + 22), img_le16(boot + 24),
		img_le16(boot + 26),
	};
	return bpb->sector_bytes >= 512 && powerof2(bpb->sector_bytes) &&
	       bpb->fats >= 1 && bpb->fats <= 2 && bpb->sectors &&
	       bpb->sectors * bpb->sector_bytes <= 21 * 512 &&
	       bpb->heads >= 1 && bpb->heads <= 2 &&
	       bpb->total % (bpb->sectors * bpb->heads) == 0;
}

static struct ferric_geometry geometry_of(const struct bpb *bpb,
					  unsigned int cylinders)
{
	unsigned int track = bpb->sectors * bpb->sector_bytes;
	struct ferric_geometry g = flat_format("pc.360", cylinders, bpb->heads);
	const struct ferric_format *format;

	g.zone[0] = (struct ferric_zone){
		.last_cylinder = cylinders - 1,
		.heads = FERRIC_BOTH_HEADS,
		.mode = FERRIC_MFM250,
		.size_code = __builtin_ctz(bpb->sector_bytes / 128),
		.sectors = bpb->sectors,
		.first_id = 1,
		.fill = 0xf6,
	};
	if (track > 11 * 512) {
		g.zone[0].mode = FERRIC_MFM500;
		g.turns_per_s = track > 17 * 512 ? 5 : 6;
		if (cylinders == 77 && g.turns_per_s == 6) {
			g.inches = 8;
			g.tpi = 48;
		}
	}
	for (unsigned int i = 0; (format = ferric_format_at(i)); i++)
		if (ferric_geometry_same_sectors(format->geometry, &g))
			return *format->geometry;
	return g;
}

/* The end of the last cluster in use, or of the directory. */
static uint32_t bytes_in_use(const struct flat_file *file,
			     const struct bpb *bpb)
{
	size_t cluster = bpb->cluster * bpb->sector_bytes;
	size_t fat = bpb->reserved * bpb->sector_bytes;
	size_t fat_bytes = bpb->fat_sectors * bpb->sector_bytes;
	size_t first = fat + bpb->fats * fat_bytes +
		       roundup(bpb->root_entries * 32, bpb->sector_bytes);
	size_t total = bpb->total * bpb->sector_bytes, used = first;

	if (!cluster)
		return 0;
	/* Twelve bits for each cluster, from number 2. */
	for (size_t n = 0;
	     first <= file->size && first + (n + 1) * cluster <= total &&
	     (n + 2) * 3 / 2 + 2 <= fat_bytes;
	     n++) {
		unsigned int entry =
			img_le16(file->data + fat + (n + 2) * 3 / 2) >>
				(n % 2 * 4) &
			0xfff;

		if (entry && entry != BAD_CLUSTER)
			used = first + (n + 1) * cluster;
	}
	return MIN(used, total);
}

static bool is_size_of_pc_format(size_t size)
{
	const struct ferric_format *format;

	for (unsigned int i = 0; (format = ferric_format_at(i)); i++)
		if (!strncmp(format->name, "pc.", 3) &&
		    ferric_geometry_bytes(format->geometry) == size)
			return true;
	return false;
}

void flat_probe_fat(struct flat_file *file)
{
	struct flat_reading *reading;
	struct ferric_geometry g;
	size_t cylinder, cylinders;
	struct bpb bpb;

	if (!read_bpb(file, &bpb))
		return;
	cylinder = bpb.sectors * bpb.heads * bpb.sector_bytes;
	cylinders = bpb.total * bpb.sector_bytes / cylinder;
	if (cylinders < 35 || cylinders > 86)
		return;
	/*
	 * The boot sector may be a copy from a larger diskette, or the volume
	 * may use only part of this one. Its directories then have to tell.
	 */
	if (file->size != cylinders * cylinder &&
	    is_size_of_pc_format(file->size))
		return;
	/* Imaging often adds a few cylinders. */
	if (file->size % cylinder == 0 &&
	    file->size / cylinder <= cylinders + 6)
		cylinders = MAX(cylinders, file->size / cylinder);
	g = geometry_of(&bpb, cylinders);
	reading = flat_add(file, &g, "boot sector", FLAT_HEADER);
	if (reading)
		reading->used = bytes_in_use(file, &bpb);
}
