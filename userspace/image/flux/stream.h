/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads any part of a large file, gzipped or not, without holding all of it. */
#ifndef FERRIC_IMAGE_FLUX_STREAM_H
#define FERRIC_IMAGE_FLUX_STREAM_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

struct stream;

/* A regular file, or with no @path the @size bytes at @data. 0 or an errno. */
int stream_open(const char *path, const uint8_t *data, size_t size,
		struct stream **stream);
/* NULL is allowed. */
void stream_close(struct stream *stream);
/* As stored, so packed if it is gzipped. */
uint64_t stream_stored_size(const struct stream *stream);
bool stream_is_gzipped(const struct stream *stream);
/*
 * Returns the bytes read, which are fewer only at the end, or a negative errno:
 * -EBADMSG for damaged gzip data.
 */
ssize_t stream_read(struct stream *stream, uint64_t at, void *data,
		    size_t size);

#endif
