// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A cpio archive written straight to the diskette. Its headers are binary in
 * either byte order, octal (cpio -c), or hexadecimal (System V Release 4).
 */
#include "archive.h"

#include <sys/stat.h>

#define MAGIC 070707
#define MAGIC_BYTES 6
#define BINARY_BYTES 26
#define OCTAL_BYTES 76
#define HEX_BYTES 110
#define MOST_WAITING 64

struct header {
	uint32_t bytes, alignment;
	uint32_t inode, mode, links, mtime, name_bytes, size;
};

/* The hexadecimal form stores a linked file's data with its last name. */
struct cpio {
	unsigned int waiting;
	struct {
		uint32_t at, inode;
	} link[MOST_WAITING];
};

static bool parse_binary(const uint8_t *raw, struct header *h)
{
	unsigned int word[BINARY_BYTES / 2];
	bool big = img_be16(raw) == MAGIC;

	for (size_t i = 0; i < FERRIC_COUNT(word); i++)
		word[i] = big ? img_be16(raw + 2 * i) : fs_get16(raw + 2 * i);
	*h = (struct header){
		BINARY_BYTES,		2,
		.mode = word[3],	.mtime = word[8] << 16 | word[9],
		.name_bytes = word[10], .size = word[11] << 16 | word[12],
	};
	return word[0] == MAGIC;
}

static bool parse_octal(const uint8_t *raw, struct header *h)
{
	*h = (struct header){ OCTAL_BYTES, 1 };
	return archive_number(raw + 18, 6, 8, &h->mode) &&
	       archive_number(raw + 48, 11, 8, &h->mtime) &&
	       archive_number(raw + 59, 6, 8, &h->name_bytes) &&
	       archive_number(raw + 65, 11, 8, &h->size);
}

static bool parse_hex(const uint8_t *raw, struct header *h)
{
	*h = (struct header){ HEX_BYTES, 4 };
	return archive_number(raw + 6, 8, 16, &h->inode) &&
	       archive_number(raw + 14, 8, 16, &h->mode) &&
	       archive_number(raw + 38, 8, 16, &h->links) &&
	       archive_number(raw + 46, 8, 16, &h->mtime) &&
	       archive_number(raw + 54, 8, 16, &h->size) &&
	       archive_number(raw + 94, 8, 16, &h->name_bytes);
}

/* Reads no more than the header's form needs, so as to meet no other sector. */
static int read_fields(struct blockfs *fs, uint32_t at, struct header *h)
{
	bool (*parse)(const uint8_t *raw, struct header *h) = parse_binary;
	uint32_t bytes = BINARY_BYTES;
	uint8_t raw[HEX_BYTES];
	int err = blockfs_read(fs, at, raw, MAGIC_BYTES);

	if (err)
		return err;
	if (!memcmp(raw, "070707", MAGIC_BYTES)) {
		parse = parse_octal;
		bytes = OCTAL_BYTES;
	} else if (!memcmp(raw, "070701", MAGIC_BYTES) ||
		   !memcmp(raw, "070702", MAGIC_BYTES)) {
		parse = parse_hex;
		bytes = HEX_BYTES;
	} else if (fs_get16(raw) != MAGIC && img_be16(raw) != MAGIC) {
		return ARCHIVE_NO_HEADER;
	}
	err = blockfs_read_directory(fs, at, raw, bytes);
	if (err)
		return err;
	return parse(raw, h) ? ARCHIVE_MEMBER : ARCHIVE_NO_HEADER;
}

static int read_header(struct blockfs *fs, uint32_t at, struct header *h,
		       char *path)
{
	int result = read_fields(fs, at, h);

	if (result)
		return result;
	if (h->name_bytes < 2 || h->name_bytes > ARCHIVE_PATH_BYTES)
		return ARCHIVE_NO_HEADER;
	result = blockfs_read_directory(fs, at + h->bytes, path, h->name_bytes);
	if (result)
		return result;
	if (strnlen(path, h->name_bytes) != h->name_bytes - 1)
		return ARCHIVE_NO_HEADER;
	return strcmp(path, "TRAILER!!!") ? ARCHIVE_MEMBER : ARCHIVE_END;
}

