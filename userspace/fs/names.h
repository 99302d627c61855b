/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Names from a disk as Linux names, and back. Odd bytes become %XX. */
#ifndef FERRIC_FS_NAMES_H
#define FERRIC_FS_NAMES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NAME_83 11 /* eight bytes and three, padded with blanks */
#define NAME_83_TEXT (NAME_83 * 3 + 2)

/*
 * Drops the blanks at the end, and needs room for 3 bytes for each and 4 more.
 * Dots stay only with @dots, and never at the start. Returns the end of @text.
 */
char *name_escape(char *text, const uint8_t *raw, size_t length, bool dots);
/* For a volume: as name_escape(), but blanks stay. */
void name_label(char *text, const uint8_t *raw, size_t length);
void name_from_83(char *text, const uint8_t *raw);
/*
 * In upper case. -ENAMETOOLONG, or -EINVAL if name_from_83() would not give
 * @text back or it has one of @forbidden unescaped.
 */
int name_to_83(uint8_t *raw, const char *text, const char *forbidden);

#endif
