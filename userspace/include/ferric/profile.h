/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Drive profiles: what the bridge must be told about a drive. */
#ifndef FERRIC_PROFILE_H
#define FERRIC_PROFILE_H

#include "common/hard_disk_profile.h"
#include "common/protocol.h"
#include "error.h"

FERRIC_BEGIN_DECLS

struct ferric_profile {
	const char *name;
	const char *description;
	const char *source; /* of its timings, or that they are a guess */
	uint8_t inches, tpi, cylinders, heads;
	uint16_t rpm;
	uint8_t step_ms, settle_ms, load_ms;
	uint16_t motor_ms;
	uint8_t flags;
};

/* The built-in profiles, from index 0; NULL past the last. */
const struct ferric_profile *ferric_profile_at(unsigned int index);
/*
 * Sets @drive from NAME[:KEY=VALUE...], such as tm100:step=6:twist; or -EINVAL.
 */
int ferric_profile_parse(const char *text, struct ferric_drive *drive,
			 struct ferric_error *error);
/* Changes one setting. A NULL @value switches a line or the twist on. */
int ferric_profile_set(struct ferric_drive *drive, const char *key,
		       const char *value, struct ferric_error *error);
/*
 * Looks in a configuration file for [SERIAL/UNIT], then for [unit UNIT].
 * 1 if it set @drive, 0 if the file has neither. Errors anywhere in it count.
 */
int ferric_config_drive(const char *path, const char *serial, unsigned int unit,
			struct ferric_drive *drive, struct ferric_error *error);
/* The same for a section that names a hard disk. */
int ferric_config_hard_drive(const char *path, const char *serial,
			     unsigned int unit, struct ferric_hard_drive *drive,
			     struct ferric_error *error);

FERRIC_END_DECLS

#endif
