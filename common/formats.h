/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The built-in formats. */
#ifndef FERRIC_FORMATS_H
#define FERRIC_FORMATS_H

#include "geometry.h"

FERRIC_BEGIN_DECLS

struct ferric_format {
	const char *name; /* vendor.variant */
	const char *description;
	const char *source; /* where its figures come from */
	const struct ferric_geometry *geometry; /* shared between names */
};

/*
 * The built-in format at @index, counted from 0, or NULL past the last. The
 * best known come first, so the first match is the name to show. Formats are
 * static and are never freed. These all pass ferric_geometry_check().
 */
const struct ferric_format *ferric_format_at(unsigned int index);
/* The same, and after them those that only the flux or an image can give. */
const struct ferric_format *ferric_readable_format_at(unsigned int index);
/* The built-in format of either kind called @name, in any letter case, or NULL. */
const struct ferric_format *ferric_format_find(const char *name);

FERRIC_END_DECLS

#endif
