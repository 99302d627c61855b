// SPDX-License-Identifier: GPL-2.0-or-later
/* The adapters' descriptions: their rules, and their gates behind the bridge's. */
#include <stdarg.h>
#include <stdlib.h>

#include "firmware/core/pins.h"
#include "tests/support/circuits.h"
#include "tests/support/suite.h"

static const struct {
	const char *name, *parts, *diagram;
	uint8_t identity;
} adapters[] = {
	{ "isa", "docs/isa-parts.md", "docs/isa.svg", 0xa5 },
	{ "sasi", "docs/sasi-parts.md", "docs/sasi.svg", 0xc3 },
};

static void load(const char *adapter)
{
	ck_assert(read_changed(adapter, "", "", stderr));
	bench_init(&bench, &circuit, adapter);
}

static void set_latch(uint8_t value)
{
	write_cycle(true, LATCH_CHIP, value);
}

START_TEST(breaks_no_rule)
{
	load(adapters[_i].name);
	ck_assert_int_eq(circuit_check(&circuit, stderr), 0);
}
END_TEST

START_TEST(generated_files_are_current)
{
	assert_current(adapters[_i].name, adapters[_i].parts, write_parts_list);
	assert_current(adapters[_i].name, adapters[_i].diagram, write_diagram);
}
END_TEST

#define ON_CARD " clamps its net to a dead rail with the card's supply alone"
#define ON_DRIVES " clamps its net to a dead rail with the drives' supply alone"

static const struct {
	const char *adapter, *from, *to, *complaint;
} mistakes[] = {
	{ "isa", "DRQ=FDC_DRQ INTRQ=FDC_INTRQ", "DRQ=FDC_INTRQ INTRQ=FDC_DRQ",
	  "J101 pin 20 (DRQ) differs" },
	{ "isa", "A6=CHIP_TC", "A6=CHIP_READY", "CHIP_READY is on both" },
	{ "isa", " V12=CARD_+12V MINUS", " MINUS", "+12V is on both" },
	{ "isa", "V12=CARD_+12V MINUS_V12=CARD_-12V",
	  "V12=CARD_-12V MINUS_V12=CARD_+12V", "(MINUS_V12) has no power" },
	{ "isa", "OE_N=READ_HIGH_N", "OE_N=READ_LOW_N", "BUS_D0 has two" },
	{ "isa", " R6=ISA_IRQ14", "", "U106 pin 3 (A1) floats" },
	{ "isa", "U102 74AHCT14", "U102 74HCT14", "U102 pin 9 (A4)" ON_CARD },
	{ "isa", "controls\" VCC=CARD_+5V", "controls\"",
	  "X101 pin 2 (RESET)" ON_DRIVES },
	{ "isa", "Y1=ST506_GATE_N", "Y1=IOR", "net IOR has two drivers" },
	{ "sasi", "Network:330", "Network:10k", "(BSY) needs 150 ohms" },
	{ "sasi", "ACK=SASI_ACK_N", "ACK=ACK_N", "(ACK) needs an open coll" },
	{ "sasi", "U204 74AHCT14", "U204 74HCT14", "U204 pin 1 (A1)" ON_CARD },
	{ "sasi", "adapter sasi", "adapter sasi\nadapter isa",
	  "one adapter too many" },
};

START_TEST(catches_mistake)
{
	assert_mistake(mistakes[_i].adapter, mistakes[_i].from, mistakes[_i].to,
		       mistakes[_i].complaint);
}
END_TEST

START_TEST(identity_follows_the_fm_bit)
{
	load(adapters[_i].name);
	ck_assert_uint_eq(read_cycle(false, 3), adapters[_i].identity);
	set_latch(CHIP_FM);
	ck_assert_uint_eq(read_cycle(false, 3), adapters[_i].identity ^ 0xff);
	ck_assert_uint_eq(read_cycle(true, 3), INPUT_POWER_GOOD);
}
END_TEST

static const struct {
	const char *adapter, *in, *out;
	int gate;
} loops[] = {
	{ "isa", "J103", "J104", 6 },
	{ "isa", "J105", "J106", 24 },
	{ "sasi", "J203", "J204", 24 },
	{ "sasi", "J205", "J206", 40 },
};

/* WRITE_ARM is low, high or, in reset, floating. */
START_TEST(write_gate_needs_every_condition)
{
	const char *in = loops[_i].in, *out = loops[_i].out;
	int gate = loops[_i].gate;

	load(loops[_i].adapter);
	for (int state = 0; state < 24; state++) {
		pull(in, gate, state & 1);
		bench_force(&bench, net_at("U2", 1), state >> 1 & 1);
		bench_force(&bench, net_at("U3", 1), state >> 2 & 1);
		put_gpio(PIN_WRITE_ARM, state >> 3);
		ck_assert_int_eq(level_at(out, gate) == LOW,
				 state == (HIGH << 3 | 7));
	}
	for_each_pin(circuit_part(&circuit, in), pin) ck_assert_int_eq(
		!strcmp(net_at(in, pin), net_at(out, pin)), pin != gate);
}
END_TEST

