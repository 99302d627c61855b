/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What struct sim holds, for the simulator's own files and its tests. */
#ifndef FERRIC_SIM_RIG_H
#define FERRIC_SIM_RIG_H

#include "common/hard_disk.h"
#include "mcu.h"
#include "spec.h"

#define SIM_PENDING 64

/* A control line or a fault that is scheduled for later. */
struct pending {
	uint64_t at; /* or NEVER */
	unsigned long gate; /* or 0 */
	char *line; /* or NULL for the fault */
	struct fault fault;
	unsigned int unit;
};

struct sim {
	struct board board;
	struct mcu *mcu;
	/* Owned here, whether inserted or ejected. */
	struct diskette *disk[FERRIC_UNITS];
	uint64_t ejected_at[FERRIC_UNITS];
	struct fdd_type drive_type[FERRIC_UNITS];
	struct ferric_drive profile[FERRIC_UNITS];
	struct ferric_hard_drive hard_profile[FERRIC_UNITS];
	unsigned int unit_of[FERRIC_UNITS]; /* each SPEC */
	bool needs_profiles;
	bool has_parts;
	uint64_t parts; /* the seed */
	struct pending pending[SIM_PENDING];
	unsigned int pendings;
	/*
	 * The first failure of something that ran later; sim_save() reports it.
	 */
	struct ferric_error late_error;
	int late_result;
};

/* fit.c */
/* Loads the diskette of @spec, or gives NULL if it names no file. */
int sim_load_disk(const struct spec *spec, const struct sim_options *options,
		  struct diskette **disk, struct ferric_error *error);
/* Puts a drive on @unit, and sets the profile that goes with it. */
int sim_fit_drive(struct sim *sim, unsigned int unit, const struct spec *spec,
		  const struct sim_options *options,
		  struct ferric_error *error);

/* fit_hard.c */
/* The profile of the ST506 drive that @spec asks for, or NULL. */
const char *sim_hard_drive_of(const struct spec *spec,
			      const struct sim_options *options);
int sim_fit_hard_disk(struct sim *sim, unsigned int unit, struct spec *spec,
		      const struct sim_options *options,
		      struct ferric_error *error);

/* control.c */
int sim_add_faults(struct sim *sim, unsigned int unit, const struct spec *spec,
		   struct ferric_error *error);
/* Puts sim->disk[unit] into its drive, with the faults of @spec. */
int sim_insert(struct sim *sim, unsigned int unit, const struct spec *spec,
	       struct ferric_error *error);
void sim_alarm(void *context);

#endif
