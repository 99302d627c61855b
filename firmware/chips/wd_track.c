// SPDX-License-Identifier: GPL-2.0-or-later
/* The WD chips' whole-track commands. */
#include "wd.h"

#define WRITE_A1 0xf5
#define WRITE_C2 0xf6
#define WRITE_CRC 0xf7

/* From the closing index pulse until the chip must have interrupted. Chosen. */
#define END_TIMEOUT_US 1000
/*
 * The opening index pulse ends after this many bytes. Chosen: by then it is
 * long enough, so ending it needs no wait that would delay a DRQ.
 */
#define INDEX_PULSE_BYTES 12
/*
 * The chip heeds the index only from three byte times after its first DRQ. One
 * more is chosen.
 */
#define DEAF_BYTES 4
/* The chip's data and shift registers hold a byte each. */
#define PIPELINE_BYTES 2
/* Read Track runs for a turn and a chosen 10%, so that its ends overlap. */
#define DUMP_US(turn_us) ((turn_us) + (turn_us) / 10)

/* Write Track is fed as the chip asks, so no track image is needed. */
struct track_writer {
	struct chip *chip;
	struct format_op *op;
	uint32_t deadline_us;
	uint32_t pulses_before; /* the drive's count as the command began */
	unsigned int pulses;
	unsigned int bytes;
	bool stopped;
};

static void forward_index(struct track_writer *writer)
{
	uint32_t turn_us = writer->op->turn_us;

	chip_index(writer->chip, true);
	writer->deadline_us = bus_now(writer->chip->bus) +
			      (writer->pulses++ ?
				       END_TIMEOUT_US :
				       turn_us + SPEED_MARGIN(turn_us));
}

/* An index that came too soon is passed on late, which saves a turn. */
static void await_listening(struct track_writer *writer)
{
	struct bus *bus = writer->chip->bus;

	bus_sleep(bus, chip_bytes_us(writer->chip, DEAF_BYTES));
	if (writer->op->timed) {
		bus_sleep_until(bus, writer->op->start_us);
		writer->op->started_us = bus_now(bus);
	}
	if (writer->op->timed || bus->index.pulses != writer->pulses_before)
		forward_index(writer);
}

static void put_byte(struct track_writer *writer, uint8_t byte)
{
	uint32_t events = BUS_DRQ | BUS_INTRQ |
			  (writer->bytes ? BUS_INDEX_EDGE : 0);
	struct chip *chip = writer->chip;

	while (!writer->stopped) {
		uint32_t pins =
			bus_wait(chip->bus, events, writer->deadline_us);

		writer->stopped =
			!pins || pins & BUS_INTRQ ||
			time_reached(bus_now(chip->bus), writer->deadline_us);
		if (pins & BUS_DRQ && !writer->stopped)
			wd_put(chip, WD_DATA, byte);
		if (pins & BUS_INDEX_EDGE)
			forward_index(writer);
		if (pins & BUS_DRQ)
			break;
	}
	if (++writer->bytes == 1)
		await_listening(writer);
	else if (writer->bytes == 2)
		wd_write_gate_opened(chip);
	else if (writer->bytes == INDEX_PULSE_BYTES)
		chip_index(chip, false);
}

static void put(struct track_writer *writer, unsigned int count, uint8_t byte)
{
	while (count-- && !writer->stopped)
		put_byte(writer, byte);
}

static void put_mark(struct track_writer *writer, unsigned int zeros,
		     uint8_t sync, uint8_t mark)
{
	put(writer, zeros, 0);
	put(writer, ferric_mode_is_mfm(writer->chip->mode) ? 3 : 0, sync);
	put(writer, 1, mark);
}

static void put_sectors(struct track_writer *writer, uint8_t gap)
{
	const struct format_op *op = writer->op;
	const struct ferric_plan *plan = op->plan;
	/* Sync and gap 2 are twice as long in MFM. */
	unsigned int times = ferric_mode_is_mfm(plan->mode) ? 2 : 1;

	if (plan->gaps.gap4a) {
		put(writer, plan->gaps.gap4a, gap);
		put_mark(writer, FM_SYNC_BYTES * times, WRITE_C2, 0xfc);
	}
	for (unsigned int i = op->first; i < op->end; i++) {
		struct ferric_id id = plan->slot[i].id;

		put(writer, i > op->first ? plan->gaps.gap3 : plan->gaps.gap1,
		    gap);
		put_mark(writer, plan->gaps.sync, WRITE_A1, 0xfe);
		put(writer, 1, id.c);
		put(writer, 1, id.h);
		put(writer, 1, id.r);
		put(writer, 1, id.n);
		put(writer, 1, WRITE_CRC);
		put(writer, FM_GAP2_BYTES * times, gap);
		put_mark(writer, FM_SYNC_BYTES * times, WRITE_A1, 0xfb);
		put(writer, ferric_sector_bytes(id.n), op->fill);
		put(writer, 1, WRITE_CRC);
	}
	/* Pushes the last CRC through the chip's two registers. */
	put(writer, PIPELINE_BYTES, gap);
}

/* Ends a format in mid-track. An abort leaves no status worth reading. */
static int stop_in_gap(struct track_writer *writer, uint8_t gap)
{
	put(writer, writer->op->stop_bytes, gap);
	bus_arm_write(writer->chip->bus, false);
	return wd_finish(writer->chip) & WD_BUSY ? FAULT(CHIP_BUSY, NONE) : 0;
}

int wd_format(struct chip *chip, struct format_op *op)
{
	uint8_t gap = ferric_mode_is_mfm(op->plan->mode) ? 0x4e : 0xff;
	struct track_writer writer = {
		.chip = chip,
		.op = op,
		.pulses_before = chip->bus->index.pulses,
		.deadline_us = bus_now(chip->bus) + INDEX_WAIT_US(op->turn_us),
	};
	bool complete, ended;
	uint8_t status;

	chip->lead_bytes = ferric_plan_lead(op->plan);
	wd_start(chip, WD_WRITE_TRACK);
	bus_arm_write(chip->bus, true);
	put_sectors(&writer, gap);
	complete = !writer.stopped && writer.pulses == 1;
	if (complete && op->stop_bytes)
		return stop_in_gap(&writer, gap);
	put(&writer, ~0U, gap);
	ended = hal_pins(chip->bus->hal) & BUS_INTRQ;
	status = wd_finish(chip);

	if (!ended && (writer.pulses > 1 || status & WD_BUSY))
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

	/* A synthetic index pulse starts the command at once. */
	wd_start(chip, WD_READ_TRACK);
	bus_sleep(bus, chip->command_us);
	chip_index(chip, true);
	deadline = bus_now(bus) + DUMP_US(turn_us);
	for (*length = 0; *length < room; ++*length) {
		if (bus_wait(bus, BUS_DRQ | BUS_INTRQ, deadline) != BUS_DRQ ||
		    time_reached(bus_now(bus), deadline))
			break;
		data[*length] = wd_get(chip, WD_DATA);
	}
	return wd_finish(chip) & WD_BUSY ? FAULT(CHIP_BUSY, NONE) : 0;
}
