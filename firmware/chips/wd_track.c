// SPDX-License-Identifier: GPL-2.0-or-later
/* The WD chips' whole-track commands. */
#include "wd.h"

#define WRITE_A1 0xf5
#define WRITE_C2 0xf6
#define WRITE_CRC 0xf7

/* Write Track is fed as the chip asks, so no track image is needed. */
struct feed {
	struct chip *chip;
	uint32_t deadline_us;
	uint32_t turn_us;
	unsigned int pulses;
	unsigned int bytes;
	bool stopped;
};

static void pass_index(struct feed *feed)
{
	chip_index(feed->chip, true);
	feed->deadline_us =
		bus_now(feed->chip->bus) +
		(feed->pulses++ ? 1000 : feed->turn_us + feed->turn_us / 16);
}

static void put_byte(struct feed *feed, uint8_t byte)
{
	struct chip *chip = feed->chip;

	while (!feed->stopped) {
		uint32_t pins = bus_wait(chip->bus,
					 BUS_DRQ | BUS_INTRQ | BUS_INDEX_EDGE,
					 feed->deadline_us);

		feed->stopped =
			!pins || pins & BUS_INTRQ ||
			time_reached(bus_now(chip->bus), feed->deadline_us);
		if (pins & BUS_DRQ && !feed->stopped)
			wd_put(chip, WD_DATA, byte);
		if (pins & BUS_INDEX_EDGE)
			pass_index(feed);
		if (pins & BUS_DRQ)
			break;
	}
	if (++feed->bytes == 2)
		wd_gate_is_on(chip);
	else if (feed->bytes == 12)
		chip_index(chip, false);
}

static void put(struct feed *feed, unsigned int count, uint8_t byte)
{
	while (count-- && !feed->stopped)
		put_byte(feed, byte);
}

static void put_mark(struct feed *feed, unsigned int zeros, uint8_t sync,
		     uint8_t mark)
{
	put(feed, zeros, 0);
	put(feed, ferric_mode_is_mfm(feed->chip->mode) ? 3 : 0, sync);
	put(feed, 1, mark);
}

static void put_sectors(struct feed *feed, const struct ferric_plan *plan,
			uint8_t gap, uint8_t fill)
{
	unsigned int times = ferric_mode_is_mfm(plan->mode) ? 2 : 1;

	if (plan->gaps.gap4a) {
		put(feed, plan->gaps.gap4a, gap);
		put_mark(feed, 6 * times, WRITE_C2, 0xfc);
	}
	for (unsigned int i = 0; i < plan->count; i++) {
		struct ferric_id id = plan->slot[i].id;

		put(feed, i ? plan->gaps.gap3 : plan->gaps.gap1, gap);
		put_mark(feed, plan->gaps.sync, WRITE_A1, 0xfe);
		put(feed, 1, id.c);
		put(feed, 1, id.h);
		put(feed, 1, id.r);
		put(feed, 1, id.n);
		put(feed, 1, WRITE_CRC);
		put(feed, 11 * times, gap);
		put_mark(feed, 6 * times, WRITE_A1, 0xfb);
		put(feed, ferric_sector_bytes(id.n), fill);
		put(feed, 1, WRITE_CRC);
	}
	/* Pushes the last CRC through the chip's two registers. */
	put(feed, 2, gap);
}

int wd_format(struct chip *chip, const struct ferric_plan *plan, uint8_t fill,
	      uint32_t turn_us)
{
	uint8_t gap = ferric_mode_is_mfm(plan->mode) ? 0x4e : 0xff;
	struct feed feed = {
		.chip = chip,
		.turn_us = turn_us,
		.deadline_us = bus_now(chip->bus) + turn_us + turn_us / 4,
	};
	bool complete, ended;
	uint8_t status;

	chip->lead_bytes = ferric_plan_lead(plan);
	wd_start(chip, WD_WRITE_TRACK);
	bus_arm_write(chip->bus, true);
	put_sectors(&feed, plan, gap, fill);
	complete = !feed.stopped && feed.pulses == 1;
	put(&feed, ~0U, gap);
	ended = hal_pins(chip->bus->hal) & BUS_INTRQ;
	status = wd_finish(chip);

	if (!ended && (feed.pulses > 1 || status & WD_BUSY))
		return FAULT(CHIP_BUSY, NONE);
	if (!ended)
		return FAULT(FORMAT_TIMEOUT, NONE);
	if (wd_write_fault(status))
		return wd_write_fault(status);
	if (status & WD_LOST_DATA)
		return FAULT(LOST_DATA, NONE);
	return complete ? 0 : FAULT(FORMAT_SHORT, NONE);
}

int wd_dump(struct chip *chip, uint8_t *data, uint32_t *length,
	    uint32_t turn_us)
{
	struct bus *bus = chip->bus;
	uint32_t room = *length;
	uint32_t deadline;

	/* A made-up index starts it at once; a tenth more covers the seam. */
	wd_start(chip, WD_READ_TRACK);
	bus_sleep(bus, chip->command_us);
	chip_index(chip, true);
	deadline = bus_now(bus) + turn_us + turn_us / 10;
	for (*length = 0; *length < room; ++*length) {
		if (bus_wait(bus, BUS_DRQ | BUS_INTRQ, deadline) != BUS_DRQ ||
		    time_reached(bus_now(bus), deadline))
			break;
		data[*length] = wd_get(chip, WD_DATA);
	}
	return wd_finish(chip) & WD_BUSY ? FAULT(CHIP_BUSY, NONE) : 0;
}
