// SPDX-License-Identifier: GPL-2.0-or-later
/* The boards that chip= can name. */
#include "boards/adapter.h"
#include "boards/s1401_model.h"
#include "boards/wd1003_card.h"

const struct adapter_kind *const adapter_kinds[] = {
	&s1401_kind,
	&wd1003_kind,
	NULL,
};
