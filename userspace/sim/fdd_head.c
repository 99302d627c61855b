// SPDX-License-Identifier: GPL-2.0-or-later
/* The drive's head: reading, writing and wear of the diskette. */
#include "fdd.h"

#define SIDE_NS (200 * US)
#define SPLICE_CELLS 3
/* From here inwards, 8-inch media need reduced write current. */
#define INNER_POSITION 44
#define WEAK_CELLS 1499
/* A flaw garbles so many that no decoder can mend them from one pass. */
#define FLAW_CELLS 24

static bool past(const struct fdd *fdd, uint64_t since, uint64_t ns)
{
	return !since || fdd->world->now - since >= ns;
}

static bool settled(const struct fdd *fdd)
{
	const struct fdd_type *type = fdd->type;

	return fdd->head_down && fdd->world->now >= fdd->at_speed_at &&
	       past(fdd, fdd->loaded_at, type->load_ms * MS) &&
	       past(fdd, fdd->stepped_at,
		    (type->step_ms + type->settle_ms) * MS) &&
	       past(fdd, fdd->side_at, SIDE_NS);
}

bool fdd_readable(const struct fdd *fdd)
{
	return fdd->turn_ns && settled(fdd) && !fdd->faults.no_head_load;
}

static unsigned int head(const struct fdd *fdd)
{
	return fdd->in.side1 && fdd->type->heads == 2 &&
	       !fdd->faults.side_stuck;
}

struct surface *fdd_surface(struct fdd *fdd)
{
	return diskette_under_head(fdd->disk, fdd->position, head(fdd));
}

const struct recorded_track *fdd_recorded_track(struct fdd *fdd)
{
	return diskette_recorded_track(fdd->disk, fdd->position, head(fdd));
}

uint32_t fdd_cell_now(const struct fdd *fdd, uint32_t count)
{
	return (fdd->world->now - fdd->index_at) * count / fdd->turn_ns % count;
}

/* The chip and the flux recorder must meet the same dropouts on one pass. */
static bool drops_out(const struct fdd *fdd, const struct flaw *flaw)
{
	struct world pass = { .random = fdd->pass_seed ^ flaw->angle };

	pass.random ^= world_random(&pass);
	return world_random(&pass) % 100 < flaw->percent;
}

uint32_t fdd_read(struct fdd *fdd, const struct surface *surface,
		  const struct cells *view, uint32_t at, unsigned int count)
{
	uint32_t cells = cells_get(view, at, count);

	for (unsigned int i = 0; i < surface->flaws; i++) {
		const struct flaw *flaw = &surface->flaw[i];
		int64_t offset =
			(int64_t)((uint64_t)flaw->angle * view->count >> 32) -
			at;

		if (offset > -FLAW_CELLS && offset < count &&
		    drops_out(fdd, flaw))
			cells ^= ((1ULL << FLAW_CELLS) - 1) << count >>
					 (offset + FLAW_CELLS) &
				 ((1U << count) - 1);
	}
	return cells;
}

static void begin_write(struct fdd *fdd, uint32_t cell_ns)
{
	uint32_t count = fdd->turn_ns / cell_ns;

	fdd->writing = true;
	fdd->writes++;
	if (!settled(fdd))
		violation(fdd->world, "%s: write before the head had settled",
			  fdd->type->name);
	if (fdd->disk->protect || fdd->faults.no_write ||
	    fdd->faults.no_head_load)
		return;
	fdd->written = diskette_surface(fdd->disk, fdd->position, head(fdd));
	surface_prepare(fdd->written, count,
			fdd->in.formatting || fdd_cell_now(fdd, 500) == 0,
			fdd->world);
	fdd->written->dirty = true;
	fdd->disk->unsaved = true;
	fdd->disk->blend_of = -1;
	fdd->write_at = fdd_cell_now(fdd, fdd->written->cells.count);
	cells_noise(&fdd->written->cells, fdd->write_at, SPLICE_CELLS,
		    fdd->world);
	fdd->write_at =
		(fdd->write_at + SPLICE_CELLS) % fdd->written->cells.count;
}

static bool writes_badly(const struct fdd *fdd, uint32_t cell_ns,
			 bool precompensated)
{
	if (fdd->type->inches != 8)
		return false;
	if (fdd->position < INNER_POSITION)
		return fdd->in.low_current &&
		       fdd->position < INNER_POSITION - 4;
	return !fdd->in.low_current || (cell_ns < 1500 && !precompensated);
}

void fdd_write(struct fdd *fdd, uint32_t cells, unsigned int count,
	       uint32_t cell_ns, bool precompensated)
{
	struct cells *track;

	if (!fdd->in.write_gate || !fdd->turn_ns)
		return;
	if (!fdd->writing)
		begin_write(fdd, cell_ns);
	if (!fdd->written)
		return;
	track = &fdd->written->cells;
	cells_put(track, fdd->write_at, cells, count);
	if (fdd->write_at % WEAK_CELLS < count &&
	    writes_badly(fdd, cell_ns, precompensated)) {
		cell_flip(track, fdd->write_at + track->count - 1);
		cell_flip(track, fdd->write_at + track->count - 2);
	}
	fdd->write_at += count;
	if (fdd->write_at >= track->count)
		fdd->write_at -= track->count;
}

/*
 * If the gate stayed on after the last cell, that stretch is erased to noise.
 */
void fdd_end_write(struct fdd *fdd)
{
	if (fdd->written && fdd->turn_ns) {
		struct cells *track = &fdd->written->cells;
		uint32_t ahead = (fdd_cell_now(fdd, track->count) +
				  track->count - fdd->write_at) %
				 track->count;

		if (ahead < track->count / 8)
			cells_noise(track, fdd->write_at, ahead, fdd->world);
	}
	fdd->writing = false;
	fdd->written = NULL;
}

/*
 * Shedding oxide: debris builds up on the head, so each turn does more damage.
 */
void fdd_wear(struct fdd *fdd)
{
	unsigned int after = fdd->faults.sheds_after;
	struct surface *surface;

	if (!fdd->head_down)
		return;
	if (++fdd->loaded_turns <= after || !after)
		return;
	surface = diskette_surface(fdd->disk, fdd->position, head(fdd));
	for (unsigned long i = 0;
	     surface->cells.bits && i <= fdd->loaded_turns - after; i++) {
		uint32_t at = world_random(fdd->world) % surface->cells.count;

		cell_flip(&surface->cells, at);
		cell_flip(&surface->cells, at + 1);
	}
}
