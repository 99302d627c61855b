// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * /sys/block/ferricN/ferric/; see docs/kernel.md. Nothing here starts a motor.
 */
#include <linux/ctype.h>

#include "driver.h"

/* Each show function runs with the bridge awake and locked. */
struct unit_attribute {
	struct device_attribute attribute;
	ssize_t (*show)(struct ferric_unit *unit, char *buf);
};

static ssize_t show_locked(struct device *dev, struct device_attribute *attr,
			   char *buf)
{
	struct ferric_unit *unit = dev_to_disk(dev)->private_data;
	struct ferric_bridge *bridge = unit->bridge;
	ssize_t result = usb_autopm_get_interface(bridge->interface);

	if (result)
		return result;
	result = ferric_lock(bridge);
	if (!result) {
		result = container_of(attr, struct unit_attribute, attribute)
				 ->show(unit, buf);
		ferric_unlock(bridge);
	}
	usb_autopm_put_interface(bridge->interface);
	return result;
}

#define UNIT_ATTR(name)                                            \
	static struct unit_attribute attr_##name = {               \
		__ATTR(name, 0444, show_locked, NULL), name##_show \
	}

/* The bridge's strings may be unterminated or hold unprintable bytes. */
ssize_t ferric_emit_text(char *buf, const char *text, size_t max_length)
{
	size_t length = strnlen(text, max_length);

	for (size_t i = 0; i < length; i++)
		buf[i] = isascii(text[i]) && isprint(text[i]) ? text[i] : '?';
	buf[length] = '\n';
	return length + 1;
}

static ssize_t chip_show(struct ferric_unit *unit, char *buf)
{
	return sysfs_emit(buf, "%s\n",
			  ferric_chip_name(unit->bridge->info.chip));
}
UNIT_ATTR(chip);

static ssize_t firmware_show(struct ferric_unit *unit, char *buf)
{
	const struct ferric_info *info = &unit->bridge->info;

	return ferric_emit_text(buf, info->firmware, sizeof(info->firmware));
}
UNIT_ATTR(firmware);

static ssize_t drive_show(struct ferric_unit *unit, char *buf)
{
	return ferric_emit_text(buf, unit->profile.name,
				sizeof(unit->profile.name));
}
UNIT_ATTR(drive);

static const char *format_name(const struct ferric_geometry *g)
{
	const struct ferric_format *format, *alike = NULL;

	for (unsigned int i = 0; (format = ferric_format_at(i)); i++) {
		if (!memcmp(format->geometry, g, sizeof(*g)))
			return format->name;
		if (!alike && ferric_geometry_same_sectors(format->geometry, g))
			alike = format;
	}
	return alike ? alike->name : "custom";
}

static ssize_t format_show(struct ferric_unit *unit, char *buf)
{
	const char *name = "";

	if (unit->source != FERRIC_SOURCE_DETECTED)
		name = format_name(&unit->user_geometry);
	else if (unit->present && !unit->rewritten)
		name = unit->blank ? "none" :
				     format_name(&unit->cache->geometry);
	return sysfs_emit(buf, "%s\n", name);
}
UNIT_ATTR(format);

static ssize_t format_source_show(struct ferric_unit *unit, char *buf)
{
	static const char *const names[] = {
		[FERRIC_SOURCE_DETECTED] = "detected",
		[FERRIC_SOURCE_SET] = "set",
		[FERRIC_SOURCE_KEPT] = "kept",
	};

	return sysfs_emit(buf, "%s\n", names[unit->source]);
}
UNIT_ATTR(format_source);

static ssize_t last_sense_show(struct ferric_unit *unit, char *buf)
{
	return sysfs_emit(buf, "%4ph %s\n", unit->sense,
			  ferric_sense_meaning(unit->sense[0] &
						       FERRIC_SENSE_CODE,
					       unit->detail));
}
UNIT_ATTR(last_sense);

static int read_counters(struct ferric_unit *unit, struct ferric_counters *log)
{
	return ferric_simple_command(
		unit->bridge, FERRIC_CDB(FERRIC_OP_COUNTERS, unit->number),
		NULL, 0, log, sizeof(*log));
}

/* Shows the counter at @offset in struct ferric_counters. */
static ssize_t emit_counter(struct ferric_unit *unit, char *buf, size_t offset)
{
	struct ferric_counters log;
	const struct ferric_le32 *counter = (void *)&log + offset;
	int err = read_counters(unit, &log);

	if (err)
		return err;
	return sysfs_emit(buf, "%u\n", ferric_get32(*counter));
}

#define COUNTER_ATTR(name)                                                   \
	static ssize_t name##_show(struct ferric_unit *unit, char *buf)      \
	{                                                                    \
		return emit_counter(unit, buf,                               \
				    offsetof(struct ferric_counters, name)); \
	}                                                                    \
	UNIT_ATTR(name)

COUNTER_ATTR(reads);
COUNTER_ATTR(writes);
COUNTER_ATTR(formats);
COUNTER_ATTR(seeks);
COUNTER_ATTR(retries);
COUNTER_ATTR(turns);

static ssize_t errors_show(struct ferric_unit *unit, char *buf)
{
	struct ferric_counters log;
	int length = read_counters(unit, &log);

	for (unsigned int code = 1; length >= 0 && code <= FERRIC_SENSE_CODE;
	     code++)
		if (ferric_get16(log.errors[code]))
			length += sysfs_emit_at(buf, length, "%02x %u\n", code,
						ferric_get16(log.errors[code]));
	return length;
}
UNIT_ATTR(errors);

/* These two take no lock, so they do not wait for a long command. */
static ssize_t unit_show(struct device *dev, struct device_attribute *attr,
			 char *buf)
{
	struct ferric_unit *unit = dev_to_disk(dev)->private_data;

	return sysfs_emit(buf, "%u\n", unit->number);
}
static DEVICE_ATTR_RO(unit);

static ssize_t users_show(struct device *dev, struct device_attribute *attr,
			  char *buf)
{
	struct ferric_unit *unit = dev_to_disk(dev)->private_data;

	return sysfs_emit(buf, "%u\n", READ_ONCE(unit->users));
}
static DEVICE_ATTR_RO(users);

static struct attribute *unit_attributes[] = {
	&dev_attr_unit.attr,
	&dev_attr_users.attr,
	&attr_chip.attribute.attr,
	&attr_firmware.attribute.attr,
	&attr_drive.attribute.attr,
	&attr_format.attribute.attr,
	&attr_format_source.attribute.attr,
	&attr_last_sense.attribute.attr,
	&attr_reads.attribute.attr,
	&attr_writes.attribute.attr,
	&attr_formats.attribute.attr,
	&attr_seeks.attribute.attr,
	&attr_retries.attribute.attr,
	&attr_turns.attribute.attr,
	&attr_errors.attribute.attr,
	NULL,
};

static const struct attribute_group unit_group = {
	.name = "ferric",
	.attrs = unit_attributes,
};

const struct attribute_group *ferric_unit_groups[] = { &unit_group, NULL };

static ssize_t scanning_show(struct device *dev, struct device_attribute *attr,
			     char *buf)
{
	struct ferric_bridge *bridge = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%d\n", READ_ONCE(bridge->scanning));
}
static DEVICE_ATTR_RO(scanning);

static struct attribute *bridge_attributes[] = { &dev_attr_scanning.attr,
						 NULL };
static const struct attribute_group bridge_group = {
	.attrs = bridge_attributes
};
const struct attribute_group *ferric_bridge_groups[] = { &bridge_group, NULL };
