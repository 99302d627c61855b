/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The parts of ferric.ko, from the bottom up:
 *   link.c      one command over USB, and recovery
 *   cache.c     the sector cache
 *   job.c       reads, writes or formats sectors of one cylinder
 *   identify.c  finds the geometry of a new diskette
 *   medium.c    media change detection
 *   span.c      turns byte ranges into jobs
 *   queue.c     turns block requests into byte ranges; schedules the drives
 *   disk.c, ioctl.c, floppy.c, sysfs.c   the block device
 *   hard_*.c    hard disks, which use only link.c of the above
 *   usb.c       probe, disconnect, reset and suspend
 */
#ifndef FERRIC_DRIVER_H
#define FERRIC_DRIVER_H

#include <linux/usb.h>

#include "common/detect.h"
#include "common/exchange.h"
#include "common/same_disk.h"
#include "compat.h"
#include "ferric_ioctl.h"

struct ferric_hard_unit;
struct hd_geometry;

#define FERRIC_HEADS 2
#define FERRIC_MAX_TRACKS (FERRIC_MAX_CYLINDERS * FERRIC_HEADS)
#define FERRIC_CYLINDER_BYTES (FERRIC_HEADS * FERRIC_MAX_TRACK_BYTES)
/* Attempts at an operation that a link error or a possible swap interrupts. */
#define FERRIC_ATTEMPTS 4
/* Every sector and every block is a whole number of these. */
#define FERRIC_GRAIN_BYTES 128
#define FERRIC_MAX_GRAINS                                             \
	((FERRIC_MAX_TRACKS * FERRIC_MAX_TRACK_BYTES + SECTOR_SIZE) / \
	 FERRIC_GRAIN_BYTES)

/* The masks have a bit for each sector, in ascending-ID order. */
struct ferric_cached_track {
	u32 offset; /* in the block device */
	u16 sector_bytes;
	u8 sectors; /* 0 for a head that the format lacks */
	bool nonuniform; /* holds more than one byte value */
	u64 last_used; /* cache->clock at the last transfer */
	u64 valid; /* the data is that of the diskette now in the drive */
	u64 stale; /* cached before a possible swap; only for comparing */
	u64 bad; /* failed, so read again only on demand */
	u64 deleted;
};

struct ferric_cache {
	struct ferric_geometry geometry;
	u32 bytes;
	u64 clock;
	struct ferric_cached_track track[FERRIC_MAX_TRACKS];
	/* Returned or written since it was last read from the diskette. */
	DECLARE_BITMAP(used, FERRIC_MAX_GRAINS);
	u8 data[]; /* the flat layout, padded with zeros to a whole block */
};

enum ferric_source {
	FERRIC_SOURCE_DETECTED,
	FERRIC_SOURCE_SET, /* by the user, until the diskette changes */
	/* Set by the user, and kept across changes of diskette. */
	FERRIC_SOURCE_KEPT,
};

/*
 * Whether enough tracks have been compared, since the diskette could last have
 * been swapped, to allow reading, or writing as well.
 */
enum ferric_verify_level {
	FERRIC_VERIFY_NONE,
	FERRIC_VERIFY_READ,
	FERRIC_VERIFY_WRITE
};

/* One drive. All that follows @tags is guarded by the bridge's lock. */
struct ferric_unit {
	struct ferric_bridge *bridge;
	unsigned int number; /* on the bridge */
	int index; /* the N of ferricN */
	struct gendisk *disk;
	struct work_struct announce; /* a diskette that a request has found */
	struct blk_mq_tag_set tags;

	struct ferric_drive profile;
	enum ferric_source source;
	struct ferric_geometry user_geometry; /* if the user set one */
	u8 sense[4]; /* of the last failure */
	u8 detail;

	/* The five flags last until the final close. */
	unsigned int users;
	bool opened_nonblocking; /* without starting the drive */
	bool attached; /* an opener may hold data of this diskette */
	bool writers;
	bool small_writes; /* too small to be worth making synchronous */
	bool medium_lost; /* removed while attached: all I/O fails */

	bool present; /* identified; the fields below describe it */
	bool blank; /* no format found; any geometry is only for formatting */
	bool misformatted; /* no sector of the reference tracks can be read */
	bool rewritten; /* its geometry may have changed since */
	u16 changes, epoch;
	enum ferric_verify_level verified;
	struct ferric_cache *cache; /* NULL without a geometry */
	u32 next_offset; /* where a sequential request would start */
};

struct ferric_bridge {
	struct kref kref; /* held by the interface and by each unit */
	struct usb_device *usb;
	struct usb_interface *interface;
	struct urb *urb_out, *urb_in;
	bool disconnected; /* set once, unlocked, before poisoning the URBs */

