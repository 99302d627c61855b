/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Made-up and recorded flux through the separator, as the firmware image sets it up. */
#ifndef TESTS_FLUX_BENCH_H
#define TESTS_FLUX_BENCH_H

#include "userspace/image/flux/flux.h"
#include "userspace/sim/rp2040/pio.h"

#define NS_PER_CYCLE (1000.0 / 120)

enum jitter_shape {
	JITTER_UNIFORM,
	JITTER_EXTREMES, /* every pulse is fully early or fully late */
	JITTER_PEAK_SHIFT, /* away from the nearer neighbour, as on a disk */
};

struct flux_case {
	unsigned int window_ns;
	bool fm;
	/* In percent. Data fields may have been written on another drive. */
	double id_speed, data_speed;
	double jitter; /* either way, in percent of half a window */
	enum jitter_shape shape;
	unsigned int pulse_ns;
	bool noise; /* in place of the gap before each ID */
	unsigned int sectors;
	bool stop_at_error;
};

/* What the chip would have seen. The times are in ns. */
struct flux_result {
	unsigned int bad_fields;
	double least_clearance; /* between RAW and an edge of WINDOW */
	double narrowest_raw, widest_raw, shortest_window;
};

/* Boots the image until it joins the bus. Exits with a message if it fails. */
void boot_pio(struct pio pio[2]);
struct flux_result run_flux(const struct pio *booted,
			    const struct flux_case *c);
/* Calls @take with each cell that the chip would get from a recording. */
void run_recording(const struct pio *booted, const struct flux *flux,
		   unsigned int window_ns, void (*take)(void *, bool),
		   void *context);

#endif
