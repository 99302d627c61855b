// SPDX-License-Identifier: GPL-2.0-or-later
/* How many damaged sectors the flux decoder recovers, and how many wrongly. */
#include "tests/support/damage.h"

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
	unsigned long tracks = argc > 1 ? strtoul(argv[1], NULL, 10) : 90;

	puts("| Damage | Sectors | Recovered | False | Mean trials | Most |\n|---|--:|--:|--:|--:|--:|");
	for (enum damage damage = 0; damage < DAMAGES; damage++) {
		struct outcome sum = { 0 };

		for (uint32_t seed = 0; seed < tracks; seed++)
			try_damage(damage, seed, &sum);
		printf("| %s | %u | %u | %u | %.1f | %u |\n",
		       damage_names[damage], sum.damaged, sum.recovered,
		       sum.wrong, (double)sum.trials / sum.damaged,
		       sum.most_trials);
		fflush(stdout);
	}
	return 0;
}
