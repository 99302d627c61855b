// SPDX-License-Identifier: GPL-2.0-or-later
/* The registers, the sector buffer, the interrupt and the resets. */
#include "wd11c00.h"
#include "userspace/sim/board.h"

/* Figures 6-1 and 6-2. */
#define ST_BSY 0x80
#define ST_RDY 0x40
#define ST_WF 0x20
#define ST_SC 0x10
#define ST_DRQ 0x08
#define ST_CRD 0x04
#define ST_IDX 0x02
#define ST_ERR 0x01
#define FIXED_HS3EN 0x08
#define FIXED_RST 0x04
#define FIXED_NO_IRQ 0x02
#define SDH_FIXED_MASK 0xe0
#define SDH_FIXED 0xa0

#define FIRST_UNIT 2
#define RESET_BIT_NS 5500
#define ECC_BYTE_NS 2000
#define DEFAULT_STEP_NS (6500 * US)
#define DEFAULT_PRECOMP 32
#define BAD_BUFFER_RAM 3

static unsigned int drive_number(const struct wd11c00 *tf)
{
	return tf->reg[TF_SDH] >> 4 & 1;
}

static struct st506 *drive_at(const struct wd11c00 *tf, unsigned int number)
{
	return tf->adapter->board->hard_disk[FIRST_UNIT + number];
}

struct st506 *tf_drive(const struct wd11c00 *tf)
{
	return drive_at(tf, drive_number(tf));
}

struct st506_outputs tf_drive_lines(const struct wd11c00 *tf)
{
	const struct st506 *drive = tf_drive(tf);

	return drive ? st506_outputs(drive) : (struct st506_outputs){};
}

bool tf_precompensates(const struct wd11c00 *tf)
{
	if (tf->reg[TF_PRECOMP] == 0xff && !tf->trait[TF_FF_IS_1020])
		return false;
	return tf->cylinder >= 4U * tf->reg[TF_PRECOMP];
}

static bool pin2(const struct wd11c00 *tf)
{
	if (tf->fixed_disk & FIXED_HS3EN)
		return tf->reg[TF_SDH] & 8;
	return tf_precompensates(tf);
}

void tf_drive_cable(struct wd11c00 *tf)
{
	for (unsigned int i = 0; i < 2; i++)
		if (drive_at(tf, i))
			st506_set_inputs(drive_at(tf, i),
					 (struct st506_inputs){
						 .select =
							 !tf->in_reset &&
							 i == drive_number(tf),
						 .head = tf->reg[TF_SDH] & 7,
						 .pin2 = pin2(tf),
					 });
}

uint8_t tf_digital_input(const struct wd11c00 *tf)
{
	uint8_t asserted = 1U << drive_number(tf) | (tf->reg[TF_SDH] & 7) << 2 |
			   pin2(tf) << 5;

	return tf->gate.on << 6 | (~asserted & 0x3f);
}

bool tf_irq14(const struct wd11c00 *tf)
{
	return tf->interrupt && !(tf->fixed_disk & FIXED_NO_IRQ) &&
	       !tf->faults.no_irq;
}

static bool requests_data(const struct wd11c00 *tf)
{
	return tf->drq && tf->world->now >= tf->next_byte_at;
}

uint8_t tf_status(const struct wd11c00 *tf)
{
	struct st506_outputs lines = tf_drive_lines(tf);

	/* The other bits are then the WD2010's own, and mean something else. */
	if (tf->busy)
		return ST_BSY | ST_RDY | ST_SC | ST_DRQ | ST_ERR;
	return (lines.ready ? ST_RDY : 0) | (lines.write_fault ? ST_WF : 0) |
	       (lines.seek_complete ? ST_SC : 0) | (lines.index ? ST_IDX : 0) |
	       (requests_data(tf) ? ST_DRQ : 0) | (tf->corrected ? ST_CRD : 0) |
	       (tf->failed ? ST_ERR : 0);
}

