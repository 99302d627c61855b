// SPDX-License-Identifier: GPL-2.0-or-later
/* The S-1401's tests of the controller itself. */
#include "commands.h"

/* Solid and chequered patterns find bad cells; the last two, bad addressing. */
static uint8_t pattern(unsigned int pass, uint32_t address)
{
	static const uint8_t plain[] = { 0x00, 0xff, 0x55, 0xaa };

	if (pass < sizeof(plain))
		return plain[pass];
	return pass == sizeof(plain) ? address : address >> 8;
}

int cmd_ram_test(struct bridge *bridge)
{
	struct hal *hal = bridge->bus.hal;
	uint8_t *buffer = hal_buffer(hal);

	/* The index is not monitored during the test, so stop the drives. */
	drives_release(&bridge->drives);
	for (unsigned int pass = 0; pass < 6; pass++) {
		for (uint32_t i = 0; i < HAL_BUFFER_BYTES; i++)
			buffer[i] = pattern(pass, i);
		hal_buffer_barrier(hal);
		for (uint32_t i = 0; i < HAL_BUFFER_BYTES; i++)
			if (buffer[i] != pattern(pass, i))
				return FAULT(RAM, NONE);
		if (bus_cancelled(&bridge->bus))
			return FAULT_CANCELLED;
	}
	return 0;
}

int check_program(struct bridge *bridge)
{
	uint32_t expected, crc = ~0U;
	size_t length;
	const uint8_t *program =
		hal_program(bridge->bus.hal, &length, &expected);

	drives_release(&bridge->drives);
	for (size_t i = 0; i < length; i++) {
		crc ^= program[i];
		for (unsigned int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
		if (i % 1024 == 0 && bus_cancelled(&bridge->bus))
			return FAULT_CANCELLED;
	}
	return ~crc == expected ? 0 : FAULT(CHECKSUM, NONE);
}

int cmd_self_test(struct bridge *bridge)
{
	int fault = check_program(bridge);

	return fault ? fault : probe_chip(bridge);
}
