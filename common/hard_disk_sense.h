/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The WD1003-WA2's errors in words. All take any values, and none gives NULL. */
#ifndef FERRIC_HARD_DISK_SENSE_H
#define FERRIC_HARD_DISK_SENSE_H

#include "hard_disk.h"

FERRIC_BEGIN_DECLS

/*
 * A static phrase for a failure on a hard unit, from its enum ferric_code and
 * enum ferric_detail and the card's error register.
 */
const char *ferric_hard_meaning(unsigned int code, unsigned int detail,
				unsigned int error);
/* What the user can do about it, in sentences. */
const char *ferric_hard_advice(unsigned int code, unsigned int detail,
			       unsigned int error);
/* A static phrase for the code that Diagnose leaves. */
const char *ferric_hard_diagnosis(unsigned int code);

FERRIC_END_DECLS

#endif
