/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The WD2010's ECC over a data field: its marks, 512 bytes and 4 check bytes. */
#ifndef FERRIC_SIM_ECC32_H
#define FERRIC_SIM_ECC32_H

#include "common/types.h"

#define FIELD_DATA 512
#define FIELD_BYTES (FIELD_DATA + 4)

/* Sets the check bytes of @field from its data. */
void ecc32_seal(uint8_t *field);
/* 0 for a sound field. */
uint32_t ecc32_syndrome(const uint8_t *field);
/* Mends the burst of up to 5 bits that @syndrome stands for, if there is one. */
bool ecc32_correct(uint8_t *field, uint32_t syndrome);

#endif
