// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Reads a whole hard disk. The first pass tries each sector once, so that what
 * is good is safe before a failing drive is worked any harder.
 */
#include "hard.h"

/* A later reading never replaces a better one. */
static unsigned int worth(enum ferric_hard_state state)
{
	static const uint8_t ranks[FERRIC_HARD_STATES] = {
		[FERRIC_HARD_NO_ID] = 1,     [FERRIC_HARD_NO_MARK] = 2,
		[FERRIC_HARD_FLAGGED] = 3,   [FERRIC_HARD_BAD_ECC] = 4,
		[FERRIC_HARD_CORRECTED] = 5, [FERRIC_HARD_DIFFERS] = 6,
		[FERRIC_HARD_GOOD] = 6,
	};

	return ranks[state];
}

static bool worth_retrying(enum ferric_hard_state state)
{
	return state != FERRIC_HARD_FLAGGED &&
	       worth(state) < worth(FERRIC_HARD_GOOD);
}

static int record(struct hard_reader *reader, uint32_t sector,
		  enum ferric_hard_state state, const uint8_t *data,
		  struct ferric_error *error)
{
	int err = 0;

	if (worth(state) <= worth(reader->map->state[sector]))
		return 0;
	if (worth(state) >= worth(FERRIC_HARD_BAD_ECC))
		err = reader->take(reader, sector, data, &state, error);
	if (!err)
		reader->map->state[sector] = state;
	return err;
}

/* One try each, without the card's retries. Keeps what came before a failure. */
static int read_once(struct hard_reader *reader, uint32_t first, uint32_t count,
		     struct ferric_error *error)
{
	struct ferric_hard *hard = reader->hard;
	size_t bytes = hard->long_reads ? LONG_BYTES : SECTOR_BYTES;
	unsigned int flags = FERRIC_HARD_JOB_NO_RETRY |
			     (hard->long_reads ? FERRIC_HARD_JOB_LONG : 0);
	int failure = hard_transfer(hard, FERRIC_OP_HARD_READ, first, count,
				    flags, error);

	for (uint32_t i = 0; i < count; i++) {
		enum ferric_hard_state state = hard_state_of(&hard->results[i]);
		const uint8_t *data = hard->data + i * bytes;
		int err;

		/* The manual does not rule out that a long read is corrected. */
		if (hard->long_reads && state == FERRIC_HARD_GOOD &&
		    !hard_ecc_holds(data))
			state = FERRIC_HARD_BAD_ECC;
		err = record(reader, first + i, state, data, error);
		if (err)
			return err;
	}
	return failure;
}

/* With the card's retries, which may seek again, and its correction. */
static int read_with_card(struct hard_reader *reader, uint32_t sector,
			  struct ferric_error *error)
{
	struct ferric_hard *hard = reader->hard;
	uint8_t data[LONG_BYTES];
	enum ferric_hard_state state;
	int err = hard_transfer(hard, FERRIC_OP_HARD_READ, sector, 1, 0, error);

	if (err)
		return err;
	state = hard_state_of(hard->results);
	memcpy(data, hard->data, SECTOR_BYTES);
	if (state != FERRIC_HARD_GOOD || !hard->long_reads)
		return record(reader, sector, state, data, error);
	/* The host's check has failed before, so the card's word is not enough. */
	err = hard_transfer(hard, FERRIC_OP_HARD_READ, sector, 1,
			    FERRIC_HARD_JOB_LONG, error);
	if (err)
		return err;
	memcpy(data + SECTOR_BYTES, hard->data + SECTOR_BYTES,
	       FERRIC_HARD_ECC_BYTES);
	if (hard->results->code || !hard_ecc_holds(data))
		state = FERRIC_HARD_BAD_ECC;
	return record(reader, sector, state, data, error);
}

static int finish_step(struct hard_reader *reader, const char *phase,
		       uint32_t next, struct ferric_error *error)
{
	int err = reader->save ? reader->save(reader, error) : 0;

	return err ? err : hard_progress(reader->hard, phase, next, error);
}

static int first_pass(struct hard_reader *reader, struct ferric_error *error)
{
	uint32_t most = hard_job_sectors(reader->hard), count;
	enum ferric_hard_state state;
	int err = 0;

	for (uint32_t at = 0;
	     !err && (count = ferric_hard_map_run(reader->map, at, &state));
	     at += count) {
		if (state != FERRIC_HARD_UNREAD)
			continue;
		if (count > most - at % most)
			count = most - at % most;
		err = read_once(reader, at, count, error);
		if (!err)
			err = finish_step(reader, "reading", at + count, error);
	}
	return err;
}

/* One more try at each bad sector from @first up to @end. */
static int retry_round(struct hard_reader *reader, uint32_t first, uint32_t end,
		       struct ferric_error *error)
{
	int err = 0;

	for (uint32_t at = first, count; !err && at < end; at += count + 1) {
		count = 0;
		while (at + count < end &&
		       worth_retrying(reader->map->state[at + count]))
			count++;
		if (count)
			err = read_once(reader, at, count, error);
	}
	return err;
}

static bool has_no_ids(const struct ferric_hard_map *map, uint32_t first)
{
	for (uint32_t i = 0; i < map->drive.sectors; i++)
		if (map->state[first + i] != FERRIC_HARD_NO_ID)
			return false;
	return true;
}

static int retry_track(struct hard_reader *reader, uint32_t first,
		       struct ferric_error *error)
{
	const struct ferric_hard_map *map = reader->map;
	uint32_t end = first + map->drive.sectors;
	int err = 0;

	/* Retrying all of a dead head's tracks would take hours. */
	if (has_no_ids(map, first)) {
		err = read_with_card(reader, first, error);
		if (has_no_ids(map, first))
			return err;
	}
	for (unsigned int i = 0; !err && i < reader->retries; i++) {
		err = retry_round(reader, first, end, error);
		if (!err)
			err = hard_progress(reader->hard, "retrying", first,
					    error);
	}
	for (uint32_t at = first; !err && at < end; at++)
		if (worth_retrying(map->state[at]))
			err = read_with_card(reader, at, error);
	return err;
}

int hard_read_passes(struct hard_reader *reader, struct ferric_error *error)
{
	const struct ferric_hard_map *map = reader->map;
	uint32_t sectors = map->drive.sectors;
	int err = first_pass(reader, error);

	if (!err && !has_no_ids(map, map->sectors - sectors))
		err = hard_look_past_end(reader->hard, error);
	for (uint32_t at = 0; !err && at < map->sectors; at++) {
		if (!worth_retrying(map->state[at]))
			continue;
		at -= at % sectors;
		err = retry_track(reader, at, error);
		at += sectors - 1;
		if (!err)
			err = finish_step(reader, "retrying", at, error);
	}
	return err;
}
