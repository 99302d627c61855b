// SPDX-License-Identifier: GPL-2.0-or-later
#include "support/checks.h"
#include "tests/support/fs_disks.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	exercise_damaged(data, size);
	return 0;
}
