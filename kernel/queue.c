// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * One worker serves a bridge's drives, a cylinder at a time. Blocks are
 * completed one by one, so that a bad sector fails only the bios that hold it.
 */
#include <linux/highmem.h>

#include "driver.h"

/*
 * Time slices: how long a drive keeps the bridge while others wait. Switching
 * drives costs several revolutions, so the short slice applies only if a
 * waiting drive was not itself preempted.
 */
#define SHORT_SLICE_MS 2000
#define LONG_SLICE_MS 20000
/* How long to wait for the active drive's next request before switching. */
#define ANTICIPATION_MS 20
/*
 * A synchronous write that ends in mid-track costs an extra revolution. That is
 * bearable from tar's record up, which is three tracks of IBM 3740.
 */
#define MIN_SYNC_WRITE_BYTES (20 * SECTOR_SIZE)

/* A cylinder can end inside a 512-byte block, leaving that block half done. */
struct progress {
	u32 bytes; /* of the request's first unfinished block */
	bool failed;
	bool small; /* as submitted, under MIN_SYNC_WRITE_BYTES */
};

/* Copies between @data and the request's bytes from @skip on. */
void ferric_copy_request(struct request *rq, u32 skip, u8 *data, u32 length)
{
	struct req_iterator iter;
	struct bio_vec bvec;

	rq_for_each_segment(bvec, rq, iter) {
		u32 part;

		if (skip >= bvec.bv_len) {
			skip -= bvec.bv_len;
			continue;
		}
		part = min(length, bvec.bv_len - skip);
		if (rq_data_dir(rq) == WRITE)
			memcpy_from_page(data, bvec.bv_page,
					 bvec.bv_offset + skip, part);
		else
			memcpy_to_page(bvec.bv_page, bvec.bv_offset + skip,
				       data, part);
		skip = 0;
		data += part;
		length -= part;
		if (!length)
			return;
	}
}

/*
 * No flag marks O_DIRECT. Its buffers are mapped by a process, which a page
 * that is being read into the page cache is not.
 */
static bool is_direct(struct request *rq)
{
	return folio_mapped(page_folio(bio_page(rq->bio)));
}

/*
 * A read that was made before the size was known may run past the end. Linux
 * cannot shorten it, so the rest reads as zeros, like the padding.
 */
static bool pad_read(struct ferric_unit *unit, struct request *rq)
{
	u32 at = blk_rq_pos(rq) << SECTOR_SHIFT;
	struct bio *bio;

	if (req_op(rq) != REQ_OP_READ || at != unit->next_offset)
		return false;
	__rq_for_each_bio(bio, rq) zero_fill_bio(bio);
	unit->next_offset += blk_rq_bytes(rq);
	return true;
}

/* The part of what is left of @rq that lies in one cylinder. */
static int next_span(struct ferric_unit *unit, struct request *rq,
		     struct ferric_span *span)
{
	struct progress *progress = blk_mq_rq_to_pdu(rq);
	struct ferric_cache *cache = unit->cache;
	u32 end;

	if (!unit->present || unit->blank)
		return -ENOMEDIUM;
	if (blk_rq_pos(rq) >= DIV_ROUND_UP(cache->bytes, SECTOR_SIZE))
		return -ENOSPC;
	span->from = (blk_rq_pos(rq) << SECTOR_SHIFT) + progress->bytes;
	end = (blk_rq_pos(rq) << SECTOR_SHIFT) + blk_rq_bytes(rq);
	while (ferric_cache_cylinder_end(cache, span->cylinder) <= span->from)
		span->cylinder++;
	span->to = min(end, ferric_cache_cylinder_end(cache, span->cylinder));
	span->streaming = span->from == unit->next_offset || span->to < end;
	span->speculative = rq->cmd_flags & REQ_RAHEAD;
	span->direct = is_direct(rq);
	unit->next_offset = span->to;
	return 0;
}

static int transfer(struct ferric_unit *unit, struct request *rq,
		    struct ferric_span *span)
{
	struct progress *progress = blk_mq_rq_to_pdu(rq);
	u32 length = span->to - span->from;
	u32 start;
	int err;

	if (req_op(rq) == REQ_OP_READ) {
		err = ferric_span_read(unit, span);
		if (!err)
			ferric_copy_request(rq, progress->bytes,
					    unit->cache->data + span->from,
					    length);
		return err;
	}
	/* The block layer only warns of such writes. */
	if (ferric_bdev_read_only(unit->disk->part0))
		return -EROFS;
	if (progress->small && !unit->small_writes) {
		unit->small_writes = true;
		ferric_medium_set_sync(unit);
	}
	start = ferric_cache_track(unit->cache, span->cylinder, 0)->offset;
	ferric_copy_request(rq, progress->bytes,
			    unit->bridge->write_buffer + (span->from - start),
			    length);
	return ferric_span_write(unit, span);
}

/* Returns whether the request has more to come. */
static bool complete_blocks(struct ferric_unit *unit, struct request *rq,
			    const struct ferric_span *span)
{
	struct progress *progress = blk_mq_rq_to_pdu(rq);
	bool more = true;

	for (u32 at = span->from, to; at < span->to; at = to) {
		blk_status_t status = BLK_STS_OK;

		to = min_t(u32, span->to, round_up(at + 1, SECTOR_SIZE));
		progress->failed |= ferric_span_failed(unit, span, at, to);
		progress->bytes = to % SECTOR_SIZE;
		if (progress->bytes)
			break;
		if (progress->failed)
			status = BLK_STS_IOERR;
		else if (span->overflows && to == span->to)
			status = BLK_STS_NOSPC;
		more = blk_update_request(rq, status, SECTOR_SIZE);
		progress->failed = false;
	}
	return more;
}

