/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Profiles of ST506 drives: what cannot be read from the drive itself. */
#ifndef FERRIC_HARD_DISK_PROFILE_H
#define FERRIC_HARD_DISK_PROFILE_H

#include "hard_disk.h"

FERRIC_BEGIN_DECLS

/* All have 17 sectors from 1. */
struct ferric_hard_profile {
	const char *name;
	const char *description;
	uint16_t cylinders; /* 0: the user gives the shape */
	uint8_t heads;
	uint16_t precomp_from;
	uint16_t landing;
	uint8_t step;
};

/* The built-in profiles, from index 0; NULL past the last. */
const struct ferric_hard_profile *ferric_hard_profile_at(unsigned int index);
/* Whether @text starts with the name of one, up to any colon. */
bool ferric_hard_profile_named(const char *text);
/*
 * Sets @drive from NAME[:KEY=VALUE...], such as st225:landing=670:write. Returns
 * NULL, or a static phrase that says what is wrong and leaves @drive alone.
 */
const char *ferric_hard_profile_parse(const char *text,
				      struct ferric_hard_drive *drive);

FERRIC_END_DECLS

#endif
