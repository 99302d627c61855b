// SPDX-License-Identifier: GPL-2.0-or-later
#include "layout.h"

static unsigned int nominal_blocks(const struct cpm_format *f)
{
	return ((f->tracks - f->boot_tracks) * f->sectors - f->boot_sectors) *
	       f->sector_bytes / f->block_bytes;
}

static unsigned int pointer_bits(const struct cpm_format *f)
{
	if (f->pointer_bits)
		return f->pointer_bits;
	return nominal_blocks(f) > 256 ? 16 : 8;
}

static unsigned int max_extents(const struct cpm_format *f)
{
	return 128 / pointer_bits(f) * f->block_bytes / CPM_EXTENT;
}

static bool lists_each_sector(const struct cpm_format *f)
{
	bool seen[CPM_MAX_SKEWED] = { false };

	for (unsigned int i = 0; i < f->listed; i++) {
		if (f->order[i] >= f->sectors || seen[f->order[i]])
			return false;
		seen[f->order[i]] = true;
	}
	return f->listed == f->sectors;
}

const char *cpm_format_fault(const struct cpm_format *f)
{
	uint64_t sectors = (uint64_t)f->tracks * f->sectors;
	unsigned int directory;

	if (f->sector_bytes < RECORD ||
	    f->sector_bytes > FERRIC_MAX_READABLE_SECTOR_BYTES ||
	    !powerof2(f->sector_bytes))
		return "the sector size must be a power of two from 128 to 8192";
	if (f->block_bytes < 1024 || f->block_bytes > 16384 ||
	    !powerof2(f->block_bytes))
		return "the block size must be 1024, 2048, 4096, 8192 or 16384";
	if (sectors > FERRIC_MAX_IMAGE_BYTES ||
	    f->offset + sectors * f->sector_bytes > FERRIC_MAX_IMAGE_BYTES)
		return "it is larger than 16 MiB";
	if ((uint64_t)f->boot_tracks * f->sectors + f->boot_sectors >= sectors)
		return "it has no sectors after the boot tracks";
	if (!f->entries || f->entries > CPM_MAX_ENTRIES)
		return "the directory must have from 1 to 8192 entries";
	directory = howmany(f->entries * CPM_ENTRY, f->block_bytes);
	if (f->directory_blocks && f->directory_blocks < directory)
		return "the directory does not fit its blocks";
	if (MAX(directory, f->directory_blocks) >= MIN(nominal_blocks(f), 256))
		return "the directory leaves no room for files";
	if (pointer_bits(f) != 8 && pointer_bits(f) != 16)
		return "block numbers have 8 or 16 bits";
	if (!max_extents(f))
		return "over 256 blocks, they must be larger than 1024 bytes";
	if (f->extents > max_extents(f) || !powerof2(f->extents))
		return "an entry cannot hold that many extents";
	if (f->listed && !lists_each_sector(f))
		return "the skew table must list each sector once, from 0";
	if (f->sectors > CPM_MAX_SKEWED && (f->skew > 1 || f->first))
		return "a skew needs at most 256 sectors on a track";
	return f->offset % RECORD ? "the offset must be a multiple of 128" :
				    NULL;
}

static void fill_order(struct cpm_format *f)
{
	unsigned int step = MAX(f->skew, 1), at = 0;
	bool taken[CPM_MAX_SKEWED] = { false };

	for (unsigned int i = 0; i < f->sectors; i++) {
		while (taken[at])
			at = (at + 1) % f->sectors;
		taken[at] = true;
		f->order[i] = (at + f->first) % f->sectors;
		at = f->columns && at + step >= f->sectors ?
			     0 :
			     (at + step) % f->sectors;
	}
}

void cpm_layout_init(struct cpm_layout *layout, const struct cpm_format *format,
		     const struct shape *shape)
{
	struct cpm_format *f = &layout->f;

	*layout = (struct cpm_layout){ *format, shape, format->offset };
	f->pointer_bits = pointer_bits(f);
	f->extents = f->extents ?: max_extents(f);
	f->directory_blocks =
		f->directory_blocks ?:
			howmany(f->entries * CPM_ENTRY, f->block_bytes);
	layout->blocks = MIN(nominal_blocks(f), 1U << f->pointer_bits);
	if (!f->listed && f->sectors <= CPM_MAX_SKEWED)
		fill_order(f);
	if (!shape)
		return;
	layout->cylinders = f->tracks * f->sectors * f->sector_bytes /
			    shape_track_bytes(shape) / 2;
	if (f->offset) {
		unsigned int t = shape_track_at(shape, f->offset);

		layout->base = t * shape_track_bytes(shape) + f->offset -
			       shape->offset[t];
	}
}

