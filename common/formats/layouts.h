/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Each distinct layout, once. Only formats.c includes this. Without GAPS(), a
 * track gets IBM's gaps, shortened as far as it needs.
 */

/* clang-format off */

/* Inches, tpi and turns a second. */
#define EIGHT	8, 48, 6
#define MINI	5, 48, 5
#define QUAD	5, 96, 5
#define HIGH	5, 96, 6
#define MINI100	5, 100, 5

#define GAPS(gap4a, gap1, gap3, sync) .gaps = { gap4a, gap1, gap3, sync }
#define IBM_FM		GAPS(40, 26, 27, 6)
#define IBM_MFM		GAPS(80, 50, 54, 12)
#define ID_HEAD(head)	.flags = FERRIC_ZONE_FIXED_HEAD, .id_head = (head)
#define BOTH		FERRIC_BOTH_HEADS

/* The tracks of cylinders @first to @last, numbered from @id at @factor:1. */
#define ZONE(first, last, mask, rate, count, bytes, id, factor, filler, ...)	\
	{ first, last, mask, FERRIC_##rate, (bytes) / 256 - (bytes) / 1024,	\
	  count, id, factor, .fill = (filler), __VA_ARGS__ }
#define ZONED(name, media, cylinders, heads, zones, ...)			\
	static const struct ferric_geometry name = {				\
		media, cylinders, heads, zones, .zone = { __VA_ARGS__ } }
#define PLAIN(name, media, cylinders, heads, ...)				\
	static const struct ferric_geometry name = {				\
		media, cylinders, heads, 1,					\
		.zone = { ZONE(0, (cylinders) - 1, BOTH, __VA_ARGS__) } }

#define BOOT_3740(mask) ZONE(0, 0, mask, FM250, 26, 128, 1, 1, 0xe5, IBM_FM)
#define BOOT_SIDE_1	ZONE(0, 0, FERRIC_HEAD1, MFM500, 26, 256, 1, 1, 0xe5)
/* 8-inch double density behind a single-density track 0 on the sides in @mask. */
#define BOOTED(name, heads, mask, ...)						\
	ZONED(name, EIGHT, 77, heads, 2, BOOT_3740(mask),			\
	      ZONE(0, 76, BOTH, MFM500, __VA_ARGS__))
/* The S-1401's density mode 40: track 0 is FM, with sectors of half the size. */
#define HALVED(name, media, cylinders, fm, mfm, count, bytes)			\
	static const struct ferric_geometry name = {				\
		media, cylinders, 1, 2, .zone = {				\
		ZONE(0, 0, FERRIC_HEAD0, fm, count, (bytes) / 2, 1, 1, 0xe5, IBM_FM), \
		ZONE(0, (cylinders) - 1, BOTH, mfm, count, bytes, 1, 1, 0x40, IBM_MFM) } }

/* 8-inch. Columns: cylinders, heads, mode, sectors, size, first ID, interleave, fill. */
PLAIN(e1_fm26,		EIGHT, 77, 1, FM250,  26,  128, 1, 1, 0xe5, IBM_FM);
PLAIN(e2_fm26,		EIGHT, 77, 2, FM250,  26,  128, 1, 1, 0xe5, IBM_FM);
PLAIN(e2_fm26_head0,	EIGHT, 77, 2, FM250,  26,  128, 1, 1, 0xe5, ID_HEAD(0));
PLAIN(e1_fm15,		EIGHT, 77, 1, FM250,  15,  256, 1, 1, 0xe5, IBM_FM);
PLAIN(e1_fm8,		EIGHT, 77, 1, FM250,   8,  512, 1, 1, 0xe5, IBM_FM);
PLAIN(e1_fm4,		EIGHT, 77, 1, FM250,   4, 1024, 1, 1, 0xe5, IBM_FM);
PLAIN(e1_mfm40,		EIGHT, 77, 1, MFM500, 40,  128, 1, 1, 0x40, IBM_MFM);
PLAIN(e1_mfm26,		EIGHT, 77, 1, MFM500, 26,  256, 1, 1, 0x40, IBM_MFM);
PLAIN(e1_mfm15,		EIGHT, 77, 1, MFM500, 15,  512, 1, 1, 0x40, IBM_MFM);
PLAIN(e1_mfm8,		EIGHT, 77, 1, MFM500,  8, 1024, 1, 1, 0x40, IBM_MFM);
PLAIN(e1_mfm16,		EIGHT, 77, 1, MFM500, 16,  512, 1, 1, 0xe5);
PLAIN(e2_mfm26,		EIGHT, 77, 2, MFM500, 26,  256, 1, 1, 0xe5);
PLAIN(e2_mfm8,		EIGHT, 77, 2, MFM500,  8, 1024, 1, 1, 0xe5);
HALVED(e1_halved26,	EIGHT, 77, FM250, MFM500, 26,  256);
HALVED(e1_halved15,	EIGHT, 77, FM250, MFM500, 15,  512);
HALVED(e1_halved8,	EIGHT, 77, FM250, MFM500,  8, 1024);
BOOTED(e1_boot15,	1, FERRIC_HEAD0, 15,  512, 1, 1, 0xe5);
BOOTED(e1_boot16,	1, FERRIC_HEAD0, 16,  512, 1, 1, 0xe5);
BOOTED(e2_boot16,	2, FERRIC_HEAD0, 16,  512, 1, 1, 0xe5);
BOOTED(e1_boot8,	1, FERRIC_HEAD0,  8, 1024, 1, 1, 0xe5);
BOOTED(e2_boot26,	2, FERRIC_HEAD0, 26,  256, 1, 1, 0x40, IBM_MFM);
BOOTED(e2_boot15,	2, FERRIC_HEAD0, 15,  512, 1, 1, 0xe5);
BOOTED(e2_boot8,	2, FERRIC_HEAD0,  8, 1024, 1, 1, 0xe5);
ZONED(e2_oasis, EIGHT, 77, 2, 2,
      ZONE(0,  0, BOTH, FM250,  26, 128, 1, 4, 0xe5),
      ZONE(0, 76, BOTH, MFM500, 26, 256, 1, 4, 0xe5));
