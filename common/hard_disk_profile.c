// SPDX-License-Identifier: GPL-2.0-or-later
#include "hard_disk_profile.h"

#define NONE FERRIC_HARD_NO_PRECOMP
#define BUFFERED 0 /* 35 us, which the AT's BIOS gives every drive */
#define STEP_3_MS 6
#define USUAL_SECTORS 17
#define AT_TYPE(n, cylinders, heads, precomp, landing)    \
	{ "type" #n, "IBM AT type " #n, cylinders, heads, \
	  precomp,   landing,		BUFFERED }

/* clang-format off */
static const struct ferric_hard_profile profiles[] = {
	{ "st506", "Seagate ST-506, 5 MB", 153, 4, 128, 152, STEP_3_MS },
	{ "st412", "Seagate ST-412, 10 MB", 306, 4, 128, 305, BUFFERED },
	{ "st225", "Seagate ST-225, 20 MB", 615, 4, 300, 615, BUFFERED },
	AT_TYPE(1, 306, 4, 128, 305),
	AT_TYPE(2, 615, 4, 300, 615),
	AT_TYPE(3, 615, 6, 300, 615),
	AT_TYPE(4, 940, 8, 512, 940),
	AT_TYPE(5, 940, 6, 512, 940),
	AT_TYPE(6, 615, 4, NONE, 615),
	AT_TYPE(7, 462, 8, 256, 511),
	AT_TYPE(8, 733, 5, NONE, 733),
	AT_TYPE(9, 900, 15, NONE, 901),
	AT_TYPE(10, 820, 3, NONE, 820),
	AT_TYPE(11, 855, 5, NONE, 855),
	AT_TYPE(12, 855, 7, NONE, 855),
	AT_TYPE(13, 306, 8, 128, 319),
	AT_TYPE(14, 733, 7, NONE, 733),
	AT_TYPE(16, 612, 4, 0, 663),
	AT_TYPE(17, 977, 5, 300, 977),
	AT_TYPE(18, 977, 7, NONE, 977),
	AT_TYPE(19, 1024, 7, 512, 1023),
	AT_TYPE(20, 733, 5, 300, 732),
	AT_TYPE(21, 733, 7, 300, 732),
	AT_TYPE(22, 733, 5, 300, 733),
	AT_TYPE(23, 306, 4, 0, 336),
	{ "mfm", "any ST506 drive, given cylinders= and heads=", 0, 0, NONE, 0,
	  FERRIC_HARD_SAFE_STEP },
};
/* clang-format on */

enum key {
	CYLINDERS,
	HEADS,
	SECTORS,
	FIRST_SECTOR,
	PRECOMP_FROM,
	LANDING,
	STEP_CODE,
	REDUCED_CURRENT,
	WRITE,
	KEYS
};

static const struct setting {
	const char *key;
	unsigned int least, most;
	const char *rule;
} settings[KEYS] = {
	{ "cylinders", 1, FERRIC_HARD_MAX_CYLINDERS,
	  "cylinders must be from 1 to 2048" },
	{ "heads", 1, FERRIC_HARD_MAX_HEADS, "heads must be from 1 to 16" },
	{ "sectors", 1, 18, "sectors must be from 1 to 18" },
	{ "first-sector", 0, 1, "first-sector must be 0 or 1" },
	{ "precomp-from", 0, FERRIC_HARD_MAX_PRECOMP,
	  "precomp-from must be a cylinder from 0 to 1020, or off" },
	{ "landing", 0, FERRIC_HARD_MAX_CYLINDERS - 1,
	  "landing must be a cylinder from 0 to 2047" },
	{ "step-code", 0, 15, "step-code must be from 0 to 15" },
	{ "reduced-current", 0, 1, "reduced-current must be yes or no" },
	{ "write", 0, 1, "write must be yes or no" },
};

#define UNSET (~0U)

const struct ferric_hard_profile *ferric_hard_profile_at(unsigned int index)
{
	return index < FERRIC_COUNT(profiles) ? &profiles[index] : NULL;
}

static bool is_punctuation(char c)
{
	return c == '-' || c == '_' || c == ' ';
}

/* Labels say ST-225, so case and punctuation do not count. */
static bool is_word(const char *text, const char *word)
{
	for (; *text && *text != ':' && *text != '='; text++) {
		int c = *text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' :
						       *text;

		if (is_punctuation(*text))
			continue;
		word += is_punctuation(*word);
		if (c != *word++)
			return false;
	}
	return !*word;
}

