// SPDX-License-Identifier: GPL-2.0-or-later
/* Commands passed through ferric.ko, which does the framing and recovery. */
#include "transport_linux.h"
#include "userspace/image/messages.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/ferric_ioctl.h"

struct ioctl_transport {
	struct transport transport;
	int fd;
	char path[];
};

static const char *ioctl_trouble(int code)
{
	switch (code) {
	case EBADF:
		return "this command writes or changes settings, and the drive was opened for reading only";
	case EPERM:
		return "only root may send this command; use sudo";
	case EBUSY:
		return "this drive or another on its bridge is in use; unmount it and close the programs that have it open";
	case ENODEV:
		return "the bridge was unplugged; plug it in and try again";
	case ETIMEDOUT:
		return "the bridge did not answer and has been reset; try again, and replug it if this goes on";
	case EPROTO:
		return "the USB link failed and has been reset; check the cable and try again";
	case ECOMM:
		return "the bridge has stopped answering; replug it";
	case EXDEV:
		return "that unit has a device of its own; see `ferric list`";
	case EROFS:
		return "the device has been set read-only; undo that with `blockdev --setrw`";
	case ENOMEDIUM:
		return "no diskette is turning; insert one and close the door";
	case EMEDIUMTYPE:
		return "the format does not suit this drive; see its profile with `ferric list`";
	default:
		return strerror(code);
	}
}

int transport_ioctl_fail(const struct transport *transport, int code,
			 struct ferric_error *error)
{
	const struct ioctl_transport *self = (const void *)transport;

	return ferric_fail(error, -code, "%s: %s", self->path,
			   ioctl_trouble(code));
}

static int ioctl_exchange(struct transport *transport, const uint8_t *cdb,
			  const void *out, uint32_t out_len, void *in,
			  uint32_t in_len, struct ferric_status *status,
			  struct ferric_error *error)
{
	struct ioctl_transport *self = (void *)transport;
	struct ferric_ioc_exchange exchange = {
		.out = (uintptr_t)out,
		.in = (uintptr_t)in,
		.out_len = out_len,
		.in_len = in_len,
	};

	memcpy(exchange.cdb, cdb, sizeof(exchange.cdb));
	if (ioctl(self->fd, FERRIC_IOC_EXCHANGE, &exchange))
		return transport_ioctl_fail(transport, errno, error);
	*status = exchange.status;
	return 0;
}

static int ioctl_close(struct transport *transport, struct ferric_error *error)
{
	struct ioctl_transport *self = (void *)transport;

	close(self->fd);
	free(self);
	return 0;
}

static const struct transport_ops ioctl_ops = { ioctl_exchange, ioctl_close };

int transport_ioctl_fd(const struct transport *transport)
{
	const struct ioctl_transport *self = (const void *)transport;

	return transport->ops == &ioctl_ops ? self->fd : -1;
}

bool transport_passes_flux(const struct transport *transport)
{
	int fd = transport_ioctl_fd(transport);
	uint32_t features;

	return fd < 0 || (!ioctl(fd, FERRIC_IOC_FEATURES, &features) &&
			  features & FERRIC_FEATURE_FLUX);
}

static int open_failed(const char *path, int code, struct ferric_error *error)
{
	const char *advice = "see `ferric list` for the drives";

	if (code == EBUSY)
		advice =
			"it is mounted or another program holds it; unmount it first";
	else if (code == EACCES)
		advice = "join the group floppy, or use sudo";
	return ferric_fail(error, -code, "cannot open %s: %s; %s", path,
			   strerror(code), advice);
}

static int not_a_drive(const char *path, struct ferric_error *error)
{
	return ferric_fail(
		error, -ENOTTY,
		"%s is not a Ferric drive; see `ferric list`, or give an image file as sim:%s",
		path, path);
}

/*
 * Access mode 3 allows ioctls alone, so the module does not turn the diskette
 * to find its geometry. It takes the right to write, which a reader may lack.
 */
static int open_drive(const char *path, bool changes)
{
	const int flags = O_NONBLOCK | O_CLOEXEC;
	int fd = open(path, O_ACCMODE | flags | (changes ? O_EXCL : 0));

	if (fd < 0 && errno == EACCES && !changes)
		fd = open(path, O_RDONLY | flags);
	return fd;
}

int transport_open_ioctl(const char *path, const struct ferric_options *options,
			 struct transport **transport,
			 struct ferric_error *error)
{
	bool changes = options && (options->writable || options->drive);
	size_t size = strlen(path) + 1;
	struct ioctl_transport *self;
	struct stat st;
	uint32_t unit;
	int fd;

	if (stat(path, &st))
		return open_failed(path, errno, error);
	if (!S_ISBLK(st.st_mode))
		return not_a_drive(path, error);
	fd = open_drive(path, changes);
	if (fd < 0)
		return open_failed(path, errno, error);
	if (ioctl(fd, FERRIC_IOC_UNIT, &unit)) {
		close(fd);
		return not_a_drive(path, error);
	}
	self = malloc(sizeof(*self) + size);
	if (!self) {
		close(fd);
		return fail_no_memory(error);
	}
	self->transport = (struct transport){ &ioctl_ops, unit };
	self->fd = fd;
	memcpy(self->path, path, size);
	*transport = &self->transport;
	return 0;
}
