// SPDX-License-Identifier: GPL-2.0-or-later
#include "surveys.h"
#include "heard.h"
#include "userspace/image/model.h"

#include <sys/param.h>

/* The least that is looked for: 128 bytes in FM, or 256 in MFM. */
#define OTHER_DENSITY_MFM_BYTES (256 + IMG_MFM_SECTOR_OVERHEAD)
/* How much the room may differ between tracks of one kind. */
#define ROOM_TOLERANCE_US(turn_us) ((turn_us) / 32)

unsigned int disk_modes(const struct ferric_disk *disk)
{
	unsigned int modes = both_densities(FERRIC_FM250);

	if (disk->drive->inches == 5 && ferric_get16(disk->drive->rpm) == 300)
		modes = both_densities(FERRIC_FM125);
	else if (disk->drive->inches == 5)
		modes |= both_densities(FERRIC_FM150);
	return disk->device ? modes & ferric_info(disk->device)->modes : modes;
}

unsigned int sure_search(unsigned int sectors)
{
	if (sectors >= 16)
		return FERRIC_SURVEY_EIGHTH;
	return sectors >= 4 ? FERRIC_SURVEY_THIRD : 0;
}

static uint32_t bytes_us(unsigned int mode, unsigned int bytes)
{
	return bytes * 8000 / ferric_mode_kbps(mode);
}

/* The longest stretch of the turn that no sector covers. */
static uint32_t room_us(const struct ferric_survey *survey)
{
	unsigned int overhead = ferric_mode_is_mfm(survey->mode) ?
					IMG_MFM_SECTOR_OVERHEAD :
					IMG_FM_SECTOR_OVERHEAD;
	uint32_t room = 0;

	for (unsigned int i = 0; i < survey->count; i++) {
		const struct ferric_seen_id *seen = &survey->seen[i];
		uint32_t next = ferric_get32(
			survey->seen[(i + 1) % survey->count].at_us);
		uint32_t end =
			ferric_get32(seen->at_us) +
			bytes_us(survey->mode,
				 ferric_sector_bytes(seen->id.n) + overhead);

		if (i + 1 == survey->count)
			next += ferric_get32(survey->turn_us);
		if (next > end)
			room = MAX(room, next - end);
	}
	return room;
}

bool worth_searching(const struct ferric_disk *disk,
		     const struct ferric_survey *survey, unsigned int bytes)
{
	uint32_t tolerance = ROOM_TOLERANCE_US(ferric_get32(survey->turn_us));
	uint32_t room = room_us(survey);

	if (room < bytes_us(survey->mode, bytes))
		return false;
	for (unsigned int i = 0; i < MIN(disk->plain_shapes, PLAIN_SHAPES);
	     i++) {
		const struct plain_shape *plain = &disk->plain[i];

		if (plain->mode == survey->mode &&
		    plain->count == survey->count &&
		    plain->size_code == survey->seen[0].id.n &&
		    room <= plain->room_us + tolerance)
			return false;
	}
	return true;
}

void remember_plain(struct ferric_disk *disk,
		    const struct ferric_survey *survey)
{
	disk->plain[disk->plain_shapes++ % PLAIN_SHAPES] =
		(struct plain_shape){ survey->mode, survey->count,
				      survey->seen[0].id.n, room_us(survey) };
}

/* One density's data can look like the other's IDs, but not like good ones. */
static void drop_bad_ids(struct ferric_survey *survey)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < survey->count; i++)
		if (!survey->seen[i].flags)
			survey->seen[count++] = survey->seen[i];
	survey->count = count;
}

int survey_other_density(struct ferric_disk *disk, unsigned int position,
			 unsigned int head, const struct ferric_survey *own,
			 struct ferric_survey *other,
			 struct ferric_error *error)
{
	unsigned int mode = own->mode ^ 1;
	unsigned int bytes = OTHER_DENSITY_MFM_BYTES /
			     (ferric_mode_is_mfm(own->mode) ? 1 : 2);
	struct heard *heard;
	int err;

	other->count = 0;
	if (!own->count)
		return 0;
	err = heard_whole_track(disk, position, head, &heard, error);
	if (err > 0)
		heard_survey(disk, heard, heard->track.mode != mode, other);
	if (err > 0 && other->mode != mode)
		other->count = 0;
	if (err || (disk->device && !worth_searching(disk, own, bytes)))
		return MIN(err, 0);
	err = disk_survey(disk, position, head, 1U << mode, other, error);
	if (err)
		return err;
	if (other->mode != mode)
		other->count = 0;
	drop_bad_ids(other);
	if (!other->count)
		remember_plain(disk, own);
	return 0;
}

int add_surveyed(struct ferric_track *track, const struct ferric_survey *survey,
		 enum ferric_state state, struct ferric_error *error)
{
	for (unsigned int i = 0;
	     i < survey->count && track->count < FERRIC_MAX_SECTORS; i++) {
		struct ferric_sector *sector;

		if (survey->seen[i].flags)
			continue;
		sector = ferric_track_add(track, survey->seen[i].id);
		if (!sector)
			return fail_no_memory(error);
		sector->state = state;
		if (ferric_mode_is_mfm(survey->mode ^ track->mode))
			sector->flags = FERRIC_FLAG_OTHER_DENSITY;
	}
	img_sort_densities(track);
	return 0;
}
