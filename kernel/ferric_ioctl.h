/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The ioctls of /dev/ferricN. Layouts are the same for 32-bit programs. */
#ifndef FERRIC_IOCTL_H
#define FERRIC_IOCTL_H

#include <linux/ioctl.h>
#include <linux/types.h>

#include "common/geometry.h"

/* One command to the bridge. The unit in cdb[1] must be the device's own. */
struct ferric_ioc_exchange {
	__aligned_u64 out; /* addresses in the caller */
	__aligned_u64 in;
	__u32 out_len;
	__u32 in_len;
	__u8 cdb[FERRIC_CDB_BYTES];
	__u8 reserved[2];
	struct ferric_status status; /* filled in */
};

#define FERRIC_FORMAT_AUTO 0x01 /* found from the disk; geometry is ignored */
#define FERRIC_FORMAT_KEEP 0x02 /* outlasts a change of diskette */

struct ferric_ioc_format {
	__u32 flags;
	__u32 reserved;
	struct ferric_geometry geometry;
};

FERRIC_STATIC_ASSERT(sizeof(struct ferric_ioc_exchange) == 80, "ABI size");
FERRIC_STATIC_ASSERT(sizeof(struct ferric_ioc_format) == 688, "ABI size");

#define FERRIC_IOC_TYPE 0xfb
#define FERRIC_IOC_UNIT _IOR(FERRIC_IOC_TYPE, 0x40, __u32)
#define FERRIC_IOC_EXCHANGE \
	_IOWR(FERRIC_IOC_TYPE, 0x41, struct ferric_ioc_exchange)
#define FERRIC_IOC_GET_FORMAT \
	_IOR(FERRIC_IOC_TYPE, 0x42, struct ferric_ioc_format)
#define FERRIC_IOC_SET_FORMAT \
	_IOW(FERRIC_IOC_TYPE, 0x43, struct ferric_ioc_format)
/* What the module can do. Release 0.1.0 answers ENOTTY, and can do none. */
#define FERRIC_IOC_FEATURES _IOR(FERRIC_IOC_TYPE, 0x44, __u32)

/* It passes the flux commands on, and pads their replies with zeros. */
#define FERRIC_FEATURE_FLUX 0x01

#endif