static const struct ferric_hard_profile *find(const char *text)
{
	for (unsigned int i = 0; i < FERRIC_COUNT(profiles); i++)
		if (is_word(text, profiles[i].name))
			return &profiles[i];
	return NULL;
}

bool ferric_hard_profile_named(const char *text)
{
	return find(text);
}

static unsigned int parse_number(const char *text)
{
	size_t length = strcspn(text, ":");
	unsigned int number = 0;

	if (!length || length > 5)
		return UNSET;
	for (size_t i = 0; i < length; i++) {
		if (text[i] < '0' || text[i] > '9')
			return UNSET;
		number = number * 10 + (text[i] - '0');
	}
	return number;
}

static unsigned int parse_switch(const char *text)
{
	static const char *const words[] = { "no",    "yes",  "off", "on",
					     "false", "true", "0",   "1" };

	for (unsigned int i = 0; i < FERRIC_COUNT(words); i++)
		if (is_word(text, words[i]))
			return i & 1;
	return UNSET;
}

static const char *parse_setting(const char *text, unsigned int *values)
{
	const char *end = text + strcspn(text, ":=");
	const char *value = *end == '=' ? end + 1 : "yes";
	unsigned int key = 0;

	while (key < KEYS && !is_word(text, settings[key].key))
		key++;
	if (key == KEYS)
		return "unknown hard disk setting; use one of cylinders heads sectors first-sector precomp-from landing step-code reduced-current write";
	if (key == PRECOMP_FROM && is_word(value, "off")) {
		values[key] = NONE;
		return NULL;
	}
	values[key] = key >= REDUCED_CURRENT ? parse_switch(value) :
					       parse_number(value);
	if (values[key] < settings[key].least ||
	    values[key] > settings[key].most)
		return settings[key].rule;
	return NULL;
}

static const char *fill_in(const struct ferric_hard_profile *profile,
			   unsigned int *values)
{
	if (!values[CYLINDERS] || !values[HEADS])
		return "this profile needs the drive's shape, as in mfm:cylinders=820:heads=6";
	/* Another drive's landing zone may lie beyond this one's stop. */
	if (values[LANDING] == UNSET)
		values[LANDING] = values[CYLINDERS] == profile->cylinders ?
					  profile->landing :
					  values[CYLINDERS] - 1;
	if (values[REDUCED_CURRENT] == UNSET)
		values[REDUCED_CURRENT] = values[HEADS] <= 8 &&
					  values[PRECOMP_FROM] != NONE;
	if (values[REDUCED_CURRENT] && values[HEADS] > 8)
		return "a drive with more than 8 heads has no reduced-current line";
	return NULL;
}

static void expand(const char *name, const unsigned int *values,
		   struct ferric_hard_drive *drive)
{
	memset(drive, 0, sizeof(*drive));
	drive->cylinders = ferric_le16(values[CYLINDERS]);
	drive->heads = values[HEADS];
	drive->sectors = values[SECTORS];
	drive->first_sector = values[FIRST_SECTOR];
	drive->step = values[STEP_CODE];
	drive->precomp_from = ferric_le16(values[PRECOMP_FROM]);
	drive->landing = ferric_le16(values[LANDING]);
	drive->flags = FERRIC_HARD_CONFIGURED;
	if (values[REDUCED_CURRENT])
		drive->flags |= FERRIC_HARD_REDUCED_CURRENT;
	if (values[WRITE])
		drive->flags |= FERRIC_HARD_WRITABLE;
	memcpy(drive->name, name, strlen(name));
}

const char *ferric_hard_profile_parse(const char *text,
				      struct ferric_hard_drive *drive)
{
	const struct ferric_hard_profile *profile = find(text);
	unsigned int values[KEYS] = {
		[SECTORS] = USUAL_SECTORS,
		[FIRST_SECTOR] = 1,
		[LANDING] = UNSET,
		[REDUCED_CURRENT] = UNSET,
	};
	const char *problem = NULL;

	if (!profile || text[strcspn(text, ":=")] == '=')
		return "unknown hard disk profile; use st506, st412, st225, type1 to type23, or mfm:cylinders=N:heads=N";
	values[CYLINDERS] = profile->cylinders;
	values[HEADS] = profile->heads;
	values[PRECOMP_FROM] = profile->precomp_from;
	values[STEP_CODE] = profile->step;
	while (!problem && (text = strchr(text, ':')))
		problem = parse_setting(++text, values);
	if (!problem)
		problem = fill_in(profile, values);
	if (!problem)
		expand(profile->name, values, drive);
	return problem;
}
