// SPDX-License-Identifier: GPL-2.0-or-later
/* The host's side of hard disks: ECC, profiles, and replies from a mock bridge. */
#include "tests/support/suite.h"
#include "userspace/disk/hard/hard.h"

#include <ferric/file.h>

#include <stdlib.h>

START_TEST(the_ecc_matches_real_tracks)
{
	uint8_t sector[LONG_BYTES] = { [512] = 0x15, 0xcf, 0xe3, 0xa9 };

	ck_assert_uint_eq(ferric_hard_ecc(sector), 0x15cfe3a9);
	ck_assert(hard_ecc_holds(sector));
	for (size_t bit = 0; bit < LONG_BYTES * 8; bit += 7) {
		sector[bit / 8] ^= 1 << bit % 8;
		ck_assert(!hard_ecc_holds(sector));
		sector[bit / 8] ^= 1 << bit % 8;
	}
	/* The state after the marks: data that equals it clears the register. */
	memcpy(sector, (uint8_t[]){ 0xb5, 0x17, 0x89, 0x4a }, 4);
	ck_assert_uint_eq(ferric_hard_ecc(sector), 0);
}
END_TEST

static struct ferric_hard_drive parsed(const char *text)
{
	struct ferric_hard_drive drive;

	ck_assert_pstr_eq(ferric_hard_profile_parse(text, &drive), nullptr);
	ck_assert(ferric_hard_drive_valid(&drive));
	return drive;
}

START_TEST(profiles_take_settings)
{
	const struct ferric_hard_profile *profile;
	struct ferric_hard_drive d = parsed("ST-225");

	ck_assert_uint_eq(ferric_hard_sectors(&d), 41820);
	ck_assert_uint_eq(ferric_get16(d.precomp_from), 300);
	ck_assert_uint_eq(d.flags,
			  FERRIC_HARD_CONFIGURED | FERRIC_HARD_REDUCED_CURRENT);
	d = parsed("st225:cylinders=100:precomp-from=off:Write");
	ck_assert_uint_eq(ferric_get16(d.landing), 99);
	ck_assert_uint_eq(d.flags,
			  FERRIC_HARD_CONFIGURED | FERRIC_HARD_WRITABLE);
	d = parsed("mfm:heads=9:cylinders=2048:step-code=15:write=no");
	ck_assert_uint_eq(d.step, 15);
	ck_assert_uint_eq(d.flags, FERRIC_HARD_CONFIGURED);
	for (unsigned int i = 0; (profile = ferric_hard_profile_at(i)); i++)
		if (profile->cylinders)
			ck_assert_uint_eq(parsed(profile->name).heads,
					  profile->heads);
}
END_TEST

START_TEST(wrong_profiles_are_refused)
{
	static const char *const texts[] = {
		"",
		"st22",
		"st2255",
		"type15",
		"mfm",
		"st225=1",
		"st225:",
		"st225:heads=17",
		"st225:heads",
		"st225:heads=4x",
		"st225:cylinders=4294967297",
		"st225:landing=-1",
		"st225:write=maybe",
		"st225:precomp-from=1021",
		"type9:reduced-current",
	};
	struct ferric_hard_drive drive;

	for (size_t i = 0; i < FERRIC_COUNT(texts); i++)
		ck_assert_msg(ferric_hard_profile_parse(texts[i], &drive), "%s",
			      texts[i]);
}
END_TEST

START_TEST(the_layout_is_the_manuals)
{
	static const uint8_t two_to_one[] = { 1,  10, 2,  11, 3,  12, 4,  13, 5,
					      14, 6,  15, 7,  16, 8,  17, 9 };
	uint8_t slots[17];

	ferric_hard_layout(17, 2, slots);
	for (int i = 0; i < 17; i++)
		ck_assert_uint_eq(slots[i] + 1, two_to_one[i]);
}
END_TEST

START_TEST(each_order_has_every_sector_with_room_between)
{
	for (unsigned int n = 0; n < 18 * 18; n++) {
		unsigned int sectors = n / 18 + 1, interleave = n % 18;
		uint8_t slots[18], order[18];
		uint32_t seen = 0;

		ferric_hard_layout(sectors, interleave, slots);
		ferric_hard_order(sectors, interleave, order);
		for (unsigned int i = 0; i < sectors; i++)
			seen |= 1U << order[i];
		ck_assert_uint_eq(seen, (1U << sectors) - 1);
		for (unsigned int i = 0;
		     sectors == 17 && interleave && interleave <= 3 && i < 17;
		     i++)
			ck_assert_uint_eq(order[i], slots[i * 3 % 17]);
	}
}
END_TEST

