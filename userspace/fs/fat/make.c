// SPDX-License-Identifier: GPL-2.0-or-later
/* An empty FAT12 volume, with the figures that DOS gives each diskette. */
#include "fat.h"

#include <ctype.h>

#define COPIES 2
#define OTHER_MEDIA 0xf9
#define BOOT_SIGNATURE_AT 510

struct boot_sector {
	[[gnu::nonstring]] uint8_t jump[3], maker[8];
	struct ferric_le16 sector_bytes;
	uint8_t cluster_sectors;
	struct ferric_le16 reserved_sectors;
	uint8_t copies;
	struct ferric_le16 root_entries, sectors;
	uint8_t media;
	struct ferric_le16 table_sectors, track_sectors, heads;
	uint8_t unused[10], extended;
	struct ferric_le32 serial;
	[[gnu::nonstring]] uint8_t label[NAME_83], type[8], code[4];
};

_Static_assert(offsetof(struct boot_sector, code) == 62, "place on the disk");

static const struct fat_format *standard_of(const struct shape *shape)
{
	for (const struct fat_format *f = fat_formats; f->sectors; f++)
		if (f->flags & FAT_FORMAT_MADE &&
		    f->sector_bytes == shape->sector_bytes &&
		    f->sectors == shape->sectors && f->heads == shape->heads &&
		    f->cylinders == shape->cylinders)
			return f;
	return NULL;
}

bool fat_has_standard(const struct shape *shape)
{
	return standard_of(shape) && shape->first_id == 1 &&
	       !shape_is_mixed(shape);
}

static struct fat_format figures_for(const struct shape *shape)
{
	const struct fat_format *standard = standard_of(shape);

	if (standard)
		return *standard;
	return (struct fat_format){
		.media = OTHER_MEDIA,
		.root_entries = MAX(128, shape->sector_bytes / FAT_ENTRY),
		.cluster = MAX(1024 / shape->sector_bytes, 1),
	};
}

static unsigned int table_sectors(const struct shape *shape,
				  const struct fat_format *f)
{
	unsigned int size = shape->sector_bytes, table = 1;
	unsigned int free = shape_bytes(shape) / size - 1 -
			    f->root_entries * FAT_ENTRY / size;

	while (((free - COPIES * table) / f->cluster + 2) * 3 >
	       table * size * 2)
		table++;
	return table;
}

static bool parse_label(const char *label, uint8_t *raw)
{
	size_t length = strlen(label);

	if (!length || length > NAME_83 || *label == ' ' ||
	    strpbrk(label, "\"*+,./:;<=>?[\\]|"))
		return false;
	memset(raw, ' ', NAME_83);
	for (size_t i = 0; i < length; i++) {
		if (label[i] < ' ' || label[i] > '~')
			return false;
		raw[i] = toupper(label[i]);
	}
	return true;
}

/* Its code hands a PC back to the ROM, with INT 18h. */
static struct boot_sector boot_sector_for(const struct shape *shape,
					  const struct fat_format *f)
{
	struct boot_sector boot = {
		"\xeb\x3c\x90",
		"FERRIC  ",
		.cluster_sectors = f->cluster,
		.copies = COPIES,
		.media = f->media,
		.extended = 0x29,
		.label = "NO NAME    ",
		.type = "FAT12   ",
		.code = "\xcd\x18\xeb\xfe",
	};
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	boot.sector_bytes = ferric_le16(shape->sector_bytes);
	boot.reserved_sectors = ferric_le16(1);
	boot.root_entries = ferric_le16(f->root_entries);
	boot.sectors = ferric_le16(shape_tracks(shape) * shape->sectors);
	boot.table_sectors = ferric_le16(table_sectors(shape, f));
	boot.track_sectors = ferric_le16(shape->sectors);
	boot.heads = ferric_le16(shape->heads);
	/* DOS tells diskettes apart by it. */
	boot.serial = ferric_le32(now.tv_sec ^ now.tv_nsec);
	return boot;
}

int fat_make(struct volume *volume, const char *variant, const char *label)
{
	const struct shape *shape = &volume->medium->shape;
	const struct fat_format f = figures_for(shape);
	uint32_t size = shape->sector_bytes, table_bytes, root_at;
	uint8_t *disk = volume->medium->disk;
	struct boot_sector boot;

	if (variant)
		return fs_fail(
			volume, -EINVAL,
			"FAT is made with the usual figures only; use -t fat");
	if (shape_is_mixed(shape) || shape_bytes(shape) < 32 * 1024)
		return fs_fail(
			volume, -EMEDIUMTYPE,
			"FAT needs at least 32 KiB, on tracks of one size; choose another format with -f");
	boot = boot_sector_for(shape, &f);
	if (label && !parse_label(label, boot.label))
		return fs_fail(
			volume, -EINVAL,
			"a FAT label has 1 to 11 letters, digits, blanks or dashes");
	table_bytes = ferric_get16(boot.table_sectors) * size;
	root_at = size + COPIES * table_bytes;
	memset(disk, 0, root_at + f.root_entries * FAT_ENTRY);
	memcpy(disk, &boot, sizeof(boot));
	if (size > BOOT_SIGNATURE_AT)
		fs_put16(disk + BOOT_SIGNATURE_AT, 0xaa55);
	for (uint32_t at = size; at < root_at; at += table_bytes) {
		disk[at] = f.media;
		fs_put16(disk + at + 1, 0xffff);
	}
	if (label) {
		memcpy(disk + root_at, boot.label, NAME_83);
		disk[root_at + offsetof(struct fat_entry, attributes)] =
			FAT_LABEL;
	}
	return 0;
}
