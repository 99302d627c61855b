// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds a sector's fields among the cells, and damages them. */
#include "faults.h"

struct place {
	uint32_t id, data; /* the cell after each mark */
	uint8_t r;
	bool mfm;
};

/* The clocks are kept right, or a decoder could tell which bit was changed. */
static void flip_bit(struct cells *cells, uint32_t at, bool mfm)
{
	cell_flip(cells, at);
	for (uint32_t bit = at; mfm && bit <= at + 2; bit += 2) {
		uint32_t around = cells_get(cells, (bit - 2) % cells->count, 3);

		cells_put(cells, (bit - 1) % cells->count, !(around & 5), 1);
	}
}

static void damage_sector(struct surface *surface, struct place place,
			  enum damage damage, unsigned int percent)
{
	struct cells *cells = &surface->cells;
	/* Odd cells are data bits. */
	uint32_t in_data = (place.data + 40 * 16 + 5) % cells->count;

	switch (damage) {
	case DAMAGE_DATA:
		flip_bit(cells, in_data + cells->count, place.mfm);
		break;
	case DAMAGE_ID:
		flip_bit(cells, place.id + 5 * 16 + 1, place.mfm);
		break;
	case DAMAGE_ID_MARK:
	case DAMAGE_DATA_MARK:
		flip_bit(cells,
			 (damage == DAMAGE_ID_MARK ? place.id : place.data) +
				 cells->count - 15,
			 place.mfm);
		break;
	case DAMAGE_FLAW:
		if (surface->flaws < SURFACE_FLAWS)
			surface->flaw[surface->flaws++] = (struct flaw){
				(((uint64_t)in_data << 32) + cells->count - 1) /
					cells->count,
				percent
			};
	}
}

static unsigned int find_sectors(const struct cells *cells, bool mfm,
				 struct place *places)
{
	struct framer framer = { 0 };
	unsigned int count = 0, bytes = 0;
	struct place place = { .mfm = mfm };
	bool has_id = false;

	framer_start(&framer, mfm, FRAMER_HUNTING);
	for (uint32_t at = 0; at < cells->count && count < FERRIC_MAX_SECTORS;
	     at++) {
		enum framer_event event =
			framer_feed(&framer, cell_at(cells, at), 1);

		if (event == FRAMER_MARK && framer.byte == MARK_ID) {
			place.id = at + 1;
			bytes = 0;
		} else if (event == FRAMER_MARK) {
			place.data = at + 1;
			if (has_id)
				places[count++] = place;
			has_id = false;
			framer_hunt(&framer);
		} else if (event == FRAMER_BYTE && ++bytes == 3) {
			place.r = framer.byte;
		} else if (event == FRAMER_BYTE && bytes == 6) {
			has_id = !framer.crc;
			framer_hunt(&framer);
		}
	}
	return count;
}

unsigned int damage_sectors(struct surface *surface, long r, enum damage damage,
			    unsigned int percent)
{
	struct place places[FERRIC_MAX_SECTORS];
	unsigned int count = 0, damaged = 0;

	/* A file of bit cells may be oversampled by two or four. */
	for (unsigned int oversampling = 1;
	     surface->cells.bits && !count && oversampling <= 4;
	     oversampling *= 2) {
		const struct cells *view = surface_view(
			surface, surface->cells.count / oversampling);
		struct world unused = { 0 };

		if (!view)
			continue;
		count = find_sectors(view, true, places);
		if (!count)
			count = find_sectors(view, false, places);
		if (count)
			surface_prepare(surface,
					surface->cells.count / oversampling,
					false, &unused);
	}
	for (unsigned int i = 0; surface->cells.bits && i < count; i++) {
		if (r != FAULT_UNSET && places[i].r != r)
			continue;
		damage_sector(surface, places[i], damage, percent);
		damaged++;
	}
	return damaged;
}
