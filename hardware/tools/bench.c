// SPDX-License-Identifier: GPL-2.0-or-later
#include <math.h>
#include <stdlib.h>

#include "circuit.h"

#define MAX_GATE_DELAYS 32

/* The nets as they will be one gate delay on. The lowest resistance wins. */
struct step {
	enum level level[MAX_NETS];
	double ohms[MAX_NETS];
	int drivers[MAX_NETS];
};

/* A floating input is taken as high, as TTL does. */
static bool holds(const struct bench *b, const struct part *part,
		  const int *list)
{
	for (; *list; list++)
		if ((b->level[part->net[abs(*list)]] == LOW) == (*list > 0))
			return false;
	return true;
}

static void drive(struct step *s, const struct part *part, int pin, bool high)
{
	bool sink = part->type->pin[pin].kind == KIND_SINK;
	int net = part->net[pin];

	if (!net || (sink && high))
		return;
	s->level[net] = high && (s->ohms[net] || s->level[net] == HIGH);
	s->ohms[net] = 0;
	s->drivers[net] += !sink;
}

static bool flop(struct bench *b, const struct part *part, int index)
{
	const struct gate *gate = &part->type->gate[index];
	bool *stored = &b->stored[part - b->circuit->part][index];
	bool *clock = &b->clock[part - b->circuit->part][index];
	bool high = b->level[part->net[gate->enables[0]]] != LOW;

	if (high && !*clock)
		*stored = holds(b, part, gate->inputs);
	*clock = high;
	if (gate->kind == GATE_FLOP)
		*stored &= holds(b, part, gate->enables + 1);
	return *stored;
}

static void run_part(struct bench *b, struct step *s, const struct part *part)
{
	bool gated[MAX_PINS + 1] = { false };

	for (int i = 0; i < part->type->gates; i++) {
		const struct gate *gate = &part->type->gate[i];
		int pin = abs(gate->output);

		gated[pin] = true;
		if (gate->kind == GATE_FLOP || gate->kind == GATE_REGISTER) {
			bool stored = flop(b, part, i);

			if (gate->kind == GATE_FLOP ||
			    holds(b, part, gate->enables + 1))
				drive(s, part, pin, stored);
		} else if (gate->kind == GATE_LOGIC &&
			   holds(b, part, gate->enables)) {
			drive(s, part, pin,
			      holds(b, part, gate->inputs) ==
				      (gate->output > 0));
		}
	}
	for_each_pin(part, pin) {
		enum pin_kind kind = part->type->pin[pin].kind;

		/* A controller's outputs stay low unless they are forced. */
		if (kind == KIND_SOURCE || (kind == KIND_OUT && !gated[pin]))
			drive(s, part, pin, kind == KIND_SOURCE);
	}
}

static bool conduct(struct step *s, int from, int to, double ohms)
{
	if (!from || !to || s->ohms[from] + ohms >= s->ohms[to])
		return false;
	s->ohms[to] = s->ohms[from] + ohms;
	s->level[to] = s->level[from];
	return true;
}

static bool run_resistors(const struct bench *b, struct step *s)
{
	bool changed = false;

	for_each_part(b->circuit, part) {
		const struct gate *gate = part->type->gate;
		char *unit;
		double ohms;

		if (gate->kind != GATE_RESISTOR ||
		    !part_fitted(part, b->variant))
			continue;
		ohms = strtod(part->value, &unit);
		ohms *= *unit == 'k' ? 1000 : 1;
		for (; gate < part->type->gate + part->type->gates; gate++) {
			int one = part->net[gate->output];
			int other = part->net[gate->inputs[0]];

			changed |= conduct(s, one, other, ohms) ||
				   conduct(s, other, one, ohms);
		}
	}
	return changed;
}

static bool step(struct bench *b)
{
	const int ground = circuit_net(b->circuit, "GND");
	struct step s = { .drivers = { 0 } };
	bool changed;

	for (int net = 0; net < MAX_NETS; net++) {
		s.level[net] = FLOATING;
		s.ohms[net] = INFINITY;
	}
	for_each_part(b->circuit, part)
		if (part_fitted(part, b->variant))
			run_part(b, &s, part);
	for (int net = 1; net < MAX_NETS; net++) {
		if (net == ground || b->forced[net] != FLOATING) {
			s.level[net] = net == ground ? LOW : b->forced[net];
			s.ohms[net] = 0;
			s.drivers[net]++;
		}
	}
	while (run_resistors(b, &s))
		;
	changed = memcmp(b->level, s.level, sizeof(s.level)) != 0;
	memcpy(b->level, s.level, sizeof(s.level));
	memcpy(b->drivers, s.drivers, sizeof(s.drivers));
	return changed;
}

static void settle(struct bench *b)
{
	for (int i = 0; i < MAX_GATE_DELAYS && step(b); i++)
		;
}

void bench_init(struct bench *b, const struct circuit *c, const char *variant)
{
	*b = (struct bench){ .circuit = c, .variant = variant };
	for (int net = 0; net < MAX_NETS; net++)
		b->forced[net] = FLOATING;
	settle(b);
	/*
	 * Power-up: the supervisors hold the latches clear until the nets
	 * settle.
	 */
	memset(b->stored, 0, sizeof(b->stored));
	settle(b);
}

void bench_force(struct bench *b, const char *net, enum level level)
{
	b->forced[circuit_net(b->circuit, net)] = level;
	settle(b);
}

enum level bench_level(const struct bench *b, const char *net)
{
	return b->level[circuit_net(b->circuit, net)];
}

bool bench_is_input(const struct bench *b, const struct part *part, int pin)
{
	if (part->type->pin[pin].kind == KIND_OUT)
		return false;
	for (int i = 0; i < part->type->gates; i++) {
		const struct gate *gate = &part->type->gate[i];

		if (gate->kind == GATE_LOGIC && abs(gate->inputs[0]) == pin &&
		    holds(b, part, gate->enables))
			return true;
	}
	return part->type->pin[pin].kind == KIND_IN;
}
