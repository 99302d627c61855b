// SPDX-License-Identifier: GPL-2.0-or-later
#include "stream.h"
#include "userspace/image/containers/gzip.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define GZIP_WRAPPER 16 /* added to zlib's window bits */
#define BUFFER_BYTES 32768
/* Going back resumes from a copy of zlib's state, which takes 40 KB. */
#define CHECKPOINT_SPACING (4U << 20)
#define CHECKPOINTS 256

struct position {
	z_stream zlib; /* must not move */
	uint64_t packed; /* the first byte that zlib has not taken */
	uint64_t plain;
};

struct stream {
	int fd;
	const uint8_t *data;
	uint64_t size;
	bool gzipped;
	struct position now;
	struct position checkpoint[CHECKPOINTS];
	unsigned int checkpoints;
	uint8_t input[BUFFER_BYTES], skipped[BUFFER_BYTES];
};

static ssize_t read_stored(const struct stream *stream, uint64_t at,
			   uint8_t *data, size_t size)
{
	size_t done = 0;

	if (at >= stream->size)
		return 0;
	size = MIN(size, stream->size - at);
	if (stream->data) {
		memcpy(data, stream->data + at, size);
		return (ssize_t)size;
	}
	while (done < size) {
		ssize_t got = pread(stream->fd, data + done, size - done,
				    (off_t)(at + done));

		if (got < 0 && errno != EINTR)
			return -errno;
		if (!got)
			break;
		done += MAX(got, 0);
	}
	return (ssize_t)done;
}

static int open_file(struct stream *stream, const char *path)
{
	struct stat st;

	/* Even to open a pipe would disturb its writer. */
	if (stat(path, &st))
		return -errno;
	if (!S_ISREG(st.st_mode))
		return S_ISDIR(st.st_mode) ? -EISDIR : -ESPIPE;
	stream->size = st.st_size;
	stream->fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
	return stream->fd < 0 ? -errno : 0;
}

int stream_open(const char *path, const uint8_t *data, size_t size,
		struct stream **stream)
{
	struct stream *s = calloc(1, sizeof(*s));
	int result = 0;

	*stream = NULL;
	if (!s)
		return -ENOMEM;
	s->fd = -1;
	s->data = data;
	s->size = size;
	if (path)
		result = open_file(s, path);
	if (!result)
		s->gzipped = read_stored(s, 0, s->input, 3) == 3 &&
			     img_is_gzip(s->input, 3);
	if (s->gzipped &&
	    inflateInit2(&s->now.zlib, MAX_WBITS + GZIP_WRAPPER) != Z_OK)
		result = -ENOMEM;
	if (result)
		stream_close(s);
	else
		*stream = s;
	return result;
}

void stream_close(struct stream *stream)
{
	if (!stream)
		return;
	inflateEnd(&stream->now.zlib);
	for (unsigned int i = 0; i < stream->checkpoints; i++)
		inflateEnd(&stream->checkpoint[i].zlib);
	if (stream->fd >= 0)
		close(stream->fd);
	free(stream);
}

uint64_t stream_stored_size(const struct stream *stream)
{
	return stream->size;
}

bool stream_is_gzipped(const struct stream *stream)
{
	return stream->gzipped;
}

static int copy_position(struct position *to, struct position *from)
{
	if (inflateCopy(&to->zlib, &from->zlib) != Z_OK)
		return -ENOMEM;
	to->zlib.avail_in = 0;
	to->packed = from->packed;
	to->plain = from->plain;
	return 0;
}

/* One call of zlib. Returns 1, or 0 at the end of the file. */
static int inflate_some(struct stream *stream, uint8_t *data, size_t size)
{
	struct position *now = &stream->now;
	z_stream *zlib = &now->zlib;
	unsigned int offered;
	int status;

	if (stream->checkpoints < CHECKPOINTS &&
	    now->plain >= (uint64_t)stream->checkpoints * CHECKPOINT_SPACING) {
		if (copy_position(&stream->checkpoint[stream->checkpoints],
				  now))
			return -ENOMEM;
		stream->checkpoints++;
	}
	if (!zlib->avail_in) {
		ssize_t got = read_stored(stream, now->packed, stream->input,
					  sizeof(stream->input));

		if (got < 0)
			return (int)got;
		zlib->next_in = stream->input;
		zlib->avail_in = got;
	}
	offered = zlib->avail_in;
	zlib->next_out = data;
	zlib->avail_out = size;
	status = inflate(zlib, Z_NO_FLUSH);
	now->packed += offered - zlib->avail_in;
	now->plain += size - zlib->avail_out;
	if (status == Z_OK ||
	    (status == Z_STREAM_END && zlib->avail_out < size))
		return 1;
	if (status == Z_STREAM_END && zlib->avail_in && *zlib->next_in == 0x1f)
		return inflateReset(zlib) == Z_OK;
	if (status == Z_STREAM_END || status == Z_BUF_ERROR)
		return !zlib->avail_in && now->packed < stream->size;
	return status == Z_MEM_ERROR ? -ENOMEM : -EBADMSG;
}

/* Resumes from the last checkpoint before @at, if that is nearer. */
static int approach(struct stream *stream, uint64_t at)
{
	struct position *best = NULL;

	for (unsigned int i = 0; i < stream->checkpoints; i++)
		if (stream->checkpoint[i].plain <= at)
			best = &stream->checkpoint[i];
	if (!best ||
	    (stream->now.plain <= at && stream->now.plain >= best->plain))
		return 0;
	inflateEnd(&stream->now.zlib);
	return copy_position(&stream->now, best);
}

ssize_t stream_read(struct stream *stream, uint64_t at, void *data, size_t size)
{
	const struct position *now = &stream->now;
	int more;

	if (!stream->gzipped)
		return read_stored(stream, at, data, size);
	more = approach(stream, at) ?: 1;
	while (more > 0 && now->plain < at)
		more = inflate_some(stream, stream->skipped,
				    MIN(at - now->plain, BUFFER_BYTES));
	while (more > 0 && now->plain < at + size)
		more = inflate_some(stream, (uint8_t *)data + (now->plain - at),
				    at + size - now->plain);
	if (more < 0)
		return more;
	return now->plain > at ? (ssize_t)(now->plain - at) : 0;
}
