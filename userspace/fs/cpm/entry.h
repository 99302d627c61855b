/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One directory entry, which maps up to 16 blocks of a file. */
#ifndef FERRIC_FS_CPM_ENTRY_H
#define FERRIC_FS_CPM_ENTRY_H

#include "layout.h"

#define CPM_USERS 32
#define CPM_PASSWORD 16 /* added to the user, on a labelled CP/M 3 disk */
#define CPM_LABEL 0x20
#define CPM_STAMPS 0x21
#define CPM_HIDDEN 0x80 /* a file that CP/M 1.4 does not list */
#define CPM_CDOS_LABEL 0x81
#define CPM_FREE 0xe5
#define CPM_END_OF_TEXT 0x1a
#define CPM_MAX_RECORDS (16 * CPM_EXTENT / RECORD) /* of one entry */
#define CPM_TEXT_TYPES "ASMMACTXTDOCHEXSUBPRNPASFORC  H  A86Z80"

struct cpm_entry {
	uint8_t user;
	/* The top bits are attributes. */
	[[gnu::nonstring]] uint8_t name[NAME_83];
	uint8_t extent_low;
	uint8_t last_bytes; /* in the file's last record; 0 for all */
	uint8_t extent_high;
	uint8_t records; /* in the entry's last extent */
	uint8_t map[16];
};

_Static_assert(sizeof(struct cpm_entry) == CPM_ENTRY, "size on the disk");

enum cpm_kind {
	CPM_IS_FREE,
	CPM_IS_FILE,
	CPM_IS_EXTRA, /* a label, stamps or a password */
	CPM_IS_FILLER, /* as formatted, but not with E5 */
	CPM_IS_JUNK,
};

/* @labelled: the directory has a label, and so may have passwords. */
enum cpm_kind cpm_kind_of(const struct cpm_entry *entry, bool labelled);
bool cpm_has_label(const struct cpm_entry *entries, unsigned int count);
/* Whether the name could have been typed at CP/M's command line. */
bool cpm_name_is_valid(const struct cpm_entry *entry);
bool cpm_same_name(const struct cpm_entry *a, const struct cpm_entry *b);
void cpm_strip_attributes(const struct cpm_entry *entry, uint8_t *name);
/* @types has three characters for each. */
bool cpm_has_type(const struct cpm_entry *entry, const char *types);
/* Whether .COM files often start with it. */
bool cpm_is_first_opcode(uint8_t byte);
/*
 * Puts the offset in the medium of each record into @at, and gives the count.
 * Stops at the first block that is unallocated or outside the data area.
 */
unsigned int cpm_locate_records(const struct cpm_layout *layout,
				const struct cpm_entry *entry, uint32_t *at);

/* make.c: whether the directory @entries was made for the definition @f. */
bool cpm_is_marked(const struct cpm_format *f, const struct cpm_entry *entries);

static inline bool cpm_same_file(const struct cpm_entry *a,
				 const struct cpm_entry *b)
{
	return a->user == b->user && cpm_same_name(a, b);
}

static inline unsigned int cpm_extent(const struct cpm_entry *entry)
{
	return (entry->extent_high & 0x3fU) << 5 | (entry->extent_low & 0x1f);
}

/* The bytes of a file that one entry can map. */
static inline uint32_t cpm_span(const struct cpm_layout *layout)
{
	return layout->f.extents * CPM_EXTENT;
}

/* Which span of its file the entry maps. */
static inline unsigned int cpm_part(const struct cpm_layout *layout,
				    const struct cpm_entry *entry)
{
	return cpm_extent(entry) / layout->f.extents;
}

/* How much of its span is in use, in whole records. */
static inline uint32_t cpm_used(const struct cpm_layout *layout,
				const struct cpm_entry *entry)
{
	return cpm_extent(entry) % layout->f.extents * CPM_EXTENT +
	       MIN(entry->records, 128U) * RECORD;
}

static inline unsigned int cpm_slots(const struct cpm_layout *layout)
{
	return 128 / layout->f.pointer_bits;
}

/* 0 for an unallocated block of a sparse file. */
static inline unsigned int cpm_block(const struct cpm_layout *layout,
				     const struct cpm_entry *entry,
				     unsigned int slot)
{
	return layout->f.pointer_bits == 8 ? entry->map[slot] :
					     fs_get16(entry->map + 2 * slot);
}

static inline bool cpm_is_data_block(const struct cpm_layout *layout,
				     unsigned int block)
{
	return block >= layout->f.directory_blocks && block < layout->blocks;
}

/* The counts are within their limits. */
static inline bool cpm_counts_valid(const struct cpm_entry *entry)
{
	return entry->extent_low < 32 && !(entry->extent_high & 0x40) &&
	       entry->records <= 128;
}

#endif
