// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds the pins whose clamp diodes conduct while only one supply is on. */
#include <stdlib.h>

#include "circuit.h"

#define OUTPUTS (1U << KIND_OUT | 1U << KIND_TRI | 1U << KIND_SINK)
#define SIGNALS (OUTPUTS | 1U << KIND_IN)
#define RAILS (1U << KIND_SOURCE | 1U << KIND_GROUND)

static bool is_kind(const struct part *part, int pin, unsigned int kinds)
{
	return kinds & 1U << part->type->pin[pin].kind;
}

/* The Pico makes 3.3 V from USB. The bridge's other rails are the drives'. */
static enum supply supply_of(const char *rail)
{
	if (!strncmp(rail, "CARD_", 5))
		return SUPPLY_CARD;
	return strcmp(rail, "+3V3") != 0 ? SUPPLY_DRIVES : SUPPLY_USB;
}

static bool powered(const struct backfeed *f, const struct part *part)
{
	for_each_pin(part, pin)
		if (part->type->pin[pin].volts &&
		    supply_of(f->circuit->net[part->net[pin]].name) ==
			    f->supply)
			return true;
	return false;
}

static bool has_resistor_to(const struct backfeed *f, int net, bool live)
{
	for_each_part(f->circuit, part) {
		for (int i = 0; i < part->type->gates; i++) {
			int other = resistor_across(part, &part->type->gate[i],
						    net);

			if (other && f->live[other] == live)
				return true;
		}
	}
	return false;
}

/* It is pulled up, and nothing that has power can bring it low. */
static bool stays_high(const struct backfeed *f, int net)
{
	for_each_part(f->circuit, part)
		for_each_pin(part, pin)
			if (part->net[pin] == net && powered(f, part) &&
			    is_kind(part, pin, OUTPUTS))
				return false;
	return f->pulled[net] && !has_resistor_to(f, net, false);
}

static bool stays_disabled(const struct backfeed *f, const struct part *part,
			   int pin)
{
	for (int i = 0; i < part->type->gates; i++) {
		const struct gate *gate = &part->type->gate[i];

		if (abs(gate->output) != pin)
			continue;
		for (const int *term = gate->enables; *term; term++)
			if (*term < 0 && stays_high(f, part->net[-*term]))
				return true;
	}
	return false;
}

static bool can_drive_high(const struct backfeed *f, const struct part *part,
			   int pin)
{
	switch (part->type->pin[pin].kind) {
	case KIND_OUT:
		return powered(f, part);
	case KIND_TRI:
		return powered(f, part) && !stays_disabled(f, part, pin);
	case KIND_TO_DRIVE:
	case KIND_FROM_DRIVE:
		return f->supply == (part_on_adapter(f->circuit, part) ?
					     SUPPLY_CARD :
					     SUPPLY_DRIVES);
	default:
		return false;
	}
}

/* Through resistors, which do not raise a dead rail or ground. */
static void spread(struct backfeed *f)
{
	bool changed;

	do {
		changed = false;
		for (int net = 1; net <= f->circuit->nets; net++) {
			if (f->live[net] || !has_resistor_to(f, net, true) ||
			    circuit_count_pins(f->circuit, net, RAILS))
				continue;
			f->live[net] = true;
			changed = true;
		}
	} while (changed);
}

void backfeed_init(struct backfeed *f, const struct circuit *c,
		   enum supply supply)
{
	*f = (struct backfeed){ .circuit = c, .supply = supply };
	for_each_part(c, part)
		for_each_pin(part, pin)
			if (part->net[pin] && powered(f, part) &&
			    is_kind(part, pin, 1U << KIND_SOURCE))
				f->live[part->net[pin]] = true;
	spread(f);
	memcpy(f->pulled, f->live, sizeof(f->pulled));
	for_each_part(c, part)
		for_each_pin(part, pin)
			if (part->net[pin] && can_drive_high(f, part, pin))
				f->live[part->net[pin]] = true;
	spread(f);
}

bool backfeed_at(const struct backfeed *f, const struct part *part, int pin)
{
	return is_kind(part, pin, SIGNALS & ~part->type->unclamped) &&
	       !powered(f, part) && f->live[part->net[pin]];
}
