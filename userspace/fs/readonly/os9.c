// SPDX-License-Identifier: GPL-2.0-or-later
/* RBF, the file manager of Microware's OS-9 for the 6809 and the 68000. */
#include "plain_order.h"

/* The identification sector, with Microware's names. */
#define DD_TOT 0x00
#define DD_MAP 0x04
#define DD_BIT 0x06
#define DD_DIR 0x08
#define DD_FMT 0x10
#define DD_SPT 0x11
#define DD_NAM 0x1f
#define DD_OPT_T0S 0x4a
#define DD_SYNC 0x60
#define DD_MAP_LSN 0x64
#define DD_LSN_SIZE 0x68
#define FMT_TWO_SIDES 0x01
#define LABEL_BYTES 20 /* of 32, so that it fits when escaped */

/* A file descriptor. */
#define FD_ATT 0
#define FD_DAT 3
#define FD_SIZ 9
#define FD_SEG 16
#define SEGMENT_BYTES 5
#define ATT_WRITE 0x12
#define ATT_DIRECTORY 0x80

#define ENTRY_BYTES 32
#define NAME_BYTES 29
#define MOST_SECTOR_BYTES 1024

struct os9 {
	unsigned int sector_bytes;
	uint32_t root, map_at;
	/* Sectors of track 0 that are there, but have no logical numbers. */
	uint32_t gap_at, gap_bytes;
};

/* The last character has bit 7 set. Gives the length. */
static size_t unpack_name(uint8_t *name, const uint8_t *raw, size_t most)
{
	size_t length = 0;

	while (length < most && raw[length]) {
		name[length] = raw[length] & 0x7f;
		if (raw[length++] & 0x80)
			break;
	}
	return length;
}

static int read_descriptor(struct blockfs *fs, uint32_t sector, uint8_t *fd)
{
	const struct os9 *os9 = fs->state;

	return blockfs_read(fs, fs_offset(sector, os9->sector_bytes), fd,
			    os9->sector_bytes);
}

static void find_gap(struct blockfs *fs, const uint8_t *id)
{
	struct os9 *os9 = fs->state;
	unsigned int usual = img_be16(id + DD_SPT);
	unsigned int first = img_be16(id + DD_OPT_T0S);

	if (os9->sector_bytes != SECTOR || !first || first >= usual ||
	    fs->bytes / SECTOR != img_be24(id + DD_TOT) + usual - first)
		return;
	os9->gap_at = first * SECTOR;
	os9->gap_bytes = (usual - first) * SECTOR;
	fs->bytes -= os9->gap_bytes;
}

static int probe(struct blockfs *fs)
{
	struct os9 *os9 = fs->state;
	uint8_t id[SECTOR], fd[MOST_SECTOR_BYTES], name[LABEL_BYTES];
	int err = blockfs_read(fs, 0, id, sizeof(id));
	uint32_t total = img_be24(id + DD_TOT);
	unsigned int cluster = img_be16(id + DD_BIT);
	unsigned int map_bytes = img_be16(id + DD_MAP);
	bool is_68000 = !memcmp(id + DD_SYNC, "Cruz", 4);
	unsigned int bytes = is_68000 ? img_be16(id + DD_LSN_SIZE) : 0;

	if (err)
		return err;
	os9->sector_bytes = bytes = bytes ?: SECTOR;
	os9->root = img_be24(id + DD_DIR);
	if (!cluster || !powerof2(cluster) || !powerof2(bytes) ||
	    bytes < SECTOR || bytes > MOST_SECTOR_BYTES || os9->root < 2 ||
	    os9->root >= total || !map_bytes ||
	    map_bytes < total / cluster / NBBY ||
	    map_bytes > total / cluster / NBBY + bytes)
		return -EMEDIUMTYPE;
	os9->map_at = fs_offset((is_68000 ? img_be32(id + DD_MAP_LSN) : 0) ?: 1,
				bytes);
	find_gap(fs, id);
	if (!plain_order_suits(fs, 1 + (id[DD_FMT] & FMT_TWO_SIDES),
			       fs_offset(total, bytes)))
		return -EMEDIUMTYPE;
	err = read_descriptor(fs, os9->root, fd);
	if (err)
		return err;
	if (!(fd[FD_ATT] & ATT_DIRECTORY) || !img_be24(fd + FD_SEG) ||
	    img_be24(fd + FD_SEG) >= total)
		return -EMEDIUMTYPE;
	name_label(fs->label, name,
		   unpack_name(name, id + DD_NAM, sizeof(name)));
	if (is_68000)
		strcpy(fs->description, "OS-9/68000");
	fs->space.block_bytes = cluster * bytes;
	fs->space.blocks = total / cluster;
	fs->score += SCORE_SIGNATURE;
	fs->may_have_leftovers = true;
	return 0;
}

static int space(struct blockfs *fs)
{
	const struct os9 *os9 = fs->state;

	fs->space.free_blocks = 0;
	for (uint32_t i = 0; i < fs->space.blocks / NBBY; i++) {
		uint8_t used;
		int err = blockfs_read(fs, os9->map_at + i, &used, 1);

		if (err)
			return err;
		fs->space.free_blocks += NBBY - fs_count_bits(&used, 1);
	}
	return 0;
}

