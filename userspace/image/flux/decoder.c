// SPDX-License-Identifier: GPL-2.0-or-later
/* The first pass over a recording: its marks, its IDs and then their data. */
#include "state.h"

#include <stdlib.h>
#include <sys/param.h>

/* Bytes from an ID to its data mark. The chips allow 30 and 43. */
#define FM_DATA_WINDOW 36
#define MFM_DATA_WINDOW 60
/* Intervals past a seam that hold the rest of an ID and its data mark. */
#define SEAM_INTERVALS 1024

struct flux_decoder *flux_decoder_new(void)
{
	return calloc(1, sizeof(struct flux_decoder));
}

void flux_decoder_free(struct flux_decoder *decoder)
{
	if (!decoder)
		return;
	for (unsigned int i = 0; i < decoder->sectors; i++) {
		free(decoder->sector[i]->data);
		free(decoder->sector[i]);
	}
	for (unsigned int i = 0; i < decoder->recordings; i++) {
		flux_free(&decoder->recording[i].flux);
		free(decoder->recording[i].marks.mark);
		free(decoder->recording[i].label);
	}
	free(decoder->recording);
	free(decoder);
}

bool flux_same_clock(unsigned int encoding_a, int32_t period_a,
		     unsigned int encoding_b, int32_t period_b)
{
	return encoding_a == encoding_b &&
	       abs(period_a - period_b) < period_a / 7;
}

/* Exactly one turn is a ring, so a second copy completes a field on the seam. */
static int join_seam(struct flux *flux)
{
	uint32_t *twice, sum = 0;

	if (flux->indexes != 2 || flux->index[0] || !flux->count ||
	    flux->index[1] != flux->length || flux->length > UINT32_MAX / 2)
		return 0;
	twice = reallocarray(flux->interval, flux->count, 2 * sizeof(*twice));
	if (!twice)
		return -ENOMEM;
	for (size_t i = 0; i < flux->count; i++)
		sum += twice[i];
	memcpy(twice + flux->count, twice, flux->count * sizeof(*twice));
	twice[flux->count] += flux->length - sum;
	flux->interval = twice;
	flux->count *= 2;
	flux->length *= 2;
	return 0;
}

/* Labels the marks. Returns how many start a good ID, or -ENOMEM. */
static int read_ids(struct flux_recording *r, struct flux_scratch *scratch)
{
	const struct flux_reading *id = &scratch->reading;
	int good = 0;

	free(r->label);
	r->label = calloc(r->marks.count + 1, sizeof(*r->label));
	if (!r->label)
		return -ENOMEM;
	for (size_t i = 0; i < r->marks.count; i++) {
		if (r->marks.mark[i].value != IMG_MARK_ID)
			continue;
		flux_read_field(scratch, &r->marks.mark[i], IMG_ID_BYTES,
				flux_usual_gains);
		if (id->cut || id->faults > 1 ||
		    !img_crc_holds(id->encoding, IMG_MARK_ID, id->bytes,
				   IMG_ID_BYTES))
			continue;
		memcpy(&r->label[i].id, id->bytes, IMG_ID_BYTES);
		r->label[i].good_id = true;
		good++;
	}
	return good;
}

/* FM is a subset of MFM's cells, so MFM data can spell out a whole FM sector. */
static void drop_ids_in_data(struct flux_recording *r,
			     struct flux_scratch *scratch)
{
	const struct flux_mark *mark = r->marks.mark;
	const struct flux_reading *data = &scratch->reading;
	size_t outer = 0;

