/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The USB protocol between host and bridge; docs/protocol.md tells it in prose.
 *
 * Bulk OUT: struct ferric_command, starting a packet, then out_len bytes.
 * Bulk IN: exactly in_len bytes, zero-padded, then struct ferric_status.
 * The three flux commands alone may send less: see struct ferric_packet.
 * Each direction is one transfer. Broken framing halts both endpoints until
 * FERRIC_REQUEST_RESET. Numbers are never reused; reserved bytes are zero.
 */
#ifndef FERRIC_PROTOCOL_H
#define FERRIC_PROTOCOL_H

#include "sense.h"
#include "track.h"

FERRIC_BEGIN_DECLS

#define FERRIC_PROTOCOL_VERSION 1
#define FERRIC_VERSION "0.1.0"

/* The pid.codes test ID, which other devices use too. */
#define FERRIC_USB_VENDOR 0x1209
#define FERRIC_USB_PRODUCT 0x0001
#define FERRIC_USB_CLASS 0xff
#define FERRIC_USB_SUBCLASS 0x46
#define FERRIC_USB_PROTOCOL 0x01
#define FERRIC_USB_INTERFACE_NAME "Ferric floppy bridge"
#define FERRIC_USB_EP_OUT 0x01
#define FERRIC_USB_EP_IN 0x82
#define FERRIC_USB_PACKET 64

/*
 * Endpoint 0, host to interface, no data. Works in any state: drops both
 * queues and ends the running command once its sector or track is written.
 * The host then clears the halt on both bulk endpoints.
 */
#define FERRIC_REQUEST_TYPE 0x41
#define FERRIC_REQUEST_RESET 0x01

#define FERRIC_UNITS 4
#define FERRIC_MAX_TRANSFER 262144U /* for out_len and for in_len */
#define FERRIC_COMMAND_MAGIC 0x43524546U /* "FERC" */
#define FERRIC_STATUS_MAGIC 0x53524546U /* "FERS" */

/* The command block is the S-1401's: opcode, unit << 5 | address, ... */
#define FERRIC_CDB_BYTES 6
#define FERRIC_CDB_UNIT_SHIFT 5
#define FERRIC_CONTROL_NO_RETRY 0x80 /* in byte 5 */
#define FERRIC_CONTROL_PHYSICAL 0x40

enum ferric_opcode {
	/* The Xebec S-1401's commands, on the layout set by 0C or 4D. */
	FERRIC_OP_TEST_READY = 0x00,
	FERRIC_OP_RECALIBRATE = 0x01,
	FERRIC_OP_REQUEST_SENSE = 0x03, /* in: 4 bytes */
	FERRIC_OP_FORMAT_DRIVE = 0x04,
	FERRIC_OP_FORMAT_TRACK = 0x06,
	FERRIC_OP_READ = 0x08, /* in: the sectors */
	FERRIC_OP_WRITE = 0x0a, /* out: the sectors */
	FERRIC_OP_SEEK = 0x0b,
	FERRIC_OP_INITIALIZE = 0x0c, /* out: 8 bytes */
	FERRIC_OP_COPY_FROM = 0xc1, /* names the source of the next C2 */
	FERRIC_OP_COPY_TO = 0xc2,
	FERRIC_OP_RAM_TEST = 0xe0,
	FERRIC_OP_DRIVE_TEST = 0xe3,
	FERRIC_OP_SELF_TEST = 0xe4,

