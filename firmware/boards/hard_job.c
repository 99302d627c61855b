// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Commands 66 and 67, a track at a time. Sectors that follow each other in the
 * job's order go to the card as one command. A write has all of the track's
 * data before it starts, so a lost host never leaves the card in mid-command.
 */
#include "wd1003.h"

#define KNOWN_FLAGS                                         \
	(FERRIC_HARD_JOB_VERIFY | FERRIC_HARD_JOB_LONG |    \
	 FERRIC_HARD_JOB_NO_RETRY | FERRIC_HARD_JOB_PROBE | \
	 FERRIC_HARD_JOB_STOP)
/* The buffer's place for bytes that are only compared or thrown away. */
#define SCRATCH FERRIC_HARD_MAX_SECTORS

_Static_assert((SCRATCH + 1) * FERRIC_HARD_LONG_BYTES <= HAL_BUFFER_BYTES,
	       "a track fits the buffer");

enum progress { PENDING, WRITTEN, DONE };

struct entry {
	struct ferric_hard_result result;
	uint8_t sector;
	uint8_t progress;
};

struct hard_job {
	struct bridge *bridge;
	struct task_file *tf;
	struct ferric_hard_job asked;
	bool writes;
	unsigned int bytes; /* of each sector */
	uint32_t began_us;
	int first_bad; /* the fault of a sector */
	bool host_gone, position_checked;

	/* The present track's sectors, in the order in which they are taken. */
	struct task task;
	struct entry entry[FERRIC_HARD_MAX_SECTORS];
	unsigned int entries;
};

static bool has(const struct hard_job *job, unsigned int flag)
{
	return job->asked.flags & flag;
}

static const struct ferric_hard_drive *profile(const struct hard_job *job)
{
	return &job->tf->unit[job->task.drive].profile;
}

static uint8_t *data_of(const struct hard_job *job, unsigned int index)
{
	return hal_buffer(job->bridge->bus.hal) +
	       (size_t)index * FERRIC_HARD_LONG_BYTES;
}

static bool sends_data(const struct hard_job *job)
{
	return !job->writes && !has(job, FERRIC_HARD_JOB_VERIFY);
}

/* Whether no further sector is to be started. */
static bool is_over(const struct hard_job *job)
{
	struct bus *bus = &job->bridge->bus;

	if (job->host_gone || bus_cancelled(bus))
		return true;
	return job->first_bad &&
	       (has(job, FERRIC_HARD_JOB_STOP) ||
		bus_now(bus) - job->began_us > FERRIC_HARD_JOB_MS * 1000U);
}

static void send_result(struct hard_job *job, unsigned int index)
{
	struct ferric_counters *counters = &job->bridge->drive->counters;
	struct entry *entry = &job->entry[index];
	uint8_t *data = data_of(job, index);

	entry->progress = DONE;
	count_up(job->writes ? &counters->writes : &counters->reads, 1);
	count_up(&counters->retries, entry->result.tries - 1);
	if (sends_data(job) && !(entry->result.flags & FERRIC_HARD_RESULT_DATA))
		memset(data, 0, job->bytes);
	if (reply(job->bridge, &entry->result, sizeof(entry->result)) ||
	    (sends_data(job) && reply(job->bridge, data, job->bytes)))
		job->host_gone = true;
}

/* Ends one try of a sector. */
static void conclude(struct hard_job *job, unsigned int index,
		     unsigned int code)
{
	struct entry *entry = &job->entry[index];

	entry->result.code = code;
	entry->result.error = task_error(job->tf);
	entry->progress = PENDING;
	if (code && entry->result.tries < job->asked.tries &&
	    !(entry->result.error & FERRIC_HARD_ERROR_BAD_BLOCK))
		return;
	if (code && !job->first_bad) {
		job->first_bad = code;
		winchester_record(job->bridge);
	}
	send_result(job, index);
}

static unsigned int card_code(const struct hard_job *job)
{
	return ferric_hard_code(task_status(job->tf), task_error(job->tf));
}

static bool corrected(const struct hard_job *job)
{
	return task_status(job->tf) & FERRIC_HARD_STATUS_CORRECTED;
}

static bool has_data(const struct hard_job *job)
{
	return !card_code(job) || card_code(job) == FERRIC_E_DATA_CRC;
}

