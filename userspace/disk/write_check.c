// SPDX-License-Identifier: GPL-2.0-or-later
/* Whether an image or a format can go on the diskette, and at what loss. */
#include "writer.h"
#include "userspace/image/model.h"

#include <errno.h>

/*
 * The Atari ST's track of 11 sectors: a short lead-in, one byte of gap 3, and
 * as few as three sync bytes before an ID.
 */
#define TIGHT_GAP1 10
#define TIGHT_GAP3 1
#define TIGHT_LEAST_SYNC 3
#define FULL_SYNC 12

/* A little less than a turn holds, as the bridge measures afresh. */
static unsigned int capacity_of(unsigned int mode, uint32_t turn_us)
{
	unsigned int capacity = ferric_mode_kbps(mode) * (turn_us / 10) / 800;

	return capacity - capacity / 1024;
}

static uint32_t nominal_turn_us(const struct writer *writer)
{
	return 60000000 / ferric_get16(writer->disk.drive->rpm);
}

static bool fit_usual_gaps(struct ferric_plan *plan, unsigned int capacity)
{
	if (plan->gaps.sync >= 4 && ferric_plan_fit(plan, capacity))
		return true;
	plan->gaps = (struct ferric_gaps){ 0 };
	return ferric_plan_fit(plan, capacity);
}

static bool fit_tight_gaps(struct ferric_plan *plan, unsigned int capacity)
{
	for (unsigned int sync = FULL_SYNC;
	     ferric_mode_is_mfm(plan->mode) && sync >= TIGHT_LEAST_SYNC;
	     sync--) {
		plan->gaps =
			(struct ferric_gaps){ 0, TIGHT_GAP1, TIGHT_GAP3, sync };
		if (ferric_plan_fit(plan, capacity))
			return true;
	}
	return false;
}

/* Whether even a drive at the right speed has no room for the usual gaps. */
static bool needs_tight_gaps(const struct writer *writer,
			     struct ferric_plan plan)
{
	return !fit_usual_gaps(&plan,
			       capacity_of(plan.mode, nominal_turn_us(writer)));
}

/* No chip catches the next sector across a tight gap, so it comes second. */
static void interleave(struct ferric_plan *plan,
		       const struct ferric_sector **sectors)
{
	const struct ferric_sector *in_order[FERRIC_MAX_SECTORS];
	uint8_t rank[FERRIC_MAX_SECTORS];

	for (unsigned int i = 0; i < plan->count; i++)
		in_order[ferric_plan_rank(plan, i)] = sectors[i];
	ferric_interleave(rank, plan->count, 2);
	for (unsigned int i = 0; i < plan->count; i++) {
		sectors[i] = in_order[rank[i]];
		plan->slot[i].id = sectors[i]->id;
	}
}

bool writer_plan(const struct writer *writer, unsigned int cylinder,
		 unsigned int head, struct ferric_plan *plan,
		 const struct ferric_sector **sectors)
{
	const struct ferric_track *track =
		mapping_track(&writer->map, cylinder, head);
	const struct ferric_zone *zone =
		writer->geometry ?
			ferric_zone_of(writer->geometry, cylinder, head) :
			NULL;
	uint32_t turn_us = ferric_get32(writer->disk.drive->turn_us);
	unsigned int count = 0;

	mapping_plan(&writer->map, cylinder, head, plan);
	for (unsigned int i = 0; i < plan->count; i++) {
		if (plan->slot[i].id.n > FERRIC_MAX_SIZE_CODE ||
		    (!zone && track->sector[i].state == FERRIC_SECTOR_MISSING))
			continue;
		sectors[count] = &track->sector[i];
		plan->slot[count++] = plan->slot[i];
	}
	plan->count = count;
	plan->fill = zone ? zone->fill : 0xe5;
	if (zone)
		plan->gaps = zone->gaps;
	if (!count)
		return true;
	if (!needs_tight_gaps(writer, *plan))
		return fit_usual_gaps(plan, capacity_of(plan->mode, turn_us));
	/* An order that came from a diskette, or from the user, stays. */
	if (track->planned && (!zone || !zone->interleave))
		interleave(plan, sectors);
	return fit_tight_gaps(plan, capacity_of(plan->mode, turn_us));
}

