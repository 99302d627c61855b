/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The search for a volume's layout, which detect.c leads. */
#ifndef FERRIC_FS_FAT_SEARCH_H
#define FERRIC_FS_FAT_SEARCH_H

#include "fat.h"

#define PRIOR_BOOT_SECTOR 32
#define PRIOR_KNOWN 20
#define PRIOR_RARE 19 /* too little for an empty directory */
#define PRIOR_NO_TABLE 8
#define PRIOR_MISFIT (-20) /* its size is not that of the flat file's reading */
#define PRIOR_DERIVED 4
#define TIE 4
#define PLAUSIBLE 8
#define FAT_PREFIX 64 /* bytes read to recognise a FAT */

struct fat_candidate {
	struct fat_layout layout;
	const char *origin;
	int score;
};

struct fat_search {
	struct fat *fat;
	struct volume *volume;
	int fatal_error;
	struct fat_candidate best, second;
};

struct fat_root_stats {
	struct fat *fat;
	bool ended;
	int score, stray;
	unsigned int plausible, erased, folders;
};

/* score.c */
/* False if they are unreadable, or after a fatal error. */
bool fat_read_bytes(struct fat_search *search, uint32_t position, void *data,
		    uint32_t length);
/* Reads FAT_PREFIX bytes into @start. A @media of 0 stands for any. */
bool fat_starts_table(struct fat_search *search, uint32_t position,
		      unsigned int media, uint8_t *start);
/* Sets search->fat up with @layout. False if that makes no volume. */
bool fat_score_layout(struct fat_search *search,
		      const struct fat_layout *layout,
		      struct fat_root_stats *stats);
void fat_add_candidate(struct fat_search *search,
		       const struct fat_layout *layout, const char *origin,
		       int score);
/* Scores @layout and adds it. True if it is the best so far. */
bool fat_try_layout(struct fat_search *search, const struct fat_layout *layout,
		    const char *origin, int prior);

/* derive.c */
/* A starting layout that covers the whole disk. *@step is the sector size. */
struct fat_layout fat_whole_disk(const struct medium *medium, uint32_t *step);
void fat_derive(struct fat_search *search);

#endif
