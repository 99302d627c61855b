// SPDX-License-Identifier: GPL-2.0-or-later
/* The parameters worth trying: known ones that fit, and all that could. */
#include "detect.h"

/* What a candidate is given before the disk has had its say. */
#define PRIOR_OWN 34 /* from the user's file */
#define PRIOR_BUILT_IN 15
#define PRIOR_INSTALLED 13
#define PRIOR_STANDARD 10 /* on top: for IBM 3740, or by the sector IDs */
#define PRIOR_NO_SKEW 3
#define PRIOR_ALTERNATE 2
#define PRIOR_UNUSUAL (-8)

#define LAST_START 9 /* the track by which the directory has begun */
#define SPARE_TRACKS 5 /* that imaging may add to each side */
#define CHUNK 32 /* entries */

struct source {
	struct cpm_field *field;
	int prior;
};

static void enter(struct cpm_field *field, const struct cpm_layout *layout,
		  int score, unsigned int files)
{
	struct cpm_candidate *slot = &field->candidate[field->count];

	if (field->count == CPM_MAX_CANDIDATES) {
		slot = field->candidate;
		for (unsigned int i = 1; i < field->count; i++)
			if (field->candidate[i].score <= slot->score)
				slot = &field->candidate[i];
		if (slot->score >= score)
			return;
	} else {
		field->count++;
	}
	*slot = (struct cpm_candidate){ *layout, score, files };
}

/* False if any is unreadable. */
static bool read_entries(struct cpm_field *field,
			 const struct cpm_layout *layout, unsigned int from,
			 unsigned int count)
{
	int result = field->trouble ?:
			     cpm_read_entries(field->volume->medium, layout,
					      from, count, field->directory);

	if (!fs_may_go_on(result))
		field->trouble = result;
	return !result;
}

static bool is_named(const struct cpm_field *field)
{
	return field->volume->options.name_only && field->count;
}

static bool is_convincing(const struct cpm_tally *tally)
{
	return tally->sound && tally->score > 0;
}

/* E5 where the directory would be proves little, unless E5 follows it too. */
static bool is_unused(struct cpm_field *field, const struct cpm_layout *layout,
		      const struct cpm_tally *tally)
{
	struct medium *medium = field->volume->medium;
	uint32_t at = layout->f.directory_blocks * layout->f.block_bytes;
	uint32_t track = layout->f.sectors * layout->f.sector_bytes;
	uint8_t data[RECORD];

	if (tally->files || tally->faults)
		return false;
	/* mkfs.cpm ends the image with the directory's track. */
	if (medium->bare && !layout->shape &&
	    medium->length + 3 * track < cpm_format_bytes(&layout->f))
		return !layout->f.offset &&
		       cpm_locate(layout, at) + track > medium->length;
	for (uint32_t end = at + track; tally->score <= 0 && at < end;
	     at += RECORD)
		if (cpm_read_at(medium, layout, at, data, RECORD) ||
		    !fs_is_uniform(data, RECORD) || data[0] != CPM_FREE)
			return false;
	return true;
}

static bool about(unsigned int wanted, unsigned int present, unsigned int heads)
{
	return wanted <= present + 2 &&
	       wanted + SPARE_TRACKS * heads >= present;
}

/* Adjusts the prior and the side order. False if it is for other disks. */
static bool suits_tracks(const struct shape *shape, struct cpm_format *f,
			 int *prior)
{
	unsigned int tracks = cpm_format_bytes(f) / shape_track_bytes(shape);

	if (f->sector_bytes != shape->sector_bytes ||
	    (f->sectors != shape->sectors &&
	     f->sectors != shape->sectors * shape->heads))
		return false;
	if (f->first_id)
		*prior += f->first_id == shape->first_id ? PRIOR_STANDARD :
							   PRIOR_UNUSUAL;
	if (about(tracks, shape_tracks(shape), shape->heads))
		return true;
	*prior += PRIOR_UNUSUAL;
	/* Imaging may have stopped early. */
	if (tracks > shape_tracks(shape))
		return shape_usual_cylinders(shape) == shape->cylinders &&
		       shape->cylinders != 40 && shape->cylinders != 80;
	f->sides = SIDES_FRONT;
	return f->sectors == shape->sectors &&
	       about(tracks, shape->cylinders, 1);
}

static bool suits_file(const struct medium *medium, const struct cpm_format *f,
		       bool shaped, int *prior)
{
	uint32_t bytes = cpm_format_bytes(f);
	uint32_t track = f->sectors * f->sector_bytes;

	if (shaped || (medium->length >= bytes &&
		       medium->length - bytes < FERRIC_MAX_SECTOR_BYTES))
		return true;
	/* cpmtools writes no more of an image than is in use. */
	if (medium->shape.cylinders)
		*prior += PRIOR_UNUSUAL;
	return medium->length <= bytes + SPARE_TRACKS * track;
}