/* A bridge with a drive of 3 x 2 x 17 that settles only a few sectors a job. */
constexpr uint32_t MOCK_SECTORS = 102;
static struct {
	uint8_t out[FERRIC_HARD_BUFFER_BYTES(40)];
	uint8_t in[FERRIC_HARD_BUFFER_BYTES(40)];
	struct ferric_status status;
	uint8_t disk[MOCK_SECTORS][SECTOR_BYTES];
	unsigned int most;
	void (*spoil)(void);
} mock;

static void mock_sector(uint8_t opcode, uint32_t sector, uint32_t index,
			size_t nth)
{
	uint32_t valid = ferric_get32(mock.status.valid);
	struct ferric_hard_result *result = (void *)(mock.in + valid);

	*result = (struct ferric_hard_result){ ferric_le16(index) };
	valid += sizeof(*result);
	if (opcode == FERRIC_OP_HARD_WRITE) {
		memcpy(mock.disk[sector],
		       mock.out + sizeof(struct ferric_hard_job) +
			       nth * SECTOR_BYTES,
		       SECTOR_BYTES);
	} else {
		memcpy(result + 1, mock.disk[sector], SECTOR_BYTES);
		valid += SECTOR_BYTES;
	}
	mock.status.valid = ferric_le32(valid);
}

static int mock_exchange(struct ferric_hard_link *link, const uint8_t *cdb,
			 uint32_t out_len, uint32_t in_len)
{
	const struct ferric_hard_job *job = (const void *)mock.out;
	uint32_t first = (ferric_get16(job->cylinder) * 2 + job->head) * 17 +
			 job->sector - 1;
	uint32_t count = ferric_get16(job->count), done = 0;

	mock.status = (struct ferric_status){};
	for (uint32_t i = 0; i < MOCK_SECTORS && done < mock.most; i++) {
		uint32_t sector = i - i % 17 + job->order[i % 17];

		if (sector >= first && sector < first + count)
			mock_sector(cdb[0], sector, sector - first, done++);
	}
	if (done < count)
		mock.status.sense[0] = FERRIC_E_NOT_READY;
	if (mock.spoil)
		mock.spoil();
	return 0;
}

static int mock_malformed(struct ferric_hard_link *link)
{
	return -EPROTO;
}

static struct ferric_hard_result results[MOCK_SECTORS];

static int mock_transfer(unsigned int opcode, unsigned int interleave,
			 uint32_t first, uint32_t count, void *data)
{
	struct ferric_hard_link link = { mock_exchange,
					 mock_malformed,
					 mock.out,
					 mock.in,
					 &mock.status,
					 2,
					 40,
					 parsed("mfm:cylinders=3:heads=2"),
					 interleave };
	const struct ferric_hard_span span = {
		first, count, 0, 1, data, results
	};

	return ferric_hard_transfer(&link, opcode, &span);
}

START_TEST(jobs_that_end_early_are_finished_in_any_order)
{
	static uint8_t data[MOCK_SECTORS][SECTOR_BYTES], back[sizeof(data)];
	uint32_t seed = 1;

	for (int round = 0; round < 200; round++) {
		uint32_t first = random_next(&seed) % MOCK_SECTORS;
		uint32_t count =
			random_next(&seed) % (MOCK_SECTORS - first) + 1;
		size_t bytes = count * SECTOR_BYTES;

		mock.most = random_next(&seed) % 45 + 1;
		random_fill(&seed, data, bytes);
		ck_assert_int_eq(mock_transfer(FERRIC_OP_HARD_WRITE, round % 4,
					       first, count, data),
				 0);
		ck_assert(!memcmp(mock.disk[first], data, bytes));
		ck_assert_int_eq(mock_transfer(FERRIC_OP_HARD_READ, round % 3,
					       first, count, back),
				 0);
		ck_assert(!memcmp(back, data, bytes));
	}
	mock.most = 0;
	ck_assert_int_eq(mock_transfer(FERRIC_OP_HARD_READ, 0, 0, 1, back),
			 FERRIC_E_NOT_READY);
}
END_TEST

