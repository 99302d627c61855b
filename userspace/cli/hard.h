/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the commands for hard disks share. Each gives an exit status. */
#ifndef FERRIC_CLI_HARD_H
#define FERRIC_CLI_HARD_H

#include "cli.h"

/* hard_transfer.c */
int hard_format(struct cli *cli, struct ferric_hard *hard);
int hard_read(struct cli *cli, struct ferric_hard *hard);
int hard_verify(struct cli *cli, struct ferric_hard *hard);
int hard_write(struct cli *cli, struct ferric_hard *hard);

/* hard_drive.c */
int hard_configure(struct cli *cli, struct ferric_hard *hard);
int hard_identify(struct cli *cli, struct ferric_hard *hard);
int hard_park(struct cli *cli, struct ferric_hard *hard);
/* The profile, shape and speed, for the JSON. */
void put_hard_drive(struct cli *cli, const struct ferric_hard *hard);
void say_hard_drive(struct cli *cli, const struct ferric_hard *hard);

/* hard_sense.c */
int hard_diag(struct cli *cli, struct ferric_hard *hard);
int hard_sense(struct cli *cli, struct ferric_hard *hard);
/* sense --decode with words such as error=40. */
int hard_decode(struct cli *cli);

#endif
