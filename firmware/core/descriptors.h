/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The bridge's USB descriptors. */
#ifndef FERRIC_DESCRIPTORS_H
#define FERRIC_DESCRIPTORS_H

#include "common/types.h"

#define USB_DESCRIPTOR_MAX 64

/* Answers GET_DESCRIPTOR for @value: the length, or -1 if there is none. */
int usb_descriptor(uint16_t value, const char *serial, uint8_t *out);

#endif
