/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Error codes: the Xebec S-1401's, and a second byte that narrows the cause. */
#ifndef FERRIC_SENSE_H
#define FERRIC_SENSE_H

#include "types.h"

FERRIC_BEGIN_DECLS

enum ferric_code {
	FERRIC_OK = 0x00,
	FERRIC_E_SEEK_TIMEOUT = 0x02,
	FERRIC_E_NOT_READY = 0x04,
	FERRIC_E_NO_TRACK0 = 0x06,
	FERRIC_E_DOOR_OPEN = 0x07,
	FERRIC_E_HEAD_UNLOADED = 0x08,
	FERRIC_E_ID_CRC = 0x10,
	FERRIC_E_WRITE_FAULT = 0x11,
	FERRIC_E_PROTECTED = 0x12,
	FERRIC_E_NOT_FOUND = 0x14,
	FERRIC_E_SEEK = 0x15,
	FERRIC_E_FORMAT_TIMEOUT = 0x16,
	FERRIC_E_FORMAT_SHORT = 0x17,
	FERRIC_E_TWO_SIDED = 0x19,
	FERRIC_E_DATA_MARK = 0x1a,
	FERRIC_E_LENGTH = 0x1b,
	FERRIC_E_LOST_DATA = 0x1d,
	FERRIC_E_DATA_CRC = 0x1e,
	FERRIC_E_CHIP_BUSY = 0x1f,
	FERRIC_E_COMMAND = 0x20,
	FERRIC_E_ADDRESS = 0x21,
	FERRIC_E_PARAMETER = 0x22,
	FERRIC_E_INTERLEAVE = 0x23,
	FERRIC_E_RAM = 0x30,
	FERRIC_E_CHECKSUM = 0x31,
};

/* Narrows an error's cause. The comments give the enum ferric_code, in hex. */
enum ferric_detail {
	FERRIC_D_NONE,
	FERRIC_D_NO_DRIVE, /* 04 */
	FERRIC_D_NO_DISK, /* 04 */
	FERRIC_D_NO_INDEX, /* 04 */
	FERRIC_D_HARD_SECTORED, /* 04 */
	FERRIC_D_SPEED, /* 04 */
	FERRIC_D_MAYBE_CHANGED, /* 07: the job's epoch is out of date */
	FERRIC_D_NO_IDS, /* 14 */
	FERRIC_D_OTHER_SIZE, /* 14 */
	FERRIC_D_OTHER_HEAD, /* 15 */
	FERRIC_D_LOST_STEPS, /* 15 */
	FERRIC_D_NO_DATA, /* 1A */
	FERRIC_D_DELETED, /* 1A */
	FERRIC_D_CHIP_RATE, /* 22 */
	FERRIC_D_CHIP_MFM128, /* 22 */
	FERRIC_D_CHIP_ID, /* 22 */
	FERRIC_D_CHIP_MIXED_SIZES, /* 22 */
	FERRIC_D_TOO_LONG, /* 22 */
	FERRIC_D_NO_CHIP, /* 1F */
	FERRIC_D_BUS, /* 1F */
	FERRIC_D_NO_POWER, /* 1F */
	FERRIC_D_NO_BOARD, /* 1F */
	FERRIC_D_BOARD_HUNG, /* 1F */
	FERRIC_D_BOARD_FAULTY, /* 1F, 30, 31 */
	FERRIC_D_S1410, /* 1F */
	FERRIC_D_BOARD_COMMAND, /* 20 */
	FERRIC_D_NOT_ARMED, /* 20 */
	FERRIC_D_BOARD_SPOIL, /* 22 */
	FERRIC_D_BOARD_DELETED, /* 1A, 22 */
	FERRIC_D_BOARD_IDS, /* 22 */
	FERRIC_D_BOARD_CAPACITY, /* 22 */
	FERRIC_D_BOARD_NO_TRACK, /* 15 */
	FERRIC_D_BOARD_FROM_ZERO, /* 14, 22 */
	FERRIC_D_BOARD_ERASE, /* 22 */
	FERRIC_D_HARD_NOT_READY, /* 04 */
	FERRIC_D_HARD_SEEK, /* 02 */
	FERRIC_D_HARD_NO_TRACK0, /* 06 */
	FERRIC_D_HARD_WRITE_FAULT, /* 11 */
	FERRIC_D_HARD_READ_ONLY, /* 12 */
	FERRIC_D_CARD_CYLINDERS, /* 21 */
	FERRIC_D_BOARD_FLOPPY, /* 1F */
	FERRIC_D_BOARD_FM_WRITE, /* 22 */
	FERRIC_D_BOARD_TG43, /* 22 */
	FERRIC_D_BOARD_LEAD_IN, /* 22 */
	FERRIC_D_BOARD_DRIVE, /* 22 */
	FERRIC_D_BOARD_CABLE, /* 1F */
	FERRIC_D_BOARD_PHASE, /* 1F */
	FERRIC_D_BOARD_LOST_DATA, /* 1D */
	FERRIC_D_BOARD_ONE_SIDE, /* 15 */
	FERRIC_DETAILS
};

/*
 * A static phrase that says what went wrong: that of @detail, or of @code if
 * @detail is 0 or unknown. Takes any values, and never returns NULL.
 */
const char *ferric_sense_meaning(unsigned int code, unsigned int detail);
/* What the user can do about it, in sentences. Chosen as the meaning is. */
const char *ferric_sense_advice(unsigned int code, unsigned int detail);
/* Whether @code is an enum ferric_code. Not for new programs. */
bool ferric_sense_known(unsigned int code);

FERRIC_END_DECLS

#endif
