// SPDX-License-Identifier: GPL-2.0-or-later
/* The module's own ioctls: commands passed through, and the format. */
#include <linux/capability.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "driver.h"

/* Needs a writable, exclusive open, which rules out a mounted device. */
int ferric_may_change(blk_mode_t mode)
{
	if (!(mode & (BLK_OPEN_WRITE | BLK_OPEN_WRITE_IOCTL)))
		return -EBADF;
	return mode & BLK_OPEN_EXCL ? 0 : -EBUSY;
}

static unsigned int unit_of(const u8 *cdb)
{
	return cdb[1] >> FERRIC_CDB_UNIT_SHIFT;
}

/*
 * The board test disturbs every drive; the boot loader replaces the firmware.
 */
bool ferric_needs_whole_bridge(unsigned int opcode)
{
	return opcode == FERRIC_OP_BOARD_TEST ||
	       opcode == FERRIC_OP_BOOT_LOADER;
}

int ferric_check_permission(struct block_device *bdev, blk_mode_t mode,
			    const u8 *cdb)
{
	enum ferric_effect effect = ferric_opcode_effect(cdb[0]);
	int err = effect >= FERRIC_EFFECT_SETS ? ferric_may_change(mode) : 0;

	if (err)
		return err;
	if (effect == FERRIC_EFFECT_WRITES && ferric_bdev_read_only(bdev))
		return -EROFS;
	if (ferric_needs_whole_bridge(cdb[0]) && !capable(CAP_SYS_RAWIO))
		return -EPERM;
	return 0;
}

/*
 * A device's permissions cover its own drive alone. A unit with no device yet
 * can be given a profile from any of them, which creates that device.
 */
static int check_other_units(struct ferric_unit *unit, const u8 *cdb)
{
	struct ferric_unit **units = unit->bridge->unit;
	unsigned int target = unit_of(cdb);

	if (target >= FERRIC_UNITS)
		return -EINVAL;
	if (target != unit->number &&
	    (READ_ONCE(units[target]) ||
	     READ_ONCE(unit->bridge->hard[target]) ||
	     (cdb[0] != FERRIC_OP_SET_DRIVE && cdb[0] != FERRIC_OP_GET_DRIVE)))
		return -EXDEV;
	if (ferric_needs_whole_bridge(cdb[0]) &&
	    unit->bridge->users > unit->users)
		return -EBUSY;
	return 0;
}

static int send_locked(struct ferric_unit *unit, struct ferric_ioc_exchange *x,
		       u8 *out, u8 *in)
{
	int err = check_other_units(unit, x->cdb);

	if (err)
		return err;
	if (ferric_opcode_effect(x->cdb[0]) != FERRIC_EFFECT_NONE) {
		err = ferric_medium_restore(unit);
		if (err)
			return err;
	}
	if (ferric_opcode_effect(x->cdb[0]) == FERRIC_EFFECT_WRITES) {
		ferric_cache_invalidate(unit->cache);
		unit->rewritten = true;
	}
	err = ferric_exchange(unit->bridge, x->cdb, out, x->out_len, in,
			      x->in_len);
	if (err)
		return err;
	x->status = unit->bridge->status;
	if (unit_of(x->cdb) != unit->number || ferric_sense_errno(unit) ||
	    x->cdb[0] != FERRIC_OP_SET_DRIVE)
		return 0;
	/* Plans made for the old profile would go to the wrong cylinders. */
	ferric_medium_lost(unit, "is in a drive with a new profile");
	return ferric_read_profile(unit);
}

static int send(struct block_device *bdev, blk_mode_t mode,
		struct ferric_ioc_exchange *x, u8 *out, u8 *in)
{
	bool writes = ferric_opcode_effect(x->cdb[0]) == FERRIC_EFFECT_WRITES;
	struct ferric_unit *unit = bdev->bd_disk->private_data;
	int err = ferric_check_permission(bdev, mode, x->cdb);

	if (!err && writes)
		err = sync_blockdev(bdev);
	if (!err)
		err = ferric_lock(unit->bridge);
	if (err)
		return err;
	err = send_locked(unit, x, out, in);
	ferric_unlock(unit->bridge);
	if (writes)
		invalidate_bdev(bdev);
	if (!err && (x->cdb[0] == FERRIC_OP_SET_DRIVE ||
		     x->cdb[0] == FERRIC_OP_FIND_DRIVES))
		err = ferric_scan(unit->bridge);
	return err;
}

/* FERRIC_IOC_EXCHANGE. @send_fn checks the caller's right to the command. */
int ferric_pass_through(struct block_device *bdev, blk_mode_t mode,
			struct ferric_ioc_exchange __user *arg,
			ferric_send_fn send_fn)
{
	const gfp_t gfp = GFP_KERNEL | __GFP_RETRY_MAYFAIL | __GFP_NOWARN;
	struct ferric_ioc_exchange x;
	u8 *out, *in;
	int err;

	if (copy_from_user(&x, arg, sizeof(x)))
		return -EFAULT;
	if (x.out_len > FERRIC_MAX_TRANSFER || x.in_len > FERRIC_MAX_TRANSFER ||
	    memchr_inv(x.reserved, 0, sizeof(x.reserved)))
		return -EINVAL;

	out = kmalloc(sizeof(struct ferric_command) + x.out_len, gfp);
	in = kzalloc(x.in_len + sizeof(struct ferric_status), gfp);
	if (!out || !in)
		err = -ENOMEM;
	else if (copy_from_user(out + sizeof(struct ferric_command),
				u64_to_user_ptr(x.out), x.out_len))
		err = -EFAULT;
	else
		err = send_fn(bdev, mode, &x, out, in);
	if (!err && (copy_to_user(u64_to_user_ptr(x.in), in, x.in_len) ||
		     copy_to_user(&arg->status, &x.status, sizeof(x.status))))
		err = -EFAULT;
	kfree(out);
	kfree(in);
	return err;
}

