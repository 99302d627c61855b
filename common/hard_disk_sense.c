// SPDX-License-Identifier: GPL-2.0-or-later
#include "hard_disk_sense.h"

/* The first that fits. An @error of 0 fits any. */
static const struct explanation {
	uint8_t code, error;
	const char *meaning, *advice;
} explanations[] = {
	{ FERRIC_E_NOT_FOUND, FERRIC_HARD_ERROR_BAD_BLOCK,
	  "the sector is flagged as a bad block",
	  "It was set aside when the drive was formatted, and should hold no file." },
	{ FERRIC_E_NOT_FOUND, 0, "the sector's ID was not found",
	  "Check the profile with ferric identify. If no sector is found, the drive perhaps has another controller's format." },
	{ FERRIC_E_DATA_MARK, 0, "the sector has an ID but no data mark",
	  "Image the drive with ferric read, which tries again; writing the sector may mend it." },
	{ FERRIC_E_DATA_CRC, 0, "uncorrectable ECC error in the sector's data",
	  "Image the drive with ferric read, and go on with --resume once it is warm." },
	{ FERRIC_E_NO_TRACK0, 0, "track 0 not found",
	  "Check the control cable and the drive's track 0 sensor; a stuck stepper does this too." },
	{ FERRIC_E_SEEK_TIMEOUT, 0, "the drive does not finish its seek",
	  "Check that the profile has no more cylinders than the drive, and try step-code=13." },
	{ FERRIC_E_NOT_READY, 0,
	  "the command was aborted: the drive is not ready, or the card does not know the command",
	  "Check that the drive has power and spins, and check its select jumper and both cables." },
	{ FERRIC_E_WRITE_FAULT, 0,
	  "write fault: the drive signals one, or what was written does not read back",
	  "Check the profile's heads, the data cable and the drive's supply." },
	{ FERRIC_E_PROTECTED, 0, "writing is not allowed",
	  "Give the drive's profile with the setting write, as in --drive st225:write." },
	{ FERRIC_E_CHIP_BUSY, 0, "the card does not finish its command",
	  "Check the card's three supplies, and run ferric diag." },
	{ FERRIC_E_ADDRESS, 0, "the address lies outside the drive's shape",
	  "Check the profile with ferric identify." },
};

static const struct explanation *explain(unsigned int code, unsigned int detail,
					 unsigned int error)
{
	/* A detail says more than its code. */
	if (detail)
		return NULL;
	for (unsigned int i = 0; i < FERRIC_COUNT(explanations); i++)
		if (explanations[i].code == code &&
		    (error & explanations[i].error) == explanations[i].error)
			return &explanations[i];
	return NULL;
}

const char *ferric_hard_meaning(unsigned int code, unsigned int detail,
				unsigned int error)
{
	const struct explanation *own = explain(code, detail, error);

	return own ? own->meaning : ferric_sense_meaning(code, detail);
}

const char *ferric_hard_advice(unsigned int code, unsigned int detail,
			       unsigned int error)
{
	const struct explanation *own = explain(code, detail, error);

	return own ? own->advice : ferric_sense_advice(code, detail);
}

/* Table 6-3 of the card's manual. */
const char *ferric_hard_diagnosis(unsigned int code)
{
	static const char *const meanings[] = {
		[FERRIC_HARD_DIAGNOSE_GOOD] = "no error",
		[2] = "the WD2010 disk controller is faulty",
		[3] = "the sector buffer RAM is faulty",
		[4] = "the path from the WD1015 to the WD11C00 is faulty",
		[5] = "the WD1015's ROM or RAM is faulty",
	};

	if (code && code < FERRIC_COUNT(meanings))
		return meanings[code];
	return "not a code that the card defines";
}