ZONED(e2_labels15, EIGHT, 77, 2, 3, BOOT_3740(FERRIC_HEAD0), BOOT_SIDE_1,
      ZONE(0, 76, BOTH, MFM500, 15, 512, 1, 1, 0xe5));
ZONED(e2_labels16, EIGHT, 77, 2, 3, BOOT_3740(FERRIC_HEAD0), BOOT_SIDE_1,
      ZONE(0, 76, BOTH, MFM500, 16, 512, 1, 1, 0xe5));
ZONED(e1_xerox860, EIGHT, 77, 1, 2, BOOT_3740(FERRIC_HEAD0),
      ZONE(0, 76, BOTH, FM250,  8, 512, 1, 2, 0xe5));
ZONED(e2_xerox860, EIGHT, 77, 2, 2,
      ZONE(0,  0, BOTH, FM250, 26, 128, 1, 2, 0xe5, ID_HEAD(0)),
      ZONE(0, 76, BOTH, FM250,  8, 512, 1, 4, 0xe5, ID_HEAD(0)));

/* From the flux only. Dynabyte's manual gives no pitch; 77 tracks suggest 100 tpi. */
PLAIN(rx02,		EIGHT,   77, 1, FM250,  26, 256, 1, 1, 0xe5, .flags = FERRIC_ZONE_RX02);
PLAIN(dynabyte54,	EIGHT,   77, 1, MFM500, 54, 128, 1, 1, 0xe5, .flags = FERRIC_ZONE_FD1781);
PLAIN(dynabyte32,	MINI100, 77, 1, MFM250, 32, 128, 1, 1, 0xe5, .flags = FERRIC_ZONE_FD1781);

/* 5.25-inch, from the controllers' manuals. */
#define DG_FM	GAPS(14, 22, 8, 6)
#define DG_MFM	GAPS(28, 44, 16, 8)
PLAIN(xebec_fm16,	MINI, 35, 1, FM125,  16,  128, 1, 1, 0xe5, IBM_FM);
PLAIN(xebec_fm9,	MINI, 35, 1, FM125,   9,  256, 1, 1, 0xe5, IBM_FM);
PLAIN(xebec_fm5,	MINI, 35, 1, FM125,   5,  512, 1, 1, 0xe5, IBM_FM);
PLAIN(xebec_fm2,	MINI, 35, 1, FM125,   2, 1024, 1, 1, 0xe5, IBM_FM);
PLAIN(xebec_mfm24,	MINI, 35, 1, MFM250, 24,  128, 1, 1, 0x40, IBM_MFM);
PLAIN(xebec_mfm16,	MINI, 35, 1, MFM250, 16,  256, 1, 1, 0x40, IBM_MFM);
PLAIN(xebec_mfm9,	MINI, 35, 1, MFM250,  9,  512, 1, 1, 0x40, IBM_MFM);
PLAIN(xebec_mfm5,	MINI, 35, 1, MFM250,  5, 1024, 1, 1, 0x40, IBM_MFM);
HALVED(xebec_halved16,	MINI, 35, FM125, MFM250, 16,  256);
HALVED(xebec_halved9,	MINI, 35, FM125, MFM250,  9,  512);
HALVED(xebec_halved5,	MINI, 35, FM125, MFM250,  5, 1024);
PLAIN(dg1_fm18,		MINI, 40, 1, FM125,  18,  128, 1, 2, 0xe5, DG_FM);
PLAIN(dg2_fm18,		MINI, 35, 2, FM125,  18,  128, 1, 2, 0xe5, DG_FM);
PLAIN(dg1_mfm18,	MINI, 40, 1, MFM250, 18,  256, 1, 2, 0x40, DG_MFM);
PLAIN(dg2_mfm18,	MINI, 35, 2, MFM250, 18,  256, 1, 2, 0x40, DG_MFM);
PLAIN(dg1_fm16,		MINI, 40, 1, FM125,  16,  128, 1, 1, 0xe5, IBM_FM);
PLAIN(dg1_mfm16,	MINI, 40, 1, MFM250, 16,  256, 1, 1, 0x40, IBM_MFM);
PLAIN(wd_fm16,		MINI, 40, 1, FM125,  16,  128, 1, 1, 0xe5, GAPS(0, 40, 10, 6));
PLAIN(wd_mfm16,		MINI, 40, 1, MFM250, 16,  256, 1, 1, 0xe5, GAPS(0, 60, 24, 12));

