// SPDX-License-Identifier: GPL-2.0-or-later
/* Real disks, against the figures in the corpus's manifest. */
#include "tests/support/images.h"

#include <stdlib.h>

#define MAX_ROWS 200

enum column {
	NAME,
	PECULIARITIES = 4,
	CYLINDERS,
	GOOD_SECTORS,
	DIGEST,
	COLUMNS
};

static char lines[MAX_ROWS][2048], *rows[MAX_ROWS][COLUMNS];
static struct ferric_error error;

static void assert_digest(const char *path, const char *digest)
{
	char command[1024];

	snprintf(command, sizeof(command), "sha256sum <'%s' | grep -q '^%s '",
		 path, digest);
	ck_assert_msg(!system(command), "%s does not have digest %s", path,
		      digest);
}

/* Returns how many sectors are unreadable. */
static unsigned int assert_sectors(const struct ferric_image *image, char **row)
{
	unsigned int tracks = strtoul(row[CYLINDERS], NULL, 10) * 2, good = 0,
		     all = 0;
	FILE *out = fopen(scratch_path(row[NAME]), "w");

	ck_assert_ptr_nonnull(out);
	for (unsigned int t = 0; t < tracks; t++) {
		const struct ferric_track *track = &image->track[t / 2][t % 2];

		all += track->count;
		for (unsigned int k = 0; k < 256 * track->count; k++) {
			const struct ferric_sector *s =
				&track->sector[k % track->count];

			if (s->id.r == k / track->count &&
			    s->state == FERRIC_SECTOR_GOOD)
				good += fwrite(s->data,
					       ferric_sector_bytes(s->id.n), 1,
					       out);
		}
	}
	fclose(out);
	ck_assert_uint_eq(good, strtoul(row[GOOD_SECTORS], NULL, 10));
	assert_digest(scratch_path(row[NAME]), row[DIGEST]);
	return all - good;
}

static void assert_built_in(const struct ferric_image *image)
{
	const struct ferric_format *format;
	struct ferric_geometry g;

	assert_ok(ferric_image_geometry(image, &g, &error));
	for (unsigned int i = 0; (format = ferric_format_at(i)); i++)
		if (ferric_geometry_same_sectors(format->geometry, &g))
			return;
	ck_abort_msg("no built-in format is\n%s", ferric_format_text(&g, NULL));
}

START_TEST(disk_matches_the_manifest)
{
	char **row = rows[_i];
	bool damaged = strstr(row[PECULIARITIES], "no-data");
	struct ferric_image *image = load_image(corpus_path(row[NAME])), *again;

	for (enum ferric_container c = FERRIC_IMD; c <= FERRIC_EDSK; c++) {
		if (c == FERRIC_MFM || c == FERRIC_HFE)
			continue;
		ck_assert(!(ferric_image_losses(image, c, NULL) &
			    FERRIC_LOSS_DATA));
	}
	for (unsigned int t = 0; t < image->cylinders * 2; t++)
		ferric_track_drop_cells(&image->track[t / 2][t % 2]);
	again = save_and_load(image, _i % 2 ? FERRIC_MFM : FERRIC_HFE);
	assert_same_image(image, again);
	ck_assert_uint_eq(again->inches, image->inches);
	ck_assert_uint_eq(again->tpi, image->tpi);

	assert_ok(ferric_image_mark_holes(image));
	ck_assert_int_eq(assert_sectors(image, row) != 0, damaged);
	assert_built_in(image);
	if (!damaged) {
		assert_ok(ferric_image_save(image, scratch_path("flat"),
					    FERRIC_FLAT, 0, &error));
		assert_digest(scratch_path("flat"), row[DIGEST]);
	}
	ferric_image_free(again);
	ferric_image_free(image);
}
END_TEST

void add_tests(TCase *tests)
{
	FILE *manifest;
	int count = 0;

	if (!have_corpus("real disk images"))
		return;
	manifest = fopen(corpus_path("manifest.tsv"), "r");
	if (!manifest) {
		perror(corpus_path("manifest.tsv"));
		exit(EXIT_FAILURE);
	}
	while (count < MAX_ROWS &&
	       fgets(lines[count], sizeof(lines[0]), manifest)) {
		char *rest = lines[count];

		for (int i = 0; i < COLUMNS; i++)
			rows[count][i] = strsep(&rest, "\t");
		count++;
	}
	fclose(manifest);
	tcase_add_loop_test(tests, disk_matches_the_manifest, 1, count);
}
