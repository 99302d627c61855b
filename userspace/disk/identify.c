// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds a disk's layout. Drives and files go through the same detection. */
#include "census.h"
#include "common/detect.h"
#include "heard.h"
#include "hidden.h"
#include "image_file.h"
#include "outside.h"
#include "reach.h"
#include "surveys.h"

#include <stdlib.h>

/* Past any boot tracks, at either pitch. */
#define EARLY_POSITION 8

struct probe {
	struct census *census;
	struct ferric_drive drive;
	struct ferric_detect detect;
};

static int survey(void *context, unsigned int cylinder, unsigned int head,
		  unsigned int modes, struct ferric_survey *out)
{
	struct census *census = ((struct probe *)context)->census;

	return census_survey(census, cylinder, head + census->disk->side, modes,
			     out);
}

static int compare_sides(void *context, const struct ferric_plan *plan)
{
	const struct census *census = ((struct probe *)context)->census;
	const struct ferric *device = census->disk->device;

	/* A file has no side select line that could be stuck. */
	if (!device)
		return 1;
	if (disk_read_limit(census->disk, plan))
		return 0;
	return sides_differ(census->disk, plan, census->error);
}

static int detect(struct census *census, struct ferric_identity *identity)
{
	struct probe *probe = calloc(1, sizeof(*probe));
	struct ferric_error *error = census->error;
	struct ferric_disk *disk = census->disk;
	int result;

	if (!probe)
		return fail_no_memory(error);
	probe->census = census;
	probe->drive = *disk->drive;
	probe->drive.heads -= disk->side;
	probe->detect.drive = &probe->drive;
	probe->detect.survey = survey;
	probe->detect.sides_differ = compare_sides;
	probe->detect.context = probe;
	probe->detect.with_flux = true;
	result = ferric_detect(&probe->detect);
	identity->geometry = probe->detect.geometry;
	identity->format = probe->detect.format;
	identity->side_stuck = probe->detect.side_stuck;
	free(probe);
	if (result == FERRIC_DETECT_BLANK && disk->file)
		return ferric_fail(error, -ENODATA,
				   "the diskette is blank; format it first");
	if (result == FERRIC_DETECT_UNLISTED)
		return ferric_fail(
			error, -EOPNOTSUPP,
			"the tracks may hold sectors that the %s cannot find, so the format is not certain. Name it with -f, or use a controller chip",
			ferric_chip_name(ferric_info(disk->device)->chip));
	if (result == FERRIC_DETECT_BLANK &&
	    disk_has_limit(disk, FERRIC_LIMIT_NO_ID_LIST))
		return fail_no_answer(disk, error);
	if (result == FERRIC_DETECT_BLANK && may_hide_fm(disk))
		return fail_hidden_fm(disk, error);
	if (result == FERRIC_DETECT_BLANK)
		return ferric_fail(
			error, -ENODATA,
			"no sector IDs at any density that this drive and chip have: the diskette is blank, or not in an IBM-style format. Format it, or keep its flux with ferric read disk.scp%s",
			speed_advice(disk->drive));
	if (result == FERRIC_DETECT_IRREGULAR)
		return ferric_fail(
			error, -EMEDIUMTYPE,
			"the diskette's tracks follow no layout that a format can describe; see them with ferric scan, and image it with ferric read");
	return result;
}

static bool plan_has(const struct ferric_plan *plan, struct ferric_id id)
{
	for (unsigned int i = 0; i < plan->count; i++)
		if (ferric_id_equal(plan->slot[i].id, id))
			return true;
	return false;
}

/* Whether every sector of @part is one of @g too. */
static bool covers(const struct ferric_geometry *g,
		   const struct ferric_geometry *part)
{
	struct ferric_plan has, needs;

	if (part->cylinders > g->cylinders || part->heads > g->heads)
		return false;
	for (unsigned int c = 0; c < part->cylinders; c++) {
		for (unsigned int h = 0; h < part->heads; h++) {
			ferric_geometry_plan(g, c, h, &has);
			ferric_geometry_plan(part, c, h, &needs);
			for (unsigned int i = 0; i < needs.count; i++)
				if (!plan_has(&has, needs.slot[i].id))
					return false;
		}
	}
	return true;
}

static const struct ferric_format *find_format(const struct ferric_geometry *g)
{
	const struct ferric_format *format;

	for (unsigned int i = 0; (format = ferric_readable_format_at(i)); i++)
		if (ferric_geometry_same_sectors(format->geometry, g))
			break;
	return format;
}

static void set_layout(struct ferric_identity *identity,
		       const struct ferric_geometry *g)
{
	if (!identity->format ||
	    !ferric_geometry_same_sectors(identity->format->geometry, g))
		identity->format = find_format(g);
	identity->geometry = *g;
}

