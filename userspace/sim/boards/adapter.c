// SPDX-License-Identifier: GPL-2.0-or-later
/* What all adapters have in common: the header's bus and the identity. */
#include "userspace/sim/board.h"

#include <stdlib.h>
#include <strings.h>

#define IDENTITY_ADDRESS 3

const struct adapter_kind *adapter_kind_find(const char *name)
{
	for (unsigned int i = 0; adapter_kinds[i]; i++)
		if (!strcasecmp(name, adapter_kinds[i]->name))
			return adapter_kinds[i];
	return NULL;
}

bool adapter_fit(const struct adapter_kind *kind, struct board *board)
{
	struct adapter *adapter = calloc(1, kind->size);

	if (!adapter)
		return false;
	adapter->kind = kind;
	adapter->board = board;
	adapter->world = &board->world;
	adapter->next_event = NEVER;
	adapter->timing = &kind->timing;
	board->adapter = adapter;
	return kind->init(adapter);
}

void adapter_free(struct adapter *adapter)
{
	if (adapter && adapter->kind->ops->release)
		adapter->kind->ops->release(adapter);
	free(adapter);
}

static void require(struct adapter *adapter, uint64_t since, unsigned int ns,
		    const char *what)
{
	uint64_t took = adapter->world->now - since;

	if (took < ns)
		violation(adapter->world, "%s adapter: %s of %u ns, below %u",
			  adapter->kind->name, what, (unsigned int)took, ns);
}

static void begin_cycle(struct adapter *adapter)
{
	const struct adapter_kind *kind = adapter->kind;
	struct adapter_cycle *cycle = &adapter->cycle;

	if (kind->ops->timing)
		adapter->timing =
			kind->ops->timing(adapter, adapter->bus.address);
	require(adapter, adapter->address_at, adapter->timing->address_setup,
		"address setup");
	*cycle = (struct adapter_cycle){
		.address = adapter->bus.address,
		.write = adapter->bus.write,
		.address_at = adapter->address_at,
		.began = adapter->world->now,
		.ended = NEVER,
	};
	if (cycle->write)
		return;
	if (cycle->address != IDENTITY_ADDRESS)
		cycle->data = kind->ops->read(adapter, cycle);
	else if (adapter->latch & CHIP_FM)
		cycle->data = ~kind->identity;
	else
		cycle->data = kind->identity;
}

static void end_cycle(struct adapter *adapter)
{
	const struct adapter_kind *kind = adapter->kind;
	struct adapter_cycle *cycle = &adapter->cycle;

	cycle->ended = adapter->world->now;
	require(adapter, cycle->began, adapter->timing->strobe, "strobe");
	if (cycle->write) {
		require(adapter, adapter->data_at, adapter->timing->data_setup,
			"data setup");
		cycle->data = adapter->bus.data;
	}
	if (cycle->address != IDENTITY_ADDRESS)
		kind->ops->end_cycle(adapter, cycle);
}

void adapter_set_bus(struct adapter *adapter, struct fdc_bus bus)
{
	const struct adapter_cycle *cycle = &adapter->cycle;
	unsigned int hold = adapter->timing->hold;
	bool was = adapter->bus.read || adapter->bus.write;
	bool is = bus.read || bus.write;

	if (was && !is)
		end_cycle(adapter);
	if (bus.address != adapter->bus.address) {
		require(adapter, cycle->ended, hold, "address hold");
		adapter->address_at = adapter->world->now;
	}
	if (bus.data != adapter->bus.data) {
		if (cycle->write && !is)
			require(adapter, cycle->ended,
				later(hold, adapter->timing->data_hold),
				"data hold");
		adapter->data_at = adapter->world->now;
	}
	adapter->bus = bus;
	if (is && !was)
		begin_cycle(adapter);
}

void adapter_drop_cycle(struct adapter *adapter)
{
	adapter->bus = (struct fdc_bus){};
	adapter->cycle = (struct adapter_cycle){};
}

bool adapter_drives(const struct adapter *adapter, uint8_t *data)
{
	const struct adapter_cycle *cycle = &adapter->cycle;

	*data = cycle->data;
	if (adapter->world->now - cycle->began < adapter->timing->access)
		*data ^= 0x5a;
	return adapter->bus.read;
}