/* PC and its kin. */
PLAIN(pc160,		MINI, 40, 1, MFM250,  8,  512, 1, 1, 0xf6);
PLAIN(pc180,		MINI, 40, 1, MFM250,  9,  512, 1, 1, 0xf6);
PLAIN(pc320,		MINI, 40, 2, MFM250,  8,  512, 1, 1, 0xf6);
PLAIN(pc360,		MINI, 40, 2, MFM250,  9,  512, 1, 1, 0xf6);
PLAIN(pc720,		QUAD, 80, 2, MFM250,  9,  512, 1, 1, 0xf6);
PLAIN(pc1200,		HIGH, 80, 2, MFM500, 15,  512, 1, 1, 0xf6);
PLAIN(h2_mfm8,		HIGH, 77, 2, MFM500,  8, 1024, 1, 1, 0xe5);
ZONED(h2_boot26, HIGH, 77, 2, 2, BOOT_3740(FERRIC_HEAD0),
      ZONE(0, 76, BOTH, MFM500, 26, 256, 1, 1, 0xe5));

/* 48 tpi, single density. */
PLAIN(m1_fm10,		MINI, 40, 1, FM125,  10,  256, 1, 1, 0xe5);
PLAIN(m1_fm16,		MINI, 40, 1, FM125,  16,  128, 1, 1, 0xe5);
PLAIN(m2_fm16_head0,	MINI, 40, 2, FM125,  16,  128, 1, 1, 0xe5, ID_HEAD(0));
PLAIN(m1_fm18,		MINI, 40, 1, FM125,  18,  128, 1, 1, 0xe5);
PLAIN(dfs40,		MINI, 40, 1, FM125,  10,  256, 0, 1, 0xe5, .skew = 3);
PLAIN(dfs40ds,		MINI, 40, 2, FM125,  10,  256, 0, 1, 0xe5, .skew = 3, ID_HEAD(0));
PLAIN(trs35,		MINI, 35, 1, FM125,  10,  256, 0, 2, 0xe5);
PLAIN(trs40,		MINI, 40, 1, FM125,  10,  256, 0, 2, 0xe5);

