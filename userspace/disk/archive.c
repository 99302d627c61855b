// SPDX-License-Identifier: GPL-2.0-or-later
/* Records a diskette into an SCP file, a track at a time. */
#include "archiver.h"
#include "reach.h"
#include "userspace/image/file.h"
#include "userspace/image/flux/scp_layout.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/param.h>
#include <sys/stat.h>

#define SCP_CYLINDERS (SCP_TRACKS / 2U)

bool ferric_is_archive_name(const char *path)
{
	return !strcasecmp(ferric_file_last_suffix(path), "scp");
}

static bool is_chosen(const struct archiver *archiver, unsigned int cylinder)
{
	const struct ferric_tracks *tracks = &archiver->work->tracks;

	return !tracks->some_cylinders || tracks->cylinder[cylinder];
}

/* The first chosen cylinder from @cylinder on, or archiver->cylinders. */
static unsigned int next_chosen(const struct archiver *archiver,
				unsigned int cylinder)
{
	while (cylinder < archiver->cylinders && !is_chosen(archiver, cylinder))
		cylinder++;
	return cylinder;
}

static int choose_reach(struct archiver *archiver)
{
	const struct ferric_tracks *tracks = &archiver->work->tracks;
	const struct ferric_drive *drive = archiver->disk.drive;
	unsigned int reach;

	archiver->stride = tracks->step ? tracks->step : 1;
	archiver->heads = drive->heads;
	reach = drive_reach(drive, archiver->stride);
	archiver->cylinders = MIN(reach, SCP_CYLINDERS);
	for (unsigned int c = archiver->cylinders;
	     tracks->some_cylinders && c < FERRIC_MAX_CYLINDERS; c++)
		if (tracks->cylinder[c])
			return ferric_fail(
				archiver->error, -ERANGE,
				"%s ends at cylinder %u; change --tracks",
				c < reach ? "an SCP file" :
					    "the drive's profile",
				archiver->cylinders - 1);
	if (tracks->heads & FERRIC_HEAD1 && drive->heads < 2)
		return ferric_fail(archiver->error, -ERANGE,
				   "the drive has one head; change --tracks");
	if (reach > SCP_CYLINDERS && !tracks->some_cylinders) {
		add_note(
			&archiver->disk.notes,
			"an SCP file ends at cylinder %u, so the drive's further ones are left out",
			SCP_CYLINDERS - 1);
		archiver->result.left_out = true;
	}
	return 0;
}

/* Only now is the drive's speed known, if it is hard-sectored. */
static int begin_file(struct archiver *archiver, const struct flux *flux,
		      unsigned int flags)
{
	const struct ferric_drive *drive = archiver->disk.drive;
	unsigned int pulses = archiver->source.sector_holes + 1;
	/* Halfway between 300 and 360 rpm. */
	bool fast = flux->turn < 60000000U / 330 * FLUX_TICKS_PER_US;
	struct scp_drive recorded = { drive->inches,
				      drive->tpi / archiver->stride,
				      fast ? 360 : 300 };

	archiver->result.sector_holes = archiver->source.sector_holes;
	archiver->image->inches = recorded.inches;
	archiver->image->tpi = recorded.tpi;
	archiver->image->rpm = recorded.rpm;
	if (archiver->turns * pulses > SCP_MAX_REVOLUTIONS)
		return ferric_fail(
			archiver->error, -ERANGE,
			"an SCP file holds at most %u turns of a diskette with %u sector holes; change --turns",
			SCP_MAX_REVOLUTIONS / pulses, pulses - 1);
	if (!archiver->source.started && !archiver->source.hard_sectored)
		add_note(
			&archiver->disk.notes,
			"the diskette turns at %.0f rpm, which is not the drive's speed; check it with ferric diag",
			6e10 / FERRIC_FLUX_TICK_NS / flux->turn);
	return scp_create(archiver->path, &recorded, flags, &archiver->writer,
			  archiver->error);
}

static int store_track(struct archiver *archiver, unsigned int cylinder,
		       unsigned int head, unsigned int flags)
{
	unsigned int next = next_chosen(archiver, cylinder + 1);
	struct ferric_capture request = { .cylinder =
						  cylinder * archiver->stride,
					  .head = head,
					  .next_cylinder = FERRIC_NO_CYLINDER };
	bool last_side =
		head + 1 == archiver->heads ||
		!ferric_tracks_has(&archiver->work->tracks, cylinder, 1);
	struct flux flux;
	int result;

	if (last_side && next < archiver->cylinders)
		request.next_cylinder = next * archiver->stride;
	result = turns_record(&archiver->source, request, archiver->turns,
			      &flux, archiver->error);
	/* A side that was there before cannot have gone. */
	if (result > 0 && archiver->image->heads == 2)
		return ferric_explain(archiver->disk.status, archiver->error);
	if (result > 0)
		archiver->heads = 1;
	if (result)
		return MIN(result, 0);
	if (!archiver->writer)
		result = begin_file(archiver, &flux, flags);
	if (!result)
		result = scp_write_track(archiver->writer, cylinder, head,
					 &flux, archiver->error);
	if (result) {
		flux_free(&flux);
		return result;
	}
	archiver->result.tracks++;
	return archive_decode(archiver, cylinder, head, &flux);
}

