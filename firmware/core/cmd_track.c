// SPDX-License-Identifier: GPL-2.0-or-later
/* Commands on whole tracks, described by the host. */
#include "job.h"

/*
 * An ID that was passing as a recording began must pass again, whole and with
 * its sync bytes: 13 bytes in FM, at most 0.42% of a turn. The rest is chosen.
 */
#define TURN_OVERLAP_US(turn_us) ((turn_us) / 96)

int cmd_survey(struct bridge *bridge)
{
	const uint8_t *cdb = bridge->cdb;
	int fault;

	record_address(bridge, cdb[2], cdb[3], 0);
	fault = engine_survey(&bridge->engine, cdb[2], cdb[3], cdb[4]);
	if (fault)
		return fault;
	return reply(bridge, &bridge->engine.survey,
		     sizeof(bridge->engine.survey));
}

int cmd_survey_flux(struct bridge *bridge)
{
	struct recorder *recorder = &bridge->recorder;
	const uint8_t *cdb = bridge->cdb;
	int fault = 0;

	if (!recorder_open(recorder, sizeof(bridge->engine.survey)))
		return FAULT(LENGTH, NONE);
	record_address(bridge, cdb[2], cdb[3], 0);
	/* A side that the diskette lacks is blank, with no turn and no flux. */
	if (!drive_lacks_side(&bridge->drives, cdb[3])) {
		fault = drive_position(&bridge->drives, cdb[2], cdb[3]);
		if (!fault)
			recorder_enter(recorder, 0);
	}
	if (!fault)
		fault = cmd_survey(bridge);
	if (!fault && recorder->started)
		recorder_leave(recorder, 0, true);
	return end_recording(bridge, fault, false);
}

int cmd_dump_track(struct bridge *bridge)
{
	uint8_t *buffer = hal_buffer(bridge->bus.hal);
	const uint8_t *cdb = bridge->cdb;
	struct chip *chip = &bridge->chip;
	uint32_t length = HAL_BUFFER_BYTES;
	int fault;

	if (!chip->driver->dump)
		return FAULT(COMMAND, NONE);
	if (cdb[4] >= FERRIC_MODES || !(chip->info.modes >> cdb[4] & 1))
		return FAULT(PARAMETER, CHIP_RATE);
	record_address(bridge, cdb[2], cdb[3], 0);
	if (drive_lacks_side(&bridge->drives, cdb[3]))
		return FAULT(TWO_SIDED, NONE);
	fault = drive_position(&bridge->drives, cdb[2], cdb[3]);
	if (fault)
		return fault;
	drive_set_mode(&bridge->drives, cdb[4]);
	fault = chip->driver->dump(chip, buffer, &length,
				   bridge->drive->turn_us);
	return fault ? fault : reply(bridge, buffer, length);
}

static int check_job(struct bridge *bridge)
{
	const struct ferric_job *job = &bridge->job;
	int fault = need_disk(bridge, bridge->drive);

	if (!fault && job_is_stale(bridge))
		return FAULT(DOOR_OPEN, MAYBE_CHANGED);
	for (unsigned int i = 0; !fault && i < job->tracks; i++) {
		const struct ferric_plan *plan = &job->plan[i];

		record_address(bridge, plan->cylinder, plan->head,
			       plan->slot[0].id.r);
		fault = engine_check(&bridge->engine, plan, job_action(bridge));
	}
	return fault;
}

/*
 * After formatting both sides, checks that the first still has its IDs. With
 * side select stuck, the second format would have overwritten them. Once is
 * enough, unless the first side's data was verified before that format.
 */
