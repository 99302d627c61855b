/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The host's half of the protocol, for the module and the library alike. */
#ifndef FERRIC_EXCHANGE_H
#define FERRIC_EXCHANGE_H

#include "protocol.h"

/* What a command can do, least first. Unknown opcodes count as writing. */
enum ferric_effect {
	FERRIC_EFFECT_NONE, /* reports only */
	FERRIC_EFFECT_READS, /* turns the disk or moves the head */
	FERRIC_EFFECT_SETS, /* changes settings, or drives the hardware hard */
	FERRIC_EFFECT_WRITES,
};

enum ferric_effect ferric_opcode_effect(unsigned int opcode);
/* How long a healthy bridge can take over it, with the slowest drive. */
uint32_t ferric_opcode_timeout_ms(unsigned int opcode);

void ferric_command_init(struct ferric_command *command, uint32_t tag,
			 const uint8_t *cdb, uint32_t out_len, uint32_t in_len);
/* Whether @status is a well-formed answer to @command. */
bool ferric_status_answers(const struct ferric_status *status,
			   const struct ferric_command *command);

static inline unsigned int ferric_status_code(const struct ferric_status *s)
{
	return s->sense[0] & FERRIC_SENSE_CODE;
}

/* The data phase lengths that a job needs under @opcode. */
uint32_t ferric_job_out_len(const struct ferric_job *job, unsigned int opcode);
uint32_t ferric_job_in_len(const struct ferric_job *job, unsigned int opcode);

/* @data is NULL unless the job reads data. Indexes have been checked. */
typedef void (*ferric_result_fn)(void *context,
				 const struct ferric_result *result,
				 const uint8_t *data);

/*
 * Checks a job's whole reply, then calls @fn for each result in it. Returns
 * their number, or -1 with no call made if the reply is malformed, or is
 * incomplete although @status reports success.
 */
int ferric_job_results(const struct ferric_job *job, unsigned int opcode,
		       const uint8_t *reply, const struct ferric_status *status,
		       ferric_result_fn fn, void *context);

const char *ferric_chip_name(unsigned int chip);
/*
 * Which limit of the chip, as an enum ferric_detail, forbids the wanted sectors
 * of @plan, or with @formatting the whole track. 0 if none does.
 */
unsigned int ferric_chip_limit(const struct ferric_info *info,
			       const struct ferric_plan *plan, bool formatting);
/* Whether Write Track on a WD chip would take @byte for an order. */
bool ferric_control_byte(unsigned int mode, unsigned int byte);

#endif
