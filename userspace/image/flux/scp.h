/* SPDX-License-Identifier: GPL-2.0-or-later */
/* SuperCard Pro flux files, read and written a track at a time. */
#ifndef FERRIC_IMAGE_FLUX_SCP_H
#define FERRIC_IMAGE_FLUX_SCP_H

#include "flux.h"

#include <ferric/error.h>

#define SCP_MAX_BYTES (1U << 30) /* packed or unpacked */
#define SCP_MAX_TRANSITIONS \
	(4U << 20) /* on a track; later turns are left out */

struct scp_reader;

/* Whether @path is a regular file that starts as an SCP file, gzipped or not. */
bool scp_is_file(const char *path);
/* The file may be gzipped. */
int scp_open(const char *path, struct scp_reader **reader,
	     struct ferric_error *error);
/* The same on bytes that the caller keeps. @path is for messages. */
int scp_open_memory(const char *path, const uint8_t *data, size_t size,
		    struct scp_reader **reader, struct ferric_error *error);
/* NULL is allowed. */
void scp_close(struct scp_reader *reader);
/*
 * All turns of a track, as one recording. Returns 1, or 0 with @flux zeroed if
 * the file lacks the track. Tracks may be asked for in any order.
 */
int scp_read_track(struct scp_reader *reader, unsigned int cylinder,
		   unsigned int head, struct flux *flux,
		   struct ferric_error *error);

/* What is amiss with the file, as far as it has been read. */
struct scp_damage {
	bool truncated; /* scp_read_track() gave what there is */
	bool track_cut; /* and the last track that was asked for lost some */
	bool shortened; /* a track had more than SCP_MAX_TRANSITIONS */
};

struct scp_damage scp_damage(const struct scp_reader *reader);
/* Reads the whole file. False if it has a checksum, and that is wrong. */
bool scp_checksum_holds(struct scp_reader *reader);

/* The drive that a new file is recorded in. */
struct scp_drive {
	unsigned int inches, tpi, rpm;
};

struct scp_writer;

/* Nothing appears at @path before scp_commit(). @flags: FERRIC_SAVE_*. */
int scp_create(const char *path, const struct scp_drive *drive,
	       unsigned int flags, struct scp_writer **writer,
	       struct ferric_error *error);
/*
 * Stores the flux from the first index pulse to the last. Each track of a file
 * must have as many pulses.
 */
int scp_write_track(struct scp_writer *writer, unsigned int cylinder,
		    unsigned int head, const struct flux *flux,
		    struct ferric_error *error);
/* Both free @writer. Committing is atomic. */
int scp_commit(struct scp_writer *writer, struct ferric_error *error);
void scp_abandon(struct scp_writer *writer);

#endif
