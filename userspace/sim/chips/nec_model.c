// SPDX-License-Identifier: GPL-2.0-or-later
/* The uPD765A's two registers and three phases. */
#include "nec_model.h"

#include <stdlib.h>
#include <strings.h>

#define LAG_NS (12 * US)
#define INT_FALL_NS 1000

static const struct fdc_timing timing = {
	.address_setup = 50,
	.address_hold = 30,
	.read_strobe = 300,
	.write_strobe = 300,
	.data_setup = 250,
	.data_hold = 30,
	.access = 200,
	.release = 100,
	.reset = 3000,
	.index = 2000,
};

static const uint8_t command_length[32] = {
	[N_READ_TRACK] = 9,	 [N_SPECIFY] = 3,	[N_SENSE_DRIVE] = 2,
	[N_WRITE] = 9,		 [N_READ] = 9,		[N_RECALIBRATE] = 2,
	[N_SENSE_INTERRUPT] = 1, [N_WRITE_DELETED] = 9, [N_READ_ID] = 2,
	[N_READ_DELETED] = 9,	 [N_FORMAT] = 6,	[N_SEEK] = 3,
	[N_SCAN_EQUAL] = 9,	 [N_SCAN_LOW] = 9,	[N_SCAN_HIGH] = 9,
};

uint64_t necm_scaled(const struct nec_model *nec, uint64_t ns)
{
	uint32_t hz = nec->fdc.in.fast_hz;

	return hz ? ns * 8000000 / hz : NEVER / 2;
}

void necm_start_result(struct nec_model *nec, unsigned int count)
{
	nec->state = N_RESULT;
	nec->results = count;
	nec->given = 0;
}

static void withdraw(struct nec_model *nec, uint64_t delay_ns)
{
	struct fdc *fdc = &nec->fdc;

	nec->requested = false;
	fdc->out.drq = false;
	fdc->falls.intrq = fdc->world->now + delay_ns;
}

void necm_finish(struct nec_model *nec, uint8_t st0)
{
	struct fdc *fdc = &nec->fdc;

	withdraw(nec, 0);
	if (nec->st1)
		st0 |= ST0_ABNORMAL;
	nec->result[0] = st0 | (nec->command[C_UNIT] & 7);
	nec->result[1] = nec->st1;
	nec->result[2] = nec->st2;
	memcpy(nec->result + 3, nec->command + C_C, 4);
	if (nec->state != N_COMMAND)
		nec->unload_at = fdc->world->now +
				 necm_scaled(nec, nec->unload_time * 16 * MS);
	fdc->timer = NEVER;
	fdc->receiving = false;
	fdc->out.write_gate = false;
	necm_start_result(nec, 7);
	fdc_raise_intrq(fdc);
}

void necm_request(struct nec_model *nec, bool last)
{
	struct fdc *fdc = &nec->fdc;

	nec->requested = true;
	nec->last_byte = last;
	/* 13 us of 16 in MFM, 27 of 32 in FM. */
	nec->serve_by = fdc->world->now +
			fdc->cell_ns * (fdc->framer.mfm ? 26ULL : 27ULL) / 2;
	if (nec->no_dma)
		fdc_raise_intrq(fdc);
	else
		fdc_raise_drq(fdc);
}

void necm_expire(struct nec_model *nec)
{
	struct fdc *fdc = &nec->fdc;

	if (!nec->requested || fdc->world->now <= nec->serve_by)
		return;
	violation(fdc->world, "%s: data request served too late", fdc->name);
	withdraw(nec, 0);
	nec->data = 0;
	if (nec->last_byte)
		return;
	nec->st1 |= ST1_OVERRUN;
	nec->terminated = true;
}

static void invalid(struct nec_model *nec)
{
	nec->result[0] = 0x80;
	necm_start_result(nec, 1);
}

