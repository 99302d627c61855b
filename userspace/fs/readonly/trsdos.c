// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The TRS-80's TRSDOS 1.3, 2.3 and 6, and LDOS, NEWDOS, DOSPLUS and their kin.
 * Space is counted in granules. These are grouped by cylinder, or by NEWDOS/80
 * in "lumps" that take no heed of tracks; here both are called lumps.
 */
#include "plain_order.h"

/* The map's layout is 100 times a granule's sectors, plus a lump's granules. */
#define LAYOUT(sectors, granules) (100 * (sectors) + (granules))
#define LAYOUT_1_3 LAYOUT(3, 6)
#define NEWDOS_GRANULE 5
#define MOST_GRANULES 8

#define Z80_CP 0xfe
#define TRSDOS_TRACK 17
#define LDOS_TRACK 20

/* The directory: the granule allocation table, the hash index, the entries. */
#define FIRST_ENTRIES 2
#define LEAST_SECTORS 10
#define MOST_SECTORS 34
#define SECTORS_1_3 18
#define GAT_LOCKOUT 0x60
#define GAT_VERSION 0xcb
#define GAT_FLAGS 0xcd
#define GAT_NAME 0xd0
#define GAT_HAS_TIMES 0x08
#define GAT_TWO_SIDES 0x20
#define HIT_MORE_SECTORS 31 /* NEWDOS/80's, beyond the usual ten */

#define ENTRY_BYTES 32
#define ENTRY_BYTES_1_3 48
#define ENTRY_MONTH 1
#define ENTRY_YEAR 2
#define ENTRY_LAST_BYTES 3
#define ENTRY_RECORD 4
#define ENTRY_NAME 5
#define ENTRY_TIME 18
#define ENTRY_SECTORS 20
#define ENTRY_EXTENTS 22

#define PROTECTION 0x07
#define PROTECTION_READ 5
#define INVISIBLE 0x08
#define IN_USE 0x10
#define SYSTEM 0x40
#define CONTINUATION 0x80

#define EXTENT_LINK 0xfe
#define EXTENT_END 0xff

struct trsdos {
	bool is_1_3;
	unsigned int granule_bytes, granules; /* the latter of a lump */
	unsigned int entry_bytes;
	uint32_t directory_at;
	unsigned int sectors; /* of the directory */
	uint8_t gat[SECTOR], hit[SECTOR];
};

static uint8_t hash_of(const uint8_t *name)
{
	uint8_t hash = 0;

	for (int i = 0; i < NAME_83; i++) {
		hash ^= name[i];
		hash = hash << 1 | hash >> 7;
	}
	return hash ?: 1;
}

static bool is_file(const uint8_t *entry)
{
	return (*entry & (IN_USE | CONTINUATION)) == IN_USE;
}

static unsigned int slots_of(const struct trsdos *dos)
{
	return SECTOR / dos->entry_bytes;
}

/* An entry's place in the hash index. Sector 0 is the first with entries. */
static unsigned int code_of(const struct trsdos *dos, unsigned int sector,
			    unsigned int slot)
{
	return dos->is_1_3 ? sector * slots_of(dos) + slot : slot << 5 | sector;
}

static uint32_t entry_at(const struct trsdos *dos, unsigned int sector,
			 unsigned int slot)
{
	return dos->directory_at + (FIRST_ENTRIES + sector) * SECTOR +
	       slot * dos->entry_bytes;
}

/* A directory is known by its names, whose hashes are in the index. */
static int check_hashes(struct blockfs *fs)
{
	static const char *const first_names[] = { "BOOT    SYS",
						   "DIR     SYS" };
	const struct trsdos *dos = fs->state;
	unsigned int right = 0, wrong = 0, marks = 0;

	for (unsigned int i = 0; i < LEAST_SECTORS - FIRST_ENTRIES; i++) {
		uint8_t sector[SECTOR];
		int err = blockfs_read(fs, entry_at(dos, i, 0), sector, SECTOR);

		if (!fs_may_go_on(err))
			return err;
		if (dos->is_1_3)
			marks += !memcmp(sector + SECTOR - 16, "(c) 198", 7);
		else if (i < FERRIC_COUNT(first_names))
			marks += !memcmp(sector + ENTRY_NAME, first_names[i],
					 NAME_83);
		for (unsigned int slot = 0; slot < slots_of(dos); slot++) {
			const uint8_t *entry = sector + slot * dos->entry_bytes;

			if (!is_file(entry))
				continue;
			if (dos->hit[code_of(dos, i, slot)] ==
			    hash_of(entry + ENTRY_NAME))
				right++;
			else
				wrong++;
		}
	}
	return marks >= 2 || (right >= 2 && right > wrong) ? 0 : -EMEDIUMTYPE;
}

