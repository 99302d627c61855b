// SPDX-License-Identifier: GPL-2.0-or-later
/* Reads, writes and formats the tracks of a job, a sector at a time. */
#include "firmware/core/job.h"
#include "floppy.h"

/*
 * A missing sector can cost five turns a try, and the host waits 60 s. What is
 * unfinished after this long is reported as it stands.
 */
#define JOB_BUDGET_US 45000000U

struct work {
	struct job_progress progress;
	struct bridge *bridge;
	const struct floppy_ops *ops;
	uint32_t began_us;
	uint16_t epoch;
	bool has_written;

	/* The current track. */
	const struct ferric_plan *plan;
	enum track_action action;
	uint8_t *data;
	uint64_t unfinished, written;
	bool last_try;
};

static bool was_found(int fault)
{
	return !fault || fault_code(fault) == FERRIC_E_DATA_CRC;
}

static bool has_data(int fault, const struct sector_op *op)
{
	return was_found(fault) && !(op->flags & FLOPPY_NO_DATA);
}

int floppy_time_turn(struct bridge *bridge, const struct sector_op *last)
{
	struct rotation *rotation = &floppy_of(bridge)->rotation;
	uint32_t nominal_us = rotation->turn_us;
	struct sector_op op = { .id = last->id, .data = bridge->engine.sector };
	int fault =
		floppy_saw(bridge, bridge->backend->floppy->read(bridge, &op));
	uint32_t turn_us = op.done_us - last->done_us;

	if (was_found(fault) &&
	    time_apart(turn_us, nominal_us) < SPEED_MARGIN(nominal_us))
		floppy_set_turn(bridge, turn_us);
	return floppy_goes_on(fault) ? 0 : fault;
}

int floppy_read_next(struct bridge *bridge, const struct ferric_plan *plan,
		     uint64_t slots, struct sector_op *op, unsigned int *slot)
{
	struct rotation *rotation = &floppy_of(bridge)->rotation;
	int fault;

	if (bus_cancelled(&bridge->bus))
		return FAULT_CANCELLED;
	*slot = rotation_next(rotation, plan, slots, false,
			      bus_now(&bridge->bus));
	*op = (struct sector_op){ .id = plan->slot[*slot].id,
				  .data = op->data };
	fault = floppy_saw(bridge, bridge->backend->floppy->read(bridge, op));
	if (was_found(fault) || fault_code(fault) == FERRIC_E_DATA_MARK)
		rotation_passed(rotation, op->id.r, op->done_us);
	return fault;
}

static uint8_t *data_of(const struct work *work, unsigned int slot)
{
	return work->data + work->bridge->engine.offset[slot];
}

static unsigned int bytes_of(const struct work *work, unsigned int slot)
{
	return ferric_sector_bytes(work->plan->slot[slot].id.n);
}

static void report(struct work *work, unsigned int slot)
{
	struct ferric_counters *counters = &work->bridge->drive->counters;
	struct ferric_result *result = &work->bridge->engine.result[slot];
	bool reading = work->action == TRACK_READ;

	work->unfinished &= ~(1ULL << slot);
	if (reading && !(result->flags & FERRIC_RESULT_DATA))
		memset(data_of(work, slot), 0, bytes_of(work, slot));
	count_up(work->action < TRACK_WRITE ? &counters->reads :
					      &counters->writes,
		 1);
	job_send_result(&work->progress, result,
			reading ? data_of(work, slot) : NULL);
}

static void complete(struct work *work, unsigned int slot, int fault)
{
	struct ferric_result *result = &work->bridge->engine.result[slot];

	/* If an earlier try read data with a bad CRC, report that instead. */
	if (fault && result->flags & FERRIC_RESULT_DATA)
		fault = FAULT(DATA_CRC, NONE);
	result->code = fault_code(fault);
	result->detail = fault_detail(fault);
	if (!fault || work->last_try)
		report(work, slot);
}

static void count_try(struct work *work, unsigned int slot)
{
	if (work->bridge->engine.result[slot].tries++)
		count_up(&work->bridge->drive->counters.retries, 1);
}

