// SPDX-License-Identifier: GPL-2.0-or-later
/* Formatting with the uPD765A, whose gaps are fixed but for gap 3. */
#include "upd765.h"

/* The width of the index pulse that starts a format. Chosen. */
#define PULSE_US 40
/*
 * From the request for an ID's last byte to the end of the data's CRC, without
 * the data: 24 and 44. That the request comes two bytes before the ID's CRC is
 * unconfirmed.
 */
#define FM_AFTER_ID_BYTES (2 + CRC_BYTES + FM_DATA_OVERHEAD_BYTES)
#define MFM_AFTER_ID_BYTES (2 + CRC_BYTES + MFM_DATA_OVERHEAD_BYTES)
/*
 * An erase opens the write gate this long after the ID, which is past the data
 * mark (MFM_AFTER_ID_BYTES), and keeps it open for a turn and 3%. Both chosen.
 */
#define ERASE_DELAY_BYTES 64
#define ERASE_US(turn_us) ((turn_us) + (turn_us) / 32)
/*
 * The wait for a format to end, in turns. An erase's 16 KiB sector takes over
 * five turns at 125 kbit/s, so its wait is three times as long. Chosen.
 */
#define FINISH_TURNS 2
#define ERASE_FINISH_FACTOR 3

struct format_params {
	unsigned int gap3;
	unsigned int early; /* bytes by which to start before the index */
	unsigned int last_sector; /* bytes from its ID to its data's CRC */
};

/*
 * Keeps the plan's sector pitch. If the chip's own lead-in makes the track too
 * long, it starts ahead of the index and the track's end overwrites the excess.
 */
static struct format_params choose_params(struct chip *chip,
					  const struct format_op *op)
{
	const struct ferric_plan *plan = op->plan;
	bool mfm = ferric_mode_is_mfm(plan->mode);
	unsigned int capacity = op->turn_us * 100 / (chip->byte_ns / 10);
	struct nec_layout layout = nec_layout_of(plan);
	unsigned int lead = ferric_plan_lead(plan);
	struct format_params params = {
		.gap3 = layout.gap3,
		.last_sector = (mfm ? MFM_AFTER_ID_BYTES : FM_AFTER_ID_BYTES) +
			       ferric_sector_bytes(plan->slot[0].id.n),
	};

	if (!op->timed && lead < layout.lead &&
	    layout.length > capacity - NEC_SPARE_BYTES(capacity))
		params.early = layout.lead - lead;
	chip->lead_bytes = layout.lead - params.early;
	return params;
}

static void pulse_index(struct chip *chip)
{
	chip_index(chip, true);
	bus_sleep(chip->bus, PULSE_US);
	chip_index(chip, false);
}

/* Gives the chip its starting index pulse. False if the drive's never came. */
static bool start(struct chip *chip, struct format_op *op, uint32_t early_us)
{
	struct bus *bus = chip->bus;
	uint32_t turn_us = op->turn_us;
	uint32_t at =
		index_passed_us(&bus->index, bus_now(bus)) + turn_us - early_us;

	if (op->timed) {
		at = op->start_us;
	} else if (!early_us || time_reached(bus_now(bus), at)) {
		if (!bus_wait(bus, BUS_INDEX_EDGE,
			      bus_now(bus) + INDEX_WAIT_US(turn_us)))
			return false;
		at = bus->index.last_us + turn_us - early_us;
	}
	if (early_us || op->timed)
		bus_sleep_until(bus, at);
	op->started_us = bus_now(bus);
	bus_arm_write(bus, true);
	pulse_index(chip);
	return true;
}

/* With the write gate off, pulses the index until the chip ends the command. */
static int finish(struct chip *chip, uint32_t turn_us)
{
	struct bus *bus = chip->bus;
	uint32_t deadline = bus_now(bus) + FINISH_TURNS * turn_us;
	struct nec_result result;

	bus_arm_write(bus, false);
	while (nec_await(chip, bus_now(bus) + PULSE_US, deadline) & NEC_EXM &&
	       !time_reached(bus_now(bus), deadline))
		bus_write(bus, NEC_DATA, 0);
	chip->used_us = bus_now(bus);
	return nec_result(chip, &result) ? nec_fault(&result) :
					   FAULT(CHIP_BUSY, NONE);
}