/* The socket's pin that has this name in KiCad's symbol of the AT bus. */
__attribute__((format(printf, 1, 2))) static int isa_pin(const char *format,
							 ...)
{
	static char names[MAX_PINS + 1][32];
	char wanted[32], kind[32];
	va_list args;
	int pin = 1;

	if (!names[1][0]) {
		char *symbol = kicad_symbol("Connector:Bus_ISA_16bit");

		for (int i = 1; i <= MAX_PINS; i++)
			kicad_pin(symbol, i, kind, names[i]);
		free(symbol);
	}
	va_start(args, format);
	vsnprintf(wanted, sizeof(wanted), format, args);
	va_end(args);
	while (pin < MAX_PINS && strcmp(names[pin], wanted) != 0)
		pin++;
	ck_assert_str_eq(names[pin], wanted);
	return pin;
}

static bool isa_high(const char *name)
{
	return level_at("X101", isa_pin("%s", name)) == HIGH;
}

static int isa_data_pin(int bit)
{
	return bit < 8 ? isa_pin("DB%d", bit) : isa_pin("D%d", bit);
}

static unsigned int isa_data(void)
{
	unsigned int word = 0;

	for (int bit = 0; bit < 16; bit++)
		word |= (level_at("X101", isa_data_pin(bit)) == HIGH) << bit;
	return word;
}

static unsigned int isa_address(void)
{
	unsigned int port = 0;

	for (int bit = 0; bit < 10; bit++)
		port |= (level_at("X101", isa_pin("BA%02d", bit)) == HIGH)
			<< bit;
	return port;
}

START_TEST(isa_supplies_are_at_their_pins)
{
	load("isa");
	ck_assert_str_eq(net_at("X101", isa_pin("+5V")), "CARD_+5V");
	ck_assert_str_eq(net_at("X101", isa_pin("VCC")), "CARD_+5V");
	ck_assert_str_eq(net_at("X101", isa_pin("+12V")), "CARD_+12V");
	ck_assert_str_eq(net_at("X101", isa_pin("-12V")), "CARD_-12V");
	ck_assert_str_eq(net_at("X101", isa_pin("GND")), "GND");
	ck_assert_str_eq(net_at("X101", isa_pin("-5V")), "");
}
END_TEST

START_TEST(isa_writes_a_word_at_each_port)
{
	load("isa");
	for (unsigned int i = 0; i < 16; i++) {
		unsigned int word = 1U << i;

		write_cycle(false, 2, i);
		write_cycle(false, 1, word >> 8);
		ck_assert(isa_high("~{IOW}"));
		begin_write(false, 0, word);
		ck_assert(!isa_high("~{IOW}") && isa_high("~{IOR}"));
		ck_assert_uint_eq(isa_address(),
				  (i < 8 ? 0x1f0 : 0x3f0) + i % 8);
		ck_assert_uint_eq(isa_data(), word);
		end_cycle();
	}
}
END_TEST

START_TEST(isa_keeps_the_high_byte_of_a_read)
{
	load("isa");
	put_address(false, true, 0);
	for (int bit = 0; bit < 16; bit++) {
		unsigned int word;

		pull("X101", isa_data_pin(bit), true);
		word = begin_read(false, 0);
		ck_assert(!isa_high("~{IOR}") && isa_high("~{IOW}"));
		end_cycle();
		pull("X101", isa_data_pin(bit), false);
		word |= begin_read(false, 1) << 8;
		ck_assert(isa_high("~{IOR}"));
		end_cycle();
		ck_assert_uint_eq(word, 0xffff ^ 1U << bit);
	}
}
END_TEST

START_TEST(isa_controls_follow_the_latch)
{
	load("isa");
	for (int bit = 0; bit <= CHIP_TC; bit = bit ? bit << 1 : 1) {
		set_latch(bit);
		ck_assert_int_eq(isa_high("RESET"), bit != CHIP_RUN);
		ck_assert_int_eq(isa_high("ALE"), bit == CHIP_FM);
		ck_assert_int_eq(isa_high("AEN"), bit == CHIP_INDEX);
		ck_assert_int_eq(isa_high("~{DACK2}"), bit != CHIP_INDEX);
		ck_assert_int_eq(isa_high("TC"), bit == CHIP_TC);
	}
}
END_TEST

