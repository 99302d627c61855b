// SPDX-License-Identifier: GPL-2.0-or-later
#include "foreign.h"
#include "userspace/image/container.h"
#include "userspace/image/file.h"

#include <strings.h>
#include <sys/param.h>

#define LONG_SIGNATURE 8

#define UNPACK "unpack it first"
#define TO_IMD "convert it to IMD first"
#define TO_CELLS "convert it to IMD or HFE first"
#define TO_FLAT "convert it to a flat image first"
#define TO_ATR "convert it to ATR first"
#define NOT_IBM \
	"the controller chips cannot read such tracks, so use a flux tool or an emulator"

struct signature {
	const char *magic;
	size_t length;
	const char *what, *advice;
	size_t offset;
	/* For a magic that is too short to stand alone. */
	const char *suffix;
	bool (*confirm)(const uint8_t *data, size_t size);
};

#define MAGIC(text) text, sizeof(text) - 1

static bool is_kryoflux(const uint8_t *data, size_t size)
{
	return memmem(data, MIN(size, 512), "KryoFlux", 8);
}

/* The data size is the product of sector size, sectors, heads and cylinders. */
static bool is_anex86(const uint8_t *data, size_t size)
{
	uint32_t product = 1;

	if (size < 32 || img_le32(data + 8) != 4096)
		return false;
	for (size_t at = 16; at < 32; at += 4)
		product *= img_le32(data + at);
	return product && product == img_le32(data + 12);
}

/* Write protection, then 16 bits each of cylinders and heads. */
static bool is_spectrum_fdi(const uint8_t *data, size_t size)
{
	return size >= 14 && data[3] <= 1 && !data[5] && data[6] <= 2 &&
	       !data[7];
}

static bool is_savedskf(const uint8_t *data, size_t size)
{
	return size >= 40 && data[1] >= 0x58 && data[1] <= 0x5a &&
	       img_le16(data + 4) == 512;
}

/* A count of sectors, each with 12 bytes of status. */
static bool is_pro(const uint8_t *data, size_t size)
{
	return size == 16 + img_be16(data) * (size_t)140;
}

static bool is_lha(const uint8_t *data, size_t size)
{
	return size >= 22 && (data[4] == 'h' || data[4] == 'z') &&
	       data[6] == '-';
}

static bool is_amiga(const uint8_t *data, size_t size)
{
	return (size == 901120 || size == 1802240) && data[3] < 8;
}

/* 35 tracks on one side or two, with or without a status for each sector. */
static bool is_d64(const uint8_t *data, size_t size)
{
	return size == 174848 || size == 175531 || size == 196608 ||
	       size == 197376 || size == 349696 || size == 351062;
}

/* 35 tracks of 6,656 disk bytes, with the prologue of an address field. */
static bool is_apple_nib(const uint8_t *data, size_t size)
{
	return size == 232960 && (memmem(data, 6656, "\xd5\xaa\x96", 3) ||
				  memmem(data, 6656, "\xd5\xaa\xb5", 3));
}

/* Each packed track follows its length, and the last ends with the file. */
static bool is_cfi(const uint8_t *data, size_t size)
{
	size_t at = 0, tracks = 0;

	for (; at + 2 <= size && img_le16(data + at); tracks++)
		at += 2 + img_le16(data + at);
	return at == size && tracks >= 40 && tracks <= 2 * FERRIC_MAX_CYLINDERS;
}

/* Two comments of 32 bytes, and 16 KiB of tables before the cells. */
static bool is_transcopy(const uint8_t *data, size_t size)
{
	return size > 0x4000 && data[0x102] < FERRIC_MAX_CYLINDERS &&
	       data[0x103] && data[0x103] <= 2;
}

/*
 * Hard sectors of 137 bytes: 35 tracks of 16, or 77 or 254 tracks of 32.
 * XMODEM pads the usual one to whole records. Each sector starts with a set bit.
 */
static bool is_altair(const uint8_t *data, size_t size)
{
	if (size != 76720 && size != 337568 && size != 337664 &&
	    size != 1113536)
		return false;
	for (size_t sector = 0; sector < 16; sector++)
		if (!(data[sector * 137] & 0x80))
			return false;
	return true;
}

