// SPDX-License-Identifier: GPL-2.0-or-later
/* The board's description: its rules, its logic and its products. */
#include <stdlib.h>

#include "firmware/board/circuit.h"
#include "firmware/board/pins.h"
#include "tests/support/suite.h"

#define KICAD_SYMBOLS "/usr/share/kicad/symbols"

static struct circuit circuit;
static struct bench bench;

static char *slurp(const char *path)
{
	FILE *file = fopen(path, "r");
	char *text = NULL;
	size_t size = 0;

	ck_assert_msg(file, "cannot open %s", path);
	ck_assert_int_gt(getdelim(&text, &size, '\0', file), 0);
	fclose(file);
	return text;
}

/* Reads the description with its first @from changed to @to. */
static bool read_changed(const char *from, const char *to, FILE *log)
{
	char *types = slurp("firmware/board/types.txt");
	char *parts = slurp("firmware/board/bridge.txt");
	char *at = strstr(parts, from);
	FILE *file = tmpfile();
	bool good;

	ck_assert_msg(at, "the description has no '%s'", from);
	fprintf(file, "%s%.*s%s%s", types, (int)(at - parts), parts, to,
		at + strlen(from));
	rewind(file);
	memset(&circuit, 0, sizeof(circuit));
	good = circuit_read(&circuit, file, "board", log);
	fclose(file);
	free(types);
	free(parts);
	return good;
}

static void load(const char *variant)
{
	ck_assert(read_changed("", "", stderr));
	bench_init(&bench, &circuit, variant);
}

START_TEST(breaks_no_rule)
{
	load("");
	ck_assert_int_eq(circuit_check(&circuit, stderr), 0);
}
END_TEST

static const struct {
	const char *from, *to, *complaint;
} mistakes[] = {
	{ "GP14=DRQ", "GP14=FDC_DRQ", "U1 pin 19 (GP14) can see too high" },
	{ "A=STROBE_N B=+3V3", "A=STROBE_N B=+5V", "(GP12) can see too high" },
	{ "GP17=RDATA_N", "GP17=CABLE_RDATA_N", "(GP17) can see too high" },
	{ "HLT=+5V", "HLT=+12V", "U21 pin 23 (HLT) can see too high" },
	{ " DACK_N=+5V", "", "U23 pin 15 (DACK_N) floats" },
	{ " R5=FDC_WG", "", "U7 pin 10 (B3) floats" },
	{ "A=WRITE_ARM B=GND", "A=GND B=GND", "U7 pin 4 (A2) floats" },
	{ "COMMON=+5V R#=BUS_D#", "COMMON=+5V", "U4 pin 2 (A0) floats" },
	{ "Y3=FDC_RESET", "Y3=CHIP_FM", "net CHIP_FM has two drivers" },
	{ "MO_RDY=FDC_MO_RDY", "MO_RDY=CHIP_READY", "CHIP_READY has two" },
	{ "OE1_N=PORT_N", "OE1_N=FDC_RD_N", "net BUS_D0 has two drivers" },
	{ "DIR=READ", "DIR=+3V3", "net D0 has two drivers" },
	{ "WF_N=FDC_NO_FAULT", "WF_N=+5V", "net +5V has two drivers" },
	{ "TEST_N=+5V", "TEST_N=+5V NC=GND", "U21 pin 1 (NC) must stay open" },
	{ " V12=+12V", "", "U21 pin 40 (VDD) has no power" },
	{ "STEP=J50_STEP_N", "STEP=DRIVE_STEP", "(STEP) needs an open coll" },
	{ "STEP=J50_STEP_N", "STEP=J34_STEP_N", "(STEP) needs an open coll" },
	{ "A=TRACK0_N B=+5V", "A=TRACK0_N B=GND", "(TRACK0) needs 150 ohms" },
	{ "TC=CHIP_TC", "TC=CHIP_CT", "(TC) is alone on its net" },
	{ "TC=CHIP_TC", "CT=CHIP_TC", "no such pin CT" },
	{ "TC=CHIP_TC", "TC=CHIP_TC TC=GND", "wired twice: TC" },
	{ "U9 74HCT540", "U8 74HCT540", "one part too many: U8" },
	{ "U9 74HCT540", "U9 74HCT541", "no such type 74HCT541" },
};