START_TEST(isa_lines_reach_the_firmware)
{
	static const char *const lines[] = { "IRQ6", "IRQ14", "DRQ2",
					     "~{IOCS16}" };

	load("isa");
	ck_assert_uint_eq(read_cycle(false, 2), 0x10);
	bench_force(&bench, net_at("X101", isa_pin("%s", lines[_i])), _i < 3);
	ck_assert_uint_eq(read_cycle(false, 2), 0x10 | 1 << _i);
	ck_assert_int_eq(get_gpio(PIN_INTRQ), _i < 2);
	ck_assert_int_eq(get_gpio(PIN_DRQ), _i == 2);
	pull("U112", 1, true);
	ck_assert_uint_eq(read_cycle(false, 2), 1 << _i);
}
END_TEST

/* The pins of the S-1401 manual's table 2-6. */
enum { BSY = 36, ACK = 38, RST = 40, MSG = 42, SEL = 44, CD = 46 };
enum { REQ = 48, IO = 50 };

static bool sasi_asserted(int pin)
{
	return level_at("J202", pin) == LOW;
}

static unsigned int sasi_data(void)
{
	unsigned int byte = 0;

	for (int bit = 0; bit < 8; bit++)
		byte |= sasi_asserted(2 + 2 * bit) << bit;
	return byte;
}

START_TEST(sasi_resets_and_selects)
{
	load("sasi");
	write_cycle(false, 0, 0x02);
	set_latch(CHIP_INDEX);
	ck_assert(sasi_asserted(RST) && !sasi_asserted(SEL));
	set_latch(CHIP_RUN);
	ck_assert(!sasi_asserted(RST) && !sasi_asserted(SEL));
	ck_assert_uint_eq(sasi_data(), 0);
	set_latch(CHIP_RUN | CHIP_TC | CHIP_INDEX);
	ck_assert(sasi_asserted(SEL) && !sasi_asserted(ACK));
	ck_assert_uint_eq(sasi_data(), 0x02);
	pull("J202", IO, true);
	ck_assert_uint_eq(sasi_data(), 0);
}
END_TEST

START_TEST(sasi_lines_reach_the_firmware)
{
	static const int lines[] = { BSY, MSG, CD, IO, REQ };

	load("sasi");
	pull("J202", lines[_i], true);
	ck_assert_uint_eq(read_cycle(false, 1), 1 << _i);
	ck_assert_int_eq(get_gpio(PIN_INTRQ), lines[_i] == BSY);
	ck_assert_int_eq(get_gpio(PIN_DRQ), lines[_i] == REQ);
}
END_TEST

START_TEST(sasi_acknowledges_each_byte)
{
	bool reading = _i;

	load("sasi");
	set_latch(CHIP_RUN | CHIP_TC);
	pull("J202", IO, reading);
	for (int bit = 0; bit < 8; bit++) {
		pull("J202", 2 + 2 * bit, reading);
		pull("J202", REQ, true);
		if (reading)
			ck_assert_uint_eq(begin_read(false, 0), 1 << bit);
		else
			begin_write(false, 0, 1 << bit);
		ck_assert(!sasi_asserted(ACK) && get_gpio(PIN_DRQ) == HIGH);
		end_cycle();
		ck_assert(sasi_asserted(ACK) && get_gpio(PIN_DRQ) == LOW);
		ck_assert_uint_eq(sasi_data(), 1 << bit);
		ck_assert_uint_eq(read_cycle(false, 1) & 0x30, 0x30);
		pull("J202", REQ, false);
		ck_assert(!sasi_asserted(ACK));
		pull("J202", 2 + 2 * bit, false);
	}
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, breaks_no_rule, 0, FERRIC_COUNT(adapters));
	tcase_add_loop_test(tests, generated_files_are_current, 0,
			    FERRIC_COUNT(adapters));
	tcase_add_loop_test(tests, catches_mistake, 0, FERRIC_COUNT(mistakes));
	tcase_add_loop_test(tests, identity_follows_the_fm_bit, 0,
			    FERRIC_COUNT(adapters));
	tcase_add_loop_test(tests, write_gate_needs_every_condition, 0,
			    FERRIC_COUNT(loops));
	tcase_add_test(tests, isa_supplies_are_at_their_pins);
	tcase_add_test(tests, isa_writes_a_word_at_each_port);
	tcase_add_test(tests, isa_keeps_the_high_byte_of_a_read);
	tcase_add_test(tests, isa_controls_follow_the_latch);
	tcase_add_loop_test(tests, isa_lines_reach_the_firmware, 0, 4);
	tcase_add_test(tests, sasi_resets_and_selects);
	tcase_add_loop_test(tests, sasi_lines_reach_the_firmware, 0, 5);
	tcase_add_loop_test(tests, sasi_acknowledges_each_byte, 0, 2);
}
