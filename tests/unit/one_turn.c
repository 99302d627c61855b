// SPDX-License-Identifier: GPL-2.0-or-later
/* A read with no format: one turn a track, and nothing on it is missed. */
#include "userspace/image/cells.h"

#include "tests/support/lab.h"

#include <stdlib.h>

#define CYLINDERS 5
#define PLANTED_R 0x63
#define MFM_GAP_CELLS 0x9254 /* 4E */
#define SYNC_BYTES 16 /* the zeros and A1 bytes that are copied with a field */

static struct lab lab;

static struct ferric_image *read_all(unsigned int cylinders)
{
	struct ferric_work work = { .tracks.some_cylinders = true };
	struct ferric_image *image = ferric_image_new();

	memset(work.tracks.cylinder, true, cylinders);
	assert_ok(ferric_read_disk(lab.device, NULL, &work, image, &error));
	return image;
}

static struct ferric_image *short_disk(const char *format,
				       unsigned int cylinders, uint32_t seed)
{
	struct ferric_geometry g = *geometry_named(format);

	g.cylinders = cylinders;
	return random_image(&g, seed);
}

static struct cells *cells_at(unsigned int t)
{
	return &diskette_surface(lab.sim->disk[0], t / 2, t % 2)->cells;
}

/* The sectors' places among @cells, which must be at the native rate. */
static struct img_separated spans_of(struct img_cells cells, unsigned int mode)
{
	struct img_separated found;

	ck_assert_int_eq(img_separate(&cells, mode, 300, &found), 0);
	free(found.cells.bits);
	return found;
}

/* Leaves a gap where a sector was. Returns it, less a margin at each end. */
static struct img_span erase_sector(unsigned int t, unsigned int slot)
{
	struct cells *cells = cells_at(t);
	struct img_span span =
		spans_of((struct img_cells){ cells->bits, cells->count },
			 FERRIC_MFM250)
			.span[slot];

	span.start -= SYNC_BYTES * IMG_BYTE_CELLS;
	for (uint32_t at = span.start; at < span.end; at += IMG_BYTE_CELLS)
		cells_put(cells, at, MFM_GAP_CELLS, IMG_BYTE_CELLS);
	return span;
}

/* The gap behind the sector in @slot, which may reach past the index. */
static struct img_span gap_after(unsigned int t, unsigned int slot)
{
	struct cells *cells = cells_at(t);
	struct img_separated found = spans_of(
		(struct img_cells){ cells->bits, cells->count }, FERRIC_MFM250);
	uint32_t next = found.span[(slot + 1) % found.count].start;

	if (slot + 1 == found.count)
		next += cells->count;
	return (struct img_span){ found.span[slot].end + 2 * IMG_BYTE_CELLS,
				  next - (SYNC_BYTES + 2) * IMG_BYTE_CELLS };
}

enum oddity { STRAY_ID, OTHER_DENSITY, ODD_SIZE, ODDITIES };

/* Writes @donor's only sector, or its ID alone, anywhere in @room. */
static void plant(struct ferric_track *donor, bool id_only, unsigned int t,
		  struct img_span room, uint32_t *seed)
{
	unsigned int widen = ferric_mode_is_mfm(donor->mode) ? 1 : 2;
	struct cells *cells = cells_at(t);
	struct img_cells from;
	struct img_span span;
	uint32_t at;

	assert_ok(img_encode(donor, 300, &from, &error));
	span = spans_of(from, donor->mode).span[0];
	if (id_only)
		span.end = span.start + 7 * IMG_BYTE_CELLS;
	span.start -= (widen == 1 ? 15 : 6) * IMG_BYTE_CELLS;
	span.end += IMG_BYTE_CELLS;
	ck_assert_uint_gt(room.end - room.start,
			  (span.end - span.start) * widen);
	at = room.start + random_next(seed) % (room.end - room.start -
					       (span.end - span.start) * widen);
	for (uint32_t i = span.start; i < span.end; i++, at += widen)
		cells_put(cells, at % cells->count, img_cell(&from, i), widen);
	free(from.bits);
}

static void assert_planted(struct ferric_image *image, unsigned int t,
			   const struct ferric_sector *planted,
			   enum oddity oddity)
{
	const struct ferric_sector *found =
		sector_of(image, t / 2, t % 2, PLANTED_R);