static void stop(struct wd11c00 *tf)
{
	if (tf->gate.on)
		wd2010_cut_write(tf);
	tf_at(tf, NEVER, NULL);
	tf->busy = tf->drq = tf->uses_drive = false;
}

void tf_finish(struct wd11c00 *tf, uint8_t error)
{
	stop(tf);
	tf->error = error;
	tf->failed = error;
	tf->interrupt = true;
	if (error && tf->operation == TF_READ && tf->trait[TF_ERROR_DRQ])
		tf_request_data(tf, true);
}

void tf_request_data(struct wd11c00 *tf, bool interrupt)
{
	tf->busy = false;
	tf->drq = true;
	tf->interrupt |= interrupt;
	tf->moved = 0;
	tf->to_move = tf_is_long(tf) ? FIELD_BYTES : FIELD_DATA;
}

/* Section 5.2.7. */
void tf_self_test_done(struct wd11c00 *tf)
{
	tf->busy = false;
	tf->error = tf->faults.diagnostic ?: 1;
	memset(tf->reg, 0, sizeof(tf->reg));
	tf->reg[TF_PRECOMP] = DEFAULT_PRECOMP;
	tf->reg[TF_COUNT] = 1;
	tf->reg[TF_SECTOR] = 1;
	tf->has_step_rate = tf->restored = false;
	tf->step_ns = DEFAULT_STEP_NS;
	tf->cylinder = 0;
	tf_drive_cable(tf);
}

static void set_reset(struct wd11c00 *tf, bool reset)
{
	if (reset == tf->in_reset)
		return;
	stop(tf);
	tf->in_reset = reset;
	tf->busy = true;
	tf->failed = tf->corrected = tf->interrupt = false;
	tf->reg[TF_SDH] = 0;
	memset(tf->parameters, 0, sizeof(tf->parameters));
	for (unsigned int i = 0; i < 2; i++)
		if (drive_at(tf, i))
			drive_at(tf, i)->write_fault = false;
	if (!reset)
		tf_at(tf, tf->world->now + tf_self_test_ns(tf),
		      tf_self_test_done);
}

void tf_write_fixed_disk(struct wd11c00 *tf, uint8_t value)
{
	bool reset = value & FIXED_RST;

	if (reset && tf->gate.on && tf->adapter->armed)
		violation(tf->world, "wd1003: reset during a write");
	if (reset && !tf->in_reset)
		tf->reset_bit_at = tf->world->now;
	if (!reset && tf->in_reset &&
	    tf->world->now - tf->reset_bit_at < RESET_BIT_NS)
		violation(tf->world, "wd1003: the reset bit was too brief");
	tf->fixed_disk = value;
	set_reset(tf, reset);
	tf_drive_cable(tf);
}

static void check_drive(struct wd11c00 *tf)
{
	struct st506_outputs lines;

	if (!tf->uses_drive || !tf->busy)
		return;
	lines = tf_drive_lines(tf);
	if (!lines.ready || lines.write_fault)
		tf_finish(tf, ERR_AC);
}

void tf_inputs(struct wd11c00 *tf, bool reset)
{
	if (reset)
		tf->fixed_disk = 0;
	set_reset(tf, reset || tf->fixed_disk & FIXED_RST);
	tf_drive_cable(tf);
	if (tf->gate.track && !tf->adapter->armed) {
		violation(tf->world, "wd1003: WRITE_ARM fell during a write");
		wd2010_cut_write(tf);
	}
	check_drive(tf);
}

void tf_run(struct wd11c00 *tf)
{
	tf_step_fn *step = tf->step;

	tf_at(tf, NEVER, NULL);
	step(tf);
	check_drive(tf);
}

void tf_init(struct wd11c00 *tf, struct adapter *adapter)
{
	tf->adapter = adapter;
	tf->world = adapter->world;
	set_reset(tf, true);
}

static bool takes_data(const struct wd11c00 *tf)
{
	return tf->operation == TF_WRITE || tf->operation == TF_FORMAT;
}

