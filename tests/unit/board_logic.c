// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Simulates the board's gates using pins.h, and compares the simulator's
 * wiring.
 */
#include <stdlib.h>

#include "tests/support/circuits.h"
#include "tests/support/suite.h"
#include "userspace/sim/board.h"

static void load(const char *variant)
{
	char *paths[] = { "hardware/types.txt", "hardware/bridge/bridge.txt",
			  NULL };

	ck_assert(circuit.parts || circuit_load(&circuit, paths, stderr));
	bench_init(&bench, &circuit, variant);
}

static void write_latch(int latch, uint8_t value)
{
	write_cycle(true, latch, value);
}

static uint8_t read_inputs(void)
{
	return read_cycle(true, 0);
}

/* The outputs of a connector that are pulled low, as 1 << pin. */
static uint64_t asserted(const char *ref)
{
	const struct part_type *type = circuit_part(&circuit, ref)->type;
	uint64_t pins = 0;

	for (int pin = 1; pin <= type->pins; pin++)
		if (type->pin[pin].kind == KIND_TO_DRIVE &&
		    level_at(ref, pin) == LOW)
			pins |= 1ULL << pin;
	return pins;
}

static const struct {
	int latch, bit, j34, j50;
} to_drives[] = {
	{ LATCH_SELECT, SELECT_J34_10, 10, 0 },
	{ LATCH_SELECT, SELECT_J34_12, 12, 0 },
	{ LATCH_SELECT, SELECT_J34_14, 14, 0 },
	{ LATCH_SELECT, SELECT_J34_6, 6, 0 },
	{ LATCH_SELECT, SELECT_J50_26, 0, 26 },
	{ LATCH_SELECT, SELECT_J50_28, 0, 28 },
	{ LATCH_SELECT, SELECT_J50_30, 0, 30 },
	{ LATCH_SELECT, SELECT_J50_32, 0, 32 },
	{ LATCH_DRIVE, DRIVE_J34_16, 16, 0 },
	{ LATCH_DRIVE, DRIVE_INWARD, 18, 34 },
	{ LATCH_DRIVE, DRIVE_STEP, 20, 36 },
	{ LATCH_DRIVE, DRIVE_SIDE1, 32, 14 },
	{ LATCH_DRIVE, DRIVE_HEAD_LOAD, 4, 18 },
	{ LATCH_DRIVE, DRIVE_LOW_CURRENT, 0, 2 },
	{ LATCH_DRIVE, DRIVE_LOW_DENSITY, 2, 0 },
};

START_TEST(latch_bit_reaches_its_cable_pin)
{
	load("");
	write_latch(to_drives[_i].latch, to_drives[_i].bit);
	ck_assert_uint_eq(asserted("J34"), 1ULL << to_drives[_i].j34 & ~1ULL);
	ck_assert_uint_eq(asserted("J50"), 1ULL << to_drives[_i].j50 & ~1ULL);
}
END_TEST

static const struct {
	const char *ref;
	int pin, bit, gpio;
} from_drives[] = {
	{ "J34", 26, INPUT_TRACK0 },	    { "J50", 42, INPUT_TRACK0 },
	{ "J34", 28, INPUT_PROTECT },	    { "J50", 44, INPUT_PROTECT },
	{ "J34", 34, INPUT_J34_34 },	    { "J50", 22, INPUT_J50_READY },
	{ "J50", 10, INPUT_J50_TWO_SIDED }, { "J50", 12, INPUT_J50_CHANGE },
	{ "J34", 8, 0, PIN_INDEX_N },	    { "J50", 20, 0, PIN_INDEX_N },
	{ "J34", 30, 0, PIN_RDATA_N },	    { "J50", 46, 0, PIN_RDATA_N },
};