	/* Guards changes to @unit and @hard. Taken before @lock. */
	struct mutex scan_lock;
	struct ferric_unit *unit[FERRIC_UNITS];
	struct ferric_hard_unit *hard[FERRIC_UNITS];
	struct work_struct scan;
	struct delayed_work await_power, await_hard_disks;
	unsigned long powered_at; /* in jiffies */
	bool scanning;

	/* queue.c. Each drive has one tag, so at most one request. */
	struct workqueue_struct *workqueue;
	struct work_struct io_work;
	struct request *request[FERRIC_UNITS];
	wait_queue_head_t request_wait;
	unsigned int active_unit;
	unsigned long slice_start;
	bool preempted[FERRIC_UNITS]; /* had a request when its slice ended */

	/*
	 * Guards the link, all below and the units; see ferric_lock(). Block
	 * I/O needs it, so never fault, sync or send a uevent while holding it.
	 */
	struct mutex lock;
	unsigned int noio_flags;
	bool suspended; /* or being reset */
	bool recovering; /* a command has unlocked it to let the port be reset */
	unsigned int resumes; /* from a reset or a suspend */
	wait_queue_head_t resume_wait;
	unsigned long power_lost; /* a bit for each unit yet to be restored */
	unsigned int users; /* of all its units */
	u32 tag;
	struct ferric_info info;
	struct ferric_status status; /* of the last command */
	ktime_t status_time; /* 0 if that failed */
	u8 *out, *in; /* for DMA: a command and its data; data and a status */
	struct ferric_job job;
	u8 *write_buffer; /* data for the cylinder being written */
};

/* A transfer of some sectors of one cylinder, and its results. */
struct ferric_batch {
	unsigned int opcode; /* one of the FERRIC_OP_*_TRACKS */
	unsigned int cylinder;
	unsigned int tries;
	bool seek_ahead; /* the next cylinder will be wanted */
	bool quiet; /* do not log failures: no request needs these sectors */
	u64 want[FERRIC_HEADS];

	u64 done[FERRIC_HEADS];
	bool differs; /* a sector differs from its stale copy */
};

/* A byte range inside one cylinder. */
struct ferric_span {
	unsigned int cylinder;
	u32 from, to;
	bool streaming;
	bool speculative; /* read-ahead */
	bool direct; /* a read that bypasses the page cache */

	u64 failed[FERRIC_HEADS];
	bool overflows; /* a write has data for the padding */
};

#define FERRIC_FORMAT_FILL 0xf6 /* what fdformat expects to read back */

#define ferric_log(level, unit, format, ...)                              \
	dev_##level##_ratelimited(disk_to_dev((unit)->disk), format "\n", \
				  ##__VA_ARGS__)

/* link.c */
int ferric_link_init(struct ferric_bridge *bridge);
void ferric_link_free(struct ferric_bridge *bridge);
void ferric_link_shutdown(struct ferric_bridge *bridge);
int ferric_link_reset(struct ferric_bridge *bridge);
int ferric_lock(struct ferric_bridge *bridge);
void ferric_lock_always(struct ferric_bridge *bridge);
void ferric_unlock(struct ferric_bridge *bridge);
int ferric_exchange(struct ferric_bridge *bridge, const u8 *cdb, u8 *out,
		    u32 out_len, u8 *in, u32 in_len);
int ferric_bad_reply(struct ferric_bridge *bridge);
int ferric_simple_command(struct ferric_bridge *bridge, const u8 *cdb,
			  const void *out, u32 out_len, void *in, u32 in_len);

/* A command block. clang-format would drop the space that checkpatch wants. */
/* clang-format off */
#define FERRIC_CDB(opcode, unit, ...)   \
	((const u8[FERRIC_CDB_BYTES]) { \
		opcode, (unit) << FERRIC_CDB_UNIT_SHIFT, __VA_ARGS__ })
/* clang-format on */

/*
 * A link error after which the bridge was reset, or a possible swap (ESTALE).
 */
static inline bool ferric_retryable(int err)
{
	return err == -EPROTO || err == -ETIMEDOUT || err == -ESTALE;
}

/* cache.c */
struct ferric_cache *ferric_cache_new(const struct ferric_geometry *g);
u32 ferric_cache_cylinder_end(struct ferric_cache *cache,
			      unsigned int cylinder);
u64 ferric_track_touched(const struct ferric_cached_track *track, u32 from,
			 u32 to);
u64 ferric_track_covered(const struct ferric_cached_track *track, u32 from,
			 u32 to);
void ferric_cache_touch(struct ferric_cache *cache,
			struct ferric_cached_track *track);
void ferric_cache_set_used(struct ferric_cache *cache, u32 from, u32 to,
			   bool used);
void ferric_cache_expire_used(struct ferric_cache *cache,
			      struct ferric_cached_track *track, u32 from,
			      u32 to);
void ferric_cache_mark_stale(struct ferric_cache *cache);
void ferric_cache_invalidate(struct ferric_cache *cache);
void ferric_cache_trim(struct ferric_cache *cache);

