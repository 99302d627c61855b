// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * TSC's FLEX for the 6800 and 6809. Each sector starts with the track and
 * sector of the next. A track is a whole cylinder, and track 0 may be shorter.
 */
#include "plain_order.h"

#define LINK_BYTES 4
#define DATA_BYTES (SECTOR - LINK_BYTES)

/* The system information record, which is sector 3. */
#define SIR_AT (2 * SECTOR)
#define SIR_LABEL 0x10
#define SIR_FIRST_FREE 0x1d
#define SIR_FREE 0x21
#define SIR_LAST_TRACK 0x26
#define SIR_SECTORS 0x27

#define DIRECTORY_LINK 0x0005
#define FIRST_ENTRY 16
#define ENTRY_BYTES 24
#define ENTRY_PROTECTION 11
#define ENTRY_FIRST 13
#define ENTRY_LAST 15
#define ENTRY_SECTORS 17
#define ENTRY_RANDOM 19
#define ENTRY_DATE 21
#define DELETED 0x80
#define PROTECT_WRITE 0x80
#define PROTECT_CATALOGUE 0x10

#define TEXT_BLANKS 0x09 /* their number follows */
#define TEXT_IGNORED 0x18

struct flex {
	unsigned int tracks, sectors;
	uint32_t missing; /* bytes that a flat file leaves out of track 0 */
};

static bool is_link(const struct flex *flex, unsigned int link)
{
	return link >> 8 < flex->tracks && link & 0xff &&
	       (link & 0xff) <= flex->sectors;
}

static uint32_t offset_of(const struct flex *flex, unsigned int link)
{
	return ((link >> 8) * flex->sectors + (link & 0xff) - 1) * SECTOR;
}

static uint32_t locate(const struct blockfs *fs, uint32_t offset)
{
	const struct flex *flex = fs->state;
	const struct shape *shape = &fs->medium->shape;
	uint32_t track_bytes = flex->sectors * SECTOR, front;
	unsigned int t;

	if (!track_bytes)
		return offset;
	if (fs->placing.map.linear) {
		if (offset >= track_bytes)
			return offset - flex->missing;
		return offset < track_bytes - flex->missing ? offset :
							      SHAPE_NOWHERE;
	}
	if (offset / track_bytes >= shape->cylinders)
		return SHAPE_NOWHERE;
	t = offset / track_bytes * shape->heads;
	offset %= track_bytes;
	front = shape->offset[t + 1] - shape->offset[t];
	if (offset < front || shape->heads == 1 || fs->placing.map.sides)
		return plain_order_on_track(shape, t, offset);
	return plain_order_on_track(shape, t + 1, offset - front);
}

/* Most flat files pad a track 0 of single density, but some do not. */
static uint32_t missing_from_track_0(const struct flex *flex, uint32_t size)
{
	static const uint8_t pairs[][2] = { { 16, 10 }, { 17, 10 }, { 18, 10 },
					    { 32, 20 }, { 34, 20 }, { 36, 20 },
					    { 26, 15 }, { 52, 30 } };

	for (size_t i = 0; i < FERRIC_COUNT(pairs); i++)
		if (flex->sectors == pairs[i][0] &&
		    size / SECTOR ==
			    (flex->tracks - 1) * flex->sectors + pairs[i][1])
			return (flex->sectors - pairs[i][1]) * SECTOR;
	return 0;
}

/* 0 if the tracks are not the medium's, and otherwise a score. */
static int fit_tracks(struct blockfs *fs)
{
	struct flex *flex = fs->state;
	const struct medium *medium = fs->medium;
	unsigned int side = medium->shape.sectors;

	fs->bytes = flex->tracks * flex->sectors * SECTOR;
	if (fs->placing.map.linear) {
		flex->missing = missing_from_track_0(flex, medium->length);
		return fs->bytes - flex->missing == medium->length ?
			       SCORE_SIGNATURE :
			       SCORE_ENTRY;
	}
	if (medium->shape.heads == 2 &&
	    (fs->placing.map.sides == SIDES_FRONT) != (flex->sectors == side))
		return 0;
	/* Without side 1, locate() finds none of its sectors. */
	return flex->sectors == side || flex->sectors == 2 * side ?
		       SCORE_SIGNATURE :
		       0;
}

static int probe(struct blockfs *fs)
{
	struct flex *flex = fs->state;
	uint8_t sir[SIR_SECTORS + 1];
	int err = blockfs_read(fs, SIR_AT, sir, sizeof(sir));
	unsigned int first_free = img_be16(sir + SIR_FIRST_FREE);
	size_t length = strnlen((char *)sir + SIR_LABEL, NAME_83);

	if (err)
		return err;
	flex->tracks = sir[SIR_LAST_TRACK] + 1;
	flex->sectors = sir[SIR_SECTORS];
	fs->space.block_bytes = DATA_BYTES;
	fs->space.blocks = (flex->tracks - 1) * flex->sectors;
	fs->space.free_blocks = img_be16(sir + SIR_FREE);
	if (img_be16(sir) || flex->tracks < 2 ||
	    !is_link(flex, DIRECTORY_LINK) ||
	    (first_free && !is_link(flex, first_free)) ||
	    fs->space.free_blocks > flex->tracks * flex->sectors)
		return -EMEDIUMTYPE;
	fs->score = fit_tracks(fs);
	if (!fs->score)
		return -EMEDIUMTYPE;
	name_label(fs->label, sir + SIR_LABEL, length);
	fs->may_have_leftovers = true; /* such as the chain of free sectors */
	return 0;
}