	for (size_t i = 0; i < r->marks.count; i++) {
		unsigned int length;

		if (!r->label[i].good_id)
			continue;
		if (mark[i].encoding == IMG_MFM)
			outer = i + 1;
		if (mark[i].encoding != IMG_FM || !outer ||
		    mark[outer].encoding != IMG_MFM)
			continue;
		length = ferric_sector_bytes(r->label[outer - 1].id.n);
		if (mark[i].lock.time >
		    flux_mark_time(&mark[outer], (int)FLUX_FIELD_CELLS(length)))
			continue;
		flux_read_field(scratch, &mark[outer], length,
				flux_usual_gains);
		/* FM written over the field leaves its CRC bad. */
		if (img_crc_holds(IMG_MFM, data->mark, data->bytes, length))
			r->label[i] = (struct flux_label){ .in_data = true };
		else
			outer = 0;
	}
}

void flux_read_data(struct flux_decoder *decoder,
		    struct flux_recording *recording, size_t id)
{
	const struct flux_mark *mark = recording->marks.mark;
	struct flux_label *label = recording->label;
	struct flux_sector *sector = label[id].sector;
	int window = sector->encoding == IMG_FM ? FM_DATA_WINDOW :
						  MFM_DATA_WINDOW;
	uint32_t from = flux_mark_time(&mark[id], FLUX_ID_CELLS);
	uint32_t to = flux_mark_time(&mark[id],
				     FLUX_ID_CELLS + window * IMG_BYTE_CELLS);

	for (size_t i = id + 1; i < recording->marks.count; i++) {
		uint32_t time = flux_mark_time(&mark[i], 0);

		if (time > to)
			break;
		if (time < from || (label[i].sector && !label[i].good_id) ||
		    !flux_same_clock(sector->encoding, sector->period,
				     mark[i].encoding, mark[i].lock.period))
			continue;
		/* A faint mark that reads as FE may be a distorted data mark. */
		if (label[i].good_id ||
		    (mark[i].value == IMG_MARK_ID && !label[i].recovered))
			break;
		label[i].sector = sector;
		flux_sector_add_copy(sector, &mark[i], &decoder->scratch,
				     label[id].recovered || label[i].recovered);
		label[id].has_data = true;
		if (img_is_data_mark(mark[i].value))
			return;
	}
	if (to <= recording->flux.length &&
	    sector->state == FERRIC_SECTOR_NO_DATA)
		sector->whole = true;
}

static int find_ids(struct flux_recording *r, struct flux_scratch *scratch)
{
	size_t count = r->flux.count, ibm_marks;
	int result = join_seam(&r->flux);

	count = MIN(count + SEAM_INTERVALS, r->flux.count);
	r->scanned = count;
	if (!result)
		result = flux_find_marks(&r->flux, count, &r->marks);
	if (!result)
		result = read_ids(r, scratch);
	if (result)
		return MIN(result, 0);
	ibm_marks = r->marks.count;
	result = flux_find_fd1781_marks(&r->flux, count, &r->marks);
	if (result || r->marks.count == ibm_marks)
		return result;
	r->marks.count -= ibm_marks;
	memmove(r->marks.mark, r->marks.mark + ibm_marks,
		r->marks.count * sizeof(*r->marks.mark));
	result = read_ids(r, scratch);
	return MIN(result, 0);
}

int flux_decoder_add(struct flux_decoder *decoder, struct flux *flux)
{
	struct flux_recording *r = reallocarray(
		decoder->recording, decoder->recordings + 1, sizeof(*r));
	int result;

	if (!r) {
		flux_free(flux);
		return -ENOMEM;
	}
	decoder->recording = r;
	r += decoder->recordings++;
	*r = (struct flux_recording){ .flux = *flux };
	*flux = (struct flux){ 0 };
	result = find_ids(r, &decoder->scratch);
	if (!result) {
		drop_ids_in_data(r, &decoder->scratch);
		flux_check_turn(r);
		result = flux_place_ids(decoder, decoder->recordings - 1);
	}
	if (result) {
		r->marks.count = 0;
		return result;
	}
	for (size_t i = 0; i < r->marks.count; i++)
		if (r->label[i].good_id && r->label[i].sector)
			flux_read_data(decoder, r, i);
	return 0;
}
