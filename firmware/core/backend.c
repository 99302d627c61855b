// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds out whether a chip or an adapter is fitted, and which adapter. */
#include "commands.h"

#define IDENTITY_ADDRESS 3
/* Identities differ in four bits, so two stuck lines still leave a name. */
#define MAX_STUCK_LINES 2

static const struct backend *const adapters[] = { &s1401_backend,
						  &wd1003_backend };

struct identity {
	uint8_t value;
	uint8_t working; /* the lines that CHIP_FM inverted */
};

static struct identity read_identity(struct bus *bus)
{
	uint8_t before = bus->latch[LATCH_CHIP];
	uint8_t plain, inverted;

	bus_latch(bus, LATCH_CHIP, CHIP_FM, CHIP_FM);
	inverted = bus_read(bus, IDENTITY_ADDRESS);
	bus_latch(bus, LATCH_CHIP, CHIP_FM, 0);
	plain = bus_read(bus, IDENTITY_ADDRESS);
	bus_latch(bus, LATCH_CHIP, CHIP_FM, before);
	return (struct identity){ plain, plain ^ inverted };
}

int adapter_check(struct bus *bus, uint8_t identity)
{
	struct identity read = read_identity(bus);

	if (read.working == 0xff && read.value == identity)
		return 0;
	if (!bus_power_good(bus))
		return FAULT(CHIP_BUSY, NO_POWER);
	return read.working ? FAULT(CHIP_BUSY, BUS) : FAULT(CHIP_BUSY, NO_CHIP);
}

/* A faulty adapter must not be probed as a chip: its board would take that. */
static const struct backend *fitted(struct bus *bus)
{
	struct identity read = read_identity(bus);

	if (__builtin_popcount(read.working) < 8 - MAX_STUCK_LINES)
		return &chip_backend;
	for (unsigned int i = 0; i < FERRIC_COUNT(adapters); i++)
		if (!((read.value ^ adapters[i]->identity) & read.working))
			return adapters[i];
	return &chip_backend;
}

void backend_choose(struct bridge *bridge)
{
	struct bus *bus = &bridge->bus;
	const struct backend *backend;

	if (bridge->backend_chosen || !bus_power_good(bus))
		return;
	bus_latch(bus, LATCH_CHIP, 0xff, 0);
	backend = fitted(bus);
	if (backend != bridge->backend) {
		memset(bridge->backend_state, 0, sizeof(bridge->backend_state));
		memset(bridge->floppy_state, 0, sizeof(bridge->floppy_state));
	}
	bridge->backend = backend;
	bridge->backend_chosen = true;
}

int backend_attach(struct bridge *bridge)
{
	if (!bridge->backend_chosen) {
		int fault = chip_await_power(&bridge->bus);

		if (fault)
			return fault;
		backend_choose(bridge);
	}
	return bridge->backend->attach(bridge);
}