/* The lockout table has a zero bit for each granule of a sound lump. */
static bool has_other_lumps(const struct trsdos *dos)
{
	const uint8_t *lockout = dos->gat + GAT_LOCKOUT;
	unsigned int mask = *lockout ^ 0xff;

	if (dos->is_1_3)
		return false;
	if (mask > 1 && mask < 0xff && powerof2(mask + 1) &&
	    fs_is_uniform(lockout, 4))
		return mask + 1 != 1U << dos->granules;
	/* With one side or two, the directory starts in the same place. */
	return dos->granule_bytes != NEWDOS_GRANULE * SECTOR &&
	       (dos->granules > 3) != !!(dos->gat[GAT_FLAGS] & GAT_TWO_SIDES);
}

/* The second entry is the directory's own, under whatever name. */
static int measure_directory(struct blockfs *fs, unsigned int lump)
{
	struct trsdos *dos = fs->state;
	uint8_t own[ENTRY_BYTES];
	int err = blockfs_read(fs, entry_at(dos, 1, 0), own, sizeof(own));
	unsigned int stated = fs_get16(own + ENTRY_SECTORS);

	if (dos->is_1_3)
		dos->sectors = SECTORS_1_3;
	else if (is_file(own) && own[ENTRY_EXTENTS] == lump &&
		 stated >= LEAST_SECTORS)
		dos->sectors = stated;
	else if (dos->granule_bytes == NEWDOS_GRANULE * SECTOR &&
		 !(dos->gat[GAT_FLAGS] & GAT_TWO_SIDES))
		dos->sectors = LEAST_SECTORS + dos->hit[HIT_MORE_SECTORS];
	else
		dos->sectors = dos->granules * dos->granule_bytes / SECTOR;
	dos->sectors = MIN(dos->sectors, MOST_SECTORS);
	return fs_may_go_on(err) ? 0 : err;
}

static int find_directory(struct blockfs *fs, unsigned int lump)
{
	struct trsdos *dos = fs->state;
	int err;

	dos->directory_at = lump * dos->granules * dos->granule_bytes;
	if (!lump || dos->directory_at >= fs->bytes)
		return -EMEDIUMTYPE;
	err = blockfs_read(fs, dos->directory_at, dos->gat, SECTOR);
	if (fs_may_go_on(err))
		err = blockfs_read(fs, dos->directory_at + SECTOR, dos->hit,
				   SECTOR);
	if (!fs_may_go_on(err))
		return err;
	if (has_other_lumps(dos))
		return -EMEDIUMTYPE;
	err = check_hashes(fs);
	return err ? err : measure_directory(fs, lump);
}

/* The boot sector names the lump, as the operand of a CP instruction. */
static int search_directory(struct blockfs *fs, const uint8_t *boot)
{
	const struct trsdos *dos = fs->state;
	const uint8_t *instruction = dos->is_1_3 ? boot : boot + 1;
	int err;

	if (*instruction == Z80_CP)
		return find_directory(fs, instruction[1] & 0x7f);
	/* If it is lost or is a program's own, the usual tracks are tried. */
	if (*boot == Z80_CP || boot[1] == Z80_CP || fs->placing.map.start ||
	    dos->granules * dos->granule_bytes !=
		    shape_track_bytes(&fs->medium->shape))
		return -EMEDIUMTYPE;
	err = find_directory(fs, TRSDOS_TRACK);
	return err == -EMEDIUMTYPE ? find_directory(fs, LDOS_TRACK) : err;
}

/* LDOS and TRSDOS 6 describe the diskette in the allocation table. */
static bool is_ldos(const struct trsdos *dos)
{
	return !dos->is_1_3 && dos->gat[GAT_VERSION] >= 0x50 &&
	       dos->gat[GAT_VERSION] < 0x70;
}

static void describe(struct blockfs *fs)
{
	const struct trsdos *dos = fs->state;
	unsigned int version = dos->gat[GAT_VERSION];
	unsigned int lumps = fs->bytes / dos->granule_bytes / dos->granules;

	if (is_ldos(dos))
		snprintf(fs->description, sizeof(fs->description), "%s %u.%u",
			 version < 0x60 ? "LDOS" : "TRSDOS", version >> 4,
			 version & 15);
	else
		snprintf(fs->description, sizeof(fs->description), "%s",
			 dos->is_1_3		  ? "TRSDOS 1.3" :
			 (version & 0xf0) == 0x80 ? "NEWDOS/80" :
						    "TRSDOS 2.3 or its kin");
	if (dos->gat[GAT_NAME])
		name_label(fs->label, dos->gat + GAT_NAME, 8);
	lumps = MIN(lumps, 2 * GAT_LOCKOUT);
	fs->space.block_bytes = dos->granule_bytes;
	fs->space.blocks = lumps * dos->granules;
	for (unsigned int i = 0; i < lumps; i++)
		fs->space.free_blocks += __builtin_popcount(
			~dos->gat[i] & ((1U << dos->granules) - 1));
}

