// SPDX-License-Identifier: GPL-2.0-or-later
/* Containers of the home computers, gzipped files, and files of other kinds. */
#include "tests/support/images.h"
#include "tests/support/sample_files.h"
#include "userspace/disk/image_file.h"
#include "userspace/image/container.h"
#include "userspace/image/file.h"

#include <stdlib.h>

#define ROOM (2 << 20)

static struct ferric_error error;

/* The file under test, and the diskette that it was made from. */
static uint8_t data[ROOM];
static size_t size;
static struct ferric_image *made, *loaded;

static const struct kind {
	enum ferric_container container;
	struct sample_shape shape;
	const char *comment;
} kinds[] = {
	{ FERRIC_ATR, { 40, 1, 18, 0, FERRIC_FM125 } },
	{ FERRIC_ATR, { 40, 1, 26, 0, FERRIC_MFM250 } },
	{ FERRIC_ATR, { 40, 1, 18, 1, FERRIC_MFM250 } },
	{ FERRIC_ATR, { 80, 2, 18, 2, FERRIC_MFM500 } },
	{ FERRIC_VDK, { 40, 2, 18, 1, FERRIC_MFM250 }, "name" },
	{ FERRIC_JVC, { 35, 1, 18, 1, FERRIC_MFM250 } },
	{ FERRIC_DIM, { 77, 2, 8, 3, FERRIC_MFM500 }, "name" },
	{ FERRIC_MSA, { 82, 2, 11, 2, FERRIC_MFM250 } },
	{ FERRIC_MSA, { 80, 1, 2, 2, FERRIC_MFM250 } },
	{ FERRIC_FASTCOPY, { 80, 1, 10, 2, FERRIC_MFM250 } },
	{ FERRIC_DC42, { 80, 2, 9, 2, FERRIC_MFM250 }, "name" },
	{ FERRIC_DC42, { 80, 2, 18, 2, FERRIC_MFM500 }, "name" },
	{ FERRIC_D88, { 40, 2, 16, 1, FERRIC_MFM250 }, "name" },
	{ FERRIC_D88, { 77, 1, 26, 0, FERRIC_FM250 }, "name" },
	{ FERRIC_COPYQM, { 80, 2, 15, 2, FERRIC_MFM500 }, "name" },
	{ FERRIC_ANADISK, { 80, 2, 5, 3, FERRIC_MFM250 } },
	{ FERRIC_ANADISK, { 77, 1, 26, 0, FERRIC_FM250 } },
	{ FERRIC_ANADISK, { 40, 1, 10, 1, FERRIC_FM125 } },
};

static const struct sample_shape dragon = { 40, 1, 18, 1, FERRIC_MFM250 };

static FILE *start_file(void)
{
	return fmemopen(data, sizeof(data), "w");
}

static void end_file(FILE *out)
{
	size = ftell(out);
	fclose(out);
}

static void encode(enum ferric_container container)
{
	FILE *out = start_file();

	if (container == FERRIC_FLAT)
		sample_flat(made, out);
	else
		sample_file(made, container, out);
	end_file(out);
}

static void make(enum ferric_container container, struct sample_shape shape)
{
	ferric_image_free(made);
	made = sample_uniform(shape);
	encode(container);
}

/* The first of kinds[] for this container. */
static void make_usual(enum ferric_container container)
{
	const struct kind *kind = kinds;

	while (kind->container != container)
		kind++;
	make(container, kind->shape);
}

/* Replaces @old bytes at @at with @count zeros. */
static void splice_zeros(size_t at, size_t old, size_t count)
{
	memmove(data + at + count, data + at + old, size - at - old);
	memset(data + at, 0, count);
	size += count - old;
}

static void set_le(size_t at, size_t bytes, uint32_t value)
{
	for (size_t i = 0; i < bytes; i++)
		data[at + i] = value >> i * 8;
}

static const char *saved_as(const char *name)
{
	return scratch_file(name, data, size);
}

static struct ferric_tally load_as(const char *name)
{
	ferric_image_free(loaded);
	loaded = load_image(saved_as(name));
	return ferric_image_tally(loaded);
}

