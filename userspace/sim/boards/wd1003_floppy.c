// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The floppy half of the WD1003-WA2: a uPD765A, the WD16C92 that clocks it, the
 * Digital Output Register, and a twisted cable to two drives.
 */
#include "wd1003_card.h"
#include "userspace/sim/board.h"
#include "userspace/sim/chips/nec_model.h"

enum { P_3F2 = 2, P_3F4 = 4, P_3F5, P_3F7 = 7 };

/* 3F2, by the manual's names. */
#define FDSEL 0x01
#define FRST 0x04
#define FDMAEN 0x08
#define MOEN1 0x10
#define DCHG 0x80 /* 3F7 */
#define DRIVES 2

#define FRST_NS 3500
/* The step pulse, counted from the change of direction. Chosen. */
#define STEP_RISES_NS (4 * US)
#define STEP_FALLS_NS (12 * US)
#define WCK_HIGH_NS 250

enum { RATE_500, RATE_300, RATE_250, RATE_125_FM };

static bool asks_for_fm(const struct wd1003_floppy *floppy)
{
	return !(nec_of(floppy->chip)->command[C_CODE] & 0x40);
}

/* Only one rate is promised in FM. */
static bool separates_fm(const struct wd1003_floppy *floppy)
{
	return floppy->rate == RATE_125_FM ||
	       (floppy->rate == RATE_500 && floppy->trait[WF_FM250]) ||
	       (floppy->rate == RATE_300 && floppy->trait[WF_FM150]);
}

static struct fdd_outputs cable_lines(const struct wd1003_card *card)
{
	const struct fdd *fdd = card->adapter.board->selected;
	struct fdd_outputs lines = {};

	if (fdd)
		lines = fdd_outputs(fdd);
	if (fdd && card->floppy.trait[WF_READY_ON_34] &&
	    !fdd->type->change_line)
		lines.change = fdd->pulses >= 2;
	return lines;
}

/* READY is tied high, and the cable has no two-sided or fault line. */
static void feed_chip(struct wd1003_card *card, bool terminal_count)
{
	static const uint32_t clock_hz[] = { 8000000, 4800000, 4000000,
					     4000000 };
	struct wd1003_floppy *floppy = &card->floppy;
	struct nec_model *nec = nec_of(floppy->chip);
	struct fdd_outputs lines = cable_lines(card);
	uint32_t hz = clock_hz[floppy->rate];
	bool fm = floppy->rate == RATE_125_FM || asks_for_fm(floppy);
	struct fdc_inputs in = {
		.reset = !(floppy->digital_output & FRST) ||
			 floppy->faults.no_chip,
		.index = lines.index,
		.ready = true,
		.protect = lines.protect,
		.track0 = lines.track0,
		.terminal_count = terminal_count,
		.dma_acknowledge = card->aen,
		.fast_hz = hz,
		.slow_hz = hz / (fm ? 16 : 8),
		.slow_high_ns = WCK_HIGH_NS,
	};

	nec->reset_keeps_cylinder = floppy->trait[WF_RESET_KEEPS_CYLINDER];
	nec->early_seek_end = floppy->trait[WF_EARLY_SEEK_END];
	floppy->chip->hung = card->adapter.hung;
	/* The chip may be selected in mid-pulse, which is nobody's error. */
	floppy->chip->index_at = 0;
	fdc_set_inputs(floppy->chip, &in);
}

/* Returns whether a line has changed. */
static bool drive_cable(struct wd1003_card *card)
{
	struct wd1003_floppy *floppy = &card->floppy;
	uint64_t into_step = card->adapter.world->now - floppy->step_at;
	bool changed = false;

	for (unsigned int i = 0; i < DRIVES; i++) {
		struct fdd_inputs *cable = &card->adapter.cable[i];
		bool motor = floppy->digital_output & MOEN1 << i;
		bool select = motor && (floppy->digital_output & FDSEL) == i;
		/* A solenoid is strapped to the select line. */
		struct fdd_inputs lines = {
			.select = select,
			.motor = motor,
			.head_load = select,
			.inward = floppy->chip->out.inward,
			.step = select && into_step >= STEP_RISES_NS &&
				into_step < STEP_FALLS_NS,
			.side1 = select ? nec_of(floppy->chip)->head :
					  cable->side1,
			.low_current = floppy->rate & 1,
		};

		changed |= memcmp(cable, &lines, sizeof(lines)) != 0;
		*cable = lines;
	}
	if (changed)
		adapter_drive_cable(&card->adapter);
	return changed;
}

static void drive_slot(struct wd1003_card *card)
{
	struct wd1003_floppy *floppy = &card->floppy;
	const struct fdc_outputs *out = &floppy->chip->out;
	bool enabled = floppy->digital_output & FDMAEN;
	uint64_t now = card->adapter.world->now;
	const uint64_t events[] = { floppy->step_at + STEP_RISES_NS,
				    floppy->step_at + STEP_FALLS_NS };

	if (!out->drq)
		floppy->drq_at = NEVER;
	else if (floppy->drq_at == NEVER)
		floppy->drq_at = now + floppy->trait[WF_DRQ_DELAY_US] * US;
	floppy->drq2 = enabled && now >= floppy->drq_at && !card->aen &&
		       !floppy->faults.no_drq2;
	floppy->irq6 = enabled && out->intrq && !floppy->faults.no_irq6;
	floppy->next_event = floppy->drq_at > now ? floppy->drq_at : NEVER;
	for (unsigned int i = 0; i < FERRIC_COUNT(events); i++)
		if (events[i] > now)
			floppy->next_event =
				earlier(floppy->next_event, events[i]);
}

