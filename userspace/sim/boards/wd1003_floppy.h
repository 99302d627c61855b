/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The floppy half of the WD1003-WA2, as the card's bus side sees it. */
#ifndef FERRIC_SIM_WD1003_FLOPPY_H
#define FERRIC_SIM_WD1003_FLOPPY_H

#include "adapter.h"

/* A port is the low digit of 3F2, 3F4, 3F5 or 3F7, or this with /DACK2 low. */
#define FLOPPY_PORT_DMA 8

struct wd1003_card;

/* The bus side takes up the outputs after each call. */
struct wd1003_floppy {
	bool irq6, drq2;
	uint64_t next_event; /* or NEVER */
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
