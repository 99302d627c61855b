// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Lists a track by asking for its sectors, as the S-1401 shows no IDs. The times
 * at which they answer tell whether there is room for one that it cannot ask for.
 */
#include "common/board_limits.h"
#include "s1401.h"

/* The host waits 30 s. */
#define SURVEY_BUDGET_US 20000000
/* Addresses past the last that answered, which are tried if there is room. */
#define TRIED_BEYOND 2
/* Formats leave up to 8% of a turn unused; 1.5% more is the drives' tolerance. */
#define MOST_SPARE_US(turn_us) ((turn_us) / 200 * 19)
/*
 * IBM's tracks of 26 sectors leave room for a 27th, at a pitch of 3.57% of a turn
 * or more. A format that used that room would have had to shorten its gaps.
 */
#define IBM_SECTORS 26
#define IBM_PITCH_US(turn_us) ((turn_us) / 1000 * 35)
/* Gap 3 of the board's own formats, in Tables 4-10 and 4-11, is 27 FM bytes. */
#define OWN_GAP3_US(mode) (27 * 8000 / ferric_mode_kbps((mode) & ~1U))

struct trial {
	struct bridge *bridge;
	struct ferric_plan *plan; /* every sector that the board can ask for */
	uint64_t tried, found, good, bad_ids;
	unsigned int highest; /* sector number that was found */
	unsigned int ceiling; /* above which nothing is expected */
};

static uint64_t slots_below(unsigned int count)
{
	return (1ULL << count) - 1;
}

static void sort(uint32_t *values, unsigned int count)
{
	for (unsigned int i = 1; i < count; i++) {
		uint32_t value = values[i];
		unsigned int j = i;

		for (; j && values[j - 1] > value; j--)
			values[j] = values[j - 1];
		values[j] = value;
	}
}

static uint32_t time_of(const struct trial *trial, unsigned int slot)
{
	return rotation_between(&floppy_of(trial->bridge)->rotation,
				__builtin_ctzll(trial->found) + 1, slot + 1);
}

/* The median time from one sector to the next. */
static uint32_t pitch_us(const struct trial *trial)
{
	uint32_t *at_us = trial->bridge->engine.at_us;
	unsigned int count = 0;

	for (unsigned int i = 0; i < trial->plan->count; i++)
		if (trial->found >> i & 1)
			at_us[count++] = time_of(trial, i);
	sort(at_us, count);
	at_us[count] = floppy_of(trial->bridge)->rotation.turn_us;
	for (unsigned int i = 0; i < count; i++)
		at_us[i] = at_us[i + 1] - at_us[i];
	sort(at_us, count);
	return at_us[(count - 1) / 2];
}

static bool fills_the_turn(const struct trial *trial)
{
	uint32_t turn_us = floppy_of(trial->bridge)->rotation.turn_us;
	unsigned int count = __builtin_popcountll(trial->found);
	unsigned int mode = trial->plan->mode, n = trial->plan->slot[0].id.n;
	uint32_t pitch, spare_us;

	if (!count || trial->found != slots_below(count))
		return false;
	pitch = pitch_us(trial);
	spare_us = count * pitch < turn_us ? turn_us - count * pitch : 0;
	/* The board's short gaps leave more room, but not always for a sector. */
	if (spare_us < pitch &&
	    time_apart(pitch, sector_length_us(mode, n) + OWN_GAP3_US(mode)) <
		    pitch / 50)
		return true;
	/* They could be the first halves of longer sectors. */
	if (pitch >= sector_length_us(mode, n + 1) ||
	    spare_us > MOST_SPARE_US(turn_us))
		return false;
	return spare_us < sector_length_us(mode, n) ||
	       (count == IBM_SECTORS && pitch >= IBM_PITCH_US(turn_us));
}

