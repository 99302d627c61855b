/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The interface between the track engine and a controller chip. The chip's
 * index input is driven by firmware, not by the drive. So the chip never times
 * out by itself, nor misses IDs just after the index: the engine's deadline
 * ends every search.
 */
#ifndef FERRIC_CHIP_H
#define FERRIC_CHIP_H

#include "bus.h"
#include "common/protocol.h"
#include "fault.h"
#include "timing.h"

struct chip;

struct sector_op {
	struct ferric_id id;
	uint8_t flags; /* FERRIC_SLOT_*; reading sets FERRIC_SLOT_DELETED */
	uint8_t *data;
	uint32_t deadline_us; /* for the sector to be found */
	uint32_t done_us; /* when its last CRC byte passed */
};

/* Writes the lead-in, some or all of the plan's sectors, and then gap. */
struct format_op {
	const struct ferric_plan *plan;
	uint8_t first, end; /* slots */
	uint8_t fill;
	/* Of gap after the last sector; if 0, the gap runs to the index. */
	uint8_t stop_bytes;
	bool timed; /* start at start_us, not at the next index */
	uint32_t start_us;
	uint32_t turn_us;
	uint32_t started_us; /* set if timed; later if the chip was not ready */
};

struct chip_driver {
	void (*set_mode)(struct chip *chip);
	/* Whether every data line follows a test pattern. */
	int (*check)(struct chip *chip);
	/* The next ID to pass. With a bad CRC: FERRIC_E_ID_CRC, and op->id. */
	int (*read_id)(struct chip *chip, struct sector_op *op);
	int (*read)(struct chip *chip, struct sector_op *op);
	int (*write)(struct chip *chip, struct sector_op *op);
	int (*format)(struct chip *chip, struct format_op *op);
	/*
	 * Read Track, or NULL. *length is the buffer's size, then the bytes
	 * read.
	 */
	int (*dump)(struct chip *chip, uint8_t *data, uint32_t *length,
		    uint32_t turn_us);
	void (*registers)(struct chip *chip, uint8_t *values);
};

struct chip {
	struct bus *bus;
	const struct chip_driver *driver; /* NULL until a chip is found */
	const struct wd_variant *variant;
	struct ferric_info info; /* chip, modes and abilities */
	uint8_t mode;
	uint16_t precomp_ns;
	uint32_t byte_ns;
	uint32_t command_us; /* from starting a command until it searches */
	uint32_t restart_us; /* from the end of a format to the next start */
	uint32_t head_load_us; /* extra delay after a long idle time */
	uint32_t blind_us; /* for which it sees no ID after an index pulse */
	uint32_t used_us; /* when its last command ended */
	uint32_t index_us; /* when its index input last rose */
	uint16_t lead_bytes; /* before the first sector, in the last format */
	uint8_t last[4]; /* for ferric_status.chip */
};

/* Waits as long as the supervisor can hold the board in reset. */
int chip_await_power(struct bus *bus);
/* Resets whatever is fitted and finds out what it is. */
int chip_probe(struct chip *chip);
void chip_set_mode(struct chip *chip, unsigned int mode,
		   unsigned int precomp_ns);

static inline uint32_t chip_bytes_us(const struct chip *chip, uint32_t bytes)
{
	return bytes * (chip->byte_ns / 10) / 100;
}

/* How long a command given now takes to start searching. */
uint32_t chip_start_us(struct chip *chip);
/* How much longer the pulses that ended its last search may blind it. */
uint32_t chip_blind_us(struct chip *chip);
/* Sets the chip's index input. Ending a pulse waits for its minimum width. */
void chip_index(struct chip *chip, bool active);

static inline void chip_ready(struct chip *chip, bool ready)
{
	bus_latch(chip->bus, LATCH_CHIP, CHIP_READY, ready ? 0xff : 0);
}

/* Drops the write gate during the CRC. Call just after the last data byte. */
void chip_corrupt_crc(struct chip *chip);

#endif
