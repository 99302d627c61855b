// SPDX-License-Identifier: GPL-2.0-or-later
#include "angle.h"
#include "scp_layout.h"
#include "stream.h"
#include "userspace/image/container.h"
#include "userspace/image/file.h"

#include <stdlib.h>
#include <strings.h>
#include <sys/param.h>

#define CHUNK_BYTES 65536
#define MAX_TICKS (UINT32_MAX / 2) /* of a track: 53 seconds */

struct scp_reader {
	char *path;
	struct stream *stream;
	uint8_t header[SCP_HEADER_BYTES];
	uint32_t offset[SCP_TRACKS];
	/* An old single-sided file numbers its tracks by cylinder. */
	bool by_cylinder;
	struct scp_damage damage;
	uint8_t chunk[CHUNK_BYTES];
};

struct revolution {
	uint32_t duration, samples, offset;
};

/* A track as it is being read. */
struct progress {
	struct flux *flux;
	uint64_t time; /* of the last transition */
	uint64_t pending; /* ticks of overflow samples since */
};

bool scp_has_signature(const uint8_t *data, size_t size)
{
	return size >= SCP_HEADER_BYTES && img_starts(data, size, "SCP") &&
	       data[SCP_REVOLUTIONS] && data[SCP_HEADS] <= 2 &&
	       data[SCP_SAMPLE_BITS] <= 16 && data[SCP_SAMPLE_BITS] % 8 == 0;
}

bool scp_peek(const char *path, uint8_t *header)
{
	struct stream *stream;
	bool may_be_flat;
	ssize_t got;

	if (stream_open(path, NULL, 0, &stream))
		return false;
	got = stream_read(stream, 0, header, SCP_HEADER_BYTES);
	/* A whole diskette's sectors may start with anything. */
	may_be_flat = !stream_is_gzipped(stream) &&
		      img_is_format_size(stream_stored_size(stream)) &&
		      strcasecmp(ferric_file_suffix(path), "scp") != 0;
	stream_close(stream);
	return got > 0 && scp_has_signature(header, got) && !may_be_flat;
}

bool scp_is_file(const char *path)
{
	uint8_t header[SCP_HEADER_BYTES];

	return scp_peek(path, header);
}

static int damaged(const struct scp_reader *reader, const char *cause,
		   struct ferric_error *error)
{
	ferric_fail(error, -EINVAL,
		    "%s is a damaged SCP file: %s; get or make a fresh copy",
		    reader->path, cause);
	return -EINVAL;
}

static int too_large(const struct scp_reader *reader,
		     struct ferric_error *error)
{
	return ferric_fail(
		error, -EFBIG,
		"%s is larger than the limit of %u MB for an SCP file; capture fewer turns",
		reader->path, SCP_MAX_BYTES >> 20);
}

static int cannot_read(const struct scp_reader *reader, int code,
		       struct ferric_error *error)
{
	if (code == -EBADMSG)
		return damaged(reader, "its gzip data cannot be unpacked",
			       error);
	ferric_fail(error, code,
		    "cannot read %s: %s; check the name and its permissions",
		    reader->path, strerror(-code));
	return code;
}

/* Into the chunk. Returns the bytes read; with too few the file is truncated. */
static int read_chunk(struct scp_reader *reader, uint64_t at, size_t size,
		      struct ferric_error *error)
{
	ssize_t got = 0;

	if (at + size <= SCP_MAX_BYTES)
		got = stream_read(reader->stream, at, reader->chunk, size);
	else if (stream_is_gzipped(reader->stream))
		return too_large(reader, error);
	if (got < 0)
		return cannot_read(reader, (int)got, error);
	if ((size_t)got < size)
		reader->damage.truncated = reader->damage.track_cut = true;
	return (int)got;
}

/* Returns how many revolutions track @number has, without empty last ones. */
static int read_revolutions(struct scp_reader *reader, unsigned int number,
			    struct revolution *list, struct ferric_error *error)
{
	int count = reader->header[SCP_REVOLUTIONS];
	int size = SCP_TRACK_HEADER_BYTES + count * SCP_REVOLUTION_BYTES;
	const uint8_t *entry = reader->chunk + SCP_TRACK_HEADER_BYTES;
	int got = read_chunk(reader, reader->offset[number], size, error);

	if (got < size)
		return MIN(got, 0);
	if (!img_starts(reader->chunk, got, "TRK"))
		return damaged(reader, "its table points to no track", error);
	for (int i = 0; i < count; i++, entry += SCP_REVOLUTION_BYTES)
		list[i] = (struct revolution){ img_le32(entry),
					       img_le32(entry + 4),
					       img_le32(entry + 8) };
	while (count && !list[count - 1].samples && !list[count - 1].duration)
		count--;
	return count;
}

