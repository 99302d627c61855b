/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef TESTS_RANDOM_H
#define TESTS_RANDOM_H

#include <stddef.h>
#include <stdint.h>

/* Seeded, so that a failure repeats. */
uint32_t random_next(uint32_t *seed);
void random_fill(uint32_t *seed, void *data, size_t length);

#endif
