// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The S-1401's controller chip, between its buffer and the bit cells. The manual
 * does not name it; where it is silent, this does as an FD179x would.
 */
#include "s1401_model.h"

#include <stdlib.h>

constexpr unsigned int SEARCH_PULSES = 5;
constexpr uint64_t ERASE_NS = 1600 * US;
/* The manual names the timeouts of errors 16 and 1F, but no time. Chosen. */
constexpr uint64_t FORMAT_TIMEOUT_NS = 600 * MS;
constexpr uint64_t BUSY_TIMEOUT_NS = 1350 * MS;

/* Tables 4-10 and 4-11, in bytes. */
struct track_layout {
	unsigned int post_index, after_mark, after_id, after_data;
	unsigned int mark_within; /* of the ID's end, when reading */
	uint8_t gap, fill;
};

static const struct track_layout layouts[2] = {
	{ 40, 26, 11, 27, 30, 0xff, 0xe5 },
	{ 80, 50, 22, 54, 43, 0x4e, 0x40 },
};

static struct xebec_lsi *lsi_of(struct fdc *fdc)
{
	return (struct xebec_lsi *)fdc;
}

static const struct track_layout *layout_of(const struct xebec_lsi *lsi)
{
	return &layouts[lsi->fdc.framer.mfm];
}

void xebec_lsi_stop(struct xebec *x)
{
	struct xebec_lsi *lsi = x->lsi;

	if (lsi->fdc.out.write_gate)
		x->erased_at = xebec_now(x) + ERASE_NS;
	lsi->searching = lsi->awaits_index = lsi->formats = false;
	lsi->fdc.receiving = lsi->fdc.out.write_gate = false;
	lsi->fdc.timer = NEVER;
}

static void end(struct xebec *x, enum xebec_error error)
{
	xebec_lsi_stop(x);
	x->error = error;
	xebec_after(x, 0, x->after_motion);
}

static void time_out(struct xebec *x)
{
	enum xebec_error error = xebec_readiness(x);

	if (!error)
		error = x->lsi->searching ? X_FDC_BUSY : X_FORMAT_TIMEOUT;
	end(x, error);
}

static void begin(struct xebec *x, xebec_step step, uint64_t timeout_ns)
{
	struct fdc *fdc = &x->lsi->fdc;
	bool mfm = xebec_is_mfm(x);

	x->after_motion = step;
	fdc->cell_ns = (xebec_setup(x)->inches == 8 ? 2000 : 4000) >> mfm;
	framer_start(&fdc->framer, mfm, FRAMER_HUNTING);
	if (!x->trait[XT_NO_TIMEOUT] || xebec_setup(x)->inches == 8)
		xebec_after(x, timeout_ns, time_out);
}

void xebec_search(struct xebec *x, enum search search, xebec_step step)
{
	struct xebec_lsi *lsi = x->lsi;

	begin(x, step, BUSY_TIMEOUT_NS);
	lsi->search = search;
	lsi->field = BETWEEN_FIELDS;
	lsi->pulses = 0;
	lsi->saw_track = lsi->saw_other = lsi->saw_bad_id = false;
	lsi->searching = lsi->fdc.receiving = true;
}

static enum xebec_error why_not_found(const struct xebec_lsi *lsi)
{
	if (lsi->saw_bad_id)
		return X_ID_CRC;
	if (lsi->saw_track || (!lsi->saw_other && lsi->x->trait[XT_BLANK_14]))
		return X_NO_SECTOR;
	return X_SEEK;
}

static unsigned int first_id(const struct xebec *x)
{
	return x->trait[XT_FROM_ZERO] ? 0 : 1;
}

static void keep_looking(struct xebec_lsi *lsi)
{
	lsi->field = BETWEEN_FIELDS;
	framer_hunt(&lsi->fdc.framer);
}

static void begin_sector(struct xebec_lsi *lsi)
{
	struct fdc *fdc = &lsi->fdc;

	lsi->count = 0;
	if (lsi->search == FOR_READ) {
		lsi->field = BEFORE_DATA;
		return;
	}
	lsi->searching = fdc->receiving = false;
	lsi->x->next_at = NEVER;
	fdc_after(fdc, layout_of(lsi)->after_id * fdc_byte_ns(fdc));
}

