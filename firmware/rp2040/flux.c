// SPDX-License-Identifier: GPL-2.0-or-later
#include "flux.h"

#include <hardware/gpio.h>
#include <hardware/pio.h>
#include <hardware/timer.h>

#include "flux.pio.h"

#define PIN_CAUGHT PICO_DEFAULT_LED_PIN
#define PATTERN_PERIODS 32U
#define MAX_PRECOMP_NS 600U /* twice this and a pulse must fit in 2 us */

_Static_assert(CYCLES_PER_US == 120, "a pass of the separator is 1 us");
_Static_assert(PIN_EARLY == PIN_WD + 1 && PIN_LATE == PIN_WD + 2,
	       "the precompensator samples them together");

static unsigned int clocks_origin;
static unsigned int fast_cycles;

static void claim_output(PIO pio, unsigned int machine, unsigned int pin)
{
	pio_sm_set_consecutive_pindirs(pio, machine, pin, 1, true);
	pio_gpio_init(pio, pin);
}

static void load_isr(PIO pio, unsigned int machine, uint32_t value)
{
	pio_sm_put(pio, machine, value);
	pio_sm_exec(pio, machine, pio_encode_pull(false, false));
	pio_sm_exec(pio, machine, pio_encode_mov(pio_isr, pio_osr));
}

static void start_separator(void)
{
	unsigned int at = pio_add_program(pio0, &separator_program);
	pio_sm_config config = separator_program_get_default_config(at);

	claim_output(pio0, SEPARATOR, PIN_RAW);
	claim_output(pio0, SEPARATOR, PIN_CAUGHT);
	claim_output(pio0, SEPARATOR, PIN_WINDOW);
	sm_config_set_sideset_pins(&config, PIN_RAW);
	sm_config_set_set_pins(&config, PIN_CAUGHT, 1);
	sm_config_set_jmp_pin(&config, PIN_CAUGHT);
	pio_sm_init(pio0, SEPARATOR, at, &config);
	load_isr(pio0, SEPARATOR, separator_NOMINAL << separator_FRACTION);

	at = pio_add_program(pio0, &catcher_program);
	config = catcher_program_get_default_config(at);
	sm_config_set_in_pins(&config, PIN_RDATA_N);
	sm_config_set_set_pins(&config, PIN_CAUGHT, 1);
	pio_sm_init(pio0, CATCHER, at, &config);

	at = pio_add_program(pio0, &window_program);
	config = window_program_get_default_config(at);
	sm_config_set_out_pins(&config, PIN_WINDOW, 1);
	pio_sm_init(pio0, WINDOW, at, &config);

	pio_enable_sm_mask_in_sync(pio0,
				   1 << SEPARATOR | 1 << CATCHER | 1 << WINDOW);
}

static void start_precomp(void)
{
	unsigned int at = pio_add_program(pio1, &precomp_program);
	pio_sm_config config = precomp_program_get_default_config(at);

	claim_output(pio1, PRECOMP, PIN_WDATA);
	sm_config_set_in_pins(&config, PIN_WD);
	sm_config_set_set_pins(&config, PIN_WDATA, 1);
	pio_sm_init(pio1, PRECOMP, at, &config);
	hal_set_precomp(NULL, 0);
	pio_sm_set_enabled(pio1, PRECOMP, true);
}

static void set_fast_clock(unsigned int cycles)
{
	const uint16_t *code = clocks_program_instructions;
	unsigned int high = cycles / 2;

	/* The JMP's target moves with the program. Low has 3 cycles already. */
	pio1->instr_mem[clocks_origin + clocks_offset_high] =
		code[clocks_offset_high] | pio_encode_delay(high - 1);
	pio1->instr_mem[clocks_origin + clocks_offset_low] =
		(code[clocks_offset_low] + clocks_origin) |
		pio_encode_delay(cycles - high - 3);
	fast_cycles = cycles;
}

static uint32_t slow_pattern(const struct hal_clocks *clocks)
{
	unsigned int ratio = clocks->fast_hz / clocks->slow_hz;
	unsigned int high = ratio / 2;
	uint32_t pattern = 0;

	if (clocks->slow_high_ns)
		high = (clocks->slow_high_ns * (clocks->fast_hz / 1000) +
			500000) /
		       1000000;
	for (unsigned int at = 0; at < PATTERN_PERIODS; at += ratio)
		pattern |= ((1U << high) - 1) << at;
	return pattern;
}

void hal_set_clocks(struct hal *hal, const struct hal_clocks *clocks)
{
	unsigned int cycles = SYS_CLK_HZ / clocks->fast_hz;
	uint32_t divider = (clocks->window_ns * 256U + 500) / 1000;

	/* While the pattern changes, the slower rate keeps every pulse long. */
	if (cycles > fast_cycles)
		set_fast_clock(cycles);
	pio_sm_put(pio1, CLOCKS, slow_pattern(clocks));
	busy_wait_at_least_cycles((PATTERN_PERIODS + 1) * fast_cycles);
	set_fast_clock(cycles);

	pio0->sm[SEPARATOR].clkdiv = divider << PIO_SM0_CLKDIV_FRAC_LSB;
	pio0->sm[WINDOW].clkdiv = divider << PIO_SM0_CLKDIV_FRAC_LSB;
}

void hal_set_precomp(struct hal *hal, uint32_t ns)
{
	ns = MIN(ns, MAX_PRECOMP_NS);
	load_isr(pio1, PRECOMP, (ns * CYCLES_PER_US + 500) / 1000 + 1);
}

static void start_clocks(void)
{
	/* The same as chip_probe() sets: safe for every chip. */
	static const struct hal_clocks first = {
		.fast_hz = 8000000,
		.slow_hz = 1000000,
		.slow_high_ns = 250,
		.window_ns = 1000,
	};
	pio_sm_config config;

	clocks_origin = pio_add_program(pio1, &clocks_program);
	config = clocks_program_get_default_config(clocks_origin);
	claim_output(pio1, CLOCKS, PIN_FAST_CLOCK);
	claim_output(pio1, CLOCKS, PIN_SLOW_CLOCK);
	sm_config_set_sideset_pins(&config, PIN_FAST_CLOCK);
	sm_config_set_out_pins(&config, PIN_SLOW_CLOCK, 1);
	pio_sm_init(pio1, CLOCKS, clocks_origin, &config);
	hal_set_clocks(NULL, &first);
	pio_sm_set_enabled(pio1, CLOCKS, true);
}

void flux_init(void)
{
	start_separator();
	start_precomp();
	start_clocks();
}