static struct ferric_tally load(void)
{
	return load_as("file");
}

static void refused(int code, const char *part)
{
	assert_refused(saved_as("file"), code, part);
}

static void assert_loads_as_made(void)
{
	load();
	img_adopt_order(loaded, made, NULL);
	assert_same_image(made, loaded);
}

static const struct ferric_sector *sector_at(unsigned int c, unsigned int h,
					     unsigned int r)
{
	const struct ferric_track *track = &loaded->track[c][h];

	for (unsigned int i = 0; i < track->count; i++)
		if (track->sector[i].id.r == r)
			return &track->sector[i];
	ck_abort_msg("no sector %u on cylinder %u head %u", r, c, h);
	return track->sector;
}

/* In two members, as cat makes of two gzip files. */
static void gzip_file(void)
{
	uint8_t *plain = memcpy(malloc(size), data, size);
	FILE *out = start_file();

	sample_gzip(plain, size / 3, out);
	sample_gzip(plain + size / 3, size - size / 3, out);
	end_file(out);
	free(plain);
}

START_TEST(each_kind_loads_plain_and_gzipped)
{
	make(kinds[_i].container, kinds[_i].shape);
	assert_loads_as_made();
	ck_assert_int_eq(loaded->container, kinds[_i].container);
	ck_assert_pstr_eq(loaded->comment, kinds[_i].comment);
	gzip_file();
	assert_loads_as_made();
}
END_TEST

START_TEST(a_cut_file_is_damaged_and_never_flat)
{
	char cause[64];

	snprintf(cause, sizeof(cause), "damaged %s file",
		 ferric_container_name(kinds[_i].container));
	make(kinds[_i].container, kinds[_i].shape);
	for (size_t cut = size - 300; cut > 4000; cut /= 3) {
		size = cut;
		refused(-EINVAL, cause);
		size = cut - cut % 128;
		refused(-EINVAL, cause);
	}
}
END_TEST

START_TEST(a_suffix_shows_a_file_whose_header_is_lost)
{
	static const struct {
		enum ferric_container container;
		const char *name;
	} files[] = {
		{ FERRIC_ATR, "a.atr" }, { FERRIC_VDK, "a.VDK" },
		{ FERRIC_JVC, "a.jvc" }, { FERRIC_DIM, "a.dim" },
		{ FERRIC_MSA, "a.msa" }, { FERRIC_DC42, "a.dc42" },
		{ FERRIC_D88, "a.d88" }, { FERRIC_COPYQM, "a.cqm" },
	};

	for (size_t i = 0; i < FERRIC_COUNT(files); i++) {
		make_usual(files[i].container);
		memset(data, 0xff, 200);
		assert_refused(saved_as(files[i].name), -EINVAL,
			       "is a damaged");
		make(FERRIC_FLAT, dragon);
		load_as(files[i].name);
		ck_assert_int_eq(loaded->container, FERRIC_FLAT);
	}
}
END_TEST

START_TEST(flat_files_are_not_claimed)
{
	static const uint8_t fills[] = {
		0, 1, 2, 0x12, 0x42, 0xe5, 0xf6, 0xff
	};
	uint32_t seed = 1;

	for (size_t i = 0; i < 400; i++) {
		size_t stray = i % 2 ? 0 : 2 + random_next(&seed) % 300;

		if (i < FERRIC_COUNT(fills) * 2)
			memset(data, fills[i / 2], 20000);
		else
			random_fill(&seed, data, 20000);
		ck_assert_int_eq(img_identify(data, 161280 + stray),
				 FERRIC_FLAT);
	}
}
END_TEST

START_TEST(atr_is_inverted_and_interleaved)
{
	make_usual(FERRIC_ATR);
	data[16] = 0x0f;
	load();
	ck_assert_uint_eq(sector_at(0, 0, 1)->data[0], 0xf0);
	ck_assert_uint_eq(loaded->track[0][0].sector[1].id.r, 3);
	ck_assert_uint_eq(loaded->track[0][0].sector[9].id.r, 2);
}
END_TEST

