// SPDX-License-Identifier: GPL-2.0-or-later
/* The module's checks of ioctl arguments and of the caller's rights. */
#include "common/hard_disk.h"
#include "tool.h"

#include <linux/fs.h>
#include <linux/hdreg.h>
#include <sys/mman.h>

#define EXPECT(call, expected) expect(call, expected, #call, __LINE__)

static void expect(long result, int expected, const char *call, int line)
{
	if (expected ? result >= 0 || errno != expected : result < 0)
		errx(1, "line %d: %s gave %s, not %s", line, call,
		     outcome(result),
		     expected ? strerrorname_np(expected) : "ok");
}

static void require(bool truth, const char *what)
{
	if (!truth)
		errx(1, "wrong: %s", what);
}

static int send(int fd, struct ferric_ioc_exchange exchange)
{
	return ioctl(fd, FERRIC_IOC_EXCHANGE, &exchange);
}

#define SEND(fd, ...) send(fd, (struct ferric_ioc_exchange){ __VA_ARGS__ })

/* Motor at speed and head at cylinder 0. Prints rpm, step and settle time. */
void run_position(char **arguments)
{
	int fd = must_open(arguments[0], O_ACCMODE);
	struct ferric_drive drive = { 0 };
	uint32_t unit;

	EXPECT(ioctl(fd, FERRIC_IOC_UNIT, &unit), 0);
	unit <<= FERRIC_CDB_UNIT_SHIFT;
	EXPECT(SEND(fd, .cdb = { FERRIC_OP_POSITION, unit }), 0);
	EXPECT(SEND(fd, .in = (uintptr_t)&drive, .in_len = sizeof(drive),
		    .cdb = { FERRIC_OP_GET_DRIVE, unit }),
	       0);
	printf("%u %u %u\n", ferric_get16(drive.rpm), drive.step_ms,
	       drive.settle_ms);
}

/* The bridge refuses these lengths, but still moves all the bytes. */
void run_largest(char **arguments)
{
	int fd = must_open(arguments[0], O_ACCMODE);
	uint8_t *data = must_allocate(FERRIC_MAX_TRANSFER);
	struct ferric_ioc_exchange exchange = { .in = (uintptr_t)data,
						.in_len = FERRIC_MAX_TRANSFER,
						.cdb = { FERRIC_OP_INFO } };

	memset(data, 0xff, FERRIC_MAX_TRANSFER);
	EXPECT(ioctl(fd, FERRIC_IOC_EXCHANGE, &exchange), 0);
	require(exchange.status.opcode == FERRIC_OP_INFO, "status");
	require(!data[FERRIC_MAX_TRANSFER - 1], "padding");
	exchange.out = (uintptr_t)data;
	exchange.out_len = FERRIC_MAX_TRANSFER;
	EXPECT(ioctl(fd, FERRIC_IOC_EXCHANGE, &exchange), 0);
	require(exchange.status.opcode == FERRIC_OP_INFO, "status");
	free(data);
}

static void check_exchange(int fd)
{
	struct ferric_info info = { 0 };
	struct ferric_ioc_exchange exchange = { .in = (uintptr_t)&info,
						.in_len = sizeof(info),
						.cdb = { FERRIC_OP_INFO } };

	EXPECT(ioctl(fd, FERRIC_IOC_EXCHANGE, &exchange), 0);
	require(info.protocol == FERRIC_PROTOCOL_VERSION, "protocol");
	require(exchange.status.opcode == FERRIC_OP_INFO, "status");

	exchange.in = 1;
	EXPECT(send(fd, exchange), EFAULT);
	EXPECT(ioctl(fd, FERRIC_IOC_EXCHANGE, NULL), EFAULT);
	EXPECT(SEND(fd, .out_len = 8, .cdb = { FERRIC_OP_POLL }), EFAULT);
	EXPECT(SEND(fd, .in_len = FERRIC_MAX_TRANSFER + 1), EINVAL);
	EXPECT(SEND(fd, .out_len = UINT32_MAX), EINVAL);
	EXPECT(SEND(fd, .reserved = { 1 }), EINVAL);
	EXPECT(SEND(fd, .cdb = { FERRIC_OP_POLL, 0x80 }), EINVAL);
	EXPECT(SEND(fd, .cdb = { FERRIC_OP_SEEK, 1 << FERRIC_CDB_UNIT_SHIFT }),
	       EXDEV);
	EXPECT(ioctl(fd, _IO(FERRIC_IOC_TYPE, 0x7f)), ENOTTY);
}

