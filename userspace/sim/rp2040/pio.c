// SPDX-License-Identifier: GPL-2.0-or-later
#include "pio.h"

#define SYNC_CYCLES 2
#define FIELD(word, low, bits) ((word) >> (low) & ((1U << (bits)) - 1))

enum { JMP, WAIT, IN, OUT, PUSH_PULL, MOV, IRQ, SET };
enum { PINS, X, Y, NOTHING, PINDIRS, PC, ISR, OSR };
enum outcome { NEXT, JUMPED, STALLED };

enum { CTRL = 0, TXF0 = 0x10, INSTR_MEM = 0x48 };
enum { CLKDIV, EXECCTRL, SHIFTCTRL, ADDR, INSTR, PINCTRL, MACHINE_REGISTERS };

#define SIDE_OPTIONAL (1U << 30)
#define SIDE_PINDIRS_OR_STICKY (1U << 29 | 3U << 17)
#define SHIFT_OUT_RIGHT (1U << 19)
#define SHIFT_IN_RIGHT (1U << 18)
#define AUTOPULL (1U << 17)
#define AUTOPUSH (1U << 16)
#define JOIN_RX (1U << 31)
#define JOIN_TX (1U << 30)

void pio_reset(struct pio *pio)
{
	*pio = (struct pio){ .changed = pio->changed,
			     .pushed = pio->pushed,
			     .context = pio->context,
			     .now = pio->now };
	for (unsigned int i = 0; i < PIO_MACHINES; i++)
		pio->machine[i] = (struct pio_machine){ .clkdiv = 1 << 16,
							.shifted = 32 };
}

static uint32_t period(const struct pio_machine *m)
{
	return m->clkdiv >> 8;
}

/* The divider runs on while a machine stalls. */
static void catch_up(struct pio_machine *m, uint64_t cycle)
{
	uint64_t tick = cycle << 8;

	if (m->tick < tick)
		m->tick += (tick - m->tick + period(m) - 1) / period(m) *
			   period(m);
}

static void wake(struct pio *pio, uint64_t cycle)
{
	for (unsigned int i = 0; i < PIO_MACHINES; i++)
		if (pio->stalled & 1U << i)
			catch_up(&pio->machine[i], cycle);
	pio->stalled = 0;
}

static void set_pads(struct pio *pio, uint32_t mask, uint32_t levels,
		     uint64_t cycle)
{
	uint32_t changed = (pio->pads ^ levels) & mask;

	pio->pads ^= changed;
	for (; changed; changed &= changed - 1)
		pio->seen_from[__builtin_ctz(changed)] = cycle + SYNC_CYCLES;
}

void pio_set_input(struct pio *pio, unsigned int pin, bool level)
{
	set_pads(pio, 1U << pin, (uint32_t)level << pin, pio->now);
	wake(pio, pio->now);
}

static bool read_pin(const struct pio *pio, unsigned int pin)
{
	return (pio->pads >> pin & 1) ^ (pio->now < pio->seen_from[pin]);
}

static uint32_t place(uint32_t value, unsigned int base, unsigned int count)
{
	uint64_t wide = (value & ((1ULL << count) - 1)) << base;

	return wide | wide >> 32;
}

static void write_pins(struct pio *pio, unsigned int base, unsigned int count,
		       uint32_t value)
{
	uint32_t outputs = (pio->outputs & ~place(~0U, base, count)) |
			   place(value, base, count);

	if (outputs == pio->outputs)
		return;
	pio->outputs = outputs;
	set_pads(pio, pio->directions, outputs, pio->now + 1);
	pio->changed(pio->context, pio->now + 1, outputs & pio->directions);
}

static enum outcome refuse(struct pio *pio)
{
	pio->unsupported = true;
	return NEXT;
}

static bool osr_empty(const struct pio_machine *m)
{
	return m->shifted >= (FIELD(m->shiftctrl, 25, 5) ?: 32);
}

