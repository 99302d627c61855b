/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * FAT12. A position is a byte offset in the volume. A node's key is the
 * position of its directory entry.
 */
#ifndef FERRIC_FS_FAT_H
#define FERRIC_FS_FAT_H

#include "userspace/fs/fs.h"

#define FAT_MAX_CLUSTER 0xff6 /* one past the last */
#define FAT_MAX_TABLE 6144
#define FAT_LAST 0xfff
#define FAT_ENTRY 32U
#define FAT_OLD_ENTRY 16U /* before 86-DOS 0.42 */

#define FAT_END 0x00 /* first bytes of a name */
#define FAT_FREE 0xe5
#define FAT_ESCAPED_E5 0x05

#define FAT_READ_ONLY 0x01
#define FAT_HIDDEN 0x02
#define FAT_SYSTEM 0x04
#define FAT_LABEL 0x08
#define FAT_DIRECTORY 0x10
#define FAT_ARCHIVE 0x20
#define FAT_LONG_NAME 0x0f

struct fat_entry {
	uint8_t name[NAME_83];
	uint8_t attributes;
	uint8_t letter_case; /* as Windows NT sets it */
	uint8_t reserved[9];
	struct ferric_le16 time, date, cluster;
	struct ferric_le32 size;
};

_Static_assert(sizeof(struct fat_entry) == FAT_ENTRY, "size on the disk");

/* In bytes, so that the size of a sector does not matter. */
struct fat_layout {
	uint32_t table_at, table_bytes, copies;
	uint32_t root_entries, entry_bytes, root_bytes;
	uint32_t cluster_bytes, total_bytes;
	uint32_t track_bytes; /* in use on each; 0 for a flat file */
	enum sides sides;
	bool lacks_side1; /* every other track is not on the medium */
};

struct fat {
	struct volume *volume;
	struct fat_layout layout;
	uint32_t root_at, data_at;
	unsigned int end; /* one past the last cluster */
	/* The directory that each cluster was listed for, to detect loops. */
	uint32_t owner[FAT_MAX_CLUSTER];
	/* The rest is a working copy, which fat_load() makes afresh. */
	uint8_t table[FAT_MAX_TABLE];
	bool unreadable[FAT_MAX_TABLE / RECORD];
};

struct fat_chain {
	unsigned int count;
	bool complete; /* it ends with an end mark */
	uint16_t cluster[FAT_MAX_CLUSTER];
};

#define FAT_FORMAT_SOUGHT 0x01 /* on a diskette with no parameter block */
#define FAT_FORMAT_MADE 0x02 /* by mkfs */
#define FAT_FORMAT_ANY_MEDIA 0x04 /* systems disagree on its media byte */

struct fat_format {
	unsigned int sector_bytes, sectors, heads, cylinders;
	unsigned int media;
	unsigned int reserved, table; /* sectors */
	unsigned int root_entries;
	unsigned int cluster; /* sectors */
	unsigned int flags;
	unsigned int copies, entry_bytes; /* 0: two, and 32 */
	enum sides sides;
};

/* formats.c: the last has no sectors. */
extern const struct fat_format fat_formats[];

/* table.c */
/* False if the figures make no FAT12 volume. */
bool fat_init(struct fat *fat, struct volume *volume,
	      const struct fat_layout *layout);
uint32_t fat_locate(const struct fat *fat, uint32_t position);
/* As medium_read() and medium_write(). */
int fat_read_at(const struct fat *fat, uint32_t position, void *data,
		uint32_t length);
int fat_write_at(const struct fat *fat, uint32_t position, const void *data,
		 uint32_t length, enum write_order order);
/* Takes each sector from the first copy in which it can be read. */
int fat_load(struct fat *fat);
int fat_store(const struct fat *fat);
uint32_t fat_table_used(const struct fat *fat);
unsigned int fat_get(const struct fat *fat, unsigned int cluster);
void fat_set(struct fat *fat, unsigned int cluster, unsigned int value);
void fat_follow(const struct fat *fat, unsigned int first,
		struct fat_chain *chain);
/* Whether it ends at a link that lies in an unreadable sector. */
bool fat_chain_is_lost(const struct fat *fat, const struct fat_chain *chain);
/* The first free cluster from @from that has no bad sector, or 0. */
unsigned int fat_next_free(const struct fat *fat, unsigned int from);

static inline uint32_t fat_cluster_at(const struct fat *fat,
				      unsigned int cluster)
{
	return fat->data_at + (cluster - 2) * fat->layout.cluster_bytes;
}

/* directory.c */
int fat_read_entry(const struct fat *fat, uint32_t position,
		   struct fat_entry *entry);
/*
 * @entry is NULL if unreadable. A nonzero result stops the scan and is
 * returned.
 */
typedef int (*fat_slot_fn)(void *context, uint32_t position,
			   const struct fat_entry *entry);
/* Visits every slot, also those behind the end mark. Key 0 is the root. */
int fat_scan(struct fat *fat, uint32_t key, fat_slot_fn fn, void *context);
/* Neither free, nor part of a long name, nor as formatting left it. */
bool fat_in_use(const struct fat_entry *entry);
int fat_list(struct volume *volume, const struct node *directory,
	     struct listing *listing);
int fat_read(struct volume *volume, const struct node *file, uint8_t *data,
	     uint32_t offset, uint32_t length);

/* detect.c: leaves @fat set up, and says where the figures came from. */
int fat_detect(struct fat *fat, struct volume *volume, const char *variant,
	       bool accept_blank, const char **origin);

/* make.c */
/* Whether DOS has figures for such a diskette. */
bool fat_has_standard(const struct shape *shape);
int fat_make(struct volume *volume, const char *variant, const char *label);

/* write.c */
int fat_create(struct volume *volume, const struct node *parent,
	       const char *name, bool directory);
int fat_write(struct volume *volume, const struct node *file,
	      const uint8_t *data, uint32_t offset, uint32_t length);
int fat_shorten(struct volume *volume, const struct node *file, uint32_t size);
int fat_remove(struct volume *volume, const struct node *node);
int fat_rename(struct volume *volume, const struct node *node,
	       const struct node *parent, const char *name,
	       const struct node *victim);
int fat_update(struct volume *volume, const struct node *node);

#endif
