// SPDX-License-Identifier: GPL-2.0-or-later
/* The S-1401's drive characteristics, and its sense. */
#include "commands.h"
#include "common/board_limits.h"

/* Initialize gives no settling time, so these are chosen. */
#define SETTLE_8IN_MS 15
#define SETTLE_5IN_MS 30
/* Its byte 5, the head unload time, is in tenths of a second. */
#define UNLOAD_UNIT_US 100000U

enum density { ALL_FM = 0x00, FM_TRACK0 = 0x40, ALL_MFM = 0xc0 };

struct characteristics {
	unsigned int inches, cylinders, heads;
	unsigned int size_code, sectors, density;
};

static unsigned int mode_of(const struct characteristics *c, bool mfm)
{
	return (c->inches == 8 ? FERRIC_FM250 : FERRIC_FM125) + mfm;
}

static struct ferric_zone make_zone(const struct characteristics *c, bool mfm)
{
	return (struct ferric_zone){
		.last_cylinder = c->cylinders - 1,
		.heads = FERRIC_BOTH_HEADS,
		.mode = mode_of(c, mfm),
		.size_code = c->size_code,
		.sectors = c->sectors,
		.first_id = 1,
		.fill = mfm ? 0x40 : 0xe5,
	};
}

static void make_geometry(const struct characteristics *c,
			  struct ferric_geometry *g)
{
	memset(g, 0, sizeof(*g));
	g->inches = c->inches;
	g->tpi = 48;
	g->turns_per_s = c->inches == 8 ? 6 : 5;
	g->cylinders = c->cylinders;
	g->heads = c->heads;
	if (c->density == FM_TRACK0) {
		g->zone[0] = make_zone(c, false);
		g->zone[0].last_cylinder = 0;
		g->zone[0].heads = FERRIC_HEAD0;
		g->zone[0].size_code--;
		g->zones++;
	}
	g->zone[g->zones++] = make_zone(c, c->density != ALL_FM);
}

void xebec_defaults(struct xebec_unit *unit)
{
	/*
	 * The manual gives no default density or count: use its maximum for 256
	 * bytes.
	 */
	static const struct characteristics power_on = { 5, 35, 1,
							 1, 16, ALL_MFM };

	make_geometry(&power_on, &unit->geometry);
}

static bool parse(const uint8_t *bytes, struct characteristics *c)
{
	/* Table 4-8 gives 1024 bytes as 4; the size code, 3, is taken too. */
	static const int8_t size_codes[8] = { 0, 1, 2, 3, 3, -1, -1, -1 };

	if (bytes[4] > 7 || size_codes[bytes[4]] < 0 || bytes[1] & 0xc0)
		return false;
	*c = (struct characteristics){
		.cylinders = bytes[0],
		.inches = bytes[3] >> 4,
		.heads = bytes[3] & 0xf,
		.size_code = (uint8_t)size_codes[bytes[4]],
		.sectors = bytes[6],
		.density = bytes[7],
	};
	if ((c->inches != 5 && c->inches != 8) || !c->heads || c->heads > 2 ||
	    !c->cylinders || c->cylinders > FERRIC_MAX_CYLINDERS)
		return false;
	if (c->density != ALL_FM && c->density != ALL_MFM &&
	    (c->density != FM_TRACK0 || !c->size_code))
		return false;
	return c->sectors &&
	       c->sectors <=
		       ferric_s1401_capacity(mode_of(c, c->density != ALL_FM),
					     c->size_code);
}

/*
 * A unit with no configured profile takes one from the Initialize parameters.
 */
static bool set_profile_from_host(struct bridge *bridge,
				  const struct characteristics *c,
				  unsigned int step_ms, unsigned int start_ms)
{
	bool eight = c->inches == 8;
	struct ferric_drive profile = {
		.inches = c->inches,
		.tpi = !eight && c->cylinders > 42 ? 96 : 48,
		.cylinders = c->cylinders,
		.heads = c->heads,
		.flags = eight ? FERRIC_DRIVE_HEAD_LOAD |
					 FERRIC_DRIVE_AC_MOTOR :
				 0,
		.step_ms = step_ms,
		.settle_ms = eight ? SETTLE_8IN_MS : SETTLE_5IN_MS,
		.load_ms = start_ms < 255 ? start_ms : 255,
		.motor_ms = ferric_le16(start_ms),
		.precomp_ns = ferric_le16(DEFAULT_PRECOMP_NS),
		.precomp_from = TG43_CYLINDER,
		.low_current_from = eight ? TG43_CYLINDER : FERRIC_NO_CYLINDER,
		.name = "s1401",
	};

	return drive_set_profile(&bridge->drives, bridge->drive, &profile);
}

int cmd_initialize(struct bridge *bridge)
{
	/* Table 4-7, in ms. A 5.25-inch drive takes twice as long. */
	static const uint8_t steps_8in[] = { 3, 6, 10, 15 };
	struct xebec_unit *unit = &bridge->xebec[bridge->drive->unit];
	const struct ferric_drive *profile = &bridge->drive->profile;
	struct characteristics c;
	unsigned int step_ms, start_ms;
	uint8_t bytes[8];
	int fault = receive(bridge, bytes, sizeof(bytes));

	if (fault)
		return fault;
	if (!parse(bytes, &c))
		return FAULT(PARAMETER, NONE);
	step_ms = steps_8in[bytes[1] >> 4] * (c.inches == 8 ? 1 : 2);
	start_ms = (bytes[1] & 0xf) << 8 | bytes[2];
	/*
	 * Initialize may slow a configured drive, but not exceed its profile.
	 */
	if (profile->flags & FERRIC_DRIVE_CONFIGURED) {
		if (c.inches != profile->inches || c.heads > profile->heads ||
		    c.cylinders > profile->cylinders)
			return FAULT(PARAMETER, NONE);
	} else if (!set_profile_from_host(bridge, &c, step_ms, start_ms)) {
		return FAULT(PARAMETER, NONE);
	}
	bridge->drive->slow_step_ms = step_ms;
	bridge->drive->unload_us = bytes[5] * UNLOAD_UNIT_US;
	make_geometry(&c, &unit->geometry);
	unit->has_own_tpi = false;
	bridge->copy.armed = false;
	return 0;
}

int cmd_set_geometry(struct bridge *bridge)
{
	struct xebec_unit *unit = &bridge->xebec[bridge->drive->unit];
	struct ferric_geometry *g = (void *)hal_buffer(bridge->bus.hal);
	int fault = receive(bridge, g, sizeof(*g));

	if (fault)
		return fault;
	if (ferric_geometry_check(g))
		return FAULT(PARAMETER, NONE);
	unit->geometry = *g;
	unit->has_own_tpi = true;
	bridge->copy.armed = false;
	return 0;
}

int cmd_request_sense(struct bridge *bridge)
{
	return reply(bridge, bridge->xebec[bridge->drive->unit].sense, 4);
}