START_TEST(atr_boot_sectors_load_in_every_form)
{
	make(FERRIC_ATR, dragon);
	for (size_t i = 0; i < 3; i++)
		memset(made->track[0][0].sector[i].data + 128, 0xff, 128);
	encode(FERRIC_ATR);
	assert_loads_as_made();
	for (size_t i = 1; i <= 3; i++)
		splice_zeros(16 + i * 128, 128, 0);
	assert_loads_as_made(); /* the header still counts whole ones */
	set_le(2, 2, (size - 16) / 16);
	assert_loads_as_made();
	splice_zeros(16 + 384, 0, 384);
	assert_loads_as_made();
	set_le(2, 2, (size - 16) / 16);
	assert_loads_as_made();
}
END_TEST

START_TEST(atr_side_1_runs_backwards)
{
	make(FERRIC_ATR, (struct sample_shape){ 80, 1, 18, 1 });
	load();
	ck_assert(loaded->cylinders == 40 && loaded->heads == 2);
	ck_assert_mem_eq(sector_at(39, 1, 18)->data,
			 made->track[40][0].sector[0].data, 256);
	ck_assert_mem_eq(sector_at(0, 1, 1)->data,
			 made->track[79][0].sector[17].data, 256);
}
END_TEST

START_TEST(atr_sizes_are_checked)
{
	make(FERRIC_ATR, (struct sample_shape){ 2, 1, 18, 0 });
	ck_assert_uint_eq(load().no_data, 720 - 36);
	assert_has(noted, "leaves out 684 sectors");
	set_le(2, 2, 80);
	refused(-EINVAL, "3328 bytes follow");
	set_le(4, 2, 300);
	refused(-EINVAL, "in sectors of 300");
	make(FERRIC_ATR, (struct sample_shape){ 100, 1, 50, 1 });
	refused(-EOPNOTSUPP, "hard disk");
}
END_TEST

START_TEST(atr_is_saved_as_it_was_loaded)
{
	static const struct sample_shape shapes[] = {
		{ 40, 1, 18, 0 }, { 40, 1, 26, 0 }, { 3, 1, 18, 0 },
		{ 40, 1, 18, 1 }, { 80, 1, 18, 1 }, { 80, 2, 18, 2 },
	};

	for (size_t i = 0; i < FERRIC_COUNT(shapes); i++) {
		uint8_t *again = NULL;
		size_t length = 0;

		make(FERRIC_ATR, shapes[i]);
		load();
		assert_ok(img_serialize(loaded, FERRIC_ATR, &again, &length,
					&error));
		ck_assert_uint_eq(length, size);
		ck_assert(!memcmp(again, data, size));
		ck_assert_uint_eq(ferric_image_losses(loaded, FERRIC_ATR, NULL),
				  0);
		free(again);
	}
}
END_TEST

START_TEST(atr_losses_are_reported)
{
	make_usual(FERRIC_ATR);
	ck_assert_uint_eq(ferric_image_losses(made, FERRIC_ATR, NULL),
			  FERRIC_LOSS_LAYOUT);
	made->track[5][0].sector[2].state = FERRIC_SECTOR_BAD_CRC;
	ck_assert_uint_eq(ferric_image_losses(made, FERRIC_ATR, NULL),
			  FERRIC_LOSS_LAYOUT | FERRIC_LOSS_FLAGS);
	sample_sector(&made->track[5][0], 5, 0, 40, 0);
	ck_assert(ferric_image_losses(made, FERRIC_ATR, NULL) &
		  FERRIC_LOSS_DATA);
}
END_TEST

START_TEST(vdk_oddities)
{
	size_t whole;

	make(FERRIC_VDK, dragon);
	whole = size;
	size -= 512;
	ck_assert_uint_eq(load().no_data, 2);
	memcpy(data + whole, data, whole);
	size = whole * 2;
	refused(-EOPNOTSUPP, "more than one diskette");
	data[whole] = 0;
	refused(-EINVAL, "bytes follow the last track");
	data[9] = 3;
	refused(-EINVAL, "3 sides");
	data[11] |= 1;
	refused(-EOPNOTSUPP, "compressed");
}
END_TEST

