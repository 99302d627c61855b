// SPDX-License-Identifier: GPL-2.0-or-later
/* The format of a flat file, with its directories as the last evidence. */
#include "coverage.h"
#include "detect.h"
#include "userspace/disk/disk.h"
#include "userspace/image/flat/readings.h"

#include <sys/stat.h>

#define NAMES_SHOWN 6

struct verdict {
	const struct flat_reading *reading;
	bool certain;
	unsigned int sector_bytes; /* unless 0, in place of the reading's */
};

/* The others are named in words. */
static bool is_built_in(const struct flat_reading *reading)
{
	return !strchr(reading->name, ' ');
}

static const char *option_of(const struct flat_reading *reading)
{
	return is_built_in(reading) ? reading->name : "FORMAT";
}

static unsigned int sector_bytes_of(const struct ferric_geometry *g)
{
	return ferric_sector_bytes(
		ferric_zone_of(g, g->cylinders / 2, 0)->size_code);
}

/*
 * Some definitions count a cylinder as a track, but 52 x 128 bytes is Intel's
 * track of double density. 0 suits any.
 */
static bool has_tracks_of(const struct ferric_geometry *g, unsigned int bytes)
{
	unsigned int track =
		ferric_zone_track_bytes(ferric_zone_of(g, g->cylinders / 2, 0));

	return !bytes || bytes == track ||
	       (bytes == track * g->heads && sector_bytes_of(g) > RECORD);
}

/* Cuts the usual tracks into other sectors. False if they would not fit. */
static bool set_sector_bytes(struct ferric_geometry *g, unsigned int bytes)
{
	const struct ferric_zone usual =
		*ferric_zone_of(g, g->cylinders / 2, 0);
	unsigned int track = ferric_zone_track_bytes(&usual);
	struct ferric_geometry cut = *g;

	for (unsigned int i = 0; i < cut.zones; i++) {
		struct ferric_zone *zone = &cut.zone[i];

		if (zone->size_code != usual.size_code ||
		    zone->sectors != usual.sectors)
			continue;
		*zone = (struct ferric_zone){
			zone->first_cylinder,
			zone->last_cylinder,
			zone->heads,
			zone->mode,
			__builtin_ctz(bytes / RECORD),
			track / bytes,
			1,
			.fill = zone->fill,
		};
	}
	if (track % bytes || ferric_geometry_check_readable(&cut))
		return false;
	*g = cut;
	return true;
}

static bool has_other_tracks(const struct flat_file *file)
{
	for (unsigned int i = 1; i < file->count; i++)
		if (file->reading[i].evidence == file->reading->evidence &&
		    sector_bytes_of(&file->reading[i].geometry) !=
			    sector_bytes_of(&file->reading->geometry))
			return true;
	return false;
}

/*
 * CP/M's parameters give the size of the tracks, but not their IDs nor the
 * number of sides. Whether a built-in format has such tracks too.
 */
static bool has_twin(const struct flat_file *file,
		     const struct flat_reading *reading,
		     const struct volume_evidence *evidence)
{
	const struct ferric_geometry *g = &reading->geometry;

	if (!evidence->track_bytes || reading->evidence >= FLAT_SUFFIX ||
	    flat_is_common(reading))
		return false;
	for (unsigned int i = 0; i < file->count; i++) {
		const struct ferric_geometry *other =
			&file->reading[i].geometry;

		if (other != g && is_built_in(&file->reading[i]) &&
		    flat_bytes(other) == flat_bytes(g) &&
		    flat_sides(other) == flat_sides(g) &&
		    sector_bytes_of(other) == sector_bytes_of(g) &&
		    has_tracks_of(other, evidence->track_bytes))
			return true;
	}
	return false;
}

