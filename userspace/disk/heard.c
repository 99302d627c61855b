// SPDX-License-Identifier: GPL-2.0-or-later
#include "heard.h"
#include "userspace/device/capture.h"
#include "userspace/device/device_private.h"
#include "userspace/image/model.h"

#include <stdlib.h>

/*
 * The flux that is kept for recovery: about 25 turns of the densest track, and
 * 200 in all. Chosen.
 */
#define RESCUE_TRACK_BYTES (8U << 20)
#define RESCUE_TOTAL_BYTES (64U << 20)
/* After so many, the link is too slow, and asking for flux only delays. */
#define MAX_OVERRUNS 3

struct listener *listener_new(void)
{
	struct listener *listener = calloc(1, sizeof(*listener));

	if (listener)
		listener->mode = FERRIC_MODES;
	return listener;
}

static void forget(struct heard *heard)
{
	flux_free(&heard->flux);
	flux_decoder_free(heard->decoder);
	ferric_track_clear(&heard->track);
	memset(heard, 0, sizeof(*heard));
}

static void drop_turns(struct listener *listener, struct rescue *rescue)
{
	flux_decoder_free(rescue->decoder);
	listener->rescue_bytes -= rescue->bytes;
	*rescue = (struct rescue){ 0 };
}

void listener_clear(struct listener *listener)
{
	if (!listener)
		return;
	for (unsigned int head = 0; head < 2; head++) {
		forget(&listener->heard[head]);
		for (unsigned int c = 0; c < FERRIC_MAX_CYLINDERS; c++)
			drop_turns(listener, &listener->rescue[c][head]);
	}
}

void listener_free(struct listener *listener)
{
	listener_clear(listener);
	free(listener);
}

bool disk_listens(const struct ferric_disk *disk)
{
	return disk->listener && device_has_flux(disk->device) &&
	       (disk->device->overruns < MAX_OVERRUNS ||
		disk->listener->beyond_chip);
}

struct heard *heard_store(struct ferric_disk *disk, unsigned int position,
			  unsigned int head, struct flux *flux)
{
	struct listener *listener = disk->listener;
	struct heard *heard = &listener->heard[head];

	/* Turns of two diskettes must never be combined. */
	if (listener->epoch != disk_epoch(disk))
		listener_clear(listener);
	listener->epoch = disk_epoch(disk);
	forget(heard);
	heard->valid = flux->length && position < FERRIC_MAX_CYLINDERS;
	heard->position = position;
	heard->head = head;
	heard->unused = true;
	heard->flux = *flux;
	*flux = (struct flux){ 0 };
	return heard->valid ? heard : NULL;
}

struct heard *heard_find(const struct ferric_disk *disk, unsigned int position,
			 unsigned int head)
{
	struct heard *heard;

	if (!disk->listener || head > 1 ||
	    disk->listener->epoch != disk_epoch(disk))
		return NULL;
	heard = &disk->listener->heard[head];
	return heard->valid && heard->position == position ? heard : NULL;
}

static int list_sectors(struct listener *listener, struct heard *heard,
			const struct flux_decoder *decoder,
			struct ferric_error *error)
{
	if (flux_decoder_track(decoder, &heard->track, &heard->places))
		return fail_no_memory(error);
	if (heard->track.count)
		listener->beyond_chip = heard_beyond_chip(heard);
	return 0;
}

int heard_decode(struct ferric_disk *disk, struct heard *heard,
		 struct ferric_error *error)
{
	if (!heard->flux.length)
		return 0;
	heard->decoder = flux_decoder_new();
	if (!heard->decoder || flux_decoder_add(heard->decoder, &heard->flux))
		return fail_no_memory(error);
	return list_sectors(disk->listener, heard, heard->decoder, error);
}

int heard_recover(struct ferric_disk *disk, struct heard *heard,
		  struct ferric_error *error)
{
	struct listener *listener = disk->listener;
	struct rescue *rescue = &listener->rescue[heard->position][heard->head];
	size_t bytes = heard->flux.count * sizeof(*heard->flux.interval);
	int err;

	/* A fresh decoder would count its CRC trials from nothing. */
	if (rescue->given_up || !bytes)
		return heard_decode(disk, heard, error);
	if (!rescue->decoder)
		rescue->decoder = flux_decoder_new();
	if (!rescue->decoder ||
	    flux_decoder_add(rescue->decoder, &heard->flux) ||
	    flux_decoder_recover(rescue->decoder))
		return fail_no_memory(error);
	rescue->bytes += bytes;
	listener->rescue_bytes += bytes;
	err = list_sectors(listener, heard, rescue->decoder, error);
	if (!heard->track.count) {
		drop_turns(listener, rescue);
	} else if (rescue->bytes > RESCUE_TRACK_BYTES ||
		   listener->rescue_bytes > RESCUE_TOTAL_BYTES) {
		drop_turns(listener, rescue);
		rescue->given_up = true;
	}
	return err;
}

void heard_end_rescue(struct ferric_disk *disk, unsigned int position,
		      unsigned int head)
{
	if (disk->listener && position < FERRIC_MAX_CYLINDERS && head < 2)
		drop_turns(disk->listener,
			   &disk->listener->rescue[position][head]);
}

bool heard_beyond_chip(const struct heard *heard)
{
	for (unsigned int i = 0; i < heard->track.count; i++)
		if (heard->track.sector[i].flags &
		    (FERRIC_FLAG_RX02 | FERRIC_FLAG_FD1781))
			return true;
	return false;
}

void heard_survey(const struct ferric_disk *disk, const struct heard *heard,
		  bool other_density, struct ferric_survey *survey)
{
	const struct ferric_track *track = &heard->track;

	*survey = (struct ferric_survey){ .mode = track->mode ^ other_density,
					  .overflow = heard->places.overflow,
					  .turn_us = disk->drive->turn_us };
	for (unsigned int i = 0; i < track->count; i++)
		if (img_is_other_density(&track->sector[i]) == other_density)
			survey->seen[survey->count++] = (struct ferric_seen_id){
				.id = track->sector[i].id,
				.at_us = ferric_le32(heard->places.at_us[i]),
			};
}

/* Sectors with equal IDs are paired off in order, if their numbers agree. */
const struct ferric_sector *heard_sector(const struct heard *heard,
					 const struct ferric_plan *plan,
					 unsigned int slot)
{
	const struct ferric_track *track = &heard->track;
	const struct ferric_sector *found = NULL;
	struct ferric_id id = plan->slot[slot].id;
	unsigned int listed = 0, before = 0, met = 0;

	for (unsigned int i = 0; i < plan->count; i++) {
		listed += ferric_id_equal(plan->slot[i].id, id);
		before += ferric_id_equal(plan->slot[i].id, id) && i < slot;
	}
	for (unsigned int i = 0; i < track->count; i++) {
		const struct ferric_sector *sector = &track->sector[i];

		if (!ferric_id_equal(sector->id, id) ||
		    (track->mode ^ img_is_other_density(sector)) != plan->mode)
			continue;
		if (met++ == before)
			found = sector;
	}
	return met == listed ? found : NULL;
}
