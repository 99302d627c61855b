// SPDX-License-Identifier: GPL-2.0-or-later
/* mcu=rp2040, as the rest of the simulator sees it. */
#include "pico.h"
#include "userspace/image/messages.h"

#include <errno.h>
#include <stdlib.h>
#include <time.h>

#define SLICE_NS (1 * MS)

static struct pico *pico_of(struct mcu *mcu)
{
	return (struct pico *)mcu;
}

int pico_restart(struct pico *pico, struct ferric_error *error)
{
	const struct world *world = &pico->board->world;
	int result = pico_start(pico, error);

	if (result || !usb_host_enumerate(pico))
		return result;
	return ferric_fail(
		error, -EIO,
		"the firmware image did not come up on USB (%s); run 'make emulator'",
		world->violations ? world->text[0] : "no answer");
}

static uint64_t wall_ns(void)
{
	struct timespec now;

	timespec_get(&now, TIME_UTC);
	return now.tv_sec * 1000 * MS + now.tv_nsec;
}

/* Time runs no faster than the wall's while idle, or with "realtime". */
static void pace(struct pico *pico, uint64_t simulated_ns, uint64_t wall_start)
{
	const struct mcu *mcu = &pico->mcu;
	bool idle = mcu->pump && !pico->awaits_reply &&
		    pico->board->world.now >= mcu->skip_until;
	uint64_t spent = wall_ns() - wall_start, left = 0;

	if ((idle || mcu->realtime) && spent < simulated_ns)
		left = simulated_ns - spent;
	if (mcu->pump)
		mcu->pump(mcu->pump_context, left / US);
	else if (left)
		nanosleep(&(struct timespec){ 0, (long)left }, NULL);
}

static void run(struct mcu *mcu)
{
	struct pico *pico = pico_of(mcu);
	struct world *world = &pico->board->world;
	uint64_t start = world->now, wall_start = wall_ns();
	struct ferric_error error;

	usb_host_run(pico, start + SLICE_NS, true);
	pace(pico, world->now - start, wall_start);
	if (pico->power_cut && pico_restart(pico, &error))
		violation(world, "%s", error.text);
}

static int usb_out(struct mcu *mcu, const void *data, size_t length)
{
	struct pico *pico = pico_of(mcu);

	if (pico->state != PICO_RUNNING)
		return -ENODEV;
	pico->awaits_reply = true;
	return host_usb_out(&pico->host.queues,
			    later(pico->board->world.now, mcu->skip_until),
			    data, length);
}

static int usb_in(struct mcu *mcu, void *data, size_t length)
{
	struct pico *pico = pico_of(mcu);
	int result = host_usb_in(&pico->host.queues, data, length);

	pico->awaits_reply &= result == -EAGAIN;
	return result == -EAGAIN && pico->state != PICO_RUNNING ? -ENODEV :
								  result;
}

static void usb_reset(struct mcu *mcu)
{
	static const struct usb_request reset = { FERRIC_REQUEST_TYPE,
						  FERRIC_REQUEST_RESET };
	struct pico *pico = pico_of(mcu);

	usb_host_cancel(&pico->host);
	pico->awaits_reply = false;
	if (pico->state != PICO_RUNNING || pico->power_cut)
		return;
	if (usb_host_control(pico, reset) ||
	    usb_host_clear_halt(pico, FERRIC_USB_EP_OUT) ||
	    usb_host_clear_halt(pico, FERRIC_USB_EP_IN))
		violation(&pico->board->world, "USB: the reset was refused");
	pico->host.bulk = true;
}

/* It may be called from inside the board, so the work waits for run(). */
static void power_cycle(struct mcu *mcu)
{
	usb_host_cancel(&pico_of(mcu)->host);
	pico_of(mcu)->power_cut = true;
}

static void release(struct mcu *mcu)
{
	struct pico *pico = pico_of(mcu);

	pico->board->channel = &pico->board->ideal.channel;
	pico->board->tap = NULL;
	link_close(&pico->link);
	free(pico);
}

int mcu_rp2040_new(struct board *board, struct mcu **mcu,
		   struct ferric_error *error)
{
	static const struct mcu_ops ops = { run,       usb_out,	    usb_in,
					    usb_reset, power_cycle, release };
	const struct board_faults *faults = &board->faults;
	struct pico *pico;
	int result;

	if (faults->bad_ram || faults->bad_rom || faults->short_delays)
		return ferric_fail(
			error, -EINVAL,
			"the faults ram, rom and shortstrobe cannot be put into the real image; leave out mcu=rp2040");
	pico = calloc(1, sizeof(*pico));
	if (!pico)
		return fail_no_memory(error);
	pico->mcu.ops = &ops;
	pico->board = board;
	pico->stepping = "b2";
	result = pico_restart(pico, error);
	if (result)
		release(&pico->mcu);
	else
		*mcu = &pico->mcu;
	return result;
}
