// SPDX-License-Identifier: GPL-2.0-or-later
#include "dec.h"

#define RX01_SECTORS 26
#define RX01_SKEW 6
#define RX02_SECTOR 256
#define RX02_BYTES (77 * RX01_SECTORS * RX02_SECTOR)
#define RX50_SECTORS 10
#define RX50_SKEW 2
#define RX50_BYTES (80 * RX50_SECTORS * DEC_BLOCK)

void dec_try_rx_maps(struct map_search *search, const struct shape *shape)
{
	struct block_map map = { .start = 1,
				 .interleave = 2,
				 .sides = SIDES_FRONT };

	if (shape->sectors == RX50_SECTORS &&
	    shape->sector_bytes == DEC_BLOCK) {
		map.skew = RX50_SKEW;
		map.wrap = 1;
		blockfs_try(search, map, PRIOR_USUAL);
	}
	if (shape->sectors != RX01_SECTORS)
		return;
	map.skew = RX01_SKEW;
	blockfs_try(search, map, PRIOR_USUAL);
	if (shape->heads != 2)
		return;
	/* Side 1 follows, and its skew starts afresh. */
	map.sides = SIDES_OUT_OUT;
	map.start1 = 1;
	map.skew = 0;
	map.cylinder_skew = RX01_SKEW;
	blockfs_try(search, map, PRIOR_USUAL);
}

void dec_maps(struct map_search *search, const struct medium *medium)
{
	dec_try_rx_maps(search, &medium->shape);
	/* The RX33, the Soviet machines' drives, and emulators' files. */
	blockfs_try(search, (struct block_map){ .linear = 1 }, PRIOR_KNOWN);
}

void dec_check_flat(struct blockfs *fs)
{
	const struct medium *base = medium_base(fs->medium, NULL);

	if (!base->bare)
		return;
	if (fs->placing.map.linear)
		fs->logical_order = base->shape.sectors == RX01_SECTORS ||
				    base->length == RX50_BYTES;
	else
		fs->is_rx02 = base->length == RX02_BYTES &&
			      fs->medium->shape.sector_bytes == RX02_SECTOR;
}

void dec_name(struct blockfs *fs, struct blockfs_entry *entry,
	      const uint8_t *words)
{
	uint8_t name[9];
	bool valid = name_from_rad50(name, words, 3);

	name_from_parts(entry->node.name, name, 6, name + 6, 3);
	if (!valid)
		blockfs_doubt(fs, "%s: its name is damaged", entry->node.name);
}
