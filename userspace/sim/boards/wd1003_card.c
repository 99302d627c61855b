// SPDX-License-Identifier: GPL-2.0-or-later
/* The ISA adapter's latches, and the card's decoder and bus timing. */
#include "wd1003_card.h"
#include "userspace/sim/faults.h"

enum header_address { CARD_CYCLE, HIGH_BYTE, SLOT_LINES };

/* As in card->address. */
enum {
	AT_1F0 = 0,
	AT_3F0 = 8,
	AT_3F2 = 10,
	AT_3F4 = 12,
	AT_3F5,
	AT_3F6,
	AT_3F7,
	AT_NOTHING = 0xff,
};

#define IOCS16_LINE 0x08
#define POWER_GOOD_LINE 0x10

/* The adapter's strobes lag by this much, and its read data by that. */
#define STROBE_LAG_NS 60
#define DATA_LAG_NS 30
/*
 * The manual's timing chapter is empty. These are the slowest task-file cycle
 * of Linux, and for bytes the longer strobe of an AT.
 */
#define SETUP_NS 120
#define WORD_STROBE_NS 290
#define BYTE_STROBE_NS 520
#define RECOVERY_NS 240
#define CYCLE_NS 960
#define HOLD_NS 30
/* The card may use all of the strobe but the host's setup time. */
#define HOST_SETUP_NS 40
#define BALE_NS 80
/* No figure is given for RESET, so it is that of the reset bit. */
#define RESET_NS 5500

#define CARD_TIMING(strobe_ns)                                          \
	{                                                               \
		.address_setup = 50,                                    \
		.strobe = (strobe_ns),                                  \
		.data_setup = (strobe_ns),                              \
		.hold = 30,                                             \
		.data_hold = STROBE_LAG_NS + HOLD_NS,                   \
		.access = (strobe_ns) - HOST_SETUP_NS + STROBE_LAG_NS + \
			  DATA_LAG_NS,                                  \
	}

static const struct adapter_timing word_timing = CARD_TIMING(WORD_STROBE_NS);
static const struct adapter_timing byte_timing = CARD_TIMING(BYTE_STROBE_NS);

static bool powered(const struct wd1003_card *card)
{
	return card->adapter.world->now >= card->powered_at;
}

static bool iocs16(const struct wd1003_card *card)
{
	return !card->reset && !card->aen && card->decoded == AT_1F0;
}

static void set_outputs(struct wd1003_card *card)
{
	struct adapter *adapter = &card->adapter;

	adapter->drq = card->floppy.drq2;
	adapter->intrq = card->floppy.irq6 || tf_irq14(&card->task_file);
	adapter->next_event =
		earlier(card->floppy.next_event, card->task_file.next_event);
	if (card->powered_at > adapter->world->now)
		adapter->next_event =
			earlier(adapter->next_event, card->powered_at);
}

static void require(struct wd1003_card *card, uint64_t since, unsigned int ns,
		    const char *what)
{
	struct world *world = card->adapter.world;

	if (since && world->now - since < ns)
		violation(world, "wd1003: %s of %u ns, below %u", what,
			  (unsigned int)(world->now - since), ns);
}

static const struct adapter_timing *timing(struct adapter *adapter,
					   unsigned int address)
{
	if (address != CARD_CYCLE)
		return &adapter->kind->timing;
	return iocs16(wd1003_card_of(adapter)) ? &word_timing : &byte_timing;
}

static uint8_t floppy_port(const struct wd1003_card *card)
{
	return card->aen ? FLOPPY_PORT_DMA : card->decoded - AT_3F0;
}

static bool for_floppy(const struct wd1003_card *card)
{
	return card->aen || card->decoded == AT_3F2 ||
	       card->decoded == AT_3F4 || card->decoded == AT_3F5 ||
	       card->decoded == AT_3F7;
}

/* Lines that the card does not drive are pulled up. */
static uint16_t card_read(struct wd1003_card *card)
{
	struct wd11c00 *tf = &card->task_file;

	if (card->reset)
		return 0xffff;
	if (!card->aen && card->decoded == AT_3F7)
		return 0xff00 | tf_digital_input(tf) |
		       (wd1003_floppy_read(card, floppy_port(card)) & 0x80);
	if (for_floppy(card))
		return 0xff00 | wd1003_floppy_read(card, floppy_port(card));
	if (card->decoded < AT_3F0)
		return tf_read(tf, card->decoded);
	return card->decoded == AT_3F6 ? 0xff00 | tf_status(tf) : 0xffff;
}

static uint8_t on_high_lines(const struct wd1003_card *card, uint8_t value)
{
	const struct tf_faults *faults = &card->task_file.faults;

	return (value & ~faults->high_stuck_low) | faults->high_stuck_high;
}

static void card_write(struct wd1003_card *card, uint16_t value)
{
	if (card->reset)
		return;
	if (for_floppy(card))
		wd1003_floppy_write(card, floppy_port(card), value);
	else if (card->decoded < AT_3F0)
		tf_write(&card->task_file, card->decoded, value);
	else if (card->decoded == AT_3F6)
		tf_write_fixed_disk(&card->task_file, value);
}

static uint8_t slot_lines(const struct wd1003_card *card)
{
	return card->floppy.irq6 | tf_irq14(&card->task_file) << 1 |
	       card->floppy.drq2 << 2 | (iocs16(card) ? IOCS16_LINE : 0) |
	       POWER_GOOD_LINE;
}

