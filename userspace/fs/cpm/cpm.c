// SPDX-License-Identifier: GPL-2.0-or-later
/* Opening a CP/M disk, and judging whether it is safe to write. */
#include "cpm.h"
#include "detect.h"

/* For a directory with no file in it. */
#define SCORE_TRACES 16 /* erased files, a label or time stamps */
/* CP/M itself on the boot tracks, or IDs that only it has */
#define SCORE_SYSTEM 16

static int inconsistent(struct cpm *cpm, unsigned int index, const char *what)
{
	char text[NAME_83_TEXT];
	uint8_t name[NAME_83];

	cpm_strip_attributes(&cpm->entry[index], name);
	name_from_83(text, name);
	return fs_fail(cpm->volume, -EUCLEAN,
		       "the directory is inconsistent: entry %u (%s) %s", index,
		       text, what);
}

static const char *file_fault(struct cpm *cpm, const struct cpm_entry *entry,
			      uint8_t *taken)
{
	const struct cpm_layout *layout = &cpm->layout;

	if (!cpm_counts_valid(entry))
		return "has an impossible length";
	if (cpm_find_part(cpm, entry, cpm_part(layout, entry)) != entry)
		return "repeats another";
	for (unsigned int slot = 0; slot < cpm_slots(layout); slot++) {
		unsigned int block = cpm_block(layout, entry, slot);

		if (!block)
			continue;
		if (!cpm_is_data_block(layout, block))
			return "has a block outside the data area";
		if (isset(taken, block))
			return "shares a block with another";
		setbit(taken, block);
	}
	return NULL;
}

static int check(struct volume *volume)
{
	uint8_t taken[CPM_MAX_BLOCKS / NBBY] = { 0 };
	unsigned int stray = UINT_MAX;
	struct cpm *cpm;
	int result = cpm_load(volume, &cpm);

	if (!result && cpm->incomplete)
		return fs_fail(volume, -EUCLEAN,
			       "part of the directory is unreadable");
	for (unsigned int i = 0; !result && i < cpm->layout.f.entries; i++) {
		enum cpm_kind kind = cpm_kind_of(&cpm->entry[i], cpm->labelled);
		const char *fault = NULL;

		if (kind == CPM_IS_FILE)
			fault = file_fault(cpm, &cpm->entry[i], taken);
		else if (kind == CPM_IS_JUNK &&
			 cpm_name_is_valid(&cpm->entry[i]))
			fault = "is of no known kind";
		else if (kind == CPM_IS_JUNK ||
			 (kind == CPM_IS_FILLER && cpm->entry[i].user))
			stray = MIN(stray, i);
		if (fault)
			result = inconsistent(cpm, i, fault);
	}
	if (result || stray == UINT_MAX)
		return result;
	/* With no name it was no file: some systems keep a serial number so. */
	volume->only_unsafe = true;
	return inconsistent(cpm, stray, "is of no known kind");
}

static void describe(struct cpm *cpm)
{
	const struct cpm_format *f = &cpm->layout.f;
	struct volume *volume = cpm->volume;

	if (!volume->options.name_only)
		cpm_layout_name(&cpm->layout, volume->variant,
				sizeof(volume->variant));
	snprintf(volume->description, sizeof(volume->description),
		 volume->options.name_only ?
			 "CP/M" :
			 "CP/M, %u blocks of %u KiB, %u directory entries",
		 cpm->layout.blocks, f->block_bytes / 1024, f->entries);
	for (unsigned int i = 0; i < f->entries; i++) {
		uint8_t name[NAME_83];

		cpm_strip_attributes(&cpm->entry[i], name);
		if (cpm->entry[i].user == CPM_LABEL)
			name_from_83(volume->label, name);
		if (!i && cpm->entry[i].user == CPM_CDOS_LABEL)
			name_label(volume->label, name, 8);
	}
	volume->incomplete = cpm->incomplete;
}

/*
 * cpmtools writes no more of an image than is in use, so it may have to grow.
 */
static int grow_image(struct volume *volume, const struct cpm_layout *layout)
{
	struct medium *medium = volume->medium;
	uint32_t bytes = cpm_format_bytes(&layout->f);

	/* Some stock definitions count the tracks under their offset twice. */
	if (!medium->bare || layout->shape ||
	    medium->length + layout->f.offset * 2 >= bytes)
		return 0;
	return medium_grow(medium, bytes);
}

/* The CCP's table of commands, or the BDOS's error message. */
static bool has_system_tracks(struct volume *volume)
{
	static const char *const marks[] = { "DIR ERA TYPE", "Bdos Err" };
	uint8_t data[2 * RECORD] = { 0 };

	for (uint32_t at = 0;
	     at < volume->evidence.data_at && at < volume->medium->length;
	     at += RECORD) {
		memcpy(data, data + RECORD, RECORD);
		medium_read(volume->medium, at, data + RECORD, RECORD);
		for (size_t i = 0; i < FERRIC_COUNT(marks); i++)
			if (memmem(data, sizeof(data), marks[i],
				   strlen(marks[i])))
				return true;
	}
	return false;
}

