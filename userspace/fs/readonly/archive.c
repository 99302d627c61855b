// SPDX-License-Identifier: GPL-2.0-or-later
#include "archive.h"

#include <ctype.h>

#define MOST_SEARCH (256 * 1024) /* bytes, while maps are still compared */

#define DRIVE_SEARCH_TRACKS 8 /* which the search for CP/M has read anyway */
#define LABEL_RECORDS 8 /* that the Morrow Tricep leaves in front */

/* A later diskette of a set starts inside a member. */
enum {
	LAYOUT_FROM_START,
	LAYOUT_SEARCHED,
	LAYOUT_SEARCHED_FIRST, /* the one search that is not cut short */
};

void archive_maps(struct map_search *search, const struct medium *medium)
{
	struct block_map map = { .linear = medium->bare,
				 .offset = LABEL_RECORDS };
	unsigned int count;

	unix_try_known_maps(search, medium, LAYOUT_FROM_START);
	blockfs_try(search, map, PRIOR_USUAL);
	/* The first header is found under any interleave, so all are compared. */
	unix_try_other_maps(search);
	if (!blockfs_suspected(search))
		return;
	count = blockfs_count(search);
	map = (struct block_map){ .start = shape_is_mixed(&medium->shape),
				  .layout = LAYOUT_SEARCHED_FIRST };
	map.linear = !map.start;
	blockfs_try(search, map, PRIOR_KNOWN);
	/* Any other order would find the same headers, and the search is long. */
	if (blockfs_count(search) > count)
		unix_try_known_maps(search, medium, LAYOUT_SEARCHED);
}

static unsigned int digit_value(uint8_t digit)
{
	if (isdigit(digit))
		return digit - '0';
	return isxdigit(digit) ? tolower(digit) - 'a' + 10 : UINT_MAX;
}

bool archive_number(const uint8_t *field, size_t length, unsigned int base,
		    uint32_t *value)
{
	const uint8_t *end = field + length, *first;
	uint64_t number = 0;

	while (field < end && *field == ' ')
		field++;
	for (first = field; field < end && digit_value(*field) < base; field++)
		number = MIN(number * base + digit_value(*field), UINT32_MAX);
	*value = number;
	return field > first && (field == end || !*field || *field == ' ');
}

uint32_t archive_skip(uint32_t start, uint32_t size, uint32_t alignment)
{
	return MIN(roundup((uint64_t)start + size, alignment), INT32_MAX);
}

static bool is_past_end(const struct blockfs *fs, uint32_t at)
{
	return at >= fs->bytes ||
	       medium_is_past_end(fs->medium, block_locate(&fs->placing, at));
}

static void report_break(struct blockfs *fs, uint32_t at, int find)
{
	/* The diskette's part of the archive may have ended inside it. */
	if (find != -EIO && at)
		blockfs_fail_before(
			fs, at, UNIX_BLOCK,
			"no header follows it, so it may be cut short or wrong");
	if (find == -EIO)
		blockfs_remark(
			fs,
			"the header in block %u is unreadable, so a member is missing",
			at / UNIX_BLOCK);
	else if (!at)
		blockfs_doubt(
			fs,
			"the diskette starts inside a member, which is left out: it is a later one of a set, or its first header is damaged");
	else
		blockfs_doubt(
			fs,
			"block %u should hold a header or the end mark and does not, so members may be missing or damaged",
			at / UNIX_BLOCK);
}

/* 1 if a header starts before @end; -EIO if a lost sector may hide one. */
static int find_header(struct blockfs *fs, archive_header_fn header,
		       uint32_t end, uint32_t *next)
{
	int result = 0;

	for (*next = 0; *next < end && !is_past_end(fs, *next);) {
		int find = header(fs, next);

		if (find == ARCHIVE_MEMBER)
			return 1;
		if (!fs_may_go_on(MIN(find, 0)))
			return find;
		if (find == -EIO)
			result = find;
	}
	return result;
}

