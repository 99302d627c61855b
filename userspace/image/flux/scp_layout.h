/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The layout of an SCP file. Its numbers are little-endian, but for the flux. */
#ifndef FERRIC_IMAGE_FLUX_SCP_LAYOUT_H
#define FERRIC_IMAGE_FLUX_SCP_LAYOUT_H

#include "scp.h"

enum scp_header {
	SCP_VERSION = 3,
	SCP_DISK_TYPE,
	SCP_REVOLUTIONS,
	SCP_FIRST_TRACK,
	SCP_LAST_TRACK,
	SCP_FLAGS,
	SCP_SAMPLE_BITS, /* 0 means 16 */
	SCP_HEADS, /* 0 for both; else the only head, plus one */
	SCP_RESOLUTION, /* ticks in a sample's unit, less one */
	SCP_CHECKSUM, /* the sum of all bytes after the header */
	SCP_HEADER_BYTES = 16,
};

#define SCP_INDEX_CUED 0x01
#define SCP_96_TPI 0x02
#define SCP_360_RPM 0x04
#define SCP_WRITABLE 0x10 /* and so without a checksum */
#define SCP_EXTENDED 0x40 /* the table is at SCP_EXTENDED_TABLE */
#define SCP_OTHER_MAKER 0x80

/* The table has each track's offset, or 0. Track n is cylinder n / 2. */
#define SCP_TRACKS 168
#define SCP_TABLE_BYTES (SCP_TRACKS * 4)
#define SCP_EXTENDED_TABLE 0x80

/*
 * A track starts with "TRK" and its number. Each revolution then has its
 * duration, its count of samples, and their offset from the "TRK". A sample of
 * 0 adds a sample's whole range to the next one.
 */
#define SCP_TRACK_HEADER_BYTES 4
#define SCP_REVOLUTION_BYTES 12
#define SCP_MAX_REVOLUTIONS 255

_Static_assert(FERRIC_FLUX_TICK_NS == 25, "SCP files count in 25 ns");

/* Whether a file that starts with these @size bytes is an SCP file. */
bool scp_has_signature(const uint8_t *data, size_t size);
/* scp_is_file(), which also gives the SCP_HEADER_BYTES of the header. */
bool scp_peek(const char *path, uint8_t *header);

#endif
