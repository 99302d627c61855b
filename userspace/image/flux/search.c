// SPDX-License-Identifier: GPL-2.0-or-later
/* Recovery's search for the marks and IDs that the first pass missed. */
#include "state.h"

#include <stdlib.h>
#include <sys/param.h>

#define MAX_ID_TRIALS 4096 /* marks in a recording */

/* The first good ID in this density; on a track with none, any ID's mark. */
static const struct flux_mark *find_example(const struct flux_decoder *decoder,
					    unsigned int encoding)
{
	for (unsigned int n = 0; n < decoder->recordings; n++) {
		const struct flux_recording *r = &decoder->recording[n];

		for (size_t i = 0; i < r->marks.count; i++)
			if (r->marks.mark[i].encoding == encoding &&
			    (decoder->sectors ?
				     r->label[i].good_id :
				     r->marks.mark[i].value == IMG_MARK_ID))
				return &r->marks.mark[i];
	}
	return NULL;
}

/* When the field at mark @at ends, if it is a good sector's data; else 0. */
static uint32_t good_data_end(const struct flux_recording *r, size_t at)
{
	const struct flux_sector *sector = r->label[at].sector;

	if (!sector || r->label[at].good_id ||
	    sector->state != FERRIC_SECTOR_GOOD)
		return 0;
	return flux_mark_time(&r->marks.mark[at],
			      (int)ferric_sector_bytes(sector->id.n) *
				      IMG_BYTE_CELLS);
}

static bool is_same_mark(const struct flux_mark *a, const struct flux_mark *b)
{
	return a->encoding == b->encoding &&
	       llabs((int64_t)flux_mark_time(a, 0) - flux_mark_time(b, 0)) <
		       flux_ticks(&a->lock, 3 * IMG_BYTE_CELLS / 2);
}

/* Lists the faint marks that are like @like, and the known ones among them. */
static int list_marks(const struct flux_recording *r,
		      const struct flux_mark *like, struct flux_marks *all)
{
	struct flux_mark from = {
		.lock = { r->flux.interval, r->flux.interval + r->flux.count }
	};
	uint32_t skip_to = 0; /* no mark hides in good data */

	for (size_t i = 0; i <= r->marks.count; i++) {
		const struct flux_mark *known =
			i < r->marks.count ? &r->marks.mark[i] : NULL;
		const uint32_t *end = known ? known->lock.next - 1 :
					      r->flux.interval + r->scanned;
		size_t before = all->count;

		while (from.lock.time < skip_to && from.lock.next < end)
			from.lock.time += *from.lock.next++;
		if (flux_find_faint_marks(&from, end, like, all))
			return -ENOMEM;
		if (!known)
			break;
		while (all->count > before &&
		       is_same_mark(known, &all->mark[all->count - 1]))
			all->count--;
		if (!flux_marks_append(all, known))
			return -ENOMEM;
		from = *known;
		skip_to = MAX(skip_to, good_data_end(r, i));
	}
	return 0;
}

static int add_faint_marks(struct flux_recording *r, struct flux_mark like)
{
	struct flux_marks all = { 0 };
	struct flux_label *label = NULL;
	size_t known = 0;

	if (!list_marks(r, &like, &all))
		label = calloc(all.count + 1, sizeof(*label));
	if (!label) {
		free(all.mark);
		return -ENOMEM;
	}
	for (size_t i = 0; i < all.count; i++) {
		if (known < r->marks.count &&
		    all.mark[i].lock.next == r->marks.mark[known].lock.next)
			label[i] = r->label[known++];
		else
			label[i].recovered = true;
	}
	free(r->marks.mark);
	free(r->label);
	r->marks = all;
	r->label = label;
	return 0;
}

/*
 * Many readings are tried, so a CRC alone is too little. The cylinder, head and
 * size must also be those of another ID of the track, or usual if it has none.
 */
static bool is_likely_id(const struct flux_decoder *decoder,
			 const struct flux_mark *mark,
			 const struct flux_reading *reading)
{
	const uint8_t *id = reading->bytes;
	bool likely = !decoder->sectors && id[0] < FERRIC_MAX_CYLINDERS &&
		      id[1] <= 1 && id[3] <= FERRIC_MAX_SIZE_CODE;

	if (reading->cut || reading->faults > 1 || reading->mark != IMG_MARK_ID)
		return false;
	for (unsigned int i = 0; !likely && i < decoder->sectors; i++) {
		const struct flux_sector *s = decoder->sector[i];

		likely = s->id.c == id[0] && s->id.h == id[1] &&
			 s->id.n == id[3] &&
			 flux_same_clock(s->encoding, s->period, mark->encoding,
					 mark->lock.period);
	}
	return likely &&
	       img_crc_holds(mark->encoding, IMG_MARK_ID, id, IMG_ID_BYTES);
}

/* MFM data is full of what look like FM marks. */
static bool could_be_id(const struct flux_decoder *decoder,
			const struct flux_mark *mark,
			const struct flux_label *label)
{
	if (label->good_id || label->sector || label->in_data)
		return false;
	for (unsigned int i = 0; i < decoder->sectors; i++)
		if (flux_same_clock(decoder->sector[i]->encoding,
				    decoder->sector[i]->period, mark->encoding,
				    mark->lock.period))
			return true;
	return !decoder->sectors && mark->value == IMG_MARK_ID;
}

/* A distorted mark can match twice, a few cells apart. */
static bool has_good_twin(const struct flux_recording *r, size_t at)
{
	const struct flux_mark *mark = r->marks.mark;

	for (size_t i = at > 2 ? at - 2 : 0; i <= at + 2 && i < r->marks.count;
	     i++)
		if (r->label[i].good_id && is_same_mark(&mark[i], &mark[at]))
			return true;
	return false;
}

static int read_id_again(struct flux_decoder *decoder,
			 const struct flux_mark *mark, struct flux_label *label)
{
	const struct flux_reading *reading = &decoder->scratch.reading;

	for (unsigned int method = 0; method < flux_methods; method++) {
		if (flux_read_by(method, &decoder->scratch, mark, IMG_ID_BYTES))
			return -ENOMEM;
		if (is_likely_id(decoder, mark, reading)) {
			memcpy(&label->id, reading->bytes, IMG_ID_BYTES);
			label->good_id = label->recovered = true;
			break;
		}
	}
	return 0;
}

int flux_search_again(struct flux_decoder *decoder, unsigned int recording)
{
	struct flux_recording *r = &decoder->recording[recording];
	unsigned int trials = 0;
	int result = 0;

	if (r->searched || !r->flux.count)
		return 0;
	for (int encoding = IMG_FM; encoding <= IMG_MFM; encoding++) {
		const struct flux_mark *like = find_example(decoder, encoding);

		if (like && add_faint_marks(r, *like))
			return -ENOMEM;
	}
	for (size_t i = 0; !result && i < r->marks.count; i++)
		if (could_be_id(decoder, &r->marks.mark[i], &r->label[i]) &&
		    !has_good_twin(r, i) && trials++ < MAX_ID_TRIALS)
			result = read_id_again(decoder, &r->marks.mark[i],
					       &r->label[i]);
	if (!result)
		result = flux_place_ids(decoder, recording);
	for (size_t i = 0; !result && i < r->marks.count; i++)
		if (r->label[i].good_id && r->label[i].sector &&
		    !r->label[i].has_data)
			flux_read_data(decoder, r, i);
	r->searched = decoder->sectors;
	return result;
}