/* A directory of E5 alone is any formatted diskette's, so it earns nothing. */
static int score_empty(struct cpm *cpm, const struct cpm_dir_stats *stats)
{
	const struct cpm_format *f = &cpm->layout.f;

	if (stats->score > 0)
		return SCORE_TRACES + stats->score;
	if (f->first_id && f->first_id == cpm->volume->medium->shape.first_id &&
	    !cpm->volume->medium->bare)
		return SCORE_SYSTEM;
	return has_system_tracks(cpm->volume) ? SCORE_SYSTEM : 0;
}

/* Whether side 1 could be another volume's: no file has a block on it. */
static bool leaves_side1(const struct cpm *cpm)
{
	const struct cpm_layout *layout = &cpm->layout;

	if (!layout->shape || layout->shape->heads != 2 ||
	    layout->f.sides == SIDES_ALTERNATE)
		return false;
	for (unsigned int i = 0; i < layout->f.entries; i++) {
		for (unsigned int slot = 0;
		     cpm_is_file(cpm, i) && slot < cpm_slots(layout); slot++) {
			unsigned int block =
				cpm_block(layout, &cpm->entry[i], slot);
			uint32_t at = cpm_locate(layout,
						 block * layout->f.block_bytes);

			if (at != SHAPE_NOWHERE &&
			    shape_track_at(layout->shape, at) % 2)
				return false;
		}
	}
	return true;
}

static bool is_skewed(const struct cpm_format *f)
{
	for (unsigned int i = 0; i < MIN(f->sectors, CPM_MAX_SKEWED); i++)
		if (f->order[i] != i)
			return true;
	return false;
}

/* With no skew, any size of sector gives the same files. */
static void describe_tracks(struct volume *volume, const struct cpm_format *f)
{
	struct volume_evidence *evidence = &volume->evidence;
	const struct medium *medium = volume->medium;

	evidence->any_sector_size = !is_skewed(f);
	if (*f->name || is_skewed(f))
		evidence->sector_bytes = medium->bare ?
						 f->sector_bytes :
						 medium->shape.sector_bytes;
	evidence->track_bytes = f->sectors * f->sector_bytes;
}

static void give_evidence(struct cpm *cpm, bool named)
{
	struct volume_evidence *evidence = &cpm->volume->evidence;
	const struct cpm_format *f = &cpm->layout.f;
	struct cpm_dir_stats stats;

	cpm_score(&cpm->layout, cpm->entry, &stats);
	evidence->data_at = cpm_locate(&cpm->layout, 0);
	evidence->may_have_leftovers = stats.erased;
	if (named)
		evidence->score = stats.score;
	else if (!stats.files)
		evidence->score = score_empty(cpm, &stats);
	evidence->marked = cpm_is_marked(f, cpm->entry);
	evidence->fits_blank = !strcmp(f->name, cpm_built_in(0)->name);
	evidence->format = f->format;
	describe_tracks(cpm->volume, f);
	if (leaves_side1(cpm))
		evidence->front_of = cpm->layout.shape;
}

static int open_cpm(struct volume *volume, const char *variant,
		    bool accept_blank)
{
	struct cpm_layout layout;
	struct shape shape;
	struct cpm *cpm;
	uint8_t byte;
	int result = variant ?
			     cpm_choose(volume, variant, &layout, &shape) :
			     cpm_detect(volume, accept_blank, &layout, &shape);

	if (result)
		return result;
	cpm = calloc(1, sizeof(*cpm) + layout.f.entries * CPM_ENTRY);
	if (!cpm)
		return -ENOMEM;
	volume->state = cpm;
	cpm->volume = volume;
	cpm->layout = layout;
	if (layout.shape) {
		cpm->shape = *layout.shape;
		cpm->layout.shape = &cpm->shape;
	}
	for (uint32_t at = 0; at < layout.f.entries * CPM_ENTRY; at += RECORD)
		medium_read_directory(volume->medium, cpm_locate(&layout, at),
				      &byte, 1);
	result = grow_image(volume, &layout);
	if (!result)
		result = cpm_load(volume, &cpm);
	describe(cpm);
	give_evidence(cpm, variant);
	return result;
}

const struct fs_type fs_cpm = {
	.name = "cpm",
	.summary = "CP/M, with its parameters detected",
	.finds_shape = true,
	.open = open_cpm,
	.list = cpm_list,
	.read = cpm_read,
	.space = cpm_space,
	.implied = cpm_implied,
	.check = check,
	.create = cpm_create,
	.write = cpm_write,
	.shorten = cpm_shorten,
	.remove = cpm_remove,
	.rename = cpm_rename,
	.update = cpm_update,
	.make = cpm_make,
};