START_TEST(cable_pin_reaches_the_firmware)
{
	load("");
	bench_force(&bench, net_at(from_drives[_i].ref, from_drives[_i].pin),
		    LOW);
	ck_assert_uint_eq(read_inputs(),
			  INPUT_POWER_GOOD | from_drives[_i].bit);
	ck_assert_int_eq(get_gpio(PIN_INDEX_N),
			 from_drives[_i].gpio != PIN_INDEX_N);
	ck_assert_int_eq(get_gpio(PIN_RDATA_N),
			 from_drives[_i].gpio != PIN_RDATA_N);
}
END_TEST

/* Pin numbers at each socket: negative if active low, 0 if it has none. */
static const struct socket {
	const char *variant, *ref;
	int run, fm, index, ready, tc, raw, window, fast, slow, protect;
	int gate, wd, early, late, drq, intrq;
} sockets[] = {
	{ "FD179x", "U21", 19, 37, -35, 32, 0, -27, 26, 0, 24, -36, 30, 31, 17,
	  18, 38, 39 },
	{ "WD177x", "U22", 13, 26, -24, 0, 0, 0, 0, 18, 0, -25, 21, 22, 0, 0,
	  27, 28 },
	{ "uPD765A", "U23", -1, 0, 17, 35, 16, 23, 22, 19, 21, 34, 25, 30, 32,
	  31, 0, 18 },
};

static void expect(const struct socket *s, int pin, bool active)
{
	if (pin)
		ck_assert_msg(level_at(s->ref, abs(pin)) ==
				      (active == (pin > 0)),
			      "%s pin %d", s->variant, abs(pin));
}

START_TEST(socket_inputs_follow_the_firmware)
{
	const struct socket *s = &sockets[_i];

	load(s->variant);
	for (int bit = 1; bit <= CHIP_TC; bit <<= 1) {
		write_latch(LATCH_CHIP, bit);
		expect(s, s->run, bit == CHIP_RUN);
		expect(s, s->fm, bit == CHIP_FM);
		expect(s, s->index, bit == CHIP_INDEX);
		expect(s, s->ready, bit == CHIP_READY);
		expect(s, s->tc, bit == CHIP_TC);
	}
	for (int gpio = PIN_RAW; gpio <= PIN_SLOW_CLOCK; gpio++) {
		put_gpio(gpio, HIGH);
		expect(s, s->raw, gpio == PIN_RAW);
		expect(s, s->window, gpio == PIN_WINDOW);
		expect(s, s->fast, gpio == PIN_FAST_CLOCK);
		expect(s, s->slow, gpio == PIN_SLOW_CLOCK);
		put_gpio(gpio, LOW);
	}
	expect(s, s->protect, false);
	bench_force(&bench, net_at("J50", 44), LOW);
	expect(s, s->protect, true);
}
END_TEST

START_TEST(socket_outputs_reach_the_firmware)
{
	const struct socket *s = &sockets[_i];
	const int pins[] = { s->wd, s->early, s->late, s->drq, s->intrq };
	const int gpios[] = { PIN_WD, PIN_EARLY, PIN_LATE, PIN_DRQ, PIN_INTRQ };

	for (size_t i = 0; i < FERRIC_COUNT(pins); i++) {
		load("");
		ck_assert_int_eq(get_gpio(gpios[i]), LOW);
		load(s->variant);
		for (enum level level = LOW; pins[i] && level <= HIGH;
		     level++) {
			bench_force(&bench, net_at(s->ref, pins[i]), level);
			ck_assert_int_eq(get_gpio(gpios[i]), level);
		}
	}
}
END_TEST

START_TEST(strobes_are_decoded)
{
	load("");
	for (int state = 0; state < 8; state++) {
		bool aux = state & 1, read = state & 2, strobe = state & 4;
		bool chip = strobe && !aux;

		put_address(aux, read, state % 4);
		put_gpio(PIN_STROBE_N, !strobe);
		ck_assert_int_eq(level_at("U21", 4), !(chip && read));
		ck_assert_int_eq(level_at("U21", 2), !(chip && !read));
		ck_assert_int_eq(level_at("U23", 2), !(chip && read));
		ck_assert_int_eq(level_at("U23", 3), !(chip && !read));
		ck_assert_int_eq(level_at("U22", 1), !chip);
		ck_assert_int_eq(level_at("U22", 2), read);
		ck_assert_int_eq(level_at("U21", 5) + 2 * level_at("U21", 6),
				 state % 4);
		ck_assert_int_eq(level_at("U22", 3) + 2 * level_at("U22", 4),
				 state % 4);
		ck_assert_int_eq(level_at("U23", 5), state % 2);
	}
}
END_TEST

