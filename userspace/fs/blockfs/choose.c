// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Chooses the sector map. Each that a system names is scored on its root
 * directory; those that come close are then compared on their files.
 */
#include "tree.h"
#include "userspace/fs/sampler.h"
#include "userspace/image/flat/readings.h"

#define MOST_CANDIDATES 48
#define OTHER_SIDES (-8) /* added to the prior of a less likely order */
#define MOST_PASSES 3

struct candidate {
	struct blockfs *fs;
	int prior;
};

struct map_search {
	struct volume *volume;
	const struct blockfs_ops *ops;
	int fatal_error;
	bool must_lead; /* a map is kept only if its directory scores more */
	int score_to_beat;
	bool chosen;
	unsigned int probes_passed;
	unsigned int count;
	struct candidate candidate[MOST_CANDIDATES];
};

static int total(const struct candidate *candidate)
{
	return candidate->fs->score + candidate->prior;
}

static struct candidate *best_of(struct map_search *search)
{
	struct candidate *best = search->candidate;

	for (unsigned int i = 1; i < search->count; i++)
		if (total(&search->candidate[i]) > total(best))
			best = &search->candidate[i];
	return best;
}

static void keep(struct map_search *search, struct candidate new)
{
	struct candidate *worst = search->candidate;

	if (search->count < MOST_CANDIDATES) {
		search->candidate[search->count++] = new;
		return;
	}
	for (unsigned int i = 1; i < search->count; i++)
		if (total(&search->candidate[i]) <= total(worst))
			worst = &search->candidate[i];
	if (total(worst) >= total(&new)) {
		blockfs_free(new.fs);
		return;
	}
	blockfs_free(worst->fs);
	*worst = new;
}

bool blockfs_found(const struct map_search *search)
{
	for (unsigned int i = 0; i < search->count; i++)
		if (!search->candidate[i].fs->tree->doubtful)
			return true;
	return false;
}

unsigned int blockfs_count(const struct map_search *search)
{
	return search->probes_passed;
}

bool blockfs_suspected(const struct map_search *search)
{
	const struct volume_options *options = &search->volume->options;

	return search->count || options->last_resort ||
	       (options->type && fs_type_named(options->type));
}

static bool is_new(const struct map_search *search, const struct block_map *map)
{
	for (unsigned int i = 0; i < search->count; i++)
		if (!memcmp(&search->candidate[i].fs->placing.map, map,
			    sizeof(*map)))
			return false;
	return true;
}

/* A flat file's tracks are where its shape says only in a plain reading. */
static bool has_tracks(const struct medium *medium)
{
	const struct flat_reading *best =
		medium->flat ? flat_best(medium->flat) : NULL;

	return !best || flat_is_plain(&best->geometry);
}

static bool is_worth_keeping(const struct map_search *search,
			     const struct blockfs *fs)
{
	if (search->must_lead && fs->score <= search->score_to_beat)
		return false;
	return fs->named || fs->chosen || fs->score >= SCORE_LEAST;
}

void blockfs_try(struct map_search *search, struct block_map map, int prior)
{
	const struct volume_options *options = &search->volume->options;
	struct medium *medium = search->volume->medium;
	struct block_placing placing;
	struct blockfs *fs;
	int result;

	if (map.interleave == 1)
		map.interleave = 0;
	if (medium->shape.heads != 2)
		map.sides = SIDES_ALTERNATE;
	if (search->fatal_error ||
	    (options->name_only && blockfs_found(search)))
		return;
	if (!is_new(search, &map) || (!map.linear && !has_tracks(medium)) ||
	    !block_place(&placing, &map, medium))
		return;
	fs = blockfs_new(search->ops, medium, &placing);
	if (!fs) {
		search->fatal_error = -ENOMEM;
		return;
	}
	fs->named = options->type && fs_type_named(options->type);
	fs->name_only = options->name_only;
	fs->chosen = search->chosen;
	fs->long_shot = search->must_lead || blockfs_found(search);
	/* A bad sector that so wide a search meets need hide no directory. */
	fs->peeking = options->last_resort;
	result = search->ops->probe(fs);
	fs->peeking = false;
	search->probes_passed += fs->score >= SCORE_LEAST;
	if (!result)
		result = item_list(fs, fs->tree->item[0]);
	if (!result && is_worth_keeping(search, fs)) {
		keep(search, (struct candidate){ fs, prior });
		return;
	}
	blockfs_free(fs);
	if (!fs_may_go_on(result) && result != -EMEDIUMTYPE && result != -ELOOP)
		search->fatal_error = result;
}

void blockfs_try_sides(struct map_search *search, struct block_map map,
		       int prior)
{
	enum sides usual = map.sides;
	unsigned int cylinder = usual ? map.start : map.start / 2;

	blockfs_try(search, map, prior);
	if (search->volume->medium->shape.heads != 2 ||
	    (!usual && map.start % 2))
		return;
	for (map.sides = 0; map.sides < SIDE_ORDERS; map.sides++) {
		map.start = map.sides ? cylinder : 2 * cylinder;
		if (map.sides != usual)
			blockfs_try(search, map, prior + OTHER_SIDES);
	}
}