static int fail_too_long(const struct writer *writer, unsigned int cylinder,
			 unsigned int head, struct ferric_plan plan)
{
	const struct ferric_track *track =
		mapping_track(&writer->map, cylinder, head);
	unsigned int nominal = capacity_of(plan.mode, nominal_turn_us(writer));
	int repeat = img_last_repeat(track);

	if (!needs_tight_gaps(writer, plan) || fit_tight_gaps(&plan, nominal))
		return ferric_fail(
			writer->error, -EMSGSIZE,
			"cylinder %u, head %u does not fit on a track at %s in this drive, which turns at %.1f rpm; nothing was written. Check its speed with ferric diag",
			cylinder, head, ferric_mode_name(plan.mode),
			6e7 / ferric_get32(writer->disk.drive->turn_us));
	if (repeat >= 0)
		return ferric_fail(
			writer->error, -EMSGSIZE,
			"cylinder %u, head %u has repeated sectors whose copies differ, such as sector %u, and a turn has no room for them all; nothing was written. Leave the track out with --tracks",
			cylinder, head, track->sector[repeat].id.r);
	return ferric_fail(
		writer->error, -EMSGSIZE,
		"cylinder %u, head %u is too long for any drive: its %u sectors with their IDs and gaps do not fit in the %u bytes of a turn at %s; nothing was written. Check the image's format, or leave the track out with --tracks",
		cylinder, head, plan.count,
		ferric_track_capacity(plan.mode,
				      ferric_get16(writer->disk.drive->rpm)),
		ferric_mode_name(plan.mode));
}

static int check_track(const struct writer *writer, unsigned int cylinder,
		       unsigned int head)
{
	const struct ferric_sector *sectors[FERRIC_MAX_SECTORS + 1] = {};
	struct ferric *device = writer->disk.device;
	const struct ferric_info *info = ferric_info(device);
	struct ferric_plan plan;

	if (!writer_plan(writer, cylinder, head, &plan, sectors))
		return fail_too_long(writer, cylinder, head, plan);
	if (plan.count && !(info->abilities & FERRIC_CAN_ANY_GAPS) &&
	    needs_tight_gaps(writer, plan))
		return ferric_fail(
			writer->error, -EOPNOTSUPP,
			"cylinder %u, head %u has %u sectors, which need shorter gaps than the %s can format; nothing was written. Fit a WD1772, FD1791 or FD1793",
			cylinder, head, plan.count,
			ferric_chip_name(info->chip));
	if (!plan.count)
		return 0;
	if (head && ferric_drive(device)->flags & FERRIC_DRIVE_TWO_SIDED_LINE &&
	    !(ferric_status(device)->signals & FERRIC_SIGNAL_TWO_SIDED))
		return ferric_fail(writer->error, -EMEDIUMTYPE,
				   "%s (sense %02X); nothing was written. %s",
				   ferric_sense_meaning(FERRIC_E_TWO_SIDED, 0),
				   FERRIC_E_TWO_SIDED,
				   ferric_sense_advice(FERRIC_E_TWO_SIDED, 0));
	for (unsigned int i = 0; sectors[i] && !writer->geometry; i++) {
		if (sectors[i]->mark < 0xfa)
			plan.slot[i].flags |= FERRIC_SLOT_DELETED;
		if (sectors[i]->state != FERRIC_SECTOR_GOOD)
			plan.slot[i].flags |= FERRIC_SLOT_SPOIL;
	}
	return check_chip(device, &plan, true, writer->error);
}

static int refuse(const char *what, struct ferric_error *error)
{
	return ferric_fail(
		error, -EROFS,
		"no controller chip can write %s, which Ferric only reads; nothing was written. Work on an image from ferric read, and write that with a flux writer",
		what);
}

/* @encoding is a zone's flags. */
static int check_recording(unsigned int encoding, bool large,
			   struct ferric_error *error)
{
	if (encoding & FERRIC_ZONE_RX02)
		return refuse("DEC RX02 double density", error);
	if (encoding & FERRIC_ZONE_FD1781)
		return refuse("Dynabyte double density", error);
	return large ? refuse("sectors over 1024 bytes", error) : 0;
}

int check_format_writable(const struct ferric_geometry *g,
			  struct ferric_error *error)
{
	int err = 0;

	for (unsigned int i = 0; !err && i < g->zones; i++)
		err = check_recording(
			g->zone[i].flags,
			g->zone[i].size_code > FERRIC_MAX_SIZE_CODE, error);
	return err;
}

/*
 * A few large sectors are copy protection, and are left out with a warning.
 * They are refused where a format asks for them, or they are the rule.
 */
static int check_image_writable(const struct ferric_image *image,
				const struct ferric_tracks *tracks,
				struct ferric_error *error)
{
	unsigned int skip = ferric_image_stride(image);
	unsigned int encoding = 0, sectors = 0, large = 0;
	bool planned = false;