static void wake(struct wd11c00 *tf, uint64_t delay_ns, tf_step_fn *step)
{
	tf->busy = true;
	tf_at(tf, tf->adapter->hung ? NEVER : tf->world->now + delay_ns, step);
}

static void buffer_done(struct wd11c00 *tf)
{
	tf->drq = false;
	if (!takes_data(tf))
		wd2010_sector_taken(tf);
	else if (tf->uses_drive)
		wake(tf, tf_overhead_ns(tf) / 2, wd2010_seek);
	else
		wake(tf, tf_overhead_ns(tf), wd2010_start);
}

/* The buffer's next word, or after the data its next byte. */
static uint16_t access_buffer(struct wd11c00 *tf, bool write, uint16_t value)
{
	uint8_t *at = tf->buffer + tf->moved;
	bool wide = tf->moved < FIELD_DATA;

	if (!requests_data(tf) || write != takes_data(tf)) {
		violation(tf->world, "wd1003: data register %s out of turn",
			  write ? "written" : "read");
		return 0xffff;
	}
	if (write) {
		at[0] = value;
		at[wide] = wide ? value >> 8 : value;
	}
	if (tf->faults.diagnostic == BAD_BUFFER_RAM)
		at[0] |= 0x08;
	value = at[0] | (wide ? at[1] << 8 : 0xff00);
	tf->moved += 1 + wide;
	if (tf->moved == tf->to_move)
		buffer_done(tf);
	else if (tf->moved >= FIELD_DATA)
		tf->next_byte_at = tf->world->now + ECC_BYTE_NS;
	return value;
}

uint16_t tf_read(struct wd11c00 *tf, unsigned int address)
{
	if (address == TF_DATA)
		return access_buffer(tf, false, 0);
	if (address == TF_STATUS)
		tf->interrupt = false;
	if (address == TF_STATUS || tf->busy)
		return 0xff00 | tf_status(tf);
	return 0xff00 | (address == TF_ERROR ? tf->error : tf->reg[address]);
}

static enum tf_operation decode(uint8_t command)
{
	static const struct {
		enum tf_operation operation;
		uint8_t options;
	} table[] = {
		{ TF_RESTORE, 15 }, { TF_SEEK, 15 },	   { TF_READ, 3 },
		{ TF_WRITE, 3 },    { TF_VERIFY, 1 },	   { TF_FORMAT },
		{ TF_DIAGNOSE },    { TF_SET_PARAMETERS },
	};

	for (unsigned int i = 0; i < FERRIC_COUNT(table); i++)
		if ((command & ~table[i].options) == (int)table[i].operation)
			return table[i].operation;
	return TF_INVALID;
}

static void take_command(struct wd11c00 *tf)
{
	tf->operation = decode(tf->reg[TF_COMMAND]);
	if (tf->operation != TF_DIAGNOSE &&
	    (tf->reg[TF_SDH] & SDH_FIXED_MASK) != SDH_FIXED)
		violation(tf->world,
			  "wd1003: SDH is not for ECC and 512 bytes");
	tf->interrupt = tf->failed = tf->corrected = false;
	tf->error = 0;
	if (takes_data(tf))
		tf_request_data(tf, false);
	else
		wake(tf, tf_overhead_ns(tf), wd2010_start);
}

void tf_write(struct wd11c00 *tf, unsigned int address, uint16_t value)
{
	if (address == TF_DATA) {
		access_buffer(tf, true, value);
		return;
	}
	if (tf->busy || tf->drq) {
		violation(tf->world, "wd1003: register %u written during %s",
			  address, tf->busy ? "busy" : "a data request");
		return;
	}
	if (address == TF_HIGH)
		value &= tf->trait[TF_TEN_BITS] ? 3 : 7;
	tf->reg[address] = value;
	tf_drive_cable(tf);
	if (address == TF_COMMAND)
		take_command(tf);
}
