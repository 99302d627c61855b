// SPDX-License-Identifier: GPL-2.0-or-later
/* The WD1003's model: its ECC, and that it objects to what a card would. */
#include "firmware/boards/isa.h"
#include "userspace/sim/host.h"

#include "tests/support/hard_lab.h"

static struct lab lab;
static struct isa isa;

START_TEST(the_ecc_is_that_of_real_tracks)
{
	static const uint8_t of_zeros[] = { 0x15, 0xcf, 0xe3, 0xa9 };
	uint8_t field[FIELD_BYTES] = {};

	ecc32_seal(field);
	ck_assert_mem_eq(field + FIELD_DATA, of_zeros, 4);
	/* Data that equals the register after the marks empties it. */
	memcpy(field, (const uint8_t[]){ 0xb5, 0x17, 0x89, 0x4a }, 4);
	ecc32_seal(field);
	ck_assert_mem_eq(field + FIELD_DATA, (const uint8_t[4]){}, 4);
}
END_TEST

static void flip(uint8_t *field, unsigned int first, uint32_t burst)
{
	for (unsigned int bit = first; burst; bit++, burst >>= 1)
		field[bit / 8] ^= (burst & 1) << (7 - bit % 8);
}

/* The manual: 5 bits are corrected, and up to 19 are never miscorrected. */
START_TEST(short_bursts_are_mended_anywhere_and_longer_ones_are_not)
{
	uint8_t sound[FIELD_BYTES], field[FIELD_BYTES];
	struct world dice = { .random = 1003 };

	hard_pattern(sound, 0, 1);
	ecc32_seal(sound);
	for (unsigned int first = 0; first < 8 * FIELD_BYTES; first++) {
		unsigned int longest = earlier(8 * FIELD_BYTES - first, 19);
		unsigned int bits = 1 + world_random(&dice) % longest;
		uint32_t top = 1U << (bits - 1);

		memcpy(field, sound, sizeof(field));
		flip(field, first, world_random(&dice) % top | top | 1);
		if (ecc32_correct(field, ecc32_syndrome(field)) !=
			    (bits <= 5) ||
		    (bits <= 5 && memcmp(field, sound, sizeof(field)) != 0))
			ck_abort_msg("a burst of %u at bit %u", bits, first);
	}
}
END_TEST

static uint8_t await_card(void)
{
	uint8_t status;

	while ((status = isa_in(&isa, 0x1f7)) & 0x80)
		bus_sleep(isa.bus, 100);
	return status;
}

static void give(unsigned int command, unsigned int cylinder,
		 unsigned int count)
{
	const uint8_t values[] = { count,	  1,	cylinder,
				   cylinder >> 8, 0xa0, command };

	for (unsigned int i = 0; i < sizeof(values); i++)
		isa_out(&isa, 0x1f2 + i, values[i]);
}

/* The test takes the firmware's place on the bus. */
static void open_card(const char *options)
{
	make_hard_disk("a.img", SMALL_BLOCKS, 1);
	lab_open(&lab, "a.img," SMALL_DRIVE ",%s", options);
	isa = (struct isa){ &((struct hal *)lab.sim->mcu)->bridge.bus };
	isa_reset(&isa);
	await_card();
}

static void fill_buffer(void)
{
	static const uint8_t zeros[FIELD_DATA];

	isa_out_words(&isa, 0x1f0, zeros, FIELD_DATA / 2);
}

static void write_unarmed(void)
{
	give(0x30, 0, 1);
	fill_buffer();
}

static void format_unrestored(void)
{
	bus_arm_write(isa.bus, true);
	give(0x50, 5, 17);
	fill_buffer();
}

static void begin_armed_write(void)
{
	bus_arm_write(isa.bus, true);
	write_unarmed();
	while (!(isa_in(&isa, 0x3f7) & 0x40))
		bus_sleep(isa.bus, 50);
}

static void reset_in_write(void)
{
	begin_armed_write();
	isa_out(&isa, 0x3f6, 4);
	bus_sleep(isa.bus, 10);
	isa_out(&isa, 0x3f6, 0);
}

static void disarm_in_write(void)
{
	begin_armed_write();
	bus_arm_write(isa.bus, false);
}

static void seek_too_far(void)
{
	give(0x70, 30, 1);
}

static void write_while_busy(void)
{
	give(0x10, 0, 1);
	isa_out(&isa, 0x1f3, 1);
}

static void read_without_drq(void)
{
	isa_in(&isa, 0x1f0);
}

static void hurry_ecc_bytes(void)
{
	uint8_t data[FIELD_DATA];

	give(0x22, 0, 1);
	await_card();
	isa_in_words(&isa, 0x1f0, data, FIELD_DATA / 2);
	isa_in(&isa, 0x1f0);
}

static void read_two_unprepared(void)
{
	give(0x40, 0, 2);
}

