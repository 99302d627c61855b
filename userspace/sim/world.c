// SPDX-License-Identifier: GPL-2.0-or-later
#include "world.h"

#include <stdarg.h>
#include <stdio.h>

void violation(struct world *world, const char *format, ...)
{
	unsigned int index = world->violations++;
	char what[128];
	va_list args;

	if (index >= VIOLATIONS_KEPT)
		return;
	va_start(args, format);
	vsnprintf(what, sizeof(what), format, args);
	va_end(args);
	snprintf(world->text[index], sizeof(world->text[index]),
		 "at %.6f s: %s", (double)world->now / 1e9, what);
}
