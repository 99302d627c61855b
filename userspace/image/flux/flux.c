// SPDX-License-Identifier: GPL-2.0-or-later
#include "flux.h"

#include <stdlib.h>

void flux_free(struct flux *flux)
{
	free(flux->interval);
	free(flux->index);
	*flux = (struct flux){ 0 };
}
