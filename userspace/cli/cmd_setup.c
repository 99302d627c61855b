// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands that tell the module a format, and the bridge its drives. */
#include "cli.h"

#include <stdlib.h>

int run_set_format(struct cli *cli)
{
	const char *name = cli->count ? cli->args[0] : cli->option[OPT_FORMAT];
	bool automatic = name && !strcasecmp(name, "auto");
	int status = EXIT_GOOD;

	if (!name || (cli->count && cli->format))
		return misuse(cli, "set-format needs one FORMAT, or auto");
	if (!automatic)
		status = load_format(cli, name);
	if (!status)
		status = open_device(cli, true, NULL);
	if (status)
		return status;
	if (ferric_set_format(cli->device, cli->format, cli->option[OPT_KEEP],
			      &cli->error))
		return failed(cli);
	put_text(cli->json, "format", name);
	if (automatic)
		say(cli, "The format is detected from each diskette");
	else
		say(cli, "The format is %s until %s", name,
		    cli->option[OPT_KEEP] ? "set-format auto" :
					    "the diskette changes");
	return EXIT_GOOD;
}

void find_serial(const char *name, char *serial, size_t size)
{
	char *real = name ? realpath(name, NULL) : NULL;
	struct ferric_listing *drives = NULL;
	int count = name && !strncmp(name, "sim:", 4) ?
			    0 :
			    ferric_list(&drives, NULL);

	for (int i = 0; i < count; i++)
		if (!name || !strcmp(name, "usb:") ||
		    !strcmp(drives[i].device, real ?: name) ||
		    (!strncmp(name, "usb:", 4) &&
		     strstr(name, drives[i].serial)))
			snprintf(serial, size, "%s", drives[i].serial);
	free(drives);
	free(real);
}

int run_configure(struct cli *cli)
{
	const char *path = cli->option[OPT_CONFIG] ?: "/etc/ferric.conf";
	struct ferric_drive drive;
	unsigned int changed = 0;
	char serial[64] = "";
	int status;

	if (ferric_config_drive(path, serial, 0, &drive, &cli->error) < 0)
		return failed(cli);
	find_serial(device_name(cli), serial, sizeof(serial));
	status = open_device(cli, true, NULL);
	put_array(cli->json, "units");
	/*
	 * Each drive that has a device of its own is configured through that.
	 */
	for (unsigned int unit = 0; !status && unit < FERRIC_UNITS; unit++) {
		struct json_object *json;

		if ((unit != ferric_unit(cli->device) &&
		     ferric_info(cli->device)->units >> unit & 1) ||
		    ferric_config_drive(path, serial, unit, &drive, NULL) <= 0)
			continue;
		if (ferric_set_drive(cli->device, unit, &drive, &cli->error))
			return failed(cli);
		changed++;
		say(cli,
		    "Unit %u: %s, %u cylinders, step %u ms, settle %u ms%s",
		    unit, drive.name, drive.cylinders, drive.step_ms,
		    drive.settle_ms,
		    drive.flags & FERRIC_DRIVE_TWIST ? ", twisted cable" : "");
		json = put_object(put_array(cli->json, "units"), NULL);
		put_number(json, "unit", unit);
		put_text(json, "drive", drive.name);
	}
	if (!status && !changed)
		note(cli, "%s names no drive for this unit", path);
	return status;
}
