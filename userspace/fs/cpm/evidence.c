// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A directory seldom shows the skew or the order of the sides, but the files
 * do. Read rightly, they have no blank sectors, text ends where it should, and
 * the bytes across each seam are like those found elsewhere on the disk.
 */
#include "detect.h"

#define GRAM_BITS 19
#define GRAM_SLOTS (1U << GRAM_BITS)
#define EDGE 3 /* bytes on each side of a seam */
#define CONTROLS 4 /* false seams for each true one */
#define ENOUGH 1024 /* records, after which any clear lead is taken */
#define MOST_RECORDS (16 * CPM_EXTENT / RECORD) /* of one entry */

#define TEXT_TYPES "ASMMACTXTDOCHEXSUBPRNPASFORC  H  A86Z80"
#define BLANK_RECORD (-3)
#define NOT_TEXT (-2)
#define WORST (-24) /* for either, in one entry: real files have oddities too */
#define SEAM 4
#define PROPER_END 6
#define WRONG_START (-6)

enum sort { UNSEEN, UNREADABLE, BLANK, BINARY, TEXT, TEXT_END };

struct sample {
	uint8_t sort;
	uint8_t head[EDGE], tail[EDGE];
	uint32_t hash;
};

struct cpm_evidence {
	struct medium *medium;
	int trouble;
	unsigned int grams;
	uint32_t gram[GRAM_SLOTS]; /* each run of four bytes met; 0 is free */
	struct sample sample[];
};

/* One entry's records, as one candidate finds them. */
struct reading {
	unsigned int count;
	uint32_t at[MOST_RECORDS];
	const struct sample *sample[MOST_RECORDS];
};

struct balance {
	int signs;
	int seams[2]; /* of each candidate */
	int squares; /* of the differences */
	unsigned int records;
};

struct cpm_evidence *cpm_evidence_new(struct medium *medium)
{
	struct cpm_evidence *evidence =
		calloc(1, sizeof(*evidence) + medium->size / RECORD *
						      sizeof(struct sample));

	if (evidence)
		evidence->medium = medium;
	return evidence;
}

void cpm_evidence_free(struct cpm_evidence *evidence)
{
	free(evidence);
}

static bool know_gram(struct cpm_evidence *evidence, const uint8_t *bytes,
		      bool learn)
{
	uint32_t gram, slot;

	memcpy(&gram, bytes, sizeof(gram));
	slot = gram * 2654435761U >> (32 - GRAM_BITS);
	while (evidence->gram[slot] && evidence->gram[slot] != gram)
		slot = (slot + 1) % GRAM_SLOTS;
	if (learn && !evidence->gram[slot] &&
	    evidence->grams < GRAM_SLOTS * 3 / 4) {
		evidence->gram[slot] = gram;
		evidence->grams++;
	}
	return evidence->gram[slot] == gram;
}

static enum sort sort_of(const uint8_t *data)
{
	unsigned int length = 0, odd = 0, high = 0;

	if (data[0] == CPM_FREE && fs_is_uniform(data, RECORD))
		return BLANK;
	for (; length < RECORD && data[length] != CPM_END_OF_TEXT; length++) {
		/* WordStar sets the top bit at the ends of words. */
		unsigned int c = data[length] & 0x7f;

		odd += (c < ' ' && (c < '\t' || c > '\r')) || c == 0x7f;
		high += data[length] >> 7;
	}
	if (odd * 32 > length || high * 3 > length)
		return BINARY;
	if (length == RECORD)
		return TEXT;
	/* Among other bytes, ^Z is no more than an instruction. */
	return length > 16 || data[length + 1] == CPM_END_OF_TEXT ||
			       (length && data[length - 1] == '\n') ?
		       TEXT_END :
		       BINARY;
}

