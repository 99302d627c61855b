/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The Xebec S-1401 on the SASI adapter. Sections are those of its manual. */
#ifndef FERRIC_S1401_H
#define FERRIC_S1401_H

#include "floppy.h"
#include "sasi.h"

/* The data of Initialize Drive Characteristics, section 4.5.15. */
struct s1401_setup {
	uint8_t cylinders;
	uint8_t step; /* the rate's code, and the top four bits of the next */
	uint8_t start_ms;
	uint8_t type; /* 8 or 5, and the heads */
	uint8_t size;
	uint8_t unload; /* in tenths of a second */
	uint8_t sectors;
	uint8_t density;
};

#define S1401_ALL_FM 0x00
#define S1401_FM_TRACK0 0x40
#define S1401_ALL_MFM 0xc0

/* Of something that the manual leaves open, and that the board shows in use. */
enum finding { NOT_KNOWN, FOUND_SO, FOUND_NOT_SO };

enum sides { SIDES_NOT_COMPARED, SIDES_DIFFER, SIDES_SAME, SIDES_ALL_FILL };

struct s1401_unit {
	struct s1401_setup raw; /* for the host's own S-1401 commands, if set */

	/* Of the diskette. They hold while its epoch does. */
	uint16_t epoch;
	bool numbered; /* first_r is known */
	uint8_t first_r; /* the sector number of address 0 */
	bool timed;
	enum sides sides;

	/* The last track that was surveyed: only a hint. */
	uint8_t mode, size_code, count;
};

struct s1401 {
	bool attached;
	uint8_t address;
	struct s1401_setup sent; /* as the board has it now, for @sent_unit */
	uint8_t sent_unit;
	struct s1401_unit unit[FERRIC_UNITS];

	enum finding seek_verifies, checks_size;
	bool tells_blank; /* it gives 14 and not 15 for a track with no IDs */
	bool from_zero; /* address 0 has been seen to be ID 0 */

	/* The upper half of the board's buffer, at the size of the last read. */
	bool tail_known;
	uint8_t tail_size_code;
	uint32_t tail_sum;
	bool size_proven; /* on the track of the last position */
	uint8_t scratch[FERRIC_MAX_SECTOR_BYTES];
};

static inline struct s1401 *s1401_of(struct bridge *bridge)
{
	return backend_state(bridge);
}

/* s1401.c */
int s1401_attach(struct bridge *bridge);
int s1401_check(struct bridge *bridge);
/*
 * Runs a command on bridge->drive. If it fails, the board's sense is in
 * bridge->chip.last, and its code in the fault.
 */
int s1401_run(struct bridge *bridge, struct sasi_command *command);
/* The same for a command with no address or data. */
int s1401_simple(struct bridge *bridge, unsigned int opcode, uint32_t work_us);

/* s1401_drive.c */
extern const struct floppy_ops s1401_floppy_ops;
struct s1401_unit *s1401_unit(struct bridge *bridge);
/* For the drive's profile, and as many sectors as the board allows. */
struct s1401_setup s1401_setup_for(const struct ferric_drive *profile,
				   unsigned int mode, unsigned int size_code);
/* Sends it, unless the board has it. */
int s1401_initialize(struct bridge *bridge, struct s1401_setup setup);
/* How long the board may take over @steps and @turns, from a standstill. */
uint32_t s1401_work_us(struct bridge *bridge, unsigned int steps,
		       unsigned int turns);
/* s1401_run() for a command that waits for the diskette. */
int s1401_search(struct bridge *bridge, struct sasi_command *command);
unsigned int s1401_slowest_step_ms(const struct ferric_drive *profile);

/* s1401_sector.c */
/* A command for one try at a physical address. */
struct sasi_command s1401_addressed(unsigned int opcode,
				    struct floppy_track track,
				    unsigned int address);
/* Reads @address, of size op->id.n, and makes sure of that size. */
int s1401_read_address(struct bridge *bridge, struct floppy_track track,
		       unsigned int address, struct sector_op *op);
int s1401_read(struct bridge *bridge, struct sector_op *op);
int s1401_write(struct bridge *bridge, struct sector_op *op);
int s1401_format(struct bridge *bridge, const struct ferric_plan *plan,
		 uint8_t *fill);
uint32_t s1401_sum(const uint8_t *data, unsigned int length);
/* Whether a read that ended so met a sector, though of another size. */
bool s1401_other_size(int fault);

/* s1401_numbering.c */
/* Tries sizes and addresses on the current track until a sector answers. */
int s1401_find_size(struct bridge *bridge, uint8_t *size_code);
/* Makes sure of s1401_unit.first_r. It leaves the head where it was. */
int s1401_find_numbering(struct bridge *bridge, unsigned int size_code);
int s1401_prepare(struct bridge *bridge, const struct ferric_plan *plan,
		  bool writing);

/* s1401_sides.c */
/* On head 1, makes sure of s1401_unit.sides. It leaves the head where it was. */
int s1401_compare_sides(struct bridge *bridge, unsigned int size_code);

/* s1401_survey.c */
int s1401_survey(struct bridge *bridge, unsigned int cylinder,
		 unsigned int head, unsigned int modes);

/* s1401_raw.c */
const struct command *s1401_raw_command(struct bridge *bridge);

#endif
