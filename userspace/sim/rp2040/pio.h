/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One PIO block, exact to the cycle: dividers, delays, side-set and the input
 * synchroniser, and autopush. It has no PUSH, autopull or system interrupts.
 */
#ifndef FERRIC_SIM_PIO_H
#define FERRIC_SIM_PIO_H

#include "common/types.h"

#define PIO_MACHINES 4
#define PIO_ALL_MACHINES 0xfU
#define PIO_FDEBUG 8
#define PIO_RXF(machine) (0x20 + 4 * (machine))
#define PIO_CLKDIV(machine) (0xc8 + 0x18 * (machine))

struct pio_machine {
	uint32_t clkdiv, execctrl, shiftctrl, pinctrl;
	uint32_t x, y, isr, osr;
	uint32_t fifo[4];
	unsigned int queued;
	uint32_t rx_fifo[8];
	unsigned int received;
	unsigned int shifted; /* bits that have left the OSR */
	unsigned int filled; /* bits that have entered the ISR */
	unsigned int pc;
	uint64_t tick; /* when it next runs, in 256ths of a cycle */
};

struct pio {
	uint16_t code[32];
	struct pio_machine machine[PIO_MACHINES];
	uint32_t enabled, stalled; /* a bit for each machine */
	uint32_t flags;
	uint32_t rx_stalls; /* as in FDEBUG */
	uint32_t outputs, directions;
	uint32_t pads;
	uint64_t seen_from[32]; /* when each pad's last change gets through */
	uint64_t now;
	bool unsupported;
	/* Called with the cycle at which the new outputs reach the pads. */
	void (*changed)(void *context, uint64_t cycle, uint32_t outputs);
	/* If set, called when a word has entered a machine's receive FIFO. */
	void (*pushed)(void *context, unsigned int machine);
	void *context;
};

void pio_reset(struct pio *pio);
/* Runs the machines in @mask through all cycles before @until. */
void pio_run(struct pio *pio, uint32_t mask, uint64_t until);
/* Lets time pass for the machines in @mask as if they were stopped. */
void pio_skip(struct pio *pio, uint32_t mask, uint64_t until);
/* Both take effect at pio->now. */
void pio_write(struct pio *pio, uint32_t offset, uint32_t value);
void pio_set_input(struct pio *pio, unsigned int pin, bool level);
/* Takes a word from a machine's receive FIFO. False if it is empty. */
bool pio_pop(struct pio *pio, unsigned int machine, uint32_t *word);
/* The machines whose JMP tests @pin. */
uint32_t pio_machines_testing(const struct pio *pio, unsigned int pin);
/* The machines that side-set or set @pin. */
uint32_t pio_machines_of(const struct pio *pio, unsigned int pin);

#endif
