// SPDX-License-Identifier: GPL-2.0-or-later
#include "geometry.h"

static bool ids_repeat(const struct ferric_zone *zone)
{
	for (unsigned int i = 1; i < zone->sectors; i++)
		for (unsigned int j = 0; j < i; j++)
			if (zone->ids[i] == zone->ids[j])
				return true;
	return false;
}

static const char *check_encoding(const struct ferric_zone *zone)
{
	if (zone->flags & FERRIC_ZONE_RX02 &&
	    (zone->mode != FERRIC_FM250 || zone->size_code != 1))
		return "RX02 tracks must have a rate of 250 and sectors of 256 bytes";
	if (zone->flags & FERRIC_ZONE_FD1781 && !ferric_mode_is_mfm(zone->mode))
		return "FD1781 tracks must be in MFM";
	return NULL;
}

static const char *check_zone(const struct ferric_geometry *g,
			      const struct ferric_zone *zone)
{
	/* An RX02's data fields are at the MFM rate. */
	unsigned int data_mode =
		zone->flags & FERRIC_ZONE_RX02 ? FERRIC_MFM500 : zone->mode;

	if (zone->first_cylinder > zone->last_cylinder)
		return "a zone ends before it starts";
	if (!zone->heads || zone->heads > FERRIC_BOTH_HEADS)
		return "a zone must cover head 0, head 1 or both";
	if (zone->mode >= FERRIC_MODES)
		return "the data rate must be 125, 150 or 250 for FM and 250, 300 or 500 for MFM";
	if (zone->size_code > FERRIC_MAX_READABLE_SIZE_CODE)
		return "sectors must have 128 to 8192 bytes, a power of two";
	if (!zone->sectors || zone->sectors > FERRIC_MAX_SECTORS)
		return "a track must have 1 to 64 sectors";
	if (zone->flags & ~(FERRIC_ZONE_LISTED | FERRIC_ZONE_FIXED_HEAD |
			    FERRIC_ZONE_ENCODING))
		return "a zone has unknown flags";
	if (zone->flags & FERRIC_ZONE_LISTED) {
		if (ids_repeat(zone))
			return "a sector ID is listed twice";
	} else if (zone->first_id + zone->sectors > 256) {
		return "sector IDs must not pass 255";
	}
	if (zone->interleave > 1 && zone->interleave >= zone->sectors)
		return "the interleave must be less than the number of sectors";
	if (zone->gaps.gap3 && zone->gaps.sync < 4)
		return "an ID mark needs at least 4 sync bytes";
	if (ferric_zone_track_bytes(zone) > FERRIC_MAX_TRACK_BYTES ||
	    ferric_zone_track_bytes(zone) >
		    ferric_track_capacity(data_mode, ferric_geometry_rpm(g)))
		return "the sectors do not fit on a track at this rate";
	return check_encoding(zone);
}

const char *ferric_geometry_check_readable(const struct ferric_geometry *g)
{
	if (g->inches != 8 && g->inches != 5)
		return "the diskette must be 8-inch or 5.25-inch";
	if (g->tpi != 48 && g->tpi != 96 && g->tpi != 100)
		return "the track pitch must be 48, 96 or 100 tpi";
	if (g->turns_per_s != 5 && g->turns_per_s != 6)
		return "the speed must be 300 or 360 rpm";
	if (!g->cylinders || g->cylinders > FERRIC_MAX_CYLINDERS)
		return "there must be 1 to 100 cylinders";
	if (!g->heads || g->heads > 2)
		return "there must be 1 or 2 heads";
	if (!g->zones || g->zones > FERRIC_MAX_ZONES)
		return "there must be 1 to 8 zones";
	for (unsigned int i = 0; i < g->zones; i++) {
		const char *fault = check_zone(g, &g->zone[i]);

		if (fault)
			return fault;
	}
	for (unsigned int c = 0; c < g->cylinders; c++)
		for (unsigned int h = 0; h < g->heads; h++)
			if (!ferric_zone_of(g, c, h))
				return "a track belongs to no zone";
	return NULL;
}

#define BEYOND_CHIPS(what) \
	what " can only be read, from the flux; use ferric read or ferric mount"