static void process_request(struct ferric_bridge *bridge, struct request *rq)
{
	struct ferric_unit *unit = rq->q->queuedata;
	struct ferric_span span = {};
	bool more = false, padded = false;
	int err = ferric_lock(bridge);

	if (!err) {
		err = ferric_attach_late(unit);
		if (!err)
			err = next_span(unit, rq, &span);
		if (!err)
			err = transfer(unit, rq, &span);
		if (!err)
			more = complete_blocks(unit, rq, &span);
		else if (err == -ENOSPC)
			padded = pad_read(unit, rq);
		ferric_unlock(bridge);
	}
	if (more)
		return;
	WRITE_ONCE(bridge->request[unit->number], NULL);
	if (err)
		blk_mq_end_request(rq, padded ? BLK_STS_OK : BLK_STS_IOERR);
	else
		__blk_mq_end_request(rq, BLK_STS_OK);
}

static struct request *pending_request(struct ferric_bridge *bridge,
				       unsigned int unit)
{
	/* Pairs with the release in queue_rq(). */
	return smp_load_acquire(&bridge->request[unit % FERRIC_UNITS]);
}

static struct request *next_round_robin(struct ferric_bridge *bridge)
{
	struct request *rq = NULL;

	for (unsigned int i = 1; !rq && i <= FERRIC_UNITS; i++)
		rq = pending_request(bridge, bridge->active_unit + i);
	return rq;
}

static bool slice_expired(struct ferric_bridge *bridge)
{
	unsigned int ms = LONG_SLICE_MS;

	for (unsigned int i = 0; i < FERRIC_UNITS; i++)
		if (i != bridge->active_unit && pending_request(bridge, i) &&
		    !bridge->preempted[i])
			ms = SHORT_SLICE_MS;
	return time_is_before_jiffies(bridge->slice_start +
				      msecs_to_jiffies(ms));
}

static struct request *pick_request(struct ferric_bridge *bridge)
{
	struct request *rq = next_round_robin(bridge);
	bool busy;

	if (!rq)
		return NULL;
	busy = wait_event_timeout(bridge->request_wait,
				  pending_request(bridge, bridge->active_unit),
				  msecs_to_jiffies(ANTICIPATION_MS));
	if (busy && !slice_expired(bridge))
		return pending_request(bridge, bridge->active_unit);
	bridge->preempted[bridge->active_unit] = busy;
	bridge->active_unit = ((struct ferric_unit *)rq->q->queuedata)->number;
	bridge->slice_start = jiffies;
	return rq;
}

void ferric_io_work(struct work_struct *work)
{
	struct ferric_bridge *bridge =
		container_of(work, struct ferric_bridge, io_work);
	struct request *rq;

	while ((rq = pick_request(bridge))) {
		process_request(bridge, rq);
		cond_resched();
	}
}

static blk_status_t queue_rq(struct blk_mq_hw_ctx *hctx,
			     const struct blk_mq_queue_data *data)
{
	struct ferric_unit *unit = hctx->queue->queuedata;
	struct ferric_bridge *bridge = unit->bridge;
	struct request *rq = data->rq;
	struct progress *progress = blk_mq_rq_to_pdu(rq);

	if (req_op(rq) != REQ_OP_READ && req_op(rq) != REQ_OP_WRITE)
		return BLK_STS_NOTSUPP;
	memset(progress, 0, sizeof(*progress));
	progress->small = blk_rq_bytes(rq) < MIN_SYNC_WRITE_BYTES;
	if (req_op(rq) == REQ_OP_READ)
		ferric_limit_folios(rq->q->disk);
	/* A failed read-ahead is repeated on demand, and logged then. */
	if (rq->cmd_flags & REQ_RAHEAD)
		rq->rq_flags |= RQF_QUIET;
	blk_mq_start_request(rq);
	/* Pairs with the acquire in pending_request(). */
	smp_store_release(&bridge->request[unit->number], rq);
	wake_up(&bridge->request_wait);
	queue_work(bridge->workqueue, &bridge->io_work);
	return BLK_STS_OK;
}

/*
 * With one tag, other requests wait in the block layer, where they can merge.
 */
int ferric_alloc_tags(struct blk_mq_tag_set *tags, const struct blk_mq_ops *ops,
		      unsigned int cmd_size)
{
	tags->ops = ops;
	tags->nr_hw_queues = 1;
	tags->queue_depth = 1;
	tags->numa_node = NUMA_NO_NODE;
	tags->cmd_size = cmd_size;
	tags->flags = FERRIC_MQ_FLAGS;
	return blk_mq_alloc_tag_set(tags);
}

int ferric_queue_init(struct blk_mq_tag_set *tags)
{
	/* No timeout handler: each command has a deadline and few retries. */
	static const struct blk_mq_ops ops = { .queue_rq = queue_rq };

	return ferric_alloc_tags(tags, &ops, sizeof(struct progress));
}
