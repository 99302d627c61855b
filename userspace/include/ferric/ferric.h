/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * libferric: 8-inch and 5.25-inch diskettes through a Ferric bridge.
 *
 * Include this header alone; each of its parts documents its functions. The
 * library prints nothing and never exits. Use a device from one thread at a
 * time.
 */
#ifndef FERRIC_H
#define FERRIC_H

#include "archive.h"
#include "device.h"
#include "diag.h"
#include "disk.h"
#include "dump.h"
#include "error.h"
#include "file.h"
#include "hard_disk.h"
#include "histogram.h"
#include "image.h"
#include "map.h"
#include "profile.h"
#include "system.h"
#include "volume.h"

#endif