START_TEST(catches_mistake)
{
	char *text;
	size_t size;
	FILE *log = open_memstream(&text, &size);

	if (read_changed(mistakes[_i].from, mistakes[_i].to, log))
		ck_assert_int_gt(circuit_check(&circuit, log), 0);
	fclose(log);
	ck_assert_msg(strstr(text, mistakes[_i].complaint), "got: %s", text);
	free(text);
}
END_TEST

static const struct {
	const char *path;
	void (*write)(const struct circuit *c, FILE *out);
} products[] = {
	{ "firmware/board/pins.h", write_pin_map },
	{ "docs/board-parts.md", write_parts_list },
	{ "docs/board.svg", write_diagram },
};

static char *product(void (*write)(const struct circuit *c, FILE *out))
{
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	load("");
	write(&circuit, out);
	fclose(out);
	return text;
}

START_TEST(product_is_current)
{
	char *made = product(products[_i].write);
	char *kept = slurp(products[_i].path);

	ck_assert_msg(!strcmp(made, kept), "%s is stale: run 'make board'",
		      products[_i].path);
	free(made);
	free(kept);
}
END_TEST

START_TEST(netlist_nests_and_joins_pins)
{
	char *text = product(write_netlist);
	const char *net = strstr(text, "(name \"+12V\")");
	const char *node = strstr(text, "(node (ref \"U21\") (pin \"40\")");
	const char *at = text;
	int depth = 0;

	do
		depth += (*at == '(') - (*at == ')');
	while (*++at && depth);
	ck_assert_str_eq(at, "\n");
	ck_assert(net && node > net && node < strstr(net, "(net "));
	free(text);
}
END_TEST

/* A second transcription, as lists from pin 1. */
static const char *const pin_lists[][2] = {
	{ "U1",
	  "GP0 GP1 GND GP2 GP3 GP4 GP5 GND GP6 GP7 GP8 GP9 GND GP10 GP11 GP12 GP13 GND GP14 GP15 GP16 GP17 GND GP18 GP19 GP20 GP21 GND GP22 RUN GP26 GP27 GND GP28 ADC_VREF 3V3 3V3_EN GND VSYS VBUS " },
	{ "U21",
	  "NC WE_N CS_N RE_N A0 A1 DAL0 DAL1 DAL2 DAL3 DAL4 DAL5 DAL6 DAL7 STEP DIRC EARLY LATE MR_N VSS VCC TEST_N HLT CLK RG RCLK RAW_READ_N HLD TG43 WG WD READY WF_N TR00_N IP_N WPRT_N DDEN_N DRQ INTRQ VDD " },
	{ "U22",
	  "CS_N RW A0 A1 DAL0 DAL1 DAL2 DAL3 DAL4 DAL5 DAL6 DAL7 MR_N GND VCC STEP DIRC CLK RD_N MO_RDY WG WD TR00_N IP_N WPRT_N DDEN_N DRQ INTRQ " },
	{ "U23",
	  "RESET RD_N WR_N CS_N A0 DB0 DB1 DB2 DB3 DB4 DB5 DB6 DB7 DRQ DACK_N TC IDX INT CLK GND WCK RDW RDD VCO WE MFM HD US1 US0 WDA PS1 PS0 FLT_TR0 WP_TS RDY HDL FR_STP LCT_DIR RW_SEEK VCC " },
};

START_TEST(pins_are_as_in_the_data_sheet)
{
	const struct part_type *type;
	char list[MAX_PINS * MAX_NAME] = "";
	int length = 0;

	load("");
	type = circuit_part(&circuit, pin_lists[_i][0])->type;
	for (int pin = 1; pin <= type->pins; pin++)
		length += sprintf(list + length, "%s ", type->pin[pin].name);
	ck_assert_str_eq(list, pin_lists[_i][1]);
}
END_TEST