static void execute(struct nec_model *nec)
{
	const struct fdc_inputs *in = &nec->fdc.in;
	const uint8_t *command = nec->command;

	if (nec_operation(nec) != N_SPECIFY &&
	    nec_operation(nec) != N_SENSE_INTERRUPT)
		nec->head = command[C_UNIT] & 4;
	switch (nec_operation(nec)) {
	case N_SPECIFY:
		nec->step_rate = 16 - (command[1] >> 4);
		nec->unload_time = command[1] & 15 ? command[1] & 15 : 16;
		nec->load_time = command[2] >> 1 ? command[2] >> 1 : 128;
		nec->no_dma = command[2] & 1;
		nec->specified = true;
		break;
	case N_SENSE_DRIVE:
		nec->result[0] = in->fault << 7 | in->protect << 6 |
				 in->ready << 5 | in->track0 << 4 |
				 in->two_sided << 3 | (command[C_UNIT] & 7);
		necm_start_result(nec, 1);
		break;
	case N_RECALIBRATE:
	case N_SEEK:
		necm_start_seek(nec);
		break;
	case N_SENSE_INTERRUPT:
		necm_sense_interrupt(nec);
		break;
	default:
		necm_begin(nec);
	}
}

static void command_byte(struct nec_model *nec, uint8_t value)
{
	unsigned int length;

	nec->command[nec->taken++] = value;
	length = command_length[nec_operation(nec)];
	/* A seek that has ended must be sensed before anything else. */
	if (!length ||
	    (nec_operation(nec) != N_SENSE_INTERRUPT && nec->taken == 1 &&
	     necm_interrupt_pending(nec, ST0_SEEK_END))) {
		nec->taken = 0;
		invalid(nec);
	} else if (nec->taken == length) {
		nec->taken = 0;
		execute(nec);
	}
	necm_background(nec);
}

static bool accessed_too_soon(struct nec_model *nec)
{
	struct fdc *fdc = &nec->fdc;

	if (fdc->world->now >= nec->status_valid_at)
		return false;
	violation(fdc->world,
		  "%s: accessed too soon after a command or result byte",
		  fdc->name);
	return true;
}

static uint8_t main_status(struct nec_model *nec)
{
	uint8_t status = 0;

	for (unsigned int i = 0; i < 4; i++)
		status |= nec->unit[i].seeking << i;
	if (nec->state == N_COMMAND)
		return status | 0x80 | (nec->taken ? 0x10 : 0);
	if (nec->state == N_RESULT)
		return status | 0xd0;
	status |= nec_writing(nec) || nec_scanning(nec) ? 0x10 : 0x50;
	if (nec->no_dma)
		status |= nec->requested ? 0xa0 : 0x20;
	return status;
}

/* Whether this access to the data register answers a request for a byte. */
static bool answers_request(struct nec_model *nec, bool to_chip)
{
	struct fdc *fdc = &nec->fdc;

	necm_expire(nec);
	if (nec->state <= N_RESULT || !nec->requested ||
	    to_chip != (nec_writing(nec) || nec_scanning(nec)) ||
	    fdc->in.dma_acknowledge == nec->no_dma) {
		violation(fdc->world, "%s: data register %s out of turn",
			  fdc->name, to_chip ? "written" : "read");
		return false;
	}
	withdraw(nec, INT_FALL_NS);
	return true;
}

static uint8_t nec_read(struct fdc *fdc, unsigned int address)
{
	struct nec_model *nec = nec_of(fdc);
	uint8_t value;

	if (accessed_too_soon(nec))
		return 0x80;
	necm_expire(nec);
	if (!(address & 1) && !fdc->in.dma_acknowledge)
		return main_status(nec);
	if (nec->state != N_RESULT)
		return answers_request(nec, false) ? nec->data : 0xff;
	value = nec->result[nec->given++];
	nec->status_valid_at = fdc->world->now + necm_scaled(nec, LAG_NS);
	fdc->out.intrq = false;
	if (nec->given == nec->results) {
		nec->state = N_COMMAND;
		necm_background(nec);
	}
	return value;
}