static void reset_briefly(void)
{
	isa_out(&isa, 0x3f6, 4);
	isa_out(&isa, 0x3f6, 0);
}

static void use_a_chip_s_strobe(void)
{
	bus_write_timed(isa.bus, 0, 0, &(struct bus_timing){ 150, 300, 120 });
}

static void leave_out_bale(void)
{
	bus_write(isa.bus, 2, 3);
	bus_read(isa.bus, 0);
}

static const struct {
	void (*commit)(void);
	const char *says;
} offences[] = {
	{ write_unarmed, "write gate without WRITE_ARM" },
	{ format_unrestored, "no Restore first" },
	{ reset_in_write, "reset during a write" },
	{ disarm_in_write, "WRITE_ARM fell" },
	{ seek_too_far, "inner end stop" },
	{ write_while_busy, "written during busy" },
	{ read_without_drq, "read out of turn" },
	{ hurry_ecc_bytes, "read out of turn" },
	{ read_two_unprepared, "no Set Parameters" },
	{ reset_briefly, "too brief" },
	{ use_a_chip_s_strobe, "strobe of" },
	{ leave_out_bale, "no address latched" },
};

static void expect_violation(const char *says)
{
	ck_assert_uint_gt(sim_violations(lab.sim), 0);
	assert_says(sim_violation(lab.sim, 0), says);
	lab.board->world.violations = 0;
}

START_TEST(each_offence_is_a_violation)
{
	open_card("");
	ck_assert_uint_eq(sim_violations(lab.sim), 0);
	offences[_i].commit();
	bus_sleep(isa.bus, 300000);
	expect_violation(offences[_i].says);
	/* The adapter keeps an unarmed gate from the drive. */
	ck_assert(_i || !lab.board->hard_disk[2]->platters.unsaved);
	lab_close(&lab);
}
END_TEST

START_TEST(a_steady_bale_serves_only_one_kind_of_card)
{
	open_card(_i ? "fault=baleedge" : "");
	bus_latch(isa.bus, LATCH_CHIP, CHIP_FM, CHIP_FM);
	bus_write(isa.bus, 2, 1);
	ck_assert(bus_read_timed(isa.bus, 0,
				 &(struct bus_timing){ 150, 650, 250 }) == 1 ?
			  !_i :
			  _i);
	if (_i)
		expect_violation("no address latched");
	lab_close(&lab);
}
END_TEST

START_TEST(a_count_of_0_runs_256_sectors_across_tracks)
{
	uint8_t data[FIELD_DATA];

	open_card("interleave=2");
	isa_out(&isa, 0x1f2, 17);
	isa_out(&isa, 0x1f6, 0xa3);
	isa_out(&isa, 0x1f7, 0x91);
	await_card();
	give(0x20, 0, 0);
	for (unsigned int block = 0; block < 256; block++) {
		ck_assert(bus_wait(isa.bus, BUS_INTRQ,
				   bus_now(isa.bus) + 200000));
		ck_assert_uint_eq(isa_in(&isa, 0x1f7) & 0x89, 0x08);
		isa_in_words(&isa, 0x1f0, data, FIELD_DATA / 2);
		ck_assert(is_hard_pattern(data, block, 1));
	}
	ck_assert(!bus_wait(isa.bus, BUS_INTRQ, bus_now(isa.bus) + 50000));
	ck_assert_uint_eq(isa_in(&isa, 0x1f7) & 0x89, 0);
	lab_close(&lab);
}
END_TEST

START_TEST(the_interrupt_is_masked_kept_and_cleared)
{
	open_card("");
	isa_out(&isa, 0x3f6, 2);
	give(0xec, 0, 1);
	bus_sleep(isa.bus, 1000);
	ck_assert(!(isa_lines(&isa) & ISA_IRQ14));
	isa_out(&isa, 0x3f6, 0);
	ck_assert_uint_eq(isa_in(&isa, 0x3f6) & 0x81, 1);
	ck_assert(isa_lines(&isa) & ISA_IRQ14);
	ck_assert_uint_eq(isa_in(&isa, 0x1f1), 0x04);
	isa_in(&isa, 0x1f7);
	ck_assert(!(isa_lines(&isa) & ISA_IRQ14));
	lab_close(&lab);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, the_ecc_is_that_of_real_tracks);
	tcase_add_test(
		tests,
		short_bursts_are_mended_anywhere_and_longer_ones_are_not);
	tcase_add_loop_test(tests, each_offence_is_a_violation, 0,
			    FERRIC_COUNT(offences));
	tcase_add_loop_test(tests, a_steady_bale_serves_only_one_kind_of_card,
			    0, 2);
	tcase_add_test(tests, a_count_of_0_runs_256_sectors_across_tracks);
	tcase_add_test(tests, the_interrupt_is_masked_kept_and_cleared);
}