/* WRITE_ARM is low, high or, in reset, floating. */
START_TEST(write_gate_needs_every_condition)
{
	const struct socket *s = &sockets[_i];

	load(s->variant);
	for (int state = 0; state < 24; state++) {
		bool open = state == (HIGH << 3 | 7);

		bench_force(&bench, net_at(s->ref, s->gate), state & 1);
		bench_force(&bench, net_at("U2", 1), state >> 1 & 1);
		bench_force(&bench, net_at("U3", 1), state >> 2 & 1);
		put_gpio(PIN_WRITE_ARM, state >> 3);
		ck_assert_uint_eq(asserted("J34"), (uint64_t)open << 24);
		ck_assert_uint_eq(asserted("J50"), (uint64_t)open << 40);
		ck_assert_int_eq(!!(read_inputs() & INPUT_WRITE_GATE), open);
	}
}
END_TEST

START_TEST(brown_out_releases_the_drives)
{
	load("FD179x");
	write_latch(LATCH_SELECT, 0xff);
	write_latch(LATCH_DRIVE, 0xff);
	write_latch(LATCH_CHIP, CHIP_RUN);
	bench_force(&bench, net_at(_i ? "U3" : "U2", 1), LOW);
	ck_assert_uint_eq(read_inputs(), 0);
	bench_force(&bench, net_at(_i ? "U3" : "U2", 1), FLOATING);
	ck_assert_uint_eq(asserted("J34") | asserted("J50"), 0);
	expect(&sockets[0], sockets[0].run, false);
}
END_TEST

START_TEST(supervisor_alone_holds_off_writing)
{
	load("");
	put_gpio(PIN_WDATA, HIGH);
	bench_force(&bench, "WRITE_GATE", HIGH);
	ck_assert_uint_eq(asserted("J34"), 1ULL << 22 | 1ULL << 24);
	ck_assert_uint_eq(asserted("J50"), 1ULL << 38 | 1ULL << 40);
	bench_force(&bench, net_at("U2", 1), LOW);
	ck_assert_uint_eq(asserted("J34") | asserted("J50"), 0);
}
END_TEST

/* One bus cycle on the simulated board, to a latch or the input port. */
static uint8_t simulate(struct board *board, bool read, int number,
			uint8_t value)
{
	uint32_t levels = 1U << PIN_AUX | read << PIN_READ | number << PIN_A0 |
			  value << PIN_D0;

	for (int phase = 0; phase < 3; phase++) {
		board_set_gpio(board, levels | (phase != 1) << PIN_STROBE_N,
			       !read);
		board_advance(board, board->world.now + US);
		if (phase == 1)
			value = board_gpio(board) >> PIN_D0;
	}
	return value;
}

static void compare_chip(const struct fdc_inputs *in)
{
	for (const struct socket *s = sockets; s < sockets + 3; s++) {
		expect(s, s->run, !in->reset);
		expect(s, s->fm, in->fm);
		expect(s, s->index, in->index);
		expect(s, s->ready, in->ready);
		expect(s, s->tc, in->terminal_count);
		expect(s, s->protect, in->protect);
	}
	/* The uPD765A looks at these two with RW/SEEK high. */
	bench_force(&bench, net_at("U23", 39), HIGH);
	expect(&sockets[2], 34, in->two_sided);
	expect(&sockets[2], 33, in->track0);
	expect(&sockets[1], -23, in->track0);
	expect(&sockets[0], -34, in->track0);
	bench_force(&bench, net_at("U23", 39), LOW);
	expect(&sockets[2], 33, in->fault);
	expect(&sockets[0], -33, in->fault);
}

