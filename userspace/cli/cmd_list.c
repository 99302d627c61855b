// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The commands that list: drives on bridges, formats, file systems and
 * profiles.
 */
#include "cli.h"

#include <stdlib.h>

static int name_hard_disk(struct cli *cli, struct ferric_listing *drive)
{
	struct ferric_hard *hard;
	int err = ferric_hard_open(cli->device, &hard, &cli->error);

	if (err)
		return err;
	snprintf(drive->drive, sizeof(drive->drive), "%s",
		 ferric_hard_drive(hard)->name);
	ferric_hard_close(hard);
	return 1;
}

/* As ferric_list_all() would describe it. */
static int list_simulated(struct cli *cli, struct ferric_listing *drive)
{
	int powered = ferric_has_power(cli->device, &cli->error);

	if (powered <= 0)
		return powered ? powered : 1;
	snprintf(drive->device, sizeof(drive->device), "%s", device_name(cli));
	snprintf(drive->chip, sizeof(drive->chip), "%s",
		 ferric_chip_name(ferric_info(cli->device)->chip));
	snprintf(drive->drive, sizeof(drive->drive), "%s",
		 ferric_drive(cli->device)->name);
	drive->unit = ferric_unit(cli->device);
	if (ferric_is_hard(cli->device))
		return name_hard_disk(cli, drive);
	return 1;
}

static void show_drive(struct cli *cli, const struct ferric_listing *drive)
{
	struct json_object *json =
		put_object(put_array(cli->json, "drives"), NULL);

	say(cli, "%-24s %-17s %-4u %-8s %-8s %s", drive->device, drive->serial,
	    drive->unit, drive->chip, drive->drive,
	    *drive->format ? drive->format : "-");
	put_text(json, "device", drive->device);
	put_text(json, "serial", drive->serial);
	put_number(json, "unit", drive->unit);
	put_text(json, "chip", drive->chip);
	put_text(json, "drive", drive->drive);
	put_text(json, "format", *drive->format ? drive->format : NULL);
}

static void show_empty_bridge(struct cli *cli, const char *serial)
{
	say(cli,
	    "%-24s %-17s no drive has power; switch on the drives' supply, or check their cables",
	    "-", serial);
	put_text(put_array(cli->json, "bridges_without_drives"), NULL, serial);
}

int run_list(struct cli *cli)
{
	const char *name = device_name(cli);
	struct ferric_listing simulated = { .serial = "simulated" },
			      *drives = &simulated;
	int count;

	if (name && !strncmp(name, "sim:", 4)) {
		if (open_device(cli, false, NULL))
			return EXIT_FAILED;
		count = list_simulated(cli, &simulated);
	} else {
		offer_module(cli);
		count = ferric_list_all(&drives, &cli->error);
	}
	if (count < 0)
		return failed(cli);
	put_array(cli->json, "drives");
	put_array(cli->json, "bridges_without_drives");
	if (count)
		say(cli, "%-24s %-17s %-4s %-8s %-8s %s", "DEVICE", "BRIDGE",
		    "UNIT", "CHIP", "DRIVE", "FORMAT");
	else
		note(cli,
		     "no Ferric drive found; plug in a bridge, or simulate one with -d sim:FILE");
	for (int i = 0; i < count; i++) {
		if (*drives[i].device)
			show_drive(cli, &drives[i]);
		else
			show_empty_bridge(cli, drives[i].serial);
	}
	if (drives != &simulated)
		free(drives);
	return EXIT_GOOD;
}

static void put_format(struct cli *cli, struct json_object *json,
		       const struct ferric_format *format)
{
	put_text(json, "name", format->name);
	put_text(json, "description", format->description);
	put_text(json, "source", format->source);
	if (json)
		describe_geometry(cli, json, format->geometry);
}

static int show_format(struct cli *cli, const char *spec)
{
	const struct ferric_format *known = ferric_format_find(spec);
	int status = load_format(cli, spec);
	char *text;

	if (status)
		return status;
	text = ferric_format_text(cli->format,
				  known ? known->name : "my.format");
	if (!text)
		return out_of_memory(cli);
	if (known) {
		say(cli, "# %s", known->description);
		say(cli, "# Source: %s", known->source);
		put_format(cli, cli->json, known);
	} else if (cli->json) {
		describe_geometry(cli, cli->json, cli->format);
	}
	put_text_lines(cli->json, "definition", text);
	if (!cli->json)
		fputs(text, stdout);
	free(text);
	return EXIT_GOOD;
}

int run_formats(struct cli *cli)
{
	const struct ferric_format *format;

	if (cli->count)
		return show_format(cli, cli->args[0]);
	for (unsigned int i = 0; (format = ferric_readable_format_at(i)); i++) {
		const struct ferric_geometry *g = format->geometry;
		const struct ferric_zone *zone =
			ferric_zone_of(g, g->cylinders / 2, 0);

		say(cli, "%-22s %4s\" %2u x %u x %2u x %-4u %-8s  %s",
		    format->name, g->inches == 8 ? "8" : "5.25", g->cylinders,
		    g->heads, zone->sectors,
		    ferric_sector_bytes(zone->size_code), recording_name(zone),
		    format->description);
		put_format(cli,
			   put_object(put_array(cli->json, "formats"), NULL),
			   format);
	}
	return EXIT_GOOD;
}

struct type_lister {
	struct cli *cli;
	unsigned int shown;
};

static void show_type(void *context, const struct ferric_volume_type *type)
{
	struct type_lister *lister = context;
	struct cli *cli = lister->cli;
	struct json_object *json;

	if (cli->count && !strcasestr(type->name, cli->args[0]))
		return;
	lister->shown++;
	say(cli, "%-22s %-50s %s", type->name, type->description, type->source);
	json = put_object(put_array(cli->json, "types"), NULL);
	put_text(json, "name", type->name);
	put_text(json, "description", type->description);
	put_text(json, "source", type->source);
}

int run_types(struct cli *cli)
{
	struct type_lister lister = { cli };

	if (ferric_volume_types(cli->option[OPT_DISKDEFS], show_type, &lister,
				&cli->error))
		return failed(cli);
	if (!lister.shown)
		return fail(
			cli,
			"no type has '%s' in its name; --diskdefs adds more",
			cli->args[0]);
	return EXIT_GOOD;
}

int run_drives(struct cli *cli)
{
	const struct ferric_profile *p;

	for (unsigned int i = 0; (p = ferric_profile_at(i)); i++) {
		struct json_object *json =
			put_object(put_array(cli->json, "profiles"), NULL);

		say(cli, "%-8s %s", p->name, p->description);
		say(cli,
		    "         %u cylinders, %u rpm; step %u, settle %u, head load %u, motor %u ms",
		    p->cylinders, p->rpm, p->step_ms, p->settle_ms, p->load_ms,
		    p->motor_ms);
		say(cli, "         timings: %s", p->source);
		put_text(json, "name", p->name);
		put_text(json, "description", p->description);
		put_text(json, "source", p->source);
		put_decimal(json, "inches", p->inches == 8 ? 8 : 5.25);
		put_number(json, "tpi", p->tpi);
		put_number(json, "cylinders", p->cylinders);
		put_number(json, "heads", p->heads);
		put_number(json, "rpm", p->rpm);
		put_number(json, "step_ms", p->step_ms);
		put_number(json, "settle_ms", p->settle_ms);
		put_number(json, "load_ms", p->load_ms);
		put_number(json, "motor_ms", p->motor_ms);
	}
	list_hard_profiles(cli);
	return EXIT_GOOD;
}
