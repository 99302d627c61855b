// SPDX-License-Identifier: GPL-2.0-or-later
#include "gzip.h"
#include "userspace/image/container.h"

#include <stdlib.h>
#include <sys/param.h>

#define ZLIB_CONST
#include <zlib.h>

#define GZIP_WRAPPER 16 /* added to zlib's window bits */
#define FIRST_ROOM 65536

bool img_is_gzip(const uint8_t *data, size_t size)
{
	return img_starts(data, size, "\x1f\x8b\x08");
}

/* Room for one byte over the limit shows that the limit was passed. */
static bool grow(z_stream *stream, struct img_gunzipped *plain)
{
	size_t room =
		MIN(plain->size * 2 + FIRST_ROOM, FERRIC_MAX_IMAGE_BYTES + 1);
	uint8_t *more = realloc(plain->data, room);

	if (!more)
		return false;
	plain->data = more;
	stream->next_out = more + plain->size;
	stream->avail_out = room - plain->size;
	return true;
}

/* Returns zlib's status, which is Z_OK only at the limit. */
static int inflate_members(z_stream *stream, struct img_gunzipped *plain)
{
	int status = Z_OK;

	while (status == Z_OK && plain->size <= FERRIC_MAX_IMAGE_BYTES) {
		size_t room;

		if (!stream->avail_out && !grow(stream, plain))
			return Z_MEM_ERROR;
		room = stream->avail_out;
		status = inflate(stream, Z_NO_FLUSH);
		plain->size += room - stream->avail_out;
		if (status == Z_STREAM_END && stream->avail_in &&
		    *stream->next_in == 0x1f)
			status = inflateReset(stream);
	}
	return status;
}

static int check_end(const char *path, const z_stream *stream, int status,
		     size_t size, struct ferric_error *error)
{
	const char *cause = stream->msg ? stream->msg : "it cannot be unpacked";

	if (status == Z_MEM_ERROR)
		return fail_no_memory(error);
	if (size > FERRIC_MAX_IMAGE_BYTES)
		return ferric_fail(
			error, -EFBIG,
			"%s unpacks to more than the limit of %u MB; no diskette holds that much, so check that it is the right file",
			path, FERRIC_MAX_IMAGE_BYTES >> 20);
	if (status == Z_STREAM_END) {
		if (img_is_run(stream->next_in, stream->avail_in))
			return 0;
		cause = "other data follows its end";
	}
	if (status == Z_BUF_ERROR)
		cause = "it is truncated";
	return ferric_fail(
		error, -EINVAL,
		"%s is a damaged gzip file: %s; get or make a fresh copy", path,
		cause);
}

int img_gunzip(const char *path, const uint8_t *data, size_t size,
	       struct img_gunzipped *plain, struct ferric_error *error)
{
	z_stream stream = { .next_in = data, .avail_in = size };
	int status, result;

	*plain = (struct img_gunzipped){ 0 };
	if (inflateInit2(&stream, MAX_WBITS + GZIP_WRAPPER) != Z_OK)
		return fail_no_memory(error);
	status = inflate_members(&stream, plain);
	result = check_end(path, &stream, status, plain->size, error);
	plain->padded = stream.avail_in;
	inflateEnd(&stream);
	if (result) {
		free(plain->data);
		plain->data = NULL;
	}
	return result;
}