/* Gives the chip its IDs until the format is to end, or until it stops. */
static int send_ids(struct chip *chip, const struct format_op *op,
		    struct format_params params)
{
	const struct ferric_slot *slots = op->plan->slot;
	struct bus *bus = chip->bus;
	uint32_t turn_us = op->turn_us;
	uint32_t first_index_us =
		bus_now(bus) + chip_bytes_us(chip, params.early);
	uint32_t deadline = first_index_us + turn_us + SPEED_MARGIN(turn_us);
	uint32_t complete = deadline;
	uint32_t last_us = chip_bytes_us(chip, params.last_sector);
	uint32_t stop_us = chip_bytes_us(chip, op->stop_bytes);
	unsigned int sent = op->first * 4U, total = op->end * 4U;

	for (;;) {
		bool stopping = stop_us && sent == total;
		uint32_t pins =
			bus_wait(bus, BUS_INTRQ | BUS_INDEX_EDGE,
				 stopping ? complete + stop_us : deadline);
		uint32_t now = bus_now(bus);

		if (pins & BUS_INTRQ) {
			uint8_t status = bus_read(bus, NEC_MAIN_STATUS);
			const uint8_t *id;

			if (!(status & NEC_EXM))
				return 0;
			if (status & NEC_RQM && sent < total) {
				id = (const uint8_t *)&slots[sent / 4].id;
				bus_write(bus, NEC_DATA, id[sent++ % 4]);
				complete = now + last_us;
			}
		}
		if (stopping && time_reached(now, complete + stop_us))
			return 0;
		if (time_reached(now, deadline))
			return FAULT(FORMAT_TIMEOUT, NONE);
		if (!(pins & BUS_INDEX_EDGE) ||
		    (params.early &&
		     !time_reached(now,
				   first_index_us + SPEED_MARGIN(turn_us))))
			continue;
		if (sent == total && time_reached(now, complete))
			return 0;
		return FAULT(FORMAT_SHORT, NONE);
	}
}

/*
 * The chip cannot write a track with no sectors. So format one sector longer
 * than the track, and open the write gate only inside its data field.
 */
static int erase(struct chip *chip, uint32_t turn_us)
{
	uint8_t command[] = { nec_opcode(chip, NEC_FORMAT), 0, 7, 1, 1, 0xff };
	struct bus *bus = chip->bus;
	uint32_t deadline;

	if (!nec_command(chip, command, sizeof(command)))
		return FAULT(CHIP_BUSY, NONE);
	deadline = bus_now(bus) + turn_us;
	for (unsigned int i = 0; i < 4; i++) {
		if (!(nec_await(chip, i ? deadline : bus_now(bus), deadline) &
		      NEC_EXM))
			return finish(chip, turn_us);
		bus_write(bus, NEC_DATA, 0);
	}
	bus_sleep(bus, chip_bytes_us(chip, ERASE_DELAY_BYTES));
	bus_arm_write(bus, true);
	bus_sleep(bus, ERASE_US(turn_us));
	return finish(chip, ERASE_FINISH_FACTOR * turn_us);
}

static int format_sectors(struct chip *chip, struct format_op *op)
{
	struct format_params params = choose_params(chip, op);
	uint8_t command[] = {
		nec_opcode(chip, NEC_FORMAT),
		0,
		op->plan->slot[0].id.n,
		op->end - op->first,
		params.gap3,
		op->fill,
	};
	int fault = FAULT(FORMAT_TIMEOUT, NONE);
	uint32_t listening_us;
	int ending;

	if (!nec_command(chip, command, sizeof(command)))
		return FAULT(CHIP_BUSY, NONE);
	/* The chip ignores the index until its head load time has passed. */
	listening_us = bus_now(chip->bus) + chip_start_us(chip);
	if (nec_await(chip, listening_us, listening_us))
		fault = 0;
	else if (start(chip, op, chip_bytes_us(chip, params.early)))
		fault = send_ids(chip, op, params);
	ending = finish(chip, op->turn_us);
	return fault ? fault : ending;
}

int nec_format(struct chip *chip, struct format_op *op)
{
	return op->plan->count ? format_sectors(chip, op) :
				 erase(chip, op->turn_us);
}
