// SPDX-License-Identifier: GPL-2.0-or-later
/* One request at a time, and nothing cached by the kernel beyond an open file. */
#include "serve.h"

#define FUSE_USE_VERSION 31
#include <errno.h>
#include <fuse.h>
#include <stdio.h>
#include <stdlib.h>

#define ATTRIBUTES_XATTR "user.attributes"
#define LABEL_XATTR "user.label"

struct server {
	struct volume *volume;
	struct serve_options options;
	struct fuse *fuse;
	time_t mounted;
	struct ferric_error
		said; /* last, so that a retry is not logged again */
};

/* An open file that has written remembers the medium's losses up to then. */
struct handle {
	bool wrote;
	unsigned int losses;
};

static struct ferric_error library_said;

static struct server *this_server(void)
{
	return fuse_get_context()->private_data;
}

static struct volume *this_volume(void)
{
	return this_server()->volume;
}

static struct handle *handle_of(const struct fuse_file_info *info)
{
	struct handle *handle;

	memcpy(&handle, &info->fh, sizeof(struct handle *));
	return handle;
}

/* An errno says little, so the reason goes to the log. */
static int answer(const char *path, int result)
{
	struct server *server = this_server();
	const struct ferric_notes *notes = &server->volume->options.notes;
	struct ferric_error line;

	if (result >= 0)
		return result;
	if (result != -EIO && result != -EREMOTEIO && result != -ESTALE &&
	    result != -ENOMEDIUM && result != -ENODEV && result != -EROFS)
		return result;
	ferric_fail(&line, 0, "%s: %s", path ?: "",
		    volume_trouble(server->volume));
	if (*volume_trouble(server->volume) &&
	    strcmp(line.text, server->said.text) != 0)
		notes->note(notes->context, line.text);
	server->said = line;
	return result == -EREMOTEIO ? -EIO : result;
}

/* A file that is removed while open has no path any more. */
static int find(const char *path, struct node *node)
{
	return path ? volume_find(this_volume(), path, node) : -ESTALE;
}

static void fill_stat(const struct node *node, struct stat *st)
{
	const struct server *server = this_server();
	mode_t mode = node->directory ? 0777 : 0666;

	if (!node->directory && node->attributes & ATTRIBUTE_READ_ONLY)
		mode &= ~0222;
	*st = (struct stat){
		.st_mode = (node->directory ? S_IFDIR : S_IFREG) |
			   (mode & ~server->options.umask),
		.st_nlink = 1,
		.st_uid = server->options.uid,
		.st_gid = server->options.gid,
		.st_size = node->size,
		.st_blocks = (node->size + 511) / 512,
		.st_mtim = { node->modified ?: server->mounted },
	};
	st->st_atim = st->st_ctim = st->st_mtim;
}

static int do_getattr(const char *path, struct stat *st,
		      struct fuse_file_info *info)
{
	struct node node = { .directory = true };
	/* umount looks at the root, which must work with an empty drive. */
	int result = path && !strcmp(path, "/") ? 0 : find(path, &node);

	if (!result)
		fill_stat(&node, st);
	return answer(path, result);
}

static int do_readdir(const char *path, void *buffer, fuse_fill_dir_t fill,
		      off_t offset, struct fuse_file_info *info,
		      enum fuse_readdir_flags flags)
{
	struct listing listing = { 0 };
	struct node node;
	int result = find(path, &node) ?:
			     volume_list(this_volume(), &node, &listing);

	fill(buffer, ".", NULL, 0, 0);
	fill(buffer, "..", NULL, 0, 0);
	for (unsigned int i = 0; i < listing.count; i++) {
		struct stat st;

		fill_stat(&listing.node[i], &st);
		fill(buffer, listing.node[i].name, &st, 0, 0);
	}
	free(listing.node);
	return answer(path, result);
}

static int new_handle(struct fuse_file_info *info, bool wrote)
{
	struct handle *handle = malloc(sizeof(*handle));

	if (!handle)
		return -ENOMEM;
	*handle = (struct handle){ wrote, this_volume()->medium->losses };
	info->fh = 0;
	memcpy(&info->fh, &handle, sizeof(struct handle *));
	return 0;
}

static int do_open(const char *path, struct fuse_file_info *info)
{
	struct node node;
	int result = find(path, &node);

	if (!result && info->flags & O_TRUNC)
		result = volume_truncate(this_volume(), path, 0);
	return answer(path, result ?: new_handle(info, false));
}