static int get_format(struct ferric_unit *unit,
		      struct ferric_ioc_format *format)
{
	int err = ferric_revalidate(unit, 0);

	if (err)
		return err;
	err = ferric_lock(unit->bridge);
	if (err)
		return err;
	if (unit->source == FERRIC_SOURCE_DETECTED)
		format->flags = FERRIC_FORMAT_AUTO;
	else if (unit->source == FERRIC_SOURCE_KEPT)
		format->flags = FERRIC_FORMAT_KEEP;
	if (unit->present && !unit->blank)
		format->geometry = unit->cache->geometry;
	else
		err = -EMEDIUMTYPE;
	ferric_unlock(unit->bridge);
	return err;
}

/* A drive whose speed is not yet measured is assumed to have the right one. */
static bool drive_supports(const struct ferric_unit *unit,
			   const struct ferric_geometry *g)
{
	struct ferric_drive drive = unit->profile;

	if (!ferric_get16(drive.rpm))
		drive.rpm = ferric_le16(ferric_geometry_rpm(g));
	return !ferric_drive_mismatch(&drive, g);
}

static int choose_format(struct ferric_unit *unit,
			 const struct ferric_ioc_format *format)
{
	bool detect = format->flags & FERRIC_FORMAT_AUTO;

	if (!detect && !drive_supports(unit, &format->geometry))
		return -EMEDIUMTYPE;
	/*
	 * A new format would change the sector at every offset for other
	 * openers.
	 */
	if (unit->attached && unit->users > 1)
		return -EBUSY;
	ferric_medium_forget(unit);
	unit->medium_lost = false;
	ferric_medium_set_size(unit, false);
	unit->user_geometry = format->geometry;
	if (detect)
		unit->source = FERRIC_SOURCE_DETECTED;
	else if (format->flags & FERRIC_FORMAT_KEEP)
		unit->source = FERRIC_SOURCE_KEPT;
	else
		unit->source = FERRIC_SOURCE_SET;
	return 0;
}

static int set_format(struct block_device *bdev, blk_mode_t mode,
		      const struct ferric_ioc_format *format)
{
	struct ferric_unit *unit = bdev->bd_disk->private_data;
	int err = ferric_may_change(mode);

	if (err)
		return err;
	if (format->reserved || (format->flags != FERRIC_FORMAT_AUTO &&
				 (format->flags & ~FERRIC_FORMAT_KEEP ||
				  ferric_geometry_check(&format->geometry))))
		return -EINVAL;
	err = sync_blockdev(bdev);
	if (err)
		return err;
	err = ferric_lock(unit->bridge);
	if (err)
		return err;
	err = choose_format(unit, format);
	ferric_unlock(unit->bridge);
	if (err)
		return err;

	/*
	 * An empty drive is an error only if the format is for this diskette.
	 */
	err = ferric_revalidate(unit, 0);
	if (!err || (err == -ENOMEDIUM && format->flags))
		return 0;
	ferric_lock_always(unit->bridge);
	if (!unit->present)
		unit->source = FERRIC_SOURCE_DETECTED;
	ferric_unlock(unit->bridge);
	return err;
}

static int format_ioctl(struct block_device *bdev, blk_mode_t mode,
			unsigned int cmd, void __user *arg)
{
	struct ferric_ioc_format *format = kzalloc(sizeof(*format), GFP_KERNEL);
	int err = -EFAULT;

	if (!format)
		return -ENOMEM;
	if (cmd == FERRIC_IOC_GET_FORMAT) {
		err = get_format(bdev->bd_disk->private_data, format);
		if (!err && copy_to_user(arg, format, sizeof(*format)))
			err = -EFAULT;
	} else if (!copy_from_user(format, arg, sizeof(*format))) {
		err = set_format(bdev, mode, format);
	}
	kfree(format);
	return err;
}

int ferric_ioctl(struct block_device *bdev, blk_mode_t mode, unsigned int cmd,
		 unsigned long arg)
{
	struct ferric_unit *unit = bdev->bd_disk->private_data;
	void __user *user = (void __user *)arg;

	switch (cmd) {
	case FERRIC_IOC_UNIT:
		return put_user(unit->number, (__u32 __user *)user);
	case FERRIC_IOC_FEATURES:
		return put_user(FERRIC_FEATURE_FLUX, (__u32 __user *)user);
	case FERRIC_IOC_EXCHANGE:
		return ferric_pass_through(bdev, mode, user, send);
	case FERRIC_IOC_GET_FORMAT:
	case FERRIC_IOC_SET_FORMAT:
		return format_ioctl(bdev, mode, cmd, user);
	default:
		return ferric_floppy_ioctl(bdev, mode, cmd, user);
	}
}