	FERRIC_OP_INFO = 0x40, /* in: ferric_info */
	FERRIC_OP_GET_DRIVE = 0x41, /* in: ferric_drive */
	FERRIC_OP_SET_DRIVE = 0x42, /* out: ferric_drive */
	/* Looks for drives on units with no profile. Takes up to 5 s. */
	FERRIC_OP_FIND_DRIVES = 0x43,
	/* Status alone: signals and counts. Starts no motor, moves no head. */
	FERRIC_OP_POLL = 0x44,
	/* Motor at speed, disk turning, head settled on cylinder byte 2. */
	FERRIC_OP_POSITION = 0x45,
	/* Cylinder byte 2, head byte 3, modes byte 4. in: ferric_survey */
	FERRIC_OP_SURVEY = 0x46,
	/* out: ferric_job. in: ferric_result and data for each wanted sector */
	FERRIC_OP_READ_TRACKS = 0x47,
	/* out: ferric_job, then data in slot order. in: a ferric_result each */
	FERRIC_OP_WRITE_TRACKS = 0x48,
	/*
	 * out: ferric_job. With FERRIC_JOB_VERIFY, in: a ferric_result each.
	 * A plan with no sectors erases its track.
	 */
	FERRIC_OP_FORMAT_TRACKS = 0x49,
	/* in: the ferric_status of this unit's last failure, or zeros */
	FERRIC_OP_LAST_ERROR = 0x4a,
	FERRIC_OP_COUNTERS = 0x4b, /* in: ferric_counters */
	FERRIC_OP_CHIP_STATUS = 0x4c, /* in: 4 raw registers */
	FERRIC_OP_SET_GEOMETRY = 0x4d, /* out: ferric_geometry */
	/*
	 * Goes to cylinder byte 2 at byte 4 ms a step, and counts the way back.
	 * Fails with 15 if steps were lost.
	 */
	FERRIC_OP_STEP_TEST = 0x4e,
	/* in: a ferric_le32 of microseconds for each of byte 4 turns */
	FERRIC_OP_TIME_TURNS = 0x4f,
	FERRIC_OP_RELEASE = 0x50, /* unload the head and stop the motor now */
	FERRIC_OP_BOARD_TEST = 0x51, /* stage byte 4. in: ferric_board_report */
	FERRIC_OP_BOOT_LOADER = 0x52, /* after the status, leaves the bus */
	/*
	 * The WD chips' Read Track: cylinder byte 2, head byte 3, mode byte 4.
	 * in: up to in_len bytes of one turn, unchecked and garbled in MFM.
	 */
	FERRIC_OP_DUMP_TRACK = 0x53,

	/* With FERRIC_CAN_FLUX. in: a series of ferric_packet */
	FERRIC_OP_CAPTURE = 0x54, /* out: ferric_capture */
	FERRIC_OP_SURVEY_FLUX = 0x55, /* 46, and the flux meanwhile */
	FERRIC_OP_READ_FLUX = 0x56, /* 47, and the flux meanwhile */
};

struct ferric_command {
	struct ferric_le32 magic;
	struct ferric_le32 tag;
	struct ferric_le32 out_len;
	struct ferric_le32 in_len;
	uint8_t cdb[FERRIC_CDB_BYTES];
	uint8_t reserved[10];
};

#define FERRIC_COMPLETION_ERROR 0x02
#define FERRIC_SENSE_VALID 0x80 /* in sense[0]: bytes 1 to 3 are an address */
#define FERRIC_SENSE_CODE 0x3f

#define FERRIC_SIGNAL_READY 0x01 /* by line, or else by index pulses */
#define FERRIC_SIGNAL_TRACK0 0x02
#define FERRIC_SIGNAL_PROTECT 0x04
#define FERRIC_SIGNAL_TWO_SIDED 0x08
#define FERRIC_SIGNAL_CHANGE 0x10
#define FERRIC_SIGNAL_INDEX 0x20 /* pulses are arriving */
#define FERRIC_SIGNAL_MOTOR 0x40
#define FERRIC_SIGNAL_HEAD_LOADED 0x80

struct ferric_status {
	struct ferric_le32 magic;
	struct ferric_le32 tag;
	struct ferric_le32 valid; /* data phase bytes that are not padding */
	struct ferric_le32 clock_us; /* wraps */
	uint8_t completion; /* unit << 5 | FERRIC_COMPLETION_ERROR */
	uint8_t sense[4]; /* as Request Sense would give them */
	uint8_t detail; /* enum ferric_detail */
	uint8_t signals;
	uint8_t opcode;
	/* At the failure. WD: command, status. uPD765: command, ST0 to ST2. */
	uint8_t chip[4];
	struct ferric_id found; /* the ID that was read, with code 15 */
	/* Rises whenever the diskette is known to have left the drive. */
	struct ferric_le16 changes;
	/*
	 * Rises whenever it could have left: also when a drive with no change
	 * line is stopped or deselected. While the epoch is unchanged, so is
	 * the diskette.
	 */
	struct ferric_le16 epoch;
	uint8_t cylinder; /* where the head is, or FERRIC_NO_CYLINDER */
	uint8_t control; /* byte 5 of the command: how sense[] is addressed */
	uint8_t reserved[10];
};

