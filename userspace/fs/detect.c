// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Chooses the file system. Each is scored on its directory, on one scale. A
 * weak one must also explain the data on the disk, since a stale label or a
 * blank directory can be found under almost anything.
 */
#include "coverage.h"
#include "detect.h"

#define UNEXPLAINED FS_WEAK /* what it costs to explain none of the data */
#define STRAY_RECORDS 8 /* so few need no explaining */

void volume_own(struct volume *volume, struct medium *medium)
{
	size_t i = 0;

	while (volume->owned[i])
		i++;
	volume->owned[i] = medium;
}

static int try_type(struct medium *medium, const struct volume_options *options,
		    const struct fs_type *type, bool accept_blank,
		    struct volume **out)
{
	const char *colon = options->type ? strchr(options->type, ':') : NULL;
	struct volume *volume = calloc(1, sizeof(*volume));
	int err;

	*out = NULL;
	if (!volume)
		return -ENOMEM;
	volume->type = type;
	volume->name = type->name;
	volume->medium = medium;
	volume->options = *options;
	err = type->open(volume, colon ? colon + 1 : NULL, accept_blank);
	if (err)
		volume_close(volume);
	else
		*out = volume;
	return err;
}

/* Lowers a weak score by the share of the data that no file holds. */
static int weigh(struct volume *volume)
{
	struct volume_evidence *evidence = &volume->evidence;
	struct coverage coverage;
	int err;

	if (evidence->score <= 0 || evidence->may_have_leftovers ||
	    volume->unlisted ||
	    (evidence->score >= FS_WEAK && coverage_has_files(volume)))
		return 0;
	err = coverage_measure(volume, NULL, &coverage);
	if (err || coverage.unexplained < STRAY_RECORDS)
		return err;
	evidence->score -= (int)(UNEXPLAINED * coverage.unexplained /
				 (coverage.unexplained + coverage.explained));
	evidence->hides_data = !coverage.files && !volume->incomplete;
	return 0;
}

static int score_of(const struct volume *volume)
{
	return volume ? volume->evidence.score : 0;
}

/*
 * CP/M leaves the first tracks alone, so another system's directory there may
 * be left from earlier use. That system would have overwritten CP/M's.
 */
static bool beats(const struct volume *volume, const struct volume *best)
{
	return score_of(volume) > score_of(best) ||
	       (volume->type == &fs_cpm && score_of(volume) >= FS_CERTAIN);
}

static int try_rival(struct medium *medium, struct volume_options options,
		     const struct fs_type *type, struct volume **best)
{
	struct volume *volume, *loser;
	int err;

	options.has_rival = score_of(*best) >= FS_CERTAIN;
	err = try_type(medium, &options, type, false, &volume);
	if (!err && !options.has_rival)
		err = weigh(volume);
	if (err) {
		volume_close(volume);
		return err == -EMEDIUMTYPE ? 0 : err;
	}
	loser = volume;
	if (beats(volume, *best)) {
		loser = *best;
		*best = volume;
	} else if (score_of(loser) >= FS_WEAK && type == &fs_cpm &&
		   (*best)->type->blockfs && coverage_has_files(loser)) {
		(*best)->evidence.rival = type->name;
	}
	volume_close(loser);
	return 0;
}

/* Once one is certain, no more turns are spent but on a look for CP/M. */
static bool is_worth_trying(const struct fs_type *type,
			    const struct volume *best)
{
	return score_of(best) < FS_CERTAIN ||
	       (type == &fs_cpm && best->type != &fs_fat);
}

static int try_last_resorts(struct medium *medium,
			    struct volume_options options, struct volume **best)
{
	const struct fs_type *type;
	int err = 0;

	options.last_resort = true;
	for (unsigned int i = 0; !err && (type = fs_type_at(i)); i++)
		if (type->has_last_resort && score_of(*best) < FS_WEAK)
			err = try_rival(medium, options, type, best);
	return err;
}

int detect_type(struct medium *medium, const struct volume_options *options,
		struct volume **best)
{
	const struct fs_type *type =
		options->type ? fs_type_named(options->type) : NULL;
	int err = 0;

