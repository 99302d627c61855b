// SPDX-License-Identifier: GPL-2.0-or-later
#include "upd765_protocol.h"

/* The data sheet's wait before reading the main status, at 8 MHz. */
#define RQM_DELAY_US 12
/*
 * After an index pulse a uPD765 sees no ID for 1.8 ms, and a uPD765A for 0.6.
 */
#define BLIND_US 1800
/* The wait for RQM, and its polling period. Chosen. */
#define RQM_TIMEOUT_US 2000
#define RQM_POLL_US 4

uint32_t nec_lag_us(unsigned int mode)
{
	if (mode >= FERRIC_MODES)
		return RQM_DELAY_US;
	return nec_scaled_us(mode, RQM_DELAY_US);
}

uint32_t nec_blind_us(unsigned int mode)
{
	return nec_scaled_us(mode, BLIND_US);
}

int nec_await_request(const struct nec_port *port)
{
	uint32_t deadline = bus_now(port->bus) + RQM_TIMEOUT_US;

	do {
		uint8_t status = port->read(port->context, NEC_MAIN_STATUS);

		if (status & NEC_RQM)
			return status & (NEC_DIO | NEC_EXM);
		bus_sleep(port->bus, RQM_POLL_US);
	} while (!time_reached(bus_now(port->bus), deadline));
	return -1;
}

bool nec_send(const struct nec_port *port, const uint8_t *bytes,
	      unsigned int count)
{
	for (unsigned int i = 0; i < count; i++) {
		if (nec_await_request(port) != 0)
			return false;
		port->write(port->context, NEC_DATA, bytes[i]);
		bus_sleep(port->bus, port->lag_us);
	}
	return true;
}

bool nec_receive(const struct nec_port *port, uint8_t *bytes,
		 unsigned int count)
{
	for (unsigned int i = 0; i < count; i++) {
		if (nec_await_request(port) != NEC_DIO)
			return false;
		bytes[i] = port->read(port->context, NEC_DATA);
		bus_sleep(port->bus, port->lag_us);
	}
	return true;
}

bool nec_sense_interrupt(const struct nec_port *port, uint8_t *st0)
{
	static const uint8_t sense = NEC_SENSE_INTERRUPT;
	uint8_t cylinder;

	if (!nec_send(port, &sense, 1) || !nec_receive(port, st0, 1))
		return false;
	return *st0 == ST0_INVALID || nec_receive(port, &cylinder, 1);
}

bool nec_drain_interrupts(const struct nec_port *port)
{
	for (unsigned int i = 0; i < 16; i++) {
		uint8_t st0;

		if (!nec_sense_interrupt(port, &st0))
			return false;
		if (st0 == ST0_INVALID)
			return true;
	}
	return false;
}

/* EOT is set to the sector itself, so no terminal count is needed. */
struct nec_command nec_sector_command(uint8_t opcode, uint8_t select,
				      struct ferric_id id)
{
	return (struct nec_command){ 9,
				     { opcode, select, id.c, id.h, id.r, id.n,
				       id.r, 2, id.n ? 0xff : 128 } };
}

int nec_fault(const struct nec_result *result)
{
	if (result->st0 & (ST0_INVALID | ST0_NOT_READY))
		return FAULT(CHIP_BUSY, NONE);
	if (result->st0 & ST0_EQUIPMENT_CHECK)
		return FAULT(WRITE_FAULT, NONE);
	if (result->st1 & ST1_NOT_WRITABLE)
		return FAULT(PROTECTED, NONE);
	return result->st1 & ST1_OVERRUN ? FAULT(LOST_DATA, NONE) : 0;
}

int nec_sector_fault(const struct nec_result *result, struct sector_op *op,
		     unsigned int bytes, bool reading)
{
	if (nec_fault(result))
		return nec_fault(result);
	if (result->st2 & ST2_MISSING_DATA_MARK)
		return FAULT(DATA_MARK, NO_DATA);
	if (!bytes)
		return result->st1 & ST1_DATA_ERROR ? FAULT(ID_CRC, NONE) :
						      FAULT(NOT_FOUND, NONE);
	/* The chip does not flag an overrun on the last byte. */
	if (bytes != ferric_sector_bytes(op->id.n))
		return FAULT(LOST_DATA, NONE);
	if (reading)
		op->flags = result->st2 & ST2_CONTROL_MARK ?
				    FERRIC_SLOT_DELETED :
				    0;
	return result->st1 & ST1_DATA_ERROR ? FAULT(DATA_CRC, NONE) : 0;
}

struct nec_layout nec_layout_of(const struct ferric_plan *plan)
{
	bool mfm = ferric_mode_is_mfm(plan->mode);
	unsigned int pitch_gap = plan->gaps.gap3 + plan->gaps.sync;
	unsigned int sync = mfm ? MFM_SYNC_BYTES : FM_SYNC_BYTES;
	struct nec_layout layout = {
		.lead = mfm ? MFM_LEAD_BYTES : FM_LEAD_BYTES,
		.gap3 = pitch_gap > sync ? pitch_gap - sync : 1,
	};

	if (layout.gap3 > 255)
		layout.gap3 = 255;
	layout.length =
		ferric_plan_length(plan) - ferric_plan_lead(plan) + layout.lead;
	return layout;
}
