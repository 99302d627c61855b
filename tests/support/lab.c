// SPDX-License-Identifier: GPL-2.0-or-later
#include "userspace/device/device_private.h"

#include "lab.h"

#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

const char *const chip_names[CHIPS] = { "fd1791", "wd1772", "upd765a",
					"fd1793", "wd1770", "wd1773" };
struct ferric_error error;

static void keep_note(void *context, const char *text)
{
	struct lab *lab = context;
	size_t length = strlen(lab->notes);

	snprintf(lab->notes + length, sizeof(lab->notes) - length, "%s\n",
		 text);
}

void lab_open(struct lab *lab, const char *format, ...)
{
	struct ferric_notes notes = { keep_note, lab };
	struct ferric_options options = { .writable = true, .notes = &notes };
	char text[1024], specs[FERRIC_UNITS][PATH_MAX], *rest = text, *word;
	const char *pointers[FERRIC_UNITS];
	unsigned int count = 0;
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	for (; count < FERRIC_UNITS && (word = strsep(&rest, " ")); count++) {
		snprintf(specs[count], PATH_MAX, "%s",
			 *word == ',' ? word : scratch_path(word));
		pointers[count] = specs[count];
	}
	memset(lab, 0, sizeof(*lab));
	assert_ok(sim_open(pointers, count,
			   &(struct sim_options){ ferric_profile_parse,
						  .notes = &notes },
			   &lab->sim, &error));
	for (unsigned int i = 0; i < FERRIC_UNITS; i++) {
		struct transport *transport;

		assert_ok(
			transport_attach_sim(lab->sim, i, &transport, &error));
		assert_ok(ferric_open_transport(transport, &options,
						&lab->unit[i], &error));
	}
	lab->board = &lab->sim->board;
	lab->device = lab->unit[0];
}

void lab_without_flux(struct lab *lab)
{
	for (unsigned int i = 0; i < FERRIC_UNITS; i++)
		lab->unit[i]->passes_flux = false;
}

void lab_close(struct lab *lab)
{
	for (unsigned int i = 0; i < FERRIC_UNITS; i++)
		ferric_close(lab->unit[i], NULL);
	ck_assert_msg(!sim_violations(lab->sim), "%s",
		      sim_violation(lab->sim, 0));
	sim_free(lab->sim);
}

void lab_control(struct lab *lab, const char *format, ...)
{
	char line[PATH_MAX];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	assert_ok(sim_control(lab->sim, line, &error));
}

void lab_idle(struct lab *lab, unsigned int ms)
{
	uint64_t until = sim_now_ns(lab->sim) + ms * MS;

	while (sim_now_ns(lab->sim) < until)
		sim_run(lab->sim);
}

unsigned int lab_command(struct ferric *device, uint64_t cdb, const void *out,
			 uint32_t out_len, void *in, uint32_t in_len)
{
	uint8_t block[FERRIC_CDB_BYTES];
	int result;

	for (unsigned int i = 0; i < sizeof(block); i++)
		block[i] = cdb >> (40 - 8 * i);
	result =
		ferric_command(device, block, out, out_len, in, in_len, &error);
	ck_assert_msg(!result || result == -EREMOTEIO, "%s", error.text);
	return ferric_status_code(ferric_status(device));
}

const struct ferric_geometry *geometry_named(const char *format)
{
	const struct ferric_format *found = ferric_format_find(format);

	ck_assert_msg(found, "no format %s", format);
	return found->geometry;
}

void lab_use_format(struct ferric *device, const char *format)
{
	ck_assert_uint_eq(lab_command(device, 0x4d0000000000,
				      geometry_named(format),
				      sizeof(struct ferric_geometry), NULL, 0),
			  0);
}

struct ferric_image *random_image(const struct ferric_geometry *g,
				  uint32_t seed)
{
	struct ferric_image *image = ferric_image_from_geometry(g);

	ck_assert_ptr_nonnull(image);
	for (unsigned int t = 0; t < g->cylinders * 2U; t++) {
		struct ferric_track *track = &image->track[t / 2][t % 2];

		for (unsigned int i = 0; i < track->count; i++) {
			struct ferric_sector *sector = &track->sector[i];
			uint32_t own = seed << 20 | t << 8 | sector->id.r;

			sector->state = FERRIC_SECTOR_GOOD;
			random_fill(&own, sector->data,
				    ferric_sector_bytes(sector->id.n));
		}
	}
	return image;
}

void save_image(struct ferric_image *image, const char *name)
{
	assert_ok(ferric_image_save(image, scratch_path(name),
				    ferric_container_for(name, NULL),
				    FERRIC_SAVE_REPLACE, &error));
	ferric_image_free(image);
}

void make_disk(const char *name, const char *format, uint32_t seed)
{
	save_image(random_image(geometry_named(format), seed), name);
}

struct ferric_work work_on(const char *tracks, unsigned int retries)
{
	struct ferric_work work = { .retries = retries };

	if (tracks)
		assert_ok(ferric_tracks_parse(tracks, &work.tracks, &error));
	return work;
}

struct ferric_sector *sector_of(struct ferric_image *image,
				unsigned int cylinder, unsigned int head,
				unsigned int r)
{
	struct ferric_track *track = &image->track[cylinder][head];
	unsigned int i = 0;

	while (i < track->count && track->sector[i].id.r != r)
		i++;
	if (i == track->count)
		ck_abort_msg("no sector %u on cylinder %u, head %u", r,
			     cylinder, head);
	return &track->sector[i];
}

void assert_same_sectors(const struct ferric_image *actual,
			 const struct ferric_image *expected)
{
	ck_assert_uint_gt(ferric_image_tally(actual).good, 0);
	for (unsigned int t = 0; t < FERRIC_MAX_CYLINDERS * 2; t++) {
		const struct ferric_track *track = &actual->track[t / 2][t % 2];

		if (track->present &&
		    track->count != expected->track[t / 2][t % 2].count)
			ck_abort_msg("cylinder %u, head %u has %u sectors",
				     t / 2, t % 2, track->count);
		for (unsigned int i = 0; i < track->count; i++) {
			const struct ferric_sector *is = &track->sector[i];
			const struct ferric_sector *was =
				sector_of((struct ferric_image *)expected,
					  t / 2, t % 2, is->id.r);

			if (is->state != FERRIC_SECTOR_GOOD ||
			    !ferric_id_equal(is->id, was->id) ||
			    memcmp(is->data, was->data,
				   ferric_sector_bytes(is->id.n)) != 0)
				ck_abort_msg(
					"cylinder %u, head %u, sector %u differs (state %u)",
					t / 2, t % 2, is->id.r, is->state);
		}
	}
}
