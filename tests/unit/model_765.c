// SPDX-License-Identifier: GPL-2.0-or-later
/* The uPD765A model against its data sheet, with no firmware in between. */
#include "tests/support/socket.h"

#define LAG (24 * US)

static struct socket s;
static uint8_t data[8192], result[7];

static void send(const uint8_t *bytes, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		ck_assert_uint_eq(socket_read(&s, 0) & 0xc0, 0x80);
		socket_write(&s, 1, bytes[i]);
		socket_wait(&s, LAG);
	}
}

#define SEND(...)                              \
	send((const uint8_t[]){ __VA_ARGS__ }, \
	     sizeof((const uint8_t[]){ __VA_ARGS__ }))

/* ST0, ST1 and ST2 as one number, or as many of them as there are. */
static uint32_t results(void)
{
	uint32_t status = 0;

	for (unsigned int i = 0; (socket_read(&s, 0) & 0xe0) == 0xc0; i++) {
		result[i] = socket_read(&s, 1);
		status = i < 3 ? status << 8 | result[i] : status;
		socket_wait(&s, LAG);
	}
	return status;
}

/* Serves up to @most bytes, and then gives a terminal count if @terminate. */
static size_t serve(size_t most, bool terminate)
{
	size_t count = 0;

	while (count < most && socket_await(&s, 1000 * MS) &&
	       socket_read(&s, 0) & 0x20) {
		if (socket_read(&s, 0) & 0x40)
			data[count++] = socket_read(&s, 1);
		else
			socket_write(&s, 1, data[count++]);
	}
	for (int level = 1; terminate && level >= 0; level--) {
		s.in.terminal_count = level;
		socket_apply(&s);
	}
	while (socket_read(&s, 0) & 0x20)
		socket_wait(&s, 100 * US);
	return count;
}

static void set_up(unsigned int size_code)
{
	socket_open(&s, "upd765a", size_code);
	SEND(0x03, 0xdf, 0x03);
	ck_assert(socket_await(&s, 3 * MS));
	for (unsigned int unit = 0; unit < 4; unit++) {
		SEND(0x08);
		ck_assert_uint_eq(results(), (0xc0 | unit) << 8);
	}
	SEND(0x08);
	ck_assert_uint_eq(results(), 0x80);
}

START_TEST(polling_and_invalid_commands)
{
	set_up(2);
	s.in.ready = false;
	socket_apply(&s);
	ck_assert(!socket_await(&s, 2 * MS) && socket_await(&s, 100 * US));
	SEND(0x08);
	ck_assert_uint_eq(results(), 0xc800);
	SEND(0x1f);
	ck_assert_uint_eq(results(), 0x80);
	s.in.protect = true;
	socket_apply(&s);
	SEND(0x04, 0x05);
	ck_assert_uint_eq(results(), 0x55);
	socket_close(&s);
}
END_TEST

START_TEST(seek_and_the_77_step_recalibrate)
{
	uint64_t start;

	set_up(2);
	start = s.world.now;
	SEND(0x0f, 0x00, 79);
	ck_assert_uint_eq(socket_read(&s, 0), 0x81);
	ck_assert(socket_await(&s, 1000 * MS));
	ck_assert_uint_eq((s.world.now - start) / MS, 79 * 6);
	/* Not sensing the interrupt makes the next command invalid. */
	SEND(0x4a);
	ck_assert_uint_eq(results(), 0x80);
	SEND(0x08);
	ck_assert_uint_eq(results(), 0x2000 | 79);
	for (unsigned int i = 0; i < 2; i++) {
		SEND(0x07, 0x00);
		ck_assert(socket_await(&s, 1000 * MS));
		SEND(0x08);
		ck_assert_uint_eq(results(), i ? 0x2000 : 0x7000);
		ck_assert_uint_eq(s.position, i ? 0 : 2);
	}
	socket_close(&s);
}
END_TEST

