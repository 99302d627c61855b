/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Short diskettes in the drives of a simulated S-1401. */
#ifndef TESTS_S1401_LAB_H
#define TESTS_S1401_LAB_H

#include "lab.h"

constexpr unsigned int SHORT_CYLINDERS = 4;

/* The first SHORT_CYLINDERS of a built-in format. */
struct ferric_geometry short_format(const char *format);
/*
 * Saves random_image(@g, 1) as a.imd, and opens it in a drive that has just its
 * cylinders. @options follow the SPEC, each after a comma.
 */
void s1401_open(struct lab *lab, const struct ferric_geometry *g,
		const char *options);
/*
 * Reads the diskette, with the format @named or none, and asserts that each good
 * sector is that of random_image(@g, @seed). With a result of 0, all must be.
 */
int s1401_read_rightly(struct lab *lab, const struct ferric_geometry *named,
		       const struct ferric_geometry *g, uint32_t seed);
/* A job for all of one track of @g. */
struct ferric_job s1401_job(struct lab *lab, const struct ferric_geometry *g,
			    unsigned int cylinder);

#endif
