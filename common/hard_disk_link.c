// SPDX-License-Identifier: GPL-2.0-or-later
/* Commands to a hard unit, with their replies checked. */
#include "hard_disk_host.h"

static int command(struct ferric_hard_link *link, unsigned int opcode,
		   unsigned int cylinder, uint32_t out_len, uint32_t in_len)
{
	const uint8_t cdb[FERRIC_CDB_BYTES] = {
		opcode, link->unit << FERRIC_CDB_UNIT_SHIFT, cylinder >> 8,
		cylinder & 0xff
	};
	int err = link->exchange(link, cdb, out_len, in_len);

	return err ? err : (int)ferric_status_code(link->status);
}

int ferric_hard_query(struct ferric_hard_link *link, unsigned int opcode,
		      void *in, uint32_t length)
{
	int err = command(link, opcode, 0, 0, length);

	if (err)
		return err;
	if (ferric_get32(link->status->valid) != length)
		return link->malformed(link);
	memcpy(in, link->in, length);
	return 0;
}

int ferric_hard_send(struct ferric_hard_link *link, unsigned int opcode,
		     const void *out, uint32_t length)
{
	memcpy(link->out, out, length);
	return command(link, opcode, 0, length, 0);
}

int ferric_hard_seek(struct ferric_hard_link *link, unsigned int cylinder)
{
	return command(link, FERRIC_OP_HARD_SEEK, cylinder, 0, 0);
}

int ferric_hard_refresh(struct ferric_hard_link *link)
{
	struct ferric_hard_drive drive = { 0 };
	int err = ferric_hard_query(link, FERRIC_OP_HARD_GET_DRIVE, &drive,
				    sizeof(drive));

	if (err)
		return err;
	if (!ferric_hard_drive_valid(&drive))
		return link->malformed(link);
	drive.name[sizeof(drive.name) - 1] = '\0';
	link->drive = drive;
	return 0;
}

int ferric_hard_restore(struct ferric_hard_link *link)
{
	int err = command(link, FERRIC_OP_HARD_RESTORE, 0, 0, 0);

	return err ? err : ferric_hard_refresh(link);
}

int ferric_hard_configure(struct ferric_hard_link *link,
			  const struct ferric_hard_drive *drive)
{
	int err = ferric_hard_send(link, FERRIC_OP_HARD_SET_DRIVE, drive,
				   sizeof(*drive));

	return err ? err : ferric_hard_refresh(link);
}

static uint32_t sector_bytes(unsigned int flags)
{
	return flags & FERRIC_HARD_JOB_LONG ? FERRIC_HARD_LONG_BYTES :
					      FERRIC_HARD_SECTOR_BYTES;
}

/* As opposed to a failure of the drive, which says nothing of the sector. */
static bool is_verdict(unsigned int opcode,
		       const struct ferric_hard_result *result)
{
	switch (result->code) {
	case FERRIC_OK:
	case FERRIC_E_NOT_FOUND:
	case FERRIC_E_DATA_MARK:
	case FERRIC_E_DATA_CRC:
		return true;
	case FERRIC_E_WRITE_FAULT:
		return opcode == FERRIC_OP_HARD_WRITE &&
		       !(result->error & FERRIC_HARD_ERROR_ABORTED);
	default:
		return false;
	}
}

/* Returns false if the reply is malformed. */
static bool take_results(const struct ferric_hard_link *link,
			 unsigned int opcode,
			 const struct ferric_hard_span *span, uint32_t bytes)
{
	uint8_t seen[FERRIC_HARD_JOB_SECTORS / 8] = { 0 };
	uint32_t each = sizeof(struct ferric_hard_result) + bytes;
	uint32_t valid = ferric_get32(link->status->valid);
	bool failed = ferric_status_code(link->status);

	if (valid % each || (!failed && valid != span->count * each))
		return false;
	for (const uint8_t *at = link->in; at < link->in + valid; at += each) {
		const struct ferric_hard_result *result = (const void *)at;
		size_t i = ferric_get16(result->index);

		if (i >= span->count || seen[i / 8] >> i % 8 & 1 ||
		    (result->code && !failed))
			return false;
		seen[i / 8] |= 1 << i % 8;
		if (!is_verdict(opcode, result))
			continue;
		span->results[i] = *result;
		if (span->data && bytes)
			memcpy(span->data + i * bytes, result + 1, bytes);
	}
	return true;
}

static void mark_not_done(const struct ferric_hard_span *span)
{
	memset(span->results, 0, span->count * sizeof(*span->results));
	for (uint32_t i = 0; i < span->count; i++)
		span->results[i].code = FERRIC_HARD_NOT_DONE;
}