/* Compares the pin's kind, and the bit number or supply in its name. */
static void compare_pin(const struct part_type *type, int pin,
			const char *symbol)
{
	static const char *const kinds[PIN_KINDS] = {
		[KIND_IN] = "input",	    [KIND_OUT] = "output",
		[KIND_TRI] = "tri_state",   [KIND_SINK] = "open_collector",
		[KIND_SUPPLY] = "power_in", [KIND_GROUND] = "power_in",
	};
	const struct type_pin *t = &type->pin[pin];
	char last = t->name[strlen(t->name) - 1];
	char number[32], kind[32], name[32];
	const char *at;

	sprintf(number, "(number \"%d\"", pin);
	at = strstr(symbol, number);
	ck_assert_msg(at, "%s has no pin %d", type->symbol, pin);
	while (strncmp(at, "(pin ", 5) != 0)
		at--;
	ck_assert_int_eq(sscanf(at, "(pin %31s", kind), 1);
	at = strstr(at, "(name");
	ck_assert_int_eq(sscanf(at, "(name \"%31[^\"]", name), 1);
	ck_assert_msg(!strcmp(kind, kinds[t->kind]), "%s pin %d is %s",
		      type->name, pin, kind);
	if (t->kind == KIND_SUPPLY || t->kind == KIND_GROUND)
		ck_assert_str_eq(name, t->name);
	else if (last <= '9' && *name != '~')
		ck_assert_int_eq(name[strlen(name) - 1], last);
}

START_TEST(logic_pins_are_as_in_kicad)
{
	int compared = 0;

	load("");
	for (int i = 0; i < circuit.types; i++) {
		const struct part_type *type = &circuit.type[i];
		const char *name = strchr(type->symbol, ':');
		char words[256], *library, *symbol, *end;

		if (!name)
			continue;
		sprintf(words, KICAD_SYMBOLS "/%.*s.kicad_sym",
			(int)(name - type->symbol), type->symbol);
		library = slurp(words);
		sprintf(words, "\n  (symbol \"%s\"", name + 1);
		symbol = strstr(library, words);
		ck_assert_msg(symbol, "KiCad has no %s", type->symbol);
		end = strstr(symbol + 1, "\n  (symbol ");
		if (end)
			*end = '\0';
		for (int pin = 1; pin <= type->pins; pin++)
			compare_pin(type, pin, symbol);
		free(library);
		compared++;
	}
	ck_assert_int_eq(compared, 11);
}
END_TEST

/* From here on, the circuit is worked through the numbers in pins.h. */
static const char *net_at(const char *ref, int pin)
{
	return circuit.net[circuit_part(&circuit, ref)->net[pin]].name;
}

static const char *gpio_net(int gpio)
{
	char name[MAX_NAME];

	sprintf(name, "GP%d", gpio);
	return net_at("U1", type_pin(circuit_part(&circuit, "U1")->type, name));
}

static void put(int gpio, enum level level)
{
	bench_force(&bench, gpio_net(gpio), level);
}

static enum level get(int gpio)
{
	return bench_level(&bench, gpio_net(gpio));
}

static enum level level_at(const char *ref, int pin)
{
	return bench_level(&bench, net_at(ref, pin));
}

static void address(bool aux, bool read, int number)
{
	put(PIN_STROBE_N, HIGH);
	put(PIN_AUX, aux);
	put(PIN_READ, read);
	put(PIN_A0, number & 1);
	put(PIN_A1, number >> 1);
}

static void write_latch(int latch, uint8_t value)
{
	address(true, false, latch);
	for (int bit = 0; bit < 8; bit++)
		put(PIN_D0 + bit, value >> bit & 1);
	put(PIN_STROBE_N, LOW);
	put(PIN_STROBE_N, HIGH);
	for (int bit = 0; bit < 8; bit++)
		put(PIN_D0 + bit, FLOATING);
}