static int add_file(struct blockfs *fs, const uint8_t *raw)
{
	const uint8_t *date = raw + ENTRY_DATE;
	struct blockfs_entry entry = {
		.node.size = img_be16(raw + ENTRY_SECTORS) * DATA_BYTES,
		.node.modified = fs_time(fs_year(date[2] % 100), date[0],
					 date[1], 0, 0, 0),
		.start = img_be16(raw + ENTRY_FIRST),
		.extra = { img_be16(raw + ENTRY_SECTORS),
			   img_be16(raw + ENTRY_LAST) },
		.may_be_text = !raw[ENTRY_RANDOM],
	};

	/* FLEX goes by the chain, but on a drive that would slow the listing. */
	if (!fs->medium->costs_turns || !entry.node.size) {
		entry.unsized = true;
		entry.node.size = 0;
	}
	name_from_parts(entry.node.name, raw, 8, raw + 8, 3);
	if (raw[ENTRY_PROTECTION] & PROTECT_WRITE)
		entry.node.attributes |= FERRIC_ATTRIBUTE_READ_ONLY;
	if (raw[ENTRY_PROTECTION] & PROTECT_CATALOGUE)
		entry.node.attributes |= FERRIC_ATTRIBUTE_HIDDEN;
	if (raw[ENTRY_RANDOM])
		node_property(&entry.node, "type", "random");
	if (entry.start && !is_link(fs->state, entry.start))
		entry.fault = "its first sector is not on the disk";
	return blockfs_add(fs, &entry);
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	const struct flex *flex = fs->state;
	struct loop_guard guard = { 0 };
	unsigned int link = DIRECTORY_LINK;

	while (link) {
		uint8_t sector[SECTOR];
		int err;

		if (!is_link(flex, link) || loop_guard_revisits(&guard, link)) {
			blockfs_doubt(
				fs,
				"the directory's chain is broken, so files may be missing");
			return 0;
		}
		err = blockfs_read_directory(fs, offset_of(flex, link), sector,
					     SECTOR);
		if (!fs_may_go_on(err))
			return err;
		if (err) {
			/* Formatting chains those of track 0 in order. */
			link = link < flex->sectors ? link + 1 : 0;
			continue;
		}
		link = img_be16(sector);
		for (const uint8_t *raw = sector + FIRST_ENTRY;
		     !err && raw < sector + SECTOR; raw += ENTRY_BYTES)
			if (*raw && !(*raw & DELETED))
				err = add_file(fs, raw);
		if (err)
			return err;
		/* Entries are taken in order, so the rest were never used. */
		if (!sector[SECTOR - ENTRY_BYTES])
			break;
	}
	return 0;
}

static int extents(struct blockfs *fs, const struct blockfs_entry *file,
		   struct extents *out)
{
	const struct flex *flex = fs->state;
	unsigned int link = file->start, last = 0, count = 0;

	for (; link; count++) {
		uint8_t head[LINK_BYTES];
		int err;

		if (!is_link(flex, link))
			return extents_fail(out,
					    "its chain leads off the disk");
		if (extents_full(out))
			return extents_fail(
				out,
				"its chain is longer than its entry says; an image from ferric read gives all of it");
		err = extents_read(out, offset_of(flex, link), head,
				   sizeof(head));
		if (!err)
			err = extents_add(out,
					  offset_of(flex, link) + LINK_BYTES,
					  DATA_BYTES);
		if (err)
			return err;
		last = link;
		link = img_be16(head);
	}
	if (count != file->extra[0] || last != file->extra[1])
		blockfs_doubt(fs,
			      "%s: its chain does not end as its entry says",
			      file->node.name);
	return 0;
}

static bool to_text(const struct blockfs_entry *file, const uint8_t *data,
		    size_t size, FILE *out)
{
	bool has_line = false;

	for (size_t i = 0; i < size; i++) {
		uint8_t c = data[i];

		if (c == TEXT_BLANKS && i + 1 < size)
			fprintf(out, "%*s", data[++i], "");
		else if (c != TEXT_IGNORED && c != '\n' &&
			 !blockfs_put_character(c, out))
			return false;
		has_line |= c == '\r';
	}
	return has_line;
}

static void maps(struct map_search *search, const struct medium *medium)
{
	if (may_have_sectors_of(medium, SECTOR))
		plain_order_try(search, medium, (struct block_map){ 0 });
}

static const struct blockfs_ops ops = {
	.title = "FLEX",
	.state_bytes = sizeof(struct flex),
	.exclusive = true,
	.flat_is_linear = true,
	.maps = maps,
	.probe = probe,
	.list = list,
	.extents = extents,
	.to_text = to_text,
	.locate = locate,
};

const struct fs_type fs_flex = {
	.name = "flex",
	.summary = "TSC FLEX",
	BLOCKFS_TYPE(&ops),
};
