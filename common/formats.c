// SPDX-License-Identifier: GPL-2.0-or-later
#include "formats.h"

#include "formats/layouts.h"

#define CPMTOOLS "cpmtools diskdefs"
#define CROMIX "cromix-fs disk types"
#define DG "Digital Group double density controller manual"
#define DYNABYTE "Dynabyte diskette controller manual"
#define FF "FlashFloppy IMG.CFG examples"
#define FLUXENGINE "FluxEngine profiles"
#define GW "Greaseweazle diskdefs"
#define IMAGE "the IDs of a public disk image"
#define LIBDSK "LibDsk standard geometries"
#define MAME "MAME floppy formats"
#define WD1003 "WD1003-WA2 manual and Greaseweazle diskdefs"
#define WD177X "WD177x data sheet"
#define XEBEC "Xebec S-1401 manual"

/* clang-format off */
static const struct ferric_format formats[] = {
	/* The best known. A flat file's size picks the first format that has it. */
	{ "pc.360", "IBM PC 360K", WD1003, &pc360 },
	{ "pc.1200", "IBM PC/AT 1.2M", WD1003, &pc1200 },
	{ "pc.720", "IBM PC 720K, as on a 96 tpi drive", GW, &pc720 },
	{ "pc.160", "IBM PC 160K", GW, &pc160 },
	{ "pc.180", "IBM PC 180K", GW, &pc180 },
	{ "pc.320", "IBM PC 320K", GW, &pc320 },
	{ "ibm.3740", "IBM 3740, the CP/M standard", XEBEC, &e1_fm26 },
	{ "ibm.sys34", "IBM System/34, two-sided", XEBEC, &e2_boot26 },
	{ "morrow.8ss1024", "Morrow Disk Jockey CP/M", IMAGE, &e1_boot8 },
	{ "msdos.8dsdd", "MS-DOS on 8-inch, 1.2M", IMAGE, &e2_mfm8 },
	{ "kaypro.2", "Kaypro II", GW, &kaypro2 },
	{ "kaypro.4", "Kaypro 4", GW, &kaypro4 },
	{ "acorn.dfs40", "BBC Micro DFS, 40 tracks", GW, &dfs40 },
	{ "acorn.adfs640", "Acorn ADFS L", GW, &q2_mfm16_from0 },
	{ "pc.800", "PC with 10 sectors a track", GW, &q2_mfm10 },
	{ "coco.35", "Tandy Color Computer Disk BASIC", GW, &coco35 },
	{ "trs80.sd35", "TRS-80 Model I, 35 tracks", MAME, &trs35 },

	/* 8-inch. */
	{ "compupro.dssd", "CompuPro 8-16, two-sided single density", FF, &e2_fm26 },
	{ "compupro.ss1024", "CompuPro 8-16, one-sided", FF, &e1_boot8 },
	{ "compupro.ds256", "CompuPro 8-16, 256-byte sectors", FF, &e2_boot26 },
	{ "compupro.ds512", "CompuPro 8-16, 512-byte sectors", FF, &e2_boot15 },
	{ "compupro.ds1024", "CompuPro 8-16, 1024-byte sectors", FF, &e2_boot8 },
	{ "commodore.8280", "Commodore 8280", MAME, &e2_mfm26 },
	{ "cromemco.8ssdd", "Cromemco CDOS and Cromix, one-sided", CROMIX, &e1_boot16 },
	{ "cromemco.8dsdd", "Cromemco CDOS and Cromix", IMAGE, &e2_boot16 },
	{ "dec.rx01", "DEC RX01", GW, &e1_fm26 },
	{ "dynabyte.8sd", "Dynabyte single density", DYNABYTE, &e1_fm26 },
	{ "heath.magnolia8", "Heath H89 with Magnolia CP/M", CPMTOOLS, &e1_mfm16 },
	{ "intel.mdssd", "Intel MDS single density", CPMTOOLS, &e1_fm26 },
	{ "luxor.8data", "Luxor ABC data disk", GW, &e2_mfm26 },
	{ "luxor.8program", "Luxor ABC program disk", GW, &e2_boot26 },
	{ "morrow.8ss512", "Morrow Micronix", IMAGE, &e1_boot15 },
	{ "nec.8n88", "NEC N88-BASIC", GW, &e2_boot26 },
	{ "oasis.8dsdd", "OASIS 5.6", IMAGE, &e2_oasis },
	{ "perq.8dssd", "Three Rivers PERQ POS", IMAGE, &e2_fm26 },
	{ "rm.8sd", "Research Machines 380Z", GW, &e2_fm26_head0 },
	{ "scp.86dos", "Seattle Computer Products 86-DOS", IMAGE, &e1_fm26 },
	{ "trs80.8lifeboat", "TRS-80 Model II with Lifeboat CP/M", CPMTOOLS, &e1_boot8 },
	{ "vds.eco1", "VDS Eco1", FLUXENGINE, &e2_labels16 },
	{ "xerox.8010", "Xerox 8010 Star", IMAGE, &e2_labels15 },
	{ "xerox.860ss", "Xerox 860, one-sided", GW, &e1_xerox860 },
	{ "xerox.860ds", "Xerox 860, two-sided", GW, &e2_xerox860 },
	{ "zenith.8sd", "Zenith Z-100 single density", CPMTOOLS, &e1_fm26 },

	/* 5.25-inch. */
	{ "morrow.md2", "Morrow Micro Decision MD2", IMAGE, &m1_mfm5 },
	{ "morrow.md3", "Morrow Micro Decision MD3", IMAGE, &m2_mfm5 },
	{ "osborne.sd", "Osborne 1 single density", GW, &m1_fm10 },
	{ "osborne.dd", "Osborne 1 double density and Executive", GW, &m1_mfm5 },
	{ "osborne.vixen", "Osborne Vixen", FF, &vixen },
	{ "dec.rx50", "DEC RX50", GW, &q1_mfm10 },
	{ "trs80.sd40", "TRS-80 Model I, 40 tracks", MAME, &trs40 },
	{ "trs80.sd80", "TRS-80 Model I, 80 tracks", IMAGE, &trs80 },
	{ "amstrad.data", "Amstrad CPC data", LIBDSK, &cpc_data },
	{ "amstrad.data42", "Amstrad CPC data, 42 tracks", IMAGE, &cpc_data42 },
	{ "amstrad.system", "Amstrad CPC system", LIBDSK, &cpc_system },
	{ "amstrad.pcw180", "Amstrad PCW 180K", LIBDSK, &m1_mfm9 },
	{ "amstrad.pcw720", "Amstrad PCW 720K", LIBDSK, &q2_mfm9 },
	{ "acorn.dfs40ds", "BBC Micro DFS, 40 tracks, two-sided", GW, &dfs40ds },
	{ "acorn.dfs80", "BBC Micro DFS, 80 tracks", GW, &dfs80 },
	{ "acorn.dfs80ds", "BBC Micro DFS, 80 tracks, two-sided", GW, &dfs80ds },
	{ "acorn.adfs160", "Acorn ADFS S", GW, &m1_mfm16_from0 },
	{ "acorn.adfs320", "Acorn ADFS M", GW, &q1_mfm16_from0 },
	{ "acorn.adfs800", "Acorn ADFS D and E", GW, &q2_mfm5_from0 },
	{ "ampro.200", "Ampro Little Board, 40 tracks", LIBDSK, &m1_mfm10 },
	{ "ampro.400", "Ampro Little Board, 40 tracks, two-sided", LIBDSK, &ampro40ds },
	{ "ampro.800", "Ampro Little Board, 80 tracks, two-sided", LIBDSK, &q2_mfm5_from17 },
	{ "apollo.1232", "Apollo Domain", MAME, &h2_mfm8 },
	{ "atari.90", "Atari 8-bit single density", GW, &m1_fm18 },
	{ "bondwell.12", "Bondwell 12", MAME, &m1_mfm18_from0 },
	{ "bondwell.14", "Bondwell 14", MAME, &m2_mfm18_from0 },
	{ "coco.40", "Tandy Color Computer Disk BASIC, 40 tracks", GW, &coco40 },
	{ "cromemco.5ssdd", "Cromemco CDOS and Cromix, one-sided", IMAGE, &cromemco_ss },
	{ "cromemco.5dsdd", "Cromemco CDOS and Cromix", CROMIX, &cromemco_ds },
	{ "dragon.40", "Dragon DOS, 40 tracks", GW, &dragon40 },
	{ "dragon.40ds", "Dragon DOS, 40 tracks, two-sided", GW, &dragon40ds },
	{ "dragon.80", "Dragon DOS, 80 tracks", GW, &dragon80 },
	{ "dragon.80ds", "Dragon DOS, 80 tracks, two-sided", GW, &dragon80ds },
	{ "eagle.400", "Eagle, one-sided", GW, &q1_mfm5 },
	{ "eagle.800", "Eagle, two-sided", GW, &q2_mfm5 },
	{ "epson.qx320", "Epson QX-10 320K", GW, &m2_mfm16 },
	{ "epson.qx396", "Epson QX-10 396K", GW, &qx10_396 },
	{ "epson.qx399", "Epson QX-10 399K", GW, &qx10_399 },
	{ "epson.qx400", "Epson QX-10 CP/M Plus", GW, &m2_mfm5 },
	{ "flex.80", "TSC FLEX double density", GW, &flex80 },
	{ "flex.80ds", "TSC FLEX double density, two-sided", GW, &flex80ds },
	{ "grid.compass", "GRiD Compass", FF, &compass },
	{ "juku.800", "Juku E5104", FLUXENGINE, &q2_mfm10 },
	{ "kaypro.800", "Kaypro, 80 tracks", GW, &kaypro80 },
	{ "luxor.80", "Luxor ABC single density", GW, &m1_fm16 },
	{ "luxor.160", "Luxor ABC 160K", GW, &m1_mfm16 },
	{ "luxor.320", "Luxor ABC 320K", GW, &m2_mfm16 },
	{ "luxor.640", "Luxor ABC 640K", GW, &q2_mfm16 },
	{ "msx.1d", "MSX 1D", GW, &m1_mfm9 },
	{ "msx.2d", "MSX 2D", GW, &m2_mfm9 },
	{ "msx.1dd", "MSX 1DD", GW, &q1_mfm9 },
	{ "msx.2dd", "MSX 2DD", GW, &q2_mfm9 },
	{ "nec.2hd", "NEC PC-98 2HD", GW, &h2_mfm8 },
	{ "nec.n88", "NEC N88-BASIC 2HD", FLUXENGINE, &h2_boot26 },
	{ "olivetti.m20", "Olivetti M20", GW, &m20 },
	{ "os9.40", "Color Computer OS-9, 40 tracks", GW, &os9_40 },
	{ "os9.40ds", "Color Computer OS-9, 40 tracks, two-sided", GW, &os9_40ds },
	{ "os9.80", "Color Computer OS-9, 80 tracks", GW, &os9_80 },
	{ "os9.80ds", "Color Computer OS-9, 80 tracks, two-sided", GW, &os9_80ds },
	{ "rm.5sd", "Research Machines 380Z", GW, &m2_fm16_head0 },
	{ "rm.5dd", "Research Machines 480Z", GW, &rm40 },
	{ "rm.5qd", "Research Machines 480Z, 80 tracks", GW, &rm80 },
	{ "robotron.scp640", "Robotron SCP 640K", LIBDSK, &q2_mfm16 },
	{ "robotron.scp800", "Robotron SCP 800K", LIBDSK, &q2_mfm5 },
	{ "sharp.2d", "Sharp 2D", GW, &m2_mfm16 },
	{ "tiki.90", "Tiki 100, 90K", FLUXENGINE, &m1_fm18 },
	{ "tiki.200", "Tiki 100, 200K", FLUXENGINE, &m1_mfm10 },
	{ "tiki.400", "Tiki 100, 400K", FLUXENGINE, &m2_mfm10 },
	{ "tiki.800", "Tiki 100, 800K", FLUXENGINE, &q2_mfm10 },
	{ "zx.trdos", "ZX Spectrum TR-DOS", GW, &q2_mfm16_head0 },
	{ "zx.plusd", "ZX Spectrum MGT +D", GW, &q2_mfm10 },
	{ "zx.opus40", "ZX Spectrum Opus Discovery", GW, &opus40 },
	{ "zx.kempston40", "ZX Spectrum Kempston, 40 tracks", GW, &m1_mfm10_from0 },
	{ "zx.kempston80", "ZX Spectrum Kempston, 80 tracks", GW, &q2_mfm10_from0 },

	/* From the controllers' manuals. */
	{ "digitalgroup.8sd", "Digital Group standard single density", DG, &e1_fm26 },
	{ "digitalgroup.8dd", "Digital Group standard double density", DG, &e1_mfm26 },
	{ "digitalgroup.5sd", "Digital Group mini single density", DG, &dg1_fm18 },
	{ "digitalgroup.5dd", "Digital Group mini double density", DG, &dg1_mfm18 },
	{ "digitalgroup.5dssd", "Digital Group mini single density, two-sided", DG, &dg2_fm18 },
	{ "digitalgroup.5dsdd", "Digital Group mini double density, two-sided", DG, &dg2_mfm18 },
	{ "digitalgroup.5sd16", "Digital Group mini, 3740 style", DG, &dg1_fm16 },
	{ "digitalgroup.5dd16", "Digital Group mini, System/34 style", DG, &dg1_mfm16 },
	{ "wd177x.fm", "WD177x recommended single density", WD177X, &wd_fm16 },
	{ "wd177x.mfm", "WD177x recommended double density", WD177X, &wd_mfm16 },
	{ "xebec.8fm128", "Xebec S-1401 density mode 00", XEBEC, &e1_fm26 },
	{ "xebec.8fm256", "Xebec S-1401 density mode 00", XEBEC, &e1_fm15 },
	{ "xebec.8fm512", "Xebec S-1401 density mode 00", XEBEC, &e1_fm8 },
	{ "xebec.8fm1024", "Xebec S-1401 density mode 00", XEBEC, &e1_fm4 },
	{ "xebec.8mixed256", "Xebec S-1401 density mode 40", XEBEC, &e1_halved26 },
	{ "xebec.8mixed512", "Xebec S-1401 density mode 40", XEBEC, &e1_halved15 },
	{ "xebec.8mixed1024", "Xebec S-1401 density mode 40", XEBEC, &e1_halved8 },
	{ "xebec.8mfm128", "Xebec S-1401 density mode C0", XEBEC, &e1_mfm40 },
	{ "xebec.8mfm256", "Xebec S-1401 density mode C0", XEBEC, &e1_mfm26 },
	{ "xebec.8mfm512", "Xebec S-1401 density mode C0", XEBEC, &e1_mfm15 },
	{ "xebec.8mfm1024", "Xebec S-1401 density mode C0", XEBEC, &e1_mfm8 },
	{ "xebec.5fm128", "Xebec S-1401 density mode 00", XEBEC, &xebec_fm16 },
	{ "xebec.5fm256", "Xebec S-1401 density mode 00", XEBEC, &xebec_fm9 },
	{ "xebec.5fm512", "Xebec S-1401 density mode 00", XEBEC, &xebec_fm5 },
	{ "xebec.5fm1024", "Xebec S-1401 density mode 00", XEBEC, &xebec_fm2 },
	{ "xebec.5mixed256", "Xebec S-1401 density mode 40", XEBEC, &xebec_halved16 },
	{ "xebec.5mixed512", "Xebec S-1401 density mode 40", XEBEC, &xebec_halved9 },
	{ "xebec.5mixed1024", "Xebec S-1401 density mode 40", XEBEC, &xebec_halved5 },
	{ "xebec.5mfm128", "Xebec S-1401 density mode C0", XEBEC, &xebec_mfm24 },
	{ "xebec.5mfm256", "Xebec S-1401 density mode C0", XEBEC, &xebec_mfm16 },
	{ "xebec.5mfm512", "Xebec S-1401 density mode C0", XEBEC, &xebec_mfm9 },
	{ "xebec.5mfm1024", "Xebec S-1401 density mode C0", XEBEC, &xebec_mfm5 },

	/* Layouts of single titles. */
	{ "trs80.hdos", "TRS-80 HDOS 2.3 system disk", IMAGE, &hdos },
	{ "amstrad.batman", "Amstrad CPC, Batman Forever demo", IMAGE, &cpc_batman },
};

