/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The state of one diskette's way into an SCP file. */
#ifndef FERRIC_DISK_ARCHIVER_H
#define FERRIC_DISK_ARCHIVER_H

#include "disk.h"
#include "whole_turns.h"

struct archiver {
	struct ferric_archive result; /* first, as the caller frees by it */
	struct ferric_image *image;
	char *path; /* that the tracks go to */
	struct ferric_disk disk;
	struct turn_source source;
	struct scp_writer *writer;
	const struct ferric_work *work;
	struct ferric_error *error;
	unsigned int turns, stride;
	unsigned int cylinders, heads; /* that can be reached */

	bool unchecked[FERRIC_MAX_CYLINDERS][2];
	int last_sound; /* cylinder * 2 + head of a wholly good track, or -1 */
	unsigned int troubled; /* cylinders in a row that have bad sectors */
	int last_id_cylinder; /* in the IDs of the last cylinder, or -1 */
	int excused_id_cylinder; /* it repeats, but the carriage moves */
};

/* archive_check.c */
/* Decodes one track into the image, and frees @flux. */
int archive_decode(struct archiver *archiver, unsigned int cylinder,
		   unsigned int head, struct flux *flux);
/* Call after each cylinder. Fails if the carriage sticks or the oxide sheds. */
int archive_guard(struct archiver *archiver, unsigned int cylinder);
/* Counts the tracks, and notes what the file does not hold. */
int archive_conclude(struct archiver *archiver);

#endif
