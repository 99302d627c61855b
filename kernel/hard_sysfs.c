// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * /sys/block/ferrichdN/ferric/; see docs/kernel.md. Nothing here sends a command
 * or takes the lock, so a search for the shape holds up no reader.
 */
#include "hard.h"

#define HARD_ATTR(name)                                                      \
	static ssize_t name##_show(struct device *dev,                       \
				   struct device_attribute *attr, char *buf) \
	{                                                                    \
		return emit_##name(dev_to_disk(dev)->private_data, buf);     \
	}                                                                    \
	static DEVICE_ATTR_RO(name)

static ssize_t emit_unit(struct ferric_hard_unit *unit, char *buf)
{
	return sysfs_emit(buf, "%u\n", unit->link.unit);
}
HARD_ATTR(unit);

static ssize_t emit_users(struct ferric_hard_unit *unit, char *buf)
{
	return sysfs_emit(buf, "%u\n", READ_ONCE(unit->users));
}
HARD_ATTR(users);

static ssize_t emit_chip(struct ferric_hard_unit *unit, char *buf)
{
	return sysfs_emit(buf, "%s\n", ferric_chip_name(FERRIC_CHIP_WD1003));
}
HARD_ATTR(chip);

static ssize_t emit_firmware(struct ferric_hard_unit *unit, char *buf)
{
	return ferric_emit_text(buf, unit->bridge->info.firmware,
				sizeof(unit->bridge->info.firmware));
}
HARD_ATTR(firmware);

static ssize_t emit_drive(struct ferric_hard_unit *unit, char *buf)
{
	return ferric_emit_text(buf, unit->link.drive.name,
				sizeof(unit->link.drive.name));
}
HARD_ATTR(drive);

static ssize_t emit_geometry(struct ferric_hard_unit *unit, char *buf)
{
	const struct ferric_hard_drive *drive = &unit->link.drive;

	return sysfs_emit(buf, "%u %u %u\n", ferric_get16(drive->cylinders),
			  drive->heads, drive->sectors);
}
HARD_ATTR(geometry);

static ssize_t emit_corrected(struct ferric_hard_unit *unit, char *buf)
{
	return sysfs_emit(buf, "%u\n", READ_ONCE(unit->corrected));
}
HARD_ATTR(corrected);

static ssize_t emit_last_error(struct ferric_hard_unit *unit, char *buf)
{
	return sysfs_emit(buf, "%02x %02x %s\n", unit->code, unit->error,
			  ferric_hard_meaning(unit->code, unit->detail,
					      unit->error));
}
HARD_ATTR(last_error);

static struct attribute *hard_attributes[] = {
	&dev_attr_unit.attr,
	&dev_attr_users.attr,
	&dev_attr_chip.attr,
	&dev_attr_firmware.attr,
	&dev_attr_drive.attr,
	&dev_attr_geometry.attr,
	&dev_attr_corrected.attr,
	&dev_attr_last_error.attr,
	NULL,
};

static const struct attribute_group hard_group = {
	.name = "ferric",
	.attrs = hard_attributes,
};

const struct attribute_group *ferric_hard_groups[] = { &hard_group, NULL };