static bool out_of_time(const struct work *work)
{
	return bus_now(&work->bridge->bus) - work->began_us > JOB_BUDGET_US;
}

static void take_sector(struct work *work, unsigned int slot,
			const struct sector_op *op, int fault)
{
	struct ferric_result *result = &work->bridge->engine.result[slot];

	count_try(work, slot);
	if (has_data(fault, op)) {
		result->flags = FERRIC_RESULT_DATA;
		if (op->flags & FERRIC_SLOT_DELETED)
			result->flags |= FERRIC_RESULT_DELETED;
		if (work->action == TRACK_READ)
			memmove(data_of(work, slot), op->data,
				bytes_of(work, slot));
	}
	complete(work, slot, fault);
}

static int compare(const struct work *work, unsigned int slot,
		   const struct sector_op *op, int fault)
{
	if (!was_found(fault) && fault_code(fault) != FERRIC_E_DATA_MARK)
		return fault;
	if (fault ||
	    (op->flags ^ work->plan->slot[slot].flags) & FERRIC_SLOT_DELETED ||
	    memcmp(op->data, data_of(work, slot), bytes_of(work, slot)) != 0)
		return FAULT(WRITE_FAULT, NONE);
	return 0;
}

/* Reads @slots once each: for their data, or to verify what was written. */
static int read_pass(struct work *work, uint64_t slots)
{
	struct bridge *bridge = work->bridge;

	while (slots && !out_of_time(work)) {
		struct sector_op op = { .data = bridge->engine.sector };
		unsigned int slot;
		int fault =
			floppy_read_next(bridge, work->plan, slots, &op, &slot);

		if (!floppy_goes_on(fault))
			return fault;
		slots &= ~(1ULL << slot);
		if (work->action < TRACK_WRITE)
			take_sector(work, slot, &op, fault);
		else
			complete(work, slot, compare(work, slot, &op, fault));
		fault = !fault && !bridge->drive->turn_us ?
				floppy_time_turn(bridge, &op) :
				0;
		if (fault)
			return fault;
	}
	return 0;
}

/* The last check before each command that writes. */
static int may_write(struct work *work)
{
	if (bus_cancelled(&work->bridge->bus))
		return FAULT_CANCELLED;
	floppy_saw(work->bridge, 0);
	if (work->epoch != work->bridge->drive->epoch)
		return work->has_written ? FAULT(DOOR_OPEN, NONE) :
					   FAULT(DOOR_OPEN, MAYBE_CHANGED);
	work->has_written = true;
	return 0;
}

static int write_pass(struct work *work)
{
	struct bridge *bridge = work->bridge;
	struct rotation *rotation = &floppy_of(bridge)->rotation;

	for (uint64_t slots = work->unfinished; slots && !out_of_time(work);) {
		unsigned int slot = rotation_next(rotation, work->plan, slots,
						  true, bus_now(&bridge->bus));
		struct sector_op op = { .id = work->plan->slot[slot].id,
					.flags = work->plan->slot[slot].flags,
					.data = data_of(work, slot) };
		int fault = may_write(work);

		if (fault)
			return fault;
		fault = floppy_saw(bridge, work->ops->write(bridge, &op));
		if (!floppy_goes_on(fault))
			return fault;
		if (work->epoch != bridge->drive->epoch)
			return FAULT(DOOR_OPEN, NONE);
		slots &= ~(1ULL << slot);
		count_try(work, slot);
		if (!fault)
			rotation_passed(rotation, op.id.r, op.done_us);
		if (!fault && work->action == TRACK_WRITE_VERIFY)
			work->written |= 1ULL << slot;
		else
			complete(work, slot, fault);
	}
	return 0;
}

static struct floppy_track track_of(const struct ferric_plan *plan)
{
	return (struct floppy_track){ plan->cylinder, plan->head, plan->mode };
}

