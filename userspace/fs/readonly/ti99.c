// SPDX-License-Identifier: GPL-2.0-or-later
/* The disks of the TI-99/4A and the Geneve. Side 1 runs back to cylinder 0. */
#include "plain_order.h"

#define NAME_BYTES 10

/* The volume information block. */
#define VIB_TOTAL 10
#define VIB_MARK 13
#define VIB_SIDES 18
#define VIB_FOLDERS 20 /* Myarc's: each a name and the sector of its index */
#define VIB_BITMAP 56
#define FOLDERS 3
#define FOLDER_BYTES 12
#define BITMAP_BITS ((SECTOR - VIB_BITMAP) * NBBY)
#define ROOT 1
#define MOST_FILES 127

/* A file descriptor record. */
#define FDR_FLAGS 12
#define FDR_SECTORS 14
#define FDR_LAST_BYTES 16
#define FDR_RECORD 17
#define FDR_CREATED 20
#define FDR_UPDATED 24
#define FDR_CLUSTERS 28
#define CLUSTER_BYTES 3
#define CLUSTER_LIMIT 4096 /* of the 12 bits that say where it starts */

#define FLAG_PROGRAM 0x01
#define FLAG_INTERNAL 0x02
#define FLAG_PROTECTED 0x08
#define FLAG_VARIABLE 0x80
#define END_OF_SECTOR 0xff

struct ti99 {
	uint8_t vib[SECTOR];
	unsigned int cluster_unit; /* in bytes */
};

static int probe(struct blockfs *fs)
{
	struct ti99 *ti = fs->state;
	int err = blockfs_read(fs, 0, ti->vib, SECTOR);
	unsigned int total = img_be16(ti->vib + VIB_TOTAL), unit = 1;
	enum sides sides = fs->placing.map.sides;

	if (err)
		return err;
	if (memcmp(ti->vib + VIB_MARK, "DSK", 3) != 0 || total < 4)
		return -EMEDIUMTYPE;
	/* Where side 1 starts depends on the number of cylinders. */
	if (sides == SIDES_OUT_BACK &&
	    (ti->vib[VIB_SIDES] != 2 || total != fs->bytes / SECTOR))
		return -EMEDIUMTYPE;
	if (sides == SIDES_FRONT && ti->vib[VIB_SIDES] == 2)
		return -EMEDIUMTYPE;
	if (!fs->placing.map.linear && fs->medium->shape.heads == 1 &&
	    ti->vib[VIB_SIDES] == 2 && total > fs->bytes / SECTOR)
		fs->bytes = MIN(fs->bytes, total / 2 * SECTOR);
	while (total > unit * BITMAP_BITS)
		unit *= 2;
	ti->cluster_unit = (total > CLUSTER_LIMIT ? unit : 1) * SECTOR;
	name_label(fs->label, ti->vib, NAME_BYTES);
	fs->space.block_bytes = unit * SECTOR;
	fs->space.blocks = total / unit;
	for (unsigned int i = 0; i < total / unit; i++)
		fs->space.free_blocks += isclr(ti->vib + VIB_BITMAP, i);
	fs->score += SCORE_SIGNATURE;
	fs->may_have_leftovers = true;
	return 0;
}

static time_t time_of(const uint8_t *stamp)
{
	int time = (int)img_be16(stamp), date = (int)img_be16(stamp + 2);

	return fs_time(fs_year((date >> 9) % 100), date >> 5 & 15, date & 31,
		       time >> 11, time >> 5 & 63, (time & 31) * 2);
}

static void describe(struct node *node, const uint8_t *fdr)
{
	unsigned int flags = fdr[FDR_FLAGS];

	node->modified = time_of(fdr + FDR_UPDATED) ?:
						      time_of(fdr + FDR_CREATED);
	if (flags & FLAG_PROTECTED)
		node->attributes = FERRIC_ATTRIBUTE_READ_ONLY;
	if (flags & FLAG_PROGRAM) {
		node_property(node, "type", "PROGRAM");
		node_property(node, "length", "%u",
			      node->size - MIN(node->size,
					       -fdr[FDR_LAST_BYTES] & 0xffU));
		return;
	}
	node_property(node, "type", "%s/%s",
		      flags & FLAG_INTERNAL ? "INT" : "DIS",
		      flags & FLAG_VARIABLE ? "VAR" : "FIX");
	node_property(node, "record_length", "%u", fdr[FDR_RECORD] ?: SECTOR);
}