	if (type)
		return try_type(medium, options, type, true, best);
	*best = NULL;
	if (options->only) {
		err = try_rival(medium, *options, options->only, best);
		return err || *best ? err : -EMEDIUMTYPE;
	}
	for (unsigned int i = 0; !err && (type = fs_type_at(i)); i++)
		if (is_worth_trying(type, *best) &&
		    !(options->shape_is_plain && type->finds_shape))
			err = try_rival(medium, *options, type, best);
	if (!err && score_of(*best) < FS_WEAK)
		err = try_last_resorts(medium, *options, best);
	if (err) {
		volume_close(*best);
		*best = NULL;
		return err;
	}
	return *best ? 0 : -EMEDIUMTYPE;
}

/*
 * 1 if an empty volume is believable: something marks it, and it hides no data.
 */
static int is_believable(struct volume *volume, bool blank)
{
	const struct volume_evidence *evidence = &volume->evidence;

	if (blank)
		return evidence->score > 0 || evidence->fits_blank;
	if (evidence->score <= 0 || evidence->may_have_leftovers)
		return evidence->score > 0;
	return coverage_is_blank(volume->medium, evidence->data_at,
				 !volume->options.name_only);
}

/* @names gets the CP/M definitions that a blank diskette would suit. */
static int find_empty(struct medium *medium,
		      const struct volume_options *options, bool blank,
		      struct ferric_error *names, struct volume **volume)
{
	const struct fs_type *type;

	for (unsigned int i = 0; (type = fs_type_at(i)); i++) {
		int result = try_type(medium, options, type, true, volume);
		const char *tie;

		if (result == -EMEDIUMTYPE)
			continue;
		if (result)
			return result;
		result = is_believable(*volume, blank);
		if (result > 0)
			return 0;
		tie = strstr((*volume)->evidence.tie.text, "-t: ");
		if (tie)
			ferric_fail(names, 0, "%s", tie + strlen("-t: "));
		else if (*(*volume)->variant)
			ferric_fail(names, 0, "%s:%s", type->name,
				    (*volume)->variant);
		volume_close(*volume);
		*volume = NULL;
		if (result)
			return result;
	}
	return -EMEDIUMTYPE;
}

static int explain_none(struct medium *medium,
			const struct volume_options *options,
			const char *unreadable)
{
	struct ferric_error label = { "" };
	struct volume *ibm;

	if (*unreadable)
		return ferric_fail(
			&medium->error, -EIO,
			"no file system can be recognised, but sectors where a directory may be are unreadable: %s. Image it with ferric read, which retries them",
			unreadable);
	if (!try_type(medium, options, &fs_ibm, true, &ibm))
		ferric_fail(
			&label, 0,
			". It has the IBM label that most 8-inch diskettes were sold with, which -t ibm shows");
	volume_close(ibm);
	return ferric_fail(
		&medium->error, -EMEDIUMTYPE,
		"no known file system explains what is on the diskette; if there is one, name it with -t%s%s",
		medium->bare ? ", or the image's format with -f" : "",
		label.text);
}

int detect_empty(struct medium *medium, const struct volume_options *options,
		 struct volume **volume)
{
	int blank = coverage_is_blank(medium, 0, !options->name_only);
	struct ferric_error names = { "" };
	char unreadable[512];
	int err;

	if (blank < 0)
		return blank;
	/* Before the search, which looks in unlikely places too. */
	medium_list_unreadable(medium, unreadable, sizeof(unreadable));
	err = find_empty(medium, options, blank, &names, volume);
	if (!err && blank)
		volume_note(
			*volume,
			"the diskette is formatted and empty; it is taken as %s%s%s",
			(*volume)->name, *(*volume)->variant ? ":" : "",
			(*volume)->variant);
	else if (!err && *(*volume)->variant && !(*volume)->evidence.marked)
		volume_note(
			*volume,
			"the disk has no files to tell its parameters by; they are taken to be those of %s",
			(*volume)->variant);
	if (err != -EMEDIUMTYPE)
		return err;
	if (blank && options->writable && *names.text)
		return ferric_fail(
			&medium->error, -ENOTUNIQ,
			"the diskette is formatted and empty, so nothing tells how to write it; pick one with -t: %s",
			names.text);
	if (blank)
		return ferric_fail(
			&medium->error, -ENOMSG,
			"the diskette is formatted and empty: it has no file system");
	return explain_none(medium, options, unreadable);
}
