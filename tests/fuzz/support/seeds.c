// SPDX-License-Identifier: GPL-2.0-or-later
/* Writes small valid files into FOLDER/TARGET/, for the fuzzers to start from. */
#include "tests/support/samples.h"

#include <err.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *seed_path(const char *target)
{
	static unsigned int serial;
	static char path[64];

	mkdir(target, 0777);
	snprintf(path, sizeof(path), "%s/seed-%u", target, serial++);
	return path;
}

static FILE *create(const char *target)
{
	static FILE *last;

	if (last)
		fclose(last);
	last = fopen(seed_path(target), "w");
	if (!last)
		err(1, "%s", target);
	return last;
}

static void save(const struct ferric_image *image, const char *target,
		 enum ferric_container container)
{
	struct ferric_error error;

	if (ferric_image_save(image, seed_path(target), container,
			      FERRIC_SAVE_REPLACE, &error))
		errx(1, "%s", error.text);
}

static void seed_disk(const char *format, unsigned int cylinders)
{
	struct ferric_image *image = sample_disk(format, cylinders);

	image->track[0][0].sector[1].state = FERRIC_SECTOR_BAD_CRC;
	image->track[0][0].sector[2].mark = FERRIC_MARK_DELETED;
	image->track[0][0].sector[3].state = FERRIC_SECTOR_NO_DATA;
	save(image, "imd", FERRIC_IMD);
	save(image, "dsk", FERRIC_DSK);
	save(image, "dsk", FERRIC_EDSK);
	sample_td0(image, false, create("td0"));
	sample_td0(image, true, create("td0"));
	sample_jv3(image, create("jv3"));
	if (cylinders == 1) {
		save(image, "mfm", FERRIC_MFM);
		save(image, "hfe", FERRIC_HFE);
		sample_dmk(image, true, create("dmk"));
		sample_dmk(image, false, create("dmk"));
		if (!ferric_track_encode(&image->track[0][0], 300, NULL))
			sample_hfe3(&image->track[0][0], create("hfe"));
	}
	ferric_image_free(image);
}

int main(int argc, char **argv)
{
	/* A 360K disk's parameter block. */
	static const char boot[600] =
		"\xeb\x3c\x90"
		"FERRIC  \0\2\2\1\0\2\x70\0\xd0\2\xfd\2\0\x09\0\2";

	if (argc != 2 || chdir(argv[1]))
		errx(2, "usage: fuzz-seeds FOLDER, which must exist");
	seed_disk("trs80.sd35", 1);
	seed_disk("pc.180", 1);
	seed_disk("xebec.5mixed1024", 4);
	seed_disk("olivetti.m20", 2);
	fwrite(boot, sizeof(boot), 1, create("flat"));
	fputs(sample_ini, create("ini"));
	fputs(sample_diskdefs, create("diskdefs"));
	return 0;
}