/* 48 tpi, double density. */
PLAIN(m1_mfm5,		MINI, 40, 1, MFM250,  5, 1024, 1, 1, 0xe5);
PLAIN(m2_mfm5,		MINI, 40, 2, MFM250,  5, 1024, 1, 1, 0xe5);
PLAIN(m1_mfm9,		MINI, 40, 1, MFM250,  9,  512, 1, 1, 0xe5);
PLAIN(m2_mfm9,		MINI, 40, 2, MFM250,  9,  512, 1, 1, 0xe5);
PLAIN(m1_mfm10,		MINI, 40, 1, MFM250, 10,  512, 1, 1, 0xe5);
PLAIN(m2_mfm10,		MINI, 40, 2, MFM250, 10,  512, 1, 1, 0xe5);
PLAIN(m1_mfm10_from0,	MINI, 40, 1, MFM250, 10,  512, 0, 1, 0xe5);
PLAIN(m1_mfm16,		MINI, 40, 1, MFM250, 16,  256, 1, 1, 0xe5);
PLAIN(m2_mfm16,		MINI, 40, 2, MFM250, 16,  256, 1, 1, 0xe5);
PLAIN(m1_mfm16_from0,	MINI, 40, 1, MFM250, 16,  256, 0, 1, 0xe5);
PLAIN(m1_mfm18_from0,	MINI, 40, 1, MFM250, 18,  256, 0, 1, 0xe5);
PLAIN(m2_mfm18_from0,	MINI, 40, 2, MFM250, 18,  256, 0, 1, 0xe5);
PLAIN(ampro40ds,	MINI, 40, 2, MFM250, 10,  512, 17, 1, 0xe5);
PLAIN(cpc_data,		MINI, 40, 1, MFM250,  9,  512, 0xc1, 2, 0xe5);
PLAIN(cpc_data42,	MINI, 42, 1, MFM250,  9,  512, 0xc1, 2, 0xe5);
PLAIN(cpc_system,	MINI, 40, 1, MFM250,  9,  512, 0x41, 2, 0xe5);
PLAIN(coco35,		MINI, 35, 1, MFM250, 18,  256, 1, 5, 0xe5);
PLAIN(coco40,		MINI, 40, 1, MFM250, 18,  256, 1, 5, 0xe5);
PLAIN(os9_40,		MINI, 40, 1, MFM250, 18,  256, 1, 3, 0xe5);
PLAIN(os9_40ds,		MINI, 40, 2, MFM250, 18,  256, 1, 3, 0xe5);
PLAIN(dragon40,		MINI, 40, 1, MFM250, 18,  256, 1, 2, 0xe5);
PLAIN(dragon40ds,	MINI, 40, 2, MFM250, 18,  256, 1, 2, 0xe5);
PLAIN(kaypro2,		MINI, 40, 1, MFM250, 10,  512, 0, 3, 0xe5);
PLAIN(opus40,		MINI, 40, 1, MFM250, 18,  256, 0, 13, 0xe5, .skew = 13);
PLAIN(vixen,		MINI, 40, 2, MFM250,  5, 1024, 1, 1, 0xe5, .skew = 2);
ZONED(kaypro4, MINI, 40, 2, 2,
      ZONE(0, 39, FERRIC_HEAD0, MFM250, 10, 512,  0, 3, 0xe5),
      ZONE(0, 39, FERRIC_HEAD1, MFM250, 10, 512, 10, 3, 0xe5, ID_HEAD(0)));
ZONED(compass, MINI, 40, 2, 2,
      ZONE(0, 39, FERRIC_HEAD0, MFM250, 9, 512,  1, 5, 0xe5),
      ZONE(0, 39, FERRIC_HEAD1, MFM250, 9, 512, 10, 5, 0xe5));
ZONED(qx10_396, MINI, 40, 2, 2,
      ZONE(0,  1, BOTH, MFM250, 16, 256, 1, 1, 0xe5),
      ZONE(0, 39, BOTH, MFM250, 10, 512, 1, 1, 0xe5));
ZONED(qx10_399, MINI, 40, 2, 2,
      ZONE(0,  0, FERRIC_HEAD0, MFM250, 16, 256, 1, 1, 0xe5),
      ZONE(0, 39, BOTH, MFM250, 10, 512, 1, 1, 0xe5));
ZONED(m20, MINI, 35, 2, 2,
      ZONE(0,  0, FERRIC_HEAD0, FM125, 16, 128, 1, 1, 0xe5),
      ZONE(0, 34, BOTH, MFM250, 16, 256, 1, 1, 0xe5));
ZONED(rm40, MINI, 40, 2, 2,
      ZONE(0,  0, BOTH, FM125, 16, 128, 1, 1, 0xe5, ID_HEAD(0)),
      ZONE(0, 39, BOTH, MFM250, 9, 512, 1, 1, 0xe5, ID_HEAD(0)));
ZONED(cromemco_ss, MINI, 40, 1, 2,
      ZONE(0,  0, FERRIC_HEAD0, FM125, 18, 128, 1, 1, 0xe5),
      ZONE(0, 39, BOTH, MFM250, 10, 512, 1, 1, 0xe5));
ZONED(cromemco_ds, MINI, 40, 2, 2,
      ZONE(0,  0, FERRIC_HEAD0, FM125, 18, 128, 1, 1, 0xe5),
      ZONE(0, 39, BOTH, MFM250, 10, 512, 1, 1, 0xe5));
ZONED(hdos, MINI, 41, 2, 3,
      ZONE(0,  0, FERRIC_HEAD0, FM125, 10, 256, 0, 2, 0xe5),
      ZONE(0,  0, FERRIC_HEAD1, FM125,  5, 256, 0, 2, 0xe5),
      ZONE(0, 40, BOTH, MFM250, 18, 256, 0, 3, 0xe5));