static bool condition(const struct pio *pio, struct pio_machine *m,
		      unsigned int which)
{
	switch (which) {
	case 0:
		return true;
	case 1:
		return !m->x;
	case 2:
		return m->x--;
	case 3:
		return !m->y;
	case 4:
		return m->y--;
	case 5:
		return m->x != m->y;
	case 6:
		return read_pin(pio, FIELD(m->execctrl, 24, 5));
	default:
		return !osr_empty(m);
	}
}

static enum outcome wait(struct pio *pio, struct pio_machine *m,
			 unsigned int operands)
{
	unsigned int source = FIELD(operands, 5, 2), index = operands & 31;
	bool wanted = operands >> 7;

	if (source == 2 && wanted && index < 8) {
		if (pio->flags & 1U << index) {
			pio->flags &= ~(1U << index);
			return NEXT;
		}
	} else if (source < 2) {
		index = (index + source * FIELD(m->pinctrl, 15, 5)) % 32;
		if (read_pin(pio, index) == wanted)
			return NEXT;
		if (pio->now < pio->seen_from[index])
			return STALLED;
	} else {
		return refuse(pio);
	}
	pio->stalled |= 1U << (m - pio->machine);
	return STALLED;
}

static uint32_t fetch(struct pio *pio, const struct pio_machine *m,
		      unsigned int source)
{
	uint32_t pins = 0;

	switch (source) {
	case PINS:
		for (unsigned int i = 0; i < 32; i++)
			pins |= (uint32_t)read_pin(
					pio,
					(FIELD(m->pinctrl, 15, 5) + i) % 32)
				<< i;
		return pins;
	case X:
		return m->x;
	case Y:
		return m->y;
	case NOTHING:
		return 0;
	case ISR:
		return m->isr;
	case OSR:
		return m->osr;
	default:
		refuse(pio);
		return 0;
	}
}

/* The destinations that OUT, MOV and SET have in common. */
static enum outcome store(struct pio *pio, struct pio_machine *m,
			  unsigned int target, uint32_t value)
{
	if (target == PINS)
		write_pins(pio, m->pinctrl & 31, FIELD(m->pinctrl, 20, 6),
			   value);
	else if (target == X)
		m->x = value;
	else if (target == Y)
		m->y = value;
	else if (target == ISR && !(m->shiftctrl & AUTOPUSH))
		m->isr = value;
	else if (target != NOTHING)
		return refuse(pio);
	return NEXT;
}

static enum outcome out(struct pio *pio, struct pio_machine *m,
			unsigned int target, unsigned int count)
{
	uint32_t value = place(m->osr, 0, count);

	if (!(m->shiftctrl & SHIFT_OUT_RIGHT))
		return refuse(pio);
	m->osr = (uint64_t)m->osr >> count;
	m->shifted = m->shifted + count < 32 ? m->shifted + count : 32;
	return store(pio, m, target, value);
}

/* Only with autopush. A full FIFO stalls it before anything is shifted. */
static enum outcome in(struct pio *pio, struct pio_machine *m,
		       unsigned int source, unsigned int count)
{
	uint64_t value = place(fetch(pio, m, source), 0, count);
	bool pushes = m->filled + count >= (FIELD(m->shiftctrl, 20, 5) ?: 32);
	unsigned int machine = m - pio->machine;

	if (!(m->shiftctrl & AUTOPUSH))
		return refuse(pio);
	if (pushes && m->received == (m->shiftctrl & JOIN_RX ? 8 : 4)) {
		pio->rx_stalls |= 1U << machine;
		return STALLED;
	}
	m->isr = m->shiftctrl & SHIFT_IN_RIGHT ?
			 (value << 32 | m->isr) >> count :
			 (uint64_t)m->isr << count | value;
	m->filled += count;
	if (!pushes)
		return NEXT;
	m->rx_fifo[m->received++] = m->isr;
	m->isr = 0;
	m->filled = 0;
	if (pio->pushed)
		pio->pushed(pio->context, machine);
	return NEXT;
}

bool pio_pop(struct pio *pio, unsigned int machine, uint32_t *word)
{
	struct pio_machine *m = &pio->machine[machine];

	if (!m->received)
		return false;
	*word = m->rx_fifo[0];
	memmove(m->rx_fifo, m->rx_fifo + 1, --m->received * sizeof(*word));
	return true;
}