uint32_t cpm_locate(const struct cpm_layout *layout, uint32_t position)
{
	const struct cpm_format *f = &layout->f;
	uint32_t sector = position / f->sector_bytes + f->boot_sectors;
	uint32_t slot = sector % f->sectors, at, track;

	sector += f->boot_tracks * f->sectors - slot;
	sector += f->sectors <= CPM_MAX_SKEWED ? f->order[slot] : slot;
	at = layout->base + sector * f->sector_bytes +
	     position % f->sector_bytes;
	if (!layout->shape)
		return at;
	track = shape_locate(layout->shape, f->sides, layout->cylinders,
			     at / shape_track_bytes(layout->shape));
	return track == SHAPE_NOWHERE ?
		       track :
		       track + at % shape_track_bytes(layout->shape);
}

int cpm_read_at(struct medium *medium, const struct cpm_layout *layout,
		uint32_t position, uint8_t *data, uint32_t length)
{
	int result = 0;

	while (length && fs_may_go_on(result)) {
		uint32_t part = MIN(length, RECORD - position % RECORD);
		int err = medium_read(medium, cpm_locate(layout, position),
				      data, part);

		if (err)
			result = err;
		position += part;
		data += part;
		length -= part;
	}
	return result;
}

bool cpm_layouts_agree(const struct cpm_layout *a, const struct cpm_layout *b)
{
	uint32_t end = MIN(a->blocks, b->blocks) * a->f.block_bytes;

	if (a->f.block_bytes != b->f.block_bytes ||
	    a->f.entries != b->f.entries || a->f.extents != b->f.extents ||
	    a->f.pointer_bits != b->f.pointer_bits)
		return false;
	for (uint32_t at = 0; at < end; at += RECORD)
		if (cpm_locate(a, at) != cpm_locate(b, at))
			return false;
	return true;
}

static void append(char *text, size_t room, const char *key, unsigned int value,
		   bool wanted)
{
	size_t used = strlen(text);

	if (wanted)
		snprintf(text + used, room - used, "%s%s=%u", used ? ":" : "",
			 key, value);
}

void cpm_layout_name(const struct cpm_layout *layout, char *text, size_t room)
{
	const struct cpm_format *f = &layout->f;

	snprintf(text, room, "%s", f->name);
	if (*text)
		return;
	append(text, room, "size", f->sector_bytes, true);
	append(text, room, "sectors", f->sectors, true);
	append(text, room, "tracks", f->tracks, true);
	append(text, room, "boot", f->boot_tracks, true);
	append(text, room, "offset", f->offset, f->offset);
	append(text, room, "block", f->block_bytes, true);
	append(text, room, "dir", f->entries, true);
	append(text, room, f->columns ? "columns" : "skew", f->skew,
	       f->skew > 1);
	append(text, room, "first", f->first, f->first);
	append(text, room, "dirblocks", f->directory_blocks,
	       f->directory_blocks !=
		       howmany(f->entries * CPM_ENTRY, f->block_bytes));
	append(text, room, "bits", f->pointer_bits,
	       (f->pointer_bits == 16) != (nominal_blocks(f) > 256));
	append(text, room, "extents", f->extents, f->extents != max_extents(f));
	if (f->sides)
		snprintf(text + strlen(text), room - strlen(text), ":sides=%s",
			 shape_side_names[f->sides]);
}

int cpm_format_parse(const char *text, const struct shape *shape,
		     struct cpm_format *f, struct ferric_error *error)
{
	static const char *const keys[] = { "size",	 "sectors", "tracks",
					    "boot",	 "block",   "dir",
					    "skew",	 "first",   "columns",
					    "dirblocks", "bits",    "extents",
					    "offset",	 "sides",   NULL };
	unsigned int *const values[] = { &f->sector_bytes, &f->sectors,
					 &f->tracks,	   &f->boot_tracks,
					 &f->block_bytes,  &f->entries,
					 &f->skew,	   &f->first,
					 &f->skew,	   &f->directory_blocks,
					 &f->pointer_bits, &f->extents,
					 &f->offset };
	const char *fault;

	*f = (struct cpm_format){ "", shape->sector_bytes, shape->sectors };
	if (!fs_parameters_known(text, keys) ||
	    !shape_parse_sides(text, &f->sides))
		return ferric_fail(
			error, -EINVAL,
			"cannot make out cpm:%s; write it like cpm:boot=2:block=2048:dir=128:skew=3:sides=outback",
			text);
	f->tracks = shape_usual_cylinders(shape) *
		    (f->sides == SIDES_FRONT ? 1 : shape->heads);
	for (size_t i = 0; i < FERRIC_COUNT(values); i++)
		fs_parameter(text, keys[i], values[i]);
	f->columns = strstr(text, "columns=");
	fault = cpm_format_fault(f);
	return fault ? ferric_fail(error, -EINVAL, "cpm:%s: %s", text, fault) :
		       0;
}