	for (unsigned int t = 0; t < FERRIC_MAX_CYLINDERS / skip * 2; t++) {
		const struct ferric_track *track =
			&image->track[t / 2 * skip][t % 2];

		if (!ferric_tracks_has(tracks, t / 2, t % 2))
			continue;
		encoding |= img_zone_encoding(track);
		sectors += track->count;
		for (unsigned int i = 0; i < track->count; i++) {
			if (track->sector[i].id.n <= FERRIC_MAX_SIZE_CODE)
				continue;
			large++;
			planned |= track->planned > 0;
		}
	}
	return check_recording(encoding, planned || large > sectors / 2, error);
}

/* Old sectors are erased where the image has none, if the controller can. */
static int check_blank_tracks(const struct writer *writer)
{
	const struct ferric_sector *sectors[FERRIC_MAX_SECTORS];
	int err = 0;

	if (!disk_has_limit(&writer->disk, FERRIC_LIMIT_PLAIN_IDS))
		return 0;
	for (unsigned int t = 0; !err && t < writer->cylinders * 2; t++) {
		struct ferric_plan plan;

		if (t % 2 >= writer->heads ||
		    !ferric_tracks_has(writer->tracks, t / 2, t % 2))
			continue;
		writer_plan(writer, t / 2, t % 2, &plan, sectors);
		plan.mode = writer->map.clock;
		if (!plan.count)
			err = check_chip(writer->disk.device, &plan, true,
					 writer->error);
	}
	return err;
}

int writer_init(struct writer *writer, struct ferric *device,
		const struct ferric_image *image,
		const struct ferric_geometry *g,
		const struct ferric_tracks *tracks, struct ferric_error *error)
{
	int result;

	*writer = (struct writer){ .tracks = tracks,
				   .geometry = g,
				   .error = error };
	if (!ferric_image_tally(image).tracks)
		return ferric_fail(
			error, -ENODATA,
			"the image is blank, so there is nothing to write");
	result = check_image_writable(image, tracks, error);
	if (result)
		return result;
	disk_init_drive(&writer->disk, device);
	result = disk_start(&writer->disk, error);
	if (result)
		return result;
	result =
		mapping_init(&writer->map, &writer->disk, image, tracks, error);
	for (unsigned int t = 0; !result && t < mapping_reach(&writer->map) * 2;
	     t++) {
		if (!mapping_track(&writer->map, t / 2, t % 2)->count ||
		    !ferric_tracks_has(tracks, t / 2, t % 2))
			continue;
		writer->cylinders = t / 2 + 1;
		if (writer->heads <= t % 2)
			writer->heads = t % 2 + 1;
		result = check_track(writer, t / 2, t % 2);
	}
	if (!result && !writer->cylinders)
		return ferric_fail(
			error, -ERANGE,
			"none of the chosen tracks has sectors; change --tracks");
	return result ? result : check_blank_tracks(writer);
}

static void note_pitch(const struct writer *writer)
{
	const struct ferric_drive *drive = ferric_drive(writer->disk.device);

	if (!(drive->flags & FERRIC_DRIVE_CONFIGURED) &&
	    ferric_get16(drive->rpm) == 300)
		add_note(
			&writer->disk.notes,
			"the drive has no profile, so its track pitch is taken to be 48 tpi; an 80-track drive needs --drive");
	if (disk_has_limit(&writer->disk, FERRIC_LIMIT_NO_ID_LIST))
		add_note(
			&writer->disk.notes,
			"this board chooses the gaps and cannot show the IDs that it formats, which some may number from 0; try its first diskette in the machine that it is for");
	if (writer->map.stride == 2)
		add_note(
			&writer->disk.notes,
			"warning: this 96 tpi drive writes narrow tracks. A 48 tpi drive may not read them, least of all where it has written before");
}

/* What a write does not keep of a sector. */
enum loss { ODD_MARK, LARGE, OTHER_DENSITY, DATALESS, MISSING, BAD, LOSSES };

static enum loss loss_of(const struct ferric_track *track, unsigned int slot)
{
	const struct ferric_sector *sector = &track->sector[slot];

	if (slot >= img_own_count(track))
		return OTHER_DENSITY;
	if (sector->id.n > FERRIC_MAX_SIZE_CODE)
		return LARGE;
	if (sector->state == FERRIC_SECTOR_MISSING)
		return MISSING;
	if (sector->state == FERRIC_SECTOR_NO_DATA)
		return DATALESS;
	if (sector->mark == 0xfa || sector->mark == 0xf9)
		return ODD_MARK;
	return sector->state == FERRIC_SECTOR_BAD_CRC ? BAD : LOSSES;
}

