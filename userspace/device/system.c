// SPDX-License-Identifier: GPL-2.0-or-later
#include <ferric/system.h>

#include <errno.h>
#include <libkmod.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "kernel/ferric_ioctl.h"
#include "transport_linux.h"
#include "userspace/image/messages.h"

#define MODULE "ferric"

static struct ferric_listing *start_listing(const struct sysfs_bridge *bridge,
					    unsigned int unit,
					    struct ferric_listing *drive)
{
	snprintf(drive->serial, sizeof(drive->serial), "%s", bridge->serial);
	drive->unit = unit;
	return drive;
}

static int list_nodes(const struct sysfs_bridge *bridge,
		      struct ferric_listing *drives)
{
	int count = 0;

	for (unsigned int unit = 0; unit < FERRIC_UNITS; unit++) {
		const char *node = bridge->node[unit];
		struct ferric_listing *it;

		if (!node[0])
			continue;
		it = start_listing(bridge, unit, &drives[count++]);
		snprintf(it->device, sizeof(it->device), "/dev/%s", node);
		sysfs_drive_text(node, "chip", it->chip, sizeof(it->chip));
		sysfs_drive_text(node, "drive", it->drive, sizeof(it->drive));
		sysfs_drive_text(node, "format", it->format,
				 sizeof(it->format));
	}
	return count;
}

static int ask(struct transport *transport, unsigned int opcode,
	       unsigned int unit, void *in, uint32_t in_len,
	       struct ferric_error *error)
{
	const uint8_t cdb[FERRIC_CDB_BYTES] = { opcode,
						unit << FERRIC_CDB_UNIT_SHIFT };
	struct ferric_status status;
	int code = transport->ops->exchange(transport, cdb, NULL, 0, in, in_len,
					    &status, error);

	if (code || !ferric_status_code(&status))
		return code;
	return ferric_fail(error, -EREMOTEIO, "the bridge reports: %s; %s",
			   ferric_sense_meaning(ferric_status_code(&status),
						status.detail),
			   ferric_sense_advice(ferric_status_code(&status),
					       status.detail));
}

/*
 * A bridge without power knows no chip, and tells why when asked for its
 * status.
 */
static int has_power(struct transport *transport, struct ferric_error *error)
{
	const uint8_t cdb[FERRIC_CDB_BYTES] = {
		FERRIC_OP_CHIP_STATUS, transport->unit << FERRIC_CDB_UNIT_SHIFT
	};
	struct ferric_status status;
	uint8_t registers[4];
	int err = transport->ops->exchange(transport, cdb, NULL, 0, registers,
					   sizeof(registers), &status, error);

	return err ? err : status.detail != FERRIC_D_NO_POWER;
}

int ferric_has_power(struct ferric *device, struct ferric_error *error)
{
	return has_power(ferric_transport(device), error);
}

/* The name of a unit's profile, whichever kind of drive it has. */
static int ask_profile(struct transport *transport, unsigned int unit,
		       bool hard, struct ferric_listing *it,
		       struct ferric_error *error)
{
	struct ferric_hard_drive disk = {};
	struct ferric_drive drive = {};
	int err = hard ? ask(transport, FERRIC_OP_HARD_GET_DRIVE, unit, &disk,
			     sizeof(disk), error) :
			 ask(transport, FERRIC_OP_GET_DRIVE, unit, &drive,
			     sizeof(drive), error);

	snprintf(it->drive, sizeof(it->drive), "%.*s", (int)sizeof(drive.name),
		 hard ? disk.name : drive.name);
	return err;
}

static int list_units(const struct sysfs_bridge *bridge,
		      struct transport *transport,
		      struct ferric_listing *drives, struct ferric_error *error)
{
	struct ferric_info info;
	int code, count = 0;

	code = ask(transport, FERRIC_OP_INFO, 0, &info, sizeof(info), error);
	if (!code && !info.units && !info.hard_units)
		code = ask(transport, FERRIC_OP_FIND_DRIVES, 0, NULL, 0, error);
	if (!code)
		code = ask(transport, FERRIC_OP_INFO, 0, &info, sizeof(info),
			   error);
	for (unsigned int unit = 0; !code && unit < FERRIC_UNITS; unit++) {
		struct ferric_listing *it;

		if (!((info.units | info.hard_units) >> unit & 1))
			continue;
		it = start_listing(bridge, unit, &drives[count++]);
		snprintf(it->device, sizeof(it->device), "usb:%s/%u",
			 bridge->serial, unit);
		snprintf(it->chip, sizeof(it->chip), "%s",
			 ferric_chip_name(info.chip));
		code = ask_profile(transport, unit, info.hard_units >> unit & 1,
				   it, error);
	}
	return code ? code : count;
}

