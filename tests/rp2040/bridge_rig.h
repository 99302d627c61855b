/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A simulated bridge for the tests, on the real image or the host's firmware. */
#ifndef TESTS_BRIDGE_RIG_H
#define TESTS_BRIDGE_RIG_H

#include "tests/support/suite.h"
#include "userspace/device/capture.h"
#include "userspace/sim/rig.h"
#include "userspace/sim/rp2040/pico.h"
#include <ferric/ferric.h>

/* Half of the time that the chips allow. */
#define SERVICE_GOAL_NS (11500 / 2)

/* As the chip sees them, in ns. */
struct bus_times {
	/* From a data request to the end of the strobe that serves it. */
	uint64_t worst_service, total_service, services;
	/* The least from one read to the next, and from one write to the next. */
	uint64_t read_cycle, write_cycle;
};

struct rig {
	struct sim *sim;
	struct pico *pico; /* NULL on the host's firmware */
	struct ferric *device;
	struct ferric_geometry geometry;
	struct ferric_job job; /* for one track */
	uint8_t data[FERRIC_MAX_TRACK_BYTES]; /* last read, in slot order */
};

/* @path NULL is a blank diskette. @options are those of a SPEC. */
void rig_open(struct rig *rig, const char *path, const char *format,
	      const char *options);
/* Also asserts that there was no violation. */
void rig_close(struct rig *rig);
void rig_command(struct rig *rig, unsigned int opcode);
void rig_plan(struct rig *rig, unsigned int cylinder);
/* Asserts that every sector is good at the first try. Gives the time taken. */
uint64_t rig_job(struct rig *rig, unsigned int opcode, const uint8_t *data);
/* The same to read, with flux. The caller frees heard->track[0]. */
void rig_read_flux(struct rig *rig, struct recordings *heard);
/* Formats the planned track, then times writing noise and reading it back. */
void rig_round_trip(struct rig *rig, uint64_t took_ns[2]);

/* Starts measuring at the chip's pins. One rig at a time. */
const struct bus_times *rig_measure(struct rig *rig);

#endif