enum ferric_chip {
	FERRIC_CHIP_NONE,
	FERRIC_CHIP_FD1791,
	FERRIC_CHIP_FD1793,
	FERRIC_CHIP_WD1770,
	FERRIC_CHIP_WD1772,
	FERRIC_CHIP_WD1773,
	FERRIC_CHIP_UPD765A,
	FERRIC_CHIP_S1401, /* boards, each on its adapter */
	FERRIC_CHIP_WD1003,
	FERRIC_CHIPS
};

#define FERRIC_CAN_MFM128 0x01 /* 128-byte sectors in MFM */
#define FERRIC_CAN_ANY_ID 0x02 /* format IDs that contain F5 to FE */
#define FERRIC_CAN_ANY_GAPS 0x04 /* gaps other than gap 3 follow the plan */
#define FERRIC_CAN_ODD_MARKS 0x08 /* read FM data marks FA and F9 */
#define FERRIC_CAN_MIXED_SIZES 0x10 /* format several sizes on one track */
#define FERRIC_CAN_FLUX 0x20 /* commands 54 to 56, with any chip */
#define FERRIC_CAN_FORMAT_FIRST 0x40 /* FERRIC_JOB_FORMAT and _BLANK */

/*
 * What a board lacks and every chip has. They are limits, and no abilities,
 * because released firmware sends zeros here.
 */
#define FERRIC_LIMIT_NO_INDEX 0x01 /* no true angles, and no turn times */
#define FERRIC_LIMIT_NO_STEP_TEST 0x02
#define FERRIC_LIMIT_NO_SPOIL 0x04 /* FERRIC_SLOT_SPOIL */
#define FERRIC_LIMIT_NO_DELETED 0x08 /* deleted-data marks, either way */
/* A survey holds the sectors that answered when tried, and may lack others. */
#define FERRIC_LIMIT_NO_ID_LIST 0x10
/*
 * IDs name their own cylinder and head, and no sector is number 0. A format
 * numbers them from 1 in one size, chooses its own gaps, and cannot erase.
 */
#define FERRIC_LIMIT_PLAIN_IDS 0x20
/* No more sectors on a track than in Table 4-9 of the S-1401's manual. */
#define FERRIC_LIMIT_CAPACITY 0x40
/* FM at 150 and 250 kbit/s is never written, and some such boards cannot read it. */
#define FERRIC_LIMIT_FM125_ONLY 0x80

struct ferric_info {
	uint8_t protocol;
	uint8_t chip;
	uint8_t modes; /* 1 << enum ferric_mode */
	uint8_t abilities; /* FERRIC_CAN_* */
	uint8_t units; /* a bit for each unit known to have a diskette drive */
	uint8_t hard_units; /* and for each that has an ST506 drive */
	uint8_t limits; /* FERRIC_LIMIT_* */
	uint8_t reserved[9];
	char firmware[16]; /* padded with NULs, not always terminated */
};

#define FERRIC_DRIVE_CONFIGURED 0x01 /* clear: safe values and measurements */
#define FERRIC_DRIVE_READY_LINE 0x02
#define FERRIC_DRIVE_CHANGE_LINE 0x04
#define FERRIC_DRIVE_TWO_SIDED_LINE 0x08
#define FERRIC_DRIVE_HEAD_LOAD 0x10 /* a solenoid, not the door, loads it */
#define FERRIC_DRIVE_TWIST 0x20 /* PC cable; units 0 and 1 only */
#define FERRIC_DRIVE_AC_MOTOR 0x40 /* always turning */

#define FERRIC_NO_CYLINDER 0xff

struct ferric_drive {
	uint8_t inches; /* 8 or 5, which picks the connector; 0: no drive */
	uint8_t tpi;
	uint8_t cylinders;
	uint8_t heads;
	uint8_t flags;
	uint8_t step_ms;
	uint8_t settle_ms;
	uint8_t load_ms;
	struct ferric_le16 motor_ms;
	struct ferric_le16 rpm; /* 300 or 360; 0 until measured */
	struct ferric_le16 precomp_ns;
	uint8_t precomp_from; /* first cylinder, or FERRIC_NO_CYLINDER */
	uint8_t low_current_from; /* TG43, likewise */
	struct ferric_le32 turn_us; /* last measured; ignored by SET_DRIVE */
	uint8_t reserved[12];
	char name[16]; /* padded with NULs, not always terminated */
};

#define FERRIC_ID_BAD_CRC 0x01

struct ferric_seen_id {
	struct ferric_id id;
	uint8_t flags;
	uint8_t reserved[3];
	struct ferric_le32 at_us; /* from the index */
};