	ck_assert(ferric_id_equal(found->id, planted->id));
	ck_assert_uint_eq(found->flags, oddity == OTHER_DENSITY ?
						FERRIC_FLAG_OTHER_DENSITY :
						0);
	ck_assert_uint_eq(found->state, oddity == STRAY_ID ?
						FERRIC_SECTOR_NO_DATA :
						FERRIC_SECTOR_GOOD);
	if (oddity != STRAY_ID)
		ck_assert_mem_eq(found->data, planted->data,
				 ferric_sector_bytes(planted->id.n));
}

/*
 * Every track lacks the same sector, so the chip finds all that is predicted,
 * each in its place. Only the flux can show what was planted.
 */
START_TEST(whatever_is_planted_anywhere_is_found)
{
	uint32_t seed = _i * 7919 + 1;
	enum oddity oddity = _i % ODDITIES;
	unsigned int t = random_next(&seed) % (CYLINDERS * 2);
	unsigned int hole = random_next(&seed) % 9;
	struct ferric_track donor = { .mode = oddity == OTHER_DENSITY ?
						      FERRIC_FM125 :
						      FERRIC_MFM250 };
	struct ferric_sector *planted = ferric_track_add(
		&donor, (struct ferric_id){ t / 2, t % 2, PLANTED_R,
					    oddity == STRAY_ID ? 2 :
					    oddity == ODD_SIZE ? _i / 9 % 2 :
								 0 });
	struct ferric_image *image;
	struct img_span room = { 0 };

	random_fill(&seed, planted->data, ferric_sector_bytes(planted->id.n));
	save_image(short_disk("pc.360", CYLINDERS, seed), "a.imd");
	lab_open(&lab, "a.imd,drive=tm100,chip=%s,parts=%u%s",
		 chip_names[_i / ODDITIES % FAMILIES], seed,
		 random_next(&seed) % 4 ? "" : ",fault=wobble:pct=1");
	for (unsigned int i = 0; i < CYLINDERS * 2; i++) {
		struct img_span span = erase_sector(i, hole);

		room = i == t ? span : room;
	}
	if (oddity == STRAY_ID)
		room = gap_after(t, random_next(&seed) % 8);
	plant(&donor, oddity == STRAY_ID, t, room, &seed);
	image = read_all(CYLINDERS);
	assert_planted(image, t, planted, oddity);
	ck_assert_uint_eq(ferric_image_tally(image).good,
			  CYLINDERS * 2 * 8 + (oddity != STRAY_ID));
	ck_assert_uint_eq(ferric_tally_bad(ferric_image_tally(image)),
			  oddity == STRAY_ID);
	ferric_track_clear(&donor);
	ferric_image_free(image);
	lab_close(&lab);
}
END_TEST

static unsigned int chip_reads(void)
{
	struct ferric_counters counters;

	ck_assert(!lab_command(lab.device, 0x4b0000000000, NULL, 0, &counters,
			       sizeof(counters)));
	return ferric_get32(counters.reads);
}

/* Without flux, as with older firmware, it takes two and gives the same. */
START_TEST(a_track_takes_one_turn)
{
	const unsigned int cylinders = 12, tracks = 2 * cylinders;
	struct ferric_image *made = short_disk("kaypro.4", cylinders, 1),
			    *image;
	bool has_flux = _i < FAMILIES;
	unsigned long turns;

	save_image(ferric_image_copy(made), "a.imd");
	lab_open(&lab, "a.imd,drive=tm100,chip=%s", chip_names[_i % FAMILIES]);
	if (!has_flux)
		lab_without_flux(&lab);
	assert_ok(ferric_start(lab.device, &error));
	turns = lab.board->fdd[0].loaded_turns;
	image = read_all(cylinders);
	turns = lab.board->fdd[0].loaded_turns - turns;
	ck_assert_msg(has_flux ? turns <= tracks * 1.25 : turns >= tracks * 2UL,
		      "%lu turns", turns);
	ck_assert_uint_eq(ferric_image_tally(image).good, tracks * 10UL);
	assert_same_sectors(image, made);
	for (unsigned int t = 0; t < tracks; t++)
		for (unsigned int i = 0; i < 10; i++)
			ck_assert(ferric_id_equal(
				img_track(image, t)->sector[i].id,
				img_track(made, t)->sector[i].id));
	/* All but the first two cylinders are predicted. */
	ck_assert_uint_ge(chip_reads(), (tracks - 4) * 10UL);
	ferric_image_free(image);
	ferric_image_free(made);
	lab_close(&lab);
}
END_TEST

