// SPDX-License-Identifier: GPL-2.0-or-later
/* Finding, reading, writing and formatting sectors as the disk turns. */
#include "wd11c00.h"

/* In bytes, from captures of a WD1003V's tracks. */
#define USUAL_PITCH 570
#define FIRST_ID 30 /* after the index */
#define ID_SYNC 13 /* zeros that the separator needs before an ID */
#define ID_BYTES 7
#define ID_TO_MARK 22
#define ID_TO_END (ID_TO_MARK + 2 + FIELD_BYTES)

#define SEARCH_TURNS 10
#define QUICK_SEARCH_TURNS 2
#define ECC_REREADS 8
#define FLAW_BYTE 301
#define BAD_BLOCK_MARK 0x80

static void search(struct wd11c00 *tf);

static bool retries(const struct wd11c00 *tf)
{
	return !(tf->reg[TF_COMMAND] & 1);
}

static unsigned int search_turns(const struct wd11c00 *tf)
{
	return retries(tf) ? SEARCH_TURNS : QUICK_SEARCH_TURNS;
}

static unsigned int pitch(const struct wd11c00 *tf)
{
	return tf->trait[TF_PITCH] ?: USUAL_PITCH;
}

/* 18 sectors fit only at the least pitch, so a file that has them keeps it. */
static uint64_t sync_offset_ns(const struct wd11c00 *tf,
			       const struct hard_track *track,
			       unsigned int slot)
{
	unsigned int bytes = track->slots == TRACK_SLOTS ? USUAL_PITCH :
							   pitch(tf);

	return (FIRST_ID - ID_SYNC + slot * bytes) * ST506_BYTE_NS;
}

static void after_bytes(struct wd11c00 *tf, unsigned int bytes,
			tf_step_fn *step)
{
	tf_at(tf, tf->world->now + bytes * ST506_BYTE_NS, step);
}

static uint64_t nth_index(const struct wd11c00 *tf, unsigned int count)
{
	const struct st506 *drive = tf_drive(tf);

	if (drive->faults.no_index)
		return NEVER;
	return st506_passes(drive, 0) + (count - 1) * st506_turn_ns(drive);
}

/* The slot that search() chose, unless a fault has taken it since. */
static struct hard_slot *found_slot(struct wd11c00 *tf)
{
	struct hard_track *track = st506_track(tf_drive(tf));

	return track && tf->slot < track->slots ? &track->slot[tf->slot] : NULL;
}

/* Counts a sector off. Returns whether another is wanted. */
static bool next_sector(struct wd11c00 *tf)
{
	const struct tf_parameters *shape = &tf->parameters[tf->drive];
	uint8_t *reg = tf->reg;

	tf->rereads = tf->misses = 0;
	tf->reseeked = false;
	if (!--reg[TF_COUNT])
		return false;
	if (reg[TF_SECTOR]++ < shape->sectors)
		return true;
	reg[TF_SECTOR] = 1;
	if ((reg[TF_SDH] & 15U) + 1 < shape->heads) {
		reg[TF_SDH]++;
	} else {
		reg[TF_SDH] &= 0xf0;
		reg[TF_HIGH] += !++reg[TF_LOW];
	}
	return true;
}

static void after_half_overhead(struct wd11c00 *tf, tf_step_fn *step)
{
	tf_at(tf, tf->world->now + tf_overhead_ns(tf) / 2, step);
}

void wd2010_sector_taken(struct wd11c00 *tf)
{
	if (tf->failed || !next_sector(tf)) {
		tf->uses_drive = false;
		return;
	}
	tf->busy = true;
	tf->corrected &= tf->trait[TF_STICKY_CORRECTED] != 0;
	after_half_overhead(tf, wd2010_seek);
}

static void deliver(struct wd11c00 *tf)
{
	if (tf->operation == TF_READ)
		tf_request_data(tf, true);
	else if (next_sector(tf))
		wd2010_seek(tf);
	else
		tf_finish(tf, 0);
}