static struct ferric_hard_job *start_job(struct ferric_hard_link *link,
					 struct ferric_hard_place place,
					 const struct ferric_hard_span *span)
{
	struct ferric_hard_job *job = (void *)link->out;

	memset(job, 0, sizeof(*job));
	job->cylinder = ferric_le16(place.cylinder);
	job->head = place.head;
	job->sector = place.sector;
	job->count = ferric_le16(span->count);
	job->flags = span->flags;
	job->tries = span->tries;
	return job;
}

/* Sends the job in link->out. Fails only if it settled no sector. */
static int run_job(struct ferric_hard_link *link, unsigned int opcode,
		   const struct ferric_hard_span *span)
{
	uint32_t out_bytes = 0, in_bytes = 0;
	int code;

	if (opcode == FERRIC_OP_HARD_WRITE)
		out_bytes = sector_bytes(span->flags);
	else if (!(span->flags & FERRIC_HARD_JOB_VERIFY))
		in_bytes = sector_bytes(span->flags);
	code = command(link, opcode, 0,
		       sizeof(struct ferric_hard_job) + span->count * out_bytes,
		       span->count *
			       (sizeof(struct ferric_hard_result) + in_bytes));
	/* Data that came through a faulty card or bus is unreliable. */
	if (code < 0 || code == FERRIC_E_CHIP_BUSY)
		return code;
	if (!take_results(link, opcode, span, in_bytes)) {
		mark_not_done(span);
		return link->malformed(link);
	}
	for (uint32_t i = 0; i < span->count; i++)
		if (span->results[i].code != FERRIC_HARD_NOT_DONE)
			return 0;
	return code ? code : link->malformed(link);
}

/* Puts the span's data behind the job, in the order in which it is written. */
static void pack_data(struct ferric_hard_job *job, unsigned int sectors,
		      const struct ferric_hard_span *span)
{
	size_t bytes = sector_bytes(span->flags);
	uint32_t end = span->first + span->count;
	uint8_t *to = (uint8_t *)(job + 1);

	for (uint32_t track = span->first - span->first % sectors; track < end;
	     track += sectors) {
		for (unsigned int i = 0; i < sectors; i++) {
			uint32_t sector = track + job->order[i];

			if (sector < span->first || sector >= end)
				continue;
			memcpy(to, span->data + (sector - span->first) * bytes,
			       bytes);
			to += bytes;
		}
	}
}

/* The sectors from @from that are still to do, as far as one job goes. */
static struct ferric_hard_span next_part(const struct ferric_hard_link *link,
					 const struct ferric_hard_span *span,
					 uint32_t from)
{
	struct ferric_hard_span part = *span;

	part.first += from;
	part.results += from;
	if (part.data)
		part.data += (size_t)from * sector_bytes(span->flags);
	part.count = 0;
	while (from + part.count < span->count &&
	       part.count < link->job_sectors &&
	       part.results[part.count].code == FERRIC_HARD_NOT_DONE)
		part.count++;
	return part;
}

int ferric_hard_transfer(struct ferric_hard_link *link, unsigned int opcode,
			 const struct ferric_hard_span *span)
{
	int err = 0;

	mark_not_done(span);
	/* The bridge ends a job early if bad sectors make it slow. */
	for (uint32_t from = 0; !err && from < span->count;) {
		struct ferric_hard_span part = next_part(link, span, from);
		struct ferric_hard_job *job;

		if (!part.count) {
			from++;
			continue;
		}
		job = start_job(link,
				ferric_hard_place_of(&link->drive, part.first),
				&part);
		ferric_hard_order(link->drive.sectors, link->interleave,
				  job->order);
		if (opcode == FERRIC_OP_HARD_WRITE)
			pack_data(job, link->drive.sectors, &part);
		err = run_job(link, opcode, &part);
	}
	return err;
}

int ferric_hard_probe(struct ferric_hard_link *link,
		      struct ferric_hard_place place, uint8_t *data,
		      struct ferric_hard_result *result)
{
	/* With its retries on, the card would seek again by itself. */
	struct ferric_hard_span span = {
		.count = 1,
		.flags = FERRIC_HARD_JOB_PROBE | FERRIC_HARD_JOB_NO_RETRY,
		.tries = 1,
		.results = result,
	};

	span.data = data;
	if (!data)
		span.flags |= FERRIC_HARD_JOB_VERIFY;
	mark_not_done(&span);
	start_job(link, place, &span);
	return run_job(link, FERRIC_OP_HARD_READ, &span);
}
