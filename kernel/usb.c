// SPDX-License-Identifier: GPL-2.0-or-later
/* The USB driver: probe, disconnect, reset and suspend. */
#include <linux/module.h>
#include <linux/slab.h>

#include "driver.h"

#define POWER_POLL_MS 2000
/* A hard disk shows itself only once it is at speed. */
#define SPIN_UP_MS 90000

static void free_bridge(struct kref *kref)
{
	struct ferric_bridge *bridge =
		container_of(kref, struct ferric_bridge, kref);

	ferric_link_free(bridge);
	usb_put_intf(bridge->interface);
	usb_put_dev(bridge->usb);
	kfree(bridge);
}

void ferric_bridge_put(struct ferric_bridge *bridge)
{
	kref_put(&bridge->kref, free_bridge);
}

static int read_info(struct ferric_bridge *bridge)
{
	int err = ferric_simple_command(bridge, FERRIC_CDB(FERRIC_OP_INFO, 0),
					NULL, 0, &bridge->info,
					sizeof(bridge->info));

	if (err || bridge->info.protocol == FERRIC_PROTOCOL_VERSION)
		return err;
	dev_err(&bridge->interface->dev,
		"the firmware speaks protocol %u and this module %u; update the older one\n",
		bridge->info.protocol, FERRIC_PROTOCOL_VERSION);
	return -EPROTONOSUPPORT;
}

/* Adds a block device for each of the bridge's drives that has none yet. */
int ferric_scan(struct ferric_bridge *bridge)
{
	unsigned int units = 0, hard_units = 0;
	int err;

	mutex_lock(&bridge->scan_lock);
	err = ferric_lock(bridge);
	if (!err) {
		err = read_info(bridge);
		units = bridge->info.units;
		hard_units = bridge->info.hard_units & ~units;
		ferric_unlock(bridge);
	}
	for (unsigned int i = 0; !err && i < FERRIC_UNITS; i++)
		if (units & BIT(i) && !bridge->unit[i])
			err = ferric_unit_add(bridge, i);
	for (unsigned int i = 0; !err && i < FERRIC_UNITS; i++)
		if (hard_units & BIT(i) && !bridge->hard[i])
			err = ferric_hard_add(bridge, i);
	mutex_unlock(&bridge->scan_lock);
	return err;
}

/* The chip shares the drives' supply, and does not answer without it. */
static bool has_power(const struct ferric_bridge *bridge)
{
	return bridge->info.chip != FERRIC_CHIP_NONE;
}

static int find_drives(struct ferric_bridge *bridge, bool *powered)
{
	int err = ferric_lock(bridge);

	if (err)
		return err;
	/* A program may have left the bridge in mid-command. */
	err = ferric_link_reset(bridge);
	if (!err)
		err = read_info(bridge);
	*powered = has_power(bridge);
	if (!err)
		err = ferric_simple_command(
			bridge, FERRIC_CDB(FERRIC_OP_FIND_DRIVES, 0), NULL, 0,
			NULL, 0);
	if (err == -EREMOTEIO) {
		dev_warn(&bridge->interface->dev, "looking for drives: %s\n",
			 ferric_sense_meaning(
				 ferric_status_code(&bridge->status),
				 bridge->status.detail));
		err = 0;
	}
	ferric_unlock(bridge);
	return err;
}

static void poll_power_later(struct ferric_bridge *bridge)
{
	queue_delayed_work(system_long_wq, &bridge->await_power,
			   msecs_to_jiffies(POWER_POLL_MS));
}

static bool awaits_hard_disk(const struct ferric_bridge *bridge)
{
	const struct ferric_info *info = &bridge->info;

	if (info->chip != FERRIC_CHIP_WD1003)
		return false;
	if (!info->units && !info->hard_units)
		return true;
	return time_is_after_jiffies(bridge->powered_at +
				     msecs_to_jiffies(SPIN_UP_MS));
}

