// SPDX-License-Identifier: GPL-2.0-or-later
/* Opening a device, and single commands. */
#include "device_private.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct transport *ferric_transport(struct ferric *device)
{
	return device->transport;
}

unsigned int ferric_unit(const struct ferric *device)
{
	return device->transport->unit;
}

const struct ferric_info *ferric_info(const struct ferric *device)
{
	return &device->info;
}

const struct ferric_drive *ferric_drive(const struct ferric *device)
{
	return &device->drive;
}

const struct ferric_status *ferric_status(const struct ferric *device)
{
	return &device->status;
}

uint64_t ferric_elapsed_ms(const struct ferric *device)
{
	return (device->elapsed_us + 500) / 1000;
}

int ferric_explain(const struct ferric_status *status,
		   struct ferric_error *error)
{
	unsigned int code = ferric_status_code(status);
	const uint8_t *sense = status->sense;
	char where[96] = "";

	/* Other errors are not about the place where they were met. */
	bool addressed = sense[0] & FERRIC_SENSE_VALID &&
			 code >= FERRIC_E_ID_CRC && code <= FERRIC_E_ADDRESS &&
			 code != FERRIC_E_PROTECTED &&
			 code != FERRIC_E_CHIP_BUSY;

	if (addressed && !(status->control & FERRIC_CONTROL_PHYSICAL))
		snprintf(where, sizeof(where), " at logical sector %u",
			 (sense[1] & 0xf) << 16 | sense[2] << 8 | sense[3]);
	else if (addressed && code == FERRIC_E_SEEK &&
		 status->detail != FERRIC_D_OTHER_HEAD &&
		 status->found.r + status->found.c)
		snprintf(where, sizeof(where),
			 ": asked for cylinder %u, the IDs say %u", sense[2],
			 status->found.c);
	else if (addressed)
		snprintf(where, sizeof(where), " at cylinder %u, head %u",
			 sense[2], sense[1] & 0xf);
	return ferric_fail(error, -EREMOTEIO, "%s%s (sense %02X). %s",
			   ferric_sense_meaning(code, status->detail), where,
			   code, ferric_sense_advice(code, status->detail));
}

static int command_to(struct ferric *device, unsigned int unit,
		      const uint8_t *cdb, const void *out, uint32_t out_len,
		      void *in, uint32_t in_len, struct ferric_error *error)
{
	struct transport *transport = device->transport;
	uint32_t before_us = ferric_get32(device->status.clock_us);
	uint8_t block[FERRIC_CDB_BYTES];
	struct ferric_status status;
	int result;

	if (out_len > FERRIC_MAX_TRANSFER || in_len > FERRIC_MAX_TRANSFER)
		return ferric_fail(error, -EMSGSIZE,
				   "one command moves at most %u bytes",
				   FERRIC_MAX_TRANSFER);
	memcpy(block, cdb, sizeof(block));
	block[1] = (block[1] & ~(3 << FERRIC_CDB_UNIT_SHIFT)) |
		   unit << FERRIC_CDB_UNIT_SHIFT;
	result = transport->ops->exchange(transport, block, out, out_len, in,
					  in_len, &status, error);
	if (result)
		return result;
	device->status = status;
	if (device->started)
		device->elapsed_us += ferric_get32(status.clock_us) - before_us;
	if (!ferric_status_code(&status))
		return 0;
	return ferric_is_hard(device) ? hard_explain(&status, error) :
					ferric_explain(&status, error);
}

int ferric_command(struct ferric *device, const uint8_t *cdb, const void *out,
		   uint32_t out_len, void *in, uint32_t in_len,
		   struct ferric_error *error)
{
	return command_to(device, ferric_unit(device), cdb, out, out_len, in,
			  in_len, error);
}

static int query(struct ferric *device, uint8_t opcode, void *in,
		 uint32_t length, struct ferric_error *error)
{
	const uint8_t cdb[FERRIC_CDB_BYTES] = { opcode };

	return ferric_command(device, cdb, NULL, 0, in, length, error);
}

int ferric_refresh_drive(struct ferric *device, struct ferric_error *error)
{
	struct ferric_drive *drive = &device->drive;
	int result = query(device, FERRIC_OP_GET_DRIVE, drive, sizeof(*drive),
			   error);

	drive->name[sizeof(drive->name) - 1] = '\0';
	if (!result && drive->inches &&
	    (drive->cylinders > FERRIC_MAX_CYLINDERS || !drive->cylinders ||
	     drive->heads > 2 || !drive->heads || !drive->tpi))
		return ferric_fail(
			error, -EPROTO,
			"the bridge describes an impossible drive; plug it in again");
	return result;
}