static const struct sample *sample_at(struct cpm_evidence *evidence,
				      uint32_t at)
{
	static const struct sample unreadable = { UNREADABLE };
	uint8_t data[RECORD];
	struct sample *sample;
	int result;

	if (at >= evidence->medium->size || evidence->trouble)
		return &unreadable;
	sample = &evidence->sample[at / RECORD];
	if (sample->sort)
		return sample;
	result = medium_read(evidence->medium, at, data, RECORD);
	if (!fs_may_go_on(result))
		evidence->trouble = result;
	if (result)
		return &unreadable;
	sample->sort = sort_of(data);
	memcpy(sample->head, data, EDGE);
	memcpy(sample->tail, data + RECORD - EDGE, EDGE);
	for (unsigned int i = 0; i < RECORD; i++) {
		sample->hash = (sample->hash ^ data[i]) * 16777619U + 1;
		if (i < RECORD - EDGE)
			know_gram(evidence, data + i, true);
	}
	return sample;
}

/* Up to the first hole, or block that is not the layout's. */
static void locate_records(const struct cpm_layout *layout,
			   const struct cpm_entry *entry,
			   struct reading *reading)
{
	uint32_t size = layout->f.block_bytes;

	reading->count = 0;
	for (uint32_t at = 0; at < cpm_used(layout, entry); at += RECORD) {
		unsigned int block = cpm_block(layout, entry, at / size);

		if (!cpm_is_data_block(layout, block))
			break;
		reading->at[reading->count++] =
			cpm_locate(layout, block * size + at % size);
	}
}

static bool has_type(const struct cpm_entry *entry, const char *types)
{
	uint8_t name[NAME_83];

	cpm_plain_name(entry, name);
	for (; *types; types += 3)
		if (!memcmp(name + 8, types, 3))
			return true;
	return false;
}

static int score_start(const struct cpm_entry *entry,
		       const struct sample *first)
{
	/* Jumps, and loads of the stack pointer or of a pair of registers. */
	static const uint8_t openings[] = { 0xc3, 0x18, 0x31, 0x21, 0x11,
					    0x01, 0x2a, 0xcd, 0xe9, 0xeb };

	if (has_type(entry, TEXT_TYPES))
		return first->sort == BINARY ? WRONG_START : 0;
	if (!has_type(entry, "COM"))
		return 0;
	if (memchr(openings, first->head[0], sizeof(openings)))
		return 2;
	return first->sort >= TEXT ? WRONG_START : 0;
}

static int score_signs(const struct cpm_layout *layout,
		       const struct cpm_entry *entry,
		       const struct reading *reading, unsigned int count)
{
	const struct sample *const *sample = reading->sample;
	bool ends = count * RECORD == cpm_used(layout, entry) &&
		    entry->records < 128;
	bool text = has_type(entry, TEXT_TYPES);
	int score = cpm_part(layout, entry) ? 0 : score_start(entry, sample[0]);
	int blanks = 0, flaws = 0;

	for (unsigned int i = 0; i < count; i++) {
		enum sort this = sample[i]->sort;

		/* A flat file does not stop short of the files in it. */
		blanks += this == BLANK ||
			  (this == UNREADABLE && !layout->shape);
		flaws += text &&
			 (this == BINARY || (this == TEXT && i &&
					     sample[i - 1]->sort == TEXT_END));
	}
	if (ends && sample[count - 1]->sort == TEXT_END &&
	    (text || sample[0]->sort >= TEXT))
		score += PROPER_END;
	return score + MAX(blanks * BLANK_RECORD, WORST) +
	       MAX(flaws * NOT_TEXT, WORST / 2);
}

static int score_joint(struct cpm_evidence *evidence,
		       const struct sample *before, const struct sample *after)
{
	uint8_t bytes[2 * EDGE];
	int score = (before->sort >= TEXT) == (after->sort >= TEXT) ? 0 : -1;

	if (before->sort < BINARY || after->sort < BINARY)
		return 0;
	memcpy(bytes, before->tail, EDGE);
	memcpy(bytes + EDGE, after->head, EDGE);
	for (unsigned int at = 0; at < EDGE; at++)
		score += know_gram(evidence, bytes + at, false);
	/* A true seam often has one run that is nowhere else, such as a number. */
	return MIN(score, EDGE - 1);
}

