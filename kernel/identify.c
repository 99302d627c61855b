// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds the geometry of a newly inserted diskette. */
#include <linux/slab.h>

#include "driver.h"

#define RX02_SECTORS 26

static int survey(void *context, unsigned int cylinder, unsigned int head,
		  unsigned int modes, struct ferric_survey *out)
{
	struct ferric_unit *unit = context;
	int err = ferric_command(unit,
				 FERRIC_CDB(FERRIC_OP_SURVEY, unit->number,
					    cylinder, head, modes),
				 out, sizeof(*out));

	if (err)
		return err;
	if (out->count > FERRIC_MAX_SECTORS ||
	    (out->count && out->mode >= FERRIC_MODES))
		return ferric_bad_reply(unit->bridge);
	return ferric_epoch_changed(unit) ? -ESTALE : 0;
}

struct sides {
	struct ferric_bridge *bridge;
	u64 read; /* by slot, from the first side */
	unsigned int compared;
	bool differ;
};

static void compare_sector(void *context, const struct ferric_result *result,
			   const u8 *data)
{
	struct sides *sides = context;
	struct ferric_bridge *bridge = sides->bridge;
	u32 bytes = ferric_sector_bytes(bridge->job.plan[0].slot[0].id.n);
	u8 *first = bridge->write_buffer + result->slot * bytes;

	if (result->code)
		return;
	if (!result->track) {
		memcpy(first, data, bytes);
		sides->read |= BIT_ULL(result->slot);
	} else if (sides->read & BIT_ULL(result->slot)) {
		sides->compared++;
		sides->differ |= !!memcmp(first, data, bytes);
	}
}

/* The plan is valid, and its sectors have one size. */
static int sides_differ(void *context, const struct ferric_plan *plan)
{
	struct ferric_unit *unit = context;
	struct ferric_job *job = &unit->bridge->job;
	struct sides sides = { .bridge = unit->bridge };
	int result;

	ferric_job_start(unit, 1);
	for (; job->tracks < FERRIC_HEADS; job->tracks++) {
		job->plan[job->tracks] = *plan;
		job->plan[job->tracks].head = job->tracks;
	}
	result = ferric_job_send(unit, FERRIC_OP_READ_TRACKS, compare_sector,
				 &sides);
	return result < 0 ? result : sides.differ || !sides.compared;
}

static int use_geometry(struct ferric_unit *unit,
			const struct ferric_geometry *g)
{
	const char *fault = ferric_geometry_check(g);

	if (!fault)
		fault = ferric_drive_mismatch(&unit->profile, g);
	if (fault) {
		ferric_log(err, unit, "cannot use the format: %s", fault);
		return -EMEDIUMTYPE;
	}
	unit->cache = ferric_cache_new(g);
	return unit->cache ? 0 : -ENOMEM;
}

/*
 * fdformat asks the driver which format to write, so a blank diskette gets the
 * largest PC format that the drive supports.
 */
static int use_default_pc_format(struct ferric_unit *unit)
{
	static const char *const names[] = { "pc.1200", "pc.720", "pc.360",
					     "pc.180" };

	for (unsigned int i = 0; i < ARRAY_SIZE(names); i++) {
		const struct ferric_format *f = ferric_format_find(names[i]);

		if (f && !ferric_drive_mismatch(&unit->profile, f->geometry))
			return use_geometry(unit, f->geometry);
	}
	return 0;
}

static struct ferric_detect *new_search(struct ferric_unit *unit)
{
	struct ferric_detect *search = kzalloc(sizeof(*search), GFP_KERNEL);

	if (!search)
		return NULL;
	search->drive = &unit->profile;
	search->survey = survey;
	search->sides_differ = sides_differ;
	search->context = unit;
	return search;
}

/* 1 if the diskette has no sector IDs, 0 if it has, or a negative errno. */
int ferric_medium_is_blank(struct ferric_unit *unit)
{
	struct ferric_detect *search = new_search(unit);
	int result;

	if (!search)
		return -ENOMEM;
	result = ferric_detect(search);
	kfree(search);
	return result < 0 ? result : result == FERRIC_DETECT_BLANK;
}

struct fields {
	unsigned int found, absent;
};

static void count_field(void *context, const struct ferric_result *result,
			const u8 *data)
{
	struct fields *fields = context;

	fields->found += !result->code;
	fields->absent += result->code == FERRIC_E_DATA_MARK;
}