/*
 * Added to a survey's modes, of which at least one must be named: the track is
 * taken as blank if no ID comes within part of a turn. Firmware 0.1.0 ignores
 * them and searches a whole turn.
 */
#define FERRIC_SURVEY_THIRD 0x80
#define FERRIC_SURVEY_EIGHTH 0x40

/* In ferric_survey.overflow. Only boards give the last two. */
#define FERRIC_SURVEY_OVERFLOW 1 /* there were more than fit here */
/* There are IDs, or there is room for a sector, that the board cannot ask for. */
#define FERRIC_SURVEY_UNLISTED 2
/* No sector answers: the track is blank, or its IDs name another cylinder. */
#define FERRIC_SURVEY_DOUBTFUL 3

/*
 * One turn's IDs in order from the index. The request's modes are a mask, or 0
 * for all that suit the drive and chip; the one that last worked goes first.
 * A blank track is no error: count is 0. With FERRIC_LIMIT_NO_INDEX, order and
 * times count from the lowest sector number.
 */
struct ferric_survey {
	uint8_t mode;
	uint8_t count;
	uint8_t overflow; /* 0 if the list is complete */
	uint8_t reserved;
	struct ferric_le32 turn_us;
	struct ferric_seen_id seen[FERRIC_MAX_SECTORS];
};

#define FERRIC_JOB_TRACKS 2
/* Write, format: read back. Read: check the sectors but send no data. */
#define FERRIC_JOB_VERIFY 0x01
#define FERRIC_JOB_SAME_DISK 0x02 /* fail with 07 if the epoch has changed */
/*
 * With command 56: stay on each track until all of it has been recorded. One
 * with no wanted sector gets only FERRIC_SAMPLE_US.
 */
#define FERRIC_JOB_WHOLE_TURN 0x04
#define FERRIC_SAMPLE_US 2000
/*
 * With command 48 and FERRIC_JOB_VERIFY: format each track just before it is
 * written. The only slot flag allowed is FERRIC_SLOT_DELETED.
 */
#define FERRIC_JOB_FORMAT 0x08
/*
 * With FERRIC_JOB_FORMAT: the tracks hold no IDs. A format may then be made in
 * two parts, which leaves up to 1 ms after the index unerased.
 */
#define FERRIC_JOB_BLANK 0x10
#define FERRIC_MAX_TRIES 8

/*
 * Results come in the order in which the sectors were finished. If any is bad,
 * the command fails with the sense of the first, and all are still there. A
 * failure of the drive ends the job early: see ferric_status.valid.
 */
struct ferric_job {
	uint8_t tracks; /* 1 to FERRIC_JOB_TRACKS */
	uint8_t flags;
	uint8_t tries; /* 1 to FERRIC_MAX_TRIES */
	/* Seek here while the reply is sent, unless FERRIC_NO_CYLINDER. */
	uint8_t next_cylinder;
	struct ferric_le16 epoch;
	uint8_t reserved[2];
	struct ferric_plan plan[FERRIC_JOB_TRACKS];
};

#define FERRIC_RESULT_DATA 0x01 /* the bytes came from the disk, good or not */
#define FERRIC_RESULT_DELETED 0x02 /* a deleted-data mark; no error here */

struct ferric_result {
	uint8_t track; /* index into plan[] */
	uint8_t slot;
	uint8_t code; /* enum ferric_code */
	uint8_t detail;
	uint8_t flags;
	uint8_t tries;
	uint8_t angle; /* from the index in 256ths of a turn, if it was found */
	uint8_t reserved;
};

#define FERRIC_CAPTURE_FROM_INDEX 0x01 /* start at the next index pulse */
/* Go on with a recording that FERRIC_RECORDING_MORE has left running. */
#define FERRIC_CAPTURE_CONTINUE 0x02
#define FERRIC_MAX_CAPTURE_US 10000000U

/*
 * Records a track without the chip. The diskette may be hard-sectored, or turn
 * at any speed. Whichever limit comes first ends the recording.
 */
struct ferric_capture {
	uint8_t cylinder;
	uint8_t head;
	uint8_t flags;
	uint8_t next_cylinder; /* as in a job */
	struct ferric_le32 length_us; /* 1 to FERRIC_MAX_CAPTURE_US */
	struct ferric_le16 pulses; /* of the index, after the start; 0: any */
	uint8_t reserved[6];
};

