/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What struct ferric holds, for the library's own files. */
#ifndef FERRIC_DEVICE_PRIVATE_H
#define FERRIC_DEVICE_PRIVATE_H

#include "transport.h"
#include "userspace/image/messages.h"

/* What a position of the head has shown. A later kind outweighs an earlier. */
enum sighting {
	SEEN_NOTHING,
	SEEN_NONE_OWN, /* no IDs, or not those that a job wanted */
	SEEN_READ, /* the IDs that a job wanted */
	SEEN_SCALED, /* the cylinder that another track pitch puts there */
	SEEN_OWN,
	SIGHTINGS
};

struct ferric {
	struct transport *transport;
	struct ferric_notes notes;
	struct ferric_info info;
	struct ferric_drive drive;
	struct ferric_status status;
	bool passes_flux; /* of the transport */
	bool started;
	/* At the last ferric_start(). */
	uint16_t changes;
	struct ferric_le16 epoch;
	uint64_t elapsed_us;
	unsigned int overruns; /* recordings of flux that were lost */
	/* enum sighting, on this diskette */
	uint8_t seen[FERRIC_MAX_CYLINDERS];
};

/* hard_unit.c */
/* As ferric_explain(), in a hard disk's words. */
int hard_explain(const struct ferric_status *status,
		 struct ferric_error *error);
/* Whether a device that is opened with @profile, or NULL, is a hard disk. */
bool hard_takes_over(const struct ferric *device, const char *profile);
/* Gives the bridge @profile, unless that is NULL. */
int hard_take_profile(struct ferric *device, const char *profile,
		      struct ferric_error *error);

/* job.c */
int fail_malformed(struct ferric_error *error);
/* -ENOMEDIUM if the diskette has left since ferric_start(). */
int check_unchanged(struct ferric *device, struct ferric_error *error);

/* pitch.c */
void pitch_record_survey(struct ferric *device, unsigned int position,
			 const struct ferric_survey *survey);
void pitch_record_result(struct ferric *device, unsigned int position,
			 const struct ferric_result *result);

#endif