static enum outcome load_osr(struct pio_machine *m, uint32_t value)
{
	m->osr = value;
	m->shifted = 0;
	return NEXT;
}

static enum outcome pull_noblock(struct pio_machine *m)
{
	if (!m->queued)
		return load_osr(m, m->x);
	load_osr(m, m->fifo[0]);
	memmove(m->fifo, m->fifo + 1, --m->queued * sizeof(m->fifo[0]));
	return NEXT;
}

static enum outcome move(struct pio *pio, struct pio_machine *m,
			 unsigned int target, unsigned int how)
{
	uint32_t value = fetch(pio, m, how & 7);

	if (how & 16)
		return refuse(pio);
	if (how & 8)
		value = ~value;
	return target == OSR ? load_osr(m, value) :
			       store(pio, m, target, value);
}

static enum outcome set(struct pio *pio, struct pio_machine *m,
			unsigned int target, uint32_t value)
{
	unsigned int base = FIELD(m->pinctrl, 5, 5);
	unsigned int count = FIELD(m->pinctrl, 26, 3);

	if (target == PINS)
		write_pins(pio, base, count, value);
	else if (target == PINDIRS)
		pio->directions = (pio->directions & ~place(~0U, base, count)) |
				  place(value, base, count);
	else
		return store(pio, m, target, value);
	return NEXT;
}

static enum outcome operate(struct pio *pio, struct pio_machine *m,
			    uint16_t code)
{
	unsigned int high = FIELD(code, 5, 3), low = code & 31;

	switch (code >> 13) {
	case WAIT:
		return wait(pio, m, code & 0xff);
	case IN:
		return in(pio, m, high, low ?: 32);
	case OUT:
		return out(pio, m, high, low ?: 32);
	case PUSH_PULL:
		return high == 4 ? pull_noblock(m) : refuse(pio);
	case MOV:
		return move(pio, m, high, low);
	case IRQ:
		if (high || low >= 8)
			return refuse(pio);
		pio->flags |= 1U << low;
		wake(pio, pio->now + 1);
		return NEXT;
	case SET:
		return set(pio, m, high, low);
	default:
		return refuse(pio);
	}
}

/* The cycles that it takes. A forced instruction leaves the counter alone. */
static inline unsigned int execute(struct pio *pio, struct pio_machine *m,
				   uint16_t code, bool forced)
{
	unsigned int side_bits = m->pinctrl >> 29, extra = FIELD(code, 8, 5);
	bool optional = m->execctrl & SIDE_OPTIONAL;
	enum outcome outcome = NEXT;

	if (code >> 13 != JMP) {
		outcome = operate(pio, m, code);
	} else if (condition(pio, m, FIELD(code, 5, 3))) {
		m->pc = code & 31;
		outcome = JUMPED;
	}
	if (side_bits && (!optional || extra & 16))
		write_pins(pio, FIELD(m->pinctrl, 10, 5), side_bits - optional,
			   extra >> (5 - side_bits));
	if (outcome == STALLED)
		return 1;
	if (outcome == NEXT && !forced)
		m->pc = m->pc == FIELD(m->execctrl, 12, 5) ?
				FIELD(m->execctrl, 7, 5) :
				(m->pc + 1) % 32;
	return 1 + (extra & 31 >> side_bits);
}

/* Runs one machine until @until, or until it stalls or wakes another. */
static void run_alone(struct pio *pio, struct pio_machine *m, uint64_t until)
{
	const uint32_t stalled = pio->stalled;

	do {
		pio->now = m->tick >> 8;
		m->tick += (uint64_t)period(m) *
			   execute(pio, m, pio->code[m->pc], false);
	} while (m->tick >> 8 < until && pio->stalled == stalled);
}

