// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands of section 4.5, and as much of an S1410 as tells it apart. */
#include "s1401_model.h"

/* The manual gives no time for its tests. Chosen. */
constexpr uint64_t DIAGNOSTIC_NS = 20 * MS;

void xebec_forget(struct xebec *x)
{
	/* Section 4.5.15.6, which names no density, count or unload time. */
	static const struct characteristics at_reset = {
		.cylinders = 35,
		.heads = 1,
		.inches = 5,
		.step_ms = 30,
		.start_ms = 1000,
		.unload_ms = 1000,
		.bytes = 256,
		.sectors = 16,
		.density = 0xc0,
	};

	for (unsigned int i = 0; i < FERRIC_UNITS; i++) {
		x->setup[i] = at_reset;
		x->position[i] = -1;
	}
	memset(x->sense, 0, sizeof(x->sense));
}

static bool is_fm_track_00(struct xebec *x)
{
	return xebec_setup(x)->density == 0x40 && !x->cylinder && !x->head;
}

bool xebec_is_mfm(struct xebec *x)
{
	return xebec_setup(x)->density && !is_fm_track_00(x);
}

unsigned int xebec_sector_bytes(struct xebec *x)
{
	return xebec_setup(x)->bytes >> is_fm_track_00(x);
}

static void succeed(struct xebec *x)
{
	xebec_finish(x, X_NONE);
}

/* Table 4-9. */
static unsigned int track_capacity(const struct characteristics *c)
{
	static const struct {
		unsigned int density, bytes, on_8_inch, on_5_inch;
	} rows[] = {
		{ 0x00, 128, 26, 16 }, { 0x00, 256, 15, 9 },
		{ 0x00, 512, 8, 5 },   { 0x00, 1024, 4, 2 },
		{ 0x40, 256, 26, 16 }, { 0x40, 512, 15, 9 },
		{ 0x40, 1024, 8, 5 },  { 0xc0, 128, 40, 24 },
		{ 0xc0, 256, 26, 16 }, { 0xc0, 512, 15, 9 },
		{ 0xc0, 1024, 8, 5 },
	};

	for (size_t i = 0; i < FERRIC_COUNT(rows); i++)
		if (rows[i].density == c->density && rows[i].bytes == c->bytes)
			return c->inches == 8 ? rows[i].on_8_inch :
						rows[i].on_5_inch;
	return 0;
}

static void take_characteristics(struct xebec *x)
{
	static const unsigned int sizes[] = { 128, 256, 512, 0, 1024 };
	static const unsigned int rates[2][4] = { { 6, 12, 20, 30 },
						  { 3, 6, 10, 15 } };
	const uint8_t *b = x->reply;
	struct characteristics c = {
		.cylinders = b[0],
		.step_ms = rates[b[3] >> 4 == 8][b[1] >> 4 & 3],
		.start_ms = (b[1] & 0x0f) * 256 + b[2],
		.inches = b[3] >> 4,
		.heads = b[3] & 0x0f,
		.bytes = b[4] < FERRIC_COUNT(sizes) ? sizes[b[4]] : 0,
		.unload_ms = b[5] * 100,
		.sectors = b[6],
		.density = b[7],
	};
	unsigned int most = track_capacity(&c);

	if (!c.cylinders || !c.heads || !c.sectors || b[1] & 0xc0 || !most ||
	    (c.inches != 5 && c.inches != 8) ||
	    (c.sectors > most && !x->trait[XT_ROOMY])) {
		xebec_finish(x, X_INITIALIZE);
		return;
	}
	*xebec_setup(x) = c;
	succeed(x);
}

/* Sections 4.5.4 to 4.5.6. */
static void decode_address(struct xebec *x, bool has_sector)
{
	const struct characteristics *c = xebec_setup(x);
	unsigned int high = x->dcb[1] & 0x0f;
	unsigned int logical = high << 16 | x->dcb[2] << 8 | x->dcb[3];

	x->addressed = true;
	x->left = x->dcb[4] ?: 256;
	x->cylinder = logical / c->sectors / c->heads;
	x->head = logical / c->sectors % c->heads;
	x->sector = logical % c->sectors;
	if (x->dcb[5] & 0x40) {
		x->cylinder = x->dcb[2];
		x->head = high;
		x->sector = has_sector ? x->dcb[3] : 0;
	}
}

/* Goes to the current address, and on with @step. */
static void go(struct xebec *x, xebec_step step)
{
	const struct characteristics *c = xebec_setup(x);

	x->tries = x->dcb[5] & 0x80 ? 1 : 8;
	if (x->cylinder >= c->cylinders || x->head >= c->heads ||
	    (x->sector >= c->sectors && !x->trait[XT_ROOMY]))
		xebec_finish(x, X_ADDRESS);
	else
		xebec_move(x, step);
}

static void next_track(struct xebec *x)
{
	x->sector = 0;
	x->head = (x->head + 1) % xebec_setup(x)->heads;
	x->cylinder += !x->head;
}

static void next_sector(struct xebec *x, xebec_step step)
{
	if (!--x->left) {
		succeed(x);
		return;
	}
	if (++x->sector >= xebec_setup(x)->sectors)
		next_track(x);
	go(x, step);
}

static bool tries_again(struct xebec *x)
{
	return x->error && x->error != X_FDC_BUSY && x->error != X_NOT_READY &&
	       --x->tries;
}

static void finish_search(struct xebec *x)
{
	xebec_finish(x, x->error);
}

static void read_sector(struct xebec *x);

static void sector_sent(struct xebec *x)
{
	if (x->error)
		finish_search(x);
	else
		next_sector(x, read_sector);
}

