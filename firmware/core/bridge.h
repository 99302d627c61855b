/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The whole portable firmware: bridge_init(), then bridge_poll() for ever. */
#ifndef FERRIC_BRIDGE_H
#define FERRIC_BRIDGE_H

#include "backend.h"
#include "engine.h"
#include "recorder.h"

/* What the S-1401's commands keep for each unit. */
struct xebec_unit {
	struct ferric_geometry geometry;
	bool has_own_tpi; /* set by Set Geometry; else tpi follows the drive */
	uint8_t sense[4]; /* of the last command */
};

/* The source given by the last Copy From command. */
struct copy_source {
	bool armed;
	uint8_t cdb[FERRIC_CDB_BYTES];
};

struct bridge {
	struct bus bus;
	const struct backend *backend; /* never NULL */
	bool backend_chosen; /* since the power last came on */
	_Alignas(8) unsigned char backend_state[BACKEND_STATE_BYTES];
	_Alignas(8) unsigned char floppy_state[FLOPPY_STATE_BYTES];
	struct chip chip;
	struct drives drives;
	struct engine engine;
	struct link link;
	struct recorder recorder;
	struct xebec_unit xebec[FERRIC_UNITS];
	struct copy_source copy;
	struct ferric_status last_error[FERRIC_UNITS];

	/* The current command. */
	const uint8_t *cdb;
	struct drive *drive;
	struct ferric_status status;
	struct ferric_job job;
	bool chip_status_recorded; /* status.chip holds the first failure */
	bool fault_expected; /* so it is neither counted nor kept for 4A */
};

/*
 * A board's own state, which starts as zeros. Its back end asserts that it fits
 * in BACKEND_STATE_BYTES.
 */
static inline void *backend_state(struct bridge *bridge)
{
	return bridge->backend_state;
}

void bridge_init(struct bridge *bridge, struct hal *hal);
/* Serves one command, or spends up to 50 ms idle. */
void bridge_poll(struct bridge *bridge);

#endif
