/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The built-in formats. */
#ifndef FERRIC_FORMATS_H
#define FERRIC_FORMATS_H

#include "geometry.h"

struct ferric_format {
	const char *name; /* vendor.variant */
	const char *description;
	const char *source; /* where its figures come from */
	const struct ferric_geometry *geometry; /* shared between names */
};

/* Best known first, so the first match is the name to show. NULL at the end. */
const struct ferric_format *ferric_format_at(unsigned int index);
/* In any letter case. NULL if there is none. */
const struct ferric_format *ferric_format_find(const char *name);

#endif
