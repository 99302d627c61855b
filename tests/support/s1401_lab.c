// SPDX-License-Identifier: GPL-2.0-or-later
#include "userspace/image/model.h"

#include "s1401_lab.h"

struct ferric_geometry short_format(const char *format)
{
	struct ferric_geometry g = *geometry_named(format);

	g.cylinders = SHORT_CYLINDERS;
	for (unsigned int i = 0; i < g.zones; i++)
		if (g.zone[i].last_cylinder >= SHORT_CYLINDERS)
			g.zone[i].last_cylinder = SHORT_CYLINDERS - 1;
	return g;
}

void s1401_open(struct lab *lab, const struct ferric_geometry *g,
		const char *options)
{
	struct ferric_image *image = random_image(g, 1);

	save_image(image, "a.imd");
	lab_open(lab, "a.imd,chip=s1401,drive=%s:cylinders=%u%s",
		 g->inches == 8 ? "sa850" : "tm100", g->cylinders, options);
}

/* Returns how many are good. */
static unsigned int check_track(const struct ferric_track *got,
				const struct ferric_track *wanted)
{
	unsigned int good = 0;

	for (unsigned int i = 0; i < got->count; i++) {
		const struct ferric_sector *sector = &got->sector[i];
		const struct ferric_sector *known =
			img_find(wanted, sector->id);

		if (sector->state != FERRIC_SECTOR_GOOD)
			continue;
		ck_assert_msg(known, "there is no sector %u of size %u",
			      sector->id.r, sector->id.n);
		ck_assert_mem_eq(sector->data, known->data,
				 ferric_sector_bytes(sector->id.n));
		good++;
	}
	return good;
}

int s1401_read_rightly(struct lab *lab, const struct ferric_geometry *named,
		       const struct ferric_geometry *g, uint32_t seed)
{
	struct ferric_image *got = ferric_image_new(),
			    *wanted = random_image(g, seed);
	struct ferric_work work = work_on("c=0-3", 0);
	int result = ferric_read_disk(lab->device, named, &work, got, &error);
	unsigned int good = 0, all = ferric_image_tally(wanted).good;

	for (unsigned int t = 0; t < g->cylinders * 2U; t++)
		good += check_track(&got->track[t / 2][t % 2],
				    &wanted->track[t / 2][t % 2]);
	if (!result)
		result = (int)ferric_tally_bad(ferric_image_tally(got));
	ck_assert_msg(result || good == all, "%u of %u sectors pass for all",
		      good, all);
	ferric_image_free(got);
	ferric_image_free(wanted);
	return result;
}

struct ferric_job s1401_job(struct lab *lab, const struct ferric_geometry *g,
			    unsigned int cylinder)
{
	struct ferric_job job = { .tracks = 1,
				  .tries = 1,
				  .next_cylinder = FERRIC_NO_CYLINDER };

	ferric_drive_plan(ferric_drive(lab->device), g, cylinder, 0, job.plan);
	return job;
}
