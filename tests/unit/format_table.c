// SPDX-License-Identifier: GPL-2.0-or-later
/* The built-in formats. */
#include "tests/support/images.h"
#include "userspace/image/format/definition.h"
#include "userspace/image/format/text.h"

#include <errno.h>
#include <stdlib.h>

static struct ferric_error error;

static void assert_tracks_fit(const struct ferric_format *format)
{
	const struct ferric_geometry *g = format->geometry;

	for (unsigned int t = 0; t < (unsigned int)g->cylinders * g->heads;
	     t++) {
		struct ferric_plan plan;
		unsigned int capacity;
		bool fits;

		ferric_geometry_plan(g, t / g->heads, t % g->heads, &plan);
		capacity = ferric_track_capacity(plan.mode,
						 ferric_geometry_rpm(g));
		fits = ferric_plan_valid(&plan) &&
		       ferric_plan_fit(&plan, capacity);
		/* The uPD765 has no choice of lead-in. */
		plan.gaps = ferric_mode_is_mfm(plan.mode) ?
				    (struct ferric_gaps){ 80, 50, 16, 12 } :
				    (struct ferric_gaps){ 40, 26, 8, 6 };
		if (!fits || !ferric_plan_fit(&plan, capacity))
			ck_abort_msg("%s: track %u does not fit", format->name,
				     t);
	}
}

START_TEST(every_format_suits_a_real_drive)
{
	const struct ferric_format *format;
	unsigned int count = 0, eight_inch = 0;

	for (; (format = ferric_format_at(count)); count++) {
		const struct ferric_geometry *g = format->geometry;
		unsigned int mini = g->tpi == 48 ? 42 : 84;

		ck_assert_pstr_eq(ferric_geometry_check(g), NULL);
		ck_assert_uint_le(g->cylinders, g->inches == 8 ? 77 : mini);
		ck_assert(strchr(format->name, '.') && *format->description &&
			  *format->source);
		ck_assert_ptr_eq(ferric_format_find(format->name), format);
		assert_tracks_fit(format);
		eight_inch += g->inches == 8;
		for (unsigned int i = 0; i < count; i++)
			if (ferric_format_at(i)->geometry != g &&
			    !memcmp(ferric_format_at(i)->geometry, g,
				    sizeof(*g)))
				ck_abort_msg("%s repeats a layout",
					     format->name);
	}
	ck_assert_uint_ge(count, 130);
	ck_assert_uint_ge(eight_inch, 30);
}
END_TEST

START_TEST(every_format_reads_back_from_its_text_and_is_documented)
{
	const struct ferric_format *format;
	char *manual = NULL, row[64];

	assert_ok(ferric_text_load("docs/formats.md", &manual, &error));
	for (unsigned int i = 0; (format = ferric_readable_format_at(i)); i++) {
		char *text = ferric_format_text(format->geometry, format->name);
		struct ferric_geometry g;

		assert_ok(fmt_from_text(text, "text", false, format->name, &g,
					&error));
		ck_assert_msg(!memcmp(&g, format->geometry, sizeof(g)), "%s",
			      text);
		snprintf(row, sizeof(row), "| `%s` | %u |", format->name,
			 ferric_geometry_bytes(&g));
		ck_assert_msg(strstr(manual, row), "docs/formats.md lacks %s",
			      row);
		free(text);
	}
	free(manual);
}
END_TEST

/* The sector lengths and the order are those of the manual's format tables. */
START_TEST(digital_group_tracks_match_the_manual)
{
	static const struct {
		const char *name;
		unsigned int length, second_id, fill;
	} tracks[] = {
		{ "digitalgroup.8sd", 73 + 26 * 188, 2, 0xe5 },
		{ "digitalgroup.8dd", 146 + 26 * 372, 2, 0x40 },
		{ "digitalgroup.5sd", 43 + 18 * 169, 10, 0xe5 },
		{ "digitalgroup.5dd", 88 + 18 * 330, 10, 0x40 },
	};
	struct ferric_plan plan;

	ferric_geometry_plan(ferric_format_find(tracks[_i].name)->geometry, 1,
			     0, &plan);
	ck_assert_uint_eq(ferric_plan_length(&plan), tracks[_i].length);
	ck_assert_uint_eq(plan.slot[1].id.r, tracks[_i].second_id);
	ck_assert_uint_eq(plan.fill, tracks[_i].fill);
}
END_TEST

START_TEST(names_are_found_or_suggested)
{
	struct ferric_geometry g;

	assert_ok(ferric_format_load("IBM.3740", &g, &error));
	ck_assert_uint_eq(ferric_geometry_bytes(&g), 256256);
	ck_assert_int_eq(ferric_format_load("ibm3740", &g, &error), -ENOENT);
	assert_has(error.text, "did you mean ibm.3740,");
	ck_assert_int_eq(ferric_format_load("ibm.360", &g, &error), -ENOENT);
	assert_has(error.text, "did you mean pc.360,");
	ck_assert_int_eq(ferric_format_load("kaypro", &g, &error), -ENOENT);
	assert_has(error.text, "kaypro.2, kaypro.4, kaypro.800");
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, every_format_suits_a_real_drive);
	tcase_add_test(tests,
		       every_format_reads_back_from_its_text_and_is_documented);
	tcase_add_loop_test(tests, digital_group_tracks_match_the_manual, 0, 4);
	tcase_add_test(tests, names_are_found_or_suggested);
}