/* Tries the first @count sectors of a cylinder, once each. */
static int count_fields(struct ferric_unit *unit,
			const struct ferric_geometry *g, unsigned int cylinder,
			unsigned int count, struct fields *fields)
{
	struct ferric_job *job = &unit->bridge->job;

	ferric_job_start(unit, 1);
	job->tracks = 1;
	ferric_drive_plan(&unit->profile, g, cylinder, 0, job->plan);
	for (unsigned int slot = count; slot < job->plan->count; slot++)
		job->plan->slot[slot].flags = FERRIC_SLOT_SKIP;
	return ferric_job_send(unit, FERRIC_OP_READ_TRACKS, count_field,
			       fields);
}

/*
 * An RX02 diskette has the IDs of an IBM 3740, and data marks that no chip
 * knows. 1 if @g is of such a one, 0 if not, or a negative errno.
 */
static int is_rx02(struct ferric_unit *unit, const struct ferric_geometry *g)
{
	const struct ferric_zone *zone = ferric_zone_of(g, g->cylinders / 2, 0);
	struct fields fields = {};
	int result;

	if (g->inches != 8 || g->cylinders < 3 || zone->mode != FERRIC_FM250 ||
	    zone->size_code || zone->sectors != RX02_SECTORS)
		return 0;
	/* One good sector settles it. Cylinder 0 may be in single density. */
	result = count_fields(unit, g, 1, 1, &fields);
	for (unsigned int c = 1; c <= 2 && result >= 0 && !fields.found; c++)
		result = count_fields(unit, g, c, RX02_SECTORS, &fields);
	if (result < 0)
		return result;
	return !fields.found && fields.absent > RX02_SECTORS;
}

/* Why the block device has no geometry for the diskette. */
static const char *explain(const struct ferric_detect *search, int verdict)
{
	switch (verdict) {
	case FERRIC_DETECT_BLANK:
		return "the diskette is not formatted, or not in a way that the chip can read; ferric read and ferric mount try the flux";
	case FERRIC_DETECT_UNLISTED:
		return "the board cannot list IDs, and the tracks may hold sectors that it cannot ask for; name the format with ferric set-format";
	case FERRIC_DETECT_IRREGULAR:
		return "the sector IDs fit no geometry; use ferric read or ferric set-format";
	default:
		return ferric_geometry_check(&search->geometry) ?:
			       "the sectors have no data that the chip can read, as on a DEC RX02 diskette; use ferric read or ferric mount";
	}
}

static int detect(struct ferric_unit *unit)
{
	struct ferric_detect *search = new_search(unit);
	int result;

	if (!search)
		return -ENOMEM;
	result = ferric_detect(search);
	if (result == FERRIC_DETECT_FOUND) {
		result = is_rx02(unit, &search->geometry);
		if (result >= 0)
			result = result ? FERRIC_DETECT_BEYOND_CHIPS :
					  FERRIC_DETECT_FOUND;
	}
	if (result == FERRIC_DETECT_FOUND) {
		if (search->side_stuck)
			ferric_log(
				warn, unit,
				"both heads return the same track, so only one is used; check the side select line");
		result = use_geometry(unit, &search->geometry);
	} else if (result >= 0) {
		ferric_log(info, unit, "%s", explain(search, result));
		unit->blank = true;
		result = use_default_pc_format(unit);
	}
	kfree(search);
	return result;
}

/* Identifies the diskette in the drive, treating it as a new one. */
int ferric_medium_identify(struct ferric_unit *unit)
{
	const struct ferric_status *status = &unit->bridge->status;
	int err = ferric_spin_up(unit);

	if (!err) {
		unit->changes = ferric_get16(status->changes);
		unit->epoch = ferric_get16(status->epoch);
		unit->blank = false;
		unit->misformatted = false;
		err = ferric_read_profile(unit);
	}
	if (!err)
		err = unit->source == FERRIC_SOURCE_DETECTED ?
			      detect(unit) :
			      use_geometry(unit, &unit->user_geometry);
	if (err == -EIO || err == -ENOMEDIUM)
		ferric_log(info, unit, "sense %02X, %s",
			   unit->sense[0] & FERRIC_SENSE_CODE,
			   ferric_sense_meaning(unit->sense[0] &
							FERRIC_SENSE_CODE,
						unit->detail));
	if (err)
		return err;
	unit->present = true;
	unit->rewritten = false;
	unit->verified = FERRIC_VERIFY_WRITE;
	unit->next_offset = 0;
	return 0;
}
