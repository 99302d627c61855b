// SPDX-License-Identifier: GPL-2.0-or-later
/* Pins, time and start-up on the RP2040. Nothing here uses struct hal. */
#include <hardware/gpio.h>
#include <hardware/timer.h>
#include <hardware/watchdog.h>
#include <pico/bootrom.h>

#include "flux.h"
#include "flux_ring.h"
#include "start.h"
#include "usb.h"

/* Chosen. A wait feeds the watchdog five times in each of its periods. */
#define WATCHDOG_MS 250
#define LONGEST_SPIN_US 50000
/* An alarm less than two timer ticks ahead may be missed. */
#define MIN_ALARM_US 2
/*
 * The wait for the host to read the last status before the boot loader starts,
 * which is chosen, and its polling period of one USB frame.
 */
#define FINAL_FLUSH_US 500000
#define FLUSH_POLL_US 1000
#define ALARM 0

#define GPIO_PINS (HAL_USB_PACKET - 1)
#define STARTS_HIGH (HAL_PIN(PIN_READ) | HAL_PIN(PIN_STROBE_N))
#define OUTPUTS                                                               \
	(STARTS_HIGH | HAL_PIN(PIN_A0) | HAL_PIN(PIN_A1) | HAL_PIN(PIN_AUX) | \
	 HAL_PIN(PIN_WRITE_ARM))
#define INPUTS                                                          \
	(HAL_PIN(PIN_DRQ) | HAL_PIN(PIN_INDEX_N) | HAL_PIN(PIN_INTRQ) | \
	 HAL_PIN(PIN_RDATA_N) | HAL_PIN(PIN_WD) | HAL_PIN(PIN_EARLY) |  \
	 HAL_PIN(PIN_LATE))

/* From the SDK's linker script. ferric-uf2 puts the CRC at the end. */
extern const uint8_t __flash_binary_start[], __flash_binary_end[];

void hal_set_pins(struct hal *hal, uint32_t mask, uint32_t levels)
{
	gpio_put_masked(mask, levels);
}

void hal_drive_data(struct hal *hal, bool output)
{
	if (output)
		gpio_set_dir_out_masked(HAL_DATA_PINS);
	else
		gpio_set_dir_in_masked(HAL_DATA_PINS);
}

uint32_t hal_pins(struct hal *hal)
{
	return gpio_get_all() & GPIO_PINS;
}

uint32_t hal_now_us(struct hal *hal)
{
	return time_us_32();
}

void hal_delay_ns(struct hal *hal, uint32_t ns)
{
	/* Rounds up, without a division. */
	busy_wait_at_least_cycles(
		ns * (CYCLES_PER_US * 1024 / 1000 + 1) / 1024 + 1);
}

/* Until a pin in @mask differs from @levels, a USB event, or the alarm. */
static uint32_t spin(uint32_t mask, uint32_t levels)
{
	register uint32_t r0 __asm__("r0") = mask;
	register uint32_t r1 __asm__("r1") = levels;
	uint32_t pins;

	do {
		/* A NOP, which lets an emulator skip to the end of the wait. */
		__asm__ volatile("yield" : : "r"(r0), "r"(r1));
		pins = gpio_get_all();
	} while (!((pins ^ levels) & mask) && !usb_hw->ints &&
		 timer_hw->armed & 1U << ALARM);
	return pins & GPIO_PINS;
}

/* Spins, or does one step for USB unless the pins are already as wanted. */
static uint32_t wait_once(uint32_t mask, uint32_t levels, uint32_t deadline_us)
{
	uint32_t now_us = time_us_32();
	int32_t left = MIN((int32_t)(deadline_us - now_us), LONGEST_SPIN_US);
	uint32_t pins;

	watchdog_update();
	if (usb_has_work()) {
		pins = hal_pins(NULL);
		if ((pins ^ levels) & mask & GPIO_PINS)
			return pins;
		usb_serve(now_us);
		return hal_pins(NULL);
	}
	usb_mark_polled(now_us);
	if (left < MIN_ALARM_US ||
	    (bulk_conditions() ^ levels) & mask & ~GPIO_PINS)
		return hal_pins(NULL);
	timer_hw->alarm[ALARM] = now_us + left;
	pins = spin(mask & GPIO_PINS, levels);
	usb_mark_polled(time_us_32() - 1);
	return pins;
}

uint32_t hal_wait(struct hal *hal, uint32_t mask, uint32_t levels,
		  uint32_t deadline_us)
{
	uint32_t state;

	do {
		state = wait_once(mask, levels, deadline_us);
		state |= bulk_conditions();
	} while (!((state ^ levels) & mask) &&
		 (int32_t)(deadline_us - time_us_32()) > 0);
	return state;
}

const uint8_t *hal_program(struct hal *hal, size_t *length, uint32_t *expected)
{
	*length =
		(uintptr_t)__flash_binary_end - (uintptr_t)__flash_binary_start;
	memcpy(expected, __flash_binary_end, sizeof(*expected));
	return __flash_binary_start;
}

uint8_t *hal_buffer(struct hal *hal)
{
	static uint8_t buffer[HAL_BUFFER_BYTES] __aligned(4);

	return buffer;
}

void hal_buffer_barrier(struct hal *hal)
{
	__compiler_memory_barrier();
}

void hal_boot_loader(struct hal *hal)
{
	uint32_t start_us = time_us_32();

	hal_usb_flush(hal);
	while (!bulk_all_sent() && time_us_32() - start_us < FINAL_FLUSH_US)
		hal_wait(hal, 0, 0, time_us_32() + FLUSH_POLL_US);
	reset_usb_boot(0, 0);
}

/* Closes the write gate now, not when the watchdog restarts the chip. */
void isr_hardfault(void);
void isr_hardfault(void)
{
	gpio_put(PIN_WRITE_ARM, false);
	for (;;)
		tight_loop_contents();
}

static void init_pins(void)
{
	/* Levels first, so that no strobe escapes when the pads take over. */
	gpio_put_all(STARTS_HIGH);
	gpio_set_dir_all_bits(OUTPUTS);
	gpio_set_function_masked(OUTPUTS | INPUTS | HAL_DATA_PINS,
				 GPIO_FUNC_SIO);
}

void hal_start(void)
{
	watchdog_enable(WATCHDOG_MS, false);
	init_pins();
	flux_init();
	flux_ring_init();
	usb_init();
}
