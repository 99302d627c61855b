// SPDX-License-Identifier: GPL-2.0-or-later
/* The main loop, and the status that ends each command. */
#include "commands.h"

/* How often the idle loop checks the power and the drives. Chosen. */
#define IDLE_POLL_US 50000

void bridge_init(struct bridge *bridge, struct hal *hal)
{
	struct bus *bus = &bridge->bus;

	memset(bridge, 0, sizeof(*bridge));
	bus_init(bus, hal);
	bridge->chip.bus = bus;
	bridge->link.bus = bus;
	bridge->recorder.link = &bridge->link;
	bridge->engine.bus = bus;
	bridge->engine.chip = &bridge->chip;
	bridge->engine.drives = &bridge->drives;
	drives_init(&bridge->drives, bus, &bridge->chip);
	for (unsigned int i = 0; i < FERRIC_UNITS; i++)
		xebec_defaults(&bridge->xebec[i]);
	bridge->backend = &chip_backend;
	backend_attach(bridge);
}

void record_chip_status(struct bridge *bridge)
{
	if (!bridge->chip_status_recorded)
		memcpy(bridge->status.chip, bridge->chip.last, 4);
	bridge->chip_status_recorded = true;
}

void record_address(struct bridge *bridge, unsigned int cylinder,
		    unsigned int head, unsigned int sector)
{
	uint8_t *sense = bridge->status.sense;

	bridge->status.control |= FERRIC_CONTROL_PHYSICAL;
	sense[0] = FERRIC_SENSE_VALID;
	sense[1] = bridge->drive->unit << FERRIC_CDB_UNIT_SHIFT | (head & 0xf);
	sense[2] = cylinder;
	sense[3] = sector;
}

int end_recording(struct bridge *bridge, int fault, bool keep)
{
	int closed;

	if (fault == FAULT_CANCELLED) {
		recorder_drop(&bridge->recorder);
		return fault;
	}
	closed = recorder_close(&bridge->recorder, keep);
	return closed ? closed : fault;
}

static void record_fault(struct bridge *bridge, int fault)
{
	struct ferric_status *status = &bridge->status;
	struct ferric_le16 *count =
		&bridge->drive->counters.errors[fault_code(fault)];

	status->completion |= FERRIC_COMPLETION_ERROR;
	status->sense[0] |= fault_code(fault);
	status->detail = fault_detail(fault);
	record_chip_status(bridge);
	if (fault_code(fault) == FERRIC_E_SEEK)
		status->found = bridge->engine.found;
	if (!bridge->fault_expected && ferric_get16(*count) < 0xffff)
		*count = ferric_le16(ferric_get16(*count) + 1);
}

static void send_status(struct bridge *bridge, int fault)
{
	struct ferric_status *status = &bridge->status;
	struct drive *drive = bridge->drive;

	if (fault)
		record_fault(bridge, fault);
	bridge->backend->finish(bridge, fault);
	status->changes = ferric_le16(drive->changes);
	status->epoch = ferric_le16(drive->epoch);
	status->cylinder = drive->cylinder;
	status->clock_us = ferric_le32(bus_now(&bridge->bus));
	link_end(&bridge->link, status);

	memcpy(bridge->xebec[drive->unit].sense, status->sense, 4);
	if (fault && !bridge->fault_expected)
		bridge->last_error[drive->unit] = *status;
}

static void run_command(struct bridge *bridge)
{
	const uint8_t *cdb = bridge->link.command.cdb;
	unsigned int unit = cdb[1] >> FERRIC_CDB_UNIT_SHIFT & 3;
	int fault;

	/* A capture between two replies outlasts only a query of its drive. */
	if (bridge->drive != &bridge->drives.unit[unit] ||
	    (cdb[0] != FERRIC_OP_CAPTURE &&
	     ferric_opcode_effect(cdb[0]) != FERRIC_EFFECT_NONE))
		recorder_drop(&bridge->recorder);
	bridge->cdb = cdb;
	bridge->drive = &bridge->drives.unit[unit];
	bridge->chip_status_recorded = false;
	bridge->fault_expected = false;
	bridge->engine.found = (struct ferric_id){ 0 };
	memset(bridge->chip.last, 0, sizeof(bridge->chip.last));
	bridge->status = (struct ferric_status){
		.completion = unit << FERRIC_CDB_UNIT_SHIFT,
		.sense[1] = unit << FERRIC_CDB_UNIT_SHIFT,
		.opcode = cdb[0],
		.control = cdb[5],
	};
	backend_choose(bridge);
	fault = dispatch(bridge);
	bus_arm_write(&bridge->bus, false);
	if (fault == FAULT_CANCELLED)
		return;
	send_status(bridge, fault);
	if (!fault && cdb[0] == FERRIC_OP_BOOT_LOADER)
		hal_boot_loader(bridge->bus.hal);
}

void bridge_poll(struct bridge *bridge)
{
	struct bus *bus = &bridge->bus;
	uint32_t wanted = bridge->link.broken ? HAL_USB_RESET :
						HAL_USB_RESET | HAL_USB_PACKET;
	uint32_t events = bus_wait(bus, wanted, bus_now(bus) + IDLE_POLL_US);

	/* The supervisor's reset outlasts IDLE_POLL_US, so none is missed. */
	if (!bus_power_good(bus) && bridge->backend_chosen) {
		bridge->backend_chosen = false;
		bridge->backend->power_lost(bridge);
	}
	if (events & HAL_USB_RESET) {
		recorder_drop(&bridge->recorder);
		bridge->backend->release(bridge);
		bridge->link.broken = false;
		bridge->copy.armed = false;
		hal_usb_restart(bus->hal);
	} else if (events && link_begin(&bridge->link)) {
		run_command(bridge);
	}
	bridge->backend->idle(bridge);
}