void wd1003_floppy_run(struct wd1003_card *card)
{
	struct wd1003_floppy *floppy = &card->floppy;

	if (floppy->steps != floppy->chip->out.steps) {
		floppy->steps = floppy->chip->out.steps;
		floppy->step_at = card->adapter.world->now;
	}
	if (drive_cable(card))
		feed_chip(card, false);
	drive_slot(card);
}

/* TC reaches the chip only with /DACK2, and counts as that cycle ends. */
static void follow_dma(struct wd1003_card *card)
{
	struct wd1003_floppy *floppy = &card->floppy;

	if (floppy->acknowledged && !card->aen && floppy->terminal_count)
		feed_chip(card, true);
	if (card->aen != floppy->acknowledged) {
		floppy->terminal_count = false;
		floppy->strobes = 0;
	}
	floppy->acknowledged = card->aen;
	floppy->terminal_count |= card->aen && card->tc;
}

void wd1003_floppy_inputs(struct wd1003_card *card)
{
	struct wd1003_floppy *floppy = &card->floppy;

	if (card->reset) {
		floppy->digital_output = 0;
		floppy->rate = RATE_500;
	}
	follow_dma(card);
	feed_chip(card, false);
	wd1003_floppy_run(card);
}

/* Whether an access to @port reaches the chip. */
static bool selects_chip(struct wd1003_card *card, unsigned int port)
{
	struct wd1003_floppy *floppy = &card->floppy;

	if (floppy->chip->in.reset)
		return false;
	if (port != FLOPPY_PORT_DMA)
		return port == P_3F4 || port == P_3F5;
	if (floppy->strobes++)
		violation(card->adapter.world,
			  "wd1003: /DACK2 held over two bytes");
	return floppy->digital_output & FDMAEN;
}

uint8_t wd1003_floppy_read(struct wd1003_card *card, unsigned int port)
{
	struct fdc *chip = card->floppy.chip;
	uint8_t value;

	if (port == P_3F7)
		return cable_lines(card).change ? DCHG : 0;
	if (port == P_3F2 || card->floppy.faults.no_chip)
		return 0xff;
	if (!selects_chip(card, port))
		return 0;
	value = chip->ops->read(chip, port & 1);
	wd1003_floppy_run(card);
	return value;
}

static void write_digital_output(struct wd1003_card *card, uint8_t value)
{
	struct wd1003_floppy *floppy = &card->floppy;
	struct world *world = card->adapter.world;
	uint8_t changed = floppy->digital_output ^ value;

	if (card->adapter.board->write_gate && changed)
		violation(world, "wd1003: 3F2 changed during a write");
	if (changed & FRST && !(value & FRST))
		floppy->reset_at = world->now;
	else if (changed & FRST && world->now - floppy->reset_at < FRST_NS)
		violation(world, "wd1003: a floppy reset below 3.5 us");
	if (!(value & FRST) && floppy->trait[WF_RESET_CLEARS_RATE])
		floppy->rate = RATE_500;
	floppy->digital_output = value;
}

static void check_command(struct wd1003_card *card)
{
	struct wd1003_floppy *floppy = &card->floppy;
	struct nec_model *nec = nec_of(floppy->chip);
	struct world *world = card->adapter.world;

	if (nec->no_dma)
		violation(world, "wd1003: the card takes DMA transfers only");
	if (nec->state != N_LOAD_HEAD || !asks_for_fm(floppy))
		return;
	/* No source says that a card which reads these rates can write them. */
	if (nec_writing(nec) && floppy->rate != RATE_125_FM)
		violation(world, "wd1003: writing FM at an MFM rate");
	/* The window stays that of MFM. */
	if (!separates_fm(floppy))
		floppy->chip->cell_ns /= 2;
}

void wd1003_floppy_write(struct wd1003_card *card, unsigned int port,
			 uint8_t value)
{
	struct fdc *chip = card->floppy.chip;
	bool in_command = nec_of(chip)->state == N_COMMAND;

	if (port == P_3F2) {
		write_digital_output(card, value);
	} else if (port == P_3F7) {
		card->floppy.rate = value & 3;
	} else if (selects_chip(card, port)) {
		chip->ops->write(chip, port & 1, value);
		if (in_command)
			check_command(card);
	}
	feed_chip(card, false);
	wd1003_floppy_run(card);
}

bool wd1003_floppy_init(struct wd1003_card *card)
{
	struct wd1003_floppy *floppy = &card->floppy;

	floppy->next_event = NEVER;
	floppy->drq_at = NEVER;
	floppy->chip = fdc_new("upd765a", card->adapter.world);
	if (!floppy->chip)
		return false;
	card->adapter.precomp = true;
	adapter_embed_chip(&card->adapter, floppy->chip);
	return true;
}