static void nec_write(struct fdc *fdc, unsigned int address, uint8_t value)
{
	struct nec_model *nec = nec_of(fdc);

	if (!(address & 1) && !fdc->in.dma_acknowledge) {
		violation(fdc->world, "%s: main status written", fdc->name);
	} else if (accessed_too_soon(nec)) {
		return;
	} else if (nec->state == N_COMMAND) {
		nec->status_valid_at =
			fdc->world->now + necm_scaled(nec, LAG_NS);
		command_byte(nec, value);
	} else if (answers_request(nec, true)) {
		nec->data = value;
		if (nec_scanning(nec))
			necm_scan_byte(nec);
	}
}

static void nec_timer(struct fdc *fdc)
{
	struct nec_model *nec = nec_of(fdc);

	switch (nec->state) {
	case N_LOAD_HEAD:
		necm_loaded(nec);
		break;
	case N_GAP2:
		necm_open_gate(nec, N_WRITING);
		break;
	case N_WRITING:
		necm_write_byte(nec);
		break;
	case N_FORMATTING:
	case N_LAST_GAP:
		necm_format_byte(nec);
		break;
	default:
		necm_background(nec);
	}
}

/* It keeps the values set by Specify. */
static void reset(struct nec_model *nec)
{
	nec->specified = false;
	nec->state = N_COMMAND;
	nec->taken = 0;
	nec->requested = false;
	nec->head = false;
	nec->unload_at = 0;
	nec->poll_at = NEVER;
	for (unsigned int i = 0; i < 4; i++) {
		struct nec_unit *unit = &nec->unit[i];
		uint8_t kept = nec->reset_keeps_cylinder ? unit->cylinder : 0;

		*unit = (struct nec_unit){ .cylinder = kept };
	}
}

static void nec_inputs(struct fdc *fdc, const struct fdc_inputs *before)
{
	const struct fdc_inputs *in = &fdc->in;
	struct nec_model *nec = nec_of(fdc);
	bool executing = nec->state > N_RESULT;

	fdc->out.write_pins_high = fdc->traits.value[T_WRITE_PINS_HIGH];
	if (in->reset) {
		reset(nec);
		return;
	}
	if (in->fast_hz < 2000000 || in->fast_hz > 8000000)
		violation(fdc->world, "%s: clock of %u Hz", fdc->name,
			  in->fast_hz);
	if (executing &&
	    (in->fast_hz != before->fast_hz || in->slow_hz != before->slow_hz))
		violation(fdc->world, "%s: clock changed while busy",
			  fdc->name);
	if (!executing) {
		necm_background(nec);
	} else if (!in->ready) {
		necm_finish(nec, 0xc0 | ST0_NOT_READY);
	} else if (in->fault && fdc->out.write_gate) {
		necm_finish(nec, ST0_ABNORMAL | ST0_EQUIPMENT_CHECK);
	} else if (in->terminal_count && !before->terminal_count) {
		nec->terminated = true;
		withdraw(nec, 0);
		if (nec->state == N_FIND_ID)
			necm_finish(nec, 0);
	} else if (in->index && !before->index && !fdc->hung) {
		necm_index(nec);
	}
}

struct fdc *fdc_new_upd765(const char *name)
{
	static const struct fdc_ops ops = { nec_read, nec_write, nec_inputs,
					    nec_timer, necm_received };
	struct nec_model *nec;

	if (strcasecmp(name, "upd765a") != 0 && strcasecmp(name, "upd765") != 0)
		return NULL;
	nec = calloc(1, sizeof(*nec));
	if (!nec)
		return NULL;
	nec->fdc.ops = &ops;
	nec->fdc.name = "upd765a";
	nec->fdc.timing = &timing;
	nec->fdc.framer.three_syncs_only = true;
	nec->poll_at = NEVER;
	nec->step_rate = 16;
	nec->unload_time = 16;
	nec->load_time = 128;
	return &nec->fdc;
}
