// SPDX-License-Identifier: GPL-2.0-or-later
/* Chooses an ST506 drive and its platters for a SPEC. */
#include "rig.h"
#include "boards/st506.h"
#include "common/hard_disk_profile.h"
#include "userspace/image/messages.h"

#include <stdlib.h>
#include <sys/stat.h>

#define USUAL_INTERLEAVE 3
#define USUAL_TRACK_BYTES (17 * FIELD_DATA)

/* The built-in profile that a flat file of this size suits, or NULL. */
static const char *profile_for_file(const char *path)
{
	const struct ferric_hard_profile *profile;
	struct stat st;

	if (stat(path, &st) || !st.st_size)
		return NULL;
	for (unsigned int i = 0; (profile = ferric_hard_profile_at(i)); i++)
		if (st.st_size == (off_t)profile->cylinders * profile->heads *
					  USUAL_TRACK_BYTES)
			return profile->name;
	return NULL;
}

const char *sim_hard_drive_of(const struct spec *spec,
			      const struct sim_options *options)
{
	const char *name = spec->drive ?: options->drive;

	if (name)
		return ferric_hard_profile_named(name) ? name : NULL;
	return profile_for_file(spec->file);
}

bool sim_is_hard_disk(const char *text, const char *drive)
{
	struct spec spec;
	bool hard = !spec_parse(text, &spec, nullptr) &&
		    sim_hard_drive_of(&spec,
				      &(struct sim_options){ .drive = drive });

	spec_free(&spec);
	return hard;
}

static struct st506_type mechanics_of(const struct ferric_hard_drive *profile)
{
	const struct st506_type *known = st506_type_find(profile->name);
	unsigned int precomp = ferric_get16(profile->precomp_from);

	if (known)
		return *known;
	return st506_type_of_shape(ferric_get16(profile->cylinders),
				   profile->heads,
				   ferric_get16(profile->landing),
				   precomp == FERRIC_HARD_NO_PRECOMP ?
					   ST506_NO_CYLINDER :
					   precomp);
}

static int parse_interleave(const char *text, struct platter_shape *shape,
			    struct ferric_error *error)
{
	unsigned long interleave = USUAL_INTERLEAVE;
	char *end = NULL;

	if (text)
		interleave = strtoul(text, &end, 10);
	if (text &&
	    (*end || !interleave || interleave >= later(shape->sectors, 2)))
		return ferric_fail(
			error, -EINVAL,
			"the simulator's interleave must be a whole number from 1 to %u",
			(unsigned int)later(shape->sectors, 2) - 1);
	shape->interleave = interleave;
	return 0;
}

static int load(struct st506 *drive, const struct spec *spec,
		const struct ferric_hard_drive *profile,
		const struct ferric_notes *notes, struct ferric_error *error)
{
	struct platters *platters = &drive->platters;
	struct platter_shape shape = { drive->type.cylinders, drive->type.heads,
				       profile->sectors,
				       profile->first_sector };
	int result = parse_interleave(spec->interleave, &shape, error);

	if (!result)
		result = platters_load(platters, &shape, spec->file,
				       spec->blank, error);
	if (result)
		return result;
	platters->read_only |= spec->protect;
	if (platters->flat_tracks &&
	    platters->flat_tracks < (size_t)shape.cylinders * shape.heads)
		add_note(
			notes,
			"simulator: %s holds %zu of the drive's %u tracks, so the rest are unformatted",
			spec->file, platters->flat_tracks,
			shape.cylinders * shape.heads);
	return 0;
}

int sim_fit_hard_disk(struct sim *sim, unsigned int unit, struct spec *spec,
		      const struct sim_options *options,
		      struct ferric_error *error)
{
	const char *name = sim_hard_drive_of(spec, options);
	struct ferric_hard_drive profile;
	const char *problem = ferric_hard_profile_parse(name, &profile);
	struct st506_type type;
	struct st506 *drive;
	int result;

	if (problem)
		return ferric_fail(error, -EINVAL, "drive %s: %s", name,
				   problem);
	if (spec->format)
		return ferric_fail(
			error, -EINVAL,
			"format= is for diskettes; a hard disk's file takes its shape from drive=");
	drive = malloc(sizeof(*drive));
	if (!drive)
		return fail_no_memory(error);
	type = mechanics_of(&profile);
	st506_init(drive, &type, &sim->board.world);
	sim->board.hard_disk[unit] = drive;
	result = spec_parse_faults(spec, &sim->board, unit, error);
	if (!result)
		result = load(drive, spec, &profile, options->notes, error);
	if (result)
		return result;
	if (sim->has_parts)
		parts_pick_hard_disk(&sim->board, unit, sim->parts);
	if (!spec->no_profile)
		sim->hard_profile[unit] = profile;
	return sim_add_faults(sim, unit, spec, error);
}