static int start(struct hard_job *job, unsigned int first, unsigned int count,
		 unsigned int command)
{
	job->task.sector = job->entry[first].sector;
	job->task.count = count;
	if (has(job, FERRIC_HARD_JOB_LONG))
		command |= HARD_LONG;
	if (has(job, FERRIC_HARD_JOB_NO_RETRY))
		command |= HARD_NO_RETRY;
	return task_start(job->tf, &job->task, command);
}

static int await_sector(struct hard_job *job)
{
	int fault = task_await(job->tf, &sector_wait);

	if (!fault)
		fault = task_drive_fault(job->tf);
	if (!fault)
		hard_note_id(job->tf, job->task.drive);
	return fault;
}

static void conclude_read(struct hard_job *job, unsigned int index)
{
	struct ferric_hard_result *result = &job->entry[index].result;

	result->tries++;
	if (has_data(job) && sends_data(job))
		result->flags |= FERRIC_HARD_RESULT_DATA;
	if (!card_code(job) && corrected(job))
		result->flags |= FERRIC_HARD_RESULT_CORRECTED;
	conclude(job, index, card_code(job));
}

static void conclude_read_back(struct hard_job *job, unsigned int index)
{
	bool same =
		!card_code(job) && !corrected(job) &&
		!memcmp(data_of(job, index), data_of(job, SCRATCH), job->bytes);

	conclude(job, index, same ? FERRIC_OK : FERRIC_E_WRITE_FAULT);
}

/* Waits for one sector of a Read, and empties the card's buffer. */
static int fetch(struct hard_job *job, unsigned int index, bool last)
{
	struct task_file *tf = job->tf;
	int fault = await_sector(job);

	if (fault)
		return fault;
	if (!job->writes)
		job->entry[index].result.at_us =
			ferric_le32(bus_now(tf->isa->bus));
	if (has_data(job) || task_status(tf) & FERRIC_HARD_STATUS_DRQ)
		fault = task_read_buffer(
			tf,
			data_of(job, has_data(job) && !job->writes ? index :
								     SCRATCH));
	return !fault && (last || card_code(job)) ? task_end(tf) : fault;
}

/* Each of these three moves *@next past the entries that it has dealt with. */
static int read_run(struct hard_job *job, unsigned int *next, unsigned int end)
{
	int fault = start(job, *next, end - *next, HARD_READ);
	bool was_corrected = false;

	while (!fault && *next < end) {
		unsigned int index = (*next)++;

		fault = fetch(job, index, *next == end);
		/* The bit may be left over, so this sector is read again. */
		if (fault ||
		    (was_corrected && corrected(job) && !card_code(job)))
			continue;
		was_corrected = corrected(job);
		if (job->writes)
			conclude_read_back(job, index);
		else
			conclude_read(job, index);
		if (card_code(job))
			break;
	}
	return fault;
}

/* One at a time, as a longer Verify does not tell which it corrected. */
static int verify_one(struct hard_job *job, unsigned int *next,
		      unsigned int end)
{
	unsigned int index = (*next)++;
	int fault = start(job, index, 1, HARD_VERIFY);

	if (!fault)
		fault = await_sector(job);
	job->entry[index].result.at_us =
		ferric_le32(bus_now(&job->bridge->bus));
	if (!fault)
		fault = task_end(job->tf);
	if (!fault)
		conclude_read(job, index);
	return fault;
}

static int store(struct hard_job *job, unsigned int index, bool last)
{
	struct task_file *tf = job->tf;
	int fault = task_write_buffer(tf, data_of(job, index));

	if (!fault)
		fault = await_sector(job);
	if (fault)
		return fault;
	/* A card that has been reset shows no error, and asks for no more. */
	if (last || card_code(job) ||
	    !(task_status(tf) & FERRIC_HARD_STATUS_DRQ))
		fault = task_end(tf);
	if (!fault && !card_code(job) &&
	    !(task_status(tf) & FERRIC_HARD_STATUS_DRQ) &&
	    (!last || isa_in(tf->isa, PORT_COUNT)))
		fault = FAULT(CHIP_BUSY, BOARD_HUNG);
	return fault;
}

static int write_run(struct hard_job *job, unsigned int *next, unsigned int end)
{
	unsigned int first = *next, written = first;
	int fault;

	task_file_arm(job->tf, true);
	fault = start(job, first, end - first, HARD_WRITE);
	while (!fault && *next < end && written == *next) {
		job->entry[*next].result.tries++;
		fault = store(job, *next, *next + 1 == end);
		++*next;
		written += !fault && !card_code(job);
	}
	task_file_arm(job->tf, false);
	/* Only now, since a host that does not read could stall a reply. */
	for (unsigned int i = first; i < written; i++) {
		job->entry[i].progress = WRITTEN;
		job->entry[i].result.code = FERRIC_OK;
		job->entry[i].result.error = 0;
		if (!has(job, FERRIC_HARD_JOB_VERIFY))
			send_result(job, i);
	}
	if (!fault && written < *next)
		conclude(job, written, card_code(job));
	return fault;
}