START_TEST(jvc_headers_of_any_length_load)
{
	static const uint8_t fields[] = { 18, 1, 1, 1, 0 };
	static const size_t lengths[] = { 1, 2, 3, 4, 5, 6, 128, 255 };

	for (size_t i = 0; i < FERRIC_COUNT(lengths); i++) {
		make(FERRIC_FLAT, dragon);
		splice_zeros(0, 0, lengths[i]);
		memcpy(data, fields, lengths[i] < 5 ? lengths[i] : 5);
		assert_loads_as_made();
	}
	make(FERRIC_FLAT, (struct sample_shape){ 40, 2, 9, 2 });
	splice_zeros(0, 0, 4);
	set_le(0, 4, 0x00020209);
	ck_assert_uint_eq(load().good, 720);
	ck_assert_mem_eq(sector_at(1, 1, 0)->data,
			 made->track[1][1].sector[0].data, 512);
	make(FERRIC_JVC, (struct sample_shape){ 34, 1, 18, 1 });
	ck_assert_uint_eq(load().no_data, 18);
}
END_TEST

START_TEST(jvc_attributes_give_each_sector_its_state)
{
	struct ferric_sector *s;

	make(FERRIC_FLAT, dragon);
	for (size_t i = 720; i--;)
		splice_zeros(i * 256, 0, 1);
	splice_zeros(0, 0, 5);
	memcpy(data, (uint8_t[]){ 18, 1, 1, 1, 1 }, 5);
	s = made->track[0][0].sector;
	data[5] = 0x08;
	s[0].state = FERRIC_SECTOR_BAD_CRC;
	data[5 + 257] = 0x20;
	s[1].mark = FERRIC_MARK_DELETED;
	assert_loads_as_made();
	data[5 + 257 * 2] = 0x10;
	ck_assert_uint_eq(load().missing, 1);
}
END_TEST

START_TEST(dim_media_types_have_their_ids)
{
	static const struct {
		uint8_t type, sectors, size_code, last_id, id_head;
		unsigned int rpm;
	} media[] = {
		{ 1, 9, 3, 18, 1, 360 },
		{ 2, 15, 2, 15, 1, 360 },
		{ 3, 9, 3, 9, 0x81, 360 },
		{ 9, 18, 2, 18, 1, 300 },
	};

	for (size_t i = 0; i < FERRIC_COUNT(media); i++) {
		const struct ferric_sector *last;

		make(FERRIC_DIM, (struct sample_shape){ 80, 2, media[i].sectors,
							media[i].size_code });
		data[0] = media[i].type;
		ck_assert_uint_eq(load().good, 160U * media[i].sectors);
		last = sector_at(79, 1, media[i].last_id);
		ck_assert_uint_eq(last->id.h, media[i].id_head);
		ck_assert_mem_eq(last->data,
				 data + size - ferric_sector_bytes(last->id.n),
				 512);
		ck_assert_uint_eq(sector_at(0, 0, 1)->id.h, 0);
		ck_assert(loaded->inches == 5 && loaded->rpm == media[i].rpm);
	}
	data[0] = 5;
	refused(-EINVAL, "unknown media type 5");
}
END_TEST

START_TEST(dim_tracks_may_be_absent)
{
	make_usual(FERRIC_DIM);
	memset(data + 1, 1, 170);
	assert_loads_as_made();
	memset(data + 1 + 154, 0, 16);
	data[1 + 2] = 0;
	for (int packed = 0; packed < 2; packed++) {
		splice_zeros(256 + 2 * 8192, packed ? 8192 : 0, 0);
		ck_assert_uint_eq(load().no_data, 8);
		ck_assert_int_eq(sector_at(1, 0, 1)->state,
				 FERRIC_SECTOR_NO_DATA);
		assert_same_track(&made->track[1][1], &loaded->track[1][1]);
	}
}
END_TEST