static int probe(struct blockfs *fs)
{
	unsigned int layout = fs->placing.map.layout ?: LAYOUT(5, 2);
	struct trsdos *dos = fs->state;
	uint8_t boot[3];
	int err = blockfs_read(fs, 0, boot, sizeof(boot));

	dos->is_1_3 = layout == LAYOUT_1_3;
	dos->entry_bytes = dos->is_1_3 ? ENTRY_BYTES_1_3 : ENTRY_BYTES;
	dos->granule_bytes = layout / 100 * SECTOR;
	dos->granules = layout % 100;
	if (!fs_may_go_on(err))
		return err;
	if (!dos->granule_bytes || !dos->granules ||
	    dos->granules > MOST_GRANULES)
		return -EMEDIUMTYPE;
	err = search_directory(fs, boot);
	if (err)
		return err;
	fs->score += SCORE_SIGNATURE;
	fs->may_have_leftovers = true;
	describe(fs);
	return 0;
}

static time_t time_of(const struct trsdos *dos, const uint8_t *raw)
{
	unsigned int stamp = img_be16(raw + ENTRY_TIME);
	int month = raw[ENTRY_MONTH] & 15, day = raw[ENTRY_YEAR] >> 3;

	if (dos->is_1_3)
		return fs_time(fs_year(raw[ENTRY_YEAR] % 100), month, 1, 0, 0,
			       0);
	if (is_ldos(dos) && dos->gat[GAT_FLAGS] & GAT_HAS_TIMES)
		return fs_time(1980 + (int)(stamp & 31), month, day,
			       (int)stamp >> 11, (int)stamp >> 5 & 63, 0);
	return fs_time(1980 + (raw[ENTRY_YEAR] & 7), month, day, 0, 0, 0);
}

static int add_file(struct blockfs *fs, const uint8_t *raw, uint32_t at)
{
	const struct trsdos *dos = fs->state;
	struct blockfs_entry entry = { .start = at, .may_be_text = true };
	struct node *node = &entry.node;
	unsigned int sectors = fs_get16(raw + ENTRY_SECTORS);

	name_from_parts(node->name, raw + ENTRY_NAME, 8, raw + ENTRY_NAME + 8,
			3);
	/* Only TRSDOS 1.3 leaves a partly filled sector out of the count. */
	if (!dos->is_1_3 && raw[ENTRY_LAST_BYTES] && sectors)
		sectors--;
	node->size = sectors * SECTOR + raw[ENTRY_LAST_BYTES];
	if (!sectors && raw[ENTRY_EXTENTS] == EXTENT_END)
		node->size = 0;
	node->modified = time_of(dos, raw);
	if ((*raw & PROTECTION) >= PROTECTION_READ)
		node->attributes |= FERRIC_ATTRIBUTE_READ_ONLY;
	if (*raw & INVISIBLE)
		node->attributes |= FERRIC_ATTRIBUTE_HIDDEN;
	if (*raw & SYSTEM)
		node->attributes |= FERRIC_ATTRIBUTE_SYSTEM;
	node_property(node, "record_length", "%u", raw[ENTRY_RECORD] ?: SECTOR);
	return blockfs_add(fs, &entry);
}

static int list(struct blockfs *fs, const struct blockfs_entry *directory)
{
	const struct trsdos *dos = fs->state;

	for (unsigned int i = 0; i + FIRST_ENTRIES < dos->sectors; i++) {
		uint8_t sector[SECTOR];
		int err = blockfs_read_directory(fs, entry_at(dos, i, 0),
						 sector, SECTOR);

		for (unsigned int slot = 0; !err && slot < slots_of(dos);
		     slot++)
			if (is_file(sector + slot * dos->entry_bytes))
				err = add_file(fs,
					       sector + slot * dos->entry_bytes,
					       entry_at(dos, i, slot));
		if (!fs_may_go_on(err))
			return err;
	}
	return 0;
}

/* Sets *@next to the offset of the entry that continues it, or to 0. */
static int add_extents(const struct trsdos *dos, const uint8_t *raw,
		       struct extents *out, uint32_t *next)
{
	*next = 0;
	for (const uint8_t *e = raw + ENTRY_EXTENTS;
	     e < raw + dos->entry_bytes && *e != EXTENT_END; e += 2) {
		unsigned int first = *e * dos->granules + (e[1] >> 5);
		unsigned int count = (e[1] & 31) + !dos->is_1_3;
		int err;

		if (*e == EXTENT_LINK) {
			if (!dos->is_1_3)
				*next = entry_at(dos, e[1] & 31, e[1] >> 5);
			break;
		}
		err = extents_add(out, first * dos->granule_bytes,
				  count * dos->granule_bytes);
		if (err)
			return err;
	}
	return 0;
}