static int add_file(struct blockfs *fs, unsigned int sector)
{
	struct blockfs_entry entry = { .start = sector };
	uint8_t fdr[FDR_CLUSTERS];
	int err;

	if (sector <= ROOT || sector * SECTOR >= fs->bytes) {
		blockfs_doubt(
			fs,
			"the index names a descriptor that is not on the disk, so a file may be missing");
		return 0;
	}
	err = blockfs_read_directory(fs, sector * SECTOR, fdr, sizeof(fdr));
	if (err)
		return err;
	name_from_parts(entry.node.name, fdr, NAME_BYTES, NULL, 0);
	entry.node.size = img_be16(fdr + FDR_SECTORS) * SECTOR;
	entry.may_be_text = (fdr[FDR_FLAGS] & (FLAG_PROGRAM | FLAG_INTERNAL |
					       FLAG_VARIABLE)) == FLAG_VARIABLE;
	describe(&entry.node, fdr);
	return blockfs_add(fs, &entry);
}

static int add_folders(struct blockfs *fs)
{
	const struct ti99 *ti = fs->state;
	int err = 0;

	for (int i = 0; !err && i < FOLDERS; i++) {
		const uint8_t *raw = ti->vib + VIB_FOLDERS + i * FOLDER_BYTES;
		struct blockfs_entry entry = {
			.node.directory = true,
			.start = img_be16(raw + NAME_BYTES),
		};

		/* Other controllers leave those bytes as they find them. */
		if (*raw <= ' ' || *raw > '~' || entry.start <= ROOT ||
		    entry.start * SECTOR >= fs->bytes)
			continue;
		name_from_parts(entry.node.name, raw, NAME_BYTES, NULL, 0);
		err = blockfs_add(fs, &entry);
	}
	return err;
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	uint8_t index[SECTOR];
	int err = blockfs_read_directory(
		fs, (directory->start ?: ROOT) * SECTOR, index, sizeof(index));
	int most = fs->name_only ? 2 : MOST_FILES;

	for (int i = 0;
	     fs_may_go_on(err) && i < most && img_be16(index + 2 * i); i++)
		err = add_file(fs, img_be16(index + 2 * i));
	if (!fs_may_go_on(err))
		return err;
	return directory->start ? 0 : add_folders(fs);
}

/* A cluster has its start, and the number in the file of its last sector. */
static int extents(struct blockfs *fs, const struct blockfs_entry *file,
		   struct extents *out)
{
	const struct ti99 *ti = fs->state;
	uint8_t fdr[SECTOR];
	int err = blockfs_read(fs, file->start * SECTOR, fdr, sizeof(fdr));

	for (const uint8_t *raw = fdr + FDR_CLUSTERS;
	     !err && raw < fdr + SECTOR && !extents_full(out);
	     raw += CLUSTER_BYTES) {
		uint32_t start = fs_get24(raw) % CLUSTER_LIMIT;
		uint32_t end = (fs_get24(raw) / CLUSTER_LIMIT + 1) * SECTOR;

		if (!start || end <= extents_bytes(out))
			break;
		err = extents_add(out, start * ti->cluster_unit,
				  end - extents_bytes(out));
	}
	return err;
}

/* Each record has its length in front, and none spans two sectors. */
static bool to_text(const struct blockfs_entry *file, const uint8_t *data,
		    size_t size, FILE *out)
{
	for (; size >= SECTOR; size -= SECTOR, data += SECTOR) {
		for (size_t at = 0;
		     at < SECTOR && (!at || data[at] != END_OF_SECTOR);
		     at += 1 + data[at]) {
			if (at + data[at] >= SECTOR ||
			    !blockfs_put_line(data + at + 1, data[at], out))
				return false;
		}
	}
	return true;
}

static void maps(struct map_search *search, const struct medium *medium)
{
	static const uint8_t cylinders[] = { 40, 35, 80, 77 };
	struct block_map map = { .sides = SIDES_OUT_BACK };

	if (!may_have_sectors_of(medium, SECTOR))
		return;
	plain_order_try(search, medium, map);
	for (size_t i = 0; i < sizeof(cylinders) && !blockfs_found(search) &&
			   !medium->bare && medium->shape.heads == 2;
	     i++) {
		map.cylinders = cylinders[i];
		if (map.cylinders != shape_usual_cylinders(&medium->shape))
			blockfs_try(search, map, PRIOR_KNOWN);
	}
}

static const struct blockfs_ops ops = {
	.title = "TI-99/4A",
	.state_bytes = sizeof(struct ti99),
	.exclusive = true,
	.flat_is_linear = true,
	.maps = maps,
	.probe = probe,
	.list = list,
	.extents = extents,
	.to_text = to_text,
};

const struct fs_type fs_ti99 = {
	.name = "ti99",
	.summary = "Texas Instruments 99/4A and Myarc Geneve",
	BLOCKFS_TYPE(&ops),
};
