// SPDX-License-Identifier: GPL-2.0-or-later
/* The HAL of the in-process firmware. Every call takes simulated time. */
#include "costs.h"
#include "host.h"

#define USB_CONDITIONS (HAL_USB_PACKET | HAL_USB_ROOM | HAL_USB_RESET)

static void spend(struct hal *hal, uint64_t ns)
{
	board_advance(hal->board, hal->board->world.now + ns);
}

void hal_set_pins(struct hal *hal, uint32_t mask, uint32_t levels)
{
	struct board *board = hal->board;

	spend(hal, COST_SET_PINS);
	board_set_gpio(board, (board->gpio & ~mask) | (levels & mask),
		       board->data_driven);
}

void hal_drive_data(struct hal *hal, bool output)
{
	spend(hal, COST_DRIVE_DATA);
	board_set_gpio(hal->board, hal->board->gpio, output);
}

/* Stands in for the waveforms of the PIO, which only the board test looks at. */
static uint32_t fast_pins(const struct board *board)
{
	bool tick = board->world.now / 512 % 2;
	const struct fdd *fdd = board_heard_drive(board);
	bool pulse = tick && fdd && fdd_readable(fdd);
	uint32_t clocks = HAL_PIN(PIN_FAST_CLOCK) | HAL_PIN(PIN_SLOW_CLOCK) |
			  HAL_PIN(PIN_WINDOW);

	return (tick ? clocks : 0) | HAL_PIN(pulse ? PIN_RAW : PIN_RDATA_N);
}

uint32_t hal_pins(struct hal *hal)
{
	spend(hal, COST_PINS);
	return board_gpio(hal->board) | fast_pins(hal->board);
}

uint32_t hal_now_us(struct hal *hal)
{
	spend(hal, COST_NOW);
	return hal->board->world.now / US;
}

void hal_delay_ns(struct hal *hal, uint32_t ns)
{
	unsigned int percent = hal->board->faults.short_delays;

	spend(hal, percent ? ns * percent / 100 : ns + COST_DELAY);
}

static uint32_t conditions(const struct hal *hal, uint32_t mask)
{
	uint32_t pins = board_status_pins(hal->board);

	if (!(mask & USB_CONDITIONS))
		return pins;
	if (host_usb_arrival(&hal->usb) <= hal->board->world.now)
		pins |= HAL_USB_PACKET;
	if (host_usb_room(&hal->usb))
		pins |= HAL_USB_ROOM;
	return hal->usb.reset ? pins | HAL_USB_RESET : pins;
}

static bool waits_for_host(const struct hal *hal, uint32_t mask)
{
	if (mask & HAL_USB_PACKET)
		return host_usb_arrival(&hal->usb) == NEVER;
	return mask & HAL_USB_ROOM || (hal->usb.halted && mask & HAL_USB_RESET);
}

uint32_t hal_wait(struct hal *hal, uint32_t mask, uint32_t levels,
		  uint32_t deadline_us)
{
	struct board *board = hal->board;
	uint64_t now_us = board->world.now / US;
	int32_t left_us = (int32_t)(deadline_us - (uint32_t)now_us);
	uint64_t deadline = (now_us + (left_us > 0 ? left_us : 0)) * US;
	uint32_t pins;

	spend(hal, COST_WAIT);
	/* Before it goes idle, the host must see the reply. */
	if (mask & HAL_USB_PACKET && (hal->mcu.pump || hal->mcu.realtime))
		hal->allowed = 0;
	while (!(((pins = conditions(hal, mask)) ^ levels) & mask) &&
	       board->world.now < deadline) {
		uint64_t next = earlier(deadline, board->next_event);

		if (board->world.now >= hal->allowed) {
			host_pace(hal, waits_for_host(hal, mask), deadline);
			continue;
		}
		next = earlier(next, host_flux_serve(hal));
		if (mask & HAL_USB_PACKET)
			next = earlier(next, host_usb_arrival(&hal->usb));
		board_advance(board, later(earlier(next, hal->allowed),
					   board->world.now));
	}
	spend(hal, COST_WAKE);
	if (pins & mask & (HAL_PIN(PIN_DRQ) | HAL_PIN(PIN_INTRQ)))
		spend(hal, board->faults.late_ns);
	return pins;
}

void hal_set_clocks(struct hal *hal, const struct hal_clocks *clocks)
{
	spend(hal, COST_SET_CLOCKS);
	hal->board->window_ns = clocks->window_ns;
	board_set_clocks(hal->board, clocks->fast_hz, clocks->slow_hz,
			 clocks->slow_high_ns);
}

void hal_set_precomp(struct hal *hal, uint32_t ns)
{
	spend(hal, COST_SET_CLOCKS);
	hal->board->precomp_ns = ns;
}

int hal_usb_read(struct hal *hal, uint8_t *packet)
{
	spend(hal, COST_USB_CALL + COST_USB_BYTE * FERRIC_USB_PACKET);
	return host_usb_read(&hal->usb, hal->board->world.now, packet);
}

size_t hal_usb_write(struct hal *hal, const void *data, size_t length)
{
	spend(hal, COST_USB_CALL + COST_USB_BYTE * length);
	hal->usb.in_per_ms = hal->board->faults.usb_packets;
	return host_usb_write(&hal->usb, hal->board->world.now, data, length);
}

void hal_usb_flush(struct hal *hal)
{
	spend(hal, COST_USB_CALL);
	host_usb_flush(&hal->usb, hal->board->world.now);
}

void hal_usb_halt(struct hal *hal)
{
	hal->usb.halted = !hal->usb.reset;
}

void hal_usb_restart(struct hal *hal)
{
	hal->usb.reset = false;
}

const uint8_t *hal_program(struct hal *hal, size_t *length, uint32_t *expected)
{
	if (hal->board->faults.bad_rom)
		hal->program[sizeof(hal->program) / 3] ^= 0x10;
	hal->board->faults.bad_rom = false;
	*length = sizeof(hal->program);
	*expected = hal->program_crc;
	return hal->program;
}

uint8_t *hal_buffer(struct hal *hal)
{
	return hal->buffer;
}

void hal_buffer_barrier(struct hal *hal)
{
	if (hal->board->faults.bad_ram)
		hal->buffer[HAL_BUFFER_BYTES - 1000] |= 0x08;
}

/* There is no boot loader to enter here; the firmware carries on. */
void hal_boot_loader(struct hal *hal)
{
}