static void sector_read(struct xebec *x)
{
	bool has_bytes = x->error == X_DATA_CRC || x->error == X_DATA_MARK;

	if (tries_again(x))
		read_sector(x);
	else if (!x->error || (has_bytes && x->trait[XT_BAD_DATA]))
		xebec_transfer(x, P_DATA_IN, x->buffer, xebec_sector_bytes(x),
			       sector_sent);
	else
		finish_search(x);
}

static void read_sector(struct xebec *x)
{
	xebec_search(x, FOR_READ, sector_read);
}

static void fetch_sector(struct xebec *x);
static void write_sector(struct xebec *x);

static void sector_written(struct xebec *x)
{
	if (tries_again(x))
		write_sector(x);
	else if (x->error)
		finish_search(x);
	else
		next_sector(x, fetch_sector);
}

static void write_sector(struct xebec *x)
{
	if (xebec_drive_lines(x).protect)
		xebec_finish(x, X_READ_ONLY);
	else
		xebec_search(x, FOR_WRITE, sector_written);
}

static void fetch_sector(struct xebec *x)
{
	xebec_transfer(x, P_DATA_OUT, x->buffer, xebec_sector_bytes(x),
		       write_sector);
}

static void verify_track(struct xebec *x)
{
	if (x->trait[XT_BLIND_SEEK])
		succeed(x);
	else
		xebec_search(x, FOR_TRACK, finish_search);
}

/* For commands that run to the last track. */
static void do_next_track(struct xebec *x, xebec_step step)
{
	if (x->error) {
		finish_search(x);
		return;
	}
	next_track(x);
	if (x->cylinder == xebec_setup(x)->cylinders)
		succeed(x);
	else
		go(x, step);
}

static void format_track(struct xebec *x);

static void track_formatted(struct xebec *x)
{
	if (x->dcb[0] == 0x06)
		finish_search(x);
	else
		do_next_track(x, format_track);
}

static void format_track(struct xebec *x)
{
	if (xebec_drive_lines(x).protect)
		xebec_finish(x, X_READ_ONLY);
	else
		xebec_format(x, x->dcb[4], track_formatted);
}

static void test_track(struct xebec *x);

static void track_tested(struct xebec *x)
{
	do_next_track(x, test_track);
}

static void test_track(struct xebec *x)
{
	xebec_search(x, FOR_ID, track_tested);
}

static void begin_drive_test(struct xebec *x)
{
	x->addressed = true;
	go(x, test_track);
}

static void end_ram_test(struct xebec *x)
{
	for (size_t i = 0; i < sizeof(x->buffer); i++)
		x->buffer[i] = i & 1 ? 0xaa : 0x55;
	xebec_finish(x, x->faults.bad_ram ? X_RAM : X_NONE);
}

static void end_self_test(struct xebec *x)
{
	xebec_finish(x, x->faults.bad_rom ? X_CHECKSUM : X_NONE);
}

static void send_sense(struct xebec *x)
{
	memcpy(x->reply, x->sense, sizeof(x->sense));
	xebec_transfer(x, P_DATA_IN, x->reply, sizeof(x->sense), succeed);
}

/* It shares the handshake, but its commands are for a hard disk. */
static void execute_s1410(struct xebec *x)
{
	constexpr uint8_t ECC_SPAN = 11;

	switch (x->dcb[0]) {
	case 0x03:
		send_sense(x);
		break;
	case 0x0d:
		x->reply[0] = ECC_SPAN;
		xebec_transfer(x, P_DATA_IN, x->reply, 1, succeed);
		break;
	default:
		violation(x->adapter.world,
			  "s1410: command %02X was meant for an S-1401",
			  x->dcb[0]);
		succeed(x);
	}
}

static void execute_on_drive(struct xebec *x)
{
	uint8_t opcode = x->dcb[0];

	decode_address(x, opcode == 0x08 || opcode == 0x0a);
	if (opcode == 0x08)
		go(x, read_sector);
	else if (opcode == 0x0a)
		go(x, fetch_sector);
	else if (opcode == 0x0b)
		go(x, verify_track);
	else if (x->dcb[4] >= xebec_setup(x)->sectors)
		xebec_finish(x, X_INTERLEAVE);
	else
		go(x, format_track);
}

static void test_ready(struct xebec *x)
{
	xebec_select(x);
	xebec_finish(x, xebec_readiness(x));
}

void xebec_execute(struct xebec *x)
{
	x->unit = x->dcb[1] >> 5 & 3;
	x->addressed = false;
	x->cylinder = x->head = x->sector = 0;
	if (x->as_s1410) {
		execute_s1410(x);
		return;
	}
	/* The tunnel erase heads are still on. */
	if (xebec_now(x) < x->erased_at && x->unit != x->selected) {
		xebec_after(x, x->erased_at - xebec_now(x), xebec_execute);
		return;
	}
	switch (x->dcb[0]) {
	case 0x00:
		test_ready(x);
		break;
	case 0x01:
		xebec_restore(x, succeed);
		break;
	case 0x03:
		send_sense(x);
		break;
	case 0x04:
	case 0x06:
	case 0x08:
	case 0x0a:
	case 0x0b:
		execute_on_drive(x);
		break;
	case 0x0c:
		xebec_transfer(x, P_DATA_OUT, x->reply, 8,
			       take_characteristics);
		break;
	case 0xc1:
	case 0xc2:
		violation(x->adapter.world,
			  "s1401: a copy would answer for another controller");
		x->phase = P_FREE;
		break;
	case 0xe0:
		xebec_after(x, DIAGNOSTIC_NS, end_ram_test);
		break;
	case 0xe3:
		xebec_restore(x, begin_drive_test);
		break;
	case 0xe4:
		xebec_after(x, DIAGNOSTIC_NS, end_self_test);
		break;
	default:
		xebec_finish(x, X_COMMAND);
	}
}
