// SPDX-License-Identifier: GPL-2.0-or-later
#include "userspace/image/flux/scp.h"
#include "support/checks.h"

#include <assert.h>

/* The simulator plays a recording as it stands, so it must be consistent. */
static void check_flux(const struct flux *flux)
{
	uint64_t sum = 0;

	for (size_t i = 0; i < flux->count; i++)
		sum += flux->interval[i];
	assert(sum <= flux->length && flux->start_angle < flux->turn);
	for (unsigned int i = 0; i < flux->indexes; i++)
		assert(flux->index[i] <= flux->length &&
		       (!i || flux->index[i] > flux->index[i - 1]));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct scp_reader *reader;

	if (!size || scp_open_memory("input", data, size, &reader, NULL))
		return 0;
	for (unsigned int t = 16; t--;) {
		struct flux flux;

		if (scp_read_track(reader, t / 2, t % 2, &flux, NULL) > 0)
			check_flux(&flux);
		flux_free(&flux);
	}
	scp_close(reader);
	return fuzz_container(data, size, FERRIC_SCP);
}
