// SPDX-License-Identifier: GPL-2.0-or-later
#include "dma.h"

enum {
	READ_ADDR = 0,
	WRITE_ADDR = 4,
	TRANS_COUNT = 8,
	CTRL_TRIG = 0xc,
	CHAN_ABORT = 0x444,
	DBG_CTDREQ = 0x800,
};

#define ENABLE 1U
#define INCREMENT_WRITE (1U << 5)
#define RING_SIZE (15U << 6)
#define RING_ON_WRITE (1U << 10)
#define REQUEST (63U << 15)
#define BUSY (1U << 24)
/* With the other fields zero: bytes, from one address, chained to itself. */
#define SUPPORTED (ENABLE | INCREMENT_WRITE | RING_ON_WRITE)

#define PIO1_BASE 0x50300000U
#define DREQ_PIO1_RX0 12U
#define RAM_START 0x20000000U
#define RAM_END 0x20042000U

static void misuse(struct dma *dma, const char *what)
{
	violation(dma->world, "DMA: %s", what);
}

static uint32_t ring_bytes(const struct dma *dma)
{
	return 1U << ((dma->control & RING_SIZE) >> 6);
}

static unsigned int machine(const struct dma *dma)
{
	return ((dma->control & REQUEST) >> 15) - DREQ_PIO1_RX0;
}

/* Why the channel cannot start as it is set up, or NULL. */
static const char *objection(const struct dma *dma)
{
	if ((dma->control & ~(RING_SIZE | REQUEST)) != SUPPORTED ||
	    !(dma->control & RING_SIZE))
		return "a setting that is not simulated";
	if (machine(dma) >= PIO_MACHINES ||
	    dma->read_address != PIO1_BASE + PIO_RXF(machine(dma)))
		return "its request is not that of the FIFO that it reads";
	if (dma->write_address % ring_bytes(dma))
		return "the ring is not aligned to its size";
	if (dma->write_address < RAM_START ||
	    dma->write_address > RAM_END - ring_bytes(dma))
		return "the ring is not in RAM";
	if (dma->aborting)
		return "started before an abort was seen to end (erratum E13)";
	if (dma->has_requests)
		return "started with requests left from the last transfer";
	return NULL;
}

static void trigger(struct dma *dma, uint32_t control)
{
	dma->control = control;
	if (objection(dma))
		misuse(dma, objection(dma));
	else
		dma->count = dma->reload;
}

void dma_write(struct dma *dma, uint32_t offset, uint32_t value)
{
	if (offset == CHAN_ABORT && value == 1) {
		dma->aborting = true;
		dma->count = 0;
	} else if (dma->count) {
		misuse(dma, "a register was written while the channel ran");
	} else if (offset == READ_ADDR) {
		dma->read_address = value;
	} else if (offset == WRITE_ADDR) {
		dma->write_address = value;
		dma->unstored = 0;
	} else if (offset == TRANS_COUNT) {
		dma->reload = value;
	} else if (offset == CTRL_TRIG) {
		trigger(dma, value);
	} else if (offset == DBG_CTDREQ) {
		dma->has_requests = false;
	} else {
		misuse(dma, "a write to a register that is not simulated");
	}
	dma_serve(dma);
}

uint32_t dma_read(struct dma *dma, uint32_t offset)
{
	if (offset == TRANS_COUNT)
		return dma->count;
	if (offset == CTRL_TRIG) {
		dma->aborting = false;
		return dma->control | (dma->count ? BUSY : 0);
	}
	misuse(dma,
	       offset == READ_ADDR || offset == WRITE_ADDR ?
		       "an address was read, which is wrong in a ring (erratum E12)" :
		       "a read of a register that is not simulated");
	return 0;
}

/* Only the address's low bits count on. */
static uint32_t ring_address(const struct dma *dma, uint32_t address)
{
	uint32_t mask = ring_bytes(dma) - 1;

	return (dma->write_address & ~mask) | (address & mask);
}

void dma_serve(struct dma *dma)
{
	uint32_t word;

	if (!dma->count)
		return;
	while (dma->count && !dma->starved &&
	       pio_pop(dma->pio, machine(dma), &word)) {
		dma->ring[dma->write_address % DMA_LARGEST_RING] = word;
		dma->write_address = ring_address(dma, dma->write_address + 1);
		dma->unstored = earlier(dma->unstored + 1, ring_bytes(dma));
		dma->count--;
	}
	dma->has_requests = dma->pio->machine[machine(dma)].received;
}

size_t dma_next_store(struct dma *dma, uint32_t *address, uint8_t *bytes,
		      size_t room)
{
	uint32_t at = ring_address(dma, dma->write_address - dma->unstored);
	size_t length = earlier(earlier(dma->unstored, room),
				ring_bytes(dma) - at % ring_bytes(dma));

	memcpy(bytes, dma->ring + at % DMA_LARGEST_RING, length);
	dma->unstored -= length;
	*address = at;
	return length;
}
