// SPDX-License-Identifier: GPL-2.0-or-later
/* Scores a layout on the root directory and the chains that it finds. */
#include "search.h"

#define PROGRAMS_CHECKED 3
#define JUNK (-16)

bool fat_read_bytes(struct fat_search *search, uint32_t position, void *data,
		    uint32_t length)
{
	int result;

	if (search->fatal_error)
		return false;
	result = fat_read_at(search->fat, position, data, length);

	if (!fs_may_go_on(result))
		search->fatal_error = result;
	return !result;
}

bool fat_starts_table(struct fat_search *search, uint32_t position,
		      unsigned int media, uint8_t *start)
{
	return fat_read_bytes(search, position, start, FAT_PREFIX) &&
	       (media ? start[0] == media : start[0] >= 0xf0) &&
	       start[1] == 0xff && start[2] == 0xff &&
	       !fs_is_uniform(start, FAT_PREFIX);
}

static int score_entry(struct fat *fat, const struct fat_entry *entry)
{
	struct fat_chain chain;
	uint8_t dot[2];

	for (unsigned int i = 1; i < NAME_83; i++)
		if (entry->name[i] < ' ')
			return JUNK / 2;
	if (entry->attributes & 0xc0)
		return JUNK;
	if (entry->attributes & FAT_LABEL)
		return 0;
	fat_follow(fat, ferric_get16(entry->cluster), &chain);
	if (fat_chain_is_lost(fat, &chain))
		return ferric_get32(entry->size) < fat->layout.total_bytes ?
			       PLAUSIBLE / 2 :
			       JUNK;
	if (!chain.complete)
		return -PLAUSIBLE;
	if (!chain.count)
		return ferric_get32(entry->size) ? -PLAUSIBLE : 0;
	if (!(entry->attributes & FAT_DIRECTORY))
		return chain.count == howmany((uint64_t)ferric_get32(
						      entry->size),
					      fat->layout.cluster_bytes) ?
			       PLAUSIBLE :
			       -PLAUSIBLE;
	/*
	 * Unless that sector is already known to be good, save the revolution.
	 */
	if (medium_state(fat->volume->medium,
			 fat_locate(fat,
				    fat_cluster_at(fat, chain.cluster[0]))) !=
	    RECORD_GOOD)
		return PLAUSIBLE / 2;
	fat_read_at(fat, fat_cluster_at(fat, chain.cluster[0]), dot, 2);
	return memcmp(dot, ". ", 2) != 0 ? -PLAUSIBLE : PLAUSIBLE;
}

static int score_slot(void *context, uint32_t position,
		      const struct fat_entry *entry)
{
	struct fat_root_stats *stats = context;
	int score;

	if (!entry)
		return 0;
	stats->ended |= entry->name[0] == FAT_END;
	if (stats->ended) {
		/*
		 * After its first byte, an unused entry is one repeated filler.
		 */
		stats->stray += entry->name[0] != FAT_FREE &&
				!fs_is_uniform(entry->name + 1, NAME_83 - 1);
	} else if (fat_in_use(entry)) {
		score = score_entry(stats->fat, entry);
		stats->score += score;
		stats->plausible += score > 0;
		stats->folders += score > 0 &&
				  entry->attributes & FAT_DIRECTORY;
	} else {
		stats->erased += !fs_is_uniform(entry->name + 1, NAME_83 - 1);
	}
	return 0;
}

/* If the assumed root is too small, its unused entries appear as file data. */
static bool data_looks_like_root(struct fat_search *search)
{
	struct fat *fat = search->fat;
	uint8_t data[RECORD];

	if (!fat_get(fat, 2) ||
	    !fat_read_bytes(search, fat->data_at, data, RECORD))
		return false;
	for (unsigned int at = 0; at < RECORD; at += FAT_ENTRY)
		if ((data[at] != FAT_END && data[at] != FAT_FREE) ||
		    !fs_is_uniform(data + at + 1, NAME_83 - 1))
			return false;
	return true;
}

bool fat_score_layout(struct fat_search *search,
		      const struct fat_layout *layout,
		      struct fat_root_stats *stats)
{
	struct fat *fat = search->fat;

	*stats = (struct fat_root_stats){ fat };
	if (search->fatal_error || !fat_init(fat, search->volume, layout))
		return false;
	search->fatal_error = fat_load(fat);
	if (search->fatal_error)
		return false;
	search->fatal_error = fat_scan(fat, 0, score_slot, stats);
	return !search->fatal_error;
}

static bool same_layout(const struct fat_layout *a, const struct fat_layout *b)
{
	return !memcmp(a, b, offsetof(struct fat_layout, total_bytes));
}

void fat_add_candidate(struct fat_search *search,
		       const struct fat_layout *layout, const char *origin,
		       int score)
{
	struct fat_candidate new = { *layout, origin, score };
	bool same = same_layout(layout, &search->best.layout);

	if (score > search->best.score) {
		if (!same)
			search->second = search->best;
		search->best = new;
	} else if (!same && score > search->second.score) {
		search->second = new;
	}
}

static int check_start(void *context, uint32_t position,
		       const struct fat_entry *entry)
{
	struct fat_root_stats *stats = context;
	uint8_t start[2];

	if (!entry || !fat_in_use(entry) ||
	    memcmp(entry->name + 8, "EXE", 3) != 0 ||
	    score_entry(stats->fat, entry) <= 0)
		return entry && entry->name[0] == FAT_END;
	if (!fat_read_at(stats->fat,
			 fat_cluster_at(stats->fat,
					ferric_get16(entry->cluster)),
			 start, 2))
		stats->score += memcmp(start, "MZ", 2) != 0 ? -1 : 1;
	return ++stats->plausible == PROGRAMS_CHECKED;
}

/*
 * Tables and directory agree in any order of the tracks, but programs start
 * with MZ.
 */
static bool misplaces_programs(struct fat_search *search)
{
	struct fat_root_stats stats = { search->fat };

	fat_scan(search->fat, 0, check_start, &stats);
	return stats.score < 0;
}

bool fat_try_layout(struct fat_search *search, const struct fat_layout *layout,
		    const char *origin, int prior)
{
	struct fat_root_stats stats;

	if (!fat_score_layout(search, layout, &stats) ||
	    (!stats.plausible && (prior < PRIOR_KNOWN || stats.score)))
		return false;
	if (prior < PRIOR_KNOWN &&
	    stats.score + prior > search->best.score - TIE &&
	    misplaces_programs(search))
		return false;
	stats.score -= 2 * MIN(stats.stray, 8);
	if (data_looks_like_root(search))
		stats.score += JUNK;
	fat_add_candidate(search, layout, origin, stats.score + prior);
	return same_layout(layout, &search->best.layout);
}
