/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The field sizes of an IBM track, and the timing margins that several files
 * share. Throughout the firmware, a figure called "chosen" has no source in a
 * data sheet, and has been tried only against the simulator.
 */
#ifndef FERRIC_TIMING_H
#define FERRIC_TIMING_H

/*
 * In bytes, from the IBM 3740 (FM) and System/34 (MFM) tables in the FD1791
 * data sheet. A sector is: sync, mark, ID, CRC, gap 2, sync, mark, data, CRC,
 * gap 3. An MFM mark includes the three A1 or C2 bytes before it.
 */
#define FM_SYNC_BYTES 6
#define MFM_SYNC_BYTES 12
#define FM_MARK_BYTES 1
#define MFM_MARK_BYTES 4
#define FM_GAP2_BYTES 11
#define MFM_GAP2_BYTES 22
#define ID_BYTES 4
#define CRC_BYTES 2

/* From the start of an ID mark to the end of the ID's CRC: 7 and 10. */
#define FM_ID_FIELD_BYTES (FM_MARK_BYTES + ID_BYTES + CRC_BYTES)
#define MFM_ID_FIELD_BYTES (MFM_MARK_BYTES + ID_BYTES + CRC_BYTES)

/* From there to the end of the data's CRC, without the data: 20 and 40. */
#define FM_DATA_OVERHEAD_BYTES \
	(FM_GAP2_BYTES + FM_SYNC_BYTES + FM_MARK_BYTES + CRC_BYTES)
#define MFM_DATA_OVERHEAD_BYTES \
	(MFM_GAP2_BYTES + MFM_SYNC_BYTES + MFM_MARK_BYTES + CRC_BYTES)

/*
 * Before the first sector: gap 4a, sync, index mark and gap 1. That is 73 bytes
 * in FM and 146 in MFM, which a uPD765A always writes.
 */
#define FM_GAP1_BYTES 26
#define MFM_GAP1_BYTES 50
#define FM_LEAD_BYTES (40 + FM_SYNC_BYTES + FM_MARK_BYTES + FM_GAP1_BYTES)
#define MFM_LEAD_BYTES (80 + MFM_SYNC_BYTES + MFM_MARK_BYTES + MFM_GAP1_BYTES)

/* How far a turn may differ from its nominal or last length. Chosen: 6.25%. */
#define SPEED_MARGIN(turn_us) ((turn_us) / 16)
/* A longer gap in the index means that the disk stopped. Chosen: 1.3 turns. */
#define SLOWEST_TURN_US 260000U
/* The wait for the next index pulse: one turn and a chosen 25%. */
#define INDEX_WAIT_US(turn_us) ((turn_us) + (turn_us) / 4)
/* A short search for any ID. Chosen: enough with four or more sectors. */
#define QUICK_SEARCH_US(turn_us) ((turn_us) / 3)

/*
 * Defaults for a drive with no profile. 125 ns is the WD1003-WA2's write
 * precompensation at 250 and 500 kbit/s. The FD1791 raises TG43, for reduced
 * write current, from cylinder 44; precompensating from there too is chosen.
 */
#define DEFAULT_PRECOMP_NS 125
#define TG43_CYLINDER 44

#endif
