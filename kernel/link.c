// SPDX-License-Identifier: GPL-2.0-or-later
/* Runs one command over the bulk endpoints, and recovers from link errors. */
#include <linux/module.h>
#include <linux/sched/mm.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "driver.h"

#define RESET_TIMEOUT_MS 5000
#define PORT_RESET_TIMEOUT_MS 20000
/* A host that bounces DMA cannot map more than 256 KB. In whole packets. */
#define MAX_URB_BYTES SZ_64K
#define OUT_BYTES                                                    \
	(sizeof(struct ferric_command) + sizeof(struct ferric_job) + \
	 FERRIC_CYLINDER_BYTES)
#define IN_BYTES                                                            \
	(FERRIC_HEADS * FERRIC_MAX_SECTORS * sizeof(struct ferric_result) + \
	 FERRIC_CYLINDER_BYTES + sizeof(struct ferric_status))

static unsigned int timeout_ms;
module_param(timeout_ms, uint, 0644);
MODULE_PARM_DESC(
	timeout_ms,
	"Longest wait for any command (0: what the slowest drive needs)");

int ferric_link_init(struct ferric_bridge *bridge)
{
	mutex_init(&bridge->lock);
	init_waitqueue_head(&bridge->resume_wait);
	bridge->urb_out = usb_alloc_urb(0, GFP_KERNEL);
	bridge->urb_in = usb_alloc_urb(0, GFP_KERNEL);
	bridge->out = kmalloc(OUT_BYTES, GFP_KERNEL);
	bridge->in = kmalloc(IN_BYTES, GFP_KERNEL);
	/* The last block may reach past the last cylinder. */
	bridge->write_buffer =
		kmalloc(FERRIC_CYLINDER_BYTES + SECTOR_SIZE, GFP_KERNEL);
	if (!bridge->urb_out || !bridge->urb_in || !bridge->out ||
	    !bridge->in || !bridge->write_buffer)
		return -ENOMEM;
	return 0;
}

void ferric_link_free(struct ferric_bridge *bridge)
{
	usb_free_urb(bridge->urb_out);
	usb_free_urb(bridge->urb_in);
	kfree(bridge->out);
	kfree(bridge->in);
	kfree(bridge->write_buffer);
}

/* Ends the running command, and makes all later ones fail with -ENODEV. */
void ferric_link_shutdown(struct ferric_bridge *bridge)
{
	WRITE_ONCE(bridge->disconnected, true);
	usb_poison_urb(bridge->urb_out);
	usb_poison_urb(bridge->urb_in);
	wake_up_all(&bridge->resume_wait);
	ferric_lock_always(bridge);
	ferric_unlock(bridge);
}

/* Locks for access to state only: the bridge may be suspended or unplugged. */
void ferric_lock_always(struct ferric_bridge *bridge)
{
	mutex_lock(&bridge->lock);
	bridge->noio_flags = memalloc_noio_save();
}

static bool usable(struct ferric_bridge *bridge)
{
	if (READ_ONCE(bridge->disconnected))
		return true;
	return !READ_ONCE(bridge->suspended) && !READ_ONCE(bridge->recovering);
}

/*
 * Locks the bridge for commands, waiting while it is suspended. Until
 * ferric_unlock(), no allocation can start I/O, even inside the USB core.
 */
int ferric_lock(struct ferric_bridge *bridge)
{
	for (;;) {
		if (wait_event_killable(bridge->resume_wait, usable(bridge)) ||
		    mutex_lock_killable(&bridge->lock))
			return -EINTR;
		if (usable(bridge))
			break;
		mutex_unlock(&bridge->lock);
	}
	if (READ_ONCE(bridge->disconnected)) {
		mutex_unlock(&bridge->lock);
		return -ENODEV;
	}
	bridge->noio_flags = memalloc_noio_save();
	return 0;
}

void ferric_unlock(struct ferric_bridge *bridge)
{
	memalloc_noio_restore(bridge->noio_flags);
	mutex_unlock(&bridge->lock);
}

static unsigned int pipe_out(struct ferric_bridge *bridge)
{
	return usb_sndbulkpipe(bridge->usb, FERRIC_USB_EP_OUT);
}

