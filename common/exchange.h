/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The host's half of the protocol, for the module and the library alike. */
#ifndef FERRIC_EXCHANGE_H
#define FERRIC_EXCHANGE_H

#include "protocol.h"

FERRIC_BEGIN_DECLS

/* A command's side effects, mildest first. */
enum ferric_effect {
	FERRIC_EFFECT_NONE, /* reports only */
	FERRIC_EFFECT_READS, /* turns the disk or moves the head */
	FERRIC_EFFECT_SETS, /* changes settings, or drives the hardware hard */
	FERRIC_EFFECT_WRITES,
};

/* The side effects of @opcode. An unknown one gives FERRIC_EFFECT_WRITES. */
enum ferric_effect ferric_opcode_effect(unsigned int opcode);
/* Whether the reply to @opcode is a series of packets, and may end early. */
static inline bool ferric_opcode_has_flux(unsigned int opcode)
{
	return opcode >= FERRIC_OP_CAPTURE && opcode <= FERRIC_OP_READ_FLUX;
}

/*
 * Moves the status of a reply of @length bytes to behind @in_len bytes, as if
 * the bridge had padded it. False if @opcode allows no reply of that length.
 * Not for new programs.
 */
static inline bool ferric_pad_reply(unsigned int opcode, uint8_t *reply,
				    uint32_t length, uint32_t in_len)
{
	const uint32_t status_bytes = sizeof(struct ferric_status);
	uint32_t sent = length - status_bytes;

	if (sent == in_len)
		return true;
	if (!ferric_opcode_has_flux(opcode) || sent > in_len ||
	    sent % FERRIC_USB_PACKET)
		return false;
	memmove(reply + in_len, reply + sent, status_bytes);
	memset(reply + sent, 0, in_len - sent);
	return true;
}

/*
 * How long a working bridge can take over @opcode, with the slowest drive. Not
 * for new programs.
 */
uint32_t ferric_opcode_timeout_ms(unsigned int opcode);

/*
 * Fills in all of @command. @cdb has FERRIC_CDB_BYTES bytes. The lengths are
 * not checked, and must not exceed FERRIC_MAX_TRANSFER. Not for new programs.
 */
void ferric_command_init(struct ferric_command *command, uint32_t tag,
			 const uint8_t *cdb, uint32_t out_len, uint32_t in_len);
/*
 * Whether @status is a well-formed answer to @command, even one that reports an
 * error. Not for new programs.
 */
bool ferric_status_answers(const struct ferric_status *status,
			   const struct ferric_command *command);

/* The enum ferric_code in @s: FERRIC_OK if the command succeeded. */
static inline unsigned int ferric_status_code(const struct ferric_status *s)
{
	return s->sense[0] & FERRIC_SENSE_CODE;
}

/*
 * The out_len for @job: its own size, plus the sector data for a write. @opcode
 * is one of the FERRIC_OP_*_TRACKS. Not for new programs.
 */
uint32_t ferric_job_out_len(const struct ferric_job *job, unsigned int opcode);
/*
 * The in_len for @job under @opcode, one of the FERRIC_OP_*_TRACKS: a result
 * for each wanted sector, plus the data that a read returns. 0 for a format
 * without FERRIC_JOB_VERIFY.
 */
uint32_t ferric_job_in_len(const struct ferric_job *job, unsigned int opcode);

/* @data is NULL unless the job reads data. Indexes have been checked. */
typedef void (*ferric_result_fn)(void *context,
				 const struct ferric_result *result,
				 const uint8_t *data);

/*
 * Checks the status->valid bytes of @reply, then calls @fn, unless it is NULL,
 * for each result. @status must have passed ferric_status_answers(). Returns
 * the number of results, which is 0 after FERRIC_E_CHIP_BUSY. Returns -1 with
 * no call made if the reply is malformed, or is incomplete although @status
 * reports success. Not for new programs.
 */
int ferric_job_results(const struct ferric_job *job, unsigned int opcode,
		       const uint8_t *reply, const struct ferric_status *status,
		       ferric_result_fn fn, void *context);

/* The static name of an enum ferric_chip, such as "fd1791", or "unknown". */
const char *ferric_chip_name(unsigned int chip);
/*
 * Which limit of the chip, as an enum ferric_detail, forbids the wanted sectors
 * of @plan, or with @formatting the whole track. 0 if none does. plan->count
 * must not exceed FERRIC_MAX_SECTORS.
 */
unsigned int ferric_chip_limit(const struct ferric_info *info,
			       const struct ferric_plan *plan, bool formatting);
/*
 * Whether a WD chip's Write Track treats @byte as a control code in @mode, and
 * so cannot write it as data. Not for new programs.
 */
bool ferric_control_byte(unsigned int mode, unsigned int byte);

FERRIC_END_DECLS

#endif
