// SPDX-License-Identifier: GPL-2.0-or-later
#include "flux_ring.h"

#include <hardware/dma.h>
#include <hardware/pio.h>
#include <hardware/timer.h>

#include "common/protocol.h"
#include "flux.h"
#include "flux.pio.h"
#include "usb.h"

#define CHANNEL 0
#define RING_BITS 15
#define PACKET_WORDS (FERRIC_PACKET_BYTES / 4)
/* So many make a step no longer than the driver's others. */
#define STEP_WORDS 5U
/* Hours of flux. Were it to run out, the machine would stall: an overrun. */
#define TRANSFERS UINT32_MAX
/* DMA counts a write once it is complete. This is more than it has in flight. */
#define UNCOUNTED_BYTES 16
/* Chosen: several times what DMA needs to empty the FIFO. */
#define FIFO_DRAIN_NS 1000
#define STALLED (1U << (PIO_FDEBUG_RXSTALL_LSB + RECORDER))

_Static_assert(HAL_FLUX_RING_BYTES == 1U << RING_BITS, "DMA wraps the address");
_Static_assert(recorder_TICK_CYCLES * 1000 ==
		       FERRIC_FLUX_TICK_NS * CYCLES_PER_US,
	       "the machine runs at the system clock");
_Static_assert(offsetof(struct ferric_packet, length) == 1 &&
		       offsetof(struct ferric_packet, data) == 4,
	       "the header is written as a word");

static volatile uint32_t
	words[HAL_FLUX_RING_BYTES / 4] __aligned(HAL_FLUX_RING_BYTES);

static struct {
	unsigned int entry; /* of the program */
	uint32_t head; /* bytes recorded, when last looked at */
	uint32_t tail; /* bytes sent: whole words, until the last packet */
	uint32_t allowed;
	unsigned int words_left; /* to copy into the packet that is filling */
	bool running, filling, overrun;
} ring;

/* E12: the write address of a ring reads wrongly, but the count is right. */
static void update_head(void)
{
	ring.head = TRANSFERS - dma_hw->ch[CHANNEL].transfer_count;
}

static bool has_lapped(void)
{
	return ring.head - ring.tail > HAL_FLUX_RING_BYTES - UNCOUNTED_BYTES;
}

static bool has_unsent(void)
{
	return ring.head - ring.tail >=
	       (ring.running ? FERRIC_PACKET_BYTES : 1U);
}

/* Leaves the machine stopped at its start, and DMA waiting for its first byte. */
static void rewind_ring(void)
{
	dma_channel_config config = dma_channel_get_default_config(CHANNEL);

	flux_ring_cancel();
	/* E13: this waits for BUSY to fall, and no interrupt is enabled. */
	dma_channel_abort(CHANNEL);
	pio_sm_clear_fifos(pio1, RECORDER);
	/* The channel may have counted requests for bytes that are now gone. */
	dma_debug_hw->ch[CHANNEL].dbg_ctdreq = 0;
	pio1->fdebug = STALLED;
	pio_sm_restart(pio1, RECORDER);
	pio_sm_exec(pio1, RECORDER, pio_encode_jmp(ring.entry));

	channel_config_set_transfer_data_size(&config, DMA_SIZE_8);
	channel_config_set_read_increment(&config, false);
	channel_config_set_write_increment(&config, true);
	channel_config_set_ring(&config, true, RING_BITS);
	channel_config_set_dreq(&config, pio_get_dreq(pio1, RECORDER, false));
	dma_channel_configure(CHANNEL, &config, words, &pio1->rxf[RECORDER],
			      TRANSFERS, true);
	ring.head = 0;
	ring.tail = 0;
	ring.overrun = false;
}