static bool has_encoding(const struct ferric_geometry *g)
{
	for (unsigned int i = 0; i < g->zones; i++)
		if (g->zone[i].flags & FERRIC_ZONE_ENCODING)
			return true;
	return false;
}

/*
 * Takes the layout of @whole, unless the detected one has all its sectors and
 * more, which are then lost ones. A whole image tells the skew as well.
 */
static void widen_layout(const struct ferric_disk *disk,
			 struct ferric_identity *identity,
			 const struct ferric_geometry *whole)
{
	const struct ferric_geometry *g = &identity->geometry;

	/* Detection only guesses an encoding, which a file's sectors may state. */
	if (!covers(g, whole) ||
	    (disk->file && has_encoding(whole) && !has_encoding(g)) ||
	    (disk->file && ferric_geometry_same_sectors(g, whole)))
		g = whole;
	set_layout(identity, g);
}

/*
 * Detection samples a few tracks, as each costs a drive a turn. In a file the
 * rest cost nothing, so sectors that the samples missed still count.
 */
static int detect_in_file(struct census *census,
			  struct ferric_identity *identity)
{
	const struct ferric_disk *disk = census->disk;
	int err = detect(census, identity);
	struct ferric_geometry whole;

	if (nearest_layout(disk->file->image, disk->side, &whole))
		return err;
	if (err)
		set_layout(identity, &whole);
	else if (census->thorough)
		set_cylinders(&identity->geometry, whole.cylinders);
	widen_layout(disk, identity, &whole);
	return 0;
}

/*
 * Where side 0 begins blank: 1 if side 1 or the middle has IDs. Sets the side.
 */
static int find_any_track(struct census *census)
{
	struct ferric_disk *disk = census->disk;
	unsigned int modes = disk_modes(disk) | FERRIC_SURVEY_THIRD;
	unsigned int middle = disk->drive->cylinders / 4 * 2;
	int found = census_look(census, middle, 0, modes);

	if (found || disk->drive->heads < 2)
		return found;
	found = census_look(census, middle, 1, modes);
	if (!found && EARLY_POSITION < middle)
		found = census_look(census, EARLY_POSITION, 1, modes);
	disk->side = found > 0;
	return found;
}

/* With side select stuck, what head 1 gave is side 0's. */
static void forget_side1(struct ferric_image *seen)
{
	for (unsigned int c = 0; c < FERRIC_MAX_CYLINDERS; c++)
		ferric_track_clear(&seen->track[c][1]);
}

static int detect_in_drive(struct census *census,
			   struct ferric_identity *identity)
{
	struct ferric_disk *disk = census->disk;
	struct ferric_geometry whole;
	bool irregular;
	int err;

	disk->side = 0;
	err = detect(census, identity);
	if (err == -ENODATA) {
		int found = find_any_track(census);

		if (found <= 0)
			return found ? found : err;
		if (disk->side)
			err = detect(census, identity);
	}
	if (identity->side_stuck)
		forget_side1(census->seen);
	irregular = err == -ENODATA || err == -EMEDIUMTYPE;
	if (irregular &&
	    !nearest_layout(census->seen, disk->side, &identity->geometry) &&
	    !disk_mismatch(disk, &identity->geometry))
		err = 0;
	if (err || (!irregular && !census->thorough))
		return err;
	err = confirm_extent(census, &identity->geometry, !identity->side_stuck,
			     &whole);
	if (err)
		return err;
	set_cylinders(&identity->geometry, whole.cylinders);
	widen_layout(disk, identity, &whole);
	return 0;
}

static int identify(struct ferric_disk *disk, bool thorough,
		    struct ferric_identity *identity, struct outside *outside,
		    struct ferric_error *error)
{
	struct census census;
	int err = disk_start(disk, error);

	*identity = (struct ferric_identity){ 0 };
	if (!err)
		err = census_init(&census, disk, thorough, error);
	if (err)
		return err;
	err = disk->file ? detect_in_file(&census, identity) :
			   detect_in_drive(&census, identity);
	if (!err)
		err = outside_of_format(
			outside, disk, &identity->geometry,
			disk->file ? disk->file->image : census.seen, error);
	ferric_image_free(census.seen);
	/*
	 * A file's volume keeps the plain layout, which costs nothing to find.
	 */
	if (err || (disk->file && thorough))
		return err;
	disk->detected = identity->geometry;
	disk->detected_epoch = disk_epoch(disk);
	disk->detected_outside = outside->with_data;
	return 0;
}

int ferric_disk_identify(struct ferric_disk *disk,
			 struct ferric_identity *identity,
			 struct ferric_error *error)
{
	struct outside outside;

	return identify(disk, false, identity, &outside, error);
}

