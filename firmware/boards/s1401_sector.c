// SPDX-License-Identifier: GPL-2.0-or-later
/* Reads and writes one sector through the S-1401, and formats one track. */
#include "common/board_limits.h"
#include "s1401.h"

/* An FD179x gives up after five or six index pulses. */
#define SEARCH_TURNS 7
#define FORMAT_TURNS 4
/* Section 4.5.10. */
#define FM_FILL 0xe5
#define MFM_FILL 0x40
/* An FD179x's own settling time at its full clock. */
#define BOARD_SETTLE_MS 15

struct sasi_command s1401_addressed(unsigned int opcode,
				    struct floppy_track track,
				    unsigned int address)
{
	return (struct sasi_command){
		.cdb = { opcode, track.head, track.cylinder, address, 1,
			 FERRIC_CONTROL_NO_RETRY | FERRIC_CONTROL_PHYSICAL },
	};
}

bool s1401_other_size(int fault)
{
	return fault == FAULT(NOT_FOUND, OTHER_SIZE) ||
	       fault_code(fault) == FERRIC_E_LOST_DATA;
}

static int transfer(struct bridge *bridge, struct floppy_track track,
		    struct sasi_command *command, struct sector_op *op)
{
	int fault = s1401_initialize(bridge,
				     s1401_setup_for(&bridge->drive->profile,
						     track.mode, op->id.n));

	if (fault)
		return fault;
	command->data = op->data;
	command->length = ferric_sector_bytes(op->id.n);
	command->work_us = s1401_work_us(bridge, 0, SEARCH_TURNS);
	fault = s1401_search(bridge, command);
	op->done_us = command->answered_us;
	op->flags = command->moved == command->length ? 0 : FLOPPY_NO_DATA;
	if ((!fault && op->flags) || (fault_code(fault) == FERRIC_E_LENGTH &&
				      s1401_of(bridge)->attached))
		return FAULT(NOT_FOUND, OTHER_SIZE);
	/* Only a board that numbers from 0 is asked past its last address. */
	if (fault_code(fault) == FERRIC_E_ADDRESS)
		return FAULT(NOT_FOUND, BOARD_FROM_ZERO);
	return fault;
}

static int read_as(struct bridge *bridge, struct floppy_track track,
		   unsigned int address, struct sector_op *op)
{
	struct sasi_command command =
		s1401_addressed(FERRIC_OP_READ, track, address);

	return transfer(bridge, track, &command, op);
}

/* Reads the sector again at another size, and keeps nothing. */
static int try_size(struct bridge *bridge, struct floppy_track track,
		    unsigned int address, unsigned int size_code)
{
	struct sector_op op = { .id.n = size_code,
				.data = s1401_of(bridge)->scratch };
	int fault;

	floppy_saw(bridge, 0);
	fault = read_as(bridge, track, address, &op);
	return floppy_goes_on(fault) ? floppy_saw(bridge, fault) : fault;
}

/* FNV-1a. */
uint32_t s1401_sum(const uint8_t *data, unsigned int length)
{
	uint32_t sum = 2166136261U;

	while (length--)
		sum = (sum ^ *data++) * 16777619U;
	return sum;
}

/* Whether the upper half could be what an earlier sector left in the buffer. */
static bool may_be_padded(struct s1401 *board, const struct sector_op *op)
{
	unsigned int bytes = ferric_sector_bytes(op->id.n);
	uint32_t sum = s1401_sum(op->data + bytes / 2, bytes / 2);
	bool same = sum == board->tail_sum;
	bool known = board->tail_known && board->tail_size_code == op->id.n;

	board->tail_sum = sum;
	board->tail_size_code = op->id.n;
	board->tail_known = true;
	if (!known)
		return true;
	/* A run of one byte loses nothing by being longer. */
	if (board->size_proven && !memcmp(op->data, op->data + 1, bytes - 1))
		return false;
	return same;
}

/* Once is enough to see whether the board lets a short sector pass. */
static int learn_size_check(struct bridge *bridge, struct floppy_track track,
			    unsigned int address, unsigned int size_code)
{
	struct s1401 *board = s1401_of(bridge);
	int fault;

	if (board->checks_size != NOT_KNOWN ||
	    address >= ferric_s1401_capacity(track.mode, size_code + 1))
		return 0;
	fault = try_size(bridge, track, address, size_code + 1);
	if (!fault)
		board->checks_size = FOUND_NOT_SO;
	else if (s1401_other_size(fault) || fault == FAULT(NOT_FOUND, NONE))
		board->checks_size = FOUND_SO;
	return floppy_goes_on(fault) ? 0 : fault;
}