void flux_ring_init(void)
{
	unsigned int at = pio_add_program(pio1, &recorder_program);
	pio_sm_config config = recorder_program_get_default_config(at);

	ring.entry = at + recorder_offset_start;
	sm_config_set_jmp_pin(&config, PIN_RDATA_N);
	/* Leftwards, so that the byte is at the FIFO's own address. */
	sm_config_set_in_shift(&config, false, true, 8);
	pio_sm_init(pio1, RECORDER, ring.entry, &config);
	/* Y comes through the transmit FIFO, which the join then takes away. */
	pio_sm_put(pio1, RECORDER, recorder_FIRST_COUNT);
	pio_sm_exec(pio1, RECORDER, pio_encode_pull(false, false));
	pio_sm_exec(pio1, RECORDER, pio_encode_mov(pio_y, pio_osr));
	hw_set_bits(&pio1->sm[RECORDER].shiftctrl,
		    PIO_SM0_SHIFTCTRL_FJOIN_RX_BITS);
	rewind_ring();
}

static enum fill_result begin_packet(void)
{
	if (!ring.allowed || ring.overrun)
		return FILL_NONE;
	if (ring.head - ring.tail < FERRIC_PACKET_BYTES)
		update_head();
	if (!has_unsent())
		return FILL_NONE;
	ring.words_left = PACKET_WORDS;
	ring.filling = true;
	return FILL_MORE;
}

/* Inlined, it would be short of registers and half as fast. */
static __noinline void copy_words(volatile uint32_t *data)
{
	unsigned int done = PACKET_WORDS - ring.words_left;
	unsigned int at = (ring.tail / 4 + done) % FERRIC_COUNT(words);
	unsigned int count =
		MIN(MIN(ring.words_left, STEP_WORDS), FERRIC_COUNT(words) - at);
	const volatile uint32_t *from = words + at, *end = from + count;

	ring.words_left -= count;
	data += done;
	do
		*data++ = ~*from++;
	while (from != end);
}

static enum fill_result end_packet(volatile uint32_t *header)
{
	uint32_t length = MIN(ring.head - ring.tail, FERRIC_PACKET_BYTES);

	ring.filling = false;
	/* After the copy, as DMA may have come round during it. */
	update_head();
	if (has_lapped()) {
		ring.overrun = true;
		return FILL_NONE;
	}
	*header = FERRIC_PACKET_FLUX | length << 8;
	ring.tail += length;
	ring.allowed--;
	return FILL_DONE;
}

enum fill_result flux_ring_fill(volatile void *packet)
{
	volatile uint32_t *header = packet;

	if (!ring.filling)
		return begin_packet();
	if (!ring.words_left)
		return end_packet(header);
	copy_words(header + 1);
	return FILL_MORE;
}

void flux_ring_abandon_packet(void)
{
	ring.filling = false;
}

static void stop_machine(void)
{
	hw_clear_bits(&pio1->ctrl, 1U << RECORDER);
	ring.running = false;
}

void flux_ring_cancel(void)
{
	stop_machine();
	ring.allowed = 0;
	ring.filling = false;
}

static bool link_is_reset(void)
{
	return bulk_conditions() & HAL_USB_RESET;
}

uint32_t hal_flux_start(struct hal *hal)
{
	rewind_ring();
	ring.running = !link_is_reset();
	pio_sm_set_enabled(pio1, RECORDER, ring.running);
	return time_us_32();
}

void hal_flux_allow(struct hal *hal, uint32_t packets)
{
	ring.allowed = link_is_reset() ? 0 : packets;
	ring.filling = false;
	bulk_wake();
}

void hal_flux_stop(struct hal *hal)
{
	stop_machine();
	hal_delay_ns(hal, FIFO_DRAIN_NS);
	bulk_wake();
}

unsigned int hal_flux_state(struct hal *hal)
{
	update_head();
	/* A stalled machine loses time, though no byte. */
	if (pio1->fdebug & STALLED || (ring.allowed && has_lapped())) {
		ring.overrun = true;
		ring.filling = false;
	}
	return (has_unsent() ? HAL_FLUX_UNSENT : 0) |
	       (ring.allowed ? 0 : HAL_FLUX_SPENT) |
	       (ring.overrun ? HAL_FLUX_OVERRUN : 0);
}
