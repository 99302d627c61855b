// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Resizes a track of cells. Cells are added or removed only in the gaps between
 * sectors, so ID and data fields are unchanged.
 */
#include "cells.h"

#include <errno.h>
#include <stdlib.h>

/* Never cut from a gap: the end of a write, and the next ID's sync bytes. */
#define GAP_HEAD (4 * IMG_BYTE_CELLS)
#define GAP_TAIL (16 * IMG_BYTE_CELLS)

/* At cell @at, drops -@change cells or repeats the last byte for @change. */
struct edit {
	uint32_t at;
	int32_t change;
};

struct edits {
	unsigned int count;
	struct edit edit[FERRIC_MAX_SECTORS];
};

/* Lists the largest possible cut in each gap. Returns their total. */
static uint32_t find_spare(const struct img_separated *r, struct edits *edits)
{
	uint32_t total = 0, reach = 0;

	edits->count = 0;
	for (unsigned int i = 0; i < r->count; i++) {
		uint32_t next = i + 1 < r->count ? r->span[i + 1].start :
						   r->cells.count;
		uint32_t spare;

		if (reach < r->span[i].end)
			reach = r->span[i].end;
		if (next <= reach + GAP_HEAD + GAP_TAIL)
			continue;
		spare = next - reach - GAP_HEAD - GAP_TAIL;
		edits->edit[edits->count++] =
			(struct edit){ reach + GAP_HEAD, -(int32_t)spare };
		total += spare;
	}
	return total;
}

static bool plan_edits(const struct img_separated *r, uint32_t count,
		       struct edits *edits)
{
	uint32_t spare = find_spare(r, edits);
	uint32_t excess = r->cells.count - count;

	if (count > r->cells.count) {
		if (!edits->count)
			return false;
		edits->edit[0].at = edits->edit[edits->count - 1].at;
		edits->edit[0].change = (int32_t)(count - r->cells.count);
		edits->count = 1;
		return true;
	}
	if (excess > spare)
		return false;
	/* Cut each gap in proportion, in whole bytes where possible. */
	for (unsigned int i = 0; i < edits->count && spare; i++) {
		uint32_t stored = -edits->edit[i].change;
		uint32_t cut = (uint64_t)excess * stored / spare;

		spare -= stored;
		if (excess - (cut - cut % IMG_BYTE_CELLS) <= spare)
			cut -= cut % IMG_BYTE_CELLS;
		else if (excess - cut > spare)
			cut = excess - spare;
		edits->edit[i].change = -(int32_t)cut;
		excess -= cut;
	}
	return true;
}

/* Fills @out, wrapping to the start of @in if that is too short. */
static void copy_cells(const struct img_cells *in, const struct edits *edits,
		       unsigned int factor, struct img_cells *out)
{
	uint32_t from = 0, repeat = 0;
	unsigned int next = 0;

	if (factor == 1 && in->count == out->count) {
		memcpy(out->bits, in->bits, (in->count + 7) / 8);
		return;
	}
	for (uint32_t to = factor - 1; to < out->count; to += factor) {
		bool flux;

		if (next < edits->count && from == edits->edit[next].at) {
			int32_t change = edits->edit[next++].change;

			if (change < 0)
				from -= change;
			else
				repeat = change;
		}
		if (from >= in->count)
			from = 0;
		if (repeat) {
			flux = img_cell(out, to - IMG_BYTE_CELLS * factor);
			repeat--;
		} else {
			flux = img_cell(in, from++);
		}
		if (flux)
			img_set_cell(out, to);
	}
}

/* 1 if it filled @out, 0 if the gaps have too little to spare. */
static int refit(const struct img_cells *raw, const struct ferric_track *track,
		 unsigned int rpm, unsigned int factor, struct img_cells *out)
{
	struct edits edits = { 0 };
	struct img_separated r = { 0 };
	int result = 0;

	if (raw->count * factor == out->count) {
		copy_cells(raw, &edits, factor, out);
		return 1;
	}
	if (raw->count == out->count) {
		copy_cells(raw, &edits, 1, out);
		return 1;
	}
	/* What is a gap in one density holds the other's fields. */
	if (img_has_two_densities(track) || img_has_flag(track, IMG_FLUX_ONLY))
		return 0;
	if (track->count)
		result = img_separate(raw, track->mode, rpm, &r);
	if (!result && !r.count) {
		/* Noise, or a recording that we cannot read. */
		factor = (out->count + raw->count / 2) / raw->count;
		copy_cells(raw, &edits, factor ? factor : 1, out);
		result = 1;
	} else if (!result && r.count <= FERRIC_MAX_SECTORS &&
		   plan_edits(&r, out->count / factor, &edits)) {
		copy_cells(&r.cells, &edits, factor, out);
		result = 1;
	}
	free(r.cells.bits);
	return result;
}

static int fit_encoding(const struct ferric_track *track, unsigned int rpm,
			unsigned int factor, struct img_cells *out,
			struct ferric_error *error)
{
	const struct edits none = { 0 };
	struct img_cells encoded;
	int result = img_encode(track, rpm, &encoded, error);

	if (result)
		return result;
	/* An encoded track ends in a gap, so pad it by extending that gap. */
	if (encoded.count * factor <= out->count) {
		uint32_t spare = out->count / factor - encoded.count;
		const struct edits pad = {
			1, { { encoded.count, (int32_t)spare } }
		};

		copy_cells(&encoded, spare ? &pad : &none, factor, out);
	} else if (refit(&encoded, track, rpm, factor, out) != 1) {
		result = ferric_fail(error, -EMSGSIZE,
				     "its sectors do not fit in %u bit cells",
				     out->count);
	}
	free(encoded.bits);
	return result;
}

int img_fit_cells(const struct ferric_track *track, unsigned int rpm,
		  unsigned int factor, uint32_t count, struct img_cells *cells,
		  struct ferric_error *error)
{
	const struct img_cells stored = { track->cells, track->cell_count };
	int result = 0;

	cells->count = count;
	cells->bits = calloc(count / 8 + 1, 1);
	if (!cells->bits)
		return fail_no_memory(error);
	if (stored.bits && stored.count)
		result = refit(&stored, track, rpm, factor, cells);
	if (result < 0)
		result = fail_no_memory(error);
	else if (!result && track->count)
		result = fit_encoding(track, rpm, factor, cells, error);
	if (result >= 0)
		return 0;
	free(cells->bits);
	cells->bits = NULL;
	return result;
}
