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
	for (unsigned int i = 0; (format = ferric_format_at(i)); i++) {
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
		return fail(cli, "out of memory");
	put_text_lines(cli->json, "definition", text);
	if (!cli->json)
		printf("\n# Save the lines from here on as FILE, and use them with -f FILE.\n%s",
		       text);
	free(text);
	return EXIT_GOOD;
}

static int identify_diskette(struct cli *cli, struct ferric_identity *identity)
{
	const struct ferric_drive *drive;
	int status = open_device(cli, false, NULL);
	double rpm;

	if (status)
		return status;
	if (ferric_identify(cli->device, identity, &cli->error))
		return failed(cli);
	drive = ferric_drive(cli->device);
	rpm = 6e7 / ferric_get32(drive->turn_us);
	say(cli, "Drive:       %s, %u tpi, turning at %.1f rpm%s", drive->name,
	    drive->tpi, rpm,
	    ferric_drive_stride(drive, &identity->geometry) == 2 ?
		    ", double stepping" :
		    "");
	put_decimal(cli->json, "measured_rpm", rpm);
	put_number(cli->json, "step",
		   ferric_drive_stride(drive, &identity->geometry));
	if (identity->side_stuck && drive->flags & FERRIC_DRIVE_CONFIGURED)
		note(cli,
		     "both heads return the same track: side select is stuck, or the drive has one head. Only side 0 is described; run ferric diag");
	return EXIT_GOOD;
}

static int identify_image(struct cli *cli, struct ferric_identity *identity)
{
	const struct ferric_format *format;
	struct ferric_image *image;
	int result, status = load_image(cli, named_image(cli), &image);

	if (status)
		return status;
	say(cli, "Image:       %s", ferric_container_name(image->container));
	put_text(cli->json, "container",
		 ferric_container_name(image->container));
	result = ferric_image_geometry(image, &identity->geometry, &cli->error);
	ferric_image_free(image);
	if (result)
		return failed(cli);
	for (unsigned int i = 0;
	     !identity->format && (format = ferric_format_at(i)); i++)
		if (ferric_geometry_same_sectors(format->geometry,
						 &identity->geometry))
			identity->format = format;
	return EXIT_GOOD;
}

/* That none is found is an answer too, so this cannot fail. */
static void report_file_system(struct cli *cli, const struct ferric_geometry *g)
{
	const struct volume_options options = { .name_only = cli->device };
	struct ferric_error error;
	struct volume *volume;
	struct medium *medium;
	int result = cli->device ?
			     medium_from_device(cli->device, g, false, &medium,
						&error) :
			     medium_from_file(named_image(cli), NULL, false,
					      NULL, &medium, &error);

	if (!result)
		result = volume_open(medium, &options, &volume, &error);
	if (!result) {
		say(cli, "File system: %s%s%s", volume->description,
		    *volume->label ? ", label " : "", volume->label);
		put_volume(cli->json, volume);
		volume_close(volume);
		return;
	}
	put_text(cli->json, "filesystem", NULL);
	say(cli, "File system: %s",
	    result == -EMEDIUMTYPE ? "none that is known" : "cannot tell");
	if (result != -EMEDIUMTYPE)
		note(cli, "%s", error.text);
}

int run_identify(struct cli *cli)
{
	struct ferric_identity identity = { 0 };
	int status = named_image(cli) ? identify_image(cli, &identity) :
					identify_diskette(cli, &identity);

	if (status)
		return status;
	describe_geometry(cli, cli->json, &identity.geometry);
	report_names(cli, &identity);
	report_file_system(cli, &identity.geometry);
	return identity.format ? EXIT_GOOD :
				 report_definition(cli, &identity.geometry);
}
