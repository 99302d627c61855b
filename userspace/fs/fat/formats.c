// SPDX-License-Identifier: GPL-2.0-or-later
/* The figures that DOS and its kin give each diskette. */
#include "fat.h"

#define SOUGHT FAT_FORMAT_SOUGHT
#define MADE FAT_FORMAT_MADE
#define ANY FAT_FORMAT_ANY_MEDIA

/* clang-format off */
const struct fat_format fat_formats[] = {
	{  512,  8, 1, 40, 0xfe,  1, 1,  64, 1, SOUGHT | MADE },
	{  512,  8, 2, 40, 0xff,  1, 1, 112, 2, SOUGHT | MADE },
	{  512,  9, 1, 40, 0xfc,  1, 2,  64, 1, SOUGHT | MADE },
	{  512,  9, 2, 40, 0xfd,  1, 2, 112, 2, SOUGHT | MADE },
	{  512,  9, 2, 80, 0xf9,  1, 3, 112, 2, SOUGHT | MADE },
	{  512, 10, 2, 80, 0xf9,  1, 3, 112, 2, MADE },
	{  512, 15, 2, 80, 0xf9,  1, 7, 224, 1, SOUGHT | MADE },
	{  128, 26, 1, 77,    0, 52, 6,  64, 4, SOUGHT | ANY },
	/* Early 86-DOS. */
	{  128, 26, 1, 77,    0, 52, 6,  64, 4, SOUGHT | ANY, 2, FAT_OLD_ENTRY },
	{  128, 26, 1, 77, 0xfe,  1, 6,  68, 4, SOUGHT | ANY | MADE },
	{  128, 26, 1, 77,    0,  4, 6,  68, 4, SOUGHT | ANY },
	{ 1024,  8, 2, 77, 0xfe,  1, 2, 192, 1, SOUGHT | ANY | MADE },
	/* The BBC Master 512, and its boot disk. */
	{ 1024,  5, 2, 80, 0xfd,  0, 2, 192, 1, SOUGHT, 1 },
	{  256, 16, 2, 80,    0, 16, 2, 112, 8, SOUGHT | ANY, 1, 0, SIDES_OUT_OUT },
	{ 0 }
};
/* clang-format on */