START_TEST(one_track_on_a_blank_side_is_found_on_any_cylinder)
{
	const unsigned int cylinders = 12, cylinder = 2 + _i;
	struct ferric_image *made = short_disk("pc.360", cylinders, 1), *image;

	for (unsigned int c = 0; c < cylinders; c++)
		if (c != cylinder)
			ferric_track_clear(&made->track[c][1]);
	save_image(made, "a.imd");
	lab_open(&lab, "a.imd,drive=tm100,chip=%s", chip_names[_i % FAMILIES]);
	image = read_all(cylinders);
	ck_assert_uint_eq(image->track[cylinder][1].count, 9);
	ck_assert_uint_eq(ferric_image_tally(image).good,
			  (cylinders + 1) * 9UL);
	ferric_image_free(image);
	lab_close(&lab);
}
END_TEST

/* No other track has it, and a uPD765A does not list a damaged ID. */
START_TEST(a_sector_with_a_damaged_id_counts_as_missing)
{
	struct ferric_image *made = short_disk("pc.320", CYLINDERS, 1), *image;

	ferric_track_add(&made->track[3][1],
			 (struct ferric_id){ 3, 1, PLANTED_R, 2 });
	save_image(made, "a.imd");
	lab_open(&lab, "a.imd,chip=%s,fault=idcrc:c=3:h=1:s=%d", chip_names[_i],
		 PLANTED_R);
	image = read_all(CYLINDERS);
	ck_assert_uint_eq(ferric_image_tally(image).good, CYLINDERS * 2UL * 8);
	ck_assert_uint_eq(ferric_image_tally(image).missing, 1);
	ferric_image_free(image);
	lab_close(&lab);
}
END_TEST

START_TEST(a_link_too_slow_for_flux_costs_only_turns)
{
	struct ferric_image *made = short_disk("ibm.sys34", 6, 1), *image;

	save_image(ferric_image_copy(made), "a.imd");
	lab_open(&lab, "a.imd,fault=slowusb:n=2");
	image = read_all(6);
	ck_assert_uint_eq(ferric_image_tally(image).good, 6 * 2UL * 26);
	assert_same_sectors(image, made);
	assert_says(lab.notes, "flux was lost");
	ferric_image_free(image);
	ferric_image_free(made);
	lab_close(&lab);
}
END_TEST

static const struct transport_ops *real_ops;

static int exchange_little(struct transport *transport, const uint8_t *cdb,
			   const void *out, uint32_t out_len, void *in,
			   uint32_t in_len, struct ferric_status *status,
			   struct ferric_error *failure)
{
	if (in_len + sizeof(*status) > 32768)
		return ferric_fail(failure, -ENOMEM, "no memory");
	return real_ops->exchange(transport, cdb, out, out_len, in, in_len,
				  status, failure);
}

START_TEST(a_module_that_is_short_of_memory_costs_only_turns)
{
	struct ferric_image *made = short_disk("pc.1200", 4, 1), *image;
	struct transport_ops ops = { exchange_little };

	save_image(ferric_image_copy(made), "a.imd");
	lab_open(&lab, "a.imd,drive=fd55gfr");
	real_ops = ferric_transport(lab.device)->ops;
	ferric_transport(lab.device)->ops = &ops;
	image = read_all(4);
	ferric_transport(lab.device)->ops = real_ops;
	ck_assert_uint_eq(ferric_image_tally(image).good, 4 * 2UL * 15);
	ck_assert_uint_eq(ferric_tally_bad(ferric_image_tally(image)), 0);
	assert_same_sectors(image, made);
	ferric_image_free(image);
	ferric_image_free(made);
	lab_close(&lab);
}
END_TEST

void add_tests(TCase *tests)
{
	const char *seeds = getenv("FERRIC_SEEDS");

	tcase_add_loop_test(tests, whatever_is_planted_anywhere_is_found, 0,
			    seeds ? (int)strtol(seeds, NULL, 10) : 45);
	tcase_add_loop_test(tests, a_track_takes_one_turn, 0, 2 * FAMILIES);
	tcase_add_loop_test(tests,
			    one_track_on_a_blank_side_is_found_on_any_cylinder,
			    0, 5);
	tcase_add_loop_test(tests, a_sector_with_a_damaged_id_counts_as_missing,
			    0, FAMILIES);
	tcase_add_test(tests, a_link_too_slow_for_flux_costs_only_turns);
	tcase_add_test(tests,
		       a_module_that_is_short_of_memory_costs_only_turns);
}
