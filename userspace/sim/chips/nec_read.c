// SPDX-License-Identifier: GPL-2.0-or-later
/* The uPD765A's execution phase: the ID search, reading and scanning. */
#include "nec_model.h"

#define MULTI_TRACK 0x80
#define SKIP 0x20
#define START_NS (20 * US)
#define BLIND_US 600
/* All that real chips deliver of a 128-byte sector in MFM. */
#define MFM128_BYTES 80

static void check_write_clock(struct nec_model *nec)
{
	const struct fdc_inputs *in = &nec->fdc.in;

	if (in->slow_hz * (nec->fdc.framer.mfm ? 8 : 16) != in->fast_hz ||
	    in->slow_high_ns < 150 || in->slow_high_ns > 350)
		violation(nec->fdc.world, "%s: WCK of %u Hz, high for %u ns",
			  nec->fdc.name, in->slow_hz, in->slow_high_ns);
}

void necm_begin(struct nec_model *nec)
{
	struct fdc *fdc = &nec->fdc;
	bool loaded = fdc->world->now < nec->unload_at;

	nec->st1 = 0;
	nec->st2 = 0;
	nec->sectors = 0;
	nec->terminated = false;
	nec->last_sector = false;
	if (!fdc->in.ready) {
		necm_finish(nec, ST0_ABNORMAL | ST0_NOT_READY);
		return;
	}
	if (nec_writing(nec) && fdc->in.protect) {
		nec->st1 = ST1_NOT_WRITABLE;
		necm_finish(nec, 0);
		return;
	}
	fdc->framer.mfm = nec->command[C_CODE] & 0x40;
	fdc->cell_ns = necm_scaled(nec, fdc->framer.mfm ? 1000 : 2000);
	check_write_clock(nec);
	fdc->out.head_load = true;
	nec->state = N_LOAD_HEAD;
	fdc_after(fdc, necm_scaled(nec, loaded ? START_NS :
						 nec->load_time * 2 * MS));
}

static void search(struct nec_model *nec)
{
	struct fdc *fdc = &nec->fdc;

	nec->state = N_FIND_ID;
	nec->pulses = 0;
	nec->any_id = false;
	nec->wrong_cylinder = 0;
	fdc->receiving = true;
	framer_start(&fdc->framer, fdc->framer.mfm, FRAMER_HUNTING);
}

void necm_loaded(struct nec_model *nec)
{
	if (nec_operation(nec) == N_FORMAT ||
	    nec_operation(nec) == N_READ_TRACK)
		nec->state = N_AWAIT_INDEX;
	else
		search(nec);
}

void necm_index(struct nec_model *nec)
{
	uint64_t blind_ns =
		trait_or(&nec->fdc.traits, T_BLIND_US, BLIND_US) * US;

	nec->blind_until = nec->fdc.world->now + necm_scaled(nec, blind_ns);
	if (nec->state == N_AWAIT_INDEX && nec_operation(nec) == N_FORMAT) {
		necm_open_gate(nec, N_FORMATTING);
	} else if (nec->state == N_AWAIT_INDEX) {
		search(nec);
	} else if (nec->state == N_LAST_GAP) {
		necm_finish(nec, 0);
	} else if ((nec->state == N_FIND_ID || nec->state == N_IN_ID) &&
		   ++nec->pulses >= 2) {
		nec->st1 |= nec->any_id ? ST1_NO_DATA : ST1_MISSING_MARK;
		nec->st2 |= nec->wrong_cylinder;
		necm_finish(nec, 0);
	}
}

static void keep_looking(struct nec_model *nec)
{
	nec->state = N_FIND_ID;
	framer_hunt(&nec->fdc.framer);
}

static void end_of_id(struct nec_model *nec)
{
	struct fdc *fdc = &nec->fdc;
	uint8_t *command = nec->command;
	bool matches = !memcmp(nec->id, command + C_C, 4);
	bool bad = fdc->framer.crc;

	keep_looking(nec);
	nec->any_id = true;
	if (nec_operation(nec) == N_READ_ID) {
		if (bad && !fdc->traits.value[T_READ_ID_FAILS])
			return;
		nec->st1 |= bad ? ST1_DATA_ERROR | ST1_NO_DATA : 0;
		memcpy(command + C_C, nec->id, 4);
		necm_finish(nec, 0);
		return;
	}
	if (nec_operation(nec) == N_READ_TRACK) {
		nec->st1 |= (matches ? 0 : ST1_NO_DATA) |
			    (bad ? ST1_DATA_ERROR : 0);
	} else if (!matches) {
		if (!bad && nec->id[0] != command[C_C])
			nec->wrong_cylinder = nec->id[0] == 0xff ?
						      ST2_BAD_CYLINDER :
						      ST2_WRONG_CYLINDER;
		return;
	} else if (bad) {
		nec->st1 |= ST1_DATA_ERROR;
		necm_finish(nec, 0);
		return;
	}
	nec->size = 128U << (command[C_N] < 8 ? command[C_N] : 8);
	nec->state = nec_writing(nec) ? N_GAP2 : N_FIND_DATA;
	if (nec_writing(nec)) {
		fdc->receiving = false;
		fdc_after(fdc, (fdc->framer.mfm ? 22 : 11) * fdc_byte_ns(fdc));
	}
}