static uint8_t read_header(struct adapter *adapter,
			   const struct adapter_cycle *cycle)
{
	struct wd1003_card *card = wd1003_card_of(adapter);
	uint16_t word;

	/* The adapter's buffers and pull-ups share the card's supply. */
	if (!powered(card))
		return cycle->address == SLOT_LINES ? IOCS16_LINE : 0;
	if (cycle->address == HIGH_BYTE)
		return card->high_in;
	if (cycle->address == SLOT_LINES)
		return slot_lines(card);
	word = card_read(card);
	card->high_in = on_high_lines(card, word >> 8);
	set_outputs(card);
	return word;
}

static void check_card_cycle(struct wd1003_card *card,
			     const struct adapter_cycle *cycle)
{
	struct world *world = card->adapter.world;
	unsigned int strobe = cycle->ended - cycle->began;

	if (card->reset)
		return;
	/* After a dip in its power the card has no address, and is silent. */
	if (!card->aen && card->decoded != AT_NOTHING &&
	    (!card->address_set || card->decoded != card->address))
		violation(world, "wd1003: a cycle with no address latched");
	require(card, card->lines_at + strobe, SETUP_NS, "address setup");
	if (card->strobe_ended)
		require(card, card->strobe_ended + strobe, RECOVERY_NS,
			"recovery");
	require(card, card->strobe_ended, CYCLE_NS, "cycle");
	card->strobe_ended = cycle->ended;
}

static void follow_address(struct wd1003_card *card, bool bale_fell)
{
	if (card->task_file.trait[TF_BALE_EDGE] ? bale_fell : card->bale)
		card->decoded = card->address;
}

static void end_cycle(struct adapter *adapter,
		      const struct adapter_cycle *cycle)
{
	struct wd1003_card *card = wd1003_card_of(adapter);

	if (cycle->address == CARD_CYCLE)
		check_card_cycle(card, cycle);
	if (!cycle->write)
		return;
	if (cycle->address == HIGH_BYTE) {
		card->high_out = cycle->data;
	} else if (cycle->address == SLOT_LINES) {
		card->address = cycle->data & 0xf;
		card->address_set = true;
		card->lines_at = cycle->ended;
		follow_address(card, false);
	} else {
		card_write(card, on_high_lines(card, card->high_out) << 8 |
					 cycle->data);
		set_outputs(card);
	}
}

static void follow_reset(struct wd1003_card *card)
{
	bool reset = !(card->adapter.latch & CHIP_RUN) || !powered(card) ||
		     card->adapter.absent;

	if (reset && !card->reset)
		card->reset_at = card->adapter.world->now;
	if (!reset && card->reset)
		require(card, card->reset_at, RESET_NS, "reset pulse");
	card->reset = reset;
}

static void inputs(struct adapter *adapter)
{
	struct wd1003_card *card = wd1003_card_of(adapter);
	bool bale = adapter->latch & CHIP_FM, aen = adapter->latch & CHIP_INDEX;
	bool bale_fell = card->bale && !bale;

	follow_reset(card);
	if (bale_fell && !card->reset)
		require(card, card->bale_at, BALE_NS, "BALE pulse");
	if (bale != card->bale)
		card->bale_at = adapter->world->now;
	if (bale != card->bale || aen != card->aen)
		card->lines_at = adapter->world->now;
	card->bale = bale;
	card->aen = aen;
	card->tc = adapter->latch & CHIP_TC;
	follow_address(card, bale_fell);
	if (card->reset)
		card->decoded = AT_NOTHING;
	if (!powered(card))
		card->address = card->high_in = card->high_out = 0;
	wd1003_floppy_inputs(card);
	tf_inputs(&card->task_file, card->reset);
	set_outputs(card);
}

static void run_floppy(struct adapter *adapter)
{
	wd1003_floppy_run(wd1003_card_of(adapter));
	set_outputs(wd1003_card_of(adapter));
}

static void run(struct adapter *adapter)
{
	struct wd1003_card *card = wd1003_card_of(adapter);
	uint64_t now = adapter->world->now;

	if (card->task_file.next_event <= now)
		tf_run(&card->task_file);
	else if (card->floppy.next_event <= now)
		wd1003_floppy_run(card);
	else
		inputs(adapter);
	set_outputs(card);
}

static bool init(struct adapter *adapter)
{
	struct wd1003_card *card = wd1003_card_of(adapter);

	card->reset = true;
	card->decoded = AT_NOTHING;
	tf_init(&card->task_file, adapter);
	return wd1003_floppy_init(card);
}

static const struct adapter_ops ops = {
	.timing = timing,
	.read = read_header,
	.end_cycle = end_cycle,
	.inputs = inputs,
	.run = run,
	.chip_ran = run_floppy,
};

const struct adapter_kind wd1003_kind = {
	.name = "wd1003",
	.identity = 0xa5,
	.diskette_units = 0x03,
	.hard_units = 0x0c,
	/* The adapter's own decoder, latches and buffers. */
	.timing = { .address_setup = 50,
		    .strobe = 100,
		    .data_setup = 50,
		    .hold = 30,
		    .access = 120 },
	.ops = &ops,
	.size = sizeof(struct wd1003_card),
	.init = init,
	.faults = { &wd1003_faults, &wd1003_floppy_faults },
};
