/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Surveys that look for what a first one cannot show, in few turns. */
#ifndef FERRIC_DISK_SURVEYS_H
#define FERRIC_DISK_SURVEYS_H

#include "disk.h"

/* FM and MFM at the clock of @mode. */
static inline unsigned int both_densities(unsigned int mode)
{
	return 3U << (mode & ~1U);
}

/* Every mode that the disk's drive and chip have. */
unsigned int disk_modes(const struct ferric_disk *disk);
/*
 * The shortest search that cannot miss a track of so many sectors, to add to
 * modes.
 */
unsigned int sure_search(unsigned int sectors);

/*
 * Whether the times of @survey's IDs leave room for @bytes more in its mode, on
 * a kind of track that has not yet been searched in vain.
 */
bool worth_searching(const struct ferric_disk *disk,
		     const struct ferric_survey *survey, unsigned int bytes);
void remember_plain(struct ferric_disk *disk,
		    const struct ferric_survey *survey);
/*
 * The good IDs in the density that @own lacks. They come from the flux of the
 * last turn; without that it turns again, if that is worth it.
 */
int survey_other_density(struct ferric_disk *disk, unsigned int position,
			 unsigned int head, const struct ferric_survey *own,
			 struct ferric_survey *other,
			 struct ferric_error *error);
/* Appends the good IDs as sectors in @state, in the survey's density. */
int add_surveyed(struct ferric_track *track, const struct ferric_survey *survey,
		 enum ferric_state state, struct ferric_error *error);

#endif