const char *ferric_geometry_check(const struct ferric_geometry *g)
{
	const char *fault = ferric_geometry_check_readable(g);

	for (unsigned int i = 0; !fault && i < g->zones; i++) {
		if (g->zone[i].flags & FERRIC_ZONE_RX02)
			fault = BEYOND_CHIPS("DEC RX02 double density");
		else if (g->zone[i].flags & FERRIC_ZONE_FD1781)
			fault = BEYOND_CHIPS("Dynabyte double density");
		else if (g->zone[i].size_code > FERRIC_MAX_SIZE_CODE)
			fault = BEYOND_CHIPS("sectors over 1024 bytes");
	}
	return fault;
}

const char *ferric_zone_encoding(const struct ferric_zone *zone)
{
	if (zone->flags & FERRIC_ZONE_RX02)
		return "RX02";
	if (zone->flags & FERRIC_ZONE_FD1781)
		return "FD1781";
	return ferric_mode_is_mfm(zone->mode) ? "MFM" : "FM";
}

const struct ferric_zone *ferric_zone_of(const struct ferric_geometry *g,
					 unsigned int cylinder,
					 unsigned int head)
{
	if (cylinder >= g->cylinders || head >= g->heads)
		return NULL;
	for (unsigned int i = 0; i < g->zones; i++) {
		const struct ferric_zone *zone = &g->zone[i];

		if (cylinder >= zone->first_cylinder &&
		    cylinder <= zone->last_cylinder && zone->heads >> head & 1)
			return zone;
	}
	return NULL;
}

uint32_t ferric_zone_track_bytes(const struct ferric_zone *zone)
{
	return zone ? zone->sectors * ferric_sector_bytes(zone->size_code) : 0;
}

bool ferric_zone_interleave(struct ferric_zone *zone, unsigned int factor)
{
	uint8_t order[FERRIC_MAX_SECTORS], sorted[FERRIC_MAX_SECTORS] = { 0 };
	unsigned int count = 0;

	if (factor > 1 && factor >= zone->sectors)
		return false;
	zone->interleave = factor;
	if (!(zone->flags & FERRIC_ZONE_LISTED))
		return true;
	for (int r = 0; r < 256; r++)
		if (memchr(zone->ids, r, zone->sectors))
			sorted[count++] = r;
	ferric_interleave(order, zone->sectors, factor);
	for (unsigned int i = 0; i < zone->sectors; i++)
		zone->ids[i] = sorted[order[i]];
	return true;
}

static const struct ferric_zone *nth_track(const struct ferric_geometry *g,
					   unsigned int track)
{
	return ferric_zone_of(g, track / g->heads, track % g->heads);
}

uint32_t ferric_track_offset(const struct ferric_geometry *g,
			     unsigned int cylinder, unsigned int head)
{
	uint32_t offset = 0;

	for (unsigned int t = 0; t < cylinder * g->heads + head; t++)
		offset += ferric_zone_track_bytes(nth_track(g, t));
	return offset;
}

uint32_t ferric_geometry_bytes(const struct ferric_geometry *g)
{
	return ferric_track_offset(g, g->cylinders, 0);
}

uint32_t ferric_geometry_sectors(const struct ferric_geometry *g)
{
	const struct ferric_zone *zone;
	uint32_t sectors = 0;

	for (unsigned int t = 0; (zone = nth_track(g, t)); t++)
		sectors += zone->sectors;
	return sectors;
}

bool ferric_locate(const struct ferric_geometry *g, uint32_t offset,
		   struct ferric_place *place)
{
	const struct ferric_zone *zone;
	uint32_t start = 0;

	for (unsigned int t = 0; (zone = nth_track(g, t)); t++) {
		if (offset - start < ferric_zone_track_bytes(zone)) {
			place->cylinder = t / g->heads;
			place->head = t % g->heads;
			place->rank = (offset - start) /
				      ferric_sector_bytes(zone->size_code);
			place->track_offset = start;
			return true;
		}
		start += ferric_zone_track_bytes(zone);
	}
	return false;
}

static bool zone_has_id(const struct ferric_zone *zone, unsigned int r)
{
	if (zone->flags & FERRIC_ZONE_LISTED)
		return memchr(zone->ids, (int)r, zone->sectors) != NULL;
	return r - zone->first_id < zone->sectors;
}

static unsigned int id_head(const struct ferric_zone *zone, unsigned int head)
{
	return zone->flags & FERRIC_ZONE_FIXED_HEAD ? zone->id_head : head;
}

