/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A whole simulated bridge with its drives, seen from its USB port. */
#ifndef FERRIC_SIM_H
#define FERRIC_SIM_H

#include <ferric/image.h>

struct sim;

struct sim_options {
	/* Required: ferric_profile_parse(), which is in a higher layer. */
	int (*parse_profile)(const char *text, struct ferric_drive *drive,
			     struct ferric_error *error);
	/* These may be NULL; struct ferric_options explains them. */
	const char *drive;
	const struct ferric_geometry *expect;
	const struct ferric_notes *notes;
};

/*
 * One SPEC for each unit from 0; hard disks take units 2 and 3. chip=, parts=,
 * realtime, trace= and mcu= belong to the bridge and may stand in any of them.
 */
int sim_open(const char *const *specs, unsigned int count,
	     const struct sim_options *options, struct sim **sim,
	     struct ferric_error *error);
/* Whether @text is a SPEC of a hard disk. @drive is as in sim_options. */
bool sim_is_hard_disk(const char *text, const char *drive);
/* The unit that SPEC number @index became. */
unsigned int sim_unit_of(const struct sim *sim, unsigned int index);
/* Writes changed disks back to their files. */
int sim_save(struct sim *sim, struct ferric_error *error);
/* Saves nothing. */
void sim_free(struct sim *sim);

/*
 * Runs the firmware for one command or one idle period. Without a pump, the
 * host is assumed to have queued all its data and to be waiting for the reply.
 */
void sim_run(struct sim *sim);

/*
 * For a host outside this process. The pump serves it, waiting at most
 * @timeout_us for something to happen, and may call the sim_usb_*() functions
 * and sim_control(). It is called from inside sim_run() at least once in each
 * simulated millisecond. Idle time then follows the wall clock.
 */
typedef void (*sim_pump_fn)(void *context, uint32_t timeout_us);
void sim_set_pump(struct sim *sim, sim_pump_fn pump, void *context);

/* Queues one bulk OUT transfer. 0, or -EPIPE while halted. */
int sim_usb_out(struct sim *sim, const void *data, size_t length);
/*
 * One bulk IN transfer: the bytes received once it is full or has met a short
 * packet, else -EAGAIN (ask again with the same length), or -EPIPE.
 */
int sim_usb_in(struct sim *sim, void *data, size_t length);
/* FERRIC_REQUEST_RESET or a bus reset, with both halts cleared. */
void sim_usb_reset(struct sim *sim);
/*
 * Cuts the power and restarts the firmware. From a pump, this can interrupt a
 * sector.
 */
void sim_power_cycle(struct sim *sim);

/*
 * One line of the control language; docs/simulator.md lists it.
 *   eject UNIT | insert UNIT [SPEC] | swap UNIT SPEC | protect UNIT on|off
 *   fault UNIT FAULT | heal UNIT | after MS LINE | wait MS | save
 */
int sim_control(struct sim *sim, const char *line, struct ferric_error *error);

unsigned int sim_violations(const struct sim *sim);
/* The text of one of the first few violations; NULL past the last. */
const char *sim_violation(const struct sim *sim, unsigned int index);
uint64_t sim_now_ns(const struct sim *sim);
/* Now, or the end of a wait or a diskette change that is under way. */
uint64_t sim_quiet_until_ns(const struct sim *sim);

#endif