static inline struct ferric_cached_track *
ferric_cache_track(struct ferric_cache *cache, unsigned int cylinder,
		   unsigned int head)
{
	return &cache->track[cylinder * FERRIC_HEADS + head];
}

static inline u64 ferric_track_all(const struct ferric_cached_track *track)
{
	return ferric_track_touched(track, 0, U32_MAX);
}

/* job.c */
int ferric_sense_errno(struct ferric_unit *unit);
int ferric_command(struct ferric_unit *unit, const u8 *cdb, void *in,
		   u32 in_len);
int ferric_read_profile(struct ferric_unit *unit);
int ferric_spin_up(struct ferric_unit *unit);
void ferric_job_start(struct ferric_unit *unit, unsigned int tries);
int ferric_job_send(struct ferric_unit *unit, unsigned int opcode,
		    ferric_result_fn fn, void *context);
int ferric_batch_run(struct ferric_unit *unit, struct ferric_batch *batch);

/* Judged by the last status, which must be from @unit. */
static inline bool ferric_epoch_changed(const struct ferric_unit *unit)
{
	return ferric_get16(unit->bridge->status.epoch) != unit->epoch;
}

/* identify.c */
int ferric_medium_identify(struct ferric_unit *unit);
int ferric_medium_is_blank(struct ferric_unit *unit);

/* medium.c */
extern const struct ferric_same_disk_policy ferric_verify_policies[];
int ferric_medium_restore(struct ferric_unit *unit);
void ferric_medium_set_size(struct ferric_unit *unit, bool size_known);
void ferric_medium_set_sync(struct ferric_unit *unit);
void ferric_medium_forget(struct ferric_unit *unit);
int ferric_medium_lost(struct ferric_unit *unit, const char *why);
int ferric_medium_run(struct ferric_unit *unit, struct ferric_batch *batch);
int ferric_medium_verify(struct ferric_unit *unit,
			 enum ferric_verify_level level);
int ferric_medium_check(struct ferric_unit *unit, bool to_write);
void ferric_medium_check_signals(struct ferric_unit *unit);
int ferric_medium_read_reference(struct ferric_unit *unit);

/* span.c */
int ferric_span_read(struct ferric_unit *unit, struct ferric_span *span);
int ferric_span_write(struct ferric_unit *unit, struct ferric_span *span);
bool ferric_span_failed(struct ferric_unit *unit,
			const struct ferric_span *span, u32 from, u32 to);
int ferric_format_track(struct ferric_unit *unit, unsigned int cylinder,
			unsigned int head);

/* queue.c */
void ferric_io_work(struct work_struct *work);
void ferric_copy_request(struct request *rq, u32 skip, u8 *data, u32 length);
int ferric_alloc_tags(struct blk_mq_tag_set *tags, const struct blk_mq_ops *ops,
		      unsigned int cmd_size);
int ferric_queue_init(struct blk_mq_tag_set *tags);

/* disk.c */
int ferric_unit_add(struct ferric_bridge *bridge, unsigned int number);
void ferric_unit_remove(struct ferric_unit *unit);
int ferric_attach_late(struct ferric_unit *unit);
int ferric_revalidate(struct ferric_unit *unit, blk_mode_t mode);

/* ioctl.c */
typedef int (*ferric_send_fn)(struct block_device *bdev, blk_mode_t mode,
			      struct ferric_ioc_exchange *x, u8 *out, u8 *in);
int ferric_pass_through(struct block_device *bdev, blk_mode_t mode,
			struct ferric_ioc_exchange __user *arg,
			ferric_send_fn send_fn);
bool ferric_needs_whole_bridge(unsigned int opcode);
int ferric_check_permission(struct block_device *bdev, blk_mode_t mode,
			    const u8 *cdb);
int ferric_ioctl(struct block_device *bdev, blk_mode_t mode, unsigned int cmd,
		 unsigned long arg);
int ferric_may_change(blk_mode_t mode);

/* floppy.c */
int ferric_floppy_ioctl(struct block_device *bdev, blk_mode_t mode,
			unsigned int cmd, void __user *arg);
int ferric_getgeo(FERRIC_GETGEO_TARGET *target, struct hd_geometry *geo);

/* hard_disk.c */
int ferric_hard_add(struct ferric_bridge *bridge, unsigned int number);
void ferric_hard_remove(struct ferric_hard_unit *unit);

/* sysfs.c */
ssize_t ferric_emit_text(char *buf, const char *text, size_t max_length);
extern const struct attribute_group *ferric_unit_groups[];
extern const struct attribute_group *ferric_bridge_groups[];

/* usb.c */
int ferric_scan(struct ferric_bridge *bridge);
void ferric_bridge_put(struct ferric_bridge *bridge);

#endif