static int try_format(void *context, const struct cpm_format *format,
		      const char *fault)
{
	const struct source *source = context;
	struct cpm_field *field = source->field;
	struct medium *medium = field->volume->medium;
	struct shape *room = &field->shape[field->shapes];
	struct cpm_format f = *format;
	int prior = source->prior;
	const struct shape *shape;
	struct cpm_layout layout;
	struct cpm_tally tally;
	bool whole;

	if (fault && prior == PRIOR_OWN)
		volume_note(field->volume, "diskdef %s is left out: %s", f.name,
			    fault);
	if (fault || is_named(field))
		return 0;
	shape = cpm_shape_for(medium, &f, room);
	if (medium->bare ? !suits_file(medium, &f,
				       shape && shape_is_mixed(shape), &prior) :
			   !suits_tracks(shape, &f, &prior))
		return 0;
	cpm_layout_init(&layout, &f, shape);
	whole = read_entries(field, &layout, 0, f.entries);
	cpm_score(&layout, field->directory, &tally);
	if (!is_convincing(&tally) &&
	    !(field->willing && whole && is_unused(field, &layout, &tally)))
		return field->trouble;
	if (shape == room && field->shapes == CPM_MAX_SHAPES)
		return 0;
	field->shapes += shape == room;
	enter(field, &layout, tally.score + prior, tally.files);
	return 0;
}

static int try_known(struct cpm_field *field)
{
	const char *own = field->volume->options.diskdefs;
	const char *installed = cpm_diskdefs_installed();
	struct source source = { field, PRIOR_OWN };
	struct ferric_error *error = &field->volume->medium->error;
	int result = own ? cpm_diskdefs_load(own, try_format, &source, error) :
			   0;

	for (unsigned int i = 0; !result && cpm_built_in(i); i++) {
		source.prior = PRIOR_BUILT_IN + (i ? 0 : PRIOR_STANDARD);
		result = try_format(&source, cpm_built_in(i), NULL);
	}
	source.prior = PRIOR_INSTALLED;
	if (!result && installed &&
	    cpm_diskdefs_load(installed, try_format, &source, error) &&
	    !field->trouble)
		volume_note(field->volume, "%s", error->text);
	return result ?: field->trouble;
}

/* Enters the best size of directory, up to @most entries. Gives its score. */
static int try_sizes(struct cpm_field *field, const struct shape *shape,
		     struct cpm_format f, unsigned int most, int prior)
{
	struct cpm_tally best = { 0 }, tally;
	struct cpm_layout layout;
	unsigned int entries = 0;

	for (f.entries = CHUNK; f.entries <= most && !cpm_format_fault(&f);
	     f.entries += CHUNK) {
		cpm_layout_init(&layout, &f, shape);
		cpm_score(&layout, field->directory, &tally);
		if (tally.score > best.score ||
		    (tally.score == best.score &&
		     tally.lowest == layout.f.directory_blocks)) {
			best = tally;
			entries = f.entries;
		} else if (tally.score < best.score - CPM_DECISIVE) {
			break;
		}
	}
	if (!is_convincing(&best))
		return 0;
	f.entries = entries;
	/* What lies before the first file may be the system's. */
	if (best.lowest <= 16 &&
	    best.lowest * f.block_bytes > entries * CPM_ENTRY)
		f.directory_blocks = best.lowest;
	cpm_layout_init(&layout, &f, shape);
	enter(field, &layout, best.score + prior, best.files);
	return best.score;
}

/* How many entries could be the directory's, going by their looks. */
static unsigned int read_directory(struct cpm_field *field,
				   const struct cpm_layout *layout)
{
	uint32_t bytes = cpm_format_bytes(&layout->f);
	unsigned int most = bytes < 300000 ? 128 : bytes < 900000 ? 256 : 512;
	unsigned int count = 0;

	for (; count < most; count += CHUNK) {
		read_entries(field, layout, count, CHUNK);
		if (!cpm_looks_like_directory(field->directory + count, CHUNK,
					      true))
			break;
	}
	return count;
}

static int try_blocks(struct cpm_field *field, const struct shape *shape,
		      struct cpm_format f, int prior)
{
	struct cpm_layout layout;
	unsigned int most;
	int best = 0, score;