/* IDs of another cylinder may be the ones that the plan asks for. */
static int reach_track(struct work *work)
{
	const struct ferric_plan *plan = work->plan;
	int fault = floppy_position(work->bridge, track_of(plan));

	if (fault_code(fault) == FERRIC_E_SEEK &&
	    plan->slot[0].id.c != plan->cylinder)
		fault = 0;
	if (fault || !work->ops->prepare)
		return fault;
	return work->ops->prepare(work->bridge, plan,
				  work->action >= TRACK_WRITE);
}

/* Recalibrates once after a seek error; more would not help. */
static int enter_track(struct work *work)
{
	int fault = reach_track(work);

	if (fault_code(fault) != FERRIC_E_SEEK || work->bridge->job.tries < 2)
		return fault;
	fault = floppy_restore(work->bridge);
	return fault ? fault : reach_track(work);
}

static void list_wanted(struct work *work)
{
	struct engine *engine = &work->bridge->engine;
	unsigned int offset = 0;

	work->unfinished = 0;
	work->last_try = false;
	for (unsigned int i = 0; i < work->plan->count; i++) {
		if (work->plan->slot[i].flags & FERRIC_SLOT_SKIP)
			continue;
		work->unfinished |= 1ULL << i;
		engine->result[i] =
			(struct ferric_result){ .slot = i,
						.code = FERRIC_E_NOT_FOUND };
		engine->offset[i] = offset;
		offset += bytes_of(work, i);
	}
}

/* A survey by trying has just read these, so they need no second turn. */
static void take_kept(struct work *work)
{
	struct floppy *floppy = floppy_of(work->bridge);
	uint8_t *kept = hal_buffer(work->bridge->bus.hal) + FLOPPY_KEPT_OFFSET;

	if (work->action != TRACK_READ || work->progress.track ||
	    floppy->kept_epoch != work->bridge->drive->epoch)
		floppy->kept = 0;
	for (unsigned int i = 0; i < work->plan->count; i++) {
		struct ferric_id id = work->plan->slot[i].id;
		unsigned int rank = (id.r - 1U) % FERRIC_MAX_SECTORS;
		struct sector_op op = { 0 };

		if (!(work->unfinished >> i & 1) ||
		    !(floppy->kept >> rank & 1) ||
		    id.n != floppy->kept_size_code)
			continue;
		op.data = kept + (size_t)rank * bytes_of(work, i);
		take_sector(work, i, &op, 0);
	}
	floppy->kept = 0;
}

/* The ID that showed the head's arrival also shows which sector comes next. */
static void take_bearing(struct work *work)
{
	struct floppy *floppy = floppy_of(work->bridge);
	struct sector_op *arrival = &floppy->arrival;

	if (arrival->done_us && floppy->rotation.move != MOVE_NONE &&
	    arrival->id.n == floppy->rotation.size_code)
		rotation_learn_id(&floppy->rotation, arrival->id,
				  work->plan->mode, arrival->done_us);
	arrival->done_us = 0;
}

static int run_tries(struct work *work)
{
	int fault = 0;

	take_kept(work);
	rotation_expect(&floppy_of(work->bridge)->rotation, work->plan);
	take_bearing(work);
	for (unsigned int try = 1;
	     !fault && work->unfinished && !work->last_try; try++) {
		work->last_try = try >= work->bridge->job.tries;
		work->written = 0;
		if (work->action < TRACK_WRITE) {
			fault = read_pass(work, work->unfinished);
			continue;
		}
		fault = write_pass(work);
		if (!fault)
			fault = read_pass(work, work->written);
	}
	return fault;
}

static int transfer(struct work *work)
{
	int fault;

	list_wanted(work);
	if (!work->unfinished)
		return 0;
	fault = enter_track(work);
	if (!fault)
		fault = run_tries(work);
	if (!floppy_goes_on(fault))
		return fault;
	work->last_try = true;
	for (unsigned int i = 0; i < work->plan->count; i++) {
		if (work->unfinished >> i & 1 && fault)
			complete(work, i, fault);
		else if (work->unfinished >> i & 1)
			report(work, i);
	}
	return 0;
}

