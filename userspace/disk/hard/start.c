// SPDX-License-Identifier: GPL-2.0-or-later
/* Before any reading: the drive's shape, its interleave, and the data path. */
#include "hard.h"

#include <stdarg.h>
#include <stdio.h>

/* In a master boot record. */
constexpr size_t PARTITION_TABLE = 446;
constexpr size_t SIGNATURE = 510;

struct partition {
	uint8_t active, first_chs[3], type, last_chs[3];
	struct ferric_le32 first, count;
};

[[gnu::format(printf, 2, 3)]] static void doubt(struct ferric_hard *hard,
						const char *format, ...)
{
	char text[512];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	add_note(hard->notes, "%s", text);
	hard->doubtful = true;
}

static int search_progress(struct ferric_hard_link *link, unsigned int cylinder)
{
	struct ferric_hard *hard = (struct ferric_hard *)link;

	if (!hard->progress)
		return 0;
	return hard->progress(hard->context, "finding the shape", cylinder, 0,
			      &hard->link_error);
}

static void check_survey(struct ferric_hard *hard)
{
	const struct ferric_hard_drive *drive = &hard->link.drive;
	const struct ferric_hard_search *found = &hard->search;

	if (found->heads > drive->heads)
		doubt(hard,
		      "the drive answers on %u heads, but the profile has %u; add heads=%u to it",
		      found->heads, drive->heads, found->heads);
	if (found->first_sector < drive->first_sector ||
	    found->first_sector + found->sectors >
		    drive->first_sector + drive->sectors)
		doubt(hard,
		      "the tracks have sectors beyond the profile's; add first-sector=%u:sectors=%u to it",
		      found->first_sector, found->sectors);
	if (drive->flags & FERRIC_HARD_CONFIGURED)
		return;
	if (found->maybe_16_heads)
		doubt(hard,
		      "the drive has 8 heads or 16, and its first cylinder holds only fill, which cannot tell; 8 are assumed, so check its label and give a profile");
}

static int find_shape(struct ferric_hard *hard, struct ferric_error *error)
{
	struct ferric_hard_link *link = &hard->link;
	int result;

	hard->search = (struct ferric_hard_search){ search_progress };
	if (ferric_hard_sectors(&link->drive))
		result = ferric_hard_survey(link, &hard->search);
	else
		result = ferric_hard_search(link, &hard->search);
	if (result)
		return hard_outcome(hard, result, error);
	if (!hard->search.sectors)
		return ferric_fail(
			error, -EMEDIUMTYPE,
			"no sector ID was found on the first cylinders: perhaps another controller's format (Xebec, OMTI, Seagate or RLL). The drive may still hold data, so try the controller that wrote it, and check the data cable");
	check_survey(hard);
	return 0;
}

int hard_check_high_cylinders(struct ferric_hard *hard,
			      struct ferric_error *error)
{
	bool reaches;
	int result;

	if (ferric_get16(hard->link.drive.cylinders) <=
	    FERRIC_HARD_SURE_CYLINDERS)
		return 0;
	result = ferric_hard_reaches_high(&hard->link, &hard->search, &reaches);
	if (result || reaches)
		return hard_outcome(hard, result, error);
	return ferric_fail(
		error, -EOVERFLOW,
		"this card cannot reach past cylinder 1023; add cylinders=1024 to the profile");
}

/* The sector after the last partition, or 0 if there is no table. */
static uint64_t partitions_end(const uint8_t *sector)
{
	const struct partition *table =
		(const void *)(sector + PARTITION_TABLE);
	uint64_t end = 0;

	if (sector[SIGNATURE] != 0x55 || sector[SIGNATURE + 1] != 0xaa)
		return 0;
	for (const struct partition *p = table; p < table + 4; p++) {
		uint64_t own = (uint64_t)ferric_get32(p->first) +
			       ferric_get32(p->count);

		/* Then these bytes are a boot sector's code. */
		if (p->active & 0x7f)
			return 0;
		if (p->type && own > end)
			end = own;
	}
	return end;
}

/*
 * The table is not followed past where the IDs end: it may have been copied from
 * a larger drive, and would lead the head into the stop.
 */