static void poll_hard_disks_later(struct ferric_bridge *bridge)
{
	if (awaits_hard_disk(bridge))
		queue_delayed_work(system_long_wq, &bridge->await_hard_disks,
				   msecs_to_jiffies(POWER_POLL_MS));
}

static void poll_hard_disks(struct work_struct *work)
{
	struct ferric_bridge *bridge = container_of(
		to_delayed_work(work), struct ferric_bridge, await_hard_disks);

	if (!usb_autopm_get_interface(bridge->interface)) {
		ferric_scan(bridge);
		usb_autopm_put_interface(bridge->interface);
	}
	poll_hard_disks_later(bridge);
}

static void set_up_drives(struct ferric_bridge *bridge)
{
	struct device *dev = &bridge->interface->dev;
	bool powered = false;
	int err = find_drives(bridge, &powered);

	if (!err)
		err = ferric_scan(bridge);
	if (err && err != -ENODEV) {
		dev_err(dev, "cannot set up the bridge (%d); replug it\n", err);
	} else if (!err && !powered) {
		dev_info(dev, "waiting for the drives' power supply\n");
		poll_power_later(bridge);
	} else if (!err && !bridge->info.units && !bridge->info.hard_units) {
		dev_warn(
			dev,
			"no drive found; check its power, cable and select jumper\n");
	}
	bridge->powered_at = jiffies;
	if (!err)
		poll_hard_disks_later(bridge);
	WRITE_ONCE(bridge->scanning, false);
}

/*
 * Takes seconds, so it runs as a work item and does not block the hub's probe.
 */
static void first_scan(struct work_struct *work)
{
	struct ferric_bridge *bridge =
		container_of(work, struct ferric_bridge, scan);

	set_up_drives(bridge);
	usb_autopm_put_interface(bridge->interface);
}

static bool power_has_come(struct ferric_bridge *bridge)
{
	bool powered;

	if (ferric_lock(bridge))
		return false;
	powered = !read_info(bridge) && has_power(bridge);
	ferric_unlock(bridge);
	return powered;
}

/* The bridge cannot call the host, so ask it. That moves no drive. */
static void poll_power(struct work_struct *work)
{
	struct ferric_bridge *bridge = container_of(
		to_delayed_work(work), struct ferric_bridge, await_power);

	if (usb_autopm_get_interface(bridge->interface)) {
		poll_power_later(bridge);
		return;
	}
	if (power_has_come(bridge)) {
		WRITE_ONCE(bridge->scanning, true);
		set_up_drives(bridge);
	} else {
		poll_power_later(bridge);
	}
	usb_autopm_put_interface(bridge->interface);
}

/*
 * Other prototypes share the USB ID, so check the endpoints and the name too.
 */
static bool is_bridge(struct usb_interface *interface)
{
	static const u8 endpoints[] = { FERRIC_USB_EP_OUT, FERRIC_USB_EP_IN,
					0 };
	char name[sizeof(FERRIC_USB_INTERFACE_NAME) + 1];

	return usb_check_bulk_endpoints(interface, endpoints) &&
	       usb_string(interface_to_usbdev(interface),
			  interface->cur_altsetting->desc.iInterface, name,
			  sizeof(name)) > 0 &&
	       !strcmp(name, FERRIC_USB_INTERFACE_NAME);
}

