// SPDX-License-Identifier: GPL-2.0-or-later
/* The defects on a drive's label. */
#include "hard.h"

#include <ctype.h>
#include <stdlib.h>

#define SEPARATORS ", \t\r\n"

/* 5 Mbit/s at 3600 rpm. */
constexpr unsigned long TRACK_BYTES = 10416;
/*
 * Bytes from one sector to the next on tracks of the card's relatives. Its own
 * figure is not known, so a defect flags each slot that it could lie in.
 */
constexpr unsigned long LEAST_PITCH = 570;
constexpr unsigned long MOST_PITCH = 589;
/* Allowed for the gap after the index, and for the length of the defect. */
constexpr unsigned long SLACK_BYTES = 40;

static unsigned long number(const char **text)
{
	unsigned long value;
	char *end;

	if (!isdigit((unsigned char)**text))
		return ULONG_MAX;
	value = strtoul(*text, &end, 10);
	*text = end;
	return value;
}

static unsigned long number_after(const char **text, char mark)
{
	if (**text != mark)
		return ULONG_MAX;
	++*text;
	return number(text);
}

static uint32_t slots_at(unsigned long bytes, unsigned int sectors)
{
	unsigned long first =
		(bytes > SLACK_BYTES ? bytes - SLACK_BYTES : 0) / MOST_PITCH;
	unsigned long last = (bytes + SLACK_BYTES) / LEAST_PITCH;
	uint32_t mask = 0;

	for (unsigned int slot = 0; slot < sectors; slot++)
		if ((slot >= first || slot + 1 == sectors) && slot <= last)
			mask |= 1U << slot;
	return mask;
}

/* The slots that what follows the head names; 0 if it is wrong. */
static uint32_t parse_slots(const char **text,
			    const struct ferric_hard_drive *drive,
			    const uint8_t *slots)
{
	unsigned long value;

	if (**text == '@') {
		value = number_after(text, '@');
		return value < TRACK_BYTES ? slots_at(value, drive->sectors) :
					     0;
	}
	if (**text != '/')
		return UINT32_MAX;
	value = number_after(text, '/');
	for (unsigned int slot = 0; slot < drive->sectors; slot++)
		if (slots[slot] == value - drive->first_sector)
			return 1U << slot;
	return 0;
}

int hard_parse_defects(const char *list, const struct ferric_hard_drive *drive,
		       const uint8_t *slots, uint32_t *masks,
		       struct ferric_error *error)
{
	unsigned int cylinders = ferric_get16(drive->cylinders);

	while (list && *(list += strspn(list, SEPARATORS))) {
		const char *entry = list;
		unsigned long cylinder = number(&list);
		unsigned long head = number_after(&list, '/');
		uint32_t mask = parse_slots(&list, drive, slots);

		if (!strncmp(entry, FORGET_FLAGS, strlen(FORGET_FLAGS))) {
			list = entry + strlen(FORGET_FLAGS);
			continue;
		}
		if (cylinder >= cylinders || head >= drive->heads || !mask ||
		    !strchr(SEPARATORS, *list))
			return ferric_fail(
				error, -EINVAL,
				"cannot use the defect '%.*s'; write CYLINDER/HEAD, alone or with /SECTOR or @BYTES from the index, with cylinders below %u and heads below %u",
				(int)strcspn(entry, SEPARATORS), entry,
				cylinders, drive->heads);
		if (masks)
			masks[cylinder * drive->heads + head] |= mask;
	}
	return 0;
}