START_TEST(msa_may_hold_part_of_a_diskette)
{
	uint8_t *boot;

	make(FERRIC_MSA, (struct sample_shape){ 30, 1, 9, 2, FERRIC_MFM250 });
	data[7] = 10;
	data[9] = 39;
	ck_assert_uint_eq(load().no_data, 90);
	ck_assert_uint_eq(loaded->tpi, 96);
	ck_assert_mem_eq(sector_at(10, 0, 1)->data,
			 made->track[0][0].sector[0].data, 512);

	/* 720 sectors of 512 bytes, 9 a track, one head. */
	boot = made->track[0][0].sector[0].data;
	memcpy(boot + 11, "\0\2\2\1\0\2\x70\0\xd0\2\xf8\2\0\x09\0\1", 17);
	encode(FERRIC_MSA);
	ck_assert_uint_eq(load().no_data, 450);
	data[3] = 10;
	refused(-EINVAL, "cylinder 0 head 0 does not unpack");
}
END_TEST

START_TEST(fastcopy_of_used_sectors_is_named)
{
	make_usual(FERRIC_FASTCOPY);
	data[3] = 1;
	size -= 10240;
	refused(-EOPNOTSUPP, "used sectors only");
}
END_TEST

START_TEST(diskcopy_is_checked)
{
	make_usual(FERRIC_DC42);
	data[70] = 1440 * 12 / 256;
	data[71] = 1440 * 12 % 256;
	splice_zeros(size, 0, (size_t)1440 * 12);
	assert_loads_as_made();
	data[size - 1] = 1;
	refused(-EINVAL, "tags fail their checksum");
	data[5000] ^= 1;
	refused(-EINVAL, "sectors fail their checksum");
	make(FERRIC_DC42, (struct sample_shape){ 80, 2, 10, 2 });
	data[80] = 1;
	refused(-EOPNOTSUPP, "800K in Apple's GCR");
}
END_TEST

START_TEST(d88_keeps_each_status)
{
	struct ferric_sector *s;

	make_usual(FERRIC_D88);
	made->track[0][0].mode = FERRIC_FM125;
	s = made->track[3][1].sector;
	s[0].state = FERRIC_SECTOR_BAD_CRC;
	s[1].mark = FERRIC_MARK_DELETED;
	s[2].state = FERRIC_SECTOR_NO_DATA;
	s[3].state = FERRIC_SECTOR_MISSING;
	memset(s[2].data, 0, 256);
	memset(s[3].data, 0, 256);
	encode(FERRIC_D88);
	assert_loads_as_made();
	data[688 + 8] = 0xa0;
	data[688 + 272 + 8] = 0x77;
	ck_assert_uint_eq(load().bad_crc, 3);
	set_le(688 + 14, 2, 5000);
	refused(-EINVAL, "cylinder 0 head 0 lacks some of its 16");
	data[688 + 4] = 0;
	refused(-EINVAL, "has data but no sectors");
}
END_TEST

START_TEST(d88_tables_vary)
{
	make(FERRIC_D88, (struct sample_shape){ 40, 1, 16, 1, FERRIC_MFM250 });
	splice_zeros(672, 16, 0);
	set_le(28, 4, size);
	for (size_t t = 0; t < 80; t++)
		set_le(32 + t * 4, 4, t % 2 ? 0 : 672 + t / 2 * 16 * 272);
	assert_loads_as_made();
	for (size_t t = 0; t < 80; t++)
		set_le(32 + t * 4, 4, t >= 40 ? 0 : 672 + t * 16 * 272);
	assert_loads_as_made();
	set_le(32 + 8, 4, size + 1);
	refused(-EINVAL, "lies outside");
	memcpy(data + size, data, size);
	size *= 2;
	refused(-EOPNOTSUPP, "head -c 174752");
}
END_TEST

static void set_copyqm_field(size_t at, uint8_t value)
{
	data[132] += data[at] - value;
	data[at] = value;
}