/* No chip reads these. */
static const struct ferric_format flux_formats[] = {
	{ "dec.rx02", "DEC RX02, read-only", GW, &rx02 },
	{ "dynabyte.8dd", "Dynabyte double density, read-only; no real diskette seen", DYNABYTE, &dynabyte54 },
	{ "dynabyte.5dd", "Dynabyte mini double density, read-only; no real diskette seen", DYNABYTE, &dynabyte32 },
};
/* clang-format on */

const struct ferric_format *ferric_format_at(unsigned int index)
{
	return index < FERRIC_COUNT(formats) ? &formats[index] : NULL;
}

const struct ferric_format *ferric_readable_format_at(unsigned int index)
{
	if (index < FERRIC_COUNT(formats))
		return &formats[index];
	index -= FERRIC_COUNT(formats);
	return index < FERRIC_COUNT(flux_formats) ? &flux_formats[index] : NULL;
}

static bool same_name(const char *lower, const char *any)
{
	for (; *lower; lower++, any++)
		if (*lower !=
		    (*any >= 'A' && *any <= 'Z' ? *any - 'A' + 'a' : *any))
			return false;
	return !*any;
}

const struct ferric_format *ferric_format_find(const char *name)
{
	const struct ferric_format *format;

	for (unsigned int i = 0; (format = ferric_readable_format_at(i)); i++)
		if (same_name(format->name, name))
			break;
	return format;
}