static uint8_t read_inputs(void)
{
	uint8_t value = 0;

	address(true, true, 0);
	put(PIN_STROBE_N, LOW);
	for (int bit = 0; bit < 8; bit++)
		value |= (get(PIN_D0 + bit) == HIGH) << bit;
	put(PIN_STROBE_N, HIGH);
	return value;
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
} cable_outputs[] = {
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
	write_latch(cable_outputs[_i].latch, cable_outputs[_i].bit);
	ck_assert_uint_eq(asserted("J34"),
			  1ULL << cable_outputs[_i].j34 & ~1ULL);
	ck_assert_uint_eq(asserted("J50"),
			  1ULL << cable_outputs[_i].j50 & ~1ULL);
}
END_TEST

static const struct {
	const char *ref;
	int pin, bit, gpio;
} cable_inputs[] = {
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
	bench_force(&bench, net_at(cable_inputs[_i].ref, cable_inputs[_i].pin),
		    LOW);
	ck_assert_uint_eq(read_inputs(),
			  INPUT_POWER_GOOD | cable_inputs[_i].bit);
	ck_assert_int_eq(get(PIN_INDEX_N),
			 cable_inputs[_i].gpio != PIN_INDEX_N);
	ck_assert_int_eq(get(PIN_RDATA_N),
			 cable_inputs[_i].gpio != PIN_RDATA_N);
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
		put(gpio, HIGH);
		expect(s, s->raw, gpio == PIN_RAW);
		expect(s, s->window, gpio == PIN_WINDOW);
		expect(s, s->fast, gpio == PIN_FAST_CLOCK);
		expect(s, s->slow, gpio == PIN_SLOW_CLOCK);
		put(gpio, LOW);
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
		ck_assert_int_eq(get(gpios[i]), LOW);
		load(s->variant);
		for (enum level level = LOW; pins[i] && level <= HIGH;
		     level++) {
			bench_force(&bench, net_at(s->ref, pins[i]), level);
			ck_assert_int_eq(get(gpios[i]), level);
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

		address(aux, read, state % 4);
		put(PIN_STROBE_N, !strobe);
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
		put(PIN_WRITE_ARM, state >> 3);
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
	put(PIN_WDATA, HIGH);
	bench_force(&bench, "WRITE_GATE", HIGH);
	ck_assert_uint_eq(asserted("J34"), 1ULL << 22 | 1ULL << 24);
	ck_assert_uint_eq(asserted("J50"), 1ULL << 38 | 1ULL << 40);
	bench_force(&bench, net_at("U2", 1), LOW);
	ck_assert_uint_eq(asserted("J34") | asserted("J50"), 0);
}
END_TEST

#define add_loop(test, table) \
	tcase_add_loop_test(tests, test, 0, FERRIC_COUNT(table))

void add_tests(TCase *tests)
{
	tcase_add_test(tests, breaks_no_rule);
	add_loop(catches_mistake, mistakes);
	add_loop(product_is_current, products);
	tcase_add_test(tests, netlist_nests_and_joins_pins);
	add_loop(pins_are_as_in_the_data_sheet, pin_lists);
	tcase_add_test(tests, logic_pins_are_as_in_kicad);
	add_loop(latch_bit_reaches_its_cable_pin, cable_outputs);
	add_loop(cable_pin_reaches_the_firmware, cable_inputs);
	add_loop(socket_inputs_follow_the_firmware, sockets);
	add_loop(socket_outputs_reach_the_firmware, sockets);
	tcase_add_test(tests, strobes_are_decoded);
	add_loop(write_gate_needs_every_condition, sockets);
	tcase_add_loop_test(tests, brown_out_releases_the_drives, 0, 2);
	tcase_add_test(tests, supervisor_alone_holds_off_writing);
}
