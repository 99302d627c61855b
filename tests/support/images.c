// SPDX-License-Identifier: GPL-2.0-or-later
#include "images.h"

char noted[4096];

static void add_note(void *context, const char *text)
{
	size_t used = strlen(noted);

	snprintf(noted + used, sizeof(noted) - used, "%s\n", text);
}

const struct ferric_notes take_notes = { add_note };

const char *scratch_file(const char *name, const void *data, size_t size)
{
	const char *path = scratch_path(name);
	FILE *out = fopen(path, "w");

	ck_assert_ptr_nonnull(out);
	ck_assert_uint_eq(fwrite(data, 1, size, out), size);
	ck_assert_int_eq(fclose(out), 0);
	return path;
}

struct ferric_image *load_image(const char *path)
{
	struct ferric_image *image = NULL;
	struct ferric_error error;

	assert_ok(ferric_image_load(path, NULL, &image, &take_notes, &error));
	return image;
}

struct ferric_image *save_and_load(const struct ferric_image *image,
				   enum ferric_container container)
{
	const char *path = scratch_path("no suffix");
	struct ferric_image *again;
	struct ferric_error error;

	assert_ok(ferric_image_save(image, path, container, FERRIC_SAVE_REPLACE,
				    &error));
	again = load_image(path);
	ck_assert_int_eq(again->container, container);
	return again;
}

void assert_refused(const char *path, int code, const char *part)
{
	struct ferric_image *image;
	struct ferric_error error;

	ck_assert_int_eq(ferric_image_load(path, NULL, &image, NULL, &error),
			 code);
	ck_assert_ptr_null(image);
	assert_has(error.text, part);
}

/* Check logs every assertion that passes, which is slow: these log failures. */
void assert_same_track(const struct ferric_track *a,
		       const struct ferric_track *b)
{
	if (a->count != b->count || (a->count && a->mode != b->mode))
		ck_abort_msg("%u sectors of %s became %u of %s", a->count,
			     ferric_mode_name(a->mode), b->count,
			     ferric_mode_name(b->mode));
	for (unsigned int i = 0; i < a->count; i++) {
		const struct ferric_sector *x = &a->sector[i],
					   *y = &b->sector[i];

		if (!ferric_id_equal(x->id, y->id) || x->state != y->state ||
		    x->mark != y->mark ||
		    memcmp(x->data, y->data, ferric_sector_bytes(x->id.n)) != 0)
			ck_abort_msg(
				"slot %u differs: sector %u/%u, state %u/%u, mark %x/%x",
				i, x->id.r, y->id.r, x->state, y->state,
				x->mark, y->mark);
	}
}

void assert_same_image(const struct ferric_image *a,
		       const struct ferric_image *b)
{
	for (unsigned int t = 0; t < FERRIC_MAX_CYLINDERS * 2; t++)
		assert_same_track(&a->track[t / 2][t % 2],
				  &b->track[t / 2][t % 2]);
}

void random_track(uint32_t *seed, struct ferric_track *track, unsigned int rpm)
{
	unsigned int room = ferric_track_capacity(track->mode, rpm) - 200;

	ferric_track_clear(track);
	for (int tries = 0; tries < 40; tries++) {
		uint32_t x = random_next(seed), y = random_next(seed);
		/* Few enough numbers that some repeat. */
		struct ferric_id id = { x, x >> 8, 0xf0 + (x >> 16 & 15),
					y % 6 };
		unsigned int length = ferric_sector_bytes(id.n);
		struct ferric_sector *sector;

		if (length + 90 > room)
			continue;
		room -= length + 90;
		sector = ferric_track_add(track, id);
		if (y >> 8 & 7) {
			random_fill(seed, sector->data, length);
			sector->state = y >> 12 & 3 ? FERRIC_SECTOR_GOOD :
						      FERRIC_SECTOR_BAD_CRC;
			sector->mark = y >> 16 & 3 ? FERRIC_MARK_DATA :
						     FERRIC_MARK_DELETED;
		} else {
			sector->state = FERRIC_SECTOR_NO_DATA;
		}
	}
}
