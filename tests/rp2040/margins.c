// SPDX-License-Identifier: GPL-2.0-or-later
/* Prints the separator's margins, as the table in docs/rp2040.md. */
#include <stdio.h>

#include "flux_bench.h"

#define SECTORS 200
#define STEP 2

static struct pio pio[2];

/* The most jitter, in steps, at which no field is lost. */
static void print_margin(struct flux_case c)
{
	c.pulse_ns = 200;
	c.sectors = SECTORS;
	c.stop_at_error = true;
	for (int jitter = 90; jitter >= 0; jitter -= STEP) {
		c.jitter = jitter;
		if (!run_flux(pio, &c).bad_fields) {
			printf(" %d%% |", jitter);
			return;
		}
	}
	printf(" none |");
}

static void print_row(const char *name, struct flux_case c, int data_sign)
{
	static const double speeds[] = { -5, -3, 0, 3, 5 };

	printf("| %s |", name);
	for (size_t i = 0; i < FERRIC_COUNT(speeds); i++) {
		c.id_speed = speeds[i];
		c.data_speed = speeds[i] * data_sign;
		print_margin(c);
	}
	putchar('\n');
	fflush(stdout);
}

int main(void)
{
	boot_pio(pio);
	puts("| Flux | -5% | -3% | 0 | +3% | +5% |\n|---|--:|--:|--:|--:|--:|");
	print_row("MFM, 500 kbit/s", (struct flux_case){ 1000 }, 1);
	print_row("the same, every pulse at an extreme",
		  (struct flux_case){ 1000, .shape = JITTER_EXTREMES }, 1);
	print_row("the same, as peak shift",
		  (struct flux_case){ 1000, .shape = JITTER_PEAK_SHIFT }, 1);
	print_row("the same, data fields off the other way",
		  (struct flux_case){ 1000 }, -1);
	print_row("the same, noise up to each ID's sync bytes",
		  (struct flux_case){ 1000, .noise = true }, 1);
	print_row("MFM, 300 kbit/s", (struct flux_case){ 1667 }, 1);
	print_row("MFM, 250 kbit/s", (struct flux_case){ 2000 }, 1);
	print_row("FM, 250 kbit/s", (struct flux_case){ 2000, true }, 1);
	print_row("FM, 150 kbit/s", (struct flux_case){ 3333, true }, 1);
	print_row("FM, 125 kbit/s", (struct flux_case){ 4000, true }, 1);
	return 0;
}