static void find_data(struct nec_model *nec, enum framer_event event,
		      uint8_t byte)
{
	const struct framer *framer = &nec->fdc.framer;
	bool wants_deleted = nec_operation(nec) == N_READ_DELETED;

	if (event != FRAMER_MARK &&
	    framer->hunted <= (framer->mfm ? 48 : 30) * 16)
		return;
	/* This chip does not recognise the data marks FA and F9. */
	if (event != FRAMER_MARK ||
	    (byte != MARK_DATA && byte != MARK_DELETED)) {
		nec->st1 |= ST1_MISSING_MARK;
		nec->st2 |= ST2_MISSING_MARK;
		necm_finish(nec, 0);
		return;
	}
	nec->skipping = false;
	if ((byte == MARK_DELETED) != wants_deleted &&
	    nec_operation(nec) != N_READ_TRACK) {
		nec->st2 |= ST2_CONTROL_MARK;
		nec->skipping = nec->command[C_CODE] & SKIP;
		nec->last_sector = !nec->skipping;
	}
	nec->state = N_IN_DATA;
	nec->count = 0;
	nec->scan_equal = true;
	nec->scan_met = true;
}

/* FF on either side matches anything. The first difference decides. */
void necm_scan_byte(struct nec_model *nec)
{
	if (!nec->scan_equal || nec->data == nec->disk_byte ||
	    nec->data == 0xff || nec->disk_byte == 0xff)
		return;
	nec->scan_equal = false;
	nec->scan_met = nec_operation(nec) ==
			(nec->disk_byte < nec->data ? N_SCAN_LOW : N_SCAN_HIGH);
}

/* Moves the command's ID on. False past the end of the cylinder. */
static bool advance(struct nec_model *nec)
{
	uint8_t *command = nec->command;

	if (nec_operation(nec) == N_READ_TRACK) {
		command[C_R]++;
		return ++nec->sectors != command[C_EOT];
	}
	if (command[C_R] != command[C_EOT]) {
		command[C_R] += nec_scanning(nec) ? command[C_DTL] : 1;
		return true;
	}
	command[C_R] = 1;
	if (command[C_CODE] & MULTI_TRACK) {
		command[C_H] ^= 1;
		command[C_UNIT] ^= 4;
		nec->head = command[C_UNIT] & 4;
		if (command[C_UNIT] & 4)
			return true;
	}
	command[C_C]++;
	return false;
}

void necm_end_of_sector(struct nec_model *nec)
{
	struct fdc *fdc = &nec->fdc;
	/* The trait counts MFM bytes, which take 16 us at 8 MHz. */
	uint64_t rest_ns = fdc->traits.value[T_GAP3_BYTES] * 16 * US;
	bool more;

	nec->blind_until = later(nec->blind_until,
				 fdc->world->now + necm_scaled(nec, rest_ns));
	if (nec->st1 & ST1_OVERRUN || nec->last_sector) {
		necm_finish(nec, nec->last_sector ? ST0_ABNORMAL : 0);
		return;
	}
	if (nec_scanning(nec) && nec->scan_met && !nec->skipping) {
		nec->st2 |= nec->scan_equal ? ST2_SCAN_HIT : 0;
		necm_finish(nec, 0);
		return;
	}
	more = advance(nec);
	if (more && !nec->terminated) {
		/* The separator is kept off for gap 3. */
		nec->blind_until =
			later(nec->blind_until,
			      fdc->world->now +
				      nec->command[C_GPL] * fdc_byte_ns(fdc));
		search(nec);
		return;
	}
	/* Without a terminal count, even good data ends as an error. */
	if (nec_scanning(nec))
		nec->st2 |= ST2_SCAN_NOT_SATISFIED;
	else if (!nec->terminated)
		nec->st1 |= ST1_END_OF_CYLINDER;
	necm_finish(nec, 0);
}

static unsigned int bytes_to_host(const struct nec_model *nec)
{
	unsigned int most = nec->fdc.framer.mfm ? MFM128_BYTES : 128;

	if (nec->command[C_N] || nec_scanning(nec))
		return nec->size;
	return nec->command[C_DTL] < most ? nec->command[C_DTL] : most;
}

static void in_data(struct nec_model *nec, uint8_t byte)
{
	necm_expire(nec);
	if (++nec->count <= bytes_to_host(nec) && !nec->terminated &&
	    !nec->skipping) {
		nec->data = byte;
		nec->disk_byte = byte;
		necm_request(nec, nec->count == bytes_to_host(nec));
	}
	if (nec->count < nec->size + 2)
		return;
	if (nec->fdc.framer.crc && !nec->skipping) {
		nec->st1 |= ST1_DATA_ERROR;
		nec->st2 |= ST2_DATA_ERROR;
		nec->last_sector |= nec_operation(nec) != N_READ_TRACK;
	}
	necm_end_of_sector(nec);
}

void necm_received(struct fdc *fdc, enum framer_event event, uint8_t byte)
{
	struct nec_model *nec = nec_of(fdc);

	if (nec->state == N_FIND_DATA) {
		find_data(nec, event, byte);
	} else if (event == FRAMER_NOTHING) {
		return;
	} else if (nec->state == N_IN_DATA) {
		in_data(nec, byte);
	} else if (nec->state == N_IN_ID) {
		nec->id[nec->count++] = byte;
		if (nec->count == sizeof(nec->id))
			end_of_id(nec);
	} else if (byte == MARK_ID && fdc->world->now >= nec->blind_until) {
		nec->state = N_IN_ID;
		nec->count = 0;
	} else {
		framer_hunt(&fdc->framer);
	}
}
