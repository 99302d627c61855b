// SPDX-License-Identifier: GPL-2.0-or-later
/* Users' definitions, in Ferric's language and in Greaseweazle's. */
#include "tests/support/images.h"

#include <ctype.h>
#include <errno.h>

#define DISK "[a]\ninches = 5.25\ncylinders = 40\nheads = 1\n"
#define TRACKS "encoding = mfm\nsectors = 9\nsize = 512\n"
#define GW_DISK "disk a\ncyls = 40\nheads = 1\n"

static struct ferric_error error;
static struct ferric_geometry g;

static int load(const char *text, const char *suffix)
{
	char spec[1024];

	snprintf(spec, sizeof(spec), "%s%s",
		 scratch_file("my:formats", text, strlen(text)), suffix);
	return ferric_format_load(spec, &g, &error);
}

static void assert_is_the_sample(void)
{
	ck_assert(g.inches == 8 && g.tpi == 48 && g.turns_per_s == 6 &&
		  g.zones == 2);
	ck_assert_uint_eq(ferric_geometry_bytes(&g), 26 * 128 + 153 * 8192);
	ck_assert(g.zone[0].mode == FERRIC_FM250 && g.zone[0].ids[13] == 20);
	ck_assert(g.zone[0].gaps.gap4a == 40 && g.zone[0].gaps.gap3 == 27);
	ck_assert(g.zone[1].mode == FERRIC_MFM500 && g.zone[1].first_id == 1);
	ck_assert(g.zone[1].interleave == 3 && g.zone[1].fill == 0x40);
}

/* Every mix of encoding, byte-order mark, line end and letter case. */
START_TEST(text_may_be_saved_in_any_way)
{
	static const char *const line_ends[] = { "\n", "\r\n  ", " \r" };

	for (unsigned int way = 0; way < 3 * 2 * 2 * 3; way++) {
		unsigned int width = 1 << way % 3, big = way / 3 % 2,
			     mark = way / 6 % 2;
		FILE *out = fopen(scratch_path("a.ini"), "w");

		ck_assert_ptr_nonnull(out);
		if (mark && width == 1)
			fputs("\xef\xbb\xbf", out);
		for (unsigned int i = 0; mark && width > 1 && i < width; i++)
			fputc(0xfeff >> 8 * (big ? width - 1 - i : i) & 0xff,
			      out);
		for (const char *c = sample_ini; *c; c++) {
			char letter[2] = { (char)(big ? toupper(*c) : *c) };

			for (const char *p = *c == '\n' ? line_ends[way / 12] :
							  letter;
			     *p; p++)
				for (unsigned int i = 0; i < width; i++)
					fputc(i == big * (width - 1) ? *p : 0,
					      out);
		}
		fclose(out);
		assert_ok(
			ferric_format_load(scratch_path("a.ini"), &g, &error));
		assert_is_the_sample();
	}
	assert_ok(load(
		"# caf\xe9\nInches:\xa0\"8\"\ncylinders=77\nheads=1\nEncoding=FM\nsectors=26\nsize=128\nFirst-ID=01\x1a",
		""));
	ck_assert(ferric_geometry_same_sectors(
		&g, ferric_format_find("ibm.3740")->geometry));
}
END_TEST