static unsigned int end_of_run(const struct hard_job *job, unsigned int first)
{
	const struct entry *entry = job->entry;
	unsigned int end = first + 1;

	while (end < job->entries &&
	       entry[end].progress == entry[first].progress &&
	       entry[end].sector == entry[end - 1].sector + 1)
		end++;
	return end;
}

static int position(struct hard_job *job, const struct entry *entry)
{
	struct task_file *tf = job->tf;
	enum hard_purpose purpose = HARD_TO_SEARCH;

	/* Once a job, as it may take a Restore. */
	if (entry->result.error & FERRIC_HARD_ERROR_NO_ID &&
	    !tf->unit[job->task.drive].at.id_seen && !job->position_checked &&
	    !has(job, FERRIC_HARD_JOB_PROBE)) {
		job->position_checked = true;
		purpose = HARD_TO_RETRY;
	}
	return winchester_go_to(job->bridge, job->task.cylinder, purpose);
}

static int take_run(struct hard_job *job, unsigned int *next)
{
	const struct entry *entry = &job->entry[*next];
	unsigned int end = end_of_run(job, *next);
	int fault = position(job, entry);

	if (fault)
		return fault;
	if (job->writes && entry->progress == PENDING)
		return write_run(job, next, end);
	if (job->writes || sends_data(job))
		return read_run(job, next, end);
	return verify_one(job, next, end);
}

/* Goes once through the entries that have come as far as @progress. */
static int pass(struct hard_job *job, enum progress progress)
{
	bool in_order = has(job, FERRIC_HARD_JOB_STOP) && progress == PENDING;

	for (unsigned int next = 0; next < job->entries;) {
		int fault;

		if (job->entry[next].progress != progress) {
			next++;
			continue;
		}
		if (progress == PENDING && is_over(job))
			break;
		fault = take_run(job, &next);
		if (fault)
			return fault;
		if (in_order)
			next = 0;
	}
	return 0;
}

static bool any_at(const struct hard_job *job, enum progress progress)
{
	for (unsigned int i = 0; i < job->entries; i++)
		if (job->entry[i].progress == progress)
			return true;
	return false;
}

static int do_track(struct hard_job *job)
{
	int fault = 0;

	for (unsigned int i = 0; job->writes && i < job->entries && !fault; i++)
		fault = receive(job->bridge, data_of(job, i), job->bytes);
	while (!fault && any_at(job, PENDING) && !is_over(job)) {
		fault = pass(job, PENDING);
		while (!fault && any_at(job, WRITTEN))
			fault = pass(job, WRITTEN);
	}
	return fault;
}

static void add_entry(struct hard_job *job, unsigned int sector,
		      unsigned int index)
{
	job->entry[job->entries++] = (struct entry){
		.result.index = ferric_le16(index),
		.sector = sector,
	};
}

static uint32_t first_block(const struct hard_job *job)
{
	const struct ferric_hard_drive *shape = profile(job);
	const struct ferric_hard_job *asked = &job->asked;

	return (ferric_get16(asked->cylinder) * shape->heads + asked->head) *
		       shape->sectors +
	       asked->sector - shape->first_sector;
}

static int do_tracks(struct hard_job *job)
{
	const struct ferric_hard_drive *shape = profile(job);
	uint32_t first = first_block(job);
	uint32_t count = ferric_get16(job->asked.count);
	int fault = 0;

	for (uint32_t track = first / shape->sectors;
	     track * shape->sectors < first + count && !fault && !is_over(job);
	     track++) {
		job->task.cylinder = track / shape->heads;
		job->task.head = track % shape->heads;
		job->entries = 0;
		for (unsigned int i = 0; i < shape->sectors; i++) {
			unsigned int place = job->asked.order[i];
			uint32_t index = track * shape->sectors + place - first;

			if (index < count)
				add_entry(job, shape->first_sector + place,
					  index);
		}
		fault = do_track(job);
	}
	return fault;
}

static int do_probe(struct hard_job *job)
{
	job->task.cylinder = ferric_get16(job->asked.cylinder);
	job->task.head = job->asked.head;
	add_entry(job, job->asked.sector, 0);
	return do_track(job);
}