/*
 * An FD179x takes the length from the ID, and the manual does not say that the
 * board compares it. It might then send a short sector and the rest of its
 * buffer as good. Such a sector also reads at half the size.
 */
int s1401_read_address(struct bridge *bridge, struct floppy_track track,
		       unsigned int address, struct sector_op *op)
{
	struct s1401 *board = s1401_of(bridge);
	int fault = read_as(bridge, track, address, op);

	if (fault || !op->id.n)
		board->tail_known = false;
	if (fault)
		return fault;
	if (op->id.n && board->checks_size != FOUND_SO &&
	    may_be_padded(board, op)) {
		fault = try_size(bridge, track, address, op->id.n - 1);
		if (!fault)
			return FAULT(NOT_FOUND, OTHER_SIZE);
		/* A CRC error now leaves the size open. */
		if (!s1401_other_size(fault) && fault != FAULT(NOT_FOUND, NONE))
			return fault;
		fault = learn_size_check(bridge, track, address, op->id.n);
	}
	board->size_proven = true;
	return fault;
}

int s1401_read(struct bridge *bridge, struct sector_op *op)
{
	const struct s1401_unit *unit =
		&s1401_of(bridge)->unit[bridge->drive->unit];

	return s1401_read_address(bridge, floppy_of(bridge)->track,
				  op->id.r - unit->first_r, op);
}

int s1401_write(struct bridge *bridge, struct sector_op *op)
{
	struct floppy_track track = floppy_of(bridge)->track;
	struct sasi_command command = s1401_addressed(
		FERRIC_OP_WRITE, track, op->id.r - s1401_unit(bridge)->first_r);

	command.sends = true;
	s1401_of(bridge)->tail_known = false;
	return transfer(bridge, track, &command, op);
}

/* The board takes a factor: that which keeps most neighbours of the plan. */
static unsigned int interleave_of(const struct ferric_plan *plan)
{
	uint8_t order[FERRIC_MAX_SECTORS], follower[FERRIC_MAX_SECTORS];
	unsigned int best = 0, most = 0;

	for (unsigned int i = 0; i < plan->count; i++)
		follower[plan->slot[i].id.r - 1] =
			plan->slot[(i + 1) % plan->count].id.r - 1;
	for (unsigned int factor = 1; factor < plan->count; factor++) {
		unsigned int kept = 0;

		ferric_interleave(order, plan->count, factor);
		for (unsigned int i = 1; i < plan->count; i++)
			kept += follower[order[i - 1]] == order[i];
		if (kept > most) {
			most = kept;
			best = factor;
		}
	}
	return best;
}

/* The board would begin at the next index, with the head still moving. */
static bool needs_longer(const struct ferric_drive *profile)
{
	return profile->settle_ms >
		       BOARD_SETTLE_MS * (profile->inches == 8 ? 1 : 2) ||
	       profile->step_ms > s1401_slowest_step_ms(profile);
}

int s1401_format(struct bridge *bridge, const struct ferric_plan *plan,
		 uint8_t *fill)
{
	const struct ferric_drive *profile = &bridge->drive->profile;
	struct floppy_track track = { plan->cylinder, plan->head, plan->mode };
	struct sasi_command command =
		s1401_addressed(FERRIC_OP_FORMAT_TRACK, track, 0);
	struct s1401_setup setup =
		s1401_setup_for(profile, plan->mode, plan->slot[0].id.n);
	int fault = 0;

	if (s1401_of(bridge)->from_zero)
		return FAULT(PARAMETER, BOARD_FROM_ZERO);
	if (track.cylinder != bridge->drive->cylinder && needs_longer(profile))
		fault = floppy_position(bridge, track);
	if (!floppy_goes_on(fault))
		return fault;
	setup.sectors = plan->count;
	fault = s1401_initialize(bridge, setup);
	if (fault)
		return fault;
	command.cdb[4] = interleave_of(plan);
	command.work_us = s1401_work_us(bridge, 1, FORMAT_TURNS);
	*fill = ferric_mode_is_mfm(plan->mode) ? MFM_FILL : FM_FILL;
	s1401_of(bridge)->tail_known = false;
	return s1401_search(bridge, &command);
}