static int check_sides(struct bridge *bridge)
{
	const struct ferric_plan *plan = bridge->job.plan;
	bool has_data = job_action(bridge) == TRACK_FORMAT_WRITE;
	int fault;

	if (job_action(bridge) < TRACK_FORMAT || bridge->job.tracks < 2 ||
	    plan[0].cylinder != plan[1].cylinder ||
	    plan[0].head == plan[1].head || !plan[0].count ||
	    (!has_data && engine_media_state(&bridge->engine)->sides_differ))
		return 0;
	fault = engine_check_id(&bridge->engine, &plan[0]);
	if (fault == FAULT(ID_CRC, NONE))
		fault = engine_check_id(&bridge->engine, &plan[0]);
	if (fault == FAULT(NOT_FOUND, NO_IDS) && plan[0].mode != plan[1].mode)
		fault = FAULT(SEEK, OTHER_HEAD);
	if (fault_code(fault) == FERRIC_E_SEEK)
		return fault;
	engine_media_state(&bridge->engine)->sides_differ = !fault;
	return 0;
}

/* The time in which all of a track passes, even at the slowest speed seen. */
static uint32_t whole_turn_us(const struct bridge *bridge)
{
	uint32_t turn_us = bridge->drive->turn_us;

	if (turn_us < bridge->bus.index.slowest_us)
		turn_us = bridge->bus.index.slowest_us;
	return turn_us + TURN_OVERLAP_US(turn_us);
}

static int listen_until(struct bridge *bridge, uint32_t end_us)
{
	if (time_reached(bus_now(&bridge->bus), end_us))
		return 0;
	bus_wait(&bridge->bus, HAL_USB_RESET, end_us);
	return engine_interrupted(&bridge->engine);
}

static int run_recorded(struct bridge *bridge, const struct track_work *work,
			unsigned int track)
{
	const struct ferric_plan *plan = work->plan;
	uint32_t from_us, stepped_us;
	int fault = drive_position(&bridge->drives, plan->cylinder, plan->head);

	if (fault)
		return fault;
	recorder_enter(&bridge->recorder, track);
	from_us = bus_now(&bridge->bus);
	stepped_us = bridge->drive->stepped_us;
	fault = engine_transfer(&bridge->engine, work);
	if (!fault && bridge->job.flags & FERRIC_JOB_WHOLE_TURN)
		fault = listen_until(bridge,
				     from_us + (ferric_plan_wanted(plan) ?
							whole_turn_us(bridge) :
							FERRIC_SAMPLE_US));
	recorder_leave(&bridge->recorder, track,
		       !fault && bridge->drive->stepped_us == stepped_us);
	return fault;
}

static int run_job(struct bridge *bridge, struct job_progress *progress)
{
	const struct ferric_job *job = &bridge->job;
	struct track_work work = {
		.action = job_action(bridge),
		.tries = job->tries,
		.blank = job->flags & FERRIC_JOB_BLANK,
		.data = hal_buffer(bridge->bus.hal),
		.done = job_send_result,
		.context = progress,
	};

	for (; progress->track < job->tracks; progress->track++) {
		int fault;

		work.plan = &job->plan[progress->track];
		if (job_records_flux(bridge))
			fault = run_recorded(bridge, &work, progress->track);
		else
			fault = engine_run(&bridge->engine, &work);
		if (fault) {
			record_address(bridge, work.plan->cylinder,
				       work.plan->head,
				       work.plan->slot[0].id.r);
			bridge->chip_status_recorded = false;
			return fault;
		}
		work.data += ferric_plan_bytes(work.plan);
	}
	return check_sides(bridge);
}

static int do_job(struct bridge *bridge)
{
	struct job_progress progress = { .bridge = bridge };
	int fault = check_job(bridge);

	if (!fault)
		fault = run_job(bridge, &progress);
	recorder_stop(&bridge->recorder);
	if (fault)
		return fault;
	/* Only a hint, so ignore errors: the next real seek reports them. */
	if (bridge->drive->cylinder != FERRIC_NO_CYLINDER)
		drive_seek(&bridge->drives, bridge->job.next_cylinder);
	/*
	 * A data line that stuck during the job corrupts data with no CRC
	 * error.
	 */
	fault = need_chip(bridge);
	return fault ? fault : progress.first_fault;
}

int cmd_job(struct bridge *bridge)
{
	int fault = job_receive(bridge);

	if (fault)
		return fault;
	fault = do_job(bridge);
	return job_records_flux(bridge) ? end_recording(bridge, fault, false) :
					  fault;
}
