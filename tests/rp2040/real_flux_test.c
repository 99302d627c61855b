// SPDX-License-Identifier: GPL-2.0-or-later
/* Tracks captured from real drives, through the image's separator. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "flux_bench.h"
#include "tests/support/suite.h"
#include "userspace/image/flux/scp.h"
#include "userspace/sim/chips/framer.h"

#define ID_BYTES 4
#define CRC_BYTES 2
/* The FD179x looks for the data mark this far, and less in FM. */
#define MOST_GAP_CELLS (43 * 16)

static const struct capture {
	const char *name;
	unsigned int cylinder, head, window_ns;
	bool mfm;
	unsigned int sectors; /* that the separator must give */
} captures[] = {
	{ "fm125-healthy.scp", 0, 0, 4000, false, 10 },
	{ "mfm250-healthy.scp", 1, 0, 2000, true, 18 },
	{ "mfm500-healthy.scp", 4, 0, 1000, true, 21 },
	{ "mfm500-warped.scp", 4, 1, 1000, true, 20 },
	{ "mfm500-smeared.scp", 69, 0, 1000, true, 12 },
};

/* Reads every sector that passes, as a chip would. */
struct listener {
	const struct capture *capture;
	struct framer framer;
	bool in_data;
	unsigned int gap_left; /* cells in which the ID's data may begin */
	uint8_t id[ID_BYTES], field[FERRIC_MAX_SECTOR_BYTES + CRC_BYTES];
	size_t length, wanted;
	uint8_t *sector[256];
	size_t size[256];
	unsigned int sectors, reads;
};

static const char *flux_path(const char *name)
{
	char relative[64];

	snprintf(relative, sizeof(relative), "../flux/%s", name);
	return corpus_path(relative);
}

static void keep_sector(struct listener *l)
{
	size_t size = l->length - CRC_BYTES;
	unsigned int r = l->id[2];

	l->reads++;
	if (!l->sector[r]) {
		l->sector[r] = malloc(size);
		ck_assert(l->sector[r]);
		memcpy(l->sector[r], l->field, size);
		l->size[r] = size;
		l->sectors++;
	}
	ck_assert_uint_eq(l->size[r], size);
	ck_assert_mem_eq(l->sector[r], l->field, size);
}

static void begin_field(struct listener *l)
{
	l->in_data = l->framer.byte != MARK_ID;
	l->length = 0;
	l->wanted =
		CRC_BYTES + (l->in_data ? 128U << (l->id[3] & 3) : ID_BYTES);
	if (l->in_data && !l->gap_left)
		framer_hunt(&l->framer);
	l->gap_left = 0;
}

static void end_field(struct listener *l)
{
	if (!l->framer.crc && l->in_data) {
		keep_sector(l);
	} else if (!l->framer.crc) {
		memcpy(l->id, l->field, ID_BYTES);
		l->gap_left = MOST_GAP_CELLS;
	}
	framer_hunt(&l->framer);
}

static void take_cell(void *context, bool cell)
{
	struct listener *l = context;
	enum framer_event event = framer_feed(&l->framer, cell, 1);

	l->gap_left -= l->gap_left > 0;
	if (event == FRAMER_MARK)
		begin_field(l);
	if (event != FRAMER_BYTE)
		return;
	l->field[l->length++] = l->framer.byte;
	if (l->length == l->wanted)
		end_field(l);
}

static void assert_listed(const struct listener *l, unsigned int r)
{
	const struct capture *c = l->capture;
	char command[1024];
	FILE *pipe;

	snprintf(command, sizeof(command),
		 "grep -qxF \"%s\t%u\t%u\t%u\t$(sha256sum | cut -c-64)\" '%s'",
		 c->name, c->cylinder, c->head, r, flux_path("sectors.tsv"));
	pipe = popen(command, "w");
	ck_assert(pipe && fwrite(l->sector[r], l->size[r], 1, pipe));
	ck_assert_msg(!pclose(pipe), "%s: sector %u is not as listed", c->name,
		      r);
}

START_TEST(separator_gives_the_known_sectors_and_no_other)
{
	const struct capture *c = &captures[_i];
	struct listener listener = { c };
	struct scp_reader *reader;
	struct ferric_error error;
	struct pio pio[2];
	struct flux flux;

	assert_ok(scp_open(flux_path(c->name), &reader, &error));
	assert_ok(scp_read_track(reader, c->cylinder, c->head, &flux, &error));
	scp_close(reader);
	boot_pio(pio);
	framer_start(&listener.framer, c->mfm, FRAMER_HUNTING);
	run_recording(pio, &flux, c->window_ns, take_cell, &listener);
	printf("# %s: %u sectors, from %u good reads in %u turns\n", c->name,
	       listener.sectors, listener.reads, flux.indexes - 1);
	fflush(stdout);
	ck_assert_uint_ge(listener.sectors, c->sectors);
	for (unsigned int r = 0; r < FERRIC_COUNT(listener.sector); r++) {
		if (listener.sector[r])
			assert_listed(&listener, r);
		free(listener.sector[r]);
	}
	flux_free(&flux);
}
END_TEST

void add_tests(TCase *tests)
{
	if (!access(flux_path("sectors.tsv"), R_OK)) {
		tcase_add_loop_test(
			tests, separator_gives_the_known_sectors_and_no_other,
			0, FERRIC_COUNT(captures));
		return;
	}
	printf("ok - real tracks through the separator # SKIP no captures\n");
	fflush(stdout);
}
