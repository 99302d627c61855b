// SPDX-License-Identifier: GPL-2.0-or-later
/* The ports of the WD1003-WA2's floppy half, its resets and its DMA cycles. */
#include "wd1003.h"

#define DIGITAL_OUTPUT 0x3f2
#define MAIN_STATUS 0x3f4
#define FLOPPY_CONTROL 0x3f7 /* written */
#define DIGITAL_INPUT 0x3f7 /* read */

#define FDSEL 0x01
#define FRST 0x04 /* clear: reset */
#define FDMAEN 0x08
#define MOEN_SHIFT 4
#define DCHG 0x80

/* The manual asks for 3.5 us. Chosen. */
#define RESET_US 20
/*
 * The chip's polling raises an interrupt 1 ms after a reset by its data sheet,
 * and much later by some reports. Chosen.
 */
#define POLL_US 60000
/* Specify counts steps in up to 16 ms at 8 MHz. */
#define STEP_UNIT_US 1000
#define STEP_UNITS 16
/* With the step time: the longest head unload. The shortest load, and DMA. */
#define SPECIFY_UNLOAD 0x0f
#define SPECIFY_LOAD 0x02
/* A Seek's most steps, and one to spare. */
#define MOST_STEPS 256

struct wd1003_floppy *wdf_of(struct bridge *bridge)
{
	return &wd1003_of(bridge)->floppy;
}

static struct isa *isa_of(struct bridge *bridge)
{
	return &wd1003_of(bridge)->isa;
}

static uint8_t read_register(void *isa, unsigned int address)
{
	return isa_in(isa, MAIN_STATUS + address);
}

static void write_register(void *isa, unsigned int address, uint8_t value)
{
	isa_out(isa, MAIN_STATUS + address, value);
}

static struct nec_port port_of(struct bridge *bridge)
{
	return (struct nec_port){ &bridge->bus, isa_of(bridge), read_register,
				  write_register,
				  nec_lag_us(wdf_of(bridge)->mode) };
}

static bool is_harmless(uint8_t opcode)
{
	switch (opcode & ~NEC_MFM) {
	case NEC_SPECIFY:
	case NEC_SENSE_DRIVE:
	case NEC_READ:
	case NEC_RECALIBRATE:
	case NEC_READ_ID:
	case NEC_SEEK:
		return true;
	default:
		return false;
	}
}

/* Every command but Sense Interrupt reaches the card through here. */
static bool send(struct bridge *bridge, const struct nec_command *command)
{
	struct nec_port port = port_of(bridge);

	if (!is_harmless(command->byte[0]) && !wdf_of(bridge)->armed)
		return false;
	return nec_send(&port, command->byte, command->length);
}

static void disarm(struct bridge *bridge)
{
	struct wd1003_floppy *half = wdf_of(bridge);

	if (!half->armed)
		return;
	bus_arm_write(&bridge->bus, false);
	half->armed = false;
	half->wrote_us = bus_now(&bridge->bus);
}

/* The head must stay as it is until the tunnel erase heads are off. */
static void await_erase(struct bridge *bridge)
{
	uint32_t wrote_us = wdf_of(bridge)->wrote_us;

	if (bus_now(&bridge->bus) - wrote_us <= TUNNEL_ERASE_US)
		bus_sleep_until(&bridge->bus, wrote_us + TUNNEL_ERASE_US + 1);
}

/* Waits for IRQ6, or for DRQ2 if that is in @pins. 0 at the deadline. */
static uint32_t await_lines(struct bridge *bridge, uint32_t pins,
			    uint32_t deadline_us)
{
	do {
		uint32_t high = bus_wait(&bridge->bus, pins, deadline_us);

		if (high & BUS_DRQ)
			return BUS_DRQ;
		if (high && isa_lines(isa_of(bridge)) & ISA_IRQ6)
			return BUS_INTRQ;
	} while (!time_reached(bus_now(&bridge->bus), deadline_us));
	return 0;
}

static void set_digital_output(struct bridge *bridge, uint8_t value)
{
	await_erase(bridge);
	wdf_of(bridge)->digital_output = value;
	isa_out(isa_of(bridge), DIGITAL_OUTPUT, value);
}

unsigned int wdf_motors(struct bridge *bridge)
{
	return wdf_of(bridge)->digital_output >> MOEN_SHIFT;
}

/* A drive is selected only with its motor on, so one that stands is named. */
void wdf_select(struct bridge *bridge, unsigned int unit, unsigned int motors)
{
	struct wd1003_floppy *half = wdf_of(bridge);
	unsigned int named = unit < WDF_UNITS ? unit : motors & 1;
	uint8_t value = motors << MOEN_SHIFT | FDMAEN | FRST | named;

	if (value == half->digital_output)
		return;
	half->has_index = false;
	set_digital_output(bridge, value);
	bus_sleep(&bridge->bus, SELECT_US);
}

