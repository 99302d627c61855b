// SPDX-License-Identifier: GPL-2.0-or-later
#include "file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

/* Reads until end of file or past @limit, because a pipe's size is unknown. */
static int read_all(int fd, size_t limit, uint8_t **data, size_t *size)
{
	size_t room = 0;

	while (*size <= limit) {
		ssize_t got;

		if (*size == room) {
			uint8_t *more;

			room = room * 2 + 65536;
			more = realloc(*data, room + 1);
			if (!more)
				return -ENOMEM;
			*data = more;
		}
		got = read(fd, *data + *size, room - *size);
		if (got < 0 && errno != EINTR)
			return -errno;
		if (!got) {
			(*data)[*size] = 0;
			return 0;
		}
		*size += got > 0 ? got : 0;
	}
	return -EFBIG;
}

int ferric_file_load(const char *path, size_t limit, uint8_t **data,
		     size_t *size, struct ferric_error *error)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
	int result = fd < 0 ? -errno : 0;
	struct stat st;

	*data = NULL;
	*size = 0;
	if (fd >= 0) {
		if (!fstat(fd, &st) && S_ISREG(st.st_mode) &&
		    (uint64_t)st.st_size > limit)
			result = -EFBIG;
		else
			result = read_all(fd, limit, data, size);
		close(fd);
	}
	if (!result)
		return 0;
	free(*data);
	*data = NULL;
	if (result == -EFBIG)
		return ferric_fail(
			error, result,
			"%s is larger than the limit of %zu MB; check that it is the right file",
			path, limit >> 20);
	return ferric_fail(
		error, result,
		"cannot read %s: %s; check the name and its permissions", path,
		strerror(-result));
}

/* The length of the folder part, with its slash. */
static size_t folder_length(const char *path)
{
	const char *slash = strrchr(path, '/');

	return slash ? (size_t)(slash + 1 - path) : 0;
}

const char *ferric_file_last_suffix(const char *path)
{
	const char *dot = strrchr(path + folder_length(path), '.');

	return dot ? dot + 1 : "";
}

const char *ferric_file_suffix(const char *path)
{
	static _Thread_local char inner[NAME_MAX + 1];
	const char *name = path + folder_length(path);
	const char *last = ferric_file_last_suffix(name);

	if (strcasecmp(last, "gz") != 0)
		return last;
	snprintf(inner, sizeof(inner), "%.*s", (int)(last - 1 - name), name);
	return ferric_file_last_suffix(inner);
}

/* Unlike realpath(), this follows a link to a file that is yet to be made. */
static int follow_links(const char *path, char *target)
{
	if (snprintf(target, PATH_MAX, "%s", path) >= PATH_MAX)
		return -ENAMETOOLONG;
	for (int hops = 0; hops < 40; hops++) {
		char link[PATH_MAX];
		ssize_t length = readlink(target, link, sizeof(link));
		size_t keep;

		if (length <= 0)
			return 0;
		keep = link[0] == '/' ? 0 : folder_length(target);
		if (keep + length >= PATH_MAX)
			return -ENAMETOOLONG;
		memcpy(target + keep, link, length);
		target[keep + length] = '\0';
	}
	return -ELOOP;
}

/* Not mkstemp(), so that the umask and default ACLs apply to a new file. */
static int create_temp(const char *target, mode_t mode, char *temp)
{
	for (unsigned int try = 0; try < 1000; try++) {
		int fd;

		if (snprintf(temp, PATH_MAX, "%.*s.ferric-%d-%u",
			     (int)folder_length(target), target, getpid(),
			     try) >= PATH_MAX)
			return -ENAMETOOLONG;
		fd = open(temp, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
		if (fd >= 0 || errno != EEXIST)
			return fd >= 0 ? fd : -errno;
	}
	return -EBUSY;
}

static int put_in_place(const char *temp, const char *target, bool replace)
{
	if (!replace) {
		if (!link(temp, target)) {
			unlink(temp);
			return 0;
		}
		/* Not every file system has links. */
		if (errno == EEXIST || !access(target, F_OK))
			return -EEXIST;
	}
	return rename(temp, target) ? -errno : 0;
}

static void sync_folder(char *target)
{
	int fd;

	target[folder_length(target)] = '\0';
	fd = open(*target ? target : ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (fd >= 0) {
		fsync(fd);
		close(fd);
	}
}

static int fail_to_save(const char *path, int result,
			struct ferric_error *error)
{
	bool full = result == -ENOSPC || result == -EDQUOT || result == -EFBIG;

	if (result == -EEXIST)
		return ferric_fail(
			error, result,
			"%s already exists; choose another name, or replace it with --force",
			path);
	if (result == -ENODEV)
		return ferric_fail(
			error, -EINVAL,
			"cannot save to %s: it is not a regular file; give a file's name",
			path);
	return ferric_fail(error, result,
			   "cannot save %s: %s; nothing was changed, so %s",
			   path, strerror(-result),
			   full ? "free some space or save elsewhere" :
				  "check the folder and its permissions");
}

static int begin(struct img_new_file *file)
{
	int result = follow_links(file->path, file->target);

	if (result)
		return result;
	file->exists = !stat(file->path, &file->old);
	if (file->exists && !S_ISREG(file->old.st_mode))
		return -ENODEV;
	if (file->exists && !file->replace)
		return -EEXIST;
	if (file->exists && access(file->target, W_OK))
		return -errno;
	file->fd = create_temp(file->target,
			       file->exists ? file->old.st_mode & 0700 : 0666,
			       file->temp);
	return file->fd < 0 ? file->fd : 0;
}

int img_file_begin(struct img_new_file *file, const char *path,
		   unsigned int flags, struct ferric_error *error)
{
	int result;

	file->path = path;
	file->replace = flags & FERRIC_SAVE_REPLACE;
	result = begin(file);
	return result ? fail_to_save(path, result, error) : 0;
}

int img_file_write(struct img_new_file *file, off_t at, const void *data,
		   size_t size, struct ferric_error *error)
{
	for (size_t done = 0; done < size;) {
		ssize_t more = pwrite(file->fd, (const uint8_t *)data + done,
				      size - done, at + (off_t)done);

		if (more < 0 && errno != EINTR)
			return fail_to_save(file->path, -errno, error);
		if (more > 0)
			done += more;
	}
	return 0;
}

int img_file_commit(struct img_new_file *file, struct ferric_error *error)
{
	int result;

	/* Best effort: only root may give a file away, and FAT has no modes. */
	if (file->exists) {
		if (fchown(file->fd, file->old.st_uid, file->old.st_gid))
			(void)!fchown(file->fd, -1, file->old.st_gid);
		fchmod(file->fd, file->old.st_mode & 0777);
	}
	result = fsync(file->fd) && errno != EINVAL ? -errno : 0;
	if (close(file->fd) && !result)
		result = -errno;
	if (!result)
		result = put_in_place(file->temp, file->target, file->replace);
	if (result) {
		unlink(file->temp);
		return fail_to_save(file->path, result, error);
	}
	sync_folder(file->target);
	return 0;
}

void img_file_abandon(struct img_new_file *file)
{
	close(file->fd);
	unlink(file->temp);
}

int ferric_file_save(const char *path, const void *data, size_t size,
		     unsigned int flags, struct ferric_error *error)
{
	struct img_new_file file = { 0 };
	int result = img_file_begin(&file, path, flags, error);

	if (result)
		return result;
	result = img_file_write(&file, 0, data, size, error);
	if (!result)
		return img_file_commit(&file, error);
	img_file_abandon(&file);
	return result;
}