/* 96 tpi. */
PLAIN(dfs80,		QUAD, 80, 1, FM125,  10,  256, 0, 1, 0xe5, .skew = 3);
PLAIN(dfs80ds,		QUAD, 80, 2, FM125,  10,  256, 0, 1, 0xe5, .skew = 3, ID_HEAD(0));
PLAIN(trs80,		QUAD, 80, 1, FM125,  10,  256, 0, 2, 0xe5, .skew = 3);
PLAIN(q1_mfm5,		QUAD, 80, 1, MFM250,  5, 1024, 1, 1, 0xe5);
PLAIN(q2_mfm5,		QUAD, 80, 2, MFM250,  5, 1024, 1, 1, 0xe5);
PLAIN(q2_mfm5_from0,	QUAD, 80, 2, MFM250,  5, 1024, 0, 1, 0xe5);
PLAIN(q2_mfm5_from17,	QUAD, 80, 2, MFM250,  5, 1024, 17, 1, 0xe5);
PLAIN(q1_mfm9,		QUAD, 80, 1, MFM250,  9,  512, 1, 1, 0xe5);
PLAIN(q2_mfm9,		QUAD, 80, 2, MFM250,  9,  512, 1, 1, 0xe5);
PLAIN(q1_mfm10,		QUAD, 80, 1, MFM250, 10,  512, 1, 1, 0xe5);
PLAIN(q2_mfm10,		QUAD, 80, 2, MFM250, 10,  512, 1, 1, 0xe5);
PLAIN(q2_mfm10_from0,	QUAD, 80, 2, MFM250, 10,  512, 0, 1, 0xe5);
PLAIN(q2_mfm16,		QUAD, 80, 2, MFM250, 16,  256, 1, 1, 0xe5);
PLAIN(q2_mfm16_head0,	QUAD, 80, 2, MFM250, 16,  256, 1, 1, 0xe5, ID_HEAD(0));
PLAIN(q1_mfm16_from0,	QUAD, 80, 1, MFM250, 16,  256, 0, 1, 0xe5);
PLAIN(q2_mfm16_from0,	QUAD, 80, 2, MFM250, 16,  256, 0, 1, 0xe5);
PLAIN(os9_80,		QUAD, 80, 1, MFM250, 18,  256, 1, 3, 0xe5);
PLAIN(os9_80ds,		QUAD, 80, 2, MFM250, 18,  256, 1, 3, 0xe5);
PLAIN(dragon80,		QUAD, 80, 1, MFM250, 18,  256, 1, 2, 0xe5);
PLAIN(dragon80ds,	QUAD, 80, 2, MFM250, 18,  256, 1, 2, 0xe5);
ZONED(kaypro80, QUAD, 80, 2, 2,
      ZONE(0, 79, FERRIC_HEAD0, MFM250, 10, 512,  0, 3, 0xe5),
      ZONE(0, 79, FERRIC_HEAD1, MFM250, 10, 512, 10, 3, 0xe5, ID_HEAD(0)));
ZONED(rm80, QUAD, 80, 2, 2,
      ZONE(0,  0, BOTH, FM125, 16, 128, 1, 1, 0xe5, ID_HEAD(0)),
      ZONE(0, 79, BOTH, MFM250, 9, 512, 1, 1, 0xe5, ID_HEAD(0)));
ZONED(flex80, QUAD, 80, 1, 2,
      ZONE(0,  0, BOTH, FM125,  10, 256, 1, 4, 0xe5),
      ZONE(0, 79, BOTH, MFM250, 18, 256, 1, 6, 0xe5, ID_HEAD(1)));
ZONED(flex80ds, QUAD, 80, 2, 4,
      ZONE(0,  0, FERRIC_HEAD0, FM125,  10, 256,  1, 4, 0xe5),
      ZONE(0,  0, FERRIC_HEAD1, FM125,  10, 256, 11, 4, 0xe5, .head_skew = 1, ID_HEAD(0)),
      ZONE(1, 79, FERRIC_HEAD0, MFM250, 18, 256,  1, 6, 0xe5, ID_HEAD(1)),
      ZONE(1, 79, FERRIC_HEAD1, MFM250, 18, 256, 19, 6, 0xe5, .head_skew = 5));
ZONED(cpc_batman, QUAD, 80, 2, 2,
      ZONE(0,  1, BOTH, MFM250,  9, 512, 0xc1, 2, 0xe5, ID_HEAD(0)),
      ZONE(0, 79, BOTH, MFM250, 10, 512,    1, 1, 0xe5, ID_HEAD(0)));

/* clang-format on */