/* In monotonous data anything joins up, so it is set against false seams. */
static int score_seam(struct cpm_evidence *evidence,
		      const struct reading *reading, unsigned int count,
		      unsigned int i)
{
	const struct sample *const *sample = reading->sample;
	int score = CONTROLS * score_joint(evidence, sample[i - 1], sample[i]);

	for (unsigned int k = 1; k <= CONTROLS / 2; k++)
		score -=
			score_joint(evidence, sample[i - 1],
				    sample[(i + k) % count]) +
			score_joint(evidence,
				    sample[(i - 1 + count - k % count) % count],
				    sample[i]);
	return score;
}

/* Whether the two read the entry differently. */
static bool weigh(struct cpm_evidence *evidence, const struct cpm_layout *a,
		  const struct cpm_layout *b, const struct cpm_entry *entry,
		  struct balance *balance)
{
	struct reading x, y;
	unsigned int count;
	bool differ = false;

	locate_records(a, entry, &x);
	locate_records(b, entry, &y);
	count = MIN(x.count, y.count);
	if (!count || !memcmp(x.at, y.at, count * sizeof(*x.at)))
		return x.count != y.count;
	for (unsigned int i = 0; i < count; i++)
		x.sample[i] = sample_at(evidence, x.at[i]);
	for (unsigned int i = 0; i < count; i++) {
		y.sample[i] = sample_at(evidence, y.at[i]);
		differ |= x.sample[i]->hash != y.sample[i]->hash;
	}
	balance->records += count;
	balance->signs += score_signs(a, entry, &x, count) -
			  score_signs(b, entry, &y, count);
	for (unsigned int i = 1; i < count; i++) {
		int mine, theirs;

		/* The same step on another track joins up as well, in another file. */
		if (x.at[i] - x.at[i - 1] == y.at[i] - y.at[i - 1])
			continue;
		mine = score_seam(evidence, &x, count, i);
		theirs = score_seam(evidence, &y, count, i);
		balance->seams[0] += mine;
		balance->seams[1] += theirs;
		balance->squares += (mine - theirs) * (mine - theirs);
	}
	return differ || x.count != y.count;
}

/*
 * Seams count only for what chance does not explain. Tables and numbered lines
 * can join up better when misread, so a known format that joins up at all must
 * be beaten twice over.
 */
static int lead_of(const struct balance *balance, const struct cpm_layout *a,
		   const struct cpm_layout *b)
{
	bool first = balance->seams[0] > balance->seams[1];
	int loser = balance->seams[first], chance = 0;
	int margin = balance->seams[!first] - loser;

	while (chance * chance < balance->squares)
		chance++;
	if (*(first ? b : a)->f.name)
		margin -= abs(loser);
	margin = MAX(margin - chance, 0) * SEAM / CONTROLS;
	return balance->signs + (first ? margin : -margin);
}

int cpm_duel(struct cpm_evidence *evidence, const struct cpm_candidate *a,
	     const struct cpm_candidate *b, const struct cpm_entry *entries,
	     struct cpm_verdict *verdict)
{
	bool labelled = cpm_has_label(entries, a->layout.f.entries);
	struct balance balance = { a->score - b->score };

	*verdict = (struct cpm_verdict){ balance.signs, a->files != b->files };
	for (unsigned int i = 0; i < a->layout.f.entries; i++) {
		if (abs(verdict->lead) >=
		    (balance.records < ENOUGH ? CPM_DECISIVE : CPM_TIE))
			break;
		if (cpm_kind_of(&entries[i], labelled) != CPM_IS_FILE)
			continue;
		verdict->differ |= weigh(evidence, &a->layout, &b->layout,
					 &entries[i], &balance);
		verdict->lead = lead_of(&balance, &a->layout, &b->layout);
	}
	return evidence->trouble;
}
