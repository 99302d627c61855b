/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The files on a medium, by path; public.c wraps it for <ferric/volume.h>. Once
 * a volume is open, calls give a negative errno that suits a system call, and
 * volume_trouble() says more.
 */
#ifndef FERRIC_FS_VOLUME_H
#define FERRIC_FS_VOLUME_H

#include "medium.h"
#include "names.h"

#include <ferric/volume.h>
#include <limits.h>
#include <time.h>

#define VOLUME_MAX_ENTRIES 8192 /* in one directory */
#define VOLUME_MAX_DEPTH 32

#define NODE_PROPERTIES 6

/* Such as a load address, a file type or a record length. */
struct property {
	const char *name; /* NULL from the first unused one on */
	char value[24];
};

struct node {
	char name[NAME_MAX +
		  1]; /* never empty, "." or "..", and with no slash */
	char alias[NAME_83_TEXT]; /* the short name behind a long one, or "" */
	char label[81]; /* that describes the file on the disk, or "" */
	bool directory;
	uint32_t size;
	unsigned int attributes;
	time_t modified; /* 0 if the disk does not say */
	struct property property[NODE_PROPERTIES];
	uint32_t key; /* the file system's own; 0 is the root */
};

struct listing {
	struct node *node; /* for the caller to free */
	unsigned int count;
};

struct volume_options {
	const char *type; /* FS or FS:VARIANT; NULL to detect it */
	const char *diskdefs; /* a file of CP/M definitions, or NULL */
	/* Of a bare medium, or NULL to choose among its readings. */
	const struct ferric_geometry *format;
	unsigned int heads; /* a mask of the sides to look at; 0 for all */
	const struct fs_type *only; /* unless NULL, no other is detected */
	bool shape_is_plain; /* types that find it themselves have tried it */
	bool writable;
	bool text; /* text files and IBM data sets as UTF-8 lines */
	bool extent; /* IBM data sets to the end of their extent */
	bool name_only; /* read no more than it takes to name the file system */
	bool has_rival; /* another system is certain: search the first tracks only */
	bool last_resort; /* no system has been found: an archive may start anywhere */
	struct ferric_notes notes;
};

/* What a file system's open() found, for the choice among candidates. */
struct volume_evidence {
	/*
	 * Roughly a log-likelihood in bits. A sound directory entry gives 8 to
	 * 16.
	 */
	int score;
	/* Data outside the files needs no explaining: some were erased, say. */
	bool may_have_leftovers;
	bool marked; /* mkfs has left the name of its parameters */
	bool hides_data; /* it has no files, yet the disk has data */
	bool contradicted; /* the files look wrong with the parameters found */
	bool size_unknown; /* a flat file that has the layout of no format */
	bool fits_blank; /* it is what a blank diskette of this format is taken for */
	uint32_t
		data_at; /* what lies before it in the medium needs no explaining */
	/*
	 * If it leaves side 1 alone: the two-sided shape, which must stay
	 * valid.
	 */
	const struct shape *front_of;
	/* What it shows of a flat file's format, or NULL and 0. */
	const char *format;
	unsigned int sector_bytes, track_bytes;
	bool only_reading; /* the flat file as it is; no other need be tried */
	bool logical_order; /* its sectors are not placed as on a diskette */
	bool is_rx02; /* it has that size, and blocks in that drive's order */
	const char *
		rival; /* another system whose directory lists files, or NULL */
	bool any_sector_size; /* would give the same files */
	/* Unless "": other parameters fit as well, which the text names. */
	struct ferric_error tie;
	bool readings_tie; /* those are of the flat file */
	/* Unless "": why its files may be wrong, to be said if it is chosen. */
	struct ferric_error doubt;
};

struct volume {
	const struct fs_type *type;
	struct medium *medium;
	struct medium *owned[3]; /* freed with it: views, and the base */
	struct volume_options options;
	void *state; /* the file system's; malloc'd */
	const char *name; /* as -t takes it */
	char variant[128]; /* as -t takes it after a colon, or "" */
	char description[160];
	char label[64];
	/* Part of a directory is unreadable, so files may be missing. */
	bool incomplete;
	bool doubtful; /* files may be wrong or missing, and a note has said why */
	bool unlisted; /* only its signature is known */
	bool only_unsafe; /* what the last check found can harm only writing */
	unsigned int checked_losses; /* the medium's, at the last check */
	struct volume_evidence evidence;
	const struct flat_reading *reading; /* that was chosen, or NULL */
};

/* What can be found wrong before a diskette turns. */
int volume_check_options(const struct volume_options *options,
			 struct ferric_error *error);
/*
 * Takes over @medium, even on failure. -EMEDIUMTYPE if it holds no known file
 * system, -ENOMSG if it is blank, -EIO if damage may hide one, -ENOTUNIQ for a
 * tie, -EINVAL for a wrong type, -EUCLEAN if it is to be written but is
 * inconsistent.
 */
int volume_open(struct medium *medium, const struct volume_options *options,
		struct volume **out, struct ferric_error *error);
/* Writes nothing: flush first. */
void volume_close(struct volume *volume);
/* -EUCLEAN if the directories are inconsistent. Reads them all. */
int volume_check(struct volume *volume);
/* Why the last call failed, or "" if its errno says all. */
const char *volume_trouble(const struct volume *volume);

/* Letter case matters only between names that differ in nothing else. */
int volume_find(struct volume *volume, const char *path, struct node *node);
int volume_list(struct volume *volume, const struct node *directory,
		struct listing *listing);
/* Gives the bytes read. With -EIO, @data has all that could be, and zeros. */
int volume_read(struct volume *volume, const struct node *file, void *data,
		uint32_t offset, uint32_t length);
int volume_space(struct volume *volume, struct ferric_space *space);

typedef int (*volume_walk_fn)(void *context, const char *path,
			      const struct node *node, int trouble);
/*
 * Calls @fn for @path and all below it, each directory before its contents and
 * with the errno of listing it. Paths have no slash in front; the root's is "".
 */
int volume_walk(struct volume *volume, const char *path, volume_walk_fn fn,
		void *context);

/* These two wait for volume_flush(). A write is done whole or not at all. */
int volume_create(struct volume *volume, const char *path);
int volume_write(struct volume *volume, const char *path, const void *data,
		 uint64_t offset, size_t length);
int volume_flush(struct volume *volume);
/* These are on the disk when they return. */
int volume_make_directory(struct volume *volume, const char *path);
int volume_truncate(struct volume *volume, const char *path, uint64_t size);
int volume_remove(struct volume *volume, const char *path, bool directory);
int volume_rename(struct volume *volume, const char *from, const char *to,
		  bool replace);
/* Stores the attributes and time of a node from volume_find(), if it can. */
int volume_update(struct volume *volume, const struct node *node);

#endif
