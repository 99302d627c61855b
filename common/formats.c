// SPDX-License-Identifier: GPL-2.0-or-later
#include "formats.h"

#define FM_8(...)                                                           \
	{                                                                   \
		0, 0, FERRIC_HEAD0, FERRIC_FM250, 0, 26, 1, 1, .fill = 0xe5 \
	}
#define ALL(cylinders, mode, size_code, sectors, fill_byte)                    \
	{                                                                      \
		0, cylinders - 1, FERRIC_BOTH_HEADS, FERRIC_##mode, size_code, \
			sectors, 1, 1, .fill = fill_byte                       \
	}

static const struct ferric_geometry layouts[] = {
	{ 8, 48, 6, 77, 1, 1, .zone = { ALL(77, FM250, 0, 26, 0xe5) } },
	{ 8, 48, 6, 77, 2, 2,
	  .zone = { FM_8(), ALL(77, MFM500, 1, 26, 0xe5) } },
	{ 8, 48, 6, 77, 1, 2, .zone = { FM_8(), ALL(77, MFM500, 3, 8, 0xe5) } },
	{ 8, 48, 6, 77, 2, 1, .zone = { ALL(77, MFM500, 3, 8, 0xe5) } },
	{ 5, 48, 5, 40, 1, 1, .zone = { ALL(40, MFM250, 2, 8, 0xf6) } },
	{ 5, 48, 5, 40, 1, 1, .zone = { ALL(40, MFM250, 2, 9, 0xf6) } },
	{ 5, 48, 5, 40, 2, 1, .zone = { ALL(40, MFM250, 2, 8, 0xf6) } },
	{ 5, 48, 5, 40, 2, 1, .zone = { ALL(40, MFM250, 2, 9, 0xf6) } },
	{ 5, 96, 6, 80, 2, 1, .zone = { ALL(80, MFM500, 2, 15, 0xf6) } },
};

static const struct ferric_format formats[] = {
	{ "ibm.3740", "IBM 3740", "FD1791 data sheet", &layouts[0] },
	{ "ibm.sys34", "IBM System/34", "FD1791 data sheet", &layouts[1] },
	{ "morrow.8ss1024", "Morrow Disk Jockey", "disk image", &layouts[2] },
	{ "msdos.8dsdd", "MS-DOS, 8-inch", "disk image", &layouts[3] },
	{ "pc.160", "IBM PC 160K", "disk image", &layouts[4] },
	{ "pc.180", "IBM PC 180K", "disk image", &layouts[5] },
	{ "pc.320", "IBM PC 320K", "disk image", &layouts[6] },
	{ "pc.360", "IBM PC 360K", "disk image", &layouts[7] },
	{ "pc.1200", "IBM PC/AT 1.2M", "disk image", &layouts[8] },
};

const struct ferric_format *ferric_format_at(unsigned int index)
{
	return index < FERRIC_COUNT(formats) ? &formats[index] : NULL;
}

static bool same_name(const char *lower, const char *any)
{
	for (; *lower; lower++, any++)
		if (*lower !=
		    (*any >= 'A' && *any <= 'Z' ? *any - 'A' + 'a' : *any))
			return false;
	return !*any;
}

const struct ferric_format *ferric_format_find(const char *name)
{
	for (size_t i = 0; i < FERRIC_COUNT(formats); i++)
		if (same_name(formats[i].name, name))
			return &formats[i];
	return NULL;
}
