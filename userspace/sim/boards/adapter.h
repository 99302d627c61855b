/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An adapter in the chip's place, with the controller board behind it. That
 * board, and not the bridge's latches, has the diskette drives' cable.
 */
#ifndef FERRIC_SIM_ADAPTER_H
#define FERRIC_SIM_ADAPTER_H

#include "userspace/sim/chips/fdc.h"
#include "userspace/sim/fdd.h"

#define ADAPTER_FAULT_TABLES 2

struct adapter;
struct board;
struct fault_table;

/* One bus cycle at addresses 0 to 2. The identity at 3 is answered for all. */
struct adapter_cycle {
	uint8_t address;
	bool write;
	uint8_t data; /* what was read or written */
	uint64_t address_at; /* since when the address has been steady */
	uint64_t began, ended; /* the strobe; ended is NEVER until it has */
};

/* Minimum times at the header, in ns. Breaking one is a violation. */
struct adapter_timing {
	unsigned int address_setup, strobe, data_setup, hold;
	unsigned int access; /* read data is wrong until then */
	unsigned int data_hold; /* after a write, if longer than hold */
};

/* After each call the board takes up the outputs and next_event. */
struct adapter_ops {
	/* Optional: the times for a cycle at @address, if not the kind's. */
	const struct adapter_timing *(*timing)(struct adapter *adapter,
					       unsigned int address);
	/* A read strobe begins. Returns the data. */
	uint8_t (*read)(struct adapter *adapter,
			const struct adapter_cycle *cycle);
	/* A read or write strobe has ended. */
	void (*end_cycle)(struct adapter *adapter,
			  const struct adapter_cycle *cycle);
	/* The latch, WRITE_ARM, a drive's lines or a fault may have changed. */
	void (*inputs)(struct adapter *adapter);
	/* At next_event, which it must move on. */
	void (*run)(struct adapter *adapter);
	/* Optional: the embedded chip has run its timer or taken cells. */
	void (*chip_ran)(struct adapter *adapter);
	/* Optional: frees what it holds, but not itself or the chip. */
	void (*release)(struct adapter *adapter);
};

struct adapter_kind {
	const char *name; /* as in chip= */
	uint8_t identity; /* with CHIP_FM clear */
	uint8_t diskette_units, hard_units; /* a bit for each */
	bool only_300_rpm; /* for the choice of a 5.25-inch drive */
	struct adapter_timing timing;
	const struct adapter_ops *ops;
	/* Of the structure that begins with struct adapter; it starts as zeros. */
	size_t size;
	/* False if memory is short. */
	bool (*init)(struct adapter *adapter);
	/* Searched before the bridge's own faults. Unused ones are NULL. */
	const struct fault_table *faults[ADAPTER_FAULT_TABLES];
};

struct adapter {
	const struct adapter_kind *kind;
	struct board *board;
	struct world *world;

	/* Inputs. */
	uint8_t latch; /* CHIP_* */
	bool armed; /* WRITE_ARM is set and the bridge's power is good */
	bool absent; /* fault=deadchip: no board is plugged into the adapter */
	bool hung; /* fault=hungchip: it takes commands but never runs them */

	/* Outputs. */
	bool drq, intrq;
	uint64_t next_event; /* or NEVER */
	bool precomp; /* it precompensates what it writes to a diskette */
	struct fdd_inputs cable[FERRIC_UNITS]; /* see adapter_drive_cable() */

	/* For adapter.c alone. */
	struct fdc_bus bus;
	struct adapter_cycle cycle;
	const struct adapter_timing *timing; /* of that cycle */
	uint64_t address_at, data_at;
};

/* kinds.c. It ends with NULL. */
extern const struct adapter_kind *const adapter_kinds[];

/* For the models. */
/*
 * Gives the diskettes' cells to @fdc, through an ideal separator, and takes
 * its cells and write gate. It may be a chip from fdc_new(), or a structure of
 * the model's own with struct fdc first. The board runs its timer and frees
 * it; its bus and inputs are the model's to drive.
 */
void adapter_embed_chip(struct adapter *adapter, struct fdc *fdc);
/*
 * Puts adapter->cable[] on the drives, but for write_gate and formatting, which
 * are the embedded chip's. Read their lines with fdd_outputs(&board->fdd[unit]).
 */
void adapter_drive_cable(struct adapter *adapter);
/*
 * For a write gate other than the embedded chip's, as it rises. It reaches the
 * drive only while adapter->armed.
 */
void adapter_gate_rises(struct adapter *adapter);

/* For the board. */
const struct adapter_kind *adapter_kind_find(const char *name);
/* Sets board->adapter. False if memory is short. */
bool adapter_fit(const struct adapter_kind *kind, struct board *board);
void adapter_free(struct adapter *adapter);
void adapter_set_bus(struct adapter *adapter, struct fdc_bus bus);
/* The bridge has lost its power: a cycle under way is dropped. */
void adapter_drop_cycle(struct adapter *adapter);
/* Whether it drives the data lines now, and if so with what. */
bool adapter_drives(const struct adapter *adapter, uint8_t *data);

#endif