static void deliver_bad(struct wd11c00 *tf)
{
	tf_finish(tf, ERR_ECC);
	if (tf->operation == TF_READ)
		tf_request_data(tf, true);
}

static bool may_correct(const struct wd11c00 *tf, uint32_t syndrome)
{
	if (tf_is_long(tf))
		return tf->trait[TF_LONG_CORRECTS];
	if (!retries(tf))
		return tf->trait[TF_CORRECTS_AT_ONCE];
	return tf->rereads && syndrome == tf->syndrome;
}

static void check_field(struct wd11c00 *tf)
{
	uint32_t syndrome = ecc32_syndrome(tf->buffer);

	if (syndrome && may_correct(tf, syndrome) &&
	    ecc32_correct(tf->buffer, syndrome)) {
		tf->corrected = true;
		syndrome = 0;
	}
	tf->syndrome = syndrome;
	if (!syndrome || tf_is_long(tf))
		after_half_overhead(tf, deliver);
	else if (retries(tf) && tf->rereads++ < ECC_REREADS)
		search(tf);
	else
		after_half_overhead(tf, deliver_bad);
}

static void field_read(struct wd11c00 *tf)
{
	const struct hard_slot *slot = found_slot(tf);

	if (!slot) {
		search(tf);
		return;
	}
	if (slot->no_mark) {
		if (++tf->misses < search_turns(tf))
			search(tf);
		else
			tf_finish(tf, ERR_DM);
		return;
	}
	memcpy(tf->buffer, slot->field, FIELD_BYTES);
	if (slot->flaw_percent &&
	    world_random(tf->world) % 100 < slot->flaw_percent) {
		tf->buffer[FLAW_BYTE] ^= 0x80 | world_random(tf->world);
		tf->buffer[FLAW_BYTE + 1] ^= 1 | world_random(tf->world);
	}
	check_field(tf);
}

static void open_gate(struct wd11c00 *tf)
{
	struct st506 *drive = tf_drive(tf);

	tf->gate = (struct tf_gate){ true, tf->world->now, NULL, drive };
	adapter_gate_rises(tf->adapter);
	if (tf->adapter->armed)
		tf->gate.track = st506_begin_write(drive);
}

static void mark_written(struct wd11c00 *tf)
{
	tf->gate.track->written = true;
	tf->gate.drive->platters.unsaved = true;
}

/* Records the first @bytes of @field. A write that stops leaves a splice. */
static void record(struct wd11c00 *tf, struct hard_slot *slot,
		   const uint8_t *field, unsigned int bytes)
{
	unsigned int splice = earlier(bytes, FIELD_BYTES - 2);

	memcpy(slot->field, field, bytes);
	if (bytes < FIELD_BYTES ||
	    st506_writes_badly(tf->gate.drive, tf_precompensates(tf))) {
		slot->field[splice] ^= 0xff;
		slot->field[splice + 1] ^= 0xff;
	}
	slot->no_mark = false;
	slot->spoilt = ecc32_syndrome(slot->field);
	mark_written(tf);
}

void wd2010_cut_write(struct wd11c00 *tf)
{
	struct hard_track *track = tf->gate.track;
	uint64_t bytes = (tf->world->now - tf->gate.since) / ST506_BYTE_NS;

	if (track && tf->operation == TF_FORMAT) {
		track->slots = 0;
		mark_written(tf);
	} else if (track) {
		record(tf, &track->slot[tf->slot], tf->buffer,
		       earlier(bytes, FIELD_BYTES - 1));
	}
	tf->gate = (struct tf_gate){};
}

static void after_write(struct wd11c00 *tf)
{
	if (next_sector(tf))
		tf_request_data(tf, true);
	else
		tf_finish(tf, 0);
}