static unsigned int pipe_in(struct ferric_bridge *bridge)
{
	return usb_rcvbulkpipe(bridge->usb,
			       FERRIC_USB_EP_IN & USB_ENDPOINT_NUMBER_MASK);
}

int ferric_link_reset(struct ferric_bridge *bridge)
{
	u16 number = bridge->interface->cur_altsetting->desc.bInterfaceNumber;
	int err;

	bridge->status_time = 0;
	err = usb_control_msg_send(bridge->usb, 0, FERRIC_REQUEST_RESET,
				   FERRIC_REQUEST_TYPE, 0, number, NULL, 0,
				   RESET_TIMEOUT_MS, GFP_NOIO);
	if (!err)
		err = usb_clear_halt(bridge->usb, pipe_in(bridge));
	if (!err)
		err = usb_clear_halt(bridge->usb, pipe_out(bridge));
	return err;
}

static bool resumed_since(struct ferric_bridge *bridge, unsigned int resumes)
{
	return READ_ONCE(bridge->resumes) != resumes ||
	       READ_ONCE(bridge->disconnected);
}

/*
 * The reset needs the lock. Other commands are kept out meanwhile, so the
 * caller finds its buffers and its diskette's state as it left them.
 */
static int reset_port(struct ferric_bridge *bridge)
{
	unsigned int resumes = bridge->resumes;

	WRITE_ONCE(bridge->recovering, true);
	usb_queue_reset_device(bridge->interface);
	ferric_unlock(bridge);
	wait_event_timeout(bridge->resume_wait, resumed_since(bridge, resumes),
			   msecs_to_jiffies(PORT_RESET_TIMEOUT_MS));
	ferric_lock_always(bridge);
	WRITE_ONCE(bridge->recovering, false);
	wake_up_all(&bridge->resume_wait);
	if (READ_ONCE(bridge->disconnected) ||
	    bridge->usb->state == USB_STATE_NOTATTACHED)
		return -ENODEV;
	return bridge->resumes == resumes ? -ECOMM : 0;
}

/*
 * Resets the link. ferric_retryable() tells from the result whether to retry.
 */
static int recover(struct ferric_bridge *bridge, int cause)
{
	int err = READ_ONCE(bridge->disconnected) ? -ENODEV :
						    ferric_link_reset(bridge);

	if (err == -ENODEV || err == -ESHUTDOWN ||
	    READ_ONCE(bridge->disconnected))
		return -ENODEV;
	if (err) {
		dev_err_ratelimited(
			&bridge->interface->dev,
			"no answer to a reset (%d); resetting the port\n", err);
		err = reset_port(bridge);
		if (err)
			return err;
	}
	if (cause == -EINTR)
		return cause;
	dev_warn_ratelimited(&bridge->interface->dev,
			     "link error %d; the bridge has been reset\n",
			     cause);
	return cause == -ETIMEDOUT ? cause : -EPROTO;
}

/* Recovers from a reply with valid framing but invalid contents. */
int ferric_bad_reply(struct ferric_bridge *bridge)
{
	return recover(bridge, -EBADMSG);
}

static void urb_done(struct urb *urb)
{
	complete(urb->context);
}

static int wait_for_urb(struct urb *urb, long *time_left)
{
	*time_left =
		wait_for_completion_killable_timeout(urb->context, *time_left);
	if (*time_left <= 0)
		return *time_left ? -EINTR : -ETIMEDOUT;
	return urb->status;
}

/* Submits @urb for the next part of the @left bytes at @data. */
static int submit_part(struct urb *urb, u8 *data, u32 left)
{
	urb->transfer_buffer = data;
	urb->transfer_buffer_length = min_t(u32, left, MAX_URB_BYTES);
	return usb_submit_urb(urb, GFP_NOIO);
}

/*
 * Waits for the first part, which is submitted, and then moves the others.
 * Returns the bytes moved, which a short packet makes fewer than @length.
 */