START_TEST(good_data_ends_in_an_error_without_terminal_count)
{
	set_up(2);
	SEND(0x46, 0, 0, 0, 8, 2, 9, 0x2a, 0xff);
	ck_assert_uint_eq(serve(sizeof(data), false), 1024);
	ck_assert_uint_eq(results(), 0x408000);
	ck_assert_mem_eq(result + 3, "\x01\x00\x01\x02", 4);
	ck_assert_mem_eq(data + 512, sector_of(s.image, 0, 0, 9)->data, 512);
	SEND(0x46, 0, 0, 0, 3, 2, 9, 0x2a, 0xff);
	serve(512, true);
	ck_assert_uint_eq(results(), 0);
	ck_assert_uint_eq(result[5], 4);
	socket_close(&s);
}
END_TEST

START_TEST(terminal_count_in_a_write_pads_with_zeros)
{
	set_up(2);
	memset(data, 0, 512);
	memset(data, 0x77, 100);
	SEND(0x49, 0, 0, 0, 3, 2, 9, 0x2a, 0xff);
	serve(100, true);
	ck_assert_uint_eq(results(), 0);
	socket_decode(&s);
	ck_assert_mem_eq(sector_of(s.image, 0, 0, 3)->data, data, 512);
	ck_assert_uint_eq(sector_of(s.image, 0, 0, 3)->state,
			  FERRIC_SECTOR_GOOD);
	ck_assert_uint_eq(sector_of(s.image, 0, 0, 3)->mark,
			  FERRIC_MARK_DELETED);
	socket_close(&s);
}
END_TEST

START_TEST(an_overrun_on_the_last_byte_is_not_flagged)
{
	set_up(2);
	SEND(0x46, 0, 0, 0, 3, 2, 3, 0x2a, 0xff);
	serve(_i ? 511 : 510, false);
	ck_assert_uint_eq(results() & 0x1000, _i ? 0 : 0x1000);
	ck_assert_uint_eq(s.world.violations, 1);
	s.world.violations = 0;
	socket_close(&s);
}
END_TEST

START_TEST(all_four_id_bytes_are_compared)
{
	static const uint8_t ids[][4] = {
		{ 1, 0, 3, 2 }, { 0, 1, 3, 2 }, { 0, 0, 10, 2 }, { 0, 0, 3, 1 }
	};

	set_up(2);
	SEND(0x46, 0, ids[_i][0], ids[_i][1], ids[_i][2], ids[_i][3], 9, 0x2a,
	     0xff);
	ck_assert_uint_eq(serve(1, false), 0);
	ck_assert_uint_eq(results(), _i ? 0x400400 : 0x400410);
	ck_assert_uint_eq(s.world.now / SOCKET_TURN_NS, 2);
	socket_close(&s);
}
END_TEST

START_TEST(it_is_blind_after_the_index)
{
	set_up(2);
	s.image->track[0][0].gaps = (struct ferric_gaps){ 0, 6, 40, 12 };
	socket_encode(&s);
	SEND(0x46, 0, 0, 0, 1, 2, 1, 0x2a, 0xff);
	ck_assert_uint_eq(serve(512, false), 0);
	ck_assert_uint_eq(results(), 0x400400);
	s.has_index = false;
	SEND(0x46, 0, 0, 0, 1, 2, 1, 0x2a, 0xff);
	ck_assert_uint_eq(serve(512, false), 512);
	results();
	SEND(0x46, 0, 0, 0, 99, 2, 99, 0x2a, 0xff);
	ck_assert(!socket_await(&s, 1500 * MS));
	socket_close(&s);
}
END_TEST

START_TEST(mfm_128_delivers_80_bytes)
{
	set_up(0);
	SEND(0x46, 0, 0, 0, 2, 0, 2, 0x07, 128);
	ck_assert_uint_eq(serve(128, false), 80);
	socket_close(&s);
}
END_TEST

START_TEST(deleted_marks_stop_or_are_skipped)
{
	set_up(2);
	sector_of(s.image, 0, 0, 2)->mark = FERRIC_MARK_DELETED;
	socket_encode(&s);
	SEND(0x46, 0, 0, 0, 1, 2, 3, 0x2a, 0xff);
	ck_assert_uint_eq(serve(sizeof(data), false), 1024);
	ck_assert_uint_eq(results() & 0xff, 0x40);
	SEND(0x66, 0, 0, 0, 1, 2, 3, 0x2a, 0xff);
	ck_assert_uint_eq(serve(sizeof(data), false), 1024);
	ck_assert_mem_eq(data + 512, sector_of(s.image, 0, 0, 3)->data, 512);
	results();
	SEND(0x6c, 0, 0, 0, 1, 2, 3, 0x2a, 0xff);
	ck_assert_uint_eq(serve(sizeof(data), false), 512);
	ck_assert_mem_eq(data, sector_of(s.image, 0, 0, 2)->data, 512);
	socket_close(&s);
}
END_TEST