/* The volume was found on the file as it is; which format does it point to? */
static struct verdict judge_plain(const struct flat_file *file,
				  const struct volume_evidence *evidence)
{
	const struct ferric_format *format =
		evidence->format ? ferric_format_find(evidence->format) : NULL;
	struct verdict verdict = { flat_best(file), flat_is_certain(file) };
	const struct flat_reading *sized = NULL, *alike = NULL;

	if (!verdict.reading || verdict.reading->evidence == FLAT_HEADER)
		return verdict;
	for (unsigned int i = 0; i < file->count; i++) {
		const struct flat_reading *reading = &file->reading[i];
		const struct ferric_geometry *g = &reading->geometry;

		if (!flat_is_plain(g))
			continue;
		if (format && ferric_geometry_same_sectors(g, format->geometry))
			return (struct verdict){ reading, true };
		if (reading->evidence == FLAT_POSSIBLE ||
		    !has_tracks_of(g, evidence->track_bytes))
			continue;
		alike = alike ?: reading;
		if (!sized && sector_bytes_of(g) == evidence->sector_bytes)
			sized = reading;
	}
	if (sized)
		return (struct verdict){ sized,
					 !has_twin(file, sized, evidence) };
	if (alike && evidence->sector_bytes && evidence->track_bytes &&
	    !evidence->any_sector_size)
		return (struct verdict){ alike, true, evidence->sector_bytes };
	if (alike)
		verdict = (struct verdict){
			alike, verdict.certain && alike == verdict.reading
		};
	/* A file system that names no format is no reason to think of a PC. */
	if (verdict.reading->evidence < FLAT_SUFFIX && has_other_tracks(file))
		verdict.certain = false;
	return verdict;
}

/* Tracks of 16 x 256 bytes, say, hold the same files as those of 8 x 512. */
static bool leaves_sectors_open(const struct volume *volume)
{
	const struct ferric_geometry *g = &volume->reading->geometry;

	return volume->reading->evidence < FLAT_SUFFIX &&
	       volume->evidence.any_sector_size &&
	       !volume->evidence.sector_bytes && !flat_spare_slots(g->zone) &&
	       volume->evidence.track_bytes % 512 == 0;
}

static struct verdict judge(const struct flat_file *file,
			    const struct volume *volume)
{
	struct verdict verdict = { flat_best(file), flat_is_certain(file) };
	const struct volume_evidence *evidence;

	if (!volume || file->size == FLAT_APPLE_BYTES)
		return verdict;
	evidence = &volume->evidence;
	if (evidence->readings_tie)
		return (struct verdict){ volume->reading ?: verdict.reading,
					 false };
	/* The directory speaks against any format that only the size gives. */
	if (evidence->contradicted || evidence->size_unknown) {
		if (verdict.certain && verdict.reading->evidence < FLAT_SUFFIX)
			verdict.certain = false;
		return verdict;
	}
	if (!volume->reading)
		return judge_plain(file, evidence);
	verdict.reading = volume->reading;
	verdict.certain = !leaves_sectors_open(volume) &&
			  !has_twin(file, volume->reading, evidence);
	return verdict;
}

static void note_others(const struct flat_file *file,
			const struct verdict *verdict,
			const struct ferric_notes *notes)
{
	char names[NAMES_SHOWN * sizeof(file->reading->name)] = "";
	unsigned int shown = 0;

	for (unsigned int i = 0; i < file->count && shown < NAMES_SHOWN; i++) {
		const struct flat_reading *other = &file->reading[i];

		if (other == verdict->reading || !is_built_in(other))
			continue;
		snprintf(names + strlen(names), sizeof(names) - strlen(names),
			 "%s%s", shown++ ? ", " : "", other->name);
	}
	add_note(
		notes,
		"flat image taken as %s, but nothing in it proves that; name its format with -f%s%s",
		verdict->reading->name, shown ? ". It could also be " : "",
		names);
}

/* A short trailer is passed over only behind a format that is known. */
static bool tail_has_data(const struct medium *medium,
			  const struct flat_reading *reading)
{
	const struct ferric_geometry *g = &reading->geometry;

	if (!flat_has_tail(g) && reading->evidence != FLAT_POSSIBLE)
		return false;
	for (uint32_t at = flat_bytes(g); at < medium->length; at += RECORD)
		if (!content_is_filler(medium->disk + at))
			return true;
	return false;
}