/* Some programs list the absent side too, as tracks with no flux. */
static int find_numbering(struct scp_reader *reader, struct ferric_error *error)
{
	struct revolution list[SCP_MAX_REVOLUTIONS];
	unsigned int only = reader->header[SCP_HEADS];

	for (unsigned int i = 2 - only; only && i < SCP_TRACKS; i += 2) {
		int count = reader->offset[i] ?
				    read_revolutions(reader, i, list, error) :
				    0;

		if (count < 0)
			return count;
		if (count && list[0].samples) {
			reader->by_cylinder = true;
			break;
		}
	}
	/* With no track of the stated side, the header is what is wrong. */
	for (unsigned int i = only - 1; only && i < SCP_TRACKS; i += 2)
		if (reader->offset[i])
			return 0;
	reader->by_cylinder = false;
	return 0;
}

static int read_table(struct scp_reader *reader, struct ferric_error *error)
{
	uint32_t at = reader->header[SCP_FLAGS] & SCP_EXTENDED ?
			      SCP_EXTENDED_TABLE :
			      SCP_HEADER_BYTES;
	int got = read_chunk(reader, at, SCP_TABLE_BYTES, error);
	uint32_t end = at + SCP_TABLE_BYTES;

	if (got < 0)
		return got;
	reader->damage.truncated = false;
	/* Older files have a shorter table, which ends at their first track. */
	for (size_t i = 0; at + 4 * i + 4 <= end; i++) {
		uint32_t offset = img_le32(reader->chunk + 4 * i);

		if (4 * i + 4 > (size_t)got)
			return damaged(reader, "it is truncated", error);
		if (offset && offset < at + 4 * i + 4)
			return damaged(reader, "its table points into itself",
				       error);
		if (offset >= SCP_MAX_BYTES &&
		    stream_is_gzipped(reader->stream))
			return too_large(reader, error);
		if (offset)
			end = MIN(end, offset);
		reader->offset[i] = offset;
	}
	return find_numbering(reader, error);
}

static int read_header(struct scp_reader *reader, struct ferric_error *error)
{
	int got = read_chunk(reader, 0, SCP_HEADER_BYTES, error);

	if (got < 0)
		return got;
	if (!scp_has_signature(reader->chunk, got))
		return damaged(reader, "its header is wrong or incomplete",
			       error);
	if (stream_stored_size(reader->stream) > SCP_MAX_BYTES)
		return too_large(reader, error);
	memcpy(reader->header, reader->chunk, SCP_HEADER_BYTES);
	return read_table(reader, error);
}

int scp_open_memory(const char *path, const uint8_t *data, size_t size,
		    struct scp_reader **reader, struct ferric_error *error)
{
	struct scp_reader *r = calloc(1, sizeof(*r));
	int result;

	*reader = NULL;
	if (r)
		r->path = strdup(path);
	if (!r || !r->path) {
		free(r);
		return fail_no_memory(error);
	}
	result = stream_open(data ? NULL : path, data, size, &r->stream);
	result = result ? cannot_read(r, result, error) : read_header(r, error);
	if (result)
		scp_close(r);
	else
		*reader = r;
	return result;
}

int scp_open(const char *path, struct scp_reader **reader,
	     struct ferric_error *error)
{
	return scp_open_memory(path, NULL, 0, reader, error);
}

void scp_close(struct scp_reader *reader)
{
	if (!reader)
		return;
	stream_close(reader->stream);
	free(reader->path);
	free(reader);
}

struct scp_damage scp_damage(const struct scp_reader *reader)
{
	return reader->damage;
}

bool scp_checksum_holds(struct scp_reader *reader)
{
	uint32_t stated = img_le32(reader->header + SCP_CHECKSUM), sum = 0;
	ssize_t got = CHUNK_BYTES;

	if (!stated || reader->header[SCP_FLAGS] & SCP_WRITABLE)
		return true;
	for (uint64_t at = SCP_HEADER_BYTES;
	     got == CHUNK_BYTES && at < SCP_MAX_BYTES; at += CHUNK_BYTES) {
		got = stream_read(reader->stream, at, reader->chunk,
				  CHUNK_BYTES);
		for (ssize_t i = 0; i < got; i++)
			sum += reader->chunk[i];
	}
	return sum == stated;
}

