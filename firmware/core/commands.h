/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The command handlers. Each returns 0 or a fault. */
#ifndef FERRIC_COMMANDS_H
#define FERRIC_COMMANDS_H

#include "bridge.h"
#include "common/exchange.h"

/* dispatch.c */
int dispatch(struct bridge *bridge);

/* chip_backend.c */
/* Resets the chip and finds out what it is. */
int probe_chip(struct bridge *bridge);
/* Looks for a chip if none is known, and tests the bus to it. */
int need_chip(struct bridge *bridge);
/* As need_chip(), and gets a diskette turning at speed in @drive. */
int need_disk(struct bridge *bridge, struct drive *drive);

/* bridge.c */
/* Keeps the chip's status at a command's first failure. */
void record_chip_status(struct bridge *bridge);
/* Puts a physical address into the sense bytes. */
void record_address(struct bridge *bridge, unsigned int cylinder,
		    unsigned int head, unsigned int sector);
/* Calls recorder_close() at the end of a command, and returns its @fault. */
int end_recording(struct bridge *bridge, int fault, bool keep);

static inline uint32_t out_length(const struct bridge *bridge)
{
	return ferric_get32(bridge->link.command.out_len);
}

static inline uint32_t in_length(const struct bridge *bridge)
{
	return ferric_get32(bridge->link.command.in_len);
}

static inline int reply(struct bridge *bridge, const void *data,
			uint32_t length)
{
	return link_send(&bridge->link, data, length) ? 0 : FAULT_CANCELLED;
}

static inline int receive(struct bridge *bridge, void *data, uint32_t length)
{
	return link_receive(&bridge->link, data, length) ? 0 : FAULT_CANCELLED;
}

/* cmd_query.c */
int cmd_info(struct bridge *bridge);
int cmd_get_drive(struct bridge *bridge);
int cmd_poll(struct bridge *bridge);
int cmd_last_error(struct bridge *bridge);
int cmd_counters(struct bridge *bridge);
int cmd_chip_status(struct bridge *bridge);

/* cmd_drive.c */
int cmd_set_drive(struct bridge *bridge);
int cmd_find_drives(struct bridge *bridge);
int cmd_position(struct bridge *bridge);
int cmd_recalibrate(struct bridge *bridge);
int cmd_step_test(struct bridge *bridge);
int cmd_time_turns(struct bridge *bridge);
int cmd_release(struct bridge *bridge);

/* cmd_track.c */
int cmd_survey(struct bridge *bridge);
int cmd_survey_flux(struct bridge *bridge);
int cmd_dump_track(struct bridge *bridge);
int cmd_job(struct bridge *bridge);

/* cmd_capture.c */
int cmd_capture(struct bridge *bridge);

/* xebec_setup.c */
void xebec_defaults(struct xebec_unit *unit);
int cmd_initialize(struct bridge *bridge);
int cmd_set_geometry(struct bridge *bridge);
int cmd_request_sense(struct bridge *bridge);

/* xebec_data.c */
int cmd_read(struct bridge *bridge);
int cmd_write(struct bridge *bridge);
int cmd_copy_from(struct bridge *bridge);
int cmd_copy_to(struct bridge *bridge);

/* xebec_track.c */
int cmd_seek(struct bridge *bridge);
int cmd_format(struct bridge *bridge);
int cmd_drive_test(struct bridge *bridge);

/* self_test.c */
int cmd_ram_test(struct bridge *bridge);
/* The checksum of the bridge's own program. */
int check_program(struct bridge *bridge);
int cmd_self_test(struct bridge *bridge);

/* board_test.c */
int cmd_board_test(struct bridge *bridge);

#endif
