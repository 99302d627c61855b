/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A simulated bridge whose internal state the test can inspect. */
#ifndef TESTS_LAB_H
#define TESTS_LAB_H

#include "suite.h"
#include "userspace/device/transport.h"
#include <ferric/ferric.h>
#include "userspace/sim/rig.h"

#define FAMILIES 3
#define CHIPS 6
/* The first FAMILIES are one of each. */
extern const char *const chip_names[CHIPS];
/* For assert_ok(). */
extern struct ferric_error error;

struct lab {
	struct sim *sim;
	struct board *board;
	struct ferric *unit[FERRIC_UNITS];
	struct ferric *device; /* unit 0 */
	char notes[4096];
};

/* One SPEC for each unit, separated by blanks; files are in the scratch folder. */
__attribute__((format(printf, 2, 3))) void lab_open(struct lab *lab,
						    const char *format, ...);
/* Fails the test if there was a violation. */
void lab_close(struct lab *lab);
__attribute__((format(printf, 2, 3))) void lab_control(struct lab *lab,
						       const char *format, ...);
/* Makes the tools do without flux, as they do with the first release's module. */
void lab_without_flux(struct lab *lab);
/* Lets simulated time pass with the bridge idle. */
void lab_idle(struct lab *lab, unsigned int ms);

/* Sends six bytes, given as one number, and returns the sense code. */
unsigned int lab_command(struct ferric *device, uint64_t cdb, const void *out,
			 uint32_t out_len, void *in, uint32_t in_len);
/* Makes the S-1401 commands use a built-in format. */
void lab_use_format(struct ferric *device, const char *format);

const struct ferric_geometry *geometry_named(const char *format);
/* Every sector good, with bytes that follow from @seed. */
struct ferric_image *random_image(const struct ferric_geometry *g,
				  uint32_t seed);
/* Saves it as @name in the scratch folder, and frees it. */
void save_image(struct ferric_image *image, const char *name);
/* random_image(), then save_image(). */
void make_disk(const char *name, const char *format, uint32_t seed);
struct ferric_work work_on(const char *tracks, unsigned int retries);
/* Asserts that every sector of @actual is good and as in @expected. */
void assert_same_sectors(const struct ferric_image *actual,
			 const struct ferric_image *expected);
struct ferric_sector *sector_of(struct ferric_image *image,
				unsigned int cylinder, unsigned int head,
				unsigned int r);

#define assert_says(text, part) \
	ck_assert_msg(strstr(text, part), "no '%s' in '%s'", part, text)

#endif