static int list_bridge(const struct sysfs_bridge *bridge,
		       struct ferric_listing *drives,
		       struct ferric_error *error)
{
	struct transport *transport;
	int result;

	if (bridge->bound)
		return list_nodes(bridge, drives);
	result = transport_open_bridge(bridge, 0, &transport, error);
	if (result)
		return result;
	result = has_power(transport, error);
	if (result > 0)
		result = list_units(bridge, transport, drives, error);
	transport->ops->close(transport, NULL);
	return result;
}

static int list_bridges(struct ferric_listing **drives, bool empty_too,
			struct ferric_error *error)
{
	struct sysfs_bridge bridges[SYSFS_MAX_BRIDGES];
	int count = 0, failure = 0;
	unsigned int found;

	sysfs_settle();
	found = sysfs_bridges(bridges);
	*drives = calloc(found * FERRIC_UNITS + 1, sizeof(**drives));
	if (!*drives)
		return fail_no_memory(error);
	for (unsigned int i = 0; i < found; i++) {
		int result = list_bridge(&bridges[i], *drives + count, error);

		/* A bridge that failed halfway may have left entries. */
		if (result < 0)
			memset(*drives + count, 0,
			       FERRIC_UNITS * sizeof(**drives));
		if (!result && empty_too)
			start_listing(&bridges[i], 0, *drives + count++);
		else if (result < 0)
			failure = result;
		else
			count += result;
	}
	/* A bridge that is busy or locked away does not hide the others. */
	if (count || !failure)
		return count;
	free(*drives);
	*drives = NULL;
	return failure;
}

int ferric_list(struct ferric_listing **drives, struct ferric_error *error)
{
	return list_bridges(drives, false, error);
}

int ferric_list_all(struct ferric_listing **drives, struct ferric_error *error)
{
	return list_bridges(drives, true, error);
}

bool ferric_module_wanted(void)
{
	struct sysfs_bridge bridges[SYSFS_MAX_BRIDGES];

	return access("/sys/module/" MODULE, F_OK) && sysfs_bridges(bridges);
}

static int insert_module(struct kmod_ctx *context)
{
	struct kmod_module *module;
	int code = kmod_module_new_from_name(context, MODULE, &module);

	if (code)
		return code;
	code = kmod_module_probe_insert_module(module, 0, NULL, NULL, NULL,
					       NULL);
	kmod_module_unref(module);
	return code > 0 ? -EIO : code;
}

static const char *module_advice(int code)
{
	switch (code) {
	case ENOENT:
	case ENOSYS:
		return "build and install it for this kernel, or do without it with -d usb:";
	case EPERM:
		return "run `sudo modprobe " MODULE "`";
	case ENOKEY:
	case EKEYREJECTED:
		return "sign it for Secure Boot, or do without it with -d usb:";
	default:
		return "see dmesg, or do without it with -d usb:";
	}
}

int ferric_module_load(struct ferric_error *error)
{
	struct kmod_ctx *context = kmod_new(NULL, NULL);
	int code;

	if (!context)
		return fail_no_memory(error);
	kmod_set_log_priority(context, 0);
	code = insert_module(context);
	kmod_unref(context);
	if (code)
		return ferric_fail(error, code,
				   "cannot load " MODULE ".ko: %s; %s",
				   strerror(-code), module_advice(-code));
	sysfs_settle();
	return 0;
}

int ferric_set_format(struct ferric *device, const struct ferric_geometry *g,
		      bool keep, struct ferric_error *error)
{
	const struct transport *transport = ferric_transport(device);
	struct ferric_ioc_format format = { .flags = FERRIC_FORMAT_AUTO };
	const char *fault = g ? ferric_geometry_check(g) : NULL;
	int fd = transport_ioctl_fd(transport);

	if (fd < 0)
		return ferric_fail(
			error, -ENOTTY,
			"only a block device has a format to set; name one with -d /dev/ferricN");
	if (fault)
		return ferric_fail(
			error, -EINVAL,
			"the block device cannot have that format: %s", fault);
	if (g) {
		format.flags = keep ? FERRIC_FORMAT_KEEP : 0;
		format.geometry = *g;
	}
	if (ioctl(fd, FERRIC_IOC_SET_FORMAT, &format))
		return transport_ioctl_fail(transport, errno, error);
	return 0;
}
