// SPDX-License-Identifier: GPL-2.0-or-later
#include "scp_layout.h"
#include "userspace/image/file.h"
#include "userspace/image/messages.h"

#include <stdlib.h>
#include <sys/param.h>

#define VERSION 0x24
#define TYPE_OTHER 0x80
#define SAMPLE_RANGE 65536

struct scp_writer {
	char *path;
	struct img_new_file file;
	uint8_t start[SCP_HEADER_BYTES + SCP_TABLE_BYTES];
	uint32_t size, checksum;
	unsigned int heads; /* a bit for each that has a track */
};

static void put32(uint8_t *at, uint32_t value)
{
	for (int i = 0; i < 4; i++)
		at[i] = value >> 8 * i;
}

static uint32_t sum_of(const uint8_t *data, size_t size)
{
	uint32_t sum = 0;

	while (size--)
		sum += *data++;
	return sum;
}

int scp_create(const char *path, const struct scp_drive *drive,
	       unsigned int flags, struct scp_writer **writer,
	       struct ferric_error *error)
{
	struct scp_writer *w = calloc(1, sizeof(*w));
	int result;

	*writer = NULL;
	if (!w)
		return fail_no_memory(error);
	w->path = strdup(path);
	result = w->path ? img_file_begin(&w->file, w->path, flags, error) :
			   fail_no_memory(error);
	if (result) {
		free(w->path);
		free(w);
		return result;
	}
	memcpy(w->start, "SCP", sizeof("SCP"));
	w->start[SCP_VERSION] = VERSION;
	w->start[SCP_DISK_TYPE] = TYPE_OTHER;
	w->start[SCP_FIRST_TRACK] = SCP_TRACKS - 1;
	w->start[SCP_FLAGS] = SCP_INDEX_CUED | SCP_OTHER_MAKER |
			      (drive->tpi > 48 ? SCP_96_TPI : 0) |
			      (drive->rpm == 360 ? SCP_360_RPM : 0);
	w->size = sizeof(w->start);
	*writer = w;
	return 0;
}

/* Returns the ticks that it stored: a sample cannot be a multiple of its range. */
static uint32_t put_interval(uint8_t **at, uint32_t ticks)
{
	uint32_t rest = ticks % SAMPLE_RANGE ?: 1;
	size_t zeros = (size_t)(ticks / SAMPLE_RANGE) * 2;

	memset(*at, 0, zeros);
	*at += zeros;
	*(*at)++ = rest >> 8;
	*(*at)++ = rest;
	return ticks - ticks % SAMPLE_RANGE + rest;
}

/* An interval that spans a pulse goes to the revolution in which it ends. */
static size_t lay_out_track(const struct flux *flux, uint8_t *track)
{
	uint8_t *entry = track + SCP_TRACK_HEADER_BYTES;
	uint8_t *at =
		entry + (size_t)(flux->indexes - 1) * SCP_REVOLUTION_BYTES;
	uint64_t time = 0, stored = flux->index[0];
	size_t next = 0;

	for (unsigned int i = 1; i < flux->indexes; i++) {
		const uint8_t *first = at;

		while (next < flux->count &&
		       time + flux->interval[next] <= flux->index[i]) {
			time += flux->interval[next++];
			if (time > stored)
				stored += put_interval(&at, time - stored);
		}
		put32(entry, flux->index[i] - flux->index[i - 1]);
		put32(entry + 4, (at - first) / 2);
		put32(entry + 8, first - track);
		entry += SCP_REVOLUTION_BYTES;
	}
	return at - track;
}

static int check_track(const struct scp_writer *writer, unsigned int cylinder,
		       unsigned int head, const struct flux *flux,
		       struct ferric_error *error)
{
	unsigned int revolutions = writer->start[SCP_REVOLUTIONS];

	if (cylinder >= SCP_TRACKS / 2 || head > 1)
		return ferric_fail(
			error, -ERANGE,
			"an SCP file has no place for cylinder %u head %u; read at most %u cylinders",
			cylinder, head, SCP_TRACKS / 2);
	if (flux->indexes < 2 || flux->indexes - 1 > SCP_MAX_REVOLUTIONS)
		return ferric_fail(
			error, -ERANGE,
			"cylinder %u head %u has %u index pulses, and an SCP track holds 2 to %u; change the number of turns",
			cylinder, head, flux->indexes, SCP_MAX_REVOLUTIONS + 1);
	if (revolutions && flux->indexes - 1 != revolutions)
		return ferric_fail(
			error, -EINVAL,
			"cylinder %u head %u has %u index pulses, and the tracks before it %u; check the index sensor",
			cylinder, head, flux->indexes, revolutions + 1);
	return 0;
}

static int append(struct scp_writer *writer, unsigned int number,
		  const uint8_t *track, size_t size, struct ferric_error *error)
{
	uint8_t *start = writer->start;
	int result;

	if (writer->size + size > SCP_MAX_BYTES)
		return ferric_fail(
			error, -EFBIG,
			"%s would pass the limit of %u MB for an SCP file; capture fewer turns",
			writer->path, SCP_MAX_BYTES >> 20);
	result =
		img_file_write(&writer->file, writer->size, track, size, error);
	if (result)
		return result;
	put32(start + SCP_HEADER_BYTES + (size_t)number * 4, writer->size);
	start[SCP_FIRST_TRACK] = MIN(start[SCP_FIRST_TRACK], number);
	start[SCP_LAST_TRACK] = MAX(start[SCP_LAST_TRACK], number);
	writer->size += size;
	writer->checksum += sum_of(track, size);
	writer->heads |= 1 << number % 2;
	return 0;
}

int scp_write_track(struct scp_writer *writer, unsigned int cylinder,
		    unsigned int head, const struct flux *flux,
		    struct ferric_error *error)
{
	int result = check_track(writer, cylinder, head, flux, error);
	unsigned int number = cylinder * 2 + head;
	uint8_t *track;

	if (result)
		return result;
	track = malloc(SCP_TRACK_HEADER_BYTES +
		       (size_t)flux->indexes * SCP_REVOLUTION_BYTES +
		       2 * (flux->count +
			    flux->index[flux->indexes - 1] / SAMPLE_RANGE));
	if (!track)
		return fail_no_memory(error);
	memcpy(track, "TRK", sizeof("TRK"));
	track[3] = number;
	result = append(writer, number, track, lay_out_track(flux, track),
			error);
	if (!result)
		writer->start[SCP_REVOLUTIONS] = flux->indexes - 1;
	free(track);
	return result;
}

int scp_commit(struct scp_writer *writer, struct ferric_error *error)
{
	uint8_t *start = writer->start;
	int result;

	start[SCP_HEADS] = writer->heads % 3;
	put32(start + SCP_CHECKSUM,
	      writer->checksum +
		      sum_of(start + SCP_HEADER_BYTES, SCP_TABLE_BYTES));
	if (writer->heads)
		result = img_file_write(&writer->file, 0, start,
					sizeof(writer->start), error);
	else
		result =
			ferric_fail(error, -ENODATA,
				    "no track was recorded, so %s was not made",
				    writer->path);
	if (result) {
		scp_abandon(writer);
		return result;
	}
	result = img_file_commit(&writer->file, error);
	free(writer->path);
	free(writer);
	return result;
}

void scp_abandon(struct scp_writer *writer)
{
	if (!writer)
		return;
	img_file_abandon(&writer->file);
	free(writer->path);
	free(writer);
}