static int ferric_probe(struct usb_interface *interface,
			const struct usb_device_id *id)
{
	struct ferric_bridge *bridge;

	if (!is_bridge(interface))
		return -ENODEV;
	bridge = kzalloc(sizeof(*bridge), GFP_KERNEL);
	if (!bridge)
		return -ENOMEM;
	kref_init(&bridge->kref);
	bridge->usb = usb_get_dev(interface_to_usbdev(interface));
	bridge->interface = usb_get_intf(interface);
	mutex_init(&bridge->scan_lock);
	INIT_WORK(&bridge->scan, first_scan);
	INIT_DELAYED_WORK(&bridge->await_power, poll_power);
	INIT_DELAYED_WORK(&bridge->await_hard_disks, poll_hard_disks);
	INIT_WORK(&bridge->io_work, ferric_io_work);
	init_waitqueue_head(&bridge->request_wait);
	bridge->slice_start = jiffies;
	if (!ferric_link_init(bridge))
		bridge->workqueue =
			alloc_ordered_workqueue("ferric-%s", WQ_MEM_RECLAIM,
						dev_name(&bridge->usb->dev));
	if (!bridge->workqueue) {
		ferric_bridge_put(bridge);
		return -ENOMEM;
	}
	usb_set_intfdata(interface, bridge);
	bridge->scanning = true;
	usb_autopm_get_interface_no_resume(interface);
	queue_work(system_long_wq, &bridge->scan);
	return 0;
}

static void ferric_disconnect(struct usb_interface *interface)
{
	struct ferric_bridge *bridge = usb_get_intfdata(interface);

	ferric_link_shutdown(bridge);
	flush_work(&bridge->scan);
	cancel_delayed_work_sync(&bridge->await_power);
	cancel_delayed_work_sync(&bridge->await_hard_disks);
	mutex_lock(&bridge->scan_lock);
	for (unsigned int i = 0; i < FERRIC_UNITS; i++) {
		if (bridge->unit[i])
			ferric_unit_remove(bridge->unit[i]);
		if (bridge->hard[i])
			ferric_hard_remove(bridge->hard[i]);
	}
	mutex_unlock(&bridge->scan_lock);
	destroy_workqueue(bridge->workqueue);
	ferric_bridge_put(bridge);
}

/* Suspending waits for the current cylinder; later requests wait for resume. */
static int set_suspended(struct usb_interface *interface, bool suspended,
			 bool power_lost)
{
	struct ferric_bridge *bridge = usb_get_intfdata(interface);

	ferric_lock_always(bridge);
	WRITE_ONCE(bridge->suspended, suspended);
	if (!suspended)
		WRITE_ONCE(bridge->resumes, bridge->resumes + 1);
	bridge->status_time = 0;
	if (power_lost)
		bridge->power_lost = GENMASK(FERRIC_UNITS - 1, 0);
	ferric_unlock(bridge);
	wake_up_all(&bridge->resume_wait);
	return 0;
}

static int ferric_pause(struct usb_interface *interface)
{
	return set_suspended(interface, true, false);
}

static int ferric_suspend(struct usb_interface *interface, pm_message_t message)
{
	return ferric_pause(interface);
}

static int ferric_resume(struct usb_interface *interface)
{
	return set_suspended(interface, false, false);
}

static int ferric_reset_resume(struct usb_interface *interface)
{
	return set_suspended(interface, false, true);
}

static const struct usb_device_id ferric_ids[] = {
	{ USB_DEVICE_AND_INTERFACE_INFO(FERRIC_USB_VENDOR, FERRIC_USB_PRODUCT,
					FERRIC_USB_CLASS, FERRIC_USB_SUBCLASS,
					FERRIC_USB_PROTOCOL) },
	{}
};
MODULE_DEVICE_TABLE(usb, ferric_ids);

static struct usb_driver ferric_driver = {
	.name = KBUILD_MODNAME,
	.id_table = ferric_ids,
	.dev_groups = ferric_bridge_groups,
	.probe = ferric_probe,
	.disconnect = ferric_disconnect,
	.pre_reset = ferric_pause,
	.post_reset = ferric_resume,
	.suspend = ferric_suspend,
	.resume = ferric_resume,
	.reset_resume = ferric_reset_resume,
	.supports_autosuspend = 1,
};
module_usb_driver(ferric_driver);

MODULE_DESCRIPTION("Floppy drives and ST506 hard disks on a Ferric USB bridge");
MODULE_VERSION(FERRIC_VERSION);
MODULE_LICENSE("GPL");
