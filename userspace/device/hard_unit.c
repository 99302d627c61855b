// SPDX-License-Identifier: GPL-2.0-or-later
/* Which devices are hard disks, and giving one its profile. */
#include "device_private.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "common/hard_disk_sense.h"
#include "userspace/sim/sim.h"

#define NODE_PREFIX "/ferrichd"

bool ferric_is_hard(const struct ferric *device)
{
	return device->info.chip == FERRIC_CHIP_WD1003 &&
	       ferric_unit(device) >= FERRIC_HARD_FIRST_UNIT;
}

/* By its number, as the path may be a link or a node of another name. */
static bool is_hard_node(const char *path)
{
	char link[64], real[PATH_MAX];
	struct stat st;

	if (stat(path, &st) || !S_ISBLK(st.st_mode))
		return false;
	snprintf(link, sizeof(link), "/sys/dev/block/%u:%u", major(st.st_rdev),
		 minor(st.st_rdev));
	return realpath(link, real) && strstr(real, NODE_PREFIX);
}

static bool opens_as_hard(const char *name)
{
	const char *unit = strchr(name, '/');
	struct ferric *device;
	bool hard;

	if (!unit || unit[1] < '0' + FERRIC_HARD_FIRST_UNIT ||
	    ferric_open(name, nullptr, &device, nullptr))
		return false;
	hard = ferric_is_hard(device);
	ferric_close(device, nullptr);
	return hard;
}

static bool only_drive_is_hard(void)
{
	struct ferric_listing *drives = nullptr;
	bool hard = ferric_list(&drives, nullptr) == 1 &&
		    drives->unit >= FERRIC_HARD_FIRST_UNIT &&
		    !strcmp(drives->chip, ferric_chip_name(FERRIC_CHIP_WD1003));

	free(drives);
	return hard;
}

bool ferric_names_hard(const char *name, const char *profile)
{
	if (!name)
		name = getenv("FERRIC_DEVICE");
	if (!name || !*name)
		return only_drive_is_hard();
	if (!strncmp(name, "sim:", 4))
		return sim_is_hard_disk(name + 4, profile);
	if (!strncmp(name, "usb:", 4))
		return opens_as_hard(name);
	return is_hard_node(name);
}

int hard_explain(const struct ferric_status *status, struct ferric_error *error)
{
	unsigned int code = ferric_status_code(status);
	unsigned int bits = status->chip[FERRIC_HARD_CHIP_ERROR];

	return ferric_fail(error, -EREMOTEIO, "%s (sense %02X). %s",
			   ferric_hard_meaning(code, status->detail, bits),
			   code,
			   ferric_hard_advice(code, status->detail, bits));
}

bool hard_takes_over(const struct ferric *device, const char *profile)
{
	/* With no card the bridge knows no units, and its answer says why. */
	if (device->info.chip == FERRIC_CHIP_NONE)
		return profile && ferric_hard_profile_named(profile);
	return ferric_is_hard(device);
}

int hard_take_profile(struct ferric *device, const char *profile,
		      struct ferric_error *error)
{
	const uint8_t cdb[FERRIC_CDB_BYTES] = { FERRIC_OP_HARD_SET_DRIVE };
	struct ferric_hard_drive drive;
	const char *problem;

	if (!profile)
		return 0;
	problem = ferric_hard_profile_parse(profile, &drive);
	if (problem)
		return ferric_fail(error, -EINVAL, "%s", problem);
	return ferric_command(device, cdb, &drive, sizeof(drive), nullptr, 0,
			      error);
}
