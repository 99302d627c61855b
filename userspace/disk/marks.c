// SPDX-License-Identifier: GPL-2.0-or-later
/* FM data marks FA and F9, which a WD chip's status reports as FB and F8. */
#include "heard.h"
#include "reader.h"

#include <stdlib.h>

#define DUMP_BYTES 6144 /* over the 5208 of an 8-inch FM track */
#define TRSDOS_DIRECTORY 17
#define MOST_GAP2 30 /* a WD chip waits so many FM bytes for the data mark */

/* It can cost a turn, so only where TRS-80 directories, their one use, can be. */
static bool may_have_odd_marks(struct reader *reader, unsigned int cylinder,
			       const struct ferric_track *track)
{
	const struct ferric_track *boot = reader_track(reader, 0, 0);
	bool directory = cylinder == TRSDOS_DIRECTORY;

	if (ferric_mode_is_mfm(track->mode) || !track->count ||
	    track->sector[0].id.n != 1 || !reader->disk->device ||
	    !(ferric_info(reader->disk->device)->abilities &
	      FERRIC_CAN_ODD_MARKS))
		return false;
	for (unsigned int i = 0; i < boot->count; i++)
		directory |= !boot->sector[i].id.r && cylinder &&
			     (boot->sector[i].data[2] & 0x7f) == cylinder;
	for (unsigned int i = 0; i < track->count; i++)
		if (track->sector[i].mark == FERRIC_MARK_DELETED ||
		    (directory && !track->sector[i].id.r))
			return true;
	return false;
}

/* The mark counts only if the sector's known data follows it. */
static uint8_t mark_in_dump(const struct ferric_sector *sector,
			    const uint8_t *dump, size_t length)
{
	const uint8_t field[] = { 0xfe, sector->id.c, sector->id.h,
				  sector->id.r, sector->id.n };
	const size_t proof = 16, span = sizeof(field) + 2 + MOST_GAP2 + proof;
	const uint8_t *end = dump + length, *at = dump;

	while ((at = memmem(at, end - at, field, sizeof(field))) &&
	       (size_t)(end - at) > span) {
		for (const uint8_t *mark = at + sizeof(field) + 2;
		     mark < at + span - proof; mark++)
			if ((*mark | 1) == (sector->mark | 1) &&
			    !memcmp(mark + 1, sector->data, proof))
				return *mark;
		at++;
	}
	return sector->mark;
}

/* Returns 1 if the flux of the turn that read them gave each good one's mark. */
static int marks_from_flux(struct reader *reader,
			   const struct ferric_plan *plan,
			   struct ferric_track *track)
{
	struct heard *heard =
		heard_find(reader->disk, plan->cylinder, plan->head);
	bool all = heard;
	int err = heard ? heard_decode(reader->disk, heard, reader->error) : 0;

	for (unsigned int i = 0; all && !err && i < plan->count; i++) {
		const struct ferric_sector *decoded =
			heard_sector(heard, plan, i);
		struct ferric_sector *sector = &track->sector[i];

		if (sector->state != FERRIC_SECTOR_GOOD)
			continue;
		all = decoded && decoded->state == FERRIC_SECTOR_GOOD &&
		      !memcmp(decoded->data, sector->data,
			      ferric_sector_bytes(sector->id.n));
		if (all)
			sector->mark = decoded->mark;
	}
	return err ? err : all;
}

int refine_marks(struct reader *reader, unsigned int cylinder,
		 unsigned int head)
{
	struct ferric_track *track = reader_track(reader, cylinder, head);
	uint8_t cdb[FERRIC_CDB_BYTES] = { FERRIC_OP_DUMP_TRACK };
	uint8_t dump[DUMP_BYTES];
	struct ferric_plan plan;
	int result;

	if (!may_have_odd_marks(reader, cylinder, track))
		return 0;
	mapping_plan(&reader->map, cylinder, head, &plan);
	result = marks_from_flux(reader, &plan, track);
	if (result)
		return result < 0 ? result : 0;
	cdb[2] = plan.cylinder;
	cdb[3] = head;
	cdb[4] = plan.mode;
	result = ferric_command(reader->disk->device, cdb, NULL, 0, dump,
				sizeof(dump), reader->error);
	for (unsigned int i = 0; !result && i < track->count; i++)
		if (track->sector[i].state == FERRIC_SECTOR_GOOD)
			track->sector[i].mark = mark_in_dump(
				&track->sector[i], dump, sizeof(dump));
	return result;
}