/* No ID confirms where a format goes, so a series begins from track 0. */
static int approach(struct work *work)
{
	struct bridge *bridge = work->bridge;
	struct floppy *floppy = floppy_of(bridge);
	struct floppy_track track = track_of(work->plan);
	int fault;

	if (floppy->has_formatted &&
	    floppy->formatted.cylinder == bridge->drive->cylinder &&
	    (uint8_t)(track.cylinder - bridge->drive->cylinder) <= 1)
		return 0;
	fault = reach_track(work);
	if (fault_code(fault) == FERRIC_E_SEEK && track.cylinder) {
		fault = floppy_restore(bridge);
		if (!fault)
			fault = floppy_position(bridge, track);
	}
	return floppy_goes_on(fault) ? 0 : fault;
}

static int lay_track(struct work *work, uint8_t *fill)
{
	struct bridge *bridge = work->bridge;
	struct floppy *floppy = floppy_of(bridge);
	struct ferric_plan plan = *work->plan;
	unsigned int rpm = ferric_get16(bridge->drive->profile.rpm);
	int fault;

	if (!ferric_plan_fit(&plan, ferric_track_capacity(plan.mode, rpm)))
		return FAULT(PARAMETER, TOO_LONG);
	fault = approach(work);
	if (!fault)
		fault = may_write(work);
	if (fault)
		return fault;
	fault = floppy_saw(bridge, work->ops->format(bridge, &plan, fill));
	count_up(&bridge->drive->counters.formats, 1);
	floppy->positioned = false;
	bridge->drive->cylinder = fault ? FERRIC_NO_CYLINDER : plan.cylinder;
	rotation_moved(&floppy->rotation, MOVE_STEP);
	if (!fault && work->epoch != bridge->drive->epoch)
		return FAULT(DOOR_OPEN, NONE);
	return fault;
}

/* With a stuck carriage, each track would be formatted over the one before. */
static int check_carriage(struct work *work, struct floppy_track before,
			  unsigned int c)
{
	int fault = floppy_position(work->bridge, before);

	if (fault == FAULT(SEEK, NONE) && c != before.cylinder &&
	    work->bridge->engine.found.c == c)
		return 0;
	if (fault_code(fault) != FERRIC_E_SEEK)
		return floppy_goes_on(fault) ? 0 : fault;
	work->bridge->drive->cylinder = FERRIC_NO_CYLINDER;
	floppy_of(work->bridge)->positioned = false;
	return FAULT(SEEK, LOST_STEPS);
}

static int format(struct work *work)
{
	struct floppy *floppy = floppy_of(work->bridge);
	const struct ferric_plan *plan = work->plan;
	struct floppy_track before = floppy->formatted;
	unsigned int before_c = floppy->formatted_c;
	bool follows = floppy_follows_format(floppy, plan->cylinder);
	uint8_t fill = plan->fill;
	int fault = lay_track(work, &fill);

	floppy->formatted = track_of(plan);
	floppy->formatted_c = plan->slot[0].id.c;
	floppy->has_formatted = !fault && plan->count;
	if (!fault && follows)
		fault = check_carriage(work, before, before_c);
	if (fault)
		return fault;
	if (work->action == TRACK_FORMAT || !plan->count) {
		/* The next format goes on from here. */
		fault = follows ? floppy_position(work->bridge,
						  floppy->formatted) :
				  0;
		return floppy_goes_on(fault) ? 0 : fault;
	}
	work->action = fill == plan->fill ? TRACK_CHECK : TRACK_WRITE_VERIFY;
	memset(work->data, plan->fill, ferric_plan_bytes(plan));
	return transfer(work);
}

/*
 * With side select stuck, a controller that ignores the head in an ID puts side
 * 1's data over side 0's. So a sector in which they differ is read again.
 */
