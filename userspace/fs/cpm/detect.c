// SPDX-License-Identifier: GPL-2.0-or-later
/* Picks the winner among the candidates, or reports that there is none. */
#include "detect.h"

#define MOST_ROUNDS 4
#define MOST_NAMED 6

struct contest {
	struct cpm_field *field;
	struct cpm_evidence *evidence;
	const struct cpm_candidate *champion;
	/* Those that it does not clearly beat. */
	const struct cpm_candidate *rival[MOST_NAMED];
	unsigned int rivals;
	bool files_differ;
};

static int by_score(const void *a, const void *b)
{
	const struct cpm_candidate *x = a, *y = b;

	return y->score - x->score ?:
				     strcmp(x->layout.f.name, y->layout.f.name);
}

static int crown(struct contest *contest, const struct cpm_candidate *champion)
{
	struct cpm_field *field = contest->field;
	int result = cpm_read_entries(field->volume->medium, &champion->layout,
				      0, champion->layout.f.entries,
				      field->directory);

	contest->champion = champion;
	return fs_may_go_on(result) ? 0 : result;
}

static void add_rival(struct contest *contest,
		      const struct cpm_candidate *rival, bool differ)
{
	/* Those that matter even for reading displace the others. */
	if (differ && !contest->files_differ)
		contest->rivals = 0;
	if (!differ && contest->files_differ)
		return;
	contest->files_differ |= differ;
	if (!differ &&
	    cpm_layouts_agree(&contest->champion->layout, &rival->layout))
		return;
	for (unsigned int i = 0; i < contest->rivals; i++)
		if (cpm_layouts_agree(&contest->rival[i]->layout,
				      &rival->layout))
			return;
	if (contest->rivals < MOST_NAMED)
		contest->rival[contest->rivals++] = rival;
}

/* 1 if the champion has changed, so that its rivals are not yet known. */
static int hold_round(struct contest *contest, bool last)
{
	const struct cpm_field *field = contest->field;
	int changed = 0;

	contest->rivals = 0;
	contest->files_differ = false;
	for (unsigned int i = 0; i < field->count; i++) {
		const struct cpm_candidate *other = &field->candidate[i];
		struct cpm_verdict verdict;
		int result;

		if (other == contest->champion)
			continue;
		result = cpm_duel(contest->evidence, contest->champion, other,
				  field->directory, &verdict);
		if (!result && verdict.lead < 0 && !last) {
			changed = 1;
			result = crown(contest, other);
		} else if (verdict.lead < CPM_TIE) {
			add_rival(contest, other, verdict.differ);
		}
		if (result)
			return result;
	}
	return changed;
}

static int report_tie(const struct contest *contest)
{
	struct volume *volume = contest->field->volume;
	char names[800] = "", name[128];

	for (unsigned int i = 0; i <= contest->rivals; i++) {
		cpm_layout_name(&(i ? contest->rival[i - 1] : contest->champion)
					 ->layout,
				name, sizeof(name));
		snprintf(names + strlen(names), sizeof(names) - strlen(names),
			 "%scpm:%s", i ? ", " : "", name);
	}
	return fs_fail(
		volume, -ENOTUNIQ,
		contest->files_differ ?
			"it is CP/M, but several sets of parameters fit equally well and give different files; pick one with -t: %s" :
			"it is CP/M and can be read, but too little is on it to tell how to write it; pick one with -t: %s",
		names);
}

static int decide(struct contest *contest)
{
	struct cpm_field *field = contest->field;
	int result;

	qsort(field->candidate, field->count, sizeof(*field->candidate),
	      by_score);
	result = crown(contest, field->candidate) ?:
			 !field->volume->options.name_only;
	for (int round = 1; result > 0; round++)
		result = hold_round(contest, round == MOST_ROUNDS);
	if (result)
		return result;
	if (contest->rivals &&
	    (contest->files_differ || field->volume->options.writable))
		return report_tie(contest);
	if (!contest->champion->files)
		volume_note(
			field->volume,
			"the disk has no files to tell its parameters by; they are taken to be those of %s",
			contest->champion->layout.f.name);
	return 0;
}

int cpm_detect(struct volume *volume, bool willing, struct cpm_layout *layout,
	       struct shape *shape)
{
	struct cpm_field *field = calloc(1, sizeof(*field));
	struct contest contest = { field };
	int result;

	if (!field)
		return -ENOMEM;
	field->volume = volume;
	field->willing = willing;
	result = cpm_gather(field);
	if (!result && !field->count)
		result = fs_fail(
			volume, -EMEDIUMTYPE,
			"no CP/M directory was found; if there is one, name its parameters with -t cpm:NAME");
	if (!result) {
		contest.evidence = cpm_evidence_new(volume->medium);
		result = contest.evidence ? decide(&contest) : -ENOMEM;
	}
	if (!result) {
		*layout = contest.champion->layout;
		if (layout->shape) {
			*shape = *layout->shape;
			layout->shape = shape;
		}
	}
	cpm_evidence_free(contest.evidence);
	free(field);
	return result;
}
