// SPDX-License-Identifier: GPL-2.0-or-later
#include "firmware/core/bridge.h"
#include "start.h"

int main(void)
{
	static struct bridge bridge;

	hal_start();
	bridge_init(&bridge, NULL);
	for (;;)
		bridge_poll(&bridge);
}
