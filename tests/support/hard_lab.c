// SPDX-License-Identifier: GPL-2.0-or-later
#include "hard_lab.h"
#include "common/hard_disk_profile.h"

#include <stdio.h>

static uint8_t wire[FERRIC_MAX_TRANSFER];

void hard_pattern(uint8_t *data, uint32_t block, uint32_t seed)
{
	struct world dice = { .random = (uint64_t)seed << 32 | block };

	for (size_t i = 0; i < FERRIC_HARD_SECTOR_BYTES; i += 4) {
		uint32_t word = world_random(&dice);

		memcpy(data + i, &word, sizeof(word));
	}
}

bool is_hard_pattern(const uint8_t *data, uint32_t block, uint32_t seed)
{
	uint8_t expected[FERRIC_HARD_SECTOR_BYTES];

	hard_pattern(expected, block, seed);
	return !memcmp(data, expected, sizeof(expected));
}

void make_hard_disk(const char *name, uint32_t blocks, uint32_t seed)
{
	FILE *file = fopen(scratch_path(name), "we");
	uint8_t data[FERRIC_HARD_SECTOR_BYTES];
	size_t written = 0;

	ck_assert_ptr_nonnull(file);
	for (uint32_t block = 0; block < blocks; block++) {
		hard_pattern(data, block, seed);
		written += fwrite(data, sizeof(data), 1, file);
	}
	ck_assert(!fclose(file) && written == blocks);
}

struct hard_run *hard_run(unsigned int cylinder, unsigned int head,
			  unsigned int sector, unsigned int count,
			  unsigned int flags)
{
	static struct hard_run run;

	run.cylinder = cylinder;
	run.head = head;
	run.sector = sector;
	run.count = count;
	run.flags = flags;
	run.tries = run.stride = 0;
	return &run;
}

static unsigned int sector_bytes(const struct hard_run *run)
{
	return run->flags & FERRIC_HARD_JOB_LONG ? FERRIC_HARD_LONG_BYTES :
						   FERRIC_HARD_SECTOR_BYTES;
}

uint32_t hard_job_bytes(const struct hard_run *run, bool write, uint8_t *out)
{
	struct ferric_hard_job job = {
		.cylinder = ferric_le16(run->cylinder),
		.head = run->head,
		.sector = run->sector,
		.count = ferric_le16(run->count),
		.flags = run->flags,
		.tries = run->tries ?: 1,
	};
	unsigned int skipped = run->sector - 1;
	uint32_t length = sizeof(job);

	for (unsigned int i = 0; i < HARD_SECTORS; i++)
		job.order[i] = i * (run->stride ?: 1) % HARD_SECTORS;
	memcpy(out, &job, sizeof(job));
	for (unsigned int i = 0;
	     write && i < skipped + run->count + HARD_SECTORS; i++) {
		unsigned int place = i % HARD_SECTORS;
		unsigned int index = i - place + job.order[place] - skipped;

		if (index >= run->count)
			continue;
		memcpy(out + length, run->data[index], sector_bytes(run));
		length += sector_bytes(run);
	}
	return length;
}

static unsigned int run_job(struct ferric *device, struct hard_run *run,
			    bool write)
{
	static uint8_t in[FERRIC_MAX_TRANSFER];
	bool has_data = !write && !(run->flags & FERRIC_HARD_JOB_VERIFY);
	uint32_t bytes = has_data ? sector_bytes(run) : 0;
	uint32_t each = sizeof(run->result[0]) + bytes;
	uint64_t opcode = write ? FERRIC_OP_HARD_WRITE : FERRIC_OP_HARD_READ;
	unsigned int code = lab_command(device, opcode << 40, wire,
					hard_job_bytes(run, write, wire), in,
					run->count * each);

	memset(run->result, 0, sizeof(run->result));
	run->results = ferric_get32(ferric_status(device)->valid) / each;
	for (size_t i = 0; i < run->results; i++) {
		struct ferric_hard_result result;
		unsigned int index;

		memcpy(&result, in + i * each, sizeof(result));
		index = ferric_get16(result.index);
		if (index >= run->count || run->result[index].tries)
			ck_abort_msg("a stray result for sector %u", index);
		run->result[index] = result;
		memcpy(run->data[index], in + i * each + sizeof(result), bytes);
	}
	return code;
}

unsigned int hard_read(struct ferric *device, struct hard_run *run)
{
	return run_job(device, run, false);
}

unsigned int hard_write(struct ferric *device, struct hard_run *run)
{
	return run_job(device, run, true);
}

unsigned int hard_format(struct ferric *device, unsigned int cylinder,
			 unsigned int head, uint32_t bad)
{
	struct ferric_hard_format format = { ferric_le16(cylinder), head };

	for (unsigned int i = 0; i < HARD_SECTORS; i++)
		format.slot[i] = (struct ferric_hard_slot){
			bad >> (i + 1) & 1 ? FERRIC_HARD_SLOT_BAD : 0, i + 1
		};
	return lab_command(device, 0x680000000000, &format, sizeof(format),
			   NULL, 0);
}

unsigned int hard_seek(struct ferric *device, unsigned int cylinder)
{
	return lab_command(device, 0x650000000000 | (uint64_t)cylinder << 16,
			   NULL, 0, NULL, 0);
}

unsigned int hard_restore_heads(struct ferric *device)
{
	return lab_command(device, 0x640000000000, NULL, 0, NULL, 0);
}

unsigned int hard_set_profile(struct ferric *device, const char *profile)
{
	struct ferric_hard_drive drive;

	ck_assert_ptr_null(ferric_hard_profile_parse(profile, &drive));
	return lab_command(device, 0x610000000000, &drive, sizeof(drive), NULL,
			   0);
}

void assert_hard_pattern(const struct hard_run *run, uint32_t first,
			 uint32_t seed)
{
	ck_assert_uint_eq(run->results, run->count);
	for (unsigned int i = 0; i < run->count; i++)
		if (run->result[i].code ||
		    !is_hard_pattern(run->data[i], first + i, seed))
			ck_abort_msg("block %u is wrong, with code %02x",
				     first + i, run->result[i].code);
}

void fill_hard_pattern(struct hard_run *run, uint32_t first, uint32_t seed)
{
	for (unsigned int i = 0; i < run->count; i++)
		hard_pattern(run->data[i], first + i, seed);
}