int ferric_set_drive(struct ferric *device, unsigned int unit,
		     const struct ferric_drive *drive,
		     struct ferric_error *error)
{
	const uint8_t cdb[FERRIC_CDB_BYTES] = { FERRIC_OP_SET_DRIVE };
	int err = command_to(device, unit % FERRIC_UNITS, cdb, drive,
			     sizeof(*drive), NULL, 0, error);

	if (err)
		return err;
	return ferric_refresh_drive(device, error);
}

int ferric_start(struct ferric *device, struct ferric_error *error)
{
	int result = query(device, FERRIC_OP_POSITION, NULL, 0, error);

	if (!result)
		result = ferric_refresh_drive(device, error);
	if (device->changes != ferric_get16(device->status.changes))
		memset(device->seen, SEEN_NOTHING, sizeof(device->seen));
	device->changes = ferric_get16(device->status.changes);
	device->epoch = device->status.epoch;
	device->started |= !result;
	return result;
}

static int handshake(struct ferric *device,
		     const struct ferric_options *options,
		     struct ferric_error *error)
{
	struct ferric_info *info = &device->info;
	struct ferric_drive wanted;
	int result = query(device, FERRIC_OP_INFO, info, sizeof(*info), error);

	info->firmware[sizeof(info->firmware) - 1] = '\0';
	if (!result && info->protocol != FERRIC_PROTOCOL_VERSION)
		return ferric_fail(
			error, -EPROTO,
			"the bridge speaks protocol %u and this tool %u; update the older one",
			info->protocol, FERRIC_PROTOCOL_VERSION);
	if (!result && hard_takes_over(device, options ? options->drive : NULL))
		return hard_take_profile(
			device, options ? options->drive : NULL, error);
	if (!result)
		result = ferric_refresh_drive(device, error);
	if (result || !options || !options->drive)
		return result;
	result = ferric_profile_parse(options->drive, &wanted, error);
	wanted.turn_us = device->drive.turn_us;
	if (result || !memcmp(&wanted, &device->drive, sizeof(wanted)))
		return result;
	return ferric_set_drive(device, ferric_unit(device), &wanted, error);
}

int ferric_open_transport(struct transport *transport,
			  const struct ferric_options *options,
			  struct ferric **device, struct ferric_error *error)
{
	struct ferric *fresh = calloc(1, sizeof(*fresh));
	int result;

	if (!fresh) {
		transport->ops->close(transport, NULL);
		return fail_no_memory(error);
	}
	fresh->transport = transport;
	fresh->passes_flux = transport_passes_flux(transport);
	if (options && options->notes)
		fresh->notes = *options->notes;
	result = handshake(fresh, options, error);
	if (result)
		ferric_close(fresh, NULL);
	else
		*device = fresh;
	return result;
}

static int only_drive(struct ferric_listing *only, struct ferric_error *error)
{
	struct ferric_listing *drives = NULL;
	int entries = ferric_list_all(&drives, error), count = 0;

	for (int i = 0; i < entries; i++) {
		if (!*drives[i].device)
			continue;
		*only = drives[i];
		count++;
	}
	free(drives);
	if (entries < 0)
		return entries;
	if (entries && !count)
		return ferric_fail(
			error, -ENODEV,
			"a bridge is plugged in, but no drive has power; switch on the drives' supply, or check their cables");
	if (count == 0)
		return ferric_fail(
			error, -ENODEV,
			"no Ferric drive found; plug in a bridge, or simulate one with -d sim:FILE");
	if (count > 1)
		return ferric_fail(
			error, -EINVAL,
			"there are %d drives; pick one from ferric list with -d",
			count);
	return 0;
}

int ferric_open(const char *name, const struct ferric_options *options,
		struct ferric **device, struct ferric_error *error)
{
	struct ferric_options own = options ? *options :
					      (struct ferric_options){ 0 };
	struct transport *transport = NULL;
	struct ferric_listing only = { "" };
	int result = 0;

	if (!name)
		name = getenv("FERRIC_DEVICE");
	if (!name || !*name) {
		result = only_drive(&only, error);
		name = only.device;
	}
	if (result)
		return result;
	own.writable |= own.drive != NULL;
	if (!strncmp(name, "sim:", 4))
		result = transport_open_sim(name + 4, &own, &transport, error);
	else if (!strncmp(name, "usb:", 4))
		result = transport_open_usb(name + 4, &transport, error);
	else
		result = transport_open_ioctl(name, &own, &transport, error);
	if (result)
		return result;
	return ferric_open_transport(transport, &own, device, error);
}

int ferric_close(struct ferric *device, struct ferric_error *error)
{
	int result;

	if (!device)
		return 0;
	/* Every turn that the idle timer would allow is wear. */
	if (device->started && !ferric_is_hard(device))
		query(device, FERRIC_OP_RELEASE, NULL, 0, NULL);
	result = device->transport->ops->close(device->transport, error);
	free(device);
	return result;
}