/* The bridge's reply is shorter than in_len, and the module pads it. */
static void check_flux(int fd)
{
	struct ferric_packet *packets =
		(void *)must_allocate(FERRIC_MAX_TRANSFER);
	const struct ferric_packet *packet = packets;
	struct ferric_capture request = { .next_cylinder = FERRIC_NO_CYLINDER,
					  .length_us = ferric_le32(10000) };
	struct ferric_ioc_exchange exchange = { .out = (uintptr_t)&request,
						.out_len = sizeof(request),
						.in = (uintptr_t)packets,
						.in_len = FERRIC_MAX_TRANSFER,
						.cdb = { FERRIC_OP_CAPTURE } };
	const uint8_t *end = (uint8_t *)packets + FERRIC_MAX_TRANSFER;
	uint32_t features = 0;

	EXPECT(ioctl(fd, FERRIC_IOC_FEATURES, NULL), EFAULT);
	EXPECT(ioctl(fd, FERRIC_IOC_FEATURES, &features), 0);
	require(features == FERRIC_FEATURE_FLUX, "features");
	memset(packets, 0xff, FERRIC_MAX_TRANSFER);
	EXPECT(ioctl(fd, FERRIC_IOC_EXCHANGE, &exchange), 0);
	require(exchange.status.opcode == FERRIC_OP_CAPTURE &&
			!exchange.status.completion,
		"status");
	while (packet->kind == FERRIC_PACKET_FLUX)
		packet++;
	require(packet > packets && packet->kind == FERRIC_PACKET_RECORDING,
		"flux");
	for (const uint8_t *at = (const uint8_t *)(packet + 1); at < end; at++)
		require(!*at, "padding");
	free(packets);
}

#define REFUSED(fd, good, change)                                             \
	do {                                                                  \
		struct ferric_ioc_format f = *(good);                         \
		struct ferric_geometry *g = &f.geometry;                      \
                                                                              \
		(void)g;                                                      \
		(change);                                                     \
		expect(ioctl(fd, FERRIC_IOC_SET_FORMAT, &f), EINVAL, #change, \
		       __LINE__);                                             \
	} while (0)

static void check_geometries(int fd, const struct ferric_ioc_format *good)
{
	REFUSED(fd, good, g->cylinders = 0);
	REFUSED(fd, good, g->cylinders = 255);
	REFUSED(fd, good, g->heads = 0);
	REFUSED(fd, good, g->heads = 3);
	REFUSED(fd, good, g->zones = 0);
	REFUSED(fd, good, g->zones = 255);
	REFUSED(fd, good, g->turns_per_s = 0);
	REFUSED(fd, good, g->zone->flags |= FERRIC_ZONE_FD1781);
	REFUSED(fd, good, (g->zone->size_code = 4, g->zone->sectors = 2));
	REFUSED(fd, good, g->zone[0].sectors = 0);
	REFUSED(fd, good, g->zone[0].sectors = 255);
	REFUSED(fd, good, g->zone[0].size_code = 255);
	REFUSED(fd, good, g->zone[0].mode = 255);
	REFUSED(fd, good, f.flags = 0x80);
	REFUSED(fd, good, f.flags = FERRIC_FORMAT_AUTO | FERRIC_FORMAT_KEEP);
	REFUSED(fd, good, f.reserved = 1);
}

