// SPDX-License-Identifier: GPL-2.0-or-later
/* cc image_disk.c $(pkg-config --cflags --libs libferric) */
#include <ferric/ferric.h>
#include <stdio.h>

int main(int argc, char **argv)
{
	struct ferric_error error = { "usage: image_disk DEVICE OUT.imd" };
	struct ferric_image *image = ferric_image_new();
	struct ferric_work work = { .retries = 8 };
	struct ferric *device = NULL;
	struct ferric_tally tally;
	int result = argc == 3 && image ? 0 : -1;

	if (!result)
		result = ferric_open(argv[1], NULL, &device, &error);
	if (!result)
		result = ferric_read_disk(device, NULL, &work, image, &error);
	if (result >= 0)
		result = ferric_image_save(image, argv[2], FERRIC_IMD, 0,
					   &error);
	if (result < 0) {
		fprintf(stderr, "%s\n", error.text);
	} else {
		tally = ferric_image_tally(image);
		printf("%u good sectors on %u tracks\n", tally.good,
		       tally.tracks);
	}
	ferric_close(device, NULL);
	ferric_image_free(image);
	return result < 0;
}
