// SPDX-License-Identifier: GPL-2.0-or-later
#include "userspace/sim/mcu.h"

#include <errno.h>

int mcu_rp2040_new(struct board *board, struct mcu **mcu,
		   struct ferric_error *error)
{
	return ferric_fail(
		error, -ENOENT,
		"mcu=rp2040 needs the firmware image and the emulator: run 'make emulator'");
}
