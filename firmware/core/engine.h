/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The track engine: whole tracks, with the sectors taken as they pass. */
#ifndef FERRIC_ENGINE_H
#define FERRIC_ENGINE_H

#include "drive.h"
#include "layout.h"

enum track_action {
	TRACK_READ,
	TRACK_CHECK, /* read, and keep nothing */
	TRACK_WRITE,
	TRACK_WRITE_VERIFY,
	TRACK_FORMAT,
	TRACK_FORMAT_VERIFY,
	TRACK_FORMAT_WRITE, /* and verify */
};

struct track_work {
	const struct ferric_plan *plan;
	enum track_action action;
	unsigned int tries;
	bool blank; /* as FERRIC_JOB_BLANK */
	uint8_t *data; /* the wanted sectors, in slot order */
	/*
	 * Called once for each wanted sector, as soon as its result is final.
	 */
	void (*done)(void *context, const struct ferric_result *result,
		     const uint8_t *data);
	void *context;
};

/* The evenly spaced IDs of a track. */
struct id_spread {
	uint32_t count; /* 0: not known */
	uint32_t first_us; /* from the index to the first one's end */
	uint32_t apart_us;
};

/* What is known of the diskette in one unit. Cleared when its epoch changes. */
struct media_state {
	uint16_t epoch;
	bool side1_verified; /* an ID on head 1 has matched in full */
	bool sides_differ; /* formatting head 1 has left head 0 as it was */
	struct layout layout;
	bool has_formatted;
	uint8_t formatted_cylinder, formatted_mode;
	uint8_t formatted_c; /* in its IDs */
	/* Of the last track that was formatted with each head, if it verified. */
	struct id_spread spread[2];
};

struct engine {
	struct bus *bus;
	struct chip *chip;
	struct drives *drives;
	struct media_state media[FERRIC_UNITS];
	struct ferric_id found; /* the ID read at the last seek error */

	/* The last survey, which the next transfer on that track may use. */
	struct ferric_survey survey;
	bool survey_valid;
	uint8_t survey_unit, survey_cylinder, survey_head;
	uint16_t survey_epoch;

	/* State for the current track; too large for the stack. */
	struct sector_map map;
	struct ferric_result result[FERRIC_MAX_SECTORS];
	uint32_t at_us[FERRIC_MAX_SECTORS];
	uint16_t offset[FERRIC_MAX_SECTORS];
	uint8_t sector[FERRIC_MAX_SECTOR_BYTES];
};

/* These all act on the selected drive, which must have been started. */

/* Checks, without moving the head, that the drive and chip can do the work. */
int engine_check(struct engine *engine, const struct ferric_plan *plan,
		 enum track_action action);
/* Returns faults of the track or drive. Sector errors go only to done(). */
int engine_run(struct engine *engine, const struct track_work *work);
/* Leaves the IDs in engine->survey. */
int engine_survey(struct engine *engine, unsigned int cylinder,
		  unsigned int head, unsigned int request);
/* Whether the next ID to pass on the plan's track is one of the plan's. */
int engine_check_id(struct engine *engine, const struct ferric_plan *plan);

/* Internal to the engine. */
struct media_state *engine_media_state(struct engine *engine);
int engine_interrupted(struct engine *engine);
int engine_format(struct engine *engine, const struct track_work *work);
/* The bytes of a formatted track from one sector's start to the next one's. */
unsigned int format_pitch(const struct ferric_plan *plan, unsigned int slot);
/*
 * Formats a blank track without waiting for the index, where that is safe and
 * else from the index. *@late_us is how far behind the index the track begins.
 */
int format_blank(struct engine *engine, struct format_op *op,
		 uint32_t *late_us);
int engine_transfer(struct engine *engine, const struct track_work *work);
/* Surveys one turn in the chip's current mode. */
int survey_turn(struct engine *engine);
/* Marks engine->survey as usable by the next transfer on this track. */
void survey_save(struct engine *engine, unsigned int cylinder,
		 unsigned int head);
/* The next ID within @wait_us. */
int survey_next_id(struct engine *engine, struct sector_op *op,
		   uint32_t wait_us);
/* The fault that explains why the survey has no good ID equal to @id. */
int survey_diagnose(struct engine *engine, struct ferric_id id);
void survey_to_map(const struct ferric_survey *survey,
		   const struct ferric_plan *plan, struct sector_map *map);

#endif
