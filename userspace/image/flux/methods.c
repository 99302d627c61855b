// SPDX-License-Identifier: GPL-2.0-or-later
/* The separators that recovery tries, the most successful first. */
#include "state.h"
#include "trellis.h"

static const struct method {
	struct flux_trellis_gains trellis; /* all 0 for a plain PLL */
	struct flux_gains pll;
} methods[] = {
	{ .trellis = { 0.10F, 0.002F, 0.03F } },
	{ .pll = { 100, 2 } }, /* rides through noise */
	{ .trellis = { 0.40F, 0.010F, 0.06F } },
	{ .pll = { 614, 50 } }, /* follows a diskette that slips */
	{ .trellis = { 0.03F, 0.0002F, 0.02F } },
	{ .pll = { 30, 0 } },
	{ .pll = { 1024, 4 } }, /* judges each interval alone */
	{ .pll = { 200, 10 } },
};

const unsigned int flux_methods = FERRIC_COUNT(methods);

int flux_read_by(unsigned int method, struct flux_scratch *scratch,
		 const struct flux_mark *mark, unsigned int length)
{
	struct img_cells cells = { scratch->bits, FLUX_FIELD_CELLS(length) };
	/* A write ends a byte after its CRC. */
	uint32_t needed = cells.count - 3 * IMG_BYTE_CELLS / 2;
	int misfits;

	if (methods[method].pll.phase) {
		flux_read_field(scratch, mark, length, methods[method].pll);
		return 0;
	}
	misfits = flux_trellis(mark, methods[method].trellis, needed, &cells);
	if (misfits < 0)
		return misfits;
	flux_read_cells(scratch, mark, length);
	/* Its clocks are right by construction, so count what it overruled. */
	scratch->reading.faults += misfits / 2;
	return 0;
}
