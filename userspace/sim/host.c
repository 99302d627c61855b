// SPDX-License-Identifier: GPL-2.0-or-later
#include "host.h"
#include "userspace/image/messages.h"

#include <errno.h>
#include <stdlib.h>
#include <time.h>
#include <zlib.h>

#define SLICE_NS (1 * MS)

static struct hal *hal_of(struct mcu *mcu)
{
	return (struct hal *)mcu;
}

static uint64_t wall_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000 * MS + now.tv_nsec;
}

static void wait_for_host(struct hal *hal, uint64_t ns)
{
	struct timespec pause = { ns / (1000 * MS), ns % (1000 * MS) };

	if (hal->mcu.pump)
		hal->mcu.pump(hal->mcu.pump_context, (ns + US - 1) / US);
	else if (ns)
		nanosleep(&pause, NULL);
	if (hal->power_cut)
		longjmp(hal->restart, 1);
}

void host_pace(struct hal *hal, bool idle, uint64_t deadline)
{
	uint64_t now = hal->board->world.now, wall;

	if (now < hal->mcu.skip_until)
		idle = false;
	if (!hal->mcu.realtime && !(idle && hal->mcu.pump)) {
		hal->follows_wall = false;
		hal->allowed = hal->mcu.pump ? now + SLICE_NS : NEVER;
		wait_for_host(hal, 0);
		return;
	}
	if (!hal->follows_wall)
		hal->wall_origin = wall_ns() - now;
	hal->follows_wall = true;
	wall = wall_ns() - hal->wall_origin;
	/*
	 * Deliver any reply first, as the host may then send its next command.
	 */
	if (idle && hal->mcu.pump) {
		wait_for_host(hal, 0);
		idle = !hal->usb.out.count && !hal->usb.reset;
	}
	if (!idle || !hal->mcu.pump) {
		wait_for_host(hal, now > wall ? now - wall : 0);
		hal->allowed = now + SLICE_NS;
		return;
	}
	wait_for_host(hal, deadline > wall ? deadline - wall : 0);
	hal->allowed = later(wall_ns() - hal->wall_origin, now + US);
}

static void poll_until_cut(struct hal *hal)
{
	if (!setjmp(hal->restart))
		bridge_poll(&hal->bridge);
}

static void run(struct mcu *mcu)
{
	struct hal *hal = hal_of(mcu);
	sim_pump_fn pump = mcu->pump;

	if (!hal->power_cut)
		poll_until_cut(hal);
	if (!hal->power_cut)
		return;
	hal->power_cut = false;
	mcu->pump = NULL;
	board_reset(hal->board);
	bridge_init(&hal->bridge, hal);
	mcu->pump = pump;
	hal->allowed = 0;
}

static int usb_out(struct mcu *mcu, const void *data, size_t length)
{
	struct hal *hal = hal_of(mcu);
	uint64_t now = hal->board->world.now;

	/* While the firmware idles, its clock trails the wall's. */
	if (hal->follows_wall)
		now = later(now, wall_ns() - hal->wall_origin);
	return host_usb_out(&hal->usb, later(now, mcu->skip_until), data,
			    length);
}

static int usb_in(struct mcu *mcu, void *data, size_t length)
{
	return host_usb_in(&hal_of(mcu)->usb, data, length);
}

static void usb_reset(struct mcu *mcu)
{
	host_flux_reset(hal_of(mcu));
	host_usb_reset(&hal_of(mcu)->usb);
}

static void power_cycle(struct mcu *mcu)
{
	usb_reset(mcu);
	hal_of(mcu)->power_cut = true;
}

static void release(struct mcu *mcu)
{
	free(hal_of(mcu));
}

int mcu_host_new(struct board *board, struct mcu **mcu,
		 struct ferric_error *error)
{
	static const struct mcu_ops ops = { run,       usb_out,	    usb_in,
					    usb_reset, power_cycle, release };
	struct hal *hal = calloc(1, sizeof(*hal));

	if (!hal)
		return fail_no_memory(error);
	hal->mcu.ops = &ops;
	hal->board = board;
	/* Stands in for the flash, so that the checksum test has work to do. */
	for (size_t i = 0; i < sizeof(hal->program); i++)
		hal->program[i] = world_random(&board->world);
	hal->program_crc = crc32(0, hal->program, sizeof(hal->program));
	hal->power_cut = true;
	run(&hal->mcu);
	*mcu = &hal->mcu;
	return 0;
}