static bool is_well_formed(const struct hard_job *job)
{
	const struct ferric_hard_job *asked = &job->asked;
	unsigned int count = ferric_get16(asked->count);

	for (unsigned int i = 0; i < sizeof(asked->reserved); i++)
		if (asked->reserved[i])
			return false;
	if (has(job, FERRIC_HARD_JOB_PROBE) && (job->writes || count != 1))
		return false;
	if (!job->writes && has(job, FERRIC_HARD_JOB_VERIFY) &&
	    has(job, FERRIC_HARD_JOB_LONG))
		return false;
	return !(asked->flags & ~KNOWN_FLAGS) && count &&
	       count <= FERRIC_HARD_JOB_SECTORS && asked->tries &&
	       asked->tries <= FERRIC_MAX_TRIES;
}

static bool has_right_lengths(const struct hard_job *job)
{
	uint32_t count = ferric_get16(job->asked.count);
	uint32_t data = count * job->bytes;

	return out_length(job->bridge) ==
		       sizeof(job->asked) + (job->writes ? data : 0) &&
	       in_length(job->bridge) ==
		       count * sizeof(struct ferric_hard_result) +
			       (sends_data(job) ? data : 0);
}

static bool is_on_drive(const struct hard_job *job)
{
	const struct ferric_hard_drive *shape = profile(job);
	const struct ferric_hard_job *asked = &job->asked;
	uint32_t cylinders = ferric_get16(shape->cylinders);

	if (has(job, FERRIC_HARD_JOB_PROBE))
		return asked->head < FERRIC_HARD_MAX_HEADS &&
		       ferric_get16(asked->cylinder) <
			       FERRIC_HARD_MAX_CYLINDERS &&
		       (!cylinders ||
			ferric_get16(asked->cylinder) <= cylinders);
	return asked->head < shape->heads &&
	       asked->sector >= shape->first_sector &&
	       asked->sector - shape->first_sector < shape->sectors &&
	       first_block(job) + ferric_get16(asked->count) <=
		       cylinders * shape->heads * shape->sectors;
}

static bool has_whole_order(const struct hard_job *job)
{
	unsigned int sectors = profile(job)->sectors;
	uint32_t seen = 0;

	for (unsigned int i = 0; i < sectors; i++) {
		unsigned int place = job->asked.order[i];

		if (place >= sectors || seen >> place & 1)
			return false;
		seen |= 1U << place;
	}
	return true;
}

static int take_job(struct hard_job *job)
{
	int fault;

	if (out_length(job->bridge) < sizeof(job->asked))
		return FAULT(LENGTH, NONE);
	fault = receive(job->bridge, &job->asked, sizeof(job->asked));
	if (fault)
		return fault;
	job->bytes = has(job, FERRIC_HARD_JOB_LONG) ? FERRIC_HARD_LONG_BYTES :
						      FERRIC_HARD_SECTOR_BYTES;
	if (!is_well_formed(job))
		return FAULT(PARAMETER, NONE);
	if (!has_right_lengths(job))
		return FAULT(LENGTH, NONE);
	if (job->writes && !(profile(job)->flags & FERRIC_HARD_WRITABLE))
		return FAULT(PROTECTED, HARD_READ_ONLY);
	if (!is_on_drive(job))
		return FAULT(ADDRESS, NONE);
	if (!has(job, FERRIC_HARD_JOB_PROBE) && !has_whole_order(job))
		return FAULT(PARAMETER, NONE);
	return 0;
}

int cmd_hard_job(struct bridge *bridge)
{
	struct hard_job job = {
		.bridge = bridge,
		.tf = &wd1003_of(bridge)->task_file,
		.writes = bridge->cdb[0] == FERRIC_OP_HARD_WRITE,
		.began_us = bus_now(&bridge->bus),
		.task.drive = winchester_drive(bridge),
	};
	int fault = take_job(&job);

	bridge->fault_expected = !fault && has(&job, FERRIC_HARD_JOB_PROBE);
	if (!fault)
		fault = winchester_open(bridge);
	if (fault)
		return fault;
	fault = has(&job, FERRIC_HARD_JOB_PROBE) ? do_probe(&job) :
						   do_tracks(&job);
	if (job.host_gone || bus_cancelled(&bridge->bus))
		return FAULT_CANCELLED;
	return fault ? winchester_fail(bridge, fault) : job.first_bad;
}
