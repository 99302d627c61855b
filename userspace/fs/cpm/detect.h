/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Finding the parameters. Candidates are scored on their directory, and the
 * best ones then meet in pairs over the files that they would read differently.
 * Scores are rough bits of evidence.
 */
#ifndef FERRIC_FS_CPM_DETECT_H
#define FERRIC_FS_CPM_DETECT_H

#include "entry.h"

#define CPM_TIE 8 /* a smaller lead settles nothing */
#define CPM_DECISIVE 48 /* this one is not worth reading more for */
#define CPM_MAX_CANDIDATES 512
#define CPM_MAX_SHAPES 32

struct cpm_tally {
	int score;
	unsigned int files; /* entries of files */
	unsigned int sound; /* of those, beyond doubt */
	unsigned int erased; /* free entries that still have a name */
	unsigned int faults;
	unsigned int lowest; /* block, of any file that is or was */
};

struct cpm_candidate {
	struct cpm_layout layout;
	int score;
	unsigned int files;
};

struct cpm_field {
	struct volume *volume;
	bool willing;
	int trouble; /* the diskette could not be read at all */
	struct shape shape[CPM_MAX_SHAPES + 1];
	unsigned int shapes, first_derived;
	struct cpm_entry directory[CPM_MAX_ENTRIES];
	unsigned int count;
	struct cpm_candidate candidate[CPM_MAX_CANDIDATES];
};

/* score.c */
void cpm_score(const struct cpm_layout *layout, const struct cpm_entry *entries,
	       struct cpm_tally *tally);
/* Whether these could be part of a directory, whatever its parameters. */
bool cpm_looks_like_directory(const struct cpm_entry *entries,
			      unsigned int count, bool may_be_blank);
/* Unreadable entries come as free ones. */
int cpm_read_entries(struct medium *medium, const struct cpm_layout *layout,
		     unsigned int from, unsigned int count,
		     struct cpm_entry *entries);

/* candidates.c */
int cpm_gather(struct cpm_field *field);

/* evidence.c */
struct cpm_evidence;

struct cpm_verdict {
	int lead; /* of the first over the second */
	bool differ; /* in the files that they show */
};

struct cpm_evidence *cpm_evidence_new(struct medium *medium);
void cpm_evidence_free(struct cpm_evidence *evidence);
/* @entries is the directory of @a. */
int cpm_duel(struct cpm_evidence *evidence, const struct cpm_candidate *a,
	     const struct cpm_candidate *b, const struct cpm_entry *entries,
	     struct cpm_verdict *verdict);

#endif