/* Whatever is accepted must also be safe to describe and to read. */
static void mutate_geometries(int fd, const struct ferric_ioc_format *good)
{
	static _Alignas(4096) uint8_t block[BLOCK];
	unsigned int accepted = 0;
	uint64_t seed = 7, size;

	for (unsigned int i = 0; i < 24; i++) {
		struct ferric_ioc_format format = *good;
		struct floppy_struct parameters;
		struct hd_geometry chs;

		((uint8_t *)&format.geometry)[random_below(&seed, 22)] =
			random_below(&seed, i % 2 ? 256 : 4);
		if (ioctl(fd, FERRIC_IOC_SET_FORMAT, &format))
			continue;
		accepted++;
		EXPECT(ioctl(fd, HDIO_GETGEO, &chs), 0);
		require(chs.heads && chs.sectors && chs.cylinders, "CHS");
		EXPECT(ioctl(fd, BLKGETSIZE64, &size), 0);
		if (ioctl(fd, FDGETPRM, &parameters))
			EXPECT(-1, EMEDIUMTYPE);
		if (pread(fd, block, BLOCK, (off_t)size - BLOCK) != BLOCK)
			EXPECT(-1, EIO);
	}
	require(accepted > 0 && accepted < 24, "some geometries, not all");
}

static void check_floppy_calls(int fd)
{
	struct floppy_struct parameters;
	struct format_descr beyond = { 0, 0, UINT32_MAX };

	memset(&parameters, 0xff, sizeof(parameters));
	EXPECT(ioctl(fd, FDGETPRM, &parameters), 0);
	require(parameters.size == 720 && parameters.sect == 9, "pc.360");
	require(!parameters.name, "no pointer of the kernel's");
	EXPECT(ioctl(fd, FDFMTTRK, &beyond), EINVAL);
	beyond = (struct format_descr){ 0, 2, 0 };
	EXPECT(ioctl(fd, FDFMTTRK, &beyond), EINVAL);
	EXPECT(ioctl(fd, FDGETFDCSTAT, &(struct floppy_fdc_state){ 0 }), 0);
	EXPECT(ioctl(fd, FDFLUSH), 0);
	EXPECT(ioctl(fd, BLKFLSBUF), 0);
}

static void check_shared_open(const char *path,
			      const struct ferric_ioc_format *format)
{
	int fd = must_open(path, O_RDWR), other = must_open(path, O_RDONLY);
	struct format_descr where = { 0 };

	EXPECT(SEND(fd, .cdb = { FERRIC_OP_TEST_READY }), 0);
	EXPECT(SEND(fd, .cdb = { FERRIC_OP_FORMAT_DRIVE }), EBUSY);
	EXPECT(SEND(fd, .cdb = { FERRIC_OP_SET_DRIVE }), EBUSY);
	EXPECT(ioctl(fd, FERRIC_IOC_SET_FORMAT, format), EBUSY);
	EXPECT(ioctl(fd, FDFMTTRK, &where), EBUSY);
	close(other);
	close(fd);
}

/* On unit 0 of several, with a pc.360 diskette, which is left as it was. */
void run_ioctls(char **arguments)
{
	int fd = must_open(arguments[0], O_RDWR | O_EXCL | O_DIRECT);
	struct ferric_ioc_format format;
	int on = 1, off = 0;

	check_exchange(fd);
	check_flux(fd);
	check_floppy_calls(fd);
	EXPECT(ioctl(fd, BLKROSET, &on), 0);
	EXPECT(SEND(fd, .cdb = { FERRIC_OP_FORMAT_DRIVE }), EROFS);
	EXPECT(ioctl(fd, FDFMTBEG), EROFS);
	EXPECT(ioctl(fd, BLKROSET, &off), 0);

	EXPECT(ioctl(fd, FERRIC_IOC_GET_FORMAT, &format), 0);
	require(format.flags == FERRIC_FORMAT_AUTO, "a detected format");
	format.flags = 0;
	check_geometries(fd, &format);
	mutate_geometries(fd, &format);
	format.flags = FERRIC_FORMAT_AUTO;
	EXPECT(ioctl(fd, FERRIC_IOC_SET_FORMAT, &format), 0);
	close(fd);
	check_shared_open(arguments[0], &format);
}