static void end_of_id(struct xebec_lsi *lsi)
{
	struct xebec *x = lsi->x;
	bool good = !lsi->fdc.framer.crc;
	bool own = lsi->id[0] == x->cylinder &&
		   (lsi->id[1] == x->head || x->trait[XT_ANY_HEAD]);
	bool wanted = own && lsi->id[2] == x->sector + first_id(x);

	keep_looking(lsi);
	lsi->saw_track |= good && own;
	lsi->saw_other |= good && !own;
	lsi->saw_bad_id |= !good && wanted && lsi->search != FOR_TRACK;
	lsi->length = 128U << (lsi->id[3] & 3);
	if (!good || !own || (!wanted && lsi->search != FOR_TRACK))
		return;
	if (lsi->search == FOR_TRACK || lsi->search == FOR_ID)
		end(x, X_NONE);
	else if (lsi->length == xebec_sector_bytes(x) || !x->trait[XT_SIZE_14])
		begin_sector(lsi);
}

/* The chip moves as many bytes as the ID says, and the board as many as it set. */
static enum xebec_error length_error(const struct xebec_lsi *lsi)
{
	unsigned int expected = xebec_sector_bytes(lsi->x);
	unsigned int laxity = lsi->x->trait[XT_LAX_SIZE];

	if (lsi->length > expected && laxity < 2)
		return X_LOST_DATA;
	return lsi->length < expected && !laxity ? X_LENGTH : X_NONE;
}

static void in_data(struct xebec_lsi *lsi, uint8_t byte)
{
	struct xebec *x = lsi->x;

	if (lsi->count < earlier(lsi->length, xebec_sector_bytes(x)))
		x->buffer[lsi->count] = byte;
	if (++lsi->count < lsi->length + 2)
		return;
	if (length_error(lsi))
		end(x, length_error(lsi));
	else if (lsi->fdc.framer.crc)
		end(x, X_DATA_CRC);
	else
		end(x, lsi->mark & 0x02 ? X_NONE : X_DATA_MARK);
}

static void received(struct fdc *fdc, enum framer_event event, uint8_t byte)
{
	struct xebec_lsi *lsi = lsi_of(fdc);

	if (event == FRAMER_BYTE && lsi->field == IN_DATA) {
		in_data(lsi, byte);
	} else if (event == FRAMER_BYTE) {
		lsi->id[lsi->count++] = byte;
		if (lsi->count == sizeof(lsi->id))
			end_of_id(lsi);
	} else if (event == FRAMER_MARK && byte == MARK_ID) {
		lsi->field = IN_ID;
		lsi->count = 0;
	} else if (event == FRAMER_MARK && lsi->field == BEFORE_DATA &&
		   byte >= MARK_DELETED && byte <= MARK_DATA) {
		lsi->field = IN_DATA;
		lsi->mark = byte;
	} else if (event == FRAMER_MARK ||
		   (lsi->field == BEFORE_DATA &&
		    fdc->framer.hunted > layout_of(lsi)->mark_within * 16)) {
		keep_looking(lsi);
	}
}

/*
 * Byte *@at of a field with its sync, mark and CRC. False if it lies behind that,
 * and *@at then counts from there.
 */
static bool put_field(struct xebec_lsi *lsi, unsigned int *at, uint8_t mark,
		      const uint8_t *bytes, unsigned int length)
{
	struct framer *framer = &lsi->fdc.framer;
	unsigned int preamble = framer_preamble_bytes(framer);
	unsigned int total = preamble + length + (length ? 2 : 0);
	uint8_t byte;

	if (*at >= total) {
		*at -= total;
		return false;
	}
	if (*at < preamble) {
		fdc_emit(&lsi->fdc, framer_preamble(framer, *at, mark));
		return true;
	}
	byte = lsi->crc_low;
	if (*at - preamble < length) {
		byte = bytes[*at - preamble];
	} else if (*at - preamble == length) {
		byte = framer->crc >> 8;
		lsi->crc_low = framer->crc;
	}
	fdc_emit(&lsi->fdc, framer_byte(framer, byte));
	return true;
}

