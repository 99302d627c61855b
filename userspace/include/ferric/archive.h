/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Storing the flux of any diskette in an SCP file, for other decoders. */
#ifndef FERRIC_ARCHIVE_H
#define FERRIC_ARCHIVE_H

#include "disk.h"

FERRIC_BEGIN_DECLS

#define FERRIC_USUAL_TURNS 3
#define FERRIC_MAX_TURNS 20

/* What was stored. The library owns it, and may add members at its end. */
struct ferric_archive {
	/* The file that was made: the one asked for, another, or NULL. */
	const char *path;
	/* The IBM-style sectors that the flux holds, each with its state. */
	const struct ferric_image *image;
	unsigned int tracks; /* in the file */
	unsigned int blank; /* of those, with nothing but noise */
	unsigned int unchecked; /* recorded, but not as sectors with a CRC */
	unsigned int sector_holes; /* 0 unless it is hard-sectored */
	/* Part of the diskette is not in the file. The notes have said which. */
	bool left_out;
};

/* Whether the suffix of @path is that of an SCP file. */
bool ferric_is_archive_name(const char *path);
/*
 * Records 1 to FERRIC_MAX_TURNS @turns of each chosen track, and decodes them
 * to check them. With no choice, that is every position and side of the drive's
 * profile. work->retries is not used. @flags: FERRIC_SAVE_*. A fault of @path
 * is found before the diskette turns. -EOPNOTSUPP if the firmware or the module
 * cannot record flux.
 *
 * Bad sectors are no failure. After a failure the tracks so far are kept: in
 * @path, or beside it as NAME.part.scp if they would have replaced a file. The
 * caller frees *@archive even then; it is NULL only if memory is short.
 */
int ferric_archive_disk(struct ferric *device, const char *path,
			unsigned int flags, unsigned int turns,
			const struct ferric_work *work,
			struct ferric_archive **archive,
			struct ferric_error *error);
/* Frees its image and path too. NULL is allowed. */
void ferric_archive_free(struct ferric_archive *archive);

FERRIC_END_DECLS

#endif
