// SPDX-License-Identifier: GPL-2.0-or-later
#include "platters.h"
#include "userspace/image/messages.h"

#include <ferric/file.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define ID_HEAD_MASK 7

static size_t track_bytes(const struct platters *platters)
{
	return (size_t)platters->shape.sectors * FIELD_DATA;
}

static size_t track_count(const struct platters *platters)
{
	return (size_t)platters->shape.cylinders * platters->shape.heads;
}

static int create_blank(const char *path, struct ferric_error *error)
{
	struct stat st;

	if (stat(path, &st))
		return ferric_file_save(path, "", 0, 0, error);
	if (!st.st_size)
		return 0;
	return ferric_fail(
		error, -EEXIST,
		"%s exists, and blank would erase it; leave out blank, or name a new file",
		path);
}

static int read_flat(struct platters *platters, struct ferric_error *error)
{
	const struct platter_shape *shape = &platters->shape;
	size_t size = 0;
	int result = ferric_file_load(platters->path, platters_bytes(shape),
				      &platters->flat, &size, error);

	if (result == -EFBIG || size % track_bytes(platters))
		return ferric_fail(
			error, -EINVAL,
			"%s is no flat image of this drive, which holds %zu bytes: %u cylinders, %u heads and %u sectors. A shorter file must be whole tracks; check drive=",
			platters->path, platters_bytes(shape), shape->cylinders,
			shape->heads, shape->sectors);
	platters->flat_tracks = size / track_bytes(platters);
	platters->read_only = access(platters->path, W_OK) != 0;
	return result;
}

int platters_load(struct platters *platters, const struct platter_shape *shape,
		  const char *path, bool blank, struct ferric_error *error)
{
	int result = 0;

	*platters = (struct platters){ .shape = *shape };
	platters->track = (struct hard_track **)calloc(
		track_count(platters), sizeof(*platters->track));
	if (!platters->track)
		return fail_no_memory(error);
	if (!*path)
		return 0;
	platters->path = strdup(path);
	if (!platters->path)
		return fail_no_memory(error);
	if (blank)
		result = create_blank(path, error);
	return result ? result : read_flat(platters, error);
}

static void lay_out(const struct platters *platters, size_t index,
		    struct hard_track *track)
{
	const struct platter_shape *shape = &platters->shape;
	const uint8_t *data = platters->flat + index * track_bytes(platters);
	uint32_t taken = 0;
	unsigned int at = 0;

	track->slots = shape->sectors;
	track->id_cylinder = index / shape->heads;
	track->id_head = index % shape->heads & ID_HEAD_MASK;
	for (size_t i = 0; i < shape->sectors; i++) {
		while (taken >> at & 1)
			at = (at + 1) % shape->sectors;
		taken |= 1U << at;
		track->slot[at].number = shape->first_sector + i;
		memcpy(track->slot[at].field, data + i * FIELD_DATA,
		       FIELD_DATA);
		ecc32_seal(track->slot[at].field);
		at = (at + shape->interleave) % shape->sectors;
	}
}

struct hard_track *platters_track(struct platters *platters,
				  unsigned int cylinder, unsigned int head)
{
	size_t index = (size_t)cylinder * platters->shape.heads + head;
	struct hard_track **track;

	if (cylinder >= platters->shape.cylinders ||
	    head >= platters->shape.heads)
		return NULL;
	track = &platters->track[index];
	if (*track)
		return *track;
	*track = calloc(1, sizeof(**track));
	if (!*track)
		platters->out_of_memory = true;
	else if (index < platters->flat_tracks)
		lay_out(platters, index, *track);
	return *track;
}

static bool was_written(const struct platters *platters, size_t index)
{
	return platters->track[index] && platters->track[index]->written;
}

/* Copies a track to @data. Returns what a flat file cannot hold, or NULL. */
static const char *flatten(const struct platters *platters, size_t index,
			   uint8_t *data)
{
	const struct platter_shape *shape = &platters->shape;
	const struct hard_track *track = platters->track[index];
	uint32_t seen = 0;

	if (!was_written(platters, index) && index < platters->flat_tracks) {
		memcpy(data, platters->flat + index * track_bytes(platters),
		       track_bytes(platters));
		return NULL;
	}
	if (!track || !track->slots)
		return "is unformatted";
	if (track->id_cylinder != index / shape->heads ||
	    track->id_head != (index % shape->heads & ID_HEAD_MASK))
		return "has the IDs of another track";
	for (unsigned int i = 0; i < track->slots; i++) {
		const struct hard_slot *slot = &track->slot[i];
		size_t place = (size_t)slot->number - shape->first_sector;

		if (place >= shape->sectors || seen >> place & 1)
			return "has other sector numbers";
		if (slot->spoilt)
			return "has a sector with a wrong ECC";
		seen |= 1U << place;
		memcpy(data + place * FIELD_DATA, slot->field, FIELD_DATA);
	}
	return track->slots == shape->sectors ? NULL : "lacks sectors";
}

static int write_flat(const struct platters *platters, uint8_t *data,
		      size_t tracks, struct ferric_error *error)
{
	for (size_t i = 0; i < tracks; i++) {
		const char *problem =
			flatten(platters, i, data + i * track_bytes(platters));

		if (problem)
			return ferric_fail(
				error, -EINVAL,
				"%s is left as it was: cylinder %zu head %zu %s, which a flat image cannot hold",
				platters->path, i / platters->shape.heads,
				i % platters->shape.heads, problem);
	}
	return ferric_file_save(platters->path, data,
				tracks * track_bytes(platters),
				FERRIC_SAVE_REPLACE, error);
}

int platters_save(struct platters *platters, struct ferric_error *error)
{
	size_t tracks = track_count(platters);
	uint8_t *data;
	int result;

	if (platters->out_of_memory)
		return fail_no_memory(error);
	if (!platters->unsaved || !platters->path)
		return 0;
	while (tracks > platters->flat_tracks &&
	       !was_written(platters, tracks - 1))
		tracks--;
	data = malloc(tracks * track_bytes(platters) + 1);
	if (!data)
		return fail_no_memory(error);
	result = write_flat(platters, data, tracks, error);
	free(data);
	platters->unsaved = result != 0;
	return result;
}

void platters_release(struct platters *platters)
{
	for (size_t i = 0; platters->track && i < track_count(platters); i++)
		free(platters->track[i]);
	free((void *)platters->track);
	free(platters->flat);
	free(platters->path);
}