static int read_claim(struct ferric_disk *disk, const struct ferric_geometry *g,
		      struct claim *claim, struct ferric_error *error)
{
	struct transfer *transfer = calloc(1, sizeof(*transfer));
	struct ferric_plan *plan;
	int result = 0;

	if (!transfer)
		return fail_no_memory(error);
	transfer->job.tracks = 1;
	transfer->job.tries = 1;
	transfer->job.next_cylinder = FERRIC_NO_CYLINDER;
	plan = transfer->job.plan;
	disk_plan(disk, g, 0, 0, plan);
	for (unsigned int i = 0; i < plan->count; i++)
		if (plan->slot[i].id.r != 1 || plan->slot[i].id.n != 2)
			plan->slot[i].flags = FERRIC_SLOT_SKIP;
	if (ferric_plan_wanted(plan))
		result = disk_read(disk, transfer, error);
	for (unsigned int i = 0; i < plan->count; i++)
		if (slot_is_good(&transfer->slot[0][i]))
			*claim = boot_sector_claim(transfer->slot[0][i].data,
						   ferric_sector_bytes(2),
						   plan->count);
	free(transfer);
	return result < 0 ? result : 0;
}

/* 1 if a diskette that fills the drive's profile seems to go on. */
static int check_reach(struct ferric_disk *disk,
		       const struct ferric_geometry *g,
		       struct ferric_error *error)
{
	unsigned int stride = disk_format_stride(disk, g);
	struct claim claim = { 0 };
	int err;

	if (disk->file || g->cylinders < drive_reach(disk->drive, stride))
		return 0;
	err = read_claim(disk, g, &claim, error);
	if (err)
		return err;
	if (claim.cylinders)
		return note_claim_beyond_reach(disk, claim, stride);
	return note_unusual_reach(disk, stride);
}

int ferric_disk_examine(struct ferric_disk *disk,
			struct ferric_identity *identity,
			struct ferric_error *error)
{
	struct outside outside;
	int result = identify(disk, true, identity, &outside, error);
	bool partial;

	if (result)
		return result;
	if (disk->side)
		add_note(&disk->notes,
			 "side 0 is blank; the layout is that of side 1 alone");
	partial = outside_note(
		&outside, "this layout",
		"ferric scan shows them, and ferric read without -f keeps them in an .imd file");
	result = check_reach(disk, &identity->geometry, error);
	return result ? result : partial;
}

int ferric_disk_data_outside(struct ferric_disk *disk,
			     struct ferric_error *error)
{
	struct ferric_geometry g;
	struct outside outside;
	int err = disk_layout(disk, &g, error);

	if (err)
		return err;
	if (!disk->format)
		return (int)disk->detected_outside;
	if (disk->device)
		return 0;
	err = outside_of_format(&outside, disk, &g, disk->file->image, error);
	return err ? err : (int)outside.with_data;
}

int ferric_identify(struct ferric *device, struct ferric_identity *identity,
		    struct ferric_error *error)
{
	struct ferric_disk *disk;
	int result = ferric_disk_open_drive(device, NULL, &disk, error);

	if (!result)
		result = ferric_disk_identify(disk, identity, error);
	ferric_disk_close(disk);
	return result;
}

/*
 * Half of a two-sided volume would pass for a whole one, with the wrong data.
 */
static int check_sides(struct ferric_disk *disk,
		       const struct ferric_identity *identity,
		       struct ferric_error *error)
{
	const struct ferric_geometry *g = &identity->geometry;
	struct claim claim = { 0 };
	int err;

	if (disk->drive->heads == 2 && !identity->side_stuck)
		return 0;
	err = read_claim(disk, g, &claim, error);
	/* Some one-sided diskettes give two heads, but the size of one side. */
	if (err || claim.heads < 2 ||
	    2 * claim.cylinders <= g->cylinders * 9U / 8)
		return err;
	return ferric_fail(
		error, -EMEDIUMTYPE,
		"the boot sector gives the diskette two sides, and the drive reads only one; its files need a two-sided drive");
}

static int detect_layout(struct ferric_disk *disk, struct ferric_error *error)
{
	struct ferric_identity identity;
	int err = ferric_disk_identify(disk, &identity, error);

	if (err)
		return err;
	err = check_sides(disk, &identity, error);
	if (err)
		disk->detected.zones = 0;
	return err;
}

int disk_layout(struct ferric_disk *disk, struct ferric_geometry *g,
		struct ferric_error *error)
{
	int err = 0;

	if (disk->format) {
		*g = *disk->format;
		return disk_start(disk, error);
	}
	if (!disk->detected.zones || disk->detected_epoch != disk_epoch(disk))
		err = detect_layout(disk, error);
	*g = disk->detected;
	return err;
}
