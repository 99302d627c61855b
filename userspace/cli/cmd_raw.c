// SPDX-License-Identifier: GPL-2.0-or-later
/* ferric raw: command blocks as the user types them. */
#include "cli.h"

#include <errno.h>
#include <stdlib.h>

struct raw {
	struct cli *cli;
	uint8_t out[FERRIC_CDB_BYTES +
		    FERRIC_MAX_TRANSFER]; /* block, then data */
	size_t length;
	uint8_t in[FERRIC_MAX_TRANSFER];
	uint32_t valid;
};

/* Takes the words up to the next lone comma, and returns where that was. */
static int parse_block(struct raw *raw, int first, int *status)
{
	struct cli *cli = raw->cli;
	int i = first;

	raw->length = 0;
	for (; i < cli->count && strcmp(cli->args[i], ",") != 0 && !*status;
	     i++)
		if (!parse_hex(cli->args[i], raw->out, sizeof(raw->out),
			       &raw->length))
			*status = misuse(
				cli, "'%s' is not hex, or makes too many bytes",
				cli->args[i]);
	if (!*status && raw->length < FERRIC_CDB_BYTES)
		*status = misuse(
			cli,
			"a command block has six bytes, such as 08 00 00 00 01 00");
	return i;
}

static int append_input(struct raw *raw)
{
	struct cli *cli = raw->cli;
	uint8_t *data;
	size_t size;

	if (!cli->option[OPT_INPUT])
		return EXIT_GOOD;
	if (ferric_file_load(cli->option[OPT_INPUT],
			     sizeof(raw->out) - raw->length, &data, &size,
			     &cli->error))
		return failed(cli);
	memcpy(raw->out + raw->length, data, size);
	raw->length += size;
	free(data);
	return EXIT_GOOD;
}

static uint32_t usual_length(const struct raw *raw)
{
	const struct ferric_job *job =
		(const void *)(raw->out + FERRIC_CDB_BYTES);

	switch (raw->out[0]) {
	case FERRIC_OP_REQUEST_SENSE:
	case FERRIC_OP_CHIP_STATUS:
		return 4;
	case FERRIC_OP_INFO:
		return sizeof(struct ferric_info);
	case FERRIC_OP_GET_DRIVE:
		return sizeof(struct ferric_drive);
	case FERRIC_OP_SURVEY:
		return sizeof(struct ferric_survey);
	case FERRIC_OP_LAST_ERROR:
		return sizeof(struct ferric_status);
	case FERRIC_OP_COUNTERS:
		return sizeof(struct ferric_counters);
	case FERRIC_OP_BOARD_TEST:
		return sizeof(struct ferric_board_report);
	case FERRIC_OP_TIME_TURNS:
		return raw->out[4] * sizeof(struct ferric_le32);
	case FERRIC_OP_DUMP_TRACK:
		return FERRIC_MAX_TRACK_BYTES;
	case FERRIC_OP_READ:
		/* The bridge refuses too little, but never too much. */
		return (raw->out[4] ?: 256) * FERRIC_MAX_SECTOR_BYTES;
	case FERRIC_OP_READ_TRACKS:
	case FERRIC_OP_WRITE_TRACKS:
	case FERRIC_OP_FORMAT_TRACKS:
		return raw->length < FERRIC_CDB_BYTES + sizeof(*job) ?
			       0 :
			       ferric_job_in_len(job, raw->out[0]);
	default:
		return 0;
	}
}

static void dump(struct raw *raw, struct json_object *json)
{
	for (uint32_t at = 0; !json && at < raw->valid; at += 16) {
		char bytes[16 * 3 + 1] = "", text[17] = "";

		for (uint32_t i = 0; i < 16 && at + i < raw->valid; i++) {
			uint8_t byte = raw->in[at + i];

			snprintf(bytes + 3 * i, 4, " %02x", byte);
			text[i] = byte >= ' ' && byte < 0x7f ? (char)byte : '.';
		}
		say(raw->cli, "%05x %-48s  %s", at, bytes, text);
	}
	put_hex(json, "data", raw->in, raw->valid);
}