static struct ferric_hard_result *second_result(void)
{
	return (void *)(mock.in + sizeof(struct ferric_hard_result) +
			SECTOR_BYTES);
}

static void repeat_index(void)
{
	second_result()->index = ferric_le16(0);
}

static void exceed_index(void)
{
	second_result()->index = ferric_le16(2);
}

static void hide_failure(void)
{
	second_result()->code = FERRIC_E_DATA_CRC;
}

static void drop_result(void)
{
	mock.status.valid = ferric_le32(ferric_get32(mock.status.valid) / 2);
}

static void (*const spoilers[])(void) = { repeat_index, exceed_index,
					  hide_failure, drop_result };

START_TEST(nothing_of_a_malformed_reply_is_taken)
{
	mock.most = 2;
	mock.spoil = spoilers[_i];
	ck_assert_int_eq(mock_transfer(FERRIC_OP_HARD_READ, 0, 0, 2, nullptr),
			 -EPROTO);
	ck_assert_uint_eq(results[0].code, FERRIC_HARD_NOT_DONE);
}
END_TEST

/* A card whose register keeps the eleventh bit, but may not seek by it. */
static unsigned int cylinder_mask, head_at;

static int timed_exchange(struct ferric_hard_link *link, const uint8_t *cdb,
			  uint32_t out_len, uint32_t in_len)
{
	int to = (cdb[2] << 8 | cdb[3]) & (int)cylinder_mask;
	uint32_t us = 1000;

	if (cdb[0] == FERRIC_OP_HARD_GET_DRIVE) {
		memcpy(mock.in, &link->drive, in_len);
	} else if (to != (int)head_at) {
		us += 15000 + 70 * abs(to - (int)head_at);
		head_at = to;
	}
	mock.status.valid = ferric_le32(in_len);
	mock.status.clock_us =
		ferric_le32(ferric_get32(mock.status.clock_us) + us);
	return 0;
}

START_TEST(seek_times_tell_whether_the_card_reaches_cylinder_1024)
{
	struct ferric_hard_link link = { timed_exchange,
					 mock_malformed,
					 mock.out,
					 mock.in,
					 &mock.status,
					 2,
					 40,
					 parsed("mfm:cylinders=1100:heads=2") };
	static struct ferric_hard_search search;
	bool reaches;

	cylinder_mask = _i ? 2047 : 1023;
	ck_assert_int_eq(ferric_hard_reaches_high(&link, &search, &reaches), 0);
	ck_assert_int_eq(reaches, _i);
}
END_TEST

START_TEST(a_list_loads_as_saved_and_never_when_cut_short)
{
	struct ferric_hard_drive drive = parsed("mfm:cylinders=2:heads=1");
	struct ferric_hard_map *map = hard_map_new(&drive), *back;
	const char *path = scratch_path("a.sectors");
	struct ferric_error error;
	uint32_t seed = 2;
	uint8_t *text;
	size_t size;

	for (uint32_t i = 0; i < map->sectors; i++)
		map->state[i] = random_next(&seed) % FERRIC_HARD_STATES;
	assert_ok(hard_map_save(map, path, &error));
	assert_ok(hard_map_load(path, &back, &error));
	ck_assert_mem_eq(back->state, map->state, map->sectors);
	assert_ok(ferric_file_load(path, 1 << 20, &text, &size, &error));
	for (size_t cut = 2; cut < size; cut += 9) {
		assert_ok(ferric_file_save(path, text, size - cut,
					   FERRIC_SAVE_REPLACE, &error));
		ck_assert_int_eq(hard_map_load(path, &back, &error), -EINVAL);
	}
	free(text);
	free(back);
	free(map);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, the_ecc_matches_real_tracks);
	tcase_add_test(tests, profiles_take_settings);
	tcase_add_test(tests, wrong_profiles_are_refused);
	tcase_add_test(tests, the_layout_is_the_manuals);
	tcase_add_test(tests, each_order_has_every_sector_with_room_between);
	tcase_add_test(tests, jobs_that_end_early_are_finished_in_any_order);
	tcase_add_loop_test(tests, nothing_of_a_malformed_reply_is_taken, 0,
			    FERRIC_COUNT(spoilers));
	tcase_add_loop_test(
		tests, seek_times_tell_whether_the_card_reaches_cylinder_1024,
		0, 2);
	tcase_add_test(tests, a_list_loads_as_saved_and_never_when_cut_short);
}