static int do_chmod(const char *path, mode_t mode, struct fuse_file_info *info)
{
	struct node node;
	int result = find(path, &node);

	if (result || node.directory ||
	    !(mode & 0222) == !!(node.attributes & ATTRIBUTE_READ_ONLY))
		return answer(path, result);
	node.attributes ^= ATTRIBUTE_READ_ONLY;
	return answer(path, volume_update(this_volume(), &node));
}

static int do_create(const char *path, mode_t mode, struct fuse_file_info *info)
{
	int result = volume_create(this_volume(), path);

	if (!result && !(mode & 0222))
		result = do_chmod(path, mode, info);
	return answer(path, result ?: new_handle(info, true));
}

static int do_read(const char *path, char *data, size_t length, off_t offset,
		   struct fuse_file_info *info)
{
	struct node node;
	int result = find(path, &node);

	if (!result && offset < node.size)
		result =
			volume_read(this_volume(), &node, data, offset, length);
	return answer(path, result);
}

static bool lost_writes(const struct handle *handle)
{
	return handle->wrote && handle->losses != this_volume()->medium->losses;
}

static int do_write(const char *path, const char *data, size_t length,
		    off_t offset, struct fuse_file_info *info)
{
	struct handle *handle = handle_of(info);

	if (!path || lost_writes(handle))
		return path ? -EIO : -ESTALE;
	*handle = (struct handle){ true, this_volume()->medium->losses };
	return answer(path,
		      volume_write(this_volume(), path, data, offset, length) ?:
			      (int)length);
}

/* So close() returns once the file is on the diskette, or says that it is not. */
static int do_flush(const char *path, struct fuse_file_info *info)
{
	struct handle *handle = handle_of(info);
	int result;

	if (!handle->wrote)
		return 0;
	result = lost_writes(handle) ? -EIO : volume_flush(this_volume());
	handle->wrote = result;
	return answer(path, result);
}

static int do_fsync(const char *path, int data_only,
		    struct fuse_file_info *info)
{
	return do_flush(path, info) ?:
				      answer(path, volume_flush(this_volume()));
}

static int do_release(const char *path, struct fuse_file_info *info)
{
	int result = do_flush(path, info);

	free(handle_of(info));
	return result;
}

static int do_truncate(const char *path, off_t size,
		       struct fuse_file_info *info)
{
	return answer(path, path ? volume_truncate(this_volume(), path, size) :
				   -ESTALE);
}

static int do_mkdir(const char *path, mode_t mode)
{
	return answer(path, volume_make_directory(this_volume(), path));
}

static int do_unlink(const char *path)
{
	return answer(path, volume_remove(this_volume(), path, false));
}

static int do_rmdir(const char *path)
{
	return answer(path, volume_remove(this_volume(), path, true));
}

static int do_rename(const char *from, const char *to, unsigned int flags)
{
	if (flags & ~RENAME_NOREPLACE)
		return -EINVAL;
	return answer(from, volume_rename(this_volume(), from, to, !flags));
}

static int do_chown(const char *path, uid_t uid, gid_t gid,
		    struct fuse_file_info *info)
{
	const struct serve_options *options = &this_server()->options;

	return (uid == (uid_t)-1 || uid == options->uid) &&
			       (gid == (gid_t)-1 || gid == options->gid) ?
		       0 :
		       -EPERM;
}

static int do_utimens(const char *path, const struct timespec times[2],
		      struct fuse_file_info *info)
{
	struct node node;
	int result = find(path, &node);

	if (result || times[1].tv_nsec == UTIME_OMIT)
		return answer(path, result);
	node.modified = times[1].tv_nsec == UTIME_NOW ? time(NULL) :
							times[1].tv_sec;
	return answer(path, volume_update(this_volume(), &node));
}

static int do_statfs(const char *path, struct statvfs *st)
{
	struct space space;
	int result = volume_space(this_volume(), &space);

	/* As with the root's attributes, umount may ask. */
	*st = (struct statvfs){ .f_bsize = result ? 512 : space.block_bytes,
				.f_namemax = NAME_MAX };
	if (result)
		return 0;
	st->f_frsize = space.block_bytes;
	st->f_blocks = space.blocks;
	st->f_bfree = st->f_bavail = space.free_blocks;
	st->f_files = space.entries;
	st->f_ffree = st->f_favail = space.free_entries;
	return 0;
}

static int give(char *to, size_t room, const char *from, size_t length)
{
	if (room && length > room)
		return -ERANGE;
	if (room)
		memcpy(to, from, length);
	return (int)length;
}