static void add_samples(struct progress *p, const uint8_t *bytes, size_t count,
			unsigned int width, unsigned int unit)
{
	uint32_t *out = p->flux->interval + p->flux->count;
	uint64_t time = p->time, pending = p->pending;

	for (size_t i = 0; i < count; i++, bytes += width) {
		uint64_t sample = width == 2 ? img_be16(bytes) : *bytes;

		if (!sample) {
			pending += (uint64_t)unit << 8 * width;
			continue;
		}
		pending += sample * unit;
		if (time + pending > MAX_TICKS)
			break;
		*out++ = pending;
		time += pending;
		pending = 0;
	}
	p->flux->count = out - p->flux->interval;
	p->time = time;
	p->pending = pending;
}

/* Returns 1 if the file has all of its samples. */
static int read_samples(struct scp_reader *reader, uint64_t at, size_t count,
			struct progress *p, struct ferric_error *error)
{
	size_t width = reader->header[SCP_SAMPLE_BITS] == 8 ? 1 : 2;

	while (count) {
		size_t wanted = MIN(count, CHUNK_BYTES / width);
		int got = read_chunk(reader, at, wanted * width, error);

		if (got < 0)
			return got;
		add_samples(p, reader->chunk, got / width, width,
			    reader->header[SCP_RESOLUTION] + 1);
		if (got / width < wanted)
			return 0;
		at += got;
		count -= wanted;
	}
	return 1;
}

/*
 * When the revolution that began at @start ends. Programs differ on whether the
 * resolution applies to durations, and some leave them out.
 */
static uint64_t revolution_end(const struct scp_reader *reader, uint64_t start,
			       uint64_t duration, uint64_t flux_end)
{
	uint64_t scaled = duration * (reader->header[SCP_RESOLUTION] + 1);

	if (flux_end > start + (duration + scaled) / 2)
		duration = scaled;
	if (flux_end > start + duration + duration / 50 ||
	    start + duration > MAX_TICKS)
		return MAX(flux_end, start);
	return start + duration;
}

static int read_flux(struct scp_reader *reader, unsigned int number,
		     const struct revolution *list, int count,
		     struct flux *flux, struct ferric_error *error)
{
	struct progress p = { .flux = flux };
	size_t room = 0, left;
	uint64_t index = 0;
	int whole = 1;

	for (int i = 0; i < count; i++)
		room = MIN(room + list[i].samples, SCP_MAX_TRANSITIONS);
	flux->interval = malloc((room + 1) * sizeof(*flux->interval));
	flux->index = calloc(count + 1, sizeof(*flux->index));
	if (!flux->interval || !flux->index)
		return fail_no_memory(error);
	flux->indexes = reader->header[SCP_FLAGS] & SCP_INDEX_CUED ||
			count == 1;
	left = room;
	for (int i = 0; i < count && whole; i++) {
		size_t samples = MIN(list[i].samples, left);

		whole = read_samples(reader,
				     (uint64_t)reader->offset[number] +
					     list[i].offset,
				     samples, &p, error);
		if (whole < 0)
			return whole;
		left -= samples;
		if (whole && (samples < list[i].samples ||
			      p.time + p.pending > MAX_TICKS)) {
			reader->damage.shortened = true;
			whole = 0;
		}
		if (!whole)
			break;
		index = revolution_end(reader, index, list[i].duration, p.time);
		if (i == count - 1)
			index = MAX(index, p.time);
		if (index >
		    (flux->indexes ? flux->index[flux->indexes - 1] : 0))
			flux->index[flux->indexes++] = index;
	}
	flux->length = MAX(index, p.time);
	return 0;
}

int scp_read_track(struct scp_reader *reader, unsigned int cylinder,
		   unsigned int head, struct flux *flux,
		   struct ferric_error *error)
{
	struct revolution list[SCP_MAX_REVOLUTIONS];
	unsigned int rpm = reader->header[SCP_FLAGS] & SCP_360_RPM ? 360 : 300;
	uint64_t number = reader->by_cylinder ? cylinder :
						cylinder * 2ULL + head;
	int count, result;

	*flux = (struct flux){ 0 };
	reader->damage.track_cut = false;
	if (head > 1 || number >= SCP_TRACKS || !reader->offset[number] ||
	    (reader->by_cylinder && head + 1 != reader->header[SCP_HEADS]))
		return 0;
	count = read_revolutions(reader, number, list, error);
	if (count <= 0)
		return count;
	result = read_flux(reader, number, list, count, flux, error);
	if (result) {
		flux_free(flux);
		return result;
	}
	flux_measure_turn(flux, 60000000U / rpm * FLUX_TICKS_PER_US);
	return 1;
}
