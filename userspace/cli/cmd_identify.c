// SPDX-License-Identifier: GPL-2.0-or-later
#include "files.h"

#include <errno.h>
#include <stdlib.h>

static void report_names(struct cli *cli,
			 const struct ferric_identity *identity)
{
	const struct ferric_format *format;
	char names[2048] = "";
	size_t length = 0;

	put_text(cli->json, "format",
		 identity->format ? identity->format->name : NULL);
	put_array(cli->json, "formats");
	for (unsigned int i = 0; (format = ferric_readable_format_at(i)); i++) {
		if (!ferric_geometry_same_sectors(format->geometry,
						  &identity->geometry))
			continue;
		put_text(put_array(cli->json, "formats"), NULL, format->name);
		if (format != identity->format && length < sizeof(names) - 64)
			length += snprintf(names + length,
					   sizeof(names) - length, " %s",
					   format->name);
	}
	if (identity->format)
		say(cli, "Format:      %s (%s)", identity->format->name,
		    identity->format->description);
	else
		say(cli, "Format:      none built in");
	if (length)
		say(cli, "Same layout:%s", names);
}

static int report_definition(struct cli *cli, const struct ferric_geometry *g)
{
	char *text = ferric_format_text(g, "my.format");

	if (!text)
		return out_of_memory(cli);
	put_text_lines(cli->json, "definition", text);
	if (!cli->json)
		printf("\n# Save the lines from here on as FILE, and use them with -f FILE.\n%s",
		       text);
	free(text);
	return EXIT_GOOD;
}

static void report_drive(struct cli *cli,
			 const struct ferric_identity *identity)
{
	const struct ferric_drive *drive = ferric_drive(cli->device);
	unsigned int stride = ferric_drive_stride(drive, &identity->geometry);
	double rpm = 6e7 / ferric_get32(drive->turn_us);

	say(cli, "Drive:       %s, %u tpi, turning at %.1f rpm%s", drive->name,
	    drive->tpi, rpm, stride == 2 ? ", double stepping" : "");
	put_decimal(cli->json, "measured_rpm", rpm);
	put_number(cli->json, "step", stride);
	if (identity->side_stuck && drive->flags & FERRIC_DRIVE_CONFIGURED)
		note(cli,
		     "both heads return the same track: side select is stuck, or the drive has one head. Only side 0 is described; run ferric diag");
}

static void report_container(struct cli *cli)
{
	const char *name =
		ferric_container_name(ferric_disk_container(cli->disk));

	say(cli, "Image:       %s", name);
	put_text(cli->json, "container", name);
}

/* That none is found is an answer too, so this cannot fail. */
static void report_file_system(struct cli *cli)
{
	const struct ferric_volume_options options = {
		.flags = FERRIC_VOLUME_NAME_ONLY,
	};
	struct ferric_volume *volume;
	struct ferric_error error;
	int result = ferric_volume_open(cli->disk, &options, &volume, &error);

	if (!result) {
		const struct ferric_volume_info *info =
			ferric_volume_info(volume);

		say(cli, "File system: %s%s%s", info->description,
		    *info->label ? ", label " : "", info->label);
		put_volume(cli->json, info);
		ferric_volume_close(volume);
		return;
	}
	put_text(cli->json, "filesystem", NULL);
	if (result == -ENOMSG) {
		say(cli, "File system: none; it seems formatted and empty");
		put_bool(cli->json, "empty", true);
	} else if (result == -EMEDIUMTYPE) {
		say(cli, "File system: none that is known");
	} else {
		say(cli, "File system: cannot tell");
		note(cli, "%s", error.text);
		cli->doubtful = true;
	}
}

int run_identify(struct cli *cli)
{
	struct ferric_identity identity = { 0 };
	int status = open_disk(cli, false), partial;

	if (status)
		return status;
	partial = ferric_disk_examine(cli->disk, &identity, &cli->error);
	if (partial < 0)
		return failed(cli);
	if (cli->device)
		report_drive(cli, &identity);
	else
		report_container(cli);
	describe_geometry(cli, cli->json, &identity.geometry);
	report_names(cli, &identity);
	report_file_system(cli);
	if (!identity.format)
		status = report_definition(cli, &identity.geometry);
	return !status && partial ? EXIT_UNREADABLE : status;
}