static void describe(struct node *node, const uint8_t *fd)
{
	const uint8_t *time = fd + FD_DAT;
	char access[] = "dsewrewr";

	node->directory = fd[FD_ATT] & ATT_DIRECTORY;
	node->size = img_be32(fd + FD_SIZ);
	node->modified =
		fs_time(time[0] < 100 ? fs_year(time[0]) : 1900 + time[0],
			time[1], time[2], time[3], time[4], 0);
	if (!(fd[FD_ATT] & ATT_WRITE))
		node->attributes = FERRIC_ATTRIBUTE_READ_ONLY;
	for (int i = 0; i < NBBY; i++)
		if (!(fd[FD_ATT] & 0x80 >> i))
			access[i] = '-';
	node_property(node, "access", "%s", access);
}

static int add_entry(struct blockfs *fs, const uint8_t *raw)
{
	struct blockfs_entry entry = { .start = img_be24(raw + NAME_BYTES),
				       .may_be_text = true };
	uint8_t name[NAME_BYTES], fd[MOST_SECTOR_BYTES];
	size_t length = unpack_name(name, raw, NAME_BYTES);
	int err;

	if (!length || (length <= 2 && !memcmp(name, "..", length)))
		return 0;
	name_from_unix(entry.node.name, name, length);
	if (fs->name_only)
		return blockfs_add(fs, &entry);
	err = read_descriptor(fs, entry.start, fd);
	if (!fs_may_go_on(err))
		return err;
	if (err || !entry.start)
		entry.fault = "its file descriptor cannot be read";
	else
		describe(&entry.node, fd);
	return blockfs_add(fs, &entry);
}

/* False after the last one. */
static bool get_segment(const struct os9 *os9, const uint8_t *fd,
			unsigned int index, uint32_t *at, uint32_t *bytes)
{
	const uint8_t *raw = fd + FD_SEG + index * SEGMENT_BYTES;

	if (index >= (os9->sector_bytes - FD_SEG) / SEGMENT_BYTES)
		return false;
	*at = fs_offset(img_be24(raw), os9->sector_bytes);
	*bytes = img_be16(raw + 3) * os9->sector_bytes;
	return *bytes;
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	const struct os9 *os9 = fs->state;
	uint8_t fd[MOST_SECTOR_BYTES];
	int err = read_descriptor(fs, directory->start ?: os9->root, fd);
	uint32_t left = img_be32(fd + FD_SIZ), at, bytes;

	for (unsigned int i = 0;
	     !err && left && get_segment(os9, fd, i, &at, &bytes); i++) {
		bytes = MIN(bytes, left);
		if (at >= fs->bytes || bytes > fs->bytes - at)
			break;
		err = blockfs_list_table(fs, at, at + bytes, ENTRY_BYTES,
					 add_entry);
		left -= bytes;
	}
	if (!err && left)
		blockfs_doubt(
			fs,
			"part of the directory %s/ is not on the disk, so files may be missing",
			directory->node.name);
	return err;
}

static int extents(struct blockfs *fs, const struct blockfs_entry *file,
		   struct extents *out)
{
	uint8_t fd[MOST_SECTOR_BYTES];
	int err = read_descriptor(fs, file->start, fd);
	uint32_t at, bytes;

	for (unsigned int i = 0;
	     !err && get_segment(fs->state, fd, i, &at, &bytes); i++)
		err = extents_add(out, at, bytes);
	return err;
}

static uint32_t locate(const struct blockfs *fs, uint32_t offset)
{
	const struct os9 *os9 = fs->state;

	if (offset >= fs->bytes)
		return SHAPE_NOWHERE;
	return block_locate(&fs->placing, offset < os9->gap_at ?
						  offset :
						  offset + os9->gap_bytes);
}

static void maps(struct map_search *search, const struct medium *medium)
{
	const struct shape *shape = &medium->shape;

	if (!may_have_sectors_of(medium, SECTOR) &&
	    !may_have_sectors_of(medium, 2 * SECTOR))
		return;
	plain_order_try(search, medium, (struct block_map){ .linear = 1 });
	/* The "universal" format and Fujitsu's leave cylinder 0 out. */
	if (!blockfs_found(search) && !medium->bare &&
	    shape->sector_bytes == SECTOR && shape->sectors == 16)
		blockfs_try(search, (struct block_map){ .start = shape->heads },
			    PRIOR_KNOWN);
}

static const struct blockfs_ops ops = {
	.title = "OS-9",
	.state_bytes = sizeof(struct os9),
	.exclusive = true,
	.flat_is_linear = true,
	.maps = maps,
	.probe = probe,
	.list = list,
	.extents = extents,
	.space = space,
	.to_text = blockfs_plain_text,
	.locate = locate,
};

const struct fs_type fs_os9 = {
	.name = "os9",
	.summary = "Microware OS-9 and NitrOS-9",
	BLOCKFS_TYPE(&ops),
};