void blockfs_try_interleaves(struct map_search *search, struct block_map map)
{
	unsigned int sectors = map.sectors ?:
				       search->volume->medium->shape.sectors;

	for (map.interleave = 1; map.interleave < sectors; map.interleave++)
		blockfs_try(search, map, PRIOR_POSSIBLE);
	if (!search->count || best_of(search)->fs->placing.map.linear)
		return;
	map = best_of(search)->fs->placing.map;
	for (map.skew = 0; map.skew < sectors; map.skew++)
		blockfs_try(search, map, PRIOR_POSSIBLE);
}

void blockfs_try_all_orders(struct map_search *search, struct block_map map)
{
	unsigned int sectors = search->volume->medium->shape.sectors;
	unsigned int passed = search->probes_passed;

	blockfs_try_interleaves(search, map);
	if (passed == search->probes_passed)
		return;
	search->must_lead = true;
	search->score_to_beat = INT_MIN;
	for (unsigned int i = 0; i < search->count; i++)
		search->score_to_beat = MAX(search->score_to_beat,
					    search->candidate[i].fs->score);
	for (map.interleave = 1; map.interleave < sectors; map.interleave++)
		for (map.skew = 1; map.skew < sectors; map.skew++)
			blockfs_try(search, map, PRIOR_POSSIBLE);
	search->must_lead = false;
}

static void report_tie(struct volume *volume, const struct blockfs *a,
		       const struct blockfs *b)
{
	char first[sizeof(volume->variant)], second[sizeof(volume->variant)];

	block_map_name(&a->placing.map, first, sizeof(first));
	block_map_name(&b->placing.map, second, sizeof(second));
	ferric_fail(
		&volume->evidence.tie, 0,
		"it is %s, but several orders of its sectors fit equally well and give different files; pick one with -t: %s:%s, %s:%s",
		a->ops->title, volume->name, *first ? first : "start=0",
		volume->name, *second ? second : "start=0");
}

/* 1 if another candidate took the place of *@best. */
static int compare_with_all(struct map_search *search, struct sampler *sampler,
			    struct candidate **best, bool last)
{
	int changed = 0;

	*search->volume->evidence.tie.text = '\0';
	for (unsigned int i = 0; i < search->count; i++) {
		struct candidate *other = &search->candidate[i];
		struct map_comparison comparison = { (*best)->prior -
						     other->prior };
		int err;

		if (other == *best)
			continue;
		err = blockfs_compare(sampler, (*best)->fs, other->fs,
				      &comparison);
		if (err)
			return err;
		if (comparison.lead < 0 && !last) {
			*best = other;
			changed = 1;
		} else if (comparison.differ && comparison.lead < MAP_TIE) {
			report_tie(search->volume, (*best)->fs, other->fs);
		}
	}
	return changed;
}

static int select_best(struct map_search *search, struct candidate **best)
{
	struct sampler *sampler;
	int result = 1;

	*best = best_of(search);
	if (search->count == 1 || search->volume->options.name_only)
		return 0;
	sampler = sampler_new(search->volume->medium);
	if (!sampler)
		return -ENOMEM;
	for (int pass = 1; result > 0; pass++)
		result = compare_with_all(search, sampler, best,
					  pass == MOST_PASSES);
	free(sampler);
	return result;
}

static int find_candidates(struct map_search *search, const char *variant)
{
	struct volume *volume = search->volume;
	struct block_map map;

	if (!variant)
		search->ops->maps(search, volume->medium);
	else if (block_map_parse(variant, &map))
		blockfs_try(search, map, PRIOR_USUAL);
	else
		return fs_fail(
			volume, -EINVAL,
			"cannot make out %s:%s; write it like %s:start=1:interleave=2:skew=6:sides=outout",
			volume->name, variant, volume->name);
	if (search->fatal_error || search->count)
		return search->fatal_error;
	fs_fail(volume, -EMEDIUMTYPE,
		"no %s directory was found; leave out -t, or give the order of the sectors as in -t %s:start=1:interleave=2:skew=6%s",
		search->ops->title, volume->name,
		volume->medium->bare ? ", and the image's format with -f" : "");
	return -EMEDIUMTYPE;
}

static int list_again(struct volume *volume, struct blockfs **fs)
{
	struct map_search search = { volume, (*fs)->ops, .chosen = true };
	int score = (*fs)->score;

	blockfs_try(&search, (*fs)->placing.map, PRIOR_USUAL);
	blockfs_free(*fs);
	*fs = search.candidate->fs;
	if (!*fs)
		return search.fatal_error ?: -EMEDIUMTYPE;
	(*fs)->score = MAX((*fs)->score, score);
	return 0;
}

int blockfs_choose(struct volume *volume, const char *variant,
		   struct blockfs **best)
{
	struct map_search search = { volume, volume->type->blockfs };
	struct candidate *chosen = NULL;
	int err = find_candidates(&search, variant);

	if (!err)
		err = select_best(&search, &chosen);
	*best = err ? NULL : chosen->fs;
	for (unsigned int i = 0; i < search.count; i++)
		if (search.candidate[i].fs != *best)
			blockfs_free(search.candidate[i].fs);
	if (*best && (*best)->gave_up && !volume->options.name_only)
		return list_again(volume, best);
	return err;
}
