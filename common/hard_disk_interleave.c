// SPDX-License-Identifier: GPL-2.0-or-later
/* The order of the sectors on a hard disk's tracks, and of taking them. */
#include "hard_disk_host.h"

/*
 * The card buffers one sector. Emptying it takes the bridge most of a slot, so
 * the third sector after it is the first that is sure to be caught.
 */
#define SAFE_SPACING 3
#define TRACKS_TO_TRY 6
#define FREE 0xff

void ferric_hard_layout(unsigned int sectors, unsigned int interleave,
			uint8_t *slots)
{
	unsigned int slot = 0;

	memset(slots, FREE, sectors);
	for (unsigned int sector = 0; sector < sectors; sector++) {
		while (slots[slot] != FREE)
			slot = (slot + 1) % sectors;
		slots[slot] = sector;
		slot = (slot + interleave) % sectors;
	}
}

void ferric_hard_order(unsigned int sectors, unsigned int interleave,
		       uint8_t *order)
{
	uint8_t slots[FERRIC_HARD_MAX_SECTORS], turn[FERRIC_HARD_MAX_SECTORS];

	if (!interleave || interleave >= SAFE_SPACING) {
		ferric_hard_layout(sectors, 1, order);
		return;
	}
	ferric_hard_layout(sectors, interleave, slots);
	ferric_hard_layout(sectors, SAFE_SPACING, turn);
	for (unsigned int slot = 0; slot < sectors; slot++)
		order[turn[slot]] = slots[slot];
}

/* The gap at the index makes times uneven, so count slots by their order. */
static unsigned int slot_of(const struct ferric_hard_result *results,
			    unsigned int sectors, uint32_t turn_us,
			    unsigned int sector)
{
	uint32_t start = ferric_get32(results[0].at_us);
	uint32_t own = (ferric_get32(results[sector].at_us) - start) % turn_us;
	unsigned int slot = 0;

	for (unsigned int i = 0; i < sectors; i++)
		slot += (ferric_get32(results[i].at_us) - start) % turn_us <
			own;
	return slot;
}

/* 0 unless every sector is where that interleave puts it. */
static unsigned int interleave_of(const struct ferric_hard_result *results,
				  unsigned int sectors, uint32_t turn_us)
{
	uint8_t slots[FERRIC_HARD_MAX_SECTORS];
	unsigned int interleave;

	if (sectors < 2)
		return 0;
	interleave = slot_of(results, sectors, turn_us, 1);
	ferric_hard_layout(sectors, interleave, slots);
	for (unsigned int i = 0; i < sectors; i++)
		if (results[i].code ||
		    slots[slot_of(results, sectors, turn_us, i)] != i)
			return 0;
	return interleave;
}

int ferric_hard_time_track(struct ferric_hard_link *link)
{
	struct ferric_hard_result results[FERRIC_HARD_MAX_SECTORS];
	const struct ferric_hard_drive *drive = &link->drive;
	uint32_t turn_us = ferric_get32(drive->turn_us);
	struct ferric_hard_span span = {
		.count = drive->sectors,
		.flags = FERRIC_HARD_JOB_NO_RETRY,
		.tries = 1,
		.results = results,
	};
	int err = 0;

	link->interleave = 0;
	for (unsigned int i = 0; turn_us && i < TRACKS_TO_TRY; i++) {
		span.first = i * drive->sectors;
		if (span.first >= ferric_hard_sectors(drive))
			break;
		err = ferric_hard_transfer(link, FERRIC_OP_HARD_READ, &span);
		if (!err)
			link->interleave =
				interleave_of(results, span.count, turn_us);
		if (err || link->interleave)
			break;
	}
	return err;
}