static bool is_truncated(struct volume *volume, const struct ferric_geometry *g)
{
	struct coverage coverage;

	return volume &&
	       medium_base(volume->medium, NULL)->length < flat_bytes(g) &&
	       !coverage_measure(volume, NULL, &coverage) && coverage.outside;
}

static int identify(struct medium *medium, struct volume *volume,
		    const struct ferric_geometry *named,
		    const struct ferric_notes *notes, struct ferric_geometry *g)
{
	struct verdict verdict = { NULL, true };

	if (named) {
		*g = *named;
	} else if (volume && volume->evidence.is_rx02) {
		*g = *ferric_format_find("dec.rx02")->geometry;
		add_note(notes, "flat image taken as dec.rx02");
	} else {
		verdict = judge(medium->flat, volume);
		if (!verdict.reading || medium->flat->foreign)
			return FERRIC_FLAT_UNKNOWN;
		*g = verdict.reading->geometry;
		if (verdict.sector_bytes)
			verdict.certain =
				set_sector_bytes(g, verdict.sector_bytes);
		if (verdict.certain && verdict.sector_bytes)
			add_note(
				notes,
				"flat image taken as %s, but with the %u-byte sectors that its files need",
				verdict.reading->name, verdict.sector_bytes);
		else if (verdict.certain)
			add_note(notes, "flat image taken as %s",
				 verdict.reading->name);
		else
			note_others(medium->flat, &verdict, notes);
	}
	if (verdict.reading && tail_has_data(medium, verdict.reading)) {
		add_note(
			notes,
			"the bytes after the last sector are no filler, so data is left out; name the format with -f to accept that");
		verdict.certain = false;
	}
	if (verdict.reading && flat_seems_sequential(medium, g)) {
		add_note(
			notes,
			"its data joins up better if all of side 0 comes before side 1; choose with -f %s+sequential or -f %s",
			option_of(verdict.reading), option_of(verdict.reading));
		verdict.certain = false;
	}
	if (!named && volume && volume->evidence.logical_order) {
		add_note(
			notes,
			"the file has its blocks in logical order, where the diskette interleaves them, so a machine would not read a copy of it; name the format with -f to accept that");
		verdict.certain = false;
	}
	if (is_truncated(volume, g)) {
		add_note(
			notes,
			"the image is cut short, and its directory has files in what is missing; get a fresh copy");
		verdict.certain = false;
	}
	return verdict.certain ? FERRIC_FLAT_CERTAIN : FERRIC_FLAT_DOUBTFUL;
}

static int identify_medium(struct medium *medium,
			   const struct ferric_geometry *named,
			   const struct ferric_notes *notes,
			   struct ferric_geometry *g)
{
	const struct volume_options options = { 0 };
	struct volume *volume = NULL;
	struct medium *view = NULL;
	int result;

	if (!named)
		detect_flat(medium, &options, &volume);
	else if (medium->length < flat_bytes(named))
		view = medium_as(medium, named);
	if (view)
		detect_type(view, &options, &volume);
	result = identify(medium, volume, named, notes, g);
	volume_close(volume);
	medium_free(view);
	return result;
}

int ferric_flat_identify(const char *path, const struct ferric_geometry *named,
			 const struct ferric_notes *notes,
			 struct ferric_geometry *g)
{
	int result = FERRIC_FLAT_UNKNOWN;
	struct ferric_disk *disk;
	struct medium *medium;
	struct stat st;

	/* A pipe can be read only once. */
	if (stat(path, &st) || !S_ISREG(st.st_mode) ||
	    ferric_disk_open_file(path, named, NULL, &disk, NULL))
		return result;
	if (ferric_disk_container(disk) == FERRIC_FLAT &&
	    !medium_open(disk, false, &medium, NULL)) {
		result = identify_medium(medium, named, notes, g);
		medium_free(medium);
	}
	ferric_disk_close(disk);
	return result;
}
