/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Assertions and file helpers for tests of disk images. */
#ifndef TESTS_IMAGES_H
#define TESTS_IMAGES_H

#include "samples.h"
#include "suite.h"

/* Collects notes as lines in noted[], which each test starts with empty. */
extern const struct ferric_notes take_notes;
extern char noted[4096];

#define assert_has(text, part) \
	ck_assert_msg(strstr(text, part), "no \"%s\" in \"%s\"", part, text)

/* Writes a scratch file and gives its path. */
const char *scratch_file(const char *name, const void *data, size_t size);
/* These two assert that they succeed. */
struct ferric_image *load_image(const char *path);
struct ferric_image *save_and_load(const struct ferric_image *image,
				   enum ferric_container container);
/* Asserts that loading fails with @code and a message that has @part. */
void assert_refused(const char *path, int code, const char *part);

/* The same IDs, order, states, marks and data, and the same mode. */
void assert_same_track(const struct ferric_track *a,
		       const struct ferric_track *b);
void assert_same_image(const struct ferric_image *a,
		       const struct ferric_image *b);

/* Refills @track with sectors of any ID, size, state and mark that fit. */
void random_track(uint32_t *seed, struct ferric_track *track, unsigned int rpm);

#endif