static int store_tracks(struct archiver *archiver, unsigned int flags)
{
	struct ferric_progress progress = { "reading",
					    .image = archiver->image };
	int result = choose_reach(archiver);

	for (unsigned int c = 0; c < archiver->cylinders; c++)
		progress.total += is_chosen(archiver, c);
	for (unsigned int c = next_chosen(archiver, 0);
	     !result && c < archiver->cylinders;
	     c = next_chosen(archiver, c + 1)) {
		for (unsigned int head = 0; !result && head < archiver->heads;
		     head++)
			if (ferric_tracks_has(&archiver->work->tracks, c, head))
				result = store_track(archiver, c, head, flags);
		if (!result && !archiver->result.tracks)
			return ferric_fail(
				archiver->error, -EMEDIUMTYPE,
				"the diskette is single-sided, by its index hole; change --tracks");
		progress.cylinder = c;
		progress.done++;
		if (!result)
			result = archive_guard(archiver, c);
		if (!result)
			result = report_progress(archiver->work, &progress,
						 archiver->error);
	}
	return result;
}

/* Finds any fault of @path by starting a file there. */
static int try_path(const char *path, unsigned int flags,
		    struct ferric_error *error)
{
	struct scp_writer *writer;
	int result = scp_create(path, &(struct scp_drive){ 0 }, flags, &writer,
				error);

	scp_abandon(writer);
	return result;
}

/* An old file stays until the new one is complete. *@old is its real name. */
static int choose_path(struct archiver *archiver, const char *path,
		       unsigned int flags, char **old)
{
	int result = try_path(path, flags, archiver->error);

	if (result)
		return result;
	*old = realpath(path, NULL);
	if (*old)
		result = asprintf(&archiver->path, "%.*s.part.scp",
				  (int)(strlen(*old) -
					(ferric_is_archive_name(*old) ? 4 : 0)),
				  *old);
	else
		result = asprintf(&archiver->path, "%s", path);
	if (result >= 0)
		return 0;
	archiver->path = NULL;
	return fail_no_memory(archiver->error);
}

static int replace(struct archiver *archiver, const char *old, const char *path)
{
	char *name = strdup(path);
	struct stat st;

	if (!name)
		return fail_no_memory(archiver->error);
	if (!stat(old, &st))
		chmod(archiver->path, st.st_mode & 0777);
	if (rename(archiver->path, old)) {
		int code = errno;

		free(name);
		return ferric_fail(archiver->error, -code,
				   "cannot replace %s: %s", path,
				   strerror(code));
	}
	free(archiver->path);
	archiver->path = name;
	archiver->result.path = name;
	return 0;
}

/* The first failure is the one to report. */
static int keep_tracks(struct archiver *archiver, int result)
{
	struct ferric_error error;
	int saved;

	if (!archiver->result.tracks) {
		scp_abandon(archiver->writer);
		return result;
	}
	saved = scp_commit(archiver->writer, &error);
	if (!saved)
		archiver->result.path = archiver->path;
	else if (result)
		add_note(&archiver->disk.notes, "%s", error.text);
	else
		return ferric_fail(archiver->error, saved, "%s", error.text);
	return result;
}

int ferric_archive_disk(struct ferric *device, const char *path,
			unsigned int flags, unsigned int turns,
			const struct ferric_work *work,
			struct ferric_archive **archive,
			struct ferric_error *error)
{
	struct archiver *archiver = malloc(sizeof(*archiver));
	char *old = NULL;
	int result;

	*archive = NULL;
	if (!archiver)
		return fail_no_memory(error);
	*archiver = (struct archiver){ .image = ferric_image_new(),
				       .work = work,
				       .error = error,
				       .turns = turns,
				       .last_sound = -1,
				       .last_id_cylinder = -1,
				       .excused_id_cylinder = -1 };
	*archive = &archiver->result;
	archiver->result.image = archiver->image;
	if (!archiver->image)
		return fail_no_memory(error);
	if (!turns || turns > FERRIC_MAX_TURNS)
		return ferric_fail(error, -EINVAL,
				   "the turns must be from 1 to %d",
				   FERRIC_MAX_TURNS);
	disk_init_drive(&archiver->disk, device);
	result = choose_path(archiver, path, flags, &old);
	if (!result)
		result = turns_start(&archiver->source, device, error);
	if (!result) {
		result = store_tracks(archiver, flags);
		turns_stop(&archiver->source);
		result = keep_tracks(archiver, result);
	}
	if (!result && old)
		result = replace(archiver, old, path);
	free(old);
	return result ? result : archive_conclude(archiver);
}

void ferric_archive_free(struct ferric_archive *archive)
{
	struct archiver *archiver = (struct archiver *)archive;

	if (!archiver)
		return;
	ferric_image_free(archiver->image);
	free(archiver->path);
	free(archiver);
}
