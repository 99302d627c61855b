// SPDX-License-Identifier: GPL-2.0-or-later
/* Numbers and inodes, in each version and byte order. */
#include "unix.h"

#define MOST_INODE_BYTES 64

#define V6_ALLOCATED 0100000
#define V6_TYPE 060000
#define V6_LARGE 010000

static uint32_t get_little16(const uint8_t *at)
{
	return fs_get16(at);
}

static uint32_t get_big16(const uint8_t *at)
{
	return img_be16(at);
}

static const struct {
	const char *name;
	uint32_t (*get16)(const uint8_t *at);
	uint32_t (*get32)(const uint8_t *at);
} orders[] = {
	{ "PDP-11", get_little16, fs_get32_pdp },
	{ "little-endian", get_little16, fs_get32 },
	{ "big-endian", get_big16, img_be32 },
};

uint32_t unix_get16(const struct unix_version *v, const uint8_t *at)
{
	return orders[v->order].get16(at);
}

uint32_t unix_get32(const struct unix_version *v, const uint8_t *at)
{
	return orders[v->order].get32(at);
}

const char *unix_order_name(const struct unix_version *v)
{
	return orders[v->order].name;
}

struct inode_layout unix_layout(const struct unix_version *v)
{
	return (struct inode_layout){
		v->block_bytes,
		v->v6 ? 2 : 4,
		v->v6 ? orders[v->order].get16 : orders[v->order].get32,
		UINT16_MAX,
		UINT32_MAX,
		.ends_in_data = true,
	};
}

/* An inode stores an address without its highest byte. */
static uint32_t get24(const struct unix_version *v, const uint8_t *at)
{
	if (v->order == ORDER_PDP)
		return at[0] << 16 | fs_get16(at + 1);
	return v->order == ORDER_BIG ? img_be24(at) : fs_get24(at);
}

static unsigned int inode_bytes(const struct unix_version *v)
{
	return v->v6 ? 32 : 64;
}

static void parse_v6(const struct unix_version *v, const uint8_t *raw,
		     struct unix_inode *inode)
{
	unsigned int mode = unix_get16(v, raw);

	*inode = (struct unix_inode){
		.links = raw[2],
		.mtime = unix_get32(v, raw + 28),
		.blocks = { raw[5] << 16 | unix_get16(v, raw + 6), 8 },
	};
	if (mode & V6_ALLOCATED)
		inode->mode = (mode & ALLPERMS) |
			      (mode & V6_TYPE ? mode & V6_TYPE : S_IFREG);
	for (unsigned int i = 0; i < 8; i++) {
		inode->blocks.address[i] = unix_get16(v, raw + 8 + 2 * i);
		if (mode & V6_LARGE)
			inode->blocks.depth[i] = i < 7 ? 1 : 2;
	}
}

static void parse_v7(const struct unix_version *v, const uint8_t *raw,
		     struct unix_inode *inode)
{
	/* 2.9BSD and ULTRIX-11 have 1K blocks and fewer addresses. */
	unsigned int direct =
		v->order == ORDER_PDP && v->block_bytes == 1024 ? 4 : 10;

	*inode = (struct unix_inode){
		.mode = unix_get16(v, raw),
		.links = unix_get16(v, raw + 2),
		.mtime = unix_get32(v, raw + 56),
		.blocks = { unix_get32(v, raw + 8), direct + 3 },
	};
	for (unsigned int i = 0; i < direct + 3; i++) {
		inode->blocks.address[i] = get24(v, raw + 12 + 3 * i);
		inode->blocks.depth[i] = i < direct ? 0 : i - direct + 1;
	}
}

uint32_t unix_inode_offset(const struct unix_version *v, unsigned int number)
{
	return UNIX_FIRST_INODE_BLOCK * v->block_bytes +
	       (number - 1) * inode_bytes(v);
}

int unix_read_inode(struct blockfs *fs, unsigned int number,
		    struct unix_inode *inode)
{
	const struct unix_version *v =
		&((struct unix_volume *)fs->state)->version;
	uint8_t raw[MOST_INODE_BYTES];
	int result = blockfs_read(fs, unix_inode_offset(v, number), raw,
				  inode_bytes(v));

	(v->v6 ? parse_v6 : parse_v7)(v, raw, inode);
	return result;
}