/* Written out here, so that a slip in the module's own table shows. */
static bool harmless(unsigned int opcode)
{
	static const uint8_t opcodes[] = {
		FERRIC_OP_TEST_READY,	  FERRIC_OP_RECALIBRATE,
		FERRIC_OP_REQUEST_SENSE,  FERRIC_OP_READ,
		FERRIC_OP_SEEK,		  FERRIC_OP_RAM_TEST,
		FERRIC_OP_DRIVE_TEST,	  FERRIC_OP_SELF_TEST,
		FERRIC_OP_INFO,		  FERRIC_OP_GET_DRIVE,
		FERRIC_OP_POLL,		  FERRIC_OP_POSITION,
		FERRIC_OP_SURVEY,	  FERRIC_OP_READ_TRACKS,
		FERRIC_OP_LAST_ERROR,	  FERRIC_OP_COUNTERS,
		FERRIC_OP_CHIP_STATUS,	  FERRIC_OP_TIME_TURNS,
		FERRIC_OP_RELEASE,	  FERRIC_OP_DUMP_TRACK,
		FERRIC_OP_STEP_TEST,	  FERRIC_OP_CAPTURE,
		FERRIC_OP_SURVEY_FLUX,	  FERRIC_OP_READ_FLUX,
		FERRIC_OP_HARD_GET_DRIVE, FERRIC_OP_HARD_REGISTERS,
		FERRIC_OP_HARD_DIAGNOSE,  FERRIC_OP_HARD_RESTORE,
		FERRIC_OP_HARD_SEEK,	  FERRIC_OP_HARD_READ,
	};

	return memchr(opcodes, (int)opcode, sizeof(opcodes));
}

/* For a user who may only read the device, on unit 0: every way to write. */
void run_trespass(char **arguments)
{
	static _Alignas(4096) uint8_t block[BLOCK];
	struct ferric_ioc_format format = { .flags = FERRIC_FORMAT_AUTO };
	struct format_descr where = { 0 };
	uint64_t range[2] = { 0, BLOCK };
	int off = 0, fd;

	EXPECT(open(arguments[0], O_WRONLY), EACCES);
	EXPECT(open(arguments[0], O_ACCMODE | O_NONBLOCK), EACCES);
	fd = must_open(arguments[0], O_RDONLY | O_EXCL);
	EXPECT(read(fd, block, BLOCK), 0);
	EXPECT(write(fd, block, BLOCK), EBADF);
	EXPECT((long)mmap(NULL, BLOCK, PROT_WRITE, MAP_SHARED, fd, 0), EACCES);
	EXPECT(fallocate(fd, FALLOC_FL_ZERO_RANGE, 0, BLOCK), EBADF);
	EXPECT(ioctl(fd, BLKZEROOUT, range), EBADF);
	require(ioctl(fd, BLKDISCARD, range) < 0, "no discard");
	EXPECT(ioctl(fd, BLKROSET, &off), EACCES);
	EXPECT(ioctl(fd, FDFMTBEG), EBADF);
	EXPECT(ioctl(fd, FDFMTTRK, &where), EBADF);
	EXPECT(ioctl(fd, FERRIC_IOC_SET_FORMAT, &format), EBADF);
	for (unsigned int opcode = 0; opcode <= UINT8_MAX; opcode++)
		EXPECT(SEND(fd, .cdb = { opcode }),
		       harmless(opcode) ? 0 : EBADF);
}
