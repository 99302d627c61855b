// SPDX-License-Identifier: GPL-2.0-or-later
#include "isa.h"

/* The adapter's addresses. */
#define CARD 0
#define HIGH_BYTE 1
#define PORT 2 /* written */
#define LINES 2 /* read */

#define BALE CHIP_FM
#define DMA_ACKNOWLEDGE CHIP_INDEX /* AEN and /DACK2 */
#define PORT_SA9 0x200
#define LATCH_SA9 0x08

/* The card gives no figure. Chosen, well above its reset bit's 5.5 us. */
#define RESET_US 100

/*
 * Nor does it give any bus timing. An AT's strobe for a byte port is about 520
 * ns, and the adapter adds 90 before the data arrives.
 */
static const struct bus_timing byte_cycle = { 150, 650, 250 };
/*
 * A word is a cycle on the card and one on the adapter's latch. Together they
 * take the 960 ns of Linux's slowest task-file cycle, whose strobe is 290.
 */
static const struct bus_timing word_cycle = { 60, 450, 120 };
static const struct bus_timing latch_cycle = { 60, 200, 70 };

void isa_reset(struct isa *isa)
{
	bus_latch(isa->bus, LATCH_CHIP, 0xff, 0);
	bus_sleep(isa->bus, RESET_US);
	bus_latch(isa->bus, LATCH_CHIP, CHIP_RUN, CHIP_RUN);
	isa->port = 0;
}

uint8_t isa_lines(struct isa *isa)
{
	return bus_read(isa->bus, LINES);
}

/* A pulse of BALE serves a card that latches on its edge or on its level. */
static void address(struct isa *isa, unsigned int port)
{
	if (port == isa->port)
		return;
	isa->port = port;
	bus_write(isa->bus, PORT,
		  (port & 7) | (port & PORT_SA9 ? LATCH_SA9 : 0));
	bus_latch(isa->bus, LATCH_CHIP, BALE, BALE);
	bus_latch(isa->bus, LATCH_CHIP, BALE, 0);
}

uint8_t isa_in(struct isa *isa, unsigned int port)
{
	address(isa, port);
	return bus_read_timed(isa->bus, CARD, &byte_cycle);
}

void isa_out(struct isa *isa, unsigned int port, uint8_t value)
{
	address(isa, port);
	bus_write_timed(isa->bus, CARD, value, &byte_cycle);
}

void isa_in_words(struct isa *isa, unsigned int port, uint8_t *data,
		  unsigned int words)
{
	address(isa, port);
	for (; words--; data += 2) {
		data[0] = bus_read_timed(isa->bus, CARD, &word_cycle);
		data[1] = bus_read_timed(isa->bus, HIGH_BYTE, &latch_cycle);
	}
}

void isa_out_words(struct isa *isa, unsigned int port, const uint8_t *data,
		   unsigned int words)
{
	address(isa, port);
	for (; words--; data += 2) {
		bus_write_timed(isa->bus, HIGH_BYTE, data[1], &latch_cycle);
		bus_write_timed(isa->bus, CARD, data[0], &word_cycle);
	}
}

/* BALE is high in an AT's DMA cycles, so the card loses its address. */
static void begin_dma(struct isa *isa, bool last)
{
	isa->port = 0;
	bus_latch(isa->bus, LATCH_CHIP, DMA_ACKNOWLEDGE | BALE | CHIP_TC,
		  DMA_ACKNOWLEDGE | BALE | (last ? CHIP_TC : 0));
}

static void end_dma(struct isa *isa)
{
	bus_latch(isa->bus, LATCH_CHIP, DMA_ACKNOWLEDGE | BALE | CHIP_TC, 0);
}

uint8_t isa_dma_in(struct isa *isa, bool last)
{
	uint8_t value;

	begin_dma(isa, last);
	value = bus_read_timed(isa->bus, CARD, &byte_cycle);
	end_dma(isa);
	return value;
}

void isa_dma_out(struct isa *isa, uint8_t value, bool last)
{
	begin_dma(isa, last);
	bus_write_timed(isa->bus, CARD, value, &byte_cycle);
	end_dma(isa);
}
