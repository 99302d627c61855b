/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The parts of ferric diag. Each returns an exit status. */
#ifndef FERRIC_CLI_DIAG_H
#define FERRIC_CLI_DIAG_H

#include "cli.h"

struct speed {
	double rpm, least, most;
};

/* Sends a command that has no data but perhaps a reply. As ferric_command(). */
int diag_command(struct cli *cli, uint8_t opcode, uint8_t cylinder,
		 uint8_t count, void *in, uint32_t in_len);
/* Both give a negative errno on failure. */
int measure_speed(struct cli *cli, unsigned int turns, struct speed *speed);
/* The shortest step time at which no step was lost, or 0 if there is none. */
int fastest_step_ms(struct cli *cli);
/* That with a margin, for a profile. */
unsigned int safe_step_ms(unsigned int fastest_ms);

int diag_all(struct cli *cli);
int diag_rpm(struct cli *cli);
int diag_signals(struct cli *cli);
int diag_seek(struct cli *cli);
int diag_align(struct cli *cli);
int diag_clean(struct cli *cli);
int diag_exercise(struct cli *cli);
int diag_log(struct cli *cli);
int diag_board(struct cli *cli);

#endif
