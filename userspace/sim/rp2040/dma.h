/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * DMA channel 0, moving bytes from a receive FIFO of PIO1 into a ring in RAM.
 * Any other use of the controller is a violation.
 */
#ifndef FERRIC_SIM_DMA_H
#define FERRIC_SIM_DMA_H

#include "pio.h"
#include "userspace/sim/world.h"

#define DMA_LARGEST_RING 32768U

struct dma {
	struct world *world;
	struct pio *pio;
	uint32_t read_address, write_address, reload, control;
	uint32_t count; /* transfers left; the channel is busy until none is */
	bool aborting; /* until BUSY has been read (erratum E13) */
	bool has_requests; /* it has counted some that it has not served */
	bool starved; /* for tests: it gets no turn on the bus */
	/* The latest bytes before write_address, which the core's RAM lacks. */
	uint32_t unstored;
	uint8_t ring[DMA_LARGEST_RING];
};

void dma_write(struct dma *dma, uint32_t offset, uint32_t value);
uint32_t dma_read(struct dma *dma, uint32_t offset);
/* Empties the FIFO, if the channel can. A transfer takes no time. */
void dma_serve(struct dma *dma);
/* Gives up to @room of the bytes that RAM lacks, and where they belong. */
size_t dma_next_store(struct dma *dma, uint32_t *address, uint8_t *bytes,
		      size_t room);

#endif