static int do_getxattr(const char *path, const char *name, char *value,
		       size_t room)
{
	char letters[sizeof(ATTRIBUTE_LETTERS)];
	bool label = !strcmp(name, LABEL_XATTR);
	const char *text = letters;
	struct node node;
	int result;

	if (!label && strcmp(name, ATTRIBUTES_XATTR) != 0)
		return -ENODATA;
	result = find(path, &node);
	if (result)
		return answer(path, result);
	attributes_to_text(node.attributes, letters);
	if (label)
		text = node.key ? node.label : this_volume()->label;
	return label && !*text ? -ENODATA :
				 give(value, room, text, strlen(text));
}

static int do_setxattr(const char *path, const char *name, const char *value,
		       size_t length, int flags)
{
	int attributes = attributes_from_text(value, length), result;
	struct node node;

	if (strcmp(name, ATTRIBUTES_XATTR) != 0)
		return -EOPNOTSUPP;
	if (attributes < 0)
		return attributes;
	result = find(path, &node);
	node.attributes = attributes;
	return answer(path, result ?: volume_update(this_volume(), &node));
}

static int do_listxattr(const char *path, char *names, size_t room)
{
	return give(names, room, ATTRIBUTES_XATTR, sizeof(ATTRIBUTES_XATTR));
}

static void *do_init(struct fuse_conn_info *connection,
		     struct fuse_config *config)
{
	/* One file has many spellings, and the diskette can leave at any time. */
	config->entry_timeout = 0;
	config->attr_timeout = 0;
	config->negative_timeout = 0;
	/* There is no room in 8.3 for libfuse's hidden names. */
	config->hard_remove = 1;
	return this_server();
}

static const struct fuse_operations operations = {
	.init = do_init,
	.getattr = do_getattr,
	.readdir = do_readdir,
	.open = do_open,
	.create = do_create,
	.read = do_read,
	.write = do_write,
	.flush = do_flush,
	.fsync = do_fsync,
	.release = do_release,
	.truncate = do_truncate,
	.mkdir = do_mkdir,
	.unlink = do_unlink,
	.rmdir = do_rmdir,
	.rename = do_rename,
	.chmod = do_chmod,
	.chown = do_chown,
	.utimens = do_utimens,
	.statfs = do_statfs,
	.getxattr = do_getxattr,
	.setxattr = do_setxattr,
	.listxattr = do_listxattr,
};

__attribute__((format(printf, 2, 0))) static void
keep_message(enum fuse_log_level level, const char *format, va_list args)
{
	vsnprintf(library_said.text, sizeof(library_said.text), format, args);
	library_said.text[strcspn(library_said.text, "\n")] = '\0';
}

static struct fuse *new_fuse(struct server *server)
{
	struct fuse_args args = FUSE_ARGS_INIT(0, NULL);
	char *list = NULL, *name = NULL;
	struct fuse *fuse = NULL;

	if (asprintf(&list, "-o%s,subtype=ferric,default_permissions%s",
		     server->volume->options.writable ? "rw" : "ro",
		     server->options.passed) < 0)
		return NULL;
	if (asprintf(&name, "fsname=%s", server->options.source) < 0)
		name = NULL;
	if (name && !fuse_opt_add_opt_escaped(&list, name) &&
	    !fuse_opt_add_arg(&args, "ferric") &&
	    !fuse_opt_add_arg(&args, list))
		fuse = fuse_new(&args, &operations, sizeof(operations), server);
	fuse_opt_free_args(&args);
	free(name);
	free(list);
	return fuse;
}

int serve_mount(struct volume *volume, const char *folder,
		const struct serve_options *options, struct server **out,
		struct ferric_error *error)
{
	struct server *server = calloc(1, sizeof(*server));

	if (!server)
		return ferric_fail(error, -ENOMEM, "out of memory");
	*server = (struct server){ volume, *options, .mounted = time(NULL) };
	fuse_set_log_func(keep_message);
	server->fuse = new_fuse(server);
	if (server->fuse && !fuse_mount(server->fuse, folder)) {
		fuse_set_signal_handlers(fuse_get_session(server->fuse));
		*out = server;
		return 0;
	}
	if (server->fuse)
		fuse_destroy(server->fuse);
	free(server);
	return ferric_fail(
		error, -EIO,
		"cannot mount on %s%s%s. It needs /dev/fuse and the package fuse3; ferric ls and ferric get need neither",
		folder, *library_said.text ? ": " : "", library_said.text);
}

int serve_run(struct server *server)
{
	int result;

	fuse_loop(server->fuse);
	result = volume_flush(server->volume);
	fuse_remove_signal_handlers(fuse_get_session(server->fuse));
	fuse_unmount(server->fuse);
	fuse_destroy(server->fuse);
	free(server);
	return result;
}