/* clang-format off */
static const struct signature signatures[] = {
	{ MAGIC("\x1f\x8b\x08"), "a gzip file inside another", UNPACK },
	{ MAGIC("PK\x03\x04"), "a WinImage IMZ file", "unpack it with unzip first", .suffix = "imz" },
	{ MAGIC("PK\x03\x04"), "a zip archive", UNPACK },
	{ MAGIC("7z\xbc\xaf\x27\x1c"), "a 7-Zip archive", UNPACK },
	{ MAGIC("\xfd" "7zXZ"), "an xz file", UNPACK },
	{ MAGIC("1AY&SY"), "a bzip2 file", UNPACK, .offset = 4 },
	{ MAGIC("\x28\xb5\x2f\xfd"), "a zstd file", UNPACK },
	{ MAGIC("\x04\x22\x4d\x18"), "an LZ4 file", UNPACK },
	{ MAGIC("LZIP\x01"), "an lzip file", UNPACK },
	{ MAGIC("\x1f\x9d\x90"), "a Unix compress file", UNPACK },
	{ MAGIC("Rar!\x1a\x07"), "a RAR archive", UNPACK },
	{ MAGIC("-l"), "an LHA archive", UNPACK, .offset = 2, .confirm = is_lha },
	{ MAGIC("\x1a"), "an ARC archive", UNPACK, .suffix = "arc" },
	{ MAGIC("\x1a"), "an ARC archive", UNPACK, .suffix = "ark" },
	{ MAGIC("\x60\xea"), "an ARJ archive", UNPACK, .suffix = "arj" },
	{ MAGIC("MSCF\0\0\0\0"), "a cabinet archive", UNPACK },
	{ MAGIC("rLau"), "a StuffIt archive", UNPACK, .offset = 10 },
	{ MAGIC("StuffIt (c)"), "a StuffIt archive", UNPACK },
	{ MAGIC("N\xf5" "F\xe9l\xe5"), "a ShrinkIt archive", UNPACK },
	{ MAGIC("dImgdCpy"), "a DiskCopy image in MacBinary", "take its data fork with `tail -c +129`", .offset = 65 },
	{ MAGIC("version https://git-lfs"), "a Git LFS pointer", "run git lfs pull" },

	{ MAGIC("\x0d"), "a KryoFlux stream", "convert its set to IMD or HFE first", .confirm = is_kryoflux },
	{ MAGIC("CAPS\0\0\0\x0c"), "an IPF image", TO_CELLS },
	{ MAGIC("86BF"), "an 86F image", TO_CELLS },
	{ MAGIC("86bf"), "an 86F image", TO_CELLS },
	{ MAGIC("MAMEFLOPPYIMAGE"), "a MAME flux image", "convert it to .mfm first" },
	{ MAGIC("MESSFLOPPYIMAGE"), "a MAME flux image", "convert it to .mfm first" },
	{ MAGIC("DFE2"), "a DiscFerret flux image", TO_CELLS },
	{ MAGIC("DFER"), "a DiscFerret flux image", TO_CELLS },
	{ MAGIC("A2R2\xff\n\r\n"), "an Applesauce A2R flux image", TO_CELLS },
	{ MAGIC("A2R3\xff\n\r\n"), "an Applesauce A2R flux image", TO_CELLS },
	{ MAGIC("MOOF\xff\n\r\n"), "an Applesauce MOOF image", TO_CELLS },
	{ MAGIC("PFI \0\0\0"), "a PCE flux image", TO_CELLS },
	{ MAGIC("PRI \0\0\0"), "a PCE raw image", TO_CELLS },
	{ MAGIC("PSI \0\0\0"), "a PCE sector image", TO_IMD },
	{ MAGIC("PFDC\0"), "a PCE sector image", TO_IMD },
	{ MAGIC("RSY\0\3\0"), "a Pasti STX image", TO_CELLS },
	{ MAGIC("STEM\1\0"), "a Steem STT image", TO_CELLS },
	{ MAGIC("\x5a\xa5"), "a TransCopy image", TO_CELLS, .confirm = is_transcopy },
	{ MAGIC("Formatted Disk Image file"), "a Disk2FDI image", TO_CELLS },
	{ MAGIC("UDI!"), "a UDI image", TO_CELLS },
	{ MAGIC("udi!"), "a UDI image", TO_CELLS },
	{ MAGIC("MFM_DISK"), "an Oric MFM_DISK image", TO_CELLS },

	{ MAGIC("ORICDISK"), "an Oric ORICDISK image", TO_IMD },
	{ MAGIC("FDI"), "a ZX Spectrum FDI image", TO_IMD, .confirm = is_spectrum_fdi },
	{ MAGIC("\0\0\0\0"), "an Anex86 FDI image", "take its flat image with `tail -c +4097`", .confirm = is_anex86 },
	{ MAGIC("T98FDDIMAGE"), "a T98-Next NFD image", "convert it to D88 first" },
	{ MAGIC("VFD1.0"), "a Virtual98 FDD image", "convert it to D88 first" },
	{ MAGIC("SINCLAIR"), "an SCL archive of TR-DOS files", "convert it to TRD first" },
	{ MAGIC("Aley's disk backup"), "a SAM Coupe SAD image", "convert it to extended DSK first" },
	{ MAGIC("SYSTEME D'ARCHIVAGE"), "a Thomson SAP image", TO_CELLS, .offset = 1 },
	{ MAGIC("AT8X"), "an Atari ATX image", TO_ATR },
	{ MAGIC("\xf9"), "a DiskComm DCM archive", TO_ATR, .suffix = "dcm" },
	{ MAGIC("\xfa"), "a DiskComm DCM archive", TO_ATR, .suffix = "dcm" },
	{ MAGIC("P"), "an APE PRO image", TO_ATR, .offset = 2, .confirm = is_pro },
	{ MAGIC("SOFTWARE PIRATES"), "a SnatchIt CP2 image", TO_IMD },
	{ MAGIC("IM\0\0\0\0\0\0\0\0"), "a DiskDupe DDI image", TO_FLAT },
	{ MAGIC("QRST"), "a Compaq QRST image", TO_FLAT },
	{ MAGIC("ACT Apricot disk image"), "an ApriDisk image", TO_IMD },
	{ MAGIC("\xaa"), "an IBM SaveDskF image", TO_FLAT, .confirm = is_savedskf },
	{ MAGIC(""), "an Amstrad FDCOPY CFI image", TO_FLAT, .confirm = is_cfi },
	{ MAGIC("LBS\1"), "a LibDsk LDBS image", TO_IMD },
	{ MAGIC("MComprHD"), "a MAME CHD image", "extract it with chdman first" },
	{ MAGIC("2IMG"), "an Apple 2IMG image", "open it with an Apple II tool" },

	{ MAGIC("WOZ1\xff\n\r\n"), "an Apple WOZ image", NOT_IBM },
	{ MAGIC("WOZ2\xff\n\r\n"), "an Apple WOZ image", NOT_IBM },
	{ MAGIC(""), "an Apple NIB image", NOT_IBM, .confirm = is_apple_nib },
	{ MAGIC("GCR-1541"), "a Commodore G64 image", NOT_IBM },
	{ MAGIC("GCR-1571"), "a Commodore G71 image", NOT_IBM },
	{ MAGIC("P64-1541"), "a Commodore P64 image", NOT_IBM },
	{ MAGIC("MNIB-1541"), "a Commodore NIB image", NOT_IBM },
	{ MAGIC("\x12\x01" "A"), "a Commodore D64 or D71 image", NOT_IBM, .offset = 0x16500, .confirm = is_d64 },
	{ MAGIC("DMS!"), "an Amiga DMS archive", NOT_IBM },
	{ MAGIC("UAE--ADF"), "an extended Amiga ADF image", NOT_IBM },
	{ MAGIC("UAE-1ADF"), "an extended Amiga ADF image", NOT_IBM },
	{ MAGIC("DOS"), "an Amiga ADF image", NOT_IBM, .confirm = is_amiga },
	{ MAGIC("H17D"), "a Heath H17Disk image", NOT_IBM },
	{ MAGIC(""), "an Altair image of hard sectors", NOT_IBM, .confirm = is_altair },
};
/* clang-format on */

static bool matches(const struct signature *s, const char *path,
		    const uint8_t *data, size_t size)
{
	if (size < s->offset + s->length ||
	    memcmp(data + s->offset, s->magic, s->length) != 0)
		return false;
	if (s->suffix && strcasecmp(ferric_file_suffix(path), s->suffix) != 0)
		return false;
	return !s->confirm || s->confirm(data, size);
}

int img_refuse_foreign(const char *path, const uint8_t *data, size_t size,
		       bool diskette_size, struct ferric_error *error)
{
	for (size_t i = 0; i < FERRIC_COUNT(signatures); i++) {
		const struct signature *s = &signatures[i];

		if (diskette_size && s->length < LONG_SIGNATURE)
			continue;
		if (matches(s, path, data, size))
			return ferric_fail(error, -EINVAL, "%s is %s; %s", path,
					   s->what, s->advice);
	}
	return 0;
}