static void field_written(struct wd11c00 *tf)
{
	if (tf->gate.track)
		record(tf, &tf->gate.track->slot[tf->slot], tf->buffer,
		       FIELD_BYTES);
	tf->gate = (struct tf_gate){};
	after_half_overhead(tf, after_write);
}

static void id_read(struct wd11c00 *tf)
{
	const struct hard_slot *slot = found_slot(tf);

	if (!slot) {
		search(tf);
	} else if (slot->flagged) {
		tf_finish(tf, ERR_BB);
	} else if (tf->operation != TF_WRITE) {
		after_bytes(tf, ID_TO_END - ID_BYTES, field_read);
	} else {
		if (!tf_is_long(tf))
			ecc32_seal(tf->buffer);
		open_gate(tf);
		after_bytes(tf, ID_TO_END - ID_BYTES, field_written);
	}
}

static void id_missed(struct wd11c00 *tf)
{
	if (!tf->trait[TF_RESEEK] || !retries(tf) || tf->reseeked) {
		tf_finish(tf, ERR_ID);
		return;
	}
	tf->reseeked = true;
	wd2010_scan_id(tf);
	wd2010_seek(tf);
}

/* An ID records three bits of the head number. */
static bool is_wanted_track(const struct wd11c00 *tf,
			    const struct hard_track *track)
{
	return track && !track->foreign &&
	       track->id_cylinder == tf_cylinder(tf) &&
	       track->id_head == (tf->reg[TF_SDH] & 7U);
}

static void search(struct wd11c00 *tf)
{
	struct st506 *drive = tf_drive(tf);
	const struct hard_track *track = st506_track(drive);
	unsigned int slots = is_wanted_track(tf, track) ? track->slots : 0;
	uint64_t soonest = NEVER;

	for (unsigned int i = 0; i < slots; i++) {
		uint64_t at;

		if (track->slot[i].no_id ||
		    track->slot[i].number != tf->reg[TF_SECTOR])
			continue;
		at = st506_passes(drive, sync_offset_ns(tf, track, i));
		if (at < soonest)
			tf->slot = i;
		soonest = earlier(soonest, at);
	}
	if (soonest == NEVER)
		tf_at(tf, nth_index(tf, search_turns(tf)), id_missed);
	else
		tf_at(tf, soonest + (ID_SYNC + ID_BYTES) * ST506_BYTE_NS,
		      id_read);
}

static void lay_track(struct wd11c00 *tf, struct hard_track *track)
{
	uint64_t room =
		st506_turn_ns(tf->gate.drive) / ST506_BYTE_NS - FIRST_ID;
	uint8_t zeros[FIELD_BYTES] = {};

	ecc32_seal(zeros);
	track->slots = earlier(tf->reg[TF_COUNT] ?: 256,
			       earlier(room / pitch(tf), TRACK_SLOTS));
	track->foreign = false;
	track->id_cylinder = tf_cylinder(tf);
	track->id_head = tf->reg[TF_SDH] & 7;
	for (size_t i = 0; i < track->slots; i++) {
		struct hard_slot *slot = &track->slot[i];

		slot->flagged = tf->buffer[2 * i] & BAD_BLOCK_MARK;
		slot->number = tf->buffer[2 * i + 1];
		slot->no_id = false;
		record(tf, slot, zeros, FIELD_BYTES);
	}
}

static void end_format(struct wd11c00 *tf)
{
	if (tf->gate.track)
		lay_track(tf, tf->gate.track);
	tf->gate = (struct tf_gate){};
	tf->reg[TF_COUNT] = 0;
	tf_finish(tf, 0);
}

static void begin_format(struct wd11c00 *tf)
{
	open_gate(tf);
	tf_at(tf, nth_index(tf, 2), end_format);
}

void wd2010_on_cylinder(struct wd11c00 *tf)
{
	if (tf->operation == TF_FORMAT)
		tf_at(tf, nth_index(tf, 1), begin_format);
	else
		search(tf);
}