void pio_run(struct pio *pio, uint32_t mask, uint64_t until)
{
	for (;;) {
		uint32_t ready = mask & pio->enabled & ~pio->stalled;
		uint64_t first = until, second = until;
		struct pio_machine *next = NULL;

		for (; ready; ready &= ready - 1) {
			struct pio_machine *m =
				&pio->machine[__builtin_ctz(ready)];
			uint64_t cycle = m->tick >> 8;

			if (cycle < first) {
				second = first;
				first = cycle;
				next = m;
			} else if (cycle < second) {
				second = cycle;
			}
		}
		if (!next)
			break;
		run_alone(pio, next, second);
	}
	pio->now = until;
}

void pio_skip(struct pio *pio, uint32_t mask, uint64_t until)
{
	for (unsigned int i = 0; i < PIO_MACHINES; i++)
		if (mask & 1U << i && until > pio->now)
			pio->machine[i].tick += (until - pio->now) << 8;
}

static void write_ctrl(struct pio *pio, uint32_t value)
{
	for (unsigned int i = 0; i < PIO_MACHINES; i++) {
		struct pio_machine *m = &pio->machine[i];

		if (value & 0x10U << i) {
			m->isr = 0;
			m->filled = 0;
			m->shifted = 32;
		}
		if (value & 0x100U << i || value & ~pio->enabled & 1U << i)
			m->tick = pio->now << 8;
	}
	pio->enabled = value & PIO_ALL_MACHINES;
}

static void write_machine(struct pio *pio, struct pio_machine *m,
			  unsigned int which, uint32_t value)
{
	switch (which) {
	case CLKDIV:
		if (value >> 16)
			m->clkdiv = value;
		else
			refuse(pio);
		break;
	case EXECCTRL:
		pio->unsupported |= value & SIDE_PINDIRS_OR_STICKY;
		m->execctrl = value;
		break;
	case SHIFTCTRL:
		pio->unsupported |= value & (AUTOPULL | JOIN_TX);
		if ((value ^ m->shiftctrl) & JOIN_RX)
			m->queued = m->received = 0;
		m->shiftctrl = value;
		break;
	case INSTR:
		execute(pio, m, value, true);
		break;
	case PINCTRL:
		m->pinctrl = value;
		break;
	default:
		refuse(pio);
	}
}

void pio_write(struct pio *pio, uint32_t offset, uint32_t value)
{
	wake(pio, pio->now);
	if (offset == CTRL) {
		write_ctrl(pio, value);
	} else if (offset >= TXF0 && offset < TXF0 + 4 * PIO_MACHINES) {
		struct pio_machine *m = &pio->machine[(offset - TXF0) / 4];

		if (m->queued < FERRIC_COUNT(m->fifo) &&
		    !(m->shiftctrl & JOIN_RX))
			m->fifo[m->queued++] = value;
	} else if (offset >= INSTR_MEM && offset < PIO_CLKDIV(0)) {
		pio->code[(offset - INSTR_MEM) / 4] = value;
	} else if (offset >= PIO_CLKDIV(0) &&
		   offset < PIO_CLKDIV(PIO_MACHINES)) {
		unsigned int index = (offset - PIO_CLKDIV(0)) / 4;

		write_machine(pio, &pio->machine[index / MACHINE_REGISTERS],
			      index % MACHINE_REGISTERS, value);
	} else if (offset == PIO_FDEBUG) {
		pio->rx_stalls &= ~value;
	} else {
		refuse(pio);
	}
}

uint32_t pio_machines_testing(const struct pio *pio, unsigned int pin)
{
	uint32_t mask = 0;

	for (unsigned int i = 0; i < PIO_MACHINES; i++)
		if (FIELD(pio->machine[i].execctrl, 24, 5) == pin)
			mask |= 1U << i;
	return mask;
}

uint32_t pio_machines_of(const struct pio *pio, unsigned int pin)
{
	uint32_t mask = 0;

	for (unsigned int i = 0; i < PIO_MACHINES; i++) {
		uint32_t pinctrl = pio->machine[i].pinctrl;

		if ((pinctrl >> 29 && FIELD(pinctrl, 10, 5) == pin) ||
		    (FIELD(pinctrl, 26, 3) && FIELD(pinctrl, 5, 5) == pin))
			mask |= 1U << i;
	}
	return mask;
}
