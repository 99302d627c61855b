// SPDX-License-Identifier: GPL-2.0-or-later
/* Writes small valid files into FOLDER/TARGET/, for the fuzzers to start from. */
#include "tests/support/recordings.h"
#include "tests/support/sample_files.h"
#include "tests/support/samples.h"
#include "userspace/image/flux/scp.h"

#include <err.h>
#include <sys/param.h>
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

static void seed_file(const char *target, enum ferric_container container,
		      struct sample_shape shape)
{
	struct ferric_image *image = sample_uniform(shape);

	sample_file(image, container, create(target));
	if (shape.cylinders <= 2)
		sample_file(image, container, create("gzip"));
	ferric_image_free(image);
}

static void seed_files(void)
{
	struct sample_shape single = { 2, 1, 18, 0, FERRIC_FM125 };
	struct sample_shape dragon = { 1, 1, 18, 1, FERRIC_MFM250 };
	struct sample_shape small = { 2, 2, 3, 2, FERRIC_MFM250 };
	struct sample_shape x68000 = { 1, 2, 8, 3, FERRIC_MFM500 };
	struct sample_shape pc = { 40, 2, 9, 2, FERRIC_MFM250 };
	FILE *members;

	seed_file("atr", FERRIC_ATR, single);
	seed_file("atr", FERRIC_ATR, dragon);
	seed_file("vdk", FERRIC_VDK, dragon);
	seed_file("jvc", FERRIC_JVC, dragon);
	seed_file("dim", FERRIC_DIM, x68000);
	seed_file("msa", FERRIC_MSA, small);
	seed_file("fastcopy", FERRIC_FASTCOPY, small);
	seed_file("dc42", FERRIC_DC42, small);
	seed_file("dc42", FERRIC_DC42, pc);
	seed_file("d88", FERRIC_D88, small);
	seed_file("d88", FERRIC_D88, single);
	seed_file("copyqm", FERRIC_COPYQM, small);
	seed_file("anadisk", FERRIC_ANADISK, small);
	members = create("gzip");
	sample_gzip(sample_ini, strlen(sample_ini), members);
	sample_gzip("IMD \x1a", 5, members);
}

static void seed_flux(unsigned int mode, unsigned int size_code,
		      unsigned int flags)
{
	struct recording how = { 360, 0, 0.1, .jitter = 3 };
	struct scp_drive drive = { 8, 48, 360 };
	struct ferric_track track = { 0 };
	struct scp_writer *writer;
	struct ferric_error error;
	struct flux flux;
	FILE *out = create("flux");

	random_sectors(&track, mode, 3, size_code, &how.seed);
	for (unsigned int i = 0; i < track.count; i++)
		track.sector[i].flags = flags;
	track.sector[1].state = FERRIC_SECTOR_BAD_CRC;
	flux = record_track(&track, how);
	flux.count = MIN(flux.count, 4000);
	fputc((int)mode, out);
	for (size_t i = 0; i < flux.count; i++)
		fputc((int)MIN(flux.interval[i] / 2, UINT8_MAX), out);
	flux.index[flux.indexes++] = flux.length;
	if (scp_create(seed_path("scp"), &drive, FERRIC_SAVE_REPLACE, &writer,
		       &error) ||
	    scp_write_track(writer, mode, 0, &flux, &error) ||
	    scp_commit(writer, &error))
		errx(1, "%s", error.text);
	flux_free(&flux);
	ferric_track_clear(&track);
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
	seed_files();
	seed_flux(FERRIC_FM125, 0, 0);
	seed_flux(FERRIC_MFM300, 0, 0);
	seed_flux(FERRIC_FM250, 1, FERRIC_FLAG_RX02);
	seed_flux(FERRIC_MFM500, 0, FERRIC_FLAG_FD1781);
	fwrite(boot, sizeof(boot), 1, create("flat"));
	fputs(sample_ini, create("ini"));
	fputs(sample_diskdefs, create("diskdefs"));
	return 0;
}