static bool same_ids(const struct ferric_zone *a, const struct ferric_zone *b,
		     unsigned int head)
{
	if (a->mode != b->mode || a->size_code != b->size_code ||
	    a->sectors != b->sectors || id_head(a, head) != id_head(b, head) ||
	    a->id_cylinder_offset != b->id_cylinder_offset ||
	    (a->flags ^ b->flags) & FERRIC_ZONE_ENCODING)
		return false;
	for (unsigned int i = 0; i < a->sectors; i++)
		if (!zone_has_id(b, a->flags & FERRIC_ZONE_LISTED ?
					    a->ids[i] :
					    a->first_id + i))
			return false;
	return true;
}

bool ferric_geometry_same_sectors(const struct ferric_geometry *a,
				  const struct ferric_geometry *b)
{
	if (a->inches != b->inches || a->tpi != b->tpi ||
	    a->turns_per_s != b->turns_per_s || a->cylinders != b->cylinders ||
	    a->heads != b->heads)
		return false;
	for (unsigned int t = 0; t < (unsigned int)a->cylinders * a->heads; t++)
		if (!same_ids(nth_track(a, t), nth_track(b, t), t % a->heads))
			return false;
	return true;
}

void ferric_geometry_plan(const struct ferric_geometry *g,
			  unsigned int cylinder, unsigned int head,
			  struct ferric_plan *plan)
{
	const struct ferric_zone *zone = ferric_zone_of(g, cylinder, head);
	uint8_t order[FERRIC_MAX_SECTORS];
	unsigned int skew;

	memset(plan, 0, sizeof(*plan));
	plan->cylinder = cylinder;
	plan->head = head;
	if (!zone)
		return;
	plan->mode = zone->mode;
	plan->count = zone->sectors;
	plan->gaps = zone->gaps;
	plan->fill = zone->fill;

	ferric_interleave(order, zone->sectors, zone->interleave);
	skew = cylinder * zone->skew + head * zone->head_skew;
	for (unsigned int i = 0; i < zone->sectors; i++) {
		struct ferric_id *id = &plan->slot[(i + skew) % plan->count].id;

		id->c = cylinder + zone->id_cylinder_offset;
		id->h = id_head(zone, head);
		id->r = zone->flags & FERRIC_ZONE_LISTED ?
				zone->ids[i] :
				zone->first_id + order[i];
		id->n = zone->size_code;
	}
}

unsigned int ferric_plan_rank(const struct ferric_plan *plan, unsigned int slot)
{
	unsigned int r = plan->slot[slot].id.r;
	unsigned int rank = 0;

	for (unsigned int i = 0; i < plan->count; i++)
		rank += plan->slot[i].id.r < r ||
			(plan->slot[i].id.r == r && i < slot);
	return rank;
}

unsigned int ferric_drive_stride(const struct ferric_drive *drive,
				 const struct ferric_geometry *g)
{
	return drive->tpi == 96 && g->tpi == 48 ? 2 : 1;
}

static int drive_mode(const struct ferric_drive *drive,
		      const struct ferric_geometry *g, unsigned int mode)
{
	return ferric_mode_at_rpm(mode, ferric_geometry_rpm(g),
				  ferric_get16(drive->rpm));
}

const char *ferric_drive_mismatch(const struct ferric_drive *drive,
				  const struct ferric_geometry *g)
{
	unsigned int stride = ferric_drive_stride(drive, g);

	if (drive->inches != g->inches)
		return g->inches == 8 ? "it needs an 8-inch drive" :
					"it needs a 5.25-inch drive";
	if (g->tpi * stride != drive->tpi)
		return "it needs a drive with another track pitch";
	if ((g->cylinders - 1) * stride >= drive->cylinders)
		return "it has more cylinders than the drive's profile";
	if (g->heads > drive->heads)
		return "it needs a two-sided drive";
	for (unsigned int i = 0; i < g->zones; i++)
		if (drive_mode(drive, g, g->zone[i].mode) < 0)
			return "it needs a drive of another speed";
	return NULL;
}

void ferric_drive_plan(const struct ferric_drive *drive,
		       const struct ferric_geometry *g, unsigned int cylinder,
		       unsigned int head, struct ferric_plan *plan)
{
	ferric_geometry_plan(g, cylinder, head, plan);
	plan->cylinder = cylinder * ferric_drive_stride(drive, g);
	plan->mode = (uint8_t)drive_mode(drive, g, plan->mode);
}
