/* SPDX-License-Identifier: GPL-2.0-or-later */
/* FILE[,option...]: one simulated drive and its diskette. */
#ifndef FERRIC_SIM_SPEC_H
#define FERRIC_SIM_SPEC_H

#include "faults.h"

#define SPEC_FAULTS 32

struct spec {
	char *text; /* owns the strings below */
	const char *file; /* "" for an empty drive */
	const char *chip, *drive, *format, *trace, *mcu, *seed; /* or NULL */
	const char *parts, *interleave; /* likewise */
	bool blank, protect, realtime, no_profile;
	const char *fault_text[SPEC_FAULTS];
	struct fault fault[SPEC_FAULTS]; /* after spec_parse_faults() */
	unsigned int faults;
};

/* Call spec_free() whether it succeeds or not. */
int spec_parse(const char *text, struct spec *spec, struct ferric_error *error);
/* The names of faults depend on the board, which another SPEC may give. */
int spec_parse_faults(struct spec *spec, const struct board *board,
		      unsigned int unit, struct ferric_error *error);
void spec_free(struct spec *spec);

#endif