struct losses {
	unsigned int count[LOSSES];
	unsigned int first[LOSSES]; /* track */
};

static struct losses find_losses(const struct ferric_image *image,
				 const struct ferric_tracks *tracks)
{
	unsigned int skip = ferric_image_stride(image);
	struct losses losses = { 0 };

	for (unsigned int t = 0; t < FERRIC_MAX_CYLINDERS / skip * 2; t++) {
		const struct ferric_track *track =
			&image->track[t / 2 * skip][t % 2];

		if (!ferric_tracks_has(tracks, t / 2, t % 2))
			continue;
		for (unsigned int i = 0; i < track->count; i++) {
			enum loss loss = loss_of(track, i);

			if (loss != LOSSES && !losses.count[loss]++)
				losses.first[loss] = t;
		}
	}
	return losses;
}

static void note_losses(const struct writer *writer,
			const struct ferric_image *image)
{
	static const char *const texts[LOSSES][2] = {
		[ODD_MARK] = { "warning: the data marks FA and F9 cannot be kept",
			       "; they become FB and F8" },
		[LARGE] = { "warning: sectors over 1024 bytes cannot be kept",
			    "" },
		[OTHER_DENSITY] = { "warning: two densities on one track cannot be kept",
				    "; the one with less data is left out" },
		[DATALESS] = { "warning: an ID with no data field cannot be kept",
			       "; it gets zeros with a bad CRC" },
		[MISSING] = { "sectors that the image lacks are left off the diskette",
			      "" },
		[BAD] = { "sectors that are bad in the image get a bad CRC on the diskette",
			  "" },
	};
	struct losses losses = find_losses(image, writer->tracks);

	for (enum loss loss = 0; loss < LOSSES; loss++)
		if (losses.count[loss])
			add_note(
				&writer->disk.notes,
				"%s (sectors: %u)%s. The first is on cylinder %u, head %u",
				texts[loss][0], losses.count[loss],
				texts[loss][1], losses.first[loss] / 2,
				losses.first[loss] % 2);
}

static void note_rates(const struct writer *writer,
		       const struct ferric_image *image)
{
	for (unsigned int t = 0; t < IMG_TRACKS; t++) {
		if (!img_track(image, t)->count ||
		    (img_track(image, t)->mode | 1U) == writer->map.clock)
			continue;
		add_note(
			&writer->disk.notes,
			"the image's data rates contradict each other; all tracks get that of the majority (first to change: cylinder %u head %u)",
			t / 2, t % 2);
		return;
	}
}

unsigned int ferric_write_losses(const struct ferric_image *image,
				 const struct ferric_tracks *tracks)
{
	struct losses losses = find_losses(image, tracks);
	unsigned int total = 0;

	/* A bad CRC is written as it is, so that is no loss. */
	for (enum loss loss = 0; loss < BAD; loss++)
		total += losses.count[loss];
	return total;
}

int ferric_write_check(struct ferric *device, const struct ferric_image *image,
		       const struct ferric_tracks *tracks,
		       struct ferric_error *error)
{
	struct writer writer;
	int result = writer_init(&writer, device, image, NULL, tracks, error);

	if (!result) {
		note_pitch(&writer);
		note_rates(&writer, image);
		note_losses(&writer, image);
	}
	return result;
}

int ferric_format_check(struct ferric *device, const struct ferric_geometry *g,
			const struct ferric_tracks *tracks,
			struct ferric_error *error)
{
	struct ferric_image *skeleton = ferric_image_from_geometry(g);
	struct writer writer;
	int result;

	if (!skeleton)
		return fail_no_memory(error);
	result = writer_init(&writer, device, skeleton, g, tracks, error);
	if (!result)
		note_pitch(&writer);
	ferric_image_free(skeleton);
	return result;
}

unsigned int ferric_choose_fill(const struct ferric *device,
				struct ferric_geometry *g)
{
	unsigned int usual = 0;

	for (unsigned int i = 0; i < g->zones; i++) {
		if (ferric_info(device)->abilities & FERRIC_CAN_ANY_ID ||
		    !ferric_control_byte(g->zone[i].mode, g->zone[i].fill))
			continue;
		usual = g->zone[i].fill;
		g->zone[i].fill = 0xe5;
	}
	return usual;
}