START_TEST(copyqm_is_checked)
{
	make(FERRIC_COPYQM, (struct sample_shape){ 30, 2, 9, 2 });
	set_copyqm_field(0x5b, 40);
	set_copyqm_field(0x71, 0x40);
	set_copyqm_field(0x74, 2);
	ck_assert_uint_eq(load().no_data, 180);
	ck_assert_uint_eq(loaded->track[0][0].sector[2].id.r, 0x42);
	ck_assert_mem_eq(sector_at(29, 1, 0x42)->data,
			 made->track[29][1].sector[1].data, 512);
	data[200] ^= 1;
	refused(-EINVAL, "fail their CRC");
	data[0x10]++;
	refused(-EINVAL, "header fails its checksum");
}
END_TEST

START_TEST(anadisk_keeps_ids_without_data)
{
	struct ferric_sector *s;

	make_usual(FERRIC_ANADISK);
	s = made->track[0][0].sector;
	s[1].state = FERRIC_SECTOR_NO_DATA;
	memset(s[1].data, 0, 1024);
	s[2].id.c = 77;
	encode(FERRIC_ANADISK);
	assert_loads_as_made();
	data[size - 1032 + 1] = 2;
	refused(-EINVAL, "no sector starts at byte");
}
END_TEST

START_TEST(a_gzipped_flat_file_is_its_plain_bytes)
{
	struct image_file *file = NULL;

	make(FERRIC_FLAT, (struct sample_shape){ 80, 1, 10, 1 });
	gzip_file();
	load_as("a.SSD.gz");
	assert_has(noted, "acorn.dfs80");
	assert_ok(image_file_load(saved_as("a.img"), NULL, &file, &error));
	encode(FERRIC_FLAT);
	ck_assert(file->size == size && !memcmp(file->data, data, size));
	ck_assert_int_eq(image_file_check_writable(file, &error), -EROFS);
	ck_assert_int_eq(image_file_save_flat(file, data, size, &error),
			 -EROFS);
	assert_has(error.text, "gunzip");
	image_file_free(file);
	ck_assert_str_eq(ferric_file_suffix("a.b/c.GZ"), "");
	ck_assert_int_eq(ferric_container_for("a.imd.gz", NULL), -EINVAL);
}
END_TEST

START_TEST(bad_gzip_files_are_refused)
{
	FILE *out;

	make_usual(FERRIC_ATR);
	gzip_file();
	splice_zeros(size, 0, 100);
	assert_loads_as_made();
	data[size - 1] = 1;
	refused(-EINVAL, "other data follows");
	size -= 100;
	data[size - 6] ^= 1;
	refused(-EINVAL, "damaged gzip file");
	size = 12800;
	refused(-EINVAL, "gzip file: it is truncated");
	gzip_file();
	refused(-EINVAL, "inside another");

	memset(data, 0, ROOM);
	out = fopen(scratch_path("bomb"), "w");
	for (int i = 0; i < 9; i++)
		sample_gzip(data, ROOM, out);
	fclose(out);
	assert_refused(scratch_path("bomb"), -EFBIG, "limit of 16 MB");
}
END_TEST

START_TEST(a_diskette_may_start_with_an_archive)
{
	make_usual(FERRIC_ATR);
	gzip_file();
	splice_zeros(size, 0, 368640 - size);
	load_as("a.img");
	ck_assert_int_eq(loaded->container, FERRIC_FLAT);
	load_as("a.gz");
	ck_assert_int_eq(loaded->container, FERRIC_ATR);
	memcpy(data, "PK\3\4", 5);
	ck_assert_uint_eq(load().good, 720);
}
END_TEST

