// SPDX-License-Identifier: GPL-2.0-or-later
/* Chooses a diskette and a drive for a SPEC. */
#include "rig.h"
#include "userspace/image/messages.h"
#include "userspace/image/flat/readings.h"

#include <errno.h>
#include <strings.h>
#include <sys/stat.h>

/* The tool's format is only a hint, for a file of its size. */
static bool suits_file(const struct ferric_geometry *g, const char *path)
{
	const char *dot = strrchr(path, '.');
	struct stat st;

	if (flat_has_tail(g) || (dot && !strcasecmp(dot, ".gz")))
		return true;
	return !stat(path, &st) && st.st_size >= flat_bytes(g) &&
	       st.st_size < flat_bytes(g) + FLAT_TRAILING_BYTES;
}

int sim_load_disk(const struct spec *spec, const struct sim_options *options,
		  struct diskette **disk, struct ferric_error *error)
{
	const struct ferric_notes *notes = options->notes;
	const struct ferric_geometry *expect = options->expect;
	struct ferric_geometry named;
	bool describes_file = true;
	int result;

	*disk = NULL;
	if (!*spec->file)
		return 0;
	if (spec->format) {
		result = ferric_format_load(spec->format, &named, error);
		if (result)
			return result;
		expect = &named;
	} else if (expect) {
		describes_file = suits_file(expect, spec->file);
	}
	result = diskette_load(spec->file, spec->blank,
			       describes_file ? expect : NULL, notes, disk,
			       error);
	if (result)
		return result;
	if (recorded_media_is_3_inch_hd(&(*disk)->recorded))
		add_note(
			notes,
			"simulator: %s has 500 kbit/s at 300 rpm, as a 3.5-inch HD diskette does, and no drive here fits that. A 300 rpm drive spins it, but only for its flux; ferric convert decodes the file itself",
			spec->file);
	(*disk)->protect |= spec->protect;
	if (expect)
		(*disk)->expected = *expect;
	return 0;
}

struct media {
	unsigned int inches, tpi, rpm, cylinders;
	bool high_density;
};

static struct media media_of_image(const struct ferric_image *image)
{
	struct media media = { image->inches, image->tpi, image->rpm };

	for (unsigned int t = 0; t < FERRIC_MAX_CYLINDERS * 2; t++) {
		const struct ferric_track *track = &image->track[t / 2][t % 2];

		if (!track->count)
			continue;
		media.cylinders = t / 2 + 1;
		media.high_density |= track->mode >= FERRIC_FM250;
	}
	return media;
}

static struct media media_of_disk(const struct diskette *disk)
{
	struct media media = media_of_image(disk->image);

	if (disk->playback) {
		media.cylinders = disk->recorded.cylinders;
		media.high_density =
			recorded_media_is_high_density(&disk->recorded);
	}
	return media;
}

static struct media media_of_format(const struct ferric_geometry *g)
{
	return (struct media){ g->inches, g->tpi, ferric_geometry_rpm(g),
			       g->cylinders, g->zone[0].mode >= FERRIC_FM250 };
}

/*
 * Whether the image may be of @g's drive type. Few files record the drive, and
 * it cannot be inferred from 77 cylinders or from just a few.
 */
static bool may_be_of_format(const struct ferric_image *image,
			     const struct ferric_geometry *g)
{
	const unsigned int min_cylinders = 35;

	return image->rpm == ferric_geometry_rpm(g) &&
	       ferric_image_stride(image) == 1 &&
	       (image->cylinders == g->cylinders ||
		image->cylinders < min_cylinders);
}

/* A WD177x, for one, can read at 300 rpm what it cannot at 360. */
static bool needs_300_rpm(const struct board *board)
{
	if (board->adapter)
		return board->adapter->kind->only_300_rpm;
	return board->fdc && board->fdc->own_separator;
}

static const char *drive_for(struct media media, const struct board *board)
{
	if (media.inches == 8)
		return "sa850";
	if (media.tpi == 100)
		return "100tpi";
	if (media.tpi != 96)
		return "tm100";
	if (media.high_density || (media.rpm == 360 && !needs_300_rpm(board)))
		return "fd55gfr";
	return "80track";
}

/*
 * Extends the default drive, as a user would choose and configure one. It goes
 * a cylinder further than the diskette, so that a read can see where that ends.
 */
static void extend_drive(struct fdd_type *type, struct ferric_drive *profile,
			 unsigned int cylinders,
			 const struct ferric_notes *notes)
{
	profile->cylinders = earlier(cylinders + 1, POSITIONS);
	type->last_position =
		later(type->last_position, profile->cylinders - 1);
	add_note(
		notes,
		"simulator: the diskette has %u cylinders, so the %s drive is taken to reach %u",
		cylinders, type->name, profile->cylinders);
}

int sim_fit_drive(struct sim *sim, unsigned int unit, const struct spec *spec,
		  const struct sim_options *options, struct ferric_error *error)
{
	const struct ferric_geometry *expect = options->expect;
	const char *name = spec->drive ?: options->drive;
	struct ferric_drive *profile = &sim->profile[unit];
	struct diskette *disk = sim->disk[unit];
	struct fdd *fdd = &sim->board.fdd[unit];
	const struct fdd_type *type;
	struct ferric_geometry named;
	struct media media = { 0 };
	int result;

	if (spec->format && !ferric_format_load(spec->format, &named, NULL))
		expect = &named;
	if (disk && expect && may_be_of_format(disk->image, expect)) {
		disk->image->inches = expect->inches;
		disk->image->tpi = expect->tpi;
	}
	if (disk && !diskette_is_blank(disk))
		media = media_of_disk(disk);
	else if (expect)
		media = media_of_format(expect);
	result = options->parse_profile(
		name ? name : drive_for(media, &sim->board), profile, error);
	if (result)
		return result;
	type = fdd_type_find(profile->name);
	if (!type)
		return ferric_fail(error, -EINVAL,
				   "the simulator has no %s drive",
				   profile->name);
	if (profile->flags & FERRIC_DRIVE_TWIST && unit > 1)
		return ferric_fail(error, -EINVAL,
				   "a twisted cable has only units 0 and 1");
	sim->drive_type[unit] = *type;
	if (expect && expect->tpi == profile->tpi)
		media.cylinders = later(media.cylinders, expect->cylinders);
	if (!name && media.cylinders > profile->cylinders)
		extend_drive(&sim->drive_type[unit], profile, media.cylinders,
			     options->notes);
	/* The diskette's size must be that of the drive that it is in. */
	if (disk && disk->image->inches &&
	    disk->image->inches != type->inches) {
		disk->image->inches = type->inches;
		disk->image->tpi = type->tpi;
	}
	fdd_init(fdd, &sim->drive_type[unit], &sim->board.world);
	fdd->twisted = profile->flags & FERRIC_DRIVE_TWIST;
	if (spec->no_profile)
		memset(profile, 0, sizeof(*profile));
	return 0;
}
