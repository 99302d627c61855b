/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The Winchester's USB commands, given straight to a simulated bridge. */
#ifndef TESTS_HARD_LAB_H
#define TESTS_HARD_LAB_H

#include "common/hard_disk.h"
#include "lab.h"
#include "userspace/sim/boards/st506.h"

#define HARD_SECTORS 17
#define HARD_TURN_NS 16666667ULL
/* A drive of 20 cylinders and 4 heads, which is quick to make. */
#define SMALL_DRIVE "chip=wd1003,drive=mfm:cylinders=20:heads=4:step-code=0"
#define SMALL_BLOCKS (20 * 4 * HARD_SECTORS)

/* A job on a drive of 17 sectors from 1. */
struct hard_run {
	unsigned int cylinder, head, sector, count;
	unsigned int flags;
	unsigned int tries; /* 0: one */
	unsigned int stride; /* of the order; 0: ascending */

	/* What came back, by index. A missing result has no tries. */
	unsigned int results;
	struct ferric_hard_result result[FERRIC_HARD_JOB_SECTORS];
	/* Read, or to be written. */
	uint8_t data[FERRIC_HARD_JOB_SECTORS][FERRIC_HARD_LONG_BYTES];
};

/* The 512 bytes of @block in an image made with @seed. */
void hard_pattern(uint8_t *data, uint32_t block, uint32_t seed);
bool is_hard_pattern(const uint8_t *data, uint32_t block, uint32_t seed);
/* A flat image in the scratch folder. */
void make_hard_disk(const char *name, uint32_t blocks, uint32_t seed);

/* Each returns the sense code. The job is one of the test's own, reused. */
struct hard_run *hard_run(unsigned int cylinder, unsigned int head,
			  unsigned int sector, unsigned int count,
			  unsigned int flags);
unsigned int hard_read(struct ferric *device, struct hard_run *run);
unsigned int hard_write(struct ferric *device, struct hard_run *run);
/* Lays out a job as it goes over USB. Returns its length. */
uint32_t hard_job_bytes(const struct hard_run *run, bool write, uint8_t *out);
/* In ascending order. The sectors in the mask @bad, from bit 1, are flagged. */
unsigned int hard_format(struct ferric *device, unsigned int cylinder,
			 unsigned int head, uint32_t bad);
unsigned int hard_seek(struct ferric *device, unsigned int cylinder);
unsigned int hard_restore_heads(struct ferric *device);
unsigned int hard_set_profile(struct ferric *device, const char *profile);

/* Asserts that the job is all good, and holds the blocks from @first. */
void assert_hard_pattern(const struct hard_run *run, uint32_t first,
			 uint32_t seed);
void fill_hard_pattern(struct hard_run *run, uint32_t first, uint32_t seed);

#endif
