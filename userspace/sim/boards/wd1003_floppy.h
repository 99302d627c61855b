/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The floppy half of the WD1003-WA2, as the card's bus side sees it. */
#ifndef FERRIC_SIM_WD1003_FLOPPY_H
#define FERRIC_SIM_WD1003_FLOPPY_H

#include "adapter.h"

/* A port is the low digit of 3F2, 3F4, 3F5 or 3F7, or this with /DACK2 low. */
#define FLOPPY_PORT_DMA 8

struct wd1003_card;

/* What the manual leaves open. */
enum wd1003_floppy_trait {
	WF_FM250,
	WF_FM150,
	WF_DRQ_DELAY_US,
	WF_RESET_KEEPS_CYLINDER,
	WF_RESET_CLEARS_RATE,
	WF_EARLY_SEEK_END,
	WF_READY_ON_34,
	WF_TRAITS
};

struct wd1003_floppy {
	/* The bus side takes these up after each call. */
	bool irq6, drq2;
	uint64_t next_event; /* or NEVER */

	struct fdc *chip; /* the board's to free */
	uint8_t digital_output, rate;
	bool acknowledged, terminal_count; /* in this DMA cycle */
	unsigned int strobes; /* likewise */
	uint64_t drq_at; /* when DRQ2 follows the chip's request, or NEVER */
	uint64_t reset_at;
	unsigned int steps; /* of the chip's, that have begun */
	uint64_t step_at; /* when the last began */

	unsigned int trait[WF_TRAITS];
	struct {
		bool no_chip, no_irq6, no_drq2;
	} faults;
};

extern const struct fault_table wd1003_floppy_faults;

/* False if memory is short. */
bool wd1003_floppy_init(struct wd1003_card *card);
/* RESET, /DACK2 (card->aen), TC, a drive's lines or a fault may have changed. */
void wd1003_floppy_inputs(struct wd1003_card *card);
/* As /IOR falls. Of 3F7 only bit 7 is used. */
uint8_t wd1003_floppy_read(struct wd1003_card *card, unsigned int port);
/* As /IOW rises. */
void wd1003_floppy_write(struct wd1003_card *card, unsigned int port,
			 uint8_t value);
/* At next_event, and after the embedded chip has run. */
void wd1003_floppy_run(struct wd1003_card *card);

#endif