static int add_member(struct blockfs *fs, const struct header *h,
		      const char *path, uint32_t start)
{
	struct blockfs_entry entry = {
		.node = { .directory = S_ISDIR(h->mode),
			  .size = h->size,
			  .modified = h->mtime },
		.start = start,
	};

	if (S_ISLNK(h->mode)) {
		blockfs_remark(fs, "symbolic links are left out");
		return 0;
	}
	if (!S_ISDIR(h->mode) && !S_ISREG(h->mode) && h->mode & S_IFMT) {
		fs->devices++;
		return 0;
	}
	node_property(&entry.node, "mode", "%04o", h->mode & ALLPERMS);
	return blockfs_add_path(fs, (const uint8_t *)path, strlen(path),
				&entry);
}

/* Adds the names that wait for the data of @file; or all, if that is NULL. */
static int add_links(struct blockfs *fs, const struct header *file,
		     uint32_t start)
{
	struct cpio *cpio = fs->state;
	unsigned int count = cpio->waiting;

	cpio->waiting = 0;
	for (unsigned int i = 0; i < count; i++) {
		char path[ARCHIVE_PATH_BYTES];
		struct header h;
		int result;

		if (file && cpio->link[i].inode != file->inode) {
			cpio->link[cpio->waiting++] = cpio->link[i];
			continue;
		}
		result = read_header(fs, cpio->link[i].at, &h, path);
		if (!result)
			result = add_member(fs, file ?: &h, path, start);
		if (result)
			return result;
	}
	return 0;
}

/* The next place in that record where a magic number may start, or its end. */
static uint32_t next_magic(struct blockfs *fs, uint32_t at)
{
	uint32_t length = RECORD - at % RECORD, i = 1;
	uint8_t data[RECORD];

	blockfs_read(fs, at, data, length);
	while (i < length && data[i] != '0' && data[i] != MAGIC >> 8 &&
	       data[i] != (MAGIC & 0xff))
		i++;
	return at + i;
}

/* Sets *@start to that of the data, and moves *@at on. */
static int step(struct blockfs *fs, uint32_t *at, struct header *h, char *path,
		uint32_t *start)
{
	int find = read_header(fs, *at, h, path);

	if (find != ARCHIVE_MEMBER) {
		*at = next_magic(fs, *at);
		return find;
	}
	*start = *at + roundup(h->bytes + h->name_bytes, h->alignment);
	*at = archive_skip(*start, archive_skip(0, h->size, h->alignment), 1);
	return find;
}

static int header(struct blockfs *fs, uint32_t *at)
{
	char path[ARCHIVE_PATH_BYTES];
	struct header h;
	uint32_t start;

	return step(fs, at, &h, path, &start);
}

static int probe(struct blockfs *fs)
{
	return archive_probe(fs, header);
}

static int member(struct blockfs *fs, uint32_t *at)
{
	struct cpio *cpio = fs->state;
	char path[ARCHIVE_PATH_BYTES];
	uint32_t header_at = *at, start = 0;
	struct header h;
	int result = step(fs, at, &h, path, &start);

	if (result)
		return result;
	if (h.links < 2 || !S_ISREG(h.mode))
		return add_member(fs, &h, path, start);
	if (h.size) {
		result = add_links(fs, &h, start);
		if (result)
			return result;
		return add_member(fs, &h, path, start);
	}
	if (cpio->waiting == MOST_WAITING) {
		blockfs_doubt(fs,
			      "a file has too many links; some are left out");
		return 0;
	}
	cpio->link[cpio->waiting].at = header_at;
	cpio->link[cpio->waiting++].inode = h.inode;
	return 0;
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	int result = archive_list(fs, member);

	/* After damage, a name that still waits may have lost its data. */
	if (result)
		return result;
	return add_links(fs, NULL, 0);
}

static const struct blockfs_ops ops = {
	.title = "cpio archive",
	.state_bytes = sizeof(struct cpio),
	.maps = archive_maps,
	.probe = probe,
	.list = list,
};

const struct fs_type fs_cpio = {
	.name = "cpio",
	.summary = "cpio, written straight to the diskette",
	.has_last_resort = true,
	BLOCKFS_TYPE(&ops),
};
