/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The private part of <ferric/file.h>. */
#ifndef FERRIC_IMAGE_FILE_H
#define FERRIC_IMAGE_FILE_H

#include <ferric/file.h>
#include <limits.h>
#include <sys/stat.h>

/* What follows the last dot of the file's name, or "". */
const char *ferric_file_last_suffix(const char *path);
/*
 * The same for a file to be read, where the suffix under ".gz" counts. It is
 * valid until this thread's next call.
 */
const char *ferric_file_suffix(const char *path);

/* ferric_file_save() in pieces, for a file too large to build in memory. */
struct img_new_file {
	const char *path; /* the caller keeps it */
	char target[PATH_MAX], temp[PATH_MAX];
	int fd;
	bool replace, exists;
	struct stat old;
};

/* After a success, end with img_file_commit() or img_file_abandon(). */
int img_file_begin(struct img_new_file *file, const char *path,
		   unsigned int flags, struct ferric_error *error);
int img_file_write(struct img_new_file *file, off_t at, const void *data,
		   size_t size, struct ferric_error *error);
int img_file_commit(struct img_new_file *file, struct ferric_error *error);
void img_file_abandon(struct img_new_file *file);

#endif
