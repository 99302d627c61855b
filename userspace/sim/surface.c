// SPDX-License-Identifier: GPL-2.0-or-later
#include "surface.h"

#include <stdlib.h>

struct cells cells_new(uint32_t count)
{
	struct cells cells = { calloc(count / 8 + 4, 1), count };

	if (!cells.bits)
		abort();
	return cells;
}

uint32_t cells_get(const struct cells *cells, uint32_t at, unsigned int count)
{
	const uint8_t *p = cells->bits + at / 8;
	uint32_t value = 0;

	if (at + count <= cells->count)
		return (p[0] << 16 | p[1] << 8 | p[2]) >>
			       (24 - at % 8 - count) &
		       ((1U << count) - 1);
	while (count--)
		value = value << 1 | cell_at(cells, at++ % cells->count);
	return value;
}

void cells_put(struct cells *cells, uint32_t at, uint32_t value,
	       unsigned int count)
{
	uint32_t change = (cells_get(cells, at, count) ^ value) &
			  ((1U << count) - 1);
	uint8_t *p = cells->bits + at / 8;

	if (at + count <= cells->count) {
		change <<= 24 - at % 8 - count;
		p[0] ^= change >> 16;
		p[1] ^= change >> 8;
		p[2] ^= change;
		return;
	}
	for (; count--; at++)
		if (change >> count & 1)
			cell_flip(cells, at);
}

void cells_noise(struct cells *cells, uint32_t at, uint32_t count,
		 struct world *world)
{
	for (uint32_t done = 0; done < count; done += 16)
		cells_put(cells, (at + done) % cells->count,
			  world_random(world), earlier(count - done, 16));
}

static bool locks(uint32_t count, uint32_t expected)
{
	uint64_t off = count > expected ? count - expected : expected - count;

	return off * 100 <= (uint64_t)expected * LOCK_PERCENT;
}

/* Rounds each interval between transitions to whole windows. */
static struct cells resample(const struct cells *from, uint32_t expected)
{
	uint32_t room = expected + expected / 8, last = 0, at = 0;
	uint64_t count = later(from->count, 1);
	struct cells to = cells_new(room);

	for (uint64_t i = 1; i <= count && at < room; i++) {
		if (i < count && !cell_at(from, i))
			continue;
		at += later(((i - last) * expected + count / 2) / count, 1);
		last = i;
		if (at < room && i < count)
			cell_flip(&to, at);
	}
	to.count = at;
	if (!locks(at, expected)) {
		free(to.bits);
		to.bits = NULL;
	}
	return to;
}

/*
 * The FM clock over cells of the MFM clock. Where MFM is recorded the separator
 * slips, but it is back in lock for any FM sectors of the same track.
 */
static struct cells halve(const struct cells *from)
{
	struct cells to = cells_new(from->count / 2);

	for (uint32_t at = 0; at < to.count; at++)
		if (cell_at(from, at * 2) || cell_at(from, at * 2 + 1))
			cell_flip(&to, at);
	return to;
}

const struct cells *surface_view(struct surface *surface, uint32_t count)
{
	if (!surface->cells.bits)
		return NULL;
	if (locks(surface->cells.count, count))
		return &surface->cells;
	if (surface->view_count != count) {
		free(surface->view.bits);
		surface->view = resample(&surface->cells, count);
		if (!surface->view.bits &&
		    locks(surface->cells.count, count * 2))
			surface->view = halve(&surface->cells);
		surface->view_count = count;
	}
	return surface->view.bits ? &surface->view : NULL;
}

void surface_prepare(struct surface *surface, uint32_t count, bool exact,
		     struct world *world)
{
	const struct cells *view = surface_view(surface, count);
	struct cells fresh;

	if (view != &surface->cells || (exact && view->count != count)) {
		fresh = cells_new(view && !exact ? view->count : count);
		cells_noise(&fresh, 0, fresh.count, world);
		if (view)
			memcpy(fresh.bits, view->bits,
			       (earlier(view->count, fresh.count) + 7) / 8);
		free(surface->cells.bits);
		surface->cells = fresh;
	}
	surface_changed(surface);
}

void surface_changed(struct surface *surface)
{
	surface->view_count = 0;
}

void surface_free(struct surface *surface)
{
	free(surface->cells.bits);
	free(surface->view.bits);
	memset(surface, 0, sizeof(*surface));
}