static void begin_trial(struct trial *trial, struct bridge *bridge,
			unsigned int size_code)
{
	struct floppy_track track = floppy_of(bridge)->track;
	const struct s1401_unit *unit = s1401_unit(bridge);
	struct ferric_plan *plan = &bridge->job.plan[0];

	*plan = (struct ferric_plan){ track.cylinder, track.head, track.mode,
				      ferric_s1401_capacity(track.mode,
							    size_code) };
	for (unsigned int i = 0; i < plan->count; i++)
		plan->slot[i].id = (struct ferric_id){ track.cylinder,
						       track.head, i + 1,
						       size_code };
	*trial = (struct trial){ .bridge = bridge,
				 .plan = plan,
				 .ceiling = plan->count };
	if (unit->count && unit->mode == track.mode &&
	    unit->size_code == size_code)
		trial->ceiling = unit->count;
	rotation_expect(&floppy_of(bridge)->rotation, plan);
}

/* Each silent address costs five turns, so one ends the search above it. */
static uint64_t slots_to_try(const struct trial *trial)
{
	uint64_t untried = ~trial->tried & slots_below(trial->plan->count);

	if (untried & slots_below(trial->ceiling))
		return untried & slots_below(trial->ceiling);
	if (fills_the_turn(trial))
		return 0;
	return untried & -untried & slots_below(trial->highest + TRIED_BEYOND);
}

static void note_found(struct trial *trial, unsigned int slot)
{
	trial->found |= 1ULL << slot;
	if (slot >= trial->highest)
		trial->highest = slot + 1;
	if (slot >= trial->ceiling)
		trial->ceiling = trial->plan->count;
}

static int keep_sector(struct trial *trial, const struct sector_op *op)
{
	struct bridge *bridge = trial->bridge;
	size_t bytes = ferric_sector_bytes(op->id.n);
	struct s1401_unit *unit = s1401_unit(bridge);

	trial->good |= 1ULL << (op->id.r - 1);
	memcpy(hal_buffer(bridge->bus.hal) + FLOPPY_KEPT_OFFSET +
		       (op->id.r - 1) * bytes,
	       op->data, bytes);
	if (unit->timed)
		return 0;
	unit->timed = true;
	return floppy_time_turn(bridge, op);
}

/* Returns how the one sector that it tries has read. */
static int try_sector(struct trial *trial, uint64_t slots)
{
	struct sector_op op = { .data = trial->bridge->engine.sector };
	unsigned int slot = 0;
	int fault =
		floppy_read_next(trial->bridge, trial->plan, slots, &op, &slot);
	unsigned int code = fault_code(fault);

	trial->tried |= 1ULL << slot;
	if (!code || code == FERRIC_E_DATA_CRC || code == FERRIC_E_DATA_MARK)
		note_found(trial, slot);
	else if (code == FERRIC_E_ID_CRC)
		trial->bad_ids |= 1ULL << slot;
	else if (slot >= trial->highest && slot < trial->ceiling)
		trial->ceiling = slot;
	return fault ? fault : keep_sector(trial, &op);
}

/* The last track's size is tried on the sector that comes first. */
static int open_trial(struct trial *trial, struct bridge *bridge)
{
	const struct s1401_unit *unit = s1401_unit(bridge);
	uint8_t size_code = unit->size_code;
	int fault;

	if (unit->numbered && unit->count &&
	    unit->mode == floppy_of(bridge)->track.mode) {
		begin_trial(trial, bridge, size_code);
		fault = try_sector(trial, slots_to_try(trial));
		if (!fault || !floppy_goes_on(fault))
			return fault;
	}
	fault = s1401_find_size(bridge, &size_code);
	if (!fault)
		fault = s1401_find_numbering(bridge, size_code);
	if (!fault)
		begin_trial(trial, bridge, size_code);
	return fault;
}