static int extents(struct blockfs *fs, const struct blockfs_entry *file,
		   struct extents *out)
{
	const struct trsdos *dos = fs->state;
	struct loop_guard guard = { 0 };
	uint32_t at = file->start;

	while (at && !extents_full(out)) {
		unsigned int slot = (at - dos->directory_at) / ENTRY_BYTES;
		uint8_t raw[ENTRY_BYTES_1_3];
		int err = blockfs_read(fs, at, raw, dos->entry_bytes);

		if (err)
			return err;
		if (loop_guard_revisits(&guard, slot) ||
		    (at != file->start && ~*raw & (IN_USE | CONTINUATION)))
			return extents_fail(out,
					    "its chain of entries is broken");
		err = add_extents(dos, raw, out, &at);
		if (err)
			return err;
	}
	return 0;
}

/* A Model I boots in single density, so its track 0 may be shorter. */
static uint32_t locate(const struct blockfs *fs, uint32_t offset)
{
	const struct block_map *map = &fs->placing.map;

	if (!map->linear && !map->start &&
	    offset < shape_track_bytes(&fs->medium->shape))
		return plain_order_on_track(&fs->medium->shape, 0, offset);
	return block_locate(&fs->placing, offset);
}

static void try_layout(struct map_search *search, struct block_map map,
		       unsigned int layout)
{
	map.layout = layout;
	if (!blockfs_found(search))
		blockfs_try(search, map, PRIOR_USUAL);
}

/* The sectors of a granule on a track of @sectors, or 0. */
static unsigned int granule_of(unsigned int sectors)
{
	switch (sectors) {
	case 10:
		return 5;
	case 18:
		return 6;
	case 16: /* 8-inch */
		return 8;
	case 30:
		return 10;
	default:
		return 0;
	}
}

static void try_cylinders(struct map_search *search, struct block_map map,
			  unsigned int sectors, unsigned int sides)
{
	unsigned int granule = granule_of(sectors);

	if (granule)
		try_layout(search, map,
			   LAYOUT(granule, sides * sectors / granule));
	if (sectors == SECTORS_1_3 && sides == 1)
		try_layout(search, map, LAYOUT_1_3);
}

static void try_lumps(struct map_search *search, struct block_map map,
		      const struct block_map *front)
{
	for (unsigned int n = 2; n <= MOST_GRANULES; n++) {
		try_layout(search, map, LAYOUT(NEWDOS_GRANULE, n));
		if (front)
			try_layout(search, *front, LAYOUT(NEWDOS_GRANULE, n));
	}
}

static void maps(struct map_search *search, const struct medium *medium)
{
	const struct shape *shape = &medium->shape;
	struct block_map map = { .linear = medium->bare };
	struct block_map front = { .sides = SIDES_FRONT };
	bool two_sides = !medium->bare && shape->heads == 2;

	if (!may_have_sectors_of(medium, SECTOR))
		return;
	for (unsigned int sides = 1; medium->bare && sides <= 2; sides++) {
		try_cylinders(search, map, 10, sides);
		try_cylinders(search, map, 18, sides);
	}
	if (!medium->bare)
		try_cylinders(search, map, shape->sectors, shape->heads);
	if (two_sides)
		try_cylinders(search, front, shape->sectors, 1);
	/* NEWDOS/80 starts after a cylinder 0 of another density. */
	if (!medium->bare && shape->offset[1] != shape_track_bytes(shape)) {
		map.start = shape->heads;
		front.start = 1;
	}
	try_lumps(search, map, two_sides ? &front : NULL);
	/* A flat file has from 10 to 20 sectors of such a cylinder. */
	for (unsigned int n = 10; medium->bare && n <= 20; n += 5) {
		map.offset = n * SECTOR / RECORD;
		if (medium->length % (18 * SECTOR) == n % 18 * SECTOR)
			try_lumps(search, map, NULL);
	}
}

static const struct blockfs_ops ops = {
	.title = "TRSDOS",
	.state_bytes = sizeof(struct trsdos),
	.exclusive = true,
	.maps = maps,
	.probe = probe,
	.list = list,
	.extents = extents,
	.to_text = blockfs_plain_text,
	.locate = locate,
};

const struct fs_type fs_trsdos = {
	.name = "trsdos",
	.summary = "TRS-80 TRSDOS, LDOS, NEWDOS and DOSPLUS",
	BLOCKFS_TYPE(&ops),
};