/* The archive may really start earlier, and have a member here by chance. */
static int check_start(struct blockfs *fs, archive_header_fn header)
{
	const struct block_map plain = { .linear = 1 };
	uint32_t start = block_locate(&fs->placing, 0), next;
	struct blockfs skipped = *fs;
	int result;

	if (fs->placing.map.wrap || shape_is_mixed(&fs->medium->shape) ||
	    !block_place(&skipped.placing, &plain, fs->medium))
		return 0;
	result = find_header(&skipped, header, start, &next);
	if (!fs_may_go_on(MIN(result, 0)))
		return result;
	/* Systems that interleave leave track 0 alone, so its damage is no loss. */
	if (result == 1 || (result && !fs->placing.map.interleave))
		blockfs_doubt(
			fs,
			"earlier members may lie before this start of the archive");
	return 0;
}

/* One header may be chance, so the next must follow it. */
static int find_members(struct blockfs *fs, archive_header_fn header)
{
	const struct medium *medium = fs->medium;
	uint32_t end = fs->bytes, next;
	int result;

	if (medium_base(medium, NULL)->costs_turns && !fs->named)
		end = DRIVE_SEARCH_TRACKS * shape_track_bytes(&medium->shape);
	result = find_header(fs, header, end, &next);
	if (result != 1)
		return result ?: ARCHIVE_NO_HEADER;
	/* Even if the next is missing: another order may find it. */
	fs->score = SCORE_LEAST;
	if (is_past_end(fs, next))
		return fs->named ? ARCHIVE_MEMBER : ARCHIVE_NO_HEADER;
	result = header(fs, &next);
	return result == ARCHIVE_ZEROS ? ARCHIVE_MEMBER : result;
}

int archive_probe(struct blockfs *fs, archive_header_fn header)
{
	bool searched = fs->placing.map.layout != LAYOUT_FROM_START;
	uint32_t at = 0;
	int find = header(fs, &at);

	if (searched && find != ARCHIVE_MEMBER && fs_may_go_on(MIN(find, 0)))
		find = find_members(fs, header);
	else if (searched && find >= 0)
		return -EMEDIUMTYPE; /* the plain map has it */
	if (find != ARCHIVE_MEMBER && find != ARCHIVE_END)
		return fs_may_go_on(MIN(find, 0)) ? -EMEDIUMTYPE : find;
	fs->score = SCORE_SIGNATURE;
	fs->may_have_leftovers = searched; /* the rest of a member */
	fs->space.block_bytes = UNIX_BLOCK;
	fs->space.blocks = fs->bytes / UNIX_BLOCK;
	return check_start(fs, header);
}

int archive_list(struct blockfs *fs, archive_member_fn member)
{
	bool searching = false, broken = false;
	uint32_t at = 0, searched = 0;
	int result = 0;

	while (!is_past_end(fs, at)) {
		uint32_t from = at;
		int find = member(fs, &at);

		if (find < 0 && find != -EIO)
			return find;
		if (find == ARCHIVE_END ||
		    (find == ARCHIVE_ZEROS && !searching && from))
			return result;
		if (find == ARCHIVE_MEMBER) {
			searching = false;
			fs->space.free_blocks =
				(fs->bytes - MIN(at, fs->bytes)) / UNIX_BLOCK;
			if (fs->name_only && fs->score >= FS_CERTAIN)
				return result;
			continue;
		}
		if (find == -EIO)
			result = find;
		if (!searching)
			report_break(fs, from, find);
		broken |= !searching && find != -EIO;
		searching = true;
		searched += at - from;
		/* Under a wrong map the search is long, and wastes turns. */
		fs->gave_up = !fs->chosen &&
			      fs->placing.map.layout != LAYOUT_SEARCHED_FIRST &&
			      (fs->name_only || searched > MOST_SEARCH ||
			       (broken && fs->long_shot));
		if (fs->gave_up)
			return result;
	}
	if (!searching)
		blockfs_doubt(
			fs,
			"the archive has no end mark: it goes on on another diskette, or the image is cut short");
	return result;
}