static int finish_parts(struct urb *urb, u8 *data, u32 length, long *time_left)
{
	u32 moved = 0;

	for (;;) {
		int err = wait_for_urb(urb, time_left);

		if (err)
			return err;
		moved += urb->actual_length;
		if (moved == length || urb->actual_length != MAX_URB_BYTES)
			return moved;
		err = submit_part(urb, data + moved, length - moved);
		if (err)
			return err;
	}
}

/*
 * Both directions are queued at once, which saves a frame on each command.
 * Returns the bytes that came in.
 */
static int transfer(struct ferric_bridge *bridge, u8 *out, u32 out_len, u8 *in,
		    u32 in_len, unsigned int ms)
{
	long time_left =
		msecs_to_jiffies(min_not_zero(ms, READ_ONCE(timeout_ms)));
	DECLARE_COMPLETION_ONSTACK(sent);
	DECLARE_COMPLETION_ONSTACK(received);
	int result;

	usb_fill_bulk_urb(bridge->urb_out, bridge->usb, pipe_out(bridge), out,
			  out_len, urb_done, &sent);
	usb_fill_bulk_urb(bridge->urb_in, bridge->usb, pipe_in(bridge), in,
			  in_len, urb_done, &received);
	result = submit_part(bridge->urb_out, out, out_len);
	if (!result)
		result = submit_part(bridge->urb_in, in, in_len);
	if (!result)
		result =
			finish_parts(bridge->urb_out, out, out_len, &time_left);
	if (result == out_len)
		result = finish_parts(bridge->urb_in, in, in_len, &time_left);
	else if (result >= 0)
		result = -EREMOTEIO;
	usb_kill_urb(bridge->urb_out);
	usb_kill_urb(bridge->urb_in);
	return result;
}

/*
 * @out starts with room for the command, and @in ends with room for the status;
 * the lengths count neither. 0 means that bridge->status is a valid answer.
 */
int ferric_exchange(struct ferric_bridge *bridge, const u8 *cdb, u8 *out,
		    u32 out_len, u8 *in, u32 in_len)
{
	struct ferric_command *command = (struct ferric_command *)out;
	const struct ferric_status *status = (void *)(in + in_len);
	int moved;

	lockdep_assert_held(&bridge->lock);
	if (fatal_signal_pending(current))
		return -EINTR;
	bridge->status_time = 0;
	ferric_command_init(command, ++bridge->tag, cdb, out_len, in_len);
	moved = transfer(bridge, out, sizeof(*command) + out_len, in,
			 in_len + sizeof(*status),
			 ferric_opcode_timeout_ms(cdb[0]));
	if (moved < 0)
		return recover(bridge, moved);
	if (!ferric_pad_reply(cdb[0], in, moved, in_len))
		return recover(bridge, -EREMOTEIO);
	if (!ferric_status_answers(status, command))
		return ferric_bad_reply(bridge);
	bridge->status = *status;
	bridge->status_time = ktime_get();
	return 0;
}

static int simple_command_once(struct ferric_bridge *bridge, const u8 *cdb,
			       u32 out_len, u32 in_len)
{
	int err = ferric_exchange(bridge, cdb, bridge->out, out_len, bridge->in,
				  in_len);

	if (err)
		return err;
	if (ferric_status_code(&bridge->status))
		return -EREMOTEIO;
	if (ferric_get32(bridge->status.valid) != in_len)
		return ferric_bad_reply(bridge);
	return 0;
}

/*
 * Runs a small command that is safe to repeat, retrying after link errors.
 * -EREMOTEIO means that it failed, and that bridge->status has the sense.
 */
int ferric_simple_command(struct ferric_bridge *bridge, const u8 *cdb,
			  const void *out, u32 out_len, void *in, u32 in_len)
{
	unsigned int attempt = 0;
	int err;

	if (out_len)
		memcpy(bridge->out + sizeof(struct ferric_command), out,
		       out_len);
	do {
		err = simple_command_once(bridge, cdb, out_len, in_len);
	} while (ferric_retryable(err) && ++attempt < FERRIC_ATTEMPTS);
	if (!err && in_len)
		memcpy(in, bridge->in, in_len);
	/* -ECOMM is not retryable, so callers do not repeat these attempts. */
	return ferric_retryable(err) ? -ECOMM : err;
}