static void list_found(const struct trial *trial, struct ferric_survey *survey)
{
	uint32_t at_us = 0;

	survey->mode = trial->plan->mode;
	survey->overflow = fills_the_turn(trial) ? 0 : FERRIC_SURVEY_UNLISTED;
	for (unsigned int i = 0; i < trial->plan->count; i++) {
		if (trial->found >> i & 1)
			at_us = time_of(trial, i);
		else if (!(trial->bad_ids >> i & 1))
			continue;
		survey->seen[survey->count++] = (struct ferric_seen_id){
			.id = trial->plan->slot[i].id,
			.flags = trial->found >> i & 1 ? 0 : FERRIC_ID_BAD_CRC,
			.at_us = ferric_le32(at_us),
		};
	}
}

/* With nothing but fill to compare, only a profile says that there are two heads. */
static void doubt_side(struct bridge *bridge, struct ferric_survey *survey)
{
	enum sides sides = s1401_unit(bridge)->sides;

	if (sides == SIDES_SAME)
		*survey = (struct ferric_survey){
			.overflow = FERRIC_SURVEY_DOUBTFUL
		};
	else if (sides == SIDES_ALL_FILL &&
		 !(bridge->drive->profile.flags & FERRIC_DRIVE_CONFIGURED))
		survey->overflow = FERRIC_SURVEY_UNLISTED;
}

static int list_track(struct bridge *bridge, uint32_t deadline_us)
{
	struct floppy *floppy = floppy_of(bridge);
	uint16_t epoch = bridge->drive->epoch;
	struct s1401_unit *unit;
	struct trial trial;
	uint64_t slots;
	int fault = open_trial(&trial, bridge);

	if (fault)
		return fault;
	while (!time_reached(bus_now(&bridge->bus), deadline_us) &&
	       (slots = slots_to_try(&trial))) {
		fault = try_sector(&trial, slots);
		if (!floppy_goes_on(fault))
			return fault;
	}
	list_found(&trial, &bridge->engine.survey);
	fault = s1401_compare_sides(bridge, trial.plan->slot[0].id.n);
	if (fault)
		return fault;
	unit = s1401_unit(bridge);
	if (trial.plan->head)
		doubt_side(bridge, &bridge->engine.survey);
	unit->mode = trial.plan->mode;
	unit->size_code = trial.plan->slot[0].id.n;
	unit->count = trial.highest;
	floppy->kept = trial.good;
	floppy->kept_size_code = unit->size_code;
	floppy->kept_epoch = epoch;
	return 0;
}

/* What a track with no sector to show may still hold, by the board's code. */
static unsigned int doubt_of(struct bridge *bridge, bool has_ids, int fault)
{
	if (fault_code(fault) != FERRIC_E_SEEK)
		return has_ids ? FERRIC_SURVEY_UNLISTED : 0;
	return s1401_of(bridge)->tells_blank ? FERRIC_SURVEY_UNLISTED :
					       FERRIC_SURVEY_DOUBTFUL;
}

int s1401_survey(struct bridge *bridge, unsigned int cylinder,
		 unsigned int head, unsigned int modes)
{
	const struct ferric_drive *profile = &bridge->drive->profile;
	struct ferric_survey *survey = &bridge->engine.survey;
	uint32_t deadline_us = bus_now(&bridge->bus) + SURVEY_BUDGET_US;

	if (head == 1 && profile->heads == 2 && profile->inches == 8 &&
	    cylinder < profile->cylinders && !floppy_of(bridge)->two_sided)
		return FAULT(TWO_SIDED, NONE);
	while (modes && !survey->count) {
		struct floppy_track track = { cylinder, head,
					      floppy_mode_in_turn(bridge->drive,
								  modes, 0) };
		int fault = floppy_position(bridge, track);
		bool has_ids = !fault;

		modes &= ~(1U << track.mode);
		if (has_ids)
			fault = list_track(bridge, deadline_us);
		if (!floppy_goes_on(fault))
			return fault;
		if (fault && survey->overflow != FERRIC_SURVEY_UNLISTED &&
		    doubt_of(bridge, has_ids, fault))
			survey->overflow = doubt_of(bridge, has_ids, fault);
	}
	return 0;
}