static bool put_gap(struct xebec_lsi *lsi, unsigned int *at,
		    unsigned int length)
{
	if (*at >= length) {
		*at -= length;
		return false;
	}
	fdc_emit(&lsi->fdc, framer_byte(&lsi->fdc.framer, layout_of(lsi)->gap));
	return true;
}

static void write_sector_byte(struct xebec_lsi *lsi)
{
	unsigned int at = lsi->count++;

	if (!put_field(lsi, &at, MARK_DATA, lsi->x->buffer, lsi->length) &&
	    !put_gap(lsi, &at, 1))
		end(lsi->x, length_error(lsi));
}

static void format_byte(struct xebec_lsi *lsi)
{
	const struct track_layout *layout = layout_of(lsi);
	struct xebec *x = lsi->x;
	unsigned int at = lsi->count++;

	if (put_gap(lsi, &at, layout->post_index) ||
	    put_field(lsi, &at, MARK_INDEX, nullptr, 0) ||
	    put_gap(lsi, &at, layout->after_mark))
		return;
	for (unsigned int i = 0; i < xebec_setup(x)->sectors; i++) {
		const uint8_t id[] = { x->cylinder, x->head,
				       lsi->order[i] + first_id(x),
				       __builtin_ctz(lsi->length / 128) };

		if (put_field(lsi, &at, MARK_ID, id, sizeof(id)) ||
		    put_gap(lsi, &at, layout->after_id) ||
		    put_field(lsi, &at, MARK_DATA, x->buffer, lsi->length))
			return;
		if (i + 1 == xebec_setup(x)->sectors)
			x->error = X_NONE;
		if (put_gap(lsi, &at, layout->after_data))
			return;
	}
	put_gap(lsi, &at, at + 1);
}

static void timer(struct fdc *fdc)
{
	struct xebec_lsi *lsi = lsi_of(fdc);

	/* The gate reaches the drive before the first cells do. */
	if (!fdc->out.write_gate) {
		fdc->out.write_gate = true;
		fdc->framer.last_bit = false;
		fdc_after(fdc, 0);
	} else if (lsi->formats) {
		format_byte(lsi);
	} else {
		write_sector_byte(lsi);
	}
}

/* Each sector goes @interleave places on, or to the next free one after that. */
void xebec_format(struct xebec *x, unsigned int interleave, xebec_step step)
{
	struct xebec_lsi *lsi = x->lsi;
	unsigned int sectors = xebec_setup(x)->sectors, place = 0;
	bool taken[256] = {};

	begin(x, step, FORMAT_TIMEOUT_NS);
	for (unsigned int i = 0; i < sectors; i++) {
		while (taken[place])
			place = (place + 1) % sectors;
		taken[place] = true;
		lsi->order[place] = i;
		place = (place + interleave) % sectors;
	}
	lsi->length = xebec_sector_bytes(x);
	memset(x->buffer, layout_of(lsi)->fill, lsi->length);
	x->error = X_FORMAT_INCOMPLETE;
	lsi->count = 0;
	lsi->awaits_index = true;
}

void xebec_lsi_index(struct xebec *x)
{
	struct xebec_lsi *lsi = x->lsi;

	if (lsi->formats) {
		end(x, x->error);
	} else if (lsi->awaits_index) {
		lsi->formats = true;
		fdc_after(&lsi->fdc, 0);
	} else if (lsi->searching && lsi->field != IN_DATA &&
		   ++lsi->pulses >=
			   (x->trait[XT_SEARCH_PULSES] ?: SEARCH_PULSES)) {
		end(x, why_not_found(lsi));
	}
}

bool xebec_lsi_fit(struct xebec *x)
{
	static const struct fdc_ops ops = { .timer = timer,
					    .received = received };

	x->lsi = calloc(1, sizeof(*x->lsi));
	if (!x->lsi)
		return false;
	x->lsi->x = x;
	x->lsi->fdc = (struct fdc){ .ops = &ops,
				    .name = "s1401",
				    .world = x->adapter.world,
				    .own_separator = true,
				    .timer = NEVER,
				    .falls = { NEVER, NEVER } };
	adapter_embed_chip(&x->adapter, &x->lsi->fdc);
	return true;
}