static void check_cylinders(struct ferric_hard *hard, uint64_t end)
{
	const struct ferric_hard_drive *drive = &hard->link.drive;
	unsigned int cylinder_sectors = drive->heads * drive->sectors;
	unsigned int cylinders = ferric_get16(drive->cylinders);
	/* Partitions often stop a cylinder short. */
	bool confirmed =
		drive->flags & FERRIC_HARD_CONFIGURED ||
		(end && end + cylinder_sectors >= ferric_hard_sectors(drive));

	if (end > ferric_hard_sectors(drive))
		doubt(hard,
		      "the partition table needs %llu cylinders of this shape, but only %u are known; check the drive's label and give its profile",
		      (unsigned long long)(end + cylinder_sectors - 1) /
			      cylinder_sectors,
		      cylinders);
	else if (!confirmed && (cylinders == FERRIC_HARD_SURE_CYLINDERS ||
				!ferric_hard_is_usual(cylinders, 0)))
		doubt(hard,
		      "the search ended after %u cylinders, which may be at damage or the card's limit; if the drive's label agrees, confirm it with --drive mfm:cylinders=%u:heads=%u",
		      cylinders, cylinders, drive->heads);
}

static int check_extent(struct ferric_hard *hard, struct ferric_error *error)
{
	int err = hard_transfer(hard, FERRIC_OP_HARD_READ, 0, 1,
				FERRIC_HARD_JOB_NO_RETRY, error);

	if (!err)
		check_cylinders(hard, hard->results->code ?
					      0 :
					      partitions_end(hard->data));
	return err;
}

/*
 * Every built-in drive has room for the head there. One whose shape the user
 * gave has it only if its landing zone says so.
 */
int hard_look_past_end(struct ferric_hard *hard, struct ferric_error *error)
{
	const struct ferric_hard_drive *drive = &hard->link.drive;
	unsigned int cylinders = ferric_get16(drive->cylinders);
	bool found;
	int result;

	if (!(drive->flags & FERRIC_HARD_CONFIGURED) ||
	    (ferric_get16(drive->landing) < cylinders &&
	     !ferric_hard_is_usual(cylinders, drive->heads)) ||
	    cylinders == FERRIC_HARD_SURE_CYLINDERS)
		return 0;
	result = ferric_hard_try_cylinder(&hard->link, &hard->search, cylinders,
					  &found);
	if (found)
		doubt(hard,
		      "the drive goes on past the profile's %u cylinders; check its label, or leave the profile out to have the shape found",
		      cylinders);
	if (result == FERRIC_E_SEEK_TIMEOUT || result == FERRIC_E_ADDRESS)
		return 0;
	return hard_outcome(hard, result, error);
}

/*
 * A sector that the card finds good must pass the host's check too. That tests
 * the adapter's data lines, which the card's own check does not cover.
 */
static int try_long_reads(struct ferric_hard *hard, struct ferric_error *error)
{
	struct ferric_hard_link *link = &hard->link;
	struct ferric_hard_span span = {
		.count = 1,
		.tries = 1,
		.data = hard->data,
		.results = hard->results,
	};
	unsigned int mismatches = 0;
	int result = 0;

	hard->long_reads = true;
	for (; span.first < link->drive.sectors; span.first++) {
		span.flags = FERRIC_HARD_JOB_NO_RETRY;
		result = ferric_hard_transfer(link, FERRIC_OP_HARD_READ, &span);
		if (result)
			return hard_outcome(hard, result, error);
		if (hard_state_of(hard->results) != FERRIC_HARD_GOOD)
			continue;
		span.flags |= FERRIC_HARD_JOB_LONG;
		result = ferric_hard_transfer(link, FERRIC_OP_HARD_READ, &span);
		if (result ||
		    (!hard->results->code && hard_ecc_holds(hard->data)))
			break;
		mismatches++;
	}
	if (result == FERRIC_E_NOT_READY) {
		add_note(
			hard->notes,
			"the card refuses long reads, so only the card checks the ECC");
		hard->long_reads = false;
		return 0;
	}
	if (mismatches && span.first == link->drive.sectors) {
		doubt(hard,
		      "sectors that the card finds good fail the host's ECC check, so a data line of the adapter may be faulty; reseat the card, and trust nothing that is read");
		hard->long_reads = false;
	}
	return hard_outcome(hard, result, error);
}

int ferric_hard_start(struct ferric_hard *hard, struct ferric_error *error)
{
	int err;

	if (hard->started)
		return 0;
	err = ferric_hard_recalibrate(hard, error);
	if (!err)
		err = find_shape(hard, error);
	if (!err)
		err = hard_check_high_cylinders(hard, error);
	if (!err)
		err = hard_outcome(hard, ferric_hard_time_track(&hard->link),
				   error);
	if (!err)
		err = check_extent(hard, error);
	if (!err)
		err = try_long_reads(hard, error);
	hard->started = !err;
	return err;
}