static int send_block(struct raw *raw, bool last)
{
	struct cli *cli = raw->cli;
	struct json_object *json =
		put_object(put_array(cli->json, "results"), NULL);
	const struct ferric_status *status = ferric_status(cli->device);
	unsigned int unit = raw->out[1] >> FERRIC_CDB_UNIT_SHIFT & 3;
	unsigned long length = usual_length(raw);
	int result = last ? option_number(cli, OPT_LENGTH, 0,
					  FERRIC_MAX_TRANSFER, &length) :
			    0;

	if (result)
		return result;
	if (unit && unit != ferric_unit(cli->device))
		return misuse(
			cli,
			"the block names unit %u, but the device is unit %u; choose the drive with -d",
			unit, ferric_unit(cli->device));
	result = ferric_command(cli->device, raw->out,
				raw->out + FERRIC_CDB_BYTES,
				raw->length - FERRIC_CDB_BYTES, raw->in, length,
				&cli->error);
	if (result && result != -EREMOTEIO)
		return failed(cli);
	raw->valid = ferric_get32(status->valid);
	put_number(json, "completion", status->completion);
	say(cli, "Completion:  %02X", status->completion);
	if (!last || !cli->option[OPT_OUTPUT])
		dump(raw, json);
	if (result || json)
		report_status(cli, json, status);
	return result ? EXIT_FAILED : EXIT_GOOD;
}

static int prepare(struct raw *raw)
{
	const uint8_t set_geometry[FERRIC_CDB_BYTES] = {
		FERRIC_OP_SET_GEOMETRY
	};
	const char *what = "these commands may change the diskette";
	enum ferric_effect effect = FERRIC_EFFECT_NONE;
	struct cli *cli = raw->cli;
	int status = EXIT_GOOD;

	for (int i = 0; i < cli->count && !status; i++) {
		i = parse_block(raw, i, &status);
		if (ferric_opcode_effect(raw->out[0]) > effect)
			effect = ferric_opcode_effect(raw->out[0]);
	}
	if (!status && cli->format && ferric_geometry_check(cli->format))
		return fail(cli, "the bridge cannot have that format: %s",
			    ferric_geometry_check(cli->format));
	if (!status && effect == FERRIC_EFFECT_WRITES)
		status = confirm(cli, what);
	if (!status)
		status = open_device(
			cli, effect >= FERRIC_EFFECT_SETS || cli->format, NULL);
	if (!status && cli->format &&
	    ferric_command(cli->device, set_geometry, cli->format,
			   sizeof(*cli->format), NULL, 0, &cli->error))
		return failed(cli);
	return status;
}

int run_raw(struct cli *cli)
{
	struct raw *raw = calloc(1, sizeof(*raw));
	const char *output = cli->option[OPT_OUTPUT];
	int status, worst = EXIT_GOOD;

	if (!raw)
		return out_of_memory(cli);
	raw->cli = cli;
	status = prepare(raw);
	/* A block that fails is often followed by Request Sense, so go on. */
	for (int i = 0; i < cli->count && !status; i++) {
		i = parse_block(raw, i, &status);
		if (!status && i >= cli->count - 1)
			status = append_input(raw);
		if (!status)
			status = send_block(raw, i >= cli->count - 1);
		if (status == EXIT_FAILED &&
		    ferric_status_code(ferric_status(cli->device))) {
			worst = status;
			status = EXIT_GOOD;
		}
	}
	if (!status && output && raw->valid &&
	    ferric_file_save(output, raw->in, raw->valid,
			     cli->option[OPT_FORCE] ? FERRIC_SAVE_REPLACE : 0,
			     &cli->error))
		status = failed(cli);
	free(raw);
	return status ? status : worst;
}
