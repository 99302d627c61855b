// SPDX-License-Identifier: GPL-2.0-or-later
/* A hard disk's flat file, which is never held in memory. */
#include "hard.h"

#include <ferric/archive.h>

#include <fcntl.h>
#include <stdio.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

/* A flat file under such a name would mislead other programs. */
static bool names_container(const char *path)
{
	static const char *const others[] = {
		".gz", ".chd", ".vhd", ".vmdk", ".vdi", ".qcow2", ".xz", ".zip"
	};
	const char *dot = strrchr(path, '.');
	int container = ferric_container_for(path, nullptr);

	for (unsigned int i = 0; dot && i < FERRIC_COUNT(others); i++)
		if (!strcasecmp(dot, others[i]))
			return true;
	/* Many emulators call a flat hard disk .dsk. */
	if (dot && !strcasecmp(dot, ".dsk"))
		return false;
	return container > FERRIC_FLAT || ferric_is_archive_name(path);
}

int hard_image_name(struct hard_image *image, const char *path,
		    const char *suffix, struct ferric_error *error)
{
	image->fd = -1;
	if (names_container(path))
		return ferric_fail(
			error, -EINVAL,
			"a hard disk's image is a plain flat file, which %s is not by its name; use one such as disk.img",
			path);
	snprintf(image->path, sizeof(image->path), "%s%s", path, suffix);
	if (snprintf(image->list, sizeof(image->list), "%s%s.sectors", path,
		     suffix) >= (int)sizeof(image->list))
		return ferric_fail(error, -ENAMETOOLONG,
				   "the image's name is too long");
	return 0;
}

int hard_image_fail(const struct hard_image *image, const char *verb,
		    struct ferric_error *error)
{
	int code = errno ?: EIO;
	bool full = code == ENOSPC || code == EDQUOT || code == EFBIG;

	return ferric_fail(error, -code, "cannot %s %s: %s; %s", verb,
			   image->path, strerror(code),
			   full ? "free some space" :
				  "check the name and its permissions");
}

int hard_image_open(struct hard_image *image, int flags,
		    struct ferric_error *error)
{
	struct stat st;

	/* Opening a pipe must not wait for its other end. */
	image->fd = open(image->path, flags | O_CLOEXEC | O_NONBLOCK, 0666);
	if (image->fd < 0 || fstat(image->fd, &st))
		return hard_image_fail(image, "open", error);
	if (!S_ISREG(st.st_mode) || st.st_size % SECTOR_BYTES ||
	    st.st_size / SECTOR_BYTES > UINT32_MAX)
		return ferric_fail(
			error, -EINVAL,
			"%s is no flat file of 512-byte sectors; check that it is the right file",
			image->path);
	image->sectors = st.st_size / SECTOR_BYTES;
	return 0;
}

int hard_image_open_source(struct hard_image *image, const char *path,
			   const struct ferric_hard_drive *drive,
			   struct ferric_error *error)
{
	int err = hard_image_name(image, path, "", error);

	if (!err)
		err = hard_image_open(image, O_RDONLY, error);
	if (!err &&
	    (!image->sectors || image->sectors > ferric_hard_sectors(drive)))
		return ferric_fail(
			error, -EINVAL,
			"%s has %u sectors and the drive %u; check the file and the drive's profile",
			path, image->sectors, ferric_hard_sectors(drive));
	return err;
}

void hard_image_close(struct hard_image *image)
{
	if (image->fd >= 0)
		close(image->fd);
	image->fd = -1;
}

int hard_image_get(const struct hard_image *image, uint32_t first,
		   uint32_t count, uint8_t *data, struct ferric_error *error)
{
	size_t bytes = count * SECTOR_BYTES;

	errno = 0;
	if (pread(image->fd, data, bytes, (off_t)(first * SECTOR_BYTES)) !=
	    (ssize_t)bytes)
		return hard_image_fail(image, "read", error);
	return 0;
}

int hard_image_put(const struct hard_image *image, uint32_t sector,
		   const uint8_t *data, struct ferric_error *error)
{
	/* A short write sets none. */
	errno = ENOSPC;
	if (pwrite(image->fd, data, SECTOR_BYTES,
		   (off_t)(sector * SECTOR_BYTES)) != SECTOR_BYTES)
		return hard_image_fail(image, "write", error);
	return 0;
}