bool wdf_is_selected(struct bridge *bridge)
{
	unsigned int unit = bridge->drive->unit;

	return (wdf_of(bridge)->digital_output & FDSEL) == unit &&
	       wdf_motors(bridge) >> unit & 1;
}

bool wdf_change_bit(struct bridge *bridge)
{
	return isa_in(isa_of(bridge), DIGITAL_INPUT) & DCHG;
}

/* FM at 150 and 250 kbit/s have no code, and are tried on their MFM clocks. */
static void write_rate(struct bridge *bridge)
{
	static const uint8_t codes[FERRIC_MODES] = {
		[FERRIC_FM125] = 3,  [FERRIC_MFM250] = 2, [FERRIC_FM150] = 1,
		[FERRIC_MFM300] = 1, [FERRIC_FM250] = 0,  [FERRIC_MFM500] = 0,
	};

	isa_out(isa_of(bridge), FLOPPY_CONTROL, codes[wdf_of(bridge)->mode]);
}

void wdf_set_mode(struct bridge *bridge, unsigned int mode)
{
	if (wdf_of(bridge)->mode == mode)
		return;
	wdf_of(bridge)->mode = mode;
	write_rate(bridge);
}

static unsigned int step_units(struct bridge *bridge, uint32_t us)
{
	uint32_t unit_us = nec_scaled_us(wdf_of(bridge)->mode, STEP_UNIT_US);
	uint32_t units = (us + unit_us - 1) / unit_us;

	return units < STEP_UNITS ? units : STEP_UNITS;
}

uint32_t wdf_step_us(struct bridge *bridge, uint32_t us)
{
	return nec_scaled_us(wdf_of(bridge)->mode,
			     step_units(bridge, us) * STEP_UNIT_US);
}

static bool specify(struct bridge *bridge, unsigned int units)
{
	struct nec_command command = {
		3,
		{ NEC_SPECIFY, (STEP_UNITS - units) << 4 | SPECIFY_UNLOAD,
		  SPECIFY_LOAD }
	};

	return send(bridge, &command);
}

/* Sources differ on whether a reset clears the chip's cylinder counts. */
static void forget_chip(struct bridge *bridge)
{
	struct wd1003_floppy *half = wdf_of(bridge);

	half->working = false;
	half->has_index = false;
	half->head = 0;
	floppy_of(bridge)->positioned = false;
	for (unsigned int i = 0; i < WDF_UNITS; i++) {
		half->unit[i].pcn = FERRIC_NO_CYLINDER;
		bridge->drives.unit[i].cylinder = FERRIC_NO_CYLINDER;
	}
}

void wdf_forget(struct bridge *bridge)
{
	forget_chip(bridge);
	floppy_power_lost(bridge);
	wdf_of(bridge)->digital_output = 0;
}

/* Leaves the drives' lines as they are. */
static int reset_chip(struct bridge *bridge)
{
	struct wd1003_floppy *half = wdf_of(bridge);
	uint8_t running = half->digital_output | FDMAEN | FRST;
	struct nec_port port = port_of(bridge);
	struct bus *bus = &bridge->bus;

	forget_chip(bridge);
	set_digital_output(bridge, running & ~FRST);
	bus_sleep(bus, RESET_US);
	set_digital_output(bridge, running);
	write_rate(bridge);
	bus_sleep(bus, RESET_US);
	if (nec_await_request(&port) != 0 || !specify(bridge, STEP_UNITS) ||
	    !await_lines(bridge, BUS_INTRQ, bus_now(bus) + POLL_US) ||
	    !nec_drain_interrupts(&port))
		return FAULT(CHIP_BUSY, BOARD_FLOPPY);
	half->working = true;
	return 0;
}

/* A dip in the card's power shows as a chip in reset, with no motor running. */
int wdf_check(struct bridge *bridge)
{
	int fault = wd1003_attach(bridge);

	if (fault)
		return fault;
	if (wdf_of(bridge)->working &&
	    isa_in(isa_of(bridge), MAIN_STATUS) == NEC_RQM)
		return 0;
	wdf_forget(bridge);
	return reset_chip(bridge);
}

/* Stops a chip that has left its protocol, and names the cause. */
static int give_up(struct bridge *bridge)
{
	int fault;

	disarm(bridge);
	await_erase(bridge);
	wdf_of(bridge)->working = false;
	fault = wdf_check(bridge);
	return fault ? fault : FAULT(CHIP_BUSY, BOARD_HUNG);
}