START_TEST(faults_are_named_by_line)
{
	static const char *const faults[][2] = {
		{ DISK "sector = 9\n",
		  "line 5: unknown key \"sector\"; did you mean sectors?" },
		{ DISK "encoding = gcr\n",
		  "line 5: encoding must be fm or mfm" },
		{ DISK "sectors = 9.5\n",
		  "line 5: sectors must be a whole number from 1 to 64" },
		{ DISK "heads = 2\n",
		  "line 5: heads was already given on line 4" },
		{ DISK "nine sectors\n", "line 5: expected \"key = value\"" },
		{ DISK "rpm = 330\n" TRACKS, "line 5: rpm must be 300 or 360" },
		{ DISK "encoding = fm\nsectors = 9\n",
		  "line 1: this section needs a line \"size" },
		{ DISK "encoding = fm\nsectors = 9\nsize = 500\n",
		  "line 7: sectors must have 128" },
		{ DISK "encoding = fm\nsectors = 9\nsize = 512\n",
		  "line 6: the sectors do not fit" },
		{ DISK TRACKS "rate = 125\n",
		  "line 8: the rate must be MFM's" },
		{ DISK TRACKS "gap3 = 200\n",
		  "line 8: the track does not fit" },
		{ DISK TRACKS "ids = 1-8\n",
		  "line 8: ids lists 8 sectors, not 9" },
		{ DISK TRACKS "ids = 1-8 8\n",
		  "line 8: a sector ID is listed twice" },
		{ DISK "[tracks 0-38]\n" TRACKS,
		  "line 1: this format gives no sectors for cylinder 39" },
		{ DISK "[tracks 0.1]\n" TRACKS,
		  "line 5: \"0.1\" lies outside" },
		{ DISK "[tracks]\n" TRACKS,
		  "line 5: \"\" is no list of tracks" },
		{ DISK "[tracks 0,1,2,3,4,5,6,7,8]\n" TRACKS,
		  "line 5: a format can have at most 8" },
		{ "# nothing\n", "defines no format" },
		{ GW_DISK
		  "tracks * ibm.mfm\nsecs = 6\nbps = 1024*5,512\nend\nend\n",
		  "line 6: a format's track must have one sector size" },
		{ GW_DISK
		  "tracks * ibm.mfm\nsecs = 9\nbps = 512\nrate = 1000\nend\nend\n",
		  "line 4: the rate must be" },
		{ GW_DISK "tracks * ibm.mfm\nsecs = 9\nbps = 512\nend\n",
		  "\"end\" is missing" },
		{ "import \"my:formats\"\n", "does a file import itself?" },
	};

	for (size_t i = 0; i < FERRIC_COUNT(faults); i++) {
		ck_assert_int_eq(load(faults[i][0], ""), -EINVAL);
		assert_has(error.text, faults[i][1]);
	}
	ck_assert_int_eq(ferric_format_load(scratch_file("a", "ab\0\1c", 5), &g,
					    &error),
			 -EILSEQ);
}
END_TEST

START_TEST(a_file_may_hold_several)
{
	const char *two = DISK TRACKS "[b]\nrubbish = 1\n";

	ck_assert_int_eq(load(two, ""), -EINVAL);
	assert_has(error.text, "defines 2 formats");
	assert_ok(load(two, ":A"));
	ck_assert(ferric_geometry_same_sectors(
		&g, ferric_format_find("pc.180")->geometry));
	ck_assert_int_eq(load(two, ":c"), -ENOENT);
	assert_has(error.text, "did you mean a or b?");
	ck_assert_int_eq(load(DISK TRACKS DISK TRACKS, ":a"), -EINVAL);
	assert_has(error.text, "line 8: [a] is defined twice");
}
END_TEST

START_TEST(greaseweazle_definitions_load)
{
	scratch_file("sub.cfg", sample_diskdefs, strlen(sample_diskdefs));
	if (_i == 2)
		assert_ok(load("import x. \"gone\"\nimport top. \"sub.cfg\"\n",
			       ":top.mixed"));
	else
		assert_ok(load(sample_diskdefs, _i ? ":my.mixed" : ":MIXED"));
	ck_assert(g.inches == 5 && g.tpi == 48 && g.turns_per_s == 5);
	ck_assert_uint_eq(ferric_geometry_bytes(&g), 5 * 2560 + 75 * 4608);
	ck_assert_int_eq(ferric_zone_of(&g, 0, 0)->mode, FERRIC_MFM250);
	ck_assert_int_eq(ferric_zone_of(&g, 0, 0)->skew, 2);
	ck_assert_int_eq(ferric_zone_of(&g, 0, 1)->flags,
			 FERRIC_ZONE_FIXED_HEAD);
	ck_assert_mem_eq(&ferric_zone_of(&g, 3, 0)->gaps, "\0\x28\x0b\6", 4);
	ck_assert_int_eq(load(sample_diskdefs, ":flux"), -EINVAL);
	assert_has(error.text,
		   "line 5: a controller chip cannot use amiga.amigados");
}
END_TEST

START_TEST(greaseweazle_eight_inch_needs_no_speed)
{
	assert_ok(load(
		"disk a\ncyls=77\nheads=1\ntracks * ibm.fm\nsecs=26\nbps=128\nend\nend",
		""));
	ck_assert(ferric_geometry_same_sectors(
		&g, ferric_format_find("ibm.3740")->geometry));
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, text_may_be_saved_in_any_way);
	tcase_add_test(tests, faults_are_named_by_line);
	tcase_add_test(tests, a_file_may_hold_several);
	tcase_add_loop_test(tests, greaseweazle_definitions_load, 0, 3);
	tcase_add_test(tests, greaseweazle_eight_inch_needs_no_speed);
}
