// SPDX-License-Identifier: GPL-2.0-or-later
#include "census.h"
#include "heard.h"
#include "surveys.h"
#include "userspace/image/model.h"

#include <stdlib.h>

int census_init(struct census *census, struct ferric_disk *disk, bool thorough,
		struct ferric_error *error)
{
	*census = (struct census){ disk, error, thorough, ferric_image_new() };
	if (!census->seen)
		return fail_no_memory(error);
	census->seen->inches = disk->drive->inches;
	census->seen->tpi = disk->drive->tpi;
	census->seen->rpm = ferric_get16(disk->drive->rpm);
	disk->plain_shapes = 0;
	return 0;
}

int census_survey(struct census *census, unsigned int position,
		  unsigned int head, unsigned int modes,
		  struct ferric_survey *survey)
{
	struct ferric_disk *disk = census->disk;
	struct ferric_survey other = { 0 };
	const struct heard *heard;
	struct ferric_track *track;
	int err =
		disk_survey(disk, position, head, modes, survey, census->error);

	if (err || disk->file || position >= FERRIC_MAX_CYLINDERS ||
	    census->seen->track[position][head].count)
		return err;
	/* A search in one mode leaves it open whether the track is blank. */
	if (!survey->count && __builtin_popcount(modes & disk_modes(disk)) == 1)
		return 0;
	heard = heard_find(disk, position, head);
	if (census->thorough || (heard && heard->whole))
		err = survey_other_density(disk, position, head, survey, &other,
					   census->error);
	track = ferric_image_reset_track(census->seen, position, head,
					 survey->mode);
	if (!err)
		err = add_surveyed(track, survey, FERRIC_SECTOR_GOOD,
				   census->error);
	if (!err)
		err = add_surveyed(track, &other, FERRIC_SECTOR_GOOD,
				   census->error);
	if (!err && other.count && track->mode == other.mode)
		*survey = other;
	return err;
}

int census_look(struct census *census, unsigned int position, unsigned int head,
		unsigned int modes)
{
	const struct ferric_track *track = &census->seen->track[position][head];
	struct ferric_survey survey;
	int err = 0;

	if (!track->present)
		err = census_survey(census, position, head, modes, &survey);
	return err ? err : track->count > 0;
}

int nearest_layout(const struct ferric_image *image, unsigned int side,
		   struct ferric_geometry *g)
{
	struct ferric_image *turned;
	int err;

	if (!side)
		return img_nearest_geometry(image, g);
	/* It shares the sectors, so it is not freed as an image. */
	turned = malloc(sizeof(*turned));
	if (!turned)
		return -ENOMEM;
	*turned = *image;
	turned->heads = 1;
	for (unsigned int c = 0; c < FERRIC_MAX_CYLINDERS; c++) {
		turned->track[c][0] = image->track[c][1];
		turned->track[c][1] = (struct ferric_track){ 0 };
	}
	err = img_nearest_geometry(turned, g);
	free(turned);
	return err;
}