	cpm_layout_init(&layout, &f, shape);
	most = read_directory(field, &layout);
	for (f.block_bytes = 1024; most && f.block_bytes <= 16384;
	     f.block_bytes *= 2) {
		bool wide = (f.tracks - f.boot_tracks) * f.sectors *
				    f.sector_bytes / f.block_bytes >
			    256;

		for (unsigned int kind = 0; kind < 4; kind++) {
			f.pointer_bits = wide != (kind & 1) ? 16 : 8;
			f.extents = kind >> 1;
			if (f.extents &&
			    128 / f.pointer_bits * f.block_bytes == CPM_EXTENT)
				continue;
			score = try_sizes(field, shape, f, most,
					  prior + __builtin_popcount(kind) *
							  PRIOR_UNUSUAL);
			best = MAX(best, score);
		}
	}
	return best;
}

static bool order_is_new(const struct cpm_format *f)
{
	struct cpm_format plain = *f;
	struct cpm_layout a, b;

	plain.columns = false;
	cpm_layout_init(&a, f, NULL);
	cpm_layout_init(&b, &plain, NULL);
	return !f->columns || memcmp(a.f.order, b.f.order, f->sectors) != 0;
}

static int try_skews(struct cpm_field *field, const struct shape *shape,
		     struct cpm_format f, int prior)
{
	int best = 0, score;

	for (f.skew = 1; f.skew == 1 || f.skew < f.sectors; f.skew++)
		for (int columns = 0; columns < 2; columns++) {
			f.columns = columns;
			if (!order_is_new(&f))
				continue;
			score = try_blocks(field, shape, f,
					   prior + (f.skew == 1 ?
							    PRIOR_NO_SKEW :
							    -columns));
			best = MAX(best, score);
		}
	return best;
}

static int try_start(struct cpm_field *field, const struct shape *shape,
		     unsigned int track, enum sides sides,
		     unsigned int cylinders)
{
	struct cpm_format f = {
		"",
		shape->sector_bytes,
		shape->sectors,
		cylinders * (sides == SIDES_FRONT ? 1 : shape->heads),
		16384,
		CHUNK,
		sides ? track / 2 : track,
		.sides = sides,
	};
	int prior = sides ? 0 : PRIOR_ALTERNATE, best = 0, score;
	unsigned int count = f.sector_bytes / CPM_ENTRY;
	struct cpm_layout layout;

	if (cylinders != shape_usual_cylinders(shape))
		prior--;
	for (; f.first < 2 && !cpm_format_fault(&f); f.first++) {
		cpm_layout_init(&layout, &f, shape);
		if (cpm_locate(&layout, 0) == SHAPE_NOWHERE ||
		    (read_entries(field, &layout, 0, count) &&
		     !cpm_looks_like_directory(field->directory, count, false)))
			continue;
		score = try_skews(field, shape, f,
				  prior + (int)f.first * PRIOR_UNUSUAL);
		best = MAX(best, score);
	}
	return best;
}

static void derive(struct cpm_field *field, const struct shape *shape)
{
	unsigned int usual = shape_usual_cylinders(shape);
	int best = 0, score;

	for (unsigned int track = 0;
	     track <= LAST_START && best < CPM_DECISIVE && !field->trouble &&
	     !is_named(field);
	     track++) {
		bool front = shape->heads == 2 && track % 2 == 0;

		for (int sides = 0; sides < (front ? SIDE_ORDERS : 1);
		     sides++) {
			score = try_start(field, shape, track, sides, usual);
			best = MAX(best, score);
		}
		if (usual != shape->cylinders)
			try_start(field, shape, track, SIDES_ALTERNATE,
				  shape->cylinders);
	}
}

/* A flat file's size cannot tell 8 sectors of 1024 bytes from 16 of 512. */
static void derive_for_file(struct cpm_field *field, const struct shape *like)
{
	for (unsigned int size = 1024;
	     size >= RECORD && field->shapes < CPM_MAX_SHAPES; size /= 2) {
		struct shape *shape = &field->shape[field->shapes];
		bool fresh;

		*shape = *like;
		fresh = shape_set_sector_size(shape, size);
		for (unsigned int i = field->first_derived;
		     fresh && i < field->shapes; i++)
			fresh = memcmp(shape, &field->shape[i],
				       sizeof(*shape)) != 0;
		if (fresh) {
			field->shapes++;
			derive(field, shape);
		}
	}
}

int cpm_gather(struct cpm_field *field)
{
	const struct medium *medium = field->volume->medium;
	uint32_t bytes = shape_bytes(&medium->shape);
	unsigned int index = 0;
	struct shape shape;
	int result = try_known(field);

	if (result || is_named(field))
		return result;
	if (!medium->bare)
		derive(field, &medium->shape);
	field->first_derived = field->shapes;
	while (medium->bare && bytes &&
	       shape_next_of_size(bytes, &index, &shape))
		derive_for_file(field, &shape);
	return field->trouble;
}
