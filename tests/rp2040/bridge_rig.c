// SPDX-License-Identifier: GPL-2.0-or-later
#include "bridge_rig.h"

#include <stdio.h>
#include <unistd.h>

#include "userspace/device/transport.h"

static struct ferric_error error;

void rig_open(struct rig *rig, const char *path, const char *format,
	      const char *options)
{
	struct ferric_options open = { true, .expect = &rig->geometry };
	struct transport *transport;
	char text[1024];
	const char *spec = text;

	*rig = (struct rig){ 0 };
	unlink(scratch_path("blank.imd"));
	snprintf(text, sizeof(text), "%s,%s%s",
		 path ? path : scratch_path("blank.imd"), options,
		 path ? "" : ",blank");
	assert_ok(ferric_format_load(format, &rig->geometry, &error));
	assert_ok(sim_open(&spec, 1,
			   &(struct sim_options){ ferric_profile_parse,
						  .expect = open.expect },
			   &rig->sim, &error));
	if (strstr(options, "mcu=rp2040"))
		rig->pico = (struct pico *)rig->sim->mcu;
	assert_ok(transport_attach_sim(rig->sim, 0, &transport, &error));
	assert_ok(
		ferric_open_transport(transport, &open, &rig->device, &error));
}

void rig_close(struct rig *rig)
{
	ck_assert_msg(!sim_violations(rig->sim), "%s",
		      sim_violation(rig->sim, 0));
	assert_ok(ferric_close(rig->device, &error));
	sim_free(rig->sim);
}

void rig_command(struct rig *rig, unsigned int opcode)
{
	const uint8_t cdb[FERRIC_CDB_BYTES] = { opcode };

	assert_ok(ferric_command(rig->device, cdb, NULL, 0, NULL, 0, &error));
}

void rig_plan(struct rig *rig, unsigned int cylinder)
{
	assert_ok(ferric_start(rig->device, &error));
	rig->job = (struct ferric_job){ .tracks = 1,
					.tries = 1,
					.next_cylinder = FERRIC_NO_CYLINDER };
	ferric_drive_plan(ferric_drive(rig->device), &rig->geometry, cylinder,
			  0, rig->job.plan);
}

static void take_sector(void *context, const struct ferric_result *result,
			const uint8_t *data)
{
	struct rig *rig = context;
	size_t size = ferric_sector_bytes(rig->job.plan[0].slot[0].id.n);

	ck_assert_msg(!result->code, "slot %d: code %02x", result->slot,
		      result->code);
	if (data)
		memcpy(rig->data + result->slot * size, data, size);
}

uint64_t rig_job(struct rig *rig, unsigned int opcode, const uint8_t *data)
{
	uint64_t start = sim_now_ns(rig->sim);

	memset(rig->data, 0, sizeof(rig->data));
	assert_ok(ferric_run_job(rig->device, opcode, &rig->job, data,
				 take_sector, rig, &error));
	return sim_now_ns(rig->sim) - start;
}

void rig_read_flux(struct rig *rig, struct recordings *heard)
{
	assert_ok(device_read_flux(rig->device, &rig->job, take_sector, rig,
				   heard, &error));
}

void rig_round_trip(struct rig *rig, uint64_t took_ns[2])
{
	uint8_t noise[FERRIC_MAX_TRACK_BYTES];
	uint32_t seed = 1791;

	random_fill(&seed, noise, sizeof(noise));
	rig_job(rig, FERRIC_OP_FORMAT_TRACKS, NULL);
	took_ns[0] = rig_job(rig, FERRIC_OP_WRITE_TRACKS, noise);
	took_ns[1] = rig_job(rig, FERRIC_OP_READ_TRACKS, NULL);
	ck_assert_mem_eq(rig->data, noise, ferric_plan_bytes(rig->job.plan));
}

static struct {
	struct fdc_ops ops;
	const struct fdc_ops *chip;
	struct bus_times times;
	bool nec;
	uint64_t requested_at, served_request, read_at, write_at;
} meter;

/* A uPD765A asks for data with its interrupt. */
static bool requesting(const struct fdc *fdc)
{
	return meter.nec ? fdc->out.intrq && fdc->falls.intrq == NEVER :
			   fdc->out.drq && fdc->falls.drq == NEVER;
}

/* The end of a read's strobe is known only at the next call. */
static void count_service(uint64_t ended_at)
{
	uint64_t took = ended_at - meter.served_request;

	if (!meter.served_request || ended_at < meter.read_at)
		return;
	meter.times.worst_service = later(meter.times.worst_service, took);
	meter.times.total_service += took;
	meter.times.services++;
	meter.served_request = 0;
}

static void note_access(struct fdc *fdc, unsigned int address)
{
	count_service(fdc->released_at);
	if (meter.nec ? address & 1 : address == 3) {
		meter.served_request = meter.requested_at;
		meter.requested_at = 0;
	}
}

/* Requests count while the disk sets the pace, so not before a write starts. */
static void note_request(struct fdc *fdc, bool before)
{
	count_service(fdc->released_at);
	if (!before && requesting(fdc))
		meter.requested_at = fdc->receiving || fdc->out.write_gate ?
					     fdc->world->now :
					     0;
}

static uint8_t metered_read(struct fdc *fdc, unsigned int address)
{
	note_access(fdc, address);
	meter.times.read_cycle = earlier(meter.times.read_cycle,
					 fdc->world->now - meter.read_at);
	meter.read_at = fdc->world->now;
	return meter.chip->read(fdc, address);
}

static void metered_write(struct fdc *fdc, unsigned int address, uint8_t value)
{
	note_access(fdc, address);
	count_service(fdc->world->now);
	meter.times.write_cycle = earlier(meter.times.write_cycle,
					  fdc->world->now - meter.write_at);
	meter.write_at = fdc->world->now;
	meter.chip->write(fdc, address, value);
}

static void metered_timer(struct fdc *fdc)
{
	bool before = requesting(fdc);

	meter.chip->timer(fdc);
	note_request(fdc, before);
}

static void metered_received(struct fdc *fdc, enum framer_event event,
			     uint8_t byte)
{
	bool before = requesting(fdc);

	meter.chip->received(fdc, event, byte);
	note_request(fdc, before);
}

const struct bus_times *rig_measure(struct rig *rig)
{
	struct fdc *fdc = rig->sim->board.fdc;

	memset(&meter, 0, sizeof(meter));
	meter.times.read_cycle = meter.times.write_cycle = NEVER;
	meter.nec = ferric_info(rig->device)->chip == FERRIC_CHIP_UPD765A;
	meter.chip = fdc->ops;
	meter.ops = (struct fdc_ops){ metered_read, metered_write,
				      fdc->ops->inputs, metered_timer,
				      metered_received };
	fdc->ops = &meter.ops;
	return &meter.times;
}