START_TEST(read_a_track_goes_on_past_a_bad_crc)
{
	set_up(2);
	sector_of(s.image, 0, 0, 2)->state = FERRIC_SECTOR_BAD_CRC;
	socket_encode(&s);
	SEND(0x42, 0, 0, 0, 1, 2, 9, 0x2a, 0xff);
	ck_assert_uint_eq(serve(sizeof(data), false), 9 * 512);
	ck_assert_uint_eq(results(), 0x40a020);
	ck_assert_mem_eq(data + 8 * 512, sector_of(s.image, 0, 0, 9)->data,
			 512);
	socket_close(&s);
}
END_TEST

START_TEST(the_three_scans)
{
	static const struct {
		uint8_t opcode, host;
		uint32_t status;
	} scans[] = { { 0x51, 0x50, 0x08 }, { 0x51, 0x51, 0x04 },
		      { 0x51, 0xff, 0x08 }, { 0x59, 0x51, 0x00 },
		      { 0x59, 0x4f, 0x04 }, { 0x5d, 0x4f, 0x00 },
		      { 0x5d, 0x51, 0x04 } };

	set_up(2);
	memset(sector_of(s.image, 0, 0, 5)->data, 0x50, 512);
	socket_encode(&s);
	memset(data, scans[_i].host, 512);
	SEND(scans[_i].opcode, 0, 0, 0, 5, 2, 5, 0x2a, 1);
	ck_assert_uint_eq(serve(sizeof(data), false), 512);
	ck_assert_uint_eq(results(), scans[_i].status);
	socket_close(&s);
}
END_TEST

START_TEST(dma_mode_uses_drq)
{
	set_up(2);
	SEND(0x03, 0xdf, 0x02);
	SEND(0x46, 0, 0, 0, 4, 2, 4, 0x2a, 0xff);
	for (unsigned int i = 0; i < 512; i++) {
		ck_assert(socket_await(&s, 300 * MS) && s.fdc->out.drq &&
			  !s.fdc->out.intrq);
		s.in.dma_acknowledge = true;
		socket_apply(&s);
		data[i] = socket_read(&s, 0);
	}
	ck_assert_mem_eq(data, sector_of(s.image, 0, 0, 4)->data, 512);
	socket_close(&s);
}
END_TEST

START_TEST(polling_the_status_too_soon_is_a_violation)
{
	set_up(2);
	socket_write(&s, 1, 0x4a);
	socket_wait(&s, 20 * US);
	socket_read(&s, 0);
	assert_says(s.world.text[0], "too soon");
	s.world.violations = 0;
	socket_close(&s);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, polling_and_invalid_commands);
	tcase_add_test(tests, seek_and_the_77_step_recalibrate);
	tcase_add_test(tests,
		       good_data_ends_in_an_error_without_terminal_count);
	tcase_add_test(tests, terminal_count_in_a_write_pads_with_zeros);
	tcase_add_loop_test(tests, an_overrun_on_the_last_byte_is_not_flagged,
			    0, 2);
	tcase_add_loop_test(tests, all_four_id_bytes_are_compared, 0, 4);
	tcase_add_test(tests, it_is_blind_after_the_index);
	tcase_add_test(tests, mfm_128_delivers_80_bytes);
	tcase_add_test(tests, deleted_marks_stop_or_are_skipped);
	tcase_add_test(tests, read_a_track_goes_on_past_a_bad_crc);
	tcase_add_loop_test(tests, the_three_scans, 0, 7);
	tcase_add_test(tests, dma_mode_uses_drq);
	tcase_add_test(tests, polling_the_status_too_soon_is_a_violation);
}