static int check_sides(struct work *work)
{
	struct bridge *bridge = work->bridge;
	const struct ferric_plan *plan = bridge->job.plan;
	struct sector_op op = { .id = plan[0].slot[0].id,
				.data = bridge->engine.sector };
	const uint8_t *front = hal_buffer(bridge->bus.hal);
	const uint8_t *back = front + ferric_plan_bytes(&plan[0]);
	unsigned int bytes = ferric_sector_bytes(op.id.n), slot = 0;
	int fault;

	if (bridge->job.tracks < 2 || plan[0].cylinder != plan[1].cylinder ||
	    plan[0].head == plan[1].head || floppy_of(bridge)->sides_differ ||
	    ferric_plan_bytes(&plan[0]) != plan[0].count * bytes ||
	    ferric_plan_bytes(&plan[1]) != plan[0].count * bytes)
		return 0;
	for (; slot < plan[0].count && !memcmp(front, back, bytes); slot++) {
		front += bytes;
		back += bytes;
	}
	if (slot == plan[0].count)
		return 0;
	op.id = plan[0].slot[slot].id;
	fault = floppy_position(bridge, track_of(&plan[0]));
	if (!fault)
		fault = floppy_saw(bridge, work->ops->read(bridge, &op));
	if (fault)
		return floppy_goes_on(fault) ? 0 : fault;
	floppy_of(bridge)->sides_differ = !memcmp(op.data, front, bytes);
	return floppy_of(bridge)->sides_differ ? 0 : FAULT(SEEK, OTHER_HEAD);
}

static int check_plan(struct bridge *bridge, const struct ferric_plan *plan)
{
	const struct ferric_drive *profile = &bridge->drive->profile;
	struct ferric_info info = floppy_info(bridge);
	unsigned int limit = ferric_chip_limit(
		&info, plan, job_action(bridge) >= TRACK_FORMAT);

	record_address(bridge, plan->cylinder, plan->head, plan->slot[0].id.r);
	if (plan->cylinder >= profile->cylinders ||
	    plan->head >= profile->heads)
		return FAULT(ADDRESS, NONE);
	if (limit)
		return FAULT(PARAMETER, NONE) | (int)limit << 8;
	if (!(floppy_modes(bridge) >> plan->mode & 1))
		return FAULT(PARAMETER, CHIP_RATE);
	if (plan->head && profile->inches == 8 && !floppy_of(bridge)->two_sided)
		return FAULT(TWO_SIDED, NONE);
	return 0;
}

static int check_job(struct bridge *bridge)
{
	int fault = job_receive(bridge);

	if (!fault && job_action(bridge) == TRACK_FORMAT_WRITE)
		return FAULT(COMMAND, BOARD_COMMAND);
	if (!fault)
		fault = floppy_need_disk(bridge);
	if (!fault && job_is_stale(bridge))
		return FAULT(DOOR_OPEN, MAYBE_CHANGED);
	for (unsigned int i = 0; !fault && i < bridge->job.tracks; i++)
		fault = check_plan(bridge, &bridge->job.plan[i]);
	return fault;
}

static int run_tracks(struct work *work)
{
	struct bridge *bridge = work->bridge;

	for (; work->progress.track < bridge->job.tracks;
	     work->progress.track++) {
		const struct ferric_plan *plan =
			&bridge->job.plan[work->progress.track];
		int fault;

		work->plan = plan;
		work->action = job_action(bridge);
		fault = work->action >= TRACK_FORMAT ? format(work) :
						       transfer(work);
		if (fault) {
			record_address(bridge, plan->cylinder, plan->head,
				       plan->slot[0].id.r);
			bridge->chip_status_recorded = false;
			return fault;
		}
		work->data += ferric_plan_bytes(plan);
	}
	if (bridge->cdb[0] != FERRIC_OP_WRITE_TRACKS ||
	    work->progress.first_fault)
		return 0;
	return check_sides(work);
}

int floppy_job(struct bridge *bridge)
{
	struct work work = { .progress.bridge = bridge,
			     .bridge = bridge,
			     .ops = bridge->backend->floppy,
			     .began_us = bus_now(&bridge->bus),
			     .data = hal_buffer(bridge->bus.hal) };
	int fault = check_job(bridge);

	work.epoch = bridge->drive->epoch;
	if (!fault)
		fault = run_tracks(&work);
	floppy_of(bridge)->kept = 0;
	/* A data line that stuck meanwhile corrupts data with no CRC error. */
	if (!fault)
		fault = work.ops->check(bridge);
	return fault ? fault : work.progress.first_fault;
}