/*
 * A byte of flux is the time to the next transition, 1 to 255 ticks. A zero is
 * FERRIC_FLUX_QUIET_TICKS with none.
 */
#define FERRIC_FLUX_TICK_NS 25
#define FERRIC_FLUX_QUIET_TICKS 256
#define FERRIC_PACKET_BYTES 60

enum ferric_packet_kind {
	FERRIC_PACKET_NONE,
	/* What command 46 or 47 would send: ferric_status.valid bytes in all. */
	FERRIC_PACKET_REPLY,
	FERRIC_PACKET_FLUX,
	FERRIC_PACKET_RECORDING, /* a ferric_recording, which comes last */
};

/*
 * Nobody knows beforehand how much flux a track holds, and padding would take
 * as long as the flux. So a flux command sends only as many packets as it has,
 * and then its status, which as a short packet ends the transfer. in_len is the
 * most that may come, a multiple of the packet's size.
 */
struct ferric_packet {
	uint8_t kind;
	uint8_t length; /* of the flux in it; 0 for the other kinds */
	uint8_t reserved[2];
	uint8_t data[FERRIC_PACKET_BYTES];
};

/* Flux was lost because the host took it too slowly. Trust none of it. */
#define FERRIC_RECORDING_OVERRUN 0x01
#define FERRIC_RECORDING_CUT 0x02 /* the flux ends early, for lack of room */
#define FERRIC_RECORDING_MORE 0x04 /* a capture that is still running */
#define FERRIC_RECORDING_PULSES 9

/* Times are in microseconds from the start of the flux. */
struct ferric_recording {
	uint8_t flags;
	uint8_t pulses; /* in index_us[] */
	uint8_t reserved[2];
	struct ferric_le32 start_angle_us; /* from the index before the start */
	/* When the head was on each track. Both 0 for one never reached. */
	struct ferric_le32 from_us[FERRIC_JOB_TRACKS];
	struct ferric_le32 to_us[FERRIC_JOB_TRACKS];
	/* The first index pulses that no earlier reply has given. */
	struct ferric_le32 index_us[FERRIC_RECORDING_PULSES];
};

/* The Digital Group's error log, for one unit since power-up. */
struct ferric_counters {
	struct ferric_le32 reads; /* sectors */
	struct ferric_le32 writes;
	struct ferric_le32 formats; /* tracks */
	struct ferric_le32 seeks;
	struct ferric_le32 retries;
	struct ferric_le32 turns; /* with the head loaded */
	struct ferric_le32 reserved[2];
	/* Indexed by error code. The counts stop at 65535. */
	struct ferric_le16 errors[FERRIC_SENSE_CODE + 1];
};

/* Which lines a stage of FERRIC_OP_BOARD_TEST found at fault. */
struct ferric_board_report {
	uint8_t stage;
	uint8_t verdict; /* 0: passed */
	uint8_t reserved[2];
	struct ferric_le32 stuck_low;
	struct ferric_le32 stuck_high;
	struct ferric_le32 measured;
};

FERRIC_STATIC_ASSERT(sizeof(struct ferric_command) == 32, "wire size");
FERRIC_STATIC_ASSERT(sizeof(struct ferric_status) == 48, "wire size");
FERRIC_STATIC_ASSERT(sizeof(struct ferric_info) == 32, "wire size");
FERRIC_STATIC_ASSERT(sizeof(struct ferric_drive) == 48, "wire size");
FERRIC_STATIC_ASSERT(sizeof(struct ferric_survey) == 776, "wire size");
FERRIC_STATIC_ASSERT(sizeof(struct ferric_job) == 672, "wire size");
FERRIC_STATIC_ASSERT(sizeof(struct ferric_result) == 8, "wire size");
FERRIC_STATIC_ASSERT(sizeof(struct ferric_capture) == 16, "wire size");
FERRIC_STATIC_ASSERT(sizeof(struct ferric_packet) == FERRIC_USB_PACKET,
		     "wire size");
FERRIC_STATIC_ASSERT(sizeof(struct ferric_recording) == FERRIC_PACKET_BYTES,
		     "wire size");
FERRIC_STATIC_ASSERT(sizeof(struct ferric_counters) == 160, "wire size");
FERRIC_STATIC_ASSERT(sizeof(struct ferric_board_report) == 16, "wire size");

FERRIC_END_DECLS

#endif
