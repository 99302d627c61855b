/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a board's uPD765A may not see, with no flux to make up for it: a sector
 * just after the index, FM at a rate that the board lacks, and odd data marks.
 */
#ifndef FERRIC_DISK_HIDDEN_H
#define FERRIC_DISK_HIDDEN_H

#include "reader.h"

/* Whether a diskette with no IDs may be in FM that the board cannot read. */
bool may_hide_fm(const struct ferric_disk *disk);
/* The same for a read that found nothing, whose format may be given. */
bool reader_may_miss_fm(const struct reader *reader);
/* For such a diskette. */
int fail_hidden_fm(const struct ferric_disk *disk, struct ferric_error *error);
/* After the last pass. Sets disk->left_out, and notes why. */
void hidden_check(struct reader *reader);

#endif
