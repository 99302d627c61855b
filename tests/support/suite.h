/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What every Check program shares. Each defines add_tests(); main() is here. */
#ifndef TESTS_SUITE_H
#define TESTS_SUITE_H

#include "random.h"

#include <check.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void add_tests(TCase *tests);

/* For add_tests(): false, with @what reported as skipped, if it is absent. */
bool have_corpus(const char *what);
/* Both stay valid for the next seven calls. Each test has its own folder. */
const char *corpus_path(const char *name);
const char *scratch_path(const char *name);

/* Asserts that a libferric call, given &error, succeeds. */
#define assert_ok(call)                                            \
	do {                                                       \
		int result_ = (call);                              \
		if (result_ < 0)                                   \
			ck_abort_msg("%s: %s", #call, error.text); \
	} while (0)

#endif