START_TEST(other_containers_are_named)
{
	static const struct {
		char start[32];
		size_t size;
		const char *name;
	} files[] = {
		{ "PK\3\4", 368640 + 128, "a zip archive; unpack" },
		{ "\x28\xb5\x2f\xfd", 1280, "zstd" },
		{ "\x20\x55-lh5-", 1280, "LHA" },
		{ "RSY\0\3", 737280 + 256, "Pasti" },
		{ "AT8X", 92160 + 128, "ATX" },
		{ "\x0d\4\x20\0name=KryoFlux", 12800, "KryoFlux" },
		{ "MFM_DISK", 368640, "Oric" },
		{ "DOS", 901120, "Amiga ADF" },
		{ "\xaa\x59\xf0\0\0\2", 12800, "SaveDskF" },
		{ "\0\0\0\0\x90\0\0\0\0\x10\0\0\0\x40\x13\0"
		  "\0\4\0\0\x08\0\0\0\2\0\0\0\x4d",
		  1265664, "Anex86" },
	};

	for (size_t i = 0; i < FERRIC_COUNT(files); i++) {
		struct image_file *file;

		size = files[i].size;
		memset(data, 0, size);
		memcpy(data, files[i].start, sizeof(files[i].start));
		refused(-EINVAL, files[i].name);
		ck_assert_int_eq(image_file_load(saved_as("a"), NULL, &file,
						 &error),
				 -EINVAL);
	}
}
END_TEST

START_TEST(containers_with_no_long_signature_are_named)
{
	size = 0x5000;
	memset(data, 0, size);
	data[0] = 0x5a;
	data[1] = 0xa5;
	data[0x102] = 39;
	data[0x103] = 2;
	refused(-EINVAL, "TransCopy");
	/* Forty tracks of 510 packed bytes. */
	memset(data, 0, size);
	for (size_t at = 0; at < size; at += 512) {
		data[at] = 0xfe;
		data[at + 1] = 1;
	}
	refused(-EINVAL, "CFI");
	size = 337568;
	memset(data, 0xe5, size);
	refused(-EINVAL, "Altair");
}
END_TEST

START_TEST(the_released_count_is_no_container)
{
	ck_assert_int_eq(FERRIC_CONTAINERS, 9);
	ck_assert_str_eq(ferric_container_name(FERRIC_CONTAINERS), "unknown");
	ck_assert_str_eq(ferric_container_name(FERRIC_SCP + 1), "unknown");
	ck_assert(!img_can_save(FERRIC_CONTAINERS));
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, each_kind_loads_plain_and_gzipped, 0,
			    FERRIC_COUNT(kinds));
	tcase_add_loop_test(tests, a_cut_file_is_damaged_and_never_flat, 0,
			    FERRIC_COUNT(kinds));
	tcase_add_test(tests, a_suffix_shows_a_file_whose_header_is_lost);
	tcase_add_test(tests, flat_files_are_not_claimed);
	tcase_add_test(tests, atr_is_inverted_and_interleaved);
	tcase_add_test(tests, atr_boot_sectors_load_in_every_form);
	tcase_add_test(tests, atr_side_1_runs_backwards);
	tcase_add_test(tests, atr_sizes_are_checked);
	tcase_add_test(tests, atr_is_saved_as_it_was_loaded);
	tcase_add_test(tests, atr_losses_are_reported);
	tcase_add_test(tests, vdk_oddities);
	tcase_add_test(tests, jvc_headers_of_any_length_load);
	tcase_add_test(tests, jvc_attributes_give_each_sector_its_state);
	tcase_add_test(tests, dim_media_types_have_their_ids);
	tcase_add_test(tests, dim_tracks_may_be_absent);
	tcase_add_test(tests, msa_may_hold_part_of_a_diskette);
	tcase_add_test(tests, fastcopy_of_used_sectors_is_named);
	tcase_add_test(tests, diskcopy_is_checked);
	tcase_add_test(tests, d88_keeps_each_status);
	tcase_add_test(tests, d88_tables_vary);
	tcase_add_test(tests, copyqm_is_checked);
	tcase_add_test(tests, anadisk_keeps_ids_without_data);
	tcase_add_test(tests, a_gzipped_flat_file_is_its_plain_bytes);
	tcase_add_test(tests, bad_gzip_files_are_refused);
	tcase_add_test(tests, a_diskette_may_start_with_an_archive);
	tcase_add_test(tests, other_containers_are_named);
	tcase_add_test(tests, containers_with_no_long_signature_are_named);
	tcase_add_test(tests, the_released_count_is_no_container);
}
