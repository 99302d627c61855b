// SPDX-License-Identifier: GPL-2.0-or-later
#include "checks.h"

#include "userspace/image/format/definition.h"
#include "userspace/image/format/text.h"
#include "userspace/image/container.h"

#include <assert.h>
#include <stdlib.h>
#include <zlib.h>

static void check_geometry(const struct ferric_geometry *g)
{
	struct ferric_geometry again;
	struct ferric_error error;
	char *text;

	assert(!ferric_geometry_check_readable(g));
	text = ferric_format_text(g, "x");
	assert(!fmt_from_text(text, "text", false, NULL, &again, &error));
	assert(ferric_geometry_same_sectors(g, &again));
	free(text);
}

static void check_image(struct ferric_image *image, size_t choice)
{
	enum ferric_container other = choice % (FERRIC_EDSK + 1);
	struct ferric_geometry g;

	assert(ferric_image_mark_holes(image) >= 0);
	if (!ferric_image_geometry(image, &g, NULL))
		check_geometry(&g);
	assert(!(ferric_image_losses(image, FERRIC_IMD, NULL) &
		 FERRIC_LOSS_DATA));
	if (image->container == FERRIC_ATR)
		ferric_image_losses(image, FERRIC_ATR, NULL);
	/* Cells for a whole disk would take most of the time. */
	if (image->cylinders < 3 ||
	    (other != FERRIC_MFM && other != FERRIC_HFE))
		ferric_image_losses(image, other, NULL);
}

int fuzz_container(const uint8_t *data, size_t size,
		   enum ferric_container container)
{
	struct ferric_error error = { "" };
	struct img_source source = { data, size, .path = "input",
				     .error = &error };
	/* Most runs stop after parsing, which is many times quicker. */
	size_t choice = crc32(0, data, size);

	if (img_identify(data, size) == FERRIC_EDSK && container == FERRIC_DSK)
		container = FERRIC_EDSK;
	if (img_parse(&source, container))
		assert(error.text[0]);
	else if (choice % 11 == 0 && source.unpacked < 1 << 20)
		check_image(source.image, choice);
	ferric_image_free(source.image);
	return 0;
}

int fuzz_definitions(const uint8_t *data, size_t size, const char *name)
{
	struct ferric_error error = { "" };
	struct ferric_geometry g;
	char *text;

	if (ferric_text_decode(data, size, "input", &text, &error) ||
	    fmt_from_text(text, "input", false, name, &g, &error))
		assert(error.text[0]);
	else
		check_geometry(&g);
	free(text);
	return 0;
}