uint8_t wdf_head_and_unit(struct bridge *bridge)
{
	return wdf_of(bridge)->head << NEC_HEAD_SHIFT | bridge->drive->unit;
}

int wdf_sense_drive(struct bridge *bridge, unsigned int head, uint8_t *st3)
{
	struct nec_command command = { 2, { NEC_SENSE_DRIVE } };
	struct nec_port port = port_of(bridge);
	bool other_side = head != wdf_of(bridge)->head;

	if (other_side)
		await_erase(bridge);
	wdf_of(bridge)->head = head;
	command.byte[1] = wdf_head_and_unit(bridge);
	if (!send(bridge, &command) || !nec_receive(&port, st3, 1))
		return give_up(bridge);
	if (other_side)
		bus_sleep(&bridge->bus, SIDE_US);
	return 0;
}

int wdf_seek_command(struct bridge *bridge, unsigned int cylinder,
		     uint32_t step_us)
{
	struct nec_command command = {
		3, { NEC_SEEK, bridge->drive->unit, cylinder }
	};
	struct nec_port port = port_of(bridge);
	uint32_t longest_us = MOST_STEPS * wdf_step_us(bridge, step_us);
	uint8_t st0;

	if (cylinder == FERRIC_NO_CYLINDER) {
		command.byte[0] = NEC_RECALIBRATE;
		command.length = 2;
	}
	await_erase(bridge);
	wdf_of(bridge)->head = 0;
	wdf_of(bridge)->has_index = false;
	if (!specify(bridge, step_units(bridge, step_us)) ||
	    !send(bridge, &command))
		return give_up(bridge);
	wdf_of(bridge)->sought_us = bus_now(&bridge->bus);
	if (!await_lines(bridge, BUS_INTRQ,
			 bus_now(&bridge->bus) + longest_us) ||
	    !nec_sense_interrupt(&port, &st0) || !(st0 & ST0_SEEK_END))
		return give_up(bridge);
	memcpy(bridge->chip.last, (uint8_t[4]){ command.byte[0], st0 }, 4);
	return 0;
}

/* Serves DRQ2 until the result phase. False if that does not come. */
static bool serve(struct bridge *bridge, struct wdf_run *run)
{
	uint32_t deadline_us = run->began_us + run->search_us;
	bool writing = wdf_of(bridge)->armed;
	struct isa *isa = isa_of(bridge);
	uint32_t line;

	for (;;) {
		bool last = run->moved + 1 == run->size;

		line = await_lines(bridge, BUS_DRQ | BUS_INTRQ, deadline_us);
		if (line != BUS_DRQ || run->moved == run->size)
			break;
		if (writing)
			isa_dma_out(isa, run->data[run->moved], last);
		else
			run->data[run->moved] = isa_dma_in(isa, last);
		if (!run->moved++)
			deadline_us = bus_now(&bridge->bus) + run->transfer_us;
	}
	run->done_us = bus_now(&bridge->bus);
	return line == BUS_INTRQ;
}

/* With no index pulses a search never ends, and only a reset stops the chip. */
static int end_search(struct bridge *bridge)
{
	uint8_t status;
	int fault;

	disarm(bridge);
	fault = wd1003_attach(bridge);
	if (fault)
		return fault;
	status = isa_in(isa_of(bridge), MAIN_STATUS);
	if ((status & (NEC_RQM | NEC_BUSY)) != NEC_BUSY)
		return give_up(bridge);
	fault = reset_chip(bridge);
	return fault ? fault : FAULT(NOT_READY, NO_DISK);
}

int wdf_execute(struct bridge *bridge, struct wdf_run *run)
{
	struct nec_port port = port_of(bridge);

	if (!is_harmless(run->command.byte[0])) {
		if (bridge->cdb[0] != FERRIC_OP_WRITE_TRACKS &&
		    bridge->cdb[0] != FERRIC_OP_FORMAT_TRACKS)
			return FAULT(COMMAND, NOT_ARMED);
		bus_arm_write(&bridge->bus, true);
		wdf_of(bridge)->armed = true;
	}
	memcpy(bridge->chip.last, (uint8_t[4]){ run->command.byte[0] }, 4);
	if (!send(bridge, &run->command))
		return give_up(bridge);
	run->began_us = bus_now(&bridge->bus);
	if (!serve(bridge, run))
		return end_search(bridge);
	disarm(bridge);
	if (!nec_receive(&port, (uint8_t *)&run->result, sizeof(run->result)))
		return give_up(bridge);
	memcpy(bridge->chip.last + 1, &run->result, 3);
	return 0;
}