/* Plugs the simulated drive into the described board, at the standard pins. */
static void compare_drive(const struct fdd *fdd, int unit)
{
	static const int selects[] = { 10, 12, 14, 6 };
	const struct fdd_inputs *in = &fdd->in;
	struct fdd_outputs out = in->select ? fdd_outputs(fdd) :
					      (struct fdd_outputs){ 0 };
	bool big = fdd->type->inches == 8;
	const char *ref = big ? "J50" : "J34";
	uint64_t pins = asserted(ref);

	ck_assert_int_eq(in->head_load, pins >> (big ? 18 : 4) & 1);
	ck_assert_int_eq(in->inward, pins >> (big ? 34 : 18) & 1);
	ck_assert_int_eq(in->step, pins >> (big ? 36 : 20) & 1);
	ck_assert_int_eq(in->side1, pins >> (big ? 14 : 32) & 1);
	pull(ref, big ? 42 : 26, out.track0);
	pull(ref, big ? 44 : 28, out.protect);
	if (big) {
		ck_assert_int_eq(in->select, pins >> (26 + 2 * unit) & 1);
		ck_assert_int_eq(in->low_current, pins >> 2 & 1);
		pull(ref, 22, out.ready);
		pull(ref, 10, out.two_sided);
		pull(ref, 12, out.change);
		return;
	}
	/* The twist of a PC cable turns wires 10 to 16 round for unit 0. */
	if (fdd->twisted)
		ck_assert_int_eq(in->select, pins >> (unit ? 12 : 14) & 1);
	else
		ck_assert_int_eq(in->select, pins >> selects[unit] & 1);
	ck_assert_int_eq(in->motor,
			 pins >> (fdd->twisted && !unit ? 10 : 16) & 1);
	pull(ref, 34, out.ready || out.change);
}

/* Four units on each cable, then two on a twisted one. */
START_TEST(simulator_is_wired_as_described)
{
	static struct diskette disk;
	static struct board board;
	struct fdd *fdd = &board.fdd[_i % 4];
	uint32_t seed = _i;
	uint8_t seen = 0;

	load("");
	ck_assert(board_init(&board, "none"));
	fdd_init(fdd, fdd_type_find(_i < 4 ? "sa850" : "fd55gfr"),
		 &board.world);
	fdd->twisted = _i >= 8;
	fdd_set_disk(fdd, &disk);
	for (int i = 0; i < 30; i++) {
		uint32_t chance = random_next(&seed);
		uint8_t inputs;

		disk.protect = chance >> 8 & 1;
		disk.two_sided = chance >> 9 & 1;
		fdd->change = chance >> 10 & 1;
		fdd->position = chance >> 11 & 1;
		fdd->pulses = chance >> 12 & 7;
		write_latch(i % 3, chance);
		simulate(&board, false, i % 3, chance);
		inputs = simulate(&board, true, 0, 0);
		compare_drive(fdd, _i % 4);
		ck_assert_uint_eq(inputs, read_inputs());
		compare_chip(&board.chip_inputs);
		seen |= inputs;
	}
	ck_assert_uint_eq(seen, _i < 4 ? 0x9f : 0xa3);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, latch_bit_reaches_its_cable_pin, 0,
			    FERRIC_COUNT(to_drives));
	tcase_add_loop_test(tests, cable_pin_reaches_the_firmware, 0,
			    FERRIC_COUNT(from_drives));
	tcase_add_loop_test(tests, socket_inputs_follow_the_firmware, 0,
			    FERRIC_COUNT(sockets));
	tcase_add_loop_test(tests, socket_outputs_reach_the_firmware, 0,
			    FERRIC_COUNT(sockets));
	tcase_add_test(tests, strobes_are_decoded);
	tcase_add_loop_test(tests, write_gate_needs_every_condition, 0,
			    FERRIC_COUNT(sockets));
	tcase_add_loop_test(tests, brown_out_releases_the_drives, 0, 2);
	tcase_add_test(tests, supervisor_alone_holds_off_writing);
	tcase_add_loop_test(tests, simulator_is_wired_as_described, 0, 10);
}
